"""What each kind of datum and zone means, from both sides of its limit, and the engine's other entries."""

import cmath
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.align.cases import sample
from tests.align.datums.parts import composite_panel, laid, random_study, solved
from tests.align.datums.test_known_answers import CASES
from tests.cancelling import CancelledAt
from workbench.align import (
    Axis,
    Bounds,
    Callout,
    Circle,
    Datum,
    Edge,
    Nominal,
    Options,
    Part,
    Point,
    Size,
    Slot,
    Trial,
    align,
    align_with,
    least_growth,
)
from workbench.align.datums.caveats import datum_caveats
from workbench.align.datums.edges import fit_edge
from workbench.align.lot import align_lot
from workbench.core.errors import InputError
from workbench.core.progress import Progress
from workbench.files import load_align

HAIR = 1e-7
BORE = Datum("B", features=["D"])


def hole(name, x, y, dx=0.0, dy=0.0, **more):
    return Point(name, x + dx, y + dy, Nominal(x, y), **more)


def case(name):
    return load_align(CASES / f"{name}.toml")


def shifted_pair(off, size, frame="A|B(M)", datum=BORE, callouts=()):
    """Two holes of Ø0.1 that lie `off` from the bore D."""
    points = [hole("D", 0, 0, size=size), hole("1", -50, 0, off), hole("2", 50, 0, off)]
    return Part(points, datums=[datum], callouts=[*callouts, Callout("2X", ["1", "2"], 0.1, frame)])


@pytest.mark.parametrize(
    ("size", "frame", "datum", "play"),
    [
        (Size(10.1, 10, 10.3), "A|B", BORE, 0),
        (Size(10, 10, 10.3), "A|B(M)", BORE, 0),
        (Size(10.1, 10, 10.3), "A|B(M)", BORE, 0.1),
        (Size(10.1, 10, 10.3), "A|B(L)", BORE, 0.2),
        (Size(10.1, 10, 10.3, feature="pin"), "A|B(M)", BORE, 0.2),
        (Size(10.1, 10, 10.3, feature="pin"), "A|B(L)", replace(BORE, tolerance=0.04), 0.14),
        (Size(10.1, 10, 10.3), "A|B(M)", replace(BORE, boundary=9.93), 0.17),
    ],
)
def test_the_part_may_shift_by_half_the_play_and_not_a_hair_more(size, frame, datum, play):
    limit = 0.05 + play / 2
    assert align(shifted_pair(limit + HAIR, size, frame, datum)).verdict == "rework"
    result = align(shifted_pair(limit, size, frame, datum))
    (callout,) = result.callouts
    assert result.verdict == "conforms"
    assert [each.position for each in callout.features] == pytest.approx([0.1, 0.1])
    assert [each.position_unshifted for each in callout.features] == pytest.approx([0.1 + play] * 2)
    assert [each.dx_unshifted for each in callout.features] == pytest.approx([limit] * 2)
    assert [(each.play, each.used) for each in callout.gauge] == [pytest.approx((play, play))] * ("(" in frame)


def test_a_datums_own_callout_to_the_earlier_datums_sets_its_boundary():
    own = [Callout("far", ["D"], 0.01, "X|Y|Z"), Callout("square", ["D"], 0.06, "A")]
    assert align(shifted_pair(0, Size(10.1, 10, 10.3), callouts=own)).callouts[-1].gauge[0].boundary == pytest.approx(
        9.94
    )


def test_a_bore_that_is_too_small_for_its_gauge_is_a_fault_that_rework_cures():
    result = align(shifted_pair(0, Size(9.98, 10, 10.3)))
    assert (result.verdict, result.datum_faults, result.size_faults, result.rework) == ("rework", ("D",), ("D",), ())
    assert not result.callouts[0].holds
    assert result.callouts[0].gauge[0].play == pytest.approx(-0.02)


@pytest.mark.parametrize(("off", "frame", "fault"), [(0.05, "", False), (0.05 + HAIR, "", True), (0.4, ">", False)])
def test_a_second_gauge_pin_goes_on_only_at_its_distance_unless_it_may_slide(off, frame, fault):
    points = [hole("D", 0, 0), hole("E", 100, 0, off, size=Size(8.1, 8, 8.2)), hole("1", 50, 0)]
    datums, callout = [BORE, Datum("C", features=["E"])], Callout("1X", ["1"], 0.1, f"A|B|C(M){frame}")
    result = align(Part(points, datums=datums, callouts=[callout]))
    assert (result.verdict, result.datum_faults) == (("scrap", ("E",)) if fault else ("conforms", ()))


