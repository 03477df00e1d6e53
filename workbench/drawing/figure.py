"""A scene as a finished figure, with axes and a legend: for pages and picture files."""

import math
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QImageWriter, QPaintDevice, QPainter, QPen
from PySide6.QtSvg import QSvgGenerator

from workbench.core.number_format import decimals_for, figure, round_step
from workbench.core.words import printable
from workbench.drawing.fonts import FAMILY, SVG_FAMILIES
from workbench.drawing.paint import Viewport, paint_shapes, text_font
from workbench.drawing.palette import Palette
from workbench.drawing.shapes import Areas, Arrows, Bounds, Ink, Labels, Lines, Markers, Scene, Shape, has_any
from workbench.files.disk import write_bytes

_LEGEND_LINE = 18
_STYLE = (str, int, float, Ink)  # The fields of a shape that say how it looks, and not where it is.
_SWATCH = 22
_FEWEST_TICKS = 2  # One alone gives no scale.


def padded(bounds: Bounds, share: float = 0.07) -> Bounds:
    """`bounds` with room around it, and with some width and height even for one point or one line."""
    left, bottom, right, top = bounds
    size = max(right - left, top - bottom) or 1.0
    across, up = (right - left or size) * share, (top - bottom or size) * share
    return (left - across, bottom - up, right + across, top + up)


def _to_scale(bounds: Bounds, rect: QRectF) -> Bounds:
    left, bottom, right, top = bounds
    half = max((right - left) / rect.width(), (top - bottom) / rect.height()) / 2
    x, y = (left + right) / 2, (bottom + top) / 2
    return (x - half * rect.width(), y - half * rect.height(), x + half * rect.width(), y + half * rect.height())


def _named_shapes(scene: Scene) -> dict[str, Shape]:
    return {s.legend: s for s in scene.shapes if not isinstance(s, Labels) and s.legend and has_any(s)}


def legend_content(scene: Scene) -> object:
    """A value that is equal for two scenes if their legends look the same."""
    styles = (
        [type(shape), *(value for each in fields(shape) if isinstance(value := getattr(shape, each.name), _STYLE))]
        for shape in _named_shapes(scene).values()
    )
    return scene.note, list(styles)


def _legend_layout(scene: Scene, width: float) -> list[tuple[Shape | None, str, float, int]]:
    """Each entry's shape (None for the note), text, left edge and line."""
    entries: list[tuple[Shape | None, str]] = [(shape, text) for text, shape in _named_shapes(scene).items()]
    metrics = QFontMetricsF(text_font(11))
    layout: list[tuple[Shape | None, str, float, int]] = []
    x, line = 0.0, 0
    # The note is laid word by word, so that a long one wraps.
    for index, (shape, text) in enumerate(entries + [(None, word) for word in scene.note.split()]):
        needed = metrics.horizontalAdvance(text) + (_SWATCH if shape else 0)
        ahead = metrics.horizontalAdvance(scene.note) if index == len(entries) else needed
        if x and x + ahead > width:
            x, line = 0.0, line + 1
        layout.append((shape, text, x, line))
        x += needed + (14 if shape else metrics.horizontalAdvance(" "))
    return layout


def legend_height(scene: Scene, width: float) -> int:
    layout = _legend_layout(scene, width)
    return (layout[-1][3] + 1) * _LEGEND_LINE if layout else 0


def paint_legend(painter: QPainter, scene: Scene, rect: QRectF, palette: Palette) -> None:
    painter.setFont(text_font(11))
    for shape, text, x, line in _legend_layout(scene, rect.width()):
        left, top = rect.left() + x, rect.top() + line * _LEGEND_LINE
        if shape is not None:
            frame = Viewport(QRectF(left, top, 18, _LEGEND_LINE), (-9, -9, 9, 9))
            paint_shapes(painter, [_swatch(shape)], frame, palette)
        painter.setPen(QColor(palette.inks[Ink.PLAIN if shape else Ink.FAINT]))
        painter.drawText(QPointF(left + (_SWATCH if shape else 0), top + 13), text)


def _swatch(shape: Shape) -> Shape:
    stroke = np.array([(-8.0, 0.0), (8.0, 0.0)])
    match shape:
        case Lines():
            return replace(shape, xy=stroke)
        case Areas():
            return replace(shape, xy=np.array([(-7.0, -5.0), (7.0, -5.0), (7.0, 5.0), (-7.0, 5.0)]))
        case Markers():
            return replace(shape, xy=np.zeros((1, 2)), size=min(shape.size, 12))
        case Arrows():
            return replace(shape, start=stroke[:1], end=stroke[1:])
    return shape


