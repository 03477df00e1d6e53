"""Seeded parts for the tests and the benchmark. Lengths are in millimeters."""

import cmath
import math
from dataclasses import replace

import numpy as np

from workbench.align import XR, YR, Circle, Options, Part, Point, Rectangle, Size


def region_about(nominal, kind, wide, high):
    x, y, r = nominal.real, nominal.imag, abs(nominal)
    return (
        Circle(x, y, wide),
        Rectangle(x - wide, x + wide, y - high, y + high),
        XR(x - wide, x + wide, max(r - high, 0.0), r + high),
        YR(y - wide, y + wide, max(r - high, 0.0), r + high),
    )[kind]


def scatter(random, spread):
    return complex(*random.normal(0, spread, 2))


def stray(random, least, most):
    return cmath.rect(random.uniform(least, most), random.uniform(0, math.tau))


def random_part(seed, count=7, bad=2, *, origins=0.35, callouts=False, size=50.0, kinds=4, off=0.5):
    """All four regions, with origins and chains. Some dependents follow their origin's error and some do not."""
    random = np.random.default_rng(seed)
    wrong = set(random.permutation(count)[:bad].tolist())
    nominals, actuals, points = [], [], []
    for index in range(count):
        origin = int(random.integers(index)) if index and random.random() < origins else None
        nominal = complex(*random.uniform(-size, size, 2))
        follows = origin is not None and random.random() < 0.5
        actual = nominal + scatter(random, 0.03) + (actuals[origin] - nominals[origin] if follows else 0)
        actual += stray(random, 0.12, off) if index in wrong else 0
        nominals.append(nominal)
        actuals.append(actual)
        if origin is not None:
            nominal, actual = nominal - nominals[origin], actual - actuals[origin]
        region = region_about(nominal, int(random.integers(kinds)), *random.uniform(0.05, 0.15, 2).tolist())
        point = Point(f"p{index}", actual.real, actual.imag, region, None if origin is None else f"p{origin}")
        points.append(with_callouts(point, random) if callouts else point)
    return Part(points)


def with_callouts(point, random):
    modifier, feature = str(random.choice(["RFS", "MMC", "LMC"])), str(random.choice(["hole", "pin"]))
    size = Size(random.uniform(8, 8.1), 8.0, 8.1, modifier, feature)
    return replace(point, size=size, rework=random.random() > 0.15, cost=float(random.choice([1, 1, 1, 0.5, 2, 2.5])))


def random_options(seed, part):
    random = np.random.default_rng([seed, 1])
    lock = [motion for motion in ("x", "y", "rotation") if random.random() < 0.15]
    pivot = str(random.choice([point.name for point in part.points]))
    return Options(
        anchor="measured" if random.random() < 0.15 else "aligned",
        lock=lock,
        pivot=pivot if random.random() < 0.15 and not {"x", "y"} & set(lock) else None,
        guard=float(random.choice([0, 0, 0.01, 0.055])),
        max_rework=2 if random.random() < 0.15 else None,
    )


def laid(part, degrees, shift):
    """The same part, measured while it lay elsewhere on the machine."""
    points = []
    for point in part.points:
        at = complex(point.x, point.y) * cmath.rect(1, math.radians(degrees)) + (shift if point.origin is None else 0)
        points.append(replace(point, x=at.real, y=at.imag))
    return Part(points)


def panel(count, bad, seed=0, spread=0.025):
    """A grid of holes on a 12 mm pitch with zones of radius 0.1, of which `bad` are 0.2 to 0.4 off."""
    random = np.random.default_rng(seed)
    wrong, side = set(random.permutation(count)[:bad].tolist()), math.ceil(math.sqrt(count))
    points = []
    for index in range(count):
        nominal = 12 * complex(index % side, index // side)
        miss = scatter(random, spread)
        miss *= min(1, 3.8 * spread / abs(miss))
        actual = nominal + (stray(random, 0.2, 0.4) if index in wrong else miss)
        points.append(Point(str(index + 1), actual.real, actual.imag, Circle(nominal.real, nominal.imag, 0.1)))
    return laid(Part(points), 0.01, 0.05 - 0.03j)


def mixed_panel(seed=0, count=300, origins=10, bad=15, bad_origins=3, spread=0.018):
    """All four regions in turn. A third of the holes are measured from `origins` of the others, wherever those lie."""
    random = np.random.default_rng(seed)
    nominals = [complex(*random.uniform(10, 400, 2)) for _ in range(count)]
    wrong = {*range(bad_origins), *(origins + random.permutation(count - origins)[: bad - bad_origins]).tolist()}
    actuals = [
        at + (stray(random, 0.25, 0.5) if i in wrong else scatter(random, spread)) for i, at in enumerate(nominals)
    ]
    points = []
    for index, (nominal, actual) in enumerate(zip(nominals, actuals, strict=True)):
        origin = index % origins if origins <= index < origins + count // 3 else None
        if origin is not None:
            nominal, actual = nominal - nominals[origin], actual - actuals[origin]
        region = region_about(nominal, int(random.integers(4)), 0.1, 0.1)
        points.append(Point(f"h{index}", actual.real, actual.imag, region, None if origin is None else f"h{origin}"))
    return laid(Part(points), 0.01, 0.05 - 0.03j)
