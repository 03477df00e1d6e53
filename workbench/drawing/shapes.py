"""The shapes that a drawing is made of. Each holds many of its kind in one array, so that it paints in one call.

Coordinates are the drawing's, with y up. Widths, sizes and offsets are in screen pixels (1/96 inch on paper).
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from workbench.core.arrays import Floats
from workbench.core.number_format import brief, round_step


class Ink(Enum):
    """What a shape means. The palette (light, dark or paper) gives the color."""

    PLAIN = auto()  # outlines and text
    FAINT = auto()  # construction lines, blocked space, the state before
    ZONE = auto()  # tolerance zones
    GOOD = auto()
    BAD = auto()
    WARN = auto()  # active, touching, to be looked at
    ACCENT = auto()  # selected or hovered
    SECOND = auto()  # a second and a third series or part
    THIRD = auto()
    LOWEST = auto()  # the bands of a colored map of heights
    LOWER = auto()
    LOW = auto()
    LEVEL = auto()
    HIGH = auto()
    HIGHER = auto()
    HIGHEST = auto()


HEIGHT_INKS = (Ink.LOWEST, Ink.LOWER, Ink.LOW, Ink.LEVEL, Ink.HIGH, Ink.HIGHER, Ink.HIGHEST)


Symbol = Literal["dot", "ring", "cross", "plus", "square", "diamond", "triangle", "target"]
Side = Literal["center", "left", "right", "above", "below", "above-right"]
Bounds = tuple[float, float, float, float]
"""Least x, least y, greatest x, greatest y."""


@dataclass(frozen=True, eq=False)
class Lines:
    """Polylines: `xy` is (n, 2), with a row of NaN between two. Keep `width` at 1 for thousands of them."""

    xy: Floats
    ink: Ink = Ink.PLAIN
    width: float = 1
    dashed: bool = False
    legend: str = ""


@dataclass(frozen=True, eq=False)
class Areas:
    """Tinted rings, laid out like `Lines`. A ring that winds against the one around it is a hole."""

    xy: Floats
    ink: Ink = Ink.ZONE
    opacity: float = 0.15
    outline: bool = True
    legend: str = ""


@dataclass(frozen=True, eq=False)
class Markers:
    xy: Floats
    symbol: Symbol = "dot"
    ink: Ink = Ink.PLAIN
    size: float = 7
    legend: str = ""


@dataclass(frozen=True, eq=False)
class Arrows:
    """Straight arrows from `start` to `end`, both (n, 2). With `both` heads they are dimension lines."""

    start: Floats
    end: Floats
    ink: Ink = Ink.PLAIN
    both: bool = False
    legend: str = ""


@dataclass(frozen=True, eq=False)
class Labels:
    """Plain text, `gap` pixels to the `side` of each point.

    A label that would cover an earlier one is left out. One that would pass the edge of the view is moved inside.
    """

    xy: Floats
    texts: Sequence[str]
    ink: Ink = Ink.PLAIN
    side: Side = "above-right"
    gap: float = 6
    bold: bool = False
    backed: bool = False  # on a patch of the background, as over a dimension line
    most: int = 400  # With more than this in view, none is written: they could not be read.


@dataclass(frozen=True)
class ControlFrame:
    """A feature control frame for position: the compartments of each segment, and a text to either side.

    In a compartment, (M), (L) and (P) stand for circled letters, and > for the translation modifier.
    """

    segments: Sequence[Sequence[str]]
    before: str = ""
    after: str = ""
    inks: Sequence[Ink] = ()  # of the segments; plain by default


@dataclass(frozen=True, eq=False)
class ControlFrames:
    """Frames along the top of the view, each with a leader to its point in `xy`."""

    xy: Floats
    frames: Sequence[ControlFrame]
    ink: Ink = Ink.PLAIN
    legend: str = ""


@dataclass(frozen=True, eq=False)
class DatumSymbols:
    """A triangle on each point, and its boxed letter in the direction `outward` (n, 2)."""

    xy: Floats
    outward: Floats
    names: Sequence[str]
    ink: Ink = Ink.PLAIN
    legend: str = ""


Shape = Lines | Areas | Markers | Arrows | Labels | ControlFrames | DatumSymbols


@dataclass(frozen=True, eq=False)
class Scene:
    """Shapes, painted in order. `note` is shown with the legend, and is where a magnification is stated."""

    shapes: Sequence[Shape] = ()
    note: str = ""
    bounds: Bounds | None = None  # what "zoom to fit" and the report show; by default, all the shapes
    to_scale: bool = True  # false for a chart, whose axes are scaled apart
    axes: tuple[str, str] | None = ("", "")  # the axes' titles; None for a diagram with no axes

    def extent(self) -> Bounds:
        if self.bounds is not None:
            return self.bounds
        arrays = [xy for s in self.shapes for xy in ((s.start, s.end) if isinstance(s, Arrows) else (s.xy,))]
        return bounds_of(np.concatenate([np.empty((0, 2)), *(np.reshape(xy, (-1, 2)) for xy in arrays)]))


def has_any(shape: Shape) -> bool:
    return bool(np.size(shape.start if isinstance(shape, Arrows) else shape.xy))


def bounds_of(xy: Floats) -> Bounds:
    """The box round the finite rows of `xy`, or a unit box if there are none."""
    xy = xy[np.isfinite(xy).all(axis=1)]
    if not len(xy):
        return (-1.0, -1.0, 1.0, 1.0)
    (left, bottom), (right, top) = xy.min(axis=0).tolist(), xy.max(axis=0).tolist()
    return (left, bottom, right, top)


def joined(paths: Iterable[ArrayLike] | Floats) -> Floats:
    """Polylines in the layout of `Lines`, from a list of (n, 2) arrays or one (count, n, 2) array."""
    if isinstance(paths, np.ndarray) and paths.ndim == 3:
        gapped = np.empty((len(paths), paths.shape[1] + 1, 2))
        gapped[:, :-1], gapped[:, -1] = paths, np.nan
        return gapped.reshape(-1, 2)
    gap = np.full((1, 2), np.nan)
    pieces = [piece for path in paths for piece in (np.asarray(path, dtype=float).reshape(-1, 2), gap)]
    return np.concatenate([np.empty((0, 2)), *pieces])


def magnification(size: float, room: float) -> float:
    """A round factor, at least 1, that draws a zone or deviation of `size` no larger than `room`."""
    return max(round_step(room / size), 1.0) if size > 0 and room > 0 else 1.0


def scale_note(things: str, factor: float) -> str:
    """What the legend says of a magnification. `things` starts its sentence."""
    return "To scale." if factor == 1 else f"{things} are magnified {brief(factor, 6)} times."
