"""A step places one point, or both ends of a segment, by two dimensions a point. A dependency is one or two steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.errors import InputError, quoted
from workbench.core.plane import Plane
from workbench.core.words import listed
from workbench.scheme.gauges import Gauge
from workbench.scheme.model import Dependency, Dimension, Scheme, gauge_of, positions

# Dimensions that cross at less than this many radians are parallel, but for the digits to which points are typed.
PARALLEL = 1e-6
# Of an open length and direction, the direction is held unless the length fixes the end this many times as firmly.
_FIRMER = 2.0

Origin = tuple[int, int]
"""A dimension's place in the scheme: the index of its dependency, and its own."""


@dataclass(frozen=True)
class Row:
    """A dimension with where it came from. `origin` is None for a length or direction that is held exact."""

    dimension: Dimension
    origin: Origin | None = None


EXACT_LENGTH = Row(Dimension("length", None, 0.0, 0.0))
EXACT_DIRECTION = Row(Dimension("bearing", None, 0.0, 0.0))


@dataclass(frozen=True, eq=False)
class Step:
    """The rows of a dependency of `target`, made linear about the nominal geometry.

    `slopes[row][point]` is a gauge's slope. `moves` is (places, rows): how far each point goes for a unit of each row.
    """

    target: str
    places: tuple[str, ...]
    needs: tuple[str, ...]
    rows: tuple[Row, ...]
    gauges: tuple[Gauge, ...]
    nominals: tuple[float, ...]
    slopes: tuple[dict[str, complex], ...]
    moves: Plane

    @cached_property
    def halves(self) -> Floats:
        return np.array([(r.dimension.plus + r.dimension.minus) / 2 * g.unit for r, g in self._gauged()])

    @cached_property
    def middles(self) -> Floats:
        """How far the middle of each tolerance lies above its nominal."""
        return np.array([(r.dimension.plus - r.dimension.minus) / 2 * g.unit for r, g in self._gauged()])

    @property
    def source(self) -> int | None:
        """The index of the dependency that its dimensions come from. None if all are held exact."""
        return next((row.origin[0] for row in self.rows if row.origin), None)

    @property
    def dependency(self) -> Dependency:
        """This step alone, with what is held exact written out."""
        return Dependency(self.target, tuple(row.dimension for row in self.rows))

    def _gauged(self) -> list[tuple[Row, Gauge]]:
        return list(zip(self.rows, self.gauges, strict=True))


def step_of(scheme: Scheme, target: str, places: tuple[str, ...], rows: Sequence[Row]) -> Step | None:
    """None where `rows` are parallel, or run from a segment that ends at one of `places`."""
    if len(places) == 1 and all(row.dimension.end == places[0] for row in rows):
        target, rows = places[0], [replace(row, dimension=replace(row.dimension, end=None)) for row in rows]
    if _own_reference(scheme, places, rows):
        return None
    gauges = tuple(gauge_of(scheme, target, row.dimension) for row in rows)
    nominals, slopes = zip(*(gauge.read(positions(scheme)) for gauge in gauges), strict=True)
    matrix, firmness = _matrix(places, slopes)
    if firmness < PARALLEL:
        return None
    inverse = np.linalg.inv(matrix)
    needs = tuple(dict.fromkeys(name for gauge in gauges for name in gauge.points if name not in places))
    return Step(target, places, needs, tuple(rows), gauges, nominals, slopes, inverse[0::2] + 1j * inverse[1::2])


def steps_of(scheme: Scheme, index: int, places: tuple[str, ...]) -> list[Step]:
    """The steps by which the dependency at `index` fixes `places`: two where one end can be made before the other."""
    dependency = scheme.dependencies[index]
    target = dependency.target
    rows = [Row(dimension, (index, row)) for row, dimension in enumerate(dependency.dimensions)]
    try:
        if shared := _own_reference(scheme, places, rows):
            raise InputError(f"it places an end of {quoted(shared)}, which it is dimensioned from. That is a cycle.")
        rows += _held(scheme, target, places, rows)
        whole = step_of(scheme, target, places, rows)
        if whole is None:
            raise _parallel(places, rows)
    except InputError as error:
        raise error.within(f"dependency {quoted(target)}", "dependency", index, "dimensions") from None
    for first, second in (places, places[::-1]) if len(places) == 2 else ():
        own = [row for row in rows if row.dimension.end == first and row.dimension.reference != second]
        if len(own) == 2:
            rest = [turned_to(second, row) for row in rows if row not in own]
            parts = step_of(scheme, target, (first,), own), step_of(scheme, target, (second,), rest)
            if parts[0] and parts[1]:
                return [parts[0], parts[1]]
    return [whole]


