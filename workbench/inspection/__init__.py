"""An inspected part, as every reader gives it and every study starts from it. It knows no files and no engines."""

from workbench.inspection.characteristics import COORDINATES, Callout, Characteristic, Status
from workbench.inspection.features import ROUND_SHAPES, Coordinates, Feature, ProbePoints, Vector
from workbench.inspection.part import HoleTable, Inspection

__all__ = [
    "COORDINATES",
    "ROUND_SHAPES",
    "Callout",
    "Characteristic",
    "Coordinates",
    "Feature",
    "HoleTable",
    "Inspection",
    "ProbePoints",
    "Status",
    "Vector",
]
