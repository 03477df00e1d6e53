"""An alignment as JSON. Keys are listed one by one, since scripts depend on them and not on our field names."""

import math
from dataclasses import asdict
from typing import Any

from workbench.align import Alignment, CalloutResult, Part, PointResult, Pose, Remedy
from workbench.align.caveats import disputed
from workbench.align.listing import Line, lines_of
from workbench.core.diagnostics import caveats_payload
from workbench.files.studies.align.study import AlignStudy
from workbench.reports.align.causes import causes_payload, correction_payload


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _pose(pose: Pose) -> dict[str, float]:
    return {"x": pose.x, "y": pose.y, "rotation": pose.rotation}


def _callout(callout: CalloutResult) -> dict[str, Any]:
    return {
        "name": callout.name,
        "datums": callout.datums,
        "holds": callout.holds,
        "excess": callout.excess,
        "pose": _pose(callout.pose),
        "pose_unshifted": _pose(callout.pose_unshifted),
        "pose_after": _pose(callout.pose_after),
        "requirement": callout.requirement,
        "frame": callout.frame,
        "gauge": [asdict(play) for play in callout.gauge],
        "pattern_offset": callout.pattern_offset and _pose(callout.pattern_offset),
        "features": [feature._asdict() for feature in callout.features],
    }


def _remedy(remedy: Remedy) -> dict[str, Any]:
    return {key: getattr(remedy, key) for key in Remedy.__slots__} | {"repair": remedy.method == "plug"}


def _holes(result: Alignment) -> dict[str, Any]:
    remedies = {each.point: _remedy(each) for each in result.remedies}
    return {
        "points": [_point(point, remedies.get(point.point)) for point in result.points],
        "remedies": list(remedies.values()),
        "without_plug": list(map(_remedy, result.without_plug)),
    }


def _point(point: PointResult, remedy: dict[str, Any] | None) -> dict[str, Any]:
    return {
        "point": point.point,
        "error_as_measured": _finite(point.error_as_measured),
        "error_least_squares": _finite(point.error_least_squares),
        "error_best_fit": _finite(point.error_best_fit),
        "error": _finite(point.error),
        "redrill_at": point.redrill_at and dict(zip("xy", point.redrill_at, strict=True)),
        "remedy": remedy,
        "bonus": point.bonus,
        "used": _finite(point.used),
        **({} if point.redrill_angle is None else {"redrill_angle": point.redrill_angle}),
    }


def _characteristic(line: Line) -> dict[str, Any]:
    judged, in_file = line.judged, line.in_file
    return {
        "name": judged.name,
        "number": judged.number or None,
        "kind": judged.kind,
        "feature": judged.feature or None,
        "value": judged.value,
        "min": judged.min,
        "max": judged.max,
        "holds": line.holds,
        "source": line.source,
        "file_value": in_file and in_file.value,
        "file_status": in_file and in_file.status,
    }


def _group(part: Part, result: Alignment, units: str | None) -> dict[str, Any]:
    return {
        "axis": part.record.axis,
        "verdict": result.verdict,
        "rework": result.rework,
        "size_faults": result.size_faults,
        "pose": _pose(result.pose),
        **_holes(result),
        "causes": causes_payload(result.causes, units),
    }


def payload(study: AlignStudy, result: Alignment, units: str | None) -> dict[str, Any]:
    squares = result.least_squares
    return {
        "verdict": result.verdict,
        "out_as_measured": result.out_as_measured,
        "best_fit_error": result.best_fit_error,
        "rework": result.rework,
        "cost": result.cost,
        "proven_minimal": result.proven_minimal,
        "margin_proven": result.margin_proven,
        "lower_bound": result.lower_bound,
        "stopped": result.stopped,
        "max_error": result.max_error,
        "pose": _pose(result.pose),
        "alternatives": [each.rework for each in result.alternatives],
        "alternative_errors": [each.max_error for each in result.alternatives],
        "conflicts": result.conflicts,
        "size_faults": result.size_faults,
        "unzoned": [hole.name for hole in study.part.unzoned],
        "reported_out": disputed(study.part, result),
        "least_squares": {"pose": _pose(squares.pose), "max_error": squares.max_error, "out": squares.out},
        **_holes(result),
        "callouts": [_callout(callout) for callout in result.callouts],
        "datum_faults": result.datum_faults,
        "no_room": result.no_room,
        "units": units,
        "file_format": study.part.record.file_format or "Study",
        "axis": study.part.record.axis,
        "other_groups": [_group(*each, units) for each in zip(study.part.groups, result.groups, strict=True)],
        "characteristics": [_characteristic(line) for line in lines_of(study.part, study.options, result)],
        "caveats": caveats_payload(result.caveats),
        "causes": causes_payload(result.causes, units),
        "temperature_correction": correction_payload(study.part),
    }
