"""Allocation against its closed forms and against scipy's SLSQP."""

import math
import os
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from tests.cancelling import CancelledAt
from tests.scheme import curved
from tests.scheme.oracle import slsqp_allocation
from tests.scheme.random_schemes import Maker, chain, random_stacks, stack_of, with_named_and_round
from workbench.core.errors import InputError
from workbench.files import load_scheme
from workbench.scheme import (
    Dependency,
    Dimension,
    Link,
    Options,
    Parameter,
    Process,
    Requirement,
    Scheme,
    Stack,
    allocate,
    analyze,
)

SEEDS = range(int(os.environ.get("SCHEME_SEEDS", 12)))
QUICK = Options(samples=0)


def sized(half, nominal=0, **process):
    return Parameter(nominal, half, half, Process(**process))


def is_short(value):
    return float(f"{value:.3g}") == value


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize(("method", "order"), [("worst-case", 1), ("rss", 2)])
@pytest.mark.parametrize("seed", SEEDS[:4])
def test_one_requirement_gives_the_closed_form(seed, method, order, power):
    draw = np.random.default_rng(seed)
    costs, factors, room = draw.uniform(0.2, 9, 5), draw.choice([1, -1, 0.5, -2], 5), draw.uniform(0.05, 3)
    scheme = stack_of([sized(0.1, cost=cost) for cost in costs], -room, room, method, factors.tolist())
    ideal = (costs / abs(factors) ** order) ** (1 / (order + power))
    ideal *= room / np.linalg.norm(ideal * factors, order)
    result = allocate(scheme, replace(QUICK, cost_power=power))
    least = (costs / ideal**power).sum()
    assert result.least_cost == pytest.approx(least, rel=1e-6)
    assert least * (1 - 1e-9) <= result.cost <= 1.02 * least
    assert list(result.tolerances.values()) == pytest.approx(ideal, rel=0.1)
    assert all(map(is_short, result.tolerances.values()))
    assert (result.after.good, result.cost_before) == (True, pytest.approx(costs.sum() / 0.1**power))


@pytest.mark.parametrize("seed", SEEDS)
def test_several_requirements_agree_with_slsqp(seed):
    scheme = random_stacks(seed, 14, 4, 4)
    result, (least, _) = allocate(scheme, QUICK), slsqp_allocation(scheme)
    assert result.least_cost == pytest.approx(least, rel=1e-5)
    assert result.cost <= 1.02 * least
    assert analyze(result.after.scheme, QUICK).good
    for name, old in scheme.parameters.items():
        half, process = result.tolerances[name], old.process
        assert half == result.after.scheme.parameters[name].plus
        assert (
            half == old.plus if process.fixed else (process.tolerance_min or 0) <= half <= (process.tolerance_max or 9)
        )
    assert not allocate(result.after.scheme, QUICK).changed


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_the_order_of_dimensions_and_stacks_changes_nothing(seed):
    scheme = random_stacks(seed, 10, 3, 4)
    other = Scheme(parameters=dict(reversed(scheme.parameters.items())), stacks=scheme.stacks[::-1])
    assert allocate(other, QUICK).least_cost == pytest.approx(allocate(scheme, QUICK).least_cost, rel=1e-6)


def test_figures_that_just_do_are_found():
    assert allocate(stack_of([sized(0.3)] * 3, -0.3, 0.3), QUICK).tolerances == {"a": 0.1, "b": 0.1, "c": 0.1}
    at_their_least = [sized(0.3, tolerance_min=0.1), sized(0.3, tolerance_min=0.2)]
    assert allocate(stack_of(at_their_least, -0.3, 0.3), QUICK).tolerances == {"a": 0.1, "b": 0.2}
    assert allocate(stack_of([sized(0.3)], -0.109, 0.109), QUICK).tolerances == {"a": 0.109}


def test_a_band_keeps_its_middle():
    after = allocate(stack_of([Parameter(25, 0.02, 0)], 24.986, 24.994), QUICK).after
    assert (after.good, after.scheme.parameters["a"]) == (True, Parameter(25, 0.014, -0.006))


