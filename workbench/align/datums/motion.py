"""The motions that a datum reference frame still allows. Plane vectors are complex numbers."""

import cmath
import math
from bisect import bisect
from dataclasses import dataclass, replace
from operator import mul
from typing import NamedTuple

import numpy as np

from workbench.align.fit.minimax import ANY_ANGLE, SHIFTS, Window
from workbench.align.result import Pose
from workbench.core.arrays import Floats
from workbench.core.plane import Plane, dot

NO_TURN: Window = (0.0, 0.0)
PARALLEL = 1e-6  # The sine of an angle so small that only rounding can have made it.
_TURNING = np.array([1, 1j, -1])  # Times a point: how it moves when it turns about zero, as (cos, sin, 1).


class State(NamedTuple):
    """One of a motion's poses: the turn from its base in radians, and the shift along each of its axes."""

    angle: float
    shifts: Floats


class Rigid(NamedTuple):
    """A pose as `turn * point + shift`, where `turn` has length 1."""

    turn: complex = 1 + 0j
    shift: complex = 0j

    @classmethod
    def of(cls, pose: Pose) -> "Rigid":
        return cls(cmath.rect(1, math.radians(pose.rotation)), complex(pose.x, pose.y))

    @property
    def pose(self) -> Pose:
        return Pose(self.shift.real + 0.0, self.shift.imag + 0.0, math.degrees(cmath.phase(self.turn)) + 0.0)

    def moved(self, point: complex) -> complex:
        return self.turn * point + self.shift


@dataclass(frozen=True, eq=False)
class Motion:
    """The pose `base`, then any turn in `window`, then any shift along `axes`, which are at right angles.

    The turn is about zero, and takes the shift `carried @ (cos, sin, 1)` with it. That is how a datum stays put.
    Where the turn changes which point of an edge touches, `carried` has one row for each range between `breaks`.
    """

    base: Rigid
    window: Window
    axes: tuple[complex, ...]
    carried: Plane  # (pieces, 3)
    breaks: tuple[float, ...] = ()

    @classmethod
    def free(cls, base: Rigid, center: complex) -> "Motion":
        """Every motion. Turning about the measured point `center` keeps the turn and the shifts apart."""
        return cls(base, ANY_ANGLE, (1 + 0j, 1j), -base.moved(center) * _TURNING[None])

    @property
    def turns(self) -> bool:
        return self.window[0] < self.window[1]

    @property
    def freedoms(self) -> int:
        return self.turns + len(self.axes)

    @property
    def rest(self) -> State:
        """The state nearest to the base."""
        return State(min(max(0.0, self.window[0]), self.window[1]), np.zeros(len(self.axes)))

    @property
    def pivot(self) -> complex:
        """The point on the drawing about which a motion with no shifts turns."""
        return complex(self.carried[0, 2])

    def without_turn(self) -> "Motion":
        return Motion(self.base, NO_TURN, self.axes, self.carried, self.breaks)

    def holding(self, measured: complex, direction: complex) -> "Motion":
        """Only those motions that keep the point `measured` where the base has it, along `direction`.

        That takes a shift if one acts in that direction, and otherwise the turn.
        """
        drift = dot(direction, self.base.moved(measured) * _TURNING + self.carried)
        if len(self.axes) == 2:
            return replace(self, axes=(1j * direction,), carried=self.carried - direction * drift)
        if self.axes and abs(rate := dot(direction, self.axes[0])) > PARALLEL:
            return replace(self, axes=(), carried=self.carried - self.axes[0] * drift / rate)
        return self.without_turn()

    def pieces(self) -> list["Motion"]:
        """The same motions, as motions that have no breaks."""
        ends = (self.window[0], *self.breaks, self.window[1])
        return [
            Motion(self.base, (ends[index], ends[index + 1]), self.axes, self.carried[index : index + 1])
            for index in range(len(self.carried))
        ]

    def forms(self, measured: Plane, angle: float = 0.0) -> Plane:
        """(k, terms): where the points go, as a sum of (cos, sin, 1, *shifts), on the piece that holds `angle`."""
        based = self.base.turn * measured + self.base.shift
        forms = np.empty((len(measured), SHIFTS + len(self.axes)), dtype=complex)
        forms[:, :SHIFTS] = self.carried[bisect(self.breaks, angle)]
        forms[:, 0] += based
        forms[:, 1] += 1j * based
        forms[:, SHIFTS:] = self.axes
        return forms

    def state_near(self, pose: Rigid) -> State:
        angle = min(max(cmath.phase(pose.turn / self.base.turn), self.window[0]), self.window[1])
        away = pose.shift - self.at(State(angle, np.zeros(len(self.axes)))).shift
        return State(angle, np.array([dot(axis, away) for axis in self.axes]))

    def at(self, state: State) -> Rigid:
        turn = cmath.rect(1, state.angle)
        by_cos, by_sin, shift = self.carried[bisect(self.breaks, state.angle)].tolist()
        shift += by_cos * turn.real + by_sin * turn.imag + self.base.shift * turn
        return Rigid(self.base.turn * turn, shift + sum(map(mul, self.axes, state.shifts.tolist())))


def turns_between(points: Plane, centers: Plane, reach: Floats, angle: float, window: Window) -> Window | None:
    """The turns in `window`, near `angle`, at which each two of `points` can lie in their discs. None if none can."""
    numbers = np.arange(len(points))
    one, other = (numbers[:, None] < numbers).nonzero()
    actual, drawn = points[one] - points[other], centers[one] - centers[other]
    room = (reach[one] + reach[other]) ** 2 - (np.abs(actual) - np.abs(drawn)) ** 2
    if (room < 0).any():
        return None
    product = 4 * np.abs(actual) * np.abs(drawn)
    half = 2 * np.arcsin(np.sqrt(np.minimum(room, product) / np.maximum(product, 1e-300)))
    middle = np.angle(drawn * actual.conj() * complex(math.cos(angle), -math.sin(angle)))
    narrow = (room < product) & (np.abs(middle) + half < math.pi)
    low = max(angle + float((middle - half)[narrow].max(initial=-math.pi)), window[0])
    high = min(angle + float((middle + half)[narrow].min(initial=math.pi)), window[1])
    return (low, high) if low <= high else None
