"""Rows of totals and means beneath a table, told from holes and points that happen to have such a name."""

import re
from collections.abc import Sequence

import numpy as np

from workbench.core.arrays import Floats
from workbench.files.tables.numbers import decimals_of, rough_number

_NAME = re.compile(
    r"(grand )?(totals?|sum(me)?|mean|average|avg|mittelwert|moyenne|min(imum)?|max(imum)?|range|std ?dev|count)"
    r"( (dev|deviation|error|position|tp))?\W*",
    re.I,
)
_MOST_ROWS = 2000  # Checking more for each such row would be slow, and the name alone then decides.


def is_summary(row: Sequence[str]) -> bool:
    """By its name alone."""
    return _NAME.fullmatch(next(filter(None, row), "")) is not None


def summarizes(row: Sequence[str], above: Sequence[Sequence[str]], columns: Sequence[int]) -> bool:
    """Whether each of the row's `columns` holds a statistic of the last rows `above`."""
    return len(above) > _MOST_ROWS or all(
        is_statistic(row[at], np.array([rough_number(each[at]) for each in above], float)) for at in columns
    )


def is_statistic(cell: str, above: Floats) -> bool:
    """Whether `cell` is blank, or sums up the last values `above`, (n,), to the digits that it shows."""
    if (own := rough_number(cell)) is None or len(above) > _MOST_ROWS:
        return True
    values = above[~np.isnan(above)][::-1]
    if not len(values):
        return False
    # A table of many parts sums up each by itself, so every run of rows that ends here is tried.
    count, total = np.arange(1, len(values) + 1), values.cumsum()
    low, high = np.minimum.accumulate(values), np.maximum.accumulate(values)
    spread = np.sqrt(np.maximum((values**2).cumsum() - total**2 / count, 0))
    deviations = (spread / np.sqrt(count), spread / np.sqrt(np.maximum(count - 1, 1)))
    statistics = np.array([count, total, total / count, low, high, high - low, *deviations])
    rounding = 0.6 * 10.0 ** -min(decimals_of(cell), 6)
    return bool((np.abs(statistics[:, min(2, len(values) - 1) :] - own) <= rounding).any())
