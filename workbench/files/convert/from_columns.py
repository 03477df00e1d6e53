"""The rows of a table of one row a hole."""

from typing import Any

import numpy as np

from workbench.files.convert.holes import Holes
from workbench.inspection import HoleTable


def holes_of_table(table: HoleTable) -> Holes:
    """Blank cells are left out of their rows."""
    columns: dict[str, Any] = {}
    blanks: dict[str, list[int]] = {}
    for role, cells in table.columns.items():
        if isinstance(cells, np.ndarray):
            values, gaps = cells.tolist(), np.isnan(cells).nonzero()[0].tolist()
        else:
            values, gaps = cells, [] if all(cells) else [index for index, cell in enumerate(cells) if not cell]
        if len(gaps) < len(table.lines):
            columns[role], blanks[role] = values, gaps
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    rows = rows or [{} for _ in table.lines]
    for role, gaps in blanks.items():
        for index in gaps:
            del rows[index][role]
    return Holes(rows, table.lines)
