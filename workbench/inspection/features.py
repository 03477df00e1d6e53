"""Measured features in space, with their probe points. Lengths are in the inspection's unit."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.core.arrays import Floats, Indexes

Vector = tuple[float, float, float]
Coordinates = tuple[float | None, float | None, float | None]
"""x, y and z. A printed report often gives only two of them."""

UNIT_LENGTH = 0.01
"""How far from 1 a direction's length may be. One that is written to three decimals is well within this."""
UNKNOWN_PLACE: Coordinates = (None, None, None)
ROUND_SHAPES = ("circle", "cylinder", "")
"""The shapes that may be a hole or a pin. Many reports do not name the shape."""


@dataclass(frozen=True, eq=False)
class ProbePoints:
    """The points that a feature was fitted to.

    points: (n, 3). z is NaN for a table that has none.
    stylus_radii: (n,), how far each point is from the surface. It is 0 for a compensated point, and NaN for a stylus
        center whose radius the file does not give.
    sets: the file's own names for the point sets that they come from.
    unused: (m, 3), the other points of those sets, which the file leaves out of the feature.
    ranks: (n + m,), the order in which the file has the points and then the unused ones, if it is another than that.
    names: (n + m), what the file calls them, if anything.
    """

    points: Floats
    stylus_radii: Floats
    sets: tuple[str, ...] = ()
    unused: Floats | None = None
    ranks: Indexes | None = None
    names: Sequence[str] | None = None


@dataclass(frozen=True)
class Feature:
    """A hole, pin, slot, plane, line or point. None stands for what the file does not give.

    name: differs from that of every other feature of the part.
    shape: in lower case, such as "circle", "cylinder", "slot", "plane", "line" or "point". Empty if it is not named.
    measured, nominal: a center, or a point on an axis, a line or a plane.
    axis, measured_axis: unit vectors: the normal of a circle, slot or plane, or the direction of a cylinder or line.
    along, measured_along: unit vectors along a slot's center line.
    diameter, width, length: as measured. A cylinder's length runs from its point along its axis.
    internal: true for a hole or slot, false for a pin or tab.
    frame: the coordinate system that the file gives it in. Features of different frames share no fit.
    line: where the file first names it, or 0.
    """

    name: str
    shape: str = ""
    measured: Coordinates = UNKNOWN_PLACE
    nominal: Coordinates = UNKNOWN_PLACE
    axis: Vector | None = None
    measured_axis: Vector | None = None
    along: Vector | None = None
    measured_along: Vector | None = None
    diameter: float | None = None
    nominal_diameter: float | None = None
    width: float | None = None
    length: float | None = None
    internal: bool | None = None
    frame: str = ""
    probes: ProbePoints | None = None
    line: int = 0
