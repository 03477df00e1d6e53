"""Seeded random schemes that use every type of dependency, for the tests and the benchmark."""

import math
import random
from dataclasses import replace
from itertools import pairwise

from workbench.core.errors import InputError
from workbench.scheme import Dependency, Dimension, Link, Options, Parameter, Position, Process, Scheme, Stack, analyze
from workbench.scheme.steps import steps_of

POINT_PAIRS = [("dx", "dy"), ("distance", "bearing"), ("dx", "distance"), ("bearing", "dy")]
FROM_POINT, FROM_LINE = ["dx", "dy", "distance", "bearing"], ["across", "along"]
ON_POINTS = ["point from point", "point from segment", "point from two"]
ON_SEGMENTS = [
    "segment from point",
    "segment from point, shaped",
    "segment from two points",
    "segment by one end",
    "segment by both ends",
    "segment parallel",
    "segment from corner",
    "segment from corner, open",
    "segment from corner, to a line",
    "segment from its own end",
]
RECIPES = [*ON_POINTS, *ON_SEGMENTS, "plain segment"]
INVERTIBLE = ["point from point", "point from segment", "segment from point, shaped", "segment from corner"]


def both(reference, tolerance, types=("dx", "dy")):
    return tuple(Dimension(kind, reference, tolerance, tolerance) for kind in types)


def chain(count, tolerance=0.1):
    names = [f"P{index}" for index in range(count)]
    points = {name: (30.0 * index, 10.0 * (index % 2)) for index, name in enumerate(names)}
    links = [Dependency(name, both(last, tolerance)) for last, name in pairwise(names)]
    return Scheme(points, {}, ("P0",), tuple(links))


def stack_of(parameters, least, most, method="worst-case", factors=None):
    """A scheme of one stack, whose links are named a, b, c and so on."""
    named = dict(zip("abcdefghijkl", parameters, strict=False))
    links = [Link(name, factor) for name, factor in zip(named, factors or [1] * len(named), strict=True)]
    return Scheme(parameters=named, stacks=[Stack("gap", links, least, most, method)])


def random_stacks(seed, dimensions, count, links):
    """Stacks that share dimensions, by both methods, with every kind of process and limits that can be met."""
    pick, parameters, stacks = random.Random(seed), {}, []
    for number in range(dimensions):
        half = pick.choice([0.02, 0.05, 0.1])
        process = Process(
            pick.choice(["normal", "normal", "uniform", "triangular"]),
            cp=pick.choice([1, 1.33]),
            shift=pick.choice([0, 0, 0.2, -0.3]),
            cost=round(pick.uniform(0.5, 8), 1),
            tolerance_min=pick.choice([None, None, 0.004]),
            tolerance_max=pick.choice([None, None, 0.06]),
            fixed=half == 0.02 and pick.random() < 0.3,
        )
        parameters[f"d{number}"] = Parameter(round(pick.uniform(2, 90), 1), half, half, process)
    for number in range(count):
        names = [*list(parameters)[number::count], *pick.sample(list(parameters), links)]
        chosen = [Link(name, pick.choice([1, 1, -1, -1, 0.5, -2])) for name in list(dict.fromkeys(names))]
        nominal = sum(link.factor * parameters[link.name].nominal for link in chosen)
        method = ("worst-case", "rss")[number % 2]
        room = 0.05 * len(chosen) ** (1 if method == "worst-case" else 0.6) * pick.uniform(0.8, 1.5)
        stacks.append(Stack(f"s{number}", chosen, nominal - room, nominal + room * pick.uniform(0.9, 1.2), method))
    return Scheme(parameters=parameters, stacks=stacks)


def with_named_and_round(scheme, seed, size):
    """`scheme`, with some dimensions following parameters, and some points in round zones, all of about `size`."""
    pick = random.Random(seed)
    parameters = {name: Parameter(0, size * pick.random(), size * pick.random()) for name in "pqr"}

    def dimension(old):
        links = [Link(name, pick.choice([1, -1, 0.5])) for name in pick.sample("pqr", pick.randint(1, 2))]
        return replace(old, minus=0, plus=0, follows=links) if pick.random() < 0.3 else old

    def dependency(old):
        new = replace(old, dimensions=[dimension(each) for each in old.dimensions])
        if old.target not in scheme.points:
            return new
        return replace(new, position=pick.choice([None, Position(size, size / 3)]), clearance=pick.choice([0, size]))

    return replace(scheme, parameters=parameters, dependencies=[dependency(each) for each in scheme.dependencies])


