"""Reaming, boring and plugging, against closed forms and a brute force, and by doing the work as it is printed."""

import cmath
import copy
import itertools
import json
import math
import random
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.align.datums.parts import random_study, solved
from tests.align.oracle import Slsqp
from tests.align.parts import laid, random_options, random_part
from workbench import InputError
from workbench.align import Circle, Options, Part, Point, Size, Unzoned, align, align_with
from workbench.files.align.sheet import sheet_of

FIXTURES = Path(__file__).with_name("fixtures")
HELD = Options(lock=("x", "y", "rotation"))


def remedy(off, diameter, modifier="MMC", position=0.1, feature="hole", **options):
    point = Point("H", off, 0, Circle(0, 0, position / 2), size=Size(diameter, 6.0, 6.3, modifier, feature))
    (found,) = align(Part([point]), replace(HELD, **options)).remedies
    return found


def test_a_hole_at_mmc_is_reamed_to_the_middle_of_what_works():
    found = remedy(0.1, 6.02)
    assert (found.method, found.x, found.y) == ("ream", 0.1, 0)
    assert (found.least_diameter, found.least_bored, found.diameter) == pytest.approx((6.10, 6.06, 6.20))
    assert (found.diameter_min, found.diameter_max, found.within) == pytest.approx((6.15, 6.30, 0.025))


@pytest.mark.parametrize(
    ("off", "diameter", "more", "method", "least"),
    [
        (0.1, 6.02, {"modifier": "RFS"}, "bore", 6.12),
        (0.25, 6.02, {}, "bore", 6.21),
        (0.1, 6.28, {"feature": "pin"}, "ream", 6.20),
        (0.1, 6.02, {"modifier": "RFS", "stock": 0.05}, "bore", 6.17),
        (0.1, 6.02, {"guard": 0.01}, "ream", 6.12),
        (0.1, 5.95, {}, "ream", 6.10),
        (0.0, 5.95, {"modifier": "RFS"}, "ream", 6.0),
        (0.339, 6.02, {}, "bore", 6.299),
        (0.341, 6.02, {}, "plug", None),
        (0.2, 6.02, {"modifier": "LMC"}, "plug", None),
        (0.0, 6.31, {}, "plug", None),
    ],
)
def test_the_gentlest_method_and_its_least_size(off, diameter, more, method, least):
    found = remedy(off, diameter, **more)
    assert (found.method, found.least_diameter) == (method, least and pytest.approx(least))


def test_a_plug_gives_the_bushing_and_the_oversize_hole_and_has_room_at_zero_tolerance():
    found = remedy(0.5, 6.02, position=0)
    assert (found.x, found.diameter, found.within) == pytest.approx((0, 6.15, 0.0375))
    assert (found.oversize, found.bushing_bore) == pytest.approx((7.02, 0.5 + (6.02 + 6.15) / 2))


def test_a_hole_with_no_position_tolerance_is_reamed_where_it_is():
    (found,) = align(Part([Point("A", 0, 0, Circle(0, 0, 1))], [Unzoned("B", Size(5.9, 6.0, 6.3))])).remedies
    assert (found.method, found.x, found.diameter_min, found.diameter_max) == ("ream", None, 6.0, 6.3)


@pytest.mark.parametrize(("name", "case"), json.loads((FIXTURES / "expected.json").read_text()).items())
def test_the_known_mixes(command, name, case):
    found = command("align", FIXTURES / name, "--open-cost", case["open_cost"], "--json").json
    methods = [each["remedy"]["method"] for each in found["points"] if each["remedy"]]
    assert (found["cost"], found["proven_minimal"]) == (pytest.approx(case["cost"]), True)
    assert (len(methods) - methods.count("plug"), methods.count("plug")) == (case["opened"], case["plugged"])


def plate(seed, count=5):
    draw, points = random.Random(seed), []
    for number in range(count):
        x, y, spread = draw.randrange(100), draw.randrange(100), draw.choice([0.02, 0.08, 0.15])
        size = Size(
            draw.uniform(8, 8.12), 8.0, 8.2, draw.choice(["RFS", "MMC", "MMC", "LMC"]), draw.choice(["hole", "pin"])
        )
        zone = Circle(x, y, draw.choice([0, 0.03, 0.05]) if size.modifier == "MMC" else 0.05)
        at = x + draw.gauss(0, spread), y + draw.gauss(0, spread)
        points.append(Point(f"H{number}", *at, zone, size=size, cost=draw.choice([1, 1, 2])))
    return Part(points)


def opened(point):
    """As a plain circle: all the places from which the last size, moved as far as it can be, reaches the zone."""
    size = point.size
    last = size.diameter_max if size.feature == "hole" else size.diameter_min
    gain = abs(last - size.diameter) / 2 + replace(size, diameter=last).bonus / 2
    return replace(point, region=replace(point.region, radius=point.region.radius + gain), size=None)


