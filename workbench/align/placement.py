"""Where a pose puts each point and each region."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.align.layout import Layout, summed_along_chains
from workbench.align.part import Options, Part, layout_of
from workbench.align.result import Pose, Position
from workbench.core.arrays import Floats
from workbench.core.errors import InputError, quoted


@dataclass(frozen=True, eq=False)
class Placement:
    """One row a point, in the drawing's frame.

    positions (n, 2): where the point lies; for a redrilled point, where its new hole does.
    anchors (n, 2): where its region hangs from, which is zero for the main origin.
    allowances (n,): how far each bound of its region moves outward: half its bonus, less the guard band.
    errors (n,): its error against the region so moved.
    """

    layout: Layout
    positions: Floats
    anchors: Floats
    allowances: Floats
    errors: Floats

    @cached_property
    def nominals(self) -> Floats:
        """(n, 2): its anchor plus its region's nominal position, in the nearer lobe."""
        return self.anchors + self.layout.nominal_near(self.positions - self.anchors)

    @cached_property
    def drawn(self) -> Floats:
        """(n, 2): where it would lie if it and all its origins were at nominal."""
        return summed_along_chains(self.layout.origin, self.layout.nominal_near(self.positions - self.anchors))


def place(part: Part, options: Options, pose: Pose, redrilled: Mapping[str, Position] | None = None) -> Placement:
    """Place the part at `pose`. `redrilled` gives points' new positions, absolute, in the measuring frame."""
    layout = layout_of(part)
    measured, allowances = layout.measured, layout.bonus / 2 - options.guard
    moved: list[int] = []
    if redrilled:
        for name in redrilled.keys() - layout.rows.keys():
            raise InputError(f"the part has no point {quoted(name)} to redrill.")
        moved = [layout.rows[name] for name in redrilled]
        measured = measured.copy()
        measured[moved] = list(redrilled.values())
        allowances[moved] = -options.guard
    positions = origins = pose.apply(measured)
    if options.anchor == "measured":
        origins = measured.copy()
        origins[moved] = positions[moved]
    anchors = np.where(layout.origin[:, None] >= 0, origins[layout.origin], 0.0)
    return Placement(layout, positions, anchors, allowances, layout.errors(positions - anchors, allowances))
