"""Seeded faces, bores and outlines, and slow answers for them that share no code with the engine."""

from itertools import combinations, pairwise

import numpy as np
import shapely
from scipy.optimize import minimize
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from tests.form.brute import moved


def placed(xyz, seed):
    """Turned any way, and moved."""
    random = np.random.default_rng(seed)
    return Rotation.from_quat(random.normal(size=4)).apply(np.array(xyz, float)) + random.uniform(-300, 300, 3)


def face(seed, count, roughness=0.01):
    random = np.random.default_rng(seed)
    x, y = random.uniform(-1, 1, (2, count))
    waves = random.normal(size=3) @ [x * x, y * y, x * y] + random.normal(0, 0.3, count)
    return np.column_stack([50 * x, 30 * y, roughness * waves])


def bore(seed, count, *, length=30, arc=360, roughness=0.005):
    random = np.random.default_rng(seed)
    angles, heights = np.radians(random.uniform(0, arc, count)), random.uniform(0, 1, count)
    waves = random.normal(size=3) @ [np.cos(3 * angles), heights, heights**2 * np.cos(angles)]
    return wrapped(angles, 10 + roughness * (waves + random.normal(0, 0.3, count)), length * heights)


def wrapped(angles, radii, heights):
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])


def rings(around, levels, length, radius):
    """`radius` is a function of the angle and of the share of the length."""
    angles, shares = np.meshgrid(np.arange(around) * 2 * np.pi / around, np.linspace(0, 1, levels))
    angles, shares = angles.ravel(), shares.ravel()
    return wrapped(angles, radius(angles, shares), length * shares)


def narrowest_slab(xyz):
    """Tries every face of the hull, and every pair of its edges."""
    xyz = xyz - xyz.mean(axis=0)
    faces = ConvexHull(xyz).simplices
    edges = np.array(sorted({pair for each in faces for pair in combinations(sorted(each), 2)}))
    chords = xyz[edges[:, 1]] - xyz[edges[:, 0]]
    first, second = np.triu_indices(len(chords), 1)  # Two edges of one face give that face.
    normals = np.cross(chords[first], chords[second])
    lengths = np.linalg.norm(normals, axis=1)
    return np.ptp(normals[lengths > 0] / lengths[lengths > 0, None] @ xyz[np.unique(faces)].T, axis=1).min()


def slsqp_band(deviations, start, weights=(-1, 1), unit=0.01):
    """The deviations where SLSQP leaves the band round them. `weights` are those of its lower and its upper bound."""

    def clearances(unknowns):
        found = deviations(unknowns[2:] * unit) / unit
        return np.concatenate([found - unknowns[0], unknowns[1] - found])

    first, slope = deviations(start) / unit, np.array([*weights, *np.zeros(len(start))])
    found = minimize(
        lambda unknowns: slope @ unknowns,
        [first.min(), first.max(), *start / unit],
        jac=lambda _: slope,
        method="SLSQP",
        constraints={"type": "ineq", "fun": clearances},
        options={"ftol": 1e-11, "maxiter": 60},
    )
    return deviations(found.x[2:] * unit)


def slsqp_radii(xyz, weights=(-1, 1), starts=4):
    """For points about the z axis. The unknowns are where the axis meets the lowest and the highest level."""
    low, high = xyz[:, 2].min(), xyz[:, 2].max()

    def radii(ends):
        start, direction = np.array([*ends[:2], low]), np.array([*(ends[2:] - ends[:2]), high - low])
        return np.linalg.norm(np.cross(xyz - start, direction), axis=1) / np.linalg.norm(direction)

    shaken = np.random.default_rng(0).normal(0, 0.05, (starts, 4)) * (np.arange(starts) > 0)[:, None]
    found = [slsqp_band(radii, start, weights) for start in shaken]
    return min(found, key=lambda each: np.dot(weights, (each.min(), each.max())))


BRACKET = [(0, 0, 0), (80, 0, 0), (80, 20, 0.5), (60, 45, 0), (35, 45, -1), (15, 45, 0), (0, 30, 0), (0, 0, 0)]
"""Lines, a convex arc and a half-round notch, counterclockwise."""


def traced(path, steps=400):
    """The corners of a fine polygon along a path of x, y and bulge."""
    places = []
    for (x0, y0, bulge), (x1, y1, _) in pairwise(path):
        start, end = complex(x0, y0), complex(x1, y1)
        if not bulge:
            places.append(start)
            continue
        turn = np.exp(4j * np.arctan(bulge))
        center = (start * turn - end) / (turn - 1)
        places += list(center + (start - center) * np.exp(4j * np.arctan(bulge) * np.arange(steps) / steps))
    places.append(complex(*path[-1][:2]))
    return np.column_stack([np.real(places), np.imag(places)])


def probed(path, count, offsets=0.0, span=(0, 1), steps=3000):
    """Points along a share of a path, `offsets` to its right."""
    line = shapely.LineString(traced(path, steps))
    shares = span[0] + (np.arange(count) + 0.37) / count * (span[1] - span[0])
    corners = shapely.get_coordinates(line)
    stations = np.append(0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
    here, ahead = (
        np.column_stack([np.interp((shares + step) * line.length, stations, each) for each in corners.T])
        for step in (0, 1e-8)
    )
    heading = (ahead - here) / np.hypot(*(ahead - here).T)[:, None]
    return here + heading[:, ::-1] * (1, -1) * np.reshape(offsets, (-1, 1))


def signed_distances(path, steps=400):
    """A function for shapely's distance from a closed path, positive outside."""
    polygon = shapely.Polygon(traced(path, steps))
    shapely.prepare(polygon)
    return lambda xy: (
        shapely.distance(polygon.exterior, shapely.points(xy)) * (1 - 2 * shapely.contains_xy(polygon, xy))
    )


def slsqp_profile(xy, path, free=(1, 1, 1), starts=3, steps=400, origin=(0, 0)):
    """For points that lie near their place. Turns are about `origin`."""
    distances = signed_distances(path, steps)

    def both_ways(pose):
        x, y, turn = pose * free
        found = distances(moved(xy - origin, turn, np.add(origin, (x, y))))
        return np.concatenate([found, -found])

    shaken = np.random.default_rng(0).normal(0, 0.05, (starts, 3))
    return min(np.ptp(slsqp_band(both_ways, start)) for start in shaken)
