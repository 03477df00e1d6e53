"""Small files in each program's layout, and the ways in which a bad part could pass. All their numbers are invented."""

import json
from pathlib import Path

import pytest

from workbench.files.align.reading import read_parts

REPORTS, FALSE_PASSES = (Path(__file__).with_name("fixtures") / name for name in ("reports", "false_passes"))
EXPECTED = json.loads((REPORTS / "expected.json").read_text(encoding="utf-8"))
OF_HOLES = {name: case for name, case in EXPECTED.items() if case["command"] == "align"}


@pytest.mark.parametrize("name", OF_HOLES)
def test_a_report_opens_with_no_mapping(command, name):
    case, (opened,) = OF_HOLES[name], read_parts(REPORTS / name)
    assert opened.draft.get("units") == case["units"]
    assert [row["point"] for row in opened.draft["row"]] == [hole["name"] for hole in case["holes"]]
    for row, hole in zip(opened.draft["row"], case["holes"], strict=True):
        wanted = {key: value for key, value in hole.items() if key not in ("name", "diameter_nom")}
        assert {key: row.get(key, "RFS") for key in wanted} == pytest.approx(wanted, abs=1e-9)
    finished = command("align", REPORTS / name, "--json")
    for key in case.keys() & {"verdict", "rework", "size_faults", "out_as_measured"}:
        assert finished.json[key] == case[key], key
    assert finished.status == (case["verdict"] != "conforms")
    assert not [each for each in finished.json["caveats"] if each["code"].endswith("-differs")]
    for point in (each for each in finished.json["points"] if each["redrill_at"]):
        assert -point["error"] <= case.get("redrill_within_at_most", 1) + 1e-12


def test_the_three_files_of_calypso_are_one_part(command, tmp_path):
    for role in ("chr", "fet", "hdr"):
        (tmp_path / f"a_{role}.txt").write_bytes((REPORTS / f"calypso_set_{role}.txt").read_bytes())
    assert command("align", tmp_path / "a_hdr.txt", "--json").json["rework"] == ["Circle4"]
    for given in ([tmp_path], sorted(tmp_path.iterdir())):
        assert [part["rework"] for part in command("lot", *given, "--json").json["parts"]] == [["Circle4"]]
    (tmp_path / "a_fet.txt").unlink()
    alone = command("align", tmp_path / "a_chr.txt", "--json").json
    assert (alone["verdict"], alone["points"], len(alone["characteristics"])) == ("rework", [], 10)


@pytest.mark.parametrize(
    ("name", "verdict", "key", "wanted"),
    [
        ("two_callouts.csv", "rework", "out_as_measured", ["H1", "H2"]),
        ("two_tiers.csv", "undecided", "rework", []),
        ("datums_in_the_label.csv", "rework", "rework", ["H1", "H2", "H3"]),
        ("microns_by_cell_format.xlsx", "rework", "units", "mm"),
        ("h7_fail.qif", "rework", "size_faults", ["H3"]),
        ("size_value_fail.qif", "rework", "size_faults", ["H3"]),
        ("hole_not_measured.qif", "undecided", "rework", []),
    ],
)
def test_a_bad_part_does_not_pass(command, name, verdict, key, wanted):
    finished = command("align", FALSE_PASSES / name, "--json")
    assert (finished.status, finished.json["verdict"], finished.json[key]) == (1, verdict, wanted)


def test_datums_in_a_label_hold_the_part_still_unless_they_are_ignored(command):
    path = FALSE_PASSES / "datums_in_the_label.csv"
    for flags, verdict in (((), "rework"), (("--ignore-datums",), "conforms")):
        found = command("align", path, "--json", *flags).json
        assert [(each["value"], each["max"]) for each in found["characteristics"]] == [(pytest.approx(0.26), 0.2)] * 3
        assert (found["verdict"], [each["code"] for each in found["caveats"]]) == (
            verdict,
            ["datums-ignored"] * len(flags),
        )


def test_two_callouts_ask_for_their_datums(command):
    path = FALSE_PASSES / "two_tiers.csv"
    assert "Give the datums (--datums" in command("align", path).out
    assert [command("align", path, "--json", "--datums", frame).json["verdict"] for frame in ("A", "A|B|C")] == [
        "conforms",
        "rework",
    ]


def test_escaped_names_in_a_drawing_are_decoded(command):
    flags = ("--nominals", FALSE_PASSES / "escaped_names.dxf", "--position", 0.1, "--json")
    found = command("align", FALSE_PASSES / "escaped_names.csv", *flags).json
    assert abs(found["pose"]["rotation"]) == pytest.approx(180, abs=0.1)
