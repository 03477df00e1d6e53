"""What a form study is given: probed features, and how to judge them."""

from dataclasses import dataclass
from numbers import Integral
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from workbench.core import limits
from workbench.core.arrays import Floats, Indexes
from workbench.core.checks import check_flag, check_kind, check_number, check_word, is_real, keep_plain
from workbench.core.errors import InputError, unexpected

Shape = Literal["line", "circle"]
Method = Literal["minimum-zone", "least-squares", "constrained-least-squares", "simplex", "random-walk"]
Material = Literal["above", "below", "left", "right"]
Surface = Literal["hole", "pin"]

SHAPES: tuple[Shape, ...] = get_args(Shape)
METHODS: tuple[Method, ...] = get_args(Method)
CIRCLE_METHODS: tuple[Method, ...] = ("minimum-zone", "least-squares")
MATERIALS: tuple[Material, ...] = get_args(Material)
SURFACES: tuple[Surface, ...] = get_args(Surface)


@dataclass(frozen=True, eq=False, init=False)
class Feature:
    """The probe points `xy`, (n, 2), of one line or circle. `left_out` lists the rows of `xy` that do not count.

    With a `probe_radius`, the points are the centers of a stylus inside a "hole" or round a "pin". That changes a
    circle's diameters, and no zone's width.
    """

    xy: Floats
    name: str
    left_out: Indexes
    probe_radius: float
    surface: Surface

    def __init__(
        self,
        xy: ArrayLike,
        name: str = "",
        *,
        left_out: ArrayLike = (),
        probe_radius: float = 0.0,
        surface: Surface = "hole",
    ) -> None:
        check_kind("name", name, str, "a text")
        if np.ma.is_masked(xy):
            raise InputError("some points are masked. Give their rows as left_out.")
        try:
            if np.iscomplexobj(xy := np.asarray(xy)):
                raise TypeError
            points = np.array(xy, dtype=float, order="F")  # Each coordinate in one run, as the fits read them.
        except (TypeError, ValueError, OverflowError):
            raise InputError("the points are not all pairs of numbers.") from None
        if points.ndim != 2 or points.shape[1] != 2 or not len(points):
            raise InputError(f"the points have the shape {points.shape}, and rows of x and y were expected.")
        limits.check_count(len(points), limits.PROBE_POINTS, "probe points")
        if not (points.min() >= -limits.MAGNITUDE and points.max() <= limits.MAGNITUDE):
            row, column = np.argwhere(~(np.abs(points) <= limits.MAGNITUDE))[0]
            expected = f"a number within ±{limits.MAGNITUDE:g}"
            raise unexpected("xy"[column], points[row, column], expected).within(f"point {row + 1}")
        try:
            rows = np.unique(left_out)
        except (TypeError, ValueError):
            raise unexpected("left_out", left_out, "a list of rows") from None
        if len(rows) and not (rows.dtype.kind in "iu" and rows[0] >= 0 and rows[-1] < len(points)):
            raise unexpected("left_out", rows.tolist(), f"a list of rows from 0 to {len(points) - 1}")
        check_number("probe_radius", probe_radius, 0)
        check_word("surface", surface, SURFACES)
        rows = rows.astype(np.intp)
        points.flags.writeable = rows.flags.writeable = False
        vars(self).update(xy=points, name=name, left_out=rows, probe_radius=float(probe_radius), surface=surface)


@dataclass(frozen=True, kw_only=True)
class Options:
    """`angle` is in degrees, counterclockwise from the datum to the measured feature.

    `material` is the side of the datum on which the part lies. `seed` starts the random walk. `compare` adds the
    answers of all the methods to the result.
    """

    shape: Shape = "line"
    method: Method = "minimum-zone"
    angle: float | None = None
    material: Material | None = None
    tolerance: float | None = None
    seed: int = 0
    compare: bool = False

    def __post_init__(self) -> None:
        check_word("shape", self.shape, SHAPES)
        check_word("method", self.method, METHODS)
        if self.shape == "circle" and self.method not in CIRCLE_METHODS:
            raise unexpected("method", self.method, "for a circle minimum-zone or least-squares")
        if self.material is not None:
            check_word("material", self.material, MATERIALS)
        elif self.method == "constrained-least-squares":
            raise InputError(
                "material is missing. Constrained least squares needs the side on which the part lies: "
                "above, below, left or right.",
                ("material",),
            )
        check_flag("compare", self.compare)
        keep_plain(self, "angle", "tolerance")
        if self.angle is not None and not (is_real(self.angle) and abs(self.angle) <= 360):
            raise unexpected("angle", self.angle, "a number of degrees from -360 to 360")
        if self.tolerance is not None:
            check_number("tolerance", self.tolerance, 0)
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise unexpected("seed", self.seed, "a whole number of at least 0")
