"""Opening measured parts in the window, with the questions that a file may raise."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from workbench.files.draft import Opened
from workbench.gui.page import Page


def open_measurements(
    parent: QWidget, paths: Sequence[Path], *, as_lot: bool = False, ask_mapping: bool = False
) -> Sequence[Opened | Page]:
    """What to show in new tabs for files (or a folder) that are not studies; nothing if the user gives up.

    `as_lot` is File > Open lot, and `ask_mapping` is File > Open with column mapping. The window shows an
    `InputError` that is raised here. A file that a study's plugin `recognizes` does not come here.
    """
    from workbench.files.align.reading import read_parts

    return [read_parts(path)[0] for path in paths]
