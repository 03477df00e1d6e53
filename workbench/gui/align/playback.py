"""The search played back: its real trials, thinned if they are many, with the controls of a player."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QSignalBlocker

from workbench.align import Step, Trial
from workbench.gui.widgets.controls import action
from workbench.gui.widgets.player import Player

MOST_TRIALS = 120
_SECONDS_A_TRIAL = 1.0
_GLIDE = 0.55  # The share of a trial's time in which the points move. For the rest they stand, to be looked at.
_TICKS = 100  # Of the slider, for one trial.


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


class Playback(Player):
    """`position` counts trials: 2 is the third, and 1.5 is halfway there. None shows the answer."""

    def __init__(self) -> None:
        super().__init__("search", "trial")
        self.trials: list[Trial] = []
        self.count = 0
        """How many trials there were before thinning."""
        self.position: float | None = None
        self.answer = action(self, "Back to the result", lambda: self.go_to(None), tip="Leave the search's trials")
        self.slider.setSingleStep(_TICKS)
        self.slider.setPageStep(_TICKS)
        self.addAction(self.answer)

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

    def _scrub(self, value: int) -> None:
        self.go_to(value / _TICKS)

    def _begin(self) -> None:
        self._move(_GLIDE - 1 if self.position is None or self.position >= self._last else self.position)

    def _advance(self, seconds: float) -> None:
        position = (self.position or 0.0) + seconds / _SECONDS_A_TRIAL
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
