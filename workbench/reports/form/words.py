"""A Form study's verdict and its cautions, in sentences. A printed report states, and only a screen advises."""

from collections.abc import Iterator

import numpy as np

from workbench.core.errors import quoted
from workbench.core.figures import brief, figure
from workbench.core.words import counted, listed
from workbench.files.form.space import NO_FLATNESS, goes_round, outline
from workbench.reports.blocks import Tone, Verdict
from workbench.reports.form.findings import Findings, judged_zone, method_name

Signs = Iterator[tuple[str, str]]
"""What was noticed, and what to do about it, if anything."""

_TONES: dict[bool | None, Tone] = {True: "good", False: "bad", None: "neutral"}
_ONE_CIRCLE = "Check that they are all of one hole or pin, and give each circle its own feature name."
_SHORT_ARC = 90  # degrees. On less, a small error of form moves the center and the diameter a long way.
_MISSHAPEN = 0.25  # A zone this wide, as a share of the length or the radius, suggests the wrong shape.


def verdict(findings: Findings, *, printed: bool = False) -> Verdict:
    evaluation, options = findings.evaluation, findings.evaluation.options
    if evaluation.verdict == "cancelled":
        return Verdict("neutral", "Stopped", "The evaluation was stopped before it had an answer.")
    judged, word = judged_zone(evaluation), findings.study.characteristic
    value = findings.length(findings.width(judged))
    limit = "" if options.tolerance is None else findings.length(brief(options.tolerance, 12))
    if len(evaluation.circles) > 1:
        least_round = f"The least round is {findings.name(findings.deciding)}, at {value}."
        out = [findings.name(index) for index, zone in enumerate(findings.zones) if not zone.conforms]
        count = f"{len(findings.zones):,} circles"
        sentence = f"{count} were fitted. {least_round}"
        if limit and out:
            verb = "is" if len(out) == 1 else "are"
            sentence = f"{len(out):,} of {count} {verb} out of round by more than {limit}: {listed(out, 6)}."
        elif limit:
            sentence = f"All {count} are round within {limit}. {least_round}"
    else:
        at = f" at {brief(options.angle or 0, 12)}°" if word == "angularity" else ""
        against = f", {'within' if judged.conforms else 'over'} the tolerance of {limit}" if limit else ""
        sentence = f"{word.capitalize()}{at} is {value}{against}."
    stamp = {True: "Conforms", False: "Out of tolerance", None: "Measured"}[judged.conforms]
    tone = "warn" if findings.off_size and judged.conforms is not False else _TONES[judged.conforms]
    return Verdict(tone, stamp, sentence, _detail(findings, printed))


def _detail(findings: Findings, printed: bool) -> str:
    options = findings.evaluation.options
    method = method_name(options).lower() + (" (exact)" if options.method == "minimum-zone" else "")
    said = [f"By {method}."]
    if findings.off_size:
        said.insert(0, _size_sentence(findings))
    elif len(findings.evaluation.circles) == 1:
        said.append(f"The diameter is {findings.diameter(0)}.")
    if len(findings.evaluation.lines) == 2:
        said = [f"Datum by {method}, straight within {findings.length(findings.width(findings.zones[0]))}."]
    if count := sum(len(feature.left_out) for feature in findings.study.features):
        said.append(f"{counted(count, 'point is', 'points are')} left out.")
    if findings.evaluation.mirrored_orientation is not None:
        said.append("The angle's sign is in doubt.")
    if options.tolerance is None:
        said.append("No tolerance was given, so there is no verdict." if printed else "Give a tolerance for a verdict.")
    return " ".join(said)


def _size_sentence(findings: Findings) -> str:
    (index, limit), *others = findings.off_size.items()
    if others:
        fault = f"The diameters{_of(findings, list(findings.off_size))} are outside their limits"
    else:
        side = "over its upper" if findings.evaluation.circles[index].diameter > limit else "under its lower"
        subject = "The diameter" + _of(findings, [index]) * (len(findings.zones) > 1)
        fault = f"{subject} is {findings.diameter(index)}, {side} limit of {findings.length(brief(limit, 12))}"
    return f"{fault}. Only form is judged here, and not size."


