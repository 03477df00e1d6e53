import numpy as np
import pytest

from tests.form.brute import moved, polar
from tests.form.surfaces import rings
from workbench.drawing.form import drawing_of
from workbench.drawing.shapes import Areas
from workbench.files.studies.form.study import parse


def drawn(xy, use=None, **options):
    points = {"x": xy[:, 0].tolist(), "y": xy[:, 1].tolist()} | ({"use": use} if use else {})
    study = parse({"points": points, "options": options})
    return drawing_of(study, study.evaluate())


def shape(scene, legend):
    (found,) = [each.xy for each in scene.shapes if getattr(each, "legend", "") == legend and len(each.xy)]
    return found[np.isfinite(found[:, 0])]


def test_deviations_are_magnified_about_the_fitted_line():
    scene = drawn(moved([(0, 0), (5, 0.002), (10, 0)], 30)).scene(1000)
    assert moved(shape(scene, "Touches the zone"), -30) == pytest.approx(
        np.array([(0, -0.999), (5, 1.001), (10, -0.999)])
    )
    assert moved(shape(scene, "Zone"), -30)[:, 1] == pytest.approx([-0.999, -0.999, 1.001, 1.001])
    assert scene.note == "Deviations are magnified 1000 times."


@pytest.mark.parametrize("kind", ["line", "circle"])
def test_a_long_scan_is_thinned_and_keeps_its_touching_points_and_spikes(kind):
    random = np.random.default_rng(0)
    along, off = np.linspace(0, 6, 100_000), random.uniform(-1e-3, 1e-3, 100_000)
    off[[5, 70_001, 99_000]], off[31_337] = 0.004, 0.003
    drawing = drawn(np.column_stack([along, off]) if kind == "line" else polar(along, 9 + off), shape=kind)
    visible = drawing.visible(0).tolist()
    assert len(visible) < 7000
    assert {31_337, *drawing.evaluation.zones[0].touching.tolist()} <= set(visible)
    assert "highest and lowest" in drawing.scene(None).note


def test_an_arc_through_zero_degrees_is_drawn_in_one_piece():
    angles = np.radians(np.linspace(-40, 40, 17))
    stations = drawn(polar(angles, 9 + 1e-3 * np.cos(9 * angles)), shape="circle").positions(0, np.arange(17), None)[
        :, 0
    ]
    assert np.diff(stations) == pytest.approx(5, abs=0.1)


def test_a_wild_point_that_is_left_out_stays_in_the_picture():
    scene = drawn(np.array([(0, 0), (3, 2), (5, 0.002), (10, 0)]), [True, False, True, True]).scene(1000)
    assert shape(scene, "Left out") == pytest.approx(np.array([(3, 2.001)]))
    assert "further off than drawn" in scene.note


def area_of(xy):
    return sum(
        (ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1]) / 2
        for piece in np.split(xy, np.flatnonzero(np.isnan(xy[:, 0])))
        if len(ring := piece[np.isfinite(piece[:, 0])])
    )


def bands_of(xyz, shape):
    study = parse({"points": dict(zip("xyz", xyz.T.tolist(), strict=True)), "options": {"shape": shape}})
    scene = drawing_of(study, study.evaluate()).scene(1)
    return scene, [area_of(each.xy) for each in scene.shapes if isinstance(each, Areas)]


def test_the_colors_of_a_map_cover_the_heights_that_they_name():
    x, y = (each.ravel() for each in np.meshgrid(np.linspace(-35, 35, 15), np.linspace(0, 30, 5)))
    scene, areas = bands_of(np.column_stack([x, y, 0.007 * np.abs(x) / 35]), "plane")
    assert areas == pytest.approx([300] * 7, rel=1e-3)
    assert np.abs(shape(scene, "0.00250 to 0.00350")[:, 0]).min() == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize("around", [12, 400])
def test_a_cylinder_is_unrolled_all_the_way_round(around):
    scene, areas = bands_of(rings(around, 30, 20, lambda angle, _: 9 + 0.01 * np.cos(2 * angle)), "cylinder")
    assert sum(areas) == pytest.approx(360 * 20, rel=0.05)
    assert ("mean of each small patch" in scene.note) == (around == 400)


def test_a_second_datum_of_two_points_has_a_map_without_colors():
    xyz = np.array([(0, 0, 0), (9, 0, 0), (0, 9, 0), (0, 0, 1), (9, 0, 1), (0, 0, 9), (0, 1, 5), (0, 8, 5)])
    points = dict(zip("xyz", xyz.T.tolist(), strict=True)) | {"feature": [*"AAAWWWBB"]}
    study = parse({"points": points, "options": {"shape": "plane", "angle": 90, "datum": "A", "second-datum": "B"}})
    assert shape(drawing_of(study, study.evaluate()).only(2).scene(1), "Points").tolist() == [[1, 5], [8, 5]]


def test_a_whisker_runs_from_the_outline_to_the_magnified_point():
    outline = {"path": [{"x": [0, 40, 40, 0, 0], "y": [0, 0, 30, 30, 0]}]}
    options = {"shape": "profile", "tolerance": 0.1, "lock": ["x", "y", "rotation"]}
    study = parse({"points": {"x": [10, 40.06], "y": [0.01, 5]}, "options": options, "outline": outline})
    scene = drawing_of(study, study.evaluate()).scene(100)
    assert shape(scene, "Deviation") == pytest.approx(np.array([(10, 0), (10, 1)]))
    assert shape(scene, "Out of tolerance") == pytest.approx(np.array([(40, 5), (46, 5)]))
    assert np.ptp(shape(scene, "Tolerance 0.1"), axis=0) == pytest.approx((50, 40))
