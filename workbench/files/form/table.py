"""A table of probe points, as a Form draft."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Floats, Indexes
from workbench.core.errors import InputError, quoted
from workbench.core.figures import UNITS
from workbench.core.words import counted, listed
from workbench.files.draft import Draft, new_draft
from workbench.files.form.layout import Layout, find_layout
from workbench.files.form.question import Question
from workbench.files.form.space import checked_view, line_of_sight
from workbench.files.form.study import CALLOUT_NUMBERS, feature_rows, is_used
from workbench.files.projection import AXES, flat_axis, seen_along
from workbench.files.tables import Columns, Grid, Sheet, heading_of, looks_numeric, read_columns
from workbench.files.tables.grid import carried
from workbench.files.tables.headings import MILLIMETERS
from workbench.files.tables.titles import title_of, unit_in

_TEXT_ROLES = ("feature", "point", "name", "use", "surface", "modifier")


def draft_of_table(
    sheet: Sheet, *, decimal: str | None = None, axis: str | None = None, asking: bool = False
) -> tuple[Draft, list[str]]:
    """The draft, and what the user should know of how it was read."""
    head = sheet.head()
    layout = find_layout(head)
    notes = [*map(str, sheet.diagnostics), *layout.notes]
    numbered = {role: index for role, index in layout.columns.items() if role not in _TEXT_ROLES}
    numbered |= {f"{name} {key}": i for name, pair in layout.pairs.items() for key, i in zip("xy", pair, strict=True)}
    worded = {role: index for role, index in layout.columns.items() if role in _TEXT_ROLES}
    read = read_columns(
        sheet, layout.first_line, [*numbered.values()], [*worded.values()], labels=[*numbered], decimal=decimal
    )
    if not len(read.lines):
        raise InputError("there are no points.")
    numbers = dict(zip(numbered, read.numbers.T, strict=True))
    texts = dict(zip(worded, read.texts, strict=True))
    above = [
        "\t".join(filter(None, row)) for row, at in zip(head.rows, head.lines, strict=True) if at < layout.first_line
    ]
    titles = [text for text in above if text != "\t".join(filter(None, layout.headings))]
    title = {key: value for text in titles for key, value in title_of(text).items() if key != "units"}
    stated = next(filter(None, map(unit_in, titles)), None)
    units = _to_one_unit(numbers, numbered, layout, read.units, stated, notes)
    if layout.in_radians:
        numbers["angle"] = np.degrees(numbers["angle"])
    if layout.pairs:
        points, details = _abreast(numbers, list(layout.pairs), read.lines), []
    else:
        points = _names(texts, _block_names(head, layout, read))
        if "radius" in numbers:
            xy = _from_polar(numbers, read.lines, notes)
        elif "z" in numbers and not np.isnan(numbers["z"]).all():
            xyz = _stacked(numbers, "xyz", read.lines)
            features = {name: xyz[rows] for name, rows in feature_rows(points.get("feature", ()), len(xyz)).items()}
            if not (axis or layout.headings):
                _check_bare_columns(xyz)
            axis = axis or line_of_sight(features, asking=asking)
            xy, notes = seen_along(xyz, axis), [*checked_view(features, axis), *notes]
        elif axis in (None, "z"):
            xy = _stacked(numbers, "xy", read.lines)
        else:
            raise InputError(f"axis is {axis}, but the table has no third coordinate.")
        points |= {"x": xy[:, 0].tolist(), "y": xy[:, 1].tolist()}
        if "use" in texts:
            points["use"] = _use(texts["use"], read.lines)
        details = _details(points, numbers, texts, read.lines)
    notes += _passed_over(head, layout, read, set(points.get("feature", ())))
    options = {"shape": "circle"} if "radius" in numbers else {}
    if details and "feature" not in points:
        points["feature"] = [details[0]["name"]] * len(read.lines)
    draft = new_draft(
        "form", units=units, title=title or None, options=options or None, points=points, feature=details or None
    )
    return draft, notes


def _to_one_unit(
    numbers: dict[str, Floats],
    indexes: Mapping[str, int],
    layout: Layout,
    in_cells: frozenset[str],
    stated: str | None,
    notes: list[str],
) -> str | None:
    """A trace often has x in millimeters and y in microns. `stated` is the unit that a title names."""
    named = {role: heading_of(layout.headings[i]).unit for role, i in indexes.items() if i < len(layout.headings)}
    if any(named.values()):
        named = {role: unit or (stated if role != "angle" else None) for role, unit in named.items()}
    found = [unit for unit in named.values() if unit]
    if len(in_cells | {*found}) > 1 and in_cells:
        raise InputError(f"the cells mix the units {' and '.join(sorted(in_cells | {*found}))}, and one was expected.")
    unit = found[0] if found else next(iter(in_cells), stated)
    unnamed = [role for role, other in named.items() if not other and role.split()[-1] in AXES]
    if unnamed and found and not {*found} <= {*UNITS}:
        raise InputError(
            f"{unnamed[0]} names no unit, and another column is in {listed(sorted({*found}))}. "
            "Give each column its unit, as in X [mm]."
        )
    for role, other in named.items():
        if unit and other and other != unit:
            numbers[role] = numbers[role] * MILLIMETERS[other] / MILLIMETERS[unit]
            notes.append(f"The column {role} was converted from {other} to {unit}.")
    return unit


def _stacked(numbers: Mapping[str, Floats], roles: Sequence[str], lines: Indexes, *, gaps: bool = False) -> Floats:
    """The columns `roles` side by side. With `gaps`, rows in which all are empty are dropped."""
    block = np.column_stack([numbers[role] for role in roles])
    empty = np.isnan(block)
    kept = empty.sum(axis=1) < len(roles) + (not gaps)
    for row, column in np.argwhere(empty & kept[:, None])[:1]:
        raise InputError(f"line {lines[row]}: {roles[column]} is missing, and a number was expected.")
    rows: Floats = block[kept]
    return rows


def _abreast(numbers: Mapping[str, Floats], names: Sequence[str], lines: Indexes) -> dict[str, list[Any]]:
    points: dict[str, list[Any]] = {"feature": [], "x": [], "y": []}
    for name in names:
        x, y = _stacked(numbers, [f"{name} x", f"{name} y"], lines, gaps=True).T
        if not len(x):
            raise InputError(f"the columns of {quoted(name)} hold no points.")
        limits.check_count(len(points["x"]) + len(x), limits.PROBE_POINTS, "points")
        points["feature"] += [name] * len(x)
        points["x"] += x.tolist()
        points["y"] += y.tolist()
    return points


def _from_polar(numbers: Mapping[str, Floats], lines: Indexes, notes: list[str]) -> Floats:
    degrees, radii = _stacked(numbers, ["angle", "radius"], lines).T
    for row in np.flatnonzero(radii <= 0)[:1]:
        raise InputError(f"line {lines[row]}: radius is {radii[row]:g}, and the whole radius was expected.")
    if radii.min() < radii.max() / 2:
        notes.append("The radii differ widely. They were read as whole radii, and not as deviations.")
    notes.append(
        "The points were turned from angles and radii into x and y. An angle is in degrees, unless headed rad."
    )
    return np.column_stack([radii * np.cos(np.radians(degrees)), radii * np.sin(np.radians(degrees))])


def _check_bare_columns(xyz: Floats) -> None:
    """Three columns with no headings are X, Y and Z only if they plainly lie in a plane. One may count the rows."""
    if np.ptp(xyz, axis=0).all() and ((np.diff(xyz[:, 0]) == 1).all() or not flat_axis(xyz)):
        raise Question(
            "there are three columns, no headings, and no column is constant. Head the columns, or if they are "
            "X, Y and Z, give the axis to see them along (--axis).",
            "The table has three columns, taken as X, Y and Z. Along which axis are the points to be seen?",
            {axis.upper(): {"axis": axis} for axis in AXES[::-1]},
        )


def _block_names(head: Grid, layout: Layout, read: Columns) -> list[str]:
    """The feature of each row, where its name stands alone on a line above each block of points."""
    above = [(line, " ".join(filter(None, row))) for line, row in zip(head.lines, head.rows, strict=True)]
    headings = " ".join(filter(None, layout.headings))
    lone = [(line, text) for line, text in above if line < layout.first_line and text != headings][-1:]
    inner = [(line, text) for line, text in read.notes if text != headings and text[0] not in "#/"]
    titles = [(line, text) for line, text in lone + inner if line < read.lines[-1]]
    owners = np.searchsorted([line for line, _ in titles], read.lines) - 1
    return [titles[owner][1] for owner in owners.tolist()] if 0 <= owners[0] < owners[-1] else []


def _names(texts: Mapping[str, list[str]], blocks: list[str]) -> dict[str, list[Any]]:
    names = {role: texts[role] for role in ("feature", "point") if any(texts.get(role, ()))}
    if any(cells := texts.get("name", [])):
        repeats = len(set(cells)) < len(cells) and not blocks
        names.setdefault("feature" if (repeats or "point" in names) and "feature" not in names else "point", cells)
    if blocks:
        names.setdefault("feature", blocks)
    if "feature" in names:
        # "Datum" and "DATUM" are one feature, and an empty cell goes with the row above.
        usual = {cell: unicodedata.normalize("NFC", cell) for cell in {*names["feature"]}}
        usual |= {cell: cell.lower() for cell in usual if cell.lower() in ("datum", "measured")}
        names["feature"] = carried([usual[cell] for cell in names["feature"]])
    if all(cell == str(row) for row, cell in enumerate(names.get("point", ()), 1)):
        names.pop("point", None)
    return {role: names[role] for role in ("feature", "point") if role in names}


def _use(cells: Sequence[str], lines: Indexes) -> list[bool | None]:
    meanings = {cell: is_used(cell) for cell in dict.fromkeys(cells)}
    for cell, meaning in meanings.items():
        if meaning is None:
            raise InputError(f"line {lines[cells.index(cell)]}: use is {quoted(cell)}, and yes or no was expected.")
    return [meanings[cell] for cell in cells]


def _details(
    points: Mapping[str, list[Any]], numbers: Mapping[str, Floats], texts: Mapping[str, list[str]], lines: Indexes
) -> list[dict[str, Any]]:
    """What the table says of whole features, on one of a feature's rows or on all."""
    columns = {role: numbers[role] for role in ("probe_radius", *CALLOUT_NUMBERS) if role in numbers}
    columns |= {
        role: np.array([case(cell) for cell in texts[role]], object)
        for role, case in (("surface", str.lower), ("modifier", str.upper))
        if role in texts
    }
    details = []
    for name, rows in feature_rows(points.get("feature", ()), len(lines)).items() if columns else ():
        detail = {}
        for role, column in columns.items():
            filled = rows[column[rows] != ""] if role in texts else rows[~np.isnan(column[rows])]
            differing = filled[column[filled] != column[filled[:1]]]
            # Nominals that change from point to point are the probing targets, and say nothing of the center.
            if len(differing) and not role.endswith("_nom"):
                raise InputError(
                    f"line {lines[differing[0]]}: {role} is {quoted(column[differing[0]])}, and "
                    f"{quoted(column[filled[0]])} was expected, as in line {lines[filled[0]]} of the same feature."
                )
            if len(filled) and not len(differing):
                detail[role] = column[filled[:1]].item()
        if ("x_nom" in detail) != ("y_nom" in detail):
            detail = {role: value for role, value in detail.items() if not role.endswith("_nom")}
        if detail:
            details.append({"name": name or "feature", **detail})
    return details


def _passed_over(head: Grid, layout: Layout, read: Columns, features: set[str]) -> list[str]:
    headings, known = " ".join(filter(None, layout.headings)), {name.lower() for name in features}
    notes = [
        (line, text)
        for line, text in read.notes
        if text[0] not in "#/" and text != headings and text.lower() not in known
    ]
    said = []
    if notes:
        line, text = notes[0]
        more = f", and {counted(len(notes) - 1, 'more line')} without numbers" if len(notes) > 1 else ""
        said.append(f"Line {line}, {quoted(text)}, was passed over{more}.")
    if read.summaries:
        said.append(f"Passed over, as a summary: line {listed([str(line) for line in read.summaries], 6)}.")
    above = [row for row, line in zip(head.rows, head.lines, strict=True) if line < layout.first_line]
    if above and not any(above[-1][1:]) and looks_numeric(count := above[-1][0]) and count != str(len(read.lines)):
        said.append(f"The line above the points says {count}, and there are {len(read.lines):,} of them.")
    return said
