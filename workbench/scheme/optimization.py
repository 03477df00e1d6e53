"""Find a better way to dimension the same part, with the same dimensions and tolerances."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from workbench.core.errors import InputError
from workbench.core.progress import SILENT, Progress
from workbench.scheme.analysis import DEFAULTS, Analysis, analyze
from workbench.scheme.augment import AugmentedGraph, identity
from workbench.scheme.checks import check_options, check_parts
from workbench.scheme.model import Dependency, Dimension, Options, Scheme, Stage
from workbench.scheme.plan import Claims, plan, spare_steps
from workbench.scheme.roots import RootChoice
from workbench.scheme.search import Found, Roots, Search
from workbench.scheme.steps import Step


@dataclass(frozen=True, eq=False)
class Optimization:
    """`after.scheme` is the best scheme found. `before` is None where the one given had no roots and implied none.

    `proven` says that no choice of roots and graph in the augmented graph costs less. `program_cost` is what the
    dynamic program reached alone, or the scheme given if that is less, after `roots_tried` sets of roots.
    `dropped` lists the dimensions, each with its target, that were in force and are no longer.
    """

    before: Analysis | None
    after: Analysis
    proven: bool
    program_cost: float | None
    roots_tried: int
    dropped: tuple[tuple[str, Dimension], ...] = ()
    cancelled: bool = False

    @property
    def changed(self) -> bool:
        return self.before is None or self.after.scheme != self.before.scheme


def optimize(scheme: Scheme, options: Options = DEFAULTS, progress: Progress[Stage] = SILENT) -> Optimization:
    """Minimize the sum of weight × zone area over roots and graphs. The result is never worse than `scheme`."""
    check_parts(scheme)
    check_options(scheme, options)
    given = scheme if scheme.roots else _with_implied_roots(scheme)
    in_force = plan(given) if given.roots else []
    before = _finished(given, options, progress) if given.roots else None
    spares = spare_steps(given, in_force)
    graph = AugmentedGraph(given, [*in_force, *(step for reading in spares for step in reading)])
    search = Search(given, graph, options.model, progress)

    for size, segments in _kinds_of_roots(given, keep=options.keep_roots and bool(scheme.roots)):
        choice = RootChoice(given, graph, search, size, segments, before.cost if before else math.inf)
        choice.program(progress)
        program_cost = choice.best.cost if choice.best else before.cost if before else None
        choice.polish(Found(before.cost, given.roots, tuple(range(len(in_force)))) if before else None)
        proven = choice.prove(progress) and not progress.cancelled
        if choice.best:
            chosen = [graph.steps[index] for index in choice.best.steps or ()]
            better = _rewritten(given, choice.best.roots, chosen, [*_by_dependency(given, in_force), *spares])
            after = _finished(better, options, progress)
            dropped = _dropped(given, chosen)
            return Optimization(before, after, proven, program_cost, choice.tried, dropped, progress.cancelled)
        if before:
            return Optimization(before, before, proven, program_cost, choice.tried, (), progress.cancelled)
        if progress.cancelled:
            nothing = Analysis(scheme, options, (), {}, (), cancelled=True)
            return Optimization(None, nothing, False, None, choice.tried, (), True)
    raise InputError(
        "there are no roots, and no one or two features were found from which the dimensions reach every point. "
        "Name the roots, to see what is missing.",
        ("roots",),
    )


def _finished(scheme: Scheme, options: Options, progress: Progress[Stage]) -> Analysis:
    """An analysis that has its zones and verdicts even after a cancel, which only spares it the sampling."""
    result = None if progress.cancelled else analyze(scheme, options, progress)
    return analyze(scheme, replace(options, samples=0)) if result is None or result.cancelled else result


def _with_implied_roots(scheme: Scheme) -> Scheme:
    """The scheme rooted at the one or two features that nothing places, if that makes it whole."""
    with suppress(InputError):
        loose = Claims(scheme).loose()
        targets = {dependency.target for dependency in scheme.dependencies if not dependency.spare}
        free = {name for name in scheme.points if name not in targets}
        edges = [(name,) for name, ends in scheme.segments.items() if name not in targets and free.issuperset(ends)]
        # A segment's dependency takes any end that is free, so a root at such an end does not show as loose.
        guesses = [(name,) for name in scheme.points if name in free and set(loose) <= {name}]
        guesses += [edge for edge in edges if set(loose) <= set(scheme.ends(edge[0]))]
        for roots in [*guesses, tuple(loose)] if len(loose) == 2 else guesses:
            with suppress(InputError):
                plan(rooted := replace(scheme, roots=roots))
                return rooted
    return scheme


def _kinds_of_roots(scheme: Scheme, keep: bool) -> list[tuple[int, int]]:
    """How many roots to choose and how many of them may be segments, in the order in which to try that."""
    if not scheme.roots:
        return [(1, 0), (1, 1), (2, 0)]
    if keep or len(scheme.roots) > 2:
        return [(0, 0)]
    return [(len(scheme.roots), sum(root in scheme.segments for root in scheme.roots))]


def _owner(step: Step) -> int | None:
    return next((row.origin[0] for row in step.rows if row.origin), None)


def _by_dependency(scheme: Scheme, steps: Sequence[Step]) -> list[list[Step]]:
    targets = {each.target: index for index, each in enumerate(scheme.dependencies) if not each.spare}
    grouped = defaultdict(list)
    for step in steps:
        owner = _owner(step)
        grouped[targets[step.target] if owner is None else owner].append(step)
    return list(grouped.values())


def _rewritten(scheme: Scheme, roots: Roots, chosen: Sequence[Step], readings: Sequence[Sequence[Step]]) -> Scheme:
    """The scheme of the steps `chosen`. Where it can, a dependency that they leave whole stays as it was typed."""
    with suppress(InputError):
        kept = _written(scheme, roots, chosen, readings)
        # In new company a segment's dependency may come to place other ends, or to hold something else exact.
        if set(map(_geometry, plan(kept))) == set(map(_geometry, chosen)):
            return kept
    return _written(scheme, roots, chosen, [])


def _geometry(step: Step) -> object:
    return frozenset(step.places), frozenset((gauge.measure, frozenset(gauge.points)) for gauge in step.gauges)


def _written(scheme: Scheme, roots: Roots, chosen: Sequence[Step], readings: Sequence[Sequence[Step]]) -> Scheme:
    left = {identity(step): step for step in chosen}
    whole = set()
    for reading in readings:
        if all(identity(step) in left for step in reading):
            whole.add(_owner(reading[0]))
            for step in reading:
                del left[identity(step)]
    derived = defaultdict(list)
    for step in left.values():
        derived[_owner(step)].append(step.dependency)
    used = {row.origin for step in chosen for row in step.rows}
    dependencies: list[Dependency] = []
    for index, dependency in enumerate(scheme.dependencies):
        dependencies += derived[index]
        if index in whole:
            dependencies.append(replace(dependency, spare=False))
        elif any((index, row) not in used for row in range(len(dependency.dimensions))):
            dependencies.append(replace(dependency, spare=True))  # Nothing that the designer typed is lost.
    return replace(scheme, roots=roots, dependencies=(*dependencies, *derived[None]))


def _dropped(scheme: Scheme, chosen: Sequence[Step]) -> tuple[tuple[str, Dimension], ...]:
    used = {row.origin for step in chosen for row in step.rows}
    return tuple(
        (dependency.target, dimension)
        for index, dependency in enumerate(scheme.dependencies)
        for row, dimension in enumerate(dependency.dimensions)
        if not dependency.spare and (index, row) not in used
    )
