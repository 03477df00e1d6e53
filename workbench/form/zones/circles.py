"""Roundness of each circle, with its inscribed and circumscribed circles."""

import math
from collections.abc import Sequence
from dataclasses import replace

from workbench.core.arrays import Floats
from workbench.core.progress import Progress
from workbench.form.fits.circles import CircleFit
from workbench.form.fits.cloud import SAME_TURN, Cloud
from workbench.form.inputs import Feature, Method, Options
from workbench.form.results import Circle, CircleZone, Evaluation
from workbench.form.zones.common import surface_diameter, verdict_of, wanted_methods, with_comparison


def evaluate_circles(features: Sequence[Feature], options: Options, progress: Progress[float]) -> Evaluation:
    methods = wanted_methods(options)
    zones: dict[Method, list[CircleZone]] = {method: [] for method in methods}
    for done, feature in enumerate(features):
        progress.report(done / len(features))
        for method, zone in _circle_zones(CircleFit(Cloud(feature, progress)), methods, options).items():
            zones[method].append(zone)
    found = [
        Evaluation(verdict_of(circles, options), replace(options, method=method), circles=tuple(circles))
        for method, circles in zones.items()
        if len(circles) == len(features)
    ]
    return with_comparison(found, options)


def _circle_zones(fit: CircleFit, methods: Sequence[Method], options: Options) -> dict[Method, CircleZone]:
    """One feature's zone by each of `methods` that finds a circle. The chosen method must."""
    cloud = fit.cloud
    centers = {method: fit.minimum_zone if method == "minimum-zone" else fit.least_squares for method in methods}
    if fit.is_far(centers[options.method]):
        raise cloud.error("the points lie along a line, and no circle fits them better. Evaluate them as a line.")
    gap, ends = fit.gap(centers[options.method])
    inscribed = circumscribed = None
    if gap <= math.pi + SAME_TURN:
        inscribed = _envelope(fit, fit.inscribed(ends), outside=False)
        circumscribed = _envelope(fit, fit.circumscribed(), outside=True)
    zones = {}
    for method, center in centers.items():
        if fit.is_far(center):
            continue
        further, position = fit.further(center), fit.position(center)
        low, high, touching = cloud.band(further)
        middle = (low + high) / 2 if method == "minimum-zone" else min(max(float(further.mean()), low), high)
        radius = math.hypot(*position) + middle
        zones[method] = CircleZone(
            low=low - middle,
            high=high - middle,
            touching=touching,
            conforms=cloud.within(high - low, options.tolerance),
            center=cloud.placed(position),
            diameter=surface_diameter(cloud, radius),
            probed_radius=radius,
            arc=360 - math.degrees(gap),
            inscribed=inscribed,
            circumscribed=circumscribed,
        )
    return zones


def _envelope(fit: CircleFit, center: Floats | None, *, outside: bool) -> Circle | None:
    """The circle round `center` that just clears the points, inside or `outside` them."""
    if center is None:
        return None
    further, position = fit.further(center), fit.position(center)
    radius = math.hypot(*position) + float(further.max() if outside else further.min())
    return Circle(fit.cloud.placed(position), surface_diameter(fit.cloud, radius))
