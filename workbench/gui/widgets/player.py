"""The controls of a player: step back, play or pause, step on, a slider and the speed."""

import time

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QSlider

from workbench.gui.theme import set_icon
from workbench.gui.widgets.controls import Strip, action, tipped

_SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)


class Player(Strip):
    """A subclass keeps the position, and fills in `step`, `_scrub`, `_begin` and `_advance`."""

    moved = Signal()

    def __init__(self, whole: str, frame: str) -> None:
        """`whole` names what is played, such as "search", and `frame` one step of it."""
        super().__init__()
        self._play_text = f"Play the {whole}"
        self._clock = 0.0
        self._timer = QTimer(self, interval=16)
        self._timer.timeout.connect(self._tick)
        self.back = action(self, f"Previous {frame}", lambda: self.step(-1), "step-back", "Alt+Left")
        self.play = action(self, self._play_text, self.toggle, "play", "F7")
        self.forward = action(self, f"Next {frame}", lambda: self.step(1), "step-forward", "Alt+Right")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName(f"Place in the {whole}")
        self.slider.valueChanged.connect(self._scrub)
        self.speed = tipped(QComboBox(), "The speed of play")
        self.speed.addItems([f"{speed:g}×" for speed in _SPEEDS])
        self.speed.setCurrentIndex(_SPEEDS.index(1))
        self.addAction(self.back)
        self.add_worded(self.play).setMinimumWidth(self.fontMetrics().horizontalAdvance(self._play_text) + 42)
        self.addAction(self.forward)
        self.addWidget(self.slider)
        self.add_labeled("Speed", self.speed)

    def step(self, by: int) -> None:
        raise NotImplementedError

    def _scrub(self, value: int) -> None:
        """The user has put the slider at `value`."""
        raise NotImplementedError

    def _begin(self) -> None:
        """Play has started."""
        raise NotImplementedError

    def _advance(self, seconds: float) -> None:
        """Play on by `seconds`, which allow for the speed."""
        raise NotImplementedError

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def toggle(self) -> None:
        if self.playing:
            self.pause()
            return
        self._clock = time.monotonic()
        self._timer.start()
        self._label_play("Pause", "pause")
        self._begin()

    def pause(self) -> None:
        if self.playing:
            self._timer.stop()
            self._label_play(self._play_text, "play")

    def _label_play(self, text: str, icon: str) -> None:
        self.play.setText(text)
        set_icon(self.play, icon)

    def _tick(self) -> None:
        before, self._clock = self._clock, time.monotonic()
        self._advance((self._clock - before) * _SPEEDS[self.speed.currentIndex()])
