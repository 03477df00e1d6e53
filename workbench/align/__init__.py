"""Does a measured part fit its drawing? If not, which are the fewest points to rework, and where do they go?"""

from workbench.align.engine import align, align_with
from workbench.align.growth import least_growth
from workbench.align.part import Options, Part, Point, Size, Unzoned
from workbench.align.regions import XR, YR, Circle, Rectangle, Region
from workbench.align.result import Alignment, Alternative, Bounds, Fit, PointResult, Pose, Step, Trial

__all__ = [
    "XR",
    "YR",
    "Alignment",
    "Alternative",
    "Bounds",
    "Circle",
    "Fit",
    "Options",
    "Part",
    "Point",
    "PointResult",
    "Pose",
    "Rectangle",
    "Region",
    "Size",
    "Step",
    "Trial",
    "Unzoned",
    "align",
    "align_with",
    "least_growth",
]
