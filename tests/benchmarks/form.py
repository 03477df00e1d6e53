"""Straightness and roundness of large scans: `python -m tests.benchmarks.form`.

Each time is the median of five runs on seeded points. Ours runs from the bare array to the finished result, with its
checks and touching points, and for a circle its inscribed and circumscribed circles too.

The baseline for straightness is `shapely.minimum_width` on the same array, given as one line string, which is the
quickest way into shapely. That for roundness is scipy's SLSQP on the minimax problem, started from the centroid and run
once; it finds a local minimum only. The last column is our zone less the baseline's.
"""

import numpy as np
import shapely
from scipy.optimize import minimize

from tests.benchmarks.measure import duration, print_table, timed
from tests.form.brute import moved, polar
from workbench.form import Feature, Options, evaluate


def edges(count):
    random = np.random.default_rng(1)
    along = np.linspace(-100, 100, count)
    for name, across in {
        "noisy edge": random.normal(0, 0.002, count),
        "wavy edge": 0.01 * np.sin(along / 9) + random.uniform(-0.001, 0.001, count),
        "clean bow, every point on the hull": 2e-6 * along**2,
    }.items():
        yield name, moved(np.column_stack([along, across]), 27, (300, -120))


def rings(count):
    random = np.random.default_rng(2)
    for name, arc, lobes, noise in [
        ("lobed bore", 360, 3, 0.001),
        ("clean oval", 360, 2, 0),
        ("40° arc", 40, 31, 0.001),
    ]:
        angles = np.radians(np.linspace(0, arc, count, endpoint=False))
        radii = 25 + 0.004 * np.cos(lobes * angles) + random.normal(0, noise, count)
        yield name, moved(polar(angles, radii), 27, (300, -120))


def slsqp_roundness(xy):
    xy = xy - xy.mean(axis=0)

    def clearances(unknowns):
        radii = np.hypot(*(xy - unknowns[:2]).T)
        return np.concatenate([radii - unknowns[2], unknowns[3] - radii])

    radii = np.hypot(*xy.T)
    found = minimize(
        lambda unknowns: unknowns[3] - unknowns[2],
        [0, 0, radii.min(), radii.max()],
        method="SLSQP",
        constraints={"type": "ineq", "fun": clearances},
        options={"ftol": 1e-12},
    )
    return np.ptp(np.hypot(*(xy - found.x[:2]).T))


def rows():
    for name, xy in edges(1_000_000):
        ours, found = timed(lambda xy=xy: evaluate([Feature(xy)]).straightness)
        theirs, width = timed(lambda xy=xy: shapely.minimum_width(shapely.linestrings(xy)).length)
        yield f"Straightness, 1,000,000 points, {name}", duration(ours), duration(theirs), f"{found - width:.0e}"
    for name, xy in rings(100_000):
        ours, found = timed(lambda xy=xy: evaluate([Feature(xy)], Options(shape="circle")).roundness)
        theirs, width = timed(lambda xy=xy: slsqp_roundness(xy), repeats=1)
        yield f"Roundness, 100,000 points, {name}", duration(ours), duration(theirs), f"{found - width:.0e}"


if __name__ == "__main__":
    print_table(["Case", "Ours", "Baseline", "Difference in the zone"], rows())
