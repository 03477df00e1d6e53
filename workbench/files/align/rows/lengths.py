"""A part's columns as numbers in one unit, and tolerances as limits."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from workbench.core.arrays import Flags, Floats
from workbench.core.errors import InputError, quoted
from workbench.core.figures import UNITS
from workbench.core.words import listed
from workbench.files.align.columns.roles import (
    TEXT_ROLES,
    feature_of,
    modifier_of,
    names_pins,
    range_in,
    says_failed,
    split_modifier,
    ticked_modifier,
)
from workbench.files.align.request import Found, UnknownColumns
from workbench.files.align.rows.body import Body
from workbench.files.hints import MAPPING, set_by
from workbench.files.tables import NumberReader, heading_of, is_blank, unit_named
from workbench.files.tables.grid import HEAD_ROWS
from workbench.files.tables.headings import MILLIMETERS
from workbench.files.tables.numbers import decimals_of, exact_sum

_NO_LENGTHS = ("cost", "i", "j", "k")
_UNTOLERANCED = frozenset(("BASIC", "BSC", "REF"))
_EITHER_WAY = re.compile(r"±|\+/?-")
_UNEQUAL = re.compile(r"([-+−] ?[0-9.,]+|0(?:[.,]0*)?)(?: ?/ ?| +|(?=[-+−]))([-+−] ?[0-9.,]+|0(?:[.,]0*)?)")
_UPPER_UNSIGNED = re.compile(r"([0-9.,]+) ?/ ?([-−][0-9.,]+|0(?:[.,]0*)?)")
_ONE_SIDED = re.compile(r"([-+−]) ?([0-9.,]+[^-+/]*)")
_CALLOUT = re.compile(r"(.*?)\s*(?:@ ?|at )?(\(?(?i:MMC|LMC|RFS)\)?|[ⓂⓁⓈ]|\([MLS]\)|(?<![^0-9 ])[ML])")


def unpack_cells(body: Body) -> None:
    """Move what shares a cell to its own column: "10 ±0.1", "±0.1" under +Tol, and "0.2 MMC"."""
    columns, blank = body.columns, [""] * len(body.lines)
    if "modifier" in columns:
        meant = {cell: ticked_modifier(body.headings.get("modifier", ""), cell) for cell in set(columns["modifier"])}
        columns["modifier"] = [meant[cell] or cell for cell in columns["modifier"]]
    if "failed" in columns:
        columns["failed"] = ["yes" * says_failed(body.headings["failed"], cell) for cell in columns["failed"]]
    if "feature" not in columns and names_pins(heading := body.headings.get("point", "")):
        columns["feature"] = ["pin"] * len(blank)
        body.warnings.append(f"The features were taken as pins, by the heading {quoted(heading)}.")
    for role in [role for role in columns if role.endswith(("tol", "plus", "minus"))]:
        if not _UNTOLERANCED.isdisjoint(map(str.upper, set(columns[role]))):
            columns[role] = ["" if cell.upper() in _UNTOLERANCED else cell for cell in columns[role]]
    for role in [role for role in columns if role.endswith(("tol", "plus"))]:
        _unpack_sides(body, role)
    _unpack_ranges(body)
    for role, cells in list(columns.items()):
        subject, _, ending = role.rpartition("_")
        if ending in ("nom", "nominal", "plus") and _EITHER_WAY.search("\n".join(cells)):
            target = f"{subject}_tol" if subject else "tol"
            columns[role], columns[target] = list(cells), list(columns.get(target, blank))
            for index, cell in enumerate(cells):
                if sign := _EITHER_WAY.search(cell):
                    columns[role][index], columns[target][index] = cell[: sign.start()].strip(), cell[sign.start() :]
            body.headings = {target: body.headings[role]} | body.headings
            body.units = ({target: body.units[role]} if role in body.units else {}) | body.units
    for role in columns.keys() & {"position", "nominal", "plus", "minus", "tol"}:
        if any(letter in text for text in ["\n".join(columns[role])] for letter in "MLSⓂⓁⓈcs"):
            columns[role], columns["modifier"] = list(columns[role]), list(columns.get("modifier", blank))
            for index, cell in enumerate(columns[role]):
                if callout := _CALLOUT.fullmatch(cell[:80]):
                    columns[role][index], columns["modifier"][index] = callout[1], modifier_of(callout[2]) or "RFS"
    if headed := split_modifier(body.headings.get("position", ""))[1]:
        pairs = zip(columns.get("modifier", blank), columns["position"], strict=True)
        columns["modifier"] = [cell or ("" if is_blank(zone) else headed) for cell, zone in pairs]


def _unpack_ranges(body: Body) -> None:
    columns = body.columns
    if "diameter_max" in columns or not any(map(range_in, columns.get("diameter_min", ()))):
        return
    limits = [range_in(cell) or [cell, ""] for cell in columns["diameter_min"]]
    columns["diameter_min"], columns["diameter_max"] = map(list, zip(*limits, strict=True))
    for by_role in (body.headings, body.units):
        by_role |= {"diameter_max": by_role["diameter_min"]} if "diameter_min" in by_role else {}


def _unpack_sides(body: Body, role: str) -> None:
    """In a lone column of tolerances, "+0.1/-0.05" is both of them, and "+0.1" is one-sided, as on a drawing."""
    columns, heading = body.columns, body.headings[role]
    prefix = role.removesuffix("tol").removesuffix("plus")
    upper, lower = f"{prefix}plus", f"{prefix}minus"
    if lower in columns or (role != upper and upper in columns):
        return
    measured = (cell for each in ("measured", "x", "y") for cell in columns.get(each, ()))
    # Some programs sign every number.
    sided = role != upper and not _EITHER_WAY.search(heading) and not any(cell[:1] == "+" for cell in measured)
    sides: dict[str, tuple[str, str]] = {}
    for cell in set(columns[role]):
        if pair := _UNEQUAL.fullmatch(cell[:80]) or _UPPER_UNSIGNED.fullmatch(cell[:80]):
            sides[cell] = (pair[2], pair[1]) if pair[1][0] in "-−" and pair[2][0] not in "-−" else (pair[1], pair[2])
        elif sided and (single := _ONE_SIDED.fullmatch(cell[:80])):
            sides[cell] = (single[2], "0") if single[1] == "+" else ("0", f"-{single[2]}")
            sentence = f"In the column {quoted(heading)}, a tolerance with one sign was taken as one-sided."
            body.warnings += [] if sentence in body.warnings else [sentence]
    if not sides:
        return
    cells = columns[role]
    columns[role] = ["" if cell in sides else cell for cell in cells]
    columns[upper] = [sides[cell][0] if cell in sides else cell * (role == upper) for cell in cells]
    columns[lower] = [sides[cell][1] if cell in sides else "" for cell in cells]
    body.headings = dict.fromkeys((upper, lower), heading) | body.headings
    body.units = (dict.fromkeys((upper, lower), body.units[role]) if role in body.units else {}) | body.units


def numeric_roles(body: Body) -> list[str]:
    return [role for role in body.columns if role not in TEXT_ROLES]


def read_lengths(body: Body, reader: NumberReader, found: Found, angles: Iterable[int] = ()) -> dict[str, Floats]:
    """Each numeric column, (n,), with NaN for blanks. Sets the part's unit. The rows `angles` hold no lengths."""
    values, units = {}, {}
    for role in numeric_roles(body):
        reader.units.clear()
        label = body.headings[role]
        values[role] = reader.column(body.columns[role], body.lines, label, either_way=role.endswith(("tol", "minus")))
        named = reader.units | ({body.units[role]} if role in body.units else set())
        if len(named) > 1:
            raise InputError(f"the column {quoted(label)} mixes {listed(sorted(named))}, and one unit was expected.")
        if named and role not in _NO_LENGTHS:
            units[role] = named.pop()
    cells = body.columns.get("units", [])
    by_cell = {cell: unit for cell in set(cells) if (unit := unit_named(cell))}
    named = {*units.values(), *by_cell.values()}
    if not named:
        return values
    main = next((units[role] for role in ("x", "y", "measured") if role in units), None)
    main = main or next((by_cell[cell] for cell in cells if cell in by_cell), min(named))
    found.units = main if main in UNITS else "in" if main in ("thou", "ft") else "mm"
    if named == {found.units}:
        return values
    # Microns on a few rows are those of their tolerances or positions, and not the table's.
    one_for_all = len(set(by_cell.values())) == 1 and (main in UNITS or not any(cells[1:]))
    of_rows = [by_cell.get(cell) or (main if one_for_all else None) for cell in cells] or [None] * len(body.lines)
    unscaled = set(angles)
    for role in [role for role in values if role not in _NO_LENGTHS]:
        for index in sorted(set(np.flatnonzero(~np.isnan(values[role])).tolist()) - unscaled):
            if (unit := units.get(role) or of_rows[index]) is None:
                raise InputError(
                    f"line {body.lines[index]}: {body.headings[role]} names no unit, and others are in "
                    f"{listed(sorted(named))}. Give each column its unit, as in X [mm]."
                )
            values[role][index] = float(f"{values[role][index] * MILLIMETERS[unit] / MILLIMETERS[found.units]:.15g}")
    found.warnings.append(f"Lengths in {listed(sorted(named - {found.units}))} were converted to {found.units}.")
    return values


