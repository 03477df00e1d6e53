"""The circles, edges and texts of a drawing's model space, in its XY plane, with blocks expanded."""

import codecs
import io
import logging
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Floats
from workbench.core.errors import InputError, quoted
from workbench.core.words import counted, listed
from workbench.files.formats.dxf.curves import curve_edges

_ESCAPED_LETTER = re.compile(r"\\U\+([0-9A-Fa-f]{4})")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_BINARY = b"AutoCAD Binary DXF"
_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:999\s*\n.*\n\s*)*0\s*\n\s*SECTION")
_MOST_ENTITIES = 1_000_000  # after expanding blocks, which can multiply a small file without end
_MOST_DEPTH = 50
_SPLINE_FRAME = 16  # The flag of a vertex that only steers a fitted polyline.
_FLAT = 1e-9  # relative; what a matrix may differ by from a turn and a scale in the XY plane
_WHOLE_TURN = 1e-6  # radians that arcs may lack and still be a circle; files print angles to about eight places
_CURVES = ("SPLINE", "ELLIPSE")
_LINES = ("CIRCLE", "ARC", "LINE", "LWPOLYLINE", "POLYLINE", *_CURVES)
_TAKEN = ("INSERT", "TEXT", "ATTRIB", "MTEXT", *_LINES)
# The chain lines of ISO 128 and of AutoCAD, in which axes and pitch circles are drawn, and no edges.
_CENTER_LINE = re.compile(r"CENTER|CENTRE|DASH_?DOT|PHANTOM|DIVIDE|ISO(0[4-689]|1[0-5])W", re.IGNORECASE)
_UNITS = {1: ("in", 1.0), 2: ("in", 12.0), 4: ("mm", 1.0), 5: ("mm", 10.0), 6: ("mm", 1000.0)}
_UNITS |= {8: ("in", 1e-6), 9: ("in", 1e-3), 10: ("in", 36.0), 13: ("mm", 1e-3), 14: ("mm", 100.0)}


@dataclass(frozen=True, eq=False)
class Drawing:
    """Lengths are in `units`: "mm", "in", or None if the file does not say.

    circles (n, 3): x, y and radius, in the file's order. Arcs that make a whole turn come last, as circles too.
    edges (m, 5): start x and y, end x and y, and the angle turned in radians: 0 for a line, positive to the left.
    texts: each with its x and y. skipped: the curves that are neither lines nor arcs in the XY plane, as a warning.
    accuracy: how far the arcs that stand for splines and ellipses may lie from them, if those were asked for.
    """

    units: str | None
    circles: Floats
    edges: Floats
    texts: tuple[tuple[str, float, float], ...]
    warnings: tuple[str, ...]
    skipped: tuple[str, ...]
    accuracy: float = 0.0


def is_dxf(content: bytes) -> bool:
    return content.startswith(_BINARY) or bool(_START.match(_as_cad_writes(content[:4000])))


