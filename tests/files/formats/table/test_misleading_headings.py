"""Headings that say one thing while their values say another."""

import pytest

from workbench.files.formats.table.errors import UnknownColumns

PLACES = ("1,0,0,0.9,0", "2,50,0,50.02,0", "3,50,50,50,50.01")


def table(headings, *cells):
    rows = [f"{place},{cell}" for place, cell in zip(PLACES, cells * 3, strict=False)]
    return "\n".join([f"Hole,Nominal X,Nominal Y,Actual X,Actual Y,{headings}", *rows, ""])


@pytest.mark.parametrize(("headings", "cells"), [("Radius", "4.01"), ("Radius,Position", "0.3,0.1")])
def test_a_radius_that_may_be_the_holes_own_is_not_taken_for_a_zone(refusal, headings, cells):
    error = refusal(table(headings, cells))
    assert isinstance(error, UnknownColumns)
    assert "own radii" in str(error)


@pytest.mark.parametrize("zone", ["Position", "TP", "Position Tol", "Tolerance"])
def test_a_holes_radius_beside_a_zone_is_not_used(read, zone):
    opened = read(table(f"Radius,{zone}", "4.01,0.1"))
    assert opened.draft["row"][0] == {"point": "1", "x_nom": 0, "y_nom": 0, "x": 0.9, "y": 0, "position": 0.1}
    assert 'Not used: column "Radius".' in opened.warnings


def test_a_holes_radius_is_noticed_on_a_part_that_lay_far_off(refusal):
    assert "own radii" in str(refusal("Hole,X Nom,Y Nom,X,Y,Radius\n1,0,0,7,0,4\n2,50,0,57.9,0,4\n"))


def test_a_small_radius_is_a_zone_and_that_is_said(read):
    opened = read(table("Radius", "0.05"))
    assert opened.draft["row"][0]["radius"] == 0.05
    assert "radius of a tolerance zone" in opened.warnings[0]


@pytest.mark.parametrize(
    ("headings", "x", "y"),
    [("USL,LSL", "0.05,-0.05", "0.05,-0.05"), ("Upper Tol,Lower Tol", "10.05,9.95", "-19.95,-20.05")],
)
def test_limits_and_tolerances_are_told_apart_by_their_values(read, headings, x, y):
    opened = read(f"Feature,Axis,Nominal,Actual,{headings}\nH1,X,10,10.4,{x}\nH1,Y,-20,-20,{y}\n")
    (row,) = opened.draft["row"]
    assert [row[key] for key in ("x_min", "x_max", "y_min", "y_max")] == [9.95, 10.05, -20.05, -19.95]
    assert "by their values" in opened.warnings[0]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("TP,Mod", ("0.1,(M)", "0.1,(S)")), ("TP", ("0.1 (M)", "0.1")), ("TP,MMC?", ("0.1,Yes", "0.1,No"))],
)
def test_a_modifier_in_brackets_or_as_a_tick(read, headings, cells):
    rows = read(table(f"{headings},Dia,Min Dia,Max Dia", *(f"{cell},8.05,8,8.1" for cell in cells))).draft["row"]
    assert [row.get("modifier", "RFS") for row in rows] == ["MMC", "RFS", "MMC"]


def test_a_german_workshops_headings(read):
    opened = read(
        "Nr.;Soll X;Soll Y;Ist X;Ist Y;Positionstoleranz;Ø Ist;Ø Soll;oT;uT\n"
        "1;0;0;0,01;0;0,2;8,2;8;0,1;-0,05\n2;50;0;50;0;0,2;8,02;8;0,1;-0,05\nMittelwert;;;25,005;0\n"
    )
    assert [(row["position"], row["diameter_min"], row["diameter_max"]) for row in opened.draft["row"]] == [
        (0.2, 7.95, 8.1)
    ] * 2


def test_a_missing_value_names_the_columns_that_were_not_understood(refusal):
    assert 'Not used: column "Kleinst"' in str(refusal(table("TP,Dia,Max Dia,Kleinst", "0.1,8.05,8.1,8")))


@pytest.mark.parametrize(
    ("cell", "limits"),
    [
        ("+0.1", (8, 8.1)),
        ("-0.1", (7.9, 8)),
        ("+0.1/-0", (8, 8.1)),
        ("+0.1 -0.05", (7.95, 8.1)),
        ("-0.05/+0.1", (7.95, 8.1)),
        ("0/-0.1", (7.9, 8)),
        ("-0.02/-0.05", (7.95, 7.98)),
        ("0.1", (7.9, 8.1)),
        ("+/-0.1", (7.9, 8.1)),
    ],
)
def test_a_tolerance_keeps_its_sides(read, cell, limits):
    by_axis = f"Feature,Axis,Nominal,Actual,Tolerance\nH,X,1,1,0.5\nH,Y,2,2,0.5\nH,D,8,8,{cell}\n"
    for text in (table("TP,Dia,Dia Nom,Dia Tol", f"0.1,8,8,{cell}"), by_axis):
        row = read(text).draft["row"][0]
        assert (row["diameter_min"], row["diameter_max"]) == limits


def test_a_plus_means_nothing_where_every_number_is_signed(read):
    (row,) = read("Feature,Axis,Nominal,Actual,Tol\nH,X,+1,+1,+0.5\nH,Y,+2,+2,+0.5\n").draft["row"]
    assert (row["x_min"], row["x_max"]) == (0.5, 1.5)


@pytest.mark.parametrize("heading", ["True Position", "Position"])
def test_a_few_uneven_positions_are_not_taken_for_tolerances(refusal, heading):
    assert "or measured positions" in str(refusal(table(heading, "0.212", "0.134", "0.061")))


@pytest.mark.parametrize(
    ("headings", "cells", "words"), [("Dia Nom,Dia", "8,8.3", "sizes are not checked"), ("Bonus", "0.1", "is not used")]
)
def test_what_has_no_effect_is_said(read, headings, cells, words):
    assert words in read(table(f"TP,{headings}", f"0.1,{cells}")).warnings[0]
