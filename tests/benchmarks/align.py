"""Align beside its baselines, in one run on one core.

Each time is the median of several runs of the whole of `align`: the best fit, the proof, the alternatives, the
conflicts and every point's result. "One fit" is the minimax fit alone, from the pose as measured, with the set-up of
its arrays left out on both sides, and is the mean over ten seeded panels.

The baselines are SciPy's SLSQP with analytic derivatives; the tree of Bandler and others over that SLSQP, which
branches on the active points and their origins, trusts each local fit and gives only the count; and a big-M model in
`scipy.optimize.milp`, with one binary a hole, the turn taken as small and each circle as a 16-gon. The baselines run
once where they take seconds, and are stopped after 20 s. Memory is the peak of a fresh process, with Python, NumPy
and the part itself.
"""

import math
import os
import sys
import tempfile
import time
from contextlib import contextmanager

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.align.cases import sample
from tests.align.oracle import PASSES, Slsqp
from tests.align.parts import mixed_panel, panel
from tests.benchmarks.measure import duration, peak_megabytes, print_table, timed
from workbench.align import Options, align
from workbench.align.fit.budget import Budget
from workbench.align.fit.problem import Problem
from workbench.align.proof.certify import fit
from workbench.core.progress import SILENT

PATIENCE = 20.0


def paper_tree(part, seconds=PATIENCE):
    """The fewest points to rework, or None if time runs out."""
    origin_of = {point.name: point.origin for point in part.points}
    level, deadline = {frozenset()}, time.perf_counter() + seconds
    while True:
        below, saved = set(), None
        for removed in level:
            if time.perf_counter() > deadline:
                return None
            model = Slsqp(part, removed)
            error, x = model.solve()
            if error <= PASSES:
                saved = len(removed)
                continue
            active = {name for name, own in zip(model.names, model.errors(x), strict=True) if own > error - 1e-8}
            below |= {removed | {name} for name in (active | set(map(origin_of.get, active))) - removed - {None}}
        if saved is not None:
            return saved
        level = below


@contextmanager
def quiet():
    """HiGHS writes notes of its own to standard output, which would land in the table."""
    sys.stdout.flush()
    terminal = os.dup(1)
    with tempfile.TemporaryFile() as aside:
        os.dup2(aside.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(terminal, 1)
            os.close(terminal)


def big_m(part, sides=16):
    """The least cost of the circles to rework, or None if time runs out."""
    at = np.array([complex(point.x, point.y) for point in part.points])
    miss = at - np.array([complex(point.region.x, point.region.y) for point in part.points])
    radius, count = np.array([point.region.radius for point in part.points]), len(at)
    arm = (at - at.mean()) / np.abs(at - at.mean()).max()
    facing = np.exp(-1j * math.tau * np.arange(sides) / sides)
    motion = np.stack([np.outer(rate, facing).real.ravel() for rate in (0 * at + 1, 0 * at + 1j, 1j * arm)], axis=1)
    room = (radius[:, None] - np.outer(miss, facing).real).ravel()
    reach = 3 * radius.max()  # For each unknown of the pose. A tight M is what makes this model usable.
    big = np.maximum(reach * np.abs(motion).sum(axis=1) - room, 0)
    dropped = sparse.csr_array((-big, (np.arange(count * sides), np.repeat(np.arange(count), sides))))
    binary = np.r_[0, 0, 0, np.ones(count)]
    with quiet():
        result = milp(
            np.r_[0, 0, 0, [point.cost for point in part.points]],
            constraints=LinearConstraint(sparse.hstack((sparse.csr_array(motion), dropped)), ub=room),
            integrality=binary,
            bounds=Bounds(np.where(binary, 0, -reach), np.where(binary, 1, reach)),
            options={"time_limit": PATIENCE},
        )
    return round(result.fun, 6) if result.status == 0 else None


def one_fit(count):
    ours, theirs = [], []
    for seed in range(10):
        part = panel(count, 0, seed)
        problem, model = Problem(part, Options()), Slsqp(part)
        case, start = problem.case(frozenset()), problem.as_measured()
        seconds, solution = timed(lambda: fit(problem, case, start, Budget(SILENT)), 15)  # noqa: B023
        baseline, (error, _) = timed(model.solve, 15 if count < 1000 else 3)
        assert abs(solution.value - error) < 1e-8
        ours.append(seconds)
        theirs.append(baseline)
    ours, theirs = np.mean(ours), np.mean(theirs)
    return f"one fit of {count:,} holes", duration(ours), "", f"SLSQP: {duration(theirs)}", f"{theirs / ours:.1f}"


def proven(part, repeats=5):
    seconds, result = timed(lambda: align(part), repeats)
    assert result.proven_minimal
    return seconds, f"{len(result.rework)} to rework, proven" + ("" if result.margin_proven else " but for the margin")


def against(title, part, name, baseline, repeats=1):
    seconds, found = proven(part)
    theirs, count = timed(lambda: baseline(part), repeats)
    if count is None:
        return title, duration(seconds), found, f"{name}: stopped at {duration(theirs)}", f"over {theirs / seconds:.0f}"
    return title, duration(seconds), found, f"{name}: {duration(theirs)}, {count} to rework", f"{theirs / seconds:.1f}"


def align_large_panel():
    return len(align(panel(10_000, 100)).rework)


def rows():
    for count in (10, 100, 1000):
        yield one_fit(count)
    yield against("Woodward sample 6", sample("woodward_6"), "tree", paper_tree, 5)
    yield against("100 holes, 6 bad", panel(100, 6), "tree", paper_tree)
    yield against("panel_200_noisy", sample("panel_200_noisy"), "big-M", big_m)
    yield against("panel_1000", sample("panel_1000"), "big-M", big_m)
    yield against("panel_1000_noisy", sample("panel_1000_noisy"), "big-M", big_m)
    title = "300 holes of mixed regions, 100 of them on 10 origins, 15 bad with 3 origins among them"
    yield against(title, mixed_panel(), "tree", paper_tree)
    yield (
        "the same, the slowest of 10 such parts",
        *shown(max(proven(mixed_panel(seed), 1) for seed in range(10))),
        "",
        "",
    )
    small, large = proven(panel(1000, 10)), proven(panel(10_000, 100), 3)
    yield "1,000 holes, 10 bad", *shown(small), "", ""
    megabytes, _ = peak_megabytes(align_large_panel)
    growth = f"{large[0] / small[0]:.1f} times the time for 1,000; {megabytes:.0f} MB"
    huge = proven(panel(100_000, 1000), 3)
    yield "10,000 holes, 100 bad", duration(large[0]), f"{large[1]}; {growth}", "", ""
    yield "100,000 holes, 1,000 bad", *shown(huge), "", ""


def shown(measured):
    return duration(measured[0]), measured[1]


if __name__ == "__main__":
    print_table(["Work", "Time", "Result", "Baseline", "Times faster"], rows())
