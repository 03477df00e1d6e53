"""Answers that can be checked by hand: odd parts, callouts, ties, stopping, and what-ifs."""

import math
from dataclasses import asdict, replace

import pytest

from tests.align.cases import sample
from tests.align.oracle import redrilled
from tests.align.parts import laid, mixed_panel, panel, random_options, random_part, region_about
from tests.cancelling import CancelledAt
from workbench.align import (
    XR,
    Bounds,
    Circle,
    Options,
    Part,
    Point,
    Pose,
    Rectangle,
    Size,
    align,
    align_with,
    least_growth,
)
from workbench.align.fit import problem
from workbench.core.errors import InputError
from workbench.core.progress import Progress

HELD = Options(lock=("x", "y", "rotation"))
CORNERS = (0, 100, 100 + 60j, 60j)


def holes(nominals, misses=(), radius=0.1, **keys):
    misses = [*misses, *[0] * len(nominals)]
    return [
        Point(str(number), (at + miss).real, (at + miss).imag, Circle(at.real, at.imag, radius), **keys)
        for number, (at, miss) in enumerate(zip(nominals, misses, strict=False), 1)
    ]


def numbers(pose):
    return pose.x, pose.y, pose.rotation


def test_one_point_is_shifted_and_not_turned():
    result = align(Part(holes([3 + 4j], [5 - 1j])))
    assert (result.verdict, result.out_as_measured) == ("conforms", ("1",))
    assert (*numbers(result.pose), result.max_error) == pytest.approx((-5, 1, 0, -0.1))


@pytest.mark.parametrize(("stretch", "verdict"), [(0.19, "conforms"), (0.2, "conforms"), (0.2 + 1e-8, "rework")])
@pytest.mark.parametrize("degrees", [0, 73, 180])
def test_two_points_share_their_stretch_and_an_error_of_exactly_zero_conforms(stretch, verdict, degrees):
    result = align(laid(Part(holes([0, 100], [0, stretch])), degrees, 7j))
    assert result.verdict == verdict
    assert result.best_fit_error == pytest.approx(stretch / 2 - 0.1, abs=1e-11)
    assert len(result.rework) == len(result.alternatives) == len(result.conflicts) == (verdict == "rework")


def test_coincident_points():
    assert align(Part(holes([5, 5, 5], [1, 1, 1]))).pose == pytest.approx(Pose(-1, 0, 0))
    apart = align(Part(holes([0, 0, 1], [0, 0, -1])))
    assert (apart.rework, apart.best_fit_error) == (("3",), pytest.approx(0.4))


def test_points_in_a_line():
    result = align(laid(Part(holes([0, 10, 20, 30, 40], [0, 0, 0.3j])), 90, 0))
    assert (result.rework, result.best_fit_error) == (("3",), pytest.approx(0.05))
    assert result.points[2].redrill_at == pytest.approx((0, 20))
    assert result.pose.rotation == pytest.approx(-90)


def test_regions_of_no_size_hold_exact_points_and_no_others():
    exact = laid(Part(holes(CORNERS, radius=0)), 31, 500 + 3j)
    assert (align(exact).verdict, align(exact).max_error) == ("conforms", 0)
    part = laid(Part(holes(CORNERS, [1e-6], radius=0)), 31, 500 + 3j)
    assert (align(part).rework, align(part).proven_minimal) == (("1",), True)
    assert align(redrilled(part, align(part))).verdict == "conforms"


def test_a_turn_that_only_helps_at_second_order_is_found():
    """The two slots are 0.002 too far apart along x, and square to the drawing the fit has no slope."""
    points = [Point("a", -5.051, 0, Rectangle(-5.05, -4.95, -1, 1)), Point("b", 5.051, 0, Rectangle(4.95, 5.05, -1, 1))]
    result = align(Part(points))
    turn = math.radians(abs(result.pose.rotation))
    assert result.verdict == "conforms"
    assert result.max_error == pytest.approx(5.051 * math.cos(turn) - 5.05) == pytest.approx(-0.05)


def test_a_wild_reading_is_the_only_rework():
    for miss in (500, 1e5j, 1e10):
        result = align(Part(holes([*CORNERS, 50], [miss, 0.00002], radius=0.001)))
        assert (result.rework, result.proven_minimal) == (("1",), True)
        assert result.points[0].redrill_at == pytest.approx((0, 0), abs=1e-4)
        assert result.max_error == pytest.approx(-0.00099, abs=1e-6)


