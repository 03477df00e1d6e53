"""A Scheme study's verdicts, and the phrases that its tables share."""

import math
from collections.abc import Iterable
from dataclasses import replace

from workbench.core.diagnostics import Diagnostic, affecting_verdict
from workbench.core.figures import brief, decimals_for, figure, with_unit
from workbench.core.words import counted, listed
from workbench.drawing.scheme.callouts import nominal_text, tolerance_text
from workbench.drawing.scheme.stack_charts import worst_range
from workbench.reports.blocks import Block, Paragraph, Tone, Verdict
from workbench.scheme import Analysis, Contributor, Dimension, Optimization, Requirement, Scheme, Stack, StackUp, Stage
from workbench.scheme.model import ROUNDING, dimension_of

MODEL_NAMES = {"lpgum": "First-order worst case, with shared causes kept", "cascade": "Geometric cascade"}
_COST = "the cost (the zones' weighted area)"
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
    if 0 < value < _FEWEST_PPM:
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


def failure(stack_up: StackUp, units: str | None) -> str:
    subject = _subject(stack_up.requirement)
    if stack_up.margin >= 0:
        return f"{subject} cannot be judged, because parts at the limits of tolerance cannot be built."
    return f"{_reads(stack_up, units)}, and must be {limits_text(stack_up)}."


def _subject(requirement: Requirement | Stack) -> str:
    return requirement.name if isinstance(requirement, Stack) else f"{requirement.name} ({measure_text(requirement)})"


def _reads(stack_up: StackUp, units: str | None) -> str:
    way = "by RSS" if stack_up.requirement.method == "rss" else "in the worst case"
    values = with_unit(span(stack_up, stack_up.judged), unit_of(stack_up, units))
    return f"{_subject(stack_up.requirement)} reads {values} {way}"


def sampling_text(analysis: Analysis, units: str | None) -> str:
    """What the exact parts say of the zones."""
    sampling = analysis.sampling
    if sampling is None:
        return "The zones were not checked against exact parts." if analysis.scheme.points else ""
    for each in findings(analysis, units):
        if each.code in ("parts-unbuilt", "zone-too-small"):
            return each.text()
    parts = counted(sampling.count, "exact part")
    escape = max(sampling.escapes.values())
    if escape <= 1e-9 * max(analysis.zones[name].reach for name in analysis.scheme.points) or escape < 1e-12:
        return f"All {parts} fall inside the zones."
    return f"All {parts} fall inside the zones, to within {with_unit(brief(escape, 2), units)}."


def verdict(analysis: Analysis, units: str | None) -> Verdict:
    if analysis.cancelled:
        return Verdict("neutral", "Stopped", "The analysis was stopped before it had a verdict.")
    checked, doubts = sampling_text(analysis, units), caveats(analysis, units)
    if failing := sorted((each for each in analysis.stack_ups if not each.holds), key=lambda each: each.margin >= 0):
        names = listed([each.requirement.name for each in failing[1:]], 4)
        detail = f"Also failing: {names}." if names else _why(failing[0])
        return Verdict("bad", "Fails", failure(failing[0], units), f"{detail} {checked}".strip())
    if not analysis.good:
        return Verdict("bad", "Unsound", checked, "Choose dimensions that cross more squarely, or tighten them.")
    count = len(analysis.stack_ups)
    holds = {1: "The requirement holds", 2: "Both requirements hold"}.get(count, f"All {count:,} requirements hold")
    if doubts:
        first, *others = (each.text() for each in doubts)
        detail = " ".join(others) or _wander(analysis, units)
        if count and not any(each.place for each in doubts):  # Only zones are in doubt.
            return Verdict("warn", "Holds", f"{holds}. {first}", detail)
        return Verdict("warn", "In doubt", f"{holds} as calculated. {first}" if count else first, detail)
    if not count:
        return Verdict("good", "Analyzed", _wander(analysis, units), checked)
    if analysis.scheme.points:
        return Verdict("good", "Holds", f"{holds}. {_wander(analysis, units)}", checked)
    nearest = min(analysis.stack_ups, key=lambda each: each.margin)
    sentence = f"{_reads(nearest, units)}, and must be {limits_text(nearest)}."
    return Verdict("good", "Holds", f"{holds}. {sentence}" if count > 1 else sentence, _why(nearest))