def _ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    step = round_step((high - low) / max(most, 2) * 2)
    while len(counts := range(math.ceil(low / step), math.floor(high / step) + 1)) < _FEWEST_TICKS:
        step = round_step(0.9 * step)
    return [(count * step, figure(count * step, decimals_for(step, 1))) for count in counts]


def _paint_axes(painter: QPainter, frame: Viewport, titles: tuple[str, str], outer: QRectF, palette: Palette) -> None:
    left, bottom, right, top = frame.bounds
    rect, text, grid = frame.rect, QColor(palette.inks[Ink.FAINT]), QPen(QColor(palette.grid), 0.8)
    middle = Qt.AlignmentFlag.AlignCenter
    painter.setFont(text_font(9))
    metrics, free_from = QFontMetricsF(painter.font()), -math.inf
    for value, label in _ticks(left, right, rect.width() / 60):
        x = float(frame.pixels(np.array([value, 0.0]))[0, 0])
        painter.setPen(grid)
        painter.drawLine(QPointF(x, rect.top()), QPointF(x, rect.bottom()))
        painter.setPen(text)
        if x - (half := metrics.horizontalAdvance(label) / 2 + 2) >= free_from:  # Long figures would overprint.
            painter.drawText(QRectF(x - half, rect.bottom(), 2 * half, 15), middle, label)
            free_from = x + half
    for value, label in _ticks(bottom, top, rect.height() / 45):
        y = float(frame.pixels(np.array([0.0, value]))[0, 1])
        painter.setPen(grid)
        painter.drawLine(QPointF(rect.left(), y), QPointF(rect.right(), y))
        painter.setPen(text)
        flush_right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        painter.drawText(QRectF(rect.left() - 84, y - 8, 80, 16), flush_right, label)
    painter.setFont(text_font(10))
    painter.setPen(text)
    painter.drawText(QRectF(rect.left(), rect.bottom() + 13, rect.width(), 15), middle, titles[0])
    painter.save()
    painter.translate(outer.left(), rect.bottom())
    painter.rotate(-90)
    painter.drawText(QRectF(0, 0, rect.height(), 13), middle, titles[1])
    painter.restore()


def paint_figure(painter: QPainter, scene: Scene, rect: QRectF, palette: Palette, view: Bounds | None = None) -> None:
    """Fill `rect` with the whole of `scene`, or with the part `view` of it."""
    legend = legend_height(scene, rect.width())
    plot = rect.adjusted(0, 0, 0, -legend - 4)
    if scene.axes is not None:
        plot.adjust(52 if scene.axes[1] else 38, 0, 0, -28 if scene.axes[0] else -15)
    bounds = view or padded(scene.extent())
    frame = Viewport(plot, _to_scale(bounds, plot) if scene.to_scale else bounds)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if scene.axes is not None:
        _paint_axes(painter, frame, scene.axes, rect, palette)
    paint_shapes(painter, scene.shapes, frame, palette)
    painter.setPen(QPen(QColor(palette.inks[Ink.FAINT]), 0.6))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(plot)
    paint_legend(painter, scene, QRectF(rect.left(), rect.bottom() - legend, rect.width(), legend), palette)
    painter.restore()


def figure_image(scene: Scene, size: QSize, palette: Palette, view: Bounds | None = None) -> QImage:
    """With two dots to the pixel, so that it stays sharp on a fine screen or in a document."""
    image = QImage(size * 2, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(2)
    _paint_picture(image, scene, size, palette, view)
    return image


def write_picture(path: Path, scene: Scene, size: QSize, palette: Palette, view: Bounds | None = None) -> None:
    """SVG if the name ends so, and otherwise PNG."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        generator = QSvgGenerator()
        generator.setOutputDevice(buffer)
        generator.setSize(size)
        generator.setViewBox(QRectF(0, 0, size.width(), size.height()))
        generator.setResolution(96)
        _paint_picture(generator, scene, size, palette, view)
        write_bytes(path, _portable_svg(bytes(buffer.data().data())))
    else:
        QImageWriter(buffer, b"png").write(figure_image(scene, size, palette, view))
        write_bytes(path, bytes(buffer.data().data()))


def _portable_svg(content: bytes) -> bytes:
    """Qt copies a name's control characters into the XML, and names a font that only this program has."""
    text = content.decode(errors="replace").replace(f'font-family="{FAMILY}"', f'font-family="{SVG_FAMILIES}"')
    return "\n".join(map(printable, text.split("\n"))).encode()


def _paint_picture(device: QPaintDevice, scene: Scene, size: QSize, palette: Palette, view: Bounds | None) -> None:
    rect = QRectF(0, 0, size.width(), size.height())
    with QPainter(device) as painter:
        painter.fillRect(rect, QColor(palette.background))
        paint_figure(painter, scene, rect.adjusted(6, 6, -6, -6), palette, view)
