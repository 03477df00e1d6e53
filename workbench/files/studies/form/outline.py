"""The `[outline]` of a Form draft: the drawing's paths, kept in the study so that it needs no other file."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.diagnostics import Diagnostic, Effect, Setting, blocker, verbatim
from workbench.core.errors import InputError
from workbench.files.section import Section, is_number
from workbench.form import Outline
from workbench.form.outline import is_closed, reversed_path

PROFILE_MATERIALS = ("inside", "outside")
"""Where the part lies from the outermost closed path. An open path takes the words that a line does."""
_PATH_COLUMNS = ("x", "y", "bulge")
_SAID: dict[str, Effect] = {"notes": "note", "caveats": "caveat"}
_TOWARD = {"above": (0, 1), "below": (0, -1), "left": (-1, 0), "right": (1, 0)}
_LEAST_LEAN = 0.1  # "Above" says nothing of a path whose ends lie this nearly above one another.


def outline_table(
    name: str, paths: Sequence[Floats], accuracy: float, diagnostics: Sequence[Diagnostic]
) -> dict[str, Any]:
    """`paths` have rows of x, y and bulge. Closed ones have the inside of the outermost on their left."""
    columns = [dict(zip(_PATH_COLUMNS, path.T.tolist(), strict=True)) for path in paths]
    kept = [{key: cells for key, cells in path.items() if key != "bulge" or any(cells)} for path in columns]
    said = {key: [each.text("paper") for each in diagnostics if each.effect == effect] for key, effect in _SAID.items()}
    return {key: value for key, value in {"name": name, "accuracy": accuracy, **said, "path": kept}.items() if value}


def outline_diagnostics(top: Section) -> list[Diagnostic]:
    """What was said when the drawing was read. It goes with the outline, so that another drawing replaces it."""
    section = top.section("outline", None)
    return [
        verbatim("outline", str(each), effect)
        for key, effect in _SAID.items()
        for each in section.items(key, list[str]())
    ]


def parse_outline(top: Section, material: str | None, *, is_sided: bool) -> Outline:
    """With the material on the left of each path. `is_sided` says that the result depends on where that is."""
    if "outline" not in top:
        template = "a profile needs the drawing's outline. Load it from a DXF file{setting}."
        setting = Setting("--nominals FILE.dxf", "Study > Load outline")
        raise InputError(blocker("no-outline", template, setting=setting), ("options", "shape"))
    section = top.section("outline", ("name", "accuracy", "path", *_SAID))
    paths = [_path(each) for each in section.sections("path", _PATH_COLUMNS)]
    try:
        drawn = Outline(paths, accuracy=section.number("accuracy", 0.0, least=0))
    except InputError as error:
        raise error.within("", "outline") from None
    sided = [reversed_path(path) if _is_on_the_right(path, material, is_sided) else path for path in drawn.paths]
    return Outline(sided, accuracy=drawn.accuracy)


def _path(section: Section) -> Floats:
    count = len(section.items("x"))
    columns = [section.items("x"), section.items("y"), section.items("bulge", [0] * count)]
    for key, cells in zip(_PATH_COLUMNS, columns, strict=True):
        if len(cells) != count or not all(map(is_number, cells)):
            raise section.wrong(key, f"a list of {count:,} finite numbers")
    return np.array(columns, dtype=float).T


def _is_on_the_right(path: Floats, material: str | None, is_sided: bool) -> bool:
    if is_closed(path):
        lean = {None: 1.0, "inside": 1.0, "outside": -1.0}.get(material, 0.0)
        sides = "inside or outside"
    else:
        along_x, along_y = (path[-1, :2] - path[0, :2]) / np.hypot(*(path[-1, :2] - path[0, :2]))
        x, y = _TOWARD.get(material or "", (0, 0))
        lean = float(y * along_x - x * along_y)
        sides = "above or below" if abs(along_x) >= abs(along_y) else "left or right"
    if abs(lean) < _LEAST_LEAN and is_sided:
        template = (
            "a probe radius or an unequal zone needs the side of the outline on which the part lies. Set the material "
            "to {sides}{setting}."
        )
        missing = blocker("no-material", template, sides=sides, setting=Setting("--material", "Options"))
        raise InputError(missing, ("options", "material"))
    return lean <= -_LEAST_LEAN