def check_deviations(body: Body, values: dict[str, Floats], roles: Sequence[str], rows: Flags, found: Found) -> None:
    """`roles` are a measured column, its nominal and its deviation. If they disagree on `rows`, one is not that."""
    if not all(role in body.columns for role in roles):
        return
    measured, nominal, deviation = (values[role] for role in roles)
    decimals = min(max(map(decimals_of, body.columns[role][:HEAD_ROWS])) for role in roles[::2])
    # Its sign is the program's choice, and each of the three is rounded.
    off = np.abs(np.abs(measured - nominal) - np.abs(deviation)) > 1.6 * 10.0 ** -min(max(decimals, 2), 4)
    for index in np.flatnonzero(off & rows)[:1].tolist():
        one, other, third = (quoted(body.headings[role]) for role in roles)
        found.warnings.append(f"On line {body.lines[index]}, {one} less {other} is not {third}, which is not used.")


def lower_sign(body: Body, values: dict[str, Floats], stated: str | None, found: Found) -> float | None:
    """What turns this table's lower tolerances into deviations: 1 if signed, -1 if magnitudes, None if it is unclear.

    A row such as +0.1/0.1 or +0.1/-0.1 makes sense only one way, and so speaks for the table. A value that goes
    against the table's way is negated in `values`, so that the one sign holds for all.
    """
    if stated:
        return 1.0 if stated == "signed" else -1.0
    roles = [role for role in values if role.endswith("minus")]
    if not roles:
        return None
    lower = np.concatenate([values[role] for role in roles])
    upper = np.concatenate([values.get(role.replace("minus", "plus"), values[role] * np.nan) for role in roles])
    magnitude, signed = ((lower > 0) & (lower >= upper)).any(), ((lower < 0) & (-lower >= upper)).any()
    says_minus = all("minus" in heading_of(body.headings[role]).words for role in roles)
    if magnitude != signed:
        sign = -1.0 if magnitude else 1.0
        typed_cells = [cell for role in roles for cell in body.columns[role]]
        plussed = np.array([cell[:1] == "+" for cell in typed_cells])
        # Among bare magnitudes, a plus that is typed out is meant: an F7 bore is +0.028 +0.013.
        if magnitude and (above := plussed & (lower > 0)).any() and not (above & (lower >= upper)).any():
            for role, meant in zip(roles, np.split(above, len(roles)), strict=True):
                values[role][meant] *= -1
            lower[above] *= -1
        for index in np.flatnonzero(sign * lower > 0)[:1].tolist() if magnitude or says_minus else ():
            found.warnings.append(
                f"Other rows' lower tolerances are {'magnitudes' if magnitude else 'signed'}, so {typed_cells[index]} "
                f"on line {body.lines[index % len(body.lines)]} was taken as a limit above the nominal."
            )
        return sign
    if not (lower > 0).any():
        return 1.0
    # A plus that is typed out is meant, unless the heading gainsays it or the program signs every number.
    typed = {role for role, cells in body.columns.items() if any(cell[:1] == "+" for cell in cells)}
    if typed.intersection(roles):
        return None if says_minus or typed & {"measured", "x", "y"} else 1.0
    return -1.0 if says_minus and not (lower < 0).any() else None


