"""The dependency graph: one feature a line, each hanging from the last feature that it waits for."""

from collections import defaultdict

import numpy as np

from workbench.drawing.scheme.occupancy import text_width
from workbench.drawing.shapes import Ink, Labels, Lines, Markers, Scene, Shape, Symbol, joined
from workbench.scheme import Analysis

_FEWEST_LINES = 14  # A short graph keeps to the top, and is not stretched.
_INDENT = 22  # pixels, where there is room


def graph_places(analysis: Analysis) -> dict[str, tuple[float, float]]:
    """Each feature's depth, and its line counted downward from 0."""
    below = defaultdict(list)
    for name, parent in _parents(analysis).items():
        below[parent].append(name)
    places: dict[str, tuple[float, float]] = {}
    waiting = [(name, 0) for name in reversed(below[None])]
    while waiting:
        name, depth = waiting.pop()
        places[name] = (depth, -len(places))
        waiting += [(child, depth + 1) for child in reversed(below[name])]
    return places


def graph_scene(analysis: Analysis, width: float = 220) -> Scene:
    """For a view `width` pixels wide."""
    scheme, places, parents = analysis.scheme, graph_places(analysis), _parents(analysis)
    if not places:
        return Scene(to_scale=False, axes=None)
    elbows = [[places[up], (places[up][0], places[name][1]), places[name]] for name, up in parents.items() if up]
    also = [
        (places[each], places[name])
        for name, up in parents.items()
        for each in analysis.references[name]
        # A segment and its own ends are one thing, and need no second arrow.
        if up and each not in scheme.ends(up) and up not in (each, *scheme.ends(each))
    ]
    others = np.array(also).reshape(-1, 2, 2)
    # These bow out to the left, clear of the names and of the chain that they cut short.
    bends = np.column_stack([others[:, :, 0].min(axis=1) - 0.8, others[:, 1, 1] - 0.5])
    share = np.linspace(0, 1, 21)[:, None, None]
    bows = ((1 - share) ** 2 * others[:, 0] + 2 * share * (1 - share) * bends + share**2 * others[:, 1]).swapaxes(0, 1)

    def marked(names: list[str], symbol: Symbol, ink: Ink, legend: str) -> Markers:
        return Markers(np.array([places[name] for name in names]).reshape(-1, 2), symbol, ink, 8, legend)

    made = [name for name in places if name not in scheme.roots]
    shapes: list[Shape] = [
        Lines(joined(elbows), Ink.FAINT),
        Lines(joined(bows), Ink.THIRD, dashed=True, legend="Also needs"),
        marked([name for name in made if name in scheme.points], "dot", Ink.ZONE, "Point"),
        marked([name for name in made if name in scheme.segments], "square", Ink.SECOND, "Segment"),
        marked([name for name in scheme.roots if name in places], "triangle", Ink.PLAIN, "Root"),
        Labels(np.array(list(places.values())), list(places), side="right", gap=9, backed=True),
    ]
    deepest = max(depth for depth, _ in places.values())
    inner = 0.85 * width
    indent = min(_INDENT, max(inner - max(map(text_width, places)) - 10, inner / 3) / max(deepest, 1))
    bounds = (0, 1 - max(len(places), _FEWEST_LINES), inner / indent, 0)
    return Scene(shapes, bounds=bounds, to_scale=False, axes=None)


def _parents(analysis: Analysis) -> dict[str, str | None]:
    rank = {name: index for index, name in enumerate(analysis.order)}
    return {
        name: max(
            (each for each in analysis.references[name] if rank[each] < rank[name]), key=rank.__getitem__, default=None
        )
        for name in analysis.order
    }
