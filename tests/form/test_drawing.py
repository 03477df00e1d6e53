import numpy as np
import pytest

from tests.form.brute import moved, polar
from workbench.drawing.form import FormDrawing
from workbench.files.form.study import parse


def drawn(xy, use=None, **options):
    points = {"x": xy[:, 0].tolist(), "y": xy[:, 1].tolist()} | ({"use": use} if use else {})
    study = parse({"points": points, "options": options})
    return FormDrawing(study, study.evaluate())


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
