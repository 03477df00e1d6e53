"""The reasons for a rework under datums: small sets of holes that cannot all stay, whatever is done to the others."""

from collections.abc import Iterator

import numpy as np

from workbench.align.datums.fit import NOTHING, Fitter
from workbench.align.datums.search import Search
from workbench.align.fit.budget import Budget
from workbench.align.fit.problem import Rework
from workbench.core.arrays import Indexes

_WITNESSES = 100  # On a large part, conflicts are sought among this many zones, those nearest to their bounds.
_MOST_FOR_SCRAP = 25
_WORK = 600_000
_TRIMMING_WORK = 100_000


def explain(search: Search, rework: Rework) -> Iterator[Rework]:
    """For each hole of `rework`, a conflict between it and holes that stay."""
    budget, left = search.budget, set(rework)
    began = budget.work
    for fitter in search.fitters:
        zones, errors = fitter.zones, fitter.errors_at(fitter.fit(rework, budget).state)
        out = errors > search.noise
        if not fitter.motion.freedoms:
            alone = left.intersection(zones.hole[out & (zones.origin < 0)].tolist())
            yield from (frozenset([row]) for row in alone)
            left -= alone
        suspects = left.intersection([*zones.hole[out].tolist(), *zones.origin[out].tolist()])
        staying = np.flatnonzero(~np.isin(zones.hole, list(rework)) & ~zones.hard)
        near = staying[np.argsort(-errors[staying], kind="stable")[:_WITNESSES]]
        witnesses = frozenset(np.concatenate((zones.hole[near], zones.origin[near])).tolist()) - rework - {-1}
        for row in sorted(suspects, key=search.needs.rank.__getitem__):
            budget.spend(50)
            members = _quick_conflict(fitter, row, staying, budget, thorough=budget.work < began + _TRIMMING_WORK)
            for others in (witnesses, fitter.holes - rework)[: 1 + (len(near) < len(staying))]:
                if members is None and budget.work < began + _WORK:
                    members = _conflict_among(fitter, others | {row}, budget, budget.work < began + _TRIMMING_WORK)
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
            if not (members := _conflict_among(fitter, fitter.holes - gone, search.budget, trim=True)):
                break
            yield members
            gone, count = gone | (members & search.reworkable), count + 1
            cost += float(search.needs.cost[list(members)].min())


def _quick_conflict(fitter: Fitter, row: int, staying: Indexes, budget: Budget, thorough: bool) -> Rework | None:
    """The hole alone against the datums, or with one of the zones `staying` whose distance no pose can mend."""
    zones, motion = fitter.zones, fitter.motion
    floats = len(motion.axes) == 2 and not zones.hard.any()
    out = fitter.errors_at(fitter.fit(NOTHING, budget).state)[zones.hole == row].max(initial=0.0) > 0
    if thorough and out and not floats and (alone := _conflict_among(fitter, frozenset([row]), budget, trim=False)):
        return alone
    gaps = fitter.clashes(np.flatnonzero(zones.hole == row), staying).max(axis=0, initial=-np.inf)
    return frozenset((row, int(zones.hole[staying[gaps.argmax()]]))) if gaps.max(initial=0.0) > 0 else None


def _conflict_among(fitter: Fitter, holes: Rework, budget: Budget, trim: bool) -> Rework | None:
    """Some of `holes` that are proven not to fit together. With `trim`, none is kept that the proof can do without."""
    failure = fitter.examine_only(holes, budget)
    if failure is None or not failure.proven:
        return None
    members = frozenset(failure.blamed)
    for row in sorted(failure.blamed, key=failure.blamed.__getitem__) if trim and len(members) > 2 else ():
        if row in members and (smaller := fitter.examine_only(members - {row}, budget)) and smaller.proven:
            members = frozenset(smaller.blamed)
    return members
