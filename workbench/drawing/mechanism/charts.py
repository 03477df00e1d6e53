"""Charts of a mechanism: a part's motion with its limits, and a synthesis's failures and intervals."""

from collections.abc import Sequence

import numpy as np

from workbench.core.number_format import brief
from workbench.drawing.mechanism.parts import axis_title
from workbench.drawing.shapes import Areas, Ink, Labels, Lines, Markers, Scene, Shape, joined
from workbench.mechanism import Analysis, Change, Iteration, Motion
from workbench.mechanism.model import Part, part_named

Ring = list[tuple[float, float]]

_FEWEST_ITERATIONS = 10  # The axis has room for these from the start. With fewer, it would count in halves.


def _box(left: float, bottom: float, right: float, top: float) -> Ring:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def motion_scene(analysis: Analysis, motion: Motion, part: Part, units: str | None) -> Scene:
    """A part's value over the drive's."""
    mechanism = analysis.mechanism
    limits = [limit for limit in mechanism.limits if limit.part == part.name and limit.at is not None]
    ends = [(limit.at, end) for limit in limits for end in (limit.min, limit.max) if end is not None]
    spans = [[(limit.at, limit.min), (limit.at, limit.max)] for limit in limits if None not in (limit.min, limit.max)]
    broken = [
        (failure.at, failure.configuration[part.name])
        for failure in analysis.failures
        if failure.limit is not None and mechanism.limits[failure.limit].part == part.name
    ]
    shapes: list[Shape] = [
        Lines(np.column_stack([motion.drive, motion.values[part.name]]), Ink.GOOD, 2, legend="Motion"),
        Lines(joined(np.array(spans, dtype=float).reshape(-1, 2, 2)), Ink.ZONE),
        Markers(np.array(ends, dtype=float).reshape(-1, 2), "plus", Ink.ZONE, 9, "Limit"),
        Markers(np.array(broken, dtype=float).reshape(-1, 2), "cross", Ink.BAD, 9, "Worst found"),
    ]
    driver = part_named(mechanism, mechanism.drive.part)
    return Scene(shapes, to_scale=False, axes=(axis_title(driver, units), axis_title(part, units)))


def iterations_scene(iterations: Sequence[Iteration]) -> Scene:
    """A bar for the failures of each iteration, and a dot for one that had none."""
    counts = np.array([(number, each.all_failures) for number, each in enumerate(iterations, 1)], dtype=float)
    counts = counts.reshape(-1, 2)
    candidates, checks = [], []
    for number, each in enumerate(iterations, 1):
        candidates += [_box(number - 0.35, 0, number + 0.35, each.failures)] * bool(each.failures)
        checks += [_box(number - 0.35, each.failures, number + 0.35, each.all_failures)] * (
            each.all_failures > each.failures
        )
    shapes: list[Shape] = [
        Areas(joined(candidates), Ink.BAD, 0.45, legend="Candidates"),
        Areas(joined(checks), Ink.WARN, 0.45, legend="Fresh instances"),
        Markers(counts[counts[:, 1] == 0], "dot", Ink.GOOD, 9, "None failed"),
        Labels(counts, [f"{count:,.0f}" for count in counts[:, 1]], side="above", gap=4),
    ]
    top = max(counts[:, 1].max(initial=0) * 1.2, 5)
    bounds = (0.6, 0.0, max(len(iterations), _FEWEST_ITERATIONS) + 0.5, top)
    return Scene(shapes, bounds=bounds, to_scale=False, axes=("Iteration", "Failures"))


def intervals_scene(changes: Sequence[Change]) -> Scene:
    """Each interval before and after, from the top down. Each is drawn to its own scale, so that all compare."""
    before: list[Ring] = []
    after: list[Ring] = []
    nominals = []
    for row, change in enumerate(changes):
        old, new = change.before, change.after
        scale = old.minus + old.plus or abs(change.move) or 1.0
        for boxes, each, y in ((before, old, 0.15 - row), (after, new, -0.15 - row)):
            low, high, nominal = ((value - old.nominal) / scale for value in (each.low, each.high, each.nominal))
            boxes.append(_box(low, y - 0.13, high, y + 0.13))
            nominals.append([(nominal, y - 0.13), (nominal, y + 0.13)])
    xs = np.reshape([*before, *after], (-1, 2))[:, 0]
    left, right = float(xs.min(initial=0)), float(xs.max(initial=0))
    rows, room = -np.arange(len(changes), dtype=float), right - left or 1.0
    texts = [
        f"{brief(each.after.low, 9)} to {brief(each.after.high, 9)}, was {brief(each.before.low, 9)} to "
        f"{brief(each.before.high, 9)}"
        for each in changes
    ]
    shapes: list[Shape] = [
        Lines(np.array([(0, 0.5), (0, 0.5 - len(changes))]), Ink.FAINT, dashed=True),
        Areas(joined(before), Ink.FAINT, 0.3, legend="Before"),
        Areas(joined(after), Ink.GOOD, 0.35, legend="After"),
        Lines(joined(nominals), Ink.PLAIN),
        Labels(np.column_stack([0 * rows + left, rows]), [each.after.name for each in changes], side="left", gap=14),
        Labels(np.column_stack([0 * rows + right, rows]), texts, side="right", gap=14),
    ]
    note = "Each row is scaled to its first interval, and a tick marks the nominal."
    bounds = (left - 0.45 * room, 0.5 - len(changes), right + 1.15 * room, 0.5)
    return Scene(shapes, note, bounds, to_scale=False, axes=None)
