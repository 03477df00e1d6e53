"""What an alignment finds, and what it tells while it searches. Lengths are in the part's unit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from workbench.core.arrays import Floats

Verdict = Literal["conforms", "rework", "scrap", "undecided"]
Stop = Literal["time", "cancelled"]
Position = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Pose:
    """Turns measured points about the measuring origin by `rotation` degrees, then shifts them by `x` and `y`."""

    x: float = 0.0
    y: float = 0.0
    rotation: float = 0.0

    def apply(self, measured: ArrayLike) -> Floats:
        """Positions (n, 2) or (2,) in the measuring frame, taken to the drawing's frame."""
        return np.asarray(measured, dtype=float) @ self._turn() + (self.x, self.y)

    def inverse(self, drawn: ArrayLike) -> Floats:
        """Positions (n, 2) or (2,) in the drawing's frame, taken back to the measuring frame."""
        return (np.asarray(drawn, dtype=float) - (self.x, self.y)) @ self._turn().T

    def _turn(self) -> Floats:
        cos, sin = math.cos(math.radians(self.rotation)), math.sin(math.radians(self.rotation))
        return np.array([[cos, sin], [-sin, cos]])


@dataclass(frozen=True, slots=True)
class Fit:
    """A pose with no rework, its largest error, and the points that it leaves out of tolerance."""

    pose: Pose
    max_error: float
    out: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Alternative:
    """Another set of points that is as cheap to rework, and the largest error that it leaves."""

    rework: tuple[str, ...]
    max_error: float


@dataclass(frozen=True, slots=True)
class PointResult:
    """One point's errors, guard band included, and where it goes.

    measured, redrill_at: from the main origin, in the measuring frame. `redrill_at` is None if the point stays.
    error: at the final pose, and after the move if it is redrilled.
    bonus: what its size adds to its zone's diameter as measured. A redrilled hole's `error` has none.
    used: the share of its tolerance that `error` stands for: 0 at nominal, 1 at the bound.
        Infinite for a point that misses a region of zero size.
    """

    point: str
    measured: Position
    error_as_measured: float
    error_least_squares: float
    error_best_fit: float
    error: float
    redrill_at: Position | None
    bonus: float
    used: float


@dataclass(frozen=True, slots=True)
class Alignment:
    """The verdict on a part. Points are listed in the order of its rows.

    With the verdict "scrap" for position, or "undecided", `rework` is empty and `pose` is the best fit's.

    best_fit_error, best_fit_pose: the lowest largest error with no rework, and the pose that gives it.
    rework, cost: the cheapest set of points to redrill that was found, and the sum of their costs.
    proven_minimal: no cheaper set exists; for "scrap", no allowed set does.
    margin_proven: no set that is as cheap leaves a lower `max_error`.
    lower_bound: every set that saves the part costs at least this. None if it is proven that no set does.
    max_error: the largest error at `pose`, over the points that stay and the redrilled origins.
    alternatives: up to ten other sets that are as cheap, best first.
    conflicts: small sets of points that cannot all stay.
    size_faults: the points, and then the unzoned holes, whose size is out of limits.
    stopped: why the search ended early, or None.
    """

    verdict: Verdict
    out_as_measured: tuple[str, ...]
    best_fit_error: float
    best_fit_pose: Pose
    least_squares: Fit
    rework: tuple[str, ...]
    cost: float
    proven_minimal: bool
    margin_proven: bool
    lower_bound: float | None
    max_error: float
    pose: Pose
    alternatives: tuple[Alternative, ...]
    conflicts: tuple[tuple[str, ...], ...]
    size_faults: tuple[str, ...]
    points: tuple[PointResult, ...]
    stopped: Stop | None = None

    @property
    def redrilled(self) -> dict[str, Position]:
        """The new position of each reworked point, in the measuring frame."""
        return {point.point: point.redrill_at for point in self.points if point.redrill_at is not None}


@dataclass(frozen=True, slots=True)
class Trial:
    """One exact fit with the points `removed`: a node of the search tree. The root is number 0, with no parent.

    active: the points that hold `max_error` where it is. The set saves the part if that is not above zero.
    redrilled: the new position of every removed point, in the measuring frame.
    """

    number: int
    parent: int | None
    removed: tuple[str, ...]
    pose: Pose
    max_error: float
    active: tuple[str, ...]
    redrilled: Mapping[str, Position]


@dataclass(frozen=True, slots=True)
class Bounds:
    """The cheapest rework costs at least `lower`, and at most `upper`, which is None until a set is found.

    fits, cells: the exact fits made and the cells of poses examined so far.
    """

    lower: float
    upper: float | None
    fits: int
    cells: int


Step = Trial | Bounds
