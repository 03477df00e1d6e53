"""A lot's verdict, its parts, and its holes' corrections and capability."""

import math
from collections.abc import Sequence

from workbench.align import Alignment
from workbench.align.carried import unchecked_holes
from workbench.align.caveats import disputed
from workbench.align.lot import CAPABILITY_METHOD, FEWEST_FOR_CAPABILITY, HoleScatter
from workbench.core.diagnostics import Diagnostic, Outlet, affecting_verdict
from workbench.core.number_format import figure, titled, with_unit
from workbench.core.words import counted, listed
from workbench.drawing.lot import LotDrawing, hole_scene, run_scene
from workbench.files.align.lot import LotRun
from workbench.files.align.lot_reading import LotStep
from workbench.files.align.sheet import sheet_of
from workbench.files.studies.align.study import AlignStudy
from workbench.reports.align import words
from workbench.reports.align.causes import TITLES
from workbench.reports.align.remedies import lot_blocks, orders
from workbench.reports.align.report import error_decimals
from workbench.reports.align.verdict import TONES, studies_of_groups
from workbench.reports.blocks import Block, Facts, Figure, Heading, Paragraph, Report, Table, Tone, Verdict
from workbench.reports.lot import causes

_CAPABLE = 1.33  # the usual demand on Ppk
_ENOUGH_PARTS = 30  # Below this, a standard deviation is uncertain by a quarter or more.
_MOST_IN_SUMMARY = 40
_MOST_FAILURES_NAMED = 60
_MOST_NOTES = 100
_PARTLY = "Only partly checked"
_PHRASES = {
    "conforms": ("conforms", "conform"),
    "rework": ("needs rework", "need rework"),
    "scrap": ("is scrap", "are scrap"),
    "undecided": ("is undecided", "are undecided"),
}


def progress(step: LotStep) -> str:
    verb, thing = ("Aligned", "part") if step.aligning else ("Read", "file")
    return f"{verb} {step.done:,} of {counted(step.total, thing)}."


def _tally(run: LotRun) -> str:
    total = len(run.parts)
    if not total:
        return "No part was aligned."
    counts = {word: count for word, count in run.counts.items() if count}
    if len(counts) > 1:
        tallies = [f"{count:,} {_PHRASES[word][count > 1]}" for word, count in counts.items()]
        return f"Of {counted(total, 'part')}, {listed(tallies)}."
    of_one, of_many = _PHRASES[next(iter(counts))]
    every = f"The first {total:,}" if run.cancelled else "Both" if total == 2 else f"All {total:,}"
    return f"The part {of_one}." if total == 1 else f"{every} parts {of_many}."


def verdict(run: LotRun, outlet: Outlet = "paper") -> Verdict:
    total = len(run.parts)
    sentence = _tally(run)
    if run.unreadable:
        thing = "part" if any(bad.number for bad in run.unreadable) else "file"
        sentence += f" {counted(len(run.unreadable), 'more ' * bool(total) + thing)} could not be read."
    if run.cancelled:
        sentence = f"Cancelled before the end. {sentence}"
    if partly := [part for part in run.parts if unchecked_holes(part.study.part)]:
        shares = {words.checked_share(part.study) for part in partly}
        which = "each part" if len(partly) == total and len(shares) == 1 else partly[0].name
        sentence += f" On {which}, {words.checked_share(partly[0].study)}."
    caution = _caution(run, outlet)
    tone = "warn" if caution and run.verdict == "conforms" else TONES[run.verdict]
    details = [caution, *causes.in_short(run), "" if caution else _advice(run)]
    return Verdict(tone, run.verdict.capitalize(), sentence, " ".join(filter(None, details)))


def _caution(run: LotRun, outlet: Outlet) -> str:
    """The gravest caveat, of the lot itself or of the parts that share it."""
    names: dict[Diagnostic, list[str]] = {}
    for part, each in zip(run.parts, run.alignments, strict=True):
        for caveat in each.caveats:
            names.setdefault(caveat, []).append(part.name)
    for caveat in affecting_verdict([*run.oddities, *names]):
        is_of_some = 0 < len(names.get(caveat, ())) < len(run.parts)
        return (caveat.within(listed(names[caveat], 4)) if is_of_some else caveat).text(outlet)
    return ""


def _advice(run: LotRun) -> str:
    sentences = [f"Least capable: {hole.point.name}, with Ppk {_index(hole.ppk)}." for hole in _least_capable(run, 1)]
    if hole := max(filter(_is_beyond_scatter, run.holes), key=lambda hole: math.hypot(*hole.mean), default=None):
        x, y = (with_unit(_signed(value, _decimals(run)), run.units) for value in hole.correction)
        sentences.append(
            f"Largest correction that is more than scatter: move {hole.point.name} by {x} in x and {y} in y."
        )
    return " ".join(sentences)


def _is_beyond_scatter(hole: HoleScatter) -> bool:
    """A mean within three of its standard errors may be chance, and is no reason to change a program."""
    if hole.ppk is None or not hole.sigma:
        return False
    return bool(math.hypot(*hole.mean) * len(hole.parts) ** 0.5 > 3 * max(hole.sigma))


