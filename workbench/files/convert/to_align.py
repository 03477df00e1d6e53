"""An `Inspection` as an Align draft. Every toleranced row ends up in a hole, in a characteristic or in a diagnostic."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from workbench.align.callouts import frame_text
from workbench.core.arrays import Floats
from workbench.core.diagnostics import Diagnostic, Setting, affecting_verdict, blocker, note
from workbench.core.errors import InputError, refusal
from workbench.core.words import counted, listed
from workbench.files.convert.datums import Ties, frames_in, letters_in, tie_datums
from workbench.files.convert.depths import join_depths
from workbench.files.convert.from_columns import holes_of_table
from workbench.files.convert.from_features import FeatureRows, datum_name
from workbench.files.convert.holes import Findings, Holes, Row, has_limits, has_zone
from workbench.files.convert.nominals import Nominals, take_nominals
from workbench.files.convert.options import ImportOptions, MissingNominals, MissingZones
from workbench.files.convert.planes import Group, axes_of, flat_group, groups_of
from workbench.files.convert.plausibility import check_frames, check_sense
from workbench.files.convert.positions import check_positions
from workbench.files.convert.saved_drawing import Measured, SavedDrawing, apply_drawing
from workbench.files.convert.tilt import add_tilts
from workbench.files.draft import Draft, new_draft
from workbench.files.projection import AXES
from workbench.files.studies.align.record import characteristic_table
from workbench.files.studies.align.study import UNZONED_COLUMNS
from workbench.files.studies.caveats import caveat_table
from workbench.inspection import Characteristic, Inspection
from workbench.inspection.arithmetic import CrossCheck

SET_DRAWING = Setting("--nominals FILE.dxf", "Drawing, as the file opens")
GIVE_ZONE = note(
    "give-zone",
    "Such holes can be given a zone{setting}.",
    setting=Setting("--position T", "Zone Ø, as the file opens"),
)

_ABOUT_UNUSED_INPUT = frozenset(
    (
        *("unread-column", "unused-numbers", "unused-column", "unread-row", "radius-taken-as-zone", "offsets-measured"),
        *("positions-measured", "tolerance-taken-as-position", "taken-as-tolerances", "bonus-column-unused"),
        "file-missing",
    )
)


@dataclass(frozen=True)
class Converted:
    """lines: of the file, for each row in view, if it has lines. untied: the datum letters that limit the fit and
    stand for no feature. candidates: the shape of each feature that a datum could be tied to, by its name."""

    draft: Draft
    diagnostics: tuple[Diagnostic, ...]
    lines: Sequence[int] = ()
    untied: tuple[str, ...] = ()
    candidates: Mapping[str, str] | None = None


def unused_input(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    """What was not understood may be what a refusal finds missing."""
    return [each for each in diagnostics if each.code in _ABOUT_UNUSED_INPUT]


def align_draft(
    inspection: Inspection, file_format: str, options: ImportOptions, nominals: Nominals | None
) -> Converted:
    return _Conversion(inspection, options, nominals).converted(file_format)


def rows_of(inspection: Inspection) -> Converted:
    """The holes as they were read, for a preview or a paste. They may still lack nominals and zones."""
    conversion = _Conversion(inspection, ImportOptions(), None)
    return conversion.finished("", conversion.groups, [])


def give_zones(rows: list[Row], options: ImportOptions, findings: Findings) -> None:
    if options.position is None:
        return
    lacking = [row for row in rows if not has_zone(row)]
    for row in lacking:
        row["position"] = float(options.position)
    if not lacking:
        findings.add(note("zone-unused", "The zone that was given changes nothing: every hole has one of its own."))


def give_frame(holes: Holes, datums: str | None) -> None:
    if not datums:
        return
    frame = frame_text(datums)
    for index, row in enumerate(holes.rows):
        is_round = ("position" in row or "radius" in row) and not has_limits(row) and str(row.get("origin", 0)) == "0"
        for table in [row] * is_round + holes.callouts.get(holes.name(index), []):
            table.setdefault("datums", frame)


def _with_first(groups: list[Group], axis: str) -> list[Group]:
    if all(group.key != axis for group in groups):
        choices = [each.words if each.key in AXES else f"{each.words} (axis {each.key})" for each in groups]
        raise InputError(f"axis is {axis}, and there are only {listed(choices)}.")
    return sorted(groups, key=lambda group: group.key != axis)


def _limiting_letters(frames: Sequence[str]) -> list[str]:
    """All but each frame's primary datum, which is the face. A lone datum with a size limits the fit too."""
    letters = (
        letter
        for frame in frames
        for letter in (letters_in(frame) if "(" in frame and "|" not in frame else letters_in(frame)[1:])
    )
    return list(dict.fromkeys(letters))