@pytest.mark.parametrize(
    ("point", "callout"),
    [
        (lambda off: hole("1", 5, 5, 3, off), {"across": 90}),
        (lambda off: hole("1", 5, 5, axis=Axis(5 + off, 5, 10)), {}),
        (lambda off: hole("1", 5, 5, axis=Axis(5 + off / 3, 5, 10)), {"projected": 30}),
        (lambda off: hole("1", 5, 5, 1, slot=Slot(math.degrees(math.asin(off / 7)), 0, 6, 20)), {"zone": "width"}),
        (
            lambda off: hole("1", 5, 5, 1, slot=Slot(180 + math.degrees(math.asin(off / 7)), 0, 6, 20)),
            {"zone": "width"},
        ),
        (lambda off: hole("1", 5, 5, 1, off, slot=Slot(90, 90, 6, 20)), {"zone": "length"}),
    ],
)
def test_each_kind_of_zone_passes_at_its_bound_and_not_beyond(point, callout):
    for off, verdict in ((0.05, "conforms"), (0.05 + HAIR, "rework")):
        assert align(Part([point(off)], callouts=[Callout("c", ["1"], 0.1, "A|B|C", **callout)])).verdict == verdict


def test_a_tilted_axis_counts_in_a_rows_own_region_too():
    points = [Point("1", 0, 0, Circle(0, 0, 0.05), axis=Axis(0.3, 0, 10)), Point("2", 50, 0, Circle(50, 0, 0.05))]
    assert align(Part(points)).rework == ("1",)


def test_a_slot_out_of_size_is_a_fault():
    part = Part(
        [hole("S", 0, 0, slot=Slot(0, 0, 6.1, 19.9, 6, 6.2, 20, 20.4))], callouts=[Callout("c", ["S"], 0.1, "A|B")]
    )
    assert (align(part).verdict, align(part).size_faults) == ("rework", ("S",))


def test_under_iso_callouts_stand_alone_unless_they_name_one_group():
    part, options = case("simultaneous")
    iso = replace(options, standard="iso")
    assert align(part, iso).verdict == "conforms"
    assert align(replace(part, callouts=[replace(each, group="1") for each in part.callouts]), iso).verdict == "rework"


def test_the_edge_is_fitted_from_outside_by_least_squares_or_by_minimax():
    # Least squares rocks the line about the corner at 60. The narrowest band lies along the chord from end to end.
    points = np.array([0, 5 + 0j, 10 + 0j, 15 + 0j, 20 + 0j, 60 + 0j, 100 + 0.4j])
    slope = 40 * 0.4 / ((points.real - 60) ** 2).sum()
    assert fit_edge(points, 1, "asme") == (60, pytest.approx(cmath.rect(1, math.atan(slope))))
    touching, along = fit_edge(points, 1, "iso")
    assert (touching, along) == (60, pytest.approx(cmath.rect(1, math.atan(0.004))))


def test_the_order_in_which_an_edge_was_measured_does_not_matter():
    part, options = case("two_edges")
    backward = [replace(d, edge=Edge(d.edge.nominal, d.edge.points[::-1])) if d.edge else d for d in part.datums]
    assert align(replace(part, datums=backward), options).callouts[0].excess == pytest.approx(0.06, abs=1e-6)


def test_a_good_pattern_that_is_off_its_datums_is_told_from_a_bad_one():
    offset = align(*case("two_edges")).callouts[0].pattern_offset
    assert (offset.x, offset.y, offset.rotation) == pytest.approx((0.12, 0.05, 0), abs=1e-5)
    assert align(*case("hole_and_slot")).callouts[0].pattern_offset.rotation == pytest.approx(0.1, abs=1e-5)
    assert align(*case("shift_is_not_bonus")).callouts[0].pattern_offset is None