def test_a_limit_set_far_off_does_not_blunt_the_others():
    def part(x):
        return Part([*holes(CORNERS, radius=0, rework=False), Point("edge", x, 30, Rectangle(50, 1e12, -1e12, 1e12))])

    assert align(part(50)).verdict == "conforms"
    assert align(part(49.999999)).rework == ("edge",)


def test_coordinates_that_drown_the_tolerance_are_refused():
    with pytest.raises(InputError, match="too large"):
        align(Part(holes([1e12 - 100, 1e12 - 200])))


@pytest.mark.parametrize("degrees", [0, 100, 180, 250])
def test_a_part_of_two_lobed_regions_alone_is_found_at_any_angle(degrees):
    nominals = (30 + 10j, -20 + 35j, -25 - 40j, 15 - 22j, 41 + 33j)
    points = [Point(str(i), at.real, at.imag, region_about(at, 2 + i % 2, 0.1, 0.1)) for i, at in enumerate(nominals)]
    part = laid(Part(points), degrees, 300 - 80j)
    for options in (Options(), Options(pivot="0")):
        assert align(part, options).max_error == pytest.approx(-0.1)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("is_origin", [False, True])
def test_a_hole_is_redrilled_in_the_nearer_lobe(side, is_origin):
    points = [*holes(CORNERS), Point("h", 30, side * 5, XR(29.9, 30.1, 49.9, 50.1))]
    points += [Point("below", 3, 3, Circle(1, 1, 0.1), "h")] if is_origin else []
    assert align(Part(points)).redrilled["h"] == pytest.approx((30, side * 40))


def test_the_next_errors_are_lowered_in_turn():
    """The tight hole fixes the largest error and the shift. The turn is left to the other two."""
    points = [*holes([0], radius=0.01), *holes([0, 100, -100], [0, 0.06j, 0.02j])[1:]]
    assert [point.error for point in align(Part(points)).points] == pytest.approx([-0.01, -0.06, -0.06], abs=1e-6)


def test_freedom_that_is_left_shortens_the_redrill_move():
    points = [*holes([0], rework=False), Point("far", 60, 80, Circle(101, 0, 0.1))]
    assert align(Part(points)).redrilled["far"] == pytest.approx((60.6, 80.8))


@pytest.mark.parametrize(
    ("modifier", "feature", "diameter", "bonus"),
    [
        ("RFS", "hole", 8.15, 0),
        ("MMC", "hole", 8.15, 0.15),
        ("MMC", "pin", 8.15, 0.05),
        ("LMC", "hole", 8.15, 0.05),
        ("LMC", "pin", 8.15, 0.15),
        ("MMC", "hole", 8.5, 0.2),
        ("MMC", "hole", 7.9, 0),
    ],
)
def test_bonus(modifier, feature, diameter, bonus):
    point = align(Part(holes([0], [0.05], size=Size(diameter, 8, 8.2, modifier, feature))), HELD).points[0]
    assert (point.bonus, point.error) == pytest.approx((bonus, -0.05 - bonus / 2))
    assert point.used == pytest.approx(0.05 / (0.1 + bonus / 2))


def test_a_redrilled_hole_has_no_bonus():
    result = align(Part(holes([0], [1], size=Size(8.2, 8, 8.2, "MMC"))), HELD)
    assert (result.rework, result.points[0].error, result.max_error) == (("1",), -0.1, -0.1)


@pytest.mark.parametrize(("rework", "verdict"), [(True, "rework"), (False, "scrap")])
def test_a_size_fault_changes_the_verdict_alone(rework, verdict):
    points = holes(CORNERS)
    points[1] = replace(points[1], size=Size(7.9, 8, 8.2), rework=rework)
    result = align(Part(points))
    assert (result.verdict, result.size_faults, result.rework) == (verdict, ("2",), ())
    assert result.max_error == pytest.approx(-0.1)
    assert least_growth(Part(points)) is None


def test_locks_hold_their_part_of_the_pose_at_zero():
    part = laid(Part(holes(CORNERS)), 0.01, 0.03 + 0.02j)
    for index, motion in enumerate(("x", "y", "rotation")):
        pose = numbers(align(part, Options(lock=[motion])).pose)
        assert [value == 0 for value in pose] == [other == index for other in range(3)]


