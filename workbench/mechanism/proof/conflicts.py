"""The contacts that could stop the drive, alone or in twos, and a bound on the clearance that keeps them from it.

Each contact that touches asks for a least or a greatest speed of the part. The part has one freedom, so it can obey
all of them if it can obey every two.
"""

from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Flags, Floats, Indexes
from workbench.mechanism.batches import spread
from workbench.mechanism.proof.affine import MOVER, Affine
from workbench.mechanism.proof.touches import Table, Touches


@dataclass(frozen=True)
class Conflicts(Table):
    """The rows `one` and `other`, which are the same for a contact that is in the way by itself.

    `clearance` is 0 wherever both touch. A conflict is `open` unless that is ruled out.
    """

    one: Indexes
    other: Indexes
    clearance: Affine
    open: Flags

    @property
    def bound(self) -> Floats:
        return np.asarray(self.clearance.center - self.clearance.spread)


def _speeds(opening: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """The speeds of the mover between which each gap surely grows, if the holder opens it at least this fast."""
    least, most = rates.T
    with np.errstate(all="ignore"):
        receding = np.where(most > 0, -opening / most, -np.inf), np.where(least < 0, -opening / least, np.inf)
        slowest = np.where(least > 0, -opening / least, np.where(most < 0, -np.inf, np.inf))
        fastest = np.where(most < 0, -opening / most, np.where(least > 0, np.inf, -np.inf))
    return np.where(opening > 0, receding[0], slowest), np.where(opening > 0, receding[1], fastest)


def _over(touches: Touches, rows: Indexes, low: Floats, high: Floats) -> Affine:
    """The gaps of `rows`, with the mover anywhere from `low` to `high`."""
    gap = touches.gap[rows]
    rate = gap.slope[:, MOVER].copy()
    gap.slope[:, MOVER] *= (high - low) / 2
    return gap.shifted(rate * ((low + high) / 2 - touches.middle[rows]))


def _couples(stretch: Indexes, ones: Indexes, others: Indexes) -> tuple[Indexes, Indexes]:
    others = others[np.argsort(stretch[others], kind="stable")]
    start = np.searchsorted(stretch[others], stretch[ones])
    owner, number = spread(np.searchsorted(stretch[others], stretch[ones], side="right") - start)
    return ones[owner], others[start[owner] + number]


def conflicts_of(touches: Touches, opening: Floats, within: Floats) -> Conflicts:
    """`opening` is the least rate at which the holder opens each gap. The mover stays `within` (2, stretches)."""
    slowest, fastest = _speeds(opening, touches.mover_rate)
    low = np.maximum(touches.low, within[0, touches.stretch])
    high = np.minimum(touches.high, within[1, touches.stretch])
    reached, alone = low <= high, slowest >= fastest
    single = np.flatnonzero(reached & alone)
    singles = Conflicts(single, single, _over(touches, single, low[single], high[single]), touches.live[single])
    able = touches.live & ~alone
    one, other = _couples(touches.stretch, *(np.flatnonzero(able & np.isfinite(each)) for each in (slowest, fastest)))
    opposed = (slowest[one] >= fastest[other]) & (reached[one] | reached[other])
    one, other = one[opposed], other[opposed]
    bottom, top = np.maximum(low[one], low[other]), np.minimum(high[one], high[other])
    # Weighted so that the mover's value cancels. The sum is then the width of the channel between the two.
    rates = np.abs(touches.gap.slope[:, MOVER]) + np.finfo(float).tiny
    share = 2 * rates[other] / (rates[one] + rates[other])
    ends = bottom, np.maximum(bottom, top)
    width = _over(touches, one, *ends).scaled(share) + _over(touches, other, *ends).scaled(2 - share)
    pairs = Conflicts(one, other, width, (bottom <= top) & ~(np.abs(width.center) > width.spread))
    found = Conflicts.joined([singles, pairs])
    # Past the end of a feature, a gap is only that of its continuation, and is not worth reporting.
    return found[found.open | ((found.bound > 0) & touches.firm[found.one] & touches.firm[found.other])]