def test_holes_whose_callouts_disagree_cannot_be_redrilled():
    result = align(*case("precedence"))
    assert (result.verdict, result.proven_minimal, result.lower_bound) == ("scrap", True, None)
    assert set(result.no_room) & {"H2", "H3"}


def as_callout(part, datums):
    points = [replace(each, region=Nominal(each.region.x, each.region.y), datums="") for each in part.points]
    return Part(
        points, callouts=[Callout("all", [each.name for each in points], 2 * part.points[0].region.radius, datums)]
    )


@pytest.mark.parametrize("datums", ["A", "A|B|C"])
def test_a_rows_datums_stand_for_a_callout_and_both_engines_agree(datums):
    part = sample("panel_200_noisy")
    by_rows, by_callout = (
        align(Part([replace(each, datums=datums) for each in part.points])),
        align(as_callout(part, datums)),
    )
    assert (by_rows.rework, by_rows.proven_minimal) == (by_callout.rework, True)
    assert by_rows.max_error == pytest.approx(by_callout.max_error, abs=1e-9)
    assert {each.rework for each in by_rows.alternatives} == {each.rework for each in by_callout.alternatives}
    for one, other in zip(by_rows.callouts[0].features, by_callout.callouts[0].features, strict=True):
        assert one[1:] == pytest.approx(other[1:], abs=1e-7)


@pytest.mark.parametrize(
    "options", [Options(lock=["x"]), Options(lock=["rotation"]), Options(pivot="H3"), Options(lock=["x", "y"])]
)
def test_a_callout_with_no_datums_obeys_the_lock_and_the_pivot(options):
    part = Part([replace(each, size=None) for each in sample("flange_mmc").points])
    expected, found = align(part, options), align(as_callout(part, ""), options)
    assert (found.cost, found.best_fit_error) == (expected.cost, pytest.approx(expected.best_fit_error, abs=1e-9))
    assert found.max_error == pytest.approx(expected.max_error, abs=1e-9)


def test_ignoring_the_datums_gives_one_free_fit_and_says_so():
    part, options = case("two_edges")
    what_if = replace(options, ignore_datums=True)
    assert align(part, what_if).verdict == "conforms"
    assert [(each.code, each.effect) for each in datum_caveats(part, what_if)] == [("datums-ignored", "caveat")]


def test_what_is_taken_on_trust_is_a_caveat():
    def codes(datums, callout):
        part = Part([hole("D", 0, 0), hole("1", 9, 0)], datums=datums, callouts=[callout])
        return [(each.code, each.effect) for each in datum_caveats(part, Options())]

    assert codes([BORE], Callout("c", ["1"], 0.1, "A|B|C")) == [("datums-not-tied", "caveat")]
    assert codes([], Callout("c", ["D", "1"], 0.1, "A|B|C")) == [("datums-not-tied", "note")]
    assert codes([BORE], Callout("c", ["1"], 0.1, "A|B", projected=9)) == [("tilt-not-measured", "caveat")]
    assert codes([BORE], Callout("c", ["1"], 0.1)) == [("datum-not-used", "caveat")]


@settings(max_examples=12)
@given(st.integers(0, 5000), st.floats(-180, 180), st.sampled_from([1 / 25.4, 1.0, 40.0]))
def test_moving_turning_scaling_and_reordering_change_nothing(seed, degrees, factor):
    draft = random_study(seed)
    draft["callout"] = [each for each in draft["callout"] if "X" not in each["datums"]]
    other = scaled(laid(draft, degrees, 400 - 250j), factor)
    random.Random(seed).shuffle(other["row"])
    one, two = align(*solved(draft)), align(*solved(other))
    assert (two.verdict, set(two.rework), two.proven_minimal) == (one.verdict, set(one.rework), one.proven_minimal)
    assert two.max_error / factor == pytest.approx(one.max_error, abs=1e-4)
    for first, second in zip(one.callouts, two.callouts, strict=True):
        assert second.excess / factor == pytest.approx(first.excess, abs=1e-6)


def scaled(value, factor, key=""):
    if isinstance(value, dict):
        return {name: scaled(each, factor, name) for name, each in value.items()}
    if isinstance(value, list):
        return [scaled(each, factor, key) for each in value]
    return value * factor if isinstance(value, float) and key not in ("angle", "angle_nom", "across", "cost") else value


