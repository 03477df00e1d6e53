"""Stacks and their capability, against closed forms, scipy and a Monte Carlo run that shares no code with them."""

import math
import os
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from tests.scheme.random_schemes import random_stacks, stack_of
from workbench.core.errors import InputError
from workbench.reports.scheme import verdicts
from workbench.scheme import Link, Options, Parameter, Process, Stack, analyze, optimize

QUICK = Options(samples=0)
PARTS = int(os.environ.get("SCHEME_PARTS", 1_000_000))


def sized(half, nominal=0, **process):
    return Parameter(nominal, half, half, Process(**process))


def result_of(*arguments, **keywords):
    return analyze(stack_of(*arguments, **keywords), QUICK).stack_ups[0]


def test_unequal_limits_and_factors():
    found = result_of([sized(0.05, 50, cp=1.33), Parameter(24.9, 0.02, 0)], 0.05, 0.3, "rss", [1, -2])
    sigma = math.hypot(0.05 / 3.99, 0.02 / 3)
    assert (found.nominal, found.mean, found.sigma) == pytest.approx((0.2, 0.22, sigma))
    assert found.worst_case == found.exact == found.bound == pytest.approx((0.15, 0.29))
    assert found.rss == pytest.approx((0.22 - 3 * sigma, 0.22 + 3 * sigma))
    assert found.cpk == pytest.approx(0.08 / 3 / sigma)
    assert {each.name: each.share for each in found.contributors}["b"] == pytest.approx((0.02 / 3 / sigma) ** 2)


@pytest.mark.parametrize(("factor", "worst", "rss"), [(1, 0.2, 0.2), (-1, 0, 0)])
def test_links_of_one_name_vary_once(factor, worst, rss):
    scheme = replace(stack_of([sized(0.1)], -1, 1), stacks=[Stack("gap", [Link("a"), Link("a", factor)], -1, 1)])
    (found,) = analyze(scheme).stack_ups
    assert (found.worst_case[1], found.rss[1]) == pytest.approx((worst, rss))
    assert (found.cpk is None) == (not worst)


@pytest.mark.parametrize("sigmas", [0.5, 3, 4.5, 6, 8])
def test_ppm_is_the_normal_integral(sigmas):
    sigma = math.hypot(0.1 / 3, 0.2 / 4.5)
    found = result_of([sized(0.1, 10, shift=0.3), sized(0.2, 5, cp=1.5)], 15 - sigmas * sigma, 15 + sigmas * sigma)
    expected = stats.norm.sf(sigmas - 0.03 / sigma) + stats.norm.cdf(-sigmas - 0.03 / sigma)
    assert found.ppm == pytest.approx(1e6 * expected, rel=1e-8, abs=0)


@pytest.mark.parametrize(("count", "limit"), [(1, 0.9), (1, 1), (2, 1.99), (2, 2), (3, 2.95), (6, 5.3), (12, 9)])
def test_ppm_of_uniform_links_is_the_irwin_hall_tail(count, limit):
    found = result_of([sized(1, distribution="uniform")] * count, None, limit)
    assert found.ppm == pytest.approx(1e6 * stats.irwinhall(count).cdf((count - limit) / 2), rel=2e-3, abs=1e-6)


