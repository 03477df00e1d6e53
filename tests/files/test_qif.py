import base64
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from tests.files.written import ROWS, TWO_HOLES, hole, limits, qif, zone
from workbench.core.errors import InputError
from workbench.files.align.reading import MissingZones, Request, read_parts
from workbench.files.qif import read_point_sets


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
        ROWS[0] | {"reported": 0.03} | size,
        ROWS[1] | {"position": 0.2, "reported": 0.03, "diameter": 8.04},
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
        ({"limits": limits(-0.1, 0.1), "target": 9}, {"diameter_max": 8.1}, "aims at 9"),
        ({"position": zone(0.1, "MAXIMUM")}, {"modifier": None}, "No bonus"),
        ({"limits": limits(None, 0.01)}, {"diameter_max": 8.01}, "breaks it"),
        (
            {"position": zone(0.1, "LEAST"), "limits": limits(0, 1), "kind": "NOT_APPLICABLE"},
            {"modifier": "LMC"},
            "or a pin",
        ),
        ({"position": zone(more="<ZoneShape><NonDiametricalZone/></ZoneShape>")}, {}, "not diametrical"),
        ({"position": zone(more="<ProjectedToleranceZoneValue>5</ProjectedToleranceZoneValue>")}, {}, "projected"),
        ({"position": zone(more="<SecondCompositeSegmentPositionDefinition/>")}, {}, "composite"),
        ({"position": zone(more="<DatumReferenceFrameId>2</DatumReferenceFrameId>")}, {}, "names datums (A)"),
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
    assert "2 holes along Z (A and B)" in opened.warnings[0]
    assert "(window: Holes, as the file opens; command: --axis z)" in opened.warnings[0]
    assert isinstance(refusal(content, axis="x"), MissingZones)
    assert "only 2 holes along Z" in str(refusal(content, axis="y"))


@given(seed=st.integers(0, 10_000))
def test_a_part_at_any_tilt_keeps_its_positions_distances_and_hand(read, seed):
    turn = Rotation.random(rng=seed)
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
        (one().replace("<Location>0.01 0 0</Location>", ""), "no measured location"),
        (qif([]), "no measured features"),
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
    return read_point_sets(qif(TWO_HOLES, more=more).replace("<Location>10.012", link).encode())


def test_point_sets():
    (found,) = point_sets("<Points><!-- 9 9 9 -->1 2 3\n4 5 6</Points><ProbeRadius>1.5</ProbeRadius>")
    assert found.points.tolist() == [[1, 2, 3], [4, 5, 6]]
    assert (found.name, found.compensated, found.probe_radius, found.internal) == ("A", False, 1.5, True)
    packed = base64.b64encode(found.points.astype("<f8").tobytes()).decode()
    assert point_sets(f"<BinaryPoints>{packed}</BinaryPoints>")[0].points.tolist() == found.points.tolist()
    for inner in ("1 2 3 4 5", "1 2 3 4 5 nan", "1 2 3"):
        with pytest.raises(InputError, match="MeasuredPointSet 50"):
            point_sets(f"<Points>{inner}</Points>")


def by_name(opened):
    return {row["point"]: row for row in opened.draft["row"]}


def test_the_nist_cover(public, command):
    path = public / "qif2-nist" / "CoverResults_20_samples.QIF"
    assert [len(part.draft["row"]) for part in read_parts(path, Request(position=0.1))] == [20] * 20
    result = command("align", path, "--part", 1, "--position", 0.1, "--json").json
    assert (result["verdict"], result["best_fit_error"]) == ("conforms", pytest.approx(-0.0280349, abs=1e-7))


def test_the_nist_plate(public):
    parts = read_parts(public / "qif2-nist" / "PlateResults_20_samples.QIF", Request(position=0.1))
    assert [len(part.draft["row"]) for part in parts] == [18] * 20
    assert position(by_name(parts[0])["CYLINDER2"]) == pytest.approx(0.035777, abs=1e-6)
    assert position(by_name(parts[0])["CYLINDER3"]) / 2 == pytest.approx(2, abs=0.05)


def test_the_widget(public, command):
    path = public / "qif3" / "WIDGET_QIF_RESULTS.QIF"
    along_x, along_y = (by_name(read_parts(path, Request(axis=axis))[0]) for axis in (None, "y"))
    assert (len(along_x), len(along_y)) == (4, 3)
    for row in (*along_x.values(), *along_y.values()):
        assert (row["modifier"], position(row)) == ("MMC", pytest.approx(row["reported"], abs=1e-9))
    assert [position(along_x[f"CYLINDER{n}"]) for n in (6, 7)] == pytest.approx([0.256258, 0.300007], abs=1e-6)
    assert command("align", path, "--json").json["size_faults"] == ["CYLINDER6", "CYLINDER7"]


def test_the_results_sample(public, command):
    path = public / "qif3" / "QIF_Results_Sample.QIF"
    (opened,) = read_parts(path)
    assert list(map(position, opened.draft["row"])) == pytest.approx([0.897298, 1.137681], abs=1e-6)
    assert any("REFCIRC1" in warning for warning in opened.warnings)
    assert command("align", path, "--json").json["size_faults"] == ["HOLE1"]


@pytest.mark.parametrize("pattern", ["qif2-nist/FAIR_*", "qif3/mitutoyo_*"])
def test_public_files_with_no_features(public, pattern):
    with pytest.raises(InputError, match="no measured features"):
        read_parts(next(public.glob(pattern)))