def _least_capable(run: LotRun, count: int) -> list[HoleScatter]:
    return sorted((hole for hole in run.holes if hole.ppk is not None), key=lambda hole: hole.ppk or 0)[:count]


def _decimals(run: LotRun) -> int:
    return error_decimals(run.parts[0].study) if run.parts else 4


def _signed(value: float, decimals: int, limits: Sequence[float] = ()) -> str:
    text = figure(value, decimals, limits)
    return f"+{text}" if float(text) > 0 else text


def _index(value: float | None) -> str:
    return "–" if value is None else figure(value, 2, [0, 1, _CAPABLE]) if value < 1000 else "over 1,000"


def _every(names: Sequence[str]) -> str:
    """Beyond this many, a part's row would outgrow a page. `_long_lists` then names them all."""
    return listed(names, _MOST_FAILURES_NAMED)


def _long_lists(run: LotRun) -> list[Block]:
    blocks: list[Block] = []
    for part, result in zip(run.parts, run.alignments, strict=True):
        lists = {
            "out of size": result.size_faults,
            "out of tolerance": result.failed,
            "out in the file": disputed(part.study.part, result),
        }
        for fault, names in ((fault, names) for fault, names in lists.items() if len(names) > _MOST_FAILURES_NAMED):
            blocks.append(Heading(f"{part.name}: {len(names):,} {fault}"))
            starts = range(0, len(names), _MOST_FAILURES_NAMED)
            blocks += [Paragraph(", ".join(names[first : first + _MOST_FAILURES_NAMED])) for first in starts]
    return blocks


def _action(study: AlignStudy, result: Alignment) -> str:
    steps = orders(study.part, result.remedies, _MOST_FAILURES_NAMED)
    steps += ["not proven the fewest"] * bool(result.rework and not result.proven_minimal)
    steps += [f"{_every(result.size_faults)} out of size"] * bool(result.size_faults)
    for group, found in zip(study.part.groups, result.groups, strict=True):
        steps += [f"along {group.record.along}: {found.verdict}"] * (found.verdict != "conforms")
    steps += [f"{_every(result.failed)} out of tolerance"] * bool(result.failed)
    steps += [f"Check {_every(names)}: out in the file" for names in [disputed(study.part, result)] if names]
    steps += [f"likely cause: {TITLES[cause.kind].lower()}" for cause in result.causes[:1]]
    if steps:
        return "; ".join(steps)
    if result.verdict == "undecided":
        return "The search ran out of time" if result.stopped or not result.caveats else result.caveats[0].text("paper")
    return _PARTLY if result.verdict == "conforms" and result.caveats else ""


def parts_table(run: LotRun) -> Table:
    """One row for each part, and then one for each that could not be read."""
    decimals = _decimals(run)
    rows = [
        [
            str(number),
            part.name,
            each.verdict.capitalize(),
            _signed(each.best_fit_error, decimals, [0]) if each.points else "",
            _action(part.study, each),
        ]
        for number, (part, each) in enumerate(zip(run.parts, run.alignments, strict=True), 1)
    ]
    # A qualified pass is not green. One that is only partial stays plain, so that the parts to rework stand out.
    qualified: dict[str, Tone] = {"": "good", _PARTLY: "neutral"}
    tones = [
        qualified.get(row[-1], "warn") if each.verdict == "conforms" else TONES[each.verdict]
        for row, each in zip(rows, run.alignments, strict=True)
    ]
    for bad in run.unreadable:
        rows.append(["", bad.path.name, "Unreadable", "", bad.cause.without_context.text("paper")])
        tones.append("bad")
    return Table(
        ["No.", "Part", "Verdict", "Worst error", "To do"], rows, "rllrl", tones, [tone != "good" for tone in tones]
    )


def holes_table(run: LotRun, holes: Sequence[HoleScatter]) -> Table:
    decimals, rows = _decimals(run), []
    for hole in holes:
        shape = "{}" if _is_beyond_scatter(hole) else "({})"
        corrections = (shape.format(_signed(value, decimals)) for value in hole.correction)
        sigmas = [figure(value, decimals) for value in hole.sigma] if hole.sigma else ["–", "–"]
        out = f"{hole.out:,} of {len(hole.parts):,}"
        rows.append([hole.point.name, out, *corrections, *sigmas, _index(hole.pp), _index(hole.ppk)])
    tones: list[Tone] = [
        "bad" if hole.out or ppk < 1 else "warn" if ppk < _CAPABLE else "neutral"
        for hole in holes
        for ppk in [math.inf if hole.ppk is None else hole.ppk]
    ]
    return Table(
        ["Hole", "Misplaced", "Correct x", "Correct y", "Sigma x", "Sigma y", "Pp", "Ppk"], rows, "lrrrrrrr", tones
    )


