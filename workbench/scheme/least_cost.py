"""The least cost of tolerances under stack-up limits: a convex problem, solved by Newton's method with log barriers.

The method is that of Boyd and Vandenberghe, "Convex Optimization", chapter 11.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from workbench.core.arrays import Flags, Floats
from workbench.core.progress import Progress, check_cancel
from workbench.scheme.model import Stage

_ACCURACY = 1e-7  # of the cost
_SHARPENING = 30  # The barriers weigh this many times less in each round.
_ROUNDS, _NEWTON_STEPS, _HALVINGS = 12, 60, 50  # Each is several times what is needed.
_REFINEMENTS = 3
_CENTERED = 1e-6  # the gain that Newton's step promises, below which a round is over
# Of a tolerance. The barriers need room to stand in, also where only the very bounds will do.
_BOUND_PLAY = 1e-8

Objective = Callable[[Floats], tuple[float, Floats, Floats]]
"""Its value, its slopes, and its second derivatives, of which only the diagonal is not zero."""


@dataclass(frozen=True, eq=False)
class Limits:
    """One limit a row, on the tolerances x: `linear @ x + sqrt(squares @ x² + steady) <= room`."""

    linear: Floats
    squares: Floats
    steady: Floats
    room: Floats

    def spare(self, x: Floats) -> Floats:
        spare: Floats = self.room - self.linear @ x - np.sqrt(self.squares @ x**2 + self.steady)
        return spare

    def only(self, rows: Flags) -> "Limits":
        return Limits(self.linear[rows], self.squares[rows], self.steady[rows], self.room[rows])

    def holding(self, free: Flags, x: Floats) -> "Limits":
        """The limits on the `free` tolerances, with the others held at `x`."""
        held = np.where(free, 0, x)
        steady, room = self.steady + self.squares @ held**2, self.room - self.linear @ held
        return Limits(self.linear[:, free], self.squares[:, free], steady, room)

    @property
    def felt(self) -> Flags:
        """(rows, tolerances): which tolerances each limit depends on."""
        felt: Flags = (self.linear != 0) | (self.squares > 0)
        return felt

    @property
    def limited(self) -> Flags:
        """Which tolerances any limit depends on."""
        limited: Flags = self.felt.sum(axis=0) > 0
        return limited


@dataclass(frozen=True, eq=False)
class Problem:
    """Tolerances lie from `lower` to `upper`, and each costs `costs / (x - gratis) ** power`.

    `gratis` is the part of a tolerance that costs nothing, as a bonus does.
    """

    limits: Limits
    lower: Floats
    upper: Floats
    costs: Floats
    gratis: Floats
    power: float

    def cost(self, x: Floats) -> float:
        return float((self.costs / (x - self.gratis) ** self.power).sum())


def least_cost(problem: Problem, progress: Progress[Stage]) -> Floats | None:
    """The cheapest tolerances, or None if none within the bounds meet the limits."""
    free, inner, x = _reduced(problem)
    start = _inner_point(inner, progress) if _constants_hold(problem, free, x) else None
    if start is None:
        return None

    def cost(x: Floats) -> tuple[float, Floats, Floats]:
        paid, power = x - inner.gratis, inner.power
        each = inner.costs / paid**power
        return float(each.sum()), -power * each / paid, power * (power + 1) * each / paid**2

    if free.any():
        x[free] = _minimum(inner, cost, start, progress, lambda value, gap: gap < _ACCURACY * value)
    return np.clip(x, problem.lower, problem.upper)


def is_feasible(problem: Problem, progress: Progress[Stage]) -> bool:
    free, inner, x = _reduced(problem)
    return _constants_hold(problem, free, x) and _inner_point(inner, progress) is not None


def _reduced(problem: Problem) -> tuple[Flags, Problem, Floats]:
    """The tolerances that are to be found, the problem of just those, and the others' values."""
    free = problem.limits.limited & (problem.lower < problem.upper)
    limits = problem.limits.holding(free, problem.upper)
    gratis = problem.gratis[free]
    lower = gratis + (problem.lower[free] - gratis) * (1 - _BOUND_PLAY)
    inner = Problem(
        limits.only(limits.felt.sum(axis=1) > 0), lower, problem.upper[free], problem.costs[free], gratis, problem.power
    )
    return free, inner, problem.upper.copy()


def _constants_hold(problem: Problem, free: Flags, x: Floats) -> bool:
    constant = ~problem.limits.felt[:, free].any(axis=1)
    return bool((problem.limits.spare(x)[constant] >= 0).all())


