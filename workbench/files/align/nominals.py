"""Nominal positions from the circles of a DXF."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Floats, Indexes
from workbench.core.errors import InputError
from workbench.core.figures import brief, with_unit
from workbench.core.words import counted, listed
from workbench.files.align.matching import Match, Points, fitted, match
from workbench.files.align.request import Found, has_limits
from workbench.files.disk import blaming, read_bytes
from workbench.files.dxf import read_drawing
from workbench.files.section import is_number
from workbench.files.tables.headings import MILLIMETERS

_CENTER_DECIMALS = 6  # Circles whose centers agree this far are one hole, as a counterbore is.
_ENOUGH = 0.6  # the share of the holes that must lie on circles
_SAME_SIZE = 0.1  # relative; a hole further from a circle's diameter is another hole


@dataclass(frozen=True, eq=False)
class Nominals:
    """centers: (n,), distinct. diameters: (n, 2), the smallest and the largest circle at each.

    labels: the center that is nearest to each text that stands only once in the drawing.
    """

    name: str
    units: str | None
    centers: Points
    diameters: Floats
    labels: dict[str, int]
    warnings: tuple[str, ...]


def read_nominals(path: Path) -> Nominals:
    from scipy.spatial import KDTree

    with blaming(path):
        drawing = read_drawing(read_bytes(path)[0])
        if not len(drawing.circles):
            raise InputError(" ".join(["the drawing has no circles to take as nominal holes.", *drawing.skipped]))
        limits.check_count(len(drawing.circles), 2 * limits.HOLES, "circles")
    xy = drawing.circles[:, :2]
    _, first, which = np.unique(xy.round(_CENTER_DECIMALS) + 0.0, axis=0, return_index=True, return_inverse=True)
    diameters = np.tile([np.inf, 0.0], (len(first), 1))
    np.minimum.at(diameters[:, 0], which.ravel(), 2 * drawing.circles[:, 2])
    np.maximum.at(diameters[:, 1], which.ravel(), 2 * drawing.circles[:, 2])
    counts = Counter(text for text, _, _ in drawing.texts)
    single = {text: (x, y) for text, x, y in drawing.texts if counts[text] == 1}
    nearest = np.asarray(KDTree(xy[first]).query(np.reshape(list(single.values()), (-1, 2)))[1]).tolist()
    warnings = (*drawing.warnings, *(each for each in drawing.skipped if "circle" in each))
    labels = dict(zip(single, nearest, strict=True))
    return Nominals(path.name, drawing.units, xy[first, 0] + 1j * xy[first, 1], diameters, labels, warnings)


def take_nominals(found: Found, nominals: Nominals) -> None:
    """Give each hole the center of its circle. A hole that has no circle is an error, since it could be the bad one."""
    rows = found.rows
    for index, row in enumerate(rows):
        if has_limits(row) or str(row.get("origin", 0)) != "0":
            raise InputError(f"{found.where(index)} has limits or an origin, which a drawing's circles cannot replace.")
        if not (is_number(row.get("x")) and is_number(row.get("y"))):
            raise InputError(f"{found.where(index)}: x or y is missing, and a number was expected.")
    found.warnings += nominals.warnings
    scale = 1.0
    if found.units in MILLIMETERS and nominals.units and found.units != nominals.units:
        scale = MILLIMETERS[nominals.units] / MILLIMETERS[found.units]
        found.warnings.append(f"The drawing's lengths were converted from {nominals.units} to {found.units}.")
    measured, centers = np.array([complex(row["x"], row["y"]) for row in rows]), nominals.centers * scale
    sizes = np.array([row["diameter"] if is_number(row.get("diameter")) else np.nan for row in rows])

    def misfits(circles: Indexes) -> int:
        off = np.abs(nominals.diameters[circles] * scale - sizes[:, None]).min(axis=1)
        return int((off > _SAME_SIZE * sizes).sum())

    circles = _by_name(found, nominals, measured, centers)
    if circles is None:
        circles = _by_geometry(found, nominals, measured, centers, match(measured, centers, misfits))
    found.units = found.units or nominals.units
    if any("x_nom" in row for row in rows):
        found.warnings.append(f"The file's own nominals were replaced by those of {nominals.name}.")
    for row, center in zip(rows, centers[circles].tolist(), strict=True):
        row["x_nom"], row["y_nom"] = float(f"{center.real:z.15g}"), float(f"{center.imag:z.15g}")
    if spare := len(centers) - len(rows):
        found.warnings.append(f"No measured hole matches {spare:,} of the {len(centers):,} circles in {nominals.name}.")


def _by_name(found: Found, nominals: Nominals, measured: Points, centers: Points) -> Indexes | None:
    """The circles that the holes' names stand beside, if each has its own and the pattern bears them out."""
    circles = np.array([nominals.labels.get(str(row.get("point")), -1) for row in found.rows], np.intp)
    if circles.min() < 0 or len(set(circles.tolist())) < len(circles):
        return None
    turn, shift = fitted(measured, centers[circles])
    for index, point in enumerate((turn * measured + shift)[:2000]):
        if np.abs(centers - point).argmin() != circles[index]:
            return None
    return circles


def _by_geometry(found: Found, nominals: Nominals, measured: Points, centers: Points, best: Match) -> Indexes:
    if best.share < 1:
        others = {
            "They fit its mirror image: the part may have been measured from the other side.": measured.conj(),
            "They fit if they are in inches and the drawing is in mm: name the unit, as in X [in].": measured * 25.4,
            "They fit if they are in mm and the drawing is in inches: name the unit, as in X [mm].": measured / 25.4,
        }
        hint = next((f" {hint}" for hint, points in others.items() if match(points, centers).share == 1), "")
        if best.share < _ENOUGH or (hint and len(measured) > 4):
            raise InputError(f"the holes do not match the circles of {nominals.name} at any pose.{hint}")
    circles = best.circles.copy()
    strays, free = np.flatnonzero(circles < 0), np.setdiff1d(np.arange(len(centers)), circles)
    if len(strays) == len(free) == 1:
        circles[strays] = free
    elif len(strays):
        raise InputError(
            f"{found.where(strays[0])} matches no circle of {nominals.name}"
            + (f", and neither do {counted(len(strays) - 1, 'other')}" if len(strays) > 1 else "")
            + ". Remove the holes that the drawing lacks."
        )
    if len(far := np.flatnonzero((best.misses > best.near) | (best.circles < 0))):
        reach = with_unit(brief(best.near), found.units)
        found.warnings.append(
            f"Matched to the nearest free circle, though more than {reach} from it: "
            f"{listed([found.name(index) for index in far.tolist()], 6)}. Check that the drawing has such a hole."
        )
    if best.rivals:
        found.warnings.append(
            f"The pattern is symmetric or repeats, and matches the drawing in at least {best.rivals + 1} ways. "
            f"The one with the least turn ({best.turn:z.1f}°) was taken, so check which hole is which."
        )
    return circles
