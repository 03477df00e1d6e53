"""A Form study's result in facts, tables and figures, for the terminal, the window and the page."""

import numpy as np

from workbench.core.figures import brief, figure
from workbench.core.words import counted, listed
from workbench.drawing.form import FormDrawing
from workbench.form import Circle, CircleZone, LineZone
from workbench.reports.blocks import Block, Facts, Figure, Heading, Paragraph, Report, Table, Tone
from workbench.reports.form.findings import Findings, judged_zone, method_name
from workbench.reports.form.words import cautions, verdict

_LISTED_POINTS = 100  # A report lists every point of a study up to this size, and else the telling ones.
_MOST_ROWS = 2_000
_LEADING_ROWS = 12  # A longer table of circles would push the drawing off the first page.


def _facts(findings: Findings) -> Facts:
    pairs: list[tuple[str, str]] = []
    if findings.evaluation.lines:
        pairs += _line_facts(findings)
    elif len(findings.zones) == 1:
        pairs += _circle_facts(findings, findings.evaluation.circles[0])
    for index, feature in enumerate(findings.study.features):
        if len(feature.left_out):
            label = f"Left out of {feature.name}" if len(findings.zones) > 1 else "Left out"
            pairs.append((label, findings.points(index, feature.left_out, 60)))
    styluses = {(each.probe_radius, each.surface) for each in findings.study.features}
    if findings.evaluation.circles and any(radius for radius, _ in styluses):
        pairs.append(("Probe radius", listed([_stylus(findings, *stylus) for stylus in sorted(styluses)], 4)))
    if findings.study.unused:
        pairs.append(("Not evaluated", listed(findings.study.unused)))
    return Facts(pairs)


def _stylus(findings: Findings, radius: float, surface: str) -> str:
    return f"{findings.length(brief(radius, 7))}, made up for as {'in a hole' if surface == 'hole' else 'on a pin'}"


def _zone_fact(findings: Findings, index: int) -> str:
    zone, feature = findings.zones[index], findings.study.features[index]
    count = len(feature.xy) - len(feature.left_out)
    touching = "every one" if len(zone.touching) == count else findings.points(index, zone.touching)
    return f"{findings.length(findings.width(zone))} over {counted(count, 'point')}; touched by {touching}"


def _line_facts(findings: Findings) -> list[tuple[str, str]]:
    evaluation = findings.evaluation
    direction = f"{figure(evaluation.lines[0].direction, 5)}° from the x axis"
    if evaluation.actual_angle is None:
        return [("Straightness", _zone_fact(findings, 0)), ("Direction", direction)]
    actual = evaluation.actual_angle % 180 if findings.is_askew else evaluation.actual_angle
    return [
        (findings.study.characteristic.capitalize(), _zone_fact(findings, 1)),
        ("Datum's straightness", _zone_fact(findings, 0)),
        ("Datum's direction", direction),
        ("Actual angle", f"{figure(actual, 5)}°, to the measured feature's least-squares line"),
    ]


def _circle_facts(findings: Findings, zone: CircleZone) -> list[tuple[str, str]]:
    def described(circle: Circle | CircleZone | None) -> str:
        if circle is None:
            return "none: the points do not go far enough round to hold one"
        return (
            f"{findings.length(findings.number(circle.diameter))} at ({', '.join(map(findings.number, circle.center))})"
        )

    return [
        ("Roundness", _zone_fact(findings, 0)),
        ("Diameter", described(zone)),
        ("Inscribed circle", described(zone.inscribed)),
        ("Circumscribed circle", described(zone.circumscribed)),
        (
            "Arc probed",
            f"{figure(zone.arc, 1)}°" + f", with no gap over {figure(360 - zone.arc, 1)}°" * (zone.arc > 270),
        ),
    ]


def _result(zone: LineZone | CircleZone) -> list[str]:
    return [] if zone.conforms is None else ["in" if zone.conforms else "OUT"]


def _circles_table(findings: Findings, most: int | None = None) -> Table:
    """Every circle in order, or if there are more than `most`, the least round."""
    circles = findings.evaluation.circles
    shown = list(range(len(circles)))
    if most is not None and len(shown) > most:
        shown = sorted(shown, key=lambda index: -circles[index].width)[:most]
    rows = []
    for index in shown:
        zone, feature = circles[index], findings.study.features[index]
        gauges = [findings.number(each.diameter) if each else "–" for each in (zone.inscribed, zone.circumscribed)]
        rows.append(
            [
                findings.name(index),
                f"{len(feature.xy) - len(feature.left_out):,}",
                *map(findings.number, (*zone.center, zone.diameter)),
                *gauges,
                findings.width(zone),
                *_result(zone),
                findings.points(index, zone.touching, 5),
            ]
        )
    judged = findings.evaluation.options.tolerance is not None
    headings = ["Feature", "Points", "x", "y", "Diameter", "Inscribed", "Circumscribed", findings.heading("Roundness")]
    tones: list[Tone] = ["bad" if circles[index].conforms is False else "neutral" for index in shown]
    return Table([*headings, *["Result"] * judged, "Touched by"], rows, "lrrrrrrrl" + "l" * judged, tones)


