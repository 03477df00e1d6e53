"""Answers that can be checked by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from tests.scheme.random_schemes import both, chain
from workbench.core.errors import InputError
from workbench.core.progress import Progress
from workbench.files.studies.scheme.study import parse
from workbench.files.studies.storage import read_study
from workbench.reports.scheme import verdicts
from workbench.scheme import Dependency, Dimension, Options, Requirement, Scheme, analyze


@pytest.fixture
def case(samples):
    return lambda name: parse(read_study(samples / "scheme" / f"{name}.toml").draft).scheme


def one_link(*dimensions, at=(10, 0), requirements=()):
    return Scheme({"A": (0, 0), "B": at}, {}, ("A",), (Dependency("B", dimensions),), {}, requirements)


def box(zone):
    return [*zone.vertices.min(axis=0), *zone.vertices.max(axis=0)]


@pytest.mark.parametrize(
    ("name", "model", "areas"),
    [
        ("chain", "lpgum", {"A": 0, "B": 0.04, "C": 0.16, "D": 0.36, "E": 0.64}),
        ("chain", "cascade", {"E": 0.64}),
        ("triangle", "lpgum", {"B": 0.16, "C": 0.25, "D": 0.545833}),
        ("triangle", "cascade", {"D": 0.7125}),
        ("plate", "lpgum", {"B": 0.04, "H": 0.02, "P": 0.174533, "base": 10.03}),
        ("plate", "cascade", {"H": 0.16**2}),
    ],
)
def test_the_constructed_cases(case, name, model, areas):
    zones = analyze(case(name), Options(model, samples=0)).zones
    assert {feature: zones[feature].area for feature in areas} == pytest.approx(areas, abs=5e-7)


@pytest.mark.parametrize(("x", "low", "high"), [(10, 9, 15), (-10, -11, -5)])
def test_unequal_limits_move_the_center(x, low, high):
    result = analyze(one_link(Dimension("dx", "A", 1, 5), Dimension("dy", "A", 0, 0), at=(x, 0)))
    assert box(result.zones["B"]) == pytest.approx([low, 0, high, 0])
    assert (result.zones["B"].area, len(result.zones["B"].vertices), result.sampling.agrees) == (0, 2, True)


@pytest.mark.parametrize("side", [1, -1])
def test_plus_on_across_is_away_from_the_line_on_either_side(side):
    hole = Dependency("H", (Dimension("across", "s", 0, 1), Dimension("along", "s", 0, 2)))
    scheme = Scheme({"A": (0, 0), "B": (50, 0), "H": (10, 20 * side)}, {"s": ("A", "B")}, ("s",), (hole,))
    assert box(analyze(scheme).zones["H"]) == pytest.approx(
        [10, min(20 * side, 21 * side), 12, max(20 * side, 21 * side)]
    )


def test_the_local_zone_takes_references_as_exact(case):
    result = analyze(case("triangle"), Options(samples=0))
    assert (result.local["C"].area, result.local["D"].area) == pytest.approx((0.01, 0.04 / 0.96))


def test_a_relative_zone_loses_the_shared_cause(case):
    relative = analyze(case("triangle"), Options(samples=0, relative_to="B")).relative
    assert [relative[name].area for name in "ABC"] == pytest.approx([0.16, 0, 0.01])
    assert {each.target for each in relative["D"].contributors()} == {"C", "D"}


def test_shares_of_a_zone(case):
    shares = {(c.target, c.dimension.type): c.share for c in analyze(case("triangle")).zones["C"].contributors()}
    assert shares == pytest.approx({("B", "dx"): 0.4, ("B", "dy"): 0.4, ("C", "dx"): 0.1, ("C", "dy"): 0.1})


def test_sampling_catches_a_cascade_that_is_too_small(case):
    plate = case("plate")
    far = replace(plate, points={**plate.points, "H": (30, 300)})
    assert analyze(far).sampling.agrees
    result = analyze(far, Options("cascade"))
    assert result.sampling.doubtful == ("H",)
    assert result.sampling.escapes["H"] == pytest.approx(0.27, abs=0.001)
    assert "cascade is too small for H" in verdicts.verdict(result, "mm").sentence


def test_sampling_says_when_first_order_is_not_good_enough():
    result = analyze(one_link(Dimension("distance", "A", 0.01, 0.01), Dimension("bearing", "A", 5, 5), at=(100, 0)))
    assert result.sampling.doubtful == ("B",)
    assert result.sampling.escapes["B"] == pytest.approx(99.99 * (1 - math.cos(math.radians(5))))


def test_circles_that_need_not_meet_make_a_scheme_unsound(case):
    triangle = case("triangle")
    result = analyze(replace(triangle, points={**triangle.points, "D": (80, 1)}))
    assert (result.sampling.impossible, result.good) == (("D",), False)
    assert verdicts.verdict(result, None).word == "Unsound"


@pytest.mark.parametrize(
    ("distribution", "rss", "rate"), [("normal", 0.2, 2 * norm.sf(1.5)), ("uniform", 0.2 * 3**0.5, 2 * 77 / 384)]
)
def test_a_stack_of_four_equal_links(distribution, rss, rate):
    scheme = replace(chain(5), requirements=(Requirement("span", "P0", "P4", 119.9, 120.1, "dx"),))
    (stack_up,) = analyze(scheme, Options(distribution=distribution, samples=40_000)).stack_ups
    assert stack_up.worst_case == pytest.approx((119.6, 120.4))
    assert stack_up.rss == pytest.approx((120 - rss, 120 + rss))
    assert stack_up.reject_rate == pytest.approx(rate, abs=0.008)
    assert (stack_up.holds, stack_up.margin) == (False, pytest.approx(-0.3))
    assert [each.share for each in stack_up.contributors] == pytest.approx([0.25] * 4)


@pytest.mark.parametrize("origin", [0, 1e5])
@pytest.mark.parametrize(
    ("half", "method", "holds"),
    [(0.3, "worst-case", True), (0.299999, "worst-case", False), (0.174, "rss", True), (0.173, "rss", False)],
)
def test_verdicts_at_the_limit(origin, half, method, holds):
    scheme = replace(
        chain(4), requirements=(Requirement("span", "P0", "P3", 90 - half, 90 + half, "dx", None, method),)
    )
    scheme = replace(scheme, points={name: (x + origin, y) for name, (x, y) in scheme.points.items()})
    assert analyze(scheme, Options(samples=0)).good is holds


def test_a_requirement_that_only_the_exact_geometry_breaks_fails_and_reads_so():
    result = analyze(one_link(*both("A", 0.1), at=(100, 0), requirements=(Requirement("gap", "A", "B", 99.9, 100.1),)))
    (stack_up,) = result.stack_ups
    assert stack_up.worst_case == pytest.approx((99.9, 100.1))
    assert stack_up.exact == pytest.approx((99.9, math.hypot(100.1, 0.1)), abs=1e-12)
    assert verdicts.verdict(result, "mm").sentence == (
        "gap (distance from A to B) reads 99.900 to 100.10005 mm in the worst case, and must be 99.9 to 100.1."
    )


@pytest.mark.parametrize("limits", [(179, 181), (-181, -179)])
def test_a_bearing_due_west_does_not_wrap(limits):
    required = (Requirement("west", "A", "B", *limits, "bearing"),)
    (stack_up,) = analyze(one_link(*both("A", 0.1), at=(-100, 0), requirements=required)).stack_ups
    assert (stack_up.holds, stack_up.rejects) == (True, 0)


def test_a_rectangle_of_segments_shares_out_its_corners_in_any_order():
    def side(target, reference):
        return Dependency(target, (Dimension("angle", reference, 0, 0), Dimension("length", None, 0.1, 0.1)))

    points = {"A": (0, 0), "B": (80, 0), "C": (80, 50), "D": (0, 50)}
    segments = {"s1": ("A", "B"), "s2": ("B", "C"), "s3": ("C", "D"), "s4": ("D", "A")}
    result = analyze(Scheme(points, segments, ("s1",), (side("s3", "s2"), side("s2", "s1"))))
    assert box(result.zones["D"]) == pytest.approx([-0.1, 49.9, 0.1, 50.1])
    assert result.order == ("s1", "A", "B", "s2", "C", "s3", "D", "s4")


def test_the_same_seed_gives_the_same_parts(case):
    first, again, other = (analyze(case("plate"), Options(samples=100, seed=seed)).sampling for seed in (1, 1, 2))
    assert np.array_equal(first.positions["P"], again.positions["P"])
    assert not np.array_equal(first.positions["P"], other.positions["P"])


def test_a_cancelled_analysis_gives_no_verdict():
    progress = Progress(lambda _: progress.cancel())
    result = analyze(chain(5), Options(samples=1_000_000), progress)
    assert (result.cancelled, result.good, verdicts.verdict(result, None).word) == (True, False, "Stopped")


def test_a_lone_root_is_a_scheme():
    result = analyze(Scheme({"A": (1, 2)}, roots=("A",)))
    assert (result.cost, result.zones["A"].vertices.tolist(), result.good) == (0, [[1, 2]], True)


@pytest.mark.parametrize("links", [3, 8, 40])
def test_sideways_shifts_that_add_up_lengthen_a_distance(links):
    """Two rows of holes, 10 apart. First order does not feel dy, and the worst part has the rows at opposite limits."""
    points, dependencies = {"O": (0, 0)}, []
    for row, x in (("L", 0), ("R", 10)):
        for index in range(1, links + 1):
            last = f"{row}{index - 1}" if index > 1 else "O"
            points[f"{row}{index}"] = (x, 10 * index)
            dimensions = Dimension("dx", last, 0.005, 0.005), Dimension("dy", last, 0.2, 0.2)
            dependencies.append(Dependency(f"{row}{index}", dimensions))
    longest = math.hypot(10 + 0.01 * links, 0.4 * links)
    gap = Requirement("gap", f"L{links}", f"R{links}", None, longest - 0.001)
    (stack_up,) = analyze(Scheme(points, {}, ("O",), dependencies, {}, (gap,)), Options(samples=0)).stack_ups
    assert (stack_up.holds, stack_up.judged[1]) == (False, pytest.approx(longest, abs=1e-9))


def test_the_worst_part_may_lie_opposite_to_where_first_order_points():
    dimensions = Dimension("dx", "A", 0.01, 0.01), Dimension("dy", "A", 1, 0)
    scheme = one_link(*dimensions, at=(10, 0.2), requirements=(Requirement("gap", "A", "B", None, 10.02),))
    (stack_up,) = analyze(scheme, Options(samples=0)).stack_ups
    assert (stack_up.holds, stack_up.judged[1]) == (False, pytest.approx(math.hypot(10.01, 0.8)))


def test_a_place_far_from_zero_does_not_blunt_a_verdict():
    def far(x):
        span = Requirement("span", "P0", "P1", None, 30.0995, "dx")
        return replace(chain(2), points={"P0": (x, 0), "P1": (x + 30, 10)}, requirements=(span,))

    assert not analyze(far(1e9)).good
    with pytest.raises(InputError, match="too large"):
        analyze(far(1e11))
