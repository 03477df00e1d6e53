"""The search tree of Bandler and others: where a set fails, one of the points to blame has to join it."""

import heapq
import math
from collections.abc import Mapping

from workbench.align.fit.problem import Rework, State
from workbench.align.proof.domain import Domain
from workbench.align.search.ledger import Ledger


def search_tree(
    ledger: Ledger,
    roots: Mapping[Rework, State],
    domain: Domain,
    *,
    budget: float = math.inf,
    work: float = math.inf,
    shown: bool = False,
) -> bool:
    """Find the sets within `budget` that contain one of `roots` and save the part in `domain`, cheapest first.

    False if that takes more than `work`. In a tree that is `shown`, every node is fitted and reported.
    """
    problem, watch = ledger.problem, ledger.watch
    last = watch.work + work
    queue: list[tuple[float, int, Rework, Rework | None, State]] = [
        (problem.price(root), number, root, None, start) for number, (root, start) in enumerate(roots.items())
    ]
    heapq.heapify(queue)
    seen = set(roots)
    # Each failure is a lesson: no set fits that has these origins redrilled and leaves those points alone.
    lessons: list[tuple[Rework, Rework]] = []
    while queue and queue[0][0] <= min(budget, ledger.limit):
        if watch.work > last:
            return False
        cost, _, rework, parent, start = heapq.heappop(queue)
        watch.spend(20 + len(lessons) / 8)
        known = (alone for moved, alone in lessons if alone.isdisjoint(rework) and moved <= rework)
        choices = None if shown else min(known, key=len, default=None)
        if choices is None and not problem.can_fit(rework):
            ledger.doubt = min(ledger.doubt, cost)
            continue
        if choices is None:
            before = ledger.upper
            finding = ledger.examine(rework, start, domain)
            if shown or ledger.upper < before:
                ledger.show(rework, parent if shown else frozenset())
            if shown:
                ledger.raise_lower(cost)
            if finding.fits:
                continue
            start = ledger.fitted[rework].state
            # With no proof the ledger holds the doubt, and the active points are only a good guess.
            blamed = frozenset(ledger.fitted[rework].active) if finding.blamed is None else finding.blamed
            suspects = ledger.suspects(blamed)
            choices = suspects - rework
            if finding.blamed is not None:
                lessons.append((suspects & rework, choices))
        for point in sorted(choices):
            child, child_cost = rework | {point}, cost + float(problem.cost[point])
            if child_cost <= min(budget, ledger.limit) and child not in seen:
                seen.add(child)
                heapq.heappush(queue, (child_cost, len(seen), child, rework, start))
    return True