def cheapest_by_trying_all(part, share, states=(0, 1, 2)):
    def cost(mix):
        return sum((0, share, 1)[state] * point.cost for state, point in zip(mix, part.points, strict=True))

    for mix in sorted(itertools.product(states, repeat=len(part.points)), key=cost):
        left = [opened(point) if state else point for state, point in zip(mix, part.points, strict=True) if state < 2]
        if len(left) < 2 or Slsqp(Part(left)).solve()[0] <= 1e-9:
            return cost(mix)
    return math.inf


@pytest.mark.parametrize("seed", range(9))
def test_the_cost_is_that_of_a_brute_force_over_all_mixes(seed):
    part, share = plate(seed), (0.2, 0.3, 0.6)[seed % 3]
    found = align(part, Options(open_cost=share))
    assert (found.cost, found.proven_minimal) == (pytest.approx(cheapest_by_trying_all(part, share)), True)
    plain, possible = align(part), cheapest_by_trying_all(part, 1, (0, 1)) < math.inf
    assert bool(plain.without_plug) == (possible and any(each.method == "plug" for each in plain.remedies))
    assert (align(part, Options(no_plug=True)).verdict == "scrap") == (not possible)


def as_printed(part, options, found, remedies, draw):
    """Each hole's new center and size, at the very edge of what the sheet allows."""
    for step in sheet_of(part, options, found, 3, remedies).instructions:
        at = complex(*step.place.values()) + cmath.rect(step.within or 0, draw.uniform(0, math.tau))
        size = step.sizes and draw.choice(step.sizes)
        if step.remedy.method != "plug":
            point = next(each for each in part.points if each.name == step.remedy.point)
            cut = (size - point.size.diameter) * (1 if point.size.feature == "hole" else -1)
            ends = [0, complex(point.axis.x_end - point.x, point.axis.y_end - point.y) if point.axis else 0]
            assert all(cut + 1e-9 >= 2 * abs(at - complex(*step.old) - end) + options.stock for end in ends)
        yield step.remedy.point, at, size


def reworked(part, options, found, remedies, seed):
    new = {name: rest for name, *rest in as_printed(part, options, found, remedies, random.Random(seed))}
    places = {each.point: new[each.point][0] if each.point in new else complex(*each.measured) for each in found.points}
    points = []
    for point in part.points:
        at = places[point.name] - places.get(point.origin, 0)
        if point.name in new:
            size = point.size and replace(point.size, diameter=new[point.name][1])
            point = replace(point, size=size, axis=None)
        points.append(replace(point, x=at.real, y=at.imag))
    return replace(part, points=points)


def check_by_doing(part, options, seed):
    found = align(part, options)
    for remedies in filter(None, (found.remedies, found.without_plug)):
        if not found.datum_faults:
            assert align(reworked(part, options, found, remedies, seed), options).verdict == "conforms"
    return found


@pytest.mark.parametrize("seed", range(9, 21))
def test_the_printed_remedies_save_a_part_of_any_regions(seed):
    part = random_part(seed, callouts=True, off=0.2)
    options = replace(
        random_options(seed, part), anchor="aligned", open_cost=(1, 0.3)[seed % 2], stock=0.01 * (seed % 3)
    )
    found = check_by_doing(part, options, seed)
    if (plain := align(part, replace(options, open_cost=1))).rework:
        assert found.cost <= plain.cost + 1e-9


@pytest.mark.parametrize("seed", range(9, 21))
def test_the_printed_remedies_save_a_part_with_datums(seed):
    draft = copy.deepcopy(random_study(seed))
    draft["row"] = [row for row in draft["row"] if row["point"] != "S"]
    draft["callout"] = [each for each in draft["callout"] if each["features"] != ["S"]]
    part, options = solved(draft)
    found = check_by_doing(part, replace(options, open_cost=(1, 0.3)[seed % 2]), seed)
    assert {each.point for each in found.remedies} >= set(found.rework)


@settings(max_examples=5)
@given(st.integers(0, 999), st.floats(-180, 180), st.complex_numbers(max_magnitude=500))
def test_the_cost_does_not_depend_on_how_the_part_lay(seed, degrees, shift):
    part, options = plate(seed), Options(open_cost=0.3)
    moved = laid(Part(part.points[::-1]), degrees, shift)
    assert align(moved, options).cost == pytest.approx(align(part, options).cost)


def test_another_set_can_be_chosen_in_a_mix():
    size = Size(8.0, 8.0, 8.2, "MMC")
    part = Part([Point(name, x, 0, Circle(round(x), 0, 0.05), size=size) for name, x in (("A", 0), ("B", 50.2))])
    found = align(part, options := Options(open_cost=0.5))
    (other,) = found.alternatives
    chosen = align_with(part, other.rework, options, found=found)
    assert (chosen.rework, chosen.cost, chosen.proven_minimal) == (other.rework, 0.5, True)
    with pytest.raises(InputError, match="no rework does not save the part"):
        align_with(part, [], options)


@pytest.mark.parametrize("share", [0, -1, 1.5])
def test_a_cost_of_opening_is_a_share(share):
    with pytest.raises(InputError, match="above 0 and at most 1"):
        Options(open_cost=share)
