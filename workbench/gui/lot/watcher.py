"""Tells when a lot's files change, and when they have come to rest."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.files.align.watching import Snapshot, snapshot
from workbench.gui.jobs import Job, JobRunner

_LOOK_MILLISECONDS = 500
_QUIET_LOOKS = 4  # A machine writes a report in bursts, so two seconds must pass without one.


class FolderWatcher(QObject):
    """It looks again and again, off the GUI thread: a network folder may send no notices, and may be slow."""

    changed = Signal()
    rested = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._paths: Sequence[Path] = ()
        self._seen: Snapshot | None = None
        self._looks_to_go = 0
        self._runner = JobRunner(self)
        self._timer = QTimer(self, interval=_LOOK_MILLISECONDS)
        self._timer.timeout.connect(self._look)

    def start(self, paths: Sequence[Path]) -> None:
        """`rested` follows, even if nothing changes."""
        self._runner.abandon()
        self._paths, self._seen, self._looks_to_go = paths, None, _QUIET_LOOKS
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()
        self._runner.shut_down()
        self._paths, self._looks_to_go = (), 0

    @property
    def is_waiting(self) -> bool:
        return self._looks_to_go > 0

    def is_unchanged(self) -> bool:
        """Looks now, before a result is shown or printed. A change is signaled too."""
        if self._paths and (now := snapshot(self._paths)) != self._seen:
            self._runner.abandon()  # Its look is older.
            self._take(now)
        return not self.is_waiting

    def _look(self) -> None:
        if not self._runner.busy:
            paths = self._paths
            self._runner.submit(Job(lambda _: snapshot(paths), self._take, lambda _: None))

    def _take(self, now: Snapshot) -> None:
        if now != self._seen:
            self._seen, self._looks_to_go = now, _QUIET_LOOKS
            self.changed.emit()
        elif self._looks_to_go:
            self._looks_to_go -= 1
            if not self._looks_to_go:
                self.rested.emit()
