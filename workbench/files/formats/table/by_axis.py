"""Tables of one row an axis."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.core.errors import InputError, quoted
from workbench.core.words import listed
from workbench.files.formats.labels import (
    KINDS,
    axis_of,
    is_geometric,
    mark_of,
    other_kind,
    position_label,
    split_label,
    split_modifier,
)
from workbench.files.formats.printed import PrintedPart
from workbench.files.formats.remarks import states_failure
from workbench.files.formats.table.body import Body, name_shape
from workbench.files.formats.table.errors import UnknownColumns
from workbench.files.formats.table.lengths import (
    limits_of,
    limits_of_fit,
    lower_sign,
    numeric_roles,
    read_lengths,
    step_in,
    word_cell,
)
from workbench.files.tables import NumberReader, heading_of, is_blank
from workbench.files.tables.numbers import exact_sum
from workbench.files.tables.titles import title_of
from workbench.inspection import COORDINATES, Callout, Characteristic, Feature, Inspection, Status

# "Circle: H1", or "Position of circle H1"
_LABELLED = re.compile(
    r"(?:(?:feature|element|name|circle|cylinder|hole)(?: name)?(?:\s*[:=]|\t)|.{0,80}\bof (?:circle|cylinder)\s)"
    r"\s*([^\t]+?)(?:(?:\t|\s+units\s*=).*)?",
    re.I,
)
_NO_NAME = re.compile(r"# |//|END$|page\s+\d", re.I)
_DEGREES = re.compile(r"\s*(?:°|deg)$")
_MARKS: dict[str, Status] = {"yes": "fail", "no": "pass"}


class _Numbers(NamedTuple):
    """One row, by role. NaN is blank."""

    measured: float
    deviation: float
    nominal: float
    plus: float
    minus: float
    tol: float
    min: float
    max: float
    bonus: float


def name_rows(body: Body, own_words: Mapping[str, str]) -> None:
    """Give each row its feature under `point`, its kind under `axis`, and its own words under `label`."""
    columns, blank = body.columns, [""] * len(body.lines)
    words, labels = columns.get("axis", blank), columns.get("label", blank)
    points = columns["point"] if any(columns.get("point", ())) else labels
    axes = [
        own_words.get(word, axis_of(word)) if word else split_label(label)[1] or split_label(point)[1]
        for word, label, point in zip(words, labels, points, strict=True)
    ]
    for line, *cells in zip(body.lines, words, labels, points, strict=True) if "axis" in columns else ():
        if not any(cells):
            raise InputError(
                f"line {line} has numbers, and no axis. If it goes with the row above, as a lower tolerance may, "
                "give it a column of its own there."
            )
    said = [word or label or point for word, label, point in zip(words, labels, points, strict=True)]
    if not any(axes):
        others = listed(list(map(quoted, dict.fromkeys(said))), 6)
        raise UnknownColumns(f"no row is for an axis X, Y or Z of a hole. The rows are for {others}.")
    kinds = [KINDS[axis] if axis else other_kind(text) for axis, text in zip(axes, said, strict=True)]
    columns |= {"point": _names(body, _without_axes(points, axes)), "axis": kinds, "label": said}
    own = zip(words, said, columns["point"], strict=True)
    _take_from_words(body, [word or _without_name(text, name) for word, text, name in own])


def _without_axes(points: list[str], axes: list[str | None]) -> list[str]:
    # Names such as "H1.X" and "H1.Y" differ between the rows of one hole, until the axis is taken off.
    named = [{point for point, axis in zip(points, axes, strict=True) if axis == each and point} for each in "XYZ"]
    if sum(map(bool, named)) > 1 and sum(map(len, named)) == len(set().union(*named)):
        splits = map(split_label, points)
        points = [name if own == axis else point for point, axis, (name, own) in zip(points, axes, splits, strict=True)]
    # "H1_DIA" is the size of "H1".
    placed, splits = set().union(*named), map(split_label, points)
    return [
        name if own == axis and name in placed and point not in placed else point
        for point, axis, (name, own) in zip(points, axes, splits, strict=True)
    ]


def _take_from_words(body: Body, said: list[str]) -> None:
    """An axis such as "TP (M)", "Position A B C" or "TP [µm]" also gives a modifier, datums or a unit."""
    distinct = set(said)
    meanings = {
        "modifier": {text: _frame_in(text)[0] for text in distinct},
        "datums": {text: _frame_in(text)[1] for text in distinct},
        "units": {text: unit for text in distinct if (unit := heading_of(text).unit) and unit != "m"},  # (M) is none.
    }
    for role, meaning in meanings.items():
        if any(meaning.values()):
            pairs = zip(body.columns.get(role, [""] * len(said)), map(meaning.get, said), strict=True)
            body.columns[role] = [(own or cell) if role == "units" else (cell or own or "") for cell, own in pairs]


def _without_name(text: str, name: str) -> str:
    """ "H1 Position A B" less its hole. In "TP A", the A may be the hole and no datum."""
    if text.startswith(name) and split_label(text)[0] == name:
        return text.removeprefix(name).lstrip(" ._:-")
    return text.removesuffix(name) if split_label(text)[0] == name else text


def _frame_in(text: str) -> tuple[str, str]:
    label = position_label(text)
    if label and label.datums:
        return label.modifier, "|".join(label.datums)
    return split_modifier(text)[1], ""


def _names(body: Body, points: list[str]) -> list[str]:
    """A name may stand on each row, on the first, or on a line above."""
    names, name = [], ""
    notes = iter([*body.notes, (math.inf, "")])
    at, text = next(notes)
    on_rows = bool(points[0])  # Then a plain line between a feature's rows is a remark.
    for line, point in zip(body.lines, points, strict=True):
        labelled = None
        while at < line:
            if not labelled and not _NO_NAME.match(text.replace("\t", " ")) and not title_of(text):
                labelled = _LABELLED.fullmatch(text)
                name = _announced(text) if labelled or not on_rows else name
            at, text = next(notes)
        names.append(name := point or name)
    _check_announced(body, set(names))
    return names


def _announced(text: str) -> str:
    labelled = _LABELLED.fullmatch(text)
    return labelled[1] if labelled else text.partition("\t")[0].rstrip(":")


def _check_announced(body: Body, names: set[str]) -> None:
    """A name like the other holes', with no rows beneath it, is a hole that was not measured."""
    shapes = {name_shape(name) for name in names if any(map(str.isdigit, name))}
    for line, text in body.notes:
        if line > body.heading_line and (name := _announced(text)) not in names and name_shape(name) in shapes:
            raise InputError(
                f"line {line}: {quoted(name)} has no measured values. Measure it, or delete its line to leave it out."
            )


