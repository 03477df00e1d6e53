"""The `[[datum]]` and `[[callout]]` tables of an Align study, checked and turned into the engine's types."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from workbench.align import Callout, Datum, Edge
from workbench.core.errors import InputError, quoted, unexpected
from workbench.files.draft import Draft
from workbench.files.section import Section, is_number

Entry = TypeVar("Entry")

DATUM_KEYS = ("name", "face", "edge", "features", "tolerance", "boundary")
EDGE_KEYS = ("nominal", "points", "feature")
CALLOUT_KEYS = (
    *("name", "features", "position", "modifier", "datums", "zone", "across"),
    *("projected", "separate", "group", "composite"),
)
_AXES = {"x": 0.0, "y": 90.0}


def parse_datums(draft: Draft) -> list[Datum]:
    return [_entry(draft, "datum", index, datum_of) for index in range(_count(draft, "datum"))]


def parse_callouts(draft: Draft) -> list[Callout]:
    return [_entry(draft, "callout", index, callout_of) for index in range(_count(draft, "callout"))]


def entry_faults(draft: Draft) -> Iterator[InputError]:
    """The first fault of each datum and callout, taken by itself."""
    readers: dict[str, Callable[[Any, int], object]] = {"datum": datum_of, "callout": callout_of}
    for key, read in readers.items():
        for index in range(len(draft[key]) if isinstance(draft.get(key), list) else int(key in draft)):
            try:
                _entry(draft, key, index, read)
            except InputError as error:
                yield error


def named_features(draft: Draft, keys: tuple[str, ...] = ("datum", "callout")) -> frozenset[str]:
    """The rows that the entries under `keys` name, whatever else is wrong with those."""
    tables = [table for key in keys if isinstance(draft.get(key), list) for table in draft[key]]
    return frozenset(name for table in tables if isinstance(table, Mapping) for name in feature_names(table))


def feature_names(table: Mapping[str, Any]) -> list[str]:
    """`features` is a list of names or one name. A number stands for the point of that name."""
    given = table.get("features", [])
    names = given if isinstance(given, list) else [given]
    return [str(name).removesuffix(".0") if is_number(name) else str(name).strip() for name in names]


def _count(draft: Draft, key: str) -> int:
    return len(Section(draft, None).items(key, list[Any]()))


def _entry(draft: Draft, key: str, index: int, read: Callable[[Any, int], Entry]) -> Entry:
    table = Section(draft, None).items(key)[index]
    name = quoted(table["name"]) if isinstance(table, Mapping) and "name" in table else index + 1
    try:
        if not isinstance(table, Mapping):
            raise InputError(f"it is {quoted(table)}, and a table of keys was expected.")
        return read(table, index + 1)
    except InputError as error:
        raise error.within(f"{key} {name}", key, index) from None


def datum_of(table: Mapping[str, Any], _number: int = 1) -> Datum:
    section, edge = Section(table, DATUM_KEYS), None
    if "edge" in section:
        given = section.section("edge", EDGE_KEYS)
        given.text("feature", "")  # The measured line or plane, by which the next part's is found.
        try:
            edge = Edge(given.table.get("nominal"), given.table.get("points"))  # type: ignore[arg-type]
        except InputError as error:
            raise error.within("edge", "edge") from None
    sizes = section.number("tolerance", None, least=0), section.number("boundary", None, least=0)
    return Datum(section.text("name").strip(), section.flag("face", False), edge, feature_names(table), *sizes)


def callout_of(table: Mapping[str, Any], number: int = 1) -> Callout:
    """A callout with no name is known by its `number`."""
    section = Section(table, CALLOUT_KEYS)
    modifier: Any = section.text("modifier", "RFS").strip().upper()
    zone: Any = section.text("zone", "diameter").strip().lower()
    return Callout(
        name=_label(section, "name") or str(number),
        features=feature_names(table),
        position=section.number("position", least=0),
        datums=section.text("datums", ""),
        modifier=modifier,
        zone=zone,
        across=_direction(table["across"]) if "across" in table else None,
        projected=section.number("projected", None),
        separate=section.flag("separate", False),
        group=_label(section, "group"),
        composite=section.flag("composite", False),
    )


def _label(section: Section, key: str) -> str | None:
    if is_number(value := section.table.get(key)):
        return str(value).removesuffix(".0")
    return section.text(key, "").strip() or None


def _direction(value: Any) -> float:
    if is_number(value):
        return float(value)
    if isinstance(value, str) and value.strip().lower() in _AXES:
        return _AXES[value.strip().lower()]
    if isinstance(value, list) and len(value) == 2 and all(map(is_number, value)) and any(value):
        return math.degrees(math.atan2(value[1], value[0]))
    raise unexpected("across", value, 'a direction: "x", "y", degrees from the x axis, or [x, y],')
