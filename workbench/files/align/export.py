"""Results as tables, with a sheet laid out as AS9102 Form 3."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from workbench.align import XR, YR, Alignment, Circle, Nominal, Options, Point, Rectangle, Size
from workbench.align.lot import CAPABILITY_METHOD
from workbench.align.placement import place
from workbench.core.figures import brief, figure, with_unit
from workbench.core.words import listed
from workbench.files.align.doubts import disputed
from workbench.files.align.lot import LotRun
from workbench.files.align.study import COLUMNS, AlignStudy
from workbench.files.draft import Opened
from workbench.files.export import Cells, Rounded, Tab, spare_the_measurements, write_tabs
from workbench.files.header import parse_header
from workbench.files.hints import without_hints

_RESULTS = (
    *("position_aligned", "position_allowed", "bonus", "error_as_measured", "error", "used"),
    *("action", "redrill_x", "redrill_y", "part_verdict", "units"),
)
_FORM_3 = (
    *("5. Char. No.", "6. Reference Location", "7. Characteristic Designator", "8. Requirement", "9. Results"),
    *("10. Designed / Qualified Tooling", "11. Nonconformance Number", "12. Additional Data / Comments"),
)


class _Line(NamedTuple):
    """One characteristic of Form 3."""

    requirement: str
    result: Rounded
    conforms: bool
    remarks: str = ""


def export_result(path: Path, opened: Opened, study: AlignStudy, alignment: Alignment) -> None:
    """A workbook gets the holes and Form 3, and a CSV file the holes. Those open again as the same part."""
    spare_the_measurements(path, [opened.source.path] if opened.source else [])
    columns = _columns([opened])
    holes = Tab("Holes", (*columns, *_RESULTS), list(_holes(columns, opened, study, alignment)))
    write_tabs(path, [holes, _form_3(opened, study.options, list(_characteristics(opened, study, alignment)))])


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
        results = [(*row, part.name) for part, each in pairs for row in _characteristics(part.opened, part.study, each)]
        form = _form_3(titled, run.parts[0].study.options, results, ("Serial Number",))
        tabs += [_statistics(run), Tab("Holes", ("serial", *columns, *_RESULTS), holes), form]
    write_tabs(path, tabs)


def _columns(parts: Sequence[Opened]) -> list[str]:
    filled = {"point"}.union(*(row for part in parts for key in ("row", "unzoned") for row in part.draft.get(key, ())))
    return [column for column in COLUMNS if column in filled]


def _as_it_is(study: AlignStudy, alignment: Alignment) -> Iterator[tuple[Point, float, float, float]]:
    """Each hole before any rework, at the final pose: x and y from its origin, and its error."""
    placed = place(study.part, study.options, alignment.pose)
    offsets = (placed.positions - placed.anchors).tolist()
    for point, (x, y), error in zip(study.part.points, offsets, placed.errors.tolist(), strict=True):
        yield point, x, y, error


def _holes(columns: Sequence[str], opened: Opened, study: AlignStudy, alignment: Alignment) -> Iterator[Cells]:
    faults = set(alignment.size_faults)
    for row, result, (point, x, y, _) in zip(
        opened.draft["row"], alignment.points, _as_it_is(study, alignment), strict=True
    ):
        region = point.region
        position: Cells = (None, None)
        if isinstance(region, Circle):
            position = (2 * math.hypot(x - region.x, y - region.y), 2 * region.radius + result.bonus)
        actions = ["redrill"] if result.redrill_at else ["out of position"] * (result.error > 0)
        yield (
            *(point.name if column == "point" else row.get(column) for column in columns),
            *(*position, result.bonus, result.error_as_measured, result.error, result.used),
            ", ".join(actions + ["out of size"] * (point.name in faults)) or "none",
            *(result.redrill_at or (None, None)),
            *(alignment.verdict, opened.draft.get("units")),
        )
    # Of the holes that took no part in the fit, those that the verdict rests on.
    for row, hole in zip(opened.draft.get("unzoned", ()), study.part.unzoned, strict=True):
        if hole.name in faults:
            results = {"action": "out of size", "part_verdict": alignment.verdict, "units": opened.draft.get("units")}
            yield (*map(row.get, columns), *map(results.get, _RESULTS))


def _characteristics(opened: Opened, study: AlignStudy, alignment: Alignment) -> Iterator[Cells]:
    units, doubted = opened.draft.get("units"), set(disputed(study, alignment))
    lines: list[tuple[str, _Line]] = []
    for result, (point, x, y, error) in zip(alignment.points, _as_it_is(study, alignment), strict=True):
        remarks = f" Bonus {brief(result.bonus, 6)}." if result.bonus else ""
        if result.redrill_at:
            remarks += " Redrill at ({}, {}), as measured.".format(*(figure(each, 6) for each in result.redrill_at))
        elif result.error <= 0 < error:
            remarks += f" It comes into tolerance when its origin, {point.origin}, is redrilled."
        if point.name in doubted and point.name in study.failed:
            remarks += " CHECK: the measuring program failed it."
        elif point.name in doubted:
            remarks += f" CHECK: the measuring program reported {brief(study.reported[point.name], 6)}, which is out."
        found = _position_lines(point, x, y, error, result.bonus, study.options.guard, units)
        lines += [(point.name, line._replace(remarks=remarks)) for line in found]
        lines += [(point.name, _size_line(point.size, units))] if point.size else []
    lines += [(hole.name, _size_line(hole.size, units)) for hole in study.part.unzoned if hole.size]
    for number, (name, line) in enumerate(lines, 1):
        comment = f"{'Conforms' if line.conforms else 'DOES NOT CONFORM'}.{line.remarks}"
        yield number, name, None, line.requirement, line.result, None, None, comment


def _position_lines(
    point: Point, x: float, y: float, error: float, bonus: float, guard: float, units: str | None
) -> Iterator[_Line]:
    """A first article is reported as it is, so a hole that is to be redrilled shows where it lies now."""
    region, size = point.region, point.size
    origin = f" from {point.origin}" if point.origin else ""
    modifier = f" at {size.modifier}" if size and size.modifier != "RFS" else ""
    if isinstance(region, Circle):
        zone = with_unit(f"Ø{brief(2 * region.radius, 10)}", units)
        requirement = f"Position {zone}{modifier}, basic ({brief(region.x, 10)}, {brief(region.y, 10)}){origin}"
        position, allowed = 2 * math.hypot(x - region.x, y - region.y), 2 * region.radius + bonus
        yield _Line(requirement, Rounded.against(position, -allowed, allowed), error <= 0)
        return
    for band, value, low, high in () if isinstance(region, Nominal) else _bands(region, x, y):
        inside = error <= 0 or low - bonus / 2 + guard <= value <= high + bonus / 2 - guard
        shown = Rounded.against(value, low - bonus / 2, high + bonus / 2)
        yield _Line(f"{band} {_span(low, high, units)}{modifier}{origin}", shown, inside)


def _size_line(size: Size, units: str | None) -> _Line:
    low, high = size.diameter_min, size.diameter_max
    return _Line(f"Diameter {_span(low, high, units)}", Rounded.against(size.diameter, low, high), size.in_limits)


def _span(low: float, high: float, units: str | None) -> str:
    return with_unit(f"{brief(low, 10)} to {brief(high, 10)}", units)


def _bands(region: Rectangle | XR | YR, x: float, y: float) -> Iterator[tuple[str, float, float, float]]:
    if not isinstance(region, YR):
        yield "X", x, region.x_min, region.x_max
    if not isinstance(region, XR):
        yield "Y", y, region.y_min, region.y_max
    if not isinstance(region, Rectangle):
        yield "R", math.hypot(x, y), region.r_min, region.r_max


def _form_3(opened: Opened, options: Options, rows: Sequence[Cells], more: Sequence[str] = ()) -> Tab:
    header = parse_header(opened.draft)
    title = header.title
    above: list[Cells] = [
        ("AS9102 Form 3: Characteristic Accountability, Verification and Compatibility Evaluation",),
        ("1. Part Number", "2. Part Name", "3. Serial Number", "4. FAIR Identifier"),
        (title.drawing, title.part or header.name, title.serial),
        (),
    ]
    held = f" Locked: {listed(options.lock)}." if options.lock else ""
    held += f" Pivot: {options.pivot}." if options.pivot else ""
    held += f" A guard band of {brief(options.guard, 10)} counts against each hole." if options.guard else ""
    below: list[Cells] = [
        (),
        (f"Positions are diameters, before any rework, after a best fit of the holes that stay.{held}",),
        *((f"Note: {without_hints(warning)}",) for warning in opened.warnings),
        ("Prepared by", title.inspector, "Date", title.date_or_today()),
    ]
    return Tab("AS9102 Form 3", (*_FORM_3, *more), rows, above, below)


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
            *(each.best_fit_error, each.max_error, part.opened.draft.get("units"), " ".join(part.opened.warnings)),
        )
        for part, each in zip(run.parts, run.alignments, strict=True)
    ]
    rows += [
        (bad.path.stem, bad.path.name, bad.number, "unreadable", *[None] * 5, bad.message) for bad in run.unreadable
    ]
    below = [("Cancelled: the other parts were not aligned.",)] * run.cancelled
    return Tab("Parts", (*headings, "notes"), rows, below=below)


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