def method(run: LotRun) -> list[Block]:
    sentences = [
        "Add the correction to the hole's programmed position. It undoes the hole's mean offset, after each part is "
        "fitted by least squares on the holes that stay. Do not apply a correction that is in brackets. It may be "
        "only scatter: it is less than three standard errors, or comes from too few parts.",
        CAPABILITY_METHOD,
    ]
    if len(run.parts) < FEWEST_FOR_CAPABILITY:
        sentences.append(f"Pp and Ppk need at least {FEWEST_FOR_CAPABILITY} parts.")
    elif len(run.parts) < _ENOUGH_PARTS:
        sentences.append(f"From fewer than {_ENOUGH_PARTS} parts, these are rough figures.")
    motions = (
        "what each callout's datums leave, with no datum shift"
        if any(callout.frame != "free" for callout in found.callouts)
        else words.motions(part.study.options)
        for part, found in zip(run.parts, run.alignments, strict=True)
    )
    pairs = [("Motions allowed", "; or ".join(dict.fromkeys(motions)))]
    if guards := sorted({part.study.options.guard for part in run.parts} - {0}):
        pairs.append(("Guard band", with_unit(listed([f"{guard:g}" for guard in guards], joint="or"), run.units)))
    pairs += [("Temperature", sentence) for sentence in causes.corrections(run)]
    return [Paragraph(" ".join(sentences)), Facts(pairs + _pattern_shift(run))]


def _pattern_shift(run: LotRun) -> list[tuple[str, str]]:
    shifts = [(hole.mean_as_measured, hole.mean) for hole in run.holes if not hole.point.origin]
    is_tied = any(callout.frame == "tied" for found in run.alignments for callout in found.callouts)
    if shifts and not is_tied and all(measured for measured, _ in shifts):
        x, y = (sum(measured[at] - mean[at] for measured, mean in shifts if measured) / len(shifts) for at in (0, 1))
        x_text, y_text = (with_unit(_signed(value, _decimals(run)), run.units) for value in (x, y))
        return [("Whole pattern", f"lies {x_text} in x and {y_text} in y as measured, which the fit takes out")]
    return []


def notes(run: LotRun) -> list[Block]:
    """What the window shows besides its tables."""
    blocks: list[Block] = [Heading("Could not be read")] * bool(run.unreadable)
    blocks += [Paragraph(bad.cause.text("window"), "bad") for bad in run.unreadable[:_MOST_NOTES]]
    blocks += [*causes.blocks(run), *_long_lists(run)]
    blocks += [Heading("Notes")] * bool(run.diagnostics)
    blocks += [Paragraph(each.text("window")) for each in run.diagnostics[:_MOST_NOTES]]
    return [*blocks, Heading("Corrections and capability"), *method(run)] if run.holes else blocks


def _shortened(table: Table, things: str) -> list[Block]:
    """A long table's rows that need attention."""
    if len(table.rows) <= _MOST_IN_SUMMARY:
        return [table]
    kept = [at for at, tone in enumerate(table.tones) if tone in ("warn", "bad") or "Undecided" in table.rows[at]]
    kept = kept[:_MOST_IN_SUMMARY]
    shown = Table(table.headings, [table.rows[at] for at in kept], table.align, [table.tones[at] for at in kept])
    rest = Paragraph(
        f"{len(table.rows) - len(kept):,} {things} are not listed. --json, --export and --report give all."
    )
    return [shown, rest] if kept else [rest]


def summary(run: LotRun) -> list[Block]:
    blocks = [verdict(run, "terminal"), Heading(titled("Parts", run.units)), *_shortened(parts_table(run), "parts")]
    blocks += causes.blocks(run)
    if not run.holes:
        return blocks
    return [
        *blocks,
        Heading(titled("Holes", run.units)),
        *_shortened(holes_table(run, run.holes), "holes"),
        *method(run),
    ]


def report(run: LotRun) -> Report:
    blocks: list[Block] = [verdict(run), *causes.blocks(run), *causes.figures(run)]
    if run.holes:
        blocks += [Heading("Scatter"), Figure([LotDrawing(run).scene()], 105)]
        blocks += [
            Heading(titled("Corrections and capability", run.units)),
            holes_table(run, run.holes).short_by_tone(),
        ]
        blocks += method(run)
        if weakest := _least_capable(run, 2):
            captions = [f"{hole.point.name}: Ppk {_index(hole.ppk)}" for hole in weakest]
            scenes = [hole_scene(hole, run.units) for hole in weakest]
            blocks += [Heading("The least capable holes"), Figure(scenes, 80, captions)]
    chart = [Figure([run_scene(run)], 55)] if run.holes else []
    note = Paragraph("The worst error is taken at the part's best fit, with no rework. Zero or less is in tolerance.")
    blocks += [Heading(titled("Parts", run.units)), *chart, note, parts_table(run)]
    return Report("Lot report", [*blocks, *_long_lists(run), *_redrilling(run)])


def _redrilling(run: LotRun) -> list[Block]:
    sheets = []
    for part, result in zip(run.parts, run.alignments, strict=True):
        for study, found in zip((part.study, *studies_of_groups(part.study)), (result, *result.groups), strict=True):
            if found.remedies:
                name = f"{part.name}, along {study.part.record.along}" if part.study.part.groups else part.name
                sheets.append((name, sheet_of(study.part, study.options, found, error_decimals(study))))
    return lot_blocks(sheets, run.units)
