"""Section 5 of Kyung and Sacks: the two theorems, and the greedy revision. Its unions are tested with the zones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.mechanism import Parameter
from workbench.mechanism.synthesis.box import Box
from workbench.mechanism.synthesis.greedy import combined, compatible, excluding_moves, revise_greedily

seeds = st.integers(0, 2**32 - 1)


def random_box(random, count=4, **keys):
    sides = random.uniform(0.01, 2, (count, 2))
    return Box.of([Parameter(f"p{n}", random.uniform(-50, 50), *sides[n], **keys) for n in range(count)])


def inside(box, random, count):
    return box.low + box.width * random.random((count, len(box)))


def excludes(box, move, point):
    return bool(np.any((point < box.low + move) | (point > box.high + move)))


@given(seeds)
def test_theorem_1_a_compatible_move_does_not_let_a_point_back_in(seed):
    random = np.random.default_rng(seed)
    box = random_box(random)
    (point,) = inside(box, random, 1)
    for move in excluding_moves(box, point, random):
        other = random.normal(size=len(box)) * box.width
        other = np.where(move * other < 0, -other, other)
        assert excludes(box, move, point)
        assert compatible(move, other)
        assert excludes(box, combined(move, other), point)


@given(seeds)
def test_theorem_2_compatible_moves_combine_to_exclude_both_points(seed):
    random = np.random.default_rng(seed)
    box = random_box(random)
    one, other = inside(box, random, 2)
    couples = [(a, b) for a in excluding_moves(box, one, random) for b in excluding_moves(box, other, random)]
    both = [combined(a, b) for a, b in couples if compatible(a, b)]
    assert both
    assert all(excludes(box, move, one) and excludes(box, move, other) for move in both)


def test_moves_that_pull_both_ways_are_not_compatible():
    assert not compatible(np.array([1.0, 0]), np.array([-1.0, 2]))
    assert combined(np.array([1.0, 0, -3]), np.array([2.0, -1, -2])).tolist() == [2, -1, -3]


def test_one_point_leaves_by_the_nearest_face():
    box = Box.of([Parameter("a", 10, 1, 1), Parameter("b", 20, 1, 1)])
    revised = revise_greedily(box, np.array([[10.2, 20.705]]), np.random.default_rng(0))
    assert revised.nominal.tolist() == [10, 19.7]
    assert revised.width.tolist() == [2, 2]


def test_points_on_both_sides_shrink_the_interval_and_center_it():
    box = Box.of([Parameter("a", 10, 1, 1)])
    revised = revise_greedily(box, np.array([[10.505], [9.195]]), np.random.default_rng(0))
    assert (revised.nominal[0], revised.minus[0], revised.plus[0]) == pytest.approx((9.85, 0.65, 0.65))


@given(seeds, st.booleans(), st.booleans())
def test_the_revised_box_holds_no_critical_point(seed, fixed, may_move):
    random = np.random.default_rng(seed)
    box = random_box(random, fixed=fixed)
    critical = inside(box, random, 12)
    revised = revise_greedily(box, critical, random, may_move)
    assert not any(revised.holds(point) for point in critical)
    assert np.all((revised.width > 0) & (revised.width <= box.width))
    assert np.all((box.least <= revised.nominal) & (revised.nominal <= box.most))