def read_by_axis(whole: Body, reader: NumberReader, lower: str | None) -> Inspection:
    part = PrintedPart()
    body = _readable(whole, reader, part)
    columns = body.columns
    lengths = read_lengths(body, reader, [at for at, kind in enumerate(columns["axis"]) if "angle" in kind])
    sign, blank = lower_sign(body, lengths, lower), np.full(len(body.lines), np.nan)
    table = np.column_stack([lengths.values.get(role, blank) for role in _Numbers._fields]).tolist()
    step, last = step_in(body, "measured", "deviation"), None
    frames = _frames_of_holes(body, lengths.values.get("bonus", blank).tolist())
    for index, (line, name, kind) in enumerate(zip(body.lines, columns["point"], columns["axis"], strict=True)):
        if not name and kind in KINDS.values():
            raise InputError(f"line {line}: the feature has no name, on this row or above it.")
        numbers = _Numbers(*table[index])
        if "measured" not in lengths.values:
            numbers = numbers._replace(measured=exact_sum(numbers.nominal, numbers.deviation))
        if name != last:
            part.start(Feature(last := name, internal=frames[name].internal, line=line))
        row = _row(body, index, numbers, sign, lengths.units)
        if kind == "position":
            row = _with_zone(row, numbers, _word(body, "modifier", index), _word(body, "datums", index), frames[name])
        part.add(replace(row, step=step))
    part.units, part.diagnostics = lengths.units, lengths.diagnostics
    inspection = part.inspection(is_report=False)
    _check_complete(inspection)
    return inspection


def _readable(body: Body, reader: NumberReader, part: PrintedPart) -> Body:
    """Without the rows of other kinds whose cells are no numbers. Those that may be results block a pass."""
    roles, kept = numeric_roles(body), []
    for index, kind in enumerate(body.columns["axis"]):
        if kind not in KINDS.values():
            for role in roles:
                body.columns[role][index] = _DEGREES.sub("", body.columns[role][index])
            cells = {role: cell for role in roles if not is_blank(cell := body.columns[role][index])}
            if any(reader.number(cell, either_way=True) is None for cell in cells.values()):
                if _word(body, "failed", index) == "yes" or not _is_harmless(cells):
                    text = " ".join([body.columns["label"][index], *cells.values()])
                    part.remarks.unread.append((body.lines[index], text))
                continue
        kept.append(index)
    return body if len(kept) == len(body.lines) else body.only(kept)


def _is_harmless(cells: Mapping[str, str]) -> bool:
    """A gauge that went on, or a text with nothing to compare it with."""
    result = cells.get("measured", "")
    if cells.keys() - {"measured", "nominal"}:
        return False
    return mark_of(result) == "pass" or (
        "nominal" not in cells and mark_of(result) is None and not states_failure(result)
    )


def _word(body: Body, role: str, index: int) -> str:
    return word_cell(role, body.columns[role][index]) if role in body.columns else ""


class _OfHole(NamedTuple):
    """What any of a hole's rows may say for all of them."""

    modifier: str
    internal: bool | None
    bonus: float


