"""The choice of roots: every set that may serve, the most promising first, until the effort allowed is spent."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, count

from workbench.core.progress import Progress
from workbench.scheme.augmented_graph import AugmentedGraph
from workbench.scheme.model import Scheme, Stage
from workbench.scheme.score import WORST, Score, beats
from workbench.scheme.search import Candidate, Roots, Search

# In the units of `Search.effort`.
PROGRAM_EFFORT = 3_600_000
POLISH_EFFORT = 800_000
PROOF_EFFORT = 1_000_000
_USUAL_POINTS = 250  # A larger scheme is allowed more effort, up to five times as much.


class RootChoice:
    """Tries sets of `size` roots, at most `segments` of them segments. A size of 0 keeps the scheme's own.

    A segment makes two points exact, so it may only take the place of another.
    """

    def __init__(
        self, scheme: Scheme, graph: AugmentedGraph, search: Search, size: int, segments: int, score: Score
    ) -> None:
        self._scheme, self._search, self._size, self._segments = scheme, search, size, segments
        self._features = [*scheme.points, *(scheme.segments if segments else ())]
        self._rank = {name: index for index, name in enumerate(self._features)}
        self._near: dict[str, dict[str, None]] = defaultdict(dict)
        ties = [(placed, needed) for step in graph.steps for placed in step.places for needed in step.needs]
        ties += [(name, end) for name, ends in scheme.segments.items() for end in ends if segments]
        for one, other in ties:
            self._near[one][other] = self._near[other][one] = None
        self._bound = score
        self._open: list[tuple[Score, Roots]] = []
        self.best: Candidate | None = None
        self.tried = 0
        self._scale = min(max(len(scheme.points) / _USUAL_POINTS, 1), 5)
        self.all_tried = False

    def program(self, progress: Progress[Stage]) -> None:
        """Run the dynamic program for each set of roots, starting next to the best so far."""
        allowed = PROGRAM_EFFORT * self._scale
        limit = self._search.effort + allowed
        unseen = self._all_sets()
        first = Score(0, 0, 0)
        queue: list[tuple[Score, int, Roots]] = [(first, 0, self._scheme.roots)] if self._scheme.roots else []
        queue += [(first, 1, roots) for roots in self._central_sets()]
        seen, ticket = {frozenset(roots) for _, _, roots in queue}, count(2)
        while not progress.cancelled:
            roots = heapq.heappop(queue)[2] if queue else next((s for s in unseen if frozenset(s) not in seen), None)
            if roots is None:
                self.all_tried = True
                return
            if self._search.effort > limit:
                return
            seen.add(frozenset(roots))
            score = self._try(roots)
            for near in self._sets_near(roots) if score != WORST else ():
                if frozenset(near) not in seen:
                    seen.add(frozenset(near))
                    heapq.heappush(queue, (score, next(ticket), near))
            self._report(progress, Stage("roots", 1 - max(limit - self._search.effort, 0) / allowed))

    def polish(self, given: Candidate | None) -> None:
        """Improve the best graph step by step, or the one `given` if the dynamic program found none better."""
        if start := self.best or given:
            limit = self._search.effort + POLISH_EFFORT * self._scale
            found = self._search.polish(start, self._search.usable(start.roots) or [], limit)
            if beats(found.score, self._bound):
                self._keep(found)

    def prove(self, progress: Progress[Stage]) -> bool:
        """Try every graph for each set of roots that left a choice. True if no scheme can be better than the best."""
        limit = self._search.effort + PROOF_EFFORT
        for number, (_, roots) in enumerate(sorted(self._open)):
            found, finished = self._search.exhaust(roots, self._search.usable(roots) or [], self._bound, limit)
            if found:
                self._keep(found)
            if not finished or progress.cancelled or (self._search.effort > limit and number + 1 < len(self._open)):
                return False
            self._report(progress, Stage("proof", (number + 1) / len(self._open)))
        return self.all_tried

    def _try(self, roots: Roots) -> Score:
        self.tried += 1
        usable = self._search.usable(roots)
        if usable is None:
            return WORST
        found = self._search.program(roots, usable, self._bound)
        if found.steps is not None and beats(found.score, self._bound):
            self._keep(found)
        if not self._search.forced(roots, usable):
            self._open.append((found.score, roots))
        return found.score

    def _keep(self, found: Candidate) -> None:
        self.best, self._bound = found, found.score

    def _report(self, progress: Progress[Stage], stage: Stage) -> None:
        cost = self._bound.cost
        progress.report(Stage(stage.name, stage.done, cost if math.isfinite(cost) else None))

    def _allowed(self, roots: Sequence[str]) -> bool:
        return sum(root in self._scheme.segments for root in roots) <= self._segments and len(set(roots)) == len(roots)

    def _all_sets(self) -> Iterator[Roots]:
        return filter(self._allowed, combinations(self._features, self._size) if self._size else ())

    def _central_sets(self) -> list[Roots]:
        """A start in the weighted middle of the graph, to which a large scheme has no time to walk step by step."""
        if len(self._features) <= _USUAL_POINTS or not self._size:
            return []
        first = self._scheme.ends((self._scheme.roots or self._features)[0])[0]
        parents, order = {first: first}, [first]
        for name in order:
            fresh = [near for near in self._near[name] if near not in parents]
            parents |= dict.fromkeys(fresh, name)
            order += fresh
        below = {name: self._scheme.weight(name) for name in order}
        for name in order[:0:-1]:
            below[parents[name]] += below[name]
        middle = next(name for name in reversed(order) if 2 * below[name] >= below[first])
        roots = (middle, *(self._scheme.roots or self._features)[1 : self._size])
        return [roots] if self._allowed(roots) and set(roots) != set(self._scheme.roots) else []

    def _sets_near(self, roots: Roots) -> Iterator[Roots]:
        for index, root in enumerate(roots if self._size else ()):
            for near in self._near[root]:
                changed = (*roots[:index], near, *roots[index + 1 :])
                if self._allowed(changed):
                    yield tuple(sorted(changed, key=self._rank.__getitem__))
