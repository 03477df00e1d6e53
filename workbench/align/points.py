"""A part's measured features. Each type refuses bad values with an `InputError`."""

from dataclasses import dataclass

from workbench.align.callouts import frame_text
from workbench.align.features import Axis, Size, Slot
from workbench.align.regions import Circle, Nominal, Region
from workbench.core.checks import are_plain, check_flag, check_kind, check_number, keep_plain
from workbench.core.errors import InputError, bad_key, naming_keys, quoted, unexpected

_REGIONS = Region | Nominal


def check_cost(cost: float) -> None:
    check_number("cost", cost)
    if cost <= 0:
        raise unexpected("cost", cost, "a number above 0")


@dataclass(frozen=True, slots=True)
class Point:
    """A hole or pin. `x`, `y` and `region` count from the point named `origin`, or from the main origin if None.

    region: its own tolerance region, or a `Nominal` if only callouts and datums name it.
    datums: the frame of its own round region, such as "A|B(M)|C". It stands for a callout on this hole.
    axis: where a tilted axis ends. slot: its shape, if it is a slot.
    """

    name: str
    x: float
    y: float
    region: Region | Nominal
    origin: str | None = None
    size: Size | None = None
    rework: bool = True
    cost: float = 1.0
    datums: str = ""
    axis: Axis | None = None
    slot: Slot | None = None

    def __post_init__(self) -> None:
        _check_name_and_size(self.name, self.size)
        if not (is_plain := are_plain(self.x, self.y, self.cost) and self.cost > 0):
            keep_plain(self, "x", "y", "cost")
            check_number("x", self.x)
            check_number("y", self.y)
        if not isinstance(self.region, _REGIONS):
            raise unexpected("region", self.region, "a Circle, Rectangle, XR, YR or Nominal")
        if not (self.origin is None or isinstance(self.origin, str)):
            raise unexpected("origin", self.origin, "a point's name as text")
        if not (is_plain and self.rework is True):
            check_flag("rework", self.rework)
            check_cost(self.cost)
        if type(self.datums) is not str or self.datums:
            self._check_datums()
        if self.axis is not None or self.slot is not None:
            self._check_shape()

    def _check_shape(self) -> None:
        check_kind("axis", self.axis, Axis | None, "an Axis")
        check_kind("slot", self.slot, Slot | None, "a Slot")
        if self.slot and self.size:
            raise InputError("a slot has a width and a length, and no diameter was expected.", ("diameter",))

    def _check_datums(self) -> None:
        object.__setattr__(self, "datums", frame_text(self.datums))
        if self.datums and not (isinstance(self.region, Circle) and self.origin is None):
            raise bad_key(
                "datums",
                naming_keys(
                    "is {found}, and a position tolerance from the main origin was expected with it: "
                    "{x_nom}, {y_nom} and {position}, and no origin.",
                    found=quoted(self.datums),
                ),
            )


@dataclass(frozen=True, slots=True)
class Unzoned:
    """A hole or pin with no position tolerance. It takes no part in the fit, but its `size` counts in the verdict."""

    name: str
    size: Size | None = None

    def __post_init__(self) -> None:
        _check_name_and_size(self.name, self.size)


def _check_name_and_size(name: object, size: object) -> None:
    if not (isinstance(name, str) and name.strip()):
        raise unexpected("point", name, "a name as text")
    if not (size is None or isinstance(size, Size)):
        raise unexpected("size", size, "a Size")