def test_a_pivot_is_pinned_to_its_nominal():
    part = laid(Part(holes(CORNERS, [0, 0, 0.05])), 40, 9)
    result = align(part, Options(pivot="3"))
    assert result.pose.apply(result.points[2].measured) == pytest.approx([100, 60])
    assert result.max_error > align(part).max_error


def test_a_guard_band_adds_to_every_error_and_can_leave_nothing_to_drill_into():
    part = Part(holes(CORNERS, [0.1]))
    assert align(part, Options(guard=0.02)).max_error == pytest.approx(align(part).max_error + 0.02)
    assert align(part, Options(guard=0.08)).rework == ("1",)
    hopeless = align(part, Options(guard=0.11))
    assert (hopeless.verdict, hopeless.proven_minimal) == ("scrap", True)


def test_costs_choose_the_set_and_max_rework_caps_it():
    points = holes([0, 100, 200], [0.5])
    points[0] = replace(points[0], cost=2.5)
    assert (align(Part(points)).rework, align(Part(points)).cost) == (("2", "3"), 2)
    assert align(Part(points), Options(max_rework=2)).verdict == "rework"
    capped = align(Part(points), Options(max_rework=1.9))
    assert (capped.verdict, capped.rework, capped.proven_minimal) == ("scrap", (), True)
    assert capped.conflicts


def test_costs_that_differ_by_rounding_are_equal():
    points = [
        replace(point, cost=cost) for point, cost in zip(holes([0, 100, 200], [0.5]), (0.3, 0.1, 0.2), strict=True)
    ]
    assert len(align(Part(points), Options(max_rework=0.3)).alternatives) == 1


def test_barred_points_in_conflict_make_scrap_and_are_named():
    points = holes([*CORNERS, 50], [0.5, 0, 0, 0, 3])
    points[:2] = [replace(point, rework=False) for point in points[:2]]
    result = align(Part(points))
    assert (result.verdict, result.conflicts, result.lower_bound) == ("scrap", (("1", "2"),), None)


def test_a_barred_dependent_is_saved_by_its_origin_with_either_anchor():
    part = sample("misplaced_origin")
    barred = Part([replace(point, rework=point.name == "bore") for point in part.points])
    for anchor in ("aligned", "measured"):
        assert align(barred, Options(anchor=anchor)).rework == ("bore",)


def test_no_time_at_all_leaves_a_bad_part_undecided_and_a_good_one_good():
    result = align(sample("panel_200_noisy"), Options(time_limit=0))
    assert (result.verdict, result.stopped, result.proven_minimal, result.rework) == ("undecided", "time", False, ())
    assert align(sample("woodward_2"), Options(time_limit=0)).verdict == "conforms"


@pytest.mark.parametrize(
    "part",
    [sample("protected_hole"), sample("panel_200_noisy"), mixed_panel(1, 60, 3, 4, 1, 0.04)],
    ids=["tree", "cells", "origins"],
)
def test_a_search_that_is_cancelled_at_any_moment_claims_only_what_is_true(part):
    counter = CancelledAt(10**9)
    whole = align(part, progress=counter)
    checks, verdicts = 10**9 - counter.left, set()
    for moment in sorted({int(checks * (step / 12) ** 2) for step in range(12)}):
        result = align(part, progress=CancelledAt(moment))
        verdicts.add(result.verdict)
        assert result.stopped == "cancelled"
        assert result.lower_bound <= whole.cost
        assert result.proven_minimal == (result.verdict == "rework" and result.lower_bound == result.cost)
        assert not result.margin_proven or result.max_error == pytest.approx(whole.max_error)
        if result.verdict == "rework":
            assert result.cost >= whole.cost
            assert max(point.error for point in result.points) <= 0
    assert verdicts == {"undecided", "rework"}


def test_a_listener_can_cancel_once_there_is_an_answer():
    progress = Progress(lambda event: isinstance(event, Bounds) and event.upper and progress.cancel())
    result = align(panel(300, 5, spread=0.06), progress=progress)
    assert (result.verdict, result.stopped, result.proven_minimal) == ("rework", "cancelled", False)
    assert 1 <= result.lower_bound < result.cost


