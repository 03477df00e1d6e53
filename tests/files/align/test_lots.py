import csv
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook
from pypdf import PdfReader

from tests.files.written import CALYPSO, CLEAN, TWO_HOLES, qif
from workbench.align import XR, Circle, Options, Part, Point, Rectangle, Size, align
from workbench.align import lot as engine
from workbench.align.lot import align_lot
from workbench.core.progress import Progress
from workbench.files.align import lot as lot_files
from workbench.files.align.reading import read_parts
from workbench.files.convert.options import ImportOptions
from workbench.files.studies.align.study import parse

AS_MEASURED = Options(lock=("x", "y", "rotation"))
RING = 50 * np.exp(2j * np.pi * np.arange(8) / 8)


def ring_part(errors, turn=0.0, shift=0j):
    measured = (RING + errors) * np.exp(1j * turn) + shift
    pairs = enumerate(zip(measured.tolist(), RING.tolist(), strict=True))
    return Part([Point(f"H{n}", at.real, at.imag, Circle(to.real, to.imag, 0.1)) for n, (at, to) in pairs])


def noise(seed, parts):
    return np.random.default_rng(seed).normal(0, 0.01, (parts, 8, 2)) @ (1, 1j)


def lone_hole(region, xy, sizes=None):
    sizes = sizes or [None] * len(xy)
    parts = [Part([Point("A", x, y, region, size=size)]) for (x, y), size in zip(xy.tolist(), sizes, strict=True)]
    return align_lot(parts, AS_MEASURED).holes[0]


def test_a_rectangles_capability_is_the_textbooks():
    xy = np.random.default_rng(1).normal((10.02, 5), (0.02, 0.005), (12, 2))
    hole, (mean, _), (sigma, _) = lone_hole(Rectangle(9.9, 10.1, 4.9, 5.1), xy), xy.mean(0), xy.std(0, ddof=1)
    assert (hole.pp, hole.ppk) == pytest.approx((0.2 / (6 * sigma), (10.1 - mean) / (3 * sigma)))
    assert hole.correction == pytest.approx((10, 5) - xy.mean(0))
    assert hole.sigma == pytest.approx(xy.std(0, ddof=1))


def test_a_ring_is_judged_along_its_radius():
    r = np.array([49.99, 50.0, 50.01, 50.02, 50.03])
    hole = lone_hole(XR(25, 35, 49.9, 50.1), r[:, None] * (0.6, 0.8))
    assert hole.ppk == pytest.approx(0.09 / (3 * r.std(ddof=1)))


def test_a_circles_ppk_is_a_third_of_the_mahalanobis_distance_to_its_bound():
    xy = np.random.default_rng(2).multivariate_normal((0.03, -0.01), [[4e-4, 2e-4], [2e-4, 2e-4]], 15)
    angles = np.linspace(0, math.tau, 20_000)
    away = 0.1 * np.column_stack([np.cos(angles), np.sin(angles)]) - xy.mean(0)
    distance = np.sqrt((away @ np.linalg.inv(np.cov(xy.T)) * away).sum(1).min())
    hole = lone_hole(Circle(0, 0, 0.1), xy)
    assert hole.ppk == pytest.approx(distance / 3, rel=1e-3)
    assert hole.pp == pytest.approx(0.1 / (3 * np.linalg.eigvalsh(np.cov(xy.T)).max() ** 0.5), rel=1e-3)
    with_bonus = lone_hole(Circle(0, 0, 0.05), xy, [Size(8.1, 8, 8.2, "MMC")] * 15)
    assert with_bonus.ppk == pytest.approx(hole.ppk)


def test_capability_needs_parts_and_scatter():
    assert lone_hole(Circle(0, 0, 1), np.eye(4, 2)).ppk is None
    assert lone_hole(Circle(0, 0, 1), np.full((9, 2), 0.1)).ppk is None
    assert lone_hole(Circle(0, 0, 1), np.zeros((1, 2))).sigma is None


@settings(max_examples=5)
@given(seed=st.integers(0, 10**6))
def test_the_statistics_do_not_depend_on_how_each_part_lay(seed):
    errors, random = noise(seed, 5), np.random.default_rng(seed)
    level = align_lot([ring_part(each) for each in errors])
    askew = align_lot([ring_part(each, random.uniform(0, 7), random.normal(0, 300)) for each in errors])
    for one, other in zip(level.holes, askew.holes, strict=True):
        assert other.offsets == pytest.approx(one.offsets, abs=1e-8)
        assert other.mean_as_measured is None
    assert [complex(*hole.mean_as_measured) for hole in level.holes] == pytest.approx(errors.mean(0))


