"""What a scheme's result says, in the terminal, the window and the report alike."""

from dataclasses import replace

import pytest

from tests.scheme.random_schemes import chain
from workbench.reports.blocks import Paragraph, Table
from workbench.reports.scheme import verdicts, words
from workbench.reports.scheme.report import changes, details, report, summary
from workbench.scheme import Options, Requirement, analyze, optimize

QUICK = Options(samples=0)


def table_with(heading, blocks):
    return next(block for block in blocks if isinstance(block, Table) and heading in block.headings)


def test_every_table_of_requirements_says_what_each_measures():
    result = optimize(replace(chain(5), requirements=(Requirement("R1", "P0", "P4", 0, 1, "dx"),)), QUICK)
    after = result.after
    for blocks in (
        details(after, None),
        summary(after, None, None, 9),
        report(after, None).blocks,
        changes(result, None),
    ):
        assert tuple(table_with("Measures", blocks).rows[0][:2]) == ("R1", "dx from P0 to P4")
    assert verdicts.verdict(after, None).sentence.startswith("R1 (dx from P0 to P4) reads")


@pytest.mark.parametrize(
    ("requirement", "text"),
    [
        (Requirement("R", "base", "base", 0, 1, "length"), "length of base"),
        (Requirement("R", "H", "base", 0, 1, "dy", end="B"), "dy from H to B"),
    ],
)
def test_a_requirement_on_a_segment_is_worded(requirement, text):
    assert words.measure_text(requirement) == text


def test_optimize_lists_the_zones_that_gain_and_lose_though_their_dimensions_stay():
    table = table_with("Change in cost", changes(optimize(chain(5), QUICK), None))
    assert [(row[0], row[-1]) for row in table.rows] == [
        ("P4", "−0.48"),
        ("P3", "−0.32"),
        ("P2", "−0.16"),
        ("P0", "+0.16"),
    ]


def test_many_gains_do_not_crowd_out_the_losses():
    blocks = changes(optimize(chain(21), QUICK), None)
    assert [row[-1][0] for row in table_with("Change in cost", blocks).rows] == [*"−" * 6, *"+" * 5]
    assert blocks[-1] == Paragraph("In all, 15 zones shrink and 5 grow.")


def test_the_verdict_says_what_the_cost_is():
    assert verdicts.verdict(analyze(chain(3), QUICK), "mm").sentence.endswith("The zones' areas add up to 0.2 mm².")
    weighted = analyze(replace(chain(3), weights={"P1": 2}), QUICK)
    assert verdicts.verdict(weighted, "mm").sentence.endswith("The zones' weighted areas add up to 0.24 mm².")