def test_another_set_can_be_asked_for_and_a_datum_cannot():
    part, options = case("shift_is_not_bonus")
    found = align(part, options)
    other = align_with(part, ["H2"], options, found=found)
    assert (other.verdict, other.rework, other.proven_minimal) == ("rework", ("H2",), True)
    assert other.alternatives[0].rework == ("H1",)
    assert other.callouts[0].pose_after != found.callouts[0].pose_after
    with pytest.raises(InputError, match="it is a datum feature"):
        align_with(part, ["D"], options, found=found)
    with pytest.raises(InputError, match="does not save the part"):
        align_with(part, [], options, found=found)
    with pytest.raises(InputError, match="another part"):
        align_with(part, ["H2"], replace(options, guard=0.01), found=found)


def test_the_least_growth_of_all_zones_and_of_one():
    part, options = case("shift_is_not_bonus")
    assert least_growth(part, options) == pytest.approx(0.03)
    assert least_growth(part, options, point="H1") == pytest.approx(0.06)
    assert least_growth(*case("two_edges"), point="H1") is None
    assert least_growth(*case("separate")) == 0


def test_a_limit_on_rework_counts_for_all_the_requirements_together():
    points = [hole("1", 0, 0, 0.2), hole("2", 50, 0, 0.2), hole("3", 0, 50)]
    part = Part(points, callouts=[Callout("a", ["1"], 0.1, "A|B|C"), Callout("b", ["2", "3"], 0.1, "A|D|E")])
    assert align(part, Options(max_rework=2)).rework == ("1", "2")
    assert align(part, Options(max_rework=1)).verdict == "scrap"


def test_the_search_reports_its_trials_with_every_pose():
    steps = []
    result = align(*case("composite"), Progress(steps.append))
    trials = [step for step in steps if isinstance(step, Trial)]
    assert (trials[0].removed, trials[0].parent, trials[0].max_error) == (
        (),
        None,
        pytest.approx(result.best_fit_error),
    )
    assert {trial.removed for trial in trials if trial.max_error <= 0} == {("H1", "H4"), ("H2", "H3")}
    assert all(len(trial.poses) == 2 and set(trial.redrilled) == set(trial.removed) for trial in trials)
    last = [step for step in steps if isinstance(step, Bounds)][-1]
    assert (last.lower, last.upper) == (2, 2)


@pytest.mark.parametrize("looks", [0, 2, 10, 25, 40, 60])
def test_a_cancelled_search_claims_only_what_holds(looks):
    part, options = solved(composite_panel(48, 3, datums="A|B(M)|C"))
    result = align(part, options, CancelledAt(looks))
    assert result.verdict in ("undecided", "rework")
    assert result.lower_bound <= 3
    assert (result.max_error <= 0) == (result.verdict == "rework")
    assert not result.proven_minimal or len(result.rework) == 3


def test_a_part_that_fits_needs_no_time():
    part, options = case("separate")
    assert align(part, replace(options, time_limit=0)).verdict == "conforms"


def test_a_lots_corrections_come_from_the_frame_with_no_shift():
    lot = align_lot([shifted_pair(off, Size(10.1, 10, 10.3)) for off in (0.07, 0.08, 0.09)])
    assert [each.verdict for each in lot.alignments] == ["conforms"] * 3
    assert [each.point.name for each in lot.holes] == ["1", "2"]
    assert lot.holes[0].correction == pytest.approx((-0.08, 0))


def test_a_new_hole_can_be_put_exactly_into_two_zones_of_no_size():
    size = Size(8.1, 8, 8.2)
    points = [hole("D", 0, 0, size=size), hole("1", 30, 0, size=size), hole("2", 0, 40, 0.01, size=size)]
    points += [hole("3", 60, 50, 0.3, 0.2, size=size), hole("4", 70, 5, 0.02, size=size)]
    names = ["1", "2", "3", "4"]
    callouts = [Callout("located", names, 0, "A|B(M)", "MMC"), Callout("pattern", names, 0, "A", "MMC")]
    result = align(Part(points, datums=[BORE], callouts=callouts))
    assert (result.verdict, result.rework, result.proven_minimal, result.max_error) == ("rework", ("3",), True, 0)