@pytest.mark.parametrize("options", [Options(), Options(lock=("x",)), Options(lock=("rotation",)), Options(pivot="H2")])
def test_offsets_are_those_of_the_engines_least_squares_pose(options):
    part = ring_part(noise(3, 1)[0], 1e-4, 0.01j)
    pose = align(part, options).least_squares.pose
    expected = pose.apply([(point.x, point.y) for point in part.points]) @ (1, 1j) - RING
    assert [complex(*hole.mean) for hole in align_lot([part], options).holes] == pytest.approx(expected, abs=2e-6)


def test_applying_the_corrections_centers_every_hole():
    errors = noise(4, 6) + 0.05 * np.eye(8)[3]
    corrections = np.array([complex(*hole.correction) for hole in align_lot(list(map(ring_part, errors))).holes])
    assert np.abs(corrections).argmax() == 3
    after = align_lot(list(map(ring_part, errors + corrections)))
    assert [hole.mean for hole in after.holes] == pytest.approx(np.zeros((8, 2)), abs=2e-5)


@pytest.mark.parametrize("options", [Options(), Options(max_rework=0)])
def test_a_wild_hole_does_not_move_the_others(options):
    lot = align_lot([ring_part(2j * np.eye(8)[5])], options)
    assert [complex(*hole.mean) for hole in lot.holes] == pytest.approx(2j * np.eye(8)[5], abs=0.01)


def test_a_cancelled_lot_keeps_the_parts_that_are_done():
    progress = Progress(lambda done: progress.cancel() if done == 2 else None)
    lot = align_lot(list(map(ring_part, noise(5, 6))), progress=progress)
    assert (lot.cancelled, len(lot.alignments), len(lot.holes[0].parts)) == (True, 2, 2)


def test_the_sample_lot_shows_what_was_built_into_it(command, samples):
    finished = command("lot", samples / "lot", "--json")
    result, holes = finished.json, {hole["point"]: hole for hole in finished.json["holes"]}
    assert (finished.status, result["verdict"], result["counts"]["conforms"]) == (1, "rework", 28)
    assert (result["parts"][11]["rework"], result["parts"][22]["size_faults"]) == (["H7"], ["H2"])
    assert holes["H4"]["correction"]["x"] == pytest.approx(-0.045, abs=0.007)
    assert holes["H9"]["sigma"]["y"] > 2 * holes["H9"]["sigma"]["x"]
    assert all(hole["pp"] >= hole["ppk"] for hole in holes.values())
    alone = command("align", samples / "lot" / "brackets.csv", "--part", 12, "--json").json
    assert {key: result["parts"][11][key] for key in alone} == alone


def test_bad_files_and_bad_parts_do_not_stop_the_rest(command, saved, monkeypatch):
    headings, _, body = CLEAN.partition("\n")
    two = f"serial,{headings}\n" + "".join(f"{serial},{line}\n" for serial in "ab" for line in body.splitlines())
    files = {"2.csv": CLEAN, "10.csv": two.replace("a,B,60.032", "a,B,oops"), "3.qif": qif(TWO_HOLES)[:900]}
    files |= {"~$2.xlsx": "", "notes.pdf": "", "p_chr.txt": CALYPSO, "p_hdr.txt": "planid\n"}
    (folder,) = {saved(content, f"lot/{name}").parent for name, content in files.items()}
    alone = command("lot", folder, "--json", "--workers", 1)
    assert (alone.status, alone.json["verdict"]) == (2, "undecided")
    assert [(part["name"], part["part"]) for part in alone.json["parts"]] == [("2", 1), ("b", 2), ("17", 1)]
    assert [bad["part"] for bad in alone.json["unreadable"]] == [None, 1]
    assert '10.csv: part 1: line 3: x is "oops"' in alone.err
    assert "17 (A, B and C)" in alone.err
    monkeypatch.setattr(engine, "_WORTH_A_POOL", 0)
    monkeypatch.setattr(lot_files, "_WORTH_A_POOL", 0)
    for workers in (2, 3):  # Three also read the files.
        assert command("lot", folder, "--json", "--workers", workers).json == alone.json


