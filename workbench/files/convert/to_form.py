"""The probe points of an `Inspection`, as a Form draft."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isnan
from typing import Any

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.diagnostics import Diagnostic, Setting, affecting_verdict, note, verbatim
from workbench.core.errors import InputError
from workbench.files.convert.probed import FormRequest, Probed, choose_probed, example_points
from workbench.files.convert.stylus import at_one_radius
from workbench.files.draft import Draft, new_draft
from workbench.files.projection import AXES, seen_along, view_note
from workbench.files.studies.caveats import caveat_table
from workbench.files.studies.form.appearance import goes_round, surface_of
from workbench.files.studies.form.choosing import is_datum
from workbench.files.studies.form.views import line_of_sight, several_heights, squared
from workbench.form.inputs import SHAPES_IN_SPACE
from workbench.inspection import Characteristic, Inspection

_KINDS = {"circularity": "roundness"}
"""Form's words for those of measuring programs."""


@dataclass
class _Parts:
    """A draft in the making. `coordinates` are those of each feature."""

    shape: str | None
    axis: str | None
    coordinates: list[Floats] = field(default_factory=list)
    details: list[dict[str, Any]] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)


def form_draft(inspection: Inspection, request: FormRequest) -> tuple[Draft, list[Diagnostic]]:
    """The draft, and what the user should know of how it was read."""
    if inspection.is_report:
        taken, shape, axis, left_out = choose_probed(inspection, request)
        parts = _Parts(shape, axis, diagnostics=left_out)
        _take_from_report(taken, parts)
    else:
        taken = [Probed(each.name, each, each.probes) for each in inspection.features if each.probes]
        parts = _Parts(request.shape, request.axis)
        _take_from_table(taken, inspection.characteristics, parts, request)
    # Form names a feature by its point set, and needs no other number.
    diagnostics = [*parts.diagnostics, *(each for each in inspection.diagnostics if each.code != "names-numbered")]
    keeps_axis = parts.coordinates[0].shape[1] == len(AXES) and parts.shape != "plane"
    options = {"shape": parts.shape, "axis": parts.axis if keeps_axis else None}
    draft = new_draft(
        "form",
        units=inspection.units,
        title=dict(inspection.title) or None,
        options={key: value for key, value in options.items() if value} or None,
        points=_columns(taken, parts.coordinates, is_report=inspection.is_report),
        feature=[each for each in parts.details if len(each) > 1] or None,
        reported=(_reported(inspection.characteristics, taken) if inspection.is_report else []) or None,
        caveat=list(map(caveat_table, affecting_verdict(diagnostics))) or None,
    )
    return draft, diagnostics


def _take_from_report(taken: Sequence[Probed], parts: _Parts) -> None:
    for each in taken:
        xyz, stylus, diagnostics = at_one_radius(each, is_round=parts.shape in ("circle", "cylinder"))
        parts.diagnostics += diagnostics
        parts.details.append({"name": each.name, **stylus})
        if parts.shape == "cylinder" and each.direction:
            parts.details[-1]["direction"] = list(each.direction)
        if parts.shape == "circle":
            assert parts.axis is not None
            xyz = seen_along(squared(xyz, each.direction, parts.axis), parts.axis)
            if each.feature.shape == "cylinder":
                parts.diagnostics.append(several_heights([each.name]))
        parts.coordinates.append(xyz)
    if parts.shape in ("line", "profile"):
        _drop_constant_axis(parts)


def _take_from_table(
    taken: Sequence[Probed], characteristics: Sequence[Characteristic], parts: _Parts, request: FormRequest
) -> None:
    parts.coordinates = [each.every_point for each in taken]
    if np.isnan(parts.coordinates[0][0, 2]):
        if parts.axis not in (None, "z"):
            raise InputError(f"axis is {parts.axis}, but the table has no third coordinate.")
        parts.coordinates = [xyz[:, :2] for xyz in parts.coordinates]
        parts.shape = parts.shape or taken[0].feature.shape or None
    named = dict(zip((each.name for each in taken), parts.coordinates, strict=True))
    _guess_surface(example_points(named, request.feature), parts)
    if parts.shape not in SHAPES_IN_SPACE and parts.coordinates[0].shape[1] == len(AXES):
        parts.axis = parts.axis or _axis_of_table(named, asking=request.asking)
        _drop_constant_axis(parts)
    if request.asking and parts.shape is None:
        example = example_points(dict(zip(named, parts.coordinates, strict=True)), request.feature)
        in_view = seen_along(example, parts.axis or "z") if example.shape[1] == len(AXES) else example
        parts.shape = "circle" if goes_round(in_view) else None
    callouts: dict[str, list[Characteristic]] = {}
    for found in characteristics:
        callouts.setdefault(found.feature, []).append(found)
    parts.details = [_detail(each, callouts.get(each.name, ()), parts.axis) for each in taken]


