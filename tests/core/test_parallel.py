import copy
import multiprocessing
import os
import signal
import sys
import time

import pytest

from workbench.align import Circle, Point, Size
from workbench.core.errors import WorkbenchError
from workbench.core.parallel import Pool, every_core
from workbench.core.progress import Progress


@pytest.fixture(autouse=True)
def _no_process_is_left():
    yield
    assert not multiprocessing.active_children()


def test_one_worker_runs_here_and_stops_between_items():
    progress = Progress()
    results = Pool().map(lambda item: (item, os.getpid()), range(9), progress)
    assert next(results) == (0, os.getpid())
    progress.cancel()
    assert list(results) == []
    assert every_core() >= 1


def test_workers_keep_order_stay_open_and_have_one_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "7")
    with Pool(2) as pool:
        assert list(pool.map(abs, range(0, -50, -1), chunk=3)) == list(range(50))
        first = {child.pid for child in multiprocessing.active_children()}
        if sys.platform != "win32":
            for pid in first:
                os.kill(pid, signal.SIGINT)
        assert list(pool.map(os.getenv, ["OPENBLAS_NUM_THREADS"] * 2)) == ["1", "1"]
        assert {child.pid for child in multiprocessing.active_children()} == first
        assert list(pool.map(abs, [])) == []
    assert os.environ["OPENBLAS_NUM_THREADS"] == "7"


def test_a_cancel_ends_running_items_and_the_pool_goes_on():
    progress = Progress()
    with Pool(2) as pool:
        results = pool.map(time.sleep, [0, 3600, 3600], progress)
        assert next(results) is None
        progress.cancel()
        assert list(results) == []
        assert list(pool.map(abs, [-1, -2])) == [1, 2]


def test_a_workers_exception_comes_after_the_results_before_it():
    with Pool(2) as pool:
        results = pool.map(int, ["1", "x", "3"], chunk=2)
        assert next(results) == 1
        with pytest.raises(ValueError, match="invalid literal"):
            next(results)


def test_a_worker_that_dies_is_a_message_and_no_hang():
    with Pool(2) as pool, pytest.raises(WorkbenchError, match="ended unexpectedly"):
        list(pool.map(os._exit, [1]))


def test_workers_that_were_started_ahead_do_the_work_and_records_come_back_whole():
    points = [Point(f"H{number}", number, 0.5, Circle(number, 0, 0.1), size=Size(6, 5.9, 6.1)) for number in range(9)]
    with Pool(2) as pool:
        pool.start(copy.copy)
        started = {child.pid for child in multiprocessing.active_children()}
        assert list(pool.map(copy.copy, points, chunk=2)) == points
        assert {child.pid for child in multiprocessing.active_children()} == started
        assert len(started) == 2


def test_items_can_be_made_while_the_workers_are_busy():
    with Pool(2) as pool:
        assert list(pool.map(abs, range(-20, 0), ahead=3)) == list(range(20, 0, -1))
        pauses = iter([0.3] * 20)
        next(pool.map(time.sleep, pauses, ahead=3))
        assert 12 <= len(list(pauses)) <= 15
