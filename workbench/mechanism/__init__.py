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
from workbench.mechanism.synthesis import (
    Change,
    Check,
    Iteration,
    Synthesis,
    SynthesisOptions,
    SynthesisStep,
    synthesize,
)

__all__ = [
    "Analysis",
    "Bench",
    "BoxTest",
    "Candidates",
    "Change",
    "Check",
    "Circle",
    "Curve",
    "Drive",
    "Edge",
    "Expression",
    "Failure",
    "Feature",
    "Instance",
    "Iteration",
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
    "Synthesis",
    "SynthesisOptions",
    "SynthesisStep",
    "Vertex",
    "Zone",
    "analyze",
    "candidates",
    "free_space",
    "spaces",
    "synthesize",
]
