"""From datum features to allowed motions. Each datum takes every freedom that it can, and none that an earlier took.

The part is first seated with every datum at RMB. That gives the unshifted pose, and what each datum holds there.
A datum at MMB or LMB then gives up its holds, and gets the hard zones of its gauge instead.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.align.callouts import Datum, DatumReference, Edge
from workbench.align.datums.callouts import Features, in_plane
from workbench.align.datums.edges import fit_edge, outer_chain, rough_direction
from workbench.align.datums.fit import NOTHING, Fitter
from workbench.align.datums.motion import PARALLEL, Motion, Rigid, State
from workbench.align.datums.zones import Scale, Zones
from workbench.align.fit.budget import Budget
from workbench.core.arrays import Indexes
from workbench.core.plane import Plane, cross, dot, vectors
from workbench.core.progress import SILENT

_QUARTER_TURN = math.pi / 2
_SAME_MISFIT = 1e-6  # Relative. Within it, a slot or an edge keeps the sense in which it was given.


@dataclass(frozen=True, eq=False)
class Seat:
    """What one datum holds at RMB: perhaps the `turn`, and measured points, each in one direction on the drawing.

    An edge that takes the last shift has `contacts` instead: any of them may be the one that touches.
    """

    reference: DatumReference
    turn: bool = False
    holds: Sequence[tuple[complex, complex]] = ()
    contacts: Plane = field(default_factory=lambda: np.zeros(0, dtype=complex))


def motion_under(seats: Iterable[Seat], base: Rigid, center: complex) -> Motion:
    """The motions from `base` that leave all that `seats` hold as it is."""
    motion = Motion.free(base, center)
    for seat in seats:
        motion = motion.without_turn() if seat.turn else motion
        if len(seat.contacts) > 1 and motion.turns:
            motion = _rocking(motion, seat.contacts, *seat.holds[0])
            continue
        for point, direction in seat.holds:
            motion = motion.holding(point, direction)
    return motion


def _rocking(motion: Motion, contacts: Plane, touching: complex, outward: complex) -> Motion:
    """The motions that keep an edge against a line, as each of its `contacts` in turn becomes the highest."""
    # The line runs along 1j * outward. Turning the part counterclockwise brings its earlier points out.
    breaks = np.angle(1j * outward / (motion.base.turn * np.diff(contacts)))[::-1]
    carried = []
    for contact in contacts[::-1].tolist():
        rows = motion.holding(contact, outward).carried.copy()
        rows[:, 2] += outward * dot(outward, motion.base.turn * (touching - contact))
        carried.append(rows)
    ends = (min(-_QUARTER_TURN, breaks[0]), max(_QUARTER_TURN, breaks[-1]))
    return Motion(motion.base, ends, (1j * outward,), np.vstack(carried), tuple(breaks.tolist()))


class Seating:
    """A part seated on the datums of one tied frame, all at RMB. `base` is one of the poses that they leave."""

    def __init__(self, features: Features, datums: str, center: complex, scale: Scale) -> None:
        self.features, self.center, self.scale = features, center, scale
        self.base, self.seats = Rigid(), list[Seat]()
        entries = {datum.name: datum for datum in features.part.datums}
        for reference in in_plane(features.part, datums):
            self.seats.append(self._seat(reference, entries[reference.name]))
        self.seated = self.motion

    @property
    def motion(self) -> Motion:
        return motion_under(self.seats, self.base, self.center)

    def rows(self, datum: Datum) -> Indexes:
        return np.array([self.features.layout.rows[name] for name in datum.features], dtype=np.intp)

    def _seat(self, reference: DatumReference, datum: Datum) -> Seat:
        if not self.motion.freedoms:
            return Seat(reference)
        if datum.edge is not None:
            return self._edge(reference, datum.edge)
        rows = self.rows(datum)
        if len(rows) > 1:
            return self._pattern(reference, rows)
        row = int(rows[0])
        measured, drawn = complex(self.features.measured[row]), complex(self.features.drawn[row])
        if self.features.part.points[row].slot:
            return self._slot(reference, rows, measured, drawn)
        return self._hole(reference, measured, drawn)

    def _hole(self, reference: DatumReference, measured: complex, drawn: complex) -> Seat:
        motion = self.motion
        if len(motion.axes) == 2:
            self.base = Rigid(self.base.turn, drawn - self.base.turn * measured)
            return Seat(reference, holds=[(measured, 1), (measured, 1j)])
        if motion.axes:
            return self._slide(reference, measured, drawn, motion.axes[0])
        actual, wanted = self.base.moved(measured) - motion.pivot, drawn - motion.pivot
        if min(abs(actual), abs(wanted)) <= self.scale.noise:  # On the axis of the datum before, it stops no turn.
            return Seat(reference)
        self.base = motion.at(State(cmath.phase(wanted / actual), np.zeros(0)))
        return Seat(reference, holds=[(measured, 1j * wanted / abs(wanted))])

    def _slide(self, reference: DatumReference, measured: complex, drawn: complex, across: complex) -> Seat:
        """Take the last shift, so that `measured` lies on the line through `drawn` that faces `across`."""
        motion = self.motion
        rate = dot(across, motion.axes[0])
        if abs(rate) <= PARALLEL:
            return Seat(reference)
        self.base = motion.at(State(0.0, np.array([dot(across, drawn - self.base.moved(measured)) / rate])))
        return Seat(reference, holds=[(measured, across)])

    def _slot(self, reference: DatumReference, rows: Indexes, measured: complex, drawn: complex) -> Seat:
        motion, features = self.motion, self.features
        actual, basic = (complex(features.slot_directions(rows, basic)[0]) for basic in (False, True))
        if not motion.turns:
            return self._slide(reference, measured, drawn, 1j * basic)
        if not motion.axes:
            arm, wanted = self.base.moved(measured) - motion.pivot, (drawn - motion.pivot) / basic
            slot = features.points(rows)[0].slot
            # Beside the datum before, the slot's center says nothing of the turn. Its direction then does.
            if slot and abs(wanted.real) > slot.half_straight + self.scale.noise and abs(arm) > abs(wanted.imag):
                along = math.copysign(math.sqrt(abs(arm) ** 2 - wanted.imag**2), wanted.real)
                self.base = motion.at(State(cmath.phase(complex(along, wanted.imag) * basic / arm), np.zeros(0)))
                return Seat(reference, holds=[(measured, 1j * basic)])
        return self._line(reference, [(measured, actual), (measured, -actual)], drawn, basic)

    def _edge(self, reference: DatumReference, edge: Edge) -> Seat:
        points, (start, end) = vectors(np.array(edge.points)), vectors(np.array(edge.nominal)).tolist()
        basic = (end - start) / abs(end - start)
        if self.motion.turns:
            along, standard = rough_direction(points), self.features.options.standard
            return self._line(reference, [fit_edge(points, sense * along, standard) for sense in (1, -1)], start, basic)
        outward = -1j * basic
        highest = complex(points[dot(outward, self.base.turn * points).argmax()])
        seat = self._slide(reference, highest, start, outward)
        return replace(seat, contacts=outer_chain(points, basic / self.base.turn)) if seat.holds else seat

    def _line(
        self, reference: DatumReference, senses: list[tuple[complex, complex]], drawn: complex, basic: complex
    ) -> Seat:
        """Take the turn by a measured line, and the shift across it if that is left.

        `senses` has a point and the direction of the line, taken either way. The other features tell which is right.
        """
        motion, poses = self.motion, []
        for point, along in senses:
            turn = basic / along
            if motion.axes:
                poses.append(Rigid(turn, drawn - turn * point))
            else:
                poses.append(motion.at(State(cmath.phase(turn / self.base.turn), np.zeros(0))))
        given, reversed_ = (self._misfit(pose, basic if motion.axes else None) for pose in poses)
        chosen = int(reversed_ < given * (1 - _SAME_MISFIT) - self.scale.tolerance)
        self.base = poses[chosen]
        return Seat(reference, True, [(senses[chosen][0], 1j * basic)] if motion.axes else [])

    def _misfit(self, pose: Rigid, sliding: complex | None) -> float:
        """The summed distances of the features from their nominals, if the part may slide in that direction."""
        misses = pose.turn * self.features.measured + pose.shift - self.features.drawn
        if sliding is not None:
            misses = cross(sliding, misses) + 1j * (dot(sliding, misses) - np.median(dot(sliding, misses)))
        return float(np.abs(misses).sum())

    def _pattern(self, reference: DatumReference, rows: Indexes) -> Seat:
        motion, measured, drawn = self.motion, self.features.measured[rows], self.features.drawn[rows]
        about = drawn[0] if motion.axes else motion.pivot
        takes_turn = motion.turns and float(np.abs(drawn - about).max()) > self.scale.noise
        fitted = motion if takes_turn else motion.without_turn()
        fitter, budget = (
            Fitter(Zones.about(rows, measured, drawn, np.zeros(len(rows))), fitted, self.scale),
            Budget(SILENT),
        )
        fitter.lowest(NOTHING, budget)
        self.base = fitted.at(fitter.lexicographic_fit(NOTHING, budget))
        # The point that the fit puts on the middle of the nominals stands for the pattern.
        middle = complex((drawn.mean() - self.base.shift) / self.base.turn)
        return Seat(reference, takes_turn, [(middle, axis) for axis in motion.axes])
