"""Both searches against SLSQP over every rework set, for every kind of frame."""

import math

import pytest

from tests.align.datums.oracle import PASSES, Study, brute_force, fit
from tests.align.datums.parts import FRAMES, laid, mixed_study, random_study, redrilled, solved
from workbench.align import align
from workbench.align.engine import align_by

CLOSE = 2e-6  # The oracle fits a pattern of datum holes no more exactly.


def every_set(result):
    sets = {frozenset(each.rework): each.max_error for each in result.alternatives}
    return sets | {frozenset(result.rework): result.max_error}


def check_excess(study, result, guard):
    for frame in study.frames:
        names = {limit.callout for limit in frame.limits} - {None}
        callouts = [callout for callout in result.callouts if callout.name in names]
        if callouts and all(limit.callout for limit in frame.limits if limit.kind == "soft"):
            expected = 2 * (fit(study, [frame]) - guard)
            assert max(callout.excess for callout in callouts) == pytest.approx(expected, abs=CLOSE)


def check_against_brute_force(draft, placed=None):
    """`placed` is the same part as it lay on the machine, if that was not near its drawing."""
    study, (part, options) = Study(draft), solved(placed or draft)
    results = [align_by(method, part, options) for method in ("tree", "cells")]
    if any(fit(study, [frame]) == math.inf for frame in study.frames):
        assert all(result.datum_faults and result.verdict == "scrap" for result in results)
        return
    check_excess(study, results[0], options.guard)
    expected = brute_force(study)
    for result in results:
        assert result.proven_minimal
        assert not result.datum_faults
        assert result.conflicts or result.no_room or result.verdict == "conforms"
        if not expected:
            assert (result.verdict, result.rework, result.lower_bound) == ("scrap", (), None)
            continue
        found = every_set(result)
        assert found.keys() == expected.keys()
        for rework, error in expected.items():
            # A joint fit keeps a little off the gauge's limits.
            assert error - CLOSE <= found[rework] <= 0
            assert error == -math.inf or found[rework] <= 0.9 * error + CLOSE
        if result.margin_proven and min(expected.values()) > -math.inf:
            assert result.max_error == pytest.approx(min(expected.values()), abs=2e-4)
        assert align(*solved(redrilled(placed or draft, result))).verdict == "conforms"
    for conflict in results[0].conflicts:
        others = set(study.rows) - set(conflict)
        assert max(fit(study, [frame], others) for frame in study.frames) > PASSES


def check_seed(seed, count):
    draft = random_study(seed, count=count)
    untied = any("X" in callout["datums"] for callout in draft["callout"])
    check_against_brute_force(draft, None if untied else laid(draft, 47 * seed, complex(30 * (seed % 90), -200)))


# Each second datum and each third one, three times or so. The benchmark runs every pair of them.
@pytest.mark.parametrize("seed", range(2, len(FRAMES), 3))
def test_every_kind_of_frame_wherever_the_part_lay(seed):
    check_seed(seed, 4)


@pytest.mark.parametrize("seed", [2, 4, 5])
def test_regions_of_their_own_and_origins_beside_callouts(seed):
    check_against_brute_force(mixed_study(seed))
