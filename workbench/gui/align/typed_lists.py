"""Lists of names and of points, between what is typed and what a study holds."""

import re
from collections.abc import Sequence
from typing import Any

from workbench.gui.widgets.typing_in import text_of, typed_number

_RANGE = ".."


def names_text(names: object) -> str:
    return ", ".join(map(text_of, names)) if isinstance(names, list) else text_of(names)


def typed_names(text: str, known: Sequence[str]) -> list[str]:
    """Names parted by commas or spaces. "H1..H8" stands for those rows of the table, whose names are `known`."""
    rows, pieces, names = {name: row for row, name in enumerate(known)}, text.split(","), list[str]()
    while pieces:
        # A name may hold a comma or a space itself.
        count = next((n for n in range(min(len(pieces), 4), 1, -1) if ",".join(pieces[:n]).strip() in rows), 1)
        piece, pieces = ",".join(pieces[:count]).strip(), pieces[count:]
        first, _, last = (each.strip() for each in piece.partition(_RANGE))
        if piece not in rows and first in rows and last in rows:
            names += known[min(rows[first], rows[last]) : max(rows[first], rows[last]) + 1]
        else:
            names += piece.split() if piece not in rows and all(word in rows for word in piece.split()) else [piece]
    return list(dict.fromkeys(filter(None, names)))


def points_text(points: object, between: str = "; ") -> str:
    return between.join(map(names_text, points)) if isinstance(points, list) else text_of(points)


def typed_points(text: str) -> Any:
    """Points parted by semicolons or lines, each as "x, y" or "x y". Any other text is kept, to be marked as bad."""
    points = []
    for line in filter(None, (line.strip(" ()[]\t") for line in re.split(r"[;\n]", text))):
        words = [word.rstrip(",") for word in line.split() if word != ","]
        pair = [typed_number(word) for word in (words if len(words) > 1 else line.split(","))]
        if len(pair) != 2 or None in pair:
            return text
        points.append(pair)
    return points or None
