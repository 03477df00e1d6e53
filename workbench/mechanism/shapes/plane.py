"""Points and directions of the plane, as complex numbers: x + iy."""

import numpy as np
from numpy.typing import NDArray

from workbench.core.arrays import Floats

Points = NDArray[np.complex128]


def dot(one: Points | complex, other: Points | complex) -> Floats:
    return np.real(one * np.conj(other))


def cross(one: Points | complex, other: Points | complex) -> Floats:
    return np.imag(np.conj(one) * other)


def turned(angle: Floats | float) -> Points:
    return np.exp(1j * np.asarray(angle))


def xy_of(points: Points) -> Floats:
    """(n, 2), as results and shapely take them."""
    return np.column_stack([points.real, points.imag])
