"""Autosave. Unsaved studies are copied to the user's folder, and come back if the program did not end in good order."""

import json
import logging
import shutil
import uuid
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLockFile, QObject, QTimer

from workbench.core.errors import WorkbenchError
from workbench.files.disk import Source, write_bytes
from workbench.files.draft import KINDS, Draft, Opened
from workbench.files.home import home
from workbench.files.studies.migration import migrated
from workbench.gui.jobs import Job, JobRunner
from workbench.gui.study.document import Document

_DELAY_MILLISECONDS = 400
_VERSION = 1
_log = logging.getLogger(__name__)


def _lock(folder: Path) -> QLockFile | None:
    """Each running window holds the lock of its own folder, so a free lock means that its owner is gone."""
    lock = QLockFile(str(folder / "lock"))
    lock.setStaleLockTime(0)  # Never stale by age: a window may stay open for days.
    return lock if lock.tryLock(0) else None


def _record(document: Document[Any, Any]) -> dict[str, Any]:
    opened, typing = document.opened, document.typing
    return {
        "version": _VERSION,
        "draft": typing.draft() if typing else opened.draft,
        "typing": typing and f"{typing.where}, in {document.name}",
        "typed": opened.typed,
        "warnings": opened.notes("window"),
        "source": opened.source and (opened.source.path.resolve(), opened.source.sha256),
        "path": document.path and document.path.resolve(),
    }


def _restored(record: dict[str, Any]) -> tuple[Opened, Path | None]:
    if record["version"] > _VERSION or record["draft"]["kind"] not in KINDS:
        raise ValueError("it was left by a newer release")
    source = record["source"] and Source(Path(record["source"][0]), record["source"][1])
    draft, diagnostics = migrated(record["draft"], record["warnings"])
    return Opened(draft, source, record["typed"], diagnostics), record["path"] and Path(record["path"])


class Autosaver(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._folder = home() / "recovery" / uuid.uuid4().hex
        self._lock: QLockFile | None = None
        self._files: dict[Document[Any, Any], Path] = {}
        self._written: dict[Path, Draft] = {}
        self._adopted: list[tuple[Path, QLockFile, list[Path]]] = []
        self.half_typed: list[str] = []
        """Where the orphans hold text that was not yet entered."""
        self._runner = JobRunner(self)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self._write_in_background)

    def watch(self, document: Document[Any, Any]) -> None:
        self._files[document] = self._folder / f"{uuid.uuid4().hex}.json"
        document.state_changed.connect(self._schedule)
        document.typed.connect(self._schedule)
        self._schedule()

    def forget(self, document: Document[Any, Any]) -> None:
        del self._files[document]
        self.flush()

    def _schedule(self) -> None:
        if not self._timer.isActive():  # Not restarted: a long drag is saved as it goes.
            self._timer.start()

    def _write_in_background(self) -> None:
        if self._runner.busy:
            self._schedule()
        elif changes := self._changes():
            self._runner.submit(Job(lambda _: self._write(changes), lambda _: None, lambda _: None))

    def flush(self) -> bool:
        """Bring the copies up to date now. False if one could not be written."""
        self._runner.shut_down()
        return self._write(self._changes())

    def _changes(self) -> dict[Path, dict[str, Any] | None]:
        """The copies to write, and with None those to remove."""
        unsaved = {path: document for document, path in self._files.items() if document.modified or document.typing}
        changes: dict[Path, dict[str, Any] | None] = dict.fromkeys(self._written.keys() - unsaved.keys())
        behind = {path: d for path, d in unsaved.items() if d.typing or self._written.get(path) is not d.draft}
        return changes | {path: _record(document) for path, document in behind.items()}

    def _write(self, changes: dict[Path, dict[str, Any] | None]) -> bool:
        try:
            if changes and self._lock is None:
                self._folder.mkdir(parents=True, exist_ok=True)
                self._lock = _lock(self._folder)
            for path, record in changes.items():
                if record is None:
                    path.unlink(missing_ok=True)
                    del self._written[path]
                else:
                    # Piece by piece: `dumps` would hold the interpreter, and freeze the window, until it was done.
                    write_bytes(path, "".join(json.JSONEncoder(default=str).iterencode(record)).encode())
                    self._written[path] = record["draft"]
        except (OSError, WorkbenchError) as error:
            _log.warning("Autosave failed: %s", error)
            return False
        return True

    def orphans(self) -> list[tuple[Opened, Path | None]]:
        """The studies that ended windows left unsaved, each with its own file if it had one."""
        found = []
        for folder in sorted(self._folder.parent.glob("*/")):
            if folder != self._folder and (lock := _lock(folder)) is not None:
                taken: list[Path] = []
                self._adopted.append((folder, lock, taken))
                for path in sorted(folder.glob("*.json")):
                    try:
                        record = json.loads(path.read_bytes())
                        found.append(_restored(record))
                        self.half_typed += filter(None, [record.get("typing")])
                        taken.append(path)
                    except (OSError, ValueError, KeyError, TypeError) as error:
                        _log.warning("%s was not recovered, and is left in place: %s", path, error)
        return found

    def release_orphans(self) -> None:
        """Call when the orphans are open and watched. Their old copies go only once new ones are on the disk."""
        safe = self.flush()
        for folder, lock, taken in self._adopted:
            for path in taken if safe else ():
                path.unlink(missing_ok=True)
            lock.unlock()
            if not any(folder.glob("*.json")):
                shutil.rmtree(folder, ignore_errors=True)
        self._adopted = []

    def shut_down(self) -> None:
        """The window is closing in good order: the user has saved or given up each study."""
        self._timer.stop()
        self._runner.shut_down()
        if self._lock is not None:
            self._lock.unlock()
        shutil.rmtree(self._folder, ignore_errors=True)
