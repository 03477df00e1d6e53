"""Minimax fits that are not linear: a cylinder's axis, or a profile's pose. They find the optimum near their start.

Each step solves a linear program within a trust region. Only a working set of points takes part, and the points that
stick out of its zone join it, until none does.
"""

from collections.abc import Callable
from typing import Literal, Protocol, TypeVar

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.form.fits.cloud import some_of

State = TypeVar("State")
Goal = Literal["zone", "centered", "outer", "inner"]
"""What is made least: the spread of the deviations, the largest in size, the greatest, or minus the least."""

PRECISION = 1e-7
"""A fit ends when a step would gain less than this share of its zone."""
_WORKING_SET = 60  # points that join in one round, from each kind of candidate
_MOST_ROUNDS = 60  # Each round leaves about a tenth of the points that stuck out before.
_MOST_STEPS = 80
_TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10, "presolve": False}


class Model(Protocol[State]):
    """Points whose deviations depend on a state. A step of 1 in any unknown moves a point by about 1 at most."""

    count: int
    slack: float
    check_cancel: Callable[[], None]

    def deviations(self, state: State) -> Floats:
        """Of all the points, (n,)."""

    def linearized(self, state: State, rows: Indexes) -> tuple[Floats, Floats]:
        """The deviations (k,) of some points, and their slopes (k, unknowns)."""

    def stepped(self, state: State, step: Floats) -> State: ...


def cost(deviations: Floats, goal: Goal) -> float:
    low, high = float(deviations.min()), float(deviations.max())
    return {"zone": high - low, "centered": max(high, -low), "outer": high, "inner": -low}[goal]


def _bounds(deviations: Floats, goal: Goal) -> tuple[float, float]:
    """The band that these deviations need. Another point inside it costs nothing more."""
    low, high = float(deviations.min()), float(deviations.max())
    reach = max(high, -low)
    return {"zone": (low, high), "centered": (-reach, reach), "outer": (-np.inf, high), "inner": (low, np.inf)}[goal]


def minimax(model: Model[State], state: State, goal: Goal, reach: float) -> tuple[State, Floats]:
    """The best state near `state`, and the deviations there. No step is longer than `reach`."""
    deviations = model.deviations(state)
    best = state, deviations
    spread = max(float(np.ptp(deviations)), cost(deviations, goal) if goal == "centered" else 0)
    noise = max(PRECISION * spread / 100, model.slack / 2)
    rows = np.union1d(some_of(model.count, _WORKING_SET), _outermost(deviations))
    for _ in range(_MOST_ROUNDS):
        start, (state, settled) = state, _descend(model, state, rows, goal, min(spread, reach), reach, noise)
        deviations = deviations if state is start else model.deviations(state)
        if cost(deviations, goal) < cost(best[1], goal):
            best = state, deviations
        low, high = _bounds(settled, goal)
        beyond = np.flatnonzero((deviations < low - noise) | (deviations > high + noise))
        if not len(beyond):
            break
        joining = np.union1d(some_of(len(beyond), _WORKING_SET), _outermost(deviations[beyond]))
        rows = np.union1d(rows, beyond[joining])
    return best


def _outermost(deviations: Floats) -> Indexes:
    """The highest and the lowest point in each of some runs of rows, which mostly are stretches of the feature."""
    if len(deviations) <= 2 * _WORKING_SET:
        return np.arange(len(deviations))
    starts = np.linspace(0, len(deviations), _WORKING_SET // 2, endpoint=False).astype(np.intp)
    runs = zip(starts, np.split(deviations, starts[1:]), strict=True)
    return np.array([start + row for start, run in runs for row in (run.argmin(), run.argmax())])


def _descend(
    model: Model[State], state: State, rows: Indexes, goal: Goal, radius: float, reach: float, noise: float
) -> tuple[State, Floats]:
    deviations, slopes = model.linearized(state, rows)
    for _ in range(_MOST_STEPS):
        model.check_cancel()
        if radius <= noise or not slopes.size:
            break
        step = _linear_step(deviations, slopes, goal, radius)
        promised = cost(deviations, goal) - cost(deviations + slopes @ step, goal)
        if promised <= noise:
            break
        tried = model.stepped(state, step)
        next_deviations, next_slopes = model.linearized(tried, rows)
        gained = cost(deviations, goal) - cost(next_deviations, goal)
        if gained > 0:
            state, deviations, slopes = tried, next_deviations, next_slopes
        if gained < promised / 4:
            radius = float(np.abs(step).max()) / 4
        elif gained > promised * 3 / 4:
            radius = min(max(radius, 4 * float(np.abs(step).max())), reach)
    return state, deviations


def _linear_step(deviations: Floats, slopes: Floats, goal: Goal, radius: float) -> Floats:
    """The step within ±`radius` that is best for the linearized deviations."""
    from scipy.optimize import linprog

    low, high = _bounds(deviations, goal)
    unit = min(radius, float(np.ptp(deviations)) or radius)
    swing = np.abs(slopes).sum(axis=1) * radius
    # The unknowns are the step, then how far the upper bound rises and how far the lower one sinks.
    blocks, room = [], []
    for sign, bound, column in ((1, high, (-1, 0)), (-1, low, (-1, 0) if goal == "centered" else (0, -1))):
        clearance = sign * (bound - deviations)
        near = clearance <= swing + swing.max()
        blocks.append(np.column_stack([sign * slopes[near], np.tile(column, (near.sum(), 1))]))
        room.append(clearance[near] / unit)
    matrix, unknowns = np.concatenate(blocks), slopes.shape[1]
    weights = np.append(np.zeros(unknowns), matrix[:, unknowns:].any(axis=0))
    limits = [*[(-radius / unit, radius / unit)] * unknowns, (None, None), (None, None)]
    found = linprog(weights, matrix, np.concatenate(room), bounds=limits, method="highs-ds", options=_TIGHT)  # type: ignore[call-overload]
    return np.zeros(unknowns) if found.x is None else np.asarray(found.x[:unknowns]) * unit


def least_squares(model: Model[State], state: State, rows: Indexes, *, free_offset: bool) -> tuple[State, float]:
    """Gauss-Newton on some rows. Returns the state and its root mean square, about the mean if the offset is free."""

    def linearized(at: State) -> tuple[float, Floats]:
        model.check_cancel()
        deviations, slopes = model.linearized(at, rows)
        if free_offset:
            deviations, slopes = deviations - deviations.mean(), slopes - slopes.mean(axis=0)
        step = -np.linalg.lstsq(slopes.T @ slopes, slopes.T @ deviations)[0].astype(float)
        return float(np.sqrt(deviations @ deviations / len(rows))), step

    rms, step = linearized(state)
    for _ in range(_MOST_STEPS):
        if np.abs(step).max(initial=0) <= max(PRECISION * rms, model.slack):
            break
        tried = model.stepped(state, step)
        next_rms, next_step = linearized(tried)
        if next_rms < rms:
            state, rms, step = tried, next_rms, next_step
        else:
            step = step / 8
    return state, rms
