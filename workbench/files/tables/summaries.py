"""Rows of totals and means beneath a table, told from holes and points that happen to have such a name."""

import re
from collections.abc import Sequence

import numpy as np

from workbench.core.arrays import Floats
from workbench.files.tables.numbers import decimals_of, rough_number

_NAME = re.compile(
    r"(grand )?((?P<total>totals?|sum(me)?)|(?P<mean>mean|average|avg|mittelwert|moyenne)|(?P<min>min(imum)?)"
    r"|(?P<max>max(imum)?)|(?P<range>range)|(?P<sigma>std ?dev)|(?P<count>count))"
    r"( (dev|deviation|error|position|tp))?\W*",
    re.I,
)
MOST_SUMMED = 2000  # rows. Checking more for each such row would be slow, and the name alone then decides.


def summary_name(row: Sequence[str]) -> str | None:
    """Which statistic the row is named for, if any."""
    match = _NAME.fullmatch(next(filter(None, row), ""))
    return match and next(name for name, word in match.groupdict().items() if word)


def summarizes(row: Sequence[str], above: Sequence[Sequence[str]], columns: Sequence[int]) -> bool:
    """Whether each of the row's `columns` holds its statistic of the last rows `above`."""
    return len(above) > MOST_SUMMED or all(
        holds_statistic(row, at, np.array([rough_number(each[at]) for each in above], float)) for at in columns
    )


def holds_statistic(row: Sequence[str], at: int, above: Floats) -> bool:
    """Whether the cell `at` is blank, or sums up the last values `above`, (n,), to the digits that it shows."""
    if (own := rough_number(row[at])) is None or len(above) > MOST_SUMMED:
        return True
    values = above[~np.isnan(above)][::-1]
    if not len(values):
        return False
    # A table of many parts sums up each by itself, so every run of rows that ends here is tried.
    count, total = np.arange(1, len(values) + 1), values.cumsum()
    low, high = np.minimum.accumulate(values), np.maximum.accumulate(values)
    spread = np.sqrt(np.maximum((values**2).cumsum() - total**2 / count, 0))
    statistics = {
        "total": [total, count],
        "mean": [total / count],
        "min": [low],
        "max": [high],
        "range": [high - low],
        "sigma": [spread / np.sqrt(count), spread / np.sqrt(np.maximum(count - 1, 1))],
        "count": [count],
    }
    named = np.array(statistics[summary_name(row) or "total"])
    rounding = 0.6 * 10.0 ** -min(decimals_of(row[at]), 6)
    return bool((np.abs(named[:, min(2, len(values) - 1) :] - own) <= rounding).any())
