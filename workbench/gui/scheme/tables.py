"""A scheme as four tables: points, segments, dimensions and requirements."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from workbench.core.errors import InputError, Place
from workbench.core.figures import brief
from workbench.core.words import capitalized
from workbench.drawing.scheme.callouts import nominal_text
from workbench.drawing.scheme.part import shown_zones
from workbench.files.draft import Draft, list_in, table_in, tables_in, value_at, with_value
from workbench.files.scheme.study import METHODS, TYPES, SchemeStudy
from workbench.gui.scheme import edits
from workbench.gui.scheme.edits import changed, feature_names, point_names
from workbench.gui.study.document import Solved
from workbench.gui.study.table.names import unused_name
from workbench.gui.study.table.spec import Cell, Column, Row, TableSpec
from workbench.reports.blocks import Tone
from workbench.reports.scheme import words
from workbench.scheme import Analysis, StackUp
from workbench.scheme.steps import Origin

Answer = Solved[SchemeStudy, Analysis]
Result = Callable[[Answer, int], tuple[str, Tone]]
_GROUP = "_dependency"  # Tells two spares of one target apart. It is no column.
_TYPE_TIP = (
    "From a point: dx, dy, distance or bearing. From a segment: across, along or angle. "
    "Of a segment itself: length or bearing."
)
_END_TIP = "Makes a segment's dimension run to this one end."
# A file groups a feature's dimensions into a dependency. The table has only features and their dimensions.
_AS_IN_THE_TABLE = {
    r'^Dependency ("[^"]*"): it ': r"\1 ",
    r'^Dependency ("[^"]*"): (?=\1)': "",
    r'^Dependency (?=")': "Feature ",
    r"^Dependency \d+[:,] ": "",
    r"a dependency of its own\.$": "dimensions of its own.",
    r"by its own dependency": "by its own dimensions",
    r"two dependencies\. ": "two sets of them. ",
}
_LIMITS = (
    Column("tolerance", "±", tip="The tolerance, the same both ways. Angles are in degrees."),
    Column("minus", "Minus", tip="How far below the nominal it may be, where that differs from Plus.", optional=True),
    Column("plus", "Plus", tip="How far above the nominal it may be.", optional=True),
)


def _zone(key: str, figure: str) -> Result:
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


class _Toleranced(TableSpec):
    def with_cell(self, row: Row, key: str, value: Any) -> Row:
        """Typing one form of a tolerance replaces the other, and keeps the side that was not typed."""
        if value is not None and key in ("minus", "plus"):
            row = {**dict.fromkeys(("minus", "plus"), row.get("tolerance", 0)), **row}
        if value is not None:
            forms = (("tolerance",), ("minus", "plus"), ("min", "max"))
            rivals = [each for form in forms if key not in form for each in form] if key in sum(forms, ()) else []
            row = {each: held for each, held in row.items() if each not in rivals}
        return super().with_cell(row, key, value)


def origins(draft: Draft) -> list[Origin]:
    """For each row of the table of dimensions: its dependency's index in the draft, and its own."""
    counts = [len(list_in(each, "dimensions")) or 1 for each in tables_in(draft, "dependency")]
    return [(index, row) for index, rows in enumerate(counts) for row in range(rows)]


def _nominal(solved: Answer, row: int) -> tuple[str, Tone]:
    scheme = solved.study.scheme
    for dependency in scheme.dependencies:
        if row < len(dependency.dimensions):
            dimension = dependency.dimensions[row]
            return nominal_text(scheme.nominal(dependency.target, dimension), dimension), "neutral"
        row -= len(dependency.dimensions)
    return "", "neutral"