def test_a_lot_of_mixed_drawings_or_of_copies_is_said(command, saved):
    paths = [saved(CLEAN, "a.csv"), saved(CLEAN, "b.csv"), saved(CLEAN.replace("0.25", "0.3"), "c.csv")]
    finished = command("lot", paths[0].parent / "*.csv", paths[0])
    assert finished.status == 0
    assert "All 3 parts conform" in finished.out
    assert "tolerance of C differs" in finished.err
    assert "a.csv = b.csv" in finished.err


def test_options_reach_tables_and_studies(command, samples):
    files = [samples / "align" / f"least_squares_rejects.{ending}" for ending in ("csv", "toml")]
    assert command("lot", *files, "--guard", 0.02, "--max-rework", 0, "--json").json["counts"]["scrap"] == 2
    nothing = command("lot", *files, "--pivot", "Q")
    assert (nothing.status, nothing.out, nothing.err.count('pivot is "Q"')) == (2, "", 2)


def test_the_lot_report_and_export(command, samples, tmp_path):
    pdf, book = tmp_path / "lot.pdf", tmp_path / "lot.xlsx"
    assert command("lot", samples / "lot", "--report", pdf, "--export", book, "--inspector", "=A1").status == 1
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())
    for words in (
        "Of 30 parts, 28 conform and 2 need rework",
        "worst-direction",
        "B-030",
        "Plug and redrill hole H7",
        "=A1",
    ):
        assert words in text
    sheets = load_workbook(book)
    assert sheets.sheetnames == ["Parts", "Statistics", "Holes", "AS9102 Form 3"]
    failed = [(row[8], row[1]) for row in sheets["AS9102 Form 3"].values if "NOT" in str(row[7])]
    assert failed == [("B-012", "H7"), ("B-023", "H2")]
    again, first = read_parts(book), read_parts(samples / "lot" / "brackets.csv")
    assert [parse(each.draft) for each in again] == [parse(each.draft) for each in first]


@pytest.mark.parametrize("name", ["woodward_6_turned", "flange_mmc", "protected_hole"])
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_exported_result_opens_as_the_same_part(command, samples, tmp_path, name, ending):
    source, out = samples / "align" / f"{name}.csv", tmp_path / f"out.{ending}"
    command("align", source, "--export", out, "--units", "in")
    (again,) = read_parts(out)
    assert (parse(again.draft), again.draft["units"]) == (parse(read_parts(source)[0].draft), "in")
    assert not [warning for warning in again.warnings if "sheet" not in warning]


def test_form_3_has_numbers_and_keeps_names_as_text(command, saved, tmp_path):
    content = "point,x,y,x_nom,y_nom,position,x_min,x_max,y_min,y_max,diameter,diameter_min,diameter_max\n"
    path = saved(content + "=A1,0.3,0.4,0,0,0.2,,,,,8.3,8,8.2\n<b>,10,5,,,,9,11,5.5,6\n")
    flags = ("--lock", "x", "--lock", "y", "--lock", "rotation")
    assert command("align", path, *flags, "--export", tmp_path / "out.xlsx").status == 1
    rows = [row for row in load_workbook(tmp_path / "out.xlsx")["AS9102 Form 3"] if isinstance(row[0].value, int)]
    assert [(row[1].value, row[3].value, row[4].value, row[7].value[:4]) for row in rows] == [
        ("=A1", "Position Ø0.2, basic (0, 0)", 1.0, "DOES"),
        ("=A1", "Diameter 8 to 8.2", 8.3, "DOES"),
        ("<b>", "X 9 to 11", 10, "Conf"),
        ("<b>", "Y 5.5 to 6", 5, "DOES"),
    ]
    assert rows[0][1].data_type == "s"
    command("align", path, *flags, "--export", tmp_path / "out.csv")
    first = next(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert (first["point"], first["action"]) == ("'=A1", "redrill, out of size")
    assert "Export under another name" in command("align", path, "--export", path).err


@pytest.mark.parametrize("workers", [1, 2])
def test_a_lot_that_is_cancelled_while_its_files_are_still_being_read_does_not_conform(saved, monkeypatch, workers):
    monkeypatch.setattr(engine, "_HOLES_A_CHUNK", 1)
    monkeypatch.setattr(engine, "_WORTH_A_POOL", 0)
    paths = [saved(CLEAN, f"{number}.csv") for number in range(30)]
    steps = []
    progress = Progress(lambda step: (steps.append(step), progress.cancel()))
    lot = lot_files.run_lot(paths, ImportOptions(), {}, progress, workers)
    assert steps[0] == (True, 1, 30)
    assert (lot.cancelled, lot.verdict, lot.counts["conforms"]) == (True, "undecided", len(steps))
