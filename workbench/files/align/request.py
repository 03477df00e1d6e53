"""What a user may say about how to read a file, and the errors that ask for it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from workbench.core import limits
from workbench.core.errors import InputError, quoted
from workbench.core.words import listed
from workbench.files.align.columns.mapping import LOWER_STYLES, ColumnMapping
from workbench.files.projection import AXES
from workbench.files.tables import DECIMAL_MARKS


@dataclass(frozen=True)
class Request:
    """Each field is named like its flag. None leaves the matter to the file.

    part: which part of a file of many, from 1.
    axis: take the holes along "x", "y" or "z", or the group of that number, as "2".
    position: a zone's diameter, for holes that have none.
    nominals: a DXF whose circles are the nominal holes.
    mapping: the columns' roles: a mapping, its file, or the name that it was saved under.
    decimal: "point" or "comma". lower: whether a lower tolerance is "signed" or a "magnitude".
    sheet: the workbook's sheet to read. encoding: of a text file that is not in Unicode.
    """

    part: int | None = None
    axis: str | None = None
    position: float | None = None
    nominals: Path | None = None
    mapping: ColumnMapping | Path | str | None = None
    decimal: str | None = None
    lower: str | None = None
    sheet: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        axis = self.axis or "z"
        checks = {
            "part": (self.part is None or self.part >= 1, "a number from 1"),
            "axis": (axis in AXES or (axis.isdecimal() and len(axis) < 7), "x, y, z or a group's number"),
            "position": (0 <= (self.position or 0) <= limits.MAGNITUDE, "a diameter of at least 0"),
            "decimal": (self.decimal in (None, *DECIMAL_MARKS), listed(list(DECIMAL_MARKS), joint="or")),
            "lower": (self.lower in (None, *LOWER_STYLES), listed(LOWER_STYLES, joint="or")),
        }
        for name, (fits, expected) in checks.items():
            if not fits:
                raise InputError(f"{name} is {quoted(getattr(self, name))}, and {expected} was expected.")


class UnknownColumns(InputError):
    """A table's columns are not understood, or are ambiguous. A mapping settles it."""


class MissingZones(InputError):
    """Holes have no tolerance. `Request.position` gives them one."""


class MissingNominals(InputError):
    """Holes have no nominal positions. `Request.nominals` gives them."""


@dataclass
class Found:
    """One part on its way from a file to a draft.

    rows: under the part table's column names. lines: each row's line in the file, if it has lines.
    optional_zones: a report lists reference features too, which have no zone and may be left out.
    groups: the holes' directions, each as a value for `Request.axis` and in words. The one that was taken is first.
    cautions: for each sentence, in which {} stands for names, the holes that it holds for.
    """

    rows: list[dict[str, Any]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    units: str | None = None
    warnings: list[str] = field(default_factory=list)
    optional_zones: bool = False
    groups: tuple[tuple[str, str], ...] = ()
    cautions: dict[str, list[str]] = field(default_factory=dict)

    def caution(self, sentence: str, name: str) -> None:
        self.cautions.setdefault(sentence, []).append(name)

    def notes(self) -> tuple[str, ...]:
        """The warnings and the cautions, as sentences."""
        cautions = (sentence.replace("{}", listed(names, 6), 1) for sentence, names in self.cautions.items() if names)
        return (*self.warnings, *cautions)

    def keep(self, indexes: list[int]) -> None:
        self.rows = [self.rows[index] for index in indexes]
        self.lines = [self.lines[index] for index in indexes] if self.lines else []

    def name(self, index: int) -> str:
        return str(self.rows[index].get("point", index + 1))

    def where(self, index: int) -> str:
        hole = f"point {quoted(self.name(index))}"
        return f"line {self.lines[index]} ({hole})" if self.lines else hole


def has_zone(row: dict[str, Any]) -> bool:
    return "position" in row or "radius" in row or has_limits(row)


def has_limits(row: dict[str, Any]) -> bool:
    return not _LIMITS.isdisjoint(row)


_LIMITS = frozenset(f"{band}_{end}" for band in "xyzr" for end in ("min", "max"))
