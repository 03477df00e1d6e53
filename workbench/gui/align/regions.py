"""Moving, resizing and growing a row's tolerance region, and the grips by which it is dragged."""

import math
from collections.abc import Callable, Collection
from itertools import chain, count
from typing import Any

from workbench.align import XR, Circle, Nominal, Rectangle, Region
from workbench.files.studies.align.callouts import feature_names
from workbench.files.studies.align.study import REGION_COLUMNS, region_kind
from workbench.gui.study.table.spec import Row

Grip = tuple[str, ...]
"""What a drag changes: some limits by their columns, or a circle's ("radius",). With none, it moves the region."""
Point = tuple[float, float]
Snap = Callable[[float], float]


def _tidy(value: float) -> float:
    """Without the noise of adding decimal fractions."""
    return float(f"{value:z.13g}")


def grips(region: Region | Nominal, nominal: Point, allowance: float) -> list[tuple[Grip, Point]]:
    """Each grip with its place, from the region's origin. `nominal` tells the lobe; the bounds lie `allowance` out."""
    x, y = nominal
    if isinstance(region, Nominal):
        return []
    if isinstance(region, Circle):
        reach = max(region.radius + allowance, 0)
        return [
            (("radius",), (region.x + a * reach, region.y + b * reach)) for a, b in ((1, 0), (0, 1), (-1, 0), (0, -1))
        ]

    def ends(band: str) -> list[tuple[str, float]]:
        return [
            (f"{band}_{end}", getattr(region, f"{band}_{end}") + sign * allowance)
            for end, sign in (("min", -1), ("max", 1))
        ]

    if isinstance(region, Rectangle):
        x, y = region.nominal()
        edges = [*(((key,), (at, y)) for key, at in ends("x")), *(((key,), (x, at)) for key, at in ends("y"))]
        return [*edges, *(((across, up), (a, b)) for across, a in ends("x") for up, b in ends("y"))]

    upright = isinstance(region, XR)
    strip, ring = ends("x" if upright else "y"), ends("r")

    def crossing(along: float, radius: float) -> Point:
        across = math.copysign(math.sqrt(max(radius**2 - along**2, 0)), y if upright else x)
        return (along, across) if upright else (across, along)

    mid_strip, mid_ring = ((low + high) / 2 for (_, low), (_, high) in (strip, ring))
    sides = [((key,), crossing(at, mid_ring)) for key, at in strip]
    return [*sides, *(((key,), crossing(mid_strip, at)) for key, at in ring)]


def resized(entry: Row, outward: float, snap: Snap) -> Row:
    """A row with a round region, or a callout, after its zone's bound was moved `outward`."""
    changed: dict[str, Any] = dict(entry)
    if "radius" in entry:
        changed["radius"] = max(snap(entry["radius"] + outward), 0.0)
    if "position" in entry:
        changed["position"] = (
            2 * changed["radius"] if "radius" in entry else max(snap(entry["position"] + 2 * outward), 0.0)
        )
    return changed


def dragged(row: Row, grip: Grip, start: Point, now: Point, snap: Snap) -> Row:
    """`row` after a drag from `start` to `now`, both from the region's origin and unmagnified."""
    shift = {"x": now[0] - start[0], "y": now[1] - start[1], "r": math.hypot(*now) - math.hypot(*start)}
    changed: dict[str, Any] = dict(row)
    if grip == ("radius",):
        center = (row["x_nom"], row["y_nom"])
        return resized(row, math.dist(now, center) - math.dist(start, center), snap)
    if grip:
        for key in grip:  # A limit stops at its opposite.
            band, value = key[0], snap(row[key] + shift[key[0]])
            least = 0.0 if band == "r" else -math.inf
            is_low = key.endswith("min")
            changed[key] = max(min(value, row[f"{band}_max"]), least) if is_low else max(value, row[f"{band}_min"])
    else:  # The step is snapped, not the limits, so that the region keeps its size.
        kind = region_kind(row)
        for key in REGION_COLUMNS[kind] if kind else ():
            if key[1] == "_":
                step = snap(shift[key[0]])
                changed[key] = _tidy(row[key] + (max(step, -row["r_min"]) if key[0] == "r" else step))
    return changed


def grown(row: Row, distance: float) -> Row:
    """`row` with every bound of its region moved outward by `distance`."""
    changed, kind = dict(row), region_kind(row)
    for key in REGION_COLUMNS[kind] if kind else ():
        if key in row and not key.endswith("nom"):
            outward = -distance if key.endswith("min") else 2 * distance if key == "position" else distance
            changed[key] = _tidy(row[key] + outward)
    if "r_min" in changed:
        changed["r_min"] = max(changed["r_min"], 0.0)
    if "radius" in changed and "position" in changed:
        changed["position"] = 2 * changed["radius"]
    return changed


def grown_callouts(callout: Row, distance: float, point: str | None, taken: Collection[str]) -> list[Row]:
    """`callout` with its zones' bounds moved outward by `distance`. For one `point` alone, that gets a callout of
    its own, which shares the other's motion. Its name is none of `taken`."""
    features = feature_names(callout)
    if point is not None and point not in features:
        return [callout]
    if point is None or len(features) == 1:
        return [grown(callout, distance)]
    stem = f"{callout.get('name', '')} {point}".strip()
    name = next(name for name in chain([stem], (f"{stem} {number}" for number in count(2))) if name not in taken)
    rest = {**callout, "features": [each for each in features if each != point], "group": callout.get("group", name)}
    return [rest, {**grown(rest, distance), "name": name, "features": [point]}]
