"""Bounds as results: margins in the study's units, and what could not be bounded."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.diagnostics import Diagnostic, caveat
from workbench.core.errors import quoted
from workbench.mechanism.model import Feature, dependents, named_values
from workbench.mechanism.motion.assembly import Rig
from workbench.mechanism.proof.cycle import Passed
from workbench.mechanism.proof.margins import Doubt
from workbench.mechanism.proof.refinement import Bounded
from workbench.mechanism.proof.touches import STOP
from workbench.mechanism.results import BoxMargin
from workbench.mechanism.shapes.cutting import CutLayout
from workbench.mechanism.trial.instance_test import Bench
from workbench.mechanism.trial.limit_checks import amount

# Each edge carries a number for every two parameters. More than this many would take gigabytes.
_MOST_TERMS = 5_000_000

UNDEFINED = caveat(
    "unbounded-shape",
    "It could not be shown that every part can be made. An arc may not reach its ends, or an expression may have no "
    "value.",
)
NOT_BEGUN = caveat("unbounded-box", "The bounds were not begun.")
NO_CYCLE = caveat("unbounded-cycle", "The bounds follow the center of the box, which does not get through its cycle.")


def beyond_the_method(bench: Bench, varied: Indexes) -> tuple[Diagnostic, ...]:
    """What the mechanism has that the bounds cannot follow."""
    rig, found = bench.rig, []
    if rig.cyclic:
        found.append(
            caveat("unbounded-ring", "The pairs form a ring, and three parts that bind at once are not bounded.")
        )
    if rig.mechanism.drive.release and any(part.spring for part in rig.mechanism.parts):
        found.append(caveat("unbounded-release", "Where the springs take the drive after a release is not bounded."))
    if sum(map(len, rig.layouts)) * len(varied) ** 2 > _MOST_TERMS:
        found.append(caveat("unbounded-size", "There are too many edges and tolerances to bound at once."))
    if len(bench.nominal_path.drive) < len(bench.schedule.drive):
        found.append(
            caveat("unbounded-cycle", "The nominal design does not get through its cycle, so there are no bounds.")
        )
    changed = dependents(rig.mechanism, [rig.mechanism.parameters[index].name for index in varied])
    for layout in rig.layouts:
        shaping = {name for source in layout.sources for each in source if each for name in each.names}
        if isinstance(layout, CutLayout) and changed & (shaping | layout.profiles.keys()):
            found.append(
                caveat(
                    "unbounded-cut",
                    "A hole cuts across the outline of {part}, and such a cut is not bounded.",
                    part=quoted(layout.part.name),
                )
            )
    return tuple(found)


def unbounded_limits(bench: Bench) -> tuple[Diagnostic, ...]:
    return tuple(
        caveat("unbounded-slope", "Limit {number} is on a slope, which is tested and not bounded.", number=number)
        for number, limit in enumerate(bench.mechanism.limits, 1)
        if limit.slope_deviation is not None
    )


def tightest_doubts(doubts: Sequence[Doubt], most: int) -> list[Doubt]:
    """Every limit's, and the `most` tightest of the clearances that a tolerance changes."""
    gaps = [each for each in doubts if each.kind in ("clearance", "channel") and each.firm and each.swing > 0]
    return [*sorted(gaps, key=lambda each: each.bound)[:most], *(each for each in doubts if each.kind == "limit")]


def ranked(pieces: Iterable[Mapping[Hashable, BoxMargin]], most: int) -> tuple[BoxMargin, ...]:
    """Over all pieces of a box, the `most` tightest clearances and channels, and each bound of each limit."""
    named = sorted((each for margins in pieces for each in margins.items()), key=lambda each: -each[1].bound)
    ordered = sorted(dict(named).values(), key=lambda each: each.bound)
    limits = {(each.limit, each.side): each for each in reversed(ordered) if each.kind == "limit"}
    gaps = [each for each in ordered if each.kind != "limit"][:most]
    return tuple(sorted([*gaps, *limits.values()], key=lambda each: each.bound))


def _contact(rig: Rig, each: Passed, row: int) -> tuple[Feature, Feature]:
    first, second = int(each.touches.first[row]), int(each.touches.second[row])
    holders = each.follower.holders
    ends = np.cumsum([2 * len(rig.layouts[part]) for part in holders])
    holder = holders[int(np.searchsorted(ends, first, side="right"))]
    return rig.features((holder, each.follower.part), int(each.meeting.holders.number[first]), second)


def _drive_at(rig: Rig, found: Bounded, stretch: int) -> float:
    return round(float(found.cutting.stretches.ranges[:, stretch].mean()) * rig.units[rig.driver], 9) + 0.0


def margin_of(rig: Rig, found: Bounded, doubt: Doubt, values: Floats) -> BoxMargin:
    name, at = rig.mechanism.parts[doubt.part].name, _drive_at(rig, found, doubt.stretch)
    named = named_values(rig.mechanism, values)
    if doubt.kind == "limit":
        return BoxMargin(
            "limit", name, doubt.bound * rig.units[doubt.part], at, named, limit=doubt.limit, side=doubt.key
        )
    each = found.passes[doubt.part]
    rows = dict.fromkeys(int(column[doubt.conflict]) for column in (each.conflicts.one, each.conflicts.other))
    contacts = tuple(dict.fromkeys(_contact(rig, each, row) for row in rows if each.touches.first[row] != STOP))
    stops = [bool(each.touches.second[row]) for row in rows if each.touches.first[row] == STOP]
    margin = BoxMargin("clearance" if doubt.kind == "clearance" else "channel", name, doubt.bound * rig.size, at, named)
    return replace(margin, contacts=contacts, stop="" if not stops else "upper" if stops[0] else "lower")


def unbounded(rig: Rig, found: Bounded, doubt: Doubt) -> Diagnostic:
    driver = rig.mechanism.parts[rig.driver]
    at = _drive_at(rig, found, doubt.stretch)
    part = quoted(rig.mechanism.parts[doubt.part].name)
    where = f"{quoted(driver.name)} near {amount(driver, float(f'{at:.3g}'))}"
    if doubt.kind == "path":
        return caveat("unbounded-path", "Where {part} goes could not be bounded, with {where}.", part=part, where=where)
    if doubt.limit is not None:
        template = "The {side} of limit {number}, on {part}, could not be shown to hold."
        return caveat("unbounded-limit", template, side=doubt.key, number=doubt.limit + 1, part=part)
    margin = margin_of(rig, found, doubt, rig.nominal)
    sides = [f"{one} on {other}" for one, other in margin.contacts] + [f"the {margin.stop} stop"] * bool(margin.stop)
    template = "The {kind} at {sides} could not be shown to stay open, with {where}."
    template += " If it is drawn with no clearance, give it a little." * doubt.hopeless
    return caveat("unbounded-clearance", template, kind=doubt.kind, sides=" and at ".join(sides), where=where)
