"""From features and options to zones and a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Indexes
from workbench.core.checks import check_kind, items_of
from workbench.core.errors import InputError
from workbench.core.progress import SILENT, CancelledError, Progress
from workbench.form.conditioning import filtered, outliers_of
from workbench.form.fits.cloud import Cloud
from workbench.form.inputs import DATUM_SHAPES, SHAPES_IN_SPACE, Feature, Options, Shape
from workbench.form.results import Evaluation
from workbench.form.zones.circles import evaluate_circles
from workbench.form.zones.cylinders import evaluate_cylinders
from workbench.form.zones.lines import evaluate_lines
from workbench.form.zones.planes import evaluate_planes
from workbench.form.zones.profiles import evaluate_profiles

_DEFAULTS = Options()
_EVALUATORS: dict[Shape, Callable[[Sequence[Feature], Options, Progress[float]], Evaluation]] = {
    "line": evaluate_lines,
    "circle": evaluate_circles,
    "plane": evaluate_planes,
    "cylinder": evaluate_cylinders,
    "profile": evaluate_profiles,
}


def evaluate(
    features: Sequence[Feature], options: Options = _DEFAULTS, progress: Progress[float] = SILENT
) -> Evaluation:
    """Find the form of each feature, the orientation of a second to a first, or their profile against an outline.

    With an angle, the features are the datum, the measured line or plane, and for planes maybe a second datum. The
    tolerance then limits the orientation. `progress` hears the share of the work that is done.

    >>> face = Feature([(0, 0, 0), (80, 0, 0), (40, 80, 0), (40, 30, 0.01)])
    >>> evaluate([face], Options(shape="plane", tolerance=0.02)).verdict
    'conforms'
    """
    features = items_of("features", [features] if isinstance(features, Feature) else features, Feature, "a Feature")
    check_kind("options", options, Options, "an Options of Form")
    check_kind("progress", progress, Progress, "a Progress")
    if not features:
        raise InputError("there are no points.")
    limits.check_count(len(features), limits.HOLES, "features")
    limits.check_count(sum(len(feature.xy) for feature in features), limits.PROBE_POINTS, "probe points")
    _check_coordinates(features, options.shape)
    try:
        if options.filter is None and options.outliers is None:
            return _evaluated(features, options, progress)
        return _conditioned(features, options, progress)
    except CancelledError:
        return Evaluation("cancelled", options)


def _check_coordinates(features: Sequence[Feature], shape: Shape) -> None:
    count, wanted = (3, "x, y and z") if shape in SHAPES_IN_SPACE else (2, "x and y")
    for feature in features:
        if (found := feature.points.shape[1]) != count:
            raise InputError(f"the points have {found} coordinates, and a {shape} needs rows of {wanted}.", ("shape",))


def _evaluated(features: Sequence[Feature], options: Options, progress: Progress[float]) -> Evaluation:
    found = _EVALUATORS[options.shape](features, options, progress)
    return replace(found, features=tuple(features), outliers=(np.empty(0, np.intp),) * len(features))


def _conditioned(features: Sequence[Feature], options: Options, progress: Progress[float]) -> Evaluation:
    raw = _evaluated(features, replace(options, filter=None, outliers=None, compare=False), progress)
    outliers = raw.outliers if options.outliers is None else _outliers(features, options, progress)
    features = [
        replace(feature, left_out=np.union1d(feature.left_out, rows))
        for feature, rows in zip(features, outliers, strict=True)
    ]
    if options.filter is not None:
        features = [filtered(feature, options, progress) for feature in features]
    return replace(_evaluated(features, options, progress), outliers=outliers, raw=raw)


def _outliers(features: Sequence[Feature], options: Options, progress: Progress[float]) -> tuple[Indexes, ...]:
    """Each feature's outliers from its own least-squares fit, so that a tilt against the datum makes none."""
    assert options.outliers is not None
    plain = replace(options, method="least-squares", angle=None, turn=None, compare=False)
    groups = [[feature] for feature in features] if options.shape in DATUM_SHAPES else [features]
    zones = [zone for group in groups for zone in _EVALUATORS[options.shape](group, plain, progress).zones]
    return tuple(
        outliers_of(Cloud(each, progress), zone.deviations(np.delete(each.points, each.left_out, 0)), options.outliers)
        for each, zone in zip(features, zones, strict=True)
    )
