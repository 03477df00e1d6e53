"""The step of the minimax fit: a small dense quadratic program, solved by a dual active-set method.

SciPy has no solver for it that starts from the last step's active rows, and that start is what makes a fit quick.
"""

import numpy as np

from workbench.align.watch import Watch
from workbench.core.arrays import Floats

# Keeps the system regular when the active rows are dependent. The multipliers then grow along the dependence,
# and cutting that growth short where one reaches zero is the simplex method's pivot.
_GIVE = 1e-12


def solve_step(
    hessian: Floats,
    slope: Floats,
    rows: Floats,
    values: Floats,
    start: dict[int, float],
    tolerance: float,
    watch: Watch,
) -> tuple[Floats, dict[int, float]]:
    """Minimize `slope @ x + x @ hessian @ x / 2` subject to `rows @ x + values <= tolerance`.

    The last unknown is the largest error, which has no curvature, so `start` must hold a row that bounds it.
    `start` and the second result give the multipliers of the active rows, by index.
    """
    size = len(slope)
    room = size + max(size + 2, len(start) + 1)
    system = np.zeros((room, room))
    system[:size, :size] = hessian
    system.flat[size * (room + 1) :: room + 1] = -_GIVE
    sides = np.empty(room)
    sides[:size] = -slope
    active, weights = list(start), list(start.values())
    step, entered = np.zeros(size), -1
    for _ in range(40 + 20 * size):
        end = size + len(active)
        if end > room:
            break
        if size > 20:
            watch.spend(end**3 / 2e4)
        taken = rows.take(active, axis=0)
        system[size:end, :size] = taken
        system[:size, size:end] = taken.T
        sides[size:end] = [-values[row] - _GIVE * weight for row, weight in zip(active, weights, strict=True)]
        try:
            solution = np.linalg.solve(system[:end, :end], sides[:end])
        except np.linalg.LinAlgError:
            break
        wanted = solution[size:].tolist()
        if min(wanted) < 0:
            share, leaving = min(
                (old / (old - new), index)
                for index, (old, new) in enumerate(zip(weights, wanted, strict=True))
                if new < 0
            )
            weights = [max(old + share * (new - old), 0.0) for old, new in zip(weights, wanted, strict=True)]
            del weights[leaving]
            if (active.pop(leaving) == entered and share == 0) or not active:
                break  # Only rounding makes a violated row leave at once.
            continue
        step, weights = solution[:size], wanted
        excess = rows @ step + values
        excess.put(active, 0.0)
        entered = int(excess.argmax())
        if excess[entered] <= tolerance:
            break
        active.append(entered)
        weights.append(0.0)
    return step, {row: weight for row, weight in zip(active, weights, strict=True) if weight > 0}
