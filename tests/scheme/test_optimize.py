import os
import random
from dataclasses import replace
from itertools import combinations, product

import pytest

from tests.cancelling import CancelledAt
from tests.scheme.random_schemes import INVERTIBLE, RECIPES, both, chain, cost_of, made
from workbench.core.errors import InputError
from workbench.core.progress import Progress
from workbench.reports.scheme import verdicts
from workbench.scheme import (
    Dependency,
    Dimension,
    Options,
    Position,
    Requirement,
    Scheme,
    analyze,
    optimize,
    root_choice,
)
from workbench.scheme.augmented_graph import AugmentedGraph
from workbench.scheme.plan import plan, spare_steps

SEEDS = range(int(os.environ.get("SCHEME_SEEDS", 12)))
QUICK = Options(samples=0)


def least_by_hand(scheme, model):
    """Every root set, with every point placed by any dependency of it or the inverse of any dependency from it."""
    ways = {name: [] for name in scheme.points}
    for each in scheme.dependencies:
        ways[each.target].append(replace(each, spare=False))
        first, second = (dimension.reference for dimension in each.dimensions)
        if first == second:  # Unequal tolerances do not change a point's area, so they need no swapping.
            ways[first].append(Dependency(first, tuple(replace(d, reference=each.target) for d in each.dimensions)))
    costs = []
    for chosen in combinations(scheme.points, len(scheme.roots)):
        for dependencies in product(*(ways[name] for name in scheme.points if name not in chosen)):
            if _rooted(chosen, dependencies):
                costs.append(cost_of(replace(scheme, roots=chosen, dependencies=dependencies), model))
    return min(costs)


def _rooted(chosen, dependencies):
    done = set(chosen)
    for _ in dependencies:
        done |= {each.target for each in dependencies if all(d.reference in done for d in each.dimensions)}
    return len(done) == len(chosen) + len(dependencies)


