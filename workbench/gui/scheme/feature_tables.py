"""The tables of points and segments."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from workbench.core.errors import Place
from workbench.core.number_format import brief
from workbench.drawing.scheme.part import shown_zones
from workbench.files.draft import Draft, list_in, table_in, with_value
from workbench.gui.scheme import edits
from workbench.gui.scheme.columns import Answer
from workbench.gui.scheme.edits import changed, feature_names, point_names
from workbench.gui.study.table.names import unused_name
from workbench.gui.study.table.spec import Cell, Column, Row, TableSpec
from workbench.reports.blocks import Tone


def _zone(key: str, figure: str) -> Callable[[Answer, int], tuple[str, Tone]]:
    def result(solved: Answer, row: int) -> tuple[str, Tone]:
        names, zones, sampling = list(solved.draft.get(key, ())), shown_zones(solved.result), solved.result.sampling
        if row >= len(names) or names[row] not in zones:
            return "", "neutral"
        doubted = sampling is not None and names[row] in (*sampling.doubtful, *sampling.impossible)
        return brief(getattr(zones[names[row]], figure)) + " ?" * doubted, "warn" if doubted else "neutral"

    return result


class FeatureTable(TableSpec):
    """`[points]` or `[segments]`: names with pairs. Roots and weights, apart in the file, are columns here."""

    def __init__(self, key: str, pair: tuple[Column, Column], weight: str) -> None:
        columns = [
            Column("name", "Name", "text"),
            *pair,
            Column("root", "Root", "flag", "A root is exact. The dimensions start from it.", default="no"),
            Column("weight", "Weight", tip="How much its zone's area counts in the cost.", default=weight),
            Column("area", "Zone area", result=_zone(key, "area")),
            Column("reach", "Wanders", tip="The farthest that it can lie from nominal.", result=_zone(key, "reach")),
        ]
        super().__init__(key, key.capitalize(), columns, "name")
        self._pair = [column.key for column in pair]

    def rows(self, draft: Draft) -> Sequence[Row]:
        roots, weights = {str(root) for root in list_in(draft, "roots")}, table_in(draft, "weights")
        rows = []
        for name, pair in table_in(draft, self.key).items():
            row = {"name": name, **dict(zip(self._pair, pair if isinstance(pair, list) else [pair], strict=False))}
            row |= {"root": name in roots or None, "weight": weights.get(name)}
            rows.append({key: value for key, value in row.items() if value not in (None, "")})
        return rows

    def with_cells(self, draft: Draft, cells: Mapping[Cell, Any]) -> Draft:
        for (index, key), value in cells.items():
            table = table_in(draft, self.key)
            name = list(table)[index]
            if key == "name":
                if value is not None and value != name:
                    draft = edits.renamed(draft, name, unused_name(str(value), set(feature_names(draft))))
            elif key == "root":
                draft = edits.with_root(draft, name, value is True) if value in (True, False, None) else draft
            elif key == "weight":
                draft = changed(draft, weights=with_value(table_in(draft, "weights"), (name,), value))
            else:
                pair = [*list_in(table, name), "", ""][:2]
                pair[self._pair.index(key)] = "" if value is None else value
                draft = with_value(draft, (self.key, name), pair)
        return draft

    def with_inserted(self, draft: Draft, index: int, new: Sequence[Row]) -> Draft:
        items, taken, added = list(table_in(draft, self.key).items()), set(feature_names(draft)), {}
        first = self.key == "points" and not items
        for row in new:
            name = str(row.get("name", ""))
            name = name if name and name not in taken else edits.free_name(taken, point=self.key == "points")
            taken.add(name)
            added[name] = [row.get(key, "") for key in self._pair]
            if "weight" in row:
                draft = changed(draft, weights={**table_in(draft, "weights"), name: row["weight"]})
            if row.get("root") is True and name == row.get("name"):  # A copy of a root is no root.
                draft = edits.with_root(draft, name, True)
        if first and added and not list_in(draft, "roots"):
            draft = changed(draft, roots=[next(iter(added))])
        return changed(draft, **{self.key: dict([*items[:index], *added.items(), *items[index:]])})

    def without(self, draft: Draft, indexes: set[int]) -> Draft:
        return edits.without_features(
            draft, [name for at, name in enumerate(table_in(draft, self.key)) if at in indexes]
        )

    def new_row(self, draft: Draft) -> Row:
        points = point_names(draft)
        if self.key == "points":
            return {} if points else {"x": 0, "y": 0}
        return dict(zip(self._pair, points[-2:], strict=False))

    def cell_at(self, draft: Draft, place: Place) -> Cell | None:
        names = list(table_in(draft, self.key))
        match place:
            case (self.key, str(name), int(which)) if name in names:
                return names.index(name), self._pair[which]
            case (self.key | "weights" as table, str(name)) if name in names:
                return names.index(name), "weight" if table == "weights" else ""
            case ("roots",) if self.key == "points" and names:
                return 0, "root"
        return None

    def keys_in_use(self, draft: Draft) -> set[str]:
        return {"name", *self._pair, "root", "weight"}


POINTS = FeatureTable("points", (Column("x", "x", needed=True), Column("y", "y", needed=True)), "1")
SEGMENTS = FeatureTable(
    "segments",
    (
        Column("first", "First end", "text", choices=point_names, needed=True),
        Column("second", "Second end", "text", choices=point_names, needed=True),
    ),
    "0",
)
