"""From files and drafts to the pages that show them."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from workbench.core.errors import InputError
from workbench.files.bundled import bundled
from workbench.files.disk import errors_prefixed_with
from workbench.files.draft import Opened
from workbench.files.studies.storage import is_saved_lot, is_study, read_study
from workbench.gui.study.document import Document
from workbench.gui.study.kinds import STUDY_KINDS
from workbench.gui.study.page import StudyPage
from workbench.gui.study.plugin import plugin_for
from workbench.gui.widgets.page import Page
from workbench.gui.widgets.waiting import waited_for


def open_filters() -> list[str]:
    """For the file dialogs: every kind of file, then studies, and then each format."""
    from workbench.files.formats.registry import (
        FORMATS,
        SUFFIXES,  # The readers are not needed at the window's start.
    )

    def named(name: str, suffixes: Sequence[str]) -> str:
        return f"{name} ({' '.join(f'*{each}' for suffix in suffixes for each in (suffix, suffix.upper()))})"

    formats = sorted(named(each.name, each.suffixes) for each in FORMATS)
    return [named("Studies and measurements", (".toml", *SUFFIXES)), "Studies (*.toml)", *formats]


def is_sample(path: Path) -> bool:
    return path.resolve().is_relative_to(bundled("samples"))


def study_page(opened: Opened, path: Path | None = None) -> StudyPage:
    """A study with bad values opens, with its cells marked. One that the tables cannot show at all is refused."""
    plugin = plugin_for(opened.draft["kind"])
    try:
        fits = all(isinstance(row, Mapping) for table in plugin.tables for row in table.rows(opened.draft)[:10_000])
        fits = fits and isinstance(opened.draft.get("options", {}), Mapping)
    except (TypeError, ValueError, LookupError, AttributeError):
        fits = False
    if not fits:
        plugin.parse(opened.draft)  # It names the cause.
        raise InputError("the study's tables do not have the expected shape.")
    return StudyPage(Document(plugin, opened, path))


def pages_for(parent: QWidget, paths: Sequence[Path], **how: bool) -> list[Page]:
    """The pages for one file of any kind, or for several measured parts. `how` is as for `open_measurements`."""
    first = paths[0]
    if len(paths) == 1 and not any(how.values()):
        if is_saved_lot(first):
            return [_saved_lot_page(first)]
        if is_study(first):
            opened = waited_for(parent, f"Reading {first.name}…", partial(read_study, first))
            with errors_prefixed_with(first):  # A sample is never saved over.
                return [] if opened is None else [study_page(opened, None if is_sample(first) else first)]
        for kind, registered in STUDY_KINDS.items():
            if registered.own_files and plugin_for(kind).recognizes(first):
                return pages_of_kind(parent, kind, first)

    from workbench.gui.importing import open_measurements

    found = open_measurements(parent, paths, drawing=None, **how)
    return [each if isinstance(each, Page) else study_page(each) for each in found]


def _saved_lot_page(path: Path) -> Page:
    from workbench.files.align.saved_lot import read_lot  # The readers are not needed at the window's start.
    from workbench.gui.lot import LotPage

    return LotPage(read_lot(path), path)


def has_drawing(page: Page) -> bool:
    """Whether the page is an Align study, with whose drawing other parts can be opened."""
    return isinstance(page, StudyPage) and page.document.draft["kind"] == "align"


def pages_with_drawing(page: StudyPage, paths: Sequence[Path]) -> list[Page]:
    """For measured parts, or a folder of them, under the datums and callouts of `page`."""
    from workbench.files.convert.saved_drawing import SavedDrawing
    from workbench.gui.importing import open_measurements

    page.document.plugin.parse(page.document.draft)  # It says what is wrong, if anything is.
    found = open_measurements(page, paths, drawing=SavedDrawing(page.name(), page.document.draft))
    return [each if isinstance(each, Page) else study_page(each) for each in found]


def pages_of_kind(parent: QWidget, kind: str, path: Path) -> list[Page]:
    opened = plugin_for(kind).open_file(parent, path)
    return [] if opened is None else [study_page(opened)]
