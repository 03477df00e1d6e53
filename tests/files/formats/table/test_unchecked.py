"""What a table says of sizes, pins and its own failures either counts in the verdict, or qualifies it."""

import json

import pytest
from pypdf import PdfReader

from tests.files.formats.table.test_workshop_sheets import by_axis, by_hole
from workbench.align import align
from workbench.files.studies.align.study import parse
from workbench.reports.align.verdict import verdict

FOUR = ("H1,0,0,0.01,0.02", "H2,50,0,50.02,0", "H3,50,40,50.01,40.03", "H4,0,40,-0.01,40.01")


def good_part(headings, *cells, names="Hole"):
    rows = (f"{place},{cell}" for place, cell in zip(FOUR, cells * 4, strict=False))
    return "\n".join([f"{names},X Nom,Y Nom,X Act,Y Act,{headings}", *rows, ""])


def said(opened):
    study = parse(opened.draft)
    return verdict(study, align(study.part), None)


def limits(opened):
    return [opened.draft["row"][0].get(key) for key in ("diameter_min", "diameter_max")]


@pytest.mark.parametrize("headings", ["+Tol,-Tol", "Upper Tol,Lower Tol"])
def test_a_typed_plus_among_bare_magnitudes_is_a_limit_above_the_nominal(read, headings):
    opened = read(by_axis(headings, "X,0,0,0.05,0.05", "Y,0,0.01,0.05,0.05", "D,8,8.005,+0.028,+0.013"))
    assert (limits(opened), opened.draft["row"][0]["x_min"]) == ([8.013, 8.028], -0.05)
    assert "+0.013 on line 4" in opened.warnings[0]


def test_the_same_holds_with_one_row_a_hole(read):
    headings = "X +Tol,X -Tol,Y +Tol,Y -Tol,Dia Nom,Dia Act,Dia +Tol,Dia -Tol"
    assert limits(read(by_hole(headings, "0.05,0.05,0.05,0.05,8,8.02,+0.028,+0.013"))) == [8.013, 8.028]


def test_a_total_tolerance_does_not_override_the_upper_and_lower_ones(read, refusal):
    places = ("X,0,0,0.05,0.05", "Y,0,0.01,0.05,0.05")
    opened = read(by_axis("+Tol,-Tol,Tol", *(f"{row},0.1" for row in places), "D,8,7.95,0.1,0,0.1"))
    assert (limits(opened), opened.draft["row"][0]["x_max"]) == ([8, 8.1], 0.05)
    assert "0.013 both ways, and one of 0.028" in str(refusal(by_axis("+Tol,Tol", *places, "D,8,8.02,0.028,0.013")))


def test_a_plus_on_every_magnitude_is_only_a_habit(read):
    opened = read(by_axis("+Tol,-Tol", "X,0,0,+0.05,+0.05", "Y,0,0.01,+0.05,+0.05", "D,8,8.005,+0.028,+0.013"))
    assert limits(opened) == [7.987, 8.028]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Dia Spec,Dia Actual", "8.00-8.10,8.16"),
        ("Size Limits,Dia Actual", "8.10/8.00,8.16"),
        ("Bore,Bore Min,Bore Max", "8.16,8,8.1"),
        ("ID Actual,ID Min,ID Max", "8.16,8,8.1"),
        ("Actual Dia,MMC Size,LMC Size", "8.16,8,8.1"),
    ],
)
def test_an_oversize_hole_is_found_under_other_headings(read, headings, cells):
    opened = read(good_part(f"Pos Tol,{headings}", f"0.1,{cells}"))
    assert (limits(opened), said(opened).word, opened.warnings) == ([8, 8.1], "Rework", ())


def test_a_size_row_named_after_its_hole_is_that_holes(read):
    text = by_axis("+Tol,-Tol", "X,0,0,,", "Y,0,0.01,,", "TP,0,0.02,0.1,") + "H1_DIA,D,8,8.16,0.1,0\n"
    assert limits(read(text)) == [8, 8.1]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("Actual Dia", "8.16"), ("Dia,MMC Size,LMC Size", "8.16,8.1,8")],
)
def test_a_size_whose_limits_are_unknown_makes_the_pass_amber(read, headings, cells):
    opened = read(good_part(f"Pos Tol,{headings}", f"0.1,{cells}"))
    found = said(opened)
    assert (found.tone, found.word) == ("warn", "Conforms")
    assert ("are in position" in found.sentence, "Not checked for size" in found.detail) == (True, True)
    assert "the sizes are not checked" in opened.warnings[-1]


@pytest.mark.parametrize(("headings", "cells"), [("Dia Spec,Dia Actual", "8/0.1,7.5"), ("Depth,Depth Max", "5.2,5")])
def test_a_column_of_tolerances_that_is_not_understood_blocks_a_pass(read, headings, cells):
    found = said(read(good_part(f"Pos Tol,{headings}", f"0.1,{cells}")))
    assert (found.word, "may hold tolerances" in found.sentence) == ("Undecided", True)


