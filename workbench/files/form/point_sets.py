"""The point sets of a QIF file, as a Form draft."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.errors import InputError, quoted
from workbench.core.figures import listed
from workbench.files.draft import Draft, new_draft
from workbench.files.hints import OPTIONS, set_by
from workbench.files.projection import AXES, PARALLEL, flat_axis, seen_along, view_note
from workbench.files.qif import PointSet

_ROUND = ("circle", "circulararc", "arc")


def draft_of_point_sets(
    sets: Sequence[PointSet], *, shape: str | None = None, feature: str | None = None, axis: str | None = None
) -> tuple[Draft, list[str]]:
    """The draft of one part's circles, or its lines, and what the user should know of how they were read.

    `feature` brings in a set that would be passed over, such as a cylinder's, or a circle on a slanted face.
    """
    asked = [each for each in sets if feature and feature.casefold() in _aliases(each)]
    round_sets = [each for each in asked or sets if each.shape in _ROUND] or [
        each for each in asked or sets if each.shape == "cylinder"
    ]
    shape = shape or ("circle" if round_sets else "line")
    if shape == "circle":
        taken = asked or round_sets or [each for each in sets if not each.shape]
    else:
        taken = [each for each in sets if each.shape in ("line", "") or each in asked]
    if not taken:
        known = listed([f"{_name(each)}, a {each.shape}" for each in sets if len(each.points) > 1], most=8)
        raise InputError(
            f"no point set belongs to a {shape}. Name one {set_by('--feature NAME')}: {known or 'none has 2 points'}."
        )
    axes = [_axis(each, shape) for each in taken]
    along = axis or Counter(name for name, _ in axes).most_common(1)[0][0]
    if shape == "circle" and not asked:
        taken = [each for each, found in zip(taken, axes, strict=True) if found == (along, True)]
        if not taken:
            raise InputError(
                f"no circle lies along {along.upper()}. Choose another axis, or name a circle "
                f"{set_by('--axis or --feature')}."
            )

    notes = [view_note(along)] if along != "z" else []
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
        if each.shape == "cylinder":
            notes.append(f"{_name(each)} is a cylinder: the points of all its heights are judged as one circle.")
    if len(taken) == 1:
        del points["point"]
    options = {"shape": shape}
    return new_draft("form", units=taken[0].units, options=options, points=points, feature=details or None), notes


def _name(points: PointSet) -> str:
    """Features' names repeat, and the ids of their point sets do not."""
    return f"{points.name or 'set'} ({points.id})"


def _aliases(points: PointSet) -> set[str]:
    return {name.casefold() for name in (points.id, points.name, _name(points))}


def _axis(points: PointSet, shape: str) -> tuple[str, bool]:
    """The axis to see a set along, and whether it lies square to that."""
    if shape != "circle" or points.normal is None:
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
        notes.append(
            f"{_name(points)} holds stylus centers, so its diameter needs the probe radius "
            f"{set_by('--probe-radius R', OPTIONS)}."
        )
    elif not points.compensated and points.probe_radius:
        found["probe_radius"] = points.probe_radius
        size = points.diameter or points.nominal_diameter
        if internal is None and size:
            centered = xy - xy.mean(axis=0)
            squares = (centered**2).sum(axis=1)
            center = np.linalg.lstsq(2 * centered, squares - squares.mean())[0]
            internal = bool(2 * np.hypot(*(centered - center).T).mean() < size)
        elif internal is None:
            notes.append(
                f"Nothing says whether {quoted(_name(points))} is a hole or a pin. Set the surface "
                f"{set_by('--surface', OPTIONS)}."
            )
    return found if internal is None else found | {"surface": "hole" if internal else "pin"}
