import numpy as np
import openpyxl
import pytest

from tests.form.brute import polar
from workbench.core.errors import InputError
from workbench.files.form.reading import holds_probes, read_probes
from workbench.files.studies.form.study import parse

ONE = {"x": [0, 1.5, 3], "y": [2.5, 2.6, 2.4]}
TWO = {"feature": ["datum"] * 3 + ["measured"] * 2, "x": [0, 1.5, 3, 0.5, 2.5], "y": [2.5, 2.6, 2.4, 7.5, 7.6]}


@pytest.fixture
def read(tmp_path):
    def opened(text, name="probes.csv", **how):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_probes(tmp_path / name, **how)

    return opened


@pytest.mark.parametrize(
    "text",
    [
        "0,2.5\n1.5,2.6\n3,2.4\n",
        "Part 7\n\n0\t2.5\n1.5\t2.6\n3\t2.4",
        "Y Actual;X Actual\n2,5;0\n2,6;1,5\n2,4;3\n",
        "No.,X,Y,Z\n1,0,2.5,9\n2,1.5,2.6,9\n3,3,2.4,9\n",
        "1 0 2.5\n2 1.5 2.6\n3 3 2.4\n",
        "3\n0 2.5 -4\n1.5 2.6 -4\n3 2.4 -4\n",
        "Nom X,Nom Y,Meas X,Meas Y\n0,2.5,0,2.5\n1.4,2.5,1.5,2.6\n3,2.5,3,2.4\n",
        "# a scan\nx,y\n0,2.5\n# half way\n1.5,2.6\n3,2.4\n",
    ],
)
def test_one_feature(read, text):
    opened = read(text)
    assert (opened.draft["points"], opened.warnings, opened.draft.get("feature")) == (ONE, (), None)


@pytest.mark.parametrize(
    "text",
    [
        "Feature,x,y\nDatum,0,2.5\n,1.5,2.6\nDATUM,3,2.4\nMeasured,0.5,7.5\n,2.5,7.6\n",
        "datum,0,2.5\ndatum,1.5,2.6\ndatum,3,2.4\nmeasured,0.5,7.5\nmeasured,2.5,7.6\n",
        "S#\tDatum\t\tMeasured\t\n\tx_i\ty_i\tx_i\ty_i\n1\t0\t2.5\t0.5\t7.5\n2\t1.5\t2.6\t2.5\t7.6\n3\t3\t2.4\n",
        "datum_x,datum_y,measured_x,measured_y\n0,2.5,0.5,7.5\n1.5,2.6,2.5,7.6\n3,2.4,,\n",
        "Datum X,Datum Y,X,Y\n0,2.5,0.5,7.5\n1.5,2.6,2.5,7.6\n3,2.4,,\n",
        "x1,y1,x2,y2\n0,2.5,0.5,7.5\n1.5,2.6,2.5,7.6\n3,2.4,,\n",
        "0,2.5,0.5,7.5\n1.5,2.6,2.5,7.6\n3,2.4,,\n",
        "Datum\nx,y\n0,2.5\n1.5,2.6\n3,2.4\n\nMeasured\nx,y\n0.5,7.5\n2.5,7.6\n",
    ],
)
def test_two_features(read, text):
    assert read(text).draft["points"] == TWO


