"""Probe points from any file that holds them."""

from pathlib import Path

from workbench.core.errors import InputError
from workbench.core.figures import listed
from workbench.files.disk import blaming, read_bytes
from workbench.files.draft import Opened
from workbench.files.form.point_sets import draft_of_point_sets
from workbench.files.form.table import draft_of_table
from workbench.files.qif import PointSet, is_xml, read_point_sets
from workbench.files.study import is_study, read_study
from workbench.files.tables import open_sheet


def read_probes(
    path: Path,
    *,
    shape: str | None = None,
    feature: str | None = None,
    part: int | None = None,
    axis: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Opened:
    """Open a Form study, a table or a QIF file. The keywords are the flags of `workbench form`.

    `shape` and `feature` only say which of a QIF file's point sets are wanted.
    """
    if is_study(path):
        return read_study(path, "form")
    with blaming(path):
        content, source = read_bytes(path)
        if is_xml(content):
            sets = _of_part(read_point_sets(content), part)
            draft, notes = draft_of_point_sets(sets, shape=shape, feature=feature, axis=axis)
        elif part not in (None, 1):
            raise InputError(f"part is {part}, and a table of probe points holds only one.")
        else:
            draft, notes = draft_of_table(open_sheet(content, sheet, encoding), decimal=decimal, axis=axis)
    return Opened(draft, source, warnings=tuple(notes))


def _of_part(sets: tuple[PointSet, ...], part: int | None) -> list[PointSet]:
    parts = sorted({each.part for each in sets})
    if not parts:
        raise InputError("the file holds no probe points (MeasuredPointSet). For fitted holes, use `workbench align`.")
    if part not in parts and (part is not None or len(parts) > 1):
        numbers = listed([str(number) for number in parts])
        raise InputError(f"there are probe points for part{'s' * (len(parts) > 1)} {numbers}. Choose with --part.")
    return [each for each in sets if part in (None, each.part)]
