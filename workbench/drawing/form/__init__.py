"""A Form study as shapes: a main picture that suits the shape, and a chart of one feature's deviations."""

import numpy as np

from workbench.drawing.form.base import FormDrawing, plan_axes, together
from workbench.drawing.form.maps import MapDrawing
from workbench.drawing.form.profiles import ProfileDrawing
from workbench.drawing.form.traces import TraceDrawing
from workbench.drawing.shapes import Ink, Markers, Scene
from workbench.files.studies.form.study import FormStudy
from workbench.form import Evaluation

__all__ = ["FormDrawing", "bare_scene", "drawing_of"]

_MOST_BARE_POINTS = 3_000


def drawing_of(study: FormStudy, evaluation: Evaluation) -> FormDrawing:
    if evaluation.planes or evaluation.cylinders:
        return MapDrawing(study, evaluation)
    return (ProfileDrawing if evaluation.profiles else TraceDrawing)(study, evaluation)


def bare_scene(study: FormStudy) -> Scene:
    """The points as they lie, for a study that has no result. Those in space are seen along their thinnest axis."""
    points = np.concatenate([each.points[:: len(each.points) // _MOST_BARE_POINTS + 1] for each in study.features])
    seen = np.sort(np.argsort(-np.ptp(points, axis=0), kind="stable")[:2])
    axes = plan_axes(study, "".join("xyz"[index] for index in seen))
    dots = Markers(together([points[:, seen]]), "dot", Ink.FAINT, 4.5, "Points")
    return Scene([dots], "To scale. Not evaluated.", axes=axes)