class Maker:
    """`held` lists what the recipes leave open, worked out here and not by the engine."""

    def __init__(self, seed, tolerance=0.01, root="point", recent=None):
        self.random, self.tolerance, self.recent = random.Random(seed), tolerance, recent
        self.points, self.segments, self.dependencies, self.held, self.used = {}, {}, [], [], set()
        self.roots = [self.point() for _ in range(2 if root == "two" else 1)]
        if root == "segment":
            self.roots = [self.segment(self.roots[0], self.point())]

    @property
    def scheme(self):
        return Scheme(dict(self.points), dict(self.segments), tuple(self.roots), tuple(self.dependencies))

    def point(self):
        name = f"P{len(self.points)}"
        self.points[name] = (round(self.random.uniform(0, 200), 2), round(self.random.uniform(0, 200), 2))
        return name

    def segment(self, first, second):
        name = f"s{len(self.segments)}"
        self.segments[name] = (first, second) if self.random.random() < 0.5 else (second, first)
        return name

    def dimension(self, kind, reference=None, end=None):
        size = self.tolerance * (0.5 if kind in ("bearing", "angle") else 1)
        plus = size * self.random.uniform(0.3, 1.7)
        return Dimension(
            kind, reference, plus if self.random.random() < 0.6 else size * self.random.random(), plus, end
        )

    def grow(self, primitives, recipes=RECIPES):
        while len(self.points) + len(self.segments) < primitives:
            counts = len(self.points), len(self.segments), len(self.dependencies), len(self.held)
            recipe = self.random.choice(recipes)
            if self._follow(recipe) and len(self.points) + len(self.segments) <= primitives:
                self.used.add(recipe)
                continue
            for table, count in zip((self.points, self.segments), counts, strict=False):
                while len(table) > count:
                    table.popitem()
            del self.dependencies[counts[2] :], self.held[counts[3] :]
        return self

    def add_spares(self, count):
        """Other ways to place points, from any feature at all."""
        while count:
            target = self.random.choice(list(self.points))
            points = [name for name in self.points if name != target]
            segments = [name for name, ends in self.segments.items() if target not in ends]
            dimensions = self._of_point(self.random.choice([*ON_POINTS, ON_POINTS[0]]), points, segments)
            if dimensions and self._add(Dependency(target, tuple(dimensions), spare=True), (target,)):
                count -= 1
        return self

    def _of_point(self, recipe, points, segments, end=None):
        pick = self.random.choice
        if recipe == "point from point":
            reference = pick(points)
            return [self.dimension(kind, reference, end) for kind in pick(POINT_PAIRS)]
        if recipe == "point from segment":
            reference = segments and pick(segments)
            return reference and [self.dimension(kind, reference, end) for kind in FROM_LINE]
        references = self.random.sample(points + segments, 2) if len(points + segments) > 1 else []
        return [self.dimension(pick(FROM_POINT if name in points else FROM_LINE), name, end) for name in references]

    def _follow(self, recipe):
        points, segments = (list(table)[-(self.recent or 0) :] for table in (self.points, self.segments))
        if recipe == "plain segment":
            return len(points) > 1 and self._long(self.segment(*self.random.sample(points, 2)))
        if recipe in ON_POINTS:
            target, dimensions = self.point(), self._of_point(recipe, points, segments)
            return dimensions and self._add(Dependency(target, tuple(dimensions)), (target,))
        from_corner = "corner" in recipe or "own end" in recipe
        first = self.random.choice(points) if from_corner else self.point()
        second = self.point()
        target = self.segment(first, second)
        dimensions, held = self._of_segment(recipe, first, second, points, segments)
        self.held += [(target, kind) for kind in held]
        places = (second,) if from_corner else self.segments[target]
        return dimensions and self._long(target) and self._add(Dependency(target, tuple(dimensions)), places)

    def _of_segment(self, recipe, first, second, points, segments):
        pick, make = self.random.choice, self.dimension
        point, line = pick(points), pick(segments) if segments else None
        direction = make("angle", line) if line and self.random.random() < 0.7 else make("bearing")
        shape, held = pick(
            [([direction, make("length")], []), ([direction], ["length"]), ([make("length")], ["bearing"])]
        )
        match recipe.removeprefix("segment "):
            case "from point":
                return [make("across", point), make("along", point)], ["length", "bearing"]
            case "from point, shaped":
                return [make("across", point), make("along", point), *shape], held
            case "from two points":
                return [make("across", point), make("along", pick(points)), *shape], held
            case "by one end":
                own = self._of_point(pick(ON_POINTS), points, segments, first)
                return (own and pick([(own + shape, held), (own, ["length", "bearing"])])) or ([], [])
            case "by both ends":
                own = [self._of_point(pick(ON_POINTS), points, segments, end) for end in (first, second)]
                return own[0] + own[1] if all(own) else [], []
            case "parallel" if line:
                own = [make("across", line, first), make("across", line, second), make("along", line, first)]
                return [*own, make("length")], []
            case "from corner":
                return [direction, make("length")], []
            case "from corner, open":
                return shape, held
            case "from corner, to a line" if line:
                return [direction, make("across", line, second)], []
            case "from its own end":
                return [make(kind, first, second) for kind in pick(POINT_PAIRS)], []
        return [], []

    def _long(self, segment):
        return math.dist(*(self.points[end] for end in self.segments[segment])) > 40

    def _add(self, dependency, places):
        """Keep a dependency only if it is firm, as a designer's would be."""
        ends = [self.points[name] for name in places]
        near = [self.points[d.reference] for d in dependency.dimensions if d.reference in self.points]
        if any(math.dist(end, other) < 15 for end in ends for other in near):
            return False
        try:
            steps = steps_of(Scheme(self.points, self.segments, (), (dependency,)), 0, places)
        except InputError:
            return False
        for step in steps:
            for moves, measurement in zip(step.moves.T, step.measurements, strict=True):
                if abs(moves).max() > (300 if measurement.angular else 2):
                    return False
        self.dependencies.append(dependency)
        return True


def made(seed, primitives, spares=0, root="point", recipes=RECIPES, **settings):
    return Maker(seed, root=root, **settings).grow(primitives, recipes).add_spares(spares).scheme


def cost_of(scheme, model="lpgum"):
    return analyze(replace(scheme, requirements=()), Options(model, samples=0)).cost
