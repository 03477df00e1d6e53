import base64
import math
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook
from scipy.spatial.transform import Rotation

from tests.files.written import ROWS, TWO_HOLES, hole, limits, qif, zone
from workbench.align import align
from workbench.core.errors import InputError
from workbench.files.align.reading import read_parts
from workbench.files.convert.options import ImportOptions, MissingZones
from workbench.files.formats.registry import SourceFile, format_of, parts_in
from workbench.files.studies.align.record import group_names
from workbench.files.studies.align.study import parse


def position(row):
    return 2 * math.hypot(row["x"] - row["x_nom"], row["y"] - row["y_nom"])


def one(**callouts):
    return qif([hole("A", "0 0 0", "0.01 0 0", **{"position": zone(), **callouts})])


@pytest.mark.parametrize("word", ["Measurement", "Actual"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_both_versions(read, word, encoding):
    opened = read(qif(TWO_HOLES, word=word, unit="inch").encode(encoding))
    size = {"modifier": "MMC", "diameter": 8.04, "diameter_min": 7.9, "diameter_max": 8.3}
    assert opened.draft["row"] == [
        ROWS[0] | {"reported": 0.038} | size,
        ROWS[1] | {"position": 0.2, "reported": 0.065, "modifier": "RFS", "diameter": 8.04},
    ]
    assert (opened.draft["units"], opened.draft["title"], opened.warnings) == ("in", {"serial": "S1"}, ())


def test_other_units_are_converted(read):
    assert read(qif(TWO_HOLES, unit="meter")).draft["row"][0]["x"] == 10012
    content = one().replace("<ToleranceValue>", '<ToleranceValue linearUnit="inch">')
    assert read(content).draft["row"][0]["position"] == 2.54
    content = one().replace("</LinearUnit>", "</LinearUnit><PMILinearUnit><UnitName>inch</UnitName></PMILinearUnit>")
    assert [read(content).draft["row"][0][key] for key in ("x", "position")] == [0.01, 2.54]


@pytest.mark.parametrize(
    ("callouts", "cells", "warning"),
    [
        ({"limits": limits(7.5, 8.5, "true"), "kind": "EXTERNAL"}, {"diameter_min": 7.5, "feature": "pin"}, None),
        ({"limits": limits(-0.1, 0.1), "target": 9}, {"diameter_max": 9.1}, None),
        ({"position": zone(0.1, "MAXIMUM")}, {"modifier": None}, "No bonus"),
        (
            {"position": zone(0.1, "LEAST"), "limits": limits(0, 1), "kind": "NOT_APPLICABLE"},
            {"modifier": "LMC"},
            "or a pin",
        ),
        (
            {
                "position": zone(0.1, "MAXIMUM", "<MaximumToleranceValue>0.12</MaximumToleranceValue>"),
                "limits": limits(0, 1),
            },
            {"position": 0.12, "modifier": None},
            "stated maximum",
        ),
    ],
)
def test_callouts(read, callouts, cells, warning):
    opened = read(one(**callouts))
    assert {key: opened.draft["row"][0].get(key) for key in cells} == cells
    assert [warning in each for each in opened.warnings] == [True] * bool(warning)


def judged(opened):
    study = parse(opened.draft)
    return align(study.part, study.options)


@pytest.mark.parametrize(
    "more",
    [
        "<ZoneShape><NonDiametricalZone/></ZoneShape>",
        "<ZoneShape><SphericalZone/></ZoneShape>",
        "<ProjectedToleranceZoneValue>5</ProjectedToleranceZoneValue>",
        "<ToPointToleranceValue>0.05</ToPointToleranceValue>",
        "<DatumReferenceFrameId>2</DatumReferenceFrameId>",
    ],
)
def test_a_zone_that_a_fit_cannot_judge_keeps_the_files_value(read, more):
    verdicts = [judged(read(one(position=zone(more=more), reported=value))) for value in (0.1, 0.101)]
    assert [(each.verdict, each.points) for each in verdicts] == [("conforms", ()), ("rework", ())]


def test_a_size_with_one_limit_is_judged(read):
    assert [judged(read(one(limits=limits(None, most)))).verdict for most in (0.04, 0.039)] == ["conforms", "rework"]


def test_a_lower_segment_is_judged_too(read):
    def verdict(lower):
        tag = "SecondCompositeSegmentPositionDefinition"
        frame = "<DatumReferenceFrameId>2</DatumReferenceFrameId>"
        both = zone(0.5, more=f"{frame}<{tag}>{frame}<ToleranceValue>{lower}</ToleranceValue></{tag}>")
        holes = [hole("A", "0 0 0", "0.1 0 0", position=both), hole("B", "50 0 0", "50.2 0 0", position=both)]
        return judged(read(qif(holes))).verdict

    assert [verdict(0.101), verdict(0.099)] == ["conforms", "rework"]


@pytest.mark.parametrize(
    ("mark", "verdict"),
    [
        ("PASS", "conforms"),
        ("REWORK", "rework"),
        *((each, "undecided") for each in ("SYSERROR", "INDETERMINATE", "NOT_ANALYZED")),
    ],
)
def test_every_status_counts(read, mark, verdict):
    status = f"<Status><CharacteristicStatusEnum>{mark}</CharacteristicStatusEnum></Status>"
    more = f"<FlatnessCharacteristicMeasurement>{status}</FlatnessCharacteristicMeasurement>"
    assert judged(read(qif(TWO_HOLES, more=more))).verdict == verdict
    of_the_part = f"<InspectionStatus><InspectionStatusEnum>{mark}</InspectionStatusEnum></InspectionStatus>"
    assert (judged(read(qif(TWO_HOLES, more=of_the_part))).verdict == "conforms") == (mark == "PASS")


def test_groups_names_and_missing_zones(read, refusal):
    sideways = [hole("S", f"0 {y} 3", f"0.5 {y} 3.01", axis=f"{way} 0 0") for y, way in ((1, 1), (2, -1), (3, 1))]
    content = qif([*TWO_HOLES, *sideways])
    assert [row["point"] for row in read(content).draft["row"]] == ["A", "B"]
    opened = read(content, position=0.1)
    assert [(row["point"], row["x"], row["y"]) for row in opened.draft["row"]] == [
        ("S", 1, 3.01),
        ("S (2)", 2, 3.01),
        ("S (3)", 3, 3.01),
    ]
    assert group_names(opened.draft) == ["3 holes along X", "2 holes along Z"]
    assert isinstance(refusal(content, axis="x"), MissingZones)
    assert "only 2 holes along Z" in str(refusal(content, axis="y"))


def test_a_bad_hole_along_another_axis_fails_the_part(saved, command, tmp_path):
    sideways = [hole(f"S{y}", f"0 {y} 3", f"0 {y + (y == 9)} 3", axis="1 0 0", position=zone()) for y in (1, 5, 9)]
    path = saved(qif([*TWO_HOLES, *sideways]), "a.qif")
    finished = command("align", path, "--axis", "z", "--out", tmp_path / "a.toml", "--report", tmp_path / "a.pdf")
    assert finished.out.startswith("REWORK: Along X: redrill hole S9.")
    again = command("align", tmp_path / "a.toml", "--json").json
    assert (again["verdict"], again["rework"], again["other_groups"][0]["rework"]) == ("rework", [], ["S9"])
    assert command("align", tmp_path / "a.toml", "--json", "--axis", "x").json["rework"] == ["S9"]
    assert command("align", path, "--json", "--axis", "z", "--max-rework", 0).json["verdict"] == "scrap"


def cylinders(direction, length=""):
    content = qif([TWO_HOLES[0], TWO_HOLES[1] | {"axis": "0 0 1"}]).replace("Circle", "Cylinder")
    content = re.sub(
        r"<Location>([^<]*)</Location><Normal>([^<]*)</Normal>",
        r"<Axis><AxisPoint>\1</AxisPoint><Direction>\2</Direction></Axis>",
        content,
    )
    axis = rf"<Axis><AxisPoint>\1</AxisPoint><Direction>{direction}</Direction></Axis>{length}"
    return re.sub(r"<Location>(60[^<]*)</Location>", axis, content)


def test_a_tilted_cylinder_counts_at_both_ends(read):
    tilted = "0.02 0 0.9998"
    assert [each.code for each in judged(read(cylinders(tilted))).caveats if "tilt" in each.code] == [
        "tilt-not-checked"
    ]
    assert [judged(read(cylinders(tilted, f"<Length>{each}</Length>"))).verdict for each in (2, 20)] == [
        "conforms",
        "rework",
    ]


@given(seed=st.integers(0, 10_000))
def test_a_part_at_any_tilt_keeps_its_positions_distances_and_hand(read, seed):
    turn = Rotation.random(None, np.random.default_rng(seed))
    nominals = np.array([(0, 0, 0), (30, 0, 5), (0, 40, -2)])
    measured = nominals + np.array([(0.03, 0.04, 1), (0, 0.01, -1), (0, 0, 0.5)])

    def text(vector):
        return " ".join(map(str, turn.apply(vector)))

    holes = [hole(n, text(nominals[n]), text(measured[n]), text([0, 0, 1]), position=zone()) for n in range(3)]
    rows = read(qif(holes)).draft["row"]
    assert list(map(position, rows)) == pytest.approx([0.1, 0.02, 0], abs=1e-7)
    a, b, c = (complex(row["x_nom"], row["y_nom"]) for row in rows)
    up = turn.apply([0, 0, 1])
    assert (c - a) / (b - a) == pytest.approx(4j / 3 * np.sign(up[np.abs(up).argmax()]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (one()[:-30], "cut off"),
        (one().replace("0.01 0 0", "NaN 0 0"), '"NaN 0 0"'),
        (one().replace("<FeatureNominalId>101", "<FeatureNominalId>7"), "which no element has"),
        (one().replace('id="101"', 'id="100"').replace("Id>101", "Id>100"), "more than one element"),
        (one().replace("<Normal>0 0 1", "<Normal>0 0 7"), "a length of 1 was expected"),
        (qif([]), "no holes, and nothing else"),
        ('<?xml version="1.0"?><html/>', "QIFDocument was expected"),
        (one().replace("\n", '\n<!DOCTYPE q [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>', 1), "unsafe"),
        (one().replace("\n", f"\n<!--{' ' * 100_000}--><!DOCTYPE q [<!ENTITY a 'b'>]>", 1), "unsafe"),
    ],
    ids=range(9),
)
def test_bad_files(refusal, content, message):
    assert message in str(refusal(content))


def test_the_command_lists_the_parts_until_one_is_picked(command, saved):
    path = saved(qif(TWO_HOLES, parts=3), "three.qif")
    listing = command("align", path)
    assert listing.status == 2
    assert "   3  S3" in listing.err
    assert command("align", path, "--part", 3).status == 0
    assert "holds 3 parts" in command("align", path, "--part", 4).err


def point_sets(inner, count=2):
    more = f'<MeasuredPointSet id="50" count="{count}">{inner}<Compensated>false</Compensated></MeasuredPointSet>'
    link = "<PointList><WholePointSetId>50</WholePointSetId></PointList><Location>10.012"
    source = SourceFile(Path("part.qif"), qif(TWO_HOLES, more=more).replace("<Location>10.012", link).encode())
    return [each for each in parts_in(source, format_of(source))[0].read().features if each.probes]


def test_point_sets():
    (found,) = point_sets("<Points><!-- 9 9 9 -->1 2 3\n4 5 6</Points><ProbeRadius>1.5</ProbeRadius>")
    assert found.probes.points.tolist() == [[1, 2, 3], [4, 5, 6]]
    assert (found.name, found.probes.stylus_radii.tolist(), found.internal) == ("A", [1.5, 1.5], True)
    packed = base64.b64encode(found.probes.points.astype("<f8").tobytes()).decode()
    (unpacked,) = point_sets(f"<BinaryPoints>{packed}</BinaryPoints>")
    assert unpacked.probes.points.tolist() == found.probes.points.tolist()
    for inner in ("1 2 3 4 5", "1 2 3 4 5 nan", "1 2 3"):
        with pytest.raises(InputError, match="MeasuredPointSet 50"):
            point_sets(f"<Points>{inner}</Points>")


PUBLIC_PARTS = {
    "qif2-nist/CoverResults_20_samples.QIF": 20,
    "qif2-nist/FAIR_Plate_Results.qif": 20,
    "qif2-nist/PlateResults_20_samples.QIF": 20,
    "qif2/QIF_PTS_SAMPLE_2.1.QIF": 1,
    "qif2/WIDGET_QIF_RESULTS_2.0.QIF": 1,
    "qif3/QIF_PTS_SAMPLE.QIF": 1,
    "qif3/QIF_Results_Sample.QIF": 1,
    "qif3/WIDGET_QIF_RESULTS.QIF": 1,
    "qif3/mitutoyo_results_serialized_pass_fail_sample.QIF": 1,
}


@pytest.mark.parametrize("name", PUBLIC_PARTS)
def test_a_public_part_passes_exactly_when_its_own_program_passes_it(public, command, tmp_path, name):
    text = (public / name).read_text(encoding="utf-8")
    results = re.findall(r"<MeasurementResults .*?</MeasurementResults>", text, re.DOTALL)
    parts = command("lot", public / name, "--json", "--export", tmp_path / "a.xlsx", "--workers", 1).json["parts"]
    assert len(parts) == len(results) == PUBLIC_PARTS[name]
    rows = [row for row in load_workbook(tmp_path / "a.xlsx")["AS9102 Form 3"].values if row[-1]]
    for part, own in zip(parts, results, strict=True):
        assert part["verdict"] == ("conforms" if "<InspectionStatusEnum>PASS" in own else "rework")
        assert sum(row[-1] == part["name"] for row in rows) == own.count("<CharacteristicItemId>")


def test_the_nist_cover(public, command):
    path = public / "qif2-nist" / "CoverResults_20_samples.QIF"
    result = command("align", path, "--part", 1, "--position", 0.1, "--ignore-datums", "--json").json
    assert (len(result["points"]), result["best_fit_error"]) == (20, pytest.approx(-0.0280349, abs=1e-7))
    for flags, source in (((), "file"), (("--datum", "B=CYLINDER1"), "computed")):
        parts = command("lot", path, "--json", "--workers", 1, *flags).json["parts"]
        positions = [each for part in parts for each in part["characteristics"] if each["kind"] == "position"]
        assert [(each["source"], each["holds"]) for each in positions] == [(source, True)] * 20
        assert [each["value"] for each in positions] == pytest.approx(
            [each["file_value"] for each in positions], abs=0.008
        )


def by_name(opened):
    return {row["point"]: row for row in opened.draft["row"]}


def test_the_nist_plate(public):
    parts = read_parts(public / "qif2-nist" / "PlateResults_20_samples.QIF", ImportOptions(position=0.1))
    assert [len(part.draft["row"]) for part in parts] == [18] * 20
    assert position(by_name(parts[0])["CYLINDER2"]) == pytest.approx(0.035777, abs=1e-6)
    assert position(by_name(parts[0])["CYLINDER3"]) / 2 == pytest.approx(2, abs=0.05)


def test_the_widget(public, command):
    path = public / "qif3" / "WIDGET_QIF_RESULTS.QIF"
    along_x, along_y = (
        by_name(read_parts(path, ImportOptions(axis=axis, ignore_datums=True))[0]) for axis in (None, "y")
    )
    assert (len(along_x), len(along_y)) == (4, 3)
    for row in (*along_x.values(), *along_y.values()):
        assert (row["modifier"], position(row)) == ("MMC", pytest.approx(row["reported"], abs=1e-9))
    assert [position(along_x[f"CYLINDER{n}"]) for n in (6, 7)] == pytest.approx([0.256258, 0.300007], abs=1e-6)
    found = command("align", path, "--json").json
    assert found["size_faults"] == found["rework"] == ["CYLINDER6", "CYLINDER7"]


def test_the_results_sample(public, command):
    path = public / "qif3" / "QIF_Results_Sample.QIF"
    (opened,) = read_parts(path)
    assert list(map(position, opened.draft["row"])) == pytest.approx([0.897298, 1.137681], abs=1e-6)
    assert any("REFCIRC1" in warning for warning in opened.warnings)
    assert command("align", path, "--json").json["size_faults"] == ["HOLE1"]