def test_numbers_under_bore_may_be_names(read):
    assert "diameter" not in read(good_part("Pos Tol,Bore", "0.1,1", "0.1,2")).draft["row"][0]


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Status", "PASS", "FAIL"),
        ("Result", "OK", "NOK"),
        ("OK", "yes", "no"),
        ("P/F", "P", "F"),
        ("OutTol", "0.000", "-0.012"),
        ("Out of Tol", "", "x"),
    ],
)
def test_a_hole_that_the_file_fails_blocks_a_pass(read, heading, good, bad):
    found = said(read(good_part(f"Pos Tol,{heading}", f"0.1,{good}", f"0.1,{bad}", f"0.1,{good}", f"0.1,{good}")))
    assert (found.word, "The file reports hole H2 out of tolerance." in found.sentence) == ("Undecided", True)
    clean = read(good_part(f"Pos Tol,{heading}", f"0.1,{good}"))
    assert (said(clean).tone, clean.warnings) == ("good", ())


def test_a_failure_that_the_size_explains_is_not_disputed(read):
    found = said(read(good_part("Pos Tol,Dia,Dia Min,Dia Max,Status", "0.1,8.16,8,8.1,FAIL")))
    assert (found.word, found.tone) == ("Rework", "warn")
    assert found.detail.startswith("Plug and redrill holes H1, H2, H3 and H4.")  # A caveat would come first.


def test_failed_axes_and_other_rows_are_kept_through_saving_and_export(saved, command, tmp_path):
    rows = [
        f"{name},{axis},{nominal},{nominal + off},0.05,0.05,{'FAIL' if off else 'PASS'}"
        for name, x in (("H1", 0), ("H2", 50))
        for axis, nominal, off in (("X", x, 0.5), ("Y", 0, 0))
    ]
    path = saved("\n".join(["Feature,Axis,Nominal,Meas,+Tol,-Tol,Status", *rows, "Top,Flatness,0,0.3,0.1,,FAIL\n"]))
    first = command("align", path, "--out", tmp_path / "a.toml", "--export", tmp_path / "a.xlsx")
    assert first.out.startswith("REWORK: Out of tolerance: Top Flatness.")
    assert "Give the datums" in first.out
    for again in ("a.toml", "a.xlsx"):
        found = json.loads(command("align", tmp_path / again, "--json").out)
        assert (found["reported_out"], found["verdict"] != "conforms") == (["H1", "H2"], True)


@pytest.mark.parametrize(("names", "kind"), [("Hole", "Dowel"), ("Hole", "O.D."), ("Pin", None), ("Dowel No.", None)])
def test_pins_get_a_pins_bonus_however_they_are_called(read, names, kind):
    headings, cells = "Pos Tol,Modifier,Dia,Dia Min,Dia Max", "0.1,MMC,8.09,8,8.1"
    opened = read(good_part(headings + ",Type" * bool(kind), cells + f",{kind}" * bool(kind), names=names))
    point = parse(opened.draft).part.points[0]
    assert (point.name, point.size.bonus) == ("H1", pytest.approx(0.01))


def test_a_tolerance_in_thou_beside_inches_is_doubted(read):
    text = "Hole,X Nom,Y Nom,X,Y,Pos Tol\nA,0,0,0.001,0,4\nB,2,0,2.014,0,4\nC,2,1,2,1.001,4\n"
    for title in ("", "Units: in\n"):
        assert "A position tolerance of 4 is very wide" in read(title + text).warnings[0]
    assert read("Units: mm\n" + good_part("Pos Tol", "4")).warnings == ()


def test_basic_dimensions_and_an_empty_result_column_are_no_obstacle(read):
    basic = read(by_axis("Tolerance", "X,0,0.01,BASIC", "Y,0,0.01,bsc", "Position,0,0.028,0.1"))
    assert (basic.draft["row"][0]["position"], basic.warnings) == (0.1, ())
    assert read(good_part("Pos Tol,TP,Result", "0.1,0.04,")).draft["row"][0]["reported"] == 0.04


def test_serial_numbers_may_head_the_parts_columns(saved, command):
    text = "Feature,Axis,Nominal,+Tol,-Tol,1001,1002\n" + "".join(
        f"{name},{axis},{nominal},0.05,-0.05,{nominal + 0.01},{nominal + off}\n"
        for name, x, off in (("H1", 0, 0), ("H2", 50, 0.3))
        for axis, nominal in (("X", x), ("Y", 0))
    )
    parts = json.loads(command("lot", saved(text), "--json").out)["parts"]
    assert [(part["name"], part["verdict"]) for part in parts] == [("1001", "conforms"), ("1002", "rework")]


def test_a_lot_marks_partial_passes_and_mere_scatter_and_gives_the_redrill_places(saved, samples, command, tmp_path):
    assert "Only partly checked" in command("lot", saved(good_part("Pos Tol,Dia", "0.1,8.16"))).out
    lines = command("lot", samples / "lot", "--report", tmp_path / "lot.pdf").out.splitlines()
    corrections = {line.split()[0]: line.split()[4] for line in lines if " of 30 " in line and line[0] == "H"}
    assert (corrections["H4"], corrections["H7"][0]) == ("-0.0404", "(")  # H4 drifts. H7 strayed on one part.
    alone = json.loads(command("align", samples / "lot" / "brackets.csv", "--part", 12, "--json").out)
    place = next(point["redrill_at"] for point in alone["points"] if point["redrill_at"])
    printed = " ".join(page.extract_text() for page in PdfReader(tmp_path / "lot.pdf").pages)
    assert f"{place['x']:.4f}" in " ".join(printed.split()).partition("Work to do")[2]
