"""Scheme: zones, optimizing, how far the dynamic program misses, and allocation.

Schemes are seeded and random. "Mixed" ones use every type of dependency, each from any earlier feature. "Deep" ones are
one chain of points, the worst case, since the last zone feels every dimension. A time for zones covers the checks and
every zone's area and corners, without sampling. Its baseline is what one would write first: dense sensitivity matrices
for the same steps, with each zone summed from its lines by shapely. Memory is the peak of a fresh process.

For optimizing, the baseline analyzes the scheme afresh for each root, which is the least that trying roots costs
without shared work; it is measured once and multiplied. Misses compare the dynamic program, over all roots, with the
exhaustive search of the same augmented graph, which must have finished.

A time for allocation covers the whole of `allocate`: the analyses before and after with their Monte Carlo runs, the
solver and the rounding. Its baseline is SLSQP alone on the same problem, with exact slopes and in logarithms. Half of
the requirements are by RSS. The scheme in the plane has no baseline, since its worst cases come from exact parts.
"""

import random
import statistics
from dataclasses import replace

import numpy as np
import shapely

from tests.benchmarks.measure import duration, peak_megabytes, print_table, timed
from tests.scheme.oracle import slsqp_allocation
from tests.scheme.random_schemes import INVERTIBLE, RECIPES, made, random_stacks
from workbench.scheme import Options, Requirement, allocate, analyze, optimize
from workbench.scheme.plan import plan

QUICK = Options(samples=0)
POINTS = ["point from point"]


def scheme_of(kind, primitives):
    return made(1, primitives) if kind == "mixed" else made(1, primitives, recipes=POINTS, recent=1)


def zones(scheme):
    found = analyze(scheme, QUICK).zones
    return {name: (zone.area, len(zone.vertices))[0] for name, zone in found.items()}


def zones_of_kind(kind, primitives):
    return len(zones(scheme_of(kind, primitives)))


def plain_areas(scheme, names):
    steps = plan(scheme)
    columns, first = sum(len(step.rows) for step in steps), 0
    moves = {name: np.zeros(columns, dtype=complex) for name in scheme.points}
    for step in steps:
        rows = np.array([-sum((np.conj(s[n]) * moves[n]).real for n in s) for s in step.slopes])
        rows[:, first : first + len(rows)] += np.diag(step.halves)
        moves.update(zip(step.places, step.moves @ rows, strict=True))
        first += len(rows)
    areas = {}
    for name in names:
        corners = np.zeros((1, 2))
        for line in moves[name][moves[name] != 0]:
            summed = np.concatenate([corners + sign * np.array([line.real, line.imag]) for sign in (1, -1)])
            corners = shapely.get_coordinates(hull := shapely.convex_hull(shapely.linestrings(summed)))
            areas[name] = hull.area
    return areas


