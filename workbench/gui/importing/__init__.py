"""Opening measured parts in the window, with the questions that a file may raise."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from workbench.core.errors import InputError
from workbench.files.align.import_preview import ImportPreview, preview_files, tables_in
from workbench.files.align.lot_reading import files_of
from workbench.files.align.saved_lot import SavedLot
from workbench.files.convert.options import ImportOptions
from workbench.files.convert.saved_drawing import SavedDrawing
from workbench.files.draft import Opened
from workbench.files.formats.table.errors import UnknownColumns
from workbench.files.tables import AmbiguousDecimal
from workbench.gui.importing.choices import ChoicesDialog
from workbench.gui.importing.columns import MappingDialog
from workbench.gui.widgets.dialogs import attempt, run_dialog
from workbench.gui.widgets.page import Page
from workbench.gui.widgets.waiting import waited_for


def open_measurements(
    parent: QWidget,
    paths: Sequence[Path],
    *,
    as_lot: bool = False,
    ask_mapping: bool = False,
    ask_datums: bool = False,
    drawing: SavedDrawing | None = None,
) -> Sequence[Opened | Page]:
    """What to show in new tabs for files (or a folder) that are not studies; nothing if the user gives up.

    `as_lot` is File > Open lot, `ask_mapping` is File > Open with column mapping, and `ask_datums` is File > Open and
    tie datums. `drawing` is put onto every part.
    The window shows an `InputError` that is raised here. A file that a study's plugin `recognizes` does
    not come here.
    """
    files = files_of(paths)
    as_lot = as_lot or len(files) > 1 or paths[0].is_dir()
    given = ImportOptions(callouts=drawing)
    request, units = _ask_mapping(parent, files[0], given, None) if ask_mapping else (given, None)
    asked: ImportPreview | None = None
    keep_ties: Callable[[], None] | None = None
    while request is not None:
        found = waited_for(parent, f"Reading {files[0].name}…", partial(preview_files, files, request))
        if found is None:
            break
        if found.part is not None and keep_ties is not None:
            attempt(parent, keep_ties)
            keep_ties = None
        needs_datums = _needs_datums(found, request, ask_always=ask_datums)
        if isinstance(found.error, UnknownColumns | AmbiguousDecimal):
            request, units = _ask_mapping(parent, found.path, request, units, found.error)
        elif needs_datums or _needs_choices(found, asked, as_lot):
            dialog = ChoicesDialog(parent, found, request, offer_parts=not as_lot, ask_datums=needs_datums)
            if not run_dialog(dialog):
                break
            if dialog.wants_mapping:
                request, units = _ask_mapping(parent, found.path, request, units)
                continue
            asked, request, keep_ties = found, dialog.request(), dialog.keeper_of_ties()
            as_lot = as_lot or dialog.wants_lot()
        elif as_lot and _makes_a_lot(found, files):
            from workbench.gui.lot import LotPage

            return [LotPage(SavedLot.of(paths, replace(request, part=None), units))]
        elif found.part is not None:
            return [_with_units(found.part.opened, units)]
        elif found.error is not None:
            raise found.error
    return []


def _needs_datums(found: ImportPreview, request: ImportOptions, *, ask_always: bool) -> bool:
    question = found.part and found.part.datums
    return bool(question and request.datum is None and (ask_always or question.remembered is None))


def _makes_a_lot(found: ImportPreview, files: Sequence[Path]) -> bool:
    return found.part is not None or len(files) > 1 or len(found.labels) > 1


def _with_units(opened: Opened, units: str | None) -> Opened:
    """The file's own unit goes before the one that the user named."""
    return replace(opened, draft={"units": units, **opened.draft}) if units else opened


def _needs_choices(found: ImportPreview, asked: ImportPreview | None, as_lot: bool) -> bool:
    if found.lacks_zones or found.lacks_nominals:
        return True
    if asked is not None and (asked.part is not None or found.part is None):
        return False
    choices = found.part is not None and bool(found.part.unzoned)
    return choices or (len(found.labels) > 1 and not as_lot and asked is None)


def _ask_mapping(
    parent: QWidget, path: Path, request: ImportOptions, units: str | None, why: InputError | None = None
) -> tuple[ImportOptions | None, str | None]:
    """The request, or None if the user gives up; and the unit that the user named."""
    tables = waited_for(parent, f"Reading {path.name}…", partial(tables_in, path, request))
    if tables is None:
        return None, None
    dialog = MappingDialog(parent, path, tables, request, why)
    dialog.unit.setCurrentIndex(dialog.unit.findData(units or ""))
    return (dialog.request(), dialog.units()) if run_dialog(dialog) else (None, None)
