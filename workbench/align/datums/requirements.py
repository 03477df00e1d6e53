"""A requirement is some callouts and the one set of motions that they share. Here a part's are put together."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.align.datums.callouts import Applied, Features, frame_kind, sharing_a_motion
from workbench.align.datums.fit import NOTHING, Fitter, least_squares
from workbench.align.datums.frames import Seating, motion_under
from workbench.align.datums.gauge import Element, elements_of, gauge_zones, loosest, turn_limits
from workbench.align.datums.motion import NO_TURN, Motion, Rigid, State
from workbench.align.datums.zones import Scale, Zones
from workbench.align.fit.budget import Budget
from workbench.align.layout import ordinary
from workbench.align.part import Options, Part, Point, check_pivot
from workbench.align.result import FrameKind, Pose
from workbench.core.arrays import Floats
from workbench.core.checks import check_resolution
from workbench.core.progress import SILENT


@dataclass(frozen=True, eq=False)
class Gauge:
    """The gauge elements of a frame, their hard zones, and the motions that the datums at RMB leave.

    `faults` are the rows on which it does not go. They are `curable` if a size within their limits would do.
    """

    elements: tuple[Element, ...]
    zones: Zones
    motion: Motion
    faults: tuple[int, ...] = ()
    curable: bool = True

    @property
    def gives_play(self) -> bool:
        return bool(self.elements) and not self.faults


@dataclass(frozen=True, eq=False)
class Requirement:
    """`zones` are those of `callouts`. `motion` is what they are fitted within, on the `gauge`.

    `unshifted` is the same with every datum at RMB. A frame whose gauge does not go on is judged so.
    """

    callouts: list[Applied]
    kind: FrameKind
    zones: Zones
    motion: Motion
    unshifted: Motion
    gauge: Gauge
    scale: Scale

    @property
    def composite(self) -> bool:
        return self.callouts[0].composite

    @cached_property
    def fitter(self) -> Fitter:
        # A lower segment's zones shift without the part, so its gauge only limits the turn.
        on_gauge = self.gauge.gives_play and not self.composite
        return Fitter(Zones.joined([self.zones, self.gauge.zones]) if on_gauge else self.zones, self.motion, self.scale)

    @cached_property
    def best_unshifted_pose(self) -> Pose:
        fitter = Fitter(self.zones, self.unshifted, self.scale)
        return self.unshifted.at(fitter.lexicographic_fit(NOTHING, Budget(SILENT))).pose

    @property
    def least_squares_pose(self) -> Pose:
        """With every datum at RMB."""
        return self.unshifted.at(least_squares(self.zones, self.unshifted, self.scale.noise)).pose

    def on_gauge(self, pose: Rigid) -> Rigid:
        """Where the part lies on its gauge when its zones see it at `pose`."""
        if not (self.composite and self.gauge.gives_play):
            return self.gauge.motion.base if self.composite else pose
        motion = self.gauge.motion
        turned = motion.at(State(float(np.angle(pose.turn / motion.base.turn)), np.zeros(len(motion.axes))))
        held = Motion(turned, NO_TURN, motion.axes, np.zeros((1, 3), dtype=complex))
        fitter = Fitter(self.gauge.zones.with_all(hard=False), held, self.scale)
        return held.at(fitter.fit(NOTHING, Budget(SILENT)).state)


class Requirements:
    """All that a part must meet, and what redrilling each row costs: infinity where that is not allowed."""

    def __init__(self, part: Part, options: Options) -> None:
        self.part, self.options = part, options
        self.features = features = Features(part, options)
        layout = features.layout
        check_pivot(options.pivot, layout.names)
        self.rank = np.argsort(sorted(range(len(layout.names)), key=layout.names.__getitem__))
        """Each row's place in the order of the names. Solvers take that order, so that of the rows changes no digit."""
        groups = sharing_a_motion(part, options)
        zones = [self._ordered(features.zones(group)) for group in groups]
        self.scale = scale_of(features, zones)
        self.cost = layout.cost.copy()
        self._seatings: dict[str, Seating] = {}
        self._frames: dict[tuple[str, Rigid, complex], tuple[Motion, Gauge]] = {}
        self.each = [self._requirement(*pair) for pair in zip(groups, zones, strict=True)]
        self.least_new_errors = np.full(len(self.cost), -np.inf)
        """The lowest error that a new hole can have, with no bonus. Minus infinity for a row with no zone."""
        for each in zones:
            np.maximum.at(self.least_new_errors, each.hole, options.guard - each.inradius)
        self.cost[(self.least_new_errors > self.scale.noise) | np.isinf(self.least_new_errors)] = np.inf

    def _ordered(self, zones: Zones) -> Zones:
        return zones.only(np.argsort(self.rank[zones.hole], kind="stable"))

    def names(self, rows: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.features.layout.names[row] for row in sorted(rows))

    def price(self, rows: frozenset[int]) -> float:
        return math.fsum(self.cost[list(rows)].tolist())

    def _requirement(self, callouts: list[Applied], zones: Zones) -> Requirement:
        first = callouts[0]
        kind = frame_kind(self.part, first.datums)
        center = middle_of(zones)
        if kind == "tied":
            unshifted, gauge = self._tied(first.datums, zones, center)
        else:
            # Lock and pivot are the options of the rows' own regions, and of callouts that name no datum at all.
            held = not first.composite and (first.own or not first.datums)
            unshifted = _fixed(center) if kind == "untied" else self._free(zones, center, held)
            gauge = Gauge((), Zones.joined([]), unshifted)
        motion = gauge.motion if gauge.gives_play else unshifted
        if first.composite:
            window = turn_limits(gauge.zones, gauge.motion, self.scale) if gauge.gives_play else unshifted.window
            floating = Motion.free(unshifted.base, center)
            motion, unshifted = replace(floating, window=window), replace(floating, window=unshifted.window)
        return Requirement(callouts, kind, zones, motion, unshifted, gauge, self.scale)

    def _free(self, zones: Zones, center: complex, held: bool) -> Motion:
        options, features = self.options, self.features
        lock, base, holds = options.lock if held else (), Rigid(), list[tuple[complex, complex]]()
        if held and options.pivot is not None:
            row = features.layout.rows[options.pivot]
            self.cost[row] = np.inf
            base = Rigid(1, complex(features.drawn[row] - features.measured[row]))
            holds = [(complex(features.measured[row]), axis) for axis in (1, 1j)]
        holds += [(0j, axis) for name, axis in (("x", 1), ("y", 1j)) if name in lock]

        def from_base(base: Rigid) -> Motion:
            motion = Motion.free(base, center)
            for hold in holds:
                motion = motion.holding(*hold)
            return motion.without_turn() if "rotation" in lock else motion

        motion = from_base(base)
        return from_base(motion.at(least_squares(zones, motion, self.scale.noise)))

    def _tied(self, datums: str, zones: Zones, center: complex) -> tuple[Motion, Gauge]:
        if datums not in self._seatings:
            self._seatings[datums] = Seating(self.features, datums, center, self.scale)
        seated = self._seatings[datums].seated
        base = seated.at(least_squares(zones, seated, self.scale.noise))
        if (key := (datums, base, center)) not in self._frames:  # The segments of a composite callout share theirs.
            self._frames[key] = self._frame(datums, base, center)
        return self._frames[key]

    def _frame(self, datums: str, base: Rigid, center: complex) -> tuple[Motion, Gauge]:
        seating, entries = self._seatings[datums], {datum.name: datum for datum in self.part.datums}
        elements, holding = list[Element](), []
        for seat in seating.seats:
            self.cost[seating.rows(entries[seat.reference.name])] = np.inf
            its = []
            if seat.reference.boundary != "RMB":
                its = elements_of(self.features, datums, seat.reference, self.scale.noise)
            elements += its
            # One feature with no play at all holds as it does at RMB.
            if not its or (len(its) == 1 and its[0].play == 0 and seat is seating.seats[0]):
                holding.append(seat)
        unshifted = motion_under(seating.seats, base, center)
        return unshifted, self._gauge(elements, motion_under(holding, base, center))

    def _gauge(self, elements: list[Element], motion: Motion) -> Gauge:
        zones = gauge_zones(self.features, elements)
        is_seated = not elements or zones.errors_at(motion.at(motion.rest)).max() <= 0
        if is_seated or Fitter(zones, motion, self.scale).gauge_goes_on:
            return Gauge(tuple(elements), zones, motion)
        faults = {element.row for element in elements if element.play < 0}
        if not faults:
            active = Fitter(zones.with_all(hard=False), motion, self.scale).fit(NOTHING, Budget(SILENT)).active
            faults = set(zones.hole[list(active)].tolist())
        # Only a size that is out of limits is put right as a matter of course.
        points = self.part.points
        mended = [
            loose if _out_of_size(points[element.row]) else element
            for element, loose in zip(elements, loosest(elements), strict=True)
        ]
        curable = Fitter(gauge_zones(self.features, mended), motion, self.scale).gauge_goes_on
        return Gauge(tuple(elements), zones, motion, tuple(sorted(faults)), curable)


