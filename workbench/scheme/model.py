"""A dimensioning scheme as the engine takes it. Lengths are in one unit, and angles in degrees."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NoReturn

from workbench.core.checks import check_flag, check_kind, items_of, keep_plain, plain
from workbench.core.plane import cross
from workbench.scheme.measurements import Measurement
from workbench.scheme.process import USUAL_PROCESS, Distribution, Process, as_row

Type = Literal["dx", "dy", "distance", "bearing", "across", "along", "angle", "length"]
Model = Literal["lpgum", "cascade"]
Side = Literal["left", "right"]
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


@dataclass(frozen=True)
class Parameter:
    """A named dimension. It varies once, however many stacks and dimensions use it. Limits are as in a `Dimension`."""

    nominal: float
    minus: float
    plus: float
    process: Process = USUAL_PROCESS

    def __post_init__(self) -> None:
        keep_plain(self, "nominal", "minus", "plus")


@dataclass(frozen=True)
class Link:
    """The parameter `name`, times `factor`: -1 takes it away, and 0.5 makes a radius of a diameter."""

    name: str
    factor: float = 1.0

    def __post_init__(self) -> None:
        keep_plain(self, "factor")


@dataclass(frozen=True)
class Stack:
    """Limits on the sum of `links`. None is no limit."""

    name: str
    links: tuple[Link, ...]
    least: float | None
    most: float | None
    method: Method = "worst-case"

    def __post_init__(self) -> None:
        object.__setattr__(self, "links", items_of("links", self.links, Link, "a Link"))
        keep_plain(self, "least", "most")


@dataclass(frozen=True)
class Dimension:
    """One dimension from the feature `reference`, or None for a segment's own length or bearing.

    Its nominal value follows from the geometry, and it may lie `minus` below and `plus` above that. One of the two is
    negative only where both limits lie on one side of the nominal, as those of a shaft's fit do.
    On a segment, `end` names the end that it places.
    One that `follows` parameters has no tolerance of its own: its deviation is the sum of theirs.
    """

    type: Type
    reference: str | None
    minus: float
    plus: float
    end: str | None = None
    follows: tuple[Link, ...] = ()
    process: Process = USUAL_PROCESS

    def __post_init__(self) -> None:
        keep_plain(self, "minus", "plus")
        if type(self.follows) is not tuple or self.follows:
            object.__setattr__(self, "follows", items_of("follows", self.follows, Link, "a Link"))

    @property
    def angular(self) -> bool:
        return self.type in ("bearing", "angle")


@dataclass(frozen=True)
class Position:
    """A round tolerance zone about a true position. `bonus` is the most that MMC or LMC can add to its `diameter`."""

    diameter: float
    bonus: float = 0.0
    process: Process = USUAL_PROCESS

    def __post_init__(self) -> None:
        keep_plain(self, "diameter", "bonus")


@dataclass(frozen=True)
class Dependency:
    """The dimensions that fix `target`. A `spare` one is not in force, but the optimizer may choose it.

    A point may also lie anywhere in a `position` zone about the place that they give it, which makes them basic
    dimensions if they are exact. And it may float, as a bolt does in its hole, in a `clearance` of that diameter.
    """

    target: str
    dimensions: tuple[Dimension, ...]
    spare: bool = False
    position: Position | None = None
    clearance: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimensions", items_of("dimensions", self.dimensions, Dimension, "a Dimension"))
        check_flag("spare", self.spare)
        keep_plain(self, "clearance")


@dataclass(frozen=True)
class Requirement:
    """Limits on what a dimension of this `type` from `reference` to `target` would read. None is no limit.

    `side` gives `across` a sign: it is positive on that side of the line, looking from its first end to its second.
    """

    name: str
    reference: str
    target: str
    least: float | None
    most: float | None
    type: Type = "distance"
    end: str | None = None
    method: Method = "worst-case"
    side: Side | None = None

    def __post_init__(self) -> None:
        keep_plain(self, "least", "most")


@dataclass(frozen=True)
class Scheme:
    """`roots` are exact. `weights` default to 1 for a point and 0 for a segment. What is given is copied.

    A scheme of `stacks` alone needs no points.
    """

    points: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    segments: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    roots: tuple[str, ...] = ()
    dependencies: tuple[Dependency, ...] = ()
    weights: Mapping[str, float] = field(default_factory=dict)
    requirements: tuple[Requirement, ...] = ()
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    stacks: tuple[Stack, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update(
            points=_fixed("points", self.points, as_row),
            segments=_fixed("segments", self.segments, as_row),
            roots=items_of("roots", [self.roots] if isinstance(self.roots, str) else self.roots, str, "a name as text"),
            dependencies=items_of("dependencies", self.dependencies, Dependency, "a Dependency"),
            weights=_fixed("weights", self.weights, plain),
            requirements=items_of("requirements", self.requirements, Requirement, "a Requirement"),
            parameters=_fixed("parameters", self.parameters, plain),
            stacks=items_of("stacks", self.stacks, Stack, "a Stack"),
        )

    def ends(self, feature: str) -> tuple[str, ...]:
        """The points that make up a feature: a segment's two, or the point itself."""
        return tuple(self.segments.get(feature, (feature,)))

    def weight(self, feature: str) -> float:
        return self.weights.get(feature, 0.0 if feature in self.segments else 1.0)

    def nominal(self, target: str, dimension: Dimension) -> float:
        """What `dimension` reads on the nominal geometry."""
        measurement = measurement_of(self, target, dimension)
        return float(measurement.read(self._at)[0]) / measurement.unit

    @cached_property
    def _at(self) -> dict[str, complex]:
        return {name: complex(*xy) for name, xy in self.points.items()}


