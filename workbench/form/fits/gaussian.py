"""The Gaussian filter of ISO 16610-21, which halves a wave at its cutoff.

Points need not be evenly spaced: each is weighted by the stretch that it stands for. At the ends of an open trace and
beside a gap the weights are one-sided, so a line is fitted under them in place of a mean, which keeps a slope whole.
"""

import math

import numpy as np

from workbench.core.arrays import Floats

_SIGMA = math.sqrt(math.log(2) / 2) / math.pi  # the weighting function's standard deviation, in cutoffs
_CELLS_A_CUTOFF = 256
_FEWEST_CELLS_A_CUTOFF = 16
_MOST_CELLS = 1 << 21
MOST_CUTOFFS = _MOST_CELLS // _FEWEST_CELLS_A_CUTOFF // 2
"""A trace may be so many cutoffs long."""
_LONE = 1e-3  # Points within about 3% of a standard deviation of one another tell no slope.


def gaussian_filter(stations: Floats, deviations: Floats, cutoff: float, period: float | None = None) -> Floats:
    """The long waves of `deviations` (n,) at `stations` (n,), which repeat after `period` on a closed trace."""
    from scipy.fft import irfft, next_fast_len, rfft

    along = stations - stations.min()
    # An open trace is padded, so that its ends do not meet.
    span = period or float(along.max()) + 2 * cutoff
    cells = next_fast_len(min(math.ceil(_CELLS_A_CUTOFF * span / cutoff), _MOST_CELLS), real=True)
    place = along * (cells / span)
    lower = np.floor(place).astype(np.intp)
    share, lower, upper = place - lower, lower % cells, (lower + 1) % cells
    # Sharing a point between two cells blurs it, and so does reading it back. The kernel is that much narrower.
    sigma = math.sqrt((_SIGMA * cutoff * cells / span) ** 2 - 1 / 3)
    waves = 2 * np.pi * sigma * np.arange(cells // 2 + 1) / cells
    bell = np.exp(-(waves**2) / 2)
    kernels = (bell, 1j * waves * bell, (1 - waves**2) * bell)  # the weights, times the offset to the power 0, 1 and 2

    def moments(values: Floats, count: int) -> list[Floats]:
        spectrum = rfft(np.bincount(lower, values * (1 - share), cells) + np.bincount(upper, values * share, cells))
        grids = (irfft(spectrum * kernel, cells) for kernel in kernels[:count])
        return [grid[lower] * (1 - share) + grid[upper] * share for grid in grids]

    weights, mean = _stretches(along, cutoff, period), float(deviations.mean())
    total, first, second = moments(weights, 3)
    level, moment = moments(weights * (deviations - mean), 2)
    middle, level = first / total, level / total
    slope = (moment / total - middle * level) / np.maximum(second / total - middle**2, _LONE)
    filtered: Floats = mean + level - slope * middle
    return filtered


def _stretches(along: Floats, cutoff: float, period: float | None) -> Floats:
    """The length of trace that each point stands for. Points at one station share it, and none stands for a gap."""
    distinct, which, repeats = np.unique(along, return_inverse=True, return_counts=True)
    gaps = np.diff(distinct)
    closing = period - distinct[-1] if period else np.inf
    gaps = np.concatenate([[closing], gaps, [closing]])
    gaps[gaps > cutoff] = min(float(np.median(gaps)), cutoff)
    stretches: Floats = ((gaps[:-1] + gaps[1:]) / (2 * repeats))[which]
    return stretches