def locates(scheme: Scheme, target: str, dimension: Dimension) -> bool:
    """False for what shapes a segment wherever it lies: its length, its direction, and one end from the other."""
    return dimension.type != "angle" and dimension.reference not in (None, *scheme.ends(target))


def inverse(row: Row, reference: str, end: str | None = None) -> Row:
    """The same dimension, read the other way: from `reference`, which was its target."""
    old = row.dimension
    minus, plus = (old.plus, old.minus) if old.type in ("dx", "dy", "angle") else (old.minus, old.plus)
    return Row(Dimension(old.type, reference, minus, plus, end), row.origin)


def turned_to(end: str, row: Row) -> Row:
    """A dimension between a segment's own ends, read towards `end`. Any other is left as it is."""
    old = row.dimension
    return inverse(row, old.end, end) if old.end is not None and old.reference == end else row


def _own_reference(scheme: Scheme, places: tuple[str, ...], rows: Sequence[Row]) -> str | None:
    for row in rows:
        reference = row.dimension.reference
        if any(end in places for end in scheme.segments.get(reference or "", ())):
            return reference
    return None


def _matrix(places: tuple[str, ...], slopes: Sequence[dict[str, complex]]) -> tuple[Floats, float]:
    """The rows' slopes for the points placed, and their firmness: 1 where they cross squarely, 0 where parallel."""
    matrix = np.array([[slope.get(name, 0j) for name in places] for slope in slopes], dtype=complex).view(np.float64)
    sizes = np.sqrt((matrix**2).sum(axis=1))
    # A row that hardly feels these points fixes nothing, however it is scaled.
    if any(size <= PARALLEL * max(map(abs, slope.values())) for size, slope in zip(sizes, slopes, strict=True)):
        return matrix, 0.0
    return matrix, abs(float(np.linalg.det(matrix / sizes[:, None])))


def _held(scheme: Scheme, target: str, places: tuple[str, ...], rows: list[Row]) -> list[Row]:
    """What a segment's dimensions leave open."""
    needed = 2 * len(places)
    if len(rows) > needed:
        other = [quoted(end) for end in scheme.ends(target) if end not in places]
        raise InputError(
            f"it has too many dimensions: {len(rows)}, and {needed} fix {listed([quoted(name) for name in places])}."
            + (f" The end {other[0]} is fixed already." if other else "")
        )
    if target not in scheme.segments and len(rows) < 2:
        raise InputError(f"it has too few dimensions: {len(rows)}, and a point needs 2.")
    locating = sum(locates(scheme, target, row.dimension) for row in rows)
    if not rows or (len(places) == 2 and locating < 2):
        hint = " Two must say where it lies, unless something else places one of its ends." * (len(places) == 2)
        raise InputError(f"it has too few dimensions to place {listed([quoted(name) for name in places])}.{hint}")
    if needed - len(rows) != 1:
        return [EXACT_DIRECTION, EXACT_LENGTH][: needed - len(rows)]

    def firmness(held: Row) -> float:
        gauges = [gauge_of(scheme, target, row.dimension) for row in (*rows, held)]
        return _matrix(places, [gauge.read(positions(scheme))[1] for gauge in gauges])[1]

    return [EXACT_LENGTH if firmness(EXACT_LENGTH) > _FIRMER * firmness(EXACT_DIRECTION) else EXACT_DIRECTION]


def _parallel(places: tuple[str, ...], rows: Sequence[Row]) -> InputError:
    given = [row.dimension for row in rows if row.origin is not None]
    names = [each.type + (f" from {quoted(each.reference)}" if each.reference else "") for each in given]
    return InputError(
        f"its dimensions are parallel: {listed(names)} {'leave' if len(names) > 1 else 'leaves'} "
        f"{listed([quoted(name) for name in places])} free to move. Choose dimensions that cross."
    )
