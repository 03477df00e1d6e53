"""The point sets of a QIF file, as a Form draft."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.diagnostics import Setting
from workbench.core.errors import InputError, refusal
from workbench.core.words import listed
from workbench.files.draft import Draft, new_draft
from workbench.files.form.question import Question
from workbench.files.form.space import NO_FLATNESS, checked_view, line_of_sight, outline, several_heights
from workbench.files.projection import AXES, PARALLEL, flat_axis, seen_along
from workbench.files.qif import PointSet

_ROUND = ("circle", "circulararc", "arc")


def draft_of_point_sets(
    sets: Sequence[PointSet],
    *,
    shape: str | None = None,
    feature: str | None = None,
    axis: str | None = None,
    asking: bool = False,
) -> tuple[Draft, list[str]]:
    """The draft of one part's circles, or its lines, and what the user should know of how they were read.

    `feature` brings in a set that would be passed over, such as a cylinder's, or a circle on a slanted face.
    """
    if asking and not (shape or feature) and len(choices := _choices(sets)) > 1:
        raise Question("choose among the point sets with --feature.", "Which probe points are to be opened?", choices)
    asked = [each for each in sets if feature and feature.casefold() in _aliases(each)]
    for plane in (each for each in asked if each.shape == "plane" and not axis):
        raise InputError(f"{_name(plane)} is a plane. {NO_FLATNESS}")
    round_sets = [each for each in asked or sets if each.shape in _ROUND] or [
        each for each in asked or sets if each.shape == "cylinder"
    ]
    shape = shape or ("circle" if round_sets else "line")
    if shape == "circle":
        taken = asked or round_sets or [each for each in sets if not each.shape and len(each.points) > 1]
    else:
        taken = [each for each in sets if (each.shape in ("line", "") and len(each.points) > 1) or each in asked]
    if not taken:
        known = listed([f"{_name(each)}, a {each.shape}" for each in sets if len(each.points) > 1], most=8)
        if {each.shape for each in sets if len(each.points) > 1} == {"plane"}:
            raise InputError(f"the file's probe points are all of planes. {NO_FLATNESS}")
        template, setting = "no point set belongs to a {shape}. Name one{setting}: {known}.", Setting("--feature NAME")
        raise refusal("no-such-set", template, shape=shape, setting=setting, known=known or "none has 2 points")
    lines = {_name(each): each.points for each in taken if len(each.points) and shape == "line"}
    axes = [_axis(each) for each in taken]
    along = axis or (line_of_sight(lines, asking=asking) if lines else Counter(a for a, _ in axes).most_common(1)[0][0])
    if shape == "circle" and not asked:
        taken = [each for each, found in zip(taken, axes, strict=True) if found == (along, True)]
        if not taken:
            template = "no circle lies along {axis}. Choose another axis, or name a circle{setting}."
            raise refusal("no-such-set", template, axis=along.upper(), setting=Setting("--axis or --feature"))

    notes = checked_view(lines, along)
    others = [_name(each) for each in sets if each not in taken and len(each.points) > 1]
    if others and not asked:
        notes.append(f"Only {shape}s seen along {along.upper()} were read. That leaves out {listed(others)}.")
    points: dict[str, list[Any]] = {"feature": [], "point": [], "x": [], "y": []}
    details = []
    for each in taken:
        xy = seen_along(_squared(each, along) if shape == "circle" else each.points, along)
        points["feature"] += [_name(each)] * len(xy)
        points["point"] += range(1, len(xy) + 1)
        points["x"] += xy[:, 0].tolist()
        points["y"] += xy[:, 1].tolist()
        if shape == "circle" and len(xy):
            details.append({"name": _name(each), **_stylus(each, xy, notes)})
        if each.shape == "cylinder" and shape == "circle":
            notes.append(several_heights([_name(each)]))
    if len(taken) == 1:
        del points["point"]
    options = {"shape": shape}
    return new_draft("form", units=taken[0].units, options=options, points=points, feature=details or None), notes


def _choices(sets: Sequence[PointSet]) -> dict[str, dict[str, object]]:
    """All that can be opened: the circles along each axis, the lines, and every other set but a plane's on its own."""
    usable = [each for each in sets if len(each.points) > 1 and each.shape != "plane"]
    square = {axis: [each for each in usable if each.shape in _ROUND and _axis(each) == (axis, True)] for axis in AXES}
    choices: dict[str, dict[str, object]] = {}
    for axis in sorted(filter(square.get, AXES[::-1]), key=lambda axis: -len(square[axis])):
        names = listed([_name(each) for each in square[axis]], 4)
        choices[f"Circles along {axis.upper()}: {names}"] = {"shape": "circle", "axis": axis}
    if lines := [each for each in usable if each.shape in ("line", "")]:
        choices[f"Lines: {listed([_name(each) for each in lines], 4)}"] = {"shape": "line"}
    grouped = {each.id for group in (*square.values(), lines) for each in group}
    for each in usable:
        if each.id not in grouped or (not each.shape and outline(each.points) == "circle"):
            shape = "line" if each.shape not in (*_ROUND, "cylinder") and outline(each.points) == "line" else "circle"
            choices[f"{(each.shape or shape).capitalize()}: {_name(each)}"] = {"shape": shape, "feature": each.id}
    return choices


def _name(points: PointSet) -> str:
    """Features' names repeat, and the ids of their point sets do not."""
    return f"{points.name or 'set'} ({points.id})"


def _aliases(points: PointSet) -> set[str]:
    return {name.casefold() for name in (points.id, points.name, _name(points))}


def _axis(points: PointSet) -> tuple[str, bool]:
    """The axis to see a circle along, and whether it lies square to that."""
    if points.normal is None:
        return (flat_axis(points.points) if len(points.points) > 2 else None) or "z", True
    nearest = int(np.abs(points.normal).argmax())
    return AXES[nearest], abs(points.normal[nearest]) >= PARALLEL


def _squared(points: PointSet, axis: str) -> Floats:
    """The points, tipped about their middle until their normal lies along `axis`. Seen aslant, a circle is an oval."""
    index = AXES.index(axis)
    if points.normal is None or abs(points.normal[index]) == 1 or not len(points.points):
        return points.points
    normal = np.array(points.normal) * math.copysign(1, points.normal[index])
    halfway = (normal + np.eye(3)[index]) / (1 + normal[index])
    # The mirror that takes the normal to the axis's other end moves the circle's plane as the least turn does.
    tipped: Floats = points.points - np.outer(
        (points.points - points.points.mean(axis=0)) @ halfway, halfway * (1 + normal[index])
    )
    return tipped


def _stylus(points: PointSet, xy: Floats, notes: list[str]) -> dict[str, object]:
    """The probe radius that is still to be made up for, and the side of the surface on which the stylus ran."""
    found: dict[str, object] = {}
    internal = points.internal
    if not points.compensated and points.probe_radius is None:
        notes.append(f"{_name(points)} holds stylus centers, and the file gives no probe radius for its diameter.")
    elif not points.compensated and points.probe_radius:
        found["probe_radius"] = points.probe_radius
        size = points.diameter or points.nominal_diameter
        if internal is None and size:
            centered = xy - xy.mean(axis=0)
            squares = (centered**2).sum(axis=1)
            center = np.linalg.lstsq(2 * centered, squares - squares.mean())[0]
            internal = bool(2 * np.hypot(*(centered - center).T).mean() < size)
        elif internal is None:
            notes.append(f"The file does not say whether the surface of {_name(points)} is a hole or a pin.")
    return found if internal is None else found | {"surface": "hole" if internal else "pin"}
