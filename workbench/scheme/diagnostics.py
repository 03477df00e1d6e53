"""What qualifies a verdict: whatever was not bounded, or may not mean what it seems to.

The engine knows no unit of length. A message has an empty argument `unit` where one belongs.
"""

from collections.abc import Iterator, Sequence

from workbench.core.diagnostics import Diagnostic, blocker, caveat, note
from workbench.core.number_format import brief
from workbench.core.words import counted, listed
from workbench.scheme.exact_parts import PartBuilder
from workbench.scheme.model import Model, Requirement, Scheme, Type, positions
from workbench.scheme.monte_carlo import Sampling
from workbench.scheme.process import Distribution
from workbench.scheme.readings import Reading
from workbench.scheme.requirements import Assessment
from workbench.scheme.sources import Scatter, Sources, leaves_tolerance, shape_of

# A distance is taken for a gap if it is what is left over between dimensions at least this many times as long,
_CLOSING = 2
# and is within this many times its own variation, or this small a share of the longest of those dimensions.
_GAP_VARIATIONS, _GAP_SHARE = 10, 0.02
_MOST_NAMED = 4
_SIDES = {1: "left", -1: "right"}


def requirement_diagnostics(
    scheme: Scheme, assessments: Sequence[Assessment], builder: PartBuilder, scatter: Scatter
) -> Iterator[Diagnostic]:
    for index, assessment in enumerate(assessments):
        in_plane = len(scheme.requirements)
        place = ("requirement", index) if index < in_plane else ("stack", index - in_plane)
        found = [_unsigned_gap(scheme, assessment, builder)]
        if assessment.holds and assessment.reading.by_rss:
            found.append(_curved_rss(assessment))
        elif assessment.holds:
            found += [_unbounded(assessment), _incapable(assessment, builder.sources, scatter)]
        yield from (each.at(*place) for each in found if each)


def sampling_diagnostics(sampling: Sampling, model: Model) -> Iterator[Diagnostic]:
    if sampling.unbuilt:
        yield blocker(
            "parts-unbuilt",
            "{unbuilt:,} of {parts} within tolerance cannot be built: the dimensions of {points} do not meet.",
            unbuilt=sampling.unbuilt,
            parts=counted(sampling.count, "exact part"),
            points=listed(sampling.impossible, _MOST_NAMED),
        )
    elif sampling.doubtful:
        worst = sampling.doubtful[0]
        yield caveat(
            "zone-too-small",
            "{model} for {points}: exact parts fall up to {distance}{unit} outside the zone of {worst}.",
            model="First order is not good enough" if model == "lpgum" else "The cascade is too small",
            points=listed(sampling.doubtful, _MOST_NAMED),
            distance=brief(sampling.escapes[worst]),
            unit="",
            worst=worst,
        )


def process_diagnostics(sources: Sources, usual: Distribution) -> Iterator[Diagnostic]:
    unused = [each.name for each in sources.varying if each.process.cp != 1 and shape_of(each, usual) != "normal"]
    if unused:
        template = "The Cp of {names} is not used, because only a normal distribution has one."
        yield note("cp-unused", template, names=listed(unused, _MOST_NAMED))


def signed_type(scheme: Scheme, reference: str, target: str) -> Type:
    """Of dx and dy, the one that lies nearer the line between two points."""
    run = positions(scheme)[target] - positions(scheme)[reference]
    return "dx" if abs(run.real) >= abs(run.imag) else "dy"


def _unbounded(assessment: Assessment) -> Diagnostic | None:
    if assessment.bounded:
        return None
    reading, lead = assessment.reading, "The worst case of {name} was searched for, and is not proven: "
    if assessment.bound is None:
        template = lead + "the tolerances are too wide for a proof on this geometry."
        return caveat("worst-case-not-bounded", template, name=reading.requirement.name)
    template = lead + "a part up to {excess}{unit} beyond a limit is not ruled out."
    excess = brief(-reading.margin(assessment.bound), 2)
    return caveat(
        "worst-case-not-bounded", template, name=reading.requirement.name, excess=excess, unit=_degrees(reading)
    )


def _curved_rss(assessment: Assessment) -> Diagnostic | None:
    if assessment.is_nearly_linear:
        return None
    reading = assessment.reading
    excess = -reading.margin(assessment.curved_rss)
    template = (
        "RSS assumes that {name} is linear, but it is not. Its true 3σ range may pass a limit by about {excess}{unit}."
    )
    return caveat(
        "rss-not-linear", template, name=reading.requirement.name, excess=brief(excess, 2), unit=_degrees(reading)
    )


def _incapable(assessment: Assessment, sources: Sources, scatter: Scatter) -> Diagnostic | None:
    """The worst case takes every dimension to be within tolerance, which its own process may deny."""
    reading = assessment.reading
    if reading.margin(assessment.rss) >= 0:
        return None
    names = [
        source.name
        for source in sources.varying
        if any(reading.effects[row] and leaves_tolerance(scatter, row) for row in range(source.row, source.rows.stop))
    ]
    template = "{name} holds only if parts out of tolerance are sorted out: the scatter of {names} passes its limits."
    found = caveat(
        "process-out-of-tolerance", template, name=reading.requirement.name, names=listed(names, _MOST_NAMED)
    )
    return found if names else None


def _unsigned_gap(scheme: Scheme, assessment: Assessment, builder: PartBuilder) -> Diagnostic | None:
    """A distance reads an interference as a clearance. That matters if the limits tell the two apart."""
    reading, requirement = assessment.reading, assessment.reading.requirement
    if not isinstance(requirement, Requirement) or reading.measurement is None:
        return None
    measure, points, (low, high) = reading.measurement.measure, reading.measurement.points, assessment.judged
    unsigned = measure == "distance" or (measure == "across" and requirement.side is None)
    if not unsigned or reading.nominal <= reading.slack or reading.margin((-high, -low)) >= 0:
        return None
    longest = builder.longest_between(points[:-1], points[-1:])
    is_small = reading.nominal <= max(_GAP_VARIATIONS * reading.worst, _GAP_SHARE * longest)
    if not is_small or longest < _CLOSING * reading.nominal:
        return None
    lead = "The type of {name} has no sign, so an overlap of {size} would read as a gap. "
    name, size = requirement.name, brief(reading.nominal)
    if measure == "across":
        template = lead + "Say on which side of the line the point must be, left or right. It is on the {side}."
        return caveat("unsigned-gap", template, name=name, size=size, side=_SIDES[reading.measurement.side])
    kind, run = signed_type(scheme, *points), positions(scheme)[points[1]] - positions(scheme)[points[0]]
    template = lead + "Use the type {kind}, which reads {value} from {start} to {end}."
    value = brief(run.real if kind == "dx" else run.imag)
    return caveat(
        "unsigned-gap", template, name=name, size=size, kind=kind, value=value, start=points[0], end=points[1]
    )


def _degrees(reading: Reading) -> str:
    return "°" if reading.measurement and reading.measurement.angular else ""
