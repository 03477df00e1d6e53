"""A part's position callouts, its rows' own among them: which share one motion, and what their zones are."""

import cmath
import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from workbench.align.callouts import Callout, DatumReference, parse_frame
from workbench.align.datums.zones import Zones
from workbench.align.features import Modifier, Size
from workbench.align.layout import Layout, summed_along_chains
from workbench.align.part import MOTIONS, Options, Part, Point, layout_of, lean_of
from workbench.align.regions import Circle, Nominal
from workbench.align.result import FrameKind
from workbench.align.stand_in import widening_of
from workbench.core.arrays import Indexes
from workbench.core.plane import Plane, vectors

OTHER_REGIONS = "Other regions"
_MARKS: dict[Modifier, str] = {"RFS": "", "MMC": "(M)", "LMC": "(L)"}


@dataclass(frozen=True, eq=False)
class Applied:
    """A callout and the rows that it names. Where it stands for rows' `own` regions, `callout` sums those up.

    It is None for own regions that are no position tolerances.
    """

    callout: Callout | None
    rows: Indexes
    own: bool

    @property
    def name(self) -> str:
        return self.callout.name if self.callout else OTHER_REGIONS

    @property
    def datums(self) -> str:
        return self.callout.datums if self.callout else ""

    @property
    def composite(self) -> bool:
        return bool(self.callout and self.callout.composite)


def frame_kind(part: Part, datums: str) -> FrameKind:
    """A frame's first letter is the face if it has no entry. Any other letter without one leaves the frame untied."""
    entries = {datum.name: datum for datum in part.datums}
    names = [reference.name for reference in parse_frame(datums)]
    if names and names[0] not in entries and not any(entries[name].face for name in names if name in entries):
        names = names[1:]
    if any(name not in entries for name in names):
        return "untied"
    return "free" if all(entries[name].face for name in names) else "tied"


def in_plane(part: Part, datums: str) -> list[DatumReference]:
    """The references of a tied frame that stop a motion in the plane."""
    tied = {datum.name for datum in part.datums if not datum.face}
    return [reference for reference in parse_frame(datums) if reference.name in tied]


def one_fit_options(part: Part, options: Options) -> Options | None:
    """The options under which one fit of the rows' own regions judges the part. None if that takes more."""
    layout = layout_of(part)
    if options.ignore_datums:
        return options if layout.plain or not any(type(point.region) is Nominal for point in part.points) else None
    if part.callouts or not layout.plain or len(layout.frames) > 1:
        return None
    kind = frame_kind(part, next(iter(layout.frames)))
    return options if kind == "free" else replace(options, lock=MOTIONS, pivot=None) if kind == "untied" else None


def has_callouts(part: Part, options: Options) -> bool:
    """Whether the part's alignment has `callouts`."""
    return one_fit_options(part, options) is None or bool(part.points[0].datums and not options.ignore_datums)


def applied_callouts(part: Part) -> list[Applied]:
    """The rows' own regions, with equal position tolerances taken together, and then the callouts."""
    kinds: dict[tuple[str, float, Modifier] | None, list[int]] = {}
    for row, point in enumerate(part.points):
        if type(region := point.region) is Circle and point.origin is None:
            kind = point.datums, region.radius, point.size.modifier if point.size else "RFS"
            kinds.setdefault(kind, []).append(row)
        elif type(region) is not Nominal:
            kinds.setdefault(None, []).append(row)
    layout = layout_of(part)
    own = [Applied(kind and _summed_up(layout, rows, *kind), np.array(rows), True) for kind, rows in kinds.items()]
    return own + [
        Applied(each, np.array([layout.rows[name] for name in each.features]), False) for each in part.callouts
    ]


def _summed_up(layout: Layout, rows: list[int], datums: str, radius: float, modifier: Modifier) -> Callout:
    name = f"Ø{2 * radius:.10g}{_MARKS[modifier]} {datums}".strip()
    return Callout(name, [layout.names[row] for row in rows], 2 * radius, datums, modifier)


def sharing_a_motion(part: Part, options: Options) -> list[list[Applied]]:
    """The callouts of each requirement."""
    applied = applied_callouts(part)
    if options.ignore_datums:
        return [list(_without_datums(part, applied))]
    groups: dict[Hashable, list[Applied]] = {}
    for each in applied:
        groups.setdefault(_sharing_key(each, options), []).append(each)
    return list(groups.values())


def _sharing_key(applied: Applied, options: Options) -> Hashable:
    callout = applied.callout
    # Rows cannot say which pattern they belong to, so under either standard those of one frame move together.
    if applied.own or callout is None:
        return applied.datums
    alone = callout.separate or callout.composite or (options.standard == "iso" and bool(callout.datums))
    if not alone:
        return callout.datums
    return ("group", callout.group) if callout.group else ("callout", callout.name)


