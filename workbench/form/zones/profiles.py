"""Profile of a line: the deviations of all the features from the drawing's outline, at one pose."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.checks import check_resolution
from workbench.core.errors import InputError
from workbench.core.plane import vectors
from workbench.core.progress import Progress
from workbench.form.fits.cloud import ROUNDING, Cloud
from workbench.form.fits.edges import Edges, edges_of
from workbench.form.fits.minimax import PRECISION
from workbench.form.fits.poses import Motions, PoseFit
from workbench.form.inputs import MOTIONS, Feature, Options
from workbench.form.results import Evaluation, Pose, ProfileZone
from workbench.form.zones.common import verdict_of, wanted_methods, with_comparison

_LONG_STRETCH = 0.1  # of the outline. A gap between points is unprobed if it is longer than this,
_LONG_GAP = 4  # and also this many times the usual gap.


def evaluate_profiles(features: Sequence[Feature], options: Options, progress: Progress[float]) -> Evaluation:
    assert options.outline is not None
    progress.report(0)
    clouds, edges = [Cloud(feature, progress) for feature in features], edges_of(options.outline)
    points = np.concatenate([vectors(np.delete(each.xy, each.left_out, axis=0)) for each in features])
    free = len(MOTIONS) - len(options.lock)
    if len(points) <= free:
        raise InputError(
            f"any {len(points)} of its points can be moved onto the outline, so a profile needs at least {free + 1}. "
            "Probe more, or lock the motions."
        )
    stylus = np.concatenate([np.full(cloud.count, cloud.feature.probe_radius) for cloud in clouds])
    drawn = max(float(np.abs(path[:, :2]).max()) for path in options.outline.paths)
    slack = max(cloud.slack for cloud in clouds) + ROUNDING * drawn
    if options.tolerance is not None:
        check_resolution(slack, options.tolerance)
    fit = PoseFit(points, stylus + _middle(options), edges, options.lock, slack, clouds[0].check_cancel)
    by_method = [
        _at(
            fit,
            fit.minimum_zone if method == "minimum-zone" else fit.least_squares,
            clouds,
            replace(options, method=method),
        )
        for method in wanted_methods(options)
    ]
    return with_comparison(by_method, options)


def _middle(options: Options) -> float:
    return 0.0 if options.outside is None or options.tolerance is None else options.outside - options.tolerance / 2


def _at(fit: PoseFit, motion: Motions, clouds: Sequence[Cloud], options: Options) -> Evaluation:
    assert options.outline is not None
    turn, middle = complex(motion.turns), _middle(options)
    shift = complex(motion.shifts) - turn * fit.pivot
    pose = Pose(shift.real + 0.0, shift.imag + 0.0, math.degrees(cmath.phase(turn)) + 0.0)
    feet = fit.edges.nearest(motion.applied(fit.points), fit.check_cancel)
    unprobed = _unprobed(fit.edges, feet.stations)
    zones = []
    ends = np.cumsum([cloud.count for cloud in clouds])
    for cloud, errors in zip(clouds, np.split(feet.distances - fit.targets, ends[:-1]), strict=True):
        largest = float(np.abs(errors).max())
        touching = np.flatnonzero(np.abs(errors) >= largest - max(4 * fit.slack, 10 * PRECISION * largest))
        conforms = None if options.tolerance is None else 2 * largest <= options.tolerance + 2 * fit.slack
        low, high = float(errors.min()) + middle, float(errors.max()) + middle
        stylus = cloud.feature.probe_radius
        zones.append(
            ProfileZone(low, high, cloud.rows(touching), conforms, pose, options.outline, middle, stylus, unprobed)
        )
    return Evaluation(verdict_of(zones, options), options, profiles=tuple(zones))


def _unprobed(edges: Edges, stations: Floats) -> float:
    """The share of the outline in paths that have no point, and in long gaps."""
    ordered = np.sort(stations)
    gaps, missed = [], 0.0
    paths = np.split(ordered, np.searchsorted(ordered, edges.breaks[1:-1]))
    for start, end, closed, on_path in zip(edges.breaks[:-1], edges.breaks[1:], edges.closed, paths, strict=True):
        if not len(on_path):
            missed += end - start
        elif closed:
            gaps.append(np.diff(on_path, append=on_path[0] + end - start))
        else:
            gaps.append(np.diff(on_path, prepend=start, append=end))
    every = np.concatenate(gaps)
    long = every > max(_LONG_STRETCH * edges.length, _LONG_GAP * float(np.median(every)))
    return float(missed + every[long].sum()) / edges.length
