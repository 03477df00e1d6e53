"""Poses and rework sets that are quick to find, for the exact searches to start from."""

import cmath
import math
from dataclasses import replace

import numpy as np

from workbench.align.fit.budget import Budget
from workbench.align.fit.problem import Problem, Rework, State, evaluate
from workbench.align.part import Options, Part
from workbench.core.arrays import Floats
from workbench.core.plane import Plane

_TRIES = 12  # Starting angles, for a part whose two-lobed regions leave its angle open.


def prepare(part: Part, options: Options, growth: tuple[str, float] | None = None) -> Problem:
    """The problem, with a pivot that has two lobes pinned in the one where the rest of the part puts it."""
    problem = Problem(part, options, growth)
    if problem.pivot is not None and problem.lobed.any() and problem.turns:
        free = Problem(part, replace(options, pivot=None))
        problem.fixed_shift = complex(_drawn_near(free, robust_pose(free, least_squares(free)))[problem.pivot])
    return problem


def least_squares(problem: Problem) -> State:
    """The allowed pose with the least summed squares of distances from the nominal positions."""
    evenly = np.ones(problem.count)
    if not problem.lobed.any():
        return _nearest(problem, problem.drawn(problem.offset), evenly)
    centers, reach = problem.discs(0.0)
    sure = reach < problem.rms_radius / 4
    starts = [problem.as_measured()]
    if sure.sum() >= 3:
        starts = [_nearest(problem, centers, sure.astype(float))]
    elif problem.turns:
        trust = 1 / (reach + problem.scale) ** 2
        starts += [_nearest(problem, centers, trust, math.tau * turn / _TRIES) for turn in range(_TRIES)]
    best, least = starts[0], math.inf
    for state in starts:
        drawn = _drawn_near(problem, state)
        for _ in range(8):
            state = _nearest(problem, drawn, evenly)
            drawn, before = _drawn_near(problem, state), drawn
            if np.array_equal(drawn, before):
                break
        misfit = float(np.linalg.norm(evaluate(problem.position, state) - drawn))
        if misfit < least - problem.noise * problem.count:
            best, least = state, misfit
    return best


def _drawn_near(problem: Problem, state: State) -> Plane:
    offsets = evaluate(problem.position, state)
    return problem.drawn(offsets - np.where(problem.origin < 0, 0, offsets[problem.origin]))


def _nearest(problem: Problem, targets: Plane, weights: Floats, angle: float | None = None) -> State:
    """The allowed pose, at `angle` if one is given, that brings the points nearest to `targets`."""
    forms = problem.position[:, :3].copy()
    forms[:, 2] = problem.fixed_shift - targets
    mean = weights @ forms / weights.sum()
    mean = mean.real * (1 in problem.axes) + 1j * mean.imag * (1j in problem.axes)
    forms -= mean
    if angle is None:
        angle = lowest_angle(((forms.conj().T * weights) @ forms).real, problem.noise) if problem.turns else 0.0
    return State(angle, problem.fixed_shift - complex(mean @ (math.cos(angle), math.sin(angle), 1.0)))


def lowest_angle(gram: Floats, noise: float) -> float:
    """Where the quadratic form `gram` (3, 3) of (cos, sin, 1) is least."""
    once, twice = complex(gram[0, 2], -gram[1, 2]) * 2, complex((gram[0, 0] - gram[1, 1]) / 2, -gram[0, 1])
    if abs(once) + abs(twice) <= noise * math.sqrt(gram.trace()) + noise**2:
        return 0.0
    if abs(twice) <= 1e-12 * abs(once):
        return -cmath.phase(-once)
    # With one shift locked there is a second harmonic, and the slope's zeros are those of a quartic.
    angles = np.angle(np.roots([2 * twice, once, 0, -once.conjugate(), -2 * twice.conjugate()]))
    angles = angles[np.argsort(np.abs(angles))]
    heights = (once * np.exp(1j * angles) + twice * np.exp(2j * angles)).real
    return float(angles[np.argmax(heights <= heights.min() + 1e-14 * (abs(once) + abs(twice)))])


def robust_pose(problem: Problem, state: State) -> State:
    """Least squares that heeds a point less the further off it is, so that wild points do not drag the pose."""
    drawn = _drawn_near(problem, state)
    for _ in range(12):
        misses = np.abs(evaluate(problem.position, state) - drawn)
        usual = float(np.partition(misses, len(misses) // 2)[len(misses) // 2]) + problem.noise
        before, state = state, _nearest(problem, drawn, 1 / (1 + (misses / (2 * usual)) ** 4))
        if abs(state.shift - before.shift) + abs(state.angle - before.angle) * problem.rms_radius < usual / 50:
            break
    return state


def repair(problem: Problem, state: State, budget: Budget) -> tuple[Rework, State]:
    """A set that saves the part at this pose, unless it holds a barred point, and the holes of its origins."""
    positions = evaluate(problem.position, state)
    out = problem.errors_at(state) > problem.noise
    holes: dict[int, complex] = {}
    origins = np.flatnonzero(problem.is_origin)
    by_origin = np.argsort(problem.origin, kind="stable")
    ends = np.searchsorted(problem.origin[by_origin], np.column_stack((origins, origins + 1)))
    troubled = set(problem.origin[out].tolist())
    for place in np.argsort(problem.depth[origins], kind="stable").tolist():
        origin = int(origins[place])
        if not (out[origin] or origin in troubled):
            continue
        budget.spend(150)
        family, own = by_origin[ends[place, 0] : ends[place, 1]], origins[place : place + 1]
        anchor = holes.get(int(problem.origin[origin]), complex(problem.anchors(own, state)[0]))
        nominal = anchor + problem.nominal_near(positions[own] - anchor, own)
        # Try the hole at its nominal, where the dependents want it, and half way between.
        wanted = positions[family] - problem.nominal_near(positions[family] - positions[origin], family)
        middle = complex(np.median(wanted.real), np.median(wanted.imag))
        tries = np.concatenate((nominal, [middle], (nominal + middle) / 2, wanted[:20]))
        inside = problem.errors(tries - anchor - problem.zone_center[origin], origin) + problem.options.guard <= 0
        inside[0] = True
        tries = tries[inside]
        offsets = positions[family] - problem.zone_center[family] - tries[:, None]
        lost = problem.errors(offsets, family) - problem.allowance[family] > problem.noise
        costs = np.where(lost, problem.cost[family], 0).sum(axis=1)
        if out[origin] or problem.cost[origin] + costs.min() < problem.cost[family][out[family]].sum():
            holes[origin], out[origin], out[family] = complex(tries[costs.argmin()]), True, lost[costs.argmin()]
    return frozenset(np.flatnonzero(out).tolist()), State(state.angle, state.shift, holes)
