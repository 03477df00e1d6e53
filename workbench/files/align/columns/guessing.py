"""Gives each column of a table its role, from its heading's words and from its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from statistics import median

from workbench.core.errors import quoted
from workbench.files.align.columns.guess import Guess, Rows
from workbench.files.align.columns.mapping import ColumnMapping, labels_of
from workbench.files.align.columns.roles import (
    AXIS_ROLES,
    HOLE_ROLES,
    IGNORED,
    axis_of,
    bears_on_the_bonus,
    feature_of,
    judges,
    name_rank,
    names_pins,
    range_in,
    role_of,
    says_failed,
    split_label,
)
from workbench.files.align.columns.zones import settle_item_numbers, settle_radius, settle_zone
from workbench.files.tables import heading_of, looks_numeric
from workbench.files.tables.numbers import rough_number
from workbench.files.tables.vocabulary import meanings_of

GENERIC = {"nominal": "_nom", "measured": "", "deviation": "_dev"} | {
    role: f"_{role}" for role in ("plus", "minus", "tol", "min", "max", "upper", "lower")
}
# A slip in one of these would otherwise drop a column that changes the verdict.
_NEVER_DROPPED = ("origin", "modifier", "feature", "rework", "cost", "diameter", "diameter min", "diameter max")
_BESIDE_POSITION = {"measured": "reported", "nominal": "tp_nom"} | dict.fromkeys(("tol", "plus", "max"), "position")
_INNER_DIAMETER = re.compile(r"\b(bore|id)\b")
_SHAPES = ("circle", "cylinder", "cir", "cyl", "kreis", "zylinder")


@dataclass(frozen=True)
class Headed:
    """A table's columns. Its values start at the row `body` of the grid, and its headings at `top`.

    doubt: why the roles must not be used before the user has seen them.
    """

    top: int
    body: int
    headings: Sequence[str]
    mapping: ColumnMapping
    warnings: tuple[str, ...] = ()
    doubt: str | None = None
    guessed: bool = False

    @property
    def roles(self) -> list[str]:
        return list(self.mapping.columns.values())


def guess_columns(top: int, body: int, headings: Sequence[str], rows: Rows) -> Headed:
    sample = [row for row in rows[:60] if any(map(looks_numeric, row))]
    guess = Guess(headings, sample, [role_of(heading) if heading else None for heading in headings])
    _settle_unheaded(guess)
    _settle_results(guess)
    if any(heading_of(heading).key in ("otol", "o tol", "ot") for heading in headings):  # Then U is German for lower.
        keys = [heading_of(heading).key for heading in headings]
        guess.roles = [
            "minus" if key in ("utol", "u tol", "ut") else role for key, role in zip(keys, guess.roles, strict=True)
        ]
    by_axis = len({role[0] for role in guess.roles if role in ("x", "y", "z", "x_dev", "y_dev", "z_dev")}) < 2
    by_axis = by_axis and bool(guess.having("measured", "deviation"))
    by_axis = by_axis and len(guess.having("x_nom", "y_nom", "z_nom")) < 2
    if not by_axis:
        settle_item_numbers(guess)
        _settle_sizes(guess)
        _give_subjects(guess)
        _settle_deviations(guess)
    _settle_words(guess, by_axis)
    _settle_bounds(guess)
    _settle_misnamed_bounds(guess)
    if by_axis:
        _settle_axis(guess)
    else:
        settle_radius(guess)
        settle_zone(guess)
    known = AXIS_ROLES if by_axis else HOLE_ROLES
    unused = [at for at, role in enumerate(guess.roles) if role not in known and role not in (IGNORED, "bonus")]
    for at in unused:
        if slip := get_close_matches(heading_of(headings[at]).key, _NEVER_DROPPED, 1, 0.8):
            name = slip[0].replace(" ", "_")
            if name not in guess.roles and not by_axis:
                guess.doubt = f'the column {quoted(headings[at])} is unknown. The nearest is "{name}".'
    labels = labels_of(headings)
    if (unused := [at for at in unused if guess.cells(at)]) and "idsymbol" not in headings:  # Calypso has dozens.
        guess.warnings.append(f"Not used: column {', '.join(quoted(labels[at]) for at in unused[:12])}.")
    roles = [role if role and role in known else "" for role in guess.roles]
    # Calypso signs its lower tolerances.
    mapping = ColumnMapping(dict(zip(labels, roles, strict=True)), lower="signed" if "idsymbol" in headings else None)
    return Headed(top, body, headings, mapping, tuple(guess.warnings), mapping.fault() or guess.doubt, guessed=True)


def _settle_unheaded(guess: Guess) -> None:
    headed = [at for at, heading in enumerate(guess.headings) if heading]
    for at in range(headed[-1] if headed else 0):
        if not guess.headings[at] and guess.cells(at):
            if at < headed[0] and not guess.having("point"):
                guess.roles[at] = "point"
            elif at > headed[0] and guess.numbers(at):  # The cells may have slipped from under their headings.
                guess.doubt = f"column {at + 1} has numbers and no heading."


def _settle_results(guess: Guess) -> None:
    """Which columns hold measured values, though their headings do not say so, and which the file's own verdicts."""
    if guess.having("nominal") and not guess.having("measured", "deviation", "x", "y", "x_dev"):
        for at in guess.having(None):
            guess.roles[at] = "measured" if guess.headings[at].isdecimal() else None  # Serial numbers.
    for at in guess.having("measured"):
        if heading_of(guess.headings[at]).key in ("result", "results") and not guess.numbers(at):
            guess.roles[at] = IGNORED  # It is as often PASS or FAIL, or left for the inspector.
    verdicts = [
        at for at, heading in enumerate(guess.headings) if guess.roles[at] in (IGNORED, None) and judges(heading)
    ]
    failing = [at for at in verdicts if any(says_failed(guess.headings[at], cell) for cell in guess.cells(at))]
    for at in (failing or verdicts)[:1]:
        guess.roles[at] = "failed"


