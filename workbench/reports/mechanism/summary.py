"""The verdict on a mechanism, and the tables behind it."""

from workbench.core.errors import quoted
from workbench.core.figures import brief, counted, listed, with_unit
from workbench.mechanism import Analysis, Failure, Mechanism, Reading, Step
from workbench.mechanism.model import Limit, Part
from workbench.reports.blocks import Block, Facts, Heading, Paragraph, Table, Tone, Verdict

_MOST_FAILURES = 6
_MOST_BLAMED = 5
_MOST_CONTACTS = 3
_KINDS = {"jam": "Jam", "limit": "Broken limit", "structure": "Changed structure"}
_STAGES = {
    "spaces": "Working out the configuration spaces",
    "motion": "Driving the mechanism",
    "zones": "Bounding the contact zones",
    "box": "Testing the tolerance box",
    "blame": "Finding the parameters to blame",
}


def step_text(step: Step) -> str:
    return _STAGES[step.stage] + f": {step.done:,} of {step.total:,}" * (step.stage == "box")


def set_values(analysis: Analysis) -> dict[str, float]:
    """The parameters in which the analysed instance differs from the nominal."""
    nominal = {parameter.name: parameter.nominal for parameter in analysis.mechanism.parameters}
    return {name: value for name, value in analysis.values.items() if value != nominal[name]}


def verdict(analysis: Analysis) -> Verdict:
    subject = "This instance" if set_values(analysis) else "The nominal design"
    own = [failure for failure in analysis.failures if failure.values == analysis.values]
    box, stopped = analysis.box, " The study was stopped before its end." * analysis.cancelled
    if own:
        return Verdict("bad", "Fails", f"{subject} {_faults(own)}.", own[0].message + stopped)
    if analysis.failures and box:
        sentence = f"{subject} works, but within its tolerances the mechanism {_faults(list(analysis.failures))}."
        detail = f"{box.failed:,} of {counted(box.tested, 'tested instance')} failed. They were picked as likely to, "
        return Verdict("bad", "Fails", sentence, f"{detail}so this is no scrap rate.{stopped}")
    if analysis.cancelled:
        detail = f"None of the {counted(box.tested, 'instance')} tested until then failed." if box else ""
        return Verdict("neutral", "Stopped", "The study was stopped before it reached a verdict.", detail)
    idle = _idle_pairs(analysis.mechanism)
    if box:
        sentence = f"No failure was found in {counted(box.tested, 'instance')} within the tolerances."
        return Verdict(
            "good", "Works", sentence, f"{idle}They were picked as the likeliest to fail. This is not a guarantee."
        )
    sentence = f"{subject} goes through its cycle{' and keeps its limits' * bool(analysis.mechanism.limits)}."
    return Verdict("good", "Works", sentence, f"{idle}Only this one instance was tested, and not its tolerances.")


def _idle_pairs(mechanism: Mechanism) -> str:
    """A slip in a `layer` lets parts pass through each other, and then anything works."""
    layers = {part.name: {loop.layer for loop in part.loops} for part in mechanism.parts}
    return "".join(
        f"{quoted(one)} and {quoted(other)} share no layer, so they never touch. "
        for one, other in mechanism.pairs
        if layers[one].isdisjoint(layers[other])
    )


def _faults(failures: list[Failure]) -> str:
    kinds = {failure.kind for failure in failures}
    limits = len({failure.limit for failure in failures if failure.kind == "limit"})
    faults = ["jams"] * ("jam" in kinds) + [f"breaks {counted(limits, 'limit')}"] * bool(limits)
    if "structure" in kinds and "jam" not in kinds:
        faults.append("changes its structure")
    return listed(faults)


def summary(analysis: Analysis, units: str | None = None) -> list[Block]:
    blocks: list[Block] = [verdict(analysis)]
    if changed := set_values(analysis):
        blocks.append(Paragraph(f"Set: {', '.join(f'{name} = {value:.12g}' for name, value in changed.items())}"))
    for failure in analysis.failures[:_MOST_FAILURES]:
        blocks += failure_blocks(analysis, failure)
    if rest := len(analysis.failures[_MOST_FAILURES:]):
        blocks.append(Paragraph(f"It fails in {counted(rest, 'other way')} too."))
    if analysis.readings or (analysis.box and analysis.box.readings):
        blocks += [Heading("Limits"), limits_table(analysis, units)]
    if len(analysis.motion.drive):
        blocks += [Heading("Motion"), motion_table(analysis, units)]
    if analysis.spaces:
        blocks += [Heading("Configuration spaces"), spaces_table(analysis)]
    if box := analysis.box:
        unions = f"{box.candidates:,}{'' if box.every_union else ', a seeded sample of the unions'}"
        tested = f"{box.tested:,}, with the corners that the margins point to and seeded ones"
        facts = [("Maximal points", f"{box.maximal_points:,}"), ("Candidates", unions), ("Instances", tested)]
        blocks += [Heading("What was tested"), Facts([*facts, ("Failed", f"{box.failed:,}")])]
    return blocks


