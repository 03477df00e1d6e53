"""A Form study's result as tables: every point's deviation, and each feature's zone and verdict."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from workbench.core.words import listed
from workbench.files.draft import Opened
from workbench.files.export import Cells, Rounded, Tab, spare_the_measurements, write_tabs
from workbench.files.form.study import FormStudy
from workbench.files.header import TITLE_KEYS, parse_header
from workbench.form import CircleZone, Evaluation

_JUDGMENT = ("characteristic", "result", "tolerance", "verdict", "units")
_VERDICTS = {True: "conforms", False: "out-of-tolerance", None: "no-tolerance"}
_MOST_NAMED = 60


def export_result(
    path: Path, opened: Opened, study: FormStudy, evaluation: Evaluation, cautions: Sequence[str] = ()
) -> None:
    """A workbook gets the points and the result, and a CSV file the points. Those open again as the same features."""
    spare_the_measurements(path, [opened.source.path] if opened.source else [])
    write_tabs(path, [_points(study, evaluation), _result(opened, study, evaluation, cautions)])


def _judgment(study: FormStudy, evaluation: Evaluation, index: int) -> Cells:
    zone, tolerance = evaluation.zones[index], study.options.tolerance
    width = Rounded.against(zone.width, 0, tolerance) if tolerance else zone.width
    if index == 0 and evaluation.orientation is not None:
        return "datum's straightness", width, None, None, study.units
    return study.characteristic, width, tolerance, _VERDICTS[zone.conforms], study.units


def _points(study: FormStudy, evaluation: Evaluation) -> Tab:
    rows: list[Cells] = []
    for index, zone in enumerate(evaluation.zones):
        feature, judgment = study.features[index], _judgment(study, evaluation, index)
        points = np.arange(len(feature.xy))
        columns = (
            study.point_names(index, points),
            *feature.xy.T.tolist(),
            np.isin(points, feature.left_out, invert=True).tolist(),
            zone.deviations(feature.xy).tolist(),
            np.isin(points, zone.touching).tolist(),
        )
        rows += [(feature.name, *cells, *judgment) for cells in zip(*columns, strict=True)]
    return Tab("Points", ("feature", "point", "x", "y", "use", "deviation", "touches", *_JUDGMENT), rows)


def _result(opened: Opened, study: FormStudy, evaluation: Evaluation, cautions: Sequence[str]) -> Tab:
    options, header = study.options, parse_header(opened.draft)
    rows: list[Cells] = []
    for index, zone in enumerate(evaluation.zones):
        feature = study.features[index]
        named = [listed(study.point_names(index, each), _MOST_NAMED) for each in (zone.touching, feature.left_out)]
        fitted: Cells
        if isinstance(zone, CircleZone):
            gauges = [each and each.diameter for each in (zone.inscribed, zone.circumscribed)]
            fitted = (*zone.center, zone.diameter, *gauges, feature.probe_radius, feature.surface)
        else:
            fitted = (zone.direction, *((options.angle, evaluation.actual_angle) if index else ()))
        count = len(feature.xy) - len(feature.left_out)
        rows.append((feature.name, *_judgment(study, evaluation, index), options.method, count, *named, *fitted))
    if evaluation.circles:
        more = ["x", "y", "diameter", "inscribed", "circumscribed", "probe_radius", "surface"]
    else:
        more = ["direction", *["angle", "actual_angle"] * (evaluation.orientation is not None)]
    title = {key: getattr(header.title, key) for key in TITLE_KEYS} | {"part": header.title.part or header.name}
    above: list[Cells] = [
        (f"{study.characteristic.capitalize()}: {evaluation.verdict.replace('-', ' ')}",),
        *((key.capitalize(), value) for key, value in title.items() if value),
        (),
    ]
    unused = [f"Not evaluated: {listed(study.unused)}."] if study.unused else []
    below: list[Cells] = [(), *((f"Note: {note}",) for note in (*opened.notes("paper"), *cautions, *unused))]
    headings = ("feature", *_JUDGMENT, "method", "points", "touching", "left_out", *more)
    return Tab("Result", headings, rows, above, below)
