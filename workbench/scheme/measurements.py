"""What each type of dimension measures, and how that changes as its points move.

A point is a complex number, or an array of them with one for each sample. A slope `g` is complex too: moving its point
by `d` changes the value by the dot product of `g` and `d`. Angles are in radians here.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from workbench.core.plane import dot

Measure = Literal["dx", "dy", "distance", "bearing", "across", "along", "angle"]


@dataclass(frozen=True)
class Measurement:
    """`points` are the reference's, then the target's. `side` is -1 for `across` to the right of the line."""

    measure: Measure
    points: tuple[str, ...]
    side: int = 1

    @property
    def angular(self) -> bool:
        return self.measure in ("bearing", "angle")

    @property
    def linear(self) -> bool:
        return self.measure in ("dx", "dy")

    @property
    def unit(self) -> float:
        """What one of the file's units is here: files give angles in degrees."""
        return math.pi / 180 if self.angular else 1.0

    def read(self, at: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
        """The value with the points `at`, and its slope for each of them."""
        value, slopes = _read(self.measure, [at[name] for name in self.points])
        by_point: dict[str, Any] = {}
        for name, slope in zip(self.points, slopes, strict=True):  # Two segments may share a corner.
            by_point[name] = by_point[name] + slope if name in by_point else slope
        if self.side < 0:
            return -value, {name: -slope for name, slope in by_point.items()}
        return value, by_point

    def excess(self, value: Any, over: Any) -> Any:
        """`value - over`, the short way round for an angle."""
        difference = value - over
        return difference - math.tau * np.rint(difference / math.tau) if self.angular else difference


def _read(measure: Measure, points: list[Any]) -> tuple[Any, tuple[Any, ...]]:
    run = points[1] - points[0]
    if measure == "dx":
        return run.real, (-1 + 0j, 1 + 0j)
    if measure == "dy":
        return run.imag, (-1j, 1j)
    length = abs(run)
    ahead = run * (1 / length)
    if measure == "distance":
        return length, (-ahead, ahead)
    swing = ahead * (1j / length)
    if measure == "bearing":
        return _direction(run), (-swing, swing)
    if measure == "angle":
        other = points[3] - points[2]
        turn = other * (1j / dot(other, other))
        return _direction(other * run.conjugate()), (swing, -swing, -turn, turn)
    offset = (points[2] - points[0]) * ahead.conjugate()
    if measure == "along":
        value, slope, turning = offset.real, ahead, offset.imag * swing
    else:
        value, slope, turning = offset.imag, 1j * ahead, -offset.real * swing
    return value, (-slope - turning, turning, slope)


def _direction(run: Any) -> Any:
    return np.arctan2(run.imag + 0.0, run.real)  # Adding zero keeps due west at +180°, never -180°.
