"""The distribution of a sum of independent parts, and the share of it beyond a limit: computed, not counted."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from workbench.core.arrays import Floats

Shape = Literal["normal", "uniform", "triangular", "disc"]
"""A disc is uniform over a circle, and is seen here along one direction."""

SIGMAS: dict[Shape, float] = {"normal": 1 / 3, "uniform": 1 / math.sqrt(3), "triangular": 1 / math.sqrt(6), "disc": 0.5}
"""As shares of half the tolerance band."""

Term = tuple[Shape, float]
"""A part of a sum, with its standard deviation."""

_CELLS_A_SIGMA = 400  # Each term's cells add a 12th of their width squared to the variance: half a millionth of it.
_FARTHEST = 9  # sigmas. Less than 1e-17 of any of these sums lies beyond.
_NOISE = 1e-15  # A share below this is what the Fourier transforms' rounding leaves.
_CURVE_POINTS = 241
_CURVE_SIGMAS = 4.5


def random_values(shape: Shape, random: np.random.Generator, size: tuple[int, int]) -> Floats:
    """Standard normal values, or values from -1 to 1. The rows of discs come in pairs, x and then y."""
    if shape == "normal":
        return random.standard_normal(size)
    if shape == "uniform":
        return random.uniform(-1, 1, size)
    if shape == "triangular":
        return random.triangular(-1, 0, 1, size)
    areas, turns = random.random((2, size[0] // 2, size[1]))
    points = np.sqrt(areas) * np.exp(2j * np.pi * turns)
    return np.stack([points.real, points.imag], axis=1).reshape(size)


def _below(term: Term, values: Floats) -> Floats:
    """The share of one term that lies below each of `values`."""
    shape, sigma = term
    if shape == "normal":  # Importing scipy for this would take longer than the whole analysis.
        return np.array([math.erfc(value) / 2 for value in (-values / (sigma * math.sqrt(2))).tolist()])
    at: Floats = np.clip(values * SIGMAS[shape] / sigma, -1, 1)
    if shape == "uniform":
        return (1 + at) / 2
    if shape == "triangular":
        return np.where(at < 0, (1 + at) ** 2 / 2, 1 - (1 - at) ** 2 / 2)
    shares: Floats = 0.5 + (at * np.sqrt(1 - at**2) + np.arcsin(at)) / np.pi
    return shares


def _reach(term: Term) -> float:
    return _FARTHEST * term[1] if term[0] == "normal" else term[1] / SIGMAS[term[0]]


class Sum:
    """Independent terms about `mean`. Each is symmetric, and so is their sum.

    The widest term is kept as a formula, so that a single one, or normal ones alone, are exact. The others are
    convolved on a grid.
    """

    def __init__(self, mean: float, terms: Sequence[Term]) -> None:
        self.mean = mean
        self.sigma = math.hypot(*(sigma for _, sigma in terms))
        normal: Term = ("normal", math.hypot(*(sigma for shape, sigma in terms if shape == "normal")))
        merged = [normal, *(term for term in terms if term[0] != "normal")]
        self._terms = sorted((term for term in merged if term[1] > 0), key=lambda term: term[1])

    def share_outside(self, least: float, most: float) -> float:
        return min(self._tail(least - self.mean) + self._tail(self.mean - most), 1.0)

    def cpk(self, least: float, most: float) -> float | None:
        """None where nothing varies, or there is no limit."""
        room = min(self.mean - least, most - self.mean)
        return room / (3 * self.sigma) if self.sigma and math.isfinite(room) else None

    def curve(self) -> Floats:
        """(n, 2): values, and the density at each. It is empty where nothing varies."""
        if not self._terms:
            return np.empty((0, 2))
        edges = np.linspace(-_CURVE_SIGMAS, _CURVE_SIGMAS, _CURVE_POINTS + 1) * self.sigma
        places, masses = self._others
        table = np.linspace(-1, 1, 8 * _CURVE_POINTS) * _reach(self._terms[-1])
        below = np.interp(edges[:, None] - places, table, _below(self._terms[-1], table)) @ masses
        return np.column_stack([self.mean + (edges[1:] + edges[:-1]) / 2, np.diff(below) / np.diff(edges)])

    def _tail(self, offset: float) -> float:
        """The share that lies below the mean plus `offset`."""
        if not self._terms:
            return float(offset > 0)
        if len(self._terms) == 1:
            return float(_below(self._terms[0], np.array([offset]))[0])
        if offset <= -sum(map(_reach, self._terms)):
            return 0.0
        places, masses = self._others
        share = float(masses @ _below(self._terms[-1], offset - places))
        return share if share > _NOISE else 0.0

    @cached_property
    def _others(self) -> tuple[Floats, Floats]:
        """The sum of all terms but the widest: places, and the share of the sum at each."""
        others = self._terms[:-1]
        if not others:
            return np.zeros(1), np.ones(1)
        sigma = math.hypot(*(sigma for _, sigma in others))
        cell = sigma / _CELLS_A_SIGMA
        reach = min(sum(map(_reach, others)) + len(others) * cell, _FARTHEST * sigma)
        count = 2 ** math.ceil(math.log2(2 * reach / cell + 2))
        edges = (np.arange(count + 1) - count // 2 - 0.5) * cell
        spectrum = np.ones(count // 2 + 1, dtype=complex)
        for term in others:
            spectrum *= np.fft.rfft(np.fft.ifftshift(np.diff(_below(term, edges))))
        masses = np.fft.fftshift(np.fft.irfft(spectrum, count))
        kept = masses > _NOISE / 10
        return (edges[:-1] + cell / 2)[kept], masses[kept]
