"""A part's outline, which an Align study keeps under `[outline]` to be drawn. It takes no part in any result."""

import cmath
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.errors import InputError
from workbench.files.disk import errors_prefixed_with, read_bytes
from workbench.files.draft import Draft, with_value
from workbench.files.section import Section, is_number

OUTLINE_KEYS = ("file", "edges", "circles")
_MOST_CURVES = 5000  # More would make every step of a drag slow, and are no outline but a whole drawing.
_DECIMALS = 6
_CHORD = math.radians(7.5)  # The turn of one chord of an arc.
_MILLIMETERS = {"mm": 1.0, "in": 25.4}


@dataclass(frozen=True)
class Outline:
    """edges: start x and y, end x and y, and the angle turned in radians. circles: x, y and radius."""

    edges: tuple[tuple[float, ...], ...] = ()
    circles: tuple[tuple[float, ...], ...] = ()

    def paths(self) -> list[Floats]:
        """Each curve as a polyline (n, 2)."""
        paths = [_arc(complex(x0, y0), complex(x1, y1), turn) for x0, y0, x1, y1, turn in self.edges]
        around = np.exp(1j * np.linspace(0, math.tau, round(math.tau / _CHORD) + 1))
        paths += [complex(x, y) + radius * around for x, y, radius in self.circles]
        return [np.column_stack([path.real, path.imag]) for path in paths]

    def straight_edges(self) -> Floats:
        """(n, 4): start x and y, end x and y."""
        return np.reshape([edge[:4] for edge in self.edges if edge[4] == 0 and edge[:2] != edge[2:4]], (-1, 4))


def _arc(start: complex, end: complex, turn: float) -> Any:
    if not 1e-6 < abs(turn) < math.tau - 1e-6:
        return np.array([start, end])
    center = start - (end - start) / (cmath.rect(1, turn) - 1)
    return center + (start - center) * np.exp(1j * np.linspace(0, turn, math.ceil(abs(turn) / _CHORD) + 1))


def parse_outline(draft: Draft) -> Outline:
    section = Section(draft, None).section("outline", OUTLINE_KEYS)
    section.text("file", "")
    return Outline(_curves(section, "edges", 5), _curves(section, "circles", 3))


def _curves(section: Section, key: str, length: int) -> tuple[tuple[float, ...], ...]:
    curves = section.items(key, list[Any]())
    if len(curves) > _MOST_CURVES or not all(
        isinstance(each, list) and len(each) == length and all(map(is_number, each)) for each in curves
    ):
        raise section.wrong(key, f"a list of up to {_MOST_CURVES:,} lists of {length} numbers")
    return tuple(map(tuple, curves))


def with_outline(draft: Draft, path: Path) -> Draft:
    """With the lines, arcs and circles of a DXF file as its outline, in the study's unit."""
    from workbench.files.formats.dxf import read_drawing

    with errors_prefixed_with(path):
        drawing = read_drawing(read_bytes(path)[0])
        count = len(drawing.edges) + len(drawing.circles)
        if not 0 < count <= _MOST_CURVES:
            raise InputError(
                f"the drawing has {count:,} lines, arcs and circles, and 1 to {_MOST_CURVES:,} were expected. "
                "Save a DXF that holds the part's outline and little else."
            )
    units = str(draft.get("units"))
    scale = _MILLIMETERS[drawing.units] / _MILLIMETERS[units] if drawing.units and units in _MILLIMETERS else 1.0
    curves = {"edges": drawing.edges * (scale, scale, scale, scale, 1), "circles": drawing.circles * scale}
    table = {key: (values.round(_DECIMALS) + 0.0).tolist() for key, values in curves.items() if len(values)}
    changed: Draft = with_value(draft, ("outline",), {"file": path.name, **table})
    return changed
