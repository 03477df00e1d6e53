"""The paper's revision: push each critical point out of the box through the nearest face that the others allow."""

from dataclasses import replace

import numpy as np

from workbench.core.arrays import Floats
from workbench.mechanism.synthesis.box import Box, drawing_step, on_step

# Faces go to the next figure past a critical point, of at least this many in an interval. Left exactly on the point,
# as in the paper, they would close in on the answer for ever.
_STEPS = 40


def compatible(one: Floats, other: Floats) -> bool:
    """Whether two moves of the box never pull one parameter both ways."""
    return bool(np.all(one * other >= 0))


def combined(one: Floats, other: Floats) -> Floats:
    """The move that excludes whatever either of two compatible moves excludes."""
    return np.where((one >= 0) & (other >= 0), np.maximum(one, other), np.minimum(one, other))


def _depths(box: Box, point: Floats) -> Floats:
    """How far a point lies inside each low face and each high face, as (2, parameters), in first intervals."""
    return np.where(box.width > 0, np.array([point - box.low, box.high - point]) / box.unit, np.inf)


def _faces(box: Box, point: Floats, generator: np.random.Generator) -> list[tuple[int, int]]:
    """Each face's inward way and parameter, the nearest first.

    A point on the way to a corner is equally near many faces. Taken in a fixed order, one parameter would do all the
    moving, whether it mattered or not.
    """
    depths = _depths(box, point).ravel().round(9)
    order = np.lexsort([generator.random(len(depths)), depths])
    return [(1 if face < len(box) else -1, int(face) % len(box)) for face in order if depths[face] < np.inf]


def _past(value: float, step: float, way: int) -> float:
    return on_step(on_step(value, step, -way) + way * step, step)


def _moved_to(box: Box, point: Floats, way: int, index: int) -> float:
    """The nominal that takes one face just past the point."""
    reach = box.minus[index] if way > 0 else -box.plus[index]
    return _past(point[index] + reach, drawing_step(box.unit[index], _STEPS), way)


def excluding_moves(box: Box, point: Floats, generator: np.random.Generator) -> list[Floats]:
    """The moves along one axis that exclude `point` and that `fixed` and `bounds` allow, the shortest first."""
    moves = []
    for way, index in _faces(box, point, generator):
        nominal = _moved_to(box, point, way, index)
        # A face on the nominal's far side would carry the nominal itself through the point, into what fails.
        if box.least[index] <= nominal <= box.most[index] and (box.nominal[index] - point[index]) * way > 0:
            moves.append(np.where(np.arange(len(box)) == index, nominal - box.nominal, 0.0))
    return moves


def _shrunk(box: Box, point: Floats, generator: np.random.Generator) -> Box:
    """The box with the nearest of its cheapest faces drawn in past `point`, and that nominal centered if it may be."""
    faces = [face for face in _faces(box, point, generator) if np.isfinite(box.cost[face[1]])]
    for way, index in sorted(faces, key=lambda face: box.cost[face[1]]):
        step = drawing_step(box.width[index], _STEPS)
        side = _past((box.nominal[index] - point[index]) * way, step, -1)
        if side <= 0:
            continue
        minus, plus = (side, box.plus[index]) if way > 0 else (box.minus[index], side)
        middle = on_step(box.nominal[index] + (plus - minus) / 2, step)
        half = on_step(min(middle - box.nominal[index] + minus, box.nominal[index] + plus - middle), step, -1)
        if box.minus[index] == box.plus[index] and box.least[index] <= middle <= box.most[index] and half > 0:
            return box.with_interval(index, middle, half, half)
        return box.with_interval(index, box.nominal[index], minus, plus)
    return box


def _moved(box: Box, move: Floats) -> Box:
    nominal = box.nominal.copy()
    for index in np.flatnonzero(move):
        nominal[index] = on_step(nominal[index] + move[index], drawing_step(box.unit[index], _STEPS))
    return replace(box, nominal=nominal)


def revise_greedily(box: Box, critical: Floats, generator: np.random.Generator, may_move: bool = True) -> Box:
    """A box that holds none of the `critical` points, (count, parameters). The deepest are dealt with first."""
    move = np.zeros(len(box))
    deepest_first = sorted(critical, key=lambda point: -_depths(box, point).min().round(9))
    for point in deepest_first:
        if _moved(box, move).holds(point):
            moves = excluding_moves(box, point, generator) if may_move else []
            if (found := next((each for each in moves if compatible(move, each)), None)) is not None:
                move = combined(move, found)
    box = _moved(box, move)
    for point in deepest_first:
        if box.holds(point):
            box = _shrunk(box, point, generator).evened()
    return box
