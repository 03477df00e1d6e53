"""A lot: every hole's scatter on the part, one hole's scatter in its zone, and the parts' errors in order."""

from dataclasses import replace

import numpy as np

from workbench.align import Options, Part, Pose
from workbench.align.layout import lay_out
from workbench.align.lot import HoleScatter
from workbench.align.part import layout_of
from workbench.align.placement import place
from workbench.core.arrays import Floats
from workbench.core.number_format import titled
from workbench.drawing.align.magnification import Magnification, half_widths, magnification_for, outlines
from workbench.drawing.shapes import (
    Areas,
    Arrows,
    Ink,
    Labels,
    Lines,
    Markers,
    Scene,
    Shape,
    Symbol,
    bounds_of,
    scale_note,
)
from workbench.files.align.lot import LotRun

_MOST_NAMED = 60  # With more holes in view, names would cover the zones, so only the failing ones have theirs.
_MOST_DOTS = 30_000  # More only blacken the zones, and slow the painting.
_FAR = 2.5  # zones; a wild hole is drawn no further out than this
_VERDICT_MARKS: dict[str, tuple[Symbol, Ink]] = {
    "conforms": ("dot", Ink.GOOD),
    "rework": ("diamond", Ink.WARN),
    "scrap": ("cross", Ink.BAD),
    "undecided": ("square", Ink.PLAIN),
}


def _pulled_in(offsets: Floats, reach: float) -> tuple[Floats, Floats]:
    """The offsets within `reach`, and the others drawn at it."""
    lengths = np.hypot(*offsets.T)
    far = lengths > reach
    return offsets[~far], offsets[far] * (reach / lengths[far])[:, None]


class LotDrawing:
    """Drawn on the part that shares the most holes with the others. `centers` (k, 2) are those of `holes`."""

    def __init__(self, run: LotRun) -> None:
        self._run = run
        shares = np.zeros(len(run.parts))
        for hole in run.holes:
            shares[hole.parts] += len(hole.parts)
        usual = int(shares.argmax())
        study = run.parts[usual].study
        # Under callouts, a hole's scatter comes with the zone in which it is given.
        zoned = {hole.point.name: hole.point for hole in run.holes if usual in hole.parts}
        self._layout = lay_out([zoned.get(point.name, point) for point in study.part.points])
        placed = place(study.part, study.options, run.alignments[usual].pose)
        magnification = magnification_for(
            placed.drawn, placed.nominals - placed.anchors, half_widths(self._layout), np.empty((0, 2))
        )
        self.suggested_factor = magnification.factor
        self._magnification = magnification
        self.holes = [index for index, hole in enumerate(run.holes) if usual in hole.parts]
        self._rows = np.array([self._layout.rows[run.holes[index].point.name] for index in self.holes], np.intp)
        self.centers = magnification.centers[self._rows]

    def scene(self, factor: float | None = None) -> Scene:
        factor = factor or self.suggested_factor
        run, magnification = self._run, replace(self._magnification, factor=factor)
        holes = [run.holes[index] for index in self.holes]
        sizes = factor * (half_widths(self._layout) - self._layout.bonus / 2)[self._rows]
        reaches = np.maximum(_FAR * sizes, magnification.room)
        step = 1 + sum(len(hole.parts) for hole in holes) // _MOST_DOTS
        near, far, means = [], [], []
        for hole, center, reach in zip(holes, self.centers, reaches, strict=True):
            within, beyond = _pulled_in(factor * hole.offsets, reach)
            near.append(center + within[::step])
            far.append(center + beyond)
            means.append(center + np.concatenate(_pulled_in(factor * np.array([hole.mean]), reach)))
        zones = outlines(self._layout, magnification, np.zeros(len(magnification.centers)), self._rows)
        failing = np.array([hole.out > 0 for hole in holes])
        corners, names = self.centers + 0.72 * sizes[:, None], np.array([hole.point.name for hole in holes], object)
        shapes: list[Shape] = [
            Areas(zones, Ink.ZONE, 0.13, legend="Tolerance region, without bonus"),
            Markers(np.concatenate(near), "dot", Ink.SECOND, 4 if len(run.parts) <= 100 else 2, "One part"),
            Markers(np.concatenate(far), "triangle", Ink.BAD, 8, "Beyond this scale"),
            Markers(np.concatenate(means), "plus", Ink.PLAIN, 9, "Mean"),
            Labels(
                corners[failing], names[failing].tolist(), Ink.BAD, gap=4, bold=True, backed=len(names) > _MOST_NAMED
            ),
            Labels(corners[~failing], names[~failing].tolist(), gap=4, most=_MOST_NAMED),
        ]
        room = np.maximum(1.2 * sizes, 0.9 * magnification.room)[:, None]
        bounds = bounds_of(np.concatenate([self.centers - room, self.centers + room, *far]))
        note = scale_note("Regions and offsets", factor)
        return Scene(shapes, note, bounds, axes=(titled("x", run.units), titled("y", run.units)))


def hole_scene(hole: HoleScatter, units: str | None) -> Scene:
    """The hole's offsets from its nominal, to scale."""
    alone = Part([replace(hole.point, origin=None, size=None)])
    layout, placed = layout_of(alone), place(alone, Options(), Pose())
    zone = outlines(layout, Magnification(np.zeros((1, 2)), placed.nominals, 1.0, 0.0), np.zeros(1), np.arange(1))
    shapes: list[Shape] = [Areas(zone, Ink.ZONE, 0.13, legend="Region, without bonus")]
    if hole.ppk is not None:
        variances, axes = np.linalg.eigh(np.cov(hole.offsets.T))
        angles = np.linspace(0, 2 * np.pi, 73)
        ring = np.column_stack([np.cos(angles), np.sin(angles)]) * 3 * np.sqrt(np.maximum(variances, 0))
        shapes.append(Lines(hole.mean + ring @ axes.T, Ink.SECOND, dashed=True, legend="3 sigma"))
    shapes += [
        Markers(hole.offsets, "dot", Ink.SECOND, 6 if len(hole.parts) <= 100 else 3, "One part"),
        Markers(np.array([hole.mean]), "plus", Ink.PLAIN, 13, "Mean"),
        Arrows(np.array([hole.mean]), np.zeros((1, 2)), Ink.PLAIN, legend="Correction"),
    ]
    return Scene(shapes, f"Hole {hole.point.name}.", axes=(titled("Offset in x", units), titled("Offset in y", units)))


def run_points(run: LotRun) -> Floats:
    """(parts, 2): each part's place in the lot, from 1, and its worst error at its best fit."""
    return np.array([(number, each.best_fit_error) for number, each in enumerate(run.alignments, 1)]).reshape(-1, 2)


def run_scene(run: LotRun) -> Scene:
    xy, verdicts = run_points(run), np.array([each.verdict for each in run.alignments])
    limit = np.array([(0.5, 0.0), (len(xy) + 0.5, 0.0)])
    size = 8 if len(xy) <= 100 else 4
    shapes: list[Shape] = [
        Lines(limit, Ink.BAD, dashed=True, legend="Limit"),
        Lines(xy[: len(xy) if len(xy) <= 200 else 0], Ink.FAINT),
        *(Markers(xy[verdicts == word], *mark, size, word.capitalize()) for word, mark in _VERDICT_MARKS.items()),
    ]
    return Scene(shapes, to_scale=False, axes=("Part, in order", titled("Worst error at best fit", run.units)))
