"""Rows of totals and means beneath a table, told from holes that happen to have such a name."""

import re
from collections.abc import Sequence

import numpy as np

from workbench.files.tables import NumberReader

_NAME = re.compile(
    r"(grand )?(totals?|sum(me)?|mean|average|avg|mittelwert|min(imum)?|max(imum)?|range|std ?dev|count)"
    r"( (dev|deviation|error|position|tp))?\W*",
    re.I,
)
_MOST_ROWS = 2000  # Checking more for each such row would be slow, and the name alone then decides.


def is_summary(row: Sequence[str]) -> bool:
    """By its name alone."""
    return _NAME.fullmatch(next(filter(None, row), "")) is not None


def summarizes(row: Sequence[str], above: Sequence[Sequence[str]], columns: Sequence[int]) -> bool:
    """Whether each of the row's `columns` holds a statistic of the last rows `above`, to the digits that it shows."""
    if len(above) > _MOST_ROWS:
        return True
    reader = NumberReader("point")
    for at in columns:
        *cells, own = (reader.number(each[at].replace(",", ".")) for each in (*above, row))
        values = np.array([cell for cell in reversed(cells) if cell is not None])
        if own is None or not len(values):
            return own is None
        # A table of many parts sums up each by itself, so every run of rows that ends here is tried.
        count, total = np.arange(1, len(values) + 1), values.cumsum()
        low, high = np.minimum.accumulate(values), np.maximum.accumulate(values)
        spread = np.sqrt(np.maximum((values**2).cumsum() - total**2 / count, 0))
        deviations = (spread / np.sqrt(count), spread / np.sqrt(np.maximum(count - 1, 1)))
        statistics = np.array([count, total, total / count, low, high, high - low, *deviations])
        decimals = min(len(row[at].replace(",", ".").partition(".")[2]), 6)
        if not (np.abs(statistics[:, min(2, len(values) - 1) :] - own) <= 0.6 * 10.0**-decimals).any():
            return False
    return True
