"""A Form study's result as one JSON object."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from workbench.core.diagnostics import Diagnostic, caveats_payload
from workbench.files.studies.form.study import FORMS
from workbench.form import Circle, CircleZone, Cylinder, CylinderZone, Evaluation, LineZone, PlaneZone, ProfileZone
from workbench.form.results import AnyZone
from workbench.reports.form.cross_check import comparisons
from workbench.reports.form.findings import Findings, judged_zone
from workbench.reports.form.verdict import verdict_word

Json = dict[str, Any]


def payload(findings: Findings, diagnostics: Sequence[Diagnostic]) -> Json:
    study, evaluation, options = findings.study, findings.evaluation, findings.evaluation.options
    features = [_feature(findings, index) for index in range(len(findings.zones))]
    found = {
        "verdict": verdict_word(evaluation, diagnostics),
        "caveats": caveats_payload(diagnostics),
        "characteristic": study.characteristic,
        "units": study.units,
        "shape": options.shape,
        "tolerance": options.tolerance,
        "proven_global": evaluation.proven_global,
        **_figures(evaluation),
        **_settings(evaluation),
    }
    if features:
        judged = features[findings.deciding]
        found |= {key: judged[key] for key in ("touching", "inscribed", "circumscribed") if key in judged}
    return found | {
        "left_out": [name for feature in features for name in feature["left_out"]],
        "outliers": [name for feature in features for name in feature["outliers"]],
        "raw": evaluation.raw and _rival(evaluation.raw),
        "features": features,
        "comparison": [_rival(rival) for rival in evaluation.comparison],
        "reported": [
            {key: getattr(each.reported, key) for key in ("name", "kind", "feature", "value", "min", "max", "status")}
            | {"ours": each.ours, "agrees": each.agrees}
            for each in comparisons(findings)
        ],
    }


def _rival(evaluation: Evaluation) -> Json:
    return {"verdict": evaluation.verdict, **_figures(evaluation)}


def _settings(evaluation: Evaluation) -> Json:
    options = evaluation.options
    found: Json = {"filter": options.filter, "outlier_rule": options.outliers}
    if evaluation.lines or evaluation.planes:
        angle = options.angle if evaluation.orientation is not None else None
        found |= {"angle": angle, "actual_angle": evaluation.actual_angle}
    if evaluation.lines:
        found["mirrored_orientation"] = evaluation.mirrored_orientation
    if evaluation.planes:
        found |= {"turn": evaluation.turn, "actual_turn": evaluation.actual_turn}
    if evaluation.profiles:
        found |= {"lock": list(options.lock), "outside": options.outside}
    return found


def _figures(evaluation: Evaluation) -> Json:
    """A cancelled evaluation has the keys of a line, with no values."""
    options = evaluation.options
    if evaluation.circles or evaluation.cylinders or evaluation.profiles:
        zone = judged_zone(evaluation)
        return {"method": options.method, FORMS[options.shape]: zone.width, **_fitted(zone)}
    form = {"flatness": evaluation.flatness} if options.shape == "plane" else {"straightness": evaluation.straightness}
    material = options.material if options.method == "constrained-least-squares" else None
    return {"method": options.method, "material": material, **form, "orientation": evaluation.orientation}


def _place(coordinates: Sequence[float]) -> Json:
    return dict(zip("xyz", coordinates, strict=False))


def _fitted(fit: AnyZone | Circle | Cylinder) -> Json:
    match fit:
        case LineZone():
            return {"point": _place(fit.point), "direction": fit.direction}
        case PlaneZone():
            return {"point": _place(fit.point), "normal": _place(fit.normal)}
        case Circle() | CircleZone():
            return {"center": _place(fit.center), "diameter": fit.diameter}
        case Cylinder() | CylinderZone():
            direction = {"direction": _place(fit.direction)} if isinstance(fit, CylinderZone) else {}
            return {"axis": {"start": _place(fit.start), "end": _place(fit.end), **direction}, "diameter": fit.diameter}
        case ProfileZone():
            return {"pose": asdict(fit.pose)}


def _feature(findings: Findings, index: int) -> Json:
    study, feature, zone = findings.study, findings.study.features[index], findings.zones[index]
    found = {
        "feature": feature.name or None,
        "points": findings.count(index),
        "conforms": zone.conforms,
        "low": zone.low,
        "high": zone.high,
        "width": zone.width,
        "touching": study.point_names(index, zone.touching),
        "left_out": study.point_names(index, feature.left_out),
        "outliers": study.point_names(index, findings.evaluation.outliers[index]),
        **_fitted(zone),
    }
    if not (findings.is_oriented and index):
        found[FORMS[study.options.shape]] = zone.width
    if not isinstance(zone, CircleZone | CylinderZone):
        return found
    return found | {
        "arc": zone.arc,
        "inscribed": zone.inscribed and _fitted(zone.inscribed),
        "circumscribed": zone.circumscribed and _fitted(zone.circumscribed),
        "probe_radius": feature.probe_radius,
        "surface": feature.surface,
    }
