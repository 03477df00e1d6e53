"""A part with datums and callouts: its zones, its gauge, its datum symbols and its feature control frames.

Each hole is magnified about its own true position, so each can be drawn in a frame of its own: that of the callout
which locates it. The zones of its other callouts lie off center by as much as their frames differ from that one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.align import Alignment, Callout, Pose, Trial
from workbench.align.datums.callouts import Features, frame_kind, has_callouts, in_plane, sharing_a_motion
from workbench.align.datums.gauge import elements_of, gauge_zones
from workbench.align.datums.motion import Rigid
from workbench.align.datums.requirements import Requirements
from workbench.align.datums.zones import NewHoles, Zones
from workbench.align.layout import R, X
from workbench.align.part import layout_of
from workbench.align.result import Position
from workbench.core.arrays import Flags, Floats, Indexes, flags_at
from workbench.core.plane import Plane, pairs, vectors
from workbench.drawing.align.control_frames import control_frame, stacked
from workbench.drawing.align.datum_features import edge_points, slot_outlines
from workbench.drawing.align.magnification import Magnification, circles, half_widths, magnification_for, outlines
from workbench.drawing.align.part import MOST_DETAILED, PartDrawing, Posed
from workbench.drawing.shapes import (
    Areas,
    Bounds,
    ControlFrames,
    Ink,
    Lines,
    Markers,
    Scene,
    Shape,
    bounds_of,
    joined,
)
from workbench.files.studies.align.study import AlignStudy

_MOST_FRAMES = 6  # More would hide the part. Those that fail come first.
_LEAST_SIZE = 0.7  # Of the widest zone. The scale is chosen as if none were smaller, so that the widest do not overlap.
_FRAME_ROOM = 0.1  # Of the part's height, for each line of feature control frames above it.


@dataclass(frozen=True, eq=False)
class PosedZones(Posed):
    """Also one entry a zone, as offsets from its row's origin: its center, and its point less its place along its slot.

    `frames` has the pose of each requirement, and `failing` the numbers of the callouts that are not met.
    """

    zone_centers: Plane
    tips: Plane
    zone_allowances: Floats
    frames: tuple[Rigid, ...]
    failing: frozenset[int] = frozenset()

    def toward(self, other: Posed, share: float) -> Posed:
        assert isinstance(other, PosedZones)
        between = super().toward(other, share)
        assert isinstance(between, PosedZones)
        zone_centers, tips = (
            old + share * (new - old) for old, new in ((self.zone_centers, other.zone_centers), (self.tips, other.tips))
        )
        return replace(between, zone_centers=zone_centers, tips=tips)


class ZoneGrip(NamedTuple):
    """A place on the bound of a round zone or a strip, by which its tolerance is dragged. All count from the origin.

    `callout` is the place of its callout in the study, or None for the row's own tolerance.
    """

    callout: int | None
    zone_center: complex
    outward: complex
    place: complex


class DatumDrawing(PartDrawing):
    """With a `focus`, only the zones of that requirement are shown, and its holes are drawn in its frame."""

    def __init__(
        self,
        study: AlignStudy,
        units: str | None,
        result: Alignment | None = None,
        magnification: Magnification | None = None,
        focus: int | None = None,
    ) -> None:
        part, options = study.part, study.options
        self.features, self.groups = Features(part, options), sharing_a_motion(part, options)
        self.focus = focus if focus is not None and focus < len(self.groups) else None
        self.applied = [each for group in self.groups for each in group]
        self.requirement_of = [number for number, group in enumerate(self.groups) for _ in group]
        self._kinds = [frame_kind(part, group[0].datums) for group in self.groups]
        self._gather_zones(study)
        self._choose_homes(study)
        super().__init__(study, units, result if result and self._has_poses(result) else None, magnification)

    def _gather_zones(self, study: AlignStudy) -> None:
        """`zones` has those of all requirements, with their gauges. Its `callout` counts in `applied`."""
        several, owners, first = [], [], 0
        for number, group in enumerate(self.groups):
            zones = self.features.zones(group)
            its = [zones.with_columns(callout=zones.callout + first)]
            if self._kinds[number] == "tied" and not group[0].composite:
                frame, noise = group[0].datums, self.features.layout.noise
                loose = [each for each in in_plane(study.part, frame) if each.boundary != "RMB"]
                elements = [element for each in loose for element in elements_of(self.features, frame, each, noise)]
                its.append(gauge_zones(self.features, elements).with_all(callout=first))
            several += its
            owners.append(sum(map(len, its)))
            first += len(group)
        self.zones, self.owner = Zones.joined(several), np.repeat(np.arange(len(owners)), owners)
        self._round = self.zones.is_round
        self._strip = self.zones.is_strip

    def _choose_homes(self, study: AlignStudy) -> None:
        """`home` has the requirement in whose frame each row is drawn, and `shown` the zones that are."""
        layout, zones = layout_of(study.part), self.zones
        entries = {datum.name: datum for datum in study.part.datums}
        by_precedence = sorted(
            range(len(self.groups)),
            key=lambda number: (number != self.focus, self.groups[number][0].composite, self._kinds[number] != "tied"),
        )
        self.home = np.full(len(layout.names), by_precedence[0])
        self.datum_homes: dict[str, int] = {}
        for number in reversed(by_precedence):
            self.home[zones.hole[self.owner == number]] = number
        locating = [number for number in by_precedence if self._kinds[number] == "tied"]
        for number in sorted(locating, key=lambda number: self.groups[number][0].composite)[::-1]:
            self.datum_homes |= {each.name: number for each in in_plane(study.part, self.groups[number][0].datums)}
        self.is_zoned = flags_at(len(layout.names), zones.hole[~zones.hard])
        for name, number in self.datum_homes.items():
            rows = [layout.rows[feature] for feature in entries[name].features]
            self.home[[row for row in rows if not self.is_zoned[row]]] = number
        # A region of another shape, or one that hangs from a hole, is drawn in its own frame.
        special = ~(self._round | self._strip) | (zones.origin >= 0)
        self.home[zones.hole[special]] = self.owner[special]
        self._special, self._any_special = special, bool(special.any())
        self._is_special = flags_at(len(layout.names), zones.hole[special])
        self.shown = np.ones(len(zones), dtype=bool) if self.focus is None else self.owner == self.focus
        self.shown &= ~zones.hard | (self.owner == self.home[zones.hole]) | self.is_zoned[zones.hole]

    def _has_poses(self, result: Alignment) -> bool:
        """False for the result of an earlier study with other requirements."""
        return len({callout.requirement for callout in result.callouts}) == len(self.groups)

    # The magnification

    @cached_property
    def sizes(self) -> Floats:
        zones, sizes = self.zones, np.zeros(len(self.layout.names))
        halves = zones.inradius + zones.bonus / 2
        if self._any_special:
            halves = np.where(self._special, half_widths(self.layout)[zones.hole], halves)
        np.maximum.at(sizes, zones.hole[self.shown], halves[self.shown])
        return sizes

    def _suited_magnification(self) -> Magnification:
        nominal = self.layout.nominal_near(self.layout.offset)
        # The zones of a lower segment lie within those of the upper, and must still be seen.
        share = 0.2 if self.focus is None and any(each.composite for each in self.applied) else 0.11
        sizes = np.maximum(self.sizes, _LEAST_SIZE * self.sizes.max())
        return magnification_for(pairs(self.features.drawn), nominal, sizes, self._to_scale, share)

    # Poses

    def posed_by(self, found: Alignment | Trial) -> Posed:
        if isinstance(found, Trial):
            poses = found.poses or (found.pose,)
            return self._posed(poses, found.redrilled) if len(poses) == len(self.groups) else self.as_measured
        if not self._has_poses(found):
            return self.as_measured
        after = {callout.requirement: callout.pose_after for callout in found.callouts}
        failing = {(callout.name, callout.requirement) for callout in found.callouts if not callout.holds}
        keys = zip((each.name for each in self.applied), self.requirement_of, strict=True)
        posed = self._posed([after[number] for number in sorted(after)], found.redrilled)
        return replace(posed, failing=frozenset(number for number, key in enumerate(keys) if key in failing))

    @cached_property
    def as_measured(self) -> Posed:
        """In each tied frame with no shift. Elsewhere with no motion at all."""
        unshifted = {each.requirement: each.pose_unshifted for each in self._result.callouts} if self._result else {}
        if "tied" in self._kinds and not unshifted:
            needs = Requirements(self.study.part, self.study.options)
            unshifted = {number: each.least_squares_pose for number, each in enumerate(needs.each)}
        return self._posed([unshifted[number] if kind == "tied" else Pose() for number, kind in enumerate(self._kinds)])

    def _posed(self, poses: Sequence[Pose], redrilled: Mapping[str, Position] | None = None) -> PosedZones:
        features, frames = self.features, tuple(map(Rigid.of, poses))
        new = self._new_holes(redrilled or {}, frames)
        zones, (turns, shifts) = self.zones.redrilled(new), np.array(frames).T
        # Each zone in its own requirement's frame, and then in the frame of its row.
        turn, shift, home = turns[self.owner], shifts[self.owner], self.home[zones.hole]
        zone_centers = zones.zone_center + np.where(
            zones.follows, turn * zones.origin_measured + shift, zones.origin_measured
        )
        errors = zones.errors((turn * zones.measured + shift - zone_centers) * zones.facing.conj())
        errors[np.abs(errors) <= 2 * self.layout.noise] = 0.0
        anchors = features.drawn - vectors(self.layout.nominal_near(self.layout.offset))
        anchors[zones.hole[self._special]] = (zone_centers - zones.zone_center)[self._special]
        zone_centers = turns[home] * (zone_centers - shift) / turn + shifts[home] - anchors[zones.hole]
        tips = turns[home] * zones.measured + shifts[home] - anchors[zones.hole] - self._along_slots
        worst, counted = np.full(len(anchors), -np.inf), self.shown | ~self._flags(zones.hole[self.shown])[zones.hole]
        np.maximum.at(worst, zones.hole[counted], errors[counted])
        old, after = (
            turns[self.home] * places + shifts[self.home] - anchors for places in (features.measured, new.centers)
        )
        allowances = self.layout.bonus / 2 * ~new.moved - self.study.options.guard
        return PosedZones(
            pairs(old), pairs(after), worst, new.moved, allowances, zone_centers, tips, zones.allowance, frames
        )

    def _new_holes(self, redrilled: Mapping[str, Position], frames: Sequence[Rigid]) -> NewHoles:
        rows = self.rows_of(list(redrilled))
        moved, centers = self._flags(rows), self.features.measured.copy()
        centers[rows] = [complex(*place) for place in redrilled.values()]
        directions = np.ones(len(moved), dtype=complex)
        directions[rows] = self.features.slot_directions(rows, basic=True) / [frames[n].turn for n in self.home[rows]]
        return NewHoles(moved, centers, directions)

    @cached_property
    def _along_slots(self) -> Plane:
        """How far each zone's point lies from its slot's center on the drawing. That is not magnified."""
        ends = np.flatnonzero(self.zones.end)
        along, rows = np.zeros(len(self.zones), dtype=complex), self.zones.hole[ends]
        if not len(ends):
            return along
        basic = self.features.slot_directions(rows, basic=True)
        along[ends] = self.zones.end[ends] * basic
        return along * np.where((along.conj() * self._measured_along).real < 0, -1, 1)

    @cached_property
    def _measured_along(self) -> Plane:
        """The same as measured, turned roughly onto the drawing. A slot may have been measured from its other end."""
        measured, drawn = (each - each.mean() for each in (self.features.measured, self.features.drawn))
        turn = np.exp(1j * np.angle(np.vdot(measured, drawn)))
        along: Plane = turn * (self.zones.measured - self.features.measured[self.zones.hole])
        return along

    def inside(self, offsets: Floats, posed: Posed) -> Flags:
        near = np.hypot(*(offsets - self.magnification.nominal).T) <= self.sizes
        return np.where(self._is_special, super().inside(offsets, posed), near) if self._any_special else near

    # Shapes

    def _places(self, offsets: Plane, rows: Indexes) -> Plane:
        return vectors(self.magnification.seen(pairs(offsets), rows))

    def _rings(self, chosen: Flags, posed: Posed, bonus: bool = True) -> Floats:
        """The outlines of the zones `chosen`, each once."""
        assert isinstance(posed, PosedZones)
        if not np.count_nonzero(chosen := chosen & self._distinct):
            return np.zeros((0, 2))
        zones, allowances = self.zones, posed.zone_allowances
        allowances = allowances if bonus else np.minimum(allowances, -self.study.options.guard)
        centers, halves = (
            self._places(posed.zone_centers, zones.hole),
            self.magnification.factor * np.maximum(zones.inradius + allowances, 0),
        )
        round_, strips = chosen & self._round & ~self._special, chosen & self._strip
        rings = [circles(pairs(centers[round_]), halves[round_])]
        if strips.any():
            lengths = np.where(zones.end[strips] == 0, 1.15 * self.magnification.room, np.abs(zones.end[strips]))
            corners = halves[strips, None] * (1, 1, -1, -1) + 1j * lengths[:, None] * (-1, 1, 1, -1)
            boxes = centers[strips, None] + zones.facing[strips, None] * corners
            rings.append(joined(boxes.view(float).reshape(-1, 4, 2)))
        if len(rows := zones.hole[chosen & self._special]):
            own = posed.allowances - self.layout.bonus / 2 * (not bonus)
            rings.append(outlines(self.layout, self.magnification, own, rows))
        return np.concatenate(rings)

    @cached_property
    def _distinct(self) -> Flags:
        """One entry of those that the two ends of an axis or a slot share."""
        keys = (self.zones.callout * len(self.rows) + self.zones.hole) * 2 + self.zones.hard
        return flags_at(len(keys), np.unique(keys, return_index=True)[1])

    def outlines(self, rows: Indexes, posed: Posed | None = None) -> Floats:
        return self._rings(self.shown & self._flags(rows)[self.zones.hole], posed or self.as_measured)

    def _zone_shapes(self, posed: Posed) -> list[Shape]:
        assert isinstance(posed, PosedZones)
        zones, soft = self.zones, self.shown & ~self.zones.hard
        lower = np.array([each.composite for each in self.applied])[zones.callout]
        shapes: list[Shape] = [
            Lines(slot_outlines(self.study.part, self.magnification.centers), Ink.FAINT),
            Areas(self._rings(soft & ~lower, posed), Ink.ZONE, 0.13, legend="Tolerance zone"),
            Areas(self._rings(soft & lower, posed), Ink.SECOND, 0.2, legend="Lower segment"),
            Areas(self._rings(self.shown & zones.hard, posed), Ink.THIRD, 0.13, legend="Play on the gauge"),
        ]
        if len(self.rows) > MOST_DETAILED:
            return shapes
        with_bonus = self._rings(soft & (zones.bonus > 0) & ~posed.redrilled[zones.hole], posed, bonus=False)
        frames = {name: posed.frames[n] for name, n in self.datum_homes.items() if not self.groups[n][0].composite}
        return [
            *shapes,
            Areas(with_bonus, Ink.ZONE, 0.22, outline=False, legend="Without its bonus"),
            Markers(edge_points(self.study.part, frames, self.magnification), "plus", Ink.THIRD, 8, "Point on an edge"),
            *self._ends(posed),
        ]

    def _ends(self, posed: PosedZones) -> list[Shape]:
        """The far end of each tilted axis, and the two ends of each slot."""
        zones, offsets = self.zones, vectors(posed.after)
        chosen = self.shown & ((zones.end != 0) | (zones.measured != self.features.measured[zones.hole]))
        chosen &= (zones.end != 0) | ~posed.redrilled[zones.hole]
        if not len(rows := zones.hole[chosen]):
            return []
        centers = vectors(self.seen(posed, posed.after)[0])[rows]
        leans = self.magnification.factor * (posed.tips[chosen] - offsets[rows])
        leans *= np.minimum(1, 2 * self.magnification.room / np.maximum(np.abs(leans), 1e-300))
        tips = pairs(centers + leans + self._along_slots[chosen])
        return [
            Lines(joined(np.stack([pairs(centers), tips], axis=1)), Ink.PLAIN),
            Markers(tips, "ring", Ink.PLAIN, 5, "End of an axis or slot"),
        ]

    def _staying(self, posed: Posed) -> list[Shape]:
        """A feature that is only a datum is neither in nor out, unless its gauge does not go on."""
        only_datum = ~self.is_zoned & (posed.errors <= 0)
        others = super()._staying(replace(posed, redrilled=posed.redrilled | only_datum))
        return [Markers(self.seen(posed, posed.holes)[0][only_datum], "square", Ink.THIRD, 6, "Datum feature"), *others]

    @property
    def before_legend(self) -> str:
        if self.zones.hard.any():
            return "Without shift"
        return "Before rework" if all(kind == "tied" for kind in self._kinds) else "As measured"

    def measured_scene(self, note: str = "") -> Scene:
        return super().measured_scene(note or "Seated on its datums, not yet aligned." * ("tied" in self._kinds))

    def _shoulders(self) -> Floats:
        reach = np.maximum(0.72 * self.sizes, 0.08 * self.magnification.room / self.magnification.factor)
        if not self._any_special:
            return reach[:, None]
        return np.where(self._is_special[:, None], super()._shoulders(), reach[:, None])

    def frames(self, posed: Posed) -> list[list[int]]:
        """The callouts of each feature control frame that is shown, by their places in `applied`."""
        assert isinstance(posed, PosedZones)
        order = {callout.name: index for index, callout in enumerate(self.study.part.callouts)}
        stated = [n for n, each in enumerate(self.applied) if each.callout and (each.datums or not each.own)]
        stated.sort(key=lambda number: -1 if self.applied[number].own else order[self.applied[number].name])
        frames = [[stated[index] for index in frame] for frame in stacked(self._callouts(stated))]
        if len(frames) > _MOST_FRAMES:
            frames.sort(key=lambda frame: (not self._in_focus(frame), posed.failing.isdisjoint(frame)))
        return frames[:_MOST_FRAMES]

    def _callouts(self, numbers: Sequence[int]) -> list[Callout]:
        return [callout for number in numbers if (callout := self.applied[number].callout)]

    def _in_focus(self, frame: Sequence[int]) -> bool:
        return any(self.requirement_of[number] == self.focus for number in frame)

    def _ink_of(self, number: int, posed: PosedZones) -> Ink:
        if self.focus not in (None, self.requirement_of[number]):
            return Ink.FAINT
        return Ink.BAD if number in posed.failing else Ink.PLAIN

    def control_frames(self, posed: Posed) -> ControlFrames:
        assert isinstance(posed, PosedZones)
        frames, leaders = [], []
        for numbers in self.frames(posed):
            frames.append(control_frame(self._callouts(numbers), [self._ink_of(number, posed) for number in numbers]))
            rows = self.applied[numbers[0]].rows
            top = rows[(self.magnification.centers[rows] @ (-0.2, 1.0)).argmax()]
            leaders.append(self.magnification.centers[top] + (0, self.magnification.factor * self.sizes[top]))
        return ControlFrames(np.reshape(leaders, (-1, 2)), frames)

    def _annotations(self, posed: Posed) -> list[Shape]:
        return [*super()._annotations(posed), self.control_frames(posed)]

    def _extent(self) -> Bounds:
        slots = slot_outlines(self.study.part, self.magnification.centers)
        left, bottom, right, top = bounds_of(np.concatenate([np.reshape(super()._extent(), (2, 2)), slots]))
        segments = [len(frame) for frame in self.frames(self.as_measured)]
        lines = sum(max(segments[first : first + 2]) for first in range(0, len(segments), 2))
        return left, bottom, right, top + _FRAME_ROOM * lines * max(top - bottom, 0.6 * (right - left))

    def requirement_of_callout(self, index: int) -> int | None:
        """That of the study's callout at `index`."""
        names = [callout.name for callout in self.study.part.callouts[index : index + 1]]
        pairs_ = zip(self.applied, self.requirement_of, strict=True)
        return next((number for each, number in pairs_ if not each.own and each.name in names), None)

    def zone_grips(self, row: int, posed: Posed) -> list[ZoneGrip]:
        assert isinstance(posed, PosedZones)
        zones, order = self.zones, [callout.name for callout in self.study.part.callouts]
        grips = []
        for zone in np.flatnonzero(
            (zones.hole == row) & self.shown & self._distinct & ~zones.hard & ~self._special
        ).tolist():
            applied, zone_center = self.applied[zones.callout[zone]], complex(posed.zone_centers[zone])
            reach = max(float(zones.high[zone, R if self._round[zone] else X] + posed.zone_allowances[zone]), 0.0)
            for side in (1, 1j, -1, -1j) if self._round[zone] else (1, -1):
                outward = complex(side * zones.facing[zone])
                grips.append(
                    ZoneGrip(
                        None if applied.own else order.index(applied.name),
                        zone_center,
                        outward,
                        zone_center + reach * outward,
                    )
                )
        return grips

    def has_own_grips(self, row: int) -> bool:
        return bool(self._is_special[row])


def drawing_of(
    study: AlignStudy,
    units: str | None,
    result: Alignment | None = None,
    magnification: Magnification | None = None,
    focus: int | None = None,
) -> PartDrawing:
    """The drawing that suits the part. `result` is its alignment, if that is known."""
    if has_callouts(study.part, study.options):
        return DatumDrawing(study, units, result, magnification, focus)
    return PartDrawing(study, units, result, magnification)
