"""The cheapest mix of holes that are opened up and holes that are plugged.

A hole has two nested zones: its own, and the wider one within which opening it up will do. The search sees it as two
stand-ins, one for each zone. Reworking the first costs what opening does, and the second the rest of a plug's cost.
At any pose the second is out only if the first is, so the cheapest set of stand-ins is the cheapest mix, and the
search's proof carries over.

The wider zone is exact for a hole with one round zone or one strip. For any other it may promise too much, so each
answer is checked, and the holes that fail are given less reach. The first answer's cost stays as the lower bound.
"""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from workbench.align.features import Size
from workbench.align.outcome import verdict_with_sizes
from workbench.align.part import Options, Part, Point, layout_of, lean_of
from workbench.align.regions import XR, YR, Circle, Nominal, Rectangle, Region
from workbench.align.remedies.choice import fixed_holes, remedies_of
from workbench.align.result import Alignment, Alternative, PointResult, Remedy
from workbench.align.search.search_state import SAME_COST
from workbench.align.stand_in import StandIn
from workbench.core import limits

Search = Callable[[Part, Options], Alignment]

_WIDE = "\0"  # After a hole's name, it names its second stand-in.
# Shares of a hole's reach, tried in turn. The second always holds in a rectangle's corner, and the last is reaming.
_REACHES = (1.0, math.sqrt(0.5), 0.35, 0.0)
_MOST_ROUNDS = 8
_OFFER_SECONDS = 2.0  # The way with no plug is only an offer, and must not hold up the answer.


def is_mixed(options: Options) -> bool:
    """Whether the choice of holes depends on how they are reworked."""
    return options.open_cost < 1 or options.no_plug


def with_remedies(part: Part, options: Options, found: Alignment) -> Alignment:
    """`found` with its remedies, and with their cost."""
    if not (remedies := remedies_of(part, options, found)):
        return found
    cost = _price(part, options, found, remedies) if options.open_cost < 1 else found.cost
    return replace(found, remedies=remedies, cost=cost)


def _price(part: Part, options: Options, found: Alignment, remedies: Collection[Remedy]) -> float:
    rows, reworked = layout_of(part).rows, set(found.rework)
    return math.fsum(
        part.points[rows[each.point]].cost * (1.0 if each.method == "plug" else options.open_cost)
        for each in remedies
        if each.point in reworked
    )


def gentlest(part: Part, options: Options, plain: Alignment, search: Search) -> Alignment:
    """`plain` is the cheapest set of holes to plug. This gives the cheapest mix, and a way with no plug."""
    found = with_remedies(part, options, plain)
    if is_mixed(options) and plain.best_fit_error > 0:
        found = cheapest_mix(part, options, plain, search)
    plugged = [each.point for each in found.remedies if each.method == "plug"]
    if options.no_plug and plugged:  # Such as an oversize hole.
        return replace(_unsaved(found), verdict="scrap")
    if plugged and set(plugged) <= set(found.rework) and not found.stopped and _openable(part, options):
        seconds = min(_OFFER_SECONDS, options.time_limit or _OFFER_SECONDS)
        other = cheapest_mix(part, replace(options, no_plug=True, max_rework=None, time_limit=seconds), plain, search)
        if other.remedies and all(each.method != "plug" for each in other.remedies):
            return replace(found, without_plug=other.remedies)
    return found


def cheapest_mix(
    part: Part, options: Options, plain: Alignment, search: Search, only: Collection[str] | None = None
) -> Alignment:
    """With `only`, no other hole is reworked."""
    steps = dict.fromkeys(_openable(part, options), 0)
    if plain.stopped or len(part.points) + len(steps) > limits.HOLES:
        return _unproven(part, options, plain)
    bound: Alignment | None = None
    for round_number in range(_MOST_ROUNDS + 1):
        twin = search(_stand_ins(part, options, steps, only), replace(options, open_cost=1.0, no_plug=False))
        bound, found = bound or twin, with_remedies(part, options, _real(part, plain, twin))
        failed = _not_opened(part, options, steps, twin, found)
        if not failed or twin.stopped:
            break
        last = len(_REACHES) - 1
        if round_number == _MOST_ROUNDS - 1:
            steps = dict.fromkeys(steps, last)
        else:
            steps |= {name: min(steps[name] + 1, last) for name in failed}
    assert bound is not None
    if twin.stopped and not twin.rework and only is None:
        return replace(_unproven(part, options, plain), stopped=twin.stopped)
    return _with_proof(found, bound, twin)


def _not_opened(
    part: Part, options: Options, openable: Collection[str], twin: Alignment, found: Alignment
) -> list[str]:
    """The holes that the search among stand-ins meant to open, and that turn out to need a plug."""
    opened = set(openable) & set(twin.rework) - {name.removesuffix(_WIDE) for name in twin.rework if _WIDE in name}
    failed = [each.point for each in found.remedies if each.method == "plug" and each.point in opened]
    return [name for name in failed if _can_be_opened(part.points[layout_of(part).rows[name]], options)]


def _with_proof(found: Alignment, bound: Alignment, last: Alignment) -> Alignment:
    """`bound` is the search in which every hole had its whole reach, so nothing is cheaper than its answer."""
    if bound is last and found.cost <= bound.cost * (1 + SAME_COST):
        return found
    if found.verdict == "scrap":  # Only a narrower reach led there.
        found = replace(found, verdict="undecided")
    is_proven = bound.proven_minimal and bool(found.rework) and found.cost <= bound.cost * (1 + SAME_COST)
    return replace(found, proven_minimal=is_proven, margin_proven=False, lower_bound=bound.lower_bound)


