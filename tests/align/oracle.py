"""A second opinion that shares no arithmetic with the engine: SLSQP for the fit, and every rework set in turn."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from workbench.align import XR, YR, Circle, Options, Part, Rectangle

FREE = Options()
PASSES = 1e-10  # SLSQP's precision.


def absolute(part):
    by_name = {point.name: point for point in part.points}

    def position(point):
        own = complex(point.x, point.y)
        return own if point.origin is None else own + position(by_name[point.origin])

    return {point.name: position(point) for point in part.points}


def half_bonus(point):
    size = point.size
    if size is None or size.modifier == "RFS":
        return 0.0
    maximum_material = size.diameter_min if size.feature == "hole" else size.diameter_max
    least_material = size.diameter_max if size.feature == "hole" else size.diameter_min
    start, end = (maximum_material, least_material) if size.modifier == "MMC" else (least_material, maximum_material)
    return min(max((size.diameter - start) * math.copysign(1, end - start), 0), abs(end - start)) / 2


def bounds_of(region):
    """Rows (hub, normal, bend, limit), each for the error `normal · u + bend |u| - limit`, with u from the hub."""
    if isinstance(region, Circle):
        return [(complex(region.x, region.y), 0, 1, region.radius)]
    rows = []
    if isinstance(region, Rectangle | XR):
        rows += [(0, 1, 0, region.x_max), (0, -1, 0, -region.x_min)]
    if isinstance(region, Rectangle | YR):
        rows += [(0, 1j, 0, region.y_max), (0, -1j, 0, -region.y_min)]
    if isinstance(region, XR | YR):
        rows += [(0, 0, 1, region.r_max), (0, 0, -1, -region.r_min)]
    return rows


class Slsqp:
    """The minimax fit with `removed` reworked: minimize e, subject to every bound's error being at most e.

    The unknowns are the shift of the part's center, the turn times its size, each new origin's hole, and e.
    """

    def __init__(self, part, removed=(), options=FREE):
        self.options, self.at = options, absolute(part)
        self.by_name = {point.name: point for point in part.points}
        origins = {point.origin for point in part.points}
        self.moved = [name for name in self.by_name if name in removed and name in origins]
        self.center = sum(self.at.values()) / len(self.at)
        self.size = max(abs(position - self.center) for position in self.at.values()) or 1.0
        rows = [
            (point, *row)
            for point in part.points
            if point.name not in removed or point.name in self.moved
            for row in bounds_of(point.region)
        ]
        self.names = [row[0].name for row in rows]
        self.arm, self.fixed = np.zeros((2, len(rows)), dtype=complex)
        self.linear = np.zeros((len(rows), 4 + 2 * len(self.moved)), dtype=complex)
        for index, (point, hub, *_) in enumerate(rows):
            self.fixed[index] -= hub
            for name, sign in ((point.name, 1), (point.origin, -1)):
                if name in self.moved:
                    column = 3 + 2 * self.moved.index(name)
                    self.linear[index, column : column + 2] += (sign, sign * 1j)
                elif name is not None and sign < 0 and options.anchor == "measured":
                    self.fixed[index] -= self.at[name]
                elif name is not None:
                    self.arm[index] += sign * (self.at[name] - self.center)
                    self.linear[index, :2] += (sign, sign * 1j)
        self.normal = np.array([row[2] for row in rows], dtype=complex)
        self.bend = np.array([row[3] for row in rows], dtype=float)
        self.limit = np.array([row[4] + half_bonus(row[0]) * (row[0].name not in removed) for row in rows])
        self.limit = self.limit - options.guard

    def _offsets(self, x):
        turned = self.arm * np.exp(1j * x[2] / self.size)
        return turned + self.fixed + self.linear @ x + 1e-100, turned

    def errors(self, x):
        offsets, _ = self._offsets(x)
        return (self.normal.conj() * offsets).real + self.bend * np.abs(offsets) - self.limit

    def slopes(self, x):
        offsets, turned = self._offsets(x)
        facing = (self.normal + self.bend * offsets / np.abs(offsets)).conj()
        slopes = -(facing[:, None] * self.linear).real
        slopes[:, 2] = -(facing * 1j * turned).real / self.size
        slopes[:, -1] = 1
        return slopes

    def nominal(self, name):
        point = self.by_name[name]
        own = complex(*point.region.nominal(point.x, point.y))
        return own if point.origin is None else own + self.nominal(point.origin)

    def _held(self, x):
        """What the locks and the pivot keep at zero."""
        turn = np.exp(1j * x[2] / self.size)
        shift = complex(x[0], x[1]) - turn * self.center
        held = [{"x": shift.real, "y": shift.imag, "rotation": x[2]}[motion] for motion in self.options.lock]
        if self.options.pivot is not None:
            miss = turn * self.at[self.options.pivot] + shift - self.nominal(self.options.pivot)
            held += [miss.real, miss.imag]
        return np.array(held)

    def solve(self, angle=0.0, shift=0j):
        """The largest error, and the unknowns, from the pose that turns by `angle` radians and shifts by `shift`."""
        if not self.names:
            return -math.inf, None
        turn = np.exp(1j * angle)
        center, holes = turn * self.center + shift, [turn * self.at[name] + shift for name in self.moved]
        x = np.array([center.real, center.imag, angle * self.size, *np.array(holes, dtype=complex).view(float), 0.0])
        x[-1] = self.errors(x).max()
        constraints = [{"type": "ineq", "fun": lambda x: x[-1] - self.errors(x), "jac": self.slopes}]
        if len(self._held(x)):
            constraints.append({"type": "eq", "fun": self._held})
        slope = np.eye(len(x))[-1]
        options = {"ftol": 1e-13, "maxiter": 300}
        x = minimize(
            lambda x: x[-1], x, jac=lambda x: slope, method="SLSQP", constraints=constraints, options=options
        ).x
        return (float(self.errors(x).max()) if np.abs(self._held(x)).max(initial=0) < 1e-10 else math.inf), x


def can_redrill(point, options):
    best = point.region.error(*point.region.nominal())
    return point.rework and point.name != options.pivot and best + options.guard <= PASSES


@dataclass
class Verdict:
    cost: float  # Infinite if nothing saves the part.
    errors: dict  # Of each cheapest set.


def brute_force(part, options=FREE, starts=((0.0, 0j),)):
    """Try every allowed set, the cheapest first. Each is fitted from each of `starts`, an angle and a shift."""
    allowed = [point for point in part.points if can_redrill(point, options)]
    sets = [chosen for count in range(len(allowed) + 1) for chosen in itertools.combinations(allowed, count)]
    best = Verdict(math.inf, {})
    for cost, chosen in sorted(((sum(point.cost for point in chosen), chosen) for chosen in sets), key=lambda x: x[0]):
        if cost > min(best.cost, math.inf if options.max_rework is None else options.max_rework) + 1e-9:
            break
        names = frozenset(point.name for point in chosen)
        fit = Slsqp(part, names, options)
        error = min(fit.solve(*start)[0] for start in starts)
        if error <= PASSES:
            best = Verdict(min(cost, best.cost), {**best.errors, names: error})
    return best


def redrilled(part, result):
    """The part as it measures once its holes are where `result` sends them. A new hole has no bonus."""
    at = absolute(part) | {name: complex(*position) for name, position in result.redrilled.items()}
    points = []
    for point in part.points:
        offset = at[point.name] - at.get(point.origin, 0)
        size = None if point.name in result.rework else point.size
        points.append(replace(point, x=offset.real, y=offset.imag, size=size))
    return Part(points)


def errors_at(part, pose, options=FREE, new_holes=()):
    """Each point's error at `pose`, by its region's own formula."""
    at, turn = absolute(part), np.exp(1j * math.radians(pose.rotation))
    posed = {name: turn * position + complex(pose.x, pose.y) for name, position in at.items()}
    errors = {}
    for point in part.points:
        hooks = at if options.anchor == "measured" and point.origin not in new_holes else posed
        offset = posed[point.name] - hooks.get(point.origin, 0)
        errors[point.name] = point.region.error(offset.real, offset.imag) - half_bonus(point) + options.guard
    return errors
