"""From a local fit to a statement about every pose.

The multipliers of a local minimum give a floor under the largest error: a sinusoid in the angle, whatever the shifts.
Only two things are not convex, the turn and the inner round bounds. Where they let the floor sink to the level,
the angle's window or a bound's arc is divided, and each piece is fitted again.
"""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Protocol

import numpy as np

from workbench.align.fit.budget import Budget
from workbench.align.fit.minimax import ANY_ANGLE, SHIFTS, Model, Solution, Window, circling, descend, terms_at
from workbench.align.fit.problem import Case, Problem, State, turn_rates
from workbench.align.layout import R
from workbench.align.proof.domain import Domain, enclose
from workbench.core.arrays import Flags, Floats

# The widest margin is proven to this share of a typical tolerance. Whether a set saves the part is proven exactly.
MARGIN_RESOLUTION = 1e-3
MOST_PIECES = 2000
# A finer proof is tried first. It costs little more, except where a fit can slide along round bounds.
FINE_RESOLUTION = 1e-7
FINE_PIECES = 60
_WIDEST_ARC = math.pi / 2


@dataclass(frozen=True)
class Finding:
    """`best` is the lowest fit met. If it is above the level, `blamed` holds the points whose bounds prove that
    every other is too, or is None if the proof was given up."""

    best: Solution
    fits: bool
    blamed: frozenset[int] | None = None


def fit(problem: Problem, case: Case, start: State, budget: Budget) -> Solution:
    window = ANY_ANGLE if problem.turns else (0.0, 0.0)
    return descend(case.model, start.angle, problem.shifts(case, start), budget, window)


def examine(
    problem: Problem,
    case: Case,
    known: Solution,
    domain: Domain,
    level: float,
    budget: Budget,
    pieces: int = MOST_PIECES,
) -> Finding:
    """Find a fit with no error above `level`, or prove that `domain` holds none. `known` is any local fit."""
    if known.value <= level + problem.noise:
        return Finding(known, True)
    if case.least > level + problem.noise:
        return Finding(known, False, frozenset((case.tightest,)))
    turning = ANY_ANGLE if problem.turns else (0.0, 0.0)
    proof = Proof(case.model, problem, *_box(problem, case, domain, level), turning, level, budget)
    finding = proof.run(known, domain.window, pieces)
    if not finding.fits and finding.blamed is None:
        # A reading that is wild enough to defeat the fits is plain from distances alone.
        active = np.unique(case.model.point[known.rows])
        active = active[case.stay[active]]
        if len(active) and enclose(problem, active, 0.0, level, known.angle) is None:
            return Finding(finding.best, False, frozenset(active.tolist()))
    return finding


def margin_step(problem: Problem, value: float, resolution: float = MARGIN_RESOLUTION) -> float:
    """How much lower than `value` an error must be to count as lower."""
    return max(resolution * (problem.scale + max(value, 0.0)), 10 * problem.noise)


def improve(problem: Problem, case: Case, known: Solution, budget: Budget, ceiling: float = math.inf) -> Finding:
    """The lowest fit over all poses, if it is below `ceiling`. `blamed` is None if that is not proven."""
    staying = np.flatnonzero(case.stay)
    resolution, pieces = FINE_RESOLUTION, FINE_PIECES
    while known.value > -math.inf:
        value = min(known.value, ceiling)
        level = value - margin_step(problem, value, resolution)
        domain = enclose(problem, staying, 0.0, level, known.angle) if level >= case.least else None
        if domain is None:
            break
        finding = examine(problem, case, known, domain, level, budget, pieces)
        known = finding.best
        if finding.fits:
            continue
        if finding.blamed is not None or resolution == MARGIN_RESOLUTION:
            return finding
        resolution, pieces = MARGIN_RESOLUTION, MOST_PIECES
    return Finding(known, False, frozenset())


def lowest(problem: Problem, case: Case, start: State, budget: Budget) -> Solution:
    """The lowest fit over all poses. However near to zero it is, it passes if any fit does."""
    best = improve(problem, case, fit(problem, case, start, budget), budget).best
    if best.value > problem.noise and (domain := enclose(problem, np.flatnonzero(case.stay), 0.0, 0.0, best.angle)):
        return examine(problem, case, best, domain, 0.0, budget).best
    return best


@dataclass(frozen=True)
class _Piece:
    """The poses in `window` at which each row in `arcs` has its offset's direction within that arc."""

    window: Window
    arcs: Mapping[int, Window]
    start: Solution


