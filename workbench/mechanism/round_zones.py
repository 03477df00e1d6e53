"""Round position zones: two parameters that stay within a circle, where others fill a box."""

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.mechanism.model import Mechanism, parameter_names


def _couples(mechanism: Mechanism) -> Indexes:
    names = parameter_names(mechanism)
    found = [(at, names.index(each.partner)) for at, each in enumerate(mechanism.parameters) if each.partner]
    return np.array([couple for couple in found if couple[0] < couple[1]], dtype=np.intp).reshape(-1, 2)


def discs_of(mechanism: Mechanism, low: Floats, high: Floats) -> Indexes:
    """The two parameters (n, 2) of each zone that the box leaves whole. Its radius is their `high`."""
    couples = _couples(mechanism)
    return couples[np.flatnonzero((high > low)[couples].all(axis=1))]


def with_chords(mechanism: Mechanism, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The box, where a zone that is held in one direction has only its chord left in the other."""
    low, high = low.copy(), high.copy()
    for couple in _couples(mechanism).tolist():
        for held, free in (couple, couple[::-1]):
            if low[held] == high[held] and low[free] < high[free]:
                high[free] = np.sqrt(max(high[free] ** 2 - high[held] ** 2, 0))
                low[free] = -high[free]
    return low, high


def into_discs(discs: Indexes, values: Floats, radii: Floats, onto_the_rim: bool = False) -> Floats:
    """`values` (..., parameters), with each zone's point drawn in to its circle. `radii` has one for each parameter."""
    if not len(discs):
        return values
    values, shares = values.copy(), np.linalg.norm(values[..., discs], axis=-1) / radii[discs[:, 0]]
    # A trifle over 1, so that a point on the rim is left as it is.
    values[..., discs] /= np.where((shares > 1 + 1e-12) | (onto_the_rim & (shares > 0)), shares, 1)[..., None]
    return values


def least_corner(discs: Indexes, gradient: Floats, low: Floats, high: Floats, rest: Floats) -> Floats:
    """Where a value with this gradient is least. The parameters that do not change it are as in `rest`."""
    corner = np.where(gradient > 0, low, np.where(gradient < 0, high, rest))
    moving = discs[gradient[discs].any(axis=1)]
    corner[moving] = -gradient[moving]
    return into_discs(moving, corner, high, onto_the_rim=True)
