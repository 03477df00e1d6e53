"""A second opinion on a study with datums. It reads the study's plain data and shares no code with the engine.

Each requirement has a pose of its own. Datums at RMB are equations on it and those at MMB or LMB inequalities, and
SLSQP minimizes the largest error over all the poses and all the new holes at once. It starts from no motion, so the
part must lie near its drawing.
"""

import cmath
import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import minimize

PASSES = 1e-9  # SLSQP's precision.
ARM = 100.0  # Makes an angle about as large as a shift.
PER_POSE = 5  # The turn, the shift, and the further shift of a lower segment's zones.


def at(row, x="x", y="y"):
    return complex(row[x], row[y])


def unit(degrees):
    return cmath.rect(1, math.radians(degrees))


def along(direction, vector):
    return (np.conj(direction) * vector).real


def lowest(objective, start, constraints=(), jac=None):
    return minimize(
        objective, start, jac=jac, method="SLSQP", constraints=constraints, options={"ftol": 1e-13, "maxiter": 100}
    ).x


def minimax(errors, count):
    """The `count` unknowns at which the largest of `errors` is least."""
    constraint = {"type": "ineq", "fun": lambda x: x[-1] - errors(x[:-1]), "jac": None}
    step = 1e-6 * np.eye(count + 1)
    constraint["jac"] = lambda x: np.transpose(
        [(constraint["fun"](x + h) - constraint["fun"](x - h)) / 2e-6 for h in step]
    )
    return lowest(lambda x: x[-1], [*[0.0] * count, 1.0], [constraint], lambda x: np.eye(count + 1)[-1])[:-1]


@dataclass
class Limit:
    """`normal · (posed point - hub) <= bound`, or with no normal `bend * |posed point - hub| <= bound`."""

    point: complex
    hub: complex
    normal: complex
    bound: float
    kind: str = "soft"  # or "hard", or "equal"
    hole: str | None = None
    bonus: float = 0.0
    end: float = 0.0
    origin: str | None = None
    bend: float = 1.0
    callout: str | None = None


@dataclass
class Frame:
    limits: list = field(default_factory=list)
    turn: float | None = None
    contacts: list = field(default_factory=list)  # Of these limits, one is an equation.
    composite: bool = False


