"""Does a measured part fit its drawing? If not, which are the fewest points to rework, and where do they go?"""

from workbench.align.callouts import Callout, Datum, Edge
from workbench.align.engine import align, align_with
from workbench.align.features import Axis, Size, Slot
from workbench.align.growth import least_growth
from workbench.align.part import Options, Part, Point, Unzoned
from workbench.align.regions import XR, YR, Circle, Nominal, Rectangle, Region
from workbench.align.result import (
    Alignment,
    Alternative,
    Bounds,
    CalloutResult,
    Cause,
    DatumPlay,
    FeatureResult,
    Fit,
    PointResult,
    Pose,
    Remedy,
    Step,
    Trial,
)
from workbench.align.temperature import at_20_degrees

__all__ = [
    "XR",
    "YR",
    "Alignment",
    "Alternative",
    "Axis",
    "Bounds",
    "Callout",
    "CalloutResult",
    "Cause",
    "Circle",
    "Datum",
    "DatumPlay",
    "Edge",
    "FeatureResult",
    "Fit",
    "Nominal",
    "Options",
    "Part",
    "Point",
    "PointResult",
    "Pose",
    "Rectangle",
    "Region",
    "Remedy",
    "Size",
    "Slot",
    "Step",
    "Trial",
    "Unzoned",
    "align",
    "align_with",
    "at_20_degrees",
    "least_growth",
]
