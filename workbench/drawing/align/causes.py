"""A part's causes as a field of arrows. Each starts at a hole's true position, and shows how the cause moved it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.align import Cause
from workbench.align.causes.pattern import drawn_places
from workbench.align.part import layout_of
from workbench.core.arrays import Floats, Indexes
from workbench.core.number_format import brief, round_step, titled
from workbench.core.plane import Plane, pairs, vectors
from workbench.drawing.shapes import Arrows, DatumSymbols, Ink, Labels, Lines, Markers, Scene, Shape, bounds_of, joined
from workbench.files.studies.align.study import AlignStudy

_ACROSS = 14  # arrows along the part's longer side; more would run into one another
_FEW = 60  # With up to so many holes, each has its arrow and its name.
_CROWDED = 300  # holes
_LONGEST = 0.1  # Of the part's size.
_INKS = (Ink.SECOND, Ink.THIRD, Ink.WARN)
_LEGENDS = {
    "scale": "Moved by the scale",
    "skew": "Moved by the skew",
    "group": "Moved together",
    "datum": "Off its datums",
    "entry": "Mistyped",
}


def _spread_out(places: Plane, rows: Indexes, span: float) -> Indexes:
    """Of many `rows`, the one nearest to each crossing of a grid."""
    if len(rows) <= _FEW:
        return rows
    in_squares = (places[rows] - complex(places.real.min(), places.imag.min())) * (_ACROSS / span)
    squares = np.round(in_squares)
    order = np.argsort(np.abs(in_squares - squares), kind="stable")
    return rows[order[np.unique(squares[order], return_index=True)[1]]]


def cause_arrows(centers: Plane, causes: Sequence[Cause]) -> list[Shape]:
    """`centers` are where the true positions are drawn. Each cause has a magnification of its own, in its legend."""
    span = float(max(np.ptp(centers.real), np.ptp(centers.imag))) or 1.0
    shapes: list[Shape] = []
    for number, cause in enumerate(each for each in causes if len(each.displacements) == len(centers)):
        moves = vectors(np.array(cause.displacements))
        sizes = np.abs(moves)
        rows = _spread_out(centers, np.flatnonzero(sizes > sizes.max() / 20), span)
        room = span * (_LONGEST * 1.5 if len(centers) <= _FEW else _LONGEST)
        # Two exchanged holes point at each other.
        factor = 1.0 if cause.mistake == "exchanged" else round_step(room / float(sizes.max()))
        legend = _LEGENDS[cause.kind] + ("" if factor == 1 else f" (×{brief(factor, 6)})")
        ends = centers[rows] + factor * moves[rows]
        shapes.append(Arrows(pairs(centers[rows]), pairs(ends), _INKS[number % len(_INKS)], legend=legend))
    return shapes


def with_causes(scene: Scene, centers: Floats, causes: Sequence[Cause]) -> Scene:
    """A drawing of the part with the arrows on top. Over hundreds of marked holes they could not be seen."""
    if not causes:
        return scene
    under = [shape for shape in scene.shapes if not isinstance(shape, Arrows)]  # They would point the other way.
    if len(centers) > _CROWDED and any(len(each.points) > _FEW or not each.points for each in causes):
        under = [shape for shape in under if isinstance(shape, Lines | DatumSymbols)]
        under.append(Markers(centers, "dot", Ink.FAINT, 3, "True position"))
        scene = replace(scene, note="Turn off Causes to see each hole's zone.")
    return replace(scene, shapes=[*under, *cause_arrows(vectors(centers), causes)])


def cause_scene(study: AlignStudy, causes: Sequence[Cause], units: str | None) -> Scene:
    """The arrows alone, on the true positions."""
    layout = layout_of(study.part)
    centers = drawn_places(layout)
    xy, few = pairs(centers), len(centers) <= _FEW
    shapes: list[Shape] = [
        Lines(joined(study.outline.paths()), Ink.FAINT),
        Markers(xy, "ring" if few else "dot", Ink.FAINT, 7 if few else 2, "True position"),
        *cause_arrows(centers, causes),
    ]
    if few:
        shapes.append(Labels(xy, layout.names, gap=5))
    left, bottom, right, top = Scene(shapes).extent()
    margin = 0.04 * max(right - left, top - bottom)
    bounds = bounds_of(np.array([(left - margin, bottom - margin), (right + margin, top + margin)]))
    return Scene(shapes, bounds=bounds, axes=(titled("x", units), titled("y", units)))