def test_the_measured_feature_may_stand_first(read):
    draft = read("Measured,,Datum,\nx,y,x,y\n0.5,7.5,0,2.5\n2.5,7.6,1.5,2.6\n,,3,2.4\n").draft
    assert [(each.name, len(each.xy)) for each in parse(draft).features] == [("datum", 3), ("measured", 2)]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [("x [in]", "y [in]"), *zip(*ONE.values(), strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "edge.xlsx")
    draft = read_probes(tmp_path / "edge.xlsx").draft
    assert (draft["points"], draft["units"]) == (ONE, "in")


@pytest.mark.parametrize("headings", ["x [mm],y [µm]", "x,y\nmm,um"])
def test_a_trace_in_microns_is_brought_to_one_unit(read, headings):
    opened = read(f"{headings}\n0,2500\n1.5,2600\n3,2400\n")
    assert opened.draft["points"]["y"] == pytest.approx(ONE["y"])
    assert (opened.draft["units"], opened.warnings) == ("mm", ("The column y was converted from µm to mm.",))


def test_angles_and_radii(read):
    study = parse(read("Angle (deg),Radius\n0,5.01\n90,4.99\n180,5.01\n270,4.99\n").draft)
    assert study.evaluate().roundness == pytest.approx(0.02)


def test_angles_in_radians(read):
    study = parse(read("Angle [rad],Radius\n0,5.01\n1.5708,4.99\n3.1416,5.01\n4.7124,4.99\n").draft)
    assert study.evaluate().roundness == pytest.approx(0.02)


def test_points_in_space_are_seen_along_their_constant_axis(read):
    opened = read("2.5 8 0\n2.6 8 1.5\n2.4 8 3\n")
    assert opened.draft["points"] == ONE
    assert "x is the file's Z, and y its X" in opened.warnings[0]


def test_a_nominal_in_space_is_seen_as_its_points_are(read):
    rows = "".join(f"A,7,{y},{z},7,20,30\n" for y, z in [(25, 30), (20, 35), (15, 30)])
    assert read(f"hole,x,y,z,x_nom,y_nom,z_nom\n{rows}").draft["feature"] == [{"name": "A", "x_nom": 20, "y_nom": 30}]


def test_what_a_table_says_of_whole_holes_is_kept(read):
    text = "hole,x,y,x_nom,y_nom,position,surface\nA,1,0,0,0,0.1,Pin\nA,0,1\nA,-1,0\nB,6,0,5,0\nB,5,1,5,0\nB,4,0,5,0\n"
    assert read(text).draft["feature"] == [
        {"name": "A", "x_nom": 0, "y_nom": 0, "position": 0.1, "surface": "pin"},
        {"name": "B", "x_nom": 5, "y_nom": 0},
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n", "no points below the headings"),
        ("x,y\n0,1\n1,\n", "line 3: y is missing"),
        ("x,y\n0,1\n1,nan\n", 'line 3: y is "nan"'),
        ("0.5,abc\n1,2\n2,3\n", 'line 1: y is "abc"'),
        ("nan,1\n1,2\n2,3\n", 'line 1: x is "nan"'),
        ("0.5,\n1,2\n2,3\n", "line 1: y is missing"),
        ("x,y\n0,75,2,51\n1,50,2,52\n", "line 2 has 4 cells under 2 headings"),
        ("x,y,x,y\n0,1,2,3\n1,1,4,\n", "line 3: measured y is missing"),
        ("0 0.1 0.2\n5 0.2 0.1\n9 0.1 0.3\n", "--axis"),
        ("x,y,use\n0,1,maybe\n", 'line 2: use is "maybe"'),
        ("x,y,probe radius\n0,1,1\n1,0,2\n", "line 3: probe_radius is 2.0, and 1.0 was expected"),
        ("some\nwords\n", "no row holds two numbers"),
    ],
)
def test_a_bad_table_gets_one_message(read, text, message):
    with pytest.raises(InputError, match=f"^probes.csv: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "probes"),
    [
        ("feature,x,y\ndatum,0,0\ndatum,1,0\nmeasured,0,1\nmeasured,1,1\n", True),
        ("0,0\n1,0.1\n", True),
        ("hole,x,y\nA,1,0\nA,0,1\nA,-1,0\n", True),
        ("point,x,y\n1,0,0\n2,5,5\n", False),
        ("point,x,y,x_nom,y_nom,radius\n1,0,0,0,0,1\n2,5,5,5,5,1\n", False),
        ("feature,axis,nominal,measured\nA,X,1,1.1\nA,Y,1,1.1\nA,D,1,1.1\n", False),
    ],
)
def test_probe_points_are_told_from_a_measured_part(tmp_path, text, probes):
    (tmp_path / "a.csv").write_text(text)
    assert holds_probes(tmp_path / "a.csv") is probes


def test_a_ring_looks_round_and_an_edge_does_not(read):
    assert read("1,0\n0,1\n-1,0\n", asking=True).draft["options"] == {"shape": "circle"}
    assert "options" not in read("0,0\n5,5.01\n9,9\n", asking=True).draft


def qif(*parts):
    """Each part is a list of circles: (points, normal, diameter)."""
    results, number = "", 0
    for circles in parts:
        features = sets = ""
        for points, normal, diameter in circles:
            number += 10
            features += (
                f'<CircleFeatureMeasurement id="{number + 1}"><FeatureName>Bore</FeatureName><PointList>'
                f"<WholePointSetId>{number}</WholePointSetId></PointList><Normal>{' '.join(map(str, normal))}</Normal>"
                f"<Diameter>{diameter}</Diameter></CircleFeatureMeasurement>"
            )
            sets += (
                f'<MeasuredPointSet id="{number}"><Points><!-- probed -->{" ".join(map(str, np.ravel(points)))}'
                "</Points><Compensated>false</Compensated><ProbeRadius>1</ProbeRadius></MeasuredPointSet>"
            )
        results += f'<MeasurementResults id="{number + 2}">{features}{sets}</MeasurementResults>'
    units = "<FileUnits><PrimaryUnits><LinearUnit><UnitName>mm</UnitName></LinearUnit></PrimaryUnits></FileUnits>"
    return f"<QIFDocument>{units}{results}</QIFDocument>"