class Study:
    def __init__(self, draft):
        self.rows = {row["point"]: row for row in draft["row"]}
        self.datums = {datum["name"]: datum for datum in draft.get("datum", ())}
        self.options, self.callouts = draft.get("options", {}), draft.get("callout", ())
        self.iso, self.barred = self.options.get("standard") == "iso", set()
        groups = {}
        for callout in self.callouts:
            alone = callout.get("separate") or callout.get("composite") or (self.iso and callout.get("datums"))
            key = ("alone", callout.get("group") or callout["name"]) if alone else callout.get("datums", "")
            if key not in groups:
                groups[key] = self.frame(callout.get("datums", ""), callout.get("composite", False))
            groups[key].limits += self.callout_limits(callout)
        for row in self.rows.values():
            if limits := self.own_limits(row):
                key = row.get("datums", "")
                groups.setdefault(key, self.frame(key, False)).limits.extend(limits)
        self.frames = list(groups.values())
        zoned = {limit.hole for frame in self.frames for limit in frame.limits if limit.kind == "soft"}
        self.reworkable = [
            name for name, row in self.rows.items() if name in zoned - self.barred and row.get("rework") != "no"
        ]

    def measured(self, name):
        row = self.rows[name]
        return at(row) + (self.measured(row["origin"]) if "origin" in row else 0)

    def drawn(self, name):
        return at(self.rows[name], "x_nom", "y_nom")

    # Zones

    def bonus(self, row, modifier, size="diameter"):
        if modifier == "RFS":
            return 0.0
        low, high = row[f"{size}_min"], row[f"{size}_max"]
        gained = row[size] - low if (modifier == "MMC") != (row.get("feature") == "pin") else high - row[size]
        return min(max(gained, 0), high - low)

    def ends_of_axis(self, row, projected=None):
        lean = at(row, "x_end", "y_end") - at(row) if "x_end" in row else 0
        return [0, -lean * projected / row["depth"] if projected else lean] if lean else [0]

    def callout_limits(self, callout):
        limits = []
        for name in callout["features"]:
            row, zone = self.rows[name], callout.get("zone", "diameter")
            normals, ends = [0], [0.0]
            if zone != "diameter":
                normal = unit(row["angle_nom"] + 90 * (zone == "width"))
                normals, half = [normal, -normal], (row["length"] - row["width"]) / 2
                ends = [half, -half] if zone == "width" else ends
            elif "across" in callout:
                normals = [unit(callout["across"]), -unit(callout["across"])]
            bonus = self.bonus(row, callout.get("modifier", "RFS"), zone)
            for normal, end, lean in itertools.product(normals, ends, self.ends_of_axis(row, callout.get("projected"))):
                point = self.measured(name) + lean + end * unit(row.get("angle", 0))
                limits.append(
                    Limit(
                        point,
                        self.drawn(name),
                        normal,
                        callout["position"] / 2,
                        "soft",
                        name,
                        bonus,
                        end,
                        callout=callout["name"],
                    )
                )
        return limits

    def own_limits(self, row):
        shapes = [(at(row, "x_nom", "y_nom"), 0, 1, row["position"] / 2)] if "position" in row else []
        for band, normal in (("x", 1), ("y", 1j), ("r", 0)):
            if f"{band}_min" in row:
                shapes += [(0, normal, 1, row[f"{band}_max"]), (0, -normal, -1, -row[f"{band}_min"])]
        name, bonus = row["point"], self.bonus(row, row.get("modifier", "RFS"))
        return [
            Limit(self.measured(name) + lean, hub, normal, bound, "soft", name, bonus, 0, row.get("origin"), bend)
            for hub, normal, bend, bound in shapes
            for lean in self.ends_of_axis(row)
        ]

    # Frames

    def frame(self, text, composite):
        frame, references = Frame(composite=composite), text.split("|")[1:]
        if not text:
            lock = self.options.get("lock", ())
            frame.limits += [Limit(0, 0, axis, 0, "equal") for name, axis in (("x", 1), ("y", 1j)) if name in lock]
            frame.turn = 0.0 if "rotation" in lock else None
        if any(reference[0] not in self.datums for reference in references):
            return Frame([Limit(0, 0, axis, 0, "equal") for axis in (1, 1j)], 0.0, composite=composite)
        for place, reference in enumerate(references):
            datum, before = self.datums[reference[0]], self.datums[references[0][0]] if place else None
            self.barred.update(datum.get("features", ()))
            if "(" in reference:
                frame.limits += self.gauge(datum, reference, before)
            elif before is None:
                self.second(frame, datum)
            elif self.kind(before) in ("edge", "slot"):
                self.third_after_line(frame, datum, before)
            elif self.kind(before) == "hole":
                self.third_after_hole(frame, datum, before["features"][0])
        return frame

    def kind(self, datum):
        if "edge" in datum or len(datum["features"]) > 1:
            return "edge" if "edge" in datum else "pattern"
        return "slot" if self.rows[datum["features"][0]].get("feature") == "slot" else "hole"

    def line(self, datum):
        """A measured point of an edge or a slot, the turn that sets it straight, its nominal point and direction."""
        if "edge" not in datum:
            name = datum["features"][0]
            row = self.rows[name]
            return at(row), math.radians(row["angle_nom"] - row["angle"]), self.drawn(name), unit(row["angle_nom"])
        start, end = (complex(*point) for point in datum["edge"]["nominal"])
        basic, points = (end - start) / abs(end - start), np.array([complex(*each) for each in datum["edge"]["points"]])

        def gaps(turn):
            depths = along(1j * basic, cmath.rect(1, turn) * (points - points[0]))
            return depths - depths.min()

        low, high = -0.05, 0.05  # Both measures have one minimum here, which is closed in on by thirds.
        for _ in range(90):
            one, other = low + (high - low) / 3, high - (high - low) / 3
            first, second = (gaps(turn).max() if self.iso else gaps(turn) @ gaps(turn) for turn in (one, other))
            low, high = (low, other) if first < second else (one, high)
        return points[gaps(low).argmin()], low, start, basic

    def pattern(self, datum):
        return (np.array([place(name) for name in datum["features"]]) for place in (self.measured, self.drawn))

    def second(self, frame, datum):
        if self.kind(datum) == "hole":
            name = datum["features"][0]
            frame.limits += [Limit(self.measured(name), self.drawn(name), axis, 0, "equal") for axis in (1, 1j)]
        elif self.kind(datum) == "pattern":
            points, drawn = self.pattern(datum)
            x = minimax(lambda x: abs(cmath.rect(1, x[0] / ARM) * points + complex(*x[1:]) - drawn), 3)
            frame.turn = x[0] / ARM
            frame.limits += [Limit(0, complex(*x[1:]), axis, 0, "equal") for axis in (1, 1j)]
        else:
            point, frame.turn, drawn, basic = self.line(datum)
            frame.limits.append(Limit(point, drawn, 1j * basic, 0, "equal"))

    def third_after_hole(self, frame, datum, hole):
        if self.kind(datum) == "edge":
            frame.turn = self.line(datum)[1]
        elif self.kind(datum) == "pattern":
            points, drawn = self.pattern(datum)
            points, drawn = points - self.measured(hole), drawn - self.drawn(hole)
            frame.turn = minimax(lambda x: abs(cmath.rect(1, x[0] / ARM) * points - drawn), 1)[0] / ARM
        else:
            name = datum["features"][0]
            line = self.line(datum)[3] if self.kind(datum) == "slot" else self.drawn(name) - self.drawn(hole)
            frame.limits.append(Limit(self.measured(name), self.drawn(name), 1j * line / abs(line), 0, "equal"))

    def third_after_line(self, frame, datum, before):
        point, turn, drawn, basic = self.line(before)
        if self.kind(datum) == "edge":
            _, _, start, direction = self.line(datum)
            frame.contacts = [
                Limit(complex(*each), start, -1j * direction, 0, "hard") for each in datum["edge"]["points"]
            ]
            frame.limits += frame.contacts
        elif self.kind(datum) == "pattern":
            points, targets = self.pattern(datum)
            seated = cmath.rect(1, turn) * (points - point) + drawn + basic * along(basic, point - drawn)
            slide = minimax(lambda x: abs(seated + x[0] * basic - targets), 1)[0]
            middle = points[0] + (targets.mean() - seated[0] - slide * basic) / cmath.rect(1, turn)
            frame.limits.append(Limit(middle, targets.mean(), basic, 0, "equal"))
        else:
            name = datum["features"][0]
            normal = 1j * self.line(datum)[3] if self.kind(datum) == "slot" else basic
            frame.limits.append(Limit(self.measured(name), self.drawn(name), normal, 0, "equal"))

    def gauge(self, datum, reference, before):
        limits = []
        for name in datum["features"]:
            row = self.rows[name]
            size = "width" if row.get("feature") == "slot" else "diameter"
            if ("(M)" in reference) != (row.get("feature") == "pin"):
                play = row[size] - datum.get("boundary", row[f"{size}_min"] - datum.get("tolerance", 0))
            else:
                play = datum.get("boundary", row[f"{size}_max"] + datum.get("tolerance", 0)) - row[size]
            normals, ends = [0], [0]
            if size == "width":
                normals = [sign * 1j * unit(row["angle_nom"]) for sign in (1, -1)]
                ends = [sign * (row["length"] - row["width"]) / 2 * unit(row["angle"]) for sign in (1, -1)]
            elif reference.endswith(">"):
                if self.kind(before) in ("edge", "slot"):
                    across = self.line(before)[3]
                else:
                    across = 1j * (list(self.pattern(datum))[1].mean() - list(self.pattern(before))[1].mean())
                normals = [sign * across / abs(across) for sign in (1, -1)]
            limits += [
                Limit(at(row) + end, self.drawn(name), normal, play / 2, "hard") for normal in normals for end in ends
            ]
        return limits


