"""A quick look at a finished alignment, so that a part which fits, or has only plain strays, costs next to nothing."""

import numpy as np

from workbench.align.causes.entry import find_entries, slips
from workbench.align.causes.group import find_group
from workbench.align.causes.pattern import MATERIAL, Pattern, drawn_places, middle, some_of, zone_radii
from workbench.align.datums.callouts import one_fit_options
from workbench.align.datums.motion import Rigid
from workbench.align.part import Options, Part, layout_of
from workbench.align.result import Alignment
from workbench.core.arrays import Indexes
from workbench.core.plane import Plane, vectors

_SLIP_REACH = 0.2  # Of a hole's miss. A slip that leaves more than this cannot be beyond chance.
_MOST_REWORKED = 0.25  # With a greater share, the holes that stay say too little about the part.
_HINT = 0.6 * MATERIAL  # zones; the holes that stay are those that a strain has moved least, so they understate it
_MOST_SAMPLED = 500


def may_have_causes(part: Part, options: Options, found: Alignment) -> bool:
    if found.best_fit_error <= 0 or found.stopped == "cancelled":
        return False
    if len(found.rework) == 1:
        return _may_be_mistyped(part, found)
    one_fit = one_fit_options(part, options)
    if one_fit is None or not 0 < len(found.rework) <= _MOST_REWORKED * len(part.points):
        return True
    layout, pose = layout_of(part), Rigid.of(found.pose)
    drawn, stays = drawn_places(layout), np.ones(len(part.points), dtype=bool)
    stays[[layout.rows[name] for name in found.rework]] = False
    sample = np.flatnonzero(stays)[some_of(len(stays) - len(found.rework), _MOST_SAMPLED)]
    arms, deviations = drawn - drawn[sample].mean(), pose.turn * vectors(layout.measured) + pose.shift - drawn
    zone = middle(zone_radii(layout))
    rigid, strain = _parts_of(arms, deviations, sample)
    is_held = bool(one_fit.lock) or one_fit.pivot is not None
    if zone <= 0 or np.abs(strain + rigid * is_held).max() > _HINT * zone:
        return True
    pattern = Pattern(layout, drawn, arms, deviations, pose.turn, 0.0, zone, np.arange(len(arms)), sample)
    misses = deviations - rigid
    return bool(find_entries(pattern, misses, part.record.factor) or find_group(pattern, misses))


def _parts_of(arms: Plane, deviations: Plane, sample: Indexes) -> tuple[Plane, Plane]:
    """The shift and turn in the deviations, and their scale and skew, by least squares on the `sample`."""
    own, off = arms[sample], deviations[sample]
    # With a little added to the spread, holes in one line give an answer too.
    spread, lean = float(np.vdot(own, own).real) * (1 + 1e-9) + 1e-300, complex(own @ own)
    along, mirrored = complex(np.vdot(own, off)), complex(own @ off)
    rest = spread - abs(lean) ** 2 / spread
    scale, skew = (along - lean.conjugate() * mirrored / spread) / rest, (mirrored - lean * along / spread) / rest
    turned = 1j * along.imag / spread * arms
    return off.mean() + turned, scale * arms + skew * arms.conj() - turned


def _may_be_mistyped(part: Part, found: Alignment) -> bool:
    layout = layout_of(part)
    row = layout.rows[found.rework[0]]
    typed, result = complex(*layout.offset[row]) / part.record.factor, found.points[row]
    move = complex(*(result.redrill_at or result.measured)) - complex(*result.measured)
    return any(abs(meant - typed - move) < _SLIP_REACH * abs(move) for _, meant in slips(typed))
