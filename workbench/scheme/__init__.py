"""Tolerance zones through a dimensioning scheme, and a better scheme for the same part."""

from workbench.scheme.analysis import Analysis, analyze
from workbench.scheme.model import Dependency, Dimension, Options, Requirement, Scheme, Stage
from workbench.scheme.optimization import Optimization, optimize
from workbench.scheme.requirements import StackUp
from workbench.scheme.sampling import Sampling
from workbench.scheme.zones import Contributor, Zone

__all__ = [
    "Analysis",
    "Contributor",
    "Dependency",
    "Dimension",
    "Optimization",
    "Options",
    "Requirement",
    "Sampling",
    "Scheme",
    "StackUp",
    "Stage",
    "Zone",
    "analyze",
    "optimize",
]
