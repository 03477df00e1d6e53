"""Flatness, cylindricity and profile of large scans: `python -m tests.benchmarks.surfaces`.

Each time is the median CPU time of five runs on seeded points, from the bare array to the finished result, with its
checks and touching points, and for a cylinder its inscribed and circumscribed cylinders too. Our points are turned and
moved. Memory is the most that the evaluation allocates at once.

The baselines get the points in their nominal place, and run once. That for flatness is scipy's `linprog` on the heights
over a tilted plane. Those for cylindricity and profile are SLSQP on the minimax problem, the latter with shapely's
distances.
"""

import tracemalloc

import numpy as np
import shapely
from scipy.optimize import linprog

from tests.benchmarks.measure import cpu_timed, duration, print_table
from tests.form.brute import moved, polar
from tests.form.surfaces import bore, face, placed, probed, rings, slsqp_band, slsqp_radii
from workbench.form import Feature, Options, Outline, evaluate

_ANGLES = np.arange(501) % 500 * 2 * np.pi / 500
CAM = np.column_stack([polar(_ANGLES, 50 + 8 * np.cos(_ANGLES) + 5 * np.sin(3 * _ANGLES)), np.zeros(501)])


def bowl(count):
    xyz = face(1, count, 0)
    return xyz + np.outer(4e-6 * (xyz**2).sum(axis=1), (0, 0, 1))


def barrel(count):
    return rings(
        count // 100, 100, 60, lambda angle, share: 25 + 0.004 * np.cos(3 * angle) + 0.01 * share * (1 - share)
    )


def cam(count):
    offsets = 0.02 * np.sin(np.linspace(0, 40, count)) + np.random.default_rng(3).normal(0, 0.003, count)
    return probed(CAM.tolist(), count, offsets)


def linprog_flatness(xyz):
    x, y, z = (xyz - xyz.mean(axis=0)).T
    ones = np.ones(len(x))
    matrix = np.concatenate([np.column_stack([-x, -y, -ones, -ones]), np.column_stack([x, y, ones, -ones])])
    a, b, *_ = linprog([0, 0, 0, 1], matrix, np.concatenate([-z, z]) * 1000, bounds=(None, None)).x / 1000
    return np.ptp(z - a * x - b * y) / np.sqrt(1 + a * a + b * b)


def slsqp_cylindricity(xyz):
    return np.ptp(slsqp_radii(xyz, starts=1))


def slsqp_cam(xy):
    polygon = shapely.Polygon(CAM[:, :2])
    shapely.prepare(polygon)
    tree = shapely.STRtree(shapely.linestrings(np.stack([CAM[:-1, :2], CAM[1:, :2]], axis=1)))

    def both_ways(pose):
        points = moved(xy, pose[2], pose[:2])
        distances = tree.query_nearest(shapely.points(points), return_distance=True, all_matches=False)[1]
        distances *= 1 - 2 * shapely.contains_xy(polygon, points)
        return np.concatenate([distances, -distances])

    return np.ptp(slsqp_band(both_ways, np.zeros(3)))


CASES = [
    ("Flatness, rough face", "plane", 1_000_000, lambda count: face(1, count), linprog_flatness),
    ("Flatness, clean bowl, every point on the hull", "plane", 1_000_000, bowl, linprog_flatness),
    ("Cylindricity, rough bore", "cylinder", 100_000, lambda count: bore(2, count), slsqp_cylindricity),
    ("Cylindricity, clean lobed barrel", "cylinder", 100_000, barrel, slsqp_cylindricity),
    ("Profile, cam of 500 edges", "profile", 100_000, cam, slsqp_cam),
]


def ours(shape, points):
    outline = Outline([CAM]) if shape == "profile" else None
    return evaluate([Feature(points)], Options(shape=shape, outline=outline)).zones[0].width


def rows():
    for name, shape, most, make, baseline in CASES:
        for count in (most // 10, most):
            nominal = make(count)
            points = moved(nominal, 137, (300, -120)) if shape == "profile" else placed(nominal, 1)
            seconds, width = cpu_timed(lambda shape=shape, points=points: ours(shape, points), 5)
            tracemalloc.start()
            ours(shape, points)
            megabytes = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            theirs, other = cpu_timed(lambda baseline=baseline, nominal=nominal: baseline(nominal), 1)
            yield name, f"{count:,}", duration(seconds), f"{megabytes:.0f} MB", duration(theirs), f"{width - other:.0e}"


if __name__ == "__main__":
    print_table(["Case", "Points", "Ours", "Memory", "Baseline", "Difference in the zone"], rows())
