"""Results as tables, with a sheet laid out as AS9102 Form 3."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from workbench.align import Alignment
from workbench.align.listing import lines_of
from workbench.align.lot import CAPABILITY_METHOD
from workbench.core.diagnostics import blocks_pass
from workbench.core.words import listed
from workbench.files.align.form_3 import form_3, rows_of_form_3
from workbench.files.align.lot import LotRun
from workbench.files.draft import Opened
from workbench.files.export import Cells, Tab, spare_the_measurements, write_tabs
from workbench.files.studies.align.study import COLUMNS, AlignStudy

_RESULTS = (
    *("position_aligned", "position_allowed", "bonus", "error_as_measured", "error", "used"),
    *("action", "redrill_x", "redrill_y", "part_verdict", "rest_of_part", "units"),
)


def export_result(path: Path, opened: Opened, study: AlignStudy, alignment: Alignment) -> None:
    """A workbook gets the holes and Form 3, and a CSV file the holes. Those open again as the same holes."""
    spare_the_measurements(path, [opened.source.path] if opened.source else [])
    columns = _columns([opened])
    holes = Tab("Holes", (*columns, *_RESULTS), list(_holes(columns, opened, study, alignment)))
    rows = rows_of_form_3(opened, study, alignment)
    write_tabs(path, [holes, form_3(opened, study.options, rows, alignment, parts=[study.part])])


def export_lot(path: Path, run: LotRun, titled: Opened) -> None:
    """A workbook gets the parts, the statistics, every hole and Form 3, and a CSV file the parts.

    `titled` has the title block of the lot.
    """
    spare_the_measurements(path, run.paths)
    tabs = [_parts(run)]
    if path.suffix.lower() != ".csv" and run.parts:
        columns, pairs = (
            _columns([part.opened for part in run.parts]),
            list(zip(run.parts, run.alignments, strict=True)),
        )
        holes = [(part.name, *row) for part, each in pairs for row in _holes(columns, part.opened, part.study, each)]
        results = [(*row, part.name) for part, each in pairs for row in rows_of_form_3(part.opened, part.study, each)]
        parts = [part.study.part for part in run.parts]
        form = form_3(titled, run.parts[0].study.options, results, more=("Serial Number",), parts=parts)
        tabs += [_statistics(run), Tab("Holes", ("serial", *columns, *_RESULTS), holes), form]
    write_tabs(path, tabs)


def _columns(parts: Sequence[Opened]) -> list[str]:
    filled = {"point"}.union(*(row for part in parts for key in ("row", "unzoned") for row in part.draft.get(key, ())))
    return [column for column in COLUMNS if column in filled]


def _is_bad_elsewhere(study: AlignStudy, alignment: Alignment) -> bool:
    """The rows hold only the holes in view, and must not open again as a good part where the rest is bad."""
    has_more = study.part.callouts or study.part.datums or study.part.record.is_fixed or study.part.record.correction
    return bool(
        alignment.failed
        or blocks_pass(alignment.caveats)
        or any(each.verdict != "conforms" for each in alignment.groups)
        or (has_more and alignment.verdict != "conforms")
    )


def _holes(columns: Sequence[str], opened: Opened, study: AlignStudy, alignment: Alignment) -> Iterator[Cells]:
    faults, rest = set(alignment.size_faults), "NOK" if _is_bad_elsewhere(study, alignment) else None
    lines = (line.judged for line in lines_of(study.part, study.options, alignment) if line.source == "computed")
    positions = {each.feature: (each.value, each.max) for each in reversed(list(lines)) if each.kind == "position"}
    for row, result in zip(opened.draft.get("row", ()), alignment.points, strict=True):
        actions = ["redrill"] if result.redrill_at else ["out of position"] * (result.error > 0)
        yield (
            *(result.point if column == "point" else row.get(column) for column in columns),
            *positions.get(result.point, (None, None)),
            result.bonus,
            *((result.error_as_measured, result.error, result.used) if result.error > -math.inf else (None,) * 3),
            ", ".join(actions + ["out of size"] * (result.point in faults)) or "none",
            *(result.redrill_at or (None, None)),
            *(alignment.verdict, rest, opened.draft.get("units")),
        )
    # Of the holes that took no part in the fit, those that the verdict rests on.
    for row, hole in zip(opened.draft.get("unzoned", ()), study.part.unzoned, strict=True):
        if hole.name in faults:
            results = {"action": "out of size", "part_verdict": alignment.verdict, "units": opened.draft.get("units")}
            yield (*map(row.get, columns), *map(results.get, _RESULTS))


def _parts(run: LotRun) -> Tab:
    headings = ("name", "file", "number", "verdict", "rework", "size_faults", "best_fit_error", "max_error", "units")
    rows: list[Cells] = [
        (
            *(
                part.name,
                part.path.name,
                part.number,
                each.verdict,
                ", ".join(each.rework),
                ", ".join(each.size_faults),
            ),
            *(each.best_fit_error, each.max_error, part.opened.draft.get("units"), _notes(part.opened, each)),
        )
        for part, each in zip(run.parts, run.alignments, strict=True)
    ]
    rows += [
        (bad.path.stem, bad.path.name, bad.number, "unreadable", *[None] * 5, bad.message) for bad in run.unreadable
    ]
    below = [("Cancelled: the other parts were not aligned.",)] * run.cancelled
    return Tab("Parts", (*headings, "notes"), rows, below=below)


def _notes(opened: Opened, alignment: Alignment) -> str:
    failed = [f"Out of tolerance: {listed(alignment.failed, 30)}."] if alignment.failed else []
    return " ".join([*failed, *(each.text("paper") for each in alignment.caveats), *opened.notes("paper")])


def _statistics(run: LotRun) -> Tab:
    pairs = [f"{name}_{axis}" for name in ("correction", "mean", "sigma", "mean_as_measured") for axis in "xy"]
    rows = [
        (
            *(hole.point.name, len(hole.parts), hole.out, *hole.correction, *hole.mean),
            *(*(hole.sigma or (None, None)), *(hole.mean_as_measured or (None, None)), hole.pp, hole.ppk),
        )
        for hole in run.holes
    ]
    return Tab("Statistics", ("point", "parts", "out", *pairs, "pp", "ppk"), rows, below=[(), (CAPABILITY_METHOD,)])
