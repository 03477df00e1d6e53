"""The printed report of a mechanism and of its synthesis: the summaries' words, with pictures.

The pictures take time to work out, so `illustrated` and `cure_of` do that first, where it can be cancelled.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.figures import brief, counted
from workbench.core.progress import SILENT, Progress
from workbench.drawing.mechanism.channel import close_up, tightest_sample
from workbench.drawing.mechanism.charts import intervals_scene, iterations_scene, motion_scene
from workbench.drawing.mechanism.exhibit import Exhibit, exhibit_of, failure_marks
from workbench.drawing.mechanism.space import SpaceDrawing
from workbench.drawing.shapes import Bounds, Ink, Markers, bounds_of
from workbench.mechanism import Analysis, Failure, Mechanism, Parameter, Synthesis
from workbench.reports.blocks import Block, Figure, Heading, Paragraph, Report, Table, Verdict
from workbench.reports.mechanism import summary, synthesis

_MOST_PICTURED = 4  # Failures. Each picture needs its instance worked out.
_MOST_INTERVALS = 25  # In one figure, which must fit on a page.
_MOST_BLAMED = 6
_OVERLAPS = (
    "Where zones overlap, a channel may close. It need not: each side of a zone is reached by other parameter values, "
    "which one instance may not have at once. So it is the tested instances that decide."
)


@dataclass(frozen=True, eq=False)
class Comparison:
    """One pair's zones before and after a synthesis, at the same place in the cycle and to the same scale."""

    before: SpaceDrawing
    after: SpaceDrawing
    views: tuple[Bounds, Bounds]


@dataclass(frozen=True, eq=False)
class Cure:
    """A synthesis with its pictures."""

    synthesis: Synthesis
    comparisons: Sequence[Comparison] = ()


@dataclass(frozen=True, eq=False)
class Findings:
    """An analysis with its pictures, of which there are none after a cancel.

    `tightest` has a sample of the motion for each pair, and `failed` an exhibit for each of the first failures.
    `cure` is the synthesis that the parameters came from, if they did.
    """

    analysis: Analysis
    exhibit: Exhibit | None = None
    tightest: Sequence[int | None] = ()
    failed: Sequence[Exhibit | None] = ()
    cure: Cure | None = None


def illustrated(analysis: Analysis, progress: Progress[Any] = SILENT) -> Findings:
    mechanism = analysis.mechanism
    exhibit = None if analysis.cancelled else exhibit_of(mechanism, analysis.values, progress)
    if exhibit is None:
        return Findings(analysis)
    exhibit = exhibit.with_spaces(analysis.spaces)
    failed = []
    for failure in analysis.failures[:_MOST_PICTURED]:
        try:
            own = failure.values == analysis.values
            failed.append(exhibit if own else exhibit_of(mechanism, failure.values, progress))
        except InputError:  # It fails because a part cannot be made, and so there is nothing to draw.
            failed.append(None)
    return Findings(analysis, exhibit, [tightest_sample(space) for space in exhibit.spaces], failed)


def cure_of(result: Synthesis, progress: Progress[Any] = SILENT) -> Cure:
    if result.verdict == "cancelled" or result.after.parameters == result.before.parameters:
        return Cure(result)
    before, after = (exhibit_of(each, {}, progress, zones=True) for each in (result.before, result.after))
    if before is None or after is None or not (before.movable and after.movable):
        return Cure(result)
    comparisons = []
    for old, new in zip(before.spaces, after.spaces, strict=True):
        sample = tightest_sample(old) or 0
        found = (each for each in result.found if each.limit is not None or _concerns(each, old))
        if failure := next((each for each in found if each.at is not None), None):
            sample = before.sample_near(failure.configuration)
        views = (close_up(each, each.samples[min(sample, len(each.samples) - 1)]) for each in (old, new))
        comparisons.append(Comparison(old, new, _alike(*views)))
    return Cure(result, comparisons)


def _alike(one: Bounds, other: Bounds) -> tuple[Bounds, Bounds]:
    """Two views of one size. If they lie near each other they are the same view, in which a move can be seen."""
    corners = np.reshape([one, other], (2, 2, 2))
    middles, half = corners.mean(axis=1), np.ptp(corners, axis=1).max(axis=0) / 2
    if (np.ptp(middles, axis=0) < half).all():
        middles[:] = middles.mean(axis=0)
    first, second = (bounds_of(np.array([middle - half, middle + half])) for middle in middles)
    return first, second


def _concerns(failure: Failure, drawing: SpaceDrawing) -> bool:
    return any((one.part, other.part) == drawing.space.parts for one, other in failure.contacts)


