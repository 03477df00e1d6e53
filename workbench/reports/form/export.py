"""A Form study's result as sheets: every point's deviation, each feature's zone and verdict, and AS9102 Form 3."""

from collections.abc import Iterator, Sequence
from itertools import count, repeat
from pathlib import Path

import numpy as np

from workbench.core.diagnostics import Diagnostic, affecting_verdict, blocks_pass
from workbench.core.number_format import brief
from workbench.core.words import counted, listed
from workbench.files.draft import Opened
from workbench.files.export import Cells, Rounded, Tab, spare_the_measurements, write_tabs
from workbench.files.first_article import form_3_sheet
from workbench.files.header import TITLE_KEYS, Header, parse_header
from workbench.files.studies.form.reported import Reported
from workbench.files.studies.form.study import FORMS
from workbench.form import CircleZone, CylinderZone, LineZone, PlaneZone, ProfileZone
from workbench.reports.form.cross_check import comparisons
from workbench.reports.form.findings import Findings, method_name
from workbench.reports.form.verdict import verdict_word

_JUDGMENT = ("characteristic", "result", "tolerance", "verdict", "units")
_VERDICTS = {True: "conforms", False: "out-of-tolerance", None: "no-tolerance"}
_COMMENTS = {
    "conforms": "Conforms.",
    "out-of-tolerance": "DOES NOT CONFORM.",
    "undecided": "UNDECIDED: see the notes.",
    "no-tolerance": "No tolerance was given.",
}
_MOST_NAMED = 60


def export_result(path: Path, opened: Opened, findings: Findings, diagnostics: Sequence[Diagnostic]) -> None:
    """A workbook gets three sheets, and a CSV file the points. Those open again as the same features."""
    spare_the_measurements(path, [opened.source.path] if opened.source else [])
    verdicts = [_VERDICTS[zone.conforms] for zone in findings.zones]
    if blocks_pass(diagnostics):
        verdicts = ["undecided" if each == "conforms" else each for each in verdicts]
    unused = [f"Not evaluated: {listed(findings.study.unused)}."] if findings.study.unused else []
    notes = [
        f"Note: {each}" for each in (*opened.notes("paper"), *(each.text("paper") for each in diagnostics), *unused)
    ]
    header, whole = parse_header(opened.draft), verdict_word(findings.evaluation, diagnostics)
    characteristics = list(_characteristics(findings, verdicts, is_qualified=bool(affecting_verdict(diagnostics))))
    tabs = [
        _points(findings, verdicts),
        _result(header, findings, verdicts, whole, notes),
        form_3_sheet(header, characteristics, notes),
    ]
    write_tabs(path, tabs)


def _width(findings: Findings, index: int) -> Rounded:
    width, tolerance = findings.zones[index].width, findings.study.options.tolerance
    return Rounded.against(width, 0, tolerance) if tolerance else Rounded(width, findings.decimals)


def _judgment(findings: Findings, index: int, verdict: str) -> Cells:
    study = findings.study
    if index in findings.judged:
        return study.characteristic, _width(findings, index), study.options.tolerance, verdict, study.units
    what = "second datum's zone" if index else f"datum's {FORMS[study.options.shape]}"
    return what, _width(findings, index), None, None, study.units


def _points(findings: Findings, verdicts: Sequence[str]) -> Tab:
    """Coordinates are as measured, and deviations as judged."""
    rows: list[Cells] = []
    for index, (feature, zone) in enumerate(zip(findings.features, findings.zones, strict=True)):
        points, judgment = np.arange(len(feature.xy)), _judgment(findings, index, verdicts[index])
        columns = (
            findings.study.point_names(index, points),
            *findings.study.features[index].points.T.tolist(),
            np.isin(points, feature.left_out, invert=True).tolist(),
            zone.deviations(feature.points).tolist(),
            np.isin(points, zone.touching).tolist(),
        )
        rows += [(feature.name, *cells, *judgment) for cells in zip(*columns, strict=True)]
    return Tab("Points", ("feature", "point", *findings.axes, "use", "deviation", "touches", *_JUDGMENT), rows)


def _fitted(findings: Findings, index: int) -> dict[str, object]:
    zone, feature, evaluation = findings.zones[index], findings.features[index], findings.evaluation
    columns: dict[str, object] = {}
    match zone:
        case LineZone():
            columns["direction"] = zone.direction
        case PlaneZone():
            columns.update(zip(("normal_x", "normal_y", "normal_z"), zone.normal, strict=True))
        case CircleZone():
            columns.update(zip("xy", zone.center, strict=True))
        case CylinderZone():
            columns.update(zip(("x", "y", "z", "x_end", "y_end", "z_end"), (*zone.start, *zone.end), strict=True))
        case ProfileZone():
            columns.update(
                low=zone.low, high=zone.high, pose_x=zone.pose.x, pose_y=zone.pose.y, rotation=zone.pose.rotation
            )
    if isinstance(zone, CircleZone | CylinderZone):
        inscribed, circumscribed = (each and each.diameter for each in (zone.inscribed, zone.circumscribed))
        columns.update(diameter=zone.diameter, inscribed=inscribed, circumscribed=circumscribed)
        columns.update(probe_radius=feature.probe_radius, surface=feature.surface)
    if findings.is_oriented:
        angles = (evaluation.options.angle, evaluation.actual_angle) if index == 1 else (None, None)
        columns.update(zip(("angle", "actual_angle"), angles, strict=True))
    if evaluation.raw is not None:
        columns.update(outliers=len(evaluation.outliers[index]), raw_result=evaluation.raw.zones[index].width)
    return columns


