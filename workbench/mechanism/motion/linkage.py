"""Carries one part's motion through every pair, without friction or inertia.

A part moves to the end of its present cell in each of its pairs and no farther, and there each floor and ceiling is
monotone. So no blockage is too thin to be met, and a part with play is left exactly where the highest point left it.
"""

import math
from collections.abc import Callable, Sequence

from workbench.mechanism.precision import PLAY, SAME_EVENT, SHRINK, TOUCH
from workbench.mechanism.space.passage import Passage, PlacedCell

Interval = tuple[float, float]
Bounds = list[Interval]
Trail = dict[tuple[int, int, int], Interval]

# A sprung part that has turned this far will never meet anything.
_RUNAWAY = 2 * math.tau
# Springs that free one another settle in a few rounds. More would be a creep along a wedge, far below TOUCH.
_SPRING_ROUNDS = 50
_RETRIES = 6
# A curve that would throw a part this far within PLAY is a wall, which only SHRINK has tilted.
_LEAP = 1e-3


class Linkage:
    """The parts' `values`, in radians and part sizes, and the moves that change them.

    `stops` are what ranges and fixed parts leave to each part. `neighbours` lists the moving parts that each can touch,
    and `passage(i, j)` is their free space with part i's value as the abscissa.
    """

    def __init__(
        self,
        values: Sequence[float],
        stops: Bounds,
        springs: Sequence[int],
        neighbours: Sequence[Sequence[int]],
        passage: Callable[[int, int], Passage],
        cyclic: bool,
    ) -> None:
        self.values, self.stops, self.springs, self.neighbours = list(values), stops, springs, neighbours
        self._passage, self._cyclic = passage, cyclic
        self._sprung = [part for part, spring in enumerate(springs) if spring]
        # By holder, mover and cell: the stretch of it that the drive's force went through.
        self.trail: Trail = {}
        # For each part, the least room that the drive's force left it before its lower and its upper stop.
        self.headroom = [[math.inf, math.inf] for _ in values]
        self.runaway: int | None = None

    def drive(self, part: int, target: float) -> bool:
        """Move `part` to `target`, with springs acting on the way. False if it jams, and then it stays there."""
        self._move(part, target, self.stops, 0, gentle=False)
        return abs(self.values[part] - target) <= PLAY

    def settle(self, held: int | None) -> None:
        """Let every spring push its part until it touches, while the part `held` stays."""
        if held is None:
            self._settle(self._sprung, self.stops, 0)
            return
        bounds, a = list(self.stops), self.values[held]
        for other in self.neighbours[held] if self._sprung else ():
            placed = self._passage(held, other).cell_at(a, self.values[other], 0)
            bounds[other] = _common(bounds[other], placed.interval(a) if placed else (self.values[other],) * 2)
        self._settle(self._sprung, bounds, 1 << held)

    def _settle(self, sprung: Sequence[int], bounds: Bounds, held: int) -> None:
        values, sprung = self.values, [part for part in sprung if not held >> part & 1]
        settled = 0
        for turn in range(_SPRING_ROUNDS * len(sprung)):
            if settled == len(sprung) or self.runaway is not None:
                return
            part = sprung[turn % len(sprung)]
            before, spring = values[part], self.springs[part]
            far = bounds[part][spring > 0]
            # Forces are unknown, so no spring overcomes another.
            yielding = list(bounds)
            for other in sprung:
                ahead = (values[other], math.inf) if self.springs[other] > 0 else (-math.inf, values[other])
                yielding[other] = _common(bounds[other], ahead)
            target = far if math.isfinite(far) else before + spring * _RUNAWAY
            if (target - before) * spring > 0:
                self._move(part, target, yielding, held, gentle=True)
            if not math.isfinite(far) and values[part] == target:
                self.runaway = part
            settled = 1 if abs(values[part] - before) > SAME_EVENT else settled + 1

    def _move(self, part: int, target: float, bounds: Bounds, held: int, gentle: bool) -> None:
        """Move `part` as far toward `target` as it can go. `held` has a bit for each part that cannot give way."""
        values = self.values
        way = 1.0 if target > values[part] else -1.0
        target = min(target, bounds[part][1]) if way > 0 else max(target, bounds[part][0])
        leading, held = not held and not gentle, held | 1 << part
        others = [other for other in self.neighbours[part] if not held >> other & 1]
        sprung = self._sprung if leading else [other for other in others if self.springs[other]]
        while (target - values[part]) * way > 0 and self.runaway is None:
            here = values[part]
            if (ahead := self._cells_ahead(part, others, target, way, bool(sprung))) is None:
                return
            to, placed_cells = ahead
            inner = self._stride(part, to, placed_cells, bounds, held, gentle)
            if not gentle:
                self._record(part, here, placed_cells)
            arrived = values[part] == to
            if sprung and inner is not None and (leading or (arrived and to != target)):
                self._settle(sprung, inner, held)
            if not arrived:
                return

    def _cells_ahead(
        self, part: int, others: list[int], target: float, way: float, has_springs: bool
    ) -> tuple[float, list[tuple[int, PlacedCell]]] | None:
        """How far toward `target` the part stays in its present cell with each of `others`, and those cells."""
        here, to, placed_cells = self.values[part], target, []
        for other in others:
            placed = self._passage(part, other).cell_at(here, self.values[other], way)
            if placed is None:
                return None
            placed_cells.append((other, placed))
            entry, end = (placed.left, placed.right) if way > 0 else (placed.right, placed.left)
            # A sprung part drops as soon as it is past an edge.
            if has_springs and (here - entry) * way < SHRINK < (end - entry) * way / 4:
                end = entry + 2 * SHRINK * way
            to = min(to, end) if way > 0 else max(to, end)
        return to, placed_cells

    def _stride(
        self, part: int, to: float, placed_cells: list[tuple[int, PlacedCell]], bounds: Bounds, held: int, gentle: bool
    ) -> Bounds | None:
        """Move `part` within its present cells, to `to` or as near as it gets. Returns what that leaves the others."""
        here = self.values[part]
        if self._cyclic and len(placed_cells) > 1:
            return self._feel(part, to, placed_cells, bounds, held, gentle)
        for attempt in range(_RETRIES):
            slack = TOUCH if attempt else SAME_EVENT
            inner, to_instead = self._attempt(part, to, placed_cells, bounds, held, gentle, slack)
            if inner is not None:
                return inner
            to = min(max(to_instead, min(here, to)), max(here, to))
            if abs(to - here) < SAME_EVENT:
                break
        return None

    def _feel(
        self, part: int, to: float, placed_cells: list[tuple[int, PlacedCell]], bounds: Bounds, held: int, gentle: bool
    ) -> Bounds | None:
        """As `_stride`, where pairs form a ring. The parts then hinder one another, and shorter strides may pass."""
        values, reached = self.values, None
        stride = to - values[part]
        while values[part] != to and abs(stride) > SHRINK * (reached is not None or stride != to - values[part]):
            goal = to if abs(stride) >= abs(to - values[part]) else values[part] + stride
            inner, _ = self._attempt(part, goal, placed_cells, bounds, held, gentle, SAME_EVENT)
            if inner is None and reached is None:  # Most often it cannot move at all.
                nudge = values[part] + math.copysign(min(TOUCH, abs(stride)), stride)
                if (reached := self._attempt(part, nudge, placed_cells, bounds, held, gentle, SAME_EVENT)[0]) is None:
                    break
            reached, stride = inner or reached, stride / 2 if inner is None else stride * 1.5
        return reached

    def _attempt(
        self,
        part: int,
        to: float,
        placed_cells: list[tuple[int, PlacedCell]],
        bounds: Bounds,
        held: int,
        gentle: bool,
        slack: float,
    ) -> tuple[Bounds | None, float]:
        """Put `part` at `to` and push the others clear. If one cannot give way, undo all, and say how far it might."""
        values, before = self.values, list(self.values)
        inner, intervals = list(bounds), [placed.interval(to) for _, placed in placed_cells]
        for (other, _), interval in zip(placed_cells, intervals, strict=True):
            inner[other] = _common(bounds[other], interval)
        values[part] = to
        for (other, placed), (low, high) in zip(placed_cells, intervals, strict=True):
            if not low <= values[other] <= high:
                floor = values[other] < low
                if abs(to - before[part]) < PLAY and max(low - values[other], values[other] - high) > _LEAP:
                    values[:] = before
                    return None, before[part]
                self._move(other, low if floor else high, inner, held, gentle)
                if not low - slack <= values[other] <= high + slack:
                    instead = self._passage(part, other).reaches(placed, floor, values[other])
                    if instead is None and low - TOUCH <= values[other] <= high + TOUCH:
                        continue
                    values[:] = before
                    return None, before[part] if instead is None else instead
        return inner, to

    def _record(self, part: int, start: float, placed_cells: list[tuple[int, PlacedCell]]) -> None:
        if self.values[part] != start:
            side = int(self.values[part] > start)
            self.headroom[part][side] = min(self.headroom[part][side], abs(self.stops[part][side] - self.values[part]))
        for other, placed in placed_cells:
            ends = start - placed.shift, self.values[part] - placed.shift
            known = self.trail.get((part, other, placed.cell), ends)
            self.trail[part, other, placed.cell] = min(*ends, *known), max(*ends, *known)


def _common(one: Interval, other: Interval) -> Interval:
    (low, high), (other_low, other_high) = one, other  # `max` and `min` would take twice as long.
    return other_low if other_low > low else low, other_high if other_high < high else high
