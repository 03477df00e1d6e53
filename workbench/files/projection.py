"""Points in space, seen along one axis: along Z in XY, along X in YZ, and along Y in ZX."""

import math

import numpy as np

from workbench.core.arrays import Floats

AXES = ("x", "y", "z")
SEEN_IN = {"x": "yz", "y": "zx", "z": "xy"}
PARALLEL = math.cos(math.radians(2))
"""Directions whose cosine is at least this count as one."""

_THIN = 0.1  # A probed section wanders along its axis by less than this share of its size.


def flat_axis(xyz: Floats) -> str | None:
    """The axis across which the points (n, 3) plainly lie in a plane, if there is one."""
    spreads = np.ptp(xyz, axis=0)
    thinnest = 2 - int(spreads[::-1].argmin())  # Z wins a tie.
    least, middle, most = np.sort(spreads)
    # A line is thin two ways, and only a constant column tells which of them was not measured.
    return AXES[thinnest] if least == 0 or (least < _THIN * middle and middle > _THIN * most) else None


def seen_along(xyz: Floats, axis: str) -> Floats:
    """(n, 2), from (n, 3)."""
    return xyz[:, [AXES.index(each) for each in SEEN_IN[axis]]]


def view_note(axis: str) -> str:
    first, second = (each.upper() for each in SEEN_IN[axis])
    return f"The points are seen along {axis.upper()}: x is the file's {first}, and y its {second}."
