"""The rows of a part that is given as features and characteristics, and which characteristics those rows stand for."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from workbench.align.callouts import frame_text
from workbench.core.diagnostics import caveat, note
from workbench.core.errors import InputError
from workbench.files.convert.bonus import (
    WITH_BONUS,
    IncludedBonuses,
    MeasuredSize,
    Zone,
    bonus_of,
    needs_bonus,
    zone_of,
)
from workbench.files.convert.holes import Entry, Findings, Holes, Row
from workbench.files.tables.numbers import exact_sum
from workbench.inspection import COORDINATES, ROUND_SHAPES, Characteristic, Feature, Inspection
from workbench.inspection.arithmetic import CrossCheck

_Sizes = dict[str, tuple[Entry, MeasuredSize] | None]
"""By feature: its size, with the entry that gives it."""

_SAME_VALUE = 1e-9  # relative; files print the same figure to different lengths
_DATUM = re.compile(r"(.*?)(\([ML]\))?")
_NOT_IN_A_DATUM_NAME = re.compile(r"[|()>]+")


def is_hole(feature: Feature) -> bool:
    return feature.shape in ROUND_SHAPES and sum(each is not None for each in feature.measured) > 1


def datum_name(name: str) -> str:
    """A datum's name without the signs that have a meaning in a frame."""
    return " ".join(_NOT_IN_A_DATUM_NAME.sub(" ", name).split())


def frame_of(datums: Sequence[str]) -> str:
    parts = (match.groups("") for each in datums if (match := _DATUM.fullmatch(each)))
    return "|".join(datum_name(name) + boundary for name, boundary in parts)


def _included_bonuses(inspection: Inspection, sizes: _Sizes) -> IncludedBonuses:
    return IncludedBonuses(
        (callout.tolerance, size[1])
        for each in inspection.characteristics
        if (callout := each.callout) and callout.includes_bonus and (size := sizes.get(each.feature))
    )


