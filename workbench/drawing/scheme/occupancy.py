"""A coarse map of what a drawing has covered so far, to find room for the next line or label.

Points are complex numbers, in pixels from the sheet's lower left corner.
"""

from typing import Any

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.plane import Plane

_CELL = 4  # pixels
TEXT_HEIGHT = 14
_STRUCK = 30  # The cost of a faint line through a text, however little of it.
_ALONG = np.linspace(0, 1, 48)
_IN_BOX = (np.linspace(-0.5, 0.5, 15)[:, None] + 1j * np.array([-0.45, 0, 0.45])).ravel()


def text_width(text: str) -> float:
    """About as wide as the widest of the usual system fonts makes it."""
    narrow = sum(char in " ./iljtfr" for char in text)
    return min(7.3 * len(text) - 3.4 * narrow + 6, 266)


def strokes(start: Any, end: Any) -> Plane:
    """Points along each line, on a new last axis."""
    start, end = np.asarray(start, dtype=complex)[..., None], np.asarray(end, dtype=complex)[..., None]
    points: Plane = start + (end - start) * _ALONG
    return points


def boxes(middle: Any, width: float, height: float = TEXT_HEIGHT) -> Plane:
    """Points all over each box, on a new last axis."""
    points: Plane = np.asarray(middle)[..., None] + _IN_BOX.real * width + 1j * _IN_BOX.imag * height
    return points


class Occupancy:
    """Three layers: `text`, `lines` that no other may lie along, and `faint` marks that are only better avoided."""

    def __init__(self, width: float, height: float) -> None:
        self._shape = (int(width / _CELL) + 2, int(height / _CELL) + 2)
        self.text, self.lines, self.faint = (np.zeros(self._shape[0] * self._shape[1]) for _ in range(3))
        rim = self.text.reshape(self._shape)  # All that is off the sheet falls on its rim.
        rim[[0, -1], :] = rim[:, [0, -1]] = 0.6

    def cells(self, points: Plane) -> Any:
        across = np.clip(points.real * (1 / _CELL) + 1, 0, self._shape[0] - 1).astype(np.intp)
        up = np.clip(points.imag * (1 / _CELL) + 1, 0, self._shape[1] - 1).astype(np.intp)
        return across * self._shape[1] + up

    def cover_box(
        self, layer: Floats, middle: complex, width: float, height: float = TEXT_HEIGHT, value: float = 1
    ) -> None:
        half = complex(width, height) / 2
        (left, right), (bottom, top) = np.divmod(self.cells(np.array([middle - half, middle + half])), self._shape[1])
        layer.reshape(self._shape)[left : right + 1, bottom : top + 1] = value

    def cover_path(self, layer: Floats, path: Plane, thick: bool = False, value: float = 1) -> None:
        steps = min(int(abs(np.diff(path)).max(initial=0) / _CELL) + 2, 400)
        points = (path[:-1, None] + np.diff(path)[:, None] * np.linspace(0, 1, steps)).ravel()
        layer[self.cells(points[:, None] + np.array([0, 3, -3, 3j, -3j]) if thick else points)] = value

    def is_struck(self, middle: complex, width: float) -> bool:
        """Whether a faint line runs through a text."""
        return bool(self.faint[self.cells(boxes(middle, width))].any())

    def cost_of_text(self, points: Plane) -> Floats:
        cells = self.cells(points)
        text, faint = self.text[cells], self.faint[cells]
        touching = 400 * text.max(axis=-1) + _STRUCK * faint.max(axis=-1)
        costs: Floats = touching + (600 * text + 160 * self.lines[cells] + 60 * faint).mean(axis=-1)
        return costs

    def cost_of_line(self, points: Plane, crowding: float) -> Floats:
        """By the pixels that run through text or, weighted by `crowding`, along other lines."""
        cells = self.cells(points)
        length = abs(np.diff(points, axis=-1)).sum(axis=-1)
        costs: Floats = length * (2 * self.text[cells] + crowding * self.lines[cells]).mean(axis=-1)
        return costs
