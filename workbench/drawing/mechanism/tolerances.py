"""Profile bands and round zones, magnified so that they can be seen, with the grips by which they are resized."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.number_format import brief, round_step
from workbench.core.plane import pairs, vectors
from workbench.drawing.mechanism.body import Body
from workbench.drawing.shapes import Ink, Lines, Shape, joined
from workbench.mechanism import Mechanism, Parameter
from workbench.mechanism.model import Circle, dependents
from workbench.mechanism.results import Configuration

# The widest band, and the widest zone, reach about this share of the largest part's size to each side.
_BAND_SHARE = 0.008
_ZONE_SHARE = 0.05
_CIRCLE = np.exp(1j * np.linspace(0, math.tau, 49))
_TITLES = {"profile": "Profile", "zone": "Position zone Ø", "play": "Play Ø"}
_LEGENDS = {"profile": "Profile band", "zone": "Position zone", "play": "Play"}
_LEAST_KEPT = 0.05  # Of its width, in one drag.


@dataclass(frozen=True, eq=False)
class Grip:
    """A tolerance as it is drawn: `points` (n, 2) of a part, moved along `normals` by `gain` times half its width.

    They move with the part unless they are `still`. The grip itself is at the point number `held`.
    """

    parameter: Parameter
    body: Body
    points: Floats
    normals: Floats
    held: int
    still: bool = False
    gain: float = 1.0

    @property
    def title(self) -> str:
        return _TITLES[self.parameter.kind]

    def _drawn(self, half: float, configuration: Configuration) -> Floats:
        value = 0.0 if self.still else configuration[self.body.part.name]
        return self.body.placed(self.points + self.normals * half * self.gain, value)

    def place(self, configuration: Configuration) -> tuple[float, float]:
        x, y = self._drawn(self.parameter.plus, configuration)[self.held].tolist()
        return x, y

    def width_at(self, mouse: tuple[float, float], configuration: Configuration) -> float:
        """The width that puts the grip nearest to the mouse, in two figures."""
        base, tip = (self._drawn(half, configuration)[self.held] for half in (0.0, 1.0))
        half = float((mouse - base) @ (tip - base)) / self.gain**2
        return float(f"{2 * max(half, _LEAST_KEPT * self.parameter.plus):.2g}")

    def shapes(self, width: float, configuration: Configuration, ink: Ink) -> list[Shape]:
        sides = (-1, 1) if self.parameter.kind == "profile" else (1,)
        lines = joined(self._drawn(side * width / 2, configuration) for side in sides)
        legend = _LEGENDS[self.parameter.kind] + f" ×{brief(self.gain, 6)}" * (self.gain > 1)
        return [Lines(lines, ink, dashed=self.parameter.kind == "play", legend=legend)]


class TolerancesDrawing:
    def __init__(self, mechanism: Mechanism, bodies: Mapping[str, Body]) -> None:
        size = max(body.size for body in bodies.values())
        bands = [grip for body in bodies.values() for grip in _bands(mechanism, body)]
        zones = [grip for body in bodies.values() for grip in _zones(mechanism, body)]
        self.grips = [*_magnified(bands, _BAND_SHARE * size), *_magnified(zones, _ZONE_SHARE * size)]

    def shapes(self, configuration: Configuration) -> list[Shape]:
        return [
            shape for grip in self.grips for shape in grip.shapes(2 * grip.parameter.plus, configuration, Ink.PLAIN)
        ]


def _magnified(grips: list[Grip], reach: float) -> Iterable[Grip]:
    gain = max(round_step(reach / max(grip.parameter.plus for grip in grips)), 1.0) if grips else 1.0
    return (replace(grip, gain=gain) for grip in grips)


def _bands(mechanism: Mechanism, body: Body) -> Iterator[Grip]:
    edges: dict[str, list[Floats]] = {}
    for (number, _, index), xy in body.edges.items():
        loop = body.part.loops[number]
        if profile := (None if isinstance(loop.shape, Circle) else loop.shape[index].profile) or loop.profile:
            line = xy if len(xy) > 2 else np.linspace(xy[0], xy[-1], 3)
            heading = np.gradient(vectors(line))
            edges.setdefault(profile.name, []).append(
                np.hstack([line, pairs(heading / np.abs(heading) * (1j if loop.hole else -1j))])
            )
    for parameter in (each for each in mechanism.parameters if each.name in edges):
        table = np.vstack([np.vstack([each, np.full(4, np.nan)]) for each in edges[parameter.name]])
        # On top, where it is easy to find.
        yield Grip(
            parameter, body, table[:, :2], table[:, 2:], int(np.nanargmax(table[:, 1] + body.size * table[:, 3]))
        )


def _zones(mechanism: Mechanism, body: Body) -> Iterator[Grip]:
    """Each round zone that places the part's origin, or the center of one of its circles."""
    places = [(body.part.origin, np.zeros(2), True)]
    for number, loop in enumerate(body.part.loops):
        if isinstance(loop.shape, Circle):
            places.append((loop.shape.center, body.edges[number, 0, 0][:-1].mean(axis=0), False))
    for parameter in (each for each in mechanism.parameters if each.name < each.partner and each.plus):
        moved = dependents(mechanism, [parameter.name, parameter.partner])
        for point, xy, still in places:
            if any(moved.intersection(each.names) for each in point):
                yield Grip(parameter, body, np.tile(xy, (len(_CIRCLE), 1)), pairs(_CIRCLE), len(_CIRCLE) // 8, still)
