"""What probe points look like: a line, a circle, a plane or a cylinder."""

from typing import Literal

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.errors import InputError
from workbench.core.progress import SILENT
from workbench.form import Feature
from workbench.form.fits.cloud import Cloud, some_of
from workbench.form.fits.cylinders import CylinderFit

_SAMPLED = 500
_STRAYS = 8  # One point in so many may be a stray, and does not decide what the others are.
STRAIGHT = 0.02  # Points no wider than this share of their length are a line, however rough.
_STOUT = 0.15  # An arc of 70° is this wide for its length.
_RINGED = 0.1  # A circle's points lie nearer to it than this share of their distance from a line.
_HOLLOW = 0.4  # The empty middle of a band is at least this share of its outer radius.
_WIDEST_GAP = np.radians(45)  # in a band
_FEWEST_IN_BAND = 24  # Fewer points on an area may leave its middle empty by chance.
_OFTEN = 1 / 3  # Two rows of points jump at every other step.
_DEEP = 0.05  # Points that leave their best plane by this share of their width are no rough face, and no one ring.
_CURVED = 0.1  # A cylinder's points lie nearer to it than this share of their distance from a plane.
_FEWEST_ON_CYLINDER = 8  # Some cylinder fits almost any fewer.


def looks_like(points: Floats) -> Literal["line", "circle", "area"]:
    """What points (n, 2 or 3) look like, seen face on. A shallow arc is a line."""
    if len(points) > _SAMPLED:  # An even stride could pick one row out of a grid.
        points = points[np.random.default_rng(0).choice(len(points), _SAMPLED, replace=False)]
    reach = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    points = points[np.abs(reach - np.median(reach)).argsort()[: len(points) - len(points) // _STRAYS]]
    if len(points) < 3:
        return "line"
    xy = principal(points)[:, :2]
    along, across = xy[xy[:, 0].argsort()].T
    if np.ptp(across) <= STRAIGHT * np.ptp(along):
        return "line"
    radii = np.hypot(*(xy - circle_center(xy)).T)
    stout = across.std() > _STOUT * along.std()
    if np.abs(radii - radii.mean()).mean() < _RINGED * np.abs(across).mean():
        return "circle" if stout else "line"
    # Taken in order along their length, points on an area often jump further across it than they advance.
    return "area" if (np.abs(np.diff(across)) > np.diff(along)).mean() > _OFTEN else "line"


def circle_center(xy: Floats) -> Floats:
    """By Kåsa's linear fit, which is good enough to tell shapes and sides apart, and exact for a true circle."""
    middle = xy.mean(axis=0)
    squares = ((xy - middle) ** 2).sum(axis=1)
    center: Floats = middle + np.linalg.lstsq(2 * (xy - middle), squares - squares.mean())[0]
    return center


def is_straight(points: Floats) -> bool:
    length, width, *_ = np.ptp(principal(points), axis=0)
    return bool(length and width <= STRAIGHT * length)


def is_flat(xyz: Floats) -> bool:
    _, width, depth = np.ptp(principal(xyz), axis=0)
    return bool(depth <= STRAIGHT * width)


def goes_round(xy: Floats) -> bool:
    """True for points (n, 2) on a circle, or scattered in a band all round an empty middle."""
    if (looks := looks_like(xy)) != "area" or len(xy) < _FEWEST_IN_BAND:
        return looks == "circle"
    offsets = (xy - (xy.min(axis=0) + xy.max(axis=0)) / 2) @ [1, 1j]
    radii, angles = np.abs(offsets), np.sort(np.angle(offsets))
    widest = np.diff(angles, append=angles[0] + 2 * np.pi).max()
    return bool(radii.min() > _HOLLOW * radii.max() and widest < _WIDEST_GAP)


def principal(points: Floats) -> Floats:
    """The points about their centroid, turned so that they spread most in their first coordinate."""
    centered = points - points.mean(axis=0)
    turned: Floats = centered @ np.linalg.eigh(centered.T @ centered)[1][:, ::-1]
    return turned


def surface_of(xyz: Floats) -> Literal["plane", "cylinder"] | None:
    """The surface that points (n, 3) plainly cover; None if they may follow one line or one circle."""
    xyz = xyz[some_of(len(xyz), _SAMPLED)]
    if len(xyz) < 4:
        return None
    _, width, depth = principal(xyz).std(axis=0)
    if depth > _DEEP * width and len(xyz) >= _FEWEST_ON_CYLINDER and _off_cylinder(xyz) < _CURVED * depth:
        return "cylinder"
    return "plane" if looks_like(xyz) == "area" else None


def _off_cylinder(xyz: Floats) -> float:
    try:
        fit = CylinderFit(Cloud(Feature(xyz), SILENT))
    except InputError:
        return np.inf
    return float(fit.radii(fit.least_squares).std())
