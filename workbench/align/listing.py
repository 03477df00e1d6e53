"""Every characteristic of a part in one list, with our value beside the file's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from workbench.align.callouts import parse_frame
from workbench.align.carried import carried, groups_of
from workbench.align.part import Options, Part, Point, Size, layout_of
from workbench.align.placement import place
from workbench.align.regions import XR, YR, Circle, Nominal, Rectangle
from workbench.align.result import Alignment, CalloutResult, FeatureResult, Pose
from workbench.align.whole_part import options_of_groups
from workbench.inspection import Callout, Characteristic

Source = Literal["computed", "file"]
_Computed = tuple[str, Characteristic, bool]
"""What judges it (see `Record`), the characteristic with our value and limits, and whether it holds."""

_FLOAT_NOISE = 1e-9  # relative
_AS_MEASURED = Pose()


@dataclass(frozen=True)
class Line:
    """`judged` has the value and the limits that count. `in_file` is the file's own line, if it has one.

    `holds` is None where there is no result.
    """

    judged: Characteristic
    holds: bool | None
    source: Source
    in_file: Characteristic | None = None


def lines_of(part: Part, options: Options, found: Alignment | None, *, with_basic: bool = False) -> list[Line]:
    """The part as it is, before any rework, in the file's order. With no alignment, the holes are as measured."""
    alignments = (found, *found.groups) if found else [None] * len(groups_of(part))
    ours: dict[tuple[str, str], Line] = {}
    for group, own, alignment in zip(groups_of(part), options_of_groups(part, options), alignments, strict=True):
        for key, characteristic, holds in _computed(group, own, alignment):
            line = Line(characteristic, holds, "computed", _reported(group, characteristic, key))
            if own.ignore_datums and _needs_its_datums(group, characteristic, key):
                line = replace(line, judged=replace(characteristic, value=None), holds=None)
            # A callout may be named like a size, as "width". Both are listed.
            is_taken = (characteristic.feature, key) in ours
            ours[characteristic.feature, f"{key}: {characteristic.kind}" if is_taken else key] = line
    by_file, lines, unlisted = {id(each) for each in carried(part, options)}, [], dict(ours)
    for each, evaluated_as in part.record.characteristics:
        if each.status == "basic" and not each.is_toleranced and not with_basic:
            continue
        # A hole that was measured at two depths has two lines in the file for one of ours.
        computed = ours.get((each.feature, evaluated_as))
        unlisted.pop((each.feature, evaluated_as), None)
        if computed is None or id(each) in by_file:
            lines.append(Line(each, each.holds, "file", each))
        else:
            named = replace(computed.judged, name=each.name, number=each.number, kind=each.kind)
            lines.append(replace(computed, judged=named, in_file=each))
    return lines + list(unlisted.values())


def _needs_its_datums(group: Part, ours: Characteristic, key: str) -> bool:
    """Then a free fit says nothing of it. A row's own position to untied datums is still known, as measured."""
    if ours.callout is None:
        return False
    letters = {reference.name for reference in parse_frame("|".join(ours.callout.datums))}
    is_tied = any(datum.name in letters and not datum.face for datum in group.datums)
    return is_tied or (len(letters) > 1 and key != "position")


def _reported(group: Part, ours: Characteristic, key: str) -> Characteristic | None:
    """A plain table has a position and a mark in columns beside its holes."""
    record = group.record
    if key != "position" or (ours.feature not in record.reported and ours.feature not in record.failed):
        return None
    return replace(
        ours, value=record.reported.get(ours.feature), status="fail" if ours.feature in record.failed else None
    )


def _computed(part: Part, options: Options, found: Alignment | None) -> Iterator[_Computed]:
    """Hole by hole: its own region, its other callouts, and its sizes."""
    results = {
        (each.point, result.name): (result, each)
        for result in (found.callouts if found else ())
        for each in result.features
    }
    stated = {callout.name for callout in part.callouts}
    own = {point: pair for (point, name), pair in results.items() if name not in stated}
    further = _of_callouts(part, options, results if found else None)
    for point, (x, y), error in _placed(part, options, found, own):
        if isinstance(point.region, Circle):
            line = _position(point, point.region, x, y)
            is_framed = point.name in own and not options.ignore_datums and point.origin is None
            yield (
                "position",
                *(_under_callout(part, options, line, *own[point.name]) if is_framed else (line, error <= 0)),
            )
        elif not isinstance(point.region, Nominal):
            yield from _bands(point, point.region, x, y, error, options.guard)
        yield from further.get(point.name, ())
        yield from _sizes(point) if point.size or point.slot else ()
    yield from (_size(hole.name, "diameter", hole.size) for hole in part.unzoned if hole.size)


