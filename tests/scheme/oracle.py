"""A scheme solved without the engine: all its equations at once by scipy, and sensitivities by finite differences."""

import math

import numpy as np
from scipy.optimize import minimize, root


def reading(scheme, at, target, kind, reference, end):
    def direction(first, second):
        return math.degrees(math.atan2(at[second][1] - at[first][1], at[second][0] - at[first][0]))

    own = end or target
    if reference is None:
        first, second = scheme.segments[own]
        return math.dist(at[first], at[second]) if kind == "length" else direction(first, second)
    if kind == "angle":
        return direction(*scheme.segments[own]) - direction(*scheme.segments[reference])
    if kind in ("across", "along"):
        line, point = (own, reference) if own in scheme.segments else (reference, own)
        first, second = scheme.segments[line]
        turn = math.radians(direction(first, point) - direction(first, second))
        return math.dist(at[first], at[point]) * (math.sin(turn) if kind == "across" else math.cos(turn))
    if kind in ("dx", "dy"):
        return at[own][int(kind == "dy")] - at[reference][int(kind == "dy")]
    return math.dist(at[own], at[reference]) if kind == "distance" else direction(reference, own)


class Oracle:
    def __init__(self, scheme, held):
        self.scheme = scheme
        given = [(each.target, d) for each in scheme.dependencies if not each.spare for d in each.dimensions]
        self.rows = [(target, d.type, d.reference, d.end) for target, d in given]
        self.rows += [(segment, kind, None, None) for segment, kind in held]
        self.low = np.array([-d.minus for _, d in given] + [0] * len(held))
        self.high = np.array([d.plus for _, d in given] + [0] * len(held))
        exact = {end for name in scheme.roots for end in scheme.ends(name)}
        self.free = [name for name in scheme.points if name not in exact]
        self.start = np.array([scheme.points[name] for name in self.free]).ravel()
        self.nominal = self._read(self.start)
        # A distance across a line grows away from the line, on whichever side the point lies.
        self.signs = np.array(
            [-1 if r[1] == "across" and v < 0 else 1 for r, v in zip(self.rows, self.nominal, strict=True)]
        )
        self.angular = np.array([row[1] in ("angle", "bearing") for row in self.rows])

    def _at(self, flat):
        return {**self.scheme.points, **dict(zip(self.free, flat.reshape(-1, 2).tolist(), strict=True))}

    def _read(self, flat):
        at = self._at(flat)
        return np.array([reading(self.scheme, at, *row) for row in self.rows])

    def _offsets(self, flat):
        offsets = (self._read(flat) - self.nominal) * self.signs
        return np.where(self.angular, (offsets + 180) % 360 - 180, offsets)

    def solve(self, offsets):
        """Every point, with each dimension off its nominal by `offsets`."""
        found = root(lambda move: self._offsets(self.start + move - 1) - offsets, np.ones(len(self.start)), tol=1e-12)
        assert abs(found.fun).max() < 1e-9
        return self._at(self.start + found.x - 1)

    def sensitivities(self, step=1e-4):
        """For each free point, (2, rows): its move for a unit of each dimension."""
        nudges = np.eye(len(self.start)) * step
        slopes = np.array([self._offsets(self.start + nudge) - self._offsets(self.start - nudge) for nudge in nudges])
        return dict(zip(self.free, np.linalg.inv(slopes.T / (2 * step)).reshape(-1, 2, len(self.rows)), strict=True))

    def support(self, sensitivity, directions):
        """The farthest that first order lets a point move along each of `directions`, (n, 2)."""
        along = directions @ sensitivity
        return np.maximum(along * self.low, along * self.high).sum(axis=1)


SIGMAS = {"normal": 1 / 3, "uniform": 3**-0.5, "triangular": 6**-0.5}


def slsqp_allocation(scheme, power=1):
    """The least cost of a scheme of stacks, and its half tolerances, by scipy's SLSQP with exact slopes."""
    names, given = list(scheme.parameters), list(scheme.parameters.values())
    halves, processes = np.array([(each.plus + each.minus) / 2 for each in given]), [each.process for each in given]
    middles = np.array([each.nominal + (each.plus - each.minus) / 2 for each in given])
    costs, shifts = (np.array([getattr(each, key) for each in processes]) for key in ("cost", "shift"))
    sigmas = np.array([SIGMAS[each.distribution or "normal"] for each in processes])
    sigmas /= [each.cp if each.distribution in (None, "normal") else 1 for each in processes]
    linear, squares, rooms = [], [], []
    for stack in scheme.stacks:
        factors = np.zeros(len(names))
        for link in stack.links:
            factors[names.index(link.name)] += link.factor
        for sign, limit in ((-1, stack.least), (1, stack.most)):
            linear.append(sign * factors * shifts if stack.method == "rss" else abs(factors))
            squares.append((3 * factors * sigmas) ** 2 * (stack.method == "rss"))
            rooms.append(sign * (limit - factors @ middles))
    linear, squares, rooms = map(np.array, (linear, squares, rooms))
    bounds = [
        (half, half) if each.fixed else (each.tolerance_min or 1e-4, each.tolerance_max or 10)
        for half, each in zip(halves, processes, strict=True)
    ]
    # In logarithms and with the cost near 1, without which SLSQP stops far from the least.
    scale = (costs / halves**power).sum() / len(names)

    def slopes(logs):
        h = np.exp(logs)
        return -(linear + squares * h / np.maximum(np.sqrt(squares @ h**2), 1e-300)[:, None]) * h / rooms[:, None]

    def spare(logs):
        return 1 - (linear @ np.exp(logs) + np.sqrt(squares @ np.exp(2 * logs))) / rooms

    found = minimize(
        lambda logs: ((each := costs * np.exp(-power * logs) / scale).sum(), -power * each),
        np.log([np.clip(0.01, *pair) for pair in bounds]),
        jac=True,
        method="SLSQP",
        bounds=np.log(bounds),
        constraints={"type": "ineq", "fun": spare, "jac": slopes},
        options={"maxiter": 1000, "ftol": 1e-9},
    )
    assert spare(found.x).min() > -1e-6, found.message
    return found.fun * scale, dict(zip(names, np.exp(found.x), strict=True))
