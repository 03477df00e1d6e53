"""The sizes and places that a reworked hole may get. Plane vectors are complex numbers, in the measuring frame.

A new hole must lie in all its zones, with the bonus of its new size. Unless the old hole is plugged, the new one must
also clean it up: it is larger by twice its move, and by the stock. A pin is the mirror of a hole.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.align.datums.motion import NO_TURN, Rigid
from workbench.align.datums.zones import Scale, Zones
from workbench.align.features import Modifier, Size
from workbench.align.fit.budget import Budget
from workbench.align.fit.minimax import descend
from workbench.align.layout import R
from workbench.align.result import Method
from workbench.core.arrays import Floats
from workbench.core.progress import SILENT

_MOST_STEPS = 40
# At the end of its band of sizes, a hole still has this share of the most room that any size gives its center.
# A bore's room is the tightest, since it is shared between the zone and the clean-up.
_KEPT_ROOM: dict[Method, float] = {"ream": 0.25, "bore": 0.5, "plug": 0.25}


class Plan(NamedTuple):
    """Any size from `low` to `high` works at any center that is `within` of `center`. Sizes are diameters.

    least: the size nearest to the old one that works at all. span: the width of all the sizes that do.
    """

    center: complex
    diameter: float
    low: float
    high: float
    within: float
    least: float
    span: float


@dataclass(frozen=True, eq=False)
class Hole:
    """One hole or pin, with its `zones` and the `modifiers` of those.

    old: the center of the old hole. lean: how far the ends of its axis lie apart, which must be cleaned up too.
    target: the best place for a new hole.
    """

    size: Size
    old: complex
    lean: float
    target: complex
    zones: Zones
    modifiers: Sequence[Modifier]
    guard: float
    stock: float
    scale: Scale

    @property
    def sign(self) -> int:
        """Which way the diameter goes when material is cut away."""
        return 1 if self.size.feature == "hole" else -1

    @property
    def cleaned_up(self) -> float:
        """The first size that cleans up the old hole on its own center."""
        return self.size.diameter + self.sign * (self.lean + self.stock)

    def plan(self, method: Method) -> Plan | None:
        """None if no size within the limits works."""
        first, last = (self.size.diameter_min, self.size.diameter_max)[:: self.sign]
        if method != "plug" and self.sign * (self.cleaned_up - first) > 0:
            first = self.cleaned_up
        if self.sign * (last - first) < -self.scale.noise:
            return None

        def room(diameter: float) -> float:
            return self._room(method, self._best_center(method, diameter), diameter)

        # The room is concave in the size, so it is greatest at one end, and falls toward the other.
        (_, tight), (most, roomy) = sorted(((room(first), first), (room(last), last)))
        if most < -self.scale.noise:
            return None
        edge = _furthest(room, roomy, tight, 0.0, self.scale.noise)
        end = _furthest(room, roomy, edge, _KEPT_ROOM[method] * most, self.scale.noise)
        low, high = sorted((end, roomy))
        center = self._best_center(method, end)
        within = min(self._room(method, center, size) for size in (low, high))
        if within < -self.scale.noise:  # Callouts at MMC and at LMC pull its center apart.
            center, low, high, within = self._best_center(method, roomy), roomy, roomy, most
        aim = (low + high) / 2 if method == "bore" else min(max((edge + roomy) / 2, low), high)
        least = min(edge, roomy, key=lambda size: self.sign * size)
        return Plan(center, aim, low, high, max(within, 0.0), least, abs(roomy - edge))

    def _allowances(self, diameter: float) -> Floats:
        size = self.size
        from_most, from_least = (size.diameter_max - diameter, diameter - size.diameter_min)[:: -self.sign]
        bonuses = {"RFS": 0.0, "MMC": from_most, "LMC": from_least}
        return np.array([bonuses[each] / 2 - self.guard for each in self.modifiers])

    def _reach(self, diameter: float) -> float:
        """How far a hole of this size may move from the old one."""
        return self.sign * (diameter - self.cleaned_up) / 2

    def _room(self, method: Method, center: complex, diameter: float) -> float:
        zones = self.zones
        errors = zones.stated_errors((center - zones.zone_center) * zones.facing.conj()) - self._allowances(diameter)
        # With no zone at all, a room as wide as the size's tolerance makes every size as good as another.
        in_zones = -float(errors.max()) if len(zones) else self.size.diameter_max - self.size.diameter_min
        return in_zones if method == "plug" else min(in_zones, self._reach(diameter) - abs(center - self.old))

    @cached_property
    def _has_one_circle(self) -> bool:
        return len(self.zones) == 1 and bool(self.zones.is_round[0])

    def _best_center(self, method: Method, diameter: float) -> complex:
        if method != "bore":
            return self.old if method == "ream" else self.target
        reach, allowances = self._reach(diameter), self._allowances(diameter)
        if self._has_one_circle:  # On the way to the true position, where the two rooms are equal.
            way = complex(self.zones.zone_center[0]) - self.old
            move = (abs(way) - float(self.zones.high[0, R] + allowances[0]) + reach) / 2
            return self.old + way * min(max(move / abs(way), 0.0), 1.0) if way else self.old
        at_old = np.array([self.old])
        clean_up = Zones.about(self.zones.hole[:1], at_old, at_old, np.array([max(reach, 0.0)]))
        zones = Zones.joined([replace(self.zones, allowance=allowances).with_all(measured=self.old), clean_up])
        across, none = zones.facing.conj(), np.zeros(len(zones), dtype=complex)
        forms = np.column_stack((none, none, zones.offsets_at(Rigid()), across, 1j * across))
        x, y = descend(zones.model(forms, self.scale), 0.0, np.zeros(2), Budget(SILENT), NO_TURN).shifts.tolist()
        return self.old + complex(x, y)


def _furthest(room: Callable[[float], float], good: float, bad: float, level: float, noise: float) -> float:
    """The size furthest from `good` toward `bad` at which the concave `room` is still at `level`."""
    over, under = room(good) - level, room(bad) - level
    if under >= -noise:
        return bad
    for step in range(_MOST_STEPS):
        if over <= noise or abs(bad - good) <= noise:
            break
        # A chord is exact where the room is linear. Halving in between gets past a kink.
        size = (good + bad) / 2 if step % 2 else good + (bad - good) * over / (over - under)
        if (found := room(size) - level) >= -noise:
            good, over = size, found
        else:
            bad, under = size, found
    return good
