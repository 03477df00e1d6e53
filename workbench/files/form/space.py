"""Probe points in space, seen in a plane. That drops a coordinate, which may be the very one that was measured."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.errors import InputError, quoted
from workbench.core.figures import brief
from workbench.core.words import listed
from workbench.files.form.question import Question
from workbench.files.projection import AXES, flat_axis, seen_along, view_note

Features = Mapping[str, Floats]
"""Each feature's points, (n, 3), by its name. A table's only feature has the name ""."""

NO_FLATNESS = "Flatness is not supported: evaluate one row of the points for straightness."

_SAMPLED = 500
_MOST_EXAMINED = 200  # features
_STRAYS = 8  # One point in so many may be a stray, and does not decide what the others are.
_STRAIGHT = 0.02  # Points no wider than this share of their length are a line, however rough.
_STOUT = 0.15  # An arc of 70° is this wide for its length.
_RINGED = 0.1  # A circle's points lie nearer to it than this share of their distance from a line.
_TALL = 0.1  # Heights that differ by this share of a circle's size are no wander of the probe.
_NOISE = 9  # Decimals beyond these are the arithmetic's, and no probe's.
_HOLLOW = 0.4  # The empty middle of a band is at least this share of its outer radius.
_WIDEST_GAP = np.radians(45)  # in a band
_FEWEST_IN_BAND = 24  # Fewer points on an area may leave its middle empty by chance.
_OFTEN = 1 / 3  # Two rows of points jump at every other step.


def outline(points: Floats) -> Literal["line", "circle", "area"]:
    """What points (n, 2 or 3) look like, seen face on. A shallow arc is a line."""
    if len(points) > _SAMPLED:  # An even stride could pick one row out of a grid.
        points = points[np.random.default_rng(0).choice(len(points), _SAMPLED, replace=False)]
    reach = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    points = points[np.abs(reach - np.median(reach)).argsort()[: len(points) - len(points) // _STRAYS]]
    if len(points) < 3:
        return "line"
    xy = _principal(points)[:, :2]
    along, across = xy[xy[:, 0].argsort()].T
    if np.ptp(across) <= _STRAIGHT * np.ptp(along):
        return "line"
    squares = (xy**2).sum(axis=1)
    radii = np.hypot(*(xy - np.linalg.lstsq(2 * xy, squares - squares.mean())[0]).T)
    stout = across.std() > _STOUT * along.std()
    if np.abs(radii - radii.mean()).mean() < _RINGED * np.abs(across).mean():
        return "circle" if stout else "line"
    # Taken in order along their length, points on an area often jump further across it than they advance.
    return "area" if (np.abs(np.diff(across)) > np.diff(along)).mean() > _OFTEN else "line"


def goes_round(xy: Floats) -> bool:
    """True for points (n, 2) on a circle, or scattered in a band all round an empty middle."""
    if (looks := outline(xy)) != "area" or len(xy) < _FEWEST_IN_BAND:
        return looks == "circle"
    offsets = (xy - (xy.min(axis=0) + xy.max(axis=0)) / 2) @ [1, 1j]
    radii, angles = np.abs(offsets), np.sort(np.angle(offsets))
    widest = np.diff(angles, append=angles[0] + 2 * np.pi).max()
    return bool(radii.min() > _HOLLOW * radii.max() and widest < _WIDEST_GAP)


def _principal(points: Floats) -> Floats:
    """The points about their centroid, turned so that they spread most in their first coordinate."""
    centered = points - points.mean(axis=0)
    turned: Floats = centered @ np.linalg.eigh(centered.T @ centered)[1][:, ::-1]
    return turned


def line_of_sight(features: Features, *, asking: bool) -> str:
    """The axis to see the features along. With `asking`, a doubt that has a likeliest answer is a `Question` too."""
    xyz = np.concatenate(list(features.values()))
    flat = flat_axis(xyz)
    if not np.ptp(xyz, axis=0).all():
        return flat or "z"
    examined = list(features.values())[:_MOST_EXAMINED]
    rounds = [axis for axis in AXES if outline(seen_along(examined[0], axis)) == "circle"]
    # A line's own errors may look round from its end.
    if (
        len(rounds) == 1
        and np.ptp(seen_along(examined[0], rounds[0]), axis=0).max() > _STRAIGHT * np.ptp(examined[0], axis=0).max()
    ):
        return flat or rounds[0]
    if len(features) == 1 and not rounds and outline(xyz) == "area":
        raise _covers_an_area(*features)
    runs = {AXES[int(np.ptp(points, axis=0).argmax())] for points in examined}
    if len(runs) == 1 and all(outline(points) == "line" for points in examined):
        return _side_of_lines(examined, runs.pop(), flat or "z", asking)
    return flat or "z"


def _side_of_lines(lines: list[Floats], run: str, usual: str, asking: bool) -> str:
    """Lines along `run` stray two ways, and nothing tells which was measured and which is the probe's wander."""
    first, second = sorted((axis for axis in AXES[::-1] if axis != run), key=lambda axis: axis != usual)
    widths = {
        axis: round(max(float(np.ptp(_principal(seen_along(points, axis))[:, 1])) for points in lines), _NOISE)
        for axis in (first, second)
    }
    # The wider of the two cannot pass a bad part.
    if first == usual and widths[first] >= widths[second] and not (asking and widths[second]):
        return first
    strays = {
        axis: f"{brief(widths[axis], 2)} in {other.upper()}" for axis, other in ((first, second), (second, first))
    }
    ways = listed([f"by about {stray} (--axis {axis})" for axis, stray in strays.items()])
    raise Question(
        f"the points run along {run.upper()}, and stray {ways}. Give the axis that shows the deviation to be judged.",
        f"The points run along {run.upper()}, and stray two ways. Which deviation is to be judged?",
        {f"About {stray}, seen along {axis.upper()}": {"axis": axis} for axis, stray in strays.items()},
    )


def _covers_an_area(name: str, view: str = "") -> InputError:
    subject = f"the points of {quoted(name)}" if name else "the points"
    return InputError(f"{view}{subject} cover an area, and follow no one line or circle. {NO_FLATNESS}")


def checked_view(features: Features, axis: str) -> list[str]:
    """What the view along `axis` leaves unjudged. A surface that is seen face on is refused."""
    depths = {name: float(np.ptp(points[:, AXES.index(axis)])) for name, points in features.items() if len(points)}
    deep = sorted((name for name in depths if depths[name]), key=lambda name: -depths[name])
    if not deep:
        return [view_note(axis)] if axis != "z" else []
    tall = []
    for name in deep[:_MOST_EXAMINED]:
        xy = seen_along(features[name], axis)
        if (looks := outline(xy)) == "area":
            raise _covers_an_area(name, f"seen along {axis.upper()}, ")
        if looks == "circle" and depths[name] > _TALL * np.ptp(xy, axis=0).max():
            tall.append(name)
    amount = f"{'up to ' * (len(deep) > 1)}{brief(depths[deep[0]])}"
    notes = [f"{axis.upper()} varies by {amount}, and that is not judged. {view_note(axis)}"]
    return [several_heights(tall), *notes] if tall else notes


def several_heights(names: list[str]) -> str:
    subject = f"The points of {listed(names, 6)}" if any(names) else "The points"
    return f"{subject} lie at several heights, so taper and tilt count as out of round. This is not cylindricity."
