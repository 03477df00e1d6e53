"""Planar mechanisms with tolerances: configuration spaces, motion, contact zones and failures."""

from workbench.mechanism.expression import Expression
from workbench.mechanism.model import Circle, Drive, Feature, Limit, Loop, Mechanism, Parameter, Part, Vertex
from workbench.mechanism.results import Options

__all__ = [
    "Circle",
    "Drive",
    "Expression",
    "Feature",
    "Limit",
    "Loop",
    "Mechanism",
    "Options",
    "Parameter",
    "Part",
    "Vertex",
]
