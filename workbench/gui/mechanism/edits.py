"""Changes to a mechanism's draft that reach beyond one table. The draft may hold anything, so nothing is assumed."""

import re
from collections.abc import Mapping
from typing import Any

from workbench.files.draft import Draft, list_in, new_draft, table_in, tables_in, value_at, with_value
from workbench.files.studies.mechanism.loops import GEAR_DEFAULTS
from workbench.gui.widgets.typing_in import text_of
from workbench.mechanism.expression import NAME

# A name that is no part of a number such as 1e3, and no function.
_USED_NAME = re.compile(rf"(?<![\w.]){NAME.pattern}\b(?!\s*\()")
_EXPRESSION_KEYS = ("origin", "loop", "circle", "center", "radius", "path", "at", "gear", "module", *GEAR_DEFAULTS)


def starter() -> Draft:
    """The least that moves and has a tolerance that matters: an eccentric cam under a sprung follower."""
    plate = [{"at": [-15, 0], "name": "face"}, {"at": [15, 0]}, {"at": [15, "thickness"]}, {"at": [-15, "thickness"]}]
    cam = {"name": "disc", "circle": {"center": [0, "throw"], "radius": "radius"}}
    follower = {"name": "follower", "origin": [0, 0], "motion": "slide-y", "start": 26, "range": [10, 30], "spring": -1}
    return new_draft(
        "mechanism",
        units="mm",
        parameters={
            "radius": {"nominal": 20, "tolerance": 0.05},
            "throw": {"nominal": 5, "tolerance": 0.05},
            "thickness": 6,
        },
        part=[
            {"name": "cam", "origin": [0, 0], "motion": "rotate", "loop": [cam]},
            {**follower, "loop": [{"name": "plate", "path": plate}]},
        ],
        pair=[{"parts": ["cam", "follower"]}],
        drive={"part": "cam", "through": [0, 360], "step": 1},
        limit=[{"part": "follower", "at": 180, "min": 14.8, "max": 15.2}],
    )


def part_names(draft: Draft) -> list[str]:
    return [text_of(part.get("name")) for part in tables_in(draft, "part")]


def value_names(draft: Draft) -> set[str]:
    """Parameters and derived values share their names."""
    return {*table_in(draft, "parameters"), *table_in(draft, "derived")}


def with_list(draft: Draft, key: str, items: list[Any]) -> Draft:
    changed: Draft = with_value(draft, (key,), items or None)
    return changed


def _rekeyed(table: Mapping[str, Any], old: str, new: str) -> dict[str, Any]:
    return {new if key == old else key: value for key, value in table.items()}


def _reworded(value: Any, old: str, new: str) -> Any:
    if isinstance(value, str):
        return _USED_NAME.sub(lambda found: new if found[0] == old else found[0], value)
    if isinstance(value, list):
        return [_reworded(item, old, new) for item in value]
    if isinstance(value, Mapping):
        return {key: _reworded(item, old, new) if key in _EXPRESSION_KEYS else item for key, item in value.items()}
    return value


def with_value_renamed(draft: Draft, old: str, new: str) -> Draft:
    """A parameter or a derived value gets a new name, in every expression too, unless that cannot be a name."""
    if value_at(draft, ("parameters", old, "zone")) is not None:
        for axis in "xy":
            draft = with_value_renamed(draft, f"{old}_{axis}", f"{new}_{axis}")
    for place in (("parameters",), ("derived",), ("options", "set")):
        if isinstance(table := value_at(draft, place), Mapping) and old in table:
            draft = with_value(draft, place, _rekeyed(table, old, new))
    if not (NAME.fullmatch(old) and NAME.fullmatch(new)):
        return draft
    if derived := table_in(draft, "derived"):
        draft = with_value(draft, ("derived",), {name: _reworded(each, old, new) for name, each in derived.items()})
    return with_list(draft, "part", _reworded(list_in(draft, "part"), old, new))


def with_part_followed(draft: Draft, old: str, new: str | None) -> Draft:
    """The pairs, limits and drive of a part that has a `new` name. With None it is gone, and they go too."""
    pairs, limits = [], []
    for pair in tables_in(draft, "pair"):
        names = list_in(pair, "parts")
        if old not in names:
            pairs.append(pair)
        elif new is not None:
            pairs.append({**pair, "parts": [new if name == old else name for name in names]})
    for limit in tables_in(draft, "limit"):
        if limit.get("part") != old:
            limits.append(limit)
        elif new is not None:
            limits.append({**limit, "part": new})
    if value_at(draft, ("drive", "part")) == old:
        draft = with_value(draft, ("drive", "part"), new)
    return with_list(with_list(draft, "pair", pairs), "limit", limits)


def new_part(name: str, loops: list[dict[str, Any]]) -> dict[str, Any]:
    return {"name": name, "origin": [0, 0], "motion": "rotate", "loop": loops}
