"""Rajamohan's two searches, which tilt and shift a least-squares line or plane until its error is least."""

from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.core.arrays import Floats

Error = Callable[[Floats], Floats]
"""The error of each of some fits (unknowns, ...). Tilts come first and the shift last, in widths of the first zone."""

_WALK_TRIES = 100  # failed steps before the step is halved
_WALK_STEPS = 600  # A walk along a narrow valley could go on for very long, and gains next to nothing.
_SEARCH_END = 1e-9  # The two searches stop at a step this small.


def simplex(error: Error, unknowns: int) -> Floats:
    from scipy.optimize import minimize

    def error_of(fit: Floats) -> float:
        return float(error(fit))

    corners: Any = np.vstack([np.zeros(unknowns), np.diag([0.5] * (unknowns - 1) + [0.1])])
    found = minimize(
        error_of,
        np.zeros(unknowns),
        method="Nelder-Mead",
        options={"initial_simplex": corners, "xatol": _SEARCH_END, "fatol": _SEARCH_END},
    )
    return np.asarray(found.x)


def random_walk(error: Error, unknowns: int, seed: int) -> Floats:
    random = np.random.default_rng(seed)
    fit, step = np.zeros(unknowns), 0.5
    least = error(fit)
    for _ in range(_WALK_STEPS):
        if step <= _SEARCH_END:
            break
        tries = fit[:, None] + step * _headings(random, unknowns)
        errors = error(tries)
        better = np.flatnonzero(errors < least - _SEARCH_END * step)
        if len(better):
            fit, least = tries[:, better[0]], errors[better[0]]
        else:
            step /= 2
    return fit


def _headings(random: np.random.Generator, unknowns: int) -> Floats:
    """Unit steps (2 or 3, tries), spread evenly over all directions."""
    angles = random.uniform(0, 2 * np.pi, _WALK_TRIES)
    level = np.array([np.cos(angles), np.sin(angles)])
    if unknowns == 2:
        return level
    rise = random.uniform(-1, 1, _WALK_TRIES)
    return np.vstack([level * np.sqrt(1 - rise**2), rise])