def ring(center, tilt, diameter):
    """Stylus centers 10 across, about a normal `tilt` degrees from Z toward X."""
    cosine, sine = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    return polar(np.arange(12) * np.pi / 6, 5) @ [[cosine, 0, -sine], [0, 1, 0]] + center, (sine, 0, cosine), diameter


def test_qif_circles_are_squared_up_and_compensated_on_the_right_side(read):
    text = qif([ring((20, 30, 5), 1.5, 12), ring((50, 30, 5), 180, 8), ring((0, 7, 9), 90, 12)])
    opened = read(text, "part.qif")
    study = parse(opened.draft)
    assert [(each.name, each.surface) for each in study.features] == [("Bore (10)", "hole"), ("Bore (20)", "pin")]
    found = [(*circle.center, circle.diameter, circle.width) for circle in study.evaluate().circles]
    assert np.array(found) == pytest.approx(np.array([(20, 30, 12, 0), (50, 30, 8, 0)]), abs=1e-12)
    assert "leaves out Bore (30)" in opened.warnings[0]
    for how in ({"axis": "x"}, {"feature": "30"}):
        assert parse(read(text, "part.qif", **how).draft).evaluate().circles[0].center == pytest.approx((7, 9))


def test_a_qif_files_single_points_are_no_lines(public):
    draft = read_probes(public / "qif3/QIF_PTS_SAMPLE.QIF", shape="line").draft
    assert set(draft["points"]["feature"]) == {"DATUMC (256)"}


def test_a_qif_file_of_many_parts_asks_which(read):
    text = qif([ring((1, 0, 0), 0, 12)], [ring((2, 0, 0), 0, 12)])
    with pytest.raises(InputError, match=r"parts 1 and 2\. Choose with --part"):
        read(text, "lot.qif")
    assert parse(read(text, "lot.qif", part=2).draft).evaluate().circles[0].center == pytest.approx((2, 0))
    with pytest.raises(InputError, match="no probe points"):
        read(qif([]), "none.qif")


@pytest.mark.parametrize(
    ("change", "message", "place"),
    [
        ({"points": {}}, "no points", ("points",)),
        ({"points": {**ONE, "y": [1, 2]}}, "y has 2 values, and 3 were expected", ("points", "y")),
        ({"points": {**ONE, "w": []}}, 'the key "w" is unknown', ("points", "w")),
        ({"points": {**ONE, "y": [1.0, float("nan"), 2.0]}}, "row 2: y is nan", ("points", "y", 1)),
        ({"points": {**ONE, "x": [1, 2, ""]}}, "row 3: x is missing", ("points", "x", 2)),
        ({"points": {**ONE, "x": [1, True, 2]}}, "row 2: x is true", ("points", "x", 1)),
        ({"points": {**ONE, "use": ["", "nah", True]}}, "yes or no", ("points", "use", 1)),
        ({"points": {**ONE, "feature": ["", "a", "a"]}}, "feature is missing", ("points", "feature", 0)),
        ({"points": {**ONE, "feature": [[], "a", "a"]}}, "a name", ("points", "feature", 0)),
        ({"points": {**ONE, "point": ["a", "b", "a"]}}, "as in row 1", ("points", "point", 2)),
        ({"points": {**ONE, "feature": ["a", "b", "c"]}}, "--shape circle", ("options", "datum")),
        ({"points": TWO, "options": {"feature": "top"}}, '"datum" or "measured"', ("options", "feature")),
        ({"points": TWO, "feature": [{"name": "datm"}]}, 'nearest is "datum"', ("feature", 0, "name")),
        ({"points": TWO}, "angle is missing", ("options", "angle")),
        ({"options": {"tolerence": 1}}, 'nearest is "tolerance"', ("options", "tolerence")),
        ({"options": {"angle": 400}}, "from -360 to 360", ("options", "angle")),
    ],
)
def test_a_bad_study_names_its_place(change, message, place):
    with pytest.raises(InputError, match=message) as caught:
        parse({"format": 1, "kind": "form", "points": ONE, **change}).evaluate()
    assert caught.value.place == place


@pytest.mark.parametrize("actual", ["X Act,Y Act", "Meas X,Meas Y", "X Ist,Y Ist"])
def test_a_plain_x_beside_an_actual_one_is_the_nominal(read, actual):
    assert read(f"X,Y,{actual}\n0,2.5,0,2.5\n1.5,2.5,1.5,2.6\n3,2.5,3,2.4\n").draft["points"] == ONE
