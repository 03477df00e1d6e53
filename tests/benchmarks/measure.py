"""What the benchmarks share. Run one with `python -m tests.benchmarks.NAME`; each prints a Markdown table."""

import multiprocessing
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor


def timed(work, repeats=5, clock=time.perf_counter):
    """The median seconds that `work()` takes, and its last result."""
    seconds = []
    for _ in range(repeats):
        start = clock()
        result = work()
        seconds.append(clock() - start)
    return statistics.median(seconds), result


def cpu_timed(work, repeats):
    """`timed` by the processor's clock, which other work on the machine disturbs less."""
    return timed(work, repeats, time.process_time)


def _run_and_weigh(work, arguments):
    import resource  # Not on Windows, where the benchmarks of memory do not run.
    from pathlib import Path

    result = work(*arguments)
    if sys.platform == "linux":  # ru_maxrss would carry over the parent's peak.
        peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
        return int(peak.split()[1]) * 1024 / 1e6, result
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, result


def peak_megabytes(work, *arguments):
    """The peak memory of a fresh process that runs the module-level function `work`, and its result."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run_and_weigh, work, arguments).result()


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def print_table(headings, rows):
    for cells in (headings, ["---"] * len(headings)):
        print(f"| {' | '.join(cells)} |")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
