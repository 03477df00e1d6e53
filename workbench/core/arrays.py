"""Names for the array types in signatures, and quick forms of numpy calls that are slow on short arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]
Flags = NDArray[np.bool_]


def flags_at(count: int, chosen: Indexes | list[int]) -> Flags:
    """`count` flags, true at the indexes `chosen`."""
    flags = np.zeros(count, dtype=bool)
    flags[chosen] = True
    return flags


def run_starts(values: Indexes) -> Flags:
    """Which of `values` differ from the one before. The first does."""
    starts = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts
