"""The holes of a part on their way from an `Inspection` to a draft."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from workbench.core.diagnostics import Diagnostic
from workbench.core.errors import quoted
from workbench.core.words import listed
from workbench.inspection import Characteristic

Row = dict[str, Any]
"""A hole, under the part table's column names. Until it is seen along its axis, it has z beside x and y."""

_LIMITS = frozenset(f"{band}_{end}" for band in "xyzr" for end in ("min", "max"))
_MOST_NAMED = 6


@dataclass
class Entry:
    """A characteristic of the file. `evaluated_as` says what judges it again, and is empty if the file's value does.

    It is "position", "diameter", "x" or "y" for the row of its feature, or else the name of a callout.
    """

    characteristic: Characteristic
    evaluated_as: str = ""


@dataclass
class Findings:
    """Diagnostics. One that holds for many holes is said once, with their names."""

    _said: list[Diagnostic] = field(default_factory=list)
    _names: dict[Diagnostic, list[str]] = field(default_factory=dict)

    def add(self, *diagnostics: Diagnostic) -> None:
        self._said += [each for each in diagnostics if each not in self._said]

    def add_for(self, name: str, diagnostic: Diagnostic) -> None:
        """The diagnostic's template has {names}, which its arguments leave out."""
        self._names.setdefault(diagnostic, []).append(name)

    def all(self) -> tuple[Diagnostic, ...]:
        named = (
            Diagnostic(each.code, each.template, {**each.arguments, "names": _listed(names)}, each.effect)
            for each, names in self._names.items()
        )
        return (*self._said, *named)


def _listed(names: list[str]) -> str:
    return listed(list(dict.fromkeys(names)), _MOST_NAMED)


@dataclass
class Holes:
    """rows, lines: each hole, and its line in the file if it has lines.

    entries: by a hole's name, the file's characteristics that its row or its callouts stand for.
    callouts: by a hole's name, its position callouts after the first, each as a `[[callout]]` table.
    frames: by a hole's name, its coordinate system, where the file names one.
    """

    rows: list[Row] = field(default_factory=list)
    lines: Sequence[int] = ()
    entries: dict[str, list[Entry]] = field(default_factory=dict)
    callouts: dict[str, list[Row]] = field(default_factory=dict)
    frames: dict[str, str] = field(default_factory=dict)

    def only(self, indexes: Sequence[int]) -> "Holes":
        rows = [self.rows[index] for index in indexes]
        lines = [self.lines[index] for index in indexes] if self.lines else ()
        return Holes(rows, lines, self.entries, self.callouts, self.frames)

    def name(self, index: int) -> str:
        return str(self.rows[index].get("point", index + 1))

    def where(self, index: int) -> str:
        hole = f"point {quoted(self.name(index))}"
        return f"line {self.lines[index]} ({hole})" if self.lines and self.lines[index] else hole

    def entry(self, name: str, evaluated_as: str) -> Entry | None:
        return next((each for each in self.entries.get(name, ()) if each.evaluated_as == evaluated_as), None)


def has_zone(row: Row) -> bool:
    return "position" in row or "radius" in row or has_limits(row)


def has_limits(row: Row) -> bool:
    return not _LIMITS.isdisjoint(row)