def test_an_alternative_can_be_chosen():
    part = sample("protected_hole")
    best = align(part)
    other = align_with(part, best.alternatives[0].rework, found=best)
    assert other == align_with(part, ["3", "2"])
    assert (other.rework, other.proven_minimal, other.margin_proven) == (("2", "3"), True, False)
    assert other.max_error == pytest.approx(best.alternatives[0].max_error)
    assert [each.rework for each in other.alternatives] == [best.rework]
    assert align(redrilled(part, other)).verdict == "conforms"
    assert align_with(part, best.rework, found=other).margin_proven is False
    assert align_with(part, best.rework, found=best) is best
    costlier = align_with(part, ["2", "3", "4"])
    assert (costlier.cost, costlier.lower_bound, costlier.proven_minimal, costlier.alternatives) == (3, 2, False, ())


@pytest.mark.parametrize(
    ("rework", "options", "message"),
    [
        (["5"], Options(), 'reworking "5" does not save the part'),
        ([], Options(), "no rework does not save"),
        (["1"], Options(), "barred"),
        (["2"], Options(pivot="2"), "pivot"),
        (["22"], Options(), 'no point "22" to rework. The nearest is "2"'),
        (["3", "4"], Options(max_rework=1), "max-rework is 1"),
    ],
)
def test_a_set_that_cannot_be_chosen_is_refused(rework, options, message):
    with pytest.raises(InputError, match=message):
        align_with(sample("protected_hole"), rework, options)


def grown(part, distance, name=None):
    def wider(region):
        if isinstance(region, Circle):
            return replace(region, radius=region.radius + distance)
        limits = {key: at + (distance if key.endswith("max") else -distance) for key, at in asdict(region).items()}
        return replace(region, **{key: max(at, 0) if key == "r_min" else at for key, at in limits.items()})

    return Part(
        [replace(each, region=wider(each.region)) if name in (None, each.name) else each for each in part.points]
    )


def test_growth_by_hand():
    part = Part(holes([0, 100, 50j], [0, 0.5]))
    assert least_growth(Part(holes(CORNERS))) == 0
    assert least_growth(Part(part.points[:2])) == pytest.approx(0.15)
    assert least_growth(Part(part.points[:2]), point="2") == pytest.approx(0.3)
    assert least_growth(part, point="3") is None
    assert least_growth(part, progress=CancelledAt(0)) is None
    with pytest.raises(InputError, match="no point"):
        least_growth(part, point="9")


@pytest.mark.parametrize("seed", range(12))
def test_the_least_growth_saves_the_part_and_a_little_less_does_not(seed):
    part = random_part(seed, 5, 1, callouts=seed % 2, off=0.8)
    options = replace(random_options(seed, part) if seed % 2 else Options(), max_rework=0)
    for name in (None, *(point.name for point in part.points)):
        growth = least_growth(part, options, point=name)
        if growth is None:
            assert align(grown(part, 1000, name), options).verdict == "scrap"
            continue
        assert align(grown(part, growth, name), options).verdict == "conforms"
        assert growth == 0 or align(grown(part, growth * 0.999, name), options).verdict == "scrap"


def test_the_best_of_thousands_of_equally_cheap_sets_is_found():
    """Each of 12 pairs is saved by redrilling either of its two holes. The origin's new hole has less room."""
    points = holes([complex(20 * (index % 8), 20 * (index // 8)) for index in range(48)], radius=0.3)
    points += [Point(f"d{n}", 5.35 + n / 100, 0, Circle(5, 0, 0.1), str(n)) for n in range(1, 13)]
    result = align(Part(points))
    assert (result.cost, result.proven_minimal, result.margin_proven) == (12, True, True)
    assert result.rework == tuple(f"d{n}" for n in range(1, 13))
    assert result.max_error == pytest.approx(-0.3)
    assert len(result.alternatives) == 10


def test_more_new_origins_than_a_fit_can_hold_leave_the_part_undecided(monkeypatch):
    monkeypatch.setattr(problem, "_MOST_MOVED", 0)
    part = sample("misplaced_origin")
    only_the_bore = Part([replace(point, rework=point.name == "bore") for point in part.points])
    assert (align(only_the_bore).verdict, align(only_the_bore).proven_minimal) == ("undecided", False)
    assert (align(part).cost, align(part).lower_bound, align(part).proven_minimal) == (3, 1, False)


@pytest.mark.parametrize("region", [Circle(0, 0, 0.05), Rectangle(-0.05, 0.05, -0.05, 0.05)])
def test_a_lone_hole_next_to_the_origin_is_judged(region):
    found = align(Part([Point("H", 1e-17, -3e-17, region)]), Options(lock=("x", "y", "rotation")))
    assert (found.verdict, found.max_error) == ("conforms", pytest.approx(-0.05))
