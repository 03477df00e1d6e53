"""Tables of one row a hole."""

import math
import re
from bisect import bisect
from typing import Any

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.errors import InputError, quoted
from workbench.core.words import listed
from workbench.files.align.columns.roles import TEXT_ROLES
from workbench.files.align.planes import flatten, likeliest_axis
from workbench.files.align.request import Found, Request
from workbench.files.align.rows.body import Body
from workbench.files.align.rows.lengths import check_deviations, limits_of, lower_sign, read_lengths, word_cell
from workbench.files.align.sizes import UNLIMITED, UNMEASURED
from workbench.files.projection import AXES
from workbench.files.tables import NumberReader
from workbench.files.tables.numbers import exact_sum
from workbench.files.tables.titles import title_of

_WHOLE = re.compile(r"(?:[0-9]+[.,]0)?")
_SUBJECTS = (*AXES, "diameter")
_WORKING = {f"{subject}_{end}" for subject in _SUBJECTS for end in ("dev", "plus", "minus", "tol")}
_WORKING |= {"plus", "minus", "tol", "diameter_nom", "i", "j", "k", "serial", "part", "units"}


def read_by_hole(body: Body, reader: NumberReader, request: Request) -> Found:
    found = Found(lines=body.lines)
    values = read_lengths(body, reader, found)
    for subject in _SUBJECTS:
        roles = (subject, f"{subject}_nom", f"{subject}_dev")
        check_deviations(body, values, roles, np.ones(len(body.lines), bool), found)
    _add_deviations(values)
    _check_measured(body, values)
    _add_limits(body, values, request, found)
    _note_unchecked_sizes(body, values, found)
    columns: dict[str, list[Any]] = {}
    gappy = []
    for role in [*body.columns, *(role for role in values if role not in body.columns)]:
        if role in _WORKING:
            continue
        if role in TEXT_ROLES:
            cells = body.columns[role]
            if all(map(_WHOLE.fullmatch, cells)):  # A program that took the column for numbers wrote 7 as 7.0.
                cells = [cell[:-2] for cell in cells]
            spelled = {} if role == "point" else {cell: word_cell(role, cell) for cell in set(cells)}
            columns[role] = [spelled[cell] for cell in cells] if spelled else cells
            gaps = [index for index, cell in enumerate(columns[role]) if not cell]
        else:
            columns[role], gaps = values[role].tolist(), np.flatnonzero(np.isnan(values[role])).tolist()
        if len(gaps) == len(body.lines):
            del columns[role]
        else:
            gappy.append((role, gaps))
    found.rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    found.rows = found.rows or [{} for _ in body.lines]
    for role, gaps in gappy:
        for index in gaps if role in columns else ():
            del found.rows[index][role]
    present = [axis for axis in AXES if axis in values]
    if present != ["x", "y"] or request.axis or "k" in values or any(role.startswith("z_") for role in columns):
        flatten(found, _directions(found, values, present, request), request)
    among = body.notes[bisect(body.notes, (body.lines[0], "")) :]
    if passed := [(line, note) for line, note in among[:1000] if not _is_remark(note)]:
        lines = listed([f"{line} ({quoted(note)})" for line, note in passed], 4)
        found.warnings.append(f"Passed over, for lack of numbers: line {lines}.")
    return found


def _check_measured(body: Body, values: dict[str, Floats]) -> None:
    """A part cannot conform while one of its holes is unknown."""
    lacking = np.isnan([values[axis] for axis in AXES if axis in values]).all(axis=0)
    for index in np.flatnonzero(lacking)[:1].tolist() if "point" in body.columns else ():
        raise InputError(
            f"line {body.lines[index]} (point {quoted(body.columns['point'][index])}): the measured coordinates are "
            "missing, and numbers were expected. Measure the hole, or delete its row to leave it out."
        )


def _note_unchecked_sizes(body: Body, values: dict[str, Floats], found: Found) -> None:
    limits = [values[role] for role in ("diameter_min", "diameter_max") if role in values]
    if not limits:
        if "diameter" in values and not np.isnan(values["diameter"]).all():
            found.warnings.append("The diameters have no tolerances, so the sizes are not checked.")
        return
    limited = ~np.isnan(limits).all(axis=0)
    measured = ~np.isnan(values["diameter"]) if "diameter" in values else np.zeros_like(limited)
    for index in np.flatnonzero(limited != measured).tolist():
        name = body.columns["point"][index] if "point" in body.columns else str(index + 1)
        found.caution(UNLIMITED if measured[index] else UNMEASURED, name)


def _is_remark(note: str) -> bool:
    return note.startswith(("# ", "//")) or note.upper() == "END" or bool(title_of(note))


def _add_deviations(values: dict[str, Floats]) -> None:
    for subject in _SUBJECTS:
        if subject not in values and f"{subject}_dev" in values:
            if f"{subject}_nom" not in values:
                raise InputError(f"the deviations of {subject} are given, and a column of its nominals was expected.")
            pairs = zip(values[f"{subject}_nom"].tolist(), values[f"{subject}_dev"].tolist(), strict=True)
            values[subject] = np.array([exact_sum(*pair) for pair in pairs])


def _add_limits(body: Body, values: dict[str, Floats], request: Request, found: Found) -> None:
    sign, blank = lower_sign(body, values, request.lower, found), np.full(len(body.lines), np.nan)
    round_zone = ~(np.isnan(values.get("position", blank)) & np.isnan(values.get("radius", blank)))
    for subject in _SUBJECTS:
        shared = subject in AXES and subject in values
        tolerances = [
            values.get(f"{subject}_{end}", values.get(end, blank) if shared else blank)
            for end in ("plus", "minus", "tol")
        ]
        given = ~np.isnan(tolerances).all(axis=0)
        if subject in AXES and (given & round_zone).any():
            sentence = "Where a hole has a position zone, its tolerances on the coordinates are not checked."
            found.warnings += [] if sentence in found.warnings else [sentence]
            given &= ~round_zone
        if not given.any():
            continue
        nominal = values.get(f"{subject}_nom", blank)
        low, high = (values.setdefault(f"{subject}_{end}", blank.copy()) for end in ("min", "max"))
        for index in np.flatnonzero(given & np.isnan(low) & np.isnan(high)).tolist():
            line = body.lines[index]
            if math.isnan(nominal[index]):
                raise InputError(f"line {line}: {subject} has tolerances, and a nominal was expected with them.")
            upper, lower, both = (float(column[index]) for column in tolerances)
            low[index], high[index] = limits_of(float(nominal[index]), upper, lower, both, sign, line)


def _directions(found: Found, values: dict[str, Floats], present: list[str], request: Request) -> Floats:
    if all(letter in values for letter in "ijk"):
        directions = np.column_stack([values[letter] for letter in "ijk"])
        sizes = np.linalg.norm(directions, axis=1, keepdims=True)
        for index in np.flatnonzero(~(sizes > 0)).tolist():
            raise InputError(f"{found.where(index)}: i, j and k give no direction.")
        unit: Floats = directions / sizes
        return unit
    filled = [axis for axis in present if not np.isnan(values[axis]).all()]
    if len(filled) == 2:
        axis = next(axis for axis in AXES if axis not in filled)
    else:
        axis = request.axis if request.axis and request.axis in AXES else likeliest_axis(found, found.rows)
    return np.tile(np.eye(3)[AXES.index(axis)], (len(found.rows), 1))
