"""Checks that every part can be made. Each complaint names the part and the edge."""

from collections.abc import Mapping

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Floats
from workbench.core.errors import InputError, Place, quoted
from workbench.core.figures import brief
from workbench.mechanism.expression import Value
from workbench.mechanism.model import Mechanism
from workbench.mechanism.outline import Layout, Outline, cross
from workbench.mechanism.overlap import crossing_edges, enclosures, meetings
from workbench.mechanism.precision import TOUCH

# Edges that join smoothly seem to meet again this near their joint, as a share of the part's size.
_JOINT = 1e-4


def check_shapes(mechanism: Mechanism, values: Floats) -> None:
    """Raise an `InputError` if, with these parameter values, an outline is no outline."""
    known = mechanism.known(values)
    for name, expression in mechanism.derived:
        if not np.abs(known[name]) <= limits.MAGNITUDE:
            raise InputError(f"derived: {name} is {quoted(expression.text)}, {_NO_VALUE}", ("derived", name))
    for index, part in enumerate(mechanism.parts):
        try:
            sound_outline(Layout(part), known)
        except InputError as error:
            raise error.within("", "part", index) from None


_NO_VALUE = "which has no usable value. Look for the root of a negative number, or a division by zero."


def place_of(layout: Layout, edge: int) -> Place:
    """Where an edge is written, below its part."""
    feature = layout.feature(edge)
    return ("loop", feature.loop, "circle") if layout.circle[edge] else ("loop", feature.loop, "path", feature.index)


def _error(layout: Layout, edge: int, message: str, *keys: str) -> InputError:
    return InputError(f"{layout.feature(edge)}: {message}", (*place_of(layout, edge), *keys))


def sound_outline(layout: Layout, known: Mapping[str, Value], size: float = 1.0) -> Outline:
    """The part's outline in units of `size`, once it has passed every check."""
    outline = layout.outline(known, size)
    reach = _check_numbers(layout, known, outline) / size
    _check_crossings(outline, reach)
    _check_rings(outline)
    return outline


def _check_numbers(layout: Layout, known: Mapping[str, Value], outline: Outline) -> float:
    """Returns the length of the part's longest chord or radius."""
    origin, start, radius = layout.numbers(known)
    if not abs(origin) <= limits.MAGNITUDE:
        texts = ", ".join(each.text for each in layout.part.origin)
        raise InputError(f"part {quoted(layout.part.name)}: origin is [{texts}], {_NO_VALUE}", ("origin",))
    for edge in np.flatnonzero(~(np.abs(start) + np.abs(radius) <= limits.MAGNITUDE)).tolist():
        x, y, curve = layout.sources[layout.source[edge]]
        if curve and abs(start[edge]) <= limits.MAGNITUDE:
            raise _error(layout, edge, f"radius is {quoted(curve.text)}, {_NO_VALUE}", "radius")
        key = "center" if layout.circle[edge] else "at"
        raise _error(layout, edge, f"{key} is [{x.text}, {y.text}], {_NO_VALUE}", key)
    chord = np.abs(start[layout.after] - start)
    reach = float(np.where(layout.circle, radius, chord).max())
    for edge in np.flatnonzero(layout.circle & (radius <= TOUCH * abs(reach))).tolist():
        raise _error(layout, edge, f"radius is {brief(radius[edge])}, and a length above 0 was expected.", "radius")
    for edge in np.flatnonzero(~layout.circle & (chord <= TOUCH * reach)).tolist():
        raise _error(layout, edge, "it has no length, for the next vertex is at the same place.", "at")
    for edge in np.flatnonzero(~layout.circle & np.isnan(outline.sweep)).tolist():
        least = chord[edge] / 2
        found, needed = brief(radius[edge], 6, [least, -least]), brief(least, 6, [abs(radius[edge])])
        message = f"no arc of radius {found} joins its ends. A radius of at least {needed} was expected."
        raise _error(layout, edge, message, "radius")
    return reach


def _check_crossings(outline: Outline, reach: float) -> None:
    """No path crosses itself, and no hole crosses another loop. Solids may overlap: the part is their union."""
    layout = outline.layout
    still = np.ones(1, dtype=complex)
    _, first, second = crossing_edges(outline, outline, still, 0 * still)
    same = layout.ring[first] == layout.ring[second]
    matter = (first < second) & (same | layout.hole[first] | layout.hole[second])
    first, second = first[matter], second[matter]
    points, found = meetings(outline, first, outline, second, still, 0 * still)
    for one, other in ((first, second), (second, first)):
        found &= (layout.after[one] != other) | (np.abs(points - outline.start[other]) > _JOINT * reach)
    # Neighbours on one circle have no radical line, and what is found for them is rounding.
    edges = outline.edges
    one_circle = np.abs(edges.point[first] - edges.point[second]) < TOUCH * reach
    one_line = np.abs(cross(edges.normal[first], edges.normal[second])) < TOUCH
    found &= ~np.where(edges.line[first], edges.line[second] & one_line, ~edges.line[second] & one_circle)
    for at in np.flatnonzero(found.any(axis=0)):
        one, other = first[at], second[at]
        if layout.ring[one] == layout.ring[other]:
            raise _error(layout, one, f"the loop crosses itself, where this edge meets {_brief(layout, other)}.")
        hole, rest = (other, one) if layout.hole[other] else (one, other)
        advice = "A hole lies wholly inside its part: draw a notch as edges of the outline."
        raise _error(layout, hole, f"the hole crosses {_brief(layout, rest)}. {advice}")
    after = layout.after
    back = edges.line & edges.line[after] & (np.abs(edges.normal + edges.normal[after]) < TOUCH)
    for edge in np.flatnonzero(back).tolist():
        raise _error(layout, edge, f"the loop crosses itself, where {_brief(layout, after[edge])} runs back along it.")


def _brief(layout: Layout, edge: int) -> str:
    return str(layout.feature(edge)).removeprefix(f"part {quoted(layout.part.name)}, ")


def _check_rings(outline: Outline) -> None:
    layout, sweep = outline.layout, outline.sweep
    start = outline.start - outline.start[layout.ring_start][layout.ring]
    doubled = cross(start, start[layout.after]) + outline.edges.radius**2 * (sweep - np.sin(sweep))
    areas = np.add.reduceat(np.where(layout.circle, 1.0, doubled), layout.ring_start)
    for edge in layout.ring_start[areas <= 0]:
        raise _error(layout, edge, "the path that starts here runs clockwise, and counterclockwise was expected.")
    hole = layout.hole[layout.ring_start]
    if hole.any():
        inside = enclosures(outline)
        depth = inside.sum(axis=1)
        for ring in np.flatnonzero(hole):
            if not depth[ring] or hole[np.argmax(inside[ring] * (depth + 1))]:
                raise _error(layout, layout.ring_start[ring], "the hole lies in no material of its layer.")
