"""Where the redrilled holes go at given poses. Each must lie in all its zones."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.align.datums.fit import Fitter
from workbench.align.datums.motion import NO_TURN, Rigid, State
from workbench.align.datums.requirements import Requirements
from workbench.align.datums.zones import NewHoles, Zones
from workbench.align.fit.budget import Budget
from workbench.align.fit.minimax import descend
from workbench.align.fit.problem import Rework
from workbench.align.layout import summed_along_chains
from workbench.core.arrays import Flags, Floats, Indexes, flags_at, run_starts
from workbench.core.plane import Plane


@dataclass(frozen=True, eq=False)
class Arrangement:
    """A state for each requirement, and the new holes.

    `errors` has each row's largest error. `error` is the largest of those that count: of the holes that stay, and of
    the new holes that are origins or have zones in several requirements. It is infinite if a gauge is broken.
    """

    states: tuple[State, ...]
    holes: NewHoles
    errors: Floats
    error: float
    counted: Flags
    joint: bool = False  # The poses were fitted together, so the margin is not proven the widest.


class Placing:
    """The holes of `rework` made anew, under the requirements that `fitters` stand for."""

    def __init__(self, needs: Requirements, fitters: Sequence[Fitter], rework: Rework, budget: Budget) -> None:
        self.needs, self.fitters, self.rework, self.budget = needs, fitters, rework, budget
        self.scale, self.noise = needs.scale, needs.scale.noise
        self.moved = np.zeros(len(needs.cost), dtype=bool)
        self.moved[list(rework)] = True
        origins = {row for fitter in fitters for row in fitter.zones.origin[fitter.zones.origin >= 0].tolist()}
        self.unknown = sorted(origins & rework, key=needs.rank.__getitem__)
        """The new holes that are unknowns of the joint fit."""
        shared = np.zeros(len(needs.cost), dtype=np.intp)
        for fitter in fitters:
            shared[fitter.zones.hole] += 1
        self.counted = ~self.moved | (shared > 1)
        self.counted[self.unknown] = True

    def placed(self, states: Sequence[State]) -> Arrangement:
        """With each new hole at its best place for `states`."""
        features, rows = self.needs.features, np.flatnonzero(self.moved)
        directions = np.ones(len(self.moved), dtype=complex)
        directions[rows] = features.slot_directions(rows)
        return self._placed(tuple(states), NewHoles(self.moved, features.measured, directions), rows)

    def _placed(self, states: tuple[State, ...], holes: NewHoles, rows: Indexes, joint: bool = False) -> Arrangement:
        """With each of `rows` at its best place, origins before the holes that hang from them."""
        poses = [fitter.motion.at(state) for fitter, state in zip(self.fitters, states, strict=True)]
        origin = self.needs.features.layout.origin
        depths = summed_along_chains(origin, np.ones(len(origin)))[rows]
        for depth in sorted(set(depths.tolist())):
            holes = self._place(poses, holes, rows[depths == depth])
        return self._judged(states, holes, joint)

    def _judged(self, states: tuple[State, ...], holes: NewHoles, joint: bool) -> Arrangement:
        errors, broken = np.full(len(self.moved), -np.inf), False
        for fitter, state in zip(self.fitters, states, strict=True):
            zones = fitter.zones.redrilled(holes)
            found = zones.errors_at(fitter.motion.at(state))
            np.maximum.at(errors, zones.hole[~zones.hard], found[~zones.hard])
            within = fitter.motion.window[0] <= state.angle <= fitter.motion.window[1]
            broken = broken or not within or found[zones.hard].max(initial=0.0) > self.noise
        return Arrangement(
            states,
            holes,
            errors,
            math.inf if broken else largest(errors, self.counted, self.noise),
            self.counted,
            joint,
        )

    def _place(self, poses: list[Rigid], holes: NewHoles, rows: Indexes) -> NewHoles:
        zones = _as_measured(self.fitters, poses, holes, rows)
        centers, directions = holes.centers.copy(), holes.directions.copy()
        # The middle of a hole's tightest zone is its best place, unless another zone is worse there.
        old = (self.needs.features.measured[zones.hole] - zones.zone_center) * zones.facing.conj()
        tightest = _first_of_each(zones.hole, zones.inradius)
        centers[zones.hole[tightest]] = (zones.zone_center + zones.facing * zones.nominal_near(old))[tightest]
        self._aim_slots(zones, poses, rows, directions)
        holes = NewHoles(self.moved, centers, directions)
        errors = zones.redrilled(holes).errors_at(Rigid())
        worst = _first_of_each(zones.hole, -errors)
        lacking = errors[worst] > zones.least_errors[tightest] + self.noise
        tightest, worst = tightest[lacking], worst[lacking]
        # Between two circles, it is where their errors are equal.
        away = zones.zone_center[worst] - zones.zone_center[tightest]
        step = (errors[worst] - zones.least_errors[tightest]) / 2
        centers[zones.hole[worst]] += step * np.exp(1j * np.angle(away))
        found = np.full(len(self.moved), -np.inf)
        np.maximum.at(found, zones.hole, zones.redrilled(holes).errors_at(Rigid()))
        circles = zones.is_round
        solved = circles[worst] & circles[tightest] & (found[zones.hole[worst]] <= errors[worst] - step + self.noise)
        for row in zones.hole[worst[~solved]].tolist():
            own = zones.only(zones.hole == row).redrilled(holes)
            columns = hole_columns(own, row, 1, directions[row])
            forms = np.column_stack((np.zeros((len(own), 2), dtype=complex), own.offsets_at(Rigid()), columns))
            moves = descend(own.model(forms, self.scale), 0.0, np.zeros(3), self.budget, NO_TURN).shifts
            centers[row], directions[row] = moved_hole(centers[row], directions[row], moves, own)
        return holes

    def _aim_slots(self, zones: Zones, poses: list[Rigid], rows: Indexes, directions: Plane) -> None:
        """A new slot lies along its tightest width zone, or else at its basic angle in the first of its frames."""
        features = self.needs.features
        for row in [row for row in rows.tolist() if features.part.points[row].slot]:
            ends = np.flatnonzero((zones.hole == row) & (zones.end != 0))
            if len(ends):
                directions[row] = -1j * zones.facing[ends[zones.inradius[ends].argmin()]]
            else:
                pose = next(pose for fitter, pose in zip(self.fitters, poses, strict=True) if row in fitter.holes)
                directions[row] = features.slot_directions(np.array([row]), basic=True)[0] / pose.turn


def largest(errors: Floats, counted: Flags, noise: float) -> float:
    """The largest of the `counted` errors. It is that of all if one of the others fails, or if none counts."""
    error = float(errors[counted].max(initial=-np.inf))
    return float(errors.max()) if error == -np.inf or errors.max() > noise else error


def _as_measured(fitters: Sequence[Fitter], poses: list[Rigid], holes: NewHoles, rows: Indexes) -> Zones:
    """The zones of the new holes `rows` in all requirements, each taken back to the measuring frame by its pose."""
    several, is_new = [], flags_at(len(holes.moved), rows)
    for fitter, pose in zip(fitters, poses, strict=True):
        zones = fitter.zones.only(is_new[fitter.zones.hole]).redrilled(holes)
        several.append(zones.taken_back(zones.centers_at(pose), pose))
    return Zones.joined(several)


def _first_of_each(holes: Indexes, keys: Floats) -> Indexes:
    """For each hole, in the order of the rows, the entry with the lowest key."""
    order = np.lexsort((keys, holes))
    return order[run_starts(holes[order])]


def hole_columns(zones: Zones, row: int, turn: complex, direction: complex) -> Plane:
    """(m, 3): how the offsets change as the new hole in `row` moves in x and y, and as a slot's end moves across."""
    own = zones.hole == row
    rates = turn * zones.facing.conj() * (own.astype(float) - (zones.origin == row))
    ends = zones.end * own / (np.abs(zones.end[own]).max(initial=0.0) or 1.0)
    return np.column_stack((rates, 1j * rates, 1j * direction * ends * rates))


def moved_hole(center: complex, direction: complex, moves: Floats, own: Zones) -> tuple[complex, complex]:
    half = float(np.abs(own.end).max(initial=0.0))
    return center + complex(moves[0], moves[1]), direction * cmath.rect(1, math.atan2(moves[2], half) if half else 0.0)
