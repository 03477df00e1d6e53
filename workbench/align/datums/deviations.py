"""Each hole's deviation as a machinist needs it: from the datums with no shift, and not dragged by bad holes."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.align.datums.fit import Fitter, least_squares
from workbench.align.datums.motion import Rigid
from workbench.align.datums.requirements import Requirements
from workbench.align.part import Options, Part, Point
from workbench.align.regions import Circle, Nominal
from workbench.align.result import Alignment
from workbench.core.arrays import Floats, Indexes
from workbench.core.plane import pairs


@dataclass(frozen=True, eq=False)
class Deviations:
    """One entry for each of `rows`, which are those that have a zone. Each of `points` has that zone as its region.

    A hole with several zones is given in the tightest one that locates it, which a lower segment does not.
    In a strip, only the deviation across it is given, and the region is a circle as wide as the strip.
    """

    rows: Indexes
    points: tuple[Point, ...]
    fitted: Floats  # (k, 2)
    allowances: Floats
    as_measured: Floats  # (k, 2)


def deviations(part: Part, options: Options, alignment: Alignment) -> Deviations:
    needs = Requirements(part, options)
    count, stays = len(part.points), np.array([point.redrill_at is None for point in alignment.points])
    fitted, as_measured = np.zeros((2, count), dtype=complex)
    allowances, radii = np.zeros(count), np.full(count, np.inf)
    for requirement in sorted(needs.each, key=lambda each: each.composite):
        motion, zones = requirement.unshifted, requirement.zones
        staying = zones.only(stays[zones.hole]) if stays[zones.hole].any() else zones
        # A part that cannot be saved has no rework set to name its wild holes.
        wild = alignment.max_error > 0
        state = (
            Fitter(staying, motion, needs.scale).robust_state
            if wild
            else least_squares(staying, motion, needs.scale.noise)
        )
        centers = zones.with_columns(measured=needs.features.measured[zones.hole])
        centers = centers.only(np.argsort(-zones.inradius, kind="stable"))  # So that the tightest is written last.
        unplaced = np.isinf(radii[centers.hole])
        centers = centers.only(unplaced if requirement.composite else centers.inradius < radii[centers.hole])
        strips = centers.is_strip
        for found, pose in (
            (fitted, motion.at(state)),
            (as_measured, motion.at(state) if requirement.kind == "tied" else Rigid()),
        ):
            offsets = centers.offsets_at(pose)
            offsets -= centers.nominal_near(offsets)
            found[centers.hole] = np.where(strips, offsets.real, offsets) * centers.facing
        allowances[centers.hole] = centers.allowance
        radii[centers.hole] = centers.inradius
    rows = np.flatnonzero(np.isfinite(radii))
    points = tuple(_with_region(part.points[row], float(radii[row])) for row in rows.tolist())
    return Deviations(rows, points, pairs(fitted[rows]), allowances[rows], pairs(as_measured[rows]))


def _with_region(point: Point, radius: float) -> Point:
    region = point.region
    if isinstance(region, Circle | Nominal):
        region = Circle(region.x, region.y, radius)
    return replace(point, region=region, datums="", axis=None)
