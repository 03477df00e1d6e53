"""Planar mechanisms with tolerances: configuration spaces, motion, contact zones and failures."""

from workbench.mechanism.analysis import analyze, candidates, free_space, spaces
from workbench.mechanism.bench import Bench
from workbench.mechanism.box import Candidates
from workbench.mechanism.expression import Expression
from workbench.mechanism.instance import Instance
from workbench.mechanism.model import Circle, Drive, Feature, Limit, Loop, Mechanism, Parameter, Part, Vertex
from workbench.mechanism.results import (
    Analysis,
    BoxTest,
    Curve,
    Edge,
    Failure,
    Margin,
    Motion,
    Options,
    Reading,
    Space,
    Step,
    Zone,
)

__all__ = [
    "Analysis",
    "Bench",
    "BoxTest",
    "Candidates",
    "Circle",
    "Curve",
    "Drive",
    "Edge",
    "Expression",
    "Failure",
    "Feature",
    "Instance",
    "Limit",
    "Loop",
    "Margin",
    "Mechanism",
    "Motion",
    "Options",
    "Parameter",
    "Part",
    "Reading",
    "Space",
    "Step",
    "Vertex",
    "Zone",
    "analyze",
    "candidates",
    "free_space",
    "spaces",
]
