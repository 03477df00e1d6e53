"""A dimensioning scheme as the engine takes it. Lengths are in one unit, and angles in degrees."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NoReturn

import numpy as np

from workbench.core.checks import check_flag, check_kind, items_of, keep_plain, plain
from workbench.core.plane import cross
from workbench.scheme.gauges import Gauge

Type = Literal["dx", "dy", "distance", "bearing", "across", "along", "angle", "length"]
Model = Literal["lpgum", "cascade"]
Distribution = Literal["normal", "uniform"]
Method = Literal["worst-case", "rss"]

# Two lengths that differ by less than this share of their size differ by rounding alone.
ROUNDING = 1e-9


class _Fixed(dict[str, Any]):
    """A table that cannot change under what was worked out from it. Unlike a `MappingProxyType`, it can be pickled."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a Scheme is frozen. Make a changed one with dataclasses.replace.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        return _Fixed, (dict(self),)


def _fixed(key: str, table: Mapping[str, Any], tidy: Callable[[Any], Any]) -> _Fixed:
    if isinstance(table, _Fixed):
        return table
    check_kind(key, table, Mapping, "a dict by name")
    items_of(key, table, str, "a name as text")
    return _Fixed({name: tidy(value) for name, value in table.items()})


def _row(values: Any) -> Any:
    """A list or an array as a tuple. What is neither is left for `checks` to name."""
    is_row = isinstance(values, tuple | list) or (isinstance(values, np.ndarray) and values.ndim)
    return tuple(map(plain, values)) if is_row else values


@dataclass(frozen=True)
class Dimension:
    """One dimension from the feature `reference`, or None for a segment's own length or bearing.

    Its nominal value follows from the geometry, and it may lie `minus` below and `plus` above that.
    On a segment, `end` names the end that it places.
    """

    type: Type
    reference: str | None
    minus: float
    plus: float
    end: str | None = None

    def __post_init__(self) -> None:
        keep_plain(self, "minus", "plus")

    @property
    def angular(self) -> bool:
        return self.type in ("bearing", "angle")


@dataclass(frozen=True)
class Dependency:
    """The dimensions that fix `target`. A `spare` one is not in force, but the optimizer may choose it."""

    target: str
    dimensions: tuple[Dimension, ...]
    spare: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimensions", items_of("dimensions", self.dimensions, Dimension, "a Dimension"))
        check_flag("spare", self.spare)


@dataclass(frozen=True)
class Requirement:
    """Limits on what a dimension of this `type` from `reference` to `target` would read. None is no limit."""

    name: str
    reference: str
    target: str
    least: float | None
    most: float | None
    type: Type = "distance"
    end: str | None = None
    method: Method = "worst-case"

    def __post_init__(self) -> None:
        keep_plain(self, "least", "most")


@dataclass(frozen=True)
class Scheme:
    """`roots` are exact. `weights` default to 1 for a point and 0 for a segment. What is given is copied."""

    points: Mapping[str, tuple[float, float]]
    segments: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    roots: tuple[str, ...] = ()
    dependencies: tuple[Dependency, ...] = ()
    weights: Mapping[str, float] = field(default_factory=dict)
    requirements: tuple[Requirement, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update(
            points=_fixed("points", self.points, _row),
            segments=_fixed("segments", self.segments, _row),
            roots=items_of("roots", [self.roots] if isinstance(self.roots, str) else self.roots, str, "a name as text"),
            dependencies=items_of("dependencies", self.dependencies, Dependency, "a Dependency"),
            weights=_fixed("weights", self.weights, plain),
            requirements=items_of("requirements", self.requirements, Requirement, "a Requirement"),
        )

    def ends(self, feature: str) -> tuple[str, ...]:
        """The points that make up a feature: a segment's two, or the point itself."""
        return tuple(self.segments.get(feature, (feature,)))

    def weight(self, feature: str) -> float:
        return self.weights.get(feature, 0.0 if feature in self.segments else 1.0)

    def nominal(self, target: str, dimension: Dimension) -> float:
        """What `dimension` reads on the nominal geometry."""
        gauge = gauge_of(self, target, dimension)
        return float(gauge.read(self._at)[0]) / gauge.unit

    @cached_property
    def _at(self) -> dict[str, complex]:
        return {name: complex(*xy) for name, xy in self.points.items()}


@dataclass(frozen=True)
class Options:
    """`samples` is the number of exact parts to build: None suits it to the scheme's size, and 0 builds none.

    `distribution` is each dimension's, for RSS and the reject rate: a normal one has its limits at 3 sigma.
    `relative_to` names a feature from which to see every other. `keep_roots` binds the optimizer.
    """

    model: Model = "lpgum"
    samples: int | None = None
    seed: int = 0
    distribution: Distribution = "normal"
    relative_to: str | None = None
    keep_roots: bool = False


@dataclass(frozen=True)
class Stage:
    """Progress: `done` is the share of this stage that is over, and `cost` the least found so far."""

    name: Literal["sampling", "roots", "proof"]
    done: float
    cost: float | None = None


def dimension_of(requirement: Requirement) -> Dimension:
    """The dimension whose reading it limits."""
    reference = None if requirement.reference == requirement.target else requirement.reference
    return Dimension(requirement.type, reference, 0, 0, requirement.end)


def positions(scheme: Scheme) -> Mapping[str, complex]:
    return scheme._at


def gauge_of(scheme: Scheme, target: str, dimension: Dimension) -> Gauge:
    own = scheme.ends(dimension.end or target)
    if dimension.reference is None or dimension.type == "length":
        return Gauge("bearing" if dimension.type == "bearing" else "distance", own)
    reference = scheme.ends(dimension.reference)
    # A segment from a point reads the same as that point from the segment.
    points = own + reference if len(own) > len(reference) else reference + own
    if dimension.type != "across":
        return Gauge(dimension.type, points)
    first, second, point = (scheme._at[name] for name in points)
    run, offset = second - first, point - first
    return Gauge("across", points, -1 if cross(run, offset) < -ROUNDING * abs(run) * abs(offset) else 1)