def cautions(findings: Findings, *, printed: bool = False) -> list[str]:
    """Signs that the question was put wrongly, or that the answer should not be leaned on."""
    signs = [
        *_of_size(findings),
        *_of_names(findings),
        *_of_angle(findings),
        *_of_shape(findings),
        *_of_certainty(findings),
    ]
    return [sign if printed or not advice else f"{sign} {advice}" for sign, advice in signs]


def _of_size(findings: Findings) -> Signs:
    if findings.off_size:
        yield _size_sentence(findings), "Align judges size and position."


def _of_names(findings: Findings) -> Signs:
    if scant := findings.study.scant:
        names = listed([f"{quoted(name)} (row {rows[0] + 1:,})" for name, rows in scant], 4)
        subject = f"The feature {names} has" if len(scant) == 1 else f"The features {names} have"
        sign = f"{subject} too few points to be evaluated. If a name is mistyped, the result lacks those points."
        yield sign, "Check the feature column."


def _of_angle(findings: Findings) -> Signs:
    evaluation, angle = findings.evaluation, findings.evaluation.options.angle or 0
    if evaluation.mirrored_orientation is not None:
        other, value = -angle % 180, findings.length(brief(evaluation.mirrored_orientation, 4))
        sign = (
            f"The angle seems to have the wrong sign, or to be the supplement. At {brief(other, 12)}°, which is "
            f"also {brief(other - 180, 12)}°, the angularity is {value}."
        )
        yield sign, "Angles run counterclockwise."
    elif evaluation.actual_angle is not None and findings.is_askew:
        actual = figure(evaluation.actual_angle % 180, 2)
        yield f"The features stand at {actual}°, far from {brief(angle, 12)}°.", "Check the angle."


def _of_shape(findings: Findings) -> Signs:
    evaluation, features = findings.evaluation, findings.study.features
    wild = [i for i, circle in enumerate(evaluation.circles) if circle.width > _MISSHAPEN * circle.probed_radius]
    if evaluation.lines and evaluation.lines[0].width > _MISSHAPEN * np.hypot(*np.ptp(features[0].xy, axis=0)):
        wild = [0]
    if not wild:
        return
    points = f"The points{_of(findings, wild)}"
    xy = np.delete(features[wild[0]].xy, features[wild[0]].left_out, axis=0)
    is_round, is_area = goes_round(xy), outline(xy) == "area"
    if is_round and evaluation.lines:
        yield f"{points} are far from any line.", "If they go round a hole or a pin, set the shape to circle."
    elif is_round and is_area:
        yield f"{points} go round in a band that is wide for its radius.", _ONE_CIRCLE
    elif is_area:
        advice = NO_FLATNESS if evaluation.lines else _ONE_CIRCLE
        yield f"{points} cover an area, so this figure tells nothing of the part's form.", advice
    else:
        yield f"{points} are far from any {evaluation.options.shape}.", "Look for stray points."


def _of_certainty(findings: Findings) -> Signs:
    evaluation = findings.evaluation
    if short := [index for index, circle in enumerate(evaluation.circles) if circle.arc < _SHORT_ARC]:
        yield f"Less than {_SHORT_ARC}°{_of(findings, short)} is probed, so center and diameter are loose.", ""
    least = 3 if evaluation.circles else 2
    judged = findings.study.features if evaluation.zones and evaluation.orientation is None else ()
    if few := [index for index, each in enumerate(judged) if len(each.xy) - len(each.left_out) <= least]:
        yield f"Any {least} points fit exactly, so the points{_of(findings, few)} say nothing of form.", ""
    if opposed := [method_name(r.options).lower() for r in evaluation.comparison if r.verdict != evaluation.verdict]:
        yield f"The verdict depends on the method: it is the opposite by {'; '.join(opposed)}.", ""


def _of(findings: Findings, indexes: list[int]) -> str:
    """As in " of H1 and H2", and nothing for a table's only feature."""
    names = [findings.study.features[index].name for index in indexes]
    return f" of {listed(names, 6)}" if any(names) else ""
