"""Our zones beside those that the measuring program reported. Disagreement is never silent."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from workbench.core.diagnostics import Diagnostic, blocker, caveat
from workbench.core.errors import InputError
from workbench.core.number_format import brief
from workbench.core.words import counted, listed
from workbench.files.studies.form.reported import Reported
from workbench.files.studies.form.study import FORMS
from workbench.form import Feature, evaluate
from workbench.reports.form.findings import Findings

_AGREEMENT = 1e-3  # of the value. Programs stop their fits at about this, and files round the points.
_MOST_EXPLAINED = 4  # features


class Comparison(NamedTuple):
    """`ours` is None for a characteristic that this study does not evaluate."""

    reported: Reported
    feature: int
    ours: float | None

    @property
    def agrees(self) -> bool | None:
        return None if self.ours is None or self.reported.value is None else _is_same(self.ours, self.reported)


def _is_same(ours: float, reported: Reported) -> bool:
    theirs = reported.value or 0.0
    return abs(ours - theirs) <= max(_AGREEMENT * abs(theirs), reported.step, 1e-9)


def comparisons(findings: Findings) -> list[Comparison]:
    """The file's orientations and profiles may be to other datums, so only form itself is compared."""
    indexes = {feature.name: index for index, feature in enumerate(findings.study.features)}
    kind = None if findings.evaluation.profiles else FORMS[findings.evaluation.options.shape]
    found = []
    for each in findings.study.reported if findings.zones else ():
        index = indexes[each.feature]
        is_evaluated = each.kind == kind and not (findings.is_oriented and index)
        found.append(Comparison(each, index, findings.zones[index].width if is_evaluated else None))
    return found


def against_the_file(findings: Findings) -> Iterator[Diagnostic]:
    compared = comparisons(findings)
    differing = [each for each in compared if each.agrees is False]
    # Those that would overturn a pass come first, so that the limit on their number hides none.
    for each in sorted(differing, key=lambda each: not _overrules(findings, each))[:_MOST_EXPLAINED]:
        yield (blocker if _overrules(findings, each) else caveat)(
            "differs-from-file",
            "The file reports a {kind} of {theirs} for {name}, and we find {ours}.{cause}",
            kind=each.reported.kind,
            theirs=findings.length(brief(each.reported.value or 0, 4)),
            name=findings.name(each.feature),
            ours=findings.length(brief(each.ours or 0, 4)),
            cause=_cause(findings, each),
        )
    # Our own verdict on a feature says already that it is out.
    failed = [
        each
        for each in compared
        if each.reported.fails and (each.ours is None or findings.zones[each.feature].conforms is not False)
    ]
    if failed:
        names = listed([f"the {each.reported.kind} of {findings.name(each.feature)}" for each in failed], 4)
        is_overruled = any(_overrules(findings, each) for each in failed)
        yield (blocker if is_overruled else caveat)("file-fails", "The measuring program fails {names}.", names=names)


def _overrules(findings: Findings, compared: Comparison) -> bool:
    """True if we would pass what the file fails, from the same points and to a tolerance no wider."""
    reported, tolerance = compared.reported, findings.evaluation.options.tolerance
    if compared.ours is None or tolerance is None or not findings.zones[compared.feature].conforms:
        return False
    is_failed = (reported.value or 0) > tolerance or (reported.fails and tolerance <= (reported.max or tolerance))
    return is_failed and findings.evaluation.raw is None and reported.points in (None, findings.count(compared.feature))


def _cause(findings: Findings, compared: Comparison) -> str:
    """Which other reading of the points gives the file's value, as a sentence with a leading space."""
    evaluation, index = findings.evaluation, compared.feature
    if evaluation.raw is not None and _is_same(evaluation.raw.zones[index].width, compared.reported):
        return f" Its value is ours without {findings.conditioning}."
    for rival in evaluation.comparison:
        if _is_same(rival.zones[index].width, compared.reported):
            return f" Its value is that of the method {rival.options.method}."
    feature = findings.study.features[index]
    if len(feature.left_out):
        options = replace(evaluation.options, angle=None, turn=None, filter=None, outliers=None, compare=False)
        with suppress(InputError):
            whole = evaluate([Feature(feature.points, direction=feature.direction)], options)
            if _is_same(whole.zones[0].width, compared.reported):
                left_out = counted(len(feature.left_out), "that is", "that are")
                return f" Its value is that of all {len(feature.xy):,} points, with the {left_out} left out here."
    return " The measuring program may have filtered the points, or fitted them another way."