def _as_cad_writes(content: bytes) -> bytes:
    """Undoes what a text editor may have done. ezdxf would pass over an entity whose name ends in a space."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = _NOT_ASCII.sub(lambda found: f"\\U+{ord(found[0]):04X}", content.decode("utf-16", "replace")).encode()
    content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b" \n" in content or b"\t\n" in content:
        content = b"\n".join(line.rstrip(b" \t") for line in content.split(b"\n"))
    return content


@contextmanager
def _guarded() -> Iterator[None]:
    log, quiet = logging.getLogger("ezdxf"), logging.NullHandler()
    log.addHandler(quiet)  # Its remarks would go to standard error.
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # ezdxf has many ways to fail on a damaged file, and not all are its own errors.
        cause = re.sub(r"\(#\w+\)", "", str(error)).rstrip(". ")
        cause = f" ({quoted(cause)})" if cause and type(error).__name__.startswith("DXF") else ""
        raise InputError(f"the DXF is damaged or cut off{cause}. Save it again from a CAD program.") from None
    finally:
        log.removeHandler(quiet)


def _load(content: bytes) -> Any:
    from ezdxf.document import Drawing as Document
    from ezdxf.filemanagement import dxf_stream_info
    from ezdxf.lldxf.tagger import binary_tags_loader

    if content.startswith(_BINARY):
        return Document.load(binary_tags_loader(content))
    content = _as_cad_writes(content).removeprefix(codecs.BOM_UTF8)
    encoding = dxf_stream_info(io.TextIOWrapper(io.BytesIO(content), "utf-8", "ignore")).encoding
    return Document.read(io.TextIOWrapper(io.BytesIO(content), encoding, "replace"))


def read_drawing(content: bytes, *, with_curves: bool = False, with_center_lines: bool = True) -> Drawing:
    if not content.strip():
        raise InputError("the file is empty.")
    if not is_dxf(content):
        hint = " It is a DWG: save it as DXF." if content.startswith(b"AC10") else ""
        raise InputError(f"this is not a DXF file.{hint}")
    from ezdxf.math import Matrix44

    with _guarded():
        document = _load(content)
        # ezdxf makes up a header where the file has none.
        code = document.header.get("$INSUNITS", 0) if b"$INSUNITS" in content else 0
        units, scale = _UNITS.get(code, (None, 1.0))
        _count(document.modelspace(), {}, 0)
        walk = _Walk(document.layers, with_curves, with_center_lines)
        walk.through(document.modelspace(), Matrix44.scale(scale))
    circles, edges = np.reshape(walk.circles, (-1, 3)), np.reshape(walk.edges, (-1, 5))
    if not all((np.abs(array) <= limits.MAGNITUDE).all() for array in (circles, edges)):
        raise InputError(f"the drawing has a coordinate that is not a finite number within ±{limits.MAGNITUDE:g}.")
    whole, edges = _whole_circles(edges)
    warnings = [f"The drawing's lengths were converted to {units}."] if scale != 1 else []
    if walk.hidden:
        warnings.append(f"Left out, as switched off or frozen: layer {listed(sorted(map(quoted, walk.hidden)))}.")
    if walk.center_lines:
        warnings.append(f"Left out: {counted(walk.center_lines, 'center line')}.")
    kinds = listed([counted(count, kind) for kind, count in walk.skipped.items()])
    skipped = (f"Left out, as not lines or arcs in the XY plane: {kinds}.",) if kinds else ()
    return Drawing(
        units, np.concatenate([circles, whole]), edges, tuple(walk.texts), tuple(warnings), skipped, walk.accuracy
    )


def _count(entities: Iterable[Any], counts: dict[str, int], depth: int) -> int:
    if depth > _MOST_DEPTH:
        raise InputError(f"a block contains itself, or blocks are nested more than {_MOST_DEPTH} deep.")
    total = 0
    for entity in entities:
        size = 1
        if entity.dxftype() == "INSERT":
            if (block := entity.block()) is None:
                raise InputError(f"the block {quoted(entity.dxf.name)} is used, and not defined.")
            if block.name not in counts:
                counts[block.name] = _count(block, counts, depth + 1)
            size = (1 + counts[block.name]) * max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
        elif entity.dxftype() in ("LWPOLYLINE", "POLYLINE"):
            size = len(entity)
        total += size
        limits.check_count(total, _MOST_ENTITIES, "entities with the blocks expanded")
    return total


class _Walk:
    """Carries a matrix down through the blocks. ezdxf's own decomposition fails on a Z scale of 0."""

    def __init__(self, layers: Any, with_curves: bool, with_center_lines: bool) -> None:
        self._hidden_layers = {each.dxf.name.casefold() for each in layers if each.is_off() or each.is_frozen()}
        self._line_types = {each.dxf.name.casefold(): each.dxf.linetype for each in layers}
        self._with_curves, self._with_center_lines = with_curves, with_center_lines
        self.center_lines = 0
        self.accuracy = 0.0
        self.hidden: set[str] = set()
        self.skipped: Counter[str] = Counter()
        self.circles: list[tuple[float, float, float]] = []
        self.edges: list[tuple[float, float, float, float, float]] = []
        self.texts: list[tuple[str, float, float]] = []

    def through(self, entities: Iterable[Any], matrix: Any, nested: bool = False) -> None:
        for entity in entities:
            kind = entity.dxftype()
            if kind in _CURVES and not self._with_curves:
                self.skipped[kind.lower()] += 1
            elif kind in _TAKEN:
                layer = entity.dxf.layer
                if layer.casefold() in self._hidden_layers and not (nested and layer == "0"):
                    self.hidden.add(layer)
                elif not self._with_center_lines and kind in _LINES and self._is_center_line(entity):
                    self.center_lines += 1
                elif not entity.dxf.invisible:
                    self._take(kind, entity, matrix)

    def _is_center_line(self, entity: Any) -> bool:
        own = entity.dxf.linetype
        name = self._line_types.get(entity.dxf.layer.casefold(), "") if own.upper() == "BYLAYER" else own
        return bool(_CENTER_LINE.search(name))

    def _take(self, kind: str, entity: Any, matrix: Any) -> None:
        at, ocs = entity.dxf, entity.ocs()
        if kind == "INSERT":
            for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
                self.through(each.block(), each.matrix44() @ matrix, nested=True)
                self.through(each.attribs, matrix, nested=True)
        elif kind in ("TEXT", "ATTRIB", "MTEXT"):
            x, y, _ = matrix.transform(at.insert if kind == "MTEXT" else ocs.to_wcs(at.insert))
            if math.isfinite(x + y):
                self.texts.append((_unescaped(entity.plain_text()).strip(), x, y))
        elif kind in _CURVES:
            self._curve(kind, entity, matrix)
        elif kind == "LINE":
            self.edges.append((*matrix.transform(at.start).vec2, *matrix.transform(at.end).vec2, 0.0))
        elif kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline):
            self.skipped["mesh entity"] += 1
        else:
            self._planar(kind, entity, matrix, ocs)

    def _curve(self, kind: str, entity: Any, matrix: Any) -> None:
        if (found := curve_edges(entity, matrix)) is None:
            self.skipped[f"tilted {kind.lower()}"] += 1
            return
        self.edges += map(tuple, found[0].tolist())
        self.accuracy = max(self.accuracy, found[1])
        limits.check_count(len(self.edges), _MOST_ENTITIES, "edges with the curves expanded")

    def _planar(self, kind: str, entity: Any, matrix: Any, ocs: Any) -> None:
        """An entity drawn in its own plane, which a mirror or an extrusion of -Z turns over."""
        at = entity.dxf
        u, v = (matrix.transform_direction(ocs.to_wcs(axis)) for axis in ((1, 0, 0), (0, 1, 0)))
        scale, hand = math.hypot(u.x, u.y), math.copysign(1, u.x * v.y - u.y * v.x)
        stays_round = scale > 0 and math.hypot(v.x + hand * u.y, v.y - hand * u.x, u.z, v.z) <= _FLAT * scale

        def placed(x: float, y: float) -> tuple[float, float]:
            point = matrix.transform(ocs.to_wcs((x, y, 0)))
            return point.x, point.y

        if kind in ("LWPOLYLINE", "POLYLINE"):
            path = _polyline_path(kind, entity)
        else:
            (x, y), radius = at.center.vec2, abs(at.radius)
            turn = math.radians((at.end_angle - at.start_angle) % 360) if kind == "ARC" else math.tau
            if turn == 0 and at.end_angle == at.start_angle:
                return
            if stays_round and not 0 < turn < math.tau - _WHOLE_TURN:
                self.circles += [(*placed(x, y), radius * scale)] if radius else []
                return
            start = math.radians(at.start_angle) if kind == "ARC" else 0.0
            path = [(x + radius * math.cos(a), y + radius * math.sin(a), turn) for a in (start, start + turn)]
        if not stays_round and any(turn for _, _, turn in path):
            self.skipped[f"tilted or stretched {'circle' if kind == 'CIRCLE' else 'arc'}"] += 1
            return
        for (x0, y0, turn), (x1, y1, _) in pairwise(path):
            if (x0, y0) != (x1, y1):
                self.edges.append((*placed(x0, y0), *placed(x1, y1), hand * turn))


