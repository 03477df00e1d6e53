"""The verdict on the whole part: the holes along every axis, and all else that the file tolerances."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.align.carried import carried, groups_of
from workbench.align.caveats import caveats_of_group, caveats_of_part, label_of
from workbench.align.outcome import size_faults, verdict_with_sizes
from workbench.align.part import MOTIONS, Options, Part
from workbench.align.result import Alignment, Fit, Pose, Verdict
from workbench.core.diagnostics import affecting_verdict, blocker, blocks_pass

_BY_GRAVITY: tuple[Verdict, ...] = ("scrap", "undecided", "rework", "conforms")
_EXPLAINING_A_FAILURE = ("fit-overrules-file", "datums-needed", "correction-overrules-file")


def options_in_view(part: Part, options: Options) -> Options:
    """Holes that share no coordinate system are judged as measured, whatever the options say."""
    return replace(options, lock=MOTIONS, pivot=None) if part.record.is_fixed else options


def options_of_groups(part: Part, options: Options) -> list[Options]:
    """For the holes in view and then for each other group. The pivot is a hole in view."""
    others = replace(options, pivot=None) if part.groups else options
    return [options_in_view(part, options), *(options_in_view(group, others) for group in part.groups)]


def without_holes(part: Part) -> Alignment:
    """The alignment of a part that has no hole to align."""
    return Alignment(
        verdict=verdict_with_sizes(part, "conforms"),
        out_as_measured=(),
        best_fit_error=0.0,
        best_fit_pose=Pose(),
        least_squares=Fit(Pose(), 0.0, ()),
        rework=(),
        cost=0.0,
        proven_minimal=True,
        margin_proven=True,
        lower_bound=0.0,
        max_error=0.0,
        pose=Pose(),
        alternatives=(),
        conflicts=(),
        size_faults=size_faults(part),
        points=(),
    )


def judged(part: Part, options: Options, in_view: Alignment, others: Sequence[Alignment]) -> Alignment:
    """`in_view` with the verdict of the whole part. It and the `others` each come with that of their own holes."""
    alignments, by_file = (in_view, *others), carried(part, options)
    caveats = list(caveats_of_part(part, options, by_file))
    for group, own, found in zip(groups_of(part), options_of_groups(part, options), alignments, strict=True):
        caveats += caveats_of_group(group, own, found)
    failed = tuple(dict.fromkeys(label_of(each) for each in by_file if each.holds is False))
    verdicts = {each.verdict for each in alignments} | ({"rework"} if failed else set())
    if options.max_rework is not None and sum(each.cost for each in alignments) > options.max_rework * (1 + 1e-9):
        verdicts.add("scrap")
    verdict = next(each for each in _BY_GRAVITY if each in verdicts)
    is_explained = any(each.code in _EXPLAINING_A_FAILURE for each in caveats)
    if verdict == "conforms" and part.record.status == "fail" and not is_explained:
        sentence = "The measuring program fails this part, and nothing that was read from its file explains it."
        caveats.append(blocker("file-fails-part", sentence))
    return replace(
        in_view,
        verdict="undecided" if verdict == "conforms" and blocks_pass(caveats) else verdict,
        view_verdict=in_view.verdict,
        groups=tuple(others),
        failed=failed,
        caveats=affecting_verdict(dict.fromkeys(caveats)),
    )