@pytest.mark.parametrize("seed", SEEDS)
def test_proven_best_is_the_least_of_all_schemes_of_points(seed):
    scheme = made(seed, 6, 3, ("point", "two")[seed % 2], ["point from point"] * 3 + ["point from two"])
    scheme = replace(scheme, weights={name: random.Random(f"{seed}{name}").choice([0, 1, 5]) for name in scheme.points})
    model = ("lpgum", "cascade")[seed % 3 == 2]
    result = optimize(scheme, Options(model, samples=0))
    assert result.proven
    assert result.after.cost == pytest.approx(least_by_hand(scheme, model), rel=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_proven_best_is_the_least_of_all_valid_schemes_in_the_augmented_graph(seed):
    scheme = made(seed, 7, 1, recipes=[*INVERTIBLE, "plain segment", "segment by one end"])
    scheme = replace(scheme, weights=dict.fromkeys(scheme.segments, 0.001))
    steps = plan(scheme)
    graph = AugmentedGraph(scheme, steps + [step for reading in spare_steps(scheme, steps) for step in reading])

    def costs(root, done, chosen):
        if len(done) == len(scheme.points):
            yield frozenset(chosen), root
        for step in graph.steps:
            if done.issuperset(step.needs) and done.isdisjoint(step.places):
                yield from costs(root, done | set(step.places), [*chosen, step])

    graphs = {found for root in scheme.points for found in costs(root, {root}, [])}
    written = [replace(scheme, roots=(root,), dependencies=tuple(s.dependency for s in used)) for used, root in graphs]
    result = optimize(scheme, QUICK)
    assert result.proven
    assert result.after.cost == pytest.approx(min(map(cost_of, written)), rel=1e-8)


@pytest.mark.parametrize("model", ["lpgum", "cascade"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_new_scheme_is_valid_no_worse_and_costs_what_the_search_found(seed, model):
    scheme = made(seed, 14, seed % 4, ("point", "segment", "two")[seed % 3], (RECIPES, INVERTIBLE)[seed % 2])
    scheme = replace(scheme, weights={list(scheme.points)[-1]: 20})
    costs = []
    result = optimize(scheme, Options(model, samples=0), Progress(lambda stage: costs.append(stage.cost)))
    assert result.after.cost == pytest.approx(costs[-1], rel=1e-7)
    assert result.after.cost <= result._program_cost * (1 + 1e-9) <= result.before.cost * (1 + 1e-8)
    assert len(result.after.scheme.roots) == len(scheme.roots)
    again = optimize(result.after.scheme, Options(model, samples=0))
    assert again.before.cost == result.after.cost
    assert result.proven
    # Only a segment that has become a root, and so exact, can open new graphs.
    assert not again.changed or set(result.after.scheme.roots) & scheme.segments.keys() - set(scheme.roots)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_new_root_with_the_same_dimensions_sees_the_same_part(seed):
    """Inverting must keep every tolerance and its side: the new zones are the old ones, seen from the new root."""
    scheme = made(seed, 16, recipes=[*INVERTIBLE, "plain segment", "segment from point", "segment by one end"])
    scheme = replace(scheme, weights={list(scheme.points)[-1]: 1000})
    result = optimize(scheme, QUICK)
    seen = analyze(scheme, Options(samples=0, relative_to=result.after.scheme.roots[0])).relative
    assert not result.dropped
    for name in scheme.points:
        new, old = result.after.zones[name], seen[name]
        assert new.area == pytest.approx(old.area, rel=1e-6, abs=1e-12)
        assert new.vertices.mean(axis=0) == pytest.approx(old.vertices.mean(axis=0), abs=1e-9)


def test_two_roots_split_a_chain():
    scheme = chain(6)
    scheme = replace(scheme, roots=("P0", "P1"), dependencies=scheme.dependencies[1:])
    spare = replace(chain(6).dependencies[0], spare=True)
    result = optimize(replace(scheme, dependencies=(spare, *scheme.dependencies)), QUICK)
    assert (result.after.scheme.roots, result.after.cost) == (("P1", "P4"), pytest.approx(0.16))
    assert [(target, dimension.type) for target, dimension in result.dropped] == [("P3", "dx"), ("P3", "dy")]
    assert [each.target for each in result.after.scheme.dependencies if each.spare] == ["P3"]


def test_kept_roots_stay_and_a_spare_still_helps():
    scheme = chain(5)
    scheme = replace(scheme, dependencies=(*scheme.dependencies, Dependency("P4", both("P0", 0.1), spare=True)))
    result = optimize(scheme, replace(QUICK, keep_roots=True))
    assert (result.after.scheme.roots, result.after.cost) == (("P0",), pytest.approx(0.4))
    assert result.proven


def test_with_no_roots_the_best_one_is_picked():
    result = optimize(replace(chain(5), roots=()), QUICK)
    assert (result.before.cost, result.after.scheme.roots) == (pytest.approx(1.2), ("P2",))


def test_with_no_roots_a_ring_of_dimensions_is_opened():
    scheme = chain(5)
    ring = replace(scheme, roots=(), dependencies=(*scheme.dependencies, Dependency("P0", both("P4", 0.5))))
    result = optimize(ring, QUICK)
    assert (result.before, result.after.scheme.roots, result.after.cost) == (None, ("P2",), pytest.approx(0.4))


def test_with_no_roots_and_no_way_to_every_point_it_says_so():
    with pytest.raises(InputError, match="no one or two features"):
        optimize(replace(chain(5), roots=(), dependencies=()), QUICK)


def test_a_root_edge_gives_way_to_the_hole_that_the_others_start_from():
    points = {"A": (0, 0), "B": (100, 0), "H": (30, 20), "I": (40, 30), "J": (50, 20), "K": (60, 40)}
    holes = [Dependency("H", both("base", 0.2, ("across", "along")))]
    holes += [Dependency(name, both("H", 0.05)) for name in "IJK"]
    result = optimize(Scheme(points, {"base": ("A", "B")}, ("base",), tuple(holes)), QUICK)
    assert (result.after.scheme.roots, result.after.cost) == (("H",), pytest.approx(2 * 0.16 + 3 * 0.01))


def test_a_root_edge_gives_way_to_another_by_inverting_their_angle():
    points = {"A": (0, 0), "B": (100, 0), "C": (100, 60), "H": (80, 50)}
    side = Dependency("side", (Dimension("angle", "base", 0.1, 0.3), Dimension("length", None, 0.1, 0.1)))
    hole = Dependency("H", both("side", 0.05, ("across", "along")))
    result = optimize(
        Scheme(points, {"base": ("A", "B"), "side": ("B", "C")}, ("base",), (side, hole), {"H": 9}), QUICK
    )
    better = result.after.scheme
    assert better.roots == ("side",)
    assert Dimension("angle", "side", 0.3, 0.1) in better.dependencies[0].dimensions
    assert result.dropped == (("side", side.dimensions[1]),)


def test_a_search_that_runs_out_of_effort_claims_no_proof(monkeypatch):
    scheme = made(3, 12, 6, recipes=["point from point"])
    assert optimize(scheme, QUICK).proven
    for limit in ("PROOF_EFFORT", "PROGRAM_EFFORT"):
        with monkeypatch.context() as patch:
            patch.setattr(root_choice, limit, 10)
            result = optimize(scheme, QUICK)
        assert not result.proven
        assert result.after.cost <= result.before.cost


def test_swapping_steps_mends_a_miss_of_the_dynamic_program(monkeypatch):
    """B's smaller zone is long in x, and C, which matters, is measured from B with its own zone long in y."""

    def box(reference, wide, tall):
        return (Dimension("dx", reference, wide, wide), Dimension("dy", reference, tall, tall))

    ways = (
        Dependency("B", box("A", 1, 0.01)),
        Dependency("B", box("A", 0.2, 0.2), True),
        Dependency("C", box("B", 0.01, 1)),
    )
    monkeypatch.setattr(root_choice, "PROOF_EFFORT", 0)
    result = optimize(
        Scheme({"A": (0, 0), "B": (50, 0), "C": (90, 0)}, {}, ("A",), ways), replace(QUICK, keep_roots=True)
    )
    assert result._program_cost == pytest.approx(0.04 + 4 * 1.01**2)
    assert result.after.cost == pytest.approx(0.16 + 4 * 0.21 * 1.2)


def test_a_long_chain_is_rooted_in_its_middle_without_trying_every_root(monkeypatch):
    monkeypatch.setattr(root_choice, "PROGRAM_EFFORT", 100_000)
    result = optimize(chain(301), QUICK)
    assert (result.after.scheme.roots, result.proven) == (("P150",), False)


def test_a_cancelled_search_returns_the_best_so_far():
    progress = Progress(lambda stage: stage.name == "roots" and stage.cost < 10 and progress.cancel())
    result = optimize(chain(11), QUICK, progress)
    assert result.cancelled
    assert not result.proven
    assert 4.4 < result.after.cost < 10


def test_a_cancel_at_any_moment_gives_a_result_that_says_so():
    scheme, counter = made(3, 12, spares=2), CancelledAt(10**9)
    options = Options(samples=8, relative_to="P0")
    whole, reached = optimize(scheme, options, counter), set()
    for moment in range(0, 10**9 - counter.left - 1, max((10**9 - counter.left) // 60, 1)):
        result = optimize(scheme, options, CancelledAt(moment))
        assert (result.cancelled, result.proven) == (True, False) or result.after.cost == whole.after.cost
        reached.add(result.after.cancelled)
        if result.after.cancelled:
            assert (result.changed, result.after.good) == (False, False)
        else:
            assert whole.after.cost <= result.after.cost * (1 + 1e-9) <= result.before.cost * (1 + 1e-8)
    assert reached == {True, False}


def in_line(*requirements):
    """A chain along x, whose zones are lines, with a spare straight to its end."""

    def link(target, reference, spare=False):
        return Dependency(target, (*both(reference, 0.1, ["dx"]), *both(reference, 0, ["dy"])), spare)

    links = [*(link(f"P{n + 1}", f"P{n}") for n in range(3)), link("P3", "P0", True)]
    return Scheme({f"P{n}": (10 * n, 0) for n in range(4)}, {}, "P0", links, {}, requirements)


def test_a_spare_cures_a_requirement_though_no_zone_has_an_area():
    result = optimize(in_line(Requirement("Gap", "P0", "P3", 29.85, 30.15, "dx")), QUICK)
    assert (result.before.good, result.after.good, result.proven) == (False, True, True)


def test_zones_with_no_area_count_by_their_length():
    after = optimize(in_line(), QUICK).after
    assert sum(zone.reach for zone in after.zones.values()) == pytest.approx(0.4)


def test_a_requirement_comes_before_the_cost():
    spare = Dependency("P2", (*both("P0", 0.1, ["dx"]), *both("P0", 2, ["dy"])), True)
    span = Requirement("span", "P0", "P2", 59.9, 60.1, "dx")
    result = optimize(replace(chain(3), dependencies=(*chain(3).dependencies, spare), requirements=[span]), QUICK)
    assert (result.after.good, result.after.cost > result.before.cost) == (True, True)
    assert "rises" in verdicts.gain(result, None).sentence
    assert not optimize(result.after.scheme, QUICK).changed


def test_a_cheaper_scheme_that_only_exact_parts_fail_is_not_taken():
    """The spare is cheaper and meets the limit to first order, but its sideways tolerance lengthens the distance."""
    given = Dependency("B", (Dimension("distance", "A", 0.1, 0.1), Dimension("bearing", "A", 2, 2)))
    spare = Dependency("B", both("A", 0.1), True)
    reach = Requirement("reach", "A", "B", 9.9, 10.1)
    result = optimize(Scheme({"A": (0, 0), "B": (10, 0)}, {}, "A", [given, spare], {}, [reach]), QUICK)
    assert (result.after.good, result.proven) == (True, False)


def test_a_requirement_that_no_scheme_meets_is_not_called_best():
    first = optimize(in_line(Requirement("Gap", "P0", "P3", 29.99, 30.01, "dx")), QUICK)
    verdict = verdicts.gain(optimize(first.after.scheme, QUICK), None)
    assert (verdict.tone, verdict.word) == ("warn", "Unchanged")
    assert "Gap fails" in verdict.sentence


@pytest.mark.parametrize("seed", SEEDS)
def test_proven_best_fails_the_fewest_requirements_of_all_schemes(seed):
    scheme, pick = made(seed, 4, 3, recipes=["point from point"]), random.Random(seed)
    options, wanted = Options(("lpgum", "cascade")[seed % 3 == 2], samples=0), []
    for method in ("worst-case", "rss"):
        one, other = pick.sample(list(scheme.points), 2)
        nominal, room = scheme.points[other][0] - scheme.points[one][0], pick.uniform(0.01, 0.03)
        wanted.append(Requirement(method, one, other, nominal - room, nominal + room, "dx", None, method))
    scheme = replace(scheme, requirements=wanted)

    def failing(analysis):
        return sum(not each.holds for each in analysis.stack_ups)

    ways = [
        [replace(each, spare=False) for each in scheme.dependencies if each.target == name] for name in scheme.points
    ]
    graphs = (graph for graph in product(*ways[1:]) if _rooted(scheme.roots, graph))
    fewest = min(failing(analyze(replace(scheme, dependencies=graph), options)) for graph in graphs)
    assert failing(optimize(scheme, options).after) <= fewest


def test_a_position_stays_with_its_feature():
    links = [replace(each, position=Position(0.2), clearance=0.1) for each in chain(4).dependencies]
    scheme = replace(chain(4), dependencies=(*links, Dependency("P3", both("P0", 0), True, Position(0.3))))
    after = optimize(scheme, QUICK).after
    assert (after.scheme.roots, after.zones["P3"].reach) == (("P0",), pytest.approx(0.15, rel=2e-3))
