"""Carry the tolerances of a scheme to every feature."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.core.errors import InputError, quoted
from workbench.core.limits import MAGNITUDE
from workbench.core.progress import SILENT, Progress
from workbench.scheme.checks import check_options, check_parts
from workbench.scheme.exact import Builder
from workbench.scheme.model import Model, Options, Scheme, Stage, Type
from workbench.scheme.plan import plan, root_points
from workbench.scheme.requirements import StackUp, stack_ups
from workbench.scheme.sampling import Sampling, sample
from workbench.scheme.spread import EXACT, Link, Spread
from workbench.scheme.steps import Step
from workbench.scheme.zones import Causes, Zone, seen_from, zones_of

DEFAULTS = Options()
# Unless told, build as many parts as take about as long as this many placings of a point.
_PLACINGS, _FEWEST_SAMPLES, _MOST_SAMPLES = 400_000, 200, 10_000


@dataclass(frozen=True, eq=False)
class Analysis:
    """The zones of `scheme` by feature, and `cost`, the sum of weight × area.

    `local` zones take each feature's references as exact. `relative` zones hold `options.relative_to` still.
    `order` is a sequence in which to make the features, and `references` gives those that each is made from.
    `held` lists the lengths and bearings of segments that no dimension sets, and that are therefore exact.
    A `cancelled` analysis lacks what it had not reached, and gives no verdict.
    """

    scheme: Scheme
    options: Options
    order: tuple[str, ...]
    references: Mapping[str, tuple[str, ...]]
    held: tuple[tuple[str, Type], ...]
    cost: float = 0.0
    zones: Mapping[str, Zone] = field(default_factory=dict)
    local: Mapping[str, Zone] = field(default_factory=dict)
    relative: Mapping[str, Zone] = field(default_factory=dict)
    stack_ups: tuple[StackUp, ...] = ()
    sampling: Sampling | None = None
    cancelled: bool = False

    @property
    def good(self) -> bool:
        """Every requirement holds, and every part that was tried could be built."""
        unbuilt = self.sampling is not None and self.sampling.unbuilt > 0
        return not self.cancelled and not unbuilt and all(stack_up.holds for stack_up in self.stack_ups)


def analyze(scheme: Scheme, options: Options = DEFAULTS, progress: Progress[Stage] = SILENT) -> Analysis:
    """Find every feature's zone, judge the requirements, and check both against exact parts."""
    check_parts(scheme)
    check_options(scheme, options)
    steps = plan(scheme)
    causes = Causes(scheme, steps)
    held = tuple((step.target, row.dimension.type) for step in steps for row in step.rows if row.origin is None)
    result = Analysis(scheme, options, *_sequence(scheme, steps), held, cancelled=True)

    links = links_of(scheme, steps, "lpgum")
    linear = spreads = _propagated(scheme, links, progress)
    if options.model != "lpgum":
        spreads = _propagated(scheme, links_of(scheme, steps, options.model), progress)
    zones = zones_of(scheme, spreads, causes)
    weighed = [
        scheme.weight(name) * zones[name].area for name in zones if scheme.weight(name) and not progress.cancelled
    ]
    if progress.cancelled:
        return result
    result = replace(
        result, cost=math.fsum(weighed), zones=zones, local=zones_of(scheme, _local(scheme, links), causes)
    )
    if (feature := options.relative_to) is not None:
        seen = {name: seen_from(scheme, linear, feature, name) for name in linear if not progress.cancelled}
        result = replace(result, relative=zones_of(scheme, seen, causes))

    count = options.samples
    if count is None:
        count = min(max(_PLACINGS // len(scheme.points), _FEWEST_SAMPLES), _MOST_SAMPLES)
    builder = Builder(scheme, steps, progress)
    for_rates, for_zones = np.random.default_rng(options.seed).spawn(2)
    judged = stack_ups(scheme, builder, linear, causes, count, options.distribution, for_rates)
    sampling = sample(scheme, builder, linear, spreads, count, for_zones, progress) if count else None
    return replace(result, stack_ups=judged or (), sampling=sampling, cancelled=progress.cancelled)


def links_of(scheme: Scheme, steps: Sequence[Step], model: Model) -> list[Link]:
    return [Link(scheme, step, number, model) for number, step in enumerate(steps)]


def _propagated(scheme: Scheme, links: Sequence[Link], progress: Progress[Stage]) -> dict[str, Spread]:
    spreads = dict.fromkeys(root_points(scheme), EXACT)
    for link in links:
        if progress.cancelled:
            break
        for name, spread in zip(link.step.places, link.spreads(spreads), strict=True):
            if not abs(spread.generators).max() + abs(spread.shift) < MAGNITUDE**3:
                raise InputError(
                    f"the zone of {quoted(name)} grows without bound: each dimension on the way to it magnifies the "
                    "last. Dimension it from nearer the root.",
                    ("points", name),
                )
            spreads[name] = spread
    return spreads


def _local(scheme: Scheme, links: Sequence[Link]) -> dict[str, Spread]:
    """Each point's spread from its own dependency alone."""
    local = dict.fromkeys(root_points(scheme), EXACT)
    owners = _owners(scheme, [link.step for link in links])
    for link in links:
        step = link.step
        own = {name: local[name] if owners.get(name) == owners[step.places[0]] else EXACT for name in step.needs}
        local.update(zip(step.places, link.spreads(own), strict=True))
    return local


def _owners(scheme: Scheme, steps: Sequence[Step]) -> dict[str, str]:
    """The target of the dependency that places each point."""
    return {
        name: next((scheme.dependencies[row.origin[0]].target for row in step.rows if row.origin), step.target)
        for step in steps
        for name in step.places
    }


def _sequence(scheme: Scheme, steps: Sequence[Step]) -> tuple[tuple[str, ...], dict[str, tuple[str, ...]]]:
    """The order of manufacture, and what each feature is made from. A segment comes as soon as its ends are there."""
    owners = _owners(scheme, steps)
    owners |= {end: root for root in scheme.roots for end in scheme.ends(root) if end not in scheme.roots}
    references: dict[str, tuple[str, ...]] = dict.fromkeys(scheme.roots, ())
    for dependency in scheme.dependencies:
        if not dependency.spare:
            target = dependency.target
            sources = [each.reference for each in dependency.dimensions if each.reference is not None]
            sources += scheme.ends(target)
            references[target] = tuple(name for name in dict.fromkeys(sources) if owners.get(name, name) != target)
    meeting = defaultdict(list)
    for name, ends in scheme.segments.items():
        references.setdefault(name, tuple(ends))
        for end in ends:
            meeting[end].append(name)
    order = dict.fromkeys(scheme.roots)
    made: set[str] = set()
    for places in (root_points(scheme), *(step.places for step in steps)):
        made.update(places)
        finished = [name for point in places for name in meeting[point] if made.issuperset(scheme.ends(name))]
        order |= dict.fromkeys([*(name for name in finished if name == owners.get(places[0])), *places, *finished])
    return tuple(order), {name: references[name] if name in references else (owners[name],) for name in order}
