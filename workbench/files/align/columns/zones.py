"""Which column gives the tolerance zone. A wrong one, such as the holes' own radii, would pass any part."""

import math
from statistics import median, median_low

from workbench.core.errors import quoted
from workbench.files.align.columns.guess import Guess
from workbench.files.align.columns.roles import (
    IGNORED,
    modifier_of,
    ticked_modifier,
)
from workbench.files.tables import heading_of, looks_numeric
from workbench.files.tables.numbers import decimals_of

# A zone's radius is seldom over this many times the holes' usual offset, or over one such part of their pattern.
_ROOMIEST_ZONE = 25


def settle_item_numbers(guess: Guess) -> None:
    """A "Position" may number the items, and a "Zone" be a square of the drawing. As zones they would pass any part."""
    for at in [] if guess.is_part_table else guess.having("tp", "position"):
        key, cells = heading_of(guess.headings[at]).key, guess.cells(at)
        distinct, whole = len(set(cells)), all(map(str.isdecimal, cells))
        if key == "zone" and cells:
            rivals = len(guess.having("tp", "position", "radius", "tol", "x_tol", "x_min")) > 1
            if (whole and (distinct > 1 or rivals)) or not any(any(map(looks_numeric, c.split())) for c in cells):
                guess.roles[at] = None
        elif key in ("position", "lage") and whole and distinct > 1 and distinct >= min(len(cells), 3):
            guess.roles[at] = None if guess.having("point") else "point"


def settle_radius(guess: Guess) -> None:
    """In the part table a radius is the zone's. Elsewhere it may be the hole's own, and any part would then pass."""
    for at in [] if guess.is_part_table else guess.having("radius"):
        radii = [row[0] for row in guess.numbers(at)]
        if heading_of(guess.headings[at]).key != "radius" or not radii:
            continue
        axes = [columns[0] for role in ("x", "x_nom", "y", "y_nom") if (columns := guess.having(role))]
        if len(axes) == 4:
            offsets = [math.hypot(x - x0, y - y0) for x, x0, y, y0 in guess.numbers(*axes)]
        else:
            axes = guess.having("x_dev", "y_dev")
            offsets = [math.hypot(*row) for row in guess.numbers(*axes)] if axes else []
        places = (
            list(zip(*guess.numbers(*nominals), strict=True)) if (nominals := guess.having("x_nom", "y_nom")) else []
        )
        extent = math.hypot(*(max(each) - min(each) for each in places))
        huge = any(offsets) and median(radii) > _ROOMIEST_ZONE * median_low(filter(None, offsets))
        huge = huge or 0 < extent < _ROOMIEST_ZONE * median(radii)
        rivals = [
            other
            for other in guess.having("position", "tp", "tol")
            if guess.numbers(at, other) and not _follows_the_coordinates(guess, other)
        ]
        name = quoted(guess.headings[at])
        if rivals and (huge or guess.having("position")):
            guess.roles[at] = None
        elif rivals or huge:
            guess.doubt = f"the column {name} may hold the holes' own radii, or those of their tolerance zones."
        else:
            guess.warnings.append(f"The column {name} was taken as the radius of a tolerance zone, and not of a hole.")


def settle_zone(guess: Guess) -> None:
    roles, headings = guess.roles, guess.headings
    for at in guess.having("measured"):
        roles[at] = None if guess.numbers(at) else IGNORED
    if not guess.having("diameter", "diameter_nom", "diameter_dev", "position", "radius", "tp", "tol", "plus"):
        for at in guess.having("diameter_tol"):  # With no sizes, "Ø Tol" is the zone.
            roles[at] = "tol"
    for at in guess.having("tol") or ([] if guess.having("minus") else guess.having("plus")):
        signed = any(sign in text for text in (headings[at], *guess.cells(at)) for sign in ("±", "+/-", "+-"))
        if signed:
            roles[at] = "tol"
        elif guess.having("position", "radius") or any(headings[each] == "position" for each in guess.having("tp")):
            guess.doubt = f"it is not clear what the column {quoted(headings[at])} is the tolerance of."
        else:
            roles[at] = "position"
            guess.warnings.append(f"The column {quoted(headings[at])} was taken as the diameter of a position zone.")
    for at in guess.having("tp_nom"):  # Some put the zone there, where others write 0.
        is_zone = not guess.having("position", "radius") and any(row[0] for row in guess.numbers(at))
        roles[at] = "position" if is_zone else IGNORED
    for at in guess.having("tp"):
        values = [row[0] for row in guess.numbers(at)]
        if headings[at] != "position" and guess.having("position", "radius") and not guess.having("reported"):
            roles[at] = "reported"
        elif headings[at] != "position" and _follows_the_coordinates(guess, at):
            roles[at] = "reported"
            guess.warnings.append(f"The column {quoted(headings[at])} holds measured positions, and no tolerances.")
        elif headings[at] != "position" and _follows_the_coordinates(guess, at, across=1):
            roles[at] = IGNORED
            guess.warnings.append(f"The column {quoted(headings[at])} holds measured offsets, and no tolerances.")
        else:
            roles[at] = "position"
            varied = len(set(values)) > max(0.8 * len(values), 1)
            # Designers choose round tolerances.
            uneven = 2 * sum(float(f"{value:.2g}") != value for value in values) > len(values)
            if headings[at].casefold() == "position":
                varied = varied and uneven and not guess.is_part_table
            if varied and (uneven or len(values) > 4) and not guess.having("reported"):
                guess.doubt = f"the column {quoted(headings[at])} may hold position tolerances or measured positions."
            elif len(set(values)) > 2 and not guess.having("reported") and not guess.is_part_table:
                guess.warnings.append(f"The column {quoted(headings[at])} was taken as tolerances, and not as results.")
    for at in [] if guess.having("modifier") or guess.is_part_table else guess.having("bonus"):
        if any(row[0] for row in guess.numbers(at)):
            guess.warnings.append(f"The column {quoted(headings[at])} is not used. A bonus needs a modifier and sizes.")
    for at in guess.having("modifier"):
        meant = [modifier_of(cell) or ticked_modifier(headings[at], cell) for cell in guess.cells(at)]
        if headings[at] != "modifier" and meant and not any(meant):
            roles[at] = None


def _follows_the_coordinates(guess: Guess, at: int, across: int = 2) -> bool:
    """Whether the column is `across` times the distance from nominal, to within the rounding of the file."""
    axes = [axis for axis in "xyz" if guess.having(axis) and guess.having(f"{axis}_nom")][:2]
    if len(axes) == 2:
        columns = [guess.having(role)[0] for axis in axes for role in (axis, f"{axis}_nom")]
        pairs = [(tp, across * math.hypot(x - x0, y - y0)) for tp, x, x0, y, y0 in guess.numbers(at, *columns)]
    elif len(columns := guess.having("x_dev", "y_dev", "z_dev")[:2]) == 2:
        pairs = [(tp, across * math.hypot(x, y)) for tp, x, y in guess.numbers(at, *columns)]
    else:
        return False
    decimals = max(map(decimals_of, guess.cells(at)), default=0)
    slack = min(2 * 10.0**-decimals, 0.1 * max((tp for tp, _ in pairs), default=0))
    close = sum(abs(tp - ours) <= slack + 0.02 * tp for tp, ours in pairs)
    return len({tp for tp, _ in pairs}) > 1 and close > 0.7 * len(pairs)