class _Conversion:
    def __init__(self, inspection: Inspection, options: ImportOptions, nominals: Nominals | None) -> None:
        self._inspection, self._options, self._nominals = inspection, options, nominals
        self._findings, self._check = Findings(), CrossCheck()
        self._findings.add(*inspection.diagnostics)
        self._features = {feature.name: feature for feature in inspection.features}
        self._units = inspection.units or (nominals.units if nominals else None)
        self._drawing = SavedDrawing.of(options.callouts) if options.callouts else None
        read = FeatureRows(inspection, self._findings, self._check, has_drawing=bool(nominals or self._drawing))
        self._entries = read.entries
        self.groups = self._groups(read)
        for group in self.groups:
            check_sense(group, self._units, self._findings)
            self._mark_failures(group.holes)

    def _groups(self, read: FeatureRows) -> list[Group]:
        """The one that is to be in view comes first."""
        table, wanted = self._inspection.holes, self._options.axis
        holes = read.holes if table is None else holes_of_table(table)
        if not holes.rows:
            return []
        if table is not None and table.axes is None and not wanted and not any(key[0] == "z" for key in table.columns):
            return [flat_group(holes)]
        if table is None:
            axes = axes_of(holes, [each.axis or each.measured_axis for each in read.features], wanted, self._findings)
        else:
            axes = self._axes_from_columns(holes) if table.axes is None else table.axes
        zoned = [self._options.position is not None or has_zone(row) for row in holes.rows]
        groups = groups_of(holes, axes, self._entries, zoned)
        return _with_first(groups, wanted) if wanted else groups

    def _axes_from_columns(self, holes: Holes) -> Floats:
        """A table that gives no directions has one axis for all its holes."""
        filled = [axis for axis in AXES if any(axis in row for row in holes.rows)]
        sample = Holes([dict.fromkeys(filled)] if len(filled) == 2 else [_without_limits(row) for row in holes.rows])
        axis = axes_of(sample, [None] * len(sample.rows), self._options.axis, self._findings)[-1]
        return np.tile(axis, (len(holes.rows), 1))

    def _mark_failures(self, holes: Holes) -> None:
        """A fit must not pass, unremarked, a hole that the file fails."""
        for row in holes.rows if holes.entries else ():
            found = [
                each.characteristic for each in holes.entries[row["point"]] if each.evaluated_as not in ("", "diameter")
            ]
            if any(each.status == "fail" or (self._inspection.is_report and _is_out(each, row)) for each in found):
                row["failed"] = "yes"

    def converted(self, file_format: str) -> Converted:
        groups = self.groups
        self._add_drawing()
        drawn = {datum["name"] for group in groups for datum in group.datums}
        ties = {letter: names for letter, names in self._ties().items() if letter not in drawn}
        frames = self._give_frames()
        unzoned = [row for group in groups for row in self._complete(group, ties)]
        self._note_unzoned(unzoned)
        if self._drawing:
            self._drawing.check_axes(groups, self._features, self._findings)
        done = self.finished(file_format, [group for group in groups if group.holes.rows], unzoned)
        untied = tuple(letter for letter in _limiting_letters(frames) if letter not in {*ties, *drawn})
        draft = self._drawing.completed(done.draft) if self._drawing else done.draft
        return Converted(draft, done.diagnostics, done.lines, untied, self._candidates() if untied else None)

    def _add_drawing(self) -> None:
        """The nominals and zones that do not come from the file."""
        if self._drawing is None:
            self._give_nominals()
        else:
            self._units = self._drawing.units_for(self._units)
            measured = Measured(self._features, self._entries, self._ties())
            apply_drawing(self._drawing, self.groups, measured, self._findings)
        if self._options.position is not None:
            rows = [row for group in self.groups for row in group.holes.rows if self._may_get_zone(row)]
            give_zones(rows, self._options, self._findings)
        if self._drawing is None:
            self._check_zones()

    def _give_frames(self) -> list[str]:
        """Returns all the frames that the holes then have."""
        for group in self.groups:
            give_frame(group.holes, self._options.datums)
        frames = [frame for group in self.groups for frame in frames_in(group.holes)]
        letters = {letter for frame in frames for letter in letters_in(frame)}
        for letter in sorted((self._options.datum or {}).keys() - letters):
            sentence = "Datum {letter} was tied to a feature, and no position names it."
            self._findings.add(note("datum-unused", sentence, letter=letter))
        return frames

    def _complete(self, group: Group, ties: Ties) -> list[Row]:
        """Tie and check one group. Returns the holes that it loses, since they have no zone."""
        features, entries, findings = self._features, self._entries, self._findings
        step = self._inspection.holes.step if self._inspection.holes else 0.0
        add_tilts(group, features, findings)
        tie_datums(group, ties, features, entries, findings)
        check_positions(
            group, entries, findings, self._check, step=step, ignore_datums=bool(self._options.ignore_datums)
        )
        join_depths(group, features, entries, findings)
        unzoned = take_unzoned(group)
        check_frames(group, findings)
        return unzoned

    def _may_get_zone(self, row: Row) -> bool:
        """A hole whose position only the file can judge has a tolerance already."""
        return has_zone(row) or row.get("point") not in self._positioned

    @cached_property
    def _positioned(self) -> set[str]:
        return {
            each.characteristic.feature
            for each in self._entries
            if each.characteristic.kind == "position" and each.characteristic.callout
        }

    def _ties(self) -> Ties:
        linked = {datum_name(letter): names for letter, names in self._inspection.datums.items()}
        usable = {letter: names for letter, names in linked.items() if self._can_tie(letter, names)}
        return {**usable, **(self._options.datum or {})}

    def _can_tie(self, letter: str, names: Sequence[str]) -> bool:
        """The file's own link is used only where it makes a datum for every group that names it."""
        try:
            for group in self.groups:
                trial = replace(group, holes=group.holes.only(range(len(group.holes.rows))), datums=[])
                tie_datums(trial, {letter: names}, self._features, self._entries, Findings())
        except InputError:
            return False
        sized = all("diameter_min" in row for group in self.groups for row in group.holes.rows if row["point"] in names)
        return sized or not any(f"{letter}(" in frame for group in self.groups for frame in frames_in(group.holes))

    def _candidates(self) -> dict[str, str]:
        shapes = ("circle", "cylinder", "slot", "plane", "line")
        placed = (each for each in self._inspection.features if None not in each.nominal + each.measured)
        holes = {group.holes.name(at): "hole" for group in self.groups for at in range(len(group.holes.rows))}
        return {each.name: each.shape for each in placed if each.shape in shapes} | holes

    def _give_nominals(self) -> None:
        if not self.groups:
            return
        holes = self.groups[0].holes
        if self._nominals is not None:
            take_nominals(holes, self._inspection.units, self._nominals, self._findings)
        elif not any("x_nom" in row or "y_nom" in row or has_limits(row) for row in holes.rows) and self._needs_holes():
            sentence = (
                "the holes have no nominal positions. Add the columns x_nom and y_nom, or give a drawing{setting}."
            )
            raise MissingNominals(self._with_unused(blocker("no-nominals", sentence, setting=SET_DRAWING)))

    def _needs_holes(self) -> bool:
        """A measuring program's report has a verdict without any hole to align, if it tolerances anything."""
        options = self._options
        return (
            not (self._inspection.is_report and self._entries)
            or options.axis is not None
            or options.position is not None
        )

    def _check_zones(self) -> None:
        if not self.groups:
            is_unjudged = all(each.characteristic.holds is None for each in self._entries)
            if is_unjudged and any(feature.probes for feature in self._inspection.features):
                sentence = "it holds probe points, and no holes or results. Open it in Form{setting}."
                raise refusal("probe-points", sentence, setting=Setting("workbench form", "File > Open probe points"))
            if not self._entries and self._inspection.status is None:
                raise InputError("it holds no holes, and nothing else that has a tolerance.")
            return
        holes = self.groups[0].holes
        lacking = [index for index, row in enumerate(holes.rows) if not has_zone(row) and self._may_get_zone(row)]
        are_all = len(lacking) == len(holes.rows)
        if (are_all and self._needs_holes()) or (lacking and self._inspection.holes is not None):
            which = "the holes have" if are_all else f"{holes.where(lacking[0])} has"
            sentence = "{which} no tolerance: a radius, a position or limits were expected."
            raise MissingZones(self._with_unused(blocker("no-zones", sentence, which=which).followed_by(GIVE_ZONE)))

    def _with_unused(self, diagnostic: Diagnostic) -> Diagnostic:
        return diagnostic.followed_by(*unused_input(self._inspection.diagnostics))

    def _note_unzoned(self, unzoned: list[Row]) -> None:
        if names := [row["point"] for row in unzoned if row["point"] not in self._positioned]:
            total = counted(len(unzoned) + sum(len(group.holes.rows) for group in self.groups), "hole")
            sentence = "Left out of the fit, for lack of a position tolerance: {count} of {total} ({names})."
            left_out = note("no-position-tolerance", sentence, count=len(names), total=total, names=listed(names, 6))
            self._findings.add(left_out.followed_by(GIVE_ZONE))

    def finished(self, file_format: str, groups: list[Group], unzoned: list[Row]) -> Converted:
        inspection = self._inspection
        self._check.check_rows([each.characteristic for each in self._entries if each.characteristic.is_toleranced])
        self._check.check_rows([each for each in inspection.characteristics if not each.is_toleranced])
        views = [said for group in groups[:1] for said in group.view_note()]
        diagnostics = (*self._findings.all(), *self._check.diagnostics(), *views)
        summary = {"format": file_format, "status": inspection.status, "agreed": self._check.agreed}
        tables = [group_table(group, is_alone=len(groups) == 1) for group in groups] or [{}]
        draft = new_draft(
            "align",
            units=self._units,
            title=dict(inspection.title) or None,
            inspection={key: value for key, value in summary.items() if value} or None,
            **tables[0],
            unzoned=unzoned or None,
            group=tables[1:] or None,
            characteristic=[characteristic_table(each.characteristic, each.evaluated_as) for each in self._entries]
            or None,
            caveat=list(map(caveat_table, affecting_verdict(diagnostics))) or None,
        )
        return Converted(draft, diagnostics, groups[0].holes.lines if groups else ())


