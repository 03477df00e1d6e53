"""What the drawing tolerances, with the value and the status that the measuring program gave it."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["pass", "fail", "unknown", "basic"]
"""The file's own mark. "unknown" is a mark such as "not analyzed", and not the lack of one."""
STATUSES: tuple[Status, ...] = ("pass", "fail", "unknown", "basic")
COORDINATES = ("x", "y", "z")

_FLOAT_NOISE = 1e-12  # relative. A limit of 25.05 may be written as 25.050000000000001.


@dataclass(frozen=True)
class Callout:
    """A feature control frame.

    tolerance: the zone's diameter or width.
    modifier: "RFS", "MMC" or "LMC". Empty if the file does not print it.
    datums: in order of precedence, each with its own modifier, as ("A", "B(M)").
    bonus: what the file added to the tolerance. includes_bonus: the file prints only the sum of the two.
    most: the stated maximum of the tolerance with its bonus.
    zone: "diameter", "width", or a word for a zone that only the measuring program can evaluate, such as "spherical".
    composite: a lower segment of a composite callout. projected: the height of a projected zone.
    """

    tolerance: float
    modifier: str = ""
    datums: tuple[str, ...] = ()
    bonus: float | None = None
    includes_bonus: bool = False
    most: float | None = None
    zone: str = "diameter"
    composite: bool = False
    projected: float | None = None


@dataclass(frozen=True)
class Characteristic:
    """One line of an inspection report. None stands for what the file does not give.

    name: as the file calls it. number: its balloon on the drawing, where the file gives one beside the name.
    kind: in lower case. "position", "diameter", "x", "y" and "z" can be evaluated again from the feature.
    min, max: the limits of `value`, with any bonus.
    deviation: as the file prints it, for checking our reading.
    is_length: false for an angle or a count.
    step: the size of the last printed digit, which bounds the file's rounding.
    """

    name: str
    kind: str
    feature: str = ""
    value: float | None = None
    min: float | None = None
    max: float | None = None
    nominal: float | None = None
    status: Status | None = None
    callout: Callout | None = None
    number: str = ""
    deviation: float | None = None
    is_length: bool = True
    step: float = 0.0
    line: int = 0

    @property
    def is_limited(self) -> bool:
        return self.min is not None or self.max is not None

    @property
    def is_toleranced(self) -> bool:
        """False for a basic or reference dimension, which no verdict rests on."""
        return self.is_limited or self.callout is not None or self.status not in (None, "basic")

    def admits(self, value: float) -> bool:
        if self.callout and self.min is None:  # A zone has no sign, though a program may print one.
            value = abs(value)
        noise = _FLOAT_NOISE * abs(value)
        return (self.min is None or value >= self.min - noise) and (self.max is None or value <= self.max + noise)

    @property
    def holds(self) -> bool | None:
        """By the file's own figures. Its mark and its limits must both pass it. None if neither can tell."""
        if self.status == "fail" or (self.value is not None and not self.admits(self.value)):
            return False
        if self.status not in (None, "basic"):
            return True if self.status == "pass" else None
        return True if self.value is not None and self.is_limited else None
