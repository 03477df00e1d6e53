"""The step of the minimax fit: a small dense quadratic program, solved by a dual active-set method.

SciPy has no solver for it that starts from the last step's active rows, and that start is what makes a fit quick.
"""

import numpy as np

from workbench.align.fit.budget import Budget
from workbench.core.arrays import Floats

# Keeps the system regular when the active rows are dependent. The multipliers then grow along the dependence,
# and cutting that growth short where one reaches zero is the simplex method's pivot.
_GIVE = 1e-12


def solve_step(
    hessian: Floats, slope: Floats, lines: Floats, start: dict[int, float], tolerance: float, budget: Budget
) -> tuple[Floats, dict[int, float]]:
    """Minimize `slope @ x + x @ hessian @ x / 2` subject to `lines @ (*x, 1) <= tolerance`.

    The last unknown is the largest error, which has no curvature, so `start` must hold a line that bounds it.
    `start` and the second result give the multipliers of the active lines, by index.
    """
    size = len(slope)
    room = size + max(size + 2, len(start) + 1)
    system, sides, step = np.zeros((room, room)), np.empty(room), np.zeros(size + 1)
    system[:size, :size], sides[:size], step[size] = hessian, -slope, 1.0
    system.ravel()[size * (room + 1) :: room + 1] = -_GIVE
    active, weights, entered = list(start), list(start.values()), -1
    for _ in range(40 + 20 * size):
        end = size + len(active)
        if end > room:
            break
        if size > 20:
            budget.spend(end**3 / 2e4)
        places = np.array(active)
        taken = lines.take(places, axis=0)[:, :size]
        system[size:end, :size], system[:size, size:end] = taken, taken.T
        sides[size:end] = [-lines.item(line, size) - _GIVE * weights[index] for index, line in enumerate(active)]
        try:
            solution = np.linalg.solve(system[:end, :end], sides[:end])
        except np.linalg.LinAlgError:
            break
        wanted = solution[size:].tolist()
        if min(wanted) < 0:
            pairs = list(zip(weights, wanted, strict=True))
            share, leaving = min([(old / (old - new), index) for index, (old, new) in enumerate(pairs) if new < 0])
            weights = [max(old + share * (new - old), 0.0) for old, new in pairs]
            del weights[leaving]
            if (active.pop(leaving) == entered and share == 0) or not active:
                break  # Only rounding makes a violated line leave at once.
            continue
        step[:size], weights = solution[:size], wanted
        excess = lines.dot(step)
        excess[places] = 0.0
        entered = int(excess.argmax())
        if excess.item(entered) <= tolerance:
            break
        active.append(entered)
        weights.append(0.0)
    return step[:size], {line: weight for line, weight in zip(active, weights, strict=True) if weight > 0}
