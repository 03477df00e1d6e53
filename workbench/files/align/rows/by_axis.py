"""Tables of one row an axis, as measuring programs write them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from workbench.core.errors import InputError, quoted
from workbench.core.words import listed
from workbench.files.align.columns.roles import axis_of, says_failed, split_label, split_modifier
from workbench.files.align.planes import flatten, likeliest_axis
from workbench.files.align.request import Found, Request, UnknownColumns
from workbench.files.align.rows.body import Body, name_shape
from workbench.files.align.rows.lengths import check_deviations, limits_of, lower_sign, read_lengths, word_cell
from workbench.files.align.sizes import BONUS_ROUNDING, UNLIMITED, UNMEASURED, settle_size
from workbench.files.projection import AXES
from workbench.files.tables import NumberReader, heading_of
from workbench.files.tables.numbers import exact_sum
from workbench.files.tables.titles import title_of

_DIMENSION = re.compile(r"DIM\s+(.+?)\s*=\s*(?:[\w ]*?\bOF\s+(\w+)\s+(.+?)|.*?)(?:\s+UNITS\s*=.*)?", re.I)
_LABELLED = re.compile(r"(?:feature|element|name|circle|cylinder|hole)(?: name)?(?:\s*[:=]|\t)\s*([^\t]+).*", re.I)
_NO_NAME = re.compile(r"# |//|END$|page\s+\d", re.I)
_NOT_ROUND = ("POINT", "PLANE", "LINE", "SET", "SLOT")
_WORD_ROLES = ("modifier", "feature", "failed")


class _Value(NamedTuple):
    """One row. NaN is blank."""

    line: int
    measured: float
    nominal: float
    low: float
    high: float
    bonus: float
    modifier: str
    feature: str
    failed: str


@dataclass
class _Feature:
    name: str
    line: int
    axes: dict[str, _Value] = field(default_factory=dict)


def name_rows(body: Body, own_words: Mapping[str, str]) -> Body:
    """The rows that bear on holes, each with its feature under `point` and one of `AXIS_NAMES` under `axis`."""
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
    # Names such as "H1.X" and "H1.Y" differ between the rows of one hole, until the axis is taken off.
    named = [{point for point, axis in zip(points, axes, strict=True) if axis == each and point} for each in "XYZ"]
    if sum(map(bool, named)) > 1 and sum(map(len, named)) == len(set().union(*named)):
        splits = map(split_label, points)
        points = [name if own == axis else point for point, axis, (name, own) in zip(points, axes, splits, strict=True)]
    # "H1_DIA" is the size of "H1".
    placed, splits = set().union(*named), map(split_label, points)
    points = [
        name if own == axis and name in placed and point not in placed else point
        for point, axis, (name, own) in zip(points, axes, splits, strict=True)
    ]
    names, blocks, not_round = _names(body, points)
    columns = columns | {"point": names, "axis": [axis or "" for axis in axes], "label": blocks}
    stated = [split_modifier(word or label)[1] for word, label in zip(words, labels, strict=True)]
    if any(stated):
        columns["modifier"] = [cell or own for cell, own in zip(columns.get("modifier", blank), stated, strict=True)]
    # As in "TP [µm]". An "(M)" is a modifier.
    units = {word: unit for word in set(words) if (unit := heading_of(word).unit) and unit != "m"}
    if units:
        columns["units"] = [
            units.get(word, cell) for word, cell in zip(words, columns.get("units", blank), strict=True)
        ]
    used = [index for index, axis in enumerate(axes) if axis and names[index] not in not_round]
    others = dict.fromkeys(quoted(words[at] or labels[at] or points[at]) for at, axis in enumerate(axes) if not axis)
    if not used:
        raise UnknownColumns(f"no row is for an axis X, Y or Z of a hole. The rows are for {listed(list(others), 6)}.")
    body.columns = columns
    if others:
        body.warnings.append(f"Not checked: the rows for {listed(list(others), 8)}.")
    verdicts = zip(body.lines, axes, columns.get("failed", blank), strict=True)
    heading = body.headings.get("failed", "")
    if failed := [str(line) for line, axis, cell in verdicts if not axis and says_failed(heading, cell)]:
        body.warnings.insert(0, f"The file fails line {listed(failed, 6)}, which is not checked here.")
    if not_round:
        body.warnings.append(f"Left out, as not round: {listed(list(not_round))}.")
    return body.only(used)


def _names(body: Body, points: list[str]) -> tuple[list[str], list[str], dict[str, None]]:
    """A name may stand on each row, on the first, or on a line above. Also each row's block, and what is no hole."""
    names, blocks, not_round = [], [], dict[str, None]()
    notes, name, block = iter([*body.notes, (math.inf, "")]), "", 0
    at, note = next(notes)
    on_rows = bool(points[0])  # Then a plain line between a feature's rows is a remark.
    for line, point in zip(body.lines, points, strict=True):
        stated = False
        while at < line:
            text = note.replace("\t", " ")
            if dimension := _DIMENSION.fullmatch(text[:300]):
                name, block, stated = dimension[3] or dimension[1], block + 1, True
                if (dimension[2] or "").upper() in _NOT_ROUND:
                    not_round[name] = None
            elif not stated and not _NO_NAME.match(text) and not title_of(note):
                labelled = _LABELLED.fullmatch(note)
                if labelled or not on_rows:
                    name, block = labelled[1] if labelled else note.partition("\t")[0].rstrip(":"), block + 1
                stated = bool(labelled)
            at, note = next(notes)
        name = point or name
        names.append(name)
        blocks.append(str(block))
    _check_announced(body, set(names))
    return names, blocks, not_round


