"""A DMIS feature, from its nominal F() and its actual FA()."""

import math
from typing import NamedTuple

from workbench.core.errors import InputError, quoted
from workbench.files.formats.dmis.statements import Statement
from workbench.files.formats.printed import shape_named
from workbench.inspection import Coordinates, Feature, Vector
from workbench.inspection.features import UNIT_LENGTH, UNKNOWN_PLACE

_ROUND_VALUES = 7  # x, y, z, i, j, k and the diameter
# For each working plane, the axes that a polar radius, angle and height go to.
_POLAR_ORDER = {"XYPLAN": (0, 1, 2), "YZPLAN": (2, 0, 1), "ZXPLAN": (1, 2, 0)}


class _Geometry(NamedTuple):
    place: Coordinates = UNKNOWN_PLACE
    axis: Vector | None = None
    diameter: float | None = None
    length: float | None = None


def feature_of(nominal: Statement | None, actual: Statement | None, plane: str, frame: str) -> Feature:
    either = actual or nominal
    assert either is not None
    shape = shape_named(either.words[0] if either.words else "other")
    drawn, measured = (_geometry(each, shape, plane) for each in (nominal, actual))
    return Feature(
        either.label,
        shape,
        measured.place,
        drawn.place,
        drawn.axis,
        measured.axis,
        diameter=measured.diameter,
        nominal_diameter=drawn.diameter,
        length=measured.length or drawn.length,
        internal=True if "INNER" in either.keywords else False if "OUTER" in either.keywords else None,
        frame=frame,
        line=either.line,
    )


def _geometry(statement: Statement | None, shape: str, plane: str) -> _Geometry:
    if statement is None:
        return _Geometry()
    values, is_round = statement.numbers, shape in ("circle", "cylinder")
    if is_round and len(values) < _ROUND_VALUES:
        raise InputError(f"line {statement.line}: {quoted(statement.label)} lacks its place, direction or diameter.")
    if len(values) < 6 or not (is_round or shape in ("point", "line", "plane")):
        return _Geometry()
    if shape == "line" and "UNBND" not in statement.keywords:
        return _Geometry() if "POL" in statement.keywords else _between(values[:3], values[3:6])
    place = values[:3]
    if "POL" in statement.keywords:
        radius, angle, height = place
        turned = (radius * math.cos(math.radians(angle)), radius * math.sin(math.radians(angle)), height)
        place = [turned[at] for at in _POLAR_ORDER.get(plane, _POLAR_ORDER["XYPLAN"])]
    axis = _direction(values[3:6])
    if axis is None and is_round and statement.prefix == "F":
        axis = _direction(_cosines(values[3:6])) or _normal_of(plane, statement)
    elif axis is None:
        axis = _direction(_cosines(values[3:6]))
    diameter, length = [*values[6:8], None, None][:2] if is_round else (None, None)
    return _Geometry((place[0], place[1], place[2]), axis, diameter, length)


def _between(start: list[float], end: list[float]) -> _Geometry:
    """A bounded line is given by its two ends."""
    x, y, z = ((one + other) / 2 for one, other in zip(start, end, strict=True))
    length = math.dist(start, end) or 1.0
    return _Geometry((x, y, z), _direction([(other - one) / length for one, other in zip(start, end, strict=True)]))


def _cosines(angles: list[float]) -> list[float]:
    """Some writers put the angles to the three axes where i, j and k belong."""
    return [round(math.cos(math.radians(angle)), 12) for angle in angles]


def _normal_of(plane: str, statement: Statement) -> Vector:
    """Angles of an unknown kind give no direction. A circle then lies in the working plane, if all are square."""
    if any(angle % 90 for angle in statement.numbers[3:6]):
        raise InputError(f"line {statement.line}: the direction of {quoted(statement.label)} is not of length 1.")
    x, y, z = (float(at == 2) for at in _POLAR_ORDER.get(plane, _POLAR_ORDER["XYPLAN"]))
    return x, y, z


def _direction(values: list[float]) -> Vector | None:
    size = math.hypot(*values)
    return (values[0] / size, values[1] / size, values[2] / size) if abs(size - 1) <= UNIT_LENGTH else None
