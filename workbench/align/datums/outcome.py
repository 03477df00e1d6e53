"""The figures of a result under datums. All are worked out afresh from the poses and new holes that are reported."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from workbench.align.datums.callouts import Applied, Features, applied_callouts, frame_kind
from workbench.align.datums.fit import NOTHING, Fitter, clashes, least_squares
from workbench.align.datums.motion import Motion, Rigid
from workbench.align.datums.requirements import Requirement, Requirements, middle_of, scale_of
from workbench.align.datums.zones import NewHoles, Scale, Zones
from workbench.align.fit.budget import Budget
from workbench.align.part import Options, Part
from workbench.align.result import Alignment, CalloutResult, DatumPlay, FeatureResult, FrameKind, PointResult, Pose
from workbench.core.arrays import Floats, Indexes, run_starts
from workbench.core.plane import Plane
from workbench.core.progress import SILENT

_MOST_ACTIVE = 4  # holes that limit a fit in the plane: one more than its freedoms


class Poses(NamedTuple):
    """One requirement's poses. `as_measured` is no motion at all, or in a tied frame that of least squares."""

    as_measured: Pose
    least_squares: Pose
    unshifted: Pose
    best: Pose
    after: Pose


def cleaned(errors: Floats, noise: float) -> Floats:
    """With those lost in the noise as zero. A fit may use up the noise once, and writing its pose down adds to that."""
    return np.where(np.abs(errors) <= 2 * noise, 0.0, errors)


def row_errors(needs: Requirements, poses: Sequence[Pose], holes: NewHoles | None = None) -> tuple[Floats, Indexes]:
    """Each row's largest error, or minus infinity if it has no zone, and the requirement in which it has that."""
    errors, where = np.full(len(needs.cost), -np.inf), np.zeros(len(needs.cost), dtype=np.intp)
    for number, (requirement, pose) in enumerate(zip(needs.each, poses, strict=True)):
        zones, before = requirement.zones.redrilled(holes) if holes else requirement.zones, errors.copy()
        np.maximum.at(errors, zones.hole, cleaned(zones.errors_at(Rigid.of(pose)), needs.scale.noise))
        where[errors > before] = number
    return errors, where


def point_results(
    needs: Requirements, after: Sequence[Pose], holes: NewHoles, stages: Sequence[Floats]
) -> tuple[PointResult, ...]:
    """`stages` has the rows' errors as measured, by least squares, at the best fit, and at the poses `after` rework."""
    layout, count, final = needs.features.layout, len(needs.cost), stages[-1]
    bonus, used = np.zeros(count), np.zeros(count)
    for requirement, pose in zip(needs.each, after, strict=True):
        zones = requirement.zones.redrilled(holes)
        errors = cleaned(zones.errors_at(Rigid.of(pose)), needs.scale.noise)
        worst = errors >= final[zones.hole]
        bonus[zones.hole[worst]] = requirement.zones.bonus[worst]
        room = zones.inradius + zones.bonus / 2
        share = np.divide(errors, room, out=np.where(errors > 0, np.inf, -1.0), where=room > needs.scale.noise)
        np.maximum.at(used, zones.hole, 1 + share)
    places: list[tuple[float, float] | None] = [None] * count
    angles: list[float | None] = [None] * count
    for row in np.flatnonzero(holes.moved).tolist():
        places[row] = float(holes.centers[row].real), float(holes.centers[row].imag)
        if slot := needs.part.points[row].slot:  # In the sense in which the old one was measured.
            angles[row] = slot.angle + math.remainder(
                math.degrees(cmath.phase(holes.directions[row])) - slot.angle, 180
            )
    measured = zip(*layout.measured.T.tolist(), strict=True)
    columns = (*(errors.tolist() for errors in stages), places, bonus.tolist(), used.tolist(), angles)
    return tuple(map(PointResult, layout.names, measured, *columns))


@dataclass(frozen=True, eq=False)
class _Judged:
    """A requirement's zones at one pose, one entry for each callout and feature: that of its worse end."""

    entries: Indexes
    errors: Floats
    positions: Floats
    deviations: Plane

    @classmethod
    def at(cls, zones: Zones, pose: Pose, noise: float) -> "_Judged":
        offsets = zones.offsets_at(Rigid.of(pose))
        errors = cleaned(zones.errors(offsets), noise)
        order = np.lexsort((-errors, zones.hole, zones.callout))
        worse = order[run_starts(zones.hole[order]) | run_starts(zones.callout[order])]
        positions = np.maximum(2 * (errors - zones.least_errors), 0.0)
        # Along a slot, its ends are no further off than its center is.
        along, ends = offsets.copy(), zones.end.nonzero()[0]
        if len(ends):
            pairs = np.unique(np.column_stack((zones.callout[ends], zones.hole[ends])), axis=0, return_inverse=True)[1]
            along.imag[ends] = (np.bincount(pairs, offsets.imag[ends]) / np.bincount(pairs))[pairs]
        deviations = (along - zones.nominal_near(offsets)) * zones.facing
        return cls(worse, errors[worse], positions[worse], deviations[worse])


