"""Allocation: the tolerances of least total cost that meet every requirement, each by its own method."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from workbench.core.checks import check_kind
from workbench.core.diagnostics import Diagnostic, blocker
from workbench.core.errors import InputError
from workbench.core.number_format import brief
from workbench.core.progress import SILENT, CancelledError, Progress
from workbench.core.words import listed
from workbench.scheme.allocation_problem import Tolerances
from workbench.scheme.allocation_rounds import Rounds
from workbench.scheme.analysis import DEFAULTS, Analysis, analyze, assessed
from workbench.scheme.exact_parts import PartBuilder
from workbench.scheme.least_cost import Problem, is_feasible
from workbench.scheme.model import Options, Scheme, Stage
from workbench.scheme.plan import plan
from workbench.scheme.requirements import Assessment


@dataclass(frozen=True, eq=False)
class Allocation:
    """`after.scheme` has the new tolerances, and `after` is the check of those very figures.

    `tolerances` gives half of each band by name, without any bonus, and `cost` their sum of cost / h.
    `least_cost` is that before rounding. If none were `found`, `after` is `before`, `conflicts` names the requirements
    that cannot be met, and `diagnostics` say why.
    """

    before: Analysis
    after: Analysis
    found: bool = False
    cost_before: float = 0.0
    cost: float = 0.0
    least_cost: float | None = None
    tolerances_before: Mapping[str, float] = field(default_factory=dict)
    tolerances: Mapping[str, float] = field(default_factory=dict)
    conflicts: tuple[str, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    cancelled: bool = False

    @property
    def changed(self) -> bool:
        return self.after.scheme != self.before.scheme


def allocate(scheme: Scheme, options: Options = DEFAULTS, progress: Progress[Stage] = SILENT) -> Allocation:
    """Loosen and tighten the tolerances to the least cost at which every requirement and stack holds.

    Each band keeps its middle, and the figures are rounded as a drawing would have them.
    """
    check_kind("scheme", scheme, Scheme, "a Scheme")
    before = analyze(scheme, options, progress)
    if not (scheme.requirements or scheme.stacks):
        raise InputError("there is no requirement and no stack to allocate tolerances for. Add one.", ("requirement",))
    with suppress(CancelledError):
        if not before.cancelled and not (result := _allocated(before, progress)).after.cancelled:
            return result
    return Allocation(before, before, cancelled=True)


def _allocated(before: Analysis, progress: Progress[Stage]) -> Allocation:
    scheme, options = before.scheme, before.options
    steps = plan(scheme, progress)
    assessments = assessed(scheme, steps, options, progress, prove=False)  # `before` has the proofs.
    tolerances = Tolerances(scheme, PartBuilder(scheme, steps, progress), options, assessments)
    present, problem = tolerances.present, tolerances.problem()
    named, cost = tolerances.by_name(present), problem.cost(present)
    unchanged = Allocation(before, before, False, cost, cost, None, named, named)
    found = Rounds(tolerances, options, progress).best()
    in_bounds = (problem.lower <= present).all() and (present <= problem.upper).all()
    if in_bounds and _is_proven(before) and (found is None or cost <= problem.cost(found.halves)):
        return replace(unchanged, found=True, least_cost=min(found.least_cost, cost) if found else None)
    if found is None:
        conflicts, reasons = _conflicts(tolerances, assessments, progress)
        return replace(unchanged, conflicts=conflicts, diagnostics=reasons)
    halves, least = found
    after = analyze(tolerances.scheme_with(halves), options, progress)
    return Allocation(before, after, True, cost, problem.cost(halves), least, named, tolerances.by_name(halves))


def _is_proven(analysis: Analysis) -> bool:
    unproven = any(each.code in ("worst-case-not-bounded", "rss-not-linear") for each in analysis.diagnostics)
    return not unproven and all(each.holds for each in analysis.stack_ups)


def _conflicts(
    tolerances: Tolerances, assessments: Sequence[Assessment], progress: Progress[Stage]
) -> tuple[tuple[str, ...], tuple[Diagnostic, ...]]:
    """Every requirement that cannot be met by itself. If each can, a set of which none can be spared."""
    for side in tolerances.sides:
        side.reserve = 0.0
    names = [each.reading.requirement.name for each in assessments]

    def can_meet(indexes: Sequence[int]) -> bool:
        return is_feasible(tolerances.problem_of(indexes), progress)

    every = list(range(len(names)))
    if alone := [index for index in every if not can_meet([index])]:
        reasons = [_reason(assessments[index], tolerances.problem_of([index]), tolerances) for index in alone]
        return tuple(names[index] for index in alone), tuple(reasons)
    if can_meet(every):
        failing = tuple(name for name, each in zip(names, assessments, strict=True) if not each.holds)
        template = (
            "No tolerances were found that pass the check on exact parts: the requirements are too far from linear."
        )
        return failing, (blocker("allocation-not-found", template),)
    for index in list(every):
        if not can_meet(others := [each for each in every if each != index]):
            every = others
    conflict = tuple(names[index] for index in every)
    template = "{names} conflict: each can be met, but not all together."
    return conflict, (blocker("requirements-conflict", template, names=listed(conflict)),)


def _reason(assessment: Assessment, problem: Problem, tolerances: Tolerances) -> Diagnostic:
    reading, limits = assessment.reading, problem.limits
    name = reading.requirement.name
    if assessment.exact is None:
        template = "{name} cannot be met: within the bounds on the tolerances, some parts cannot be built."
        return blocker("parts-unbuilt", template, name=name)
    if reading.margin((reading.middle, reading.middle)) <= 0:
        template = (
            "{name} cannot be met by any tolerances: with every dimension in the middle of its band it reads {middle}, "
            "which is not inside its limits. Change a nominal."
        )
        return blocker("middle-outside-limits", template, name=name, middle=brief(reading.middle, 8))
    # Those that have a floor, as opposed to the token one that every tolerance has.
    held = [
        source.name
        for source, felt, lower, upper in zip(
            tolerances.sources, limits.limited, problem.lower, problem.upper, strict=True
        )
        if felt and (lower == upper or source.process.tolerance_min or source.kind == "position")
    ]
    template = "{name} cannot be met: at the tightest tolerances allowed it still passes a limit by {excess}."
    template += " That comes from {held}, which may not be tightened further." if held else ""
    excess = brief(max(-float(limits.spare(problem.lower).min()), 0), 2)
    return blocker("tolerances-at-bounds", template, name=name, excess=excess, held=listed(held, 6))