def _without_datums(part: Part, applied: list[Applied]) -> Iterator[Applied]:
    """The rows' own regions, and the callouts on rows that have none."""
    for each in applied:
        rows = [row for row in each.rows.tolist() if each.own or type(part.points[row].region) is Nominal]
        if rows:
            names = [part.points[row].name for row in rows]
            callout = each.callout and replace(each.callout, features=names, datums="", composite=False)
            yield Applied(callout, np.array(rows), each.own)


class Features:
    """Where a part's features are, one entry a row: as `measured`, and as `drawn`, both from the main origin."""

    def __init__(self, part: Part, options: Options) -> None:
        self.part, self.options, self.layout = part, options, layout_of(part)
        layout = self.layout
        self.measured = vectors(layout.measured)
        self.drawn = vectors(summed_along_chains(layout.origin, layout.nominal_near(layout.offset)))
        self._has_tilts = not layout.plain and any(point.axis for point in part.points)

    def points(self, rows: Indexes) -> list[Point]:
        return [self.part.points[row] for row in rows.tolist()]

    def zones(self, callouts: list[Applied]) -> Zones:
        """The zones of all `callouts`, each marked with its callout's place in that list."""
        several = []
        # The rows' own regions are made in one step, since a table may have as many tolerances as rows.
        if own := [(number, each.rows) for number, each in enumerate(callouts) if each.own]:
            numbers = np.repeat([number for number, _ in own], [len(rows) for _, rows in own])
            zones = self._own_zones(np.concatenate([rows for _, rows in own])).with_columns(callout=numbers)
            several.append(self._along_axes(zones, None))
        for number, each in enumerate(callouts):
            if each.callout and not each.own:
                zones = self._callout_zones(each.callout, each.rows).with_all(callout=number)
                several.append(self._along_axes(zones, each.callout.projected))
        zones = Zones.joined(several)
        return zones.with_columns(allowance=zones.bonus / 2 - self.options.guard)

    def _own_zones(self, rows: Indexes) -> Zones:
        layout = self.layout
        zone_center, origin = vectors(layout.zone_center[rows]), layout.origin[rows]
        return Zones.about(rows, self.measured[rows], zone_center, np.zeros(len(rows))).with_columns(
            low=layout.low[rows],
            high=layout.high[rows],
            mirror=layout.mirror[rows],
            nominal=vectors(layout.nominal[rows]) - zone_center,
            bonus=layout.bonus[rows],
            origin=origin,
            origin_measured=np.where(origin >= 0, self.measured[origin], 0),
            follows=(origin >= 0) & (self.options.anchor == "aligned"),
        )

    def _callout_zones(self, callout: Callout, rows: Indexes) -> Zones:
        facing = None
        if callout.across is not None:
            facing = np.full(len(rows), direction(callout.across))
        elif callout.zone != "diameter":
            facing = self.slot_directions(rows, basic=True) * (1j if callout.zone == "width" else 1)
        sizes = [_size_under(callout, point) for point in self.points(rows)]
        halves = (callout.position + np.array(list(map(widening_of, sizes)))) / 2
        zones = Zones.about(rows, self.measured[rows], self.drawn[rows], halves, facing)
        zones = zones.with_columns(bonus=np.array([size.bonus if size else 0.0 for size in sizes]))
        return self.at_slot_ends(zones) if callout.zone == "width" else zones

    def slot_directions(self, rows: Indexes, basic: bool = False) -> Plane:
        """As measured, or as drawn. A feature that is no slot points along x."""
        slots = (point.slot for point in self.points(rows))
        return np.array(
            [direction((slot.angle_nom if basic else slot.angle) if slot else 0) for slot in slots], dtype=complex
        )

    def at_slot_ends(self, zones: Zones) -> Zones:
        halves = np.array([point.slot.half_straight if point.slot else 0.0 for point in self.points(zones.hole)])
        return zones.at_both_ends(self.slot_directions(zones.hole), halves)

    def _along_axes(self, zones: Zones, projected: float | None) -> Zones:
        """With the other end of each tilted axis: at the far face, or at the height `projected` above the near one."""
        if not self._has_tilts:
            return zones
        leans = np.array([_lean(point, projected) for point in self.points(zones.hole)], dtype=complex)
        tilted = leans != 0
        return (
            Zones.joined([zones, zones.with_columns(measured=zones.measured + leans).only(tilted)])
            if tilted.any()
            else zones
        )


def direction(degrees: float) -> complex:
    return cmath.rect(1, math.radians(degrees))


def _lean(point: Point, projected: float | None) -> complex:
    if point.axis is None:
        return 0j
    lean = lean_of(point)
    return lean if projected is None else -lean * projected / point.axis.depth


def _size_under(callout: Callout, point: Point) -> Size | None:
    size = point.slot.size("length" if callout.zone == "length" else "width") if point.slot else point.size
    return size if size is None or size.modifier == callout.modifier else replace(size, modifier=callout.modifier)
