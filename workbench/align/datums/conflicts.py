"""The reasons for a rework under datums: small sets of holes that cannot all stay, whatever is done to the others."""

from collections.abc import Iterator

import numpy as np

from workbench.align.datums.fit import NOTHING, Fitter
from workbench.align.datums.search import Search
from workbench.align.fit.problem import Rework
from workbench.align.fit.watch import Watch
from workbench.core.arrays import Indexes

_WITNESSES = 100  # On a large part, conflicts are sought among this many zones, those nearest to their bounds.
_MOST_FOR_SCRAP = 25
_WORK = 600_000
_TRIMMING_WORK = 100_000


def explain(search: Search, rework: Rework) -> Iterator[Rework]:
    """For each hole of `rework`, a conflict between it and holes that stay, the quickest to find first."""
    watch, left = search.watch, set(rework)
    began = watch.work
    for fitter in search.fitters:
        zones, errors = fitter.zones, fitter.errors_at(fitter.fit(rework, watch).state)
        out = errors > search.noise
        suspects = sorted(left.intersection(zones.hole[out].tolist()), key=search.needs.rank.__getitem__)
        if not fitter.motion.freedoms:
            alone = set(suspects).intersection(zones.hole[out & (zones.origin < 0)].tolist())
            yield from (frozenset([row]) for row in alone)
            left -= alone
            suspects = [row for row in suspects if row in left]
        staying = np.flatnonzero(fitter.present(rework) & ~zones.hard)
        near = staying[np.argsort(-errors[staying], kind="stable")[:_WITNESSES]]
        witnesses = frozenset(np.concatenate((zones.hole[near], zones.origin[near])).tolist()) - {-1}
        for row in suspects:
            watch.spend(50)
            members = _quick_conflict(fitter, row, staying, watch, thorough=watch.work < began + _WORK)
            for others in (witnesses, fitter.holes - rework)[: 1 + (len(near) < len(staying))]:
                if members is None and watch.work < began + _WORK:
                    members = _conflict_among(fitter, others | {row}, watch, watch.work < began + _TRIMMING_WORK)
            if members is not None:
                left.discard(row)
                yield members


def explain_scrap(search: Search) -> Iterator[Rework]:
    """Conflicts that share no hole, until they cost more than is allowed."""
    if search.barred_conflict is not None:
        yield search.barred_conflict
        return
    gone, cost, count = NOTHING, 0.0, 0
    for fitter in search.fitters:
        while cost <= search.allowed and count < _MOST_FOR_SCRAP:
            if not (members := _conflict_among(fitter, fitter.holes - gone, search.watch, trim=True)):
                break
            yield members
            gone, count = gone | (members & search.reworkable), count + 1
            cost += float(search.needs.cost[list(members)].min())


def _quick_conflict(fitter: Fitter, row: int, staying: Indexes, watch: Watch, thorough: bool) -> Rework | None:
    """The hole alone against the datums, or with one of the zones `staying` whose distance no pose can mend."""
    zones, motion = fitter.zones, fitter.motion
    floats = len(motion.axes) == 2 and not zones.hard.any()
    if thorough and not floats and (alone := _conflict_among(fitter, frozenset([row]), watch, trim=False)):
        return alone
    centers, reach = zones.discs(0.0)
    others = staying[zones.origin[staying] < 0]
    for zone in np.flatnonzero((zones.hole == row) & (zones.origin < 0)).tolist() if len(others) else ():
        actual, drawn = (
            (zones.measured[others] - zones.measured[zone]) * motion.base.turn,
            centers[others] - centers[zone],
        )
        apart = np.abs(np.abs(actual) - np.abs(drawn)) if motion.turns else np.abs(actual - drawn)
        gaps = apart - reach[others] - reach[zone]
        if gaps.max() > 2 * fitter.noise:
            return frozenset((row, int(zones.hole[others[gaps.argmax()]])))
    return None


def _conflict_among(fitter: Fitter, holes: Rework, watch: Watch, trim: bool) -> Rework | None:
    """Some of `holes` that are proven not to fit together. With `trim`, none is kept that the proof can do without."""
    failure = fitter.examine_only(holes, watch)
    if failure is None or not failure.proven:
        return None
    members = frozenset(failure.blamed)
    for row in sorted(failure.blamed, key=failure.blamed.__getitem__) if trim and len(members) > 2 else ():
        if row in members and (smaller := fitter.examine_only(members - {row}, watch)) and smaller.proven:
            members = frozenset(smaller.blamed)
    return members
