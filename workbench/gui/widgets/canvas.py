"""The canvas: shows a scene with its legend, and turns the mouse into picks, hovers and drags."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication, QToolTip, QVBoxLayout, QWidget

from workbench.core.arrays import Floats
from workbench.drawing.figure import legend_content, legend_height, padded, paint_legend, write_picture
from workbench.drawing.shapes import Bounds, Ink, Markers, Scene, Shape, Symbol, bounds_of
from workbench.gui.theme import plain_tip, screen_palette
from workbench.gui.widgets.controls import label
from workbench.gui.widgets.plot import Plot

_HANDLE_REACH = 9  # pixels
_TARGET_REACH = 12
_Key = Qt.Key
_PAN_KEYS = {_Key.Key_Left: (-1, 0), _Key.Key_Right: (1, 0), _Key.Key_Up: (0, 1), _Key.Key_Down: (0, -1)}
_ZOOM_KEYS = {_Key.Key_Plus: 0.8, _Key.Key_Equal: 0.8, _Key.Key_Minus: 1.25}


@dataclass(frozen=True, eq=False)
class Targets:
    """What can be hovered and picked: a key for each row of `xy`, or for each stretch from `xy` to `ends`."""

    keys: Sequence[Hashable]
    xy: Floats
    ends: Floats | None = None


@dataclass(frozen=True)
class Handle:
    """A grip that the canvas draws and the user drags."""

    key: Hashable
    x: float
    y: float
    symbol: Symbol = "square"
    cursor: Qt.CursorShape = Qt.CursorShape.SizeAllCursor


@dataclass(frozen=True)
class Drag:
    """Where the mouse went down and where it is, in the drawing's coordinates. `first` marks a drag's first step."""

    key: Hashable
    start: tuple[float, float]
    now: tuple[float, float]
    first: bool


class _Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.scene = Scene()
        self._fitted: object = None

    def fit(self) -> None:
        """Most edits change the drawing and not its legend, which takes half as long to paint."""
        if (wanted := (self.width(), legend_content(self.scene))) != self._fitted:
            self._fitted = wanted
            self.setFixedHeight(height + 6 if (height := legend_height(self.scene, self.width() - 20)) else 0)
            self.update()

    def resizeEvent(self, _: Any) -> None:
        self.fit()

    def paintEvent(self, _: Any) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), screen_palette().background)
            paint_legend(painter, self.scene, QRectF(self.rect()).adjusted(10, 2, -10, 0), screen_palette())


class Canvas(QWidget):
    picked = Signal(object, bool)
    """A click: the nearest target's key or None, and whether Ctrl or Shift was held."""
    clicked = Signal(float, float)
    double_clicked = Signal(object)
    hovered = Signal(object)
    dragged = Signal(object)
    """Each step of a drag, as a `Drag`. Then comes `dropped`, or `drag_aborted` after Esc."""
    dropped = Signal()
    drag_aborted = Signal()

    def __init__(self, name: str = "Drawing") -> None:
        super().__init__()
        self.scene = Scene()
        self.tip: Callable[[Any], str] = lambda _: ""
        """The hover details for a target's key, as plain text."""
        self.body_at: Callable[[float, float], Hashable | None] = lambda x, y: None
        """The key of what can be dragged at a place, besides the handles. Elsewhere a drag pans."""
        self.plot = Plot()
        self.plot.setAccessibleName(name)
        self.surface = self.plot.viewport()
        self.last_press = QPointF()
        """Where on `surface` the mouse last went down, for shapes that are sized in pixels."""
        self._legend = _Legend()
        self._readout = label(role="readout")
        self._readout.setParent(self.plot)
        self._readout.hide()
        self._overlays: dict[str, Sequence[Shape]] = {}
        self._targets: Sequence[Targets] = ()
        self._handles: Sequence[Handle] = ()
        self._hover: Hashable | None = None
        self._press: QPointF | None = None
        self._drag: Drag | None = None
        self._fitted: Bounds | None = None  # What the view was last fitted to, until the user pans or zooms.
        self._moved_by_user = False
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.plot, 1)
        layout.addWidget(self._legend)
        self.setFocusProxy(self.plot)
        self.setMinimumSize(160, 120)
        self.surface.installEventFilter(self)
        self.plot.installEventFilter(self)
        self.plot.box.sigRangeChangedManually.connect(self._note_moved)
        self.plot.box.sigResized.connect(self._refit)

    # What is shown

    def show_scene(self, scene: Scene) -> None:
        """The view follows the scene's extent until the user pans or zooms, and holds still during a drag."""
        self.scene = scene
        self.plot.show_scene(scene)
        self._legend.scene = scene
        if self._drag is None:
            self._legend.fit()
            if not self._moved_by_user and _differs(scene.extent(), self._fitted):
                self.zoom_to_fit()

    def show_overlay(self, name: str, shapes: Sequence[Shape]) -> None:
        """Shapes over the scene that change often (selection, hover, a moving marker), and are not exported."""
        self._overlays[name] = shapes
        grips = [
            Markers(np.array([(h.x, h.y) for h in self._handles if h.symbol == symbol]), symbol, Ink.ACCENT, 9)
            for symbol in dict.fromkeys(handle.symbol for handle in self._handles)
        ]
        self.plot.show_overlay([*(shape for each in self._overlays.values() for shape in each), *grips])

    def set_targets(self, *targets: Targets) -> None:
        """Earlier groups win where several are within reach."""
        self._targets = targets

    def set_handles(self, handles: Sequence[Handle]) -> None:
        self._handles = handles
        self.show_overlay("", ())

    def set_readout(self, text: str, avoid: Floats | None = None) -> None:
        """Live figures in a corner, during a drag. A drop clears them. It hides the fewest of the (n, 2) `avoid`."""
        if text != self._readout.text():
            self._readout.setText(text)
            self._readout.resize(self._readout.sizeHint())
        frame, size = self.plot.frame(), np.array([self._readout.width(), self._readout.height()])
        room = frame.rect.toRect().adjusted(8, 8, -8 - size[0], -8 - size[1])
        corners = [(x, y) for y in (room.top(), room.bottom()) for x in (room.left(), max(room.right(), room.left()))]
        if text and avoid is not None:
            pixels = frame.pixels(avoid)
            corners.sort(key=lambda at: (np.abs(pixels - at - size / 2) < size / 2 + 12).all(axis=1).sum())
        self._readout.move(*corners[0])
        self._readout.setVisible(bool(text))

    def export(self, path: Path) -> None:
        """The present view, as PNG or SVG by the name's ending."""
        write_picture(path, self.scene, self.size(), screen_palette(), self.plot.frame().bounds)

    # Zoom

    def zoom_to_fit(self) -> None:
        self._fitted, self._moved_by_user = self.scene.extent(), False
        self._refit()

    def _refit(self) -> None:
        if self._fitted is not None and not self._moved_by_user:
            self.plot.show_bounds(padded(self._fitted))

    def zoom_to(self, bounds: Bounds) -> None:
        self._note_moved()
        self.plot.show_bounds(padded(bounds, 0.2))

    def zoom_to_targets(self, keys: Iterable[Hashable]) -> None:
        wanted, places = set(keys), [np.empty((0, 2))]
        for group in self._targets:
            chosen = np.array([key in wanted for key in group.keys], dtype=bool)
            places += [xy[chosen] for xy in (group.xy, group.ends) if xy is not None]
        if len(xy := np.concatenate(places)):
            left, bottom, right, top = self.scene.extent()
            count = sum(len(group.keys) for group in self._targets if group.ends is None)
            room = np.array([right - left, top - bottom]) / max(2 * np.sqrt(count), 10)
            self.zoom_to(bounds_of(np.concatenate([xy - room, xy + room])))

    @property
    def moved_by_user(self) -> bool:
        return self._moved_by_user

    def hold_view(self) -> None:
        """Stop following the scene until the next zoom to fit, as while the user draws on it."""
        self._note_moved()

    def _note_moved(self, *_: object) -> None:
        self._moved_by_user = True

    # The mouse and the keys

    def pixel_of(self, x: float, y: float) -> QPoint:
        """Where a point of the drawing lies on `surface`."""
        return QPointF(*self.plot.frame().pixels(np.array([x, y]))[0]).toPoint()

    def _target_at(self, position: QPointF) -> Hashable | None:
        frame, mouse = self.plot.frame(), np.array([position.x(), position.y()])
        for group in self._targets:
            offsets = frame.pixels(group.xy) - mouse
            if group.ends is not None:
                along = frame.pixels(group.ends) - mouse - offsets
                share = -(offsets * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12)
                offsets = offsets + np.clip(share, 0, 1)[:, None] * along
            distances = np.nan_to_num(np.hypot(*offsets.T), nan=np.inf)
            if len(distances) and distances.min() <= _TARGET_REACH:
                return group.keys[int(distances.argmin())]
        return None

    def _grip_at(self, position: QPointF) -> Handle | None:
        def distance(handle: Handle) -> float:
            return (self.pixel_of(handle.x, handle.y) - position.toPoint()).manhattanLength()

        nearest = min(self._handles, key=distance, default=None)
        if nearest is not None and distance(nearest) <= 1.4 * _HANDLE_REACH:
            return nearest
        x, y = self.plot.point_at(position)
        return None if (key := self.body_at(x, y)) is None else Handle(key, x, y)

    def eventFilter(self, watched: Any, event: QEvent) -> bool:
        kind = event.type()
        if watched is not self.surface:
            if isinstance(event, QKeyEvent) and kind == QEvent.Type.ShortcutOverride and self._drag is not None:
                event.accept()  # Esc is the drag's, and nothing else may edit the study under it.
                return True
            return isinstance(event, QKeyEvent) and kind == QEvent.Type.KeyPress and self._key(_Key(event.key()))
        if isinstance(event, QHelpEvent):
            key = self._target_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), plain_tip("" if key is None else self.tip(key)), self.surface)
            return True
        if kind == QEvent.Type.Leave:
            self._set_hover(None)
        if not isinstance(event, QMouseEvent):
            return False
        if kind == QEvent.Type.MouseMove:
            return self._move(event)
        if event.button() != Qt.MouseButton.LeftButton:
            return self._drag is not None
        if kind == QEvent.Type.MouseButtonDblClick:
            self.double_clicked.emit(self._target_at(event.position()))
        return self._release(event) if kind == QEvent.Type.MouseButtonRelease else self._push(event.position())

    def _push(self, position: QPointF) -> bool:
        self._press, self.last_press, place = position, position, self.plot.point_at(position)
        grip = self._grip_at(position)
        self._drag = None if grip is None else Drag(grip.key, place, place, first=True)
        self.plot.setFocus()
        return grip is not None

    def _move(self, event: QMouseEvent) -> bool:
        position = event.position()
        if (
            self._press is not None
            and (position - self._press).manhattanLength() >= QApplication.startDragDistance() / 3
        ):
            self._press = None  # No longer a click.
        if self._drag is not None and self._press is None:
            step, self._drag = self._drag, replace(self._drag, first=False)
            self.dragged.emit(replace(step, now=self.plot.point_at(position)))
        elif event.buttons() == Qt.MouseButton.NoButton:
            grip = self._grip_at(position)
            self._set_hover(self._target_at(position))
            idle = Qt.CursorShape.ArrowCursor if self._hover is None else Qt.CursorShape.PointingHandCursor
            self.surface.setCursor(grip.cursor if grip else idle)
        return self._drag is not None

    def _release(self, event: QMouseEvent) -> bool:
        drag, self._drag = self._drag, None
        press, self._press = self._press, None
        if press is not None:
            held = event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier)
            self.picked.emit(self._target_at(press), bool(held))
            self.clicked.emit(*self.plot.point_at(press))
        elif drag is not None:
            self._fitted = self._fitted and self.scene.extent()  # The view must not jump as the button comes up.
            self._legend.fit()
            self.set_readout("")
            self.dropped.emit()
        return drag is not None

    def _set_hover(self, key: Hashable | None) -> None:
        if key != self._hover:
            self._hover = key
            self.hovered.emit(key)

    def _key(self, key: Qt.Key) -> bool:
        left, bottom, right, top = self.plot.frame().bounds
        if key == _Key.Key_Escape and self._drag is not None:
            self._drag = self._press = None
            self.set_readout("")
            self.drag_aborted.emit()
            return True
        if key in _PAN_KEYS:
            across, up = _PAN_KEYS[key]
            self.plot.box.translateBy((across * (right - left) / 10, up * (top - bottom) / 10))
        elif key in _ZOOM_KEYS:
            self.plot.box.scaleBy((_ZOOM_KEYS[key],) * 2)
        else:
            return False
        self._note_moved()
        return True


def _differs(bounds: Bounds, other: Bounds | None) -> bool:
    """True if a view fitted to `other` would not do for `bounds`. Small changes must not make the view twitch."""
    if other is None:
        return True
    sizes = np.tile(np.subtract(other[2:], other[:2]), 2)
    return bool((np.abs(np.subtract(bounds, other)) > 0.05 * sizes).any())