def _without_limits(row: Row) -> Row:
    return {key: value for key, value in row.items() if not key.endswith(("_min", "_max"))} | {
        axis: row.get(axis, 0.0) for axis in AXES
    }


def _is_out(found: Characteristic, row: Row) -> bool:
    """By the file's own value, or where it prints none by the hole as measured."""
    if found.value is not None:
        return not found.admits(found.value)
    if found.kind != "position" or "x_nom" not in row or "y_nom" not in row:
        return False
    return not found.admits(2 * math.hypot(row["x"] - row["x_nom"], row["y"] - row["y_nom"]))


def take_unzoned(group: Group) -> list[Row]:
    """Take out the holes that have no zone and are no datum. Their sizes still count."""
    holes = group.holes
    if all(map(has_zone, holes.rows)):
        return []
    called_out = {name for name, callouts in holes.callouts.items() if callouts}
    is_zoned = [has_zone(row) or holes.name(index) in called_out for index, row in enumerate(holes.rows)]
    datums = {name for datum in group.datums for name in datum.get("features", ())} if any(is_zoned) else set()
    kept = [index for index, zoned in enumerate(is_zoned) if zoned or holes.name(index) in datums]
    group.holes = holes.only(kept)
    left = [{"point": holes.name(index)} | holes.rows[index] for index in sorted(set(range(len(is_zoned))) - set(kept))]
    return [{key: row[key] for key in UNZONED_COLUMNS if key in row} for row in left if row.get("feature") != "slot"]


def group_table(group: Group, *, is_alone: bool) -> dict[str, Any]:
    holes = group.holes
    merged: dict[str, Row] = {}
    for index in range(len(holes.rows)) if holes.callouts else ():
        for each in holes.callouts.get(holes.name(index), ()):
            merged.setdefault(each["name"], each | {"features": []})["features"] += each["features"]
    callouts = list(merged.values())
    view: dict[str, Any] = (
        {} if is_alone and group.key == "z" and not group.is_tilted else {"axis": group.key, "along": group.direction}
    )
    view |= {"across": group.across.tolist(), "heights": group.heights} if group.is_tilted else {}
    table = {
        "view": view | ({"fixed": True} if group.is_fixed else {}),
        "row": holes.rows,
        "datum": group.datums,
        "callout": callouts,
    }
    return {key: value for key, value in table.items() if value}