def test_what_is_fixed_measured_exact_or_not_felt_is_left_alone():
    scheme = stack_of([sized(0.1, fixed=True), sized(0.1, sigma=0.01), sized(0), sized(0.01)], -0.5, 0.5)
    spare = {"idle": sized(0.123), "capped": sized(0.1, tolerance_max=0.25)}
    result = allocate(replace(scheme, parameters=scheme.parameters | spare), QUICK)
    assert result.tolerances == {"a": 0.1, "b": 0.1, "d": 0.3, "idle": 0.123, "capped": 0.25}


@pytest.mark.parametrize(
    ("parameters", "code"),
    [
        ([sized(0.1, 0.3)], "middle-outside-limits"),
        ([sized(0.1, 0.2)], "middle-outside-limits"),
        ([sized(0.2, fixed=True), sized(0.1)], "tolerances-at-bounds"),
        ([sized(0.3, tolerance_min=0.1), sized(0.3, tolerance_min=0.100001)], "tolerances-at-bounds"),
    ],
)
def test_a_requirement_that_cannot_be_met_is_named(parameters, code):
    scheme = stack_of(parameters, -0.2, 0.2)
    scheme = replace(scheme, stacks=(Stack("easy", [Link("a")], -9, 9), *scheme.stacks))
    result = allocate(scheme, QUICK)
    assert (result.found, result.changed, result.conflicts) == (False, False, ("gap",))
    assert [each.code for each in result.diagnostics] == [code]


def test_two_requirements_that_can_each_be_met_may_conflict():
    """The mean lies 0.9 h above the middle, and 3 sigma is 0.5 h: the one needs h above 0.1, the other below 0.05."""
    links = [Link("a")]
    stacks = [Stack("wide", links, 0.04, None, "rss"), Stack("easy", links, -9, 9), Stack("narrow", links, None, 0.05)]
    scheme = Scheme(parameters={"a": sized(0.01, cp=2, shift=0.9)}, stacks=stacks)
    assert allocate(scheme, QUICK).conflicts == ("wide", "narrow")
    assert allocate(replace(scheme, stacks=stacks[:2]), QUICK).after.good


def test_in_the_plane_the_clutch_gives_its_closed_form(samples):
    scheme = load_scheme(samples / "scheme" / "one_way_clutch.toml")[0]
    scheme = replace(
        scheme, parameters={name: replace(each, process=Process()) for name, each in scheme.parameters.items()}
    )
    angle = math.acos(39.075 / 39.37)
    slopes = np.degrees(np.array([1, 1 + math.cos(angle), math.cos(angle)]) / 39.37 / math.sin(angle))
    ideal = slopes ** (-2 / 3)
    ideal *= (8 - math.degrees(angle)) / np.linalg.norm(ideal * slopes)
    assert allocate(scheme, QUICK).least_cost == pytest.approx((1 / ideal).sum(), rel=1e-6)


def test_a_curved_worst_case_is_met_on_exact_parts(samples):
    scheme = load_scheme(samples / "scheme" / "one_way_clutch.toml")[0]
    result = allocate(replace(scheme, requirements=[replace(scheme.requirements[0], method="worst-case")]), QUICK)

    def spare(halves):
        return math.degrees(math.acos((39.075 + halves[0] + 0.01) / (39.37 - halves[1] - 0.01))) - 6

    least = minimize(
        lambda halves: (0.01 / halves).sum(),
        [0.02, 0.02],
        bounds=[(1e-3, 0.1)] * 2,
        constraints={"type": "ineq", "fun": spare},
    )
    assert spare([result.tolerances[name] for name in ("hub", "ring")]) >= 0
    assert result.cost - 100 == pytest.approx(100 * least.fun, rel=0.02)
    assert (result.after.good, result.after.diagnostics) == (True, ())


@pytest.mark.parametrize("make", [curved.clutch, curved.toggle, curved.arm, curved.arm_with_a_position])
@pytest.mark.parametrize("seed", SEEDS[::3])
def test_a_curved_worst_case_is_proven_within_2_percent_of_the_least_cost(make, seed):
    case = make(seed)
    result, least = allocate(case.scheme, QUICK), case.least_cost()
    assert result.least_cost == pytest.approx(least, rel=1e-3)
    assert result.cost <= 1.02 * least
    assert case.spare(list(result.tolerances.values())).min() >= 0
    assert (result.after.good, result.after.diagnostics) == (True, ())


