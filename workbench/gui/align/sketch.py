"""What the canvas can show, and the mouse pick, of a study that is not yet complete."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from workbench.align import Edge
from workbench.core.arrays import Floats
from workbench.core.errors import InputError
from workbench.drawing.align.part import nominal_places, nominal_scene
from workbench.drawing.shapes import Scene
from workbench.files.draft import Draft, tables_in
from workbench.files.studies.align.callouts import datum_of
from workbench.files.studies.align.outline import Outline, parse_outline
from workbench.gui.widgets.canvas import Targets

SIDE = "side"
"""With its number, the key of a straight side of the outline."""


def side_targets(outline: Outline) -> Targets:
    sides = outline.straight_edges()
    return Targets([(SIDE, number) for number in range(len(sides))], sides[:, :2], sides[:, 2:])


class Sketch:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._rows, self.outline = draft, tables_in(draft, "row"), Outline()
        with suppress(InputError):
            self.outline = parse_outline(draft)

    def scene(self) -> Scene:
        edges: list[Edge] = []
        for table in tables_in(self._draft, "datum"):
            with suppress(InputError):
                edges += filter(None, [datum_of(table).edge])
        return nominal_scene(self._rows, self.outline, edges)

    def places_of(self, rows: Iterable[int]) -> Floats:
        places = nominal_places(self._rows)
        return np.reshape([places[row] for row in rows if row in places], (-1, 2)).astype(float)

    def targets(self) -> list[Targets]:
        rows = list(nominal_places(self._rows))
        return [Targets([("row", row) for row in rows], self.places_of(rows)), side_targets(self.outline)]