def _check_announced(body: Body, names: set[str]) -> None:
    """A name like the other holes', with no rows beneath it, is a hole that was not measured."""
    shapes = {name_shape(name) for name in names if any(map(str.isdigit, name))}
    for line, note in body.notes:
        dimension, labelled = _DIMENSION.fullmatch(note.replace("\t", " ")[:300]), _LABELLED.fullmatch(note)
        name = (dimension[3] or "") if dimension else labelled[1] if labelled else note.partition("\t")[0].rstrip(":")
        if line > body.heading_line and name not in names and name_shape(name) in shapes:
            raise InputError(
                f"line {line}: {quoted(name)} has no measured values. Measure it, or delete its line to leave it out."
            )


def read_by_axis(body: Body, reader: NumberReader, request: Request) -> Found:
    found = Found(optional_zones=True)
    features = _merged(_runs(body, reader, request, found), found)
    letters: list[str | None] = []
    for feature in features:
        row, along = _row(feature, found)
        if row:
            found.rows.append(row)
            found.lines.append(feature.line)
            letters.append(along)
    if not found.rows:
        raise InputError("no feature has two measured coordinates, such as X and Y, under one name.")
    unsure = [row for row, letter in zip(found.rows, letters, strict=True) if letter is None]
    axis = request.axis if request.axis and request.axis in AXES else likeliest_axis(found, unsure) if unsure else "z"
    flatten(found, np.eye(3)[[AXES.index(letter or axis) for letter in letters]], request)
    return found


