"""A Scheme study's tables and figures, for the terminal, the window and the page."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from workbench.core.figures import brief, decimals_for, figure, titled
from workbench.core.words import counted, listed
from workbench.drawing.scheme.graph import graph_scene
from workbench.drawing.scheme.part import PartDrawing, suited_factor
from workbench.reports.blocks import (
    PIXELS_PER_MM,
    SCREEN_PIXELS_PER_MM,
    Block,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Report,
    Table,
    Tone,
)
from workbench.reports.scheme import words
from workbench.scheme import Analysis, Optimization, Scheme, Zone
from workbench.scheme.model import ROUNDING

_PAGE_WIDTH = 670  # pixels
_MOST_GRAPHED = 48  # More lines than this do not fit a figure.
_MOST_SHARES = 6
_MOST_MOVED = 6  # Zones that shrink, and as many that grow.
_FEW_FEATURES = 8  # Two drawings of no more than these fit one page.


def report(analysis: Analysis, units: str | None, result: Optimization | None = None) -> Report:
    """With the `result` of optimizing, `analysis` is its scheme after."""
    blocks: list[Block] = [words.verdict(analysis, units)]
    if analysis.cancelled:
        return Report("Dimensioning scheme report", blocks)
    pair = [result.before, analysis] if result and result.before and result.changed else [analysis]
    factor = suited_factor(*pair)
    captions = ["Before", "After"] if len(pair) == 2 else []
    if result:
        blocks.insert(0, words.gain(result, units))
    height = 82 if len(analysis.order) <= _FEW_FEATURES else 140
    for number, each in enumerate(pair):
        drawing = PartDrawing(each.scheme, each, factor, (_PAGE_WIDTH, height * PIXELS_PER_MM - 26))
        blocks.append(Figure([drawing.scene()], height, captions[number : number + 1]))
    if result:
        blocks += changes(result, units)
    blocks += details(analysis, units)
    if len(analysis.order) <= _MOST_GRAPHED:
        graphs = [graph_scene(each, _PAGE_WIDTH / len(pair)) for each in pair]
        blocks += [Heading("Dependency graph"), Figure(graphs, 12 + 4.4 * max(len(analysis.order), 14), captions)]
    return Report("Dimensioning scheme report", blocks)


def proposal(result: Optimization, units: str | None, size: tuple[float, float]) -> list[Block]:
    """Before and after, each drawn in `size` pixels, for the designer to accept or not."""
    after = result.after
    blocks: list[Block] = [words.gain(result, units)]
    if not after.cancelled and result.changed:
        pair = [result.before, after] if result.before else [after]
        factor = suited_factor(*pair)
        scenes = [PartDrawing(each.scheme, each, factor, (size[0], size[1] - 26)).scene() for each in pair]
        if not after.good:
            blocks.append(Paragraph(f"In the new scheme: {words.verdict(after, units).sentence}", "bad"))
        blocks += [
            Figure(scenes, size[1] / SCREEN_PIXELS_PER_MM, ["Before", "After"][-len(pair) :]),
            *changes(result, units),
        ]
        blocks += [Heading("Order of manufacture"), Paragraph(_sequence(after, 200))]
    return blocks


def summary(analysis: Analysis, units: str | None, result: Optimization | None, most: int) -> list[Block]:
    """For the terminal, with no more than `most` rows a table."""
    blocks: list[Block] = [words.gain(result, units)] if result else []
    blocks.append(words.verdict(analysis, units))
    if analysis.cancelled:
        return blocks
    blocks += [*_requirements(analysis, units), *_zones(analysis, units, most)]
    if result:
        blocks += changes(result, units, most)
        blocks += [Heading("Order of manufacture"), Paragraph(_sequence(analysis, most))]
    return blocks


def details(analysis: Analysis, units: str | None) -> list[Block]:
    if analysis.cancelled:
        return []
    options, scheme = analysis.options, analysis.scheme
    facts = [
        ("Model", words.MODEL_NAMES[options.model]),
        ("Roots", listed(scheme.roots)),
        ("Cost", f"{words.area(analysis.cost, units)}, the sum of weight × zone area"),
        ("Exact parts", words.sampling_text(analysis, units) + f" Seed {options.seed}." * bool(analysis.sampling)),
    ]
    if analysis.held:
        facts.append(("Held exact", listed([f"the {kind} of {segment}" for segment, kind in analysis.held])))
    blocks = [*_requirements(analysis, units), *_stack_shares(analysis), *_zones(analysis, units, None)]
    made = _made_by(scheme)
    rows = [(str(step), name, _how(analysis, made, name)) for step, name in enumerate(analysis.order, 1)]
    blocks += [Heading("Order of manufacture"), Table(["Step", "Feature", "Made by"], rows, "rll")]
    return [*blocks, Heading("Method"), Facts(facts)]


def changes(result: Optimization, units: str | None, most: int | None = None) -> list[Block]:
    before, after = result.before, result.after
    if before is None or not result.changed:
        return []
    blocks: list[Block] = [Heading("What changes")]
    if result.dropped:
        grouped = defaultdict(list)
        for target, dimension in result.dropped:
            grouped[target, dimension.reference].append(dimension.type)
        names = "; ".join(
            [
                f"{target}'s {listed(kinds)}" + f" from {source}" * bool(source)
                for (target, source), kinds in grouped.items()
            ]
        )
        blocks.append(Paragraph(f"No longer in force, and kept as spares: {names}."))
    for root in after.scheme.roots:
        if root in after.scheme.segments and root not in before.scheme.roots:
            blocks.append(Paragraph(f"As a root, {root} counts as exact, in its length too.", "warn"))
    if after.stack_ups:
        pairs = list(zip(before.stack_ups, after.stack_ups, strict=True))
        rows = [
            (
                new.requirement.name,
                words.measure_text(new.requirement),
                words.limits_text(new),
                *(f"{words.span(each, each.judged)}, {_word(each.holds)}" for each in (old, new)),
            )
            for old, new in pairs
        ]
        tones: list[Tone] = ["neutral" if new.holds else "bad" for _, new in pairs]
        blocks.append(Table(["Requirement", "Measures", "Limits", "Before", "After"], rows, "lllll", tones))
    old, new = _made_by(before.scheme), _made_by(after.scheme)
    changed = [name for name in after.order if _how(before, old, name) != _how(after, new, name)]
    rows = [
        (
            name,
            _how(before, old, name),
            _how(after, new, name),
            *(brief(each.zones[name].area, 4) for each in (before, after)),
        )
        for name in changed[:most]
    ]
    blocks.append(Table(["Feature", "Before", "After", "Area before", "Area after"], rows, "lllrr"))
    return blocks + _rest(len(changed) - len(rows), "change") + _moved_zones(before, after, units)


def _moved_zones(before: Analysis, after: Analysis, units: str | None) -> list[Block]:
    """Where the gain comes from, and what pays for it. A zone changes with any dimension upstream of it."""
    scheme = after.scheme
    gains, losses = (list[tuple[float, float, str]]() for _ in range(2))
    for name in after.order:
        old, new, weight = before.zones[name].area, after.zones[name].area, scheme.weight(name)
        if (weight or name in scheme.points) and abs(new - old) > ROUNDING * max(old, new):
            (gains if new < old else losses).append((weight * abs(new - old), abs(new - old), name))
    rows: list[tuple[str, ...]] = []
    tones: list[Tone] = []
    for moved, sign in ((gains, "−"), (losses, "+")):
        for cost, _, name in sorted(moved, key=lambda each: each[:2], reverse=True)[:_MOST_MOVED]:
            areas = (brief(each.zones[name].area, 4) for each in (before, after))
            rows.append((name, *areas, brief(scheme.weight(name), 6), sign * bool(cost) + brief(cost, 4)))
            tones.append("good" if moved is gains else "warn")
    if not rows:
        return []
    blocks: list[Block] = [
        Heading(titled("Zones that change most", units and f"{units}²")),
        Table(["Feature", "Area before", "Area after", "Weight", "Change in cost"], rows, "lrrrr", tones),
    ]
    if len(rows) < len(gains) + len(losses):
        shrinking, growing = counted(len(gains), "zone shrinks", "zones shrink"), counted(len(losses), "grows", "grow")
        blocks.append(Paragraph(f"In all, {shrinking} and {growing}."))
    return blocks


def _sequence(analysis: Analysis, most: int) -> str:
    rest = len(analysis.order) - most
    return ", ".join(analysis.order[:most]) + (f" and {rest:,} more." if rest > 0 else ".")


def _word(holds: bool) -> str:
    return "holds" if holds else "FAILS"


def _rest(count: int, noun: str) -> list[Block]:
    return [Paragraph(f"And {counted(count, f'more {noun}')}: see --json or --report.")] if count > 0 else []


def _made_by(scheme: Scheme) -> dict[str, list[str]]:
    made = defaultdict(list)
    for dependency in scheme.dependencies:
        if not dependency.spare:
            target = dependency.target
            made[target] = [words.dimension_text(scheme, target, each) for each in dependency.dimensions]
    return made


def _how(analysis: Analysis, made: Mapping[str, list[str]], name: str) -> str:
    if name in analysis.scheme.roots:
        return "root"
    if name in made:
        return ", ".join(made[name])
    references = analysis.references[name]
    return f"between {listed(references)}" if name in analysis.scheme.segments else f"an end of {references[0]}"


def _requirements(analysis: Analysis, units: str | None) -> list[Block]:
    if not analysis.stack_ups:
        return []
    rows = [
        (
            each.requirement.name,
            words.measure_text(each.requirement),
            words.limits_text(each),
            words.span(each, each.judged if each.requirement.method == "worst-case" else each.worst_case),
            words.span(each, each.rss),
            words.rejects(each),
            _word(each.holds) + " by RSS" * (each.requirement.method == "rss"),
        )
        for each in analysis.stack_ups
    ]
    headings = ["Requirement", "Measures", "Limits", "Worst case", "RSS, ±3σ", "Rejects", "Verdict"]
    tones: list[Tone] = ["good" if each.holds else "bad" for each in analysis.stack_ups]
    spread = "normal, with its limits at ±3σ" if analysis.options.distribution == "normal" else "uniform"
    return [
        Heading(titled("Requirements", units)),
        Table(headings, rows, "llrrrrl", tones),
        Paragraph(f"RSS and rejects take each dimension as {spread}."),
    ]


def _stack_shares(analysis: Analysis) -> list[Block]:
    rows = [(each.requirement.name, words.shares(each.contributors[:_MOST_SHARES])) for each in analysis.stack_ups]
    return [Table(["Requirement", "Largest shares"], rows, "ll")] if rows else []


def _zones(analysis: Analysis, units: str | None, most: int | None) -> list[Block]:
    blocks = [Heading(titled("Zones", units)), *_zone_table(analysis, analysis.zones, most)]
    if analysis.relative:
        blocks += [Heading(titled(f"Zones as seen from {analysis.options.relative_to}", units))]
        blocks += _zone_table(analysis, analysis.relative, most)
    return blocks


def _zone_table(analysis: Analysis, zones: Mapping[str, Zone], most: int | None) -> list[Block]:
    """Where not all fit, those that cost most are shown."""
    scheme, names = analysis.scheme, list(zones)
    if most is not None and len(names) > most:
        names = sorted(names, key=lambda name: -scheme.weight(name) * zones[name].area)[:most]
    decimals = decimals_for(max(zones[name].reach for name in names))
    rows = []
    for name in names:
        zone, ranges = zones[name], ["", ""]
        if name in scheme.points:
            offsets = zone.vertices - scheme.points[name]
            ranges = [_range(float(np.min(axis)), float(np.max(axis)), decimals) for axis in offsets.T]
        largest = words.shares(zone.contributors(2)) or ("root" if name in scheme.roots else "exact")
        rows.append((name, brief(zone.area, 4), brief(scheme.weight(name), 6), *ranges, largest))
    doubtful = analysis.sampling.doubtful if analysis.sampling else ()
    tones: list[Tone] = ["warn" if name in doubtful else "neutral" for name in names]
    table = Table(["Feature", "Area", "Weight", "In x", "In y", "Largest shares"], rows, "lrrrrl", tones)
    return [table, *_rest(len(zones) - len(rows), "zone")]


def _range(low: float, high: float, decimals: int) -> str:
    below, above = figure(-low, decimals), figure(high, decimals)
    return f"±{above}" if below == above else f"{low:+z.{decimals}f} to {high:+z.{decimals}f}"
