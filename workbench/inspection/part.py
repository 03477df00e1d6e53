"""All that one file says of one inspected part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from workbench.core.arrays import Floats
from workbench.core.diagnostics import Diagnostic
from workbench.inspection.characteristics import Characteristic, Status
from workbench.inspection.features import Feature


@dataclass(frozen=True, eq=False)
class HoleTable:
    """Holes with one callout each, kept in columns so that 100,000 of them stay fast.

    columns: under the names of Align's part table, with z beside x and y. A blank is NaN, or an empty text.
    lines: each hole's line in the file. axes: (n, 3), unit vectors, if the table has them.
    step: the size of the last digit that the coordinates show.
    """

    columns: Mapping[str, Floats | Sequence[str]]
    lines: Sequence[int]
    axes: Floats | None = None
    step: float = 0.0


@dataclass(frozen=True, eq=False)
class Inspection:
    """A reader accounts for every toleranced row: it is a characteristic, a cell of `holes`, or a diagnostic.

    units: "mm", "in", or None if the file names none. title: by the keys of a title block.
    datums: for each datum letter, the names of its features, where the file links them.
    status: the measuring program's verdict on the whole part.
    is_report: a measuring program wrote it, and judged each value as it stands. False for a plain table, whose
        coordinates may be in any frame.
    """

    units: str | None = None
    title: Mapping[str, str] = field(default_factory=dict)
    features: Sequence[Feature] = ()
    characteristics: Sequence[Characteristic] = ()
    holes: HoleTable | None = None
    datums: Mapping[str, Sequence[str]] = field(default_factory=dict)
    status: Status | None = None
    is_report: bool = True
    diagnostics: Sequence[Diagnostic] = ()
