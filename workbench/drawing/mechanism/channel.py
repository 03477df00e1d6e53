"""Close-ups of a configuration space. A channel can be a five-thousandth of an axis wide, so it has to be sought.

Distances here are shares of each axis, which is how they look on the screen.
"""

from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.plane import cross, vectors
from workbench.drawing.mechanism.space import SpaceDrawing
from workbench.drawing.shapes import Bounds, bounds_of

_WIDEST = 0.04  # Curves farther apart than this can be told apart with no close-up, and are no channel.
_BARE = 0.004  # What is shown across a curve that has neither a zone nor a curve that faces it.
_NARROWEST = 2e-5  # A close-up of less would show the curves' chords.
_ACROSS = 1.6  # Half of a close-up, in widths of what it is to show.
_MOST_ALONG = 0.03  # Half of a close-up along a channel that runs with an axis.
_SAMPLES = 80


@dataclass(frozen=True)
class Channel:
    """What lies at a place: the `foot` of its nearest curve, `away` from it, with the unit `normal` toward free
    space. `width` is the distance to the curve that faces it, or 0 if there is none, and `zone` its zone's."""

    foot: Floats
    normal: Floats
    away: float
    width: float
    zone: float


def _spans(drawing: SpaceDrawing) -> Floats:
    return np.subtract(drawing.bounds[2:], drawing.bounds[:2])


def channel_at(drawing: SpaceDrawing, place: Floats) -> Channel | None:
    """None if the pair has no curve."""
    chords, spans = drawing.chords, _spans(drawing)
    start, along = (chords.start - place) / spans, (chords.end - chords.start) / spans
    squares = (along**2).sum(axis=1)
    if not (real := squares > 0).any():
        return None
    start, along, squares = start[real], along[real], squares[real]
    feet = start + np.clip(-(start * along).sum(axis=1) / squares, 0, 1)[:, None] * along
    nearest = int(np.argmin((feet**2).sum(axis=1)))
    foot, normal = feet[nearest], along[nearest, ::-1] * (-1, 1) / np.sqrt(squares[nearest])
    # A ray from the foot into free space, to the first curve that runs the other way.
    with np.errstate(all="ignore"):
        ray, chord, offset = complex(*normal), vectors(along), vectors(start - foot)
        turn = cross(ray, chord)
        reach, share = cross(offset, chord) / turn, cross(offset, ray) / turn
    met = reach[(turn > 0) & (share >= 0) & (share <= 1) & (reach > 0) & (reach < _WIDEST)]
    zone = abs(float(chords.width[real][nearest] / spans @ normal))
    return Channel(place + foot * spans, normal, float(np.hypot(*foot)), float(met.min()) if len(met) else 0.0, zone)


def close_up(drawing: SpaceDrawing, place: Floats) -> Bounds:
    """A view of `place` in which the channel there, with its zones, fills about a third of the width."""
    channel, spans = channel_at(drawing, place), _spans(drawing)
    if channel is None:
        return drawing.bounds
    size = max(channel.width + channel.zone or _BARE, min(channel.away, 0.5), _NARROWEST)
    across = _ACROSS * size
    half = np.minimum(across / np.maximum(np.abs(channel.normal), 1e-9), max(_MOST_ALONG, across)) * spans
    middle = channel.foot + channel.normal * spans * channel.width / 2 if channel.away <= size else place
    low, high = np.reshape(drawing.window, (2, 2))
    half = np.minimum(half, (high - low) / 2)
    middle = np.clip(middle, low + half, high - half)
    return bounds_of(np.array([middle - half, middle + half]))


def tightest_sample(drawing: SpaceDrawing) -> int | None:
    """A sample of the motion in its narrowest channel, or if it runs through none, where a zone on it is widest."""

    def rank(sample: int) -> tuple[bool, float]:
        channel = channel_at(drawing, drawing.samples[sample])
        if channel is None or channel.away > max(channel.width, _NARROWEST):
            return True, np.inf
        return not channel.width, round(channel.width or -channel.zone, 6)

    samples = np.linspace(0, len(drawing.samples) - 1, _SAMPLES).astype(int).tolist() if len(drawing.samples) else []
    ranks = [rank(sample) for sample in samples]
    best = [sample for sample, each in zip(samples, ranks, strict=True) if each == min(ranks)]
    return best[len(best) // 4] if best else None  # Well inside a stretch that is all alike.