def _axis_of_table(named: dict[str, Floats], *, asking: bool) -> str | None:
    """Holes are seen along their axis, wherever their datum edges were probed."""
    holes = {name: xyz for name, xyz in named.items() if not is_datum(name)}
    is_round = bool(holes) and any(goes_round(seen_along(next(iter(holes.values())), axis)) for axis in AXES)
    return line_of_sight(holes if is_round else named, asking=asking)


def _guess_surface(example: Floats, parts: _Parts) -> None:
    """With an axis given, the points are to be seen in a plane, whatever they cover."""
    if parts.shape is None and parts.axis is None and example.shape[1] == len(AXES) and (shape := surface_of(example)):
        sentence = "The points cover a {shape}, so that is taken as their shape{setting}."
        parts.shape = shape
        parts.diagnostics.append(note("shape-guessed", sentence, shape=shape, setting=Setting("--shape", "Options")))


def _drop_constant_axis(parts: _Parts) -> None:
    """A coordinate that varies stays in the study, which says that it is not judged."""
    axis = parts.axis or "z"
    depths = np.concatenate([xyz[:, AXES.index(axis)] for xyz in parts.coordinates])
    if not np.ptp(depths):
        parts.coordinates = [seen_along(xyz, axis) for xyz in parts.coordinates]
        parts.diagnostics += [verbatim("seen-along", view_note(axis))] if axis != "z" else []


def _detail(probed: Probed, characteristics: Sequence[Characteristic], axis: str | None) -> dict[str, Any]:
    """What a table says of a whole feature. A nominal with three coordinates is seen as its points are."""
    feature, radii = probed.feature, probed.probes.stylus_radii
    x_nom, y_nom, z_nom = feature.nominal
    if z_nom is not None and not np.isnan(probed.every_point).any():
        along = axis or next((each for each in "zyx" if goes_round(seen_along(probed.every_point, each))), "z")
        x_nom, y_nom = seen_along(np.array([feature.nominal]), along)[0].tolist()
    found: dict[str, Any] = {
        "name": probed.name,
        "probe_radius": float(radii[0]) if len(radii) and not isnan(radii[0]) else None,
        "surface": {True: "hole", False: "pin", None: None}[feature.internal],
        "x_nom": x_nom,
        "y_nom": y_nom,
    }
    for each in characteristics:
        if each.callout is not None:
            position = None if isnan(each.callout.tolerance) else each.callout.tolerance
            found |= {"position": position, "modifier": each.callout.modifier or None}
        else:
            found |= {"diameter_min": each.min, "diameter_max": each.max}
    return {key: value for key, value in found.items() if value is not None}


def _columns(taken: Sequence[Probed], coordinates: Sequence[Floats], *, is_report: bool) -> Mapping[str, list[Any]]:
    """In the order of the file. A table's rows stay as they were, so that its row numbers still name the points."""
    counts = [len(each) for each in coordinates]
    order = _file_order(taken, counts, is_report=is_report)
    columns: dict[str, list[Any]] = {}
    if taken[0].name:
        columns["feature"] = np.repeat(np.array([each.name for each in taken], object), counts)[order].tolist()
    if taken[0].probes.names is not None:
        names = [name for each in taken for name in each.probes.names or ()]
        columns["point"] = np.array(names, object)[order].tolist()
    elif is_report and len(taken) > 1:
        columns["point"] = [number for count in counts for number in range(1, count + 1)]
    every = coordinates[0] if len(coordinates) == 1 else np.concatenate(coordinates)
    columns |= {axis: values[order].tolist() for axis, values in zip(AXES, every.T, strict=False)}
    if any(each.probes.unused is not None for each in taken):
        used = [np.arange(count) < len(each.probes.points) for each, count in zip(taken, counts, strict=True)]
        columns["use"] = np.concatenate(used)[order].tolist()
    return columns


def _file_order(taken: Sequence[Probed], counts: Sequence[int], *, is_report: bool) -> Indexes | slice:
    """A report ranks the points within each feature, and a table over all its rows."""
    if all(each.probes.ranks is None for each in taken):
        return slice(None)
    ranks = np.concatenate([each.ranks for each in taken])
    return np.lexsort((ranks, np.repeat(np.arange(len(taken)), counts))) if is_report else ranks.argsort(stable=True)


def _reported(characteristics: Sequence[Characteristic], taken: Sequence[Probed]) -> list[dict[str, Any]]:
    by_name = {each.feature.name: each for each in taken}
    tables = []
    for each in characteristics:
        if each.is_toleranced and (probed := by_name.get(each.feature)):
            table = {
                "feature": probed.name,
                "kind": _KINDS.get(each.kind, each.kind),
                "points": len(probed.probes.points),
            }
            table |= {key: getattr(each, key) for key in ("name", "number", "value", "min", "max", "status", "step")}
            tables.append({key: value for key, value in table.items() if value not in (None, "")})
    return tables