class DimensionTable(_Toleranced):
    """One row a dimension. Those in force with one target make one dependency."""

    def __init__(self) -> None:
        columns = [
            Column(
                "target",
                "Feature",
                "text",
                "The point or segment that this dimension places.",
                feature_names,
                needed=True,
            ),
            Column("from", "From", "text", "Empty for a segment's own length or bearing.", feature_names, needed=True),
            Column("type", "Type", "text", _TYPE_TIP, TYPES),
            Column("end", "End", "text", _END_TIP, point_names, optional=True),
            Column("nominal", "Nominal", tip="Follows from the points' positions.", result=_nominal),
            *_LIMITS,
            Column("spare", "Spare", "flag", "A spare is not in force, but Optimize may choose it.", default="no"),
        ]
        super().__init__("dependency", "Dimensions", columns)

    def rows(self, draft: Draft) -> Sequence[Row]:
        rows = []
        for index, dependency in enumerate(tables_in(draft, self.key)):
            shared = {key: value for key, value in dependency.items() if key != "dimensions"} | {_GROUP: index}
            rows += [shared | dict(each) for each in tables_in(dependency, "dimensions") or [{}]]
        return rows

    def with_rows(self, draft: Draft, rows: list[Row]) -> Draft:
        dependencies: list[dict[str, Any]] = []
        in_force: dict[str, dict[str, Any]] = {}
        last: Row = {}
        for row in rows:
            target, spare = row.get("target"), row.get("spare")
            dependency = None if spare or target is None else in_force.get(str(target))
            alike = spare and last.get("spare") and last.get("target") == target
            if alike and (row.get(_GROUP) == last.get(_GROUP) or len(dependencies[-1]["dimensions"]) < 2):
                dependency = dependencies[-1]
            if dependency is None:
                dependency = {key: row[key] for key in ("target", "spare") if row.get(key)} | {"dimensions": []}
                dependencies.append(dependency)
                if not spare:
                    in_force[str(target)] = dependency
            dependency["dimensions"].append({k: v for k, v in row.items() if k not in ("target", "spare", _GROUP)})
            last = row
        return changed(draft, dependency=dependencies)

    def with_cells(self, draft: Draft, cells: Mapping[Cell, Any]) -> Draft:
        """Spare is said of a whole dependency. One that is put in force makes a spare of the one that was."""
        rows = list(self.rows(draft))
        for (index, key), value in cells.items():
            edited = rows[index] = self.with_cell(rows[index], key, value)
            if key == "spare":
                for at, row in enumerate(rows):
                    if row[_GROUP] == edited[_GROUP]:
                        rows[at] = self.with_cell(row, key, value)
                    elif not value and row.get("target") == edited.get("target"):
                        rows[at] = self.with_cell(row, key, True)
            elif key == "target" and self._is_complete(draft, rows, edited):
                rows[index] = self.with_cell(edited, "spare", True)
        return self.with_rows(draft, rows)

    def _is_complete(self, draft: Draft, rows: list[Row], edited: Row) -> bool:
        """Whether the row's new point has its two dimensions already, so that a third can only be a spare."""
        others = [row for row in rows if row is not edited and row.get("target") == edited.get("target")]
        return edited.get("target") in point_names(draft) and sum(not row.get("spare") for row in others) >= 2

    def new_row(self, draft: Draft) -> Row:
        """The likeliest next dimension: the mate of one that stands alone, or the first of a point that has none."""
        rows, points = self.rows(draft), point_names(draft)
        last = rows[-1] if rows else {}
        mates = {"dx": "dy", "dy": "dx", "distance": "bearing", "across": "along", "along": "across", "angle": "length"}
        if sum(row[_GROUP] == last[_GROUP] for row in rows) == 1 and (mate := mates.get(str(last.get("type")))):
            row = {key: last[key] for key in ("target", "spare", "from", _GROUP) if key in last}
            row = {key: value for key, value in row.items() if key != "from" or mate != "length"}
            return row | {"type": mate, "tolerance": edits.usual_tolerance(draft, angular=mate == "bearing")}
        named = [*list_in(draft, "roots"), *(row.get("target") for row in rows)]
        named += [end for name in named for end in list_in(table_in(draft, "segments"), str(name))]
        loose, placed = ([name for name in points if (name in named) == wanted] for wanted in (False, True))
        guess = {"target": loose[0], "from": placed[0]} if loose and placed else {}
        return guess | {"type": "dx", "tolerance": edits.usual_tolerance(draft, angular=False)}

    def cell_at(self, draft: Draft, place: Place) -> Cell | None:
        match place:
            case (self.key, int(index), "dimensions", int(row), *keys):
                origin, key = (index, row), str(keys[0]) if keys else ""
            case (self.key, int(index), *keys):
                origin, key = (index, 0), str(keys[0]) if keys else ""
            case _:
                return None
        rows = origins(draft)
        if key in ("minus", "plus") and "tolerance" in value_at(draft, place[:-1], {}):
            key = "tolerance"
        return (rows.index(origin), key) if origin in rows else None

    def complaint(self, error: InputError) -> str:
        text = super().complaint(error)
        for filed, shown in _AS_IN_THE_TABLE.items():
            text = re.sub(filed, shown, text)
        return capitalized(text)


def _stacked(text: Callable[[StackUp], str]) -> Result:
    def result(solved: Answer, row: int) -> tuple[str, Tone]:
        if row >= len(solved.result.stack_ups):
            return "", "neutral"
        stack_up = solved.result.stack_ups[row]
        return text(stack_up), "good" if stack_up.holds else "bad"

    return result


class RequirementTable(_Toleranced):
    def __init__(self) -> None:
        columns = [
            Column("name", "Name", "text"),
            Column("from", "From", "text", choices=feature_names, needed=True),
            Column("to", "To", "text", choices=feature_names, needed=True),
            Column("type", "Type", "text", f"By default, the distance. {_TYPE_TIP}", TYPES, "distance", optional=True),
            Column("end", "End", "text", _END_TIP, point_names, optional=True),
            *_LIMITS,
            Column("min", "Min", tip="The least value allowed, instead of a tolerance.", optional=True),
            Column("max", "Max", tip="The greatest value allowed, instead of a tolerance.", optional=True),
            Column("method", "Judged by", "text", choices=METHODS, default=METHODS[0], optional=True),
            Column("verdict", "Verdict", "text", result=_stacked(lambda each: "holds" if each.holds else "FAILS")),
            Column("reads", "Reads", result=_stacked(lambda each: words.span(each, each.judged))),
            Column("rss", "RSS, ±3σ", result=_stacked(lambda each: words.span(each, each.rss))),
            Column("rejects", "Rejects", tip="Among sampled exact parts.", result=_stacked(words.rejects)),
        ]
        super().__init__("requirement", "Requirements", columns, "name")

    def rows(self, draft: Draft) -> Sequence[Row]:
        return tables_in(draft, self.key)

    def name_stem(self) -> str:
        return "R"

    def new_row(self, draft: Draft) -> Row:
        points = point_names(draft)
        ends = {"from": points[0], "to": points[-1]} if len(points) > 1 else {}
        return ends | {"tolerance": edits.usual_tolerance(draft, angular=False)}


POINTS = FeatureTable("points", (Column("x", "x", needed=True), Column("y", "y", needed=True)), "1")
SEGMENTS = FeatureTable(
    "segments",
    (
        Column("first", "First end", "text", choices=point_names, needed=True),
        Column("second", "Second end", "text", choices=point_names, needed=True),
    ),
    "0",
)
DIMENSIONS, REQUIREMENTS = DimensionTable(), RequirementTable()
