"""Form and orientation of probed features: straightness, parallelism, perpendicularity, angularity and roundness."""

from workbench.form.evaluation import evaluate
from workbench.form.inputs import Feature, Options
from workbench.form.results import Circle, CircleZone, Evaluation, LineZone

__all__ = ["Circle", "CircleZone", "Evaluation", "Feature", "LineZone", "Options", "evaluate"]
