"""The best graph for given roots: by the dynamic program, and by trying every one."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from workbench.core.limits import MAGNITUDE
from workbench.core.progress import Progress
from workbench.scheme.augment import AugmentedGraph
from workbench.scheme.model import ROUNDING, Model, Scheme, Stage, positions
from workbench.scheme.spread import EXACT, Spread, area_of, links_of
from workbench.scheme.zones import hull_area

Roots = tuple[str, ...]

# Effort is counted, not timed, so that a result does not depend on the machine. A unit is about a microsecond.
_ZONE_EFFORT, _HULL_EFFORT, _STEP_EFFORT = 45, 250, 4
_REMEMBERED_GENERATORS = 4_000_000  # about 100 MB


@dataclass(frozen=True, eq=False, slots=True)
class _Placed:
    """A point's spread under one choice of all the steps that lead to it."""

    spread: Spread
    area: float


_ROOT = _Placed(EXACT, 0.0)


class Found(NamedTuple):
    """`steps` are indexes into the augmented graph. They are None where the search gave up, and `cost` is a guess."""

    cost: float
    roots: Roots
    steps: tuple[int, ...] | None


class Search:
    """Sets of points are bits of an integer. Zones are remembered, since graphs share most of their chains."""

    def __init__(self, scheme: Scheme, graph: AugmentedGraph, model: Model, progress: Progress[Stage]) -> None:
        self._scheme, self._graph, self._progress = scheme, graph, progress
        self._steps = graph.steps
        self._links = links_of(scheme, graph.steps, model, progress)
        self._bit = {name: 1 << index for index, name in enumerate(scheme.points)}
        self._all = (1 << len(scheme.points)) - 1
        self._places = [self._bits(step.places) for step in self._steps]
        self._needs = [self._bits(step.needs) for step in self._steps]
        self._users: dict[str, list[int]] = defaultdict(list)
        for index, step in enumerate(self._steps):
            for name in step.needs:
                self._users[name].append(index)
        self._weights = {name: scheme.weight(name) for name in scheme.points}
        self._weighted: dict[str, list[str]] = defaultdict(list)
        for name, ends in scheme.segments.items():
            for end in ends if scheme.weight(name) else ():
                self._weighted[end].append(name)
        self._zones: dict[tuple[object, ...], list[_Placed]] = {}
        self._hulls: dict[tuple[object, ...], float] = {}
        self._remembered = 0
        self.effort = 0

    def usable(self, roots: Roots) -> list[int] | None:
        """The steps that can be part of a graph from `roots`, or None if some point is out of their reach.

        A step is no use if every way to a point that it needs leads through a point that it places.
        """
        start = self._start(roots)
        fixed = self._bits(start)
        segments = [sum(root in self._scheme.segments for root in each) for each in (roots, self._scheme.roots)]
        barred = self._graph.rigid if segments[0] >= segments[1] else frozenset()
        through = {name: self._bit[name] for name in start}
        before: dict[int, int] = {}
        waiting = list(start)
        for point in waiting:
            self.effort += len(self._users[point]) + 1
            for index in self._users[point]:
                step, passed = self._steps[index], self._places[index]
                if passed & fixed or index in barred:
                    continue
                ways = 0
                for name in step.needs:
                    ways |= through.get(name, -1)
                if ways < 0:
                    continue
                before[index] = ways
                for name in step.places:
                    common = through.get(name, -1) & (ways | passed)
                    if common != through.get(name):
                        through[name] = common
                        waiting.append(name)
        if len(through) < len(self._bit):
            return None
        return sorted(index for index, ways in before.items() if not ways & self._places[index])

    def forced(self, roots: Roots, usable: Sequence[int]) -> bool:
        """Whether `usable` leaves no choice, so that the dynamic program cannot miss."""
        return sum(len(self._steps[index].places) for index in usable) + len(self._start(roots)) == len(self._bit)

    def program(self, roots: Roots, usable: Sequence[int], bound: float = math.inf) -> Found:
        """The dynamic program: of all the steps that are ready, always take the one that leaves the smallest zone."""
        placed = self._start(roots)
        done, cost = self._bits(placed), 0.0
        missing = {index: len(self._steps[index].needs) for index in usable}
        ready: list[tuple[float, int, list[_Placed]]] = []
        chosen: list[int] = []
        fresh: Iterable[str] = list(placed)
        while done != self._all:
            for point in fresh:
                for index in self._users[point]:
                    if index in missing:
                        missing[index] -= 1
                        if not missing[index] and not self._places[index] & done:
                            zones = self._through(index, placed)
                            heapq.heappush(ready, (max(zones[0].area, zones[-1].area), index, zones))
            while ready and self._places[ready[0][1]] & done:
                heapq.heappop(ready)
            if not ready or self._progress.cancelled:
                return Found(math.inf, roots, None)
            _, index, zones = heapq.heappop(ready)
            cost += self._take(index, zones, placed)
            done |= self._places[index]
            chosen.append(index)
            fresh = self._steps[index].places
            if cost >= bound:
                return Found(cost * (len(self._bit) / len(placed)) ** 2, roots, None)
        return Found(cost, roots, tuple(chosen))

    def polish(self, found: Found, usable: Sequence[int], effort: float) -> Found:
        """Swap one step at a time while that lowers the cost, which mends much of what the dynamic program misses."""
        improved = True
        while improved:
            improved = False
            for index in usable:
                if self.effort > effort or self._progress.cancelled:
                    return found
                chosen = found.steps or ()
                self.effort += len(chosen) // 8
                swapped = [each for each in chosen if self._places[each] != self._places[index]]
                if len(swapped) < len(chosen) and index not in chosen:
                    bound = found.cost * (1 - ROUNDING)
                    if (other := self.program(found.roots, [*swapped, index], bound)).steps is not None:
                        found, improved = other, True
        return found

    def exhaust(self, roots: Roots, usable: Sequence[int], bound: float, effort: float) -> tuple[Found | None, bool]:
        """The best graph that costs less than `bound`, if any, and whether all were tried before `effort` was reached.

        Each graph is met once: the first step that is ready is either taken, or barred for good. A zone never changes
        once it is placed, so a branch ends as soon as it costs as much as the best.
        """
        best = None
        start = self._start(roots)
        branches = [(start, self._bits(start), 0.0, list(usable), tuple[int, ...]())]
        while branches:
            placed, done, cost, left, chosen = branches.pop()
            if cost >= bound or not self._can_finish(done, left):
                continue
            placed = dict(placed)
            while cost < bound and done != self._all:
                if self.effort > effort or self._progress.cancelled:
                    return best, False
                self.effort += len(left) // 4
                index = next((each for each in left if not self._needs[each] & ~done), None)
                if index is None:
                    break
                rest = [each for each in left if not self._places[each] & self._places[index]]
                if len(rest) < len(left) - 1:
                    branches.append((dict(placed), done, cost, [each for each in left if each != index], chosen))
                cost += self._take(index, self._through(index, placed), placed)
                done, left, chosen = done | self._places[index], rest, (*chosen, index)
            if done == self._all and cost < bound:
                best, bound = Found(cost, roots, chosen), cost
        return best, True

    def _can_finish(self, done: int, left: list[int]) -> bool:
        while left and done != self._all:
            self.effort += len(left) // 4 + 1
            later = []
            for index in left:
                if self._needs[index] & ~done:
                    later.append(index)
                else:
                    done |= self._places[index]
            if len(later) == len(left):
                break
            left = later
        return done == self._all

    def _bits(self, names: Iterable[str]) -> int:
        return sum(self._bit[name] for name in names)

    def _start(self, roots: Roots) -> dict[str, _Placed]:
        return {point: _ROOT for root in roots for point in self._scheme.ends(root)}

    def _through(self, index: int, placed: dict[str, _Placed]) -> list[_Placed]:
        needs = self._steps[index].needs
        key = (index, *[placed[name] for name in needs])
        zones = self._zones.get(key)
        self.effort += _STEP_EFFORT
        if zones is None:
            if self._remembered > _REMEMBERED_GENERATORS:
                self._zones, self._hulls, self._remembered = {}, {}, 0
            spreads = self._links[index].spreads({name: placed[name].spread for name in needs})
            zones = self._zones[key] = [_Placed(spread, area_of(spread.generators)) for spread in spreads]
            size = sum(len(spread.columns) for spread in spreads)
            self._remembered += size + 30  # An array's own upkeep weighs as much as 30 generators.
            self.effort += _ZONE_EFFORT * len(needs) + size // 8
        return zones

    def _take(self, index: int, zones: list[_Placed], placed: dict[str, _Placed]) -> float:
        """Place the step's points, and return what they and the segments that they finish add to the cost."""
        cost = 0.0
        for name, zone in zip(self._steps[index].places, zones, strict=True):
            if zone.area > MAGNITUDE**6:  # Going on from here would overflow.
                return math.inf
            placed[name] = zone
            cost += self._weights[name] * zone.area
            for segment in self._weighted.get(name, ()):
                first, second = self._scheme.segments[segment]
                if first in placed and second in placed:
                    key = (segment, placed[first], placed[second])
                    if key not in self._hulls:
                        at = positions(self._scheme)
                        self._hulls[key] = hull_area(*((at[end], placed[end].spread) for end in (first, second)))
                        self.effort += _HULL_EFFORT
                    cost += self._scheme.weight(segment) * self._hulls[key]
        return cost