def _box(problem: Problem, case: Case, domain: Domain, level: float) -> tuple[Floats, Floats]:
    """The middle and half the range of each of the case's shifts."""
    middle = [(domain.shift * axis.conjugate()).real for axis in problem.axes]
    half = [(domain.half * axis.conjugate()).real for axis in problem.axes]
    if case.moved:
        centers, reach = problem.discs(level)
        for point in case.moved:
            middle += [centers[point].real, centers[point].imag]
            half += [reach[point]] * 2
    return np.array(middle), np.array(half)


class Bands(Protocol):
    """The regions of a model's points, as a `Layout` has them."""

    @property
    def low(self) -> Floats: ...
    @property
    def high(self) -> Floats: ...
    @property
    def mirror(self) -> Flags: ...


class Proof:
    """That `model` is above `level` at all shifts within `half` of `middle`. A fit may take any angle in `turning`."""

    def __init__(
        self, model: Model, bands: Bands, middle: Floats, half: Floats, turning: Window, level: float, budget: Budget
    ) -> None:
        self.model, self.bands, self.noise = model, bands, model.noise
        self.middle, self.half, self.turning = middle, half, turning
        self.level, self.budget = level, budget
        # Fits up to the whole noise above the level pass. The gap between the two lets the division end.
        self.clear = level + model.noise / 4
        self.blamed: set[int] = set()

    def run(self, best: Solution, window: Window, most: int = MOST_PIECES) -> Finding:
        best = replace(best, angle=_nearest_turn(best.angle, sum(window) / 2))
        first = _Piece(window, {}, best)
        pieces = self._divide(first, best)
        if pieces is None:
            pieces = [first]
        given_up = False
        for _ in range(most):
            if not pieces:
                return Finding(best, False, None if given_up else frozenset(self.blamed))
            piece = pieces.pop()
            model, start = self._relaxed(piece), piece.start
            relaxed = descend(model, start.angle, start.shifts, self.budget, piece.window, self.level, near=start)
            passes = relaxed.value <= self.level + self.noise
            if passes or (relaxed.value < best.value - self.noise and not piece.arcs):
                exact = descend(self.model, relaxed.angle, relaxed.shifts, self.budget, self.turning)
                best = exact if exact.value < best.value else best
                if best.value <= self.level + self.noise:
                    return Finding(best, True)
            smaller = self._tighten(piece, relaxed) if passes else self._divide(piece, relaxed)
            given_up = given_up or smaller is None
            pieces += smaller or []
        return Finding(best, False)

    def _relaxed(self, piece: _Piece) -> Model:
        """The model with a chord in place of each inner bound that has an arc."""
        model = self.model
        if not piece.arcs:
            return model
        normal, bend, bound = model.normal.copy(), model.bend.copy(), model.bound.copy()
        for row, (low, high) in piece.arcs.items():
            radius = -model.bound[row] - self.level
            normal[row], bend[row] = -cmath.rect(1, (low + high) / 2), 0.0
            bound[row] = -self.level - min(radius, radius * math.cos((high - low) / 2))
        return replace(model, normal=normal, bend=bend, bound=bound)

    def _divide(self, piece: _Piece, solution: Solution) -> list[_Piece] | None:
        """What is left of `piece` where the floor of `solution` is not above the level. None if it proves nothing."""
        total = float(solution.weights.sum())
        if not total > 0.5:
            return None
        floor = solution.floor / total
        base = floor[2] + floor[SHIFTS:] @ self.middle - np.abs(floor[SHIFTS:]) @ self.half
        sags: list[tuple[float, int, list[Window]]] = []
        for row, normal, weight in zip(solution.rows.tolist(), solution.normals, solution.weights, strict=True):
            if self.model.bend[row] < 0 and row not in piece.arcs:
                arcs = [] if self._always_broken(row) else self._arcs(row, piece.window)
                if not arcs:
                    self.blamed.add(int(self.model.point[row]))
                    return []
                sags.append((weight / total * self._sag(row, cmath.phase(-normal), arcs), row, arcs))
        need = self.clear - base + sum(sag for sag, _, _ in sags)
        left = _not_above(floor[0], floor[1], need, piece.window)
        spare = floor[0] * math.cos(solution.angle) + floor[1] * math.sin(solution.angle) - need
        sagging = bool(sags) and spare < (solution.value - self.clear) / 4
        if left and sagging:
            _, row, arcs = max(sags)
            return self._cut(piece, solution, row, arcs)
        if left == [piece.window]:
            return None
        self.blamed.update(self.model.point[solution.rows].tolist())
        return [_Piece(window, piece.arcs, solution) for window in left]

    def _tighten(self, piece: _Piece, solution: Solution) -> list[_Piece] | None:
        """The chords let `solution` pass, so divide the arc of the bound that it breaks most."""
        values = self.model.values(solution.terms)
        row = max(piece.arcs, key=lambda row: values[row], default=None)
        if row is None or piece.arcs[row][1] - piece.arcs[row][0] < 1e-9:
            return None
        return self._cut(piece, solution, row, [piece.arcs[row]])

    def _cut(self, piece: _Piece, solution: Solution, row: int, arcs: list[Window]) -> list[_Piece]:
        """A chord is exact at its ends, so an arc is best cut where the solution lies."""
        heading = cmath.phase(self.model.offsets[row] @ solution.terms)
        smaller: list[Window] = []
        for low, high in arcs:
            at, width = _nearest_turn(heading, (low + high) / 2), high - low
            if width > _WIDEST_ARC:
                ends = np.linspace(low, high, math.ceil(width / _WIDEST_ARC) + 1).tolist()
            elif low + width / 50 < at < high - width / 50:
                ends = [low, at, high]
            else:
                ends = [low, (low + high) / 2, high] if row in piece.arcs else [low, high]
            smaller += pairwise(ends)
        self.blamed.add(int(self.model.point[row]))
        return [_Piece(piece.window, {**piece.arcs, row: arc}, solution) for arc in smaller]

    def _always_broken(self, row: int) -> bool:
        """A point's distance from an origin that stays is the same at every pose."""
        offsets = self.model.offsets[row : row + 1]
        too_near = -abs(offsets[0, 0]) - self.model.bound[row] > self.level + self.noise
        return bool(too_near and circling(offsets, self.noise / 4)[0])

    def _growth(self, row: int) -> float:
        """How far the bounds of an inner row's region are moved outward at the level."""
        return float(self.model.bound[row] + self.bands.low[self.model.point[row], R]) + self.level + self.noise

    def _sag(self, row: int, heading: float, arcs: list[Window]) -> float:
        """The most by which an inner bound's error lies below its tangent at `heading`, within `arcs`."""
        apart = max(abs(math.remainder((low + high) / 2 - heading, math.tau)) + (high - low) / 2 for low, high in arcs)
        outer = float(self.bands.high[self.model.point[row], R]) + self._growth(row)
        return max(outer, 0.0) * 2 * math.sin(min(apart, math.pi) / 2) ** 2

    def _arcs(self, row: int, window: Window) -> list[Window]:
        """The directions that the offset of an inner row can have: in a lobe of its region, and in the domain."""
        bands, point, grow = self.bands, self.model.point[row], self._growth(row)
        band = int(bands.mirror[point, 0])
        low, high = bands.low[point, band] - grow, bands.high[point, band] + grow
        inner, outer = max(bands.low[point, R] - grow, 1e-100), max(bands.high[point, R] + grow, 1e-100)
        far = math.acos(min(max(low / (outer if low > 0 else inner), -1), 1))
        near = math.acos(min(max(high / (inner if high > 0 else outer), -1), 1))
        axis = band * math.pi / 2
        arcs = [(axis + near, axis + far), (axis - far, axis - near)]
        form = self.model.offsets[row]
        middle = complex(form @ terms_at(sum(window) / 2, self.middle))
        spread = float(turn_rates(form) * (window[1] - window[0]) / 2 + np.abs(form[SHIFTS:]) @ self.half) + self.noise
        if spread < abs(middle):
            half = math.asin(spread / abs(middle))
            headings = [_nearest_turn(cmath.phase(middle), sum(arc) / 2) for arc in arcs]
            arcs = [(max(arc[0], at - half), min(arc[1], at + half)) for arc, at in zip(arcs, headings, strict=True)]
        return [arc for arc in arcs if arc[0] <= arc[1]]


def _nearest_turn(angle: float, to: float) -> float:
    """`angle`, give or take whole turns, as near as can be `to` another."""
    return angle - math.tau * round((angle - to) / math.tau)


def _not_above(cos: float, sin: float, need: float, window: Window) -> list[Window]:
    """The parts of `window` where `cos * cos(angle) + sin * sin(angle)` does not exceed `need`."""
    height = math.hypot(cos, sin)
    if need < -height:
        return []
    if need >= height:
        return [window]
    half = math.acos(-need / height)
    trough = _nearest_turn(math.atan2(-sin, -cos), sum(window) / 2)
    parts = [
        (max(at - half, window[0]), min(at + half, window[1])) for at in (trough - math.tau, trough, trough + math.tau)
    ]
    return [part for part in parts if part[0] <= part[1]]
