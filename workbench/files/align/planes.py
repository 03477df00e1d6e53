"""Holes in space, seen along their axis."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.errors import InputError
from workbench.core.words import counted, listed
from workbench.files.align.request import Found, Request, has_zone
from workbench.files.hints import MAPPING, set_by
from workbench.files.projection import AXES, PARALLEL, SEEN_IN

_DIRECTION_DECIMALS = 9  # CAD programs leave noise such as 7e-15 in a direction, which must not reach the coordinates.
_SET_AXIS = set_by("--axis", f"leave that coordinate unused in {MAPPING}")
_ENDINGS = ("", "_nom", "_min", "_max")


def likeliest_axis(found: Found, rows: Sequence[dict[str, Any]]) -> str:
    """For holes with three coordinates and no direction: the axis that bears out the positions that the file
    reports, or else the one on which they all have the same nominal."""
    told = [row for row in rows if all(key in row for key in ("reported", *AXES, "x_nom", "y_nom", "z_nom"))]

    def misfit(axis: str) -> float:
        across = ([row[each] - row[f"{each}_nom"] for each in SEEN_IN[axis]] for row in told)
        return math.fsum(abs(2 * math.hypot(*away) - row["reported"]) for away, row in zip(across, told, strict=True))

    best, second, _ = sorted(AXES, key=misfit)
    if misfit(best) < misfit(second) / 4:
        return best
    level = [axis for axis in "zxy" if len({row.get(f"{axis}_nom", row.get(axis)) for row in rows}) == 1]
    if level[:1] != ["z"]:
        axis = level[0] if len(level) == 1 else "z"
        found.warnings.append(
            f"The holes were taken to lie along {axis.upper()}. If they do not, give their axis {_SET_AXIS}."
        )
        return axis
    return "z"


def seen_along(row: dict[str, Any], axis: str) -> dict[str, Any]:
    """The row with the two coordinates across `axis` named x and y, and the third dropped."""
    names = {f"{old}{end}": f"{new}{end}" for old, new in zip(SEEN_IN[axis], "xy", strict=True) for end in _ENDINGS}
    dropped = {f"{axis}{ending}" for ending in _ENDINGS}
    return {names.get(key, key): value for key, value in row.items() if key not in dropped}


def flatten(found: Found, directions: Floats, request: Request) -> None:
    """Keep one group of parallel holes, and see it along its axis. `directions` is (n, 3), of unit vectors."""
    directions = directions.round(_DIRECTION_DECIMALS)
    groups = _groups(directions)
    zoned = np.array([request.position is not None or has_zone(row) for row in found.rows])
    groups.sort(key=lambda group: (not zoned[group[0]].any(), -len(group[0]), _nearest(group[1]) != "z"))
    keys: list[str] = []
    for number, (_, axis) in enumerate(groups, 1):
        square = np.abs(axis).max() >= PARALLEL and _nearest(axis) not in keys
        keys.append(_nearest(axis) if square else str(number))
    words = [
        f"{counted(len(members), 'hole')} along "
        + (key.upper() if key in AXES else f"({', '.join(f'{each:z.3f}' for each in axis)})")
        for key, (members, axis) in zip(keys, groups, strict=True)
    ]
    wanted = request.axis or keys[0]
    if wanted not in keys:
        choices = listed(
            [each if key in AXES else f"{each} (axis {key})" for key, each in zip(keys, words, strict=True)]
        )
        raise InputError(f"axis is {wanted}, and there are only {choices}.")
    chosen = keys.index(wanted)
    others = [index for index in range(len(groups)) if index != chosen]
    found.groups = tuple((keys[index], words[index]) for index in (chosen, *others))
    members, axis = groups[chosen]
    if others:
        left_out = [f"{words[at]} ({listed([found.name(index) for index in groups[at][0]], 6)})" for at in others]
        where = set_by(f"--axis {listed([keys[at] for at in others], 6, joint='or')}", "Holes, as the file opens")
        found.warnings.append(f"Left out: {listed(left_out, 6)}. Each group is aligned by itself {where}.")
    found.keep(members.tolist())
    plane = SEEN_IN[_nearest(axis)].upper()
    if np.abs(axis).max() == 1 and (np.abs(directions[members]) == np.abs(axis)).all():
        found.rows = [seen_along(row, _nearest(axis)) for row in found.rows]
        if plane != "XY":
            found.warnings.append(f"The view of the {words[chosen]} is {plane}: x is {plane[0]}, and y is {plane[1]}.")
    else:
        found.warnings.append(
            f"The view of the {words[chosen]} is down that axis, tilted from {plane}. "
            "Its x and y are not the machine's coordinates."
        )
        found.rows = [_projected(found, at, own, axis) for at, own in enumerate(directions[members])]


def _nearest(axis: Floats) -> str:
    return AXES[int(np.abs(axis).argmax())]


def _groups(directions: Floats) -> list[tuple[Indexes, Floats]]:
    """The members of each group, and its mean direction, which points up its nearest axis."""
    groups, left = [], np.arange(len(directions))
    while len(left):
        cosines = directions[left] @ directions[left[0]]
        near = np.abs(cosines) >= PARALLEL
        mean = (directions[left[near]] * np.sign(cosines[near])[:, None]).sum(axis=0)
        mean /= np.linalg.norm(mean) * np.sign(mean[np.abs(mean).argmax()])
        groups.append((left[near], mean))
        left = left[~near]
    return groups


def _turned(vectors: Floats, start: Floats, end: Floats) -> Floats:
    """`vectors`, which lie across `start`, after the least turn that takes `start` to `end`."""
    turned: Floats = vectors - np.outer(vectors @ end, start + end) / (1 + start @ end)
    return turned


def _projected(found: Found, index: int, own: Floats, axis: Floats) -> dict[str, Any]:
    """Each deviation is taken across the hole's own axis, so that its depth does not leak into its position."""
    row, nearest = found.rows[index], _nearest(axis)
    if any(f"{each}_{end}" in row for each in AXES for end in ("min", "max")) or not all(each in row for each in AXES):
        raise InputError(f"{found.where(index)} is tilted, and so x, y and z with a round zone were expected.")
    square = np.eye(3)[[AXES.index(letter) for letter in SEEN_IN[nearest] + nearest]]
    across = _turned(square[:2], square[2], axis)
    measured = np.array([row[each] for each in AXES])
    flat = {key: value for key, value in row.items() if key.split("_")[0] not in AXES}
    seen = across @ measured
    if all(f"{each}_nom" in row for each in AXES):
        nominal = np.array([row[f"{each}_nom"] for each in AXES])
        flat["x_nom"], flat["y_nom"] = (across @ nominal).tolist()
        seen = across @ nominal + _turned(across, axis, own * np.sign(own @ axis)) @ (measured - nominal)
    flat["x"], flat["y"] = seen.tolist()
    return flat
