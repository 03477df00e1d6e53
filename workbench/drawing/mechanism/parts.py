"""The parts of one instance, drawn in any configuration."""

from collections.abc import Iterable
from itertools import cycle

import numpy as np
import shapely

from workbench.core.arrays import Floats
from workbench.core.number_format import titled
from workbench.drawing.mechanism.body import Body
from workbench.drawing.mechanism.tolerances import TolerancesDrawing
from workbench.drawing.shapes import Bounds, Ink, Lines, Markers, Scene, Shape, bounds_of, joined
from workbench.mechanism import Feature, Mechanism, Motion
from workbench.mechanism.model import Part
from workbench.mechanism.preview import Instance
from workbench.mechanism.results import Configuration

_INKS = (Ink.ZONE, Ink.SECOND, Ink.THIRD, Ink.PLAIN)
_SWEEP_SAMPLES = 48


def axis_title(part: Part, units: str | None) -> str:
    if part.motion == "fixed":
        return f"{part.name} (fixed)"
    return titled(part.name, "°" if part.turns else units)


class PartsDrawing:
    def __init__(self, mechanism: Mechanism, instance: Instance, motion: Motion) -> None:
        inks = cycle(_INKS)
        self.bodies = {
            part.name: Body(instance, part, Ink.FAINT if part.motion == "fixed" else next(inks))
            for part in mechanism.parts
        }
        self.tolerances = TolerancesDrawing(mechanism, self.bodies)
        samples = np.unique(np.linspace(0, len(motion.drive) - 1, _SWEEP_SAMPLES).astype(int))
        poses = [motion.configuration(sample) for sample in samples.tolist()] if len(motion.drive) else []
        self.swept = self.bounds([{part.name: part.start for part in mechanism.parts}, *poses])
        """All that the parts cover in their cycle, so that a view need not move while it plays."""

    def bounds(self, configurations: Iterable[Configuration]) -> Bounds:
        bodies = self.bodies.items()
        hulls = [body.placed(body.hull, each[name]) for each in configurations for name, body in bodies]
        return bounds_of(np.concatenate([*hulls, *(body.origin[None] for _, body in bodies if body.part.turns)]))

    def points(self, feature: Feature, configuration: Configuration) -> Floats:
        """An edge's polyline (n, 2) in the frame, or a vertex's one point."""
        body = self.bodies[feature.part]
        xy = body.edges[feature.loop, feature.copy, feature.index]
        return body.placed(xy[:1] if feature.kind == "vertex" else xy, configuration[feature.part])

    def lit(self, features: Iterable[Feature], configuration: Configuration, ink: Ink, legend: str = "") -> list[Shape]:
        found = [self.points(feature, configuration) for feature in features]
        edges, corners = (joined(xy for xy in found if (len(xy) > 1) == long) for long in (True, False))
        return [Lines(edges, ink, 2.5, legend=legend), Markers(corners[::2], "dot", ink, 8)]

    def touch_points(self, contacts: Iterable[tuple[Feature, Feature]], configuration: Configuration) -> Floats:
        """Where each couple of features comes nearest. (n, 2)."""
        found = [np.empty((0, 2))]
        for couple in contacts:
            ends = (self.points(feature, configuration) for feature in couple)
            one, other = (shapely.LineString(xy) if len(xy) > 1 else shapely.Point(xy[0]) for xy in ends)
            found.append(shapely.get_coordinates(shapely.shortest_line(one, other)).mean(axis=0, keepdims=True))
        return np.concatenate(found)

    def part_at(self, x: float, y: float, configuration: Configuration, reach: float) -> str | None:
        """The moving part within `reach` of a place. Of several that lie there, the smallest."""
        found = [
            (body.distance(x, y, configuration[name]), body.region.area, name)
            for name, body in self.bodies.items()
            if body.part.motion != "fixed"
        ]
        distance, _, name = min(found)
        return name if distance <= reach else None

    def scene(self, configuration: Configuration, marks: Iterable[Shape] = (), note: str = "") -> Scene:
        bodies = sorted(self.bodies.values(), key=lambda body: body.part.motion != "fixed")
        shapes = [shape for body in bodies for shape in body.shapes(configuration[body.part.name])]
        joints = [shape for body in bodies for shape in body.joint(configuration[body.part.name])]
        return Scene([*shapes, *self.tolerances.shapes(configuration), *joints, *marks], note, self.swept)