def pair_name(parts: Sequence[str]) -> str:
    return " and ".join(parts)


def blame_table(mechanism: Mechanism, failure: Failure, most: int = _MOST_BLAMED) -> Table:
    """The parameters with the greatest share in a failure, and where each lies in its interval."""
    parameters = {parameter.name: parameter for parameter in mechanism.parameters}
    rows = [
        [name, brief(failure.values[name], 10), _side(parameters[name], failure.values[name]), f"{share:.0%}"]
        for name, share in failure.blame[:most]
    ]
    return Table(["To blame", "Value", "Off nominal", "Share"], rows, "lrrr")


def _side(parameter: Parameter, value: float) -> str:
    off = round(value - parameter.nominal, 12)
    return f"{'+' * (off > 0)}{brief(off, 4)}"


# The analysis


def verdict(findings: Findings) -> Verdict:
    """A synthesis has tested more instances than the analysis after it, so it speaks unless that finds fault."""
    if findings.cure and findings.analysis.verdict == "works" and not summary.set_values(findings.analysis):
        return synthesis.verdict(findings.cure.synthesis)
    return summary.verdict(findings.analysis)


def report(findings: Findings, units: str | None) -> Report:
    analysis, exhibit = findings.analysis, findings.exhibit
    # The summary's sections, each under its heading, take their pictures in.
    blocks: list[Block] = []
    sections = _sections(summary.summary(analysis, units))
    failures = [summary.failure_blocks(analysis, failure) for failure in analysis.failures]
    for section in sections:
        heading = section[0].text if isinstance(section[0], Heading) else ""
        if any(section[: len(each)] == each for each in failures):
            continue
        blocks += section
        if not heading:
            blocks += _overview(exhibit, analysis)
            for number, words in enumerate(failures):
                blocks += _failure(findings, number, words, units)
        elif exhibit and heading == "Motion":
            blocks += _motions(analysis, exhibit, units)
        elif exhibit and heading == "Configuration spaces":
            blocks += _spaces(findings, exhibit, units)
    if findings.cure is None or analysis.failures:
        blocks += [Heading("Parameters"), _parameters(analysis)]
    if findings.cure is not None:
        blocks[0] = verdict(findings)
        blocks += _origin(findings.cure, analysis, units)
    return Report("Mechanism study", blocks)


def _origin(cure: Cure, analysis: Analysis, units: str | None) -> list[Block]:
    """The synthesis that gave the study its parameters, as a part of that study's report."""
    told, again = synthesis.verdict(cure.synthesis), summary.verdict(analysis)
    return [
        Heading("Synthesis"),
        Paragraph(f"{told.sentence} {told.detail}"),
        Paragraph(f"The sections above are a separate test of what it gave. {again.sentence}"),
        *(
            Heading(f"Synthesis: {block.text[0].lower()}{block.text[1:]}") if isinstance(block, Heading) else block
            for block in cure_blocks(cure, units, everything=True)[1:]
        ),
    ]


def _sections(blocks: Sequence[Block]) -> list[list[Block]]:
    sections: list[list[Block]] = [[]]
    for block in blocks:
        if isinstance(block, Heading):
            sections.append([])
        sections[-1].append(block)
    return sections


def _overview(exhibit: Exhibit | None, analysis: Analysis) -> list[Block]:
    if exhibit is None:
        return [Paragraph("The study was stopped, so there are no pictures.")]
    start = exhibit.configuration(0)
    scene = replace(exhibit.scene(start), bounds=exhibit.parts.bounds([start]))
    subject = "This instance" if summary.set_values(analysis) else "The nominal design"
    return [Figure([scene], 80, [f"{subject}, at the start of its cycle"])]


def _failure(findings: Findings, number: int, words: list[Block], units: str | None) -> list[Block]:
    failure, nominal = findings.analysis.failures[number], findings.exhibit
    if isinstance(heading := words[0], Heading):
        words = [Heading(f"Failure {number + 1}: {heading.text[0].lower()}{heading.text[1:]}"), *words[1:]]
    exhibit = findings.failed[number] if number < len(findings.failed) else None
    if exhibit is None or nominal is None or not exhibit.spaces:
        return words
    pair = next((index for index, space in enumerate(exhibit.spaces) if _concerns(failure, space)), 0)
    if failure.limit is not None:
        limited = findings.analysis.mechanism.limits[failure.limit].part
        holding = [index for index, space in enumerate(exhibit.spaces) if limited in space.space.parts]
        pair = max(holding, key=lambda index: _concerns(failure, exhibit.spaces[index]), default=pair)
    own, zones = exhibit.spaces[pair], nominal.spaces[pair]
    space = own.scene(units, zones, failure_marks(own, failure))
    if failure.at is not None:
        space = replace(space, bounds=close_up(zones, own.place(failure.configuration)))
    parts = exhibit.scene(failure.configuration, failure)
    parts = replace(parts, bounds=exhibit.parts.bounds([failure.configuration]))
    captions = ["The instance that fails", f"Its space of {pair_name(own.space.parts)}"]
    return [words[0], Figure([parts, space], 72, captions), *words[1:]]


