"""A small pool of processes that maps a function over items, and can be cancelled in the middle of one.

It has no thread: the caller waits on the workers' pipes, so it works the same from a command, a QThread and a frozen
build. docs/architecture.md compares it with the libraries.
"""

import multiprocessing
import os
import signal
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice, takewhile
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Generic, Self, TypeVar

from workbench.core.errors import WorkbenchError
from workbench.core.progress import SILENT, Progress
from workbench.core.records import pickled

Item = TypeVar("Item")
Result = TypeVar("Result")

_POLL_SECONDS = 0.05
_MOST_WORKERS = 60  # Windows waits on at most 63 handles.
_THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_ENVIRONMENT = threading.Lock()  # The environment belongs to the whole process.


def every_core() -> int:
    """The cores that this process may use."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(count, _MOST_WORKERS)


class Pool:
    """Use it in a `with` block, from one thread. Workers start when first needed, and stay for the next `map`.

    With one worker, everything runs in the calling thread, and a cancel takes effect between items.
    """

    def __init__(self, workers: int = 1) -> None:
        self.workers = min(max(workers, 1), _MOST_WORKERS)
        self._processes: dict[Connection, BaseProcess] = {}
        self._unheard: set[Connection] = set()  # Started ahead of any work, and perhaps still importing.

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._end(list(self._processes))

    def start(self, function: Callable[..., object]) -> None:
        """Let the workers start and import `function` now, while the caller still prepares their items."""
        while 1 < self.workers > len(self._processes):
            self._unheard.add(self._start(function))

    def map(
        self,
        function: Callable[[Item], Result],
        items: Iterable[Item],
        progress: Progress[Any] = SILENT,
        chunk: int = 1,
        *,
        ahead: int = 0,
    ) -> Iterator[Result]:
        """Each item's result, in order. After a cancel it ends early. An exception in a worker is raised here.

        `function` is a module's function or a `partial` of one. It is sent once to each worker in each call, so bind
        what is large to it. Items travel `chunk` at a time. If they are slow to make, ask for some chunks `ahead`:
        those are made while the workers are busy.
        """
        if self.workers == 1:
            yield from map(function, takewhile(lambda _: not progress.cancelled, items))
            return
        source = iter(items)
        chunks, work = enumerate(iter(lambda: list(islice(source, chunk)), [])), _Work(function)
        ready: deque[tuple[int, list[Item]]] = deque()
        try:
            while not progress.cancelled:
                while len(work.pipes) < self.workers and (task := ready.popleft() if ready else next(chunks, None)):
                    self._assign(work, task)
                yield from work.results_in_turn()
                if not work.pipes:
                    return
                task = next(chunks, None) if len(ready) < ahead else None
                ready.extend([task] if task else [])
                work.receive(0 if task else _POLL_SECONDS)
        finally:
            self._end(work.pipes)

    def _assign(self, work: "_Work[Item, Result]", task: tuple[int, list[Item]]) -> None:
        if self._unheard:  # Sending to a worker that still imports would block, and a cancel with it.
            work.starting[self._unheard.pop()] = task
        elif idle := [pipe for pipe in self._processes if pipe not in work.pipes]:
            work.send(idle[0], task)
        else:
            work.starting[self._start()] = task

    def _start(self, to_import: object = None) -> Connection:
        context = multiprocessing.get_context("spawn")  # A fork would copy Qt's threads in mid-step.
        ours: Any
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, to_import), daemon=True)
        with _worker_environment():
            process.start()
            self._processes[ours] = process
        theirs.close()
        pipe: Connection = ours
        return pipe

    def _end(self, pipes: list[Connection]) -> None:
        ending = [(pipe, self._processes.pop(pipe)) for pipe in pipes if pipe in self._processes]
        self._unheard.difference_update(pipes)
        for _, process in ending:
            process.kill()  # A worker holds nothing that needs saving.
        for pipe, process in ending:
            process.join()
            process.close()
            pipe.close()


class _Work(Generic[Item, Result]):
    """The tasks of one `map`. A task is a number and a chunk of items."""

    def __init__(self, function: Callable[[Item], Result]) -> None:
        self._function = function
        self._has_function: set[Connection] = set()
        self.starting: dict[Connection, tuple[int, list[Item]]] = {}
        self._busy: dict[Connection, int] = {}
        self._finished: dict[int, tuple[list[Result], BaseException | None]] = {}
        self._turn = 0

    @property
    def pipes(self) -> list[Connection]:
        """Those of the workers that have a task."""
        return [*self._busy, *self.starting]

    def send(self, pipe: Connection, task: tuple[int, list[Item]]) -> None:
        self._busy[pipe], batch = task
        with _losses_named():
            pipe.send_bytes(pickled((None if pipe in self._has_function else self._function, batch)))
        self._has_function.add(pipe)

    def receive(self, seconds: float) -> None:
        """Wait up to `seconds` for answers. A worker's first one says that it has started."""
        for pipe in wait(self.pipes, seconds):
            ready: Any = pipe
            with _losses_named():
                answer = ready.recv()
            if ready in self.starting:
                self.send(ready, self.starting.pop(ready))
            else:
                self._finished[self._busy.pop(ready)] = answer

    def results_in_turn(self) -> Iterator[Result]:
        while self._turn in self._finished:
            results, error = self._finished.pop(self._turn)
            self._turn += 1
            yield from results
            if error is not None:
                raise error


@contextmanager
def _losses_named() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        raise WorkbenchError("a worker process ended unexpectedly, perhaps for lack of memory.") from None


@contextmanager
def _worker_environment() -> Iterator[None]:
    """What a worker must inherit, since it imports numpy before any code of ours runs: one thread, and no Ctrl+C."""
    with _ENVIRONMENT:
        before = {name: os.environ.get(name) for name in _THREAD_COUNTS}
        os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
        mask = None
        if hasattr(signal, "pthread_sigmask"):
            from multiprocessing import resource_tracker

            resource_tracker.ensure_running()  # Its first start would unblock the signal again.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            yield
        finally:
            for name, value in before.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value
            if mask is not None:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _serve(pipe: Connection, _imported: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl+C means.
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    function: Any = None
    with suppress(EOFError, OSError):  # The parent has gone. Each system has its own error for a closed pipe.
        pipe.send(None)
        while True:
            sent, batch = pipe.recv()
            function = function if sent is None else sent
            results, failure = [], None
            try:
                for item in batch:
                    results.append(function(item))
            except Exception as error:
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
                failure = error
            pipe.send_bytes(pickled((results, failure)))
