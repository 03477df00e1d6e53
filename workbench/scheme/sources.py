"""The sources of variation: everything that varies by itself from part to part.

A *draw* gives each source a row, from -1 at its lower limit to +1 at its upper. A round source has two rows, for x and
y, which stay within the unit circle. A draw has a column for each part.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.scheme.capability import SIGMAS, Shape, random_values
from workbench.scheme.linear_propagation import CIRCLE, COLUMNS, LINE_COLUMNS, ROWS
from workbench.scheme.model import Dimension, Scheme, dimension_name
from workbench.scheme.process import USUAL_PROCESS, Distribution, Process
from workbench.scheme.steps import SIGNED_TYPES, Disc, Origin, Row, Step

Kind = Literal["dimension", "parameter", "position", "float"]
_FLOATING = Process("uniform", fixed=True)  # Nothing draws a bolt to the middle of its hole.


@dataclass(frozen=True)
class Source:
    """What the `row` of a draw stands for. `dimension` has its limits, which for a round one are its radius.

    A step may read a dimension `backwards`: its lower limit is then the draw's +1.
    """

    kind: Kind
    name: str
    target: str
    dimension: Dimension
    index: Origin | None
    row: int
    backwards: bool = False

    @property
    def half(self) -> float:
        return (self.dimension.plus + self.dimension.minus) / 2

    @property
    def middle(self) -> float:
        return (self.dimension.plus - self.dimension.minus) / 2

    @property
    def process(self) -> Process:
        return self.dimension.process

    @property
    def rows(self) -> slice:
        return slice(self.row, self.row + (2 if self.kind in ("position", "float") else 1))


@dataclass(frozen=True, eq=False)
class Scatter:
    """How each row of a draw is distributed. `means` and `sigmas` are shares of half the tolerance band."""

    shapes: Sequence[Shape]
    means: Floats
    sigmas: Floats

    def random_draw(self, random: np.random.Generator, parts: int) -> Floats:
        draw, shapes = np.empty((len(self.shapes), parts)), np.array(self.shapes)
        for shape in dict.fromkeys(self.shapes):
            rows = shapes == shape
            draw[rows] = random_values(shape, random, (int(rows.sum()), parts))
        normal = shapes == "normal"
        draw *= np.where(normal, self.sigmas, 1)[:, None]
        draw += self.means[:, None]
        return draw


class Sources:
    """The rows of each step come first, each followed by its round sources. The parameters come last."""

    def __init__(self, scheme: Scheme, steps: Sequence[Step]) -> None:
        self._scheme, self._steps = scheme, steps
        self.firsts = np.cumsum([0, *(len(step.rows) + 2 * len(step.discs) for step in steps)])
        """The first row of each step, and last that of the parameters."""
        self._names = list(scheme.parameters)
        self.parameter_rows = {name: int(self.firsts[-1]) + number for number, name in enumerate(self._names)}
        self.rows = int(self.firsts[-1]) + len(self._names)
        discs = [self.firsts[at] + 2 + 2 * disc for at, step in enumerate(steps) for disc in range(len(step.discs))]
        self._x = np.array(discs, dtype=np.intp)
        self.round_rows = np.concatenate([self._x, self._x + 1])
        self._only_dimensions = not (discs or self._names)  # The usual scheme, which is spared the work on the others.

    def rows_of(self, columns: Indexes) -> Indexes:
        """The first row of the source behind each of a spread's columns."""
        steps, own = np.divmod(columns, COLUMNS)
        rows: Indexes = self.firsts[np.maximum(steps, 0)] + own % ROWS
        if not self._only_dimensions:
            round_rows = rows - own % ROWS + 2 + 2 * ((own - LINE_COLUMNS) // len(CIRCLE))
            rows = np.where(columns < 0, self.firsts[-1] - 1 - columns, np.where(own < LINE_COLUMNS, rows, round_rows))
        return rows

    def effects(self, columns: Indexes, values: Floats) -> Floats:
        """(rows,): what a unit of each row does to a reading, given what each of a spread's columns does to it."""
        rows, effects = self.rows_of(columns), np.zeros(self.rows)
        if self._only_dimensions:
            effects[rows] = values
            return effects
        side = columns % COLUMNS - LINE_COLUMNS
        lines = (columns < 0) | (side < 0)
        effects[rows[lines]] = values[lines]
        if not lines.all():
            # The sides of a regular polygon point every way alike, so they give back the circle's own two axes.
            pulls = values[~lines] * CIRCLE[side[~lines] % len(CIRCLE)] / (abs(CIRCLE) ** 2).sum() * 2
            np.add.at(effects, rows[~lines], pulls.real)
            np.add.at(effects, rows[~lines] + 1, pulls.imag)
        return effects

    def sizes(self, effects: Floats) -> Floats:
        """The most that each row's source can do. Both rows of a round source get the same."""
        sizes = abs(effects)
        if len(self._x):
            sizes[self._x] = sizes[self._x + 1] = np.hypot(effects[self._x], effects[self._x + 1])
        return sizes

    def worst_draw(self, effects: Floats) -> Floats:
        """The draw at which a reading with these effects is greatest."""
        sizes = self.sizes(effects)
        draw: Floats = effects / np.where(sizes > 0, sizes, 1)
        return draw

    def by_source(self, parts: Floats) -> Floats:
        """`parts`, with the two rows of each round source added up in its first."""
        parts = parts.copy()
        parts[self._x] += parts[self._x + 1]
        parts[self._x + 1] = 0
        return parts

    def within_tolerance(self, draw: Floats) -> Floats:
        """`draw`, with what lies beyond a limit moved onto it."""
        clipped: Floats = draw / np.maximum(self.sizes(draw), 1)
        return clipped

    def source_at(self, row: int) -> Source:
        if row >= self.firsts[-1]:
            name = self._names[row - int(self.firsts[-1])]
            parameter = self._scheme.parameters[name]
            dimension = Dimension("length", None, parameter.minus, parameter.plus, process=parameter.process)
            return Source("parameter", name, name, dimension, None, row)
        at = int(self.firsts.searchsorted(row, "right")) - 1
        step, own = self._steps[at], row - int(self.firsts[at])
        if own < len(step.rows):
            return self._of_dimension(step, step.rows[own], row)
        return self._of_disc(step, step.discs[(own - 2) // 2], row)

    @cached_property
    def varying(self) -> list[Source]:
        """Every source that has a tolerance."""
        seconds = set((self._x + 1).tolist())
        every = (self.source_at(row) for row in range(self.rows) if row not in seconds)
        return [source for source in every if source.half > 0]

    def scatter(self, usual: Distribution) -> Scatter:
        shapes: list[Shape] = [usual] * self.rows
        means, sigmas = np.zeros(self.rows), np.full(self.rows, SIGMAS[usual])
        for source in self.varying:
            process, rows, shape = source.process, source.rows, shape_of(source, usual)
            shapes[rows] = [shape] * (rows.stop - rows.start)
            means[rows], sigmas[rows] = process.shift, SIGMAS[shape] / (process.cp if shape == "normal" else 1)
            if process.mean_offset is not None:
                means[rows] = (np.array(process.mean_offset) - source.middle) / source.half
            if source.backwards:
                means[rows] *= -1
            if process.sigma is not None:
                sigmas[rows] = np.array(process.sigma) / source.half
        return Scatter(shapes, means, sigmas)

    def _of_dimension(self, step: Step, row: Row, number: int) -> Source:
        target, dimension = step.target, row.dimension
        if row.origin is not None:  # As it was typed.
            dependency = self._scheme.dependencies[row.origin[0]]
            target, dimension = dependency.target, dependency.dimensions[row.origin[1]]
        backwards = dimension.type in SIGNED_TYPES and dimension.reference != row.dimension.reference
        return Source("dimension", dimension_name(target, dimension), target, dimension, row.origin, number, backwards)

    def _of_disc(self, step: Step, disc: Disc, number: int) -> Source:
        process = USUAL_PROCESS if step.position is None else step.position.process
        process = _FLOATING if disc.kind == "float" else process
        dimension = Dimension("distance", step.rows[0].dimension.reference, disc.radius, disc.radius, process=process)
        return Source(disc.kind, f"{step.target} {disc.kind}", step.target, dimension, step.rows[0].origin, number)


def shape_of(source: Source, usual: Distribution) -> Shape:
    process = source.process
    distribution = "normal" if process.sigma is not None else process.distribution or usual
    return "disc" if source.kind in ("position", "float") and distribution != "normal" else distribution


def leaves_tolerance(scatter: Scatter, row: int) -> bool:
    """Whether a row's distribution, or ±3 sigma of a normal one, reaches beyond its limits."""
    reach = abs(scatter.means[row]) + (3 * scatter.sigmas[row] if scatter.shapes[row] == "normal" else 1)
    return bool(reach > 1) and not math.isclose(reach, 1)
