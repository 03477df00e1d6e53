"""The shapes of a part that are drawn to scale, its edges and slots, and the symbols on its datum features."""

from collections.abc import Mapping

import numpy as np

from workbench.align import Edge, Part
from workbench.align.datums.callouts import direction
from workbench.align.datums.motion import Rigid
from workbench.align.part import layout_of
from workbench.core.arrays import Floats
from workbench.core.plane import cross, dot, pairs, vectors
from workbench.drawing.align.magnification import Magnification
from workbench.drawing.shapes import DatumSymbols, joined

_HALF_CIRCLE = np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 13))
_MOST_EDGE_POINTS = 200  # Of one edge. A scan has thousands.
_SHORTEST_EDGE = 0.2  # Of the length over which the holes lie beside it.
_ALONG_EDGE = 0.42  # Where the symbol stands: off the middle, where a point is often measured.


def _ends(edge: Edge) -> tuple[complex, complex, complex]:
    """Its two nominal points, and its direction."""
    start, end = (complex(*point) for point in edge.nominal)
    return start, end, (end - start) / abs(end - start)


def _drawn_ends(edge: Edge, part: Part) -> tuple[complex, complex]:
    """Its nominal points. Where those only give a direction, as a measured plane's do, it runs along all the holes."""
    start, end, along = _ends(edge)
    layout = layout_of(part)
    beside = np.append(dot(along, vectors(layout.nominal[layout.origin < 0]) - start), (0, abs(end - start)))
    if abs(end - start) >= _SHORTEST_EDGE * np.ptp(beside):
        return start, end
    return start + along * beside.min(), start + along * beside.max()


def edge_lines(part: Part) -> Floats:
    return joined([pairs(np.array(_drawn_ends(datum.edge, part))) for datum in part.datums if datum.edge])


def edge_points(part: Part, frames: Mapping[str, Rigid], magnification: Magnification) -> Floats:
    """The measured points of the edges that have a pose in `frames`, with their distances from the edge magnified."""
    places = [np.zeros(0, dtype=complex)]
    for datum in part.datums:
        if datum.edge and (pose := frames.get(datum.name)):
            start, _, along = _ends(datum.edge)
            points = vectors(np.array(datum.edge.points[:: len(datum.edge.points) // _MOST_EDGE_POINTS + 1]))
            offsets = pose.turn * points + pose.shift - start
            across = np.clip(
                magnification.factor * cross(along, offsets), -2 * magnification.room, 2 * magnification.room
            )
            places.append(start + along * (dot(along, offsets) + 1j * across))
    return pairs(np.concatenate(places))


def slot_outlines(part: Part, centers: Floats) -> Floats:
    rings = []
    for row, slot in ((row, point.slot) for row, point in enumerate(part.points) if point.slot):
        end = slot.half_straight + slot.width / 2 * _HALF_CIRCLE
        rings.append(centers[row] + pairs(np.concatenate([end, -end, end[:1]]) * direction(slot.angle_nom)))
    return joined(rings)


def datum_symbols(part: Part, magnification: Magnification, sizes: Floats) -> DatumSymbols:
    """One on each edge, and on the lowest feature of each other datum. `sizes` are the half widths of the zones."""
    rows, feet, outward, names = layout_of(part).rows, [], [], []
    for datum in part.datums:
        if datum.edge:
            (start, end), along = _drawn_ends(datum.edge, part), _ends(datum.edge)[2]
            feet.append(start + _ALONG_EDGE * (end - start))
            outward.append(-1j * along)
        elif datum.features:
            row = min((rows[name] for name in datum.features), key=lambda row: magnification.centers[row, 1])
            slot, away, reach = (
                part.points[row].slot,
                -1j,
                max(magnification.factor * float(sizes[row]), 0.15 * magnification.room),
            )
            if slot:
                away, reach = -1j * direction(slot.angle_nom), max(reach, slot.width / 2)
            feet.append(complex(*magnification.centers[row]) + reach * away)
            outward.append(away)
        names += [datum.name] * (not datum.face)
    return DatumSymbols(pairs(np.array(feet, dtype=complex)), pairs(np.array(outward, dtype=complex)), names)
