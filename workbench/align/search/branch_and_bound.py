"""The search for large parts: divide the poses until few sets are left in doubt, and hand those to the tree."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.align.fit.problem import Rework, State
from workbench.align.proof.domain import Domain
from workbench.align.search.boxes import Boxes, Costs, Families, Marks, rested, scrambled
from workbench.align.search.search_state import SearchState
from workbench.align.search.tree import search_tree
from workbench.core.arrays import Flags, Indexes

_LARGEST_BATCH = 100_000  # Pairs and boxes. One division then takes a few hundredths of a second and a few dozen MB.
_SAMPLED_TIES = 24

# A family still to be chosen for, whether its origin hangs from one that stays and whether it is lost; then the rest.
_Pending = tuple[int, bool, bool, "_Pending"] | None
_Chosen = tuple[Rework, "_Chosen"] | None


@dataclass(frozen=True, eq=False)
class _Batch:
    boxes: Boxes
    lower: float
    spent: float  # The work that it took to get here, of which as much again may go into finishing.


def search_cells(search_state: SearchState, domain: Domain, tie_work: float) -> None:
    """Find the cheapest sets in `domain`. After `tie_work`, give up on ties and look only for cheaper ones."""
    _Search(search_state, tie_work).run(domain)


class _Search:
    def __init__(self, search_state: SearchState, tie_work: float) -> None:
        self.search_state, self.problem, self.budget = search_state, search_state.problem, search_state.budget
        self.families = Families(
            self.problem, self.budget, search_state.level, 2 * search_state.limit + search_state.usual_cost
        )
        self.last_tie = self.budget.work + tie_work
        self.below: list[list[int]] = [[] for _ in range(self.families.main + 1)]
        for family, above in enumerate(self.families.above.tolist()):
            self.below[above].append(family)
        self.lowest: Rework | None = None

    def run(self, domain: Domain) -> None:
        search_state = self.search_state
        stack = [_Batch(self.families.whole(domain), 0.0, 0.0)]
        # A search for a wider margin has nothing to do once it may not look at equally cheap sets.
        while stack and (search_state.ties or search_state.level == 0):
            search_state.raise_lower(min(batch.lower for batch in stack))
            batch = stack.pop()
            if batch.lower <= search_state.limit:
                stack += sorted(self._advance(batch), key=lambda batch: -batch.lower)

    def _advance(self, batch: _Batch) -> list[_Batch]:
        search_state, families, began = self.search_state, self.families, self.budget.work
        self.budget.spend(self._division_work(batch.boxes))
        boxes, costs = families.pruned(families.divided(batch.boxes, search_state.limit), search_state.limit)
        self.budget.cells += len(boxes.slab)
        spent = batch.spent + self.budget.work - began
        if not len(boxes.slab):
            return []
        limit, coarseness = search_state.limit, max(families.coarseness(boxes))
        if search_state.level == 0:
            self._probe(boxes, costs)
        if search_state.ties and search_state.cheapest and self.budget.work > self.last_tie:
            self._give_up_ties(boxes, costs)
            if search_state.level:
                return []
        if search_state.limit < limit:
            boxes, costs = families.pruned(boxes, search_state.limit)
            if not len(boxes.slab):
                return []
        finest = coarseness <= 10 * self.problem.noise
        work = spent + 2 * self._division_work(boxes)
        if self._finish(boxes, costs, work, finest):
            return []
        if finest:  # Nothing is left to divide, so the tree gets ever more work.
            return [_Batch(boxes.closed(boxes.open_box >= 0), float(costs.staying[:, -1].min()), 2 * work)]
        return self._split(rested(boxes), costs, spent)

    def _division_work(self, boxes: Boxes) -> float:
        families = self.families
        return (
            700
            + 150 * int(families.depth.max())
            + 0.3 * len(boxes.open_box)
            + (3 if families.main else 1) * len(boxes.slab)
        )

    def _split(self, boxes: Boxes, costs: Costs, spent: float) -> list[_Batch]:
        """One batch, or several if it has grown large: by slabs, or else by the boxes of the largest family."""
        least = costs.staying[:, -1]
        size = np.bincount(boxes.open_box, minlength=len(boxes.slab)) + 2
        if size.sum() <= _LARGEST_BATCH:
            return [_Batch(boxes, float(least.min()), spent)]
        main = boxes.family == self.families.main
        if len(least) > 1:
            order = np.argsort(least, kind="stable")
            share = np.empty(len(least), dtype=np.intp)
            share[order] = _shares(np.bincount(boxes.slab, size, len(least))[order].astype(np.intp))
            parts = [share[boxes.slab] == number for number in np.unique(share)]
        else:
            family = np.flatnonzero(boxes.family == np.bincount(boxes.family, size).argmax())
            if len(family) < 3 or size[family].sum() < size.sum() / 2:
                return [_Batch(boxes, float(least.min()), spent)]
            family = family[np.argsort(costs.total[family] + boxes.likely[family], kind="stable")]
            share = np.full(len(size), -1)
            share[family] = _shares(size[family])
            parts = [(share < 0) | (share == number) for number in np.unique(share[family])]
        batches = []
        for part in parts:
            smaller, its_costs = self.families.pruned(boxes.only(part), self.search_state.limit)
            if (part & main).any() and len(smaller.slab):
                batches += self._split(smaller, its_costs, spent / len(parts))
        return batches

    def _start(self, boxes: Boxes, box: int) -> State:
        return State(float(boxes.angle[boxes.slab[box]]), complex(boxes.center[box]))

    def _probe(self, boxes: Boxes, costs: Costs) -> None:
        """Try the set that is out at the most promising center, and the least set once division stops changing it."""
        search_state = self.search_state
        if costs.staying[:, -1].min() >= search_state.upper:
            return
        rework, start = self._pick(boxes, costs, likely=True)
        search_state.dive(rework, start)
        rework, start = self._pick(boxes, costs, likely=False)
        if rework == self.lowest:
            search_state.dive(rework, start)
        self.lowest = rework

    def _pick(self, boxes: Boxes, costs: Costs, likely: bool) -> tuple[Rework, State]:
        families = self.families
        score = costs.total + boxes.likely * (1.0 if likely else 1e-6)
        top = int(np.where(boxes.family == families.main, score, np.inf).argmin())
        here = np.flatnonzero(boxes.slab == boxes.slab[top])
        options: dict[int, list[int]] = {}
        for box in here[np.argsort(score[here], kind="stable")].tolist() if families.main else []:
            options.setdefault(int(boxes.family[box]), []).append(box)
        rework: set[int] = set()
        chosen = [top]
        while chosen:
            box = chosen.pop()
            rework |= boxes.lost_in(box) | (boxes.likely_in(box) if likely else frozenset())
            for family in self.below[boxes.family[box]]:
                origin = int(families.origins[family])
                for option in options.get(family, []):
                    if origin not in rework if boxes.stays[option] else costs.snug_box[option] or not boxes.stays[box]:
                        rework |= set() if boxes.stays[option] else {origin}
                        chosen.append(option)
                        break
        return frozenset(rework), self._start(boxes, top)

    def _give_up_ties(self, boxes: Boxes, costs: Costs) -> None:
        """Fit a few more of the sets at hand, so that there are alternatives to show."""
        search_state = self.search_state
        if search_state.level == 0:
            last = self.budget.work + 3 * _SAMPLED_TIES * search_state.fit_work
            for rework, start in self._least_sets(boxes, costs):
                if self.budget.work > last or len(search_state.cheapest) >= _SAMPLED_TIES:
                    break
                if self.problem.can_fit(rework):
                    search_state.fit(rework, start)
        search_state.ties = False

    def _finish(self, boxes: Boxes, costs: Costs, work: float, finest: bool) -> bool:
        """Let the tree decide the batch, if that takes no more than `work`."""
        search_state, last = self.search_state, self.budget.work + work
        main = np.flatnonzero(boxes.family == self.families.main)
        if not finest:
            spare = np.floor((search_state.limit - costs.total[main]) / search_state.usual_cost)
            distinct = np.unique(boxes.mark[main], return_index=True)[1]
            if (
                3.0 ** np.minimum(spare[distinct], 30)
            ).sum() * search_state.fit_work / 2 > work + search_state.fit_work:
                return False
        roots: dict[Rework, State] = {}
        for rework, start in self._least_sets(boxes, costs):
            roots.setdefault(rework, start)
            if self.budget.work > last or len(roots) * search_state.fit_work / 4 > work + search_state.fit_work:
                return False
        center, half = boxes.center[main], boxes.half[main]
        low = complex((center - half).real.min(), (center - half).imag.min())
        high = complex((center + half).real.max(), (center + half).imag.max())
        window = float(boxes.angle.min()) - boxes.turn, float(boxes.angle.max()) + boxes.turn
        return search_tree(search_state, roots, Domain(window, (low + high) / 2, (high - low) / 2), work=work)

    def _least_sets(self, boxes: Boxes, costs: Costs) -> Iterator[tuple[Rework, State]]:
        """Sets within the limit, such that every rework in the boxes contains one of them. They may repeat."""
        choices = boxes.choices()
        slab = boxes.slab if self.families.main else np.zeros_like(boxes.slab)
        order = np.lexsort((boxes.likely, ~costs.snug_box, choices, slab))
        order = order[_firsts(choices[order]) | _firsts(slab[order])]
        lost: dict[int, Rework] = {}
        seen: set[int] = set()
        for here in np.split(order, np.flatnonzero(_firsts(slab[order]))[1:]):
            signature = int(scrambled(choices[here] + costs.snug_box[here]).sum())
            if signature not in seen:
                seen.add(signature)
                here = here[np.argsort(costs.total[here] + boxes.likely[here], kind="stable")]
                yield from self._slab_sets(boxes, costs, here, lost)

    def _slab_sets(
        self, boxes: Boxes, costs: Costs, here: Indexes, lost: dict[int, Rework]
    ) -> Iterator[tuple[Rework, State]]:
        """Every choice of one of the boxes `here` for each family. `lost` keeps their points, by mark."""
        families, slab = self.families, boxes.slab[here[0]]
        options: dict[int, list[int]] = {}
        for box, family in zip(here.tolist(), boxes.family[here].tolist(), strict=True):
            options.setdefault(family, []).append(box)

        def choose(box: int, pending: _Pending, chosen: _Chosen) -> tuple[_Pending, _Chosen]:
            self.budget.spend(10)
            mark, family, stays = int(boxes.mark[box]), int(boxes.family[box]), bool(boxes.stays[box])
            if mark not in lost:
                lost[mark] = boxes.lost_in(box)
            for child in self.below[family]:
                pending = (child, stays, int(families.origins[child]) in lost[mark], pending)
            return pending, (lost[mark] if stays else lost[mark] | {int(families.origins[family])}, chosen)

        for top in options.get(families.main, []):
            stack = [(float(costs.total[top]), *choose(top, None, None))]
            while stack:
                cost, pending, chosen = stack.pop()
                if pending is None:
                    yield _united(chosen), self._start(boxes, top)
                    continue
                family, snug, forced, rest = pending
                anew = (costs.snug if snug else costs.loose)[slab, family]
                cost -= anew if forced else min(anew, costs.staying[slab, family])
                for box in reversed(options.get(family, [])):
                    usable = not forced if boxes.stays[box] else costs.snug_box[box] or not snug
                    if usable and cost + costs.total[box] <= self.search_state.limit:
                        stack.append((cost + costs.total[box], *choose(box, rest, chosen)))


def _united(chosen: _Chosen) -> Rework:
    points: set[int] = set()
    while chosen is not None:
        points |= chosen[0]
        chosen = chosen[1]
    return frozenset(points)


def _firsts(values: Marks | Indexes) -> Flags:
    """True where a run of equal values begins."""
    return np.concatenate(([True], values[1:] != values[:-1]))


def _shares(sizes: Indexes) -> Indexes:
    """Number at least two runs of `sizes`, which are each about small enough for a batch."""
    ends = np.cumsum(sizes)
    shares: Indexes = (ends - sizes) * math.ceil(ends[-1] / _LARGEST_BATCH + 0.5) // ends[-1]
    shares[-1] = max(shares[-1], 1)
    return shares
