"""The search as a film: its real trials, thinned if they are many, with the controls of a player."""

import time
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QSlider

from workbench.align import Step, Trial
from workbench.gui.controls import Strip, action, tipped
from workbench.gui.theme import set_icon

MOST_TRIALS = 120
_SECONDS_A_TRIAL = 1.0
_GLIDE = 0.55  # The share of a trial's time in which the points move. For the rest they stand, to be looked at.
_TICKS = 100  # Of the slider, for one trial.
_SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)


def thinned(trials: Sequence[Trial], most: int = MOST_TRIALS) -> list[Trial]:
    """At most `most` trials, in order: the first ones, the last that fit, and an even sample of the rest."""
    if len(trials) <= most:
        return list(trials)
    fitting = [index for index, trial in enumerate(trials) if trial.max_error <= 0]
    kept = {*range(most // 4), *fitting[-(most // 4) :], len(trials) - 1}
    room = most - len(kept)
    # By the trials' own numbers, so that thinning again and again does not crowd the sample toward the end.
    step, last = trials[-1].number / room, 0.0
    for index, trial in enumerate(trials):
        if trial.number >= last + step and len(kept) < most:
            kept.add(index)
            last = trial.number
    return [trials[index] for index in sorted(kept)]


class Film(Strip):
    """`position` counts trials: 2 is the third, and 1.5 is halfway there. None shows the answer."""

    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.trials: list[Trial] = []
        self.count = 0
        """How many trials there were before thinning."""
        self.position: float | None = None
        self._clock = 0.0
        self._timer = QTimer(self, interval=16)
        self._timer.timeout.connect(self._advance)
        self.back = action(self, "Previous trial", lambda: self.step(-1), "step-back", "Alt+Left")
        self.play = action(self, "Play the search", self.toggle, "play", "F7")
        self.forward = action(self, "Next trial", lambda: self.step(1), "step-forward", "Alt+Right")
        self.answer = action(self, "Answer", lambda: self.go_to(None), tip="Leave the search, and show the answer")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setSingleStep(_TICKS)
        self.slider.setPageStep(_TICKS)
        self.slider.setAccessibleName("Place in the search")
        self.slider.valueChanged.connect(lambda ticks: self.go_to(ticks / _TICKS))
        self.speed = tipped(QComboBox(), "The speed of play")
        self.speed.addItems([f"{speed:g}×" for speed in _SPEEDS])
        self.speed.setCurrentIndex(_SPEEDS.index(1))
        self.addAction(self.back)
        self.add_worded(self.play).setMinimumWidth(self.fontMetrics().horizontalAdvance(self.play.text()) + 42)
        self.addAction(self.forward)
        self.addWidget(self.slider)
        self.add_labeled("Speed", self.speed)
        self.addAction(self.answer)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def reset(self) -> None:
        self.trials, self.count = [], 0
        self.pause()
        self.position = None

    def add(self, steps: Iterable[Step]) -> None:
        new = [step for step in steps if isinstance(step, Trial)]
        self.count += len(new)
        self.trials = thinned([*self.trials, *new])
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(self._last * _TICKS)
        self._show_position()

    @property
    def _last(self) -> int:
        return max(len(self.trials) - 1, 0)

    def frame(self) -> tuple[int, float]:
        """The trial in view, and how far the points have glided to it from the one before."""
        position = min(self.position or 0.0, self._last)
        index = -int(-position // 1)
        share = min((position - index + 1) / _GLIDE, 1.0)
        return index, share * share * (3 - 2 * share)

    def go_to(self, position: float | None) -> None:
        self.pause()
        self._move(position)

    def step(self, by: int) -> None:
        index = (len(self.trials) if self.position is None else self.frame()[0]) + by
        self.go_to(None if index > self._last else max(index, 0))

    def toggle(self) -> None:
        if self.playing:
            self.pause()
            return
        self._clock = time.monotonic()
        self._timer.start()
        self._label_play("Pause", "pause")
        self._move(_GLIDE - 1 if self.position is None or self.position >= self._last else self.position)

    def pause(self) -> None:
        if self.playing:
            self._timer.stop()
            self._label_play("Play the search", "play")

    def _label_play(self, text: str, icon: str) -> None:
        self.play.setText(text)
        set_icon(self.play, icon)

    def _advance(self) -> None:
        before, self._clock = self._clock, time.monotonic()
        gone = (self._clock - before) / _SECONDS_A_TRIAL * _SPEEDS[self.speed.currentIndex()]
        position = (self.position or 0.0) + gone
        if position > self._last + 0.3:
            self.go_to(None)
        else:
            self._move(position)

    def _move(self, position: float | None) -> None:
        self.position = position
        self._show_position()
        self.moved.emit()

    def _show_position(self) -> None:
        with QSignalBlocker(self.slider):
            self.slider.setValue(self.slider.maximum() if self.position is None else round(self.position * _TICKS))
        self.answer.setEnabled(self.position is not None)
