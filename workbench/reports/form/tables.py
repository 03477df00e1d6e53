"""The tables of a Form result: its features, the methods, the file's own figures and the points."""

import numpy as np

from workbench.core.number_format import brief
from workbench.files.studies.form.study import FORMS
from workbench.form import CircleZone, CylinderZone, Evaluation
from workbench.form.results import AnyZone
from workbench.reports.blocks import Table, Tone
from workbench.reports.form.cross_check import comparisons
from workbench.reports.form.findings import Findings, judged_zone, method_name

MOST_ROWS = 2_000
_MOST_TOUCHING = 12
_NONE = "–"


def _result(zone: AnyZone) -> list[str]:
    return [] if zone.conforms is None else ["in" if zone.conforms else "OUT"]


def _result_heading(findings: Findings) -> list[str]:
    return [] if findings.evaluation.options.tolerance is None else ["Result"]


def _sizes(findings: Findings, zone: AnyZone) -> dict[str, str]:
    """The columns that a shape adds to the table of features."""
    if not isinstance(zone, CircleZone | CylinderZone):
        return (
            {"Lowest": findings.number(zone.low), "Highest": findings.number(zone.high)}
            if findings.evaluation.profiles
            else {}
        )
    center = dict(zip("xy", map(findings.number, zone.center), strict=True)) if isinstance(zone, CircleZone) else {}
    fits = {"Diameter": zone, "Inscribed": zone.inscribed, "Circumscribed": zone.circumscribed}
    return center | {heading: findings.number(fit.diameter) if fit else _NONE for heading, fit in fits.items()}


def features_table(findings: Findings, most: int | None = None) -> Table:
    """Every feature in order, or if there are more than `most`, the worst."""
    zones, shown = findings.zones, list(range(len(findings.zones)))
    if most is not None and len(shown) > most:
        shown = sorted(shown, key=lambda index: -zones[index].width)[:most]
    rows = [
        [
            findings.name(index),
            f"{findings.count(index):,}",
            *_sizes(findings, zones[index]).values(),
            findings.width(zones[index]),
            *_result(zones[index]),
            findings.points(index, zones[index].touching, 5),
        ]
        for index in shown
    ]
    numbers = ["Points", *_sizes(findings, zones[0]), findings.heading(findings.study.characteristic.capitalize())]
    words = [*_result_heading(findings), "Touched by"]
    tones: list[Tone] = ["bad" if zones[index].conforms is False else "neutral" for index in shown]
    return Table(["Feature", *numbers, *words], rows, "l" + "r" * len(numbers) + "l" * len(words), tones)


def _compared(findings: Findings, rival: Evaluation) -> dict[str, str]:
    word, zone = findings.study.characteristic, judged_zone(rival)
    if findings.is_oriented:
        datum = f"Datum's {FORMS[rival.options.shape]}"
        return {datum: findings.width(rival.zones[0]), word.capitalize(): findings.width(zone)}
    if len(rival.zones) > 1:
        return {f"Largest {word}": findings.width(zone)}
    sizes = _sizes(findings, zone)
    return {word.capitalize(): findings.width(zone)} | {
        key: sizes[key] for key in ("Diameter", "x", "y") if key in sizes
    }


def comparison_table(findings: Findings) -> Table:
    evaluation = findings.evaluation
    rows = [
        [
            method_name(rival.options) + (" (chosen)" if rival.options == evaluation.options else ""),
            *_compared(findings, rival).values(),
            *_result(judged_zone(rival)),
        ]
        for rival in evaluation.comparison
    ]
    numbers, words = list(map(findings.heading, _compared(findings, evaluation))), _result_heading(findings)
    tones: list[Tone] = ["bad" if each.verdict == "out-of-tolerance" else "neutral" for each in evaluation.comparison]
    return Table(["Method", *numbers, *words], rows, "l" + "r" * len(numbers) + "l" * len(words), tones)


def reported_table(findings: Findings) -> Table:
    rows: list[list[str]] = []
    tones: list[Tone] = []
    for each in comparisons(findings)[:MOST_ROWS]:
        reported = each.reported
        limits = [brief(limit, 10) for limit in (reported.min, reported.max) if limit is not None]
        values = [_NONE if value is None else findings.number(value) for value in (reported.value, each.ours)]
        check = {True: "agrees", False: "DIFFERS", None: "not judged here" if each.ours is None else ""}[each.agrees]
        name = f"{reported.kind.capitalize()} ({reported.number or reported.name})".removesuffix(" ()")
        rows.append([reported.feature, name, " to ".join(limits) or _NONE, reported.status or _NONE, *values, check])
        tones.append("bad" if reported.fails else "warn" if each.agrees is False else "neutral")
    return Table(
        ["Feature", "Characteristic", "Limit", "Its mark", "Its value", "Ours", "Check"], rows, "llrlrrl", tones
    )


def points_table(findings: Findings, *, every: bool) -> Table:
    """The points that touch a zone or are left out, or else `every` point. Coordinates are as measured."""
    rows: list[list[str]] = []
    tones: list[Tone] = []
    for index, (feature, zone) in enumerate(zip(findings.features, findings.zones, strict=True)):
        touching = zone.touching if every else zone.touching[: _MOST_TOUCHING if len(findings.zones) <= 3 else 0]
        points = np.arange(len(feature.xy)) if every else np.union1d(touching, feature.left_out)
        points = points[: MOST_ROWS - len(rows)]
        kinds = [np.isin(points, each) for each in (findings.evaluation.outliers[index], feature.left_out, touching)]
        notes = np.select(kinds, ["outlier", "left out", "touches"], "").tolist()
        measured = findings.study.features[index].points[points]
        values = np.column_stack([measured, zone.deviations(feature.points[points])]).tolist()
        for name, numbers, note in zip(findings.study.point_names(index, points), values, notes, strict=True):
            rows.append(
                [feature.name, name, *map(findings.number, numbers), note or findings.near_miss(zone, numbers[-1])]
            )
            tones.append("warn" if note == "touches" else "neutral")
    start, axes = 0 if findings.features[0].name else 1, findings.axes
    headings = ["Feature", "Point", *axes, findings.heading("Deviation"), "Note"]
    return Table(headings[start:], [row[start:] for row in rows], f"ll{'r' * len(axes)}rl"[start:], tones)
