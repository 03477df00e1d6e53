"""Seeded parts with a planted cause, or with none. Lengths are in millimeters, and every zone's radius is 0.1."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from workbench.align import Circle, Part, Point

ZONE = 0.1
KINDS = ("scale", "skew", "group", "datum", "entry")


def part_of(nominal, measured, datums=""):
    return Part(
        [
            Point(f"H{number}", at.real, at.imag, Circle(drawn.real, drawn.imag, ZONE), datums=datums)
            for number, (drawn, at) in enumerate(zip(nominal.tolist(), measured.tolist(), strict=True), 1)
        ]
    )


def grid(count, pitch=12.0):
    side = math.ceil(math.sqrt(count))
    return pitch * (np.arange(count) % side + 1j * (np.arange(count) // side))


def layout(random, count):
    """A grid, a bolt circle or holes anywhere, on a part of 100 to 600 mm."""
    size, shape = random.uniform(100, 600), random.integers(3)
    if shape == 0:
        places = grid(count, size / math.sqrt(count))
    elif shape == 1:
        places = size / 2 * (np.exp(2j * np.pi * np.arange(count) / count) + 1 + 1j)
    else:
        places = size * (random.random(count) + 1j * random.random(count))
    return np.round(places + 20 + 15j, 2)


def noise(random, count, spread):
    return random.normal(0, spread, count) + 1j * random.normal(0, spread, count)


def with_strays(random, measured, rows, least=0.15, most=0.6):
    measured = measured.copy()
    measured[rows] += random.uniform(least, most, len(rows)) * np.exp(2j * np.pi * random.random(len(rows)))
    return measured


def laid(random, measured):
    return np.round(measured * cmath.rect(1, random.normal(0, 2e-4)) + complex(*random.normal(0, 0.1, 2)), 3)


def blameless(seed, count):
    """Only noise, from a tenth to half of the zone's radius, and strays: up to 3 holes or 5%. A quarter have datums.

    The strays are all equally far off, or up to 6 zones, or up to 50.
    """
    random = np.random.default_rng([seed, count])
    nominal = layout(random, count)
    measured = nominal + noise(random, count, random.uniform(0.01, 0.05))
    strays = random.permutation(count)[: random.integers(1, max(min(3, count // 2), count // 20) + 1)]
    measured = with_strays(random, measured, strays, *[(0.3, 0.3), (0.15, 0.6), (0.15, 5)][random.integers(3)])
    if random.random() < 0.25:
        return part_of(nominal, np.round(measured, 3), "A|B|C")
    return part_of(nominal, laid(random, measured))


class Planted(NamedTuple):
    """`size` is the cause's ppm, angle or shift, and `points` are its holes."""

    part: Part
    size: complex | None
    points: set


def planted(kind, seed, count):
    """The cause moves its furthest hole by 2 to 5 zones. Noise is a tenth to a quarter of one, and 3% are strays."""
    random = np.random.default_rng([seed, count, KINDS.index(kind)])
    nominal, far = layout(random, count), random.uniform(0.2, 0.5) * random.choice([-1, 1])
    measured, arms = nominal + noise(random, count, random.uniform(0.01, 0.025)), nominal - nominal.mean()
    order = random.permutation(count)
    measured = with_strays(random, measured, order[count - round(0.03 * count) :])
    size, rows = far * cmath.rect(1, random.uniform(0, math.tau)), order[:0]
    if kind == "scale":
        moves = (arms, arms, arms.real, 1j * arms.imag)[random.integers(4)]
        strain = far / np.abs(moves).max()
        measured, size = measured + strain * moves, 1e6 * strain
    elif kind == "skew":
        lean = 2 * far / np.abs(arms).max()  # A turn takes out half of it.
        measured, size = measured + lean * nominal.imag, math.degrees(lean)
    elif kind == "group":
        size *= 1 + 0.1 / abs(size)  # The fit shares a shift between the group and the rest.
        along = np.argsort(nominal.real, kind="stable") if random.random() < 0.5 else order
        rows = along[: max(3, round(count * random.uniform(0.1, 0.45)))]
        measured[rows] += size
        rows = np.setdiff1d(rows, order[count - round(0.03 * count) :])
    elif kind == "datum":
        return Planted(part_of(nominal, np.round(measured + size, 3), "A|B|C"), size, set())
    measured = laid(random, measured)
    if kind == "entry":
        size, rows = None, _mistype(random, measured, order)
    return Planted(part_of(nominal, measured), size, {f"H{row + 1}" for row in rows})


def _mistype(random, measured, order):
    slip, at = random.integers(3), measured[order[0]]
    digits = f"{at.real:.3f}"
    point = digits.index(".")
    if slip == 0:
        measured[order[:2]] = measured[order[1::-1]]
        return order[:2]
    if slip == 1 or digits[point - 2] == digits[point - 1]:
        measured[order[0]] = at.conjugate()
    else:
        measured[order[0]] = complex(
            float(digits[: point - 2] + digits[point - 2 : point][::-1] + digits[point:]), at.imag
        )
    return order[:1]


def is_sized(cause, plant):
    """Within a fifth of the planted size, and with nine in ten of the right holes."""
    found = {"scale": cause.ppm, "skew": cause.angle}.get(cause.kind, cause.shift and complex(*cause.shift))
    named = set(cause.points) if plant.points else set()
    has_holes = len(named & plant.points) >= 0.9 * len(named | plant.points)
    return has_holes and (plant.size is None or abs(found - plant.size) <= 0.2 * abs(plant.size))


def shrunken_panel(count=2000, ppm=-260, seed=0):
    """Holes on a 20 mm pitch, which is a panel of 900 mm for 2,000 of them."""
    random = np.random.default_rng(seed)
    nominal = grid(count, 20.0)
    return part_of(nominal, nominal * (1 + ppm * 1e-6) + noise(random, count, 0.015))
