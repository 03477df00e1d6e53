"""The tables of an Align study that hold the rest of the inspected part: its characteristics, caveats and groups."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.align.record import Record
from workbench.core.errors import unexpected
from workbench.core.words import counted
from workbench.files.draft import Draft, list_in, table_in, tables_in, with_value
from workbench.files.section import Section
from workbench.files.studies.caveats import parse_caveats
from workbench.inspection import Callout, Characteristic
from workbench.inspection.characteristics import STATUSES

RECORD_KEYS = ("inspection", "view", "group", "characteristic", "caveat")
GROUP_KEYS = ("view", "row", "datum", "callout")

_INSPECTION_KEYS = ("format", "status", "agreed")
_VIEW_KEYS = ("axis", "along", "fixed", "across", "heights")
_CHARACTERISTIC_KEYS = (
    *("name", "number", "kind", "feature", "value", "min", "max", "nominal", "status", "length"),
    *("tolerance", "modifier", "datums", "evaluated-as"),
)


def characteristic_table(found: Characteristic, evaluated_as: str) -> dict[str, Any]:
    callout = found.callout
    table = {
        "name": found.name,
        "number": found.number,
        "kind": found.kind,
        "feature": found.feature,
        "value": found.value,
        "min": found.min,
        "max": found.max,
        "nominal": found.nominal,
        "status": found.status,
        "length": None if found.is_length else False,
        "tolerance": callout and callout.tolerance,
        "modifier": callout and callout.modifier.replace("RFS", ""),
        "datums": callout and "|".join(callout.datums),
        "evaluated-as": evaluated_as,
    }
    return {key: value for key, value in table.items() if value is not None and value != ""}


def parse_view(table: Mapping[str, Any]) -> Record:
    view = Section(table, None).section("view", _VIEW_KEYS)
    heights = view.section("heights", None)
    return Record(
        axis=view.text("axis", "z"),
        along=view.text("along", "Z"),
        is_fixed=view.flag("fixed", False),
        across=_directions(view.items("across", list[Any]())),
        heights={name: heights.number(name) for name in heights.table},
    )


def _directions(given: list[Any]) -> tuple[tuple[float, ...], ...]:
    if not given:
        return ()
    with suppress(TypeError, ValueError):
        pair = np.array(given, dtype=float)
        if pair.shape == (2, 3) and np.allclose(pair @ pair.T, np.eye(2), atol=1e-6):
            return tuple(map(tuple, pair.tolist()))
    raise unexpected("across", given, "two directions of length 1, square to each other,").within("view", "view")


def parse_record(draft: Draft) -> Record:
    top, view = Section(draft, None), parse_view(draft)
    summary = top.section("inspection", _INSPECTION_KEYS)
    listed = top.sections("characteristic", _CHARACTERISTIC_KEYS)
    return replace(
        view,
        file_format=summary.text("format", ""),
        status=summary.choice("status", STATUSES, None),
        agreed=summary.integer("agreed", 0),
        characteristics=tuple((_characteristic(each), each.text("evaluated-as", "")) for each in listed),
        diagnostics=parse_caveats(top),
    )


def _characteristic(section: Section) -> Characteristic:
    tolerance, datums = section.number("tolerance", None), section.text("datums", "")
    frame = tuple(filter(None, datums.split("|")))
    callout = None if tolerance is None else Callout(tolerance, section.text("modifier", ""), frame)
    return Characteristic(
        section.text("name"),
        section.text("kind", "dimension"),
        section.text("feature", ""),
        section.number("value", None),
        section.number("min", None),
        section.number("max", tolerance if "status" not in section else None),
        section.number("nominal", None),
        section.choice("status", STATUSES, None),
        callout,
        section.text("number", ""),
        is_length=section.flag("length", True),
    )


def group_names(draft: Draft) -> list[str]:
    """The group in view and then the others, as in "4 holes along X"."""
    tables = [draft, *tables_in(draft, "group")]
    return [
        f"{counted(len(list_in(table, 'row')), 'hole')} along {table_in(table, 'view').get('along', 'Z')}"
        for table in tables
    ]


def with_group_in_view(draft: Draft, index: int) -> Draft:
    """The same part, with its `[[group]]` of this index in view in place of the one that is."""
    others = tables_in(draft, "group")
    wanted, others[index] = others[index], {key: draft[key] for key in GROUP_KEYS if key in draft}
    rest = {key: value for key, value in draft.items() if key not in GROUP_KEYS}
    turned: Draft = with_value({**rest, **wanted, "group": others}, ("options", "pivot"), None)
    return turned
