"""Which parameters make an instance fail."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.errors import InputError
from workbench.core.progress import Progress
from workbench.mechanism.model import parameter_names, values_of
from workbench.mechanism.results import Failure
from workbench.mechanism.trial.instance_test import Bench, Trial
from workbench.mechanism.trial.modes import mode_of

# A parameter with less than this share in a failure is not named.
_SLIGHT = 0.005


def explained(bench: Bench, failures: Sequence[Failure], progress: Progress[Any]) -> list[Failure]:
    """The failures of one instance, with the parameters to blame and the features that touch."""
    values = values_of(bench.mechanism, failures[0].values)
    try:
        trial = bench.trial(bench.instance(values, progress))
    except InputError:
        return [
            replace(each, blame=_ranked(bench, _cures(bench, values, _is_structural, progress))) for each in failures
        ]
    slopes = bench.gradients(trial, lambda each: each.seen) if any(each.kind == "limit" for each in failures) else []
    found: list[Failure] = []
    for failure in failures:
        if failure.kind == "jam":
            shares = _jam_shares(bench, trial, failure, progress)
        elif failure.kind == "limit":
            shares = _shares(bench, values, _slackening(trial, slopes, failure))
            failure = replace(failure, contacts=trial.instance.touching(failure.configuration))
        elif found and found[0].kind == "jam":  # The blockage that jams it is what changes its structure.
            found.append(replace(failure, blame=found[0].blame))
            continue
        else:
            shares = _cures(bench, values, _is_structural, progress)
        found.append(replace(failure, blame=_ranked(bench, shares)))
    return found


def _is_structural(failure: Failure) -> bool:
    return failure.kind == "structure"


def _jam_shares(bench: Bench, trial: Trial, failure: Failure, progress: Progress[Any]) -> Floats:
    """By the clearance at what holds it, if the parameters that close that are the cause.

    They are not where a corner catches on a face: the face tells where it sticks, and other features why.
    """
    values, nominal = trial.instance.values, bench.rig.nominal

    def alike(other: Failure) -> bool:
        return other.kind == "jam" and mode_of(other) == mode_of(failure)

    shares = _shares(bench, values, bench.hold(trial).opening(trial.instance))
    restored = np.where(shares > _SLIGHT * shares.sum(), nominal, values)
    if any(map(alike, bench.test(restored, progress))) and bench.trial(bench.instance(None, progress)).finished:
        return _cures(bench, values, alike, progress)
    return shares


def _slackening(trial: Trial, slopes: Sequence[Floats], failure: Failure) -> Floats:
    """How the slack of a broken limit grows with each parameter."""
    worst = [
        (float(margin.min()), sign * slope[np.argmin(margin)])
        for gauge, slope in zip(trial.gauges, slopes, strict=True)
        for bound, sign, margin in gauge.margins()
        if (gauge.limit, bound) == (failure.limit, failure.bound)
    ]
    gradient: Floats = min(worst, key=lambda each: each[0])[1] if worst else np.zeros(len(trial.instance.values))
    return gradient


def _shares(bench: Bench, values: Floats, gradient: Floats) -> Floats:
    """The harm that each parameter does by being off its nominal. If none does any, what its tolerance could do."""
    harm = np.maximum(-gradient * (values - bench.rig.nominal), 0)
    low, high = bench.rig.box
    return harm if harm.any() else np.abs(gradient) * (high - low)


def _cures(bench: Bench, values: Floats, alike: Callable[[Failure], bool], progress: Progress[Any]) -> Floats:
    """1 for each parameter that the failure needs: with the others nominal, it is still there."""
    nominal, needed = bench.rig.nominal, values.copy()
    for index in np.flatnonzero(values != nominal):
        tried = np.where(np.arange(len(values)) == index, nominal, needed)
        if any(map(alike, bench.test(tried, progress))):
            needed = tried
    return np.asarray(needed != nominal, dtype=float)


def _ranked(bench: Bench, shares: Floats) -> tuple[tuple[str, float], ...]:
    total, names = shares.sum(), parameter_names(bench.mechanism)
    order = np.argsort(-np.round(shares / (total or 1), 6), kind="stable")
    return tuple((names[index], float(shares[index] / total)) for index in order if shares[index] > _SLIGHT * total)
