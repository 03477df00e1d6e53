"""A Scheme study's verdicts, and the phrases that its tables share."""

from collections.abc import Iterable

from workbench.core.figures import brief, decimals_for, figure, with_unit
from workbench.core.words import counted, listed
from workbench.drawing.scheme.callouts import nominal_text, tolerance_text
from workbench.reports.blocks import Verdict
from workbench.scheme import Analysis, Contributor, Dimension, Optimization, Requirement, Scheme, StackUp, Stage
from workbench.scheme.model import dimension_of

MODEL_NAMES = {"lpgum": "First-order worst case, with shared causes kept", "cascade": "Geometric cascade"}
_COST = "the cost (the zones' weighted area)"


def length(value: float, units: str | None) -> str:
    return with_unit(brief(value), units)


def area(value: float, units: str | None) -> str:
    return with_unit(brief(value, 4), units and f"{units}²")


def percent(share: float) -> str:
    return f"{brief(100 * share, 2, (0, 100))}%"


def dimension_name(target: str, dimension: Dimension) -> str:
    source = f" from {dimension.reference}" if dimension.reference else ""
    return f"{dimension.end or target} {dimension.type}{source}"


def dimension_text(scheme: Scheme, target: str, dimension: Dimension) -> str:
    """As in "dx 30 ±0.1 from A"."""
    value = f"{nominal_text(scheme.nominal(target, dimension), dimension)} {tolerance_text(dimension)}"
    source = f" from {dimension.reference}" if dimension.reference else ""
    return f"{dimension.type} {value}{source}" + (f" to {dimension.end}" if dimension.end else "")


def measure_text(requirement: Requirement) -> str:
    """As in "dx from C to F", or "length of base"."""
    if requirement.reference == requirement.target and requirement.end is None:
        return f"{requirement.type} of {requirement.target}"
    return f"{requirement.type} from {requirement.reference} to {requirement.end or requirement.target}"


def shares(contributors: tuple[Contributor, ...]) -> str:
    return "; ".join(f"{dimension_name(each.target, each.dimension)} ({percent(each.share)})" for each in contributors)


def _decimals(stack_up: StackUp) -> int:
    low, high = stack_up.worst_case
    return decimals_for(float(f"{(high - low) / 2:.3g}"))


def _apart(stack_up: StackUp, value: float, others: Iterable[float]) -> list[float]:
    """Those of `others` that `value` must not be rounded onto. Where the verdict saw no difference, none is shown."""
    return [other for other in others if abs(other - value) > stack_up.resolution]


def _shown_limits(stack_up: StackUp) -> list[str]:
    """A limit as it was typed. One that came from a nominal with endless digits is rounded, but past no reading."""
    readings, shown = [*stack_up.judged, *stack_up.worst_case, *stack_up.rss], []
    for limit in (stack_up.requirement.least, stack_up.requirement.most):
        if limit is not None:
            typed = brief(limit, 12)
            short = len(typed.partition(".")[2]) <= _decimals(stack_up) + 3
            shown.append(typed if short else figure(limit, _decimals(stack_up), _apart(stack_up, limit, readings)))
    return shown


def span(stack_up: StackUp, values: tuple[float, float]) -> str:
    """A range of a requirement, never rounded onto or across its limits."""
    limits, mark = [float(each) for each in _shown_limits(stack_up)], "°" * dimension_of(stack_up.requirement).angular
    return " to ".join(figure(value, _decimals(stack_up), _apart(stack_up, value, limits)) + mark for value in values)


def limits_text(stack_up: StackUp) -> str:
    requirement = stack_up.requirement
    lead = "at most " if requirement.least is None else "at least " if requirement.most is None else ""
    return lead + " to ".join(each + "°" * dimension_of(requirement).angular for each in _shown_limits(stack_up))


def rejects(stack_up: StackUp) -> str:
    if stack_up.reject_rate is None:
        return "not sampled"
    return f"{percent(stack_up.reject_rate)} ({stack_up.rejects:,} of {stack_up.samples:,})"


def failure(stack_up: StackUp, units: str | None) -> str:
    requirement = stack_up.requirement
    subject = f"{requirement.name} ({measure_text(requirement)})"
    if stack_up.margin >= 0:
        return f"{subject} cannot be judged, because parts at the limits of tolerance cannot be built."
    way = "by RSS" if requirement.method == "rss" else "in the worst case"
    values = with_unit(span(stack_up, stack_up.judged), None if dimension_of(requirement).angular else units)
    return f"{subject} reads {values} {way}, and must be {limits_text(stack_up)}."


