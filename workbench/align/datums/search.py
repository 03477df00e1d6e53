"""The cheapest set of holes whose rework meets several requirements at once.

The tree is that of a single fit: where a set fails, one of the holes to blame has to join it. It is quick where few
holes are to be found. Otherwise cells of poses first narrow the choice down to a few sets, from which it goes on.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from workbench.align.datums.fit import NOTHING, Failure, Fitter
from workbench.align.datums.joint_fit import Redrilling
from workbench.align.datums.lower_bound import Batch, Cells
from workbench.align.datums.motion import State
from workbench.align.datums.new_holes import Arrangement
from workbench.align.datums.requirements import Requirements
from workbench.align.fit.budget import Budget
from workbench.align.fit.problem import Rework
from workbench.align.part import Options
from workbench.align.proof.certify import MARGIN_RESOLUTION
from workbench.align.search.search_state import SAME_COST
from workbench.align.search.stages import ALTERNATIVES, Method
from workbench.core.arrays import Floats

# Work is counted as a `Budget` does, in about microseconds.
_SMALL_PART = 40
_TREE_WORK = 60_000  # For the tree alone on a small part, before cells are called in.
_SHORT_TREE = 5  # holes. Where a guess needs no more, the pairs that clash mostly prove it with hardly a fit.
_SHORT_TREE_WORK = 10_000
_TIE_WORK = 600_000  # For equally cheap sets, once one is known.
_SMALL_TIE_WORK = 5_000_000
_LARGEST_BATCH = 1_500_000  # Pairs of a cell and a hole, before they are divided. It then takes a few dozen MB.
_MOST_PAIRED = 100  # Zones of which each two are compared at the start.
_MOST_PAIRS = 200  # Every lesson is read again at each node of the tree.
_DIVE_STEPS = 6
_BRANCHES = 3.0  # About how many sets the tree tries for each hole that it may still add.

Listener = Callable[["Search", Rework | None, Rework | None], None]
"""Hears of a set that was fitted and of its parent, or of no set when only the bounds may have moved."""


def most_cost(options: Options) -> float:
    return math.inf if options.max_rework is None else options.max_rework * (1 + SAME_COST)


class Search:
    """For the requirements of `fitters`, which share holes. Its attributes hold whenever the budget stops it.

    While `ties` holds, it looks for every cheapest set, and otherwise only for a cheaper one.
    `doubt` is the cost of the cheapest set that it could not decide.
    """

    def __init__(self, needs: Requirements, fitters: Sequence[Fitter], budget: Budget, listener: Listener) -> None:
        self.needs, self.budget, self.noise, self._listener = needs, budget, needs.scale.noise, listener
        self.fitters = sorted(fitters, key=lambda fitter: fitter.motion.freedoms)  # The quickest to fail come first.
        self.holes = NOTHING.union(*(fitter.holes for fitter in fitters))
        self.reworkable = frozenset(row for row in self.holes if needs.cost[row] < math.inf)
        costs = np.sort(needs.cost[list(self.reworkable)])
        self.least_cost = float(costs[0]) if len(costs) else math.inf
        self._usual_cost = float(costs[len(costs) // 2]) if len(costs) else 1.0
        self.allowed = min(float(costs.sum()) * (1 + SAME_COST), most_cost(needs.options))
        self.cheapest: dict[Rework, Arrangement] = {}
        self.upper, self.lower, self.doubt = math.inf, 0.0, math.inf
        self.ties, self.margin_proven = True, False
        self.no_room: set[int] = set()
        """Holes whose new place was part of a proof that a set fails."""
        self.barred_conflict: Rework | None = None
        # Each failure is a lesson: no set fits that has the first holes redrilled, and leaves the second alone.
        self._lessons: list[tuple[Rework, Rework]] = []
        self._tried: dict[Rework, Failure | None] = {}
        self._fit_work = 1000 + max(len(fitter.zones) for fitter in fitters)
        self._last_tie = math.inf

    @property
    def limit(self) -> float:
        """The greatest cost that is still worth a look."""
        return min(self.allowed, self.upper * (1 + SAME_COST if self.ties else 1 - SAME_COST))

    @property
    def proven(self) -> bool:
        return self.lower >= self.upper * (1 - SAME_COST)

    def ranked(self) -> list[Rework]:
        """The cheapest sets, the lowest error first. Errors that nearly agree are equal, and then names decide."""
        runs: list[list[Rework]] = []
        same = max(1e-7 * self.needs.scale.tolerance, 4 * self.noise)
        for rework in sorted(self.cheapest, key=lambda rework: self.cheapest[rework].error):
            if not runs or self.cheapest[rework].error > self.cheapest[runs[-1][0]].error + same:
                runs.append([])
            runs[-1].append(rework)
        return [rework for run in runs for rework in sorted(run, key=lambda each: sorted(self.needs.rank[list(each)]))]

    def run(self, method: Method) -> None:
        self.find_cheapest(method)
        if NOTHING in self.cheapest:
            self.margin_proven = True
        elif self.cheapest:
            self.margin_proven = self._rank() and self.proven and self.ties and self.doubt > self.limit

    def find_cheapest(self, method: Method) -> None:
        if (failure := self.examine(NOTHING)) is None:
            return
        self._raise_lower(self.least_cost if failure.proven else 0.0)
        if (self.ties or not self.proven) and not self._barred_holes_clash():
            self._search_sets(method)
        self._raise_lower(math.inf)

    def _search_sets(self, method: Method) -> None:
        self._learn_pairs()
        cells = Batch(tuple(Cells.of(fitter) for fitter in self.fitters))
        forced = NOTHING.union(*(each.tidied().forced for each in cells.cells))
        small = method == "tree" or (method == "either" and len(self.holes) <= _SMALL_PART)
        moving = any(fitter.motion.freedoms for fitter in self.fitters)
        work = math.inf if method == "tree" or not moving else _TREE_WORK
        if (small or not moving) and self._climb([forced], work, shown=True):
            return
        self.guess()
        is_short = method == "either" and not small and self.upper <= _SHORT_TREE * self._usual_cost
        if not (is_short and self._lessons and self._climb([forced], _SHORT_TREE_WORK)):
            self._divide(cells)

    def _barred_holes_clash(self) -> bool:
        for fitter in self.fitters:
            failure = fitter.examine(self.reworkable, self.budget) if fitter.holes - self.reworkable else None
            if failure is not None and failure.proven:
                self.barred_conflict = frozenset(failure.blamed)
                return True
        return False

    def _learn_pairs(self) -> None:
        """Two holes whose distance no pose can mend are a lesson that takes no fit."""
        for fitter in self.fitters:
            zones = np.flatnonzero(~fitter.zones.hard)
            if fitter.motion.freedoms and len(zones) <= _MOST_PAIRED:
                holes = fitter.zones.hole[zones]
                one, other = np.nonzero(np.triu(fitter.clashes(zones, zones) > 0))
                pairs = dict.fromkeys(map(frozenset, zip(holes[one].tolist(), holes[other].tolist(), strict=True)))
                self._lessons += [(NOTHING, pair) for pair in list(pairs)[:_MOST_PAIRS]]

    def examine(self, rework: Rework) -> Failure | None:
        """None if `rework` saves the part. It is then among the `cheapest`, unless it is dearer."""
        if rework not in self._tried:
            self._tried[rework] = failure = self._examine(rework)
            if failure is not None and not failure.proven:
                self.doubt = min(self.doubt, self.needs.price(rework))
        return self._tried[rework]

    def _examine(self, rework: Rework) -> Failure | None:
        self.budget.spend(100 + len(rework))
        # A requirement that the part meets as it is, it meets with any holes left out.
        for fitter in (each for each in self.fitters if each.fit(NOTHING, self.budget).error > self.noise):
            if (failure := fitter.examine(rework, self.budget)) is not None:
                if failure.proven:
                    self._lessons.append((NOTHING, frozenset(failure.blamed)))
                return failure
        for fitter in self.fitters:  # Which also mends a local fit that ended far from the best.
            fitter.examine(rework, self.budget)
        job = Redrilling(self.needs, self.fitters, rework, self.budget)
        arrangement, failure = job.arrange([fitter.fit(rework, self.budget).state for fitter in self.fitters])
        if failure is None:
            self._record(rework, arrangement)
        elif failure.proven:
            self._lessons.append((frozenset(job.unknown), frozenset(failure.blamed)))
            self.no_room.update(job.unknown)
        return failure

    def _record(self, rework: Rework, arrangement: Arrangement) -> None:
        cost = self.needs.price(rework)
        if cost > min(self.allowed, self.upper * (1 + SAME_COST)):
            return
        if cost < self.upper * (1 - SAME_COST):
            self.cheapest, self.upper = {}, cost
            small = len(self.holes) <= _SMALL_PART
            self._last_tie = self.budget.work + (_SMALL_TIE_WORK if small else _TIE_WORK)
        self.cheapest[rework] = arrangement

    def _raise_lower(self, lower: float) -> None:
        self.lower = max(self.lower, min(lower, self.doubt, self.upper))
        self._listener(self, None, None)

    # The tree

    def _climb(self, roots: Sequence[Rework], work: float, shown: bool = False) -> bool:
        """Find the sets that hold one of `roots` and save the part, cheapest first. False if it takes over `work`.

        A tree that is `shown` is the whole search, and every set that it fits is reported.
        """
        budget, cost_of, last = self.budget, self.needs.cost, self.budget.work + work
        queue: list[tuple[float, int, Rework, Rework]] = [
            (self.needs.price(root), number, root, NOTHING) for number, root in enumerate(roots)
        ]
        heapq.heapify(queue)
        seen = set(roots)
        while queue and queue[0][0] <= self.limit:
            if budget.work > last:
                return False
            cost, _, rework, parent = heapq.heappop(queue)
            budget.spend(20 + len(self._lessons) / 8 + len(rework) / 10)
            self._end_ties_in_time()
            if shown:
                self._raise_lower(cost)
            choices = self._choices(rework, parent, shown)
            for row in sorted(choices, key=self.needs.rank.__getitem__):
                child, child_cost = rework | {row}, cost + float(cost_of[row])
                if child_cost <= self.limit and child not in seen:
                    seen.add(child)
                    heapq.heappush(queue, (child_cost, len(seen), child, rework if rework in self._tried else parent))
        return True

    def _choices(self, rework: Rework, parent: Rework, shown: bool) -> Rework:
        """The holes of which one must join `rework`. There are none if it saves the part."""
        known = (alone for moved, alone in self._lessons if alone.isdisjoint(rework) and moved <= rework)
        if (choices := min(known, key=len, default=None)) is not None:
            return choices
        before, failure = self.upper, self.examine(rework)
        if shown or self.upper < before:
            self._listener(self, rework, parent if shown else NOTHING)
        return NOTHING if failure is None else frozenset(failure.blamed) - rework

    def _end_ties_in_time(self) -> None:
        self.ties = self.ties and self.budget.work <= self._last_tie

    # Quick sets, for an upper bound

    def guess(self) -> None:
        """Find some set that saves the part, quickly and with no proof."""
        on_gauge = [fitter.fit(self.reworkable, self.budget).state for fitter in self.fitters]
        for states in ([fitter.robust_state for fitter in self.fitters], on_gauge):
            out = (
                fitter.zones.hole[fitter.errors_at(state) > self.noise]
                for fitter, state in zip(self.fitters, states, strict=True)
            )
            self._dive(frozenset(np.concatenate(list(out)).tolist()))
            if self.cheapest:
                return

    def _dive(self, rework: Rework) -> None:
        """Look for a cheaper set near `rework`: add the holes that hold its fit, then take back those that are in."""
        before, rework = self.upper, rework & self.reworkable
        for _ in range(_DIVE_STEPS):
            if self.needs.price(rework) > min(self.allowed, self.upper * (1 - SAME_COST)):
                break
            if (failure := self.examine(rework)) is None:
                rework = self._still_out(rework)
            elif choices := [row for row in failure.blamed if row in self.reworkable and row not in rework]:
                rework |= {max(choices, key=lambda row: failure.blamed[row] / self.needs.cost[row])}
            else:
                break
        if self.upper < before:
            self._listener(self, next(iter(self.cheapest)), NOTHING)

    def _still_out(self, rework: Rework) -> Rework:
        out: set[int] = set()
        for fitter in self.fitters:
            failing = fitter.errors_at(fitter.fit(rework, self.budget).state) > 0
            out.update(fitter.zones.hole[failing].tolist(), fitter.zones.origin[failing].tolist())
        return rework & out

    # The cells

    def _divide(self, whole: Batch) -> None:
        # A hole that is barred, and the gauge, cost more than any limit.
        cost = np.minimum(np.append(self.needs.cost, math.inf), 2 * self.allowed + 1)
        stack = [whole]
        while stack:
            self._raise_lower(min(batch.lower for batch in stack))
            self._end_ties_in_time()
            batch = stack.pop()
            if batch.lower <= self.limit:
                stack += sorted(self._advance(batch, cost), key=lambda batch: -batch.lower)

    def _advance(self, given: Batch, cost: Floats) -> list[Batch]:
        began, limit = self.budget.work, self.limit
        if (batch := given.pruned(cost, limit)) is None:
            return []
        coarseness = [cells.coarseness for cells in batch.cells]
        finest = max(coarseness) <= 10 * self.noise
        if finest or max(coarseness) < 2 * self.needs.scale.tolerance:
            self._dive(batch.likely(cost))
            if self.limit < limit:
                return [batch]
        if self._finish(batch, cost, math.inf if finest else batch.spent / 2 + 2 * self._fit_work):
            return []
        index = int(np.argmax(coarseness))
        cells = batch.cells[index]
        too_large = len(cells) > 1 and 8 * len(cells) * (len(cells.holes) + 20) > _LARGEST_BATCH
        parts = cells.halves() if too_large else (cells.divided(self.budget),)
        spent = (batch.spent + self.budget.work - began) / len(parts)
        return [
            replace(batch, cells=(*batch.cells[:index], part, *batch.cells[index + 1 :]), spent=spent) for part in parts
        ]

    def _finish(self, batch: Batch, cost: Floats, work: float) -> bool:
        """Let the tree decide the batch, if that promises to take no more than `work`."""
        fits = 2 * work / self._fit_work

        def growth(least: float) -> float:
            return float(_BRANCHES ** min((self.limit - least) // self._usual_cost, 30))

        if growth(batch.lower) > fits or (roots := batch.least_sets(cost, self.limit, fits)) is None:
            return False
        return sum(growth(self.needs.price(root)) for root in roots) <= fits and self._climb(roots, work)

    # The margin

    def _rank(self) -> bool:
        """Give the best sets their lowest errors over all poses. True if no other set can then beat the first."""
        proven, errors, floors = True, list[float](), list[float]()
        for rework in self.ranked():
            ceiling = min(errors) if len(errors) > ALTERNATIVES else math.inf
            before = [fitter.fit(rework, self.budget) for fitter in self.fitters]
            found = [fitter.lowest(rework, self.budget, ceiling) for fitter in self.fitters]
            if any(new.error < old.error for old, (new, _) in zip(before, found, strict=True)):
                self.rearrange(rework, [fitted.state for fitted, _ in found])
            proven = proven and all(its for _, its in found)
            arrangement = self.cheapest[rework]
            errors.append(arrangement.error)
            # No joint fit can beat the requirements' own.
            floors.append(max(fitted.error for fitted, _ in found) if arrangement.joint else arrangement.error)
        return proven and min(errors) <= min(floors) + MARGIN_RESOLUTION * self.needs.scale.tolerance

    def rearrange(self, rework: Rework, states: Sequence[State]) -> Arrangement:
        """The arrangement of one of the `cheapest` sets from these states, unless the one that it has is better."""
        arrangement, failure = Redrilling(self.needs, self.fitters, rework, self.budget).arrange(states)
        if failure is None and arrangement.error <= self.cheapest[rework].error + 2 * self.noise:
            self.cheapest[rework] = arrangement
        return self.cheapest[rework]
