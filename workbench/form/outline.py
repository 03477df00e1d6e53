"""A drawing's outline, which a profile is judged against."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workbench.core import limits
from workbench.core.arrays import Floats
from workbench.core.checks import check_number
from workbench.core.errors import InputError

MOST_EDGES = 50_000


@dataclass(frozen=True, eq=False, init=False)
class Outline:
    """Paths of lines and arcs, each with the material on its left. A path that ends where it starts is closed.

    A path has a row for each corner: x, y and, if there are arcs, the bulge of the edge that leaves it. As in DXF, a
    bulge is the tangent of a quarter of the angle turned: 0 for a line, and 1 for a half circle to the left.
    `accuracy` is how far the paths may lie from the curves that they stand for.

    >>> plate = Outline([[(0, 0), (80, 0), (80, 50), (0, 50), (0, 0)]])
    """

    paths: tuple[Floats, ...]
    accuracy: float

    def __init__(self, paths: Iterable[ArrayLike], *, accuracy: float = 0.0) -> None:
        if isinstance(paths, str) or not isinstance(paths, Iterable):
            raise InputError("the outline is not a list of paths.")
        checked = tuple(_checked_path(path, number) for number, path in enumerate(paths, 1))
        if not checked:
            raise InputError("the outline has no path.")
        limits.check_count(sum(len(path) - 1 for path in checked), MOST_EDGES, "edges in the outline")
        check_number("accuracy", accuracy, 0)
        vars(self).update(paths=checked, accuracy=float(accuracy))


def is_closed(path: Floats) -> bool:
    return bool((path[0, :2] == path[-1, :2]).all())


def reversed_path(path: Floats) -> Floats:
    """The same curve, with the material on its other side."""
    return np.column_stack([path[::-1, :2], np.append(0.0 - path[-2::-1, 2], 0)])


def _checked_path(path: ArrayLike, number: int) -> Floats:
    """Rows of x, y and bulge, without edges of no length."""
    try:
        corners = np.array(path, dtype=float)
    except (TypeError, ValueError, OverflowError):
        corners = np.empty(0)
    if corners.ndim != 2 or corners.shape[1] not in (2, 3) or not (np.abs(corners) <= limits.MAGNITUDE).all():
        raise InputError(f"path {number} of the outline is not rows of finite x and y, with or without a bulge.")
    if corners.shape[1] == 2:
        corners = np.column_stack([corners, np.zeros(len(corners))])
    moves_on = np.diff(corners[:, :2], axis=0).any(axis=1)
    if not moves_on.any():
        raise InputError(f"path {number} of the outline has no length.")
    kept: Floats = corners[np.append(moves_on, True)]
    kept.flags.writeable = False
    return kept