def _polyline_path(kind: str, entity: Any) -> list[tuple[float, float, float]]:
    """Each vertex, with the angle through which the edge that leaves it turns."""
    if kind == "LWPOLYLINE":
        vertices, is_closed = entity.get_points("xyb"), entity.closed
    else:
        drawn = (each.dxf for each in entity.vertices if not each.dxf.flags & _SPLINE_FRAME)
        vertices, is_closed = [(*each.location.vec2, each.bulge) for each in drawn], entity.is_closed
    path = [(x, y, 4 * math.atan(bulge)) for x, y, bulge in vertices]
    return path + path[:1] if is_closed else path


def arc_circle(edge: Iterable[float]) -> tuple[float, float, float]:
    """The center and radius of an edge that turns."""
    x0, y0, x1, y1, turn = edge
    off = 0.5 / math.tan(turn / 2)  # from the chord's middle to the left, in chords
    radius = math.hypot(x1 - x0, y1 - y0) / (2 * abs(math.sin(turn / 2)))
    return (x0 + x1) / 2 - off * (y1 - y0), (y0 + y1) / 2 + off * (x1 - x0), radius


def _whole_circles(edges: Floats) -> tuple[Floats, Floats]:
    """Many programs write a hole as two half arcs. Returns those circles, and the edges that remain."""
    edges[np.abs(edges[:, 4]) < _FLAT, 4] = 0
    arcs: dict[tuple[float, ...], dict[tuple[float, ...], int]] = defaultdict(dict)
    for index in np.flatnonzero(edges[:, 4]).tolist():
        x0, y0, x1, y1, turn = edge = edges[index].tolist()
        start = (x0, y0) if turn > 0 else (x1, y1)  # An arc that is drawn twice counts once.
        arcs[_rounded(arc_circle(edge))][_rounded(start)] = index
    groups = [list(group.values()) for group in arcs.values()]
    whole = [group for group in groups if abs(np.abs(edges[group, 4]).sum() - math.tau) < _WHOLE_TURN]
    circles = np.reshape([arc_circle(edges[group[0]]) for group in whole], (-1, 3)).round(12)
    return circles, np.delete(edges, [index for group in whole for index in group], axis=0)


def _rounded(values: Iterable[float]) -> tuple[float, ...]:
    # Off the round numbers, at which true values lie and would fall to either side.
    return tuple(round(value + 1.234e-6, 5) for value in values)


def _unescaped(text: str) -> str:
    """A DXF before 2007 writes a letter outside its code page as an escape, such as \\U+5B54."""
    return _ESCAPED_LETTER.sub(lambda code: chr(int(code[1], 16)), text)
