"""What an alignment finds, and what it tells while it searches. Lengths are in the part's unit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from workbench.align.callouts import Callout
from workbench.core.arrays import Floats
from workbench.core.diagnostics import Diagnostic

Verdict = Literal["conforms", "rework", "scrap", "undecided"]
Stop = Literal["time", "cancelled"]
FrameKind = Literal["free", "untied", "tied"]
CauseKind = Literal["scale", "skew", "group", "datum", "entry"]
Mistake = Literal["exchanged", "sign", "axes", "digits"]
Method = Literal["ream", "bore", "plug"]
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
        It is the place of a new hole after a plug. The alignment's `remedies` may have a gentler method.
    error: at the final pose, and after the move if it is redrilled.
    bonus: what its size adds to its zone's diameter as measured. A redrilled hole's `error` has none.
    used: the share of its tolerance that `error` stands for: 0 at nominal, 1 at the bound.
        Infinite for a point that misses a region of zero size.
    redrill_angle: the direction of a slot that is cut anew, in degrees in the measuring frame.

    A point with several callouts has the errors of its worst. One that is only a datum has errors of minus infinity.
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
    redrill_angle: float | None = None


@dataclass(frozen=True, slots=True)
class Remedy:
    """What the shop does to one hole. For a pin, each size goes the other way.

    method: "ream" opens it on its own center, and "bore" opens it and moves it. Both are rework: the part then meets
        its drawing. "plug" fills it and drills a new one, which is a repair.
    x, y, diameter: what to aim at, in the measuring frame. A hole with no position tolerance has no place here, and
        one with no size limits no diameter.
    within, diameter_min, diameter_max: any center within that distance works with any size in that band.
    least_diameter: the first size that works at all, on the very edge. least_bored: the same if the hole is bored.
    bushing_bore: the least bore that takes in both the old hole and the new one, before the bushing's wall.
    oversize: the hole that would clean up the old one on true position.
    """

    point: str
    method: Method
    x: float | None
    y: float | None
    within: float | None
    diameter: float | None = None
    diameter_min: float | None = None
    diameter_max: float | None = None
    least_diameter: float | None = None
    least_bored: float | None = None
    bushing_bore: float | None = None
    oversize: float | None = None


class FeatureResult(NamedTuple):
    """One feature under one callout. `position`, `allowed` and `bonus` are diameters, or widths for a strip.

    allowed: the stated tolerance plus the bonus. Datum shift is never part of it.
    dx, dy: from its true position, in the datum frame. Of an axis or a slot, they are those of the worse end.
    position_unshifted, dx_unshifted, dy_unshifted: the same with every datum at RMB, so with no datum shift.
    """

    point: str
    position: float
    allowed: float
    bonus: float
    dx: float
    dy: float
    position_unshifted: float
    dx_unshifted: float
    dy_unshifted: float


@dataclass(frozen=True, slots=True)
class DatumPlay:
    """A datum feature at MMB or LMB on its gauge element, whose size is `boundary`.

    play: the difference between the two sizes. The gauge does not go on if it is negative, or less than `used`.
    used: twice the distance by which the feature lies off the gauge element, which is (dx, dy).
    """

    datum: str
    point: str
    boundary: float
    play: float
    used: float
    dx: float
    dy: float


@dataclass(frozen=True, slots=True)
class CalloutResult:
    """One callout on the part as it is, before any rework.

    holds: every feature is in its zone, guard band included, and the gauge goes on.
    excess: its largest position less the allowed one, at `pose`, which is best for all the callouts that share it.
    requirement: a number that callouts have in common if they share one motion.
    frame: "tied" to measured features, "untied" if the coordinates are taken to be in it already, or "free".
    pose_unshifted: the best pose with every datum at RMB. pose_after: the pose once the rework is done.
    pattern_offset: if it fails although its pattern is good in itself, how far that lies from its place.
        `x` and `y` are those of the pattern's center.
    callout: what the drawing states. None stands for rows' own regions that are no position tolerances.
    """

    name: str
    datums: str
    holds: bool
    excess: float
    pose: Pose
    features: tuple[FeatureResult, ...]
    requirement: int
    frame: FrameKind
    pose_unshifted: Pose
    pose_after: Pose
    gauge: tuple[DatumPlay, ...]
    pattern_offset: Pose | None
    callout: Callout | None


@dataclass(frozen=True, slots=True)
class Cause:
    """What bad holes have in common. It never changes the verdict. Directions are the drawing's, angles in degrees.

    ppm_by_axis: of a "scale", how much too large the pattern is in x and in y. `ppm` is the greater error of the two.
    angle: of a "skew", how much less than 90° lies between the axes. Of a "group" or "datum", its turn.
    points, shift: the holes of a "group", "datum" or "entry", and how far their center lies from its place.
    datums: the frame that a "datum" pattern is off. It is empty where a lock or a pivot holds the part.
    mistake: of an "entry". Unless two holes are "exchanged", `typed` and `meant` are the hole's x and y.
    rework_without, rework_without_all: how many holes would be left to rework without it, and without any of the
        part's causes. None if no allowed rework was found. Unless they are `proven`, fewer may do.
    displacements: how far it has moved each of the part's points.
    """

    kind: CauseKind
    ppm: float | None = None
    ppm_by_axis: Position | None = None
    angle: float | None = None
    points: tuple[str, ...] = ()
    shift: Position | None = None
    datums: str = ""
    mistake: Mistake | None = None
    typed: Position | None = None
    meant: Position | None = None
    rework_without: int | None = None
    rework_without_all: int | None = None
    proven: bool = False
    displacements: tuple[Position, ...] = field(default=(), repr=False)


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
    callouts: every position callout, if the part has datums, callouts or tilted axes. The poses above are then
        those of the worst requirement, and in a tied frame "as measured" means seated on the datums, by least squares.
    datum_faults: the datum features on which their gauge does not go.
    causes: what the bad holes have in common, best first.
    remedies: the gentlest method for each hole that is in `rework` or out of size.
    without_plug: if `remedies` plug a hole, another way to save the part that plugs none, if there is one.
    no_room: holes that cannot be redrilled, because no place lies in all their zones.

    `verdict`, `failed` and `caveats` are about the whole part. All else is about its own points.
    view_verdict: the verdict on those points alone. groups: the alignment of each of the part's other groups.
    failed: the characteristics that are out by the file's own values.
    caveats: why a pass is not to be relied on, or cannot be given. Each has a `code`, and `str` gives its sentence.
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
    callouts: tuple[CalloutResult, ...] = ()
    datum_faults: tuple[str, ...] = ()
    no_room: tuple[str, ...] = ()
    view_verdict: Verdict | None = None
    groups: tuple["Alignment", ...] = ()
    failed: tuple[str, ...] = ()
    caveats: tuple[Diagnostic, ...] = ()
    causes: tuple[Cause, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    without_plug: tuple[Remedy, ...] = ()

    @property
    def redrilled(self) -> dict[str, Position]:
        """The new position of each reworked point, in the measuring frame."""
        return {point.point: point.redrill_at for point in self.points if point.redrill_at is not None}


@dataclass(frozen=True, slots=True)
class Trial:
    """One exact fit with the points `removed`: a node of the search tree. The root is number 0, with no parent.

    active: the points that hold `max_error` where it is. The set saves the part if that is not above zero.
    redrilled: the new position of every removed point, in the measuring frame.
    poses: that of each requirement, where callouts have motions of their own. `pose` is then the worst one's.
    """

    number: int
    parent: int | None
    removed: tuple[str, ...]
    pose: Pose
    max_error: float
    active: tuple[str, ...]
    redrilled: Mapping[str, Position]
    poses: tuple[Pose, ...] = ()


@dataclass(frozen=True, slots=True)
class Bounds:
    """The cheapest rework costs at least `lower`, and at most `upper`, which is None until a set is found.

    fits, cells: the exact fits made and the cells of poses examined so far.
    causes: those of a large part, which are found before its search begins.
    """

    lower: float
    upper: float | None
    fits: int
    cells: int
    causes: tuple[Cause, ...] = ()


Step = Trial | Bounds