def test_tolerances_stop_short_of_parts_that_cannot_be_built():
    case = curved.toggle(0)
    (height,) = case.scheme.requirements
    result = allocate(replace(case.scheme, requirements=[replace(height, least=None, most=99)]), QUICK)
    assert (result.found, result.after.good, result.after.diagnostics) == (True, True, ())
    assert case.ranges(list(result.tolerances.values()))[0] > 0
    assert result.cost < case.least_cost()


def test_a_dimension_that_acts_only_by_its_square_is_tightened():
    link = Dependency("H", [Dimension("dx", "A", 0.01, 0.01), Dimension("dy", "A", 1, 1)])
    scheme = Scheme({"A": (0, 0), "H": (10, 0)}, {}, "A", [link], {}, [Requirement("reach", "A", "H", 9.98, 10.02)])
    result = allocate(scheme, QUICK)
    along = np.linspace(0.001, 0.0199, 2000)
    least = (1 / along + 1 / np.sqrt(10.02**2 - (10 + along) ** 2)).min()
    assert math.hypot(10 + result.tolerances["H dx from A"], result.tolerances["H dy from A"]) <= 10.02
    assert result.cost == pytest.approx(least, rel=0.02)


def test_a_position_is_allocated_by_its_diameter_and_keeps_its_bonus(samples):
    result = allocate(load_scheme(samples / "scheme" / "bolted_sensor.toml")[0], QUICK)
    bolt, bracket, tip, _ = result.after.scheme.dependencies
    assert (bolt.position.diameter, bracket.clearance, tip.position.diameter, tip.position.bonus) == (
        0.3,
        0.4,
        0.3,
        0.1,
    )
    assert result.tolerances["tip position"] == 0.15


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_random_schemes_get_tolerances_that_are_proven(seed):
    scheme, pick = with_named_and_round(Maker(seed, tolerance=0.02).grow(12).scheme, seed, 0.02), random.Random(seed)
    scheme = replace(scheme, dependencies=[replace(each, clearance=0) for each in scheme.dependencies])
    wanted = [Requirement(str(n), *pick.sample(list(scheme.points), 2), 0, None) for n in range(3)]
    tight = []
    for found in analyze(replace(scheme, requirements=wanted), QUICK).stack_ups:
        room = np.ptp(found.worst_case) * pick.uniform(0.1, 1) + 0.001
        tight.append(replace(found.requirement, least=found.mean - room, most=found.mean + room))
    result = allocate(replace(scheme, requirements=tight), QUICK)
    assert (result.found, result.after.good, result.after.diagnostics) == (True, True, ())
    assert result.cost <= 1.02 * result.least_cost
    assert any(each.margin < 0.05 * np.ptp(each.judged) for each in result.after.stack_ups)


def test_a_cancel_changes_nothing():
    scheme, counter = random_stacks(1, 6, 2, 3), CancelledAt(10**9)
    allocate(scheme, QUICK, counter)
    for moment in range(0, 10**9 - counter.left - 1, 7):
        result = allocate(scheme, QUICK, CancelledAt(moment))
        assert (result.cancelled, result.found, result.changed) == (True, False, False)


def test_there_must_be_a_requirement():
    with pytest.raises(InputError, match="no requirement"):
        allocate(chain(3), QUICK)


@pytest.mark.parametrize("is_roller_fixed", [True, False])
def test_figures_by_rss_keep_room_for_the_curvature_that_their_own_check_finds(samples, is_roller_fixed):
    scheme, _ = load_scheme(samples / "scheme" / "one_way_clutch.toml")
    roller = replace(scheme.parameters["roller"], process=Process(fixed=is_roller_fixed))
    result = allocate(replace(scheme, parameters={**scheme.parameters, "roller": roller}), QUICK)
    assert result.changed
    assert not result.after.diagnostics
    assert result.cost < 1.05 * result.least_cost
    # The closed form, with the cosine's own 3 sigma, passes 6° by less than a check would let pass.
    hub, roller, ring = (result.tolerances[name] for name in ("hub", "roller", "ring"))
    cosine, length = 39.075 / 39.37, 39.37
    reach = math.hypot(hub, roller * (1 + cosine), ring * cosine) / length
    assert math.degrees(math.acos(cosine + reach)) > 6 - 0.025