@pytest.mark.parametrize("normal", [0.001, 0.3, 3])
@pytest.mark.parametrize("sigmas", [1, 4.5])
def test_ppm_of_a_triangular_and_a_normal_link_is_their_convolution(normal, sigmas):
    limit = 0.8 + sigmas * normal / 3
    found = result_of([sized(1, distribution="triangular"), sized(normal)], None, limit)
    expected = integrate.quad(
        lambda x: (1 - abs(x)) * stats.norm.sf(limit - x, scale=normal / 3), -1, 1, points=[0, 0.8], epsabs=1e-16
    )[0]
    assert found.ppm == pytest.approx(1e6 * expected, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_ppm_of_mixed_links_agrees_with_monte_carlo(seed):
    scheme, draw = random_stacks(seed, 6, 1, 6), np.random.default_rng(seed)
    (first,) = analyze(scheme, QUICK).stack_ups
    stack = replace(scheme.stacks[0], least=first.mean - 2.6 * first.sigma, most=first.mean + 3.2 * first.sigma)
    sums = np.zeros(PARTS)
    for link in stack.links:
        parameter = scheme.parameters[link.name]
        process = parameter.process
        unit = {
            "normal": lambda process=process: draw.normal(0, 1 / 3 / process.cp, PARTS),
            "uniform": lambda: draw.uniform(-1, 1, PARTS),
            "triangular": lambda: draw.random(PARTS) - draw.random(PARTS),
        }[process.distribution]()
        sums += link.factor * (parameter.nominal + parameter.plus * (unit + process.shift))
    counted = ((sums < stack.least) | (sums > stack.most)).sum()
    (found,) = analyze(replace(scheme, stacks=[stack]), Options(samples=100_000)).stack_ups
    assert abs(found.ppm * PARTS / 1e6 - counted) < 4 * math.sqrt(counted)
    assert abs(found.ppm / 10 - found.rejects) < 4 * math.sqrt(found.ppm / 10)
    assert np.trapezoid(*found.density().T[::-1]) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(("method", "half"), [("worst-case", 0.3), ("rss", math.hypot(0.1, 0.2))])
@pytest.mark.parametrize("nominal", [0, 1000.1])
@pytest.mark.parametrize("side", [0, 1])
def test_a_stack_holds_at_its_limit_and_not_just_past_it(method, half, nominal, side):
    def holds(past):
        limits = [nominal - half + past * (side == 0), nominal + half - past * (side == 1)]
        return analyze(stack_of([sized(0.1, nominal), sized(0.2)], *limits, method), QUICK).good

    assert (holds(0), holds(1e-9)) == (True, False)


def test_measured_figures_stay_when_the_tolerance_changes():
    for minus, plus in ((0.1, 0.1), (0, 0.5)):
        found = result_of([Parameter(10, minus, plus, Process(mean_offset=0.02, sigma=0.01))], -11, -9, factors=[-1])
        assert (found.mean, found.sigma) == pytest.approx((-10.02, 0.01))


@pytest.mark.parametrize("process", [{"cp": 0.7}, {"shift": 0.5}, {"sigma": 0.05}])
def test_a_worst_case_that_its_own_process_denies_is_no_plain_pass(process):
    result = analyze(stack_of([sized(0.1, **process)], -0.1, 0.1), QUICK)
    assert [(each.code, each.effect) for each in result.diagnostics] == [("process-out-of-tolerance", "caveat")]
    assert verdicts.verdict(result, None).tone == "warn"


def test_a_cp_that_is_not_used_is_noted():
    result = analyze(stack_of([sized(0.1, distribution="uniform", cp=2)], -0.1, 0.1), QUICK)
    assert [(each.code, each.effect) for each in result.diagnostics] == [("cp-unused", "note")]
    assert (verdicts.verdict(result, None).tone, result.stack_ups[0].ppm) == ("good", 0)


@given(st.integers(0, 99), st.sampled_from([1, 25.4, 1e-3]), st.sampled_from([1, -1]))
def test_order_unit_and_direction_change_nothing(seed, scale, sign):
    scheme = random_stacks(seed, 6, 2, 3)

    def changed(stack):
        links = [
            Link(each.name, sign * each.factor) for each in random.Random(seed).sample(stack.links, len(stack.links))
        ]
        return Stack(stack.name, links, *sorted([sign * scale * stack.least, sign * scale * stack.most]), stack.method)

    parameters = {
        name: Parameter(scale * each.nominal, scale * each.minus, scale * each.plus, each.process)
        for name, each in reversed(scheme.parameters.items())
    }
    other = replace(scheme, parameters=parameters, stacks=map(changed, scheme.stacks))
    for one, two in zip(analyze(scheme, QUICK).stack_ups, analyze(other, QUICK).stack_ups, strict=True):
        assert (two.holds, two.margin / scale, two.cpk) == (
            one.holds,
            pytest.approx(one.margin),
            pytest.approx(one.cpk),
        )
        assert two.ppm == pytest.approx(one.ppm, rel=1e-4, abs=1e-6)


def test_stacks_alone_cannot_be_optimized():
    with pytest.raises(InputError, match="Allocate"):
        optimize(stack_of([sized(0.1)], -1, 1))
