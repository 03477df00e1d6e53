"""An outline's edges in arrays, and the nearest place on them to any point. Points are complex numbers, x + iy."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.plane import Plane, dot, pairs, vectors
from workbench.form.outline import Outline, is_closed

_FEWEST_PIECES, _MOST_PIECES = 1_000, 20_000  # Each edge is cut into pieces, and a tree holds their middles.
_FIRST_NEIGHBORS = 3  # enough for a point that lies nearer to the outline than a piece is long
_BATCH = 100_000  # distances at a time: they stay in the cache, and a cancel is seen soon
_STRAIGHT = 1e-12  # radians


class Feet(NamedTuple):
    """The nearest places on an outline. `distances` are positive outside the material, where `normals` point."""

    distances: Floats
    normals: Plane
    stations: Floats
    """The length along the outline, through all its paths in their order."""


class Edges:
    """`breaks` has the station at which each path starts, and then the whole `length`."""

    def __init__(self, outline: Outline) -> None:
        self.closed = [is_closed(path) for path in outline.paths]
        self._starts = np.concatenate([vectors(path[:-1]) for path in outline.paths])
        chords = np.concatenate([vectors(path[1:]) for path in outline.paths]) - self._starts
        turns = 4 * np.arctan(np.concatenate([path[:-1, 2] for path in outline.paths]))
        turns[np.abs(turns) < _STRAIGHT] = 0
        self._lengths = np.abs(chords) / np.sinc(turns / (2 * np.pi))
        self._curvatures = turns / self._lengths
        # An edge is held by its middle and its heading there, which keeps the digits of a nearly straight arc.
        self._headings = chords / np.abs(chords)
        self._middles = self._starts + chords / 2 * (1 - 1j * np.tan(turns / 4))
        self.corners: Floats = np.append(0, np.cumsum(self._lengths))
        firsts = np.cumsum([0, *(len(path) - 1 for path in outline.paths)])
        self.breaks: Floats = self.corners[firsts]
        self.length = float(self.corners[-1])
        self._corner_normals = self._normals_at_corners(turns, firsts)
        self.size = float(np.hypot(*np.ptp(pairs(self.at(self.spread(200))[0]), axis=0)))

    def _normals_at_corners(self, turns: Floats, firsts: Indexes) -> Plane:
        """At the start and at the end (2, m) of each edge, the sum of its normal and its neighbor's.

        A point that is nearest to a corner lies outside exactly if it lies on the side of that sum.
        """
        own = -1j * self._headings * np.exp(0.5j * np.array([-turns, turns]))
        summed: Plane = own.copy()
        for first, end, closed in zip(firsts[:-1], firsts[1:], self.closed, strict=True):
            before = np.arange(first, end if closed else end - 1)
            after = np.where(before + 1 < end, before + 1, first)
            summed[1, before] = summed[0, after] = own[1, before] + own[0, after]
        return summed

    def spread(self, count: int) -> Floats:
        """About `count` stations, evenly along the outline, with at least a few on every path."""
        counts = np.maximum(np.diff(self.breaks) * count / self.length, 4).astype(int)
        spans = zip(self.breaks[:-1], self.breaks[1:], counts, strict=True)
        return np.concatenate([start + (np.arange(n) + 0.5) * (end - start) / n for start, end, n in spans])

    def at(self, stations: Floats, edges: Indexes | None = None) -> tuple[Plane, Plane]:
        """The places at `stations`, and the normals there. `edges` tells which of two is meant at a corner."""
        if edges is None:
            edges = np.clip(np.searchsorted(self.corners, stations, "right") - 1, 0, len(self._lengths) - 1)
        along = stations - self.corners[edges] - self._lengths[edges] / 2
        turns, headings = self._curvatures[edges] * along, self._headings[edges]
        half_turned = np.exp(0.5j * turns)
        places = self._middles[edges] + headings * half_turned * along * np.sinc(turns / (2 * np.pi))
        return places, -1j * headings * half_turned**2

    def divided(self, counts: Indexes) -> tuple[Indexes, Floats]:
        """Each edge cut into `counts` equal pieces: every piece's edge, and its number along that one."""
        edges = np.repeat(np.arange(len(counts)), counts)
        return edges, np.arange(len(edges)) - np.repeat(np.cumsum(counts) - counts, counts).astype(float)

    def traced(self, most_turn: float) -> list[tuple[Plane, Plane]]:
        """Each path as places and normals, with arcs in steps of at most `most_turn`. A corner comes twice."""
        steps = np.maximum(np.ceil(np.abs(self._curvatures * self._lengths) / most_turn), 1).astype(np.intp)
        edges, numbers = self.divided(steps + 1)
        places, normals = self.at(self.corners[edges] + self._lengths[edges] * numbers / steps[edges], edges)
        cuts = np.searchsorted(self.corners[edges], self.breaks[1:-1])
        return list(zip(np.split(places, cuts), np.split(normals, cuts), strict=True))

    @cached_property
    def _pieces(self) -> tuple[Callable[[Plane, int], tuple[Floats, Indexes]], Indexes, float]:
        """A query for the nearest middles of pieces, each piece's edge, and half the longest piece."""
        from scipy.spatial import KDTree

        longest = np.clip(np.median(self._lengths), self.length / _MOST_PIECES, self.length / _FEWEST_PIECES)
        counts = np.ceil(self._lengths / longest).astype(np.intp)
        edges, numbers = self.divided(counts)
        lengths = (self._lengths / counts)[edges]
        tree = KDTree(pairs(self.at(self.corners[edges] + lengths * (numbers + 0.5), edges)[0]))

        def query(points: Plane, count: int) -> tuple[Floats, Indexes]:
            distances, pieces = tree.query(pairs(points), count)
            return np.reshape(distances, (-1, count)), np.reshape(pieces, (-1, count))

        return query, edges, float(lengths.max()) / 2

    def _seen_from(self, points: Plane, edges: Indexes) -> tuple[Floats, Floats]:
        """How far along each edge's whole line or circle a point lies from the middle, and how far to its right."""
        local = (points - self._middles[edges]) * self._headings[edges].conj()
        x, y, curvatures = local.real, local.imag, self._curvatures[edges]
        across, toward = curvatures * x, 1 - curvatures * y
        along = np.divide(np.arctan2(across, toward), curvatures, out=x.copy(), where=curvatures != 0)
        return along, (curvatures * (x * x + y * y) - 2 * y) / (1 + np.sqrt(across * across + toward * toward))

    def _distances(self, points: Plane, edges: Indexes) -> Floats:
        along, right = self._seen_from(points, edges)
        ends = np.where(along < 0, self._starts[edges], self._ends[edges])
        return np.where(np.abs(along) <= self._lengths[edges] / 2, np.abs(right), np.abs(points - ends))

    @cached_property
    def _ends(self) -> Plane:
        return self.at(self.corners[1:], np.arange(len(self._lengths)))[0]

    def roughly_nearest(self, points: Plane) -> Feet:
        """Quick, and wrong by less than a piece's length where two edges are about equally near."""
        query, edges, _ = self._pieces
        return self._feet(points, edges[query(points, 1)[1][:, 0]])

    def nearest(self, points: Plane, check_cancel: Callable[[], None] = lambda: None) -> Feet:
        query, owners, half_piece = self._pieces
        found = np.zeros(len(points), np.intp)
        waiting, count = np.arange(len(points)), _FIRST_NEIGHBORS
        while len(waiting):
            count, unsure = min(count, len(owners)), []
            for rows in np.array_split(waiting, len(waiting) * count // _BATCH + 1):
                check_cancel()
                reach, pieces = query(points[rows], count)
                distances = self._distances(points[rows, None], owners[pieces])
                found[rows] = owners[pieces[np.arange(len(rows)), distances.argmin(axis=1)]]
                # No place on a further piece is nearer than its middle less half its length.
                unsure.append(rows[(reach[:, -1] - half_piece < distances.min(axis=1)) & (count < len(owners))])
            waiting, count = np.concatenate(unsure), 4 * count
        return self._feet(points, found)

    def _feet(self, points: Plane, edges: Indexes) -> Feet:
        along, distances = self._seen_from(points, edges)
        half = self._lengths[edges] / 2
        past = np.flatnonzero(np.abs(along) > half)
        along = np.clip(along, -half, half)
        normals = -1j * self._headings[edges] * np.exp(1j * self._curvatures[edges] * along)
        at_end = (along[past] > 0).astype(np.intp)
        away = points[past] - np.where(at_end, self._ends[edges[past]], self._starts[edges[past]])
        distances[past] = np.copysign(np.abs(away), dot(away, self._corner_normals[at_end, edges[past]]))
        normals[past] = np.divide(away, distances[past], out=normals[past], where=distances[past] != 0)
        return Feet(distances, normals, self.corners[edges] + half + along)


_EDGES: WeakKeyDictionary[Outline, Edges] = WeakKeyDictionary()


def edges_of(outline: Outline) -> Edges:
    """Built once, since the window asks for one point's deviation at a time."""
    if outline not in _EDGES:
        _EDGES[outline] = Edges(outline)
    return _EDGES[outline]
