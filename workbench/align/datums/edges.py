"""The line that stands for a measured edge: it touches the edge from outside the material."""

import cmath

import numpy as np

from workbench.align.callouts import Standard
from workbench.core.plane import Plane, cross, dot


def rough_direction(points: Plane) -> complex:
    """That of the least-squares line, from the first point toward the furthest."""
    along = cmath.rect(1, cmath.phase(((points - points.mean()) ** 2).sum()) / 2)
    furthest = points[np.abs(points - points[0]).argmax()]
    return along if dot(along, furthest - points[0]) >= 0 else -along


def outer_chain(points: Plane, along: complex) -> Plane:
    """The points that a straightedge can touch from the right of `along`, in that direction."""
    chain: list[complex] = []
    for point in points[np.lexsort((cross(along, points), dot(along, points)))].tolist():
        while len(chain) > 1 and cross(chain[-1] - chain[-2], point - chain[-2]) <= 0:
            chain.pop()
        if not chain or dot(along, point - chain[-1]) > 0:
            chain.append(point)
    return np.array(chain)


def fit_edge(points: Plane, along: complex, standard: Standard) -> tuple[complex, complex]:
    """A point and the direction of the datum line, for an edge that runs about `along` with material on its left.

    Under ASME it has the least summed squares of the gaps to the edge. Under ISO its widest gap is least.
    """
    outer, center = outer_chain(points, along), points.mean()
    if standard == "iso":
        # The narrowest band about the points lies along a side of their hull.
        steps = np.concatenate((np.diff(outer), -np.diff(outer_chain(points, -along))))
    else:
        # The best line lies along a side of the hull too, or else it is the best of those through one corner.
        spreads = ((points - center) ** 2).sum() + len(points) * (center - outer) ** 2
        through = np.exp(0.5j * np.angle(spreads))
        steps = np.concatenate((np.diff(outer), np.where(dot(along, through) < 0, -through, through)))
    best = min((_line(points, step / abs(step), standard) for step in steps.tolist()), key=lambda line: line[0])
    return best[1:]


def _line(points: Plane, along: complex, standard: Standard) -> tuple[float, complex, complex]:
    """How badly the touching line in the direction `along` fits, the point that it touches, and that direction."""
    depths = cross(along, points - points[0])
    gaps = depths - depths.min()
    return float(gaps.max() if standard == "iso" else gaps @ gaps), complex(points[depths.argmin()]), along
