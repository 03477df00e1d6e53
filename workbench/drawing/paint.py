"""Shapes onto a QPainter. The canvas, the printer and the picture files all come through here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen

from workbench.core.arrays import Floats, Indexes
from workbench.core.words import printable
from workbench.drawing.fonts import FAMILY, load_fonts
from workbench.drawing.gdt_symbols import SYMBOL_TEXT, frame_boxes, paint_datums, paint_frame, paint_leader
from workbench.drawing.label_room import LABEL_MARGIN, LabelRoom
from workbench.drawing.palette import Palette
from workbench.drawing.shapes import (
    Areas,
    Arrows,
    Bounds,
    ControlFrames,
    DatumSymbols,
    Labels,
    Lines,
    Markers,
    Shape,
    has_any,
    joined,
)

# Beyond these counts in view, a screen gets plain one-pixel strokes: smoothing and filling cost 50 times as much.
_SMOOTH_VERTICES = 12_000
_SMOOTH_MARKERS = 1_200
_SMOOTH_ARROWS = 400
_MOST_WIDE_SPECKS = 4_000
_SMALLEST_SHAPE = 7  # pixels
_WIDEST_LABEL = 260  # pixels
_FEW_VERTICES = 80  # A path with fewer is made sooner one vertex at a time.
_FAR = 1e6  # pixels; Qt's rasterizer overflows not far beyond.


def _polygon(corners: int, turn: float = 0, radius: float = 0.5) -> Floats:
    angles = np.linspace(0, 2 * np.pi, corners + 1) + np.radians(turn)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


_PLUS = np.array([[(-0.5, 0), (0.5, 0)], [(0, -0.5), (0, 0.5)]])
# Each symbol's outline at unit size, and whether it is filled.
_SYMBOLS = {
    "dot": (joined([_polygon(16)]), True),
    "ring": (joined([_polygon(24)]), False),
    "cross": (joined([[(-0.5, -0.5), (0.5, 0.5)], [(-0.5, 0.5), (0.5, -0.5)]]), False),
    "plus": (joined(_PLUS), False),
    "square": (joined([_polygon(4, 45, 0.64)]), True),
    "diamond": (joined([_polygon(4, 0, 0.62)]), True),
    "triangle": (joined([_polygon(3, -90, 0.65)]), True),
    "target": (joined([_polygon(24, 0, 0.3), *_PLUS]), False),
}


@dataclass(frozen=True)
class Viewport:
    """The part `bounds` of a drawing, shown in the pixels of `rect`."""

    rect: QRectF
    bounds: Bounds

    def pixels(self, xy: Floats) -> Floats:
        left, bottom, right, top = self.bounds
        scale = (self.rect.width() / (right - left), -self.rect.height() / (top - bottom))
        xy = np.reshape(xy, (-1, 2))
        placed = np.empty(xy.shape)
        # A column at a time: numpy is slow to broadcast over rows of two.
        placed[:, 0] = (xy[:, 0] - left) * scale[0] + self.rect.left()
        placed[:, 1] = (xy[:, 1] - top) * scale[1] + self.rect.top()
        return placed

    def outcodes(self, pixels: Floats, margin: float = 20) -> NDArray[np.integer]:
        """A bit for each edge of the frame that a pixel lies beyond; all four for a NaN."""
        x, y, rect = pixels[:, 0], pixels[:, 1], self.rect
        codes = (~(x >= rect.left() - margin)).view(np.uint8) | (~(x <= rect.right() + margin)).view(np.uint8) << 1
        return (
            codes
            | (~(y >= rect.top() - margin)).view(np.uint8) << 2
            | (~(y <= rect.bottom() + margin)).view(np.uint8) << 3
        )


def text_font(size: int, bold: bool = False) -> QFont:
    """Unhinted and sized in pixels, so that text measures the same on every screen and printer."""
    load_fonts()
    font = QFont(FAMILY)
    font.setPixelSize(size)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def paint_shapes(
    painter: QPainter, shapes: Sequence[Shape], frame: Viewport, palette: Palette, *, screen: bool = False
) -> None:
    """On a `screen`, crowded shapes give up their finish for speed."""
    painter.save()
    painter.setClipRect(frame.rect, Qt.ClipOperation.IntersectClip)
    taken: list[QRectF] = []
    # Labels come last, so that they keep clear of frames and symbols, and no line is drawn through them.
    for shape in sorted(filter(has_any, shapes), key=lambda each: isinstance(each, Labels)):
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        color = QColor(palette.inks[shape.ink])
        match shape:
            case Lines() | Areas():
                _paint_paths(painter, shape, frame, color, screen)
            case Markers():
                _paint_markers(painter, shape, frame, color, screen)
            case Arrows():
                _paint_arrows(painter, shape, frame, color, screen)
            case Labels():
                _paint_labels(painter, shape, frame, palette, taken)
            case ControlFrames():
                taken += _paint_control_frames(painter, shape, frame, palette)
            case DatumSymbols():
                painter.setFont(text_font(SYMBOL_TEXT))
                taken += paint_datums(painter, shape, np.clip(frame.pixels(shape.xy), -_FAR, _FAR), palette)
    painter.restore()


def _paint_control_frames(painter: QPainter, shape: ControlFrames, frame: Viewport, palette: Palette) -> list[QRectF]:
    painter.setFont(text_font(SYMBOL_TEXT))
    boxes = frame_boxes(shape.frames, frame.rect, QFontMetricsF(painter.font()))
    for box, end in zip(boxes, np.clip(frame.pixels(shape.xy), -_FAR, _FAR), strict=True):
        paint_leader(painter, box, QPointF(*end), palette)
    for box, each in zip(boxes, shape.frames, strict=True):
        paint_frame(painter, each, box, palette)
    return boxes


def _path(pixels: Floats) -> QPainterPath:
    pixels = pixels.clip(-_FAR, _FAR)
    path = _path_by_vertex(pixels) if len(pixels) < _FEW_VERTICES else _path_by_array(pixels)
    path.setFillRule(Qt.FillRule.WindingFill)
    return path


def _path_by_vertex(pixels: Floats) -> QPainterPath:
    path, is_start = QPainterPath(), True
    for x, y in pixels.tolist():
        if not (is_gap := math.isnan(x)):
            (path.moveTo if is_start else path.lineTo)(x, y)
        is_start = is_gap
    return path


def _path_by_array(pixels: Floats) -> QPainterPath:
    gaps = np.isnan(pixels[:, 0])
    onward = ~np.append(gaps[1:], True)[~gaps]
    path: QPainterPath = arrayToQPath(*pixels[~gaps].T, connect=onward.view(np.uint8), finiteCheck=False)
    return path


def _pen(color: QColor, width: float, dashed: bool = False) -> QPen:
    pen = QPen(color, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)
    if dashed:
        pen.setDashPattern([4, 3])
    return pen


def _starts(pixels: Floats) -> Indexes:
    """The first row of each polyline."""
    return np.append(0, np.flatnonzero(np.isnan(pixels[:-1, 0])) + 1)


def _in_view(pixels: Floats, frame: Viewport) -> Floats:
    """Without the polylines that lie wholly beyond one edge of the frame."""
    starts = _starts(pixels)
    hidden = np.bitwise_and.reduceat(frame.outcodes(pixels), starts) != 0
    return pixels[np.repeat(~hidden, np.diff(starts, append=len(pixels)))] if hidden.any() else pixels


def _closed(rings: Floats) -> Floats:
    rings = rings if np.isnan(rings[-1, 0]) else np.vstack([rings, (np.nan, np.nan)])
    ends = np.flatnonzero(np.isnan(rings[:, 0]))
    return np.insert(rings, ends, rings[np.append(0, ends[:-1] + 1)], axis=0)


def _cut_to_view(pixels: Floats, frame: Viewport) -> Floats:
    """Polylines without their stretches out of view, which cost as much to stroke and dash as the rest."""
    codes = frame.outcodes(pixels)
    unseen = (codes[:-1] & codes[1:]) != 0
    idle = np.append(True, unseen) & np.append(unseen, True)
    cut = np.where(idle[:, None], np.nan, pixels)
    kept: Floats = cut[~(idle & np.append(False, idle[:-1]))]
    return kept


def _paint_paths(painter: QPainter, shape: Lines | Areas, frame: Viewport, color: QColor, screen: bool) -> None:
    if not len(pixels := _in_view(frame.pixels(shape.xy), frame)):
        return
    if screen and len(pixels) > _SMOOTH_VERTICES and not (isinstance(shape, Areas) and not shape.outline):
        _paint_crowd(painter, pixels, color, closed=isinstance(shape, Areas))
    elif isinstance(shape, Lines):
        painter.strokePath(_path(_cut_to_view(pixels, frame)), _pen(color, shape.width, shape.dashed))
    else:
        path, tint = _path(_closed(pixels)), QColor(color)
        tint.setAlphaF(shape.opacity)
        painter.fillPath(path, tint)
        if shape.outline:
            painter.strokePath(path, _pen(color, 1))


def _paint_crowd(painter: QPainter, pixels: Floats, color: QColor, *, closed: bool) -> None:
    """Plain strokes. A polyline too small to show a shape becomes a speck."""
    starts = _starts(pixels)
    low, high = np.fmin.reduceat(pixels, starts), np.fmax.reduceat(pixels, starts)
    tiny = (high - low).max(axis=1) < _SMALLEST_SHAPE
    _paint_specks(painter, (low[tiny] + high[tiny]) / 2, color)
    if len(rest := pixels[np.repeat(~tiny, np.diff(starts, append=len(pixels)))]):
        painter.strokePath(_path(_closed(rest) if closed else rest), QPen(color, 0))


def _paint_specks(painter: QPainter, pixels: Floats, color: QColor) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(QPen(color, 0))
    speck = np.array([(0, 0), (-1, 0), (0, -1), (-1, -1)][: 4 if len(pixels) < _MOST_WIDE_SPECKS else 1])
    x, y = np.ascontiguousarray((pixels[:, None] + speck).reshape(-1, 2).T)
    painter.drawPointsNp(x, y)


def _paint_markers(painter: QPainter, shape: Markers, frame: Viewport, color: QColor, screen: bool) -> None:
    pixels = frame.pixels(shape.xy)
    pixels = pixels[frame.outcodes(pixels) == 0]
    if screen and len(pixels) > _SMOOTH_MARKERS:
        _paint_specks(painter, pixels, color)
    elif len(pixels):
        outline, filled = _SYMBOLS[shape.symbol]
        path = _path((pixels[:, None] + outline * shape.size).reshape(-1, 2))
        if filled:
            painter.fillPath(path, color)
        else:
            painter.strokePath(path, _pen(color, 1 if shape.size < 9 or len(pixels) > 300 else 1.7))


def _paint_arrows(painter: QPainter, shape: Arrows, frame: Viewport, color: QColor, screen: bool) -> None:
    start, end = frame.pixels(shape.start), frame.pixels(shape.end)
    length = np.hypot(*(end - start).T)
    shown = ((frame.outcodes(start) & frame.outcodes(end)) == 0) & (length > 0.5)
    if not shown.any():
        return
    start, end, length = start[shown], end[shown], length[shown, None]
    shafts = joined(np.stack([start, end], axis=1))
    if screen and len(start) > _SMOOTH_ARROWS:
        _paint_crowd(painter, shafts, color, closed=False)
        return
    painter.strokePath(_path(shafts), _pen(color, 1))
    for tail, tip in ((start, end), (end, start))[: 1 + shape.both]:
        back = (tail - tip) / length * np.minimum(8, length / 2)
        wing = back[:, ::-1] * (0.33, -0.33)
        painter.fillPath(_path(joined(np.stack([tip, tip + back + wing, tip + back - wing], axis=1))), color)


def _paint_labels(painter: QPainter, shape: Labels, frame: Viewport, palette: Palette, taken: list[QRectF]) -> None:
    pixels = frame.pixels(shape.xy)
    shown = np.flatnonzero(frame.outcodes(pixels) == 0)
    if not 0 < len(shown) <= shape.most:
        return
    font = text_font(11, shape.bold)
    metrics = QFontMetricsF(font)
    painter.setFont(font)
    painter.setPen(QColor(palette.inks[shape.ink]))
    room = LabelRoom(frame.rect, taken, len(shown))
    for index, (x, y) in zip(shown.tolist(), pixels[shown].tolist(), strict=True):
        text = metrics.elidedText(printable(shape.texts[index]), Qt.TextElideMode.ElideMiddle, _WIDEST_LABEL)
        box = room.take(shape, x, y, metrics.horizontalAdvance(text), metrics.height())
        if box is None:
            continue
        taken.append(box)
        if shape.backed:
            painter.fillRect(box, QColor(palette.background))
        painter.drawText(QPointF(box.left() + LABEL_MARGIN, box.top() + metrics.ascent()), text)
