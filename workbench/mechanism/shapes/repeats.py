"""Finds the teeth of a wheel that is written out edge by edge, as CAD programs write them."""

import math

import numpy as np

from workbench.core.plane import Plane
from workbench.mechanism.model import Circle, Loop

# Teeth are the same if they differ by no more than this share of the wheel's radius: 6 decimals of 20 mm, and below
# what the engine counts as touching.
_SAME = 8e-8
# A smaller path is quick as it is.
_FEWEST_EDGES = 24


def repeat_of(points: Plane, within: float) -> int:
    """How often a closed path repeats round 0, by as many `points` (stretches, n) along each of its stretches."""
    count = len(points)
    for teeth in (each for each in range(count, 1, -1) if count % each == 0):
        turns = np.exp(1j * math.tau * np.arange(teeth) / teeth)[:, None, None]
        if np.abs(points.reshape(teeth, -1, points.shape[1]) - points[: count // teeth] * turns).max() <= within:
            return teeth
    return 1


def hidden_repeat(loop: Loop) -> int:
    """The teeth of a path of plain numbers that has no `repeat`. Working out one of them then does for all."""
    path = loop.shape
    if isinstance(path, Circle) or loop.repeat > 1 or len(path) < _FEWEST_EDGES:
        return 1
    if any(vertex.profile for vertex in path) or any(
        each.names for vertex in path for each in (*vertex.at, vertex.radius) if each
    ):
        return 1
    corners = np.array([complex(*(float(each.value({})) for each in vertex.at)) for vertex in path])
    radii = np.array([float(vertex.radius.value({})) if vertex.radius else math.inf for vertex in path])
    with np.errstate(all="ignore"):
        half = np.arcsin(np.abs(np.roll(corners, -1) - corners) / (2 * np.abs(radii)))
        sweeps = 2 * np.where([vertex.large for vertex in path], math.pi - half, half) * np.sign(radii)
        middles = corners + (np.roll(corners, -1) - corners) / 2 * (1 - 1j * np.tan(sweeps / 4))
        teeth = repeat_of(np.column_stack([corners, middles]), _SAME * float(np.abs(corners).max()))
    kinds = np.isinf(radii).reshape(teeth, -1)
    return teeth if (kinds == kinds[0]).all() else 1