def _comparison_table(findings: Findings) -> Table:
    evaluation, options = findings.evaluation, findings.evaluation.options
    word = findings.study.characteristic.capitalize()
    if evaluation.lines:
        headings = ["Datum's straightness", word][2 - len(findings.zones) :]
    else:
        headings = [word, "Diameter", "x", "y"] if len(findings.zones) == 1 else ["Largest roundness"]
    rows = []
    for rival in evaluation.comparison:
        cells = [findings.width(zone) for zone in rival.lines or [judged_zone(rival)]]
        if len(rival.circles) == 1:
            cells += map(findings.number, (rival.circles[0].diameter, *rival.circles[0].center))
        chosen = " (chosen)" if rival.options == options else ""
        rows.append([method_name(rival.options) + chosen, *cells, *_result(judged_zone(rival))])
    judged = options.tolerance is not None
    tones: list[Tone] = ["bad" if r.verdict == "out-of-tolerance" else "neutral" for r in evaluation.comparison]
    headings = ["Method", *map(findings.heading, headings), *["Result"] * judged]
    return Table(headings, rows, ("l" + "r" * (len(headings) - 1 - judged) + "l" * judged), tones)


def _points_table(findings: Findings, *, every: bool) -> Table:
    """The points that touch a zone or are left out, or else `every` point."""
    rows: list[list[str]] = []
    tones: list[Tone] = []
    for index, (feature, zone) in enumerate(zip(findings.study.features, findings.zones, strict=True)):
        touching = zone.touching if every else zone.touching[: 12 * (len(findings.zones) <= 2)]
        points = np.arange(len(feature.xy)) if every else np.union1d(touching, feature.left_out)
        points = points[: _MOST_ROWS - len(rows)]
        notes = np.select([np.isin(points, feature.left_out), np.isin(points, touching)], ["left out", "touches"], "")
        values = np.column_stack([feature.xy[points], zone.deviations(feature.xy[points])]).tolist()
        for name, numbers, note in zip(findings.study.point_names(index, points), values, notes.tolist(), strict=True):
            rows.append(
                [feature.name, name, *map(findings.number, numbers), note or findings.near_miss(zone, numbers[2])]
            )
            tones.append("warn" if note == "touches" else "neutral")
    start = 0 if findings.study.features[0].name else 1
    headings = ["Feature", "Point", "x", "y", findings.heading("Deviation"), "Note"]
    return Table(headings[start:], [row[start:] for row in rows], "llrrrl"[start:], tones)


def details(findings: Findings, most_circles: int | None = None) -> list[Block]:
    """All that follows the verdict, without figures."""
    if not findings.zones:
        return []
    blocks: list[Block] = [facts] if (facts := _facts(findings)).pairs else []
    if len(findings.evaluation.circles) > 1:
        table = _circles_table(findings, most_circles)
        cut = len(table.rows) < len(findings.zones)
        blocks += [Heading(f"The {len(table.rows):,} least round circles" if cut else "Circles"), table]
    if findings.evaluation.comparison:
        blocks += [Heading("The methods compared"), _comparison_table(findings)]
    return blocks


def _figures(findings: Findings) -> list[Block]:
    whole = FormDrawing(findings.study, findings.evaluation)
    blocks: list[Block] = [Figure([whole.scene(whole.magnification())], 92 if findings.evaluation.circles else 70)]
    if len(findings.zones) == 1:
        return [*blocks, Figure([whole.scene(None)], 48 if findings.evaluation.circles else 58)]
    order = (
        sorted(range(len(findings.zones)), key=lambda i: -findings.zones[i].width)
        if findings.evaluation.circles
        else [0, 1]
    )
    singles = [whole.only(index) for index in order[:2]]
    scenes = [each.scene(each.magnification() if findings.evaluation.circles else None) for each in singles]
    captions = [
        f"{findings.name(index)}: {findings.length(findings.width(findings.zones[index]))}" for index in order[:2]
    ]
    return [*blocks, Figure(scenes, 72 if findings.evaluation.circles else 62, captions)]


def report(findings: Findings) -> Report:
    heading = f"{findings.study.characteristic.capitalize()} report"
    blocks: list[Block] = [verdict(findings, printed=True)]
    blocks += [Paragraph(text, "warn") for text in cautions(findings, printed=True)]
    if findings.zones:
        tables, figures = details(findings, _MOST_ROWS), _figures(findings)
        blocks += [*tables, *figures] if len(findings.zones) <= _LEADING_ROWS else [*figures, *tables]
        every = sum(len(feature.xy) for feature in findings.study.features) <= _LISTED_POINTS
        if (table := _points_table(findings, every=every)).rows:
            blocks += [Heading("Points" if every else "Points that touch a zone or are left out"), table]
        if len(table.rows) == _MOST_ROWS:
            blocks.append(Paragraph(f"The list stops at {_MOST_ROWS:,} points. The study file marks them all."))
    return Report(heading, blocks)
