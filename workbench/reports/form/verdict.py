"""A Form study's verdict, in sentences."""

from collections.abc import Sequence

from workbench.core.diagnostics import Diagnostic, Outlet, affecting_verdict, blocks_pass
from workbench.core.number_format import brief
from workbench.core.words import counted, listed
from workbench.files.studies.form.study import FORMS
from workbench.form import Evaluation
from workbench.reports.blocks import Tone, Verdict
from workbench.reports.form.findings import Findings, judged_zone, method_name

_STAMPS: dict[str, tuple[Tone, str]] = {
    "conforms": ("good", "Conforms"),
    "out-of-tolerance": ("bad", "Out of tolerance"),
    "no-tolerance": ("neutral", "Measured"),
    "undecided": ("warn", "Undecided"),
}
# For many features: their noun, what the worst is called, and how each is said to be out and to be in.
_MANY = {
    "circle": ("circles", "least round", "out of round by more than", "round within"),
    "plane": ("planes", "least flat", "out of flat by more than", "flat within"),
    "cylinder": ("cylinders", "worst", "over a cylindricity of", "within a cylindricity of"),
    "profile": ("features", "worst", "over a profile of", "within a profile of"),
}


def verdict_word(evaluation: Evaluation, diagnostics: Sequence[Diagnostic]) -> str:
    """The engine's verdict, unless something keeps it from being a pass."""
    return "undecided" if evaluation.verdict == "conforms" and blocks_pass(diagnostics) else evaluation.verdict


def verdict(findings: Findings, diagnostics: Sequence[Diagnostic], outlet: Outlet = "window") -> Verdict:
    if findings.evaluation.verdict == "cancelled":
        return Verdict("neutral", "Stopped", "The evaluation was stopped before it had an answer.")
    tone, stamp = _STAMPS[verdict_word(findings.evaluation, diagnostics)]
    caveats = affecting_verdict(diagnostics)
    said = [*_first_caveat(caveats), *_how(findings), *_what_was_left_out(findings)]
    if findings.study.tolerance_is_reported:
        said.append("The tolerance is the file's.")
    if findings.evaluation.options.tolerance is None:
        said.append(
            "No tolerance was given, so there is no verdict."
            if outlet == "paper"
            else "Give a tolerance for a verdict."
        )
    sentence = _of_many(findings) if len(findings.judged) > 1 else _of_one(findings)
    return Verdict("warn" if caveats and tone != "bad" else tone, stamp, sentence, " ".join(said))


def _of_one(findings: Findings) -> str:
    options, zone, word = findings.evaluation.options, judged_zone(findings.evaluation), findings.study.characteristic
    at = f" at {brief(options.angle or 0, 12)}°" if word == "angularity" else ""
    sentence = f"{word.capitalize()}{at} is {findings.length(findings.width(zone))}"
    if options.tolerance is None:
        return f"{sentence}."
    return f"{sentence}, {'within' if zone.conforms else 'over'} the tolerance of {findings.given(options.tolerance)}."


def _of_many(findings: Findings) -> str:
    options = findings.evaluation.options
    noun, worst, out_by, within = _MANY[options.shape]
    count, value = f"{len(findings.zones):,} {noun}", findings.length(findings.width(judged_zone(findings.evaluation)))
    the_worst = f"The {worst} is {findings.name(findings.deciding)}, at {value}."
    if options.tolerance is None:
        return f"{count} were fitted. {the_worst}"
    if out := [findings.name(index) for index, zone in enumerate(findings.zones) if not zone.conforms]:
        verb = "is" if len(out) == 1 else "are"
        return f"{len(out):,} of {count} {verb} {out_by} {findings.given(options.tolerance)}: {listed(out, 6)}."
    return f"All {count} are {within} {findings.given(options.tolerance)}. {the_worst}"


def _first_caveat(caveats: Sequence[Diagnostic]) -> list[str]:
    others = [f"There {'is' if len(caveats) == 2 else 'are'} {counted(len(caveats) - 1, 'more caveat')}."]
    return [each.text("paper") for each in caveats[:1]] + (others if len(caveats) > 1 else [])


def _how(findings: Findings) -> list[str]:
    evaluation, options = findings.evaluation, findings.evaluation.options
    method = method_name(options).lower()
    if options.method == "minimum-zone":
        method += " (exact)" if evaluation.proven_global else " (the best found, not proven)"
    if findings.is_oriented:
        adjective = {"straightness": "straight", "flatness": "flat"}[FORMS[options.shape]]
        return [f"Datum by {method}, {adjective} within {findings.length(findings.width(findings.zones[0]))}."]
    if evaluation.profiles:
        if evaluation.proven_global:
            return ["Judged as measured, with no motion."]
        held = f"with {listed(options.lock)} locked" if options.lock else "with no datum"
        return [f"By {method}, {held}."]
    if len(findings.round_zones) == 1 and not findings.off_size:
        return [f"By {method}.", f"The diameter is {findings.diameter(0)}."]
    return [f"By {method}."]


def _what_was_left_out(findings: Findings) -> list[str]:
    evaluation, said = findings.evaluation, []
    if count := sum(len(feature.left_out) for feature in findings.study.features):
        said.append(f"{counted(count, 'point is', 'points are')} left out.")
    if datums := [feature.name for feature in findings.study.datums]:
        said.append(f"Not judged, and only kept as datums for Align: {listed(datums, 4)}.")
    if evaluation.options.outliers is not None:
        said.append(f"The outlier rule leaves out {counted(sum(map(len, evaluation.outliers)), 'point')}.")
    if evaluation.raw is not None and (evaluation.verdict, evaluation.raw.verdict) != ("conforms", "out-of-tolerance"):
        said.append(f"Without {findings.conditioning}: {findings.length(findings.width(judged_zone(evaluation.raw)))}.")
    return said