def _why(stack_up: StackUp) -> str:
    """What to change first."""
    low, high = stack_up.worst_case
    least, most = stack_up.requirement.least, stack_up.requirement.most
    if (least is not None and low + high < 2 * least) or (most is not None and low + high > 2 * most):
        return "The middle of its range lies outside the limits: change a nominal, as no tolerance can cure that."
    largest = f"Largest share: {shares(stack_up.contributors[:1])}. " if stack_up.contributors else ""
    return largest + capability(stack_up)


def _wander(analysis: Analysis, units: str | None) -> str:
    if not analysis.scheme.points:
        return ""
    farthest = max(analysis.scheme.points, key=lambda name: analysis.zones[name].reach)
    if not (reach := analysis.zones[farthest].reach):
        return "Every point is exact."
    areas = "weighted areas" if analysis.scheme.weights else "areas"
    total = f" The zones' {areas} add up to {area(analysis.cost, units)}." if analysis.cost else ""
    return f"{farthest} can wander farthest: {length(reach, units)}.{total}"


def proof_text(result: Optimization) -> str:
    if result.proven:
        kept = result.after.options.keep_roots or len(result.after.scheme.roots) > 2
        better = (
            "meets more requirements, or as many at less cost" if result.after.scheme.requirements else "costs less"
        )
        return (
            f"Proven best: no other {'graph from these roots' if kept else 'choice of roots and graph'}, "
            f"made of these dimensions, their inverses and the spares, {better}."
        )
    reason = "the search was stopped" if result.cancelled else "not every scheme could be ruled out"
    return f"Not proven best: {reason}. It tried {counted(result.roots_tried, 'choice')} of roots."


def gain(result: Optimization, units: str | None) -> Verdict:
    before, after = result.before, result.after
    if after.cancelled:
        return Verdict("neutral", "Stopped", "The search was stopped before it had found a scheme.")
    roots = f"{'root' if len(after.scheme.roots) == 1 else 'roots'} {listed(after.scheme.roots)}"
    failing = [each.requirement.name for each in after.stack_ups if not each.holds]
    still = (
        f" {listed(failing, 3)} {'fails' if len(failing) == 1 else 'fail'}: allocate the tolerances." if failing else ""
    )
    kind: Tone = "good" if after.good and not caveats(after, units) else "warn"
    cost = f"With {roots}, {_COST} is {area(after.cost, units)}."
    if before is None:
        return Verdict(kind, "Rooted", cost + still, proof_text(result))
    if not result.changed:
        word = "Best" if result.proven and not failing else "Unchanged"
        return Verdict(kind, word, f"No better scheme was found than this one. {cost}{still}", proof_text(result))
    sentence = f"With {roots}, {_cost_change(before, after, units)}.{cured(before, after)}{still}"
    return Verdict(kind, "Improved", sentence, proof_text(result))


def _cost_change(before: Analysis, after: Analysis, units: str | None) -> str:
    both = f"from {brief(before.cost, 4)} to {area(after.cost, units)}"
    if math.isclose(before.cost, after.cost, rel_tol=ROUNDING):
        return f"{_COST} stays {area(after.cost, units)}" + ("" if after.cost else ", as every zone is only a line")
    if after.cost > before.cost:
        return f"{_COST} rises {both}, because the requirements come first"
    return f"{_COST} falls by {percent(1 - after.cost / before.cost)}, {both}"


def progress(stage: Stage) -> str:
    if stage.name == "allocation":
        return "Finding the tolerances of least cost."
    doing = {"sampling": "Building exact parts", "roots": "Trying roots", "proof": "Trying every graph"}[stage.name]
    if stage.cost is None:
        return f"{doing}: {stage.done:.0%}."
    return f"{doing}. The least cost so far is {brief(stage.cost, 4)}."