def _unproven(part: Part, options: Options, plain: Alignment) -> Alignment:
    """The holes that would be plugged, each with its gentlest method."""
    found = replace(with_remedies(part, options, plain), proven_minimal=False, margin_proven=False, lower_bound=0.0)
    if plain.verdict == "scrap" or (options.no_plug and any(each.method == "plug" for each in found.remedies)):
        return replace(_unsaved(found), verdict="undecided")
    return found


def _unsaved(found: Alignment) -> Alignment:
    """The figures of the best fit, with no rework."""
    points = (replace(each, error=each.error_best_fit, redrill_at=None, redrill_angle=None) for each in found.points)
    return replace(
        found,
        rework=(),
        cost=0.0,
        max_error=found.best_fit_error,
        pose=found.best_fit_pose,
        alternatives=(),
        points=tuple(points),
        callouts=tuple(replace(each, pose_after=each.pose) for each in found.callouts),
        remedies=(),
    )


def _openable(part: Part, options: Options) -> list[str]:
    names = [point.name for point in part.points if point.size and _can_be_opened(point, options)]
    fixed = fixed_holes(part, options) if names else set()
    return [name for name in names if name not in fixed]


def _can_be_opened(point: Point, options: Options) -> bool:
    return point.rework and point.size is not None and _reach(point, point.size, options) > 0


def _reach(point: Point, size: Size, options: Options) -> float:
    """How far the hole can move when it is opened to its last size."""
    left = size.diameter_max - size.diameter if size.feature == "hole" else size.diameter - size.diameter_min
    return (left - abs(lean_of(point)) - options.stock) / 2


def _stand_ins(part: Part, options: Options, steps: Mapping[str, int], only: Collection[str] | None) -> Part:
    points, wide = list[Point](), list[Point]()
    share = options.open_cost
    for point in part.points:
        may_rework = point.rework and (only is None or point.name in only)
        if point.name not in steps or point.size is None or not may_rework:
            is_barred = point.rework and (options.no_plug or not may_rework)
            points.append(replace(point, rework=False) if is_barred else point)
            continue
        size = point.size
        tight = StandIn(size.diameter, size.diameter_min, size.diameter_max, size.modifier, size.feature)
        points.append(
            replace(point, region=_widened(point.region, tight.widening / 2), size=tight, cost=share * point.cost)
        )
        middle = complex(point.x, point.y) + lean_of(point) / 2
        wide.append(
            replace(
                point,
                name=point.name + _WIDE,
                x=middle.real,
                y=middle.imag,
                axis=None,
                size=replace(tight, reach=_REACHES[steps[point.name]] * _reach(point, size, options)),
                rework=not options.no_plug,
                cost=(1 - share) * point.cost or point.cost,
            )
        )
    doubled = {each.name.removesuffix(_WIDE) for each in wide}
    callouts = [
        replace(each, features=[*each.features, *(name + _WIDE for name in each.features if name in doubled)])
        for each in part.callouts
    ]
    return Part([*points, *wide], (), part.datums, callouts)


def _widened(region: Region | Nominal, by: float) -> Region | Nominal:
    if isinstance(region, Nominal) or not by:
        return region
    if isinstance(region, Circle):
        return Circle(region.x, region.y, region.radius + by)
    if isinstance(region, Rectangle):
        return Rectangle(region.x_min - by, region.x_max + by, region.y_min - by, region.y_max + by)
    ring = max(region.r_min - by, 0.0), region.r_max + by
    if isinstance(region, XR):
        return XR(region.x_min - by, region.x_max + by, *ring)
    return YR(region.y_min - by, region.y_max + by, *ring)


def _real(part: Part, plain: Alignment, twin: Alignment) -> Alignment:
    """The result of the stand-ins, as one of the real holes. What describes the part as it is comes from `plain`."""
    if not twin.rework:
        verdict = "scrap" if twin.lower_bound is None else "undecided"
        return replace(
            _unsaved(plain),
            verdict=verdict,  # type: ignore[arg-type]
            proven_minimal=twin.proven_minimal,
            lower_bound=twin.lower_bound,
            stopped=twin.stopped,
        )
    seen = {each.point: each for each in twin.points}

    def after(before: PointResult) -> PointResult:
        own = seen[before.point]
        left = seen.get(before.point + _WIDE, own) if own.redrill_at else own
        return replace(
            before,
            error=left.error,
            used=left.used,
            redrill_at=left.redrill_at or own.redrill_at,
            redrill_angle=own.redrill_angle,
        )

    def real_names(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in names if _WIDE not in name)

    poses, rework = {each.requirement: each.pose_after for each in twin.callouts}, real_names(twin.rework)
    others = {real_names(each.rework): each.max_error for each in reversed(twin.alternatives)}
    return replace(
        plain,
        verdict=verdict_with_sizes(part, "scrap" if twin.datum_faults and plain.verdict == "scrap" else "rework"),
        rework=rework,
        cost=twin.cost,
        proven_minimal=twin.proven_minimal,
        margin_proven=twin.margin_proven,
        lower_bound=twin.lower_bound,
        max_error=twin.max_error,
        pose=twin.pose,
        alternatives=tuple(
            Alternative(*each) for each in sorted(others.items(), key=lambda each: each[1]) if each[0] != rework
        ),
        points=tuple(map(after, plain.points)),
        stopped=twin.stopped,
        callouts=tuple(replace(each, pose_after=poses.get(each.requirement, twin.pose)) for each in plain.callouts),
        no_room=(),
    )
