"""Extension lines, dimension lines, arcs, datums and names, each put where it crosses least. All in sheet pixels."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.core.plane import Plane, cross, dot
from workbench.drawing.scheme.callouts import callout
from workbench.drawing.scheme.occupancy import TEXT_HEIGHT, Occupancy, boxes, strokes, text_width
from workbench.scheme import Dependency, Dimension, Scheme
from workbench.scheme.model import measurement_of

_LANE = 19  # from one dimension line to the next
_GAP, _OVERRUN = 4, 5  # of an extension line, at its feature and beyond its arrow
_LEAST_INSIDE = 22  # the length of a dimension line that has room for two arrowheads
_FARTHEST_CORNER = 120  # An angle whose corner lies farther from its edge is written as a note.
_FARTHEST_LEVEL = 140  # of a dimension of no length, from the point that it places
_SPOTS = np.array([0.5, 0.3, 0.7, 0.16, 0.84])  # for the text, along its line
_OUTSIDE = np.array([10, 12, 30, 32])  # what it costs beyond either end, and a lane farther
_BETWEEN = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2])  # for a dimension of no length, on the way to its reference
_BESIDE = np.array([-16, 16, -28, 28])  # for one that has no room there
_AROUND = np.exp(1j * np.radians([45, 135, -45, -135, 0, 180, 90, -90]))
_NEARLY_PARALLEL = math.sin(math.radians(4))


@dataclass(frozen=True, eq=False)
class Note:
    """`text` centered on `at`. `line` is drawn with it, `thin` lines faintly, and `arrows` have one head each.

    `spots` are the places that the text could take, each with its cost. A straight `line` reaches out to the text.
    """

    text: str
    at: complex
    line: Plane
    thin: Sequence[Plane] = ()
    arrows: Sequence[tuple[complex, complex]] = ()
    spots: Sequence[tuple[complex, float]] = ()


@dataclass(frozen=True, eq=False)
class Datum:
    text: str
    at: complex
    triangle: Plane
    lines: Sequence[Plane]


class Drafter:
    """`at` gives each point's place on the sheet."""

    def __init__(self, scheme: Scheme, at: Mapping[str, complex], sheet: Occupancy) -> None:
        self._scheme, self._at, self._sheet = scheme, at, sheet
        self._all = np.array(list(at.values()))

    def name(self, feature: str, clear: float, before: complex | None = None) -> complex:
        """Where a feature's name goes: beside it, and `clear` pixels off if there is room.

        One that was placed `before` moves only if a line runs through it.
        """
        ends, width = [self._at[end] for end in self._scheme.ends(feature)], text_width(feature) + 2
        if before is not None:
            if not self._sheet.is_struck(before, width):
                return before
            self._sheet.cover_box(self._sheet.text, before, width, value=0)
        if len(ends) == 1:
            anchors, ways = np.full(16, ends[0]), np.tile(_AROUND, 2)
            gaps = np.repeat([clear + 1, 5], 8)
        else:
            anchors = np.repeat(ends[0] + (ends[1] - ends[0]) * _SPOTS, 2)
            ways, gaps = np.tile([1, -1], len(_SPOTS)) * 1j * _unit(ends[1] - ends[0]), np.full(10, clear + 2)
        spots = anchors + ways * gaps + _clearance(ways, width)
        best = complex(spots[(self._sheet.cost_of_text(boxes(spots, width)) + np.arange(len(spots))).argmin()])
        self._sheet.cover_box(self._sheet.text, best, width)
        return best

    def datum(self, feature: str) -> Datum:
        """A datum's flag: a triangle on the feature, a leader, and its name in a frame."""
        ends, width, height = [self._at[end] for end in self._scheme.ends(feature)], text_width(feature) + 9, 18
        if len(ends) == 1:
            feet, ways = np.full(8, ends[0]), _AROUND[::-1]
        else:
            feet = np.repeat(ends[0] + (ends[1] - ends[0]) * _SPOTS, 2)
            ways = np.tile([1, -1], len(_SPOTS)) * 1j * _unit(ends[1] - ends[0])
        spots = feet + 18 * ways + _clearance(ways, width, height)
        outward = dot(ways, feet - self._all.mean()) / max(abs(self._all - self._all.mean()).max(), 1)
        costs = self._sheet.cost_of_text(boxes(spots, width, height)) - 12 * outward + np.arange(len(spots))
        best = (costs + self._sheet.cost_of_line(strokes(feet + 6 * ways, spots), 2)).argmin()
        foot, way, spot = feet[best], ways[best], complex(spots[best])
        corners = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j]) / 2
        frame = spot + corners.real * width + 1j * corners.imag * height
        self._sheet.cover_box(self._sheet.text, spot, width + 4, height + 4)
        self._sheet.cover_box(self._sheet.text, foot + 7 * way, 10, 10)
        return Datum(feature, spot, foot + way * np.array([6j, -6j, 10]), [frame, foot + way * np.array([10, 18])])

    def span(self, target: str, dimension: Dimension) -> float:
        """Short dimensions are placed first, so that they lie nearest the part."""
        return 0.0 if dimension.angular else abs(self._scheme.nominal(target, dimension))

    def dimension(self, dependency: Dependency, row: int) -> Note:
        target, dimension = dependency.target, dependency.dimensions[row]
        measurement = measurement_of(self._scheme, target, dimension)
        value = self._scheme.nominal(target, dimension)
        text, (first, second, *others) = (
            callout(value, dependency, row),
            (self._at[name] for name in measurement.points),
        )
        ahead, source = _unit(second - first), dimension.reference
        match measurement.measure:
            case "dx" | "dy":
                note = self._linear(text, (first, first), second, 1 if measurement.measure == "dx" else 1j, source)
            case "distance":
                note = self._linear(text, (first, first), second, ahead, source)
            case "along":
                note = self._linear(text, (first, first), others[0], ahead, source)
            case "across":
                note = self._linear(text, (first, second), others[0], 1j * ahead, source)
            case "bearing" if abs(ahead.imag) < _NEARLY_PARALLEL:
                note = self._leader(text, (first, second))
            case "bearing":
                note = self._arc(text, first, 1, math.radians(value), (0, 0), (0, 0))[1]
            case "angle":
                note = self._angle(text, dimension, value, (first, second), (others[0], others[1]))
        sheet = self._sheet
        sheet.cover_box(sheet.text, note.at, text_width(note.text))
        sheet.cover_path(sheet.lines, note.line, thick=True)
        for line in note.thin:
            sheet.cover_path(sheet.faint, line)
        return note

    def cleared(self, note: Note) -> Note:
        """Once all lines are drawn: `note` with its text moved along it, if a later line runs through the text."""
        sheet, width = self._sheet, text_width(note.text)
        if not (note.spots and sheet.is_struck(note.at, width)):
            return note
        spots, costs = (np.array(each) for each in zip(*note.spots, strict=True))
        sheet.cover_box(sheet.text, note.at, width, value=0)
        sheet.cover_path(sheet.lines, note.line, thick=True, value=0)
        at = complex(spots[(costs + sheet.cost_of_text(boxes(spots, width))).argmin()])
        note = replace(note, at=at, line=_line_of(note.arrows, at) if len(note.line) == 2 else note.line)
        sheet.cover_box(sheet.text, at, width)
        sheet.cover_path(sheet.lines, note.line, thick=True)
        return note

    def _linear(
        self, text: str, edge: tuple[complex, complex], point: complex, ahead: complex, source: str | None
    ) -> Note:
        """A dimension along `ahead`, from an edge that is square to it (or a point, twice) to `point`."""
        aside = 1j * ahead
        low, high = sorted(dot(aside, end) for end in edge)
        own, part = dot(aside, point), dot(aside, self._all)
        steps = np.arange(9) * _LANE
        outer = np.concatenate([part.min() - 26 - steps, part.max() + 26 + steps])
        near = min(max(own, low), high)
        inner = [*(min(near, own) - 16 - steps[:4]), *(max(near, own) + 16 + steps[:4]), own, near, (own + near) / 2]
        lanes = np.concatenate([outer, inner])
        # With no length, its ends tell nothing of what it joins. So it stands between the two, next to `point`.
        if level := abs(dot(ahead, point - edge[0])) < _GAP:
            in_row = part[abs(dot(ahead, self._all - point)) < _GAP]
            between = in_row[(in_row > min(own, near) + 1) & (in_row < max(own, near) - 1)]
            gap = min([near - own, *(between - own)], key=abs)
            lanes = own + (
                np.clip(gap, -_FARTHEST_LEVEL, _FARTHEST_LEVEL) * _BETWEEN if abs(gap) > _LEAST_INSIDE else _BESIDE
            )
            if source and (len(between) or abs(gap) <= _LEAST_INSIDE):
                text = f"{text} from {source}"
        width = text_width(text)
        starts, stops = (ahead * dot(ahead, end) + aside * lanes for end in (edge[0], point))
        feet = ahead * dot(ahead, edge[0]) + aside * np.clip(lanes, low, high)
        length = abs(stops[0] - starts[0])
        onward = _unit(stops[0] - starts[0]) if length > 1e-6 else ahead
        taken = abs(ahead.real) * width + abs(ahead.imag) * TEXT_HEIGHT
        beyond = onward * (taken / 2 + 14)
        outside = [stops + beyond, starts - beyond]
        if level:  # With so few lanes to choose from, its text may have to stand farther off.
            outside += [stops + beyond + _LANE * onward, starts - beyond - _LANE * onward]
        spots = np.column_stack([starts[:, None] + (stops - starts)[:, None] * _SPOTS, *outside])
        # The text must leave both arrowheads clear, or stand outside them.
        room = length * np.minimum(_SPOTS, 1 - _SPOTS) - taken / 2
        spot_costs = np.append(
            np.where(room < 8, 2000, 0) + 16 * abs(_SPOTS - 0.5), _OUTSIDE[: len(outside)] + 0.5 * length
        )
        # Upright dimensions belong outside the part. A slanted one is clearer close to what it measures.
        stretch, inside = (0.1, 45) if not level and abs(ahead.real * ahead.imag) < 0.02 else (0.5, 0)
        # Arrows that have no room point in from outside.
        inward, reach = (8 * onward, 1) if length >= _LEAST_INSIDE else (-8 * onward, 2)
        sheet = self._sheet
        lane_costs = (
            sheet.cost_of_line(strokes(starts + inward * reach, stops - inward * reach), 1.5)
            + 0.4 * sheet.cost_of_line(strokes(feet, starts), 0.1)
            + 0.4 * sheet.cost_of_line(strokes(point, stops), 0.1)
            + stretch * (abs(starts - feet) + abs(stops - point))
            + inside * ((lanes > part.min() - 8) & (lanes < part.max() + 8))
        )
        costs = sheet.cost_of_text(boxes(spots, width)) + spot_costs + lane_costs[:, None]
        lane, spot = np.unravel_index(costs.argmin(), costs.shape)
        start, stop, at = complex(starts[lane]), complex(stops[lane]), complex(spots[lane, spot])
        thin = [_extension(foot, tip) for foot, tip in ((feet[lane], start), (point, stop)) if abs(tip - foot) > _GAP]
        arrows = (
            [(start + 2 * inward, start), (stop - 2 * inward, stop)]
            if length > 60 or length < _LEAST_INSIDE
            else [(stop, start), (start, stop)]
        )
        return Note(text, at, _line_of(arrows, at), thin, arrows, list(zip(spots[lane], spot_costs, strict=True)))

    def _angle(
        self,
        text: str,
        dimension: Dimension,
        value: float,
        one: tuple[complex, complex],
        other: tuple[complex, complex],
    ) -> Note:
        first, second = _unit(one[1] - one[0]), _unit(other[1] - other[0])
        if abs(cross(first, second)) < _NEARLY_PARALLEL:
            return self._leader(f"{text} to {dimension.reference}", other)
        corner = one[0] + first * cross(other[0] - one[0], second) / cross(first, second)
        if min(abs(end - corner) for end in other) > _FARTHEST_CORNER:
            return self._leader(f"{text} to {dimension.reference}", other)
        # The angle opposite is the same, and a right angle with equal limits may be shown in any of its corners.
        square = abs(abs(value) - 90) < 1e-9 and dimension.minus == dimension.plus
        arcs = []
        for turn, other_turn in ((1, 1), (-1, -1), (1, -1), (-1, 1))[: 4 if square else 2]:
            rays = first * turn, second * other_turn
            spans = [
                sorted(dot(ray, end - corner) for end in ends) for ends, ray in zip((one, other), rays, strict=True)
            ]
            cost, note = self._arc(text, corner, rays[0], cmath.phase(rays[1] / rays[0]), *spans)
            arcs.append((cost + 10 * len(note.thin), note))
        return min(arcs, key=lambda each: each[0])[1]

    def _arc(
        self, text: str, corner: complex, ray: complex, sweep: float, *drawn: Sequence[float]
    ) -> tuple[float, Note]:
        """An arc from `ray` through `sweep`, with its cost. `drawn` is the stretch of each side that the part shows."""
        width, sheet = text_width(text), self._sheet
        radii = np.arange(18, 120, 9)
        arcs = corner + radii[:, None] * ray * np.exp(1j * sweep * np.linspace(0, 1, 25))
        ways = ray * np.exp(1j * sweep * _SPOTS)
        spots = corner + (radii[:, None] + 2) * ways + _clearance(ways, width)
        line_costs = (
            sheet.cost_of_line(arcs, 1.5)
            + 0.6 * radii * max(abs(sweep), 0.5)
            + 2 * np.maximum(26 - radii * abs(sweep), 0)
        )
        costs = sheet.cost_of_text(boxes(spots, width)) + 16 * abs(_SPOTS - 0.5) + line_costs[:, None]
        size, spot = np.unravel_index(costs.argmin(), costs.shape)
        arc, radius = arcs[size], float(radii[size])
        thin = [
            _extension(corner + _unit(tip - corner) * min(max(radius, low), high), tip)
            for tip, (low, high) in zip((arc[0], arc[-1]), drawn, strict=True)
            if not low - _GAP <= radius <= high + _GAP
        ]
        bend = cmath.exp(1j * math.copysign(min(16 / radius, abs(sweep)), sweep) / 2)
        heads = ((arc[0], 1j * bend), (arc[-1], -1j / bend))
        back = math.copysign(min(14, radius * abs(sweep)), sweep)
        arrows = [(tip + back * turn * _unit(tip - corner), complex(tip)) for tip, turn in heads]
        others = list(zip(spots[size], 16 * abs(_SPOTS - 0.5), strict=True))
        return float(costs.min()), Note(text, complex(spots[size, spot]), arc, thin, arrows, others)

    def _leader(self, text: str, edge: tuple[complex, complex]) -> Note:
        """A note that points at an edge, for an angle whose corner lies off the sheet."""
        width = text_width(text)
        ways = np.outer([1j, -1j], [1, cmath.exp(0.6j), cmath.exp(-0.6j)]).ravel() * _unit(edge[1] - edge[0])
        tips, ways, lengths = (
            each.ravel() for each in np.meshgrid(edge[0] + (edge[1] - edge[0]) * _SPOTS, ways, np.array([20, 38, 60]))
        )
        tails = tips + ways * lengths
        spots = tails + _clearance(ways, width)
        costs = self._sheet.cost_of_text(boxes(spots, width)) + self._sheet.cost_of_line(strokes(tails, tips), 1)
        best = (costs + 0.3 * lengths.real).argmin()
        tail, tip = complex(tails[best]), complex(tips[best])
        return Note(text, complex(spots[best]), np.array([tail, tip]), (), [(tail, tip)])


def _unit(run: complex) -> complex:
    return complex(run / abs(run)) if run else 1 + 0j


def _clearance(ways: Plane, width: float, height: float = TEXT_HEIGHT) -> Plane:
    """From a point to the middle of a box that just touches it and lies towards `ways`."""
    shifts: Plane = np.clip(1.3 * ways.real, -1, 1) * width / 2 + 1j * np.clip(1.3 * ways.imag, -1, 1) * height / 2
    return shifts


def _line_of(arrows: Sequence[tuple[complex, complex]], at: complex) -> Plane:
    """The straight line that holds both arrows, and reaches the text."""
    onward = _unit(arrows[0][1] - arrows[0][0])
    line = sorted([*arrows[0], *arrows[1], at], key=lambda each: dot(onward, each))
    return np.array([line[0], line[-1]])


def _extension(foot: complex, tip: complex) -> Plane:
    way = _unit(tip - foot)
    return np.array([foot + _GAP * way, tip + _OVERRUN * way])