def sampling_text(analysis: Analysis, units: str | None) -> str:
    """What the exact parts say of the zones."""
    sampling = analysis.sampling
    if sampling is None:
        return "The zones were not checked against exact parts."
    parts = counted(sampling.count, "exact part")
    if sampling.unbuilt:
        return (
            f"{sampling.unbuilt:,} of {parts} within tolerance cannot be built: "
            f"the dimensions of {listed(sampling.impossible, 4)} do not meet."
        )
    if sampling.doubtful:
        worst = sampling.doubtful[0]
        model = "First order is not good enough" if analysis.options.model == "lpgum" else "The cascade is too small"
        far = length(sampling.escapes[worst], units)
        return f"{model} for {listed(sampling.doubtful, 4)}: exact parts fall up to {far} outside the zone of {worst}."
    escape = max(sampling.escapes.values())
    if escape <= 1e-9 * max(analysis.zones[name].reach for name in analysis.scheme.points) or escape < 1e-12:
        return f"All {parts} fall inside the zones."
    return f"All {parts} fall inside the zones, to within {with_unit(brief(escape, 2), units)}."


def verdict(analysis: Analysis, units: str | None) -> Verdict:
    if analysis.cancelled:
        return Verdict("neutral", "Stopped", "The analysis was stopped before it had a verdict.")
    sampling, checked = analysis.sampling, sampling_text(analysis, units)
    if failing := sorted((each for each in analysis.stack_ups if not each.holds), key=lambda each: each.margin >= 0):
        names = listed([each.requirement.name for each in failing[1:]], 4)
        detail = f"Also failing: {names}." if names else f"Largest share: {shares(failing[0].contributors[:1])}."
        detail = detail if names or failing[0].contributors else ""
        return Verdict("bad", "Fails", failure(failing[0], units), f"{detail} {checked}".strip())
    if sampling and sampling.unbuilt:
        return Verdict("bad", "Unsound", checked, "Choose dimensions that cross more squarely, or tighten them.")
    farthest = max(analysis.scheme.points, key=lambda name: analysis.zones[name].reach)
    reach = analysis.zones[farthest].reach
    wander = f"{farthest} can wander farthest: {length(reach, units)}." if reach else "Every point is exact."
    areas = "weighted areas" if analysis.scheme.weights else "areas"
    wander += f" The zones' {areas} add up to {area(analysis.cost, units)}." * bool(reach)
    doubted = sampling is not None and not sampling.agrees
    if count := len(analysis.stack_ups):
        holds = {1: "The requirement holds.", 2: "Both requirements hold."}.get(
            count, f"All {count:,} requirements hold."
        )
        return Verdict("warn" if doubted else "good", "Holds", f"{holds} {wander}", checked)
    return Verdict("warn", "In doubt", checked, wander) if doubted else Verdict("good", "Analyzed", wander, checked)


def proof_text(result: Optimization) -> str:
    if result.proven:
        kept = result.after.options.keep_roots or len(result.after.scheme.roots) > 2
        return (
            f"Proven best: no other {'graph from these roots' if kept else 'choice of roots and graph'}, "
            "made of these dimensions, their inverses and the spares, costs less."
        )
    reason = "the search was stopped" if result.cancelled else "there are too many schemes to try them all"
    return f"Not proven best: {reason}. It tried {counted(result.roots_tried, 'choice')} of roots."


def gain(result: Optimization, units: str | None) -> Verdict:
    before, after = result.before, result.after
    if after.cancelled:
        return Verdict("neutral", "Stopped", "The search was stopped before it had found a scheme.")
    roots = f"{'root' if len(after.scheme.roots) == 1 else 'roots'} {listed(after.scheme.roots)}"
    if before is None:
        sentence = f"With {roots}, {_COST} is {area(after.cost, units)}."
        return Verdict("good" if after.good else "warn", "Rooted", sentence, proof_text(result))
    if not result.changed:
        sentence = f"No better scheme was found than this one. With {roots}, {_COST} is {area(after.cost, units)}."
        return Verdict(
            "good" if after.good else "warn", "Best" if result.proven else "Unchanged", sentence, proof_text(result)
        )
    saved = percent(1 - after.cost / before.cost)
    sentence = f"With {roots}, {_COST} falls by {saved}, from {brief(before.cost, 4)} to {area(after.cost, units)}."
    pairs = zip(before.stack_ups, after.stack_ups, strict=True)
    if cured := [new.requirement.name for old, new in pairs if new.holds and not old.holds]:
        sentence += f" {listed(cured, 3)} now {'holds' if len(cured) == 1 else 'hold'}."
    return Verdict("good" if after.good else "warn", "Improved", sentence, proof_text(result))


def progress(stage: Stage) -> str:
    doing = {"sampling": "Building exact parts", "roots": "Trying roots", "proof": "Trying every graph"}[stage.name]
    if stage.cost is None:
        return f"{doing}: {stage.done:.0%}."
    return f"{doing}. The least cost so far is {brief(stage.cost, 4)}."