def callout_results(
    needs: Requirements, poses: Sequence[Poses], gauges: Mapping[int, tuple[DatumPlay, ...]]
) -> tuple[CalloutResult, ...]:
    """The rows' own regions first, and then the callouts in their order. `gauges` are known already, by requirement."""
    results = []
    for number, (requirement, its) in enumerate(zip(needs.each, poses, strict=True)):
        gauge = gauges[number] if number in gauges else tuple(_plays(needs, requirement, its.best))
        found = _describe(needs.features, requirement.callouts, requirement.zones, requirement.kind, its, needs.scale)
        for applied, result in zip(requirement.callouts, found, strict=True):
            holds = result.holds and not requirement.gauge.faults
            results.append((applied, replace(result, requirement=number, gauge=gauge, holds=holds)))
    order = {callout.name: index for index, callout in enumerate(needs.part.callouts)}
    return tuple(result for _, result in sorted(results, key=lambda pair: -1 if pair[0].own else order[pair[0].name]))


def with_callouts(part: Part, options: Options, found: Alignment) -> Alignment:
    """`found` is the one fit of a part whose rows all name the same datums. This adds what it means for them."""
    features, applied = Features(part, options), applied_callouts(part)
    zones, kind = features.zones(applied), frame_kind(part, applied[0].datums)
    poses = Poses(Pose(), found.least_squares.pose, found.best_fit_pose, found.best_fit_pose, found.pose)
    return replace(found, callouts=tuple(_describe(features, applied, zones, kind, poses, scale_of(features, [zones]))))


def _describe(
    features: Features, callouts: list[Applied], zones: Zones, kind: FrameKind, poses: Poses, scale: Scale
) -> Iterator[CalloutResult]:
    best = _Judged.at(zones, poses.best, scale.noise)
    unshifted = best if poses.unshifted == poses.best else _Judged.at(zones, poses.unshifted, scale.noise)
    bonus = zones.bonus[best.entries]
    columns = [
        best.positions,
        2 * zones.inradius[best.entries] + bonus,
        bonus,
        best.deviations.real,
        best.deviations.imag,
    ]
    columns += (unshifted.positions, unshifted.deviations.real, unshifted.deviations.imag)
    names = map(features.layout.names.__getitem__, zones.hole[best.entries].tolist())
    results = tuple(map(FeatureResult._make, zip(names, *(column.tolist() for column in columns), strict=True)))
    starts = np.searchsorted(zones.callout[best.entries], np.arange(len(callouts) + 1)).tolist()
    errors = np.maximum.reduceat(best.errors, starts[:-1]).tolist()
    for number, (applied, error) in enumerate(zip(callouts, errors, strict=True)):
        misplaced = error > 0 and kind != "free" and len(applied.rows) > 1
        yield CalloutResult(
            name=applied.name,
            datums=applied.datums,
            holds=error <= 0,
            excess=2 * (error - features.options.guard),
            pose=poses.best,
            features=results[starts[number] : starts[number + 1]],
            requirement=0,
            frame=kind,
            pose_unshifted=poses.unshifted,
            pose_after=poses.after,
            gauge=(),
            pattern_offset=_pattern_offset(zones.only(zones.callout == number), poses.unshifted, scale)
            if misplaced
            else None,
            callout=applied.callout,
        )


def _pattern_offset(zones: Zones, pose: Pose, scale: Scale) -> Pose | None:
    """How far the pattern lies from its place at `pose`, if a free fit passes it and its holes are out together."""
    base = Rigid.of(pose)
    errors = zones.errors_at(base)
    if 2 * np.count_nonzero(errors > 0) < len(zones):
        return None
    # Mostly one bad hole has pulled the others out, and then it clashes with them, which takes no fit to see.
    worst, every = errors.argsort()[-_MOST_ACTIVE:], np.arange(len(zones))
    if clashes(zones, Motion.free(base, 0j), scale.noise, worst, every).max() > 0:
        return None
    center = middle_of(zones)
    motion = Motion.free(base, center)
    evened = motion.at(least_squares(zones, motion, scale.noise))
    if (errors := zones.errors_at(evened)).max() > 0 and (
        clashes(zones, motion, scale.noise, np.array([errors.argmax()]), every).max() > 0
        or Fitter(zones, motion, scale).fit(NOTHING, Budget(SILENT)).error > scale.noise
    ):
        return None
    return Rigid(base.turn / evened.turn, base.moved(center) - evened.moved(center)).pose


def _plays(needs: Requirements, requirement: Requirement, pose: Pose) -> Iterator[DatumPlay]:
    gauge, names = requirement.gauge, needs.features.layout.names
    if not gauge.elements:
        return
    seated = _Judged.at(gauge.zones, requirement.on_gauge(Rigid.of(pose)).pose, needs.scale.noise)
    for element, used, off in zip(gauge.elements, seated.positions.tolist(), seated.deviations.tolist(), strict=True):
        yield DatumPlay(element.datum, names[element.row], element.boundary, element.play, used, off.real, off.imag)
