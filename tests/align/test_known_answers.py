"""Parts whose answers are published, or come from an exhaustive search."""

import pytest

from tests.align.cases import EXPECTED, SAMPLES, sample
from tests.align.oracle import errors_at, redrilled
from workbench.align import Bounds, Options, Trial, align
from workbench.align.engine import align_by
from workbench.align.placement import place
from workbench.core.progress import Progress
from workbench.files.studies.align.study import parse
from workbench.files.studies.storage import read_study

SMALL = [name for name in EXPECTED if not name.startswith("panel")]


@pytest.mark.parametrize("method", ["either", "tree", "cells"])
@pytest.mark.parametrize("name", SMALL)
def test_small_cases(name, method):
    result, expected = align_by(method, sample(name)), EXPECTED[name]
    assert result.verdict == expected["verdict"]
    assert list(result.rework) == expected["rework"]
    assert [list(other.rework) for other in result.alternatives] == expected["alternatives"]
    assert result.best_fit_error == pytest.approx(expected["best_fit_error"], abs=1e-9)
    assert result.max_error == pytest.approx(expected["max_error"], abs=1e-9)
    if "out_as_measured" in expected:
        assert list(result.out_as_measured) == expected["out_as_measured"]
    assert (result.proven_minimal, result.margin_proven, result.stopped) == (True, True, None)
    assert result.lower_bound == result.cost == expected["rework_count"]


@pytest.mark.parametrize("name", EXPECTED)
def test_each_case_is_proven_explained_and_conforms_once_redrilled(name):
    part = sample(name)
    result = align(part)
    assert (len(result.rework), result.proven_minimal) == (EXPECTED[name]["rework_count"], True)
    assert set(result.rework) <= {member for conflict in result.conflicts for member in conflict}
    assert all(len(conflict) <= 4 for conflict in result.conflicts)
    after = redrilled(part, result)
    assert [point.error for point in result.points] == pytest.approx(
        list(errors_at(after, result.pose).values()), abs=1e-10
    )
    assert align(after).verdict == "conforms"


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_each_sample_study_is_its_table(path):
    study = parse(read_study(path).draft)
    if path.with_suffix(".csv").exists():
        assert study.part == sample(path.stem)
    assert align(study.part, study.options).proven_minimal


def test_table_7_of_the_paper():
    result = align(sample("woodward_6"), Options(anchor="measured"))
    # In ten-thousandths. The minus sign that the paper prints on point 7 at stage 0 is a misprint.
    start = [11.540659, -4.9009805, -7, -8, -12.887855, -7, -2.1897503, 14, -4.1690481, -2.5929437, -1]
    stage_0 = [7.8766877, 7.8054088, -6.7451522, -5.1145712, -4.1859431, -6.1087476]
    stage_0 += [7.8766877, 7.8766877, -2.2387620, -2.7637365, 6.1249301]
    final = [-6.0836163, -3.1859860, -6.0366698, -6.0460585, -13.816043, *[-1.9911453] * 5, -4.0926333]
    assert result.rework == ("1",)
    assert result.best_fit_error == pytest.approx(7.8766877e-4, abs=1e-11)
    assert result.max_error == pytest.approx(-1.9911453e-4, abs=1e-11)
    assert [point.error_as_measured * 1e4 for point in result.points] == pytest.approx(start, abs=1e-6)
    assert [point.error_best_fit * 1e4 for point in result.points] == pytest.approx(stage_0, abs=1e-4)
    assert [point.error * 1e4 for point in result.points] == pytest.approx(final, abs=1e-6)


def test_woodward_6_is_explained_by_an_origin_and_its_two_dependents():
    assert align(sample("woodward_6")).conflicts == (("1", "7", "8"),)


def test_least_squares_rejects_a_good_part_and_smears_a_bad_hole():
    good = align(sample("least_squares_rejects"))
    assert (good.verdict, good.least_squares.out) == ("conforms", ("4",))
    assert good.least_squares.max_error > 0
    smeared = align(sample("one_bad_hole"))
    assert smeared.least_squares.out == tuple("123456")
    assert smeared.least_squares.pose.x == pytest.approx(-0.4 / 6)


def test_the_events_of_a_small_part_are_the_papers_tree():
    part, events = sample("protected_hole"), []
    result = align(part, progress=Progress(events.append))
    trials = [event for event in events if isinstance(event, Trial)]
    assert events[0] is trials[0]
    assert (trials[0].parent, trials[0].removed) == (None, ())
    assert [trial.number for trial in trials] == list(range(len(trials)))
    for trial in trials[1:]:
        above = trials[trial.parent]
        assert above.max_error > 0
        assert len(trial.removed) == len(above.removed) + 1
        assert set(above.removed) < set(trial.removed)
    for trial in trials:
        errors = dict(zip("12345", place(part, Options(), trial.pose, trial.redrilled).errors, strict=True))
        assert [errors[name] for name in trial.active] == pytest.approx(
            [trial.max_error] * len(trial.active), abs=1e-11
        )
    assert {trial.removed for trial in trials if trial.max_error <= 0} == {result.rework, result.alternatives[0].rework}


def test_the_bounds_of_a_large_part_close_in():
    events = []
    result = align(sample("panel_200_noisy"), progress=Progress(events.append))
    bounds = [event for event in events if isinstance(event, Bounds)]
    lowers, uppers = [each.lower for each in bounds], [each.upper for each in bounds if each.upper is not None]
    assert len(set(lowers)) > 2
    assert lowers == sorted(lowers)
    assert uppers == sorted(uppers, reverse=True)
    assert lowers[-1] == uppers[-1] == result.cost
    trials = [event for event in events if isinstance(event, Trial)]
    assert trials[0].removed == ()
    assert len(trials[-1].removed) == result.cost
