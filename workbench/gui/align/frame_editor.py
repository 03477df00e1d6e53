"""A feature control frame whose compartments are typed into."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen
from PySide6.QtWidgets import QComboBox, QFrame, QGridLayout, QHBoxLayout, QLineEdit, QWidget

from workbench.align.callouts import MOST_DATUMS, DatumReference, parse_frame
from workbench.align.part import MODIFIERS
from workbench.core.errors import InputError
from workbench.drawing.gdt_symbols import SYMBOL_TEXT, frame_size, paint_frame, paint_position_sign
from workbench.drawing.paint import text_font
from workbench.drawing.shapes import ControlFrame, Ink
from workbench.gui.theme import screen_palette
from workbench.gui.widgets.controls import label, tipped
from workbench.gui.widgets.typing_in import text_of, value_of

_ORDINALS = ("First", "Second", "Third")
_BOUNDARIES = ("RMB", "MMB", "LMB")
_PREVIEW_SCALE = 1.5


class FramePreview(QWidget):
    """The frame as the drawing has it, to be compared with that."""

    def __init__(self) -> None:
        super().__init__()
        self.frame: ControlFrame | None = None
        self.setFixedHeight(76)

    def show_frame(self, frame: ControlFrame | None) -> None:
        self.frame = frame
        self.setFixedHeight(max(76, 16 + round(_PREVIEW_SCALE * self._size()[1])))
        self.update()

    def _size(self) -> tuple[float, float]:
        return frame_size(self.frame, QFontMetricsF(text_font(SYMBOL_TEXT))) if self.frame else (0.0, 0.0)

    def paintEvent(self, _: Any) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), screen_palette().background)
            if self.frame is not None:
                width, height = self._size()
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setFont(text_font(SYMBOL_TEXT))
                painter.translate(QRectF(self.rect()).center())
                painter.scale(*[min(_PREVIEW_SCALE, (self.width() - 10) / width)] * 2)
                paint_frame(painter, self.frame, QRectF(-width / 2, -height / 2, width, height), screen_palette())


class _Compartment(QFrame):
    def __init__(self, *controls: QWidget) -> None:
        super().__init__()
        row = QHBoxLayout(self)
        row.setContentsMargins(4, 4, 4, 4)
        row.setSpacing(2)
        for control in controls:
            row.addWidget(control)

    def paintEvent(self, _: Any) -> None:
        with QPainter(self) as painter:
            painter.setPen(QPen(QColor(screen_palette().inks[Ink.PLAIN]), 1))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


class _SignCompartment(_Compartment):
    def sizeHint(self) -> QSize:
        return QSize(34, 34)

    def paintEvent(self, event: Any) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(screen_palette().inks[Ink.PLAIN]), 1.4))
            paint_position_sign(painter, QPointF(self.width() / 2, self.height() / 2), 22)


class Segment:
    """The controls of one line of the frame. `entry` is the callout that it was filled from."""

    def __init__(self, entry: Mapping[str, Any], letters: Sequence[str], line: str) -> None:
        self.entry = entry
        references: Sequence[DatumReference] = ()
        with suppress(InputError):
            references = parse_frame(str(entry.get("datums", "")))
        self.translates = any(each.translates for each in references)
        self.tolerance = QLineEdit(text_of(entry.get("position")))
        self.tolerance.setAccessibleName(f"{line} tolerance")
        self.tolerance.setFixedWidth(58)
        self.modifier = _choice(MODIFIERS, str(entry.get("modifier", "RFS")).upper(), f"{line} modifier")
        tipped(self.modifier, "MMC and LMC give a bonus by size. RFS gives none.")
        self.letters, self.boundaries = list[QComboBox](), list[QComboBox]()
        for place, ordinal in enumerate(_ORDINALS):
            reference = references[place] if place < len(references) else DatumReference("")
            self.letters.append(_choice(["", *letters], reference.name, f"{line} {ordinal.lower()} datum"))
            self.letters[-1].setEditable(True)
            self.letters[-1].setFixedWidth(54)
            self.boundaries.append(_choice(_BOUNDARIES, reference.boundary, f"{line} {ordinal.lower()} boundary"))
            tipped(self.boundaries[-1], "At MMB or LMB the part may shift on its gauge. At RMB it may not.")
        self.compartments = [_Compartment(self.tolerance, self.modifier)]
        self.compartments += [_Compartment(*pair) for pair in zip(self.letters, self.boundaries, strict=True)]
        self.boundaries[0].setVisible(self.boundaries[0].currentText() != "RMB")  # A face has no size.

    def datums(self) -> str:
        pairs = zip(self.letters, self.boundaries, strict=True)
        named = [(letter.currentText().strip(), boundary.currentText()) for letter, boundary in pairs]
        references = [DatumReference(name, boundary) for name, boundary in named if name]  # type: ignore[arg-type]
        return "|".join(map(str, references)) + (">" if self.translates and len(references) == MOST_DATUMS else "")

    def values(self) -> dict[str, Any]:
        """None stands for a key that is left out."""
        modifier = self.modifier.currentText()
        position = value_of(self.tolerance.text().lstrip("Ø⌀ "), "number")
        return {
            "position": position,
            "modifier": None if modifier == "RFS" else modifier,
            "datums": self.datums() or None,
        }


def _choice(choices: Sequence[str], chosen: str, name: str) -> QComboBox:
    box = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
    box.addItems(list(dict.fromkeys([*choices, chosen])))
    box.setCurrentText(chosen)
    box.setAccessibleName(name)
    return box


class FrameEditor(QWidget):
    changed = Signal()

    def __init__(self, entries: Sequence[Mapping[str, Any]], letters: Sequence[str]) -> None:
        super().__init__()
        self._letters, self._grid, self._sign = letters, QGridLayout(self), _SignCompartment()
        self.segments: list[Segment] = []
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(0)
        for column, heading in enumerate(("Tolerance", *(f"{ordinal} datum" for ordinal in _ORDINALS)), 1):
            self._grid.addWidget(label(heading, "note"), 0, column, Qt.AlignmentFlag.AlignHCenter)
        for entry in entries:
            self.add_segment(entry)

    def add_segment(self, entry: Mapping[str, Any]) -> None:
        segment = Segment(entry, self._letters, "Lower" if self.segments else "Upper")
        self.segments.append(segment)
        for column, compartment in enumerate(segment.compartments, 1):
            self._grid.addWidget(compartment, len(self.segments), column)
            compartment.show()
        segment.tolerance.textChanged.connect(self.changed)
        for box in (segment.modifier, *segment.letters, *segment.boundaries):
            box.currentTextChanged.connect(self.changed)
        self._span_sign()

    def remove_segment(self) -> None:
        for compartment in self.segments.pop().compartments:
            compartment.hide()
            compartment.deleteLater()
        self._span_sign()

    def controls(self) -> list[QWidget]:
        """In the order in which they are read."""
        pairs = [(each, zip(each.letters, each.boundaries, strict=True)) for each in self.segments]
        return [box for each, its in pairs for pair in ((each.tolerance, each.modifier), *its) for box in pair]

    def _span_sign(self) -> None:
        self._grid.removeWidget(self._sign)
        self._grid.addWidget(self._sign, 1, 0, len(self.segments), 1)
        self.changed.emit()
