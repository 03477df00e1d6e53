import numpy as np
import pytest

from tests.form.brute import moved, polar
from tests.form.surfaces import BRACKET, bore, face, placed, probed
from workbench.core.errors import InputError
from workbench.form import Feature, Options, Outline, evaluate

TURN = np.arange(3600) * np.pi / 1800


@pytest.mark.parametrize("waves", [2, 15, 50, 150])
@pytest.mark.parametrize("uneven", [0, 0.4])
def test_a_circles_waves_pass_as_the_standard_says(waves, uneven):
    angles = np.random.default_rng(0).permutation(TURN + uneven * np.sin(TURN))
    xy = polar(angles, 20 + 0.001 * np.cos(waves * angles)) + 300
    found = evaluate([Feature(xy)], Options(shape="circle", filter=50))
    assert found.roundness / 0.002 == pytest.approx(0.5 ** ((waves / 50) ** 2), abs=3e-4)
    assert found.raw.roundness == pytest.approx(0.002, rel=1e-3)


@pytest.mark.parametrize("wavelength", [1.25, 2.5, 10])
def test_a_lines_waves_pass_as_the_standard_says(wavelength):
    along = np.linspace(-50, 50, 4001)
    wave = 0.001 * np.cos(2 * np.pi * along / wavelength)
    found = evaluate([Feature(moved(np.column_stack([along, wave]), 30))], Options(filter=2.5))
    inner = moved(found.features[0].xy, -30)[200:-200, 1]
    assert inner == pytest.approx(wave[200:-200] * 0.5 ** ((2.5 / wavelength) ** 2), abs=1e-7)


def test_the_filter_is_the_standards_weighted_mean():
    radii = 20 + np.random.default_rng(1).normal(0, 0.001, 360)
    apart = np.angle(np.exp(1j * (TURN[::10] - TURN[::10, None])))
    weights = np.exp(-np.pi * (apart / (np.sqrt(np.log(2) / np.pi) * 2 * np.pi / 15)) ** 2)
    found = evaluate([Feature(polar(TURN[::10], radii))], Options(shape="circle", filter=15))
    assert np.hypot(*found.features[0].xy.T) == pytest.approx(weights @ radii / weights.sum(axis=1), abs=2e-7)


def test_the_ends_of_a_bow_and_of_an_arc_are_kept():
    along = np.linspace(-50, 50, 1001)
    assert evaluate([Feature(np.c_[along, 4e-6 * along**2])], Options(filter=8)).straightness == pytest.approx(
        0.01, rel=0.003
    )
    arc = evaluate([Feature(polar(TURN[:900], 20))], Options(shape="circle", filter=15))
    assert (arc.roundness, arc.circles[0].diameter) == pytest.approx((0, 40), abs=1e-9)


def test_sparse_points_are_left_as_they_are():
    found = evaluate(
        [Feature(polar(TURN[::300], 9 + 0.01 * np.cos(2 * TURN[::300])))], Options(shape="circle", filter=500)
    )
    assert found.roundness == pytest.approx(0.02)


def clean_points(shape):
    noise = np.random.default_rng(0).uniform(-0.002, 0.002, 200)
    return {
        "line": (np.c_[np.arange(200.0), noise], (0, 0.5)),
        "circle": (polar(TURN[::18], 20 + noise), (0.3, 0.4)),
        "plane": (face(0, 200, 0.002), (0, 0, 0.5)),
        "cylinder": (bore(0, 200, roughness=0.002), 0.5 * bore(0, 200)[17] * (0.1, 0.1, 0)),
        "profile": (probed(BRACKET, 200, noise), (0, 0.5)),
    }[shape]


@pytest.mark.parametrize("shape", ["line", "circle", "plane", "cylinder", "profile"])
def test_an_outlier_is_left_out_and_counted(shape):
    points, speck = clean_points(shape)
    points[17] += speck
    options = {"shape": shape, "tolerance": 0.05, "outline": Outline([BRACKET])}
    found = evaluate([Feature(points, left_out=[3])], Options(outliers=4, **options))
    by_hand = evaluate([Feature(points, left_out=[3, 17])], Options(**options))
    assert (found.outliers[0].tolist(), found.features[0].left_out.tolist()) == ([17], [3, 17])
    assert (found.verdict, found.raw.verdict) == ("conforms", "out-of-tolerance")
    assert found.zones[0].width == by_hand.zones[0].width


def test_a_perfect_feature_has_no_outliers():
    assert not len(evaluate([Feature(placed(face(0, 500, 0), 0))], Options(shape="plane", outliers=2)).outliers[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"filter": 0}, "a wavelength above 0"),
        ({"filter": 150}, "needs a wavelength from"),
        ({"filter": 0.8, "shape": "circle"}, "at least 2"),
        ({"filter": 1e9, "shape": "circle"}, "undulations"),
        ({"outliers": 1}, "at least 2"),
    ],
)
def test_a_setting_that_would_hide_the_form_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        evaluate([Feature(clean_points(options.get("shape", "line"))[0])], Options(**options))
