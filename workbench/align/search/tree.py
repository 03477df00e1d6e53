"""The search tree of Bandler and others: where a set fails, one of the points to blame has to join it."""

import heapq
import math
from collections.abc import Mapping

from workbench.align.fit.problem import Rework, State
from workbench.align.proof.domain import Domain
from workbench.align.search.search_state import SearchState


def search_tree(
    search_state: SearchState,
    roots: Mapping[Rework, State],
    domain: Domain,
    *,
    most_cost: float = math.inf,
    work: float = math.inf,
    shown: bool = False,
) -> bool:
    """Find the sets within `most_cost` that contain one of `roots` and save the part in `domain`, cheapest first.

    False if that takes more than `work`. In a tree that is `shown`, every node is fitted and reported.
    """
    problem, budget = search_state.problem, search_state.budget
    last = budget.work + work
    queue: list[tuple[float, int, Rework, Rework | None, State]] = [
        (problem.price(root), number, root, None, start) for number, (root, start) in enumerate(roots.items())
    ]
    heapq.heapify(queue)
    seen = set(roots)
    # Each failure is a lesson: no set fits that has these origins redrilled and leaves those points alone.
    lessons: list[tuple[Rework, Rework]] = []
    while queue and queue[0][0] <= min(most_cost, search_state.limit):
        if budget.work > last:
            return False
        cost, _, rework, parent, start = heapq.heappop(queue)
        budget.spend(20 + len(lessons) / 8)
        choices = None if shown else _known_choices(lessons, rework)
        if choices is None and not problem.can_fit(rework):
            search_state.doubt = min(search_state.doubt, cost)
            continue
        if choices is None:
            before = search_state.upper
            finding = search_state.examine(rework, start, domain)
            if shown:
                search_state.show(rework, parent)
                search_state.raise_lower(cost)
            elif search_state.upper < before:
                search_state.show(rework, frozenset())
            if finding.fits:
                continue
            start = search_state.fitted[rework].state
            # With no proof the search state holds the doubt, and the active points are only a good guess.
            blamed = frozenset(search_state.fitted[rework].active) if finding.blamed is None else finding.blamed
            suspects = search_state.suspects(blamed)
            choices = suspects - rework
            if finding.blamed is not None:
                lessons.append((suspects & rework, choices))
        for point in sorted(choices):
            child, child_cost = rework | {point}, cost + float(problem.cost[point])
            if child_cost <= min(most_cost, search_state.limit) and child not in seen:
                seen.add(child)
                heapq.heappush(queue, (child_cost, len(seen), child, rework, start))
    return True


def _known_choices(lessons: list[tuple[Rework, Rework]], rework: Rework) -> Rework | None:
    """The fewest points of which one must join `rework`, if an earlier failure shows that."""
    known = (alone for moved, alone in lessons if alone.isdisjoint(rework) and moved <= rework)
    return min(known, key=len, default=None)
