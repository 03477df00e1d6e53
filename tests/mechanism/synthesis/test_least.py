"""The least revision behind given cuts, against closed forms and SLSQP."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from workbench.mechanism import Parameter
from workbench.mechanism.synthesis.box import Box, on_step
from workbench.mechanism.synthesis.cuts import Cut
from workbench.mechanism.synthesis.least import least_revision

seeds = st.integers(0, 2**32 - 1)


def band(normal, box, half):
    normal = np.array(normal, dtype=float)
    return [Cut(sign * normal, sign * normal @ box.nominal + half) for sign in (1, -1)]


def random_problem(seed, fixed=False):
    random = np.random.default_rng(seed)
    tolerances = 10 ** random.uniform(-3, 0, 5)
    box = Box.of([Parameter(f"p{n}", random.uniform(-9, 9), each, each, fixed) for n, each in enumerate(tolerances)])
    normals = random.normal(size=(int(random.integers(1, 7)), 5)) / tolerances
    reach = np.abs(normals) @ tolerances * random.uniform(0.3, 0.95, len(normals))
    return box, [Cut(normal, normal @ box.nominal + each) for normal, each in zip(normals, reach, strict=True)]


def test_one_nominal_moves_where_one_will_do_and_it_is_the_one_that_upsets_least():
    box = Box.of([Parameter("a", 10, 0.1, 0.1), Parameter("b", 5, 0.1, 0.1), Parameter("idle", 1 / 3, 0.1, 0.1)])
    revised = least_revision(replace(box, upset=np.array([0.5, 0.2, 0])), [Cut(np.array([1.0, 1.0, 0.0]), 15.13)])
    assert revised.nominal.tolist() == [10, 4.92, 1 / 3]
    assert revised.width.tolist() == box.width.tolist()


def test_a_long_move_is_shared():
    box = Box.of([Parameter(name, 1, 0.1, 0.1) for name in "ab"])
    assert least_revision(box, [Cut(np.ones(2), 0.61)]).nominal == pytest.approx([0.2, 0.2], abs=0.21)


def test_a_locked_parameter_keeps_its_nominal_and_its_tolerance():
    box = Box.of([Parameter("bought", 1, 0.1, 0.1, locked=True), Parameter("made", 1, 0.1, 0.1)])
    revised = least_revision(box, band([1, 1], box, 0.15))
    assert (revised.nominal[0], revised.minus[0], revised.plus[0]) == (1, 0.1, 0.1)
    assert 0.047 < revised.plus[1] < 0.05
    assert least_revision(box, band([1, 1], box, 0.09)) is None


def test_tolerances_are_kept_in_proportion_to_their_costs():
    box = Box.of([Parameter("dear", 1, 0.1, 0.1, cost=3), Parameter("cheap", 1, 0.1, 0.1)])
    assert least_revision(box, band([1, 1], box, 0.1)).plus == pytest.approx([0.075, 0.025], rel=0.06)


def test_a_band_too_narrow_is_shared_equally_which_gives_the_largest_volume():
    box = Box.of([Parameter(name, 1, 0.1, 0.1) for name in "abc"])
    revised = least_revision(box, band([1, 2, 4], box, 0.21))
    assert revised.plus == pytest.approx([0.07, 0.035, 0.0175], rel=0.05)
    assert revised.minus.tolist() == revised.plus.tolist()
    assert 0.97 * 0.21 < revised.plus @ [1, 2, 4] < 0.21


def test_a_band_that_only_just_holds_the_box_is_met_by_a_move():
    box = Box.of([Parameter(name, 1, 0.1, 0.1) for name in "ab"])
    cuts = [Cut(np.ones(2), 2.0705), Cut(-np.ones(2), -1.669)]
    revised = least_revision(box, cuts)
    assert revised.width.tolist() == box.width.tolist()
    assert all(cut.clears(revised) for cut in cuts)


def test_a_fixed_nominal_gives_up_only_the_side_that_fails():
    box = Box.of([Parameter("a", 1, 0.1, 0.1, fixed=True)])
    revised = least_revision(box, [Cut(np.ones(1), 1.05)])
    assert (revised.nominal[0], revised.minus[0], revised.plus[0]) == (1, 0.1, 0.049)


def test_a_nominal_goes_to_its_bound_before_its_tolerance_shrinks():
    box = Box.of([Parameter("a", 1, 0.1, 0.1, bounds=(0.98, 2))])
    revised = least_revision(box, [Cut(np.ones(1), 1.05)])
    assert (revised.nominal[0], revised.minus[0], revised.plus[0]) == (0.98, 0.1, 0.069)


def test_a_parameter_without_a_tolerance_moves_and_a_constant_does_not():
    box = Box.of([Parameter("a", 1, 0.1, 0.1, fixed=True), Parameter("shim", 0), Parameter("c", 0, fixed=True)])
    revised = least_revision(box, [Cut(np.ones(3), 1.045)])
    assert revised.nominal.tolist() == [1, -0.06, 0]
    assert revised.width.tolist() == [0.2, 0, 0]


def test_no_move_helps_a_cut_that_follows_the_nominal():
    box = Box.of([Parameter("a", 1, 0.1, 0.1)])
    revised = least_revision(box, [Cut(np.ones(1), 0.05, relative=True)])
    assert (revised.nominal[0], revised.minus[0], revised.plus[0]) == (1, 0.049, 0.049)


def test_a_box_that_must_become_a_point_is_no_answer():
    box = Box.of([Parameter("a", 1, 0.1, 0.1)])
    assert least_revision(box, band([1], box, 0)) is None


@given(seeds, st.booleans())
def test_the_rounded_box_clears_every_cut_and_no_tolerance_grows_or_vanishes(seed, fixed):
    box, cuts = random_problem(seed, fixed)
    revised = least_revision(box, cuts)
    assert all(cut.clears(revised, 0.001) for cut in cuts)
    assert np.all((revised.minus > 0) & (revised.minus <= box.minus) & (revised.plus > 0) & (revised.plus <= box.plus))
    assert np.all((box.least <= revised.nominal) & (revised.nominal <= box.most))


@given(seeds)
def test_a_shrunk_box_has_nearly_the_largest_volume(seed):
    box, cuts = random_problem(seed, fixed=True)
    normals = np.array([cut.normal for cut in cuts])
    reach = np.hstack([np.maximum(-normals, 0) * box.minus, np.maximum(normals, 0) * box.plus])
    room = np.array([cut.offset for cut in cuts]) - normals @ box.nominal
    best = minimize(
        lambda kept: -np.log((kept[:5] + kept[5:]) / 2).sum(),
        np.full(10, 0.2),
        bounds=[(1e-6, 1)] * 10,
        constraints={"type": "ineq", "fun": lambda kept: room - reach @ kept},
    )
    assert -best.fun - 5 * 0.035 < least_revision(box, cuts).volume() <= -best.fun + 1e-6


@given(seeds)
def test_the_unit_and_the_order_of_parameters_change_nothing(seed):
    box, cuts = random_problem(seed)
    scaled = replace(box, **{name: 1000 * column[::-1] for name, column in vars(box).items()})
    one, other = least_revision(box, cuts), least_revision(scaled, [Cut(c.normal[::-1] / 1000, c.offset) for c in cuts])
    assert (other.nominal[::-1] / 1000 - one.nominal) / box.unit == pytest.approx(0, abs=1e-6)
    assert other.width[::-1] / 1000 == pytest.approx(one.width)


def test_figures_are_the_decimals_that_they_look_like():
    assert repr(on_step(0.1 + 0.2, 0.001, 1)) == "0.3"
    assert repr(on_step(46.0199999999999, 0.001, -1)) == "46.02"
    assert repr(on_step(-0.0001, 0.001)) == "0.0"
