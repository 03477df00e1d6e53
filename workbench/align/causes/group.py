"""Some holes moved or turned together, as after a second set-up or with one tool."""

import math
from typing import NamedTuple

import numpy as np

from workbench.align.causes.models import motions_of_pairs
from workbench.align.causes.pattern import MATERIAL, NOISE_REACH, Finding, Pattern, log_choices, middle, some_of
from workbench.align.result import Cause
from workbench.core.arrays import Flags, Floats, Indexes
from workbench.core.plane import Plane

# Three strays must also be equally far off to be taken for a group, which `_chance_of_shift` does not count on.
_SHIFT_CHANCE = math.log(4e-3)
_TURN_CHANCE = math.log(1e-4)  # Its estimate is rough, so more is asked.
_FEWEST, _FEWEST_TURNED = 3, 4
_MOST_SEEDS, _MOST_PAIRS, _MOST_JUDGES = 40, 100, 150
_STAYING = 1.5  # zones
_SEED_REACH = 1.5  # A proposal has the noise of its own holes in it, so the others may lie further from it.
_TURN_PRICE = 16  # variances that a turn must take off the sum of squares
_MOST_OPPOSED = 0.3  # Of a group's size. With more holes off the opposite way, it is only scatter along one axis.


class _Motion(NamedTuple):
    """A shift at the middle of the part, and a small turn about it."""

    shift: complex
    angle: float

    def at(self, arms: Plane) -> Plane:
        return self.shift + 1j * self.angle * arms


def _fitted(arms: Plane, misses: Plane, turning: bool) -> _Motion:
    center = complex(arms.mean())
    spread = float(np.vdot(arms - center, arms - center).real)
    angle = float(np.vdot(arms - center, misses).imag) / spread if turning and spread else 0.0
    return _Motion(complex(misses.mean()) - 1j * angle * center, angle)


def find_group(pattern: Pattern, misses: Plane) -> Finding | None:
    """The largest group among `misses`, which are each row's deviation once the other holes are aligned."""
    # Half of the holes may have moved, so the noise is that of the holes which have not.
    usual = misses[pattern.sample]
    usual = usual[np.abs(usual) <= max(_STAYING * pattern.zone, np.abs(usual).min())]
    noise = pattern.noise_of(usual)
    strays = pattern.rows[np.abs(misses[pattern.rows]) > max(NOISE_REACH * noise, MATERIAL * pattern.zone)]
    if len(strays) < _FEWEST:
        return None
    reach = max(min(NOISE_REACH * noise, pattern.zone), MATERIAL * pattern.zone)
    arms, off = pattern.arms[strays], misses[strays]
    shifted = _agreeing(arms, off, reach, turning=False)
    turned = _agreeing(arms, off, reach, turning=True) if len(off) >= _FEWEST_TURNED else shifted
    is_turned = turned.sum() >= _FEWEST_TURNED and _chance_of_turn(arms[turned], off[turned], len(off)) < _TURN_CHANCE
    if is_turned and _turn_is_needed(arms, off, shifted, turned, noise, reach):
        return group_of(pattern, strays[turned], misses, turning=True)
    if shifted.sum() < _FEWEST or _chance_of_shift(off, shifted, reach) >= _SHIFT_CHANCE:
        return None
    # Those of its holes that noise took back toward their place were not among the strays.
    own = misses[pattern.rows]
    apart = np.abs(own - off[shifted].mean())
    return group_of(pattern, pattern.rows[(apart < np.abs(own)) & (apart <= pattern.reach_of(usual))], misses)


def group_of(pattern: Pattern, rows: Indexes, misses: Plane, turning: bool = False) -> Finding:
    motion = _fitted(pattern.arms[rows], misses[rows], turning)
    moves = np.zeros(len(misses), dtype=complex)
    moves[rows] = motion.at(pattern.arms[rows])
    shift = complex(moves[rows].mean())
    angle = math.degrees(motion.angle)
    return Finding(Cause("group", points=pattern.names(rows), shift=(shift.real, shift.imag), angle=angle), moves)


def _agreeing(arms: Plane, misses: Plane, reach: float, turning: bool) -> Flags:
    """The most strays that one motion explains. Each stray, or for a turn each pair, proposes one."""
    if turning:
        shifts, angles = motions_of_pairs(arms, misses, reach, _MOST_PAIRS)
    else:
        shifts = misses[some_of(len(arms), _MOST_SEEDS)]
        angles = np.zeros(len(shifts))
    judges = some_of(len(arms), _MOST_JUDGES)
    gaps = np.abs(misses[judges] - shifts[:, None] - 1j * angles[:, None] * arms[judges])
    best = int((np.minimum(gaps, _SEED_REACH * reach) ** 2).sum(axis=1).argmin())
    members: Flags = np.abs(misses - _Motion(shifts[best], angles[best]).at(arms)) <= _SEED_REACH * reach
    for _ in range(3):
        if members.sum() < _FEWEST + turning:
            break
        before, members = members, np.abs(misses - _fitted(arms[members], misses[members], turning).at(arms)) <= reach
        if (before == members).all():
            break
    return members


def _turn_is_needed(arms: Plane, misses: Plane, shifted: Flags, turned: Flags, noise: float, reach: float) -> bool:
    def cost(members: Flags, turning: bool) -> float:
        gaps = np.abs(misses - _fitted(arms[members], misses[members], turning).at(arms))
        return float((np.minimum(gaps, reach) ** 2).sum())

    return not shifted.any() or cost(turned, True) + _TURN_PRICE * max(noise, reach / 4) ** 2 < cost(shifted, False)


def _chance_of_shift(misses: Plane, members: Flags, reach: float) -> float:
    """The logarithm of how often strays that lie this far off would share a direction so closely."""
    shift, count = complex(misses[members].mean()), int(members.sum())
    if (np.abs(misses + shift) <= reach).sum() > _MOST_OPPOSED * count:
        return 0.0
    as_far = max(int((np.abs(np.abs(misses) - abs(shift)) <= reach).sum()), count)
    arc = max(float(np.ptp(np.angle(misses[members] * shift.conjugate()))), 1e-6)
    return math.log(count) + log_choices(as_far, count) + (count - 1) * math.log(arc / math.tau)


def _chance_of_turn(arms: Plane, misses: Plane, strays: int) -> float:
    """The same for a turn. Two holes are spent on choosing the motion, and each other one must point its way."""
    gaps: Floats = np.abs(misses - _fitted(arms, misses, True).at(arms))
    arc = min(max(float(gaps.max()) / (math.pi * middle(np.abs(misses))), 1e-6), 1.0)
    return log_choices(strays, len(arms)) + math.log(len(arms)) + (len(arms) - 1.5) * math.log(arc)
