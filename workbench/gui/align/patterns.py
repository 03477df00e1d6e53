"""Rows for a bolt circle or a grid of holes."""

import cmath
import math

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from workbench.gui.study.table.spec import Row
from workbench.gui.widgets.controls import label

_DECIMALS = 6


def bolt_circle(count: int, diameter: float, center: complex, first_angle: float) -> list[complex]:
    """Counterclockwise from `first_angle` degrees."""
    return [center + cmath.rect(diameter / 2, math.radians(first_angle + 360 * step / count)) for step in range(count)]


def grid(columns: int, rows: int, pitch: complex, first: complex) -> list[complex]:
    return [first + complex(a * pitch.real, b * pitch.imag) for b in range(rows) for a in range(columns)]


class _NumberBox(QDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        text = super().textFromValue(value)
        return text.rstrip("0").rstrip(self.locale().decimalPoint()) if self.decimals() else text


class PatternDialog(QDialog):
    def __init__(self, parent: QWidget, units: str | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Add a hole pattern")
        inches = units == "in"
        self.boxes: dict[str, QDoubleSpinBox] = {}
        self.shapes = QTabWidget(documentMode=True)
        circle = self._form("Bolt circle")
        self._add(circle, "Holes", 6, (1, 10_000), whole=True)
        self._add(circle, "Circle diameter", 4 if inches else 100, (0, 1e6))
        for name in ("Center x", "Center y", "First angle (°)"):
            self._add(circle, name, 0)
        lattice = self._form("Grid")
        for name, count in (("Columns", 4), ("Rows", 3)):
            self._add(lattice, name, count, (1, 316), whole=True)  # 316 by 316 is within the limit of holes.
        for name in ("Pitch in x", "Pitch in y"):
            self._add(lattice, name, 1 if inches else 20)
        for name in ("First x", "First y"):
            self._add(lattice, name, 0)
        common = QFormLayout()
        self.stem = QLineEdit("H")
        common.addRow("Names start with", self.stem)
        self._add(common, "Position tolerance Ø", 0.005 if inches else 0.1, (0, 1e6))
        self.at_nominal = QCheckBox("Fill in the measured x and y with the nominals")
        common.addRow(self.at_nominal)
        common.addRow(label("Leave this off for a real part, so that no hole can pass unmeasured.", "note"))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.add_button = buttons.addButton("Add", QDialogButtonBox.ButtonRole.AcceptRole)
        self.add_button.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.shapes)
        layout.addLayout(common)
        layout.addWidget(buttons)

    def _form(self, title: str) -> QFormLayout:
        page = QWidget()
        self.shapes.addTab(page, title)
        return QFormLayout(page)

    def _add(
        self, form: QFormLayout, name: str, value: float, span: tuple[float, float] = (-1e6, 1e6), whole: bool = False
    ) -> None:
        box = self.boxes[name] = _NumberBox()
        box.setLocale(QLocale.c())  # A decimal point, as in the table.
        box.setDecimals(0 if whole else _DECIMALS)
        box.setRange(*span)
        box.setValue(value)
        form.addRow(name, box)

    def rows(self) -> list[Row]:
        value = {name: box.value() for name, box in self.boxes.items()}
        if self.shapes.currentIndex() == 0:
            center = complex(value["Center x"], value["Center y"])
            places = bolt_circle(int(value["Holes"]), value["Circle diameter"], center, value["First angle (°)"])
        else:
            pitch, first = (
                complex(value["Pitch in x"], value["Pitch in y"]),
                complex(value["First x"], value["First y"]),
            )
            places = grid(int(value["Columns"]), int(value["Rows"]), pitch, first)
        rows: list[Row] = []
        for number, place in enumerate(places, 1):
            x, y = (round(part, _DECIMALS) + 0.0 for part in (place.real, place.imag))
            measured = {"x": x, "y": y} if self.at_nominal.isChecked() else {}
            name = f"{self.stem.text().strip()}{number}"
            rows.append({"point": name, **measured, "x_nom": x, "y_nom": y, "position": value["Position tolerance Ø"]})
        return rows
