"""A draft as the canvas shows it, and the way between its features and the tables' rows."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from workbench.core.errors import InputError
from workbench.files.draft import Draft, table_in
from workbench.files.section import Section
from workbench.files.studies.scheme.partial import partial_scheme
from workbench.files.studies.scheme.study import OPTION_KEYS, read_options
from workbench.gui.scheme.dimension_table import origins
from workbench.gui.study.document import RowKey
from workbench.scheme import Analysis, Options, Scheme, analyze
from workbench.scheme.steps import Origin, Step

MOST_AT_ONCE = 150  # Features whose zones are found on the window's thread, in a few hundredths of a second.


class DrawnDraft:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._partial = partial_scheme(draft)
        self.scheme = self._partial.scheme
        self.names = {key: list(table_in(draft, key)) for key in ("points", "segments")}
        self.keys = {name: (key, row) for key, names in self.names.items() for row, name in enumerate(names)}
        rows = {origin: row for row, origin in enumerate(origins(draft))}
        self.rows: dict[Origin, int] = {drawn: rows[typed] for drawn, typed in self._partial.origins.items()}
        """The table's row for each dimension of `scheme`."""
        self.dimensions = {row: drawn for drawn, row in self.rows.items()}
        self.small = len(self.keys) <= MOST_AT_ONCE

    @cached_property
    def _placed(self) -> tuple[Scheme, list[Step]] | None:
        return self._partial.placed()

    @cached_property
    def zones(self) -> Analysis | None:
        """The zones of whatever is placed so far, without waiting for the whole study's result."""
        if not self.small or self._placed is None:
            return None
        scheme, options = self._placed[0], Options()
        with suppress(InputError):
            options = read_options(Section(table_in(self.draft, "options"), OPTION_KEYS))
        known = options.relative_to in (*scheme.points, *scheme.segments)
        with suppress(InputError):
            return analyze(scheme, replace(options, samples=0, relative_to=options.relative_to if known else None))
        return None

    def typed_at(self, origin: Origin) -> Origin:
        return self._partial.origins[origin]

    def feature(self, key: object) -> str | None:
        """The feature of a row: a point, a segment, or a dimension's target."""
        match key:
            case ("points" | "segments" as table, int(row)) if row < len(self.names[table]):
                name = self.names[table][row]
                return name if name in self.scheme.points or name in self.scheme.segments else None
            case ("dependency", int(row)) if row in self.dimensions:
                return self.scheme.dependencies[self.dimensions[row][0]].target
        return None

    def features(self, keys: Iterable[RowKey]) -> list[str]:
        return list(dict.fromkeys(filter(None, map(self.feature, keys))))

    def steps_of(self, feature: str) -> list[Step]:
        """The steps that place a point, or that a segment's own dependency is made of."""
        dependencies = self.scheme.dependencies
        return [
            step
            for step in (self._placed[1] if self._placed else ())
            if feature in step.places
            or any(row.origin and dependencies[row.origin[0]].target == feature for row in step.rows)
        ]
