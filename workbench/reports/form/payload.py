"""A Form study's result as one JSON object."""

from typing import Any

from workbench.files.form.study import FormStudy
from workbench.form import Circle, CircleZone, Evaluation, LineZone
from workbench.reports.form.findings import deciding


def payload(study: FormStudy, evaluation: Evaluation) -> dict[str, Any]:
    options = evaluation.options
    features = [_feature(study, index, zone) for index, zone in enumerate(evaluation.zones)]
    found = {
        "verdict": evaluation.verdict,
        "characteristic": study.characteristic,
        "units": study.units,
        "shape": options.shape,
        "tolerance": options.tolerance,
        **_figures(evaluation),
    }
    if evaluation.lines:
        found |= {
            "angle": options.angle if evaluation.orientation is not None else None,
            "actual_angle": evaluation.actual_angle,
            "mirrored_orientation": evaluation.mirrored_orientation,
        }
    if features:
        judged = features[deciding(evaluation)]
        found |= {key: judged[key] for key in ("touching", "inscribed", "circumscribed") if key in judged}
    return found | {
        "left_out": [name for feature in features for name in feature["left_out"]],
        "features": features,
        "comparison": [{"verdict": rival.verdict, **_figures(rival)} for rival in evaluation.comparison],
    }


def _figures(evaluation: Evaluation) -> dict[str, Any]:
    options = evaluation.options
    if evaluation.circles:
        circle = evaluation.circles[deciding(evaluation)]
        return {"method": options.method, "roundness": circle.width, **_circle(circle)}
    return {
        "method": options.method,
        "material": options.material if options.method == "constrained-least-squares" else None,
        "straightness": evaluation.straightness,
        "orientation": evaluation.orientation,
    }


def _circle(circle: Circle | CircleZone) -> dict[str, Any]:
    return {"center": dict(zip("xy", circle.center, strict=True)), "diameter": circle.diameter}


def _feature(study: FormStudy, index: int, zone: LineZone | CircleZone) -> dict[str, Any]:
    feature = study.features[index]
    found = {
        "feature": feature.name or None,
        "points": len(feature.xy) - len(feature.left_out),
        "conforms": zone.conforms,
        "low": zone.low,
        "high": zone.high,
        "touching": study.point_names(index, zone.touching),
        "left_out": study.point_names(index, feature.left_out),
    }
    if isinstance(zone, LineZone):
        return found | {
            "width": zone.width,
            "point": dict(zip("xy", zone.point, strict=True)),
            "direction": zone.direction,
        }
    return found | {
        "roundness": zone.width,
        **_circle(zone),
        "arc": zone.arc,
        "inscribed": zone.inscribed and _circle(zone.inscribed),
        "circumscribed": zone.circumscribed and _circle(zone.circumscribed),
        "probe_radius": feature.probe_radius,
        "surface": feature.surface,
    }