def _settle_sizes(guess: Guess) -> None:
    """Headings that mean a size or its limits only if their values bear it out."""
    roles, keys = guess.roles, [heading_of(heading).key for heading in guess.headings]
    for at in [] if guess.having("diameter") else guess.having(None):
        role = role_of(_INNER_DIAMETER.sub("diameter", keys[at])) or ""
        if role.startswith("diameter") and (role != "diameter" or any(row[0] % 1 for row in guess.numbers(at))):
            roles[at] = role  # A plain "Bore" may also number the holes.
    if guess.having("diameter_min", "diameter_max", "diameter_tol", "diameter_plus"):
        return
    sized = [at for at in guess.having(None) if any("diameter" in meanings_of(word) for word in keys[at].split())]
    most, least = ([at for at in sized if word in keys[at].split()] for word in ("mmc", "lmc"))
    # The other way round they are a pin's, which the bonus would have to know.
    if most and least and all(low < high for low, high in guess.numbers(most[0], least[0])):
        roles[most[0]], roles[least[0]] = "diameter_min", "diameter_max"
    elif ranged := [at for at in sized if guess.cells(at) and all(map(_is_size_range, guess.cells(at)))]:
        roles[ranged[0]] = "diameter_min"


def _is_size_range(cell: str) -> bool:
    """Not so "8/0.1", which is a size and its tolerance."""
    low, high = [rough_number(end) or 0 for end in range_in(cell)] or (0, 0)
    return high < 2 * low


def _settle_deviations(guess: Guess) -> None:
    """Beside its deviation and no nominal, a plain "X" is as likely the nominal, and the part would look perfect."""
    for subject in ("x", "y", "z", "diameter"):
        checked = subject != "diameter" or guess.having("diameter_min", "diameter_max")
        if checked and guess.having(f"{subject}_dev") and not guess.having(f"{subject}_nom"):
            for heading in (guess.headings[at] for at in guess.having(subject)):
                if not any("measured" in meanings_of(word) for word in heading_of(heading).words):
                    guess.doubt = f"beside its deviations, {quoted(heading)} may hold nominal or measured values."


