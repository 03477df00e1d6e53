"""A Scheme study's result as JSON. Scripts depend on these keys."""

from collections.abc import Mapping
from typing import Any

from workbench.core.diagnostics import caveats_payload
from workbench.files.studies.scheme.follows import follows_text
from workbench.reports.scheme import words
from workbench.scheme import (
    Allocation,
    Analysis,
    Contributor,
    Dependency,
    Dimension,
    Optimization,
    Requirement,
    Sampling,
    Stack,
    StackUp,
    Zone,
)

# In a chain of a thousand features, all of every zone's contributors would make a hundred megabytes.
_MOST_CONTRIBUTORS = 200


def payload(
    analysis: Analysis, units: str | None, result: Optimization | None = None, allocation: Allocation | None = None
) -> dict[str, Any]:
    """With the `result` of optimizing, or an `allocation`, `analysis` is of the scheme after them."""
    scheme = analysis.scheme
    zones = _zones(analysis.zones)
    for name, zone in zones.items():
        local = analysis.local[name]
        zone |= {"weight": scheme.weight(name), "local": {"area": local.area, "vertices": local.vertices.tolist()}}
    found: dict[str, Any] = {
        "verdict": _verdict(analysis),
        "caveats": caveats_payload([*words.findings(analysis, units), *(allocation.diagnostics if allocation else ())]),
        "units": units,
        "model": analysis.options.model,
        "cost": analysis.cost if analysis.zones or not analysis.cancelled else None,
        "roots": list(scheme.roots),
        "order": list(analysis.order),
        "held": [{"segment": segment, "type": kind} for segment, kind in analysis.held],
        "zones": zones,
        "requirements": [_requirement(each) for each in analysis.stack_ups],
        "sampling": analysis.sampling and _sampling(analysis.sampling, analysis.options.seed),
    }
    if analysis.options.relative_to is not None:
        found |= {"relative_to": analysis.options.relative_to, "relative_zones": _zones(analysis.relative)}
    if result is not None:
        found |= {
            "cost_before": result.before and result.before.cost,
            "proven": result.proven,
            "cancelled": result.cancelled,
            "dependencies": [_dependency(each) for each in scheme.dependencies],
            "dropped": [{"target": target, **_dimension(dimension)} for target, dimension in result.dropped],
        }
    if allocation is not None:
        found["allocation"] = _allocation(allocation)
    return found


def _allocation(result: Allocation) -> dict[str, Any]:
    return {
        "found": result.found,
        "cancelled": result.cancelled,
        "cost_before": result.cost_before,
        "cost": result.cost,
        "least_cost": result.least_cost,
        "tolerances_before": dict(result.tolerances_before),
        "tolerances": dict(result.tolerances),
        "conflicts": list(result.conflicts),
    }


def _dependency(dependency: Dependency) -> dict[str, Any]:
    found = {
        "target": dependency.target,
        "spare": dependency.spare,
        "dimensions": [*map(_dimension, dependency.dimensions)],
    }
    if position := dependency.position:
        found |= {"position": position.diameter, "bonus": position.bonus}
    return found | ({"float": dependency.clearance} if dependency.clearance else {})


def _verdict(analysis: Analysis) -> str:
    if analysis.cancelled:
        return "cancelled"
    if not all(each.holds for each in analysis.stack_ups):
        return "fails"
    return "unsound" if not analysis.good else "holds" if analysis.stack_ups else "no-requirements"


def _dimension(dimension: Dimension) -> dict[str, Any]:
    ends = {"from": dimension.reference, "type": dimension.type, "end": dimension.end}
    follows = {"follows": follows_text(dimension.follows)} if dimension.follows else {}
    return {**ends, "minus": dimension.minus, "plus": dimension.plus, **follows}


def _contributors(contributors: tuple[Contributor, ...]) -> list[dict[str, Any]]:
    return [
        {"name": each.name, "target": each.target, **_dimension(each.dimension), "share": each.share}
        | ({} if each.kind == "dimension" else {"type": each.kind})
        for each in contributors
    ]


def _zones(zones: Mapping[str, Zone]) -> dict[str, dict[str, Any]]:
    return {
        name: {
            "area": zone.area,
            "vertices": zone.vertices.tolist(),
            "contributors": _contributors(zone.contributors(_MOST_CONTRIBUTORS)),
        }
        for name, zone in zones.items()
    }


def _measured(requirement: Requirement | Stack) -> dict[str, Any]:
    if isinstance(requirement, Stack):
        return {"from": None, "to": None, "type": "stack", "end": None}
    return {"from": requirement.reference, "to": requirement.target, "type": requirement.type, "end": requirement.end}


def _requirement(stack_up: StackUp) -> dict[str, Any]:
    requirement = stack_up.requirement
    return {
        "name": requirement.name,
        **_measured(requirement),
        "method": requirement.method,
        "min": requirement.least,
        "max": requirement.most,
        "nominal": stack_up.nominal,
        "worst_case": stack_up.worst_case,
        "exact": stack_up.exact,
        "bound": stack_up.bound,
        "rss": stack_up.rss,
        "mean": stack_up.mean,
        "sigma": stack_up.sigma,
        "ppm": stack_up.ppm,
        "cpk": stack_up.cpk,
        "samples": stack_up.samples,
        "reject_rate": stack_up.reject_rate,
        "margin": stack_up.margin,
        "holds": stack_up.holds,
        "contributors": _contributors(stack_up.contributors[:_MOST_CONTRIBUTORS]),
    }


def _sampling(sampling: Sampling, seed: int) -> dict[str, Any]:
    return {
        "count": sampling.count,
        "seed": seed,
        "agrees": sampling.agrees,
        "unbuilt": sampling.unbuilt,
        "impossible": sampling.impossible,
        "doubtful": sampling.doubtful,
        "escapes": dict(sampling.escapes),
    }
