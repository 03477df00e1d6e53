"""Dropping a coordinate must never hide the deviation that was measured."""

import numpy as np
import pytest

from tests.form.brute import polar
from tests.form.surfaces import narrowest_slab
from workbench.files.studies.form.appearance import looks_like

BUMP = np.array([0, 0, 0.01, 0.03, 0.01, 0, 0])
WANDER = np.array([0, 0.001, 0, 0.002, 0, 0.001, 0])
STATIONS = np.arange(7) * 10.0
RING = polar(np.arange(12) * np.pi / 6, 20)


def plate(rows, columns, length, width):
    x, y = (each.ravel() for each in np.meshgrid(np.linspace(0, length, columns), np.linspace(0, width, rows)))
    return np.column_stack([x, y, 0.03 * (np.arange(len(x)) == len(x) // 2)])


@pytest.fixture
def form(command, tmp_path):
    def run(xyz, *flags, names=None):
        rows = [",".join(map(str, row)) for row in np.asarray(xyz).tolist()]
        rows = [f"{row},{name}" for row, name in zip(rows, names, strict=True)] if names else rows
        (tmp_path / "points.csv").write_text("\n".join(["X,Y,Z" + ",feature" * bool(names), *rows]))
        return command("form", tmp_path / "points.csv", "--json", *flags)

    return run


@pytest.mark.parametrize("shape", ["line", "circle"])
@pytest.mark.parametrize("roll", range(3))
@pytest.mark.parametrize("grid", [(5, 5, 80, 80), (3, 3, 80, 50), (3, 20, 400, 30), (2, 5, 400, 40)])
def test_a_surface_is_a_plane_and_no_line_or_circle(form, grid, roll, shape):
    run = form(np.roll(plate(*grid), roll, axis=1), "--shape", shape)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert "For flatness, set the shape to plane (--shape plane)" in run.err
    found = form(np.roll(plate(*grid), roll, axis=1)).json
    assert (found["shape"], found["flatness"]) == ("plane", pytest.approx(narrowest_slab(plate(*grid))))


def test_a_surface_among_other_features_is_named(form):
    run = form(
        [*np.c_[RING, np.zeros(12)], *plate(4, 4, 90, 90)], "--shape", "circle", names=["H1"] * 12 + ["Top"] * 16
    )
    assert 'the points of "Top" cover an area' in run.err


def test_a_surface_seen_edge_on_says_what_is_not_judged(form):
    found = form(plate(5, 5, 80, 60), "--axis", "y").json
    assert found["straightness"] == pytest.approx(0.03)
    assert found["warnings"][0].startswith("Y varies by 60, and that is not judged.")


def test_a_grid_with_no_heights_gets_a_caution(command, tmp_path):
    np.savetxt(tmp_path / "grid.csv", plate(5, 5, 80, 80)[:, :2], delimiter=",")
    assert "cover an area" in command("form", tmp_path / "grid.csv", "--shape", "circle").err


def test_a_face_probed_in_a_ring_says_that_its_heights_are_not_judged(form):
    run = form(np.c_[RING, np.resize(BUMP, 12)], "--shape", "circle")
    assert run.json["warnings"][0].startswith("Z varies by 0.03, and that is not judged.")


@pytest.mark.parametrize("y", [WANDER, STATIONS / 2])
def test_a_line_is_not_passed_on_its_straighter_side(form, y):
    run = form(np.c_[STATIONS, y, BUMP], "--tolerance", 0.01)
    assert (run.status, "0.03 in Z (--axis y)" in run.err) == (2, True)
    found = form(np.c_[STATIONS, y, BUMP], "--tolerance", 0.01, "--axis", "y").json
    assert (found["verdict"], found["straightness"]) == ("out-of-tolerance", pytest.approx(0.03))


def test_named_rows_of_a_plate_are_not_passed_as_seen_from_above(form):
    rows = [*np.c_[STATIONS, np.zeros(7), BUMP], *np.c_[STATIONS, np.full(7, 40), BUMP / 2]]
    flags, names = ("--feature", "A"), ["A"] * 7 + ["B"] * 7
    assert "0.03 in Z (--axis y)" in form(rows, *flags, names=names).err
    assert form(rows, *flags, "--axis", "y", names=names).json["straightness"] == pytest.approx(0.03)


def test_a_dense_scan_of_a_surface_is_an_area():
    assert looks_like(plate(499, 500, 80, 80)) == "area"


def test_a_line_is_judged_on_its_worse_side_with_a_warning(form):
    found = form(np.c_[STATIONS, BUMP, WANDER]).json
    assert found["straightness"] == pytest.approx(0.03)
    assert found["warnings"][0].startswith("Z varies by 0.002, and that is not judged.")


@pytest.mark.parametrize("roll", range(3))
@pytest.mark.parametrize("height", [10, 40, 900])
def test_a_cylinder_is_seen_along_its_axis_and_is_said_to_be_one(form, roll, height):
    levels = [np.c_[RING * (1 + 0.0005 * level), np.full(12, level * height / 2)] for level in range(3)]
    found = form(np.roll(np.concatenate(levels), roll, axis=1), "--shape", "circle").json
    assert found["roundness"] == pytest.approx(0.02)
    assert "This is not cylindricity" in found["caveats"][0]["message"]
    found = form(np.roll(np.concatenate(levels), roll, axis=1)).json
    assert (found["shape"], found["cylindricity"]) == ("cylinder", pytest.approx(0.02))


def test_holes_at_different_levels_hide_nothing(form):
    holes = [*np.c_[RING, np.zeros(12)], *np.c_[RING + 50, np.full(12, 70)]]
    assert form(holes, "--shape", "circle", names=["A"] * 12 + ["B"] * 12).json["warnings"] == []


@pytest.mark.parametrize("seed", range(20))
def test_rough_features_with_a_stray_point_are_no_area(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(8, 900))
    stations = np.linspace(0, 1, count, endpoint=False)
    line = np.c_[100 * stations, random.normal(0, 0.1, count)]
    circle = polar(stations * random.uniform(2, 2 * np.pi), random.normal(20, 0.1, count))
    for points, looks in ((line, "line"), (circle, "circle")):
        points[random.integers(count)] += random.normal(0, 0.5, 2) if seed % 2 else (300, 200)
        assert looks_like(points) == looks
    assert looks_like(random.uniform(0, 50, (count + 20, 2))) == "area"
