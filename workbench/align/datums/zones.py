"""Tolerance zones as arrays. Each entry is one point of a feature and the region in which it must lie.

A tilted axis and a slot's width have two entries, one for each end. A gauge element at MMB or LMB is a zone too, a
`hard` one: its datum feature must lie in it, and no margin is sought there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from workbench.align.datums.motion import Motion, Rigid
from workbench.align.fit.minimax import Model
from workbench.align.layout import R, X, Y
from workbench.core.arrays import Flags, Floats, Indexes
from workbench.core.plane import Plane

_NORMALS = np.array([-1, -1j, 0, 1, 1j, 0])  # Of the three lower limits, then the three upper ones.
_BENDS = np.array([0.0, 0, -1, 0, 0, 1])


class Scale(NamedTuple):
    """A part's lengths. Those within `noise` are equal. `tolerance` is a typical one."""

    noise: float
    tolerance: float
    rms_radius: float


@dataclass(frozen=True, eq=False)
class NewHoles:
    """One entry a row: which are `moved`, and then the new center and a slot's direction, in the measuring frame."""

    moved: Flags
    centers: Plane
    directions: Plane


@dataclass(frozen=True, eq=False)
class Zones:
    """A zone's offset is its point's place less its center, in axes whose x points along `facing`.

    The three bands of a `Layout` limit that offset, each moved outward by `allowance`.
    """

    hole: Indexes  # the feature's row
    callout: Indexes  # which of the requirement's callouts; for a hard zone, which of its gauge elements
    hard: Flags
    measured: Plane
    end: Floats  # how far along its slot the point lies
    zone_center: Plane
    facing: Plane
    low: Floats  # (m, 3)
    high: Floats  # (m, 3)
    mirror: Flags  # (m, 2)
    nominal: Plane  # the offset with the lowest error
    bonus: Floats  # on the diameter
    allowance: Floats  # half the bonus, less the guard band
    origin: Indexes  # the row from which the region hangs, or -1
    origin_measured: Plane
    follows: Flags  # the region moves with its origin

    @classmethod
    def about(
        cls, hole: Indexes, measured: Plane, zone_center: Plane, half: Floats, facing: Plane | None = None
    ) -> "Zones":
        """Circles of the radii `half`, or with `facing` strips of those half widths, measured in those directions."""
        count = len(hole)
        low, high = np.full((count, 3), -np.inf), np.full((count, 3), np.inf)
        if facing is None:
            high[:, R] = half
        else:
            low[:, X], high[:, X] = -half, half
        zeros, no, nowhere = np.zeros(count), np.zeros(count, dtype=bool), np.zeros(count, dtype=complex)
        return cls(
            hole=hole,
            callout=np.zeros(count, dtype=np.intp),
            hard=no,
            measured=measured,
            end=zeros,
            zone_center=zone_center,
            facing=nowhere + 1 if facing is None else facing,
            low=low,
            high=high,
            mirror=np.zeros((count, 2), dtype=bool),
            nominal=nowhere,
            bonus=zeros,
            allowance=zeros,
            origin=np.full(count, -1),
            origin_measured=nowhere,
            follows=no,
        )

    @classmethod
    def joined(cls, several: Sequence["Zones"]) -> "Zones":
        if len(several) == 1:
            return several[0]
        if not several:
            return cls.about(
                np.zeros(0, dtype=np.intp), np.zeros(0, dtype=complex), np.zeros(0, dtype=complex), np.zeros(0)
            )
        return _of_columns({name: np.concatenate([getattr(each, name) for each in several]) for name in _FIELDS})

    def __len__(self) -> int:
        return len(self.hole)

    def only(self, chosen: Flags | Indexes) -> "Zones":
        rows, columns = chosen.nonzero()[0] if chosen.dtype == bool else chosen, vars(self)
        return _of_columns({name: columns[name].take(rows, 0) for name in _FIELDS})

    def with_columns(self, **changes: Floats | Indexes | Flags | Plane) -> "Zones":
        columns = vars(self)
        return _of_columns({name: columns[name] for name in _FIELDS} | changes)

    def with_all(self, **values: complex) -> "Zones":
        """With one value for every entry of these fields."""
        return self.with_columns(**{name: np.full(len(self), value) for name, value in values.items()})

    def at_both_ends(self, directions: Plane, half_lengths: Floats) -> "Zones":
        """Each zone twice, for the points that lie `half_lengths` to either side along `directions`."""
        ends = (sign * half_lengths for sign in (-1, 1))
        return Zones.joined([self.with_columns(measured=self.measured + end * directions, end=end) for end in ends])

    def redrilled(self, new: NewHoles) -> "Zones":
        """With the new holes in place of the old. They are straight, and have no bonus."""
        moved, rehung = new.moved[self.hole], new.moved[self.origin] & (self.origin >= 0)
        return self.with_columns(
            measured=np.where(moved, new.centers[self.hole] + self.end * new.directions[self.hole], self.measured),
            bonus=self.bonus * ~moved,
            allowance=self.allowance - self.bonus / 2 * moved,
            origin_measured=np.where(rehung, new.centers[self.origin], self.origin_measured),
            follows=self.follows | rehung,
        )

    @cached_property
    def _any_follows(self) -> bool:
        return bool(np.count_nonzero(self.follows))

    @cached_property
    def _straight(self) -> bool:
        return bool(np.count_nonzero(np.isfinite(self.low)))

    @cached_property
    def inradius(self) -> Floats:
        """How far inside its stated region each nominal lies: half the stated tolerance."""
        return 0.0 - self.stated_errors(self.nominal)

    @property
    def is_round(self) -> Flags:
        return np.asarray(np.isinf(self.low).all(axis=1) & np.isfinite(self.high[:, R]))

    @property
    def is_strip(self) -> Flags:
        return np.isinf(self.high[:, Y]) & np.isinf(self.high[:, R])

    @property
    def least_errors(self) -> Floats:
        return -self.inradius - self.allowance

    def stated_errors(self, offsets: Plane) -> Floats:
        """The errors at `offsets` (..., m), with no bonus and no guard band."""
        radii: Floats = np.abs(offsets)
        errors: Floats = radii - self.high[:, R]
        if self._straight:
            errors = np.maximum(errors, self.low[:, R] - radii)
            for band, reading in ((X, offsets.real), (Y, offsets.imag)):
                errors = np.maximum(errors, np.maximum(self.low[:, band] - reading, reading - self.high[:, band]))
        return errors

    def errors(self, offsets: Plane) -> Floats:
        return self.stated_errors(offsets) - self.allowance

    def centers_at(self, pose: Rigid) -> Plane:
        """Where each center lies on the drawing."""
        if not self._any_follows:
            return self.zone_center + self.origin_measured
        return self.zone_center + np.where(
            self.follows, pose.turn * self.origin_measured + pose.shift, self.origin_measured
        )

    def taken_back(self, centers: Plane, pose: Rigid) -> "Zones":
        """The zones at `centers` on the drawing, as fixed zones in the measuring frame."""
        back = self.with_columns(zone_center=(centers - pose.shift) / pose.turn, facing=self.facing / pose.turn)
        return back.with_all(origin=-1, origin_measured=0j, follows=False)

    def offsets_at(self, pose: Rigid) -> Plane:
        offsets: Plane = (pose.turn * self.measured + pose.shift - self.centers_at(pose)) * self.facing.conj()
        return offsets

    def errors_at(self, pose: Rigid) -> Floats:
        return self.errors(self.offsets_at(pose))

    def nominal_near(self, offsets: Plane) -> Plane:
        """The nominal offsets, in the lobes nearer to `offsets`."""
        if not np.count_nonzero(self.mirror):
            return self.nominal
        nominal = np.where(self.mirror[:, 0] & (offsets.real < 0), -self.nominal.conj(), self.nominal)
        return np.where(self.mirror[:, 1] & (offsets.imag < 0), nominal.conj(), nominal)

    def forms(self, motion: Motion, angle: float = 0.0) -> Plane:
        """(m, terms): the offsets as sums of the motion's terms, on its piece that holds `angle`."""
        forms = motion.forms(self.measured, angle)
        forms[:, 2] -= self.zone_center + self.origin_measured * ~self.follows
        if self._any_follows:
            forms[self.follows] -= motion.forms(self.origin_measured[self.follows], angle)
        return forms * self.facing.conj()[:, None]

    def discs(self, level: float) -> tuple[Plane, Floats]:
        """Centers and radii on the drawing. A point with an error up to `level`, or 0 if hard, lies in its disc."""
        grow = self.allowance + level * ~self.hard
        halves = np.maximum((self.high - self.low)[:, :R] / 2 + grow[:, None], 0.0)
        boxed, ringed = np.hypot(halves[:, X], halves[:, Y]), np.maximum(self.high[:, R] + grow, 0.0)
        centers = self.zone_center + self.origin_measured + np.where(boxed < ringed, self.nominal * self.facing, 0)
        return centers, np.where(self.follows, np.inf, np.minimum(boxed, ringed))

    @cached_property
    def fixed_discs(self) -> tuple[Plane, Floats]:
        """The `discs` of points that are in tolerance. That of a zone which hangs from a hole has no bound."""
        centers, reach = self.discs(0.0)
        return centers, np.where(self.origin < 0, reach, np.inf)

    def model(self, forms: Plane, scale: Scale, floating: bool = False) -> Model:
        """One row for each limit of these zones, whose offsets are `forms`. A row's point is its zone's number."""
        bounds = np.concatenate((-self.low, self.high), axis=1)
        zone, kind = np.nonzero(np.isfinite(bounds))
        bound, soft = bounds[zone, kind] + self.allowance[zone], ~self.hard[zone]
        lengths = scale.rms_radius, scale.tolerance, scale.noise
        return Model(forms[zone], _NORMALS[kind], _BENDS[kind], bound, soft, zone, *lengths, floating)


_FIELDS = tuple(field.name for field in fields(Zones))


def _of_columns(columns: dict[str, Any]) -> Zones:
    """A drag makes fifty of these in each step, and a frozen class's own `__init__` sets its fields slowly."""
    zones = object.__new__(Zones)
    vars(zones).update(columns)
    return zones