def _frames_of_holes(body: Body, bonuses: list[float]) -> dict[str, _OfHole]:
    found: dict[str, _OfHole] = {}
    for index, (name, kind) in enumerate(zip(body.columns["point"], body.columns["axis"], strict=True)):
        before = found.setdefault(name, _OfHole("", None, math.nan))
        if kind not in KINDS.values():
            continue
        side, fit, modifier = (_word(body, role, index) for role in ("feature", "fit", "modifier"))
        for key, word, known in (("feature", side, ("hole", "pin")), ("modifier", modifier, ("RFS", "MMC", "LMC"))):
            if word and word not in known:
                expected = listed(known, joint="or")
                raise InputError(f"line {body.lines[index]}: {key} is {quoted(word)}, and {expected} was expected.")
        internal = side == "hole" if side else fit[:1].isupper() if fit and kind == "diameter" else None
        found[name] = _OfHole(
            before.modifier or ("" if kind == "position" else modifier),
            internal if before.internal is None else before.internal,
            bonuses[index] if kind == "diameter" else before.bonus,
        )
    return found


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _row(body: Body, index: int, numbers: _Numbers, sign: float | None, units: str | None) -> Characteristic:
    line, name, kind, label = body.lines[index], *(body.columns[role][index] for role in ("point", "axis", "label"))
    low, high = (math.nan, math.nan) if kind == "position" else _limits(numbers, kind, sign, line)
    if (fit := _word(body, "fit", index)) and math.isnan(low) and math.isnan(high):
        low, high = limits_of_fit(numbers.nominal, fit, units, line)
    status = _MARKS.get(_word(body, "failed", index))
    is_limited = not (math.isnan(low) and math.isnan(high))
    return Characteristic(
        label if name in label else f"{name} {label}",
        kind,
        name,
        _known(numbers.measured),
        _known(low),
        _known(high),
        _known(numbers.nominal),
        status if is_limited or status == "fail" or kind == "position" else None,
        deviation=None if kind == "position" else _known(numbers.deviation),
        is_length="angle" not in kind,
        line=line,
    )


def _limits(numbers: _Numbers, kind: str, sign: float | None, line: int) -> tuple[float, float]:
    low, high, nominal = numbers.min, numbers.max, numbers.nominal
    if not all(map(math.isnan, (numbers.plus, numbers.minus, numbers.tol))):
        if math.isnan(nominal) and kind in KINDS.values():
            raise InputError(f"line {line}: the nominal is missing, and one was expected with the tolerances.")
        low, high = limits_of(_known(nominal) or 0.0, numbers.plus, numbers.minus, numbers.tol, sign, line)
    if is_geometric(kind) and nominal > 0 and not low > 0:  # The zone stands under the nominal, and may stand twice.
        low, high = math.nan, max(nominal, _known(numbers.plus) or _known(numbers.tol) or _known(numbers.max) or 0.0)
    if kind not in KINDS.values() and (
        is_geometric(kind) or not _known(nominal)
    ):  # a zone, such as a perpendicularity at MMC
        high = exact_sum(high, _known(numbers.bonus) or 0.0)
    return (math.nan, math.nan) if low == high else (low, high)  # Tolerances of 0 and 0 stand for none.


def _with_zone(row: Characteristic, numbers: _Numbers, modifier: str, datums: str, hole: _OfHole) -> Characteristic:
    # Some programs put the zone under the nominal, where others write 0.
    zones = (numbers.plus, numbers.tol, numbers.max, numbers.nominal or math.nan)
    zone = next((each for each in zones if not math.isnan(each)), None)
    if zone is None:
        return replace(row, nominal=None, status=row.status if row.status == "fail" else None)
    zone = numbers.nominal if zone == 0 and numbers.nominal > 0 else zone
    bonus = next((each for each in (numbers.bonus, hole.bonus) if each > 0), None)
    callout = Callout(zone, modifier or hole.modifier, tuple(filter(None, datums.split("|"))), bonus)
    return replace(row, nominal=None, max=exact_sum(zone, bonus or 0.0), callout=callout)


def _check_complete(inspection: Inspection) -> None:
    """A hole that lacks a coordinate cannot be placed, and its part cannot be said to conform."""
    axes: dict[str, list[Characteristic]] = {}
    for row in inspection.characteristics:
        if row.kind in COORDINATES:
            axes.setdefault(row.feature, []).append(row)
    for rows in (rows for rows in axes.values() if len(rows) > 1):
        for row in (row for row in rows if row.value is None):
            raise InputError(f"line {row.line}: the measured {row.kind.upper()} of {quoted(row.feature)} is missing.")
    for row in inspection.characteristics:
        if row.kind == "position" and len({each.kind for each in axes.get(row.feature, ())}) == 1:
            raise InputError(f"line {row.line}: {quoted(row.feature)} has a position, and only one of its coordinates.")
    if not any(sum(each is not None for each in feature.measured) > 1 for feature in inspection.features):
        raise InputError("no feature has two measured coordinates, such as X and Y, under one name.")
