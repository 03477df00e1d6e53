"""From features and options to zones and a verdict."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Floats
from workbench.core.checks import check_kind, items_of
from workbench.core.errors import InputError
from workbench.core.figures import brief
from workbench.core.progress import SILENT, CancelledError, Progress
from workbench.form.circles import CircleFit
from workbench.form.cloud import SAME_TURN, Cloud
from workbench.form.inputs import CIRCLE_METHODS, METHODS, Feature, Method, Options
from workbench.form.lines import LineFit, half_turn
from workbench.form.results import Circle, CircleZone, Evaluation, LineZone, Verdict, Zone

_DEFAULTS = Options()
_FAR_BETTER = 4  # The other sign of the angle is worth a word if it is this many times nearer to the feature.


def evaluate(
    features: Sequence[Feature], options: Options = _DEFAULTS, progress: Progress[float] = SILENT
) -> Evaluation:
    """Find the straightness of one line, the orientation of a second to a first, or the roundness of each circle.

    The tolerance limits the orientation where there is one. `progress` hears the share of the work that is done.
    """
    features = items_of("features", [features] if isinstance(features, Feature) else features, Feature, "a Feature")
    check_kind("options", options, Options, "an Options of Form")
    check_kind("progress", progress, Progress, "a Progress")
    if not features:
        raise InputError("there are no points.")
    limits.check_count(len(features), limits.HOLES, "features")
    limits.check_count(sum(len(feature.xy) for feature in features), limits.PROBE_POINTS, "probe points")
    try:
        return (_circles if options.shape == "circle" else _lines)(features, options, progress)
    except CancelledError:
        return Evaluation("cancelled", options)


def _verdict(judged: Sequence[Zone], options: Options) -> Verdict:
    if options.tolerance is None:
        return "no-tolerance"
    return "conforms" if all(zone.conforms for zone in judged) else "out-of-tolerance"


def _lines(features: Sequence[Feature], options: Options, progress: Progress[float]) -> Evaluation:
    if len(features) > 2:
        raise InputError(f"there are {len(features):,} features, and one line, or a datum and a line, was expected.")
    if len(features) == 1 and options.angle is not None:
        raise InputError(
            f"angle is {options.angle:g}, but there is only one feature. An angle needs a datum and another.",
            ("angle",),
        )
    fits = [LineFit(Cloud(feature, progress)) for feature in features]
    if len(fits) == 2 and options.angle is None:
        between = round(math.degrees(fits[1].cloud.axis - fits[0].cloud.axis), 1) % 180
        raise InputError(
            "angle is missing: give the drawing's angle from the datum to the measured feature, 0 for parallelism or "
            f"90 for perpendicularity. The points stand at about {brief(between, 4)}°.",
            ("angle",),
        )
    chosen = _by_method(fits, options)
    if not options.compare:
        return chosen
    rivals = []
    known = options.material is not None and fits[0].lean(options.material) is not None
    for done, method in enumerate(METHODS):
        progress.report(done / len(METHODS))
        both_sides = method == "constrained-least-squares" and not known
        for material in fits[0].sides() if both_sides else (options.material,):
            rival = replace(options, method=method, material=material)
            rivals.append(chosen if rival == options else _by_method(fits, rival))
    return replace(chosen, comparison=tuple(rivals))


def _by_method(fits: Sequence[LineFit], options: Options) -> Evaluation:
    direction = fits[0].direction(options)
    if options.angle is None:
        zone = _line_zone(fits[0].cloud, direction, options.method, options.tolerance)
        return Evaluation(_verdict([zone], options), options, (zone,))
    datum, measured = _line_zone(fits[0].cloud, direction, options.method, None), fits[1].cloud
    angle = math.radians(options.angle)
    zone = _line_zone(measured, direction + angle, "minimum-zone", options.tolerance)
    off, mirrored_off = (float(half_turn(measured.axis - direction - turn)) for turn in (angle, -angle))
    mirrored = None
    if _FAR_BETTER * abs(mirrored_off) + SAME_TURN < abs(off):
        width = float(np.ptp(measured.across(direction - angle)))
        mirrored = width if 2 * width < zone.width else None
    actual = options.angle + math.degrees(off)
    return Evaluation(_verdict([zone], options), options, (datum, zone), (), actual, mirrored)


def _line_zone(cloud: Cloud, direction: float, method: Method, tolerance: float | None) -> LineZone:
    """The zone at `direction`, about the line that `method` puts there."""
    low, high, touching = cloud.band(cloud.across(direction))
    offset = {"least-squares": 0.0, "constrained-least-squares": low}.get(method, (low + high) / 2)
    point = cloud.placed(offset * np.array([-math.sin(direction), math.cos(direction)]))
    low, high = low - offset, high - offset
    # Level and upright features are the usual ones, so the cut between half turns lies away from both.
    half_turns = math.floor((135 - math.degrees(direction)) / 180)
    if half_turns % 2:
        low, high = -high, -low
    degrees = math.degrees(direction) + 180 * half_turns
    return LineZone(low, high, touching, cloud.within(high - low, tolerance), point, degrees)


def _circles(features: Sequence[Feature], options: Options, progress: Progress[float]) -> Evaluation:
    methods = CIRCLE_METHODS if options.compare else (options.method,)
    zones: dict[Method, list[CircleZone]] = {method: [] for method in methods}
    for done, feature in enumerate(features):
        progress.report(done / len(features))
        for method, zone in _circle_zones(CircleFit(Cloud(feature, progress)), methods, options).items():
            zones[method].append(zone)
    found = {
        method: Evaluation(_verdict(circles, options), replace(options, method=method), circles=tuple(circles))
        for method, circles in zones.items()
        if len(circles) == len(features)
    }
    return replace(found[options.method], comparison=tuple(found.values()) if options.compare else ())


def _circle_zones(fit: CircleFit, methods: Sequence[Method], options: Options) -> dict[Method, CircleZone]:
    """One feature's zone by each of `methods` that finds a circle. The chosen method must."""
    cloud = fit.cloud
    centers = {method: fit.minimum_zone if method == "minimum-zone" else fit.least_squares for method in methods}
    if fit.is_far(centers[options.method]):
        raise cloud.error("the points lie along a line, and no circle fits them better. Evaluate them as a line.")
    gap, ends = fit.gap(centers[options.method])
    inscribed = circumscribed = None
    if gap <= math.pi + SAME_TURN:
        inscribed = _gauge(fit, fit.inscribed(ends), outside=False)
        circumscribed = _gauge(fit, fit.circumscribed(), outside=True)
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
            diameter=_diameter(cloud, radius),
            probed_radius=radius,
            arc=360 - math.degrees(gap),
            inscribed=inscribed,
            circumscribed=circumscribed,
        )
    return zones


def _gauge(fit: CircleFit, center: Floats | None, *, outside: bool) -> Circle | None:
    """The circle round `center` that just clears the points, inside or `outside` them."""
    if center is None:
        return None
    further, position = fit.further(center), fit.position(center)
    radius = math.hypot(*position) + float(further.max() if outside else further.min())
    return Circle(fit.cloud.placed(position), _diameter(fit.cloud, radius))


def _diameter(cloud: Cloud, probed_radius: float) -> float:
    stylus = cloud.feature.probe_radius
    if cloud.feature.surface == "hole":
        return 2 * (probed_radius + stylus)
    if stylus >= probed_radius:
        raise cloud.error(
            f"the probe radius is {stylus:g}, and the points lie only {brief(probed_radius, 5)} from the center, "
            "which leaves no pin. Is it a hole, or was the probe's diameter given?"
        )
    return 2 * (probed_radius - stylus)