def _runs(body: Body, reader: NumberReader, request: Request, found: Found) -> list[_Feature]:
    """Each stretch of rows that belong to one feature."""
    names, axes, blocks = (body.columns[role] for role in ("point", "axis", "label"))
    values = read_lengths(body, reader, found, [index for index, axis in enumerate(axes) if axis == "PA"])
    sign, blank = lower_sign(body, values, request.lower, found), np.full(len(names), np.nan)
    check_deviations(body, values, ("measured", "nominal", "deviation"), np.isin(axes, ("X", "Y", "Z", "D")), found)
    roles = ("measured", "deviation", "nominal", "plus", "minus", "tol", "min", "max", "bonus")
    rows = np.column_stack([values.get(role, blank) for role in roles]).tolist()
    runs: list[_Feature] = []
    for index, (measured, deviation, nominal, upper, lower, both, low, high, bonus) in enumerate(rows):
        name, axis, line = names[index], axes[index], body.lines[index]
        if not name:
            raise InputError(f"line {line}: the feature has no name, on this row or above it.")
        if axis == "TP":
            # Some programs put the zone under the nominal, where others write 0.
            high = next((zone for zone in (upper, both, high, nominal or math.nan) if not math.isnan(zone)), math.nan)
            high, nominal = (nominal if high == 0 and nominal > 0 else high), 0.0
        elif not all(map(math.isnan, (upper, lower, both))):
            if math.isnan(nominal):
                raise InputError(f"line {line}: the nominal is missing, and one was expected with the tolerances.")
            low, high = limits_of(nominal, upper, lower, both, sign, line)
        if axis != "TP" and low == high:
            low = high = math.nan  # Tolerances of 0 and 0 stand for none.
        if "measured" not in values:
            measured = exact_sum(nominal, deviation)
        words = (word_cell(role, body.columns[role][index]) if role in body.columns else "" for role in _WORD_ROLES)
        if not runs or (name, blocks[index]) != (runs[-1].name, blocks[index - 1]) or axis in runs[-1].axes:
            runs.append(_Feature(name, line))
        runs[-1].axes[axis] = _Value(line, measured, nominal, low, high, bonus, *words)
    return runs


def _merged(runs: list[_Feature], found: Found) -> list[_Feature]:
    """A hole may be reported twice, once for its size and once for its position."""
    features: dict[str, _Feature] = {}
    for run in runs:
        first = features.setdefault(run.name, run)
        if first is run:
            continue
        shared = [axis for axis in run.axes if axis in first.axes]
        differs = [
            axis for axis in shared if axis != "TP" and abs(run.axes[axis].measured - first.axes[axis].measured) > 0
        ]
        if differs and ("TP" in run.axes) == ("TP" in first.axes):
            raise InputError(
                f"line {run.axes[differs[0]].line}: {quoted(run.name)} has another {differs[0]} on line "
                f"{first.axes[differs[0]].line}. Give each hole its own name, and each part a serial number."
            )
        if differs:
            found.caution("Reported twice with different values: {}. Those of the position are used.", run.name)
        if "TP" in shared:
            found.caution("There are several position callouts for {}. Only the tightest is checked.", run.name)
        if any(_has_other_limits(run.axes[axis], first.axes[axis]) for axis in shared if axis != "TP"):
            found.caution("Reported twice with different tolerances: {}. Only one of them is checked.", run.name)
        tighter = "TP" in run.axes and ("TP" not in shared or run.axes["TP"].high < first.axes["TP"].high)
        main, spare = (run.axes, first.axes) if tighter else (first.axes, run.axes)
        for axis, value in spare.items():
            if axis not in main and not (differs and axis != "D"):
                main[axis] = value
            elif axis in main and math.isnan(main[axis].high) and (axis == "D" or not differs):
                main[axis] = main[axis]._replace(low=value.low, high=value.high)
        first.axes = main
    return list(features.values())


def _is_limited(value: _Value) -> bool:
    return not (math.isnan(value.low) and math.isnan(value.high))


def _has_other_limits(one: _Value, other: _Value) -> bool:
    same = np.array_equal((one.low, one.high), (other.low, other.high), equal_nan=True)
    return _is_limited(one) and _is_limited(other) and not same