def zone_rows():
    for kind, primitives, goal in (
        ("mixed", 30, "20 ms"),
        ("deep", 30, "20 ms"),
        ("mixed", 1000, "1 s, 500 MB"),
        ("deep", 1000, "1 s, 500 MB"),
    ):
        scheme = scheme_of(kind, primitives)
        zones(scheme)
        seconds, areas = timed(lambda scheme=scheme: zones(scheme))
        share = 50 if (kind, primitives) == ("deep", 1000) else 1  # All of them would take minutes.
        names = list(scheme.points)[share // 2 :: share]
        plain, expected = timed(lambda scheme=scheme, names=names: plain_areas(scheme, names), 1)
        assert all(np.isclose(areas[name], area, rtol=1e-6, atol=1e-12) for name, area in expected.items())
        sampled, result = timed(lambda scheme=scheme: analyze(scheme), 1)
        memory = peak_megabytes(zones_of_kind, kind, primitives)[0]
        baseline = duration(plain * share) + f" (from 1 zone in {share})" * (share > 1)
        checked = f"{duration(sampled)} ({result.sampling.count:,} parts)"
        yield f"{primitives:,} {kind}", duration(seconds), f"{memory:.0f} MB", goal, baseline, checked


def optimize_rows():
    for label, scheme in (
        ("200 mixed, 20 spares", made(1, 200, 20)),
        ("200 invertible, 20 spares", made(1, 200, 20, recipes=INVERTIBLE, recent=8)),
        ("200 deep", scheme_of("deep", 200)),
        ("200 points, 60 spares", made(1, 200, 60, recipes=POINTS, recent=8)),
        ("200 points, 60 spares, two roots", made(1, 200, 60, "two", POINTS, recent=8)),
    ):
        seconds, result = timed(lambda scheme=scheme: optimize(scheme), 1)
        once = timed(lambda scheme=scheme: analyze(scheme, QUICK), 3)[0]
        kept = f"{result.after.cost / result.before.cost:.1%}"
        proven = "yes" if result.proven else "no"
        yield label, duration(seconds), "10 s", duration(once * result.roots_tried), result.roots_tried, kept, proven


def miss_rows(count=200):
    for label, primitives, spares, root, recipes in (
        ("8 points, no spares", 8, 0, "point", POINTS),
        ("8 points, 4 spares", 8, 4, "point", POINTS),
        ("8 points, 4 spares, two roots", 8, 4, "two", POINTS),
        ("14 mixed, 5 spares", 14, 5, "point", RECIPES),
        ("14 mixed, 5 spares, a root segment", 14, 5, "segment", RECIPES),
    ):
        misses = []
        for seed in range(count):
            scheme = made(seed, primitives, spares, root, recipes)
            weights = np.random.default_rng(seed).choice([1.0, 1.0, 5.0], len(scheme.points)).tolist()
            result = optimize(replace(scheme, weights=dict(zip(scheme.points, weights, strict=True))), QUICK)
            assert result.proven
            if (excess := result._program_cost / result.after.cost - 1) > 1e-6:
                misses.append(excess)
        figures = [f"{each(misses):.1%}" if misses else "-" for each in (statistics.median, max)]
        yield label, f"{len(misses)} of {count}", *figures


def toleranced_plane(points, count):
    """Requirements on distances, each with limits at 60% of what it reads at first."""
    scheme, pick = made(1, points, recipes=POINTS, recent=30), random.Random(1)
    methods = ["worst-case", "rss"] * (count // 2)
    wanted = [
        Requirement(str(n), *pick.sample(list(scheme.points), 2), 0, None, method=m) for n, m in enumerate(methods)
    ]
    limited = []
    for each in analyze(replace(scheme, requirements=wanted), QUICK).stack_ups:
        room = 0.3 * (each.judged[1] - each.judged[0])
        limited.append(replace(each.requirement, least=each.mean - room, most=each.mean + room))
    return replace(scheme, requirements=limited)


def allocation_rows():
    for label, scheme, goal in (
        ("20 dimensions, 4 stacks", random_stacks(1, 20, 4, 5), ""),
        ("200 dimensions, 20 stacks", random_stacks(1, 200, 20, 15), "1 s"),
        ("200 dimensions in the plane, 20 distances", toleranced_plane(101, 20), ""),
    ):
        seconds, result = timed(lambda scheme=scheme: allocate(scheme), 3)
        assert result.after.good
        baseline = ["-", "-"]
        if scheme.stacks:
            plain, (least, _) = timed(lambda scheme=scheme: slsqp_allocation(scheme), 3)
            baseline = [duration(plain), f"{result.least_cost / least - 1:z.4%}"]
        yield label, duration(seconds), goal, *baseline, f"{result.cost / result.least_cost - 1:.2%}"


def main():
    print_table(["Primitives", "Zones", "Memory", "Goal", "Baseline", "With exact parts"], zone_rows())
    print()
    print_table(["Scheme", "Optimize", "Goal", "Baseline", "Roots tried", "Cost left", "Proven"], optimize_rows())
    print()
    print_table(["Schemes", "Dynamic program misses", "Median excess cost", "Worst"], miss_rows())
    print()
    print_table(["Problem", "Allocate", "Goal", "SLSQP", "Least cost over SLSQP's", "Rounding adds"], allocation_rows())


if __name__ == "__main__":
    main()