def _motions(analysis: Analysis, exhibit: Exhibit, units: str | None) -> list[Block]:
    mechanism = analysis.mechanism
    driven = [part for part in mechanism.parts if part.motion != "fixed" and part.name != mechanism.drive.part]
    scenes = [motion_scene(analysis, exhibit.motion, part, units) for part in driven]
    return [Figure(scenes[at : at + 2], 52) for at in range(0, len(scenes), 2)]


def _spaces(findings: Findings, exhibit: Exhibit, units: str | None) -> list[Block]:
    blocks: list[Block] = [Paragraph(_OVERLAPS)] if any(each.space.overlaps for each in exhibit.spaces) else []
    for drawing, sample in zip(exhibit.spaces, findings.tightest, strict=True):
        name, whole = pair_name(drawing.space.parts), drawing.scene(units, drawing)
        if sample is None:
            blocks.append(Figure([whole], 72, [name]))
            continue
        place = drawing.samples[sample]
        spot = Markers(place[None], "square", Ink.ACCENT, 7, "Close-up")
        scenes = [replace(whole, shapes=[*whole.shapes, spot]), replace(whole, bounds=close_up(drawing, place))]
        blocks.append(Figure(scenes, 72, [name, "Close-up, where the tolerances matter most"]))
    return blocks


def _parameters(analysis: Analysis) -> Table:
    """With the values of the first failures, so that each can be made again."""
    failures = analysis.failures[:_MOST_PICTURED]
    rows = [
        [
            each.name,
            brief(each.nominal, 12),
            synthesis.tolerance_text(each) if each.minus or each.plus else "",
            *(brief(failure.values[each.name], 12) for failure in failures),
        ]
        for each in analysis.mechanism.parameters
    ]
    headings = ["Parameter", "Nominal", "Tolerance", *(f"Failure {number + 1}" for number in range(len(failures)))]
    return Table(headings, rows, "lrl" + "r" * len(failures))


# The synthesis


def cure_blocks(cure: Cure, units: str | None, *, everything: bool = False) -> list[Block]:
    """The verdict comes first. With `everything`, the parameters that did not change are listed too."""
    result = cure.synthesis
    blocks: list[Block] = []
    for section in _sections(synthesis.summary(result, everything)):
        heading = section[0].text if isinstance(section[0], Heading) else ""
        if heading == "Iterations":
            section.insert(1, Figure([iterations_scene(result.iterations)], 50))
        elif heading.startswith("Parameters"):
            section[1:1] = _intervals(result)
            section += _comparisons(cure, units)
        blocks += section
    return blocks


def _intervals(result: Synthesis) -> list[Block]:
    changed = [change for change in result.changes if change.after != change.before]
    groups = [changed[at : at + _MOST_INTERVALS] for at in range(0, len(changed), _MOST_INTERVALS)]
    return [Figure([intervals_scene(group)], 14 + 7.5 * len(group)) for group in groups]


def _comparisons(cure: Cure, units: str | None) -> list[Block]:
    blocks: list[Block] = [Heading("Contact zones, before and after")] if cure.comparisons else []
    for each in cure.comparisons:
        both = zip(("Before", "After"), (each.before, each.after), each.views, strict=True)
        scenes, captions = [], []
        for word, drawing, view in both:
            scenes.append(replace(drawing.scene(units, drawing), bounds=view))
            overlaps = counted(len(drawing.space.overlaps), "overlap") if drawing.space.overlaps else "no overlap"
            captions.append(f"{word}: {pair_name(drawing.space.parts)}, {overlaps}")
        blocks.append(Figure(scenes, 68, captions))
    if any(each.after.space.overlaps for each in cure.comparisons):
        blocks.append(Paragraph(_OVERLAPS))
    return blocks


def cure_report(cure: Cure, units: str | None) -> Report:
    return Report("Mechanism synthesis", cure_blocks(cure, units, everything=True))
