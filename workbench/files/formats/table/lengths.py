"""A part's columns as numbers in one unit, and tolerances as limits."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from workbench.core.arrays import Flags, Floats
from workbench.core.diagnostics import Diagnostic, Setting, blocker, note
from workbench.core.errors import InputError, quoted
from workbench.core.number_format import UNITS
from workbench.core.words import listed
from workbench.files.formats.labels import modifier_of
from workbench.files.formats.roles import TEXT_ROLES, feature_of
from workbench.files.formats.table.body import Body
from workbench.files.formats.table.errors import UnknownColumns, ask_for_mapping
from workbench.files.tables import NumberReader, heading_of, is_blank, unit_named
from workbench.files.tables.grid import HEAD_ROWS
from workbench.files.tables.headings import MILLIMETERS
from workbench.files.tables.numbers import IN_MAPPING, decimals_of, exact_sum
from workbench.inspection.fits import fit_deviations

_NO_LENGTHS = ("cost", "i", "j", "k", "angle", "angle_nom")
_MOST_DECIMALS = 4  # Finer digits are beyond what a machine measures, so a file may have rounded there.


def numeric_roles(body: Body) -> list[str]:
    return [role for role in body.columns if role not in TEXT_ROLES]


@dataclass
class Lengths:
    """values: each numeric column, (n,), in `units` and with NaN for blanks."""

    values: dict[str, Floats]
    units: str | None = None
    diagnostics: list[Diagnostic] = field(default_factory=list)


def read_lengths(body: Body, reader: NumberReader, angles: Iterable[int] = ()) -> Lengths:
    """The rows `angles` hold no lengths."""
    lengths, units = Lengths({}), {}
    for role in numeric_roles(body):
        reader.units.clear()
        label, either_way = body.headings[role], role.endswith(("tol", "minus"))
        lengths.values[role] = reader.column(body.columns[role], body.lines, label, either_way=either_way)
        named = reader.units | ({body.units[role]} if role in body.units else set())
        if len(named) > 1:
            raise InputError(f"the column {quoted(label)} mixes {listed(sorted(named))}, and one unit was expected.")
        if named and role not in _NO_LENGTHS:
            units[role] = named.pop()
    _convert(body, lengths, units, set(angles))
    return lengths


def _convert(body: Body, lengths: Lengths, units: dict[str, str], unscaled: set[int]) -> None:
    """Bring every length to one unit. `units` are those that the columns name."""
    values, cells = lengths.values, body.columns.get("units", [])
    by_cell = {cell: unit for cell in set(cells) if (unit := unit_named(cell))}
    named = {*units.values(), *by_cell.values()}
    if not named:
        return
    main = _main_unit(units, [by_cell[cell] for cell in cells if cell in by_cell])
    lengths.units = wanted = main if main in UNITS else "in" if main in ("thou", "ft") else "mm"
    if named == {wanted}:
        return
    # Microns on a few rows are those of their tolerances or positions, and not the table's.
    one_for_all = len(set(by_cell.values())) == 1 and (main in UNITS or not any(cells[1:]))
    of_rows = [by_cell.get(cell) or (main if one_for_all else None) for cell in cells] or [None] * len(body.lines)
    for role in [role for role in values if role not in _NO_LENGTHS]:
        of_cells = [units[role]] * len(of_rows) if role in units else of_rows
        if (index := _scale(values[role], of_cells, wanted, unscaled)) is not None:
            raise InputError(
                f"line {body.lines[index]}: {body.headings[role]} names no unit, and others are in "
                f"{listed(sorted(named))}. Give each column its unit, as in X [mm]."
            )
    sentence = "Lengths in {others} were converted to {units}."
    lengths.diagnostics.append(note("units-converted", sentence, others=listed(sorted(named - {wanted})), units=wanted))


def _main_unit(of_columns: dict[str, str], of_rows: list[str]) -> str:
    """That of the measured values."""
    measured = (of_columns[role] for role in ("x", "y", "measured") if role in of_columns)
    return next(measured, None) or (of_rows[0] if of_rows else min(of_columns.values()))


def _scale(column: Floats, units: Sequence[str | None], wanted: str, unscaled: set[int]) -> int | None:
    """Convert the column in place. Gives the first row that has a length and no unit, if there is one."""
    filled: list[int] = np.flatnonzero(~np.isnan(column)).tolist()
    for index in (index for index in filled if index not in unscaled):
        if (unit := units[index]) is None:
            return index
        column[index] = float(f"{column[index] * MILLIMETERS[unit] / MILLIMETERS[wanted]:.15g}")
    return None


def step_in(body: Body, *roles: str) -> float:
    """The size of the last digit that these columns show. A spreadsheet drops zeros, so 0.01 is the coarsest."""
    decimals = min(_most_decimals(body.columns[role][:HEAD_ROWS]) for role in roles if role in body.columns)
    return 10.0 ** -max(decimals, 2)


def _most_decimals(cells: Iterable[str]) -> int:
    most = 0
    for cell in cells:
        if (most := max(most, decimals_of(cell))) >= _MOST_DECIMALS:
            return _MOST_DECIMALS
    return most


def limits_of_fit(size: float, designation: str, units: str | None, line: int) -> tuple[float, float]:
    """The limits of a nominal size under an ISO 286 class such as H7."""
    if math.isnan(size):
        raise InputError(f"line {line}: the fit {quoted(designation)} has no nominal size.")
    millimeters = MILLIMETERS[units or "mm"]
    if (deviations := fit_deviations(size * millimeters, designation)) is None:
        raise InputError(f"line {line}: the fit {size:g} {designation} is not in our ISO 286 tables. Give its limits.")
    return exact_sum(size, deviations[0] / millimeters), exact_sum(size, deviations[1] / millimeters)


def lower_sign(body: Body, lengths: Lengths, stated: str | None) -> float | None:
    """What turns this table's lower tolerances into deviations: 1 if signed, -1 if magnitudes, None if it is unclear.

    A row such as +0.1/0.1 or +0.1/-0.1 makes sense only one way, and so speaks for the table. A value that goes
    against the table's way is negated in `values`, so that the one sign holds for all.
    """
    if stated:
        return 1.0 if stated == "signed" else -1.0
    values = lengths.values
    roles = [role for role in values if role.endswith("minus")]
    if not roles:
        return None
    lower = np.concatenate([values[role] for role in roles])
    upper = np.concatenate([values.get(role.replace("minus", "plus"), values[role] * np.nan) for role in roles])
    magnitude, signed = ((lower > 0) & (lower >= upper)).any(), ((lower < 0) & (-lower >= upper)).any()
    says_minus = all("minus" in heading_of(body.headings[role]).words for role in roles)
    if magnitude == signed:
        return _sign_by_headings(body, roles, lower, says_minus=says_minus)
    sign, cells = -1.0 if magnitude else 1.0, [cell for role in roles for cell in body.columns[role]]
    if magnitude:
        above = _typed_above_nominal(cells, lower, upper)
        lower[above] *= -1
        for role, meant in zip(roles, np.split(above, len(roles)), strict=True):
            values[role][meant] *= -1
    if magnitude or says_minus:
        lengths.diagnostics += _note_limit_above_nominal(body, cells, lower, sign)
    return sign


def _typed_above_nominal(cells: list[str], lower: Floats, upper: Floats) -> Flags:
    """Among bare magnitudes, a plus that is typed out is meant: an F7 bore is +0.028 +0.013."""
    above: Flags = np.array([cell[:1] == "+" for cell in cells]) & (lower > 0)
    return np.zeros_like(above) if (above & (lower >= upper)).any() else above


def _note_limit_above_nominal(body: Body, cells: list[str], lower: Floats, sign: float) -> list[Diagnostic]:
    sentence = (
        "Other rows' lower tolerances are {style}, so {cell} on line {line} was taken as a limit above the nominal."
    )
    style = "signed" if sign > 0 else "magnitudes"
    return [
        note(
            "lower-tolerance-above-nominal",
            sentence,
            style=style,
            cell=cells[at],
            line=body.lines[at % len(body.lines)],
        )
        for at in np.flatnonzero(sign * lower > 0)[:1].tolist()
    ]


def _sign_by_headings(body: Body, roles: list[str], lower: Floats, *, says_minus: bool) -> float | None:
    """For a table in which no row shows the sign, or rows show both."""
    if not (lower > 0).any():
        return 1.0
    # A plus that is typed out is meant, unless the heading says minus or the program signs every number.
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
            raise ask_for_mapping(
                f"line {line} has a tolerance of {abs(both):g} both ways, and one of {sides[0]:g} one way."
            )
        return exact_sum(nominal, -abs(both)), exact_sum(nominal, abs(both))
    if sign is None and lower > 0 and lower < upper:
        template = (
            "line {line}: the lower tolerance {lower:g} may mean +{lower:g} or -{lower:g}, and no other row shows "
            "which. Say how lower tolerances are written{setting}."
        )
        setting = Setting("--lower signed or magnitude", IN_MAPPING)
        raise UnknownColumns(blocker("lower-tolerance-unclear", template, line=line, lower=lower, setting=setting))
    return exact_sum(nominal, -abs(lower) if sign is None else sign * lower), exact_sum(nominal, upper)


def word_cell(role: str, cell: str) -> str:
    """A cell of words as the part table spells it, or empty if blank. One that is unknown is left to be refused."""
    if role != "point" and is_blank(cell):
        return ""
    if role == "modifier":
        return modifier_of(cell) or cell
    return (feature_of(cell) or cell) if role == "feature" else cell