def _result(header: Header, findings: Findings, verdicts: Sequence[str], whole: str, notes: Sequence[str]) -> Tab:
    study = findings.study
    rows: list[Cells] = [
        (
            *(feature.name, *_judgment(findings, index, verdicts[index]), study.options.method, findings.count(index)),
            *(listed(study.point_names(index, each), _MOST_NAMED) for each in (zone.touching, feature.left_out)),
            *_fitted(findings, index).values(),
        )
        for index, (feature, zone) in enumerate(zip(findings.features, findings.zones, strict=True))
    ]
    title = {key: getattr(header.title, key) for key in TITLE_KEYS} | {"part": header.title.part or header.name}
    above: list[Cells] = [
        (f"{study.characteristic.capitalize()}: {whole.replace('-', ' ')}",),
        *((key.capitalize(), value) for key, value in title.items() if value),
        (),
    ]
    headings = ("feature", *_JUDGMENT, "method", "points", "touching", "left_out", *_fitted(findings, 0))
    return Tab("Result", headings, rows, above, [(), *((note,) for note in notes)])


def _characteristics(findings: Findings, verdicts: Sequence[str], *, is_qualified: bool) -> Iterator[Cells]:
    """Ours first, under the file's balloon numbers where it has them, and then the rest of what the file reported."""
    compared = comparisons(findings)
    tolerance = None if findings.is_oriented else findings.study.options.tolerance
    own = (each for each in compared if each.ours is not None and tolerance is not None)
    judged = {each.feature: each.reported for each in own if each.reported.max == tolerance}
    carried = [each.reported for each in compared if each.reported is not judged.get(each.feature)]
    # Beside the file's balloons, a number of our own could be taken for one of them.
    free: Iterator[int | None] = repeat(None) if any(each.reported.number for each in compared) else count(1)
    for index in findings.judged:
        comment = [_COMMENTS[verdicts[index]], _method(findings, index)]
        if is_qualified and verdicts[index] == "conforms":
            comment.insert(1, "CHECK: see the notes.")
        number: object = judged[index].number if index in judged and judged[index].number else next(free)
        yield (
            number,
            findings.features[index].name,
            None,
            _requirement(findings),
            _width(findings, index),
            None,
            None,
            " ".join(comment),
        )
    for each in carried:
        comment = ["DOES NOT CONFORM." if each.fails else _mark(each), "As the measuring program reported it."]
        yield (
            each.number or next(free),
            each.feature,
            None,
            _reported_requirement(each),
            each.value,
            None,
            None,
            " ".join(comment),
        )


def _mark(reported: Reported) -> str:
    is_judged = reported.status == "pass" or (reported.status is None and reported.value is not None)
    return "Conforms." if is_judged else "NOT JUDGED."


def _reported_requirement(reported: Reported) -> str:
    limits = " to ".join(brief(limit, 10) for limit in (reported.min, reported.max) if limit is not None)
    return f"{reported.kind.capitalize()} {limits}".strip()


def _requirement(findings: Findings) -> str:
    options, word = findings.study.options, findings.study.characteristic
    said = ["Profile of a line" if word == "profile" else word.capitalize()]
    if options.tolerance is not None:
        said.append(findings.given(options.tolerance))
    if word == "profile" and options.outside is not None:
        said.append(f"with {findings.given(options.outside)} outside the material")
    if word == "angularity":
        said.append(f"at {brief(options.angle or 0, 12)}°")
    if findings.is_oriented:
        said.append("to " + " | ".join(feature.name for feature in findings.features[::2]))
    return " ".join(said)


def _method(findings: Findings, index: int) -> str:
    evaluation, options = findings.evaluation, findings.evaluation.options
    subject = "Datum by" if findings.is_oriented else "By"
    said = [f"{subject} {method_name(options).lower()}, {counted(findings.count(index), 'point')}."]
    if evaluation.profiles:
        said.append(f"Locked: {listed(options.lock)}." if options.lock else "Best fit, with no datum.")
    if left_out := len(findings.features[index].left_out):
        said.append(f"{counted(left_out, 'point')} left out.")
    if options.filter is not None:
        said.append(f"Gaussian filter, {findings.cutoff}.")
    if evaluation.raw is not None:
        said.append(f"Without {findings.conditioning}: {findings.width(evaluation.raw.zones[index])}.")
    return " ".join(said)
