"""The gauge elements of datums at MMB or LMB: their sizes, the play on each, and the hard zones that follow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.align.callouts import Datum, DatumReference, parse_frame
from workbench.align.datums.callouts import Features
from workbench.align.datums.fit import NOTHING, Fitter
from workbench.align.datums.motion import NO_TURN, Motion, turns_between
from workbench.align.datums.zones import Scale, Zones
from workbench.align.features import Size
from workbench.align.fit.budget import Budget
from workbench.align.fit.minimax import ANY_ANGLE, Window
from workbench.align.part import Part, Point
from workbench.align.regions import Circle
from workbench.core.plane import cross, dot
from workbench.core.progress import SILENT

_UNSTOPPED_TURN = 1.0  # Radians. A gauge that lets the part turn so far does not stop the turn at all.


@dataclass(frozen=True)
class Element:
    """The gauge element for the feature in `row`. `most_play` is what any size within the limits could give."""

    datum: str
    row: int
    boundary: float
    play: float
    most_play: float
    held_across: complex | None = None  # With the translation modifier, the one direction in which it holds.


def elements_of(features: Features, datums: str, reference: DatumReference, noise: float) -> list[Element]:
    """Those of the datum `reference` in the frame `datums`."""
    part = features.part
    datum = next(datum for datum in part.datums if datum.name == reference.name)
    names = [each.name for each in parse_frame(datums)]
    earlier = names[: names.index(datum.name)]
    rows = [features.layout.rows[name] for name in datum.features]
    across = _across_the_line(features, earlier, rows) if reference.translates else None
    elements = []
    for row in rows:
        point = part.points[row]
        size = _size_of(point)
        # A hole at MMB and a pin at LMB lie about their gauge element. The other two lie within it.
        inward = 1 if (size.feature == "hole") == (reference.boundary == "MMB") else -1
        tightest, loosest = (size.diameter_min, size.diameter_max)[::inward]
        boundary = datum.boundary
        if boundary is None:
            own = own_tolerance(part, datum, point, earlier) if datum.tolerance is None else datum.tolerance
            boundary = tightest - inward * own
        play, most = (inward * (each - boundary) for each in (size.diameter, loosest))
        elements.append(Element(datum.name, row, boundary, play * (abs(play) > noise), most, across))
    return elements


def _size_of(point: Point) -> Size:
    if point.slot:
        return point.slot.size("width") or Size(point.slot.width, point.slot.width, point.slot.width)
    assert point.size is not None  # The part has checked it.
    return point.size


def own_tolerance(part: Part, datum: Datum, point: Point, earlier: Sequence[str]) -> float:
    """The tightest of the feature's own callouts that hold it to the `earlier` datums, or else of all, or else 0."""
    stated = [
        (callout.position, callout.datums)
        for callout in part.callouts
        if point.name in callout.features
        and callout.zone != "length"
        and not (callout.composite and len(earlier) > 1)  # A lower segment does not locate.
    ]
    if isinstance(point.region, Circle) and point.origin is None:
        stated.append((2 * point.region.radius, point.datums))
    letters = [(position, {each.name for each in parse_frame(frame)}) for position, frame in stated]
    usable = [(not names.issuperset(earlier), position) for position, names in letters if datum.name not in names]
    return min(usable, default=(True, 0.0))[1]


def _across_the_line(features: Features, earlier: Sequence[str], rows: list[int]) -> complex | None:
    """The direction across the line from the datum before to the features in `rows`. None if there is no such line."""
    entries = {datum.name: datum for datum in features.part.datums if not datum.face}
    before = next((entries[name] for name in reversed(earlier) if name in entries), None)
    if before is None:
        return None
    if before.edge is not None:
        start, end = (complex(*point) for point in before.edge.nominal)
        return (end - start) / abs(end - start)
    its_rows = np.array([features.layout.rows[name] for name in before.features])
    if len(its_rows) == 1 and features.points(its_rows)[0].slot:
        return complex(features.slot_directions(its_rows, basic=True)[0])
    line = complex(features.drawn[rows].mean() - features.drawn[its_rows].mean())
    return 1j * line / abs(line) if dot(line, line) > features.layout.noise**2 else None


def gauge_zones(features: Features, elements: Sequence[Element]) -> Zones:
    """Each center stays within half its play of nominal. A slot does so across, at both ends."""
    several = []
    for number, element in enumerate(elements):
        rows, slot = np.array([element.row]), features.part.points[element.row].slot
        facing = None if element.held_across is None else np.array([element.held_across])
        if slot:
            facing = 1j * features.slot_directions(rows, basic=True)
        zones = Zones.about(rows, features.measured[rows], features.drawn[rows], np.array([element.play / 2]), facing)
        several.append((features.at_slot_ends(zones) if slot else zones).with_all(callout=number, hard=True))
    return Zones.joined(several)


def loosest(elements: Sequence[Element]) -> list[Element]:
    """The same, once each feature has the size within its limits that gives the most play."""
    return [replace(element, play=element.most_play) for element in elements]


def turn_limits(zones: Zones, motion: Motion, scale: Scale) -> Window:
    """The least and the greatest turn within `motion` at which the gauge `zones` goes on."""
    if not motion.turns:
        return NO_TURN
    low, high = _turns_in_closed_form(zones, motion) or sorted(
        _furthest_turn(zones, motion, scale, way) for way in (-1, 1)
    )
    return ANY_ANGLE if max(-low, high) > _UNSTOPPED_TURN else (low, high)


def _turns_in_closed_form(zones: Zones, motion: Motion) -> Window | None:
    """For the usual gauges: one or two round pins, beside at most one datum at RMB."""
    if not zones.is_round.all() or motion.breaks:
        return None
    points, (centers, radii) = motion.base.turn * zones.measured + motion.base.shift, zones.discs(0.0)
    if len(motion.axes) == 2 and len(zones) <= 2:
        return turns_between(points, centers, radii, 0.0, motion.window)
    if len(motion.axes) != 1 or len(zones) != 1:
        return None
    # The shift mends all but the offset across its axis, which is a sinusoid in the turn.
    cos, sin, constant = cross(motion.axes[0], zones.forms(motion)[0, :3]).tolist()
    height = math.copysign(math.hypot(cos, sin), sin)
    if abs(constant) + radii[0] >= abs(height):
        return None
    low, high = sorted(
        math.asin((edge - constant) / height) - math.asin(cos / height) for edge in (-radii[0], radii[0])
    )
    return low, high


def _furthest_turn(zones: Zones, motion: Motion, scale: Scale, way: int) -> float:
    # One more zone, whose error falls as the part turns that way: a bound on the end of an arm.
    arm, none = np.array([scale.rms_radius / motion.base.turn]), np.zeros(1)
    pull = Zones.about(np.array([-1]), arm, none.astype(complex), none, np.array([-1j * way]))
    pull = pull.with_columns(low=np.full((1, 3), -np.inf)).with_all(follows=True)
    return Fitter(Zones.joined([pull, zones]), motion, scale).fit(NOTHING, Budget(SILENT)).state.angle