def _give_subjects(guess: Guess) -> None:
    """In "X Nom, X Act, +Tol, -Tol, Y Nom, ...", a bare heading belongs to the subject on its left."""
    roles, subject = guess.roles, None
    for axis in ("x", "y", "z", "diameter"):
        # Beside "X Actual", a plain "X" is the nominal.
        if len(both := guess.having(axis)) == 2 and not guess.having(f"{axis}_nom"):
            plain = [at for at in both if len(heading_of(guess.headings[at]).key) == 1 or axis == "diameter"]
            plain = [at for at in plain if len(heading_of(guess.headings[at]).words) == 1]
            if len(plain) == 1:
                roles[plain[0]] = f"{axis}_nom"
    repeated = {role for role in roles if role in GENERIC and roles.count(role) > 1}
    for at in guess.having("x", "y", "z") if "measured" in repeated else ():
        if roles[at + 1 : at + 2] == ["measured"] and not guess.having(f"{roles[at]}_nom", "nominal"):
            roles[at] = f"{roles[at]}_nom"  # "X, Meas, Y, Meas"
    for at, role in enumerate(roles):
        if role in GENERIC and subject and (role in repeated or repeated or subject in ("diameter", "tp", "reported")):
            if subject in ("tp", "reported", "position"):
                roles[at] = _BESIDE_POSITION.get(role, IGNORED)
            elif role != "tol" or repeated or guess.having("diameter_nom", "tp", "position", "radius"):
                roles[at] = subject + GENERIC[role]
        elif role not in GENERIC:
            head = (role or "").split("_")[0]
            subject = head if head in ("x", "y", "z", "diameter", "tp", "reported", "position") else None
    for at in guess.having("deviation"):
        roles[at] = IGNORED


def _settle_words(guess: Guess, by_axis: bool) -> None:
    """Which column names the holes, and which hold modifiers or say hole or pin."""
    roles = guess.roles
    for at in guess.having("modifier"):
        if heading_of(guess.headings[at]).key == "mmc" and all(map(looks_numeric, guess.cells(at))):
            roles[at] = "bonus" if by_axis and not guess.having("bonus") else None
    for at in guess.having(None, "point", IGNORED):
        cells, key = guess.cells(at), heading_of(guess.headings[at]).key
        if cells and not guess.having("modifier") and all(cell.upper() in ("MMC", "LMC", "RFS") for cell in cells):
            roles[at] = "modifier"
        elif (key == "feature" or roles[at] is None) and cells and not guess.having("feature"):
            named = any(name_rank(guess.headings[other]) < name_rank(key) for other in guess.having("point"))
            if all(map(feature_of, cells)):
                roles[at] = "feature"
            elif all(cell.casefold() in _SHAPES for cell in cells):
                roles[at] = IGNORED
            elif named and not by_axis and (any(map(feature_of, cells)) or guess.headings[at] == "feature"):
                roles[at] = "feature"  # Its odd cell is then refused by name.
    for at in guess.having(None):
        if not guess.having("point") and names_pins(guess.headings[at]) and (by_axis or _names_rows(guess, at)):
            roles[at] = "point"
    names = sorted(
        guess.having("point"),
        key=lambda at: (not guess.cells(at), by_axis and _names_rows(guess, at), name_rank(guess.headings[at])),
    )
    for at in names[1:]:
        # "Pos" may be a position, and no second name.
        roles[at] = "label" if by_axis else None if any(row[0] % 1 for row in guess.numbers(at)) else IGNORED
    labels = guess.having("label")
    if labels and not names and not by_axis:
        roles[labels.pop(0)] = "point"
    if by_axis and labels:
        labels.remove(max(labels, key=lambda at: sum(bool(split_label(cell)[1]) for cell in guess.cells(at))))
    for at in labels:
        roles[at] = "feature" if _says_hole_or_pin(guess, at) else IGNORED
    for at in [] if guess.having("feature") and guess.having("modifier") else guess.having(IGNORED):
        if guess.having("diameter", "diameter_dev") and any(map(bears_on_the_bonus, guess.cells(at))):
            roles[at] = None  # It is then named as not used.


