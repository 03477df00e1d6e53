"""Callouts as feature control frames."""

from collections.abc import Sequence

from workbench.align import Callout
from workbench.align.callouts import parse_frame
from workbench.core.number_format import brief
from workbench.drawing.shapes import ControlFrame, Ink

_MARKS = {"RFS": "", "MMC": "(M)", "LMC": "(L)"}


def tolerance_text(callout: Callout) -> str:
    """The frame's second compartment, as in "Ø0.2(M)"."""
    sign = "Ø" if callout.zone == "diameter" and callout.across is None else ""
    projected = f"(P){brief(callout.projected, 10)}" if callout.projected else ""
    return f"{sign}{brief(callout.position, 10)}{_MARKS[callout.modifier]}{projected}"


def remarks(callout: Callout) -> str:
    """What a drawing shows by the frame's place, or writes beside it."""
    said = [] if callout.zone == "diameter" else [callout.zone]
    if callout.across is not None:
        said.append({0: "in x", 90: "in y"}.get(callout.across % 180, f"at {brief(callout.across, 6)}°"))  # type: ignore[call-overload]
    return " ".join(said + ["SEP REQT"] * bool(callout.separate))


def stacked(callouts: Sequence[Callout]) -> list[list[int]]:
    """The numbers of the callouts in each frame. A lower segment goes under the last callout on the same features."""
    frames: list[list[int]] = []
    above: dict[frozenset[str], list[int]] = {}
    for number, callout in enumerate(callouts):
        features = frozenset(callout.features)
        if callout.composite and features in above:
            above[features].append(number)
        else:
            frames.append(above.setdefault(features, []) if callout.composite else [])
            frames[-1].append(number)
            above[features] = frames[-1]
    return frames


def control_frame(segments: Sequence[Callout], inks: Sequence[Ink] = ()) -> ControlFrame:
    first = segments[0]
    cells = [(tolerance_text(each), *map(str, parse_frame(each.datums))) for each in segments]
    after = "lower segment" if first.composite else remarks(first)
    return ControlFrame(cells, f"{len(first.features)}X" if len(first.features) > 1 else "", after, inks)
