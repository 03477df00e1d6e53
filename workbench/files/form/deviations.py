"""Every point's deviation, as a table for a spreadsheet."""

from pathlib import Path

import numpy as np

from workbench.files.export import Tab, write_tabs
from workbench.files.form.study import FormStudy
from workbench.form import Evaluation


def write_deviations(path: Path, study: FormStudy, evaluation: Evaluation) -> None:
    """A workbook gets a second sheet, with the circles if there are any."""
    rows: list[tuple[object, ...]] = []
    for index, zone in enumerate(evaluation.zones):
        feature = study.features[index]
        points = np.arange(len(feature.xy))
        columns = (
            [feature.name] * len(points),
            study.point_names(index, points),
            *feature.xy.T.tolist(),
            np.where(np.isin(points, feature.left_out), "no", "yes").tolist(),
            zone.deviations(feature.xy).tolist(),
            np.where(np.isin(points, zone.touching), "yes", "no").tolist(),
        )
        rows += zip(*columns, strict=True)
    tabs = [Tab("Points", ("feature", "point", "x", "y", "use", "deviation", "touches"), rows)]
    if evaluation.circles:
        pairs = zip(study.features, evaluation.circles, strict=True)
        circles = [(feature.name, *circle.center, circle.diameter, circle.width) for feature, circle in pairs]
        tabs.append(Tab("Circles", ("feature", "x", "y", "diameter", "roundness"), circles))
    write_tabs(path, tabs)
