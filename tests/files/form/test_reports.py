"""Probe points from measuring programs."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

from tests.form.surfaces import face, placed, rings
from workbench.files.form.reading import holds_probes
from workbench.files.studies.storage import read_study

CASES = Path(__file__).parents[1] / "formats" / "fixtures"
PEAKED = np.array([(0, 0, 0), (80, 0, 0), (40, 80, 0), (40, 30, 0.004), (40, 10, 0.012)])


@pytest.mark.parametrize(
    ("name", "points", "roundness", "diameter"),
    [
        ("false_passes/pts_two_sets.qif", 12, 0.08, None),
        ("false_passes/pts_range_leadin.qif", 12, 0, 10),
        ("false_passes/pts_units.qif", 12, 0, 10),
        ("reports/qif2_inline_points.qif", 16, 0.012246, 10.0009),
        ("reports/linuxcnc_probe.txt", 16, 0.012246, 12.0009),
        ("reports/meas_nom_err_points.txt", 16, 0.012313, 18.0009),
    ],
)
def test_a_circle_is_read_whole(command, name, points, roundness, diameter):
    found = command("form", CASES / name, "--shape", "circle", "--json").json
    assert ([each["points"] for each in found["features"]], found["caveats"]) == ([points], [])
    assert found["roundness"] == pytest.approx(roundness, abs=5e-6)
    assert diameter is None or found["diameter"] == pytest.approx(diameter, abs=5e-5)


def test_deviations_beside_nominals_give_the_points(command, tmp_path):
    (tmp_path / "edge.csv").write_text("Nom X,Nom Y,Err X,Err Y\n0,5,0,0\n5,5,0,0.01\n9,5,0,0\n")
    assert command("form", tmp_path / "edge.csv", "--json").json["straightness"] == pytest.approx(0.01)


def test_a_probe_log_whose_rotary_axis_moved_says_so(command, tmp_path):
    (tmp_path / "log.txt").write_text("".join(f"{x} {y} 0 {x} 0 0 0 0 0\n" for x, y in [(0, 0), (5, 0.1), (9, 0)]))
    assert "though A moved too" in command("form", tmp_path / "log.txt", "--json").json["caveats"][0]["message"]
    assert holds_probes(CASES / "reports/linuxcnc_probe.txt")


def test_headings_are_those_of_a_table_of_holes(command, tmp_path):
    text = "Bohrung;X Ist;Y Ist;X Soll;Y Soll;Lage Toleranz;Material condition;Durchmesser min;Durchmesser max\n"
    rows = (f"B1;{x};{y};0;0;0,1;(M);9,9;10,1\n" for x, y in [(5, 0), (0, 5), (-5, 0), (0, -5)])
    (tmp_path / "bore.csv").write_text(text + "".join(rows))
    command("form", tmp_path / "bore.csv", "--shape", "circle", "--out", tmp_path / "bore.toml")
    assert read_study(tmp_path / "bore.toml").draft["feature"] == [
        {
            "name": "B1",
            "x_nom": 0,
            "y_nom": 0,
            "position": 0.1,
            "modifier": "MMC",
            "diameter_min": 9.9,
            "diameter_max": 10.1,
        }
    ]


def qif(kind, xyz, *, link="<WholePointSetId>9</WholePointSetId>", more="", stylus="", flatness=None):
    """One feature, and maybe its flatness: the value, the tolerance and the mark."""
    plan = result = ""
    if flatness:
        value, tolerance, mark = flatness
        plan = (
            f'<FlatnessCharacteristicDefinition id="3"><ToleranceValue>{tolerance}</ToleranceValue>'
            '</FlatnessCharacteristicDefinition><FlatnessCharacteristicNominal id="4"><CharacteristicDefinitionId>3'
            '</CharacteristicDefinitionId></FlatnessCharacteristicNominal><FlatnessCharacteristicItem id="5">'
            "<Name>FLAT</Name><CharacteristicDesignator><Designator>17</Designator></CharacteristicDesignator>"
            "<CharacteristicNominalId>4</CharacteristicNominalId></FlatnessCharacteristicItem>"
        )
        result = (
            f'<FlatnessCharacteristicMeasurement id="6"><Status><CharacteristicStatusEnum>{mark}'
            "</CharacteristicStatusEnum></Status><CharacteristicItemId>5</CharacteristicItemId><FeatureMeasurementIds>"
            f"<Id>2</Id></FeatureMeasurementIds><Value>{value}</Value></FlatnessCharacteristicMeasurement>"
        )
    return (
        f'<QIFDocument>{plan}<MeasurementResults id="1"><{kind}FeatureMeasurement id="2"><FeatureName>F</FeatureName>'
        f'<PointList>{link}</PointList>{more}</{kind}FeatureMeasurement><MeasuredPointSet id="9"><Points>'
        f"{' '.join(map(str, np.ravel(xyz)))}</Points>{stylus}</MeasuredPointSet>{result}"
        "</MeasurementResults></QIFDocument>"
    )


@pytest.fixture
def form(command, tmp_path):
    def run(text, *flags):
        (tmp_path / "part.qif").write_text(text)
        return command("form", tmp_path / "part.qif", "--json", *flags)

    return run


def test_a_plane_goes_straight_in_with_its_tolerance_and_its_balloon(form, tmp_path):
    run = form(qif("Plane", placed(PEAKED, 1), flatness=(0.012, 0.01, "FAIL")), "--export", tmp_path / "out.xlsx")
    assert (run.status, run.json["verdict"], run.json["tolerance"]) == (1, "out-of-tolerance", 0.01)
    assert (run.json["flatness"], run.json["reported"][0]["agrees"], run.json["caveats"]) == (
        pytest.approx(0.012),
        True,
        [],
    )
    (row,) = [row for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["AS9102 Form 3"].values if row[1] == "F (9)"]
    assert (row[0], row[3], row[7][:16]) == ("17", "Flatness 0.01", "DOES NOT CONFORM")


def test_we_never_pass_what_the_file_fails_from_the_same_points(form, command, tmp_path):
    text = qif("Plane", PEAKED, link='<RangePointSetId range="1 4">9</RangePointSetId>', flatness=(0.012, 0.01, "FAIL"))
    run = form(text, "--out", tmp_path / "kept.toml")
    assert (run.status, run.json["verdict"], run.json["flatness"]) == (1, "undecided", pytest.approx(0.004))
    assert "Its value is that of all 5 points" in run.json["caveats"][0]["message"]
    assert command("form", tmp_path / "kept.toml", "--json").json == run.json
    wider = form(text, "--tolerance", 0.02).json
    assert (wider["verdict"], [each["code"] for each in wider["caveats"]]) == (
        "conforms",
        ["differs-from-file", "file-fails"],
    )


def test_points_of_different_styluses_are_brought_to_the_surface(form):
    radii = np.resize([1.0, 2.5, 2.5], 36)
    stylus = f"<Compensated>false</Compensated><ProbeRadii>{' '.join(map(str, radii))}</ProbeRadii>"
    bore = rings(12, 3, 20, lambda *_: 10 - radii) + 40
    found = form(
        qif("Cylinder", bore, more="<Axis><Direction>0 0 1</Direction></Axis><Diameter>20</Diameter>", stylus=stylus)
    ).json
    assert (found["cylindricity"], found["diameter"]) == pytest.approx((0, 20), abs=1e-9)
    top = face(0, 36) + np.outer(radii, (0, 0, 1))
    found = form(qif("Plane", top, more="<Normal>0 0 1</Normal>", stylus=stylus)).json
    assert found["flatness"] == pytest.approx(form(qif("Plane", face(0, 36))).json["flatness"])
    assert form(qif("Plane", top, stylus=stylus), "--tolerance", 9).json["verdict"] == "undecided"


def test_the_published_plane_and_its_disagreement(command, public):
    found = command("form", public / "qif3/QIF_PTS_SAMPLE.QIF", "--feature", 12, "--json").json
    assert (found["flatness"], found["left_out"]) == (pytest.approx(0.004957, abs=1e-6), ["1", "2"])
    assert (
        "0.00676 mm for DATUMA (12), and we find 0.004957 mm. Its value is that of all 8"
        in found["caveats"][0]["message"]
    )
    whole = command("form", public / "qif2/QIF_PTS_SAMPLE_2.1.QIF", "--shape", "plane", "--json").json
    assert (whole["flatness"], whole["reported"][0]["agrees"]) == (pytest.approx(0.00676025187, abs=1e-10), True)


def test_the_published_cylinder_has_the_measuring_programs_diameter(command, public):
    flags = ("--feature", "CYL_1", "--method", "least-squares", "--json")
    assert command("form", public / "qif3/QIF_PTS_SAMPLE.QIF", *flags).json["diameter"] == pytest.approx(
        30.1109408, abs=1e-6
    )


def test_a_piweb_plot_of_straightness(command, public):
    found = command("form", public / "piweb/Straightness.pltx", "--json").json
    assert (found["straightness"], len(found["left_out"])) == (pytest.approx(0.007853455127, abs=1e-11), 32)
    assert holds_probes(public / "piweb/Straightness.pltx")
    assert not holds_probes(public / "piweb/BorePattern.pltx")


def test_every_key_of_format_2_opens(command):
    path = Path(__file__).parents[1] / "fixtures" / "format_2" / "form.toml"
    found = command("form", path, "--json").json
    assert (found["orientation"], found["flatness"]) == pytest.approx((0.03, 0.004))
    assert ([each["code"] for each in found["caveats"]], found["reported"][0]["agrees"]) == (["count-differs"], True)
    found = command("form", path, "--shape", "profile", "--json").json
    assert (found["profile"], found["verdict"]) == (pytest.approx(0.05), "undecided")
    assert "tilted spline" in " ".join(each["message"] for each in found["caveats"])