class Slsqp:
    """The minimax fit of `frames` with the holes `removed` made anew. `counted` says which new holes' errors count.

    A hole that is removed and not counted is left out, with the holes that hang from it.
    """

    def __init__(self, study, frames, removed=(), counted=(), contacts=None):
        self.study, self.frames, self.new, self.seen = study, frames, list(counted), (None, None)
        gone = set(removed) - set(counted)
        pairs = [
            (n, limit)
            for n, frame in enumerate(frames)
            for limit in frame.limits
            if gone.isdisjoint((limit.hole, limit.origin))
        ]
        self.limits = limits = [limit for _, limit in pairs]
        self.first = np.array([PER_POSE * number for number, _ in pairs], dtype=int)
        self.size = PER_POSE * len(frames) + 3 * len(self.new) + 1
        column = {name: PER_POSE * len(frames) + 3 * index for index, name in enumerate(self.new)}
        self.column, self.origin_column = (
            np.array([column.get(getattr(each, key), -1) for each in limits], dtype=int) for key in ("hole", "origin")
        )
        self.hub, self.normal = (
            np.array([getattr(each, key) for each in limits], dtype=complex) for key in ("hub", "normal")
        )
        self.bend = np.array([0 if each.normal else each.bend for each in limits])
        self.soft = np.array([each.kind == "soft" for each in limits], dtype=bool)
        self.equal = np.array(
            [each.kind == "equal" or any(each is one for one in contacts or ()) for each in limits], dtype=bool
        )
        self.floats = self.soft & np.array([frames[number].composite for number, _ in pairs], dtype=bool)
        self.hangs = np.array([each.origin is not None for each in limits], dtype=bool)
        self.end = np.array([each.end if each.hole in column else 0.0 for each in limits])
        self.direction = np.array(
            [unit(study.rows[each.hole].get("angle_nom", 0)) if each.hole in column else 0j for each in limits]
        )
        starts = [self.start_of(each.hole) if each.hole in column else each.point for each in limits]
        origins = [
            0
            if each.origin is None
            else self.start_of(each.origin)
            if each.origin in column
            else study.measured(each.origin)
            for each in limits
        ]
        self.point = np.array(starts, dtype=complex) - origins
        bonus = np.array([each.bonus / 2 * (each.hole not in column) for each in limits])
        self.bound = np.array([each.bound for each in limits]) + bonus - study.options.get("guard", 0) * self.soft

    def start_of(self, name):
        return self.study.measured(name) + 1e-3 * (1 + 1j)

    def look(self, x):
        """Each limit's value and its slopes. SLSQP asks several times at each place."""
        if x.tobytes() != self.seen[0]:
            self.seen = x.tobytes(), self.evaluate(x)
        return self.seen[1]

    def evaluate(self, x):
        rows, first, padded = np.arange(len(self.limits)), self.first, np.append(x, [0, 0, 0])
        own, above = (np.where(column < 0, len(x), column) for column in (self.column, self.origin_column))
        tip = self.end * self.direction * np.exp(1j * padded[own + 2] / 10)
        point = self.point + padded[own] + 1j * padded[own + 1] + tip - padded[above] - 1j * padded[above + 1]
        turn = np.exp(1j * x[first] / ARM)
        shift = (x[first + 1] + 1j * x[first + 2]) * ~self.hangs + (x[first + 3] + 1j * x[first + 4]) * self.floats
        offset = turn * point + shift - self.hub
        facing = self.normal + self.bend * offset / np.maximum(abs(offset), 1e-300)
        slopes = np.zeros((len(rows), len(padded)))
        for column, rate in (
            *((first, 1j * turn * point / ARM), (first + 1, 1.0 * ~self.hangs), (first + 2, 1j * ~self.hangs)),
            *((first + 3, 1.0 * self.floats), (first + 4, 1j * self.floats), (own, turn), (own + 1, 1j * turn)),
            *((own + 2, 0.1j * turn * tip), (above, -turn), (above + 1, -1j * turn)),
        ):
            slopes[rows, column] += along(facing, rate)
        slopes[:, len(x) - 1] = -1.0 * self.soft
        return along(facing, offset) - self.bound - x[-1] * self.soft, slopes[:, : len(x)]

    def solve(self):
        """The lowest largest error, which is infinite if the datums allow no motion, and the unknowns."""
        turns = [(PER_POSE * n, frame.turn * ARM) for n, frame in enumerate(self.frames) if frame.turn is not None]
        last, held = np.eye(self.size)[-1], np.eye(self.size)[[column for column, _ in turns]]
        constraints = [
            {
                "type": "ineq",
                "fun": lambda x: np.append(-self.look(x)[0][~self.equal], x[-1] + 5),
                "jac": lambda x: np.vstack((-self.look(x)[1][~self.equal], last)),
            },
            {
                "type": "eq",
                "fun": lambda x: np.append(self.look(x)[0][self.equal], [x[column] - turn for column, turn in turns]),
                "jac": lambda x: np.vstack((self.look(x)[1][self.equal], held)),
            },
        ]
        x = np.full(self.size, 1e-4) + last
        constraints = constraints[: 1 + bool(turns or self.equal.any())]
        best = math.inf, x
        for _ in range(3):  # SLSQP stops early at a circle's center, and goes on when it is started again.
            x = lowest(lambda x: x[-1], x, constraints, lambda x: last)
            values = self.look(x * (1 - last))[0]
            broken = np.where(self.equal, abs(values), values)[~self.soft].max(initial=0)
            error = values[self.soft].max(initial=-math.inf) if broken <= 1e-8 else math.inf
            if error < math.inf and error >= best[0] - 1e-11:
                break
            best = (error, x) if error < best[0] else best
        return best


