"""Robust synthesis: the least revision of a mechanism's parameters after which no instance fails."""

from workbench.mechanism.synthesis.cycle import synthesize
from workbench.mechanism.synthesis.results import Change, Check, Iteration, Synthesis, SynthesisOptions, SynthesisStep

__all__ = ["Change", "Check", "Iteration", "Synthesis", "SynthesisOptions", "SynthesisStep", "synthesize"]