class FeatureRows:
    """`entries` are all the toleranced characteristics, in the file's order. `holes` has the rows of the round ones."""

    def __init__(self, inspection: Inspection, findings: Findings, check: CrossCheck, *, has_drawing: bool) -> None:
        self._inspection, self._findings, self._check = inspection, findings, check
        self._needs_nominals = inspection.is_report and not has_drawing
        self._callout_names: dict[Hashable, str] = {}
        self._uses = Counter(each.name for each in inspection.characteristics)
        self.entries = [
            Entry(each) for each in inspection.characteristics if each.is_toleranced or each.status == "basic"
        ]
        by_feature: dict[str, list[Entry]] = defaultdict(list)
        for entry in (each for each in self.entries if each.characteristic.is_toleranced):
            by_feature[entry.characteristic.feature].append(entry)
        self._untoleranced = {
            each.feature: each.value
            for each in inspection.characteristics
            if each.kind == "position" and not each.callout
        }
        sizes = {each.name: _size(each, by_feature.get(each.name, [])) for each in inspection.features}
        self._sums = _included_bonuses(inspection, sizes)
        self.features = list(filter(is_hole, inspection.features))
        self.holes = Holes(lines=[each.line for each in self.features])
        for feature in self.features:
            self.holes.rows.append(self._row(feature, by_feature.get(feature.name, []), sizes[feature.name]))
        self._allow_other_bonuses(sizes)

    def _allow_other_bonuses(self, sizes: _Sizes) -> None:
        """Of the callouts that no hole's row stands for."""
        for entry in self.entries:
            if entry.characteristic.callout and not entry.evaluated_as:
                size = sizes.get(entry.characteristic.feature)
                self._allow_bonus(entry, size[1] if size else None)

    def _row(self, feature: Feature, entries: list[Entry], size: tuple[Entry, MeasuredSize] | None) -> Row:
        row: Row = {"point": feature.name}
        for axis, measured, nominal in zip(COORDINATES, feature.measured, feature.nominal, strict=True):
            cells = {axis: measured, f"{axis}_nom": None if measured is None else nominal}
            row |= {column: value for column, value in cells.items() if value is not None}
        self._add_positions(row, feature, entries, size[1] if size else None)
        if "position" not in row and not any(each.characteristic.kind == "position" for each in entries):
            _add_limits(row, entries)
            if (reported := self._untoleranced.get(feature.name)) is not None:
                row["reported"] = reported
        if feature.internal is False:
            row["feature"] = "pin"
        if size:
            size[0].evaluated_as = "diameter"
            row |= {"diameter": size[1].value, "diameter_min": size[1].least, "diameter_max": size[1].most}
        elif feature.diameter is not None and not any(each.characteristic.kind == "diameter" for each in entries):
            row["diameter"] = feature.diameter
        self.holes.entries[feature.name] = [each for each in entries if each.evaluated_as]
        self.holes.frames[feature.name] = feature.frame
        return row

    def _add_positions(self, row: Row, feature: Feature, entries: list[Entry], size: MeasuredSize | None) -> None:
        if self._needs_nominals and sum(f"{axis}_nom" in row for axis in COORDINATES) < 2:
            return
        for entry in entries:
            found, callout = entry.characteristic, entry.characteristic.callout
            if found.kind != "position" or callout is None or not _can_evaluate(found, has_first="position" in row):
                continue
            zone = zone_of(callout, size, self._sums)
            if _needs_unknown_bonus(found, zone):
                continue
            self._note_zone(found, zone, size)
            bonus = bonus_of(zone, size) if callout.bonus is None and not callout.includes_bonus else None
            entry.characteristic = found if bonus is None else replace(found, max=exact_sum(zone.tolerance, bonus))
            cells: Row = {"position": zone.tolerance, "modifier": zone.modifier, "datums": frame_of(callout.datums)}
            cells = {column: value for column, value in cells.items() if value != ""}
            if zone.is_pin:
                row["feature"] = "pin"
            if size and zone.modifier in WITH_BONUS:  # It is of the same kind for its other callouts.
                size = replace(size, internal=not zone.is_pin)
            if "position" not in row:
                entry.evaluated_as = "position"
                row |= cells | ({} if found.value is None else {"reported": found.value})
            else:
                entry.evaluated_as = self._callout_name(found, cells, len(self.holes.callouts.get(feature.name, ())))
                table = {"name": entry.evaluated_as, "features": [feature.name], **cells}
                self.holes.callouts.setdefault(feature.name, []).append(
                    table | ({"composite": True} if callout.composite else {})
                )

    def _callout_name(self, found: Characteristic, cells: Row, before: int) -> str:
        """Holes with the same further callout share it, so that they move together. `before` counts a hole's others.

        A lower segment is of one pattern: the holes that share its name, or else all that have the same one.
        """
        is_lower = bool(found.callout and found.callout.composite)
        pattern = found.name if is_lower and self._uses[found.name] > 1 else ""
        key = (is_lower, pattern, before, *cells.items())
        if key not in self._callout_names:
            self._callout_names[key] = f"{'Lower segment' if is_lower else 'Callout'} {len(self._callout_names) + 2}"
        return self._callout_names[key]

    def _note_zone(self, found: Characteristic, zone: Zone, size: MeasuredSize | None) -> None:
        if zone.remark:
            self._findings.add_for(found.feature, zone.remark)
        if size and zone.guess:
            self._doubt(found, zone, size, is_borne_out=zone.guess == "usual")
        if zone.agrees is not None:
            self._check.compare("bonus", found.feature, zone.agrees)
        is_assumed = size and size.internal is None and zone.agrees is None and not zone.remark
        if is_assumed and zone.modifier in WITH_BONUS and self._inspection.is_report:
            sentence = "The file does not say whether {names} is a hole or a pin. The bonus is that of a hole."
            self._findings.add_for(found.feature, note("hole-assumed", sentence))
            if size and found.status is None:
                self._doubt(found, zone, size, is_borne_out=False)

    def _doubt(self, found: Characteristic, zone: Zone, size: MeasuredSize, *, is_borne_out: bool) -> None:
        """A guess is a caveat where a remedy rests on it, or a pass that the file does not bear out."""
        position = abs(found.value or 0.0)
        is_out = position > zone.tolerance + bonus_of(zone, size) or not size.least <= size.value <= size.most
        if is_out or (not is_borne_out and needs_bonus(position, zone, size)):
            sentence = (
                "Taken as a {kind} {modifier}, which the file does not state: {names}. "
                "The bonus and any remedy depend on that, so check it on the drawing."
            )
            kind, at = "pin" if zone.is_pin else "hole", f"at {zone.modifier}" if zone.modifier else "with no bonus"
            self._findings.add_for(found.feature, caveat("kind-guessed", sentence, kind=kind, modifier=at))

    def _allow_bonus(self, entry: Entry, size: MeasuredSize | None) -> None:
        """A zone that only the file evaluates may have a bonus that the file does not print."""
        found, callout = entry.characteristic, entry.characteristic.callout
        if callout is None or callout.modifier not in WITH_BONUS or callout.bonus is not None or found.max is None:
            return
        if size is not None:
            zone = zone_of(callout, size, self._sums)
            entry.characteristic = replace(found, max=exact_sum(zone.tolerance, bonus_of(zone, size)))
        elif found.status == "pass" and found.value is not None and not found.admits(found.value):
            entry.characteristic = replace(found, max=None)
            sentence = "The file passes {names} by a bonus that could not be checked, for lack of a size."
            self._findings.add_for(found.name, caveat("bonus-not-checked", sentence))


