"""Limits and fits of ISO 286, such as H7 and g6, for sizes up to 500 mm. The figures are the standard's, in microns."""

import re
from bisect import bisect_left
from decimal import Decimal

_DESIGNATION = re.compile(r"([A-Za-z]{1,2}) ?([0-9]{1,2})")

# Each step of size runs from over the last figure up to and including its own.
_STEPS = (3, 6, 10, 18, 30, 50, 80, 120, 180, 250, 315, 400, 500)
_FINE_STEPS = (
    3,
    6,
    10,
    18,
    24,
    30,
    40,
    50,
    65,
    80,
    100,
    120,
    140,
    160,
    180,
    200,
    225,
    250,
    280,
    315,
    355,
    400,
    450,
    500,
)
_GRADES = {
    3: (2, 2.5, 2.5, 3, 4, 4, 5, 6, 8, 10, 12, 13, 15),
    4: (3, 4, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20),
    5: (4, 5, 6, 8, 9, 11, 13, 15, 18, 20, 23, 25, 27),
    6: (6, 8, 9, 11, 13, 16, 19, 22, 25, 29, 32, 36, 40),
    7: (10, 12, 15, 18, 21, 25, 30, 35, 40, 46, 52, 57, 63),
    8: (14, 18, 22, 27, 33, 39, 46, 54, 63, 72, 81, 89, 97),
    9: (25, 30, 36, 43, 52, 62, 74, 87, 100, 115, 130, 140, 155),
    10: (40, 48, 58, 70, 84, 100, 120, 140, 160, 185, 210, 230, 250),
    11: (60, 75, 90, 110, 130, 160, 190, 220, 250, 290, 320, 360, 400),
}
_COARSEST_GRADE = 18
_GRADES_A_DECADE = 5  # From IT7 on, every fifth grade is ten times as wide.
# A shaft's fundamental deviation: the upper one, below the size, up to h, and the lower one, above it, from k.
_CLEARANCE = {
    "c": (
        *(60, 70, 80, 95, 110, 110, 120, 130, 140, 150, 170, 180),
        *(200, 210, 230, 240, 260, 280, 300, 330, 360, 400, 440, 480),
    ),
    "d": (20, 30, 40, 50, 65, 80, 100, 120, 145, 170, 190, 210, 230),
    "e": (14, 20, 25, 32, 40, 50, 60, 72, 85, 100, 110, 125, 135),
    "f": (6, 10, 13, 16, 20, 25, 30, 36, 43, 50, 56, 62, 68),
    "g": (2, 4, 5, 6, 7, 9, 10, 12, 14, 15, 17, 18, 20),
    "h": (0,) * len(_STEPS),
}
_INTERFERENCE = {
    "k": (0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 4, 4, 5),
    "m": (2, 4, 6, 7, 8, 9, 11, 13, 15, 17, 20, 21, 23),
    "n": (4, 8, 10, 12, 15, 17, 20, 23, 27, 31, 34, 37, 40),
    "p": (6, 12, 15, 18, 22, 26, 32, 37, 43, 50, 56, 62, 68),
    "r": (10, 15, 19, 23, 28, 28, 34, 34, 41, 43, 51, 54, 63, 65, 68, 77, 80, 84, 94, 98, 108, 114, 126, 132),
    "s": (14, 19, 23, 28, 35, 35, 43, 43, 53, 59, 71, 79, 92, 100, 108, 122, 130, 140, 158, 170, 190, 208, 232, 252),
}


def is_fit(text: str) -> bool:
    """Whether the text has the form of a tolerance class, known here or not."""
    return bool(_DESIGNATION.fullmatch(text))


def fit_deviations(size: float, designation: str) -> tuple[float, float] | None:
    """The lower and upper deviation in mm of a `size` in mm. Capitals are a hole's. None if it is not in the tables."""
    match = _DESIGNATION.fullmatch(designation)
    if not match or not 0 < size <= _STEPS[-1] or not min(_GRADES) <= int(match[2]) <= _COARSEST_GRADE:
        return None
    letter, grade = match[1], int(match[2])
    width = _width(grade, size)
    if letter.lower() == "js":
        lower: float | None = -width / 2
    elif letter.islower():
        lower = _shaft_lower(letter, grade, size)
    else:
        lower = _hole_lower(letter.lower(), grade, size)
    if lower is None:
        return None
    return float(Decimal(str(lower)) / 1000), float(Decimal(str(lower + width)) / 1000)


def _at(figures: tuple[float, ...], size: float) -> float:
    return figures[bisect_left(_STEPS if len(figures) == len(_STEPS) else _FINE_STEPS, size)]


def _width(grade: int, size: float) -> float:
    return _at(_GRADES[grade], size) if grade in _GRADES else 10 * _width(grade - _GRADES_A_DECADE, size)


def _shaft_lower(letter: str, grade: int, size: float) -> float | None:
    if letter in _CLEARANCE:
        return -_at(_CLEARANCE[letter], size) - _width(grade, size)
    if letter == "k" and not 4 <= grade <= 7:
        return 0
    return _at(_INTERFERENCE[letter], size) if letter in _INTERFERENCE else None


def _hole_lower(letter: str, grade: int, size: float) -> float | None:
    if letter in _CLEARANCE:
        return _at(_CLEARANCE[letter], size)
    if letter not in _INTERFERENCE or grade == min(_GRADES):
        return None
    upper = -_at(_INTERFERENCE[letter], size)
    if size > _STEPS[0]:
        if grade <= (8 if letter in "kmn" else 7):  # A fine hole fits as its shaft of the next finer grade would.
            upper += _width(grade, size) - _width(grade - 1, size)
        elif letter in "kn":
            upper = 0
    if (letter, grade) == ("m", 6) and 250 < size <= 315:  # the standard's one exception
        upper = -9
    return upper - _width(grade, size)