def _inner_point(problem: Problem, progress: Progress[Stage]) -> Floats | None:
    """Tolerances strictly within every bound and limit, if there are any."""
    limits, lower, upper = problem.limits, problem.lower, problem.upper
    rates = abs(limits.linear) + np.sqrt(limits.squares)
    spare = limits.spare(lower)
    if (spare > 0).all():  # Each tolerance takes an equal part of what its tightest limit has to spare.
        parts = (spare / (2 * np.maximum(limits.felt.sum(axis=1), 1)))[:, None] / np.where(rates > 0, rates, np.nan)
        x: Floats = lower + np.fmin(np.fmin.reduce(parts, axis=0, initial=np.inf), (upper - lower) / 2)
        if (limits.spare(x) > 0).all() and (x > lower).all():
            return x
    if ((spare <= 0) & (limits.linear >= 0).all(axis=1)).any():
        return None
    return _least_excess(problem, progress)


def _least_excess(problem: Problem, progress: Progress[Stage]) -> Floats | None:
    """A shifted mean moves with its tolerance, so a wider one may help. Seek the least excess over the limits."""
    limits, start = problem.limits, np.minimum(2 * problem.lower, (problem.lower + problem.upper) / 2)
    scale = abs(limits.room) + abs(limits.spare(start)) + (abs(limits.linear) + np.sqrt(limits.squares)) @ start
    excess = float((-limits.spare(start) / scale).max()) + 1
    widened = Limits(
        np.column_stack([limits.linear, -scale]), np.pad(limits.squares, ((0, 0), (0, 1))), limits.steady, limits.room
    )
    lower, upper = np.append(problem.lower, -2), np.append(problem.upper, excess + 1)
    slopes = np.append(np.zeros(len(start)), 1)
    found = _minimum(
        replace(problem, limits=widened, lower=lower, upper=upper),
        lambda x: (float(x[-1]), slopes, 0 * slopes),
        np.append(start, excess),
        progress,
        lambda value, gap: value < 0 or value > 2 * gap,
    )
    return found[:-1] if found[-1] < 0 else None


def _minimum(
    problem: Problem, objective: Objective, x: Floats, progress: Progress[Stage], done: Callable[[float, float], bool]
) -> Floats:
    """`done` is asked after each round, with the value and the most by which that can exceed the least."""
    barriers = 2 * len(x) + len(problem.limits.room)
    weight = barriers / abs(objective(x)[0] or 1)
    for _ in range(_ROUNDS):
        for _ in range(_NEWTON_STEPS):
            check_cancel(progress)
            if (better := _newton_step(problem, objective, weight, x)) is None:
                break
            x = better
        if done(objective(x)[0], barriers / weight):
            break
        weight *= _SHARPENING
    return x


def _solved(added: Floats, taken: Floats, right: Floats) -> Floats:
    """The solution for the matrix `1 + added.T @ added - taken.T @ taken`.

    There are far fewer limits than tolerances, so Woodbury's identity leaves only a small system. It loses digits as
    the barriers sharpen, which solving again for what is left wins back.
    """
    rows = np.vstack([added, taken[taken.any(axis=1)]])
    signs = np.where(np.arange(len(rows)) < len(added), 1.0, -1.0)
    # Not `rows @ rows.T`, whose threads wait for one another far longer than the work takes on a busy computer.
    small = np.diag(signs) + np.einsum("ik,jk->ij", rows, rows)
    solution = np.zeros(len(right))
    for _ in range(_REFINEMENTS):
        left = right - solution - (signs * (rows @ solution)) @ rows
        solution += left - np.linalg.solve(small, rows @ left) @ rows
    return solution


def _newton_step(problem: Problem, objective: Objective, weight: float, x: Floats) -> Floats | None:
    """A better point for `weight` times the objective plus the barriers. None where `x` is as good as any."""
    limits, below, above = problem.limits, x - problem.lower, problem.upper - x
    value, slopes, bends = objective(x)
    spare, roots = limits.spare(x), np.sqrt(limits.squares @ x**2 + limits.steady)
    roots[roots == 0] = 1  # A worst case has no squares.
    root_slopes = limits.squares * x / roots[:, None]
    pushes, flattening = (limits.linear + root_slopes) / spare[:, None], root_slopes / np.sqrt(spare * roots)[:, None]
    gradient = weight * slopes - 1 / below + 1 / above + pushes.sum(axis=0)
    diagonal = weight * bends + 1 / below**2 + 1 / above**2 + (1 / (spare * roots)) @ limits.squares
    scale = diagonal**-0.5
    try:
        step = -scale * _solved(pushes * scale, flattening * scale, scale * gradient)
    except np.linalg.LinAlgError:  # The barriers have become sharper than the numbers can show.
        return None
    promised = -float(gradient @ step)
    for length in 0.5 ** np.arange(_HALVINGS) if promised > _CENTERED else ():
        trial: Floats = x + length * step
        left = np.concatenate(
            [limits.spare(trial) / spare, (trial - problem.lower) / below, (problem.upper - trial) / above]
        )
        if left.min() > 0:
            gain = weight * (value - objective(trial)[0]) + math.fsum(np.log(left).tolist())
            if gain > 0.1 * length * promised:
                return trial
    return None
