"""Constructed parts, each of which catches one wrong method. The answers are from SLSQP and from closed forms."""

import json
from pathlib import Path

import pytest

from workbench.align import align
from workbench.files import load_align

CASES = Path(__file__).parents[3] / "samples" / "align" / "datums"
EXPECTED = json.loads(Path(__file__).with_name("expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", EXPECTED)
def test_excess_verdict_and_every_smallest_rework(name):
    expected, result = EXPECTED[name], align(*load_align(CASES / name))
    callouts = {callout.name: callout for callout in result.callouts}
    for group in expected["groups"]:
        assert max(callouts[each].excess for each in group["callouts"]) == pytest.approx(group["excess"], abs=1e-6)
        assert all(callouts[each].holds for each in group["callouts"]) == (group["excess"] <= 0)
        assert len({callouts[each].requirement for each in group["callouts"]}) == 1
    assert len({callout.requirement for callout in result.callouts}) == len(expected["groups"])
    assert (result.verdict == "conforms") == expected["conforms"]
    assert result.proven_minimal
    if "rework" in expected:
        sets = [result.rework, *(each.rework for each in result.alternatives)]
        assert sorted(map(list, sets)) == expected["rework"]


@pytest.mark.parametrize("name", EXPECTED)
def test_the_command_gives_the_same_as_json(command, name):
    finished = command("align", CASES / name, "--json")
    found = json.loads(finished.out)
    assert finished.status == (0 if EXPECTED[name]["conforms"] else 1)
    for callout in found["callouts"]:
        assert callout["excess"] == pytest.approx(
            max(each["position"] - each["allowed"] for each in callout["features"])
        )
        assert callout.keys() >= {"name", "datums", "holds", "pose", "features", "excess"}
        assert callout["features"][0].keys() >= {
            "point",
            "position",
            "allowed",
            "bonus",
            "dx",
            "dy",
            "position_unshifted",
        }


def test_a_slots_positions_are_listed_beside_its_sizes_of_the_same_names(command):
    listed = command("align", CASES / "twisted_slot.toml", "--json").json["characteristics"]
    expected = [("position", False), ("position", True), ("width", True), ("length", True)]
    assert [(each["kind"], each["holds"]) for each in listed] == expected
