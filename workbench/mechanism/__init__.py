"""Planar mechanisms with tolerances: configuration spaces, motion, contact zones and failures.

Each stage is a folder that builds on those before it: `shapes`, `space`, `motion`, `trial`, `proof`, `box` and
`synthesis`. `analysis` runs them for a study, and `preview` for a drawing.
"""

from workbench.mechanism.analysis import analyze
from workbench.mechanism.model import Feature, Mechanism, Parameter
from workbench.mechanism.results import (
    Analysis,
    BoxMargin,
    BoxTest,
    Curve,
    Failure,
    Mesh,
    Motion,
    Options,
    Proof,
    Reading,
    RejectRate,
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
    "BoxMargin",
    "BoxTest",
    "Change",
    "Check",
    "Curve",
    "Failure",
    "Feature",
    "Iteration",
    "Mechanism",
    "Mesh",
    "Motion",
    "Options",
    "Parameter",
    "Proof",
    "Reading",
    "RejectRate",
    "Space",
    "Step",
    "Synthesis",
    "SynthesisOptions",
    "SynthesisStep",
    "Zone",
    "analyze",
    "synthesize",
]