def fit(study, frames, removed=(), counted=()):
    """The lowest largest error, whichever point of each edge touches."""
    choices = itertools.product(*(frame.contacts for frame in frames if frame.contacts))
    return min(Slsqp(study, frames, removed, counted, contacts).solve()[0] for contacts in choices)


def error_after(study, removed):
    """The largest error of the holes that stay, and of new holes that are origins or in several requirements."""
    alone = -math.inf
    for frame in study.frames:
        if (alone := max(alone, fit(study, [frame], removed))) > PASSES:
            return alone
    origins = {limit.origin for frame in study.frames for limit in frame.limits}
    shared = [
        name
        for name in removed
        if name in origins or sum(any(limit.hole == name for limit in frame.limits) for frame in study.frames) > 1
    ]
    if not shared:
        return alone
    return fit(study, study.frames, removed, shared)


def brute_force(study):
    """Every cheapest rework set with its error. There are none for a part that cannot be saved."""
    names, sets, cheapest = study.reworkable, {}, study.options.get("max-rework", math.inf)
    subsets = [frozenset(each) for count in range(len(names) + 1) for each in itertools.combinations(names, count)]
    priced = [(sum(study.rows[name].get("cost", 1) for name in each), each) for each in subsets]
    for cost, removed in sorted(priced, key=lambda pair: pair[0]):
        if cost > cheapest + 1e-9:
            break
        if (error := error_after(study, removed)) <= PASSES:
            sets[removed], cheapest = error, cost
    return sets
