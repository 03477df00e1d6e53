"""Align under datums, beside SciPy's SLSQP over the same frames, in one run on one core.

Each time is the median CPU time of the whole of `align`: the frames, the fits, the proof, the alternatives, the
conflicts and every callout's result. The parts are grids of holes under a composite callout to two datum holes.

The baseline is the tree of Bandler and others over SLSQP with analytic derivatives, with the datums as its equations
and inequalities. It branches on the active holes, trusts each local fit, gives only the count, and is stopped after
20 s. With `--brute-force N`, N seeded parts of every kind of frame are then compared with SLSQP over every rework set.
"""

import argparse
import time

from tests.align.cases import sample
from tests.align.datums.oracle import PASSES, Slsqp, Study
from tests.align.datums.parts import FRAMES, composite_panel, solved
from tests.align.datums.test_against_brute_force import check_seed
from tests.benchmarks.measure import cpu_timed, duration, print_table
from workbench.align import align

PATIENCE = 20.0
PARTS = (
    (12, 1, "A|B(M)|C", ""),
    (48, 3, "A|B|C", "100 ms"),
    (48, 3, "A|B(M)|C(M)", "100 ms"),
    (1000, 25, "A|B(M)|C", "1 s"),
    (1000, 25, "A|B(M)|C(M)", "1 s"),
)


def slsqp_tree(draft):
    """The fewest holes to rework, or None if time runs out."""
    study, level, deadline = Study(draft), {frozenset()}, time.process_time() + PATIENCE
    while True:
        below = set()
        for removed in level:
            if time.process_time() > deadline:
                return None
            for frame in study.frames:
                model = Slsqp(study, [frame], removed)
                error, x = model.solve()
                if error > PASSES:
                    pairs = zip(model.limits, model.look(x)[0], strict=True)
                    below |= {removed | {limit.hole} for limit, value in pairs if limit.hole and value > -1e-7}
                    break
            else:
                return len(removed)
        level = below


def rows():
    woodward = sample("woodward_6")
    yield (
        "for scale: Woodward sample 6, with no datums",
        "",
        duration(cpu_timed(lambda: align(woodward), 15)[0]),
        "",
        "",
    )
    for count, bad, datums, aim in PARTS:
        draft = composite_panel(count, bad, datums=datums)
        part, options = solved(draft)
        ours, result = cpu_timed(lambda: align(part, options), 7)  # noqa: B023
        assert result.proven_minimal
        theirs, found = cpu_timed(lambda: slsqp_tree(draft), 1)  # noqa: B023
        assert found in (None, len(result.rework))
        baseline = f"stopped at {duration(theirs)}" if found is None else f"{duration(theirs)}, {found} to rework"
        frame = datums.replace("|", " ")
        proven = f"{len(result.rework)} to rework, proven" + ("" if result.margin_proven else " but for the margin")
        yield f"{count:,} holes, {bad} bad, to {frame}", aim, duration(ours), proven, baseline


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--brute-force", type=int, default=0, metavar="N")
    print_table(["Part", "Aim", "Time", "Result", "Baseline: tree over SLSQP"], rows())
    for seed in range(seeds := parser.parse_args().brute_force):
        check_seed(seed, 5)
    if seeds:
        print(f"\n{seeds} parts with {min(seeds, len(FRAMES))} kinds of frame equal the brute force.")