def _out_of_size(point: Point) -> bool:
    size = point.slot.size("width") if point.slot else point.size
    return size is not None and not size.in_limits and point.rework


def _fixed(center: complex) -> Motion:
    return Motion.free(Rigid(), center).holding(0j, 1).holding(0j, 1j).without_turn()


def middle_of(zones: Zones) -> complex:
    """Of the measured points, leaving out wild ones."""
    return complex(zones.measured[ordinary(zones.measured[:, None].view(float))].mean())


def _median(values: Floats) -> float:
    """`np.median` takes ten times as long on a short array."""
    ordered = np.sort(values)
    return (ordered.item(len(values) // 2) + ordered.item((len(values) - 1) // 2)) / 2


def scale_of(features: Features, zones: list[Zones]) -> Scale:
    noise, measured = features.layout.noise, features.measured[ordinary(features.layout.measured)]
    sizes = np.concatenate([each.inradius + each.bonus / 2 for each in zones])
    if (typical := _median(sizes)) > 0:
        check_resolution(noise, typical)
    rms_radius = float(np.sqrt(np.mean(np.abs(measured - measured.mean()) ** 2)))
    sizes = sizes[sizes > 100 * noise]
    tolerance = max(min(_median(sizes), rms_radius or math.inf) if len(sizes) else 1e-4 * rms_radius, 1e4 * noise)
    return Scale(noise, tolerance, max(rms_radius, tolerance))