def _row(feature: _Feature, found: Found) -> tuple[dict[str, Any] | None, str | None]:
    """The feature in the part table's columns, with x, y and z, and the axis that it lies along if that shows."""
    name, axes = feature.name, feature.axes
    callout = axes.get("TP")
    if callout and {"PR", "PA"} <= axes.keys() and not {"X", "Y"} & axes.keys():
        reach, angle = axes["PR"], axes["PA"]
        for letter, turn in (("X", math.cos), ("Y", math.sin)):
            measured, nominal = (r * turn(math.radians(a)) for r, a in zip(reach[1:3], angle[1:3], strict=True))
            axes[letter] = reach._replace(measured=measured, nominal=nominal)
    present = [axis for axis in AXES if axis.upper() in axes]
    if len(present) < 2:
        if callout and present:
            raise InputError(f"line {callout.line}: {quoted(name)} has a position, and only one of its coordinates.")
        found.caution("Left out, for lack of two coordinates: {}.", name)
        return None, None
    row: dict[str, Any] = {"point": name}
    round_zone = callout is not None and not math.isnan(callout.high)
    limited = [axis for axis in present if _is_limited(axes[axis.upper()])]
    for axis in present:
        value = axes[axis.upper()]
        if math.isnan(value.measured):
            raise InputError(f"line {value.line}: the measured {axis.upper()} of {quoted(name)} is missing.")
        row |= {axis: value.measured, f"{axis}_nom": value.nominal}
        if not round_zone and len(limited) > 1:
            row |= {f"{axis}_min": value.low, f"{axis}_max": value.high}
    if limited and round_zone:
        found.caution("The tolerances on the coordinates of {} are not checked: the position zone is.", name)
    elif len(limited) == 1:
        found.caution("The tolerance on just one coordinate of {} is not checked.", name)
    elif len(limited) == 3:
        found.caution("The tolerance along the axis of {} is not checked.", name)
    if callout:
        row |= {"position": callout.high, "reported": callout.measured}
    row["failed"] = max(value.failed for value in axes.values())
    _add_size(row, axes, found)
    across = present if len(present) == 2 else limited if len(limited) == 2 and not round_zone else None
    along = next(axis for axis in AXES if axis not in across) if across else None
    row = {key: value for key, value in row.items() if value == value and value != ""}
    settle_size(row, found)
    return row, along


def _modifier_by_bonus(bonus: float, size: _Value | None, feature: str) -> str:
    """The modifier under which the size earns the bonus that the file shows, if any."""
    if size is None:
        return ""
    earned = (size.measured - size.low, size.high - size.measured)
    for modifier, own in zip(("MMC", "LMC"), earned[::-1] if feature == "pin" else earned, strict=True):
        if abs(bonus - own) <= BONUS_ROUNDING * (size.high - size.low):
            return modifier
    return ""


def _add_size(row: dict[str, Any], axes: dict[str, _Value], found: Found) -> None:
    telling = [axes[axis] for axis in ("TP", "D", "X", "Y", "Z") if axis in axes]
    row["modifier"] = next((value.modifier for value in telling if value.modifier), "")
    row["feature"] = next((value.feature for value in telling if value.feature), "")
    bonus = next((value.bonus for value in telling[1::-1] if value.bonus > 0), 0.0)
    if bonus and not row["modifier"]:
        row["modifier"] = _modifier_by_bonus(bonus, axes.get("D"), row["feature"])
        outcome = f"which is that of {row['modifier']}" if row["modifier"] else "so none is granted"
        found.caution(f"The file shows a bonus for {{}} and no modifier, {outcome}.", row["point"])
    if size := axes.get("D"):
        if math.isnan(size.measured) == _is_limited(size):
            found.caution(UNMEASURED if _is_limited(size) else UNLIMITED, row["point"])
        row |= {"diameter": size.measured, "diameter_min": size.low, "diameter_max": size.high}
        # A report does not say hole or pin, but its bonus shows from which limit it was counted.
        from_smallest = abs(bonus - (size.measured - size.low)) <= abs(bonus - (size.high - size.measured))
        if (
            bonus
            and not row["feature"]
            and row["modifier"] in ("MMC", "LMC")
            and size.low <= size.measured <= size.high
        ):
            clear = abs(2 * size.measured - size.low - size.high) > 0.05 * (size.high - size.low)
            if clear and from_smallest != (row["modifier"] == "MMC"):
                row["feature"] = "pin"
                found.caution("Taken as pins, by the bonus that the file shows: {}.", row["point"])
