"""What an analysis is asked, and what it finds. Lengths are in the study's unit, and angles in degrees.

A configuration maps each part's name to its value. Arrays over parameters follow `Mechanism.parameters`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from workbench.core.arrays import Flags, Floats, Indexes
from workbench.core.checks import check_flag, check_kind, check_number
from workbench.mechanism.model import Feature, Mechanism

Configuration = Mapping[str, float]
FailureKind = Literal["jam", "limit", "structure"]


@dataclass(frozen=True)
class Options:
    """`values` names the instance to test, where it is not the nominal.

    `zones` adds the contact zones and tests the tolerance box, with the parameters in `values` held.
    """

    values: Mapping[str, float] = field(default_factory=dict)
    zones: bool = False

    def __post_init__(self) -> None:
        check_kind("values", self.values, Mapping, "a mapping of parameters' names to numbers")
        for name, value in self.values.items():
            check_kind("values", name, str, "a parameter's name")
            check_number(name, value)
        check_flag("zones", self.zones)
        object.__setattr__(self, "values", {name: float(value) for name, value in self.values.items()})


@dataclass(frozen=True)
class Step:
    """Progress: `done` of `total` in this stage."""

    stage: Literal["spaces", "motion", "zones", "box", "blame"]
    done: int = 0
    total: int = 0


@dataclass(frozen=True, eq=False)
class Zone:
    """How far a curve can move over the tolerance box, along its normal.

    `low` and `high` (n, 2) bound each of the curve's points, below and above, or to the left and right of an upright
    curve. `low_values` and `high_values` (n, parameters) reach them. `free` marks the parameters that do not move it.
    """

    low: Floats
    high: Floats
    low_values: Floats
    high_values: Floats
    free: Flags


@dataclass(frozen=True, eq=False)
class Curve:
    """Where two features touch. `points` (n, 2) run with free space on their left, and never cross the wrap."""

    features: tuple[Feature, Feature]
    component: int
    reachable: bool
    points: Floats
    zone: Zone | None = None


@dataclass(frozen=True, eq=False)
class Space:
    """A pair's configuration space. `axes` gives each part's lowest and highest value in it.

    The first `components` components bound the free region that holds the start. `overlaps` are polygons (n, 2) where
    the zones of facing curves overlap.
    """

    parts: tuple[str, str]
    axes: tuple[tuple[float, float], tuple[float, float]]
    components: int
    curves: tuple[Curve, ...]
    overlaps: tuple[Floats, ...] = ()


@dataclass(frozen=True, eq=False)
class Motion:
    """A sample for each step: the `drive` value, its `leg` from 1, and each part's value, not wrapped.

    It ends early at a jam, and is empty if the parts do not go together at the start.
    """

    drive: Floats
    leg: Indexes
    values: Mapping[str, Floats]

    def configuration(self, sample: int) -> dict[str, float]:
        return {part: float(values[sample]) for part, values in self.values.items()}


def no_motion(mechanism: Mechanism) -> Motion:
    return Motion(np.empty(0), np.empty(0, dtype=np.intp), {part.name: np.empty(0) for part in mechanism.parts})


class Stop(NamedTuple):
    """One end of the range of part number `part`."""

    part: int
    upper: bool


@dataclass(frozen=True)
class Failure:
    """How the instance with `values` fails, at the drive value `at`, in `configuration`, with `contacts` touching.

    For a limit, `limit` is its index, `bound` the key that is broken, and `excess` how far. `blame` ranks parameters
    by their share in the failure. `count` is the number of tested instances that failed this way.
    """

    kind: FailureKind
    message: str
    at: float | None
    values: Mapping[str, float]
    configuration: Configuration
    contacts: tuple[tuple[Feature, Feature], ...] = ()
    limit: int | None = None
    bound: str = ""
    excess: float = 0.0
    blame: tuple[tuple[str, float], ...] = ()
    count: int = 1
    _stops: tuple[Stop, ...] = field(default=(), repr=False)


def stops_of(failure: Failure) -> tuple[Stop, ...]:
    """The stops that hold a jam, beside its contacts."""
    return failure._stops


@dataclass(frozen=True, eq=False)
class Margin:
    """How far an instance is from one failure, and the `gradient` of that in the parameters.

    For "jam" it is a channel's clearance at a narrow place, as a length, and is never below 0. For "limit" it is the
    slack of `bound` of limit number `limit`, in that bound's unit, and is negative if the limit is broken.
    """

    kind: Literal["jam", "limit"]
    value: float
    gradient: Floats
    limit: int | None = None
    bound: str = ""


@dataclass(frozen=True)
class Reading:
    """What one limit saw: the `lowest` and `highest` value over its passes, or its largest deviation in both."""

    limit: int
    quantity: Literal["value", "deviation", "slope_deviation"]
    lowest: float
    highest: float


@dataclass(frozen=True)
class BoxTest:
    """What was tested in the tolerance box. It is a search for failures, and no proof that there are none.

    `candidates` came from `maximal_points`, and are a sample of their unions unless `every_union`. `tested` also counts
    the corners that the margins pointed to, and seeded ones. `readings` span every tested instance. The
    parameters in `held` were set to one value, and so their tolerances were not tested.
    """

    maximal_points: int
    candidates: int
    every_union: bool
    tested: int
    failed: int
    readings: tuple[Reading, ...] = ()
    held: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Analysis:
    """`motion`, `spaces` and `readings` are those of the instance with `values`. Its own failures come first."""

    mechanism: Mechanism
    values: Mapping[str, float]
    failures: tuple[Failure, ...]
    motion: Motion
    spaces: tuple[Space, ...]
    readings: tuple[Reading, ...] = ()
    box: BoxTest | None = None
    cancelled: bool = False

    @property
    def verdict(self) -> Literal["works", "fails", "cancelled"]:
        return "fails" if self.failures else "cancelled" if self.cancelled else "works"


@dataclass(frozen=True, eq=False)
class Edge:
    """An edge of a part where it now lies in the frame. `points` (n, 2) start at the vertex that it leaves."""

    feature: Feature
    points: Floats
    hole: bool
    layer: int