def _of_callouts(
    part: Part, options: Options, results: dict[tuple[str, str], tuple[CalloutResult, FeatureResult]] | None
) -> dict[str, list[_Computed]]:
    """By hole, its lines under the part's callouts. Before any alignment, they have no value."""
    lines: dict[str, list[_Computed]] = {}
    for callout in part.callouts:
        frame = _frame(callout.position, callout.modifier, callout.datums)
        frame = replace(frame, composite=callout.composite, projected=callout.projected or None)
        if callout.zone != "diameter" or callout.across is not None:
            frame = replace(frame, zone="width")
        for name in callout.features:
            line = Characteristic(f"{name} {callout.name}", "position", name, callout=frame)
            if results is None:
                lines.setdefault(name, []).append((callout.name, replace(line, max=callout.position), True))
            elif result := results.get((name, callout.name)):
                lines.setdefault(name, []).append((callout.name, *_under_callout(part, options, line, *result)))
    return lines


def _placed(
    part: Part, options: Options, found: Alignment | None, own: dict[str, tuple[CalloutResult, FeatureResult]]
) -> Iterator[tuple[Point, list[float], float]]:
    """Each hole from its origin, and its error. A free fit's value is never given for a callout that names datums."""
    if not part.points:
        return
    is_plain = not options.ignore_datums and all(point.origin is None for point in part.points)
    if found and is_plain and not (found.rework or found.callouts):
        # The result has all that is needed, which spares a lot from laying each part out again.
        places = found.pose.apply([(point.x, point.y) for point in part.points]).tolist()
        yield from zip(part.points, places, (each.error for each in found.points), strict=True)
    else:
        yield from _placed_anew(part, options, found, own)


def _placed_anew(
    part: Part, options: Options, found: Alignment | None, own: dict[str, tuple[CalloutResult, FeatureResult]]
) -> Iterator[tuple[Point, list[float], float]]:
    placements: dict[Pose, tuple[list[list[float]], list[float]]] = {}
    for row, point in enumerate(part.points):
        if found is None or (options.ignore_datums and "|" in point.datums):
            pose = _AS_MEASURED
        else:
            pose = own[point.name][0].pose_after if point.name in own else found.pose
        if (placement := placements.get(pose)) is None:
            placed = place(part, options, pose)
            placement = placements[pose] = (placed.positions - placed.anchors).tolist(), placed.errors.tolist()
        yield point, placement[0][row], placement[1][row]


@lru_cache(256)
def _frame(tolerance: float, modifier: str, datums: str) -> Callout:
    """Most holes of a part, and of a lot, have the same one."""
    return Callout(tolerance, modifier, tuple(filter(None, datums.split("|"))))


def _position(point: Point, zone: Circle, x: float, y: float) -> Characteristic:
    size = point.size
    frame = _frame(2 * zone.radius, size.modifier if size else "", point.datums)
    value, allowed = 2 * math.hypot(x - zone.x, y - zone.y), 2 * zone.radius + (size.bonus if size else 0.0)
    return Characteristic(f"{point.name} position", "position", point.name, value, max=allowed, callout=frame)


def _under_callout(
    part: Part, options: Options, line: Characteristic, result: CalloutResult, feature: FeatureResult
) -> tuple[Characteristic, bool]:
    """The best pose for all the holes shares a bad one's error among the good ones, so that of the rework is used."""
    point, callout, value = part.points[layout_of(part).rows[line.feature]], result.callout, feature.position
    is_plain = callout is not None and callout.zone == "diameter" and callout.across is None and point.axis is None
    if (
        is_plain
        and point.origin is None
        and isinstance(point.region, Circle | Nominal)
        and result.pose_after != result.pose
    ):
        x, y = result.pose_after.apply((point.x, point.y)).tolist()
        value = 2 * math.hypot(x - point.region.x, y - point.region.y)
    holds = value + 2 * options.guard <= feature.allowed * (1 + _FLOAT_NOISE) + 2 * layout_of(part).noise
    return replace(line, value=value, max=feature.allowed), holds


def _bands(
    point: Point, region: Rectangle | XR | YR, x: float, y: float, error: float, guard: float
) -> Iterator[_Computed]:
    bands = [] if isinstance(region, YR) else [("x", x, region.x_min, region.x_max)]
    bands += [] if isinstance(region, XR) else [("y", y, region.y_min, region.y_max)]
    bands += [] if isinstance(region, Rectangle) else [("r", math.hypot(x, y), region.r_min, region.r_max)]
    more = point.size.bonus / 2 if point.size else 0.0
    for band, value, low, high in bands:
        line = Characteristic(f"{point.name} {band.upper()}", band, point.name, value, low - more, high + more)
        yield band, line, error <= 0 or low - more + guard <= value <= high + more - guard


def _sizes(point: Point) -> Iterator[_Computed]:
    if point.size:
        yield _size(point.name, "diameter", point.size)
    for kind in ("width", "length") if point.slot else ():
        if point.slot and (size := point.slot.size(kind)):
            yield _size(point.name, kind, size)


def _size(name: str, kind: str, size: Size) -> _Computed:
    line = Characteristic(f"{name} {kind}", kind, name, size.diameter, size.diameter_min, size.diameter_max)
    return kind, line, size.in_limits
