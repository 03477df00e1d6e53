"""Form, orientation and profile of probed lines, circles, planes, cylinders and outlines."""

from workbench.form.evaluation import evaluate
from workbench.form.inputs import Feature, Options
from workbench.form.outline import Outline
from workbench.form.results import (
    Circle,
    CircleZone,
    Cylinder,
    CylinderZone,
    Evaluation,
    LineZone,
    PlaneZone,
    Pose,
    ProfileZone,
)

__all__ = [
    "Circle",
    "CircleZone",
    "Cylinder",
    "CylinderZone",
    "Evaluation",
    "Feature",
    "LineZone",
    "Options",
    "Outline",
    "PlaneZone",
    "Pose",
    "ProfileZone",
    "evaluate",
]
