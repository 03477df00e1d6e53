"""Probe points from any file that holds them."""

from pathlib import Path

import numpy as np

from workbench.core.diagnostics import Setting, verbatim
from workbench.core.errors import InputError, refusal
from workbench.core.words import listed
from workbench.files.disk import errors_prefixed_with, read_bytes
from workbench.files.draft import Draft, Opened
from workbench.files.form.layout import find_layout
from workbench.files.form.point_sets import draft_of_point_sets
from workbench.files.form.question import Question
from workbench.files.form.space import goes_round
from workbench.files.form.study import feature_rows, is_datum
from workbench.files.form.table import draft_of_table
from workbench.files.qif import PointSet, is_xml, read_point_sets
from workbench.files.study import is_study, read_study
from workbench.files.tables import DECIMAL_MARKS, AmbiguousDecimal, open_sheet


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
    asking: bool = False,
) -> Opened:
    """Open a Form study, a table or a QIF file. The keywords are the flags of `workbench form`.

    `shape` and `feature` only say which of a QIF file's point sets are wanted. `asking` is for the window, which has no
    flags to try again with: it gets a `Question` where a command takes the likeliest reading and says so.
    """
    if is_study(path):
        return read_study(path, "form")
    with errors_prefixed_with(path):
        content, source = read_bytes(path)
        if is_xml(content):
            sets = _of_part(read_point_sets(content), part)
            draft, notes = draft_of_point_sets(sets, shape=shape, feature=feature, axis=axis, asking=asking)
        elif part not in (None, 1):
            raise InputError(f"part is {part}, and a table of probe points holds only one.")
        else:
            try:
                draft, notes = draft_of_table(
                    open_sheet(content, sheet, encoding), decimal=decimal, axis=axis, asking=asking
                )
            except AmbiguousDecimal as doubt:
                question = "A number such as 1,234 can be read two ways. Which is this table's decimal mark?"
                message = f"{doubt.finding} Give --decimal comma or --decimal point."
                raise Question(message, question, {mark: {"decimal": mark} for mark in DECIMAL_MARKS}) from None
    return Opened(draft, source, diagnostics=tuple(verbatim("probe-points", each) for each in notes))


def _of_part(sets: tuple[PointSet, ...], part: int | None) -> list[PointSet]:
    parts = sorted({each.part for each in sets})
    if not parts:
        template = "the file holds no probe points (MeasuredPointSet). Fitted holes are for Align{setting}."
        raise refusal("no-probe-points", template, setting=Setting("workbench align", "File > Open"))
    if part not in parts and (part is not None or len(parts) > 1):
        numbers = listed([str(number) for number in parts])
        message = f"there are probe points for part{'s' * (len(parts) > 1)} {numbers}. Choose with --part."
        choices = {str(number): {"part": number} for number in parts}
        raise Question(message, "The file holds several parts. Which is to be opened?", choices)
    return [each for each in sets if part in (None, each.part)]


def holds_probes(path: Path) -> bool:
    """True for a table that is plainly of probe points, and not of a measured part with a row for each hole."""
    try:
        content, _ = read_bytes(path)
        if is_xml(content):
            return False
        head = open_sheet(content).head()
        layout = find_layout(head)
    except InputError:
        return False
    if layout.pairs:
        return "datum" in layout.pairs and (not layout.notes or not layout.headings)
    named = layout.columns.get("feature", layout.columns.get("name"))
    if named is None:
        return layout.columns.keys() <= {"x", "y", "z", "angle", "radius", "use"} and not layout.notes
    rows = [row for row, line in zip(head.rows, head.lines, strict=True) if line >= layout.first_line]
    names = {row[named] for row in rows if named < len(row)}
    return "datum" in map(str.lower, names) or (len(rows) >= 3 * len(names) and not layout.notes)


def looks_round(draft: Draft) -> bool:
    """True if a table's first feature follows a circle, further round than an edge could bow."""
    points = draft["points"]
    try:
        groups = feature_rows(points.get("feature", ()), len(points["x"]))
    except InputError:
        return False
    rows = next(iter(groups.values()))
    xy = np.column_stack([points["x"], points["y"]])[rows]
    return not any(map(is_datum, groups)) and goes_round(xy)
