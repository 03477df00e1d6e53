"""The augmented graph: every step that the scheme's dimensions allow, as given, decomposed, inverted or spare.

No step has a dimension or a tolerance that the designer did not give. Where a segment is placed the other way round, it
keeps the dimensions that set its length and direction, so nothing becomes exact by being inverted.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from workbench.core.progress import SILENT, Progress, check_cancel
from workbench.scheme.model import Scheme, Stage
from workbench.scheme.steps import EXACT_DIRECTION, EXACT_LENGTH, Row, Step, inverse, locates, step_of, turned_to

Rows = tuple[Row, ...]


def identity(step: Step) -> Hashable:
    """Equal for two steps that place the same points by the same dimensions, however they are written."""
    return frozenset(step.places), frozenset(row.origin or (step.target, row.dimension.type) for row in step.rows)


class AugmentedGraph:
    """`steps` starts with those `given`. The steps in `rigid` hold the direction of a root segment that is one no more.

    They suit only roots with fewer segments: with as many, another segment sets the part's direction.
    """

    def __init__(self, scheme: Scheme, given: Sequence[Step], progress: Progress[Stage] = SILENT) -> None:
        self._scheme, self._progress = scheme, progress
        self._found: dict[Hashable, Step] = {}
        self._between = defaultdict(list)
        for name, ends in scheme.segments.items():
            self._between[frozenset(ends)].append(name)
        # For each segment: pairs of rows that set its length and direction, pairs that say where it lies, and so on.
        self._shapes: dict[str, list[Rows]] = defaultdict(list)
        self._locations: dict[str, list[Rows]] = defaultdict(list)
        self._lengths: dict[str, list[Row]] = defaultdict(list)
        self._angles: dict[str, list[Row]] = defaultdict(list)
        for step in given:
            self._found.setdefault(identity(step), step)
        for step in given:
            if step.discs:  # A position tolerance and a clearance belong to their own feature.
                continue
            if step.target in scheme.points:
                self._invert_point(step)
            else:
                self._invert_segment(step)
        # A root that gives way stays exact only if no spare shapes it, or every change of root would gain by that.
        rooted = [root for root in scheme.roots if root in scheme.segments and not self._shapes[root]]
        for name in rooted:
            self._lengths[name] = self._lengths[name] or [EXACT_LENGTH]
        for name in scheme.segments:
            turned = [(angle, length) for angle in self._angles[name] for length in self._lengths[name]]
            self._combine(name, [*self._shapes[name], *turned])
        free = len(self._found)
        for name in rooted:
            self._combine(name, [(EXACT_DIRECTION, length) for length in self._lengths[name]])
        self.steps = list(self._found.values())
        self.rigid = frozenset(range(free, len(self.steps)))

    def _add(self, target: str, places: tuple[str, ...], rows: Sequence[Row]) -> None:
        check_cancel(self._progress)
        if step := step_of(self._scheme, target, places, rows):
            self._found.setdefault(identity(step), step)

    def _invert_point(self, step: Step) -> None:
        point = step.target
        for row in step.rows:
            if row.dimension.type == "distance":
                for segment in self._between[frozenset((point, row.dimension.reference or ""))]:
                    self._lengths[segment].append(_on_end(row, point))
        reference, other = (row.dimension.reference for row in step.rows)
        if reference is None or reference != other:  # Two references fix the point together, and it fixes neither.
            return
        inverses = tuple(inverse(row, point) for row in step.rows)
        if reference in self._scheme.segments:
            self._locations[reference].append(inverses)
            return
        self._add(reference, (reference,), inverses)
        for segment in self._between[frozenset((point, reference))]:
            self._shapes[segment].append(tuple(_on_end(row, point) for row in step.rows))

    def _invert_segment(self, step: Step) -> None:
        segment = step.target
        locating = tuple(row for row in step.rows if locates(self._scheme, segment, row.dimension))
        shaping = tuple(row for row in step.rows if row not in locating)
        for row in shaping:
            if row.dimension.type in ("length", "distance"):
                self._lengths[segment].append(row)
            elif row.dimension.type == "angle" and row.dimension.reference is not None:
                self._angles[row.dimension.reference].append(inverse(row, segment))
        if len(shaping) == 2:
            self._shapes[segment].append(shaping)
        if len(shaping) == len(locating) == 2:
            self._locations[segment].append(locating)
            point, other = (row.dimension.reference for row in locating)
            if point is not None and point == other and not any(row.dimension.end for row in locating):
                self._add(point, (point,), [inverse(row, segment) for row in locating])

    def _combine(self, segment: str, shapes: Sequence[Rows]) -> None:
        ends = self._scheme.ends(segment)
        for shape in shapes:
            for end in ends:
                self._add(segment, (end,), [turned_to(end, row) for row in shape])
            for location in self._locations[segment]:
                self._add(segment, ends, [*location, *shape])


def _on_end(row: Row, end: str) -> Row:
    return replace(row, dimension=replace(row.dimension, end=end))