def limits_of(
    nominal: float, upper: float, lower: float, both: float, sign: float | None, line: int
) -> tuple[float, float]:
    """The lower and upper limit from tolerances, of which any may be NaN for blank. So may the limits be."""
    sides = [abs(side) for side in (upper, lower) if not math.isnan(side)]
    # Beside an upper and a lower tolerance, a third may be the whole band.
    if not math.isnan(both) and not (len(sides) == 2 and any(sides)):
        if len(sides) == 1 and sides != [abs(both)]:
            raise UnknownColumns(
                f"line {line} has a tolerance of {abs(both):g} both ways, and one of {sides[0]:g} one way. Say what "
                f"each column holds {set_by('--mapping NAME', MAPPING)}."
            )
        return exact_sum(nominal, -abs(both)), exact_sum(nominal, abs(both))
    if sign is None and lower > 0 and lower < upper:
        raise UnknownColumns(
            f"line {line}: the lower tolerance {lower:g} may mean +{lower:g} or -{lower:g}, and no other row settles "
            f"it. Say how lower tolerances are written {set_by('--lower signed or magnitude', MAPPING)}."
        )
    return exact_sum(nominal, -abs(lower) if sign is None else sign * lower), exact_sum(nominal, upper)


def word_cell(role: str, cell: str) -> str:
    """A cell of words as the part table spells it, or empty if blank. One that is unknown is left to be refused."""
    if role != "point" and is_blank(cell):
        return ""
    if role == "modifier":
        return modifier_of(cell) or cell
    return (feature_of(cell) or cell) if role == "feature" else cell
