"""What a search under datums tells while it runs: the sets that it fits, and its bounds."""

import math

import numpy as np

from workbench.align.datums.fit import NOTHING, Fitter
from workbench.align.datums.motion import State
from workbench.align.datums.new_holes import Placing
from workbench.align.datums.outcome import cleaned
from workbench.align.datums.requirements import Requirements
from workbench.align.datums.search import Search
from workbench.align.fit.budget import Budget
from workbench.align.fit.problem import Rework
from workbench.align.result import Trial
from workbench.core.progress import SILENT, is_heard

_WORK_BETWEEN_BOUNDS = 100_000


class Trials:
    """Shows the `searches` as one tree: each goes on from the best set of those before it."""

    def __init__(self, needs: Requirements, budget: Budget) -> None:
        self.needs, self.budget = needs, budget
        self.searches: list[Search] = []
        self._numbers: dict[Rework, int] = {}
        self._told: tuple[float, float, float] | None = None

    def show_best_fit(self) -> None:
        self.hear(self.searches[0], NOTHING, None)

    def hear(self, search: Search, rework: Rework | None, parent: Rework | None) -> None:
        if not is_heard(self.budget.progress):
            return
        if rework is None:
            self._tell_bounds()
            return
        earlier = {each: each.ranked()[0] for each in self.searches[: self.searches.index(search)] if each.cheapest}
        before = NOTHING.union(*earlier.values())
        if before | rework not in self._numbers:
            self._numbers[before | rework] = number = len(self._numbers)
            above = None if parent is None else self._numbers.get(before | parent, 0)
            self.budget.progress.report(self._trial(number, above, earlier | {search: rework}))

    def _trial(self, number: int, parent: int | None, sets: dict[Search, Rework]) -> Trial:
        needs, unlimited = self.needs, Budget(SILENT)
        states: dict[Fitter, State] = {}
        places: dict[int, tuple[float, float]] = {}
        errors = []
        for search in self.searches:
            rework = sets.get(search, NOTHING)
            arrangement = search.cheapest.get(rework)
            if arrangement is None:
                fitted = [fitter.fit(rework, unlimited).state for fitter in search.fitters]
                arrangement = Placing(needs, search.fitters, rework, unlimited).placed(fitted)
            states.update(zip(search.fitters, arrangement.states, strict=True))
            places |= {
                row: (arrangement.holes.centers[row].real.item(), arrangement.holes.centers[row].imag.item())
                for row in rework
            }
            errors.append(arrangement.error)
        fitters, removed = [each.fitter for each in needs.each], frozenset(places)
        worst = max(fitters, key=lambda fitter: fitter.fit(removed, unlimited).error)
        zones = np.array(list(worst.fit(removed, unlimited).active), dtype=np.intp)
        poses = tuple(fitter.motion.at(states[fitter]).pose for fitter in fitters)
        return Trial(
            number,
            parent,
            needs.names(removed),
            poses[fitters.index(worst)],
            float(cleaned(np.array(max(errors)), needs.scale.noise)),
            needs.names(set(worst.zones.hole[zones].tolist())),
            dict(zip(needs.names(removed), (places[row] for row in sorted(removed)), strict=True)),
            poses,
        )

    def _tell_bounds(self) -> None:
        """When they have moved, and now and then while they have not."""
        lower, upper = sum(each.lower for each in self.searches), sum(each.upper for each in self.searches)
        now = (lower, upper, self.budget.work // _WORK_BETWEEN_BOUNDS)
        if now != self._told and lower < math.inf:
            self._told = now
            self.budget.progress.report(self.budget.bounds(lower, upper if upper < math.inf else None))
