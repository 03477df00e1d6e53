"""Scale and skew: the whole pattern is too large or too small, or its axes are out of square."""

import math

import numpy as np

from workbench.align.causes.models import MODELS, SCALE, SCALE_X, SCALE_Y, SKEW, Fits, rigid_squares
from workbench.align.causes.pattern import CHANCE, MATERIAL, Finding, Pattern, log_chance, log_choices
from workbench.align.result import Cause
from workbench.core.plane import Plane

# What a term must take off the sum of squares, in variances. Noise does that once in 2,000. One scale for both axes
# is a little cheaper, so that it is chosen where the holes cannot tell it from a scale in one.
_PRICES = np.array([sum(9.0 if term == SCALE else 12.0 for term in model) for model in MODELS])
_TERMS = np.array([3 + len(model) for model in MODELS])
_FEWEST_FREEDOMS = 3  # With fewer left over, a model bends to a single stray.
_RARER = 4  # The other models are many, so each gets only a share of the chance.
_MILLION = 1e6


def best_model(pattern: Pattern, fits: Fits) -> int:
    """The simplest that explains the deviations. It is the rigid one unless another is beyond chance."""
    sizes = np.abs(fits.misses)
    reach = min(pattern.reach_of(fits.misses[model]) for model in (1, -1))
    inside = sizes <= reach
    freedoms = 2 * inside.sum(axis=1) - _TERMS
    squares = (sizes**2 * inside).sum(axis=1)
    possible = (freedoms >= _FEWEST_FREEDOMS) & (2 * inside.sum(axis=1) > sizes.shape[1])
    if not possible.any():
        return 0
    costs = np.where(possible, (np.minimum(sizes, reach) ** 2).sum(axis=1), np.inf)
    closest = int(costs.argmin())
    variance = max(squares[closest] / freedoms[closest], (pattern.zone / 100) ** 2)
    model = int((costs / variance + _PRICES).argmin())
    if not model:
        return 0
    rows = pattern.sample[inside[model]]
    rigid = rigid_squares(pattern.arms[rows], pattern.deviations[rows])
    chance = log_chance(rigid, float(squares[model]), int(freedoms[model]), len(MODELS[model]))
    # The strays were chosen to suit the model, which makes it that much likelier to fit by luck.
    chance += log_choices(len(pattern.sample), len(rows))
    return model if chance < math.log(CHANCE if MODELS[model] == (SCALE,) else CHANCE / _RARER) else 0


def find_strain(pattern: Pattern, fits: Fits, model: int, in_frame: Plane | None) -> list[Finding]:
    """`in_frame` has the sample's deviations from its datums, if it has any. They tell where the strain starts from."""
    values = fits.values[model].tolist()
    scale_x, scale_y, skew = values[SCALE] + values[SCALE_X], values[SCALE] + values[SCALE_Y], values[SKEW]
    centered = pattern.drawn - pattern.drawn[pattern.sample].mean()

    def moves(places: Plane, lean: float) -> tuple[Plane, Plane]:
        x, y = places.real, places.imag
        return scale_x * x + 1j * scale_y * y, skew * (lean * y + 1j * (1 - lean) * x)

    scaled, skewed = moves(centered, 0.5)
    is_material = [np.abs(each[pattern.sample]).max() >= MATERIAL * pattern.zone for each in (scaled, skewed)]
    if in_frame is not None:
        ways = [moves(places, lean) for places in (centered, pattern.drawn) for lean in (0.5, 1.0, 0.0)]
        scaled, skewed = min(ways, key=lambda way: np.median(np.abs(in_frame - (way[0] + way[1])[pattern.sample])))
    by_axis = scale_x * _MILLION, scale_y * _MILLION
    findings = [
        Finding(Cause("scale", ppm=max(by_axis, key=abs), ppm_by_axis=by_axis), scaled),
        Finding(Cause("skew", angle=math.degrees(skew)), skewed),
    ]
    return [finding for finding, counts in zip(findings, is_material, strict=True) if counts]
