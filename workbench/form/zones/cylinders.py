"""Cylindricity of each cylinder, with its axis and its inscribed and circumscribed cylinders."""

import math
from collections.abc import Sequence
from dataclasses import replace

from workbench.core.arrays import Floats
from workbench.core.progress import Progress
from workbench.form.fits.cloud import Cloud, forward
from workbench.form.fits.cylinders import Axis, CylinderFit
from workbench.form.fits.minimax import PRECISION
from workbench.form.inputs import Feature, Method, Options
from workbench.form.results import Cylinder, CylinderZone, Evaluation, Vector
from workbench.form.zones.common import surface_diameter, verdict_of, wanted_methods, with_comparison


def evaluate_cylinders(features: Sequence[Feature], options: Options, progress: Progress[float]) -> Evaluation:
    zones: dict[Method, list[CylinderZone]] = {method: [] for method in wanted_methods(options)}
    for done, feature in enumerate(features):
        progress.report(done / len(features))
        fit = CylinderFit(Cloud(feature, progress))
        envelopes = [found and _cylinder(fit.cloud, *found) for found in (fit.envelope("inner"), fit.envelope("outer"))]
        for method, found in zones.items():
            found.append(_zone(fit, method, options.tolerance, envelopes))
    by_method = [
        Evaluation(verdict_of(cylinders, options), replace(options, method=method), cylinders=tuple(cylinders))
        for method, cylinders in zones.items()
    ]
    return with_comparison(by_method, options)


def _zone(
    fit: CylinderFit, method: Method, tolerance: float | None, envelopes: Sequence[Cylinder | None]
) -> CylinderZone:
    cloud, axis = fit.cloud, fit.minimum_zone if method == "minimum-zone" else fit.least_squares
    radii = fit.radii(axis)
    low, high, touching = cloud.band(radii, PRECISION)
    radius = (low + high) / 2 if method == "minimum-zone" else min(max(float(radii.mean()), low), high)
    fitted = _cylinder(cloud, axis, radius)
    return CylinderZone(
        low=low - radius,
        high=high - radius,
        touching=touching,
        conforms=cloud.within(high - low, tolerance),
        start=fitted.start,
        end=fitted.end,
        direction=_vector(axis.direction),
        diameter=fitted.diameter,
        probed_radius=radius,
        arc=360 - math.degrees(fit.gap(axis)),
        inscribed=envelopes[0],
        circumscribed=envelopes[1],
        rival_direction=None if fit.rival is None else _vector(fit.rival),
    )


def _vector(direction: Floats) -> Vector:
    x, y, z = forward(direction).tolist()
    return x, y, z


def _cylinder(cloud: Cloud, axis: Axis, probed_radius: float) -> Cylinder:
    direction = forward(axis.direction)
    along = direction @ cloud.points
    start, end = (cloud.placed_in_space(axis.point + reach * direction) for reach in (along.min(), along.max()))
    return Cylinder(start, end, surface_diameter(cloud, probed_radius))
