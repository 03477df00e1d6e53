"""The holes and pins that a Form study has fitted, handed on to an Align study with their datums."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.diagnostics import Diagnostic, Setting, affecting_verdict, blocker, caveat, note
from workbench.core.errors import InputError, refusal
from workbench.core.words import listed
from workbench.files.convert.probed_datums import ProbedDatums
from workbench.files.draft import Draft, new_draft
from workbench.files.projection import AXES, SEEN_IN, view_note
from workbench.files.studies.caveats import caveat_table
from workbench.files.studies.form.study import CALLOUT_COLUMNS, FormStudy, feature_details
from workbench.form import Circle, CircleZone, Cylinder, CylinderZone, Evaluation, Feature

_NEEDED = frozenset(("x_nom", "y_nom", "position"))
_DECIMALS = 10  # A perfect hole that is just on its limit must not pass it by the fit's rounding.


class _Hole(NamedTuple):
    """A hole or pin, with what the Form study knows of its callout."""

    name: str
    feature: Feature
    zone: CircleZone | CylinderZone
    callout: Mapping[str, Any]

    @property
    def envelopes(self) -> tuple[Circle | Cylinder | None, Circle | Cylinder | None]:
        """The one that its position and bonus come from, and the other.

        The first is the mating one: inscribed in a hole, or circumscribed about a pin. At LMC they change places.
        """
        inner_counts = (self.feature.surface == "hole") != (self.callout.get("modifier") == "LMC")
        inner, outer = self.zone.inscribed, self.zone.circumscribed
        return (inner, outer) if inner_counts else (outer, inner)

    def admits(self, diameter: float) -> bool:
        diameter = round(diameter, _DECIMALS)
        return bool(self.callout.get("diameter_min", 0) <= diameter <= self.callout.get("diameter_max", diameter))

    @property
    def diameter(self) -> float:
        """A hole that is too large on the whole is out of size, even if a lobe keeps its mating size within limits."""
        mating = (self.envelopes[0] or self.zone).diameter
        hides_fault = self.admits(mating) and not self.admits(self.zone.diameter)
        return round(self.zone.diameter if hides_fault else mating, _DECIMALS)


def can_be_sent(evaluation: Evaluation) -> bool:
    return bool(evaluation.circles or evaluation.cylinders)


def sent_to_align(draft: Draft, study: FormStudy, evaluation: Evaluation) -> tuple[Draft, list[Diagnostic]]:
    """An Align draft with one row for each hole, and what its report must say of how they were found."""
    if not can_be_sent(evaluation):
        template = (
            "only circles and cylinders can be sent to Align{setting}. A line or a plane goes with them as a datum, if "
            'it is named like "datum B".'
        )
        raise refusal("nothing-to-send", template, setting=Setting("--shape circle", "Options"))
    details = {name: section.table for name, section in feature_details(draft).items()}
    zones: Sequence[CircleZone | CylinderZone] = evaluation.circles or evaluation.cylinders
    holes = [
        _Hole(feature.name or str(number), feature, zone, details.get(feature.name, {}))
        for number, (feature, zone) in enumerate(zip(evaluation.features, zones, strict=True), 1)
    ]
    axis = _common_axis(holes) if evaluation.cylinders else study.axis or "z"
    datums = ProbedDatums(study, details, [AXES.index(each) for each in SEEN_IN[axis] + axis])
    rows = [_row(hole, datums.leveled(_axis_points(hole, study, datums.order))) for hole in holes]
    tables = _with_datums(rows, datums)
    diagnostics = [*_of_fits(holes, evaluation), *_of_the_file(study), *datums.diagnostics]
    if evaluation.cylinders and axis != "z":
        diagnostics.append(note("seen-along", "{view}", view=view_note(axis)))
    caveats = [caveat_table(each) for each in affecting_verdict([*study.diagnostics, *diagnostics])]
    return new_draft(
        "align", units=study.units, title=draft.get("title"), **tables, caveat=caveats or None
    ), diagnostics


def _common_axis(holes: Sequence[_Hole]) -> str:
    nearest = {AXES[int(np.abs(hole.zone.direction).argmax())] for hole in holes if isinstance(hole.zone, CylinderZone)}
    if len(nearest) > 1:
        axes = listed(sorted(map(str.upper, nearest)))
        raise InputError(f"the cylinders lie along {axes}, and Align takes those of one axis. Send one at a time.")
    return nearest.pop()


def _axis_points(hole: _Hole, study: FormStudy, order: Sequence[int]) -> Floats:
    """A circle's center, or a cylinder's near and far end, with the axis of view last. The near end is the higher."""
    fit = hole.envelopes[0] or hole.zone
    if isinstance(fit, Cylinder | CylinderZone):
        return np.array([fit.end, fit.start])[:, order]
    points = study.points.of(hole.feature.name)
    return np.array([(*fit.center, points[:, order[2]].mean() if points.shape[1] == len(AXES) else 0.0)])


def _row(hole: _Hole, ends: Floats) -> dict[str, Any]:
    (x, y, z), *far = (ends.round(_DECIMALS) + 0.0).tolist()
    row: dict[str, Any] = {"point": hole.name, "x": x, "y": y, "diameter": hole.diameter}
    for x_end, y_end, z_end in far:
        row |= {"x_end": x_end, "y_end": y_end, "depth": z - z_end}
    if hole.feature.surface == "pin":
        row["feature"] = "pin"
    if not hole.callout.keys() >= _NEEDED:
        row["code"] = 0  # Told that the zone is a circle, Align marks the very cells that are still to be filled.
    return row | {key: hole.callout[key] for key in CALLOUT_COLUMNS if key in hole.callout}


def _with_datums(rows: list[dict[str, Any]], datums: ProbedDatums) -> dict[str, Any]:
    """The tables of the draft. Where there are datum edges, each position becomes a callout to them."""
    tables = datums.tables(rows)
    if not any("edge" in table for table in tables):
        return {"row": rows}
    frame, groups = "|".join(table["name"] for table in tables), dict[tuple[float, str], list[str]]()
    for row in (row for row in rows if "code" not in row):
        groups.setdefault((row.pop("position"), row.pop("modifier", "RFS")), []).append(row["point"])
    callouts = [
        {"name": listed(names, 3), "features": names, "position": position, "modifier": modifier, "datums": frame}
        for (position, modifier), names in groups.items()
    ]
    return {"datum": tables, "callout": callouts or None, "row": rows}


def _of_fits(holes: Sequence[_Hole], evaluation: Evaluation) -> Iterator[Diagnostic]:
    if names := [hole.name for hole in holes if len(hole.feature.left_out)]:
        yield note("points-left-out", "Fitted without some of their probe points: {names}.", names=listed(names, 6))
    if evaluation.options.filter is not None:
        yield note("points-filtered", "The centers and sizes are those of filtered probe points.")
    if evaluation.cylinders:
        yield note("probed-length", "Each axis runs over the length that was probed, and is judged only there.")
    yield from _of_doubtful_holes(holes)


def _of_doubtful_holes(holes: Sequence[_Hole]) -> Iterator[Diagnostic]:
    if names := [hole.name for hole in holes if isinstance(hole.zone, CylinderZone) and hole.zone.rival_direction]:
        sentence = "The probe points of {names} fit cylinders along more than one axis."
        yield blocker("axis-in-doubt", sentence, names=listed(names, 6))
    if names := [hole.name for hole in holes if hole.envelopes[0] is None]:
        sentence = (
            "The probe points of {names} do not go far enough round for a mating size, so the fitted one is used."
        )
        yield caveat("no-mating-size", sentence, names=listed(names, 6))
    others = ((hole, hole.envelopes[1]) for hole in holes if hole.admits(hole.diameter))
    if names := [hole.name for hole, other in others if other is not None and not hole.admits(other.diameter)]:
        sentence = "The form error of {names} reaches past a size limit. Check the size between two points."
        yield caveat("local-size-not-judged", sentence, names=listed(names, 6))
    if names := [hole.name for hole in holes if hole.zone.conforms is False]:
        yield blocker("form-fails", "The form of {names} is out of tolerance.", names=listed(names, 6))


def _of_the_file(study: FormStudy) -> Iterator[Diagnostic]:
    if failed := [f"the {each.kind} of {each.feature}" for each in study.reported if each.fails]:
        yield blocker("file-fails", "The measuring program fails {names}.", names=listed(failed, 4))


def missing_callouts(sent: Draft) -> list[Diagnostic]:
    """A note for an Align draft that cannot be judged yet; else nothing."""
    edges = [table["edge"] for table in sent.get("datum", ()) if "edge" in table]
    if not any("code" in row for row in sent["row"]) and all("nominal" in edge for edge in edges):
        return []
    return [note("needs-callouts", "The Align study has what was measured. It still needs nominals and tolerances.")]
