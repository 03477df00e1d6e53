"""What is measured of a feature beside its center: its size, the tilt of its axis, and a slot's shape."""

from dataclasses import dataclass
from typing import Literal, get_args

from workbench.align.regions import check_limits
from workbench.core.checks import check_number, check_word, keep_plain
from workbench.core.errors import unexpected

Modifier = Literal["RFS", "MMC", "LMC"]
Feature = Literal["hole", "pin"]

MODIFIERS: tuple[Modifier, ...] = get_args(Modifier)
FEATURES: tuple[Feature, ...] = get_args(Feature)


@dataclass(frozen=True, slots=True)
class Size:
    """A feature's measured diameter, its limits, and the material condition of its position callout."""

    diameter: float
    diameter_min: float
    diameter_max: float
    modifier: Modifier = "RFS"
    feature: Feature = "hole"

    def __post_init__(self) -> None:
        keep_plain(self, "diameter", "diameter_min", "diameter_max")
        check_number("diameter", self.diameter, 0)
        check_limits("diameter", self.diameter_min, self.diameter_max, 0)
        check_word("modifier", self.modifier, MODIFIERS)
        check_word("feature", self.feature, FEATURES)

    @property
    def in_limits(self) -> bool:
        return self.diameter_min <= self.diameter <= self.diameter_max

    @property
    def bonus(self) -> float:
        """What the size adds to the zone's diameter. Each bound of the region moves outward by half of it."""
        if self.modifier == "RFS":
            return 0.0
        from_smallest = (self.modifier == "MMC") == (self.feature == "hole")
        departure = self.diameter - self.diameter_min if from_smallest else self.diameter_max - self.diameter
        return min(max(departure, 0.0), self.diameter_max - self.diameter_min)


@dataclass(frozen=True, slots=True)
class Axis:
    """Where a hole's axis meets the far face, which lies `depth` below the near one. It counts as `x` and `y` do."""

    x_end: float
    y_end: float
    depth: float

    def __post_init__(self) -> None:
        keep_plain(self, "x_end", "y_end", "depth")
        check_number("x_end", self.x_end)
        check_number("y_end", self.y_end)
        check_number("depth", self.depth)
        if self.depth <= 0:
            raise unexpected("depth", self.depth, "a number above 0")


@dataclass(frozen=True, slots=True)
class Slot:
    """A slot's measured and basic direction, in degrees from the x axis, and its sizes. `length` is end to end."""

    angle: float
    angle_nom: float
    width: float
    length: float
    width_min: float | None = None
    width_max: float | None = None
    length_min: float | None = None
    length_max: float | None = None

    def __post_init__(self) -> None:
        keep_plain(self, *self.__slots__)
        check_number("angle", self.angle)
        check_number("angle_nom", self.angle_nom)
        check_number("width", self.width, 0)
        check_number("length", self.length, 0)
        if self.length < self.width:
            raise unexpected("length", self.length, f"the length from end to end, at least the width of {self.width},")
        for name in ("width", "length"):
            low, high = getattr(self, f"{name}_min"), getattr(self, f"{name}_max")
            if low is not None or high is not None:
                check_limits(name, low, high, 0)

    @property
    def half_straight(self) -> float:
        """From the center to either end of the straight part."""
        return (self.length - self.width) / 2

    def size(self, of: Literal["width", "length"]) -> Size | None:
        """The width or the length with its limits, or None if it has none."""
        low, high = getattr(self, f"{of}_min"), getattr(self, f"{of}_max")
        return None if low is None else Size(getattr(self, of), low, high)