def _size(feature: Feature, entries: list[Entry]) -> tuple[Entry, MeasuredSize] | None:
    """Of a feature's diameters, one that is out of limits, or else the mating one. The others keep the file's value."""
    sizes = []
    for entry in entries:
        found = entry.characteristic
        if found.kind == "diameter" and found.value is not None and found.min is not None and found.max is not None:
            sizes.append((entry, MeasuredSize(found.value, found.min, found.max, feature.internal, found.step)))
    callouts = [each.characteristic.callout for each in entries if each.characteristic.callout]
    from_least = (feature.internal is not False) != any(callout.modifier == "LMC" for callout in callouts)

    def rank(pair: tuple[Entry, MeasuredSize]) -> tuple[bool, float]:
        return pair[0].characteristic.admits(pair[1].value), pair[1].bonus(from_least=from_least)

    return min(
        (pair for pair in sizes if 0 <= pair[1].least <= pair[1].most and pair[1].value >= 0), key=rank, default=None
    )


def _can_evaluate(found: Characteristic, *, has_first: bool) -> bool:
    """Other zones, and a projected one whose axis the file has, are left to the measuring program."""
    callout = found.callout
    if callout is None or callout.zone != "diameter" or callout.projected or (callout.composite and not has_first):
        return False
    try:
        frame_text(frame_of(callout.datums))
    except InputError:
        return False
    return True


def _needs_unknown_bonus(found: Characteristic, zone: Zone) -> bool:
    """The file passes it by a bonus that we cannot grant. To call it out would send a good hole to be redrilled."""
    if found.value is None or found.value <= zone.tolerance or zone.modifier in WITH_BONUS or zone.remark is None:
        return False
    return zone.remark.code != "bonus-capped" and (found.admits(found.value) or found.status == "pass")


def _add_limits(row: Row, entries: list[Entry]) -> None:
    """Two limits on each of two coordinates make a rectangle. Any less keeps the file's value."""
    by_axis: dict[str, Entry] = {}
    for entry in entries:
        found = entry.characteristic
        is_band = found.kind in COORDINATES and found.min is not None and found.max is not None
        if (
            is_band
            and found.value is not None
            and math.isclose(found.value, row.get(found.kind, math.nan), rel_tol=_SAME_VALUE)
        ):
            by_axis.setdefault(found.kind, entry)
    for axis, entry in by_axis.items() if len(by_axis) > 1 else ():
        entry.evaluated_as = axis
        row |= {f"{axis}_min": entry.characteristic.min, f"{axis}_max": entry.characteristic.max}
