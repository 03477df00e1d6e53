"""A Scheme study's figures in words, and the phrases that its verdicts and tables share."""

from collections.abc import Iterable
from dataclasses import replace

from workbench.core.diagnostics import Diagnostic, affecting_verdict
from workbench.core.number_format import brief, decimals_for, figure, with_unit
from workbench.core.words import counted, listed
from workbench.drawing.scheme.callouts import nominal_text, tolerance_text
from workbench.drawing.scheme.stack_charts import worst_range
from workbench.reports.blocks import Block, Paragraph, Tone
from workbench.scheme import Analysis, Contributor, Dimension, Requirement, Scheme, Stack, StackUp, Stage
from workbench.scheme.model import dimension_of

MODEL_NAMES = {"lpgum": "First-order worst case, with shared causes kept", "cascade": "Geometric cascade"}
_FEWEST_PPM = 0.001  # One part in a billion. No real distribution is known so far out.


def length(value: float, units: str | None) -> str:
    return with_unit(brief(value), units)


def area(value: float, units: str | None) -> str:
    return with_unit(brief(value, 4), units and f"{units}²")


def percent(share: float) -> str:
    return f"{brief(100 * share, 2, (0, 100))}%"


def typed(value: float) -> str:
    return brief(value, 12).replace("-", "−")


def signed(value: float) -> str:
    return ("+" if value > 0 else "") + typed(value)


def rest(count: int, noun: str) -> list[Block]:
    return [Paragraph(f"And {counted(count, f'more {noun}')}: see --json or --report.")] if count > 0 else []


def dimension_text(scheme: Scheme, target: str, dimension: Dimension) -> str:
    """As in "dx 30 ±0.1 from A"."""
    value = f"{nominal_text(scheme.nominal(target, dimension), dimension)} {tolerance_text(dimension)}"
    source = f" from {dimension.reference}" if dimension.reference else ""
    return f"{dimension.type} {value}{source}" + (f" to {dimension.end}" if dimension.end else "")


def measure_text(requirement: Requirement | Stack) -> str:
    """As in "dx from C to F", or "length of base"."""
    if isinstance(requirement, Stack):
        return f"stack of {counted(len(requirement.links), 'link')}"
    if requirement.reference == requirement.target and requirement.end is None:
        return f"{requirement.type} of {requirement.target}"
    return f"{requirement.type} from {requirement.reference} to {requirement.end or requirement.target}"


def shares(contributors: tuple[Contributor, ...]) -> str:
    return "; ".join(f"{each.name} ({percent(each.share)})" for each in contributors)


def _mark(stack_up: StackUp) -> str:
    requirement = stack_up.requirement
    return "°" if isinstance(requirement, Requirement) and dimension_of(requirement).angular else ""


def unit_of(stack_up: StackUp, units: str | None) -> str | None:
    """None for an angle, whose figures each carry their sign."""
    return None if _mark(stack_up) else units


def _decimals(stack_up: StackUp) -> int:
    low, high = stack_up.worst_case
    return decimals_for(float(f"{(high - low) / 2:.3g}"))


def _apart(stack_up: StackUp, value: float, others: Iterable[float]) -> list[float]:
    """Those of `others` that `value` must not be rounded onto. Where the verdict saw no difference, none is shown."""
    return [other for other in others if abs(other - value) > stack_up.resolution]


def _shown_limits(stack_up: StackUp) -> list[str]:
    """A limit as it was typed. One that came from a nominal with endless digits is rounded, but past no reading."""
    readings, shown = [*worst_range(stack_up), *stack_up.worst_case, *stack_up.rss], []
    for limit in (stack_up.requirement.least, stack_up.requirement.most):
        if limit is not None:
            typed = brief(limit, 12)
            short = len(typed.partition(".")[2]) <= _decimals(stack_up) + 3
            shown.append(typed if short else figure(limit, _decimals(stack_up), _apart(stack_up, limit, readings)))
    return shown


def span(stack_up: StackUp, values: tuple[float, float]) -> str:
    """A range of a requirement, never rounded onto or across its limits."""
    limits, mark = [float(each) for each in _shown_limits(stack_up)], _mark(stack_up)
    return " to ".join(figure(value, _decimals(stack_up), _apart(stack_up, value, limits)) + mark for value in values)


def worst_span(stack_up: StackUp) -> str:
    return span(stack_up, worst_range(stack_up))


def limit_figures(stack_up: StackUp) -> list[str]:
    return [each + _mark(stack_up) for each in _shown_limits(stack_up)]


def limits_text(stack_up: StackUp) -> str:
    requirement = stack_up.requirement
    lead = "at most " if requirement.least is None else "at least " if requirement.most is None else ""
    return lead + " to ".join(limit_figures(stack_up))


def rejects(stack_up: StackUp) -> str:
    if stack_up.reject_rate is None:
        return "not sampled"
    return f"{percent(stack_up.reject_rate)} ({stack_up.rejects:,} of {stack_up.samples:,})"


def ppm(stack_up: StackUp) -> str:
    value = stack_up.ppm
    if value < _FEWEST_PPM and stack_up.sigma:
        return f"<{_FEWEST_PPM}"
    return f"{value:,.0f}" if value >= 100 else brief(value, 2)


def cpk(stack_up: StackUp) -> str:
    """Never rounded onto a figure that customers ask for."""
    return "" if stack_up.cpk is None else figure(round(stack_up.cpk, 9), 2, (1, 1.33, 1.67))


def capability(stack_up: StackUp) -> str:
    return f"{ppm(stack_up)} ppm outside the limits" + ("." if stack_up.cpk is None else f", Cpk {cpk(stack_up)}.")


def findings(analysis: Analysis, units: str | None) -> list[Diagnostic]:
    """The analysis's diagnostics, with the study's unit where they have room for one."""
    unit = {"unit": f" {units}" if units else ""}
    return [
        replace(each, arguments={**each.arguments, **unit}) if each.arguments.get("unit") == "" else each
        for each in analysis.diagnostics
    ]


def caveats(analysis: Analysis, units: str | None) -> tuple[Diagnostic, ...]:
    return affecting_verdict(findings(analysis, units))


def tone(analysis: Analysis, stack_up: StackUp) -> Tone:
    if not stack_up.holds:
        return "bad"
    name = stack_up.requirement.name
    return (
        "warn"
        if any(each.arguments.get("name") == name for each in affecting_verdict(analysis.diagnostics))
        else "good"
    )


def outcome(analysis: Analysis, stack_up: StackUp) -> str:
    return {"bad": "FAILS", "warn": "in doubt", "good": "holds"}[tone(analysis, stack_up)]


def cured(before: Analysis, after: Analysis) -> str:
    """A sentence with a space before it, or nothing."""
    pairs = zip(before.stack_ups, after.stack_ups, strict=True)
    names = [new.requirement.name for old, new in pairs if new.holds and not old.holds]
    return f" {listed(names, 3)} now {'holds' if len(names) == 1 else 'hold'}." if names else ""


def progress(stage: Stage) -> str:
    if stage.name == "allocation":
        return "Finding the tolerances of least cost."
    doing = {"sampling": "Building exact parts", "roots": "Trying roots", "proof": "Trying every graph"}[stage.name]
    if stage.cost is None:
        return f"{doing}: {stage.done:.0%}."
    return f"{doing}. The least cost so far is {brief(stage.cost, 4)}."
