"""A Form study's result in facts, tables and figures, for the terminal, the window and the page."""

from collections.abc import Sequence

from workbench.core.diagnostics import Diagnostic, affecting_verdict
from workbench.drawing.form import FormDrawing, drawing_of
from workbench.reports.blocks import Block, Figure, Heading, Paragraph, Report
from workbench.reports.form.facts import facts
from workbench.reports.form.findings import Findings
from workbench.reports.form.tables import MOST_ROWS, comparison_table, features_table, points_table, reported_table
from workbench.reports.form.verdict import verdict

_LISTED_POINTS = 100  # A report lists every point of a study up to this size, and else the telling ones.
_LEADING_ROWS = 12  # A longer table of features would push the drawing off the first page.
_MOST_MAPS = 4
# In millimeters: the main picture, and the chart beneath it.
_HEIGHTS = {"line": (70, 58), "circle": (92, 48), "plane": (92, 48), "cylinder": (78, 48), "profile": (100, 48)}


def details(findings: Findings, most_features: int | None = None) -> list[Block]:
    """All that follows the verdict, without figures."""
    if not findings.zones:
        return []
    blocks: list[Block] = [listed] if (listed := facts(findings)).pairs else []
    if len(findings.judged) > 1:
        table, shape = features_table(findings, most_features), findings.study.options.shape
        things = "features" if shape == "profile" else f"{shape}s"
        is_cut = len(table.rows) < len(findings.zones)
        blocks += [Heading(f"The {len(table.rows):,} worst {things}" if is_cut else things.capitalize()), table]
    if findings.study.reported:
        blocks += [Heading("What the measuring program reported"), reported_table(findings)]
    if findings.evaluation.comparison:
        blocks += [Heading("The methods compared"), comparison_table(findings)]
    return blocks


def _caption(findings: Findings, index: int) -> str:
    return f"{findings.name(index)}: {findings.length(findings.width(findings.zones[index]))}"


def _figures(findings: Findings, whole: FormDrawing) -> list[Block]:
    main_height, chart_height = _HEIGHTS[findings.study.options.shape]
    if len(findings.zones) == 1:
        return [Figure([whole.scene(whole.magnification())], main_height), Figure([whole.scene(None)], chart_height)]
    order = [1, 0] if findings.is_oriented else sorted(findings.judged, key=lambda index: -findings.zones[index].width)
    if not whole.is_magnified:  # Each map has its own colors, so it has its own figure.
        return [Figure([whole.only(i).scene(1)], main_height - 10, [_caption(findings, i)]) for i in order[:_MOST_MAPS]]
    singles, is_round = [whole.only(index) for index in order[:2]], bool(findings.evaluation.circles)
    scenes = [each.scene(each.magnification() if is_round else None) for each in singles]
    captions = [_caption(findings, index) for index in order[:2]]
    return [Figure([whole.scene(whole.magnification())], main_height), Figure(scenes, 72 if is_round else 62, captions)]


def report(findings: Findings, diagnostics: Sequence[Diagnostic]) -> Report:
    heading = f"{findings.study.characteristic.capitalize()} report"
    blocks: list[Block] = [verdict(findings, diagnostics, "paper")]
    blocks += [Paragraph(each.text("paper"), "warn") for each in beyond_the_verdict(diagnostics)]
    if findings.zones:
        tables, figures = (
            details(findings, MOST_ROWS),
            _figures(findings, drawing_of(findings.study, findings.evaluation)),
        )
        blocks += [*tables, *figures] if len(findings.zones) <= _LEADING_ROWS else [*figures, *tables]
        every = sum(len(feature.xy) for feature in findings.study.features) <= _LISTED_POINTS
        if (table := points_table(findings, every=every)).rows:
            blocks += [Heading("Points" if every else "Points that touch a zone or are left out"), table]
        if len(table.rows) == MOST_ROWS:
            blocks.append(Paragraph(f"The list stops at {MOST_ROWS:,} points. The export has them all."))
    return Report(heading, blocks)


def beyond_the_verdict(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    """All but the first caveat, which the verdict has."""
    first = affecting_verdict(diagnostics)[:1]
    return [each for each in diagnostics if each not in first]
