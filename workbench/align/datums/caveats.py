"""What a verdict under datums leaves unchecked, or takes on trust."""

from collections.abc import Iterator

from workbench.align.callouts import parse_frame
from workbench.align.datums.callouts import frame_kind
from workbench.align.part import Options, Part, layout_of
from workbench.align.regions import Nominal
from workbench.core.diagnostics import Diagnostic, caveat, note
from workbench.core.words import listed


def datum_caveats(part: Part, options: Options) -> list[Diagnostic]:
    layout = layout_of(part)
    frames = sorted(layout.frames.union(callout.datums for callout in part.callouts) - {""})
    if options.ignore_datums:
        template = "This is only a what-if: the datums are ignored, and all the holes get one best fit."
        return [caveat("datums-ignored", template)] if frames or part.callouts or not layout.plain else []
    return [*_unmeasured_tilts(part), *_unused_datums(part, frames), *_untied_frames(part, frames)]


def _unmeasured_tilts(part: Part) -> Iterator[Diagnostic]:
    rows = layout_of(part).rows
    projected = (name for callout in part.callouts if callout.projected for name in callout.features)
    if straight := [name for name in dict.fromkeys(projected) if part.points[rows[name]].axis is None]:
        template = "The projected zone of {holes} is checked at the face only, since no tilt was measured."
        yield caveat("tilt-not-measured", template, holes=listed(straight, 4))


def _unused_datums(part: Part, frames: list[str]) -> Iterator[Diagnostic]:
    used = {each.name for frame in frames for each in parse_frame(frame)}
    unused = [datum.name for datum in part.datums if not datum.face and datum.name not in used]
    if unused and _has_free_holes(part):
        template = "No callout names datum {letters}, so the holes with no datums get a best fit."
        yield caveat("datum-not-used", template, letters=listed(unused, joint="or"))


def _untied_frames(part: Part, frames: list[str]) -> Iterator[Diagnostic]:
    tied = {datum.name for datum in part.datums}
    for frame in (frame for frame in frames if frame_kind(part, frame) == "untied"):
        template = "The coordinates are taken to be in {frame} already, since {letters} not tied to a measured feature."
        names = [each.name for each in parse_frame(frame)]
        untied = [name for name in names[1:] if name not in tied] or names[:1]
        letters = f"{listed(untied)} {'is' if len(untied) == 1 else 'are'}"
        # Where some of a frame's datums are tied, the coordinates may well be the machine's.
        kind = note if tied.isdisjoint(names[1:]) else caveat
        yield kind("datums-not-tied", template, frame=frame, letters=letters)


def _has_free_holes(part: Part) -> bool:
    own = any(not (point.datums or isinstance(point.region, Nominal)) for point in part.points)
    return own or any(not callout.datums for callout in part.callouts)