def _says_hole_or_pin(guess: Guess, at: int) -> bool:
    return not guess.having("feature") and bool(cells := guess.cells(at)) and all(map(feature_of, cells))


def _names_rows(guess: Guess, at: int) -> bool:
    """Whether the column differs on every row, and so cannot tie a hole's axes together."""
    cells = guess.cells(at)
    return len(set(cells)) == len(guess.rows) and not any(split_label(cell)[1] for cell in cells)


def _settle_bounds(guess: Guess) -> None:
    """A column headed "Upper" holds limits if its values lie near the nominals, and tolerances if they lie near 0."""
    for at, role in enumerate(guess.roles):
        subject, _, bound = (role or "").rpartition("_")
        if bound in ("upper", "lower"):
            prefix = f"{subject}_" if subject else ""
            nominal = guess.having(f"{subject}_nom" if subject else "nominal") or guess.having(subject or "measured")
            pairs = [pair for pair in guess.numbers(at, nominal[0]) if pair[1]] if nominal else []
            limit = bool(pairs) and median(abs(value - near) - abs(value) for value, near in pairs) < 0
            guess.roles[at] = prefix + {"upper": ("plus", "max"), "lower": ("minus", "min")}[bound][limit]


def _settle_misnamed_bounds(guess: Guess) -> None:
    """People write limits under "Upper Tol", and tolerances under "USL". Only a pair's values show it."""
    for prefix in ("", "x_", "y_", "z_", "diameter_"):
        nominal = guess.having(f"{prefix}nom" if prefix else "nominal")
        found = {role: guess.having(prefix + role) for role in ("minus", "plus", "min", "max", "tol")}
        named = tuple(role for role, columns in found.items() if columns)
        if not nominal or named not in (("minus", "plus"), ("min", "max")):
            continue
        meant = ("minus", "plus") if "min" in named else ("min", "max")
        columns = [found[role][0] for role in named]
        rows = [row for row in guess.numbers(nominal[0], *columns) if row[0]]
        are_limits = [abs(bound - size) < abs(bound) for size, *bounds in rows for bound in bounds]
        if rows and (all(are_limits) if "min" in meant else not any(are_limits)):
            for at, role in zip(columns, meant, strict=True):
                guess.roles[at] = prefix + role
            lower, upper = (quoted(guess.headings[at]) for at in columns)
            what = "limits" if "min" in meant else "tolerances"
            guess.warnings.append(f"The columns {upper} and {lower} were taken as {what}, by their values.")


def _settle_axis(guess: Guess) -> None:
    roles = guess.roles

    def coordinates(at: int) -> int:
        return len({axis_of(cell) for cell in guess.cells(at)} & {"X", "Y", "Z", "PR", "PA"})

    if not any(coordinates(at) for at in guess.having("axis")):
        others = [at for at in guess.having(None, IGNORED, "label", "point", "code", "tol") if coordinates(at) > 1]
        for at in guess.having("axis") if others else []:
            roles[at] = None
        for at in others[:1]:
            roles[at] = "axis"
    for at in guess.having("min", "max") if guess.having("plus", "minus", "tol") else ():
        if heading_of(guess.headings[at]).key.startswith(("min", "max")):  # the extremes of the probed points
            roles[at] = IGNORED
    named = [cell for at in guess.having("label", "point") for cell in guess.cells(at)]
    if not guess.having("axis") and not any(split_label(cell)[1] for cell in named):
        guess.doubt = "no column says which axis a row is for."
    measured = guess.having("measured")
    if len(measured) > 1 and not all(heading_of(guess.headings[at]).words[-1].isdecimal() for at in measured):
        # "Result" is as often PASS or FAIL.
        for at in [at for at in measured if not guess.numbers(at)][: len(measured) - 1]:
            roles[at] = IGNORED
        if len(measured := guess.having("measured")) > 1:
            first, second = (quoted(guess.headings[at]) for at in measured[:2])
            guess.doubt = f"the columns {first} and {second} could both hold the measured values."
