"""What an inspection report says of a part beside the holes that are aligned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from workbench.core.diagnostics import Diagnostic
from workbench.inspection import Characteristic, Status


@dataclass(frozen=True)
class Correction:
    """The part was measured at `temperature` °C, and is corrected to 20 °C by `expansion` ppm for each degree.

    out_of_position, out_of_size: the holes that were so before, which explains the measuring program's marks on them.
    """

    temperature: float
    expansion: float
    out_of_position: frozenset[str]
    out_of_size: frozenset[str]

    @property
    def factor(self) -> float:
        return 1 / (1 + self.expansion * 1e-6 * (self.temperature - 20))

    def __str__(self) -> str:
        return f"Corrected from {self.temperature:g} °C to 20 °C, with {self.expansion:g} ppm for each °C."


@dataclass(frozen=True)
class Record:
    """A reader or a saved study fills it in. It is the program's own, and may change.

    status: the measuring program's verdict on the part. agreed: how many of its figures we computed again.
    characteristics: each of the file's, with what judges it again: "position", "diameter", "x" or "y" for the row of
        its feature, or the name of a callout. With none, or if that is gone, the file's own value is judged.
    diagnostics: what was not read or is in doubt, and so affects the verdict.
    axis, along: the holes' direction, as `--axis` takes it and in words. is_fixed: they share no fit.
    across, heights: for a tilted axis, the view's x and y in the file's coordinates, and each hole's place along it.
    reported: by point, the position that the measuring program gave, as a diameter.
    failed: the points that the measuring program failed.
    unsized: the points that have a measured size or limits for one, but not both.
    """

    file_format: str = field(default="", compare=False)
    status: Status | None = None
    agreed: int = 0
    characteristics: Sequence[tuple[Characteristic, str]] = ()
    diagnostics: Sequence[Diagnostic] = ()
    axis: str = "z"
    along: str = "Z"
    is_fixed: bool = False
    across: tuple[tuple[float, ...], ...] = ()
    heights: Mapping[str, float] = field(default_factory=dict, hash=False)
    reported: Mapping[str, float] = field(default_factory=dict, hash=False)
    failed: frozenset[str] = frozenset()
    unsized: tuple[str, ...] = ()
    correction: Correction | None = None

    @property
    def factor(self) -> float:
        """What every measured length has been multiplied by."""
        return self.correction.factor if self.correction else 1.0

    @property
    def has_results(self) -> bool:
        """Whether a part with no hole to align can still be given a verdict."""
        return bool(self.characteristics) or self.status is not None
