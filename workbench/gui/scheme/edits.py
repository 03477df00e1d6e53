"""Changes to a scheme's draft that reach beyond one row. The tables and the canvas's tools both make them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count, product
from string import ascii_uppercase
from typing import Any

import numpy as np

from workbench.core.number_format import round_step
from workbench.files.draft import Draft, list_in, table_in, tables_in, value_at, with_value
from workbench.files.section import is_number
from workbench.files.studies.scheme.follows import follows_text, parse_follows
from workbench.files.studies.scheme.revising import mentions
from workbench.files.studies.scheme.tolerances import LIMIT_KEYS, has_limits, with_limits
from workbench.scheme import Link

Table = Mapping[str, Any]
_NAMING_KEYS = ("target", "from", "to", "end")
_USUAL_ANGLE_TOLERANCE = 0.1  # degrees


def changed(draft: Draft, **tables: Any) -> Draft:
    """With these top-level keys replaced. An empty one is left out."""
    for key, value in tables.items():
        draft = with_value(draft, (key,), value or None)
    return draft


def point_names(draft: Draft) -> list[str]:
    return list(table_in(draft, "points"))


def feature_names(draft: Draft) -> list[str]:
    return [*table_in(draft, "points"), *table_in(draft, "segments")]


def free_name(taken: Collection[str], *, point: bool) -> str:
    """A, B, ... AA, AB for points, and s1, s2 for segments."""
    letters = ("".join(word) for size in count(1) for word in product(ascii_uppercase, repeat=size))
    return next(name for name in (letters if point else (f"s{number}" for number in count(1))) if name not in taken)


def usual_tolerance(draft: Draft, *, angular: bool) -> float:
    """The last of its kind in the scheme, or else about a thousandth of the part."""
    for dependency in reversed(tables_in(draft, "dependency")):
        for each in reversed(tables_in(dependency, "dimensions")):
            if (each.get("type") in ("angle", "bearing")) == angular and is_number(each.get("tolerance")):
                return float(each["tolerance"]) or _USUAL_ANGLE_TOLERANCE
    places = [xy for xy in table_in(draft, "points").values() if isinstance(xy, list) and len(xy) == 2]
    places = [xy for xy in places if all(map(is_number, xy))]
    size = float(np.ptp(places, axis=0).max()) if places else 0
    return _USUAL_ANGLE_TOLERANCE if angular or not size else round_step(size / 500)


def with_point(draft: Draft, x: float, y: float) -> tuple[Draft, str]:
    """The first point of a scheme is its root."""
    name, points = free_name(set(feature_names(draft)), point=True), table_in(draft, "points")
    return changed(draft, roots=list_in(draft, "roots") if points else [name], points={**points, name: [x, y]}), name


def with_segment(draft: Draft, first: str, second: str) -> tuple[Draft, str]:
    name = free_name(set(feature_names(draft)), point=False)
    return changed(draft, segments={**table_in(draft, "segments"), name: [first, second]}), name


def with_root(draft: Draft, name: str, root: bool) -> Draft:
    """A root needs no dimensions, so its own become spares. A segment stands in for its ends."""
    roots = [each for each in list_in(draft, "roots") if each != name]
    if not root:
        return changed(draft, roots=roots)
    exact = [name, *list_in(table_in(draft, "segments"), name)]
    dependencies = [
        {**each, "spare": True} if each.get("target") in exact else each for each in tables_in(draft, "dependency")
    ]
    return changed(draft, roots=[*(each for each in roots if each not in exact), name], dependency=dependencies)


def in_force(draft: Draft, target: str) -> int | None:
    dependencies = enumerate(tables_in(draft, "dependency"))
    return next((index for index, each in dependencies if each.get("target") == target and not each.get("spare")), None)


def with_dimensions(draft: Draft, target: str, dimensions: Sequence[Table], *, spare: bool) -> tuple[Draft, int]:
    """Returns the index of the dependency that took them."""
    dependencies = tables_in(draft, "dependency")
    index = None if spare else in_force(draft, target)
    if index is None:
        index = len(dependencies)
        dependencies.append({"target": target, **({"spare": True} if spare else {})})
    old = dependencies[index]
    dependencies[index] = {**old, "dimensions": [*list_in(old, "dimensions"), *dimensions]}
    return changed(draft, dependency=dependencies), index


def with_position(draft: Draft, target: str, reference: str, *, spare: bool) -> tuple[Draft, int]:
    """Returns the index of the new dependency."""
    dependencies, diameter = tables_in(draft, "dependency"), 2 * usual_tolerance(draft, angular=False)
    new = {"target": target, "from": reference, "position": diameter, **({"spare": True} if spare else {})}
    return changed(draft, dependency=[*dependencies, new]), len(dependencies)


def named_dimensions(draft: Draft) -> Iterator[tuple[str, Table]]:
    """Every parameter and link, with its name."""
    parameters = table_in(draft, "parameters")
    yield from ((name, table_in(parameters, name)) for name in parameters)
    for stack in tables_in(draft, "stack"):
        yield from ((str(link["name"]), link) for link in tables_in(stack, "links") if "name" in link)


def with_shared(draft: Draft, name: str, edited: Table, key: str) -> Draft:
    """Links of one name are one dimension, so whichever of them gives `key` now gives it as `edited` does."""
    for place in mentions(draft, name):
        table = value_at(draft, place)
        if key in LIMIT_KEYS and has_limits(table):
            draft = with_value(draft, place, with_limits(table, {k: edited[k] for k in LIMIT_KEYS if k in edited}))
        elif key in table:
            draft = with_value(draft, (*place, key), edited.get(key))
    return draft


def with_parameter_renamed(draft: Draft, old: str, new: str) -> Draft:
    parameters = table_in(draft, "parameters")
    for place in (place for place in mentions(draft, old) if place[0] == "stack"):
        draft = with_value(draft, (*place, "name"), new)
    for index, dependency in enumerate(tables_in(draft, "dependency")):
        for row, dimension in enumerate(tables_in(dependency, "dimensions")):
            links = parse_follows(str(dimension.get("follows", "")), parameters) or ()
            if any(link.name == old for link in links):
                text = follows_text([Link(new, link.factor) if link.name == old else link for link in links])
                draft = with_value(draft, ("dependency", index, "dimensions", row, "follows"), text)
    return changed(draft, parameters={new if name == old else name: table for name, table in parameters.items()})


def renamed(draft: Draft, old: str, new: str) -> Draft:
    def swapped(value: Any) -> Any:
        return [swapped(each) for each in value] if isinstance(value, list) else new if value == old else value

    def in_table(table: Table) -> Table:
        inner = {"dimensions": [*map(in_table, tables_in(table, "dimensions"))]} if "dimensions" in table else {}
        return {key: swapped(value) if key in _NAMING_KEYS else value for key, value in table.items()} | inner

    if table_in(draft, "options").get("relative-to") == old:
        draft = with_value(draft, ("options", "relative-to"), new)
    return changed(
        draft,
        roots=swapped(list_in(draft, "roots")),
        points={swapped(name): xy for name, xy in table_in(draft, "points").items()},
        segments={swapped(name): swapped(ends) for name, ends in table_in(draft, "segments").items()},
        weights={swapped(name): weight for name, weight in table_in(draft, "weights").items()},
        dependency=[*map(in_table, tables_in(draft, "dependency"))],
        requirement=[*map(in_table, tables_in(draft, "requirement"))],
    )


def without_features(draft: Draft, names: Collection[str]) -> Draft:
    """Their segments, dimensions and requirements go with them."""
    segments, gone = table_in(draft, "segments"), list(names)
    gone += [name for name in segments if any(end in gone for end in list_in(segments, name))]

    def stays(table: Table) -> bool:
        return not any(table.get(key) in gone for key in _NAMING_KEYS)

    dependencies = []
    for each in filter(stays, tables_in(draft, "dependency")):
        if kept := [*filter(stays, tables_in(each, "dimensions"))]:
            dependencies.append({**each, "dimensions": kept})
        elif "from" in each:
            dependencies.append(dict(each))
    if table_in(draft, "options").get("relative-to") in gone:
        draft = with_value(draft, ("options", "relative-to"), None)
    return changed(
        draft,
        roots=[root for root in list_in(draft, "roots") if root not in gone],
        dependency=dependencies,
        requirement=[*filter(stays, tables_in(draft, "requirement"))],
        **{
            key: {name: value for name, value in table_in(draft, key).items() if name not in gone}
            for key in ("points", "segments", "weights")
        },
    )
