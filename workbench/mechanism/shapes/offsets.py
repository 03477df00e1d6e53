"""Moves the edges of an outline along their normals, for a profile tolerance.

The same steps serve plain numbers and Taylor models, so that an instance and its bounds cannot drift apart.
"""

from typing import Any

from workbench.core.arrays import Flags

# Where two edges meet at less than about ten degrees, no slide along one can put the other in its place.
SMOOTH = 0.02
# The sharpest corner that moves by its full miter: 1 + cos(turn), for a knife edge of about 8 degrees.
SHARPEST = 0.01


def corner_shifts(arriving: Any, leaving: Any, before: Any, after: Any, arriving_leads: Flags, inverse: Any) -> Any:
    """How far each corner moves if its edges, with these outward normals, move out by `before` and `after`.

    The leading edge is put exactly in its place. `inverse` gives the reciprocal of a value.
    """
    first, second = 1.0 * arriving_leads, 1.0 - arriving_leads
    lead, other = arriving * first + leaving * second, leaving * first + arriving * second
    own, rest = before * first + after * second, (after - before) * (first - second)
    cosine = (arriving * leaving.conj()).real
    opening, square = cosine + 1.0, -(cosine * cosine) + 1.0
    miter = (
        (arriving + leaving)
        * opening
        * inverse(opening * opening + (cosine - 1.0) * (cosine - 1.0) * (SHARPEST**2 / 4))
    )
    return miter * own + (other - lead * cosine) * square * inverse(square * square + SMOOTH**2) * rest
