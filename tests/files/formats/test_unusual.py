"""Reports with one unusual row or line. Each file lies in the folder of its right verdict."""

from pathlib import Path

import pytest

from workbench.align import align
from workbench.files.align.reading import read_parts
from workbench.files.formats.cells import number
from workbench.files.formats.remarks import states_failure
from workbench.files.studies.align.study import parse

FILES = sorted((Path(__file__).with_name("fixtures") / "unusual").glob("*/*"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_the_verdict(path):
    results = [align(study.part, study.options) for study in (parse(each.draft) for each in read_parts(path))]
    verdicts = ["amber" if each.verdict == "conforms" and each.caveats else each.verdict for each in results]
    if path.parent.name == "second_part_fails":
        assert verdicts in (["conforms", "rework"], ["conforms", "undecided"])
    else:
        assert set(verdicts) == {path.parent.name}


@pytest.mark.parametrize(
    "text", ["Failed: 0", "0 failed", "Pass/Fail", "Go / No-Go", "Fail-safe bracket", "Nokken cover"]
)
def test_words_that_are_no_failure(text):
    assert not states_failure(text)


@pytest.mark.parametrize(
    "text", ["Failed: 10", "Out of tolerance: 0.02", "Pass/Fail: Fail", "Visual\tNG", "0 passed, 1 failed"]
)
def test_words_that_are_a_failure(text):
    assert states_failure(text)


@pytest.mark.parametrize(
    ("cell", "degrees"), [("45°30'", 45.5), ("-0:30:00", -0.5), ("1°00'36\"", 1.01), ("7,5°", 7.5)]
)
def test_an_angle(cell, degrees):
    assert number(cell, 1, "the angle") == degrees
