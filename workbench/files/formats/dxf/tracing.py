"""A closed chain of edges as a mechanism wants it: curves as few tangent arcs, and one tooth for all that are alike."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.plane import Plane
from workbench.mechanism.shapes.biarcs import Arcs, fitted
from workbench.mechanism.shapes.repeats import repeat_of
from workbench.mechanism.shapes.splines import ACCURACY

# Edges that meet at a smaller angle are one smooth stretch. The arcs that stand for a spline meet at far less.
_KINK = 2e-3
# A smooth stretch of fewer edges was drawn so, and stays as it is.
_FEWEST_OF_A_CURVE = 8
_FEWEST_TEETH = 3
_SHARES = np.linspace(0, 1, 8, endpoint=False)


@dataclass(frozen=True)
class Traced:
    """Edges from each of `points` to the next, turning by `sweeps`. They make so many `teeth` round `center`."""

    points: Plane
    sweeps: Floats
    deviation: float
    teeth: int
    center: complex


class _Stretch:
    """Edges that join smoothly, as a curve by its length."""

    def __init__(self, points: Plane, sweeps: Floats) -> None:
        self.arcs, chords = Arcs(points, sweeps, 0.0), np.diff(points)
        self._lengths = np.abs(chords) / np.sinc(sweeps / math.tau)
        self._starts = np.cumsum(self._lengths) - self._lengths
        self._headings = chords / np.abs(chords) * np.exp(-0.5j * sweeps)
        self.length = float(self._lengths.sum())

    def _on_edges(self, places: Floats) -> tuple[Plane, Plane, Floats, Floats]:
        edge = np.clip(np.searchsorted(self._starts, places, side="right") - 1, 0, len(self._starts) - 1)
        along = places - self._starts[edge]
        return self.arcs.points[edge], self._headings[edge], along, self.arcs.sweeps[edge] * along / self._lengths[edge]

    def at(self, places: Floats) -> Plane:
        start, heading, along, turn = self._on_edges(places)
        return np.asarray(start + heading * along * np.sinc(turn / math.tau) * np.exp(0.5j * turn))

    def tangent(self, places: Floats) -> Plane:
        _, heading, _, turn = self._on_edges(places)
        return np.asarray(heading * np.exp(1j * turn))

    def simplified(self, within: float) -> Arcs:
        if len(self._starts) < _FEWEST_OF_A_CURVE:
            return self.arcs
        arcs = fitted(self.at, self.tangent, 0.0, self.length, within)
        return arcs if len(arcs.sweeps) < len(self._starts) else self.arcs


def _stretches(corners: Plane, sweeps: Floats, has_curves: bool) -> list[_Stretch]:
    """Cut at each kink and each line. Without curves, each edge is one."""
    chords = np.roll(corners, -1) - corners
    kinks = np.abs(np.angle(chords * np.roll(chords, 1).conj() * np.exp(-0.5j * (sweeps + np.roll(sweeps, 1)))))
    cuts = np.flatnonzero((kinks > _KINK) | (sweeps == 0) | (np.roll(sweeps, 1) == 0) | (not has_curves)).tolist() or [
        0
    ]
    corners, sweeps = np.tile(corners, 3), np.tile(sweeps, 2)
    return [
        _Stretch(corners[start : end + 1], sweeps[start:end]) for start, end in pairwise([*cuts, cuts[0] + len(chords)])
    ]


def traced(corners: Plane, sweeps: Floats, has_curves: bool) -> Traced:
    """Of a counterclockwise chain. `has_curves` says that some of its edges may stand for splines or ellipses."""
    stretches = _stretches(corners, sweeps, has_curves)
    samples = np.array([each.at(each.length * _SHARES) for each in stretches])
    within, center = ACCURACY * float(np.hypot(np.ptp(samples.real), np.ptp(samples.imag))), complex(samples.mean())
    teeth = repeat_of(samples - center, within)
    teeth = teeth if teeth >= _FEWEST_TEETH and len(stretches) > 2 * _FEWEST_TEETH else 1
    tooth = [each.simplified(within) for each in stretches[: len(stretches) // teeth]]
    turns = np.exp(1j * math.tau * np.arange(teeth) / teeth)[:, None]
    # Each tooth is replaced by the first, which counts as a deviation.
    unlike = np.abs((samples - center).reshape(teeth, -1) - (samples[: len(tooth)] - center).ravel() * turns).max()
    first = np.concatenate([each.points[:-1] for each in tooth])
    points = np.append(first, center + (first - center) * turns[1:])
    deviation = max(each.deviation for each in tooth) + float(unlike) * (teeth > 1)
    return Traced(points, np.tile(np.concatenate([each.sweeps for each in tooth]), teeth), deviation, teeth, center)
