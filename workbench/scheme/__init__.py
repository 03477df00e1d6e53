"""Stack-ups and tolerance zones through a dimensioning scheme, a better scheme, and tolerances of least cost."""

from workbench.scheme.allocation import Allocation, allocate
from workbench.scheme.analysis import Analysis, analyze
from workbench.scheme.model import (
    Dependency,
    Dimension,
    Link,
    Options,
    Parameter,
    Position,
    Requirement,
    Scheme,
    Stack,
    Stage,
)
from workbench.scheme.monte_carlo import Sampling
from workbench.scheme.optimization import Optimization, optimize
from workbench.scheme.process import Process
from workbench.scheme.requirements import StackUp
from workbench.scheme.zones import Contributor, Zone

__all__ = [
    "Allocation",
    "Analysis",
    "Contributor",
    "Dependency",
    "Dimension",
    "Link",
    "Optimization",
    "Options",
    "Parameter",
    "Position",
    "Process",
    "Requirement",
    "Sampling",
    "Scheme",
    "Stack",
    "StackUp",
    "Stage",
    "Zone",
    "allocate",
    "analyze",
    "optimize",
]
