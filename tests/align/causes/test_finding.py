"""Planted causes are found and sized, and parts with only noise and strays get none."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from tests.align.causes.parts import KINDS, blameless, grid, is_sized, noise, part_of, planted, shrunken_panel
from tests.align.parts import laid
from workbench.align import Bounds, Callout, Circle, Datum, Nominal, Options, Part, Point, align, align_with, engine
from workbench.align.causes.find import find_causes
from workbench.core.progress import SILENT, Progress

NOMINAL = grid(36, 60.0) + 20 + 15j


def scattered():
    return NOMINAL + noise(np.random.default_rng(1), len(NOMINAL), 0.008)


def causes_of(measured, datums=""):
    return find_causes(part_of(NOMINAL, measured, datums), Options(), SILENT)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [12, 100])
def test_a_planted_cause_is_found_and_sized(kind, count):
    plants = [planted(kind, seed, count) for seed in range(5)]
    found = [find_causes(plant.part, Options(), SILENT) for plant in plants]
    right = [
        [cause.kind for cause in causes] == [kind] and is_sized(causes[0], plant)
        for causes, plant in zip(found, plants, strict=True)
    ]
    assert sum(right) >= 4


def test_at_most_one_in_a_hundred_blameless_parts_gets_a_cause():
    parts = [blameless(seed, count) for count in (4, 6, 10, 20, 100) for seed in range(40)]
    assert sum(bool(find_causes(part, Options(), SILENT)) for part in parts) <= 2


def test_the_holes_left_are_those_of_the_same_part_without_the_cause():
    measured = scattered()
    measured[[3, 20]] += (0.3, -0.4j)
    (cause,) = causes_of(measured * (1 - 900e-6))
    assert cause.ppm == pytest.approx(-900, abs=30)
    assert (cause.rework_without, cause.proven) == (len(align(part_of(NOMINAL, measured)).rework), True) == (2, True)


def test_a_scale_in_one_axis_and_a_skew_are_told_apart():
    measured = scattered()
    causes = {cause.kind: cause for cause in causes_of(measured + 2e-3 * measured.real + 3e-3 * measured.imag)}
    assert causes["scale"].ppm_by_axis == (pytest.approx(2000, abs=50), 0)
    assert causes["skew"].angle == pytest.approx(math.degrees(3e-3), rel=0.03)
    assert causes["skew"].rework_without > causes["skew"].rework_without_all == 0


def test_a_group_that_turned_is_found_beside_a_scale():
    measured, rows = scattered(), np.arange(24, 36)
    measured[rows] = (measured[rows] - 100j) * cmath.rect(1, math.radians(0.15)) + 100j
    causes = {cause.kind: cause for cause in causes_of(measured * (1 + 700e-6))}
    assert causes["group"].points == tuple(f"H{row + 1}" for row in rows)
    assert causes["group"].angle == pytest.approx(0.15, rel=0.05)
    assert causes["scale"].ppm == pytest.approx(700, abs=50)


def test_under_datums_the_group_is_the_holes_that_are_off_them():
    measured = scattered()
    measured[10:] += 0.3
    (cause,) = causes_of(measured, "A|B|C")
    assert (cause.kind, len(cause.points), cause.rework_without) == ("group", 26, 0)


def test_a_scale_from_the_datums_is_not_also_an_offset():
    assert [(each.kind, each.rework_without) for each in causes_of(scattered() * 1.001, "A|B|C")] == [("scale", 0)]


def test_a_pattern_off_its_datum_holes_is_found_however_the_part_lay():
    places = zip([-50, 400, *NOMINAL.tolist()], [-50, 400, *(scattered() + 0.2j).tolist()], strict=True)
    points = [Point(f"H{n}", at.real, at.imag, Nominal(drawn.real, drawn.imag)) for n, (drawn, at) in enumerate(places)]
    turned = [
        replace(each, x=(at := complex(each.x, each.y) * cmath.rect(1, 0.5) + 7).real, y=at.imag) for each in points
    ]
    datums = [Datum("A", face=True), Datum("B", features=["H0"]), Datum("C", features=["H1"])]
    callout = Callout("holes", [point.name for point in points[2:]], 0.2, "A|B|C")
    (cause,) = align(Part(turned, (), datums, [callout])).causes
    assert (cause.kind, cause.datums, cause.rework_without) == ("datum", "A|B|C", 0)
    assert cause.shift == pytest.approx((0, 0.2), abs=0.01)


@pytest.mark.parametrize(
    ("typed", "mistake"), [(-140 + 75j, "sign"), (75 + 140j, "axes"), (104 + 75j, "digits"), (140 + 57j, "digits")]
)
def test_a_slip_in_one_value_is_named(typed, mistake):
    measured = NOMINAL.copy()
    measured[8] = typed
    (cause,) = align(part_of(NOMINAL, measured)).causes
    assert (cause.points, cause.mistake, cause.meant, cause.rework_without) == (("H9",), mistake, (140, 75), 0)


def test_two_exchanged_holes_of_four_are_named():
    nominal = np.array([0, 80, 80 + 50j, 50j])
    (cause,) = align(part_of(nominal, nominal[[1, 0, 2, 3]])).causes
    assert (cause.kind, cause.mistake, cause.rework_without) == ("entry", "exchanged", 0)


def test_turning_and_reordering_the_part_changes_no_cause():
    part = planted("group", 1, 20).part
    (one,), (other,) = (align(each).causes for each in (part, laid(Part(part.points[::-1]), 130, 40 - 9j)))
    assert set(one.points) == set(other.points)
    assert one.shift == pytest.approx(other.shift, abs=1e-5)


def test_a_cause_changes_nothing_else_and_stays_with_an_alternative(monkeypatch):
    part = planted("scale", 0, 12).part
    found = align(part)
    assert found.causes
    assert all(align_with(part, each.rework, found=found).causes == found.causes for each in found.alternatives[:1])
    monkeypatch.setattr(engine, "find_causes", lambda *_: ())
    assert align(part) == replace(found, causes=())


def test_a_part_that_fits_is_not_looked_at(monkeypatch):
    monkeypatch.setattr(engine, "find_causes", lambda *_: pytest.fail("It looked."))
    assert align(shrunken_panel(100, -100)).verdict == "conforms"


def test_a_large_part_tells_its_cause_before_its_search_and_keeps_it_when_cancelled():
    heard = []

    def hear(step):
        if isinstance(step, Bounds) and step.causes:
            heard.append(step)
            progress.cancel()

    progress = Progress(hear)
    found = align(shrunken_panel(), progress=progress)
    assert (heard[0].cells, found.stopped, found.causes) == (0, "cancelled", heard[0].causes)
    assert found.causes[0].ppm == pytest.approx(-260, abs=5)


@pytest.mark.parametrize("places", [[0] * 8, range(0, 80, 10), [0, 0, 0, 0, 1e6, 1e6, 5, 5]])
@pytest.mark.parametrize("radius", [0.0, 0.1])
def test_holes_in_one_place_or_one_line_raise_nothing(places, radius):
    points = [Point(str(n), x + (n < 2) * (n - 0.5), 0, Circle(x, 0, radius)) for n, x in enumerate(places)]
    assert align(Part(points)).verdict == "rework"