def failure_blocks(analysis: Analysis, failure: Failure) -> list[Block]:
    often = f", in {counted(failure.count, 'tested instance')}" if analysis.box else ""
    facts = []
    if failure.kind != "limit":
        label = "Contact" if failure.kind == "jam" else "Differs"
        facts += [(label, f"{one} on {other}") for one, other in failure.contacts[:_MOST_CONTACTS]]
    if failure.blame:
        shares = [f"{name} = {failure.values[name]:.10g} ({share:.0%})" for name, share in failure.blame[:_MOST_BLAMED]]
        facts.append(("To blame", ", ".join(shares)))
    return [Heading(f"{_KINDS[failure.kind]}{often}"), Paragraph(failure.message, "bad"), Facts(facts)]


def _part(analysis: Analysis, name: str) -> Part:
    return analysis.mechanism.parts[analysis.mechanism.index(name)]


def _amount(part: Part, value: float, units: str | None, *limits: float) -> str:
    # The engine's last digits would turn an exact 0 into 0.00000014.
    text = brief(value if limits else round(value, 6), 6, limits)
    return f"{text}°" if part.turns else with_unit(text, units)


def limits_table(analysis: Analysis, units: str | None = None) -> Table:
    """A row for each limit that was reached: what it allows, and what was seen in the instance and in the box."""
    mechanism, box = analysis.mechanism, analysis.box
    own = {(each.limit, each.quantity): each for each in analysis.readings}
    tested = {(each.limit, each.quantity): each for each in box.readings} if box else {}
    driver, rows = _part(analysis, mechanism.drive.part), []
    tones: list[Tone] = []
    for key in sorted(own | tested):
        (number, quantity), limit = key, mechanism.limits[key[0]]
        bounds = ("min", "max") if quantity == "value" else (quantity,)
        broken = [each.bound for each in analysis.failures if each.limit == number and each.bound in bounds]
        where = quantity.replace("_", " ") if limit.at is None else f"at {_amount(driver, limit.at, units)}"
        part, limits = _part(analysis, limit.part), [getattr(limit, bound) for bound in broken]
        seen = [_seen(part, table.get(key), units, limits) for table in (own, tested)[: 2 if box else 1]]
        what = f"{quoted(limit.part)} {where}{f', leg {limit.leg}' if limit.leg else ''}"
        rows.append([what, _allowed(part, limit, quantity, units), *seen, "broken" if broken else "kept"])
        tones.append("bad" if broken else "neutral")
    headings = ["Limit", "Allowed", "Found", *["Over the box"] * bool(box), "Result"]
    return Table(headings, rows, f"l{'r' * (len(headings) - 2)}l", tones)


def _allowed(part: Part, limit: Limit, quantity: str, units: str | None) -> str:
    if quantity == "slope_deviation":
        return f"up to {limit.slope_deviation:g}"
    low, high = (limit.min, limit.max) if quantity == "value" else (None, limit.deviation)
    ends = [_amount(part, end, units, end) for end in (low, high) if end is not None]
    return f"up to {ends[0]}" if low is None else f"from {ends[0]}" if high is None else " to ".join(ends)


def _seen(part: Part, reading: Reading | None, units: str | None, limits: list[float]) -> str:
    if reading is None:
        return "not reached"
    if reading.quantity == "slope_deviation":
        return brief(round(reading.highest, 12), 4, limits)
    ends = (reading.lowest, reading.highest)
    near = [[limit for limit in limits if abs(end - limit) < 1e-4 * max(abs(limit), 1)] for end in ends]
    return " to ".join(dict.fromkeys(_amount(part, end, units, *close) for end, close in zip(ends, near, strict=True)))


def motion_table(analysis: Analysis, units: str | None = None) -> Table:
    rows = [
        [
            part.name,
            *(_amount(part, float(each), units) for each in (values[0], values.min(), values.max(), values[-1])),
        ]
        for part, values in zip(analysis.mechanism.parts, analysis.motion.values.values(), strict=True)
        if part.motion != "fixed"
    ]
    return Table(["Part", "First", "Lowest", "Highest", "Last"], rows, "lrrrr")


def spaces_table(analysis: Analysis) -> Table:
    zones = any(curve.zone for space in analysis.spaces for curve in space.curves)
    rows = [
        [
            " and ".join(space.parts),
            f"{space.components:,}",
            f"{sum(curve.reachable for curve in space.curves):,}",
            f"{sum(not curve.reachable for curve in space.curves):,}",
            *[f"{len(space.overlaps):,}"] * zones,
        ]
        for space in analysis.spaces
    ]
    headings = ["Pair", "Components", "Reachable curves", "Other curves", *["Zone overlaps"] * zones]
    return Table(headings, rows, "l" + "r" * (len(headings) - 1))
