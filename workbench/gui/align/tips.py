"""What the canvas tells of a hole or a trial under the mouse."""

import math
from collections.abc import Iterator

from workbench.align import Alignment, Remedy, Trial
from workbench.core.number_format import brief, with_unit
from workbench.drawing.align.part import PartDrawing
from workbench.drawing.align.tree import signed_error, trial_name
from workbench.files.align.sheet import work_of
from workbench.reports.align import words
from workbench.reports.align.report import share_used


def point_tip(drawing: PartDrawing, row: int, result: Alignment | None) -> str:
    point, units = drawing.study.part.points[row], drawing.units
    lines = [
        f"Hole {point.name}" + (f", from hole {point.origin}" if point.origin else ""),
        f"Measured at ({brief(point.x, 10)}, {brief(point.y, 10)})",
        f"Region: {words.region_text(point.region)}",
    ]
    if math.isfinite(error := drawing.as_measured.errors[row]):
        lines.append(f"Error as measured: {with_unit(signed_error(error), units)}")
    if result is not None:
        found = result.points[row]
        lines += _callout_lines(result, point.name)
        remedies = [each for each in result.remedies if each.point == point.name]
        lines += (_remedy_line(each, work_of(drawing.study.part, remedies)[each.point]) for each in remedies)
        if math.isfinite(found.error):
            error_text = with_unit(signed_error(found.error), units)
            lines.append(f"Error after: {error_text}, {share_used(found)} of its tolerance")
    return "\n".join(lines)


def _remedy_line(remedy: Remedy, work: str) -> str:
    size = "" if remedy.diameter is None else f" to Ø{brief(remedy.diameter, 5)}"
    return f"{work}{size} at ({brief(remedy.x or 0.0, 7)}, {brief(remedy.y or 0.0, 7)})"


def _callout_lines(result: Alignment, name: str) -> Iterator[str]:
    for callout in result.callouts:
        for each in (each for each in callout.features if each.point == name):
            unshifted = f", and {brief(each.position_unshifted)} without datum shift" * bool(callout.gauge)
            position = f"position {brief(each.position, 3, [each.allowed])} of {brief(each.allowed, 6)}"
            yield f"Callout {callout.name}: {position}{unshifted}"
        for play in (play for play in callout.gauge if play.point == name):
            yield f"Callout {callout.name}: {brief(play.used)} of the play of {brief(play.play)} is used"


def trial_tip(trial: Trial, count: int, units: str | None) -> str:
    held = f"Held by {words.holes(trial.active, 6)}." if trial.active else ""
    error = f"Worst error {with_unit(signed_error(trial.max_error), units)}."
    outcome = "The rest fit." if trial.max_error <= 0 else held
    return f"Trial {trial.number + 1:,} of {count:,}: {trial_name(trial, 6)}\n{error} {outcome}"