@dataclass(frozen=True)
class Options:
    """`samples` is the number of exact parts to build: None suits it to the scheme's size, and 0 builds none.

    `distribution` is that of each dimension whose `Process` names none.
    `relative_to` names a feature from which to see every other. `keep_roots` binds the optimizer.
    In allocation, a tolerance h costs its `cost` over h to the power `cost_power`.
    """

    model: Model = "lpgum"
    samples: int | None = None
    seed: int = 0
    distribution: Distribution = "normal"
    relative_to: str | None = None
    keep_roots: bool = False
    cost_power: float = 1.0


@dataclass(frozen=True)
class Stage:
    """Progress: `done` is the share of this stage that is over, and `cost` the least found so far."""

    name: Literal["sampling", "roots", "proof", "allocation"]
    done: float
    cost: float | None = None


def dimension_of(requirement: Requirement) -> Dimension:
    """The dimension whose reading it limits."""
    reference = None if requirement.reference == requirement.target else requirement.reference
    return Dimension(requirement.type, reference, 0, 0, requirement.end)


def dimension_name(target: str, dimension: Dimension) -> str:
    source = f" from {dimension.reference}" if dimension.reference else ""
    return f"{dimension.end or target} {dimension.type}{source}"


def followed_limits(scheme: Scheme, dimension: Dimension) -> tuple[float, float]:
    """The `minus` and `plus` that the parameters which it follows give a dimension."""
    half = middle = 0.0
    for link in dimension.follows:
        parameter = scheme.parameters[link.name]
        half += abs(link.factor) * (parameter.plus + parameter.minus) / 2
        middle += link.factor * (parameter.plus - parameter.minus) / 2
    return half - middle, half + middle


def measurement_for(scheme: Scheme, requirement: Requirement) -> Measurement:
    measurement = measurement_of(scheme, requirement.target, dimension_of(requirement))
    return replace(measurement, side=1 if requirement.side == "left" else -1) if requirement.side else measurement


def positions(scheme: Scheme) -> Mapping[str, complex]:
    return scheme._at


def measurement_of(scheme: Scheme, target: str, dimension: Dimension) -> Measurement:
    own = scheme.ends(dimension.end or target)
    if dimension.reference is None or dimension.type == "length":
        return Measurement("bearing" if dimension.type == "bearing" else "distance", own)
    reference = scheme.ends(dimension.reference)
    # A segment from a point reads the same as that point from the segment.
    points = own + reference if len(own) > len(reference) else reference + own
    if dimension.type != "across":
        return Measurement(dimension.type, points)
    first, second, point = (scheme._at[name] for name in points)
    run, offset = second - first, point - first
    return Measurement("across", points, -1 if cross(run, offset) < -ROUNDING * abs(run) * abs(offset) else 1)
