"""Keeps a revision from taking a radius through 0, which would turn an arc the other way or leave no circle."""

import numpy as np

from workbench.core.arrays import Floats
from workbench.mechanism.model import Circle, Mechanism, known_values
from workbench.mechanism.synthesis.box import Box
from workbench.mechanism.synthesis.cuts import Cut

# Over the whole revised box, a radius keeps this share of the least that it had in the first.
_KEPT = 0.1
_STEP = 1e-4  # Of an interval, for a difference.


def _radii(mechanism: Mechanism, box: Box) -> tuple[Floats, Floats]:
    """Each radius at the nominal, and its gradient."""
    shapes = [loop.shape for part in mechanism.parts for loop in part.loops]
    radii = [each.radius for shape in shapes for each in ((shape,) if isinstance(shape, Circle) else shape)]
    table = box.nominal + np.vstack([np.zeros(len(box)), _STEP * np.diag(box.unit)])
    known = known_values(mechanism, table)
    values = np.reshape(
        [each.value(known) + 0 * table[:, 0] for each in radii if each and each.names], (-1, len(table))
    )
    return values[:, 0], (values[:, 1:] - values[:, :1]) / (_STEP * box.unit)


def radius_cuts(mechanism: Mechanism, first: Box, revised: Box) -> list[Cut]:
    """A cut for each radius that `revised` takes too near to 0, or past it."""
    radii, gradients = _radii(mechanism, first)
    after, found = _radii(mechanism, revised)[0] * np.sign(radii), []
    for radius, now, outward in zip(np.abs(radii), after, -np.sign(radii)[:, None] * gradients, strict=True):
        least, left = (
            size - outward @ (box.corner(outward) - box.nominal) for size, box in ((radius, first), (now, revised))
        )
        if outward.any() and least > 0 and not left >= _KEPT / 2 * least:
            found.append(Cut(outward, float(outward @ first.nominal + radius - _KEPT * least)))
    return found
