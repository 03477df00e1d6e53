"""The least revision of a box that keeps it behind every cut, by linear programming.

Each nominal that changes has a price, for each is a change to a drawing. A move also costs its size and its square, in
first intervals, so a long one is shared. If no move will do, the box keeps the largest volume that it can, with each
tolerance counted as often as its cost says.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.core.arrays import Flags, Floats
from workbench.mechanism.synthesis.box import Box, drawing_step, on_step
from workbench.mechanism.synthesis.cuts import Cut

# The box clears each cut by the first of these shares of its tolerances that a move can give, or else it shrinks.
MARGINS = (0.05, 0.01, 0.002)
SHRUNK_MARGIN = 0.01
# Where the bounds cannot prove a box that is so close to failing, it is moved this far clear.
WIDE_MARGINS = (0.25, 0.15, *MARGINS)
# Bounds seldom decide within 1%. A shrunk box that must be proven stays this far clear.
WIDE_SHRUNK_MARGIN = 0.15

# Costs are convex, and are laid out as straight pieces between these knots.
_MOVE_KNOTS = np.array([*np.arange(0, 0.5, 0.05), 0.5, 0.6, 0.8, 1, 1.5, 2, 3, 5, 10, 30, 100])
_KEPT_KNOTS = np.concatenate([0.97 ** np.arange(76), np.geomspace(0.09, 1e-4, 30)])
# Beside a loss of volume, a move is nearly free: one of a whole interval must gain a few thousandths.
_MOVE_PRICE = 1e-3
_DEAREST_MOVE = 5.0
# One more changed nominal costs as much as a move of three intervals. One that upsets every margin costs a tenth more.
_CHANGE_PRICE = 10.0
_UPSET_PRICE = 1.0
# Each side of an interval counts a little by itself, so that neither goes to zero while the other stays whole.
_SIDE_WEIGHT = 0.02
# Costs farther apart than this give the same answer, and would only strain the solver.
_DEAREST_TOLERANCE = 1e5
# The solver's own tolerance, in first intervals.
_SOLVED = 1e-6


class _Program:
    """Columns with bounds and costs, and rows that are equalities or upper bounds."""

    def __init__(self) -> None:
        self._columns: list[tuple[float, float, float]] = []
        self._charges: dict[int, float] = {}
        self._rows: list[tuple[dict[int, float], float, float]] = []

    def column(self, low: float, high: float, cost: float = 0.0) -> int:
        self._columns.append((low, high, cost))
        return len(self._columns) - 1

    def switch(self, column: int, cost: float) -> None:
        """Charge `cost` if `column` is not 0."""
        self._charges[column] = cost

    def row(self, terms: dict[int, float], high: float, low: float = -np.inf) -> None:
        self._rows.append((terms, low, high))

    def price(self, terms: dict[int, float], lengths: Floats, slopes: Floats) -> None:
        """Charge for whatever the sum of `terms` has above 0, piece by piece."""
        pieces = {self.column(0, length, slope): -1.0 for length, slope in zip(lengths, slopes, strict=True)}
        self.row(terms | pieces, 0)

    def solve(self) -> Floats | None:
        """Of the charged columns that are in use, one after another is held at 0 for as long as that pays.

        HiGHS could do this with whole numbers, but then it prints to standard output, where the JSON goes.
        """
        if (best := self._solved_without(())) is None:
            return None
        while True:
            used = [column for column in self._charges if abs(best[1][column]) > _SOLVED]
            idle = [column for column in self._charges if column not in used]
            fewer = [found for column in used if (found := self._solved_without((*idle, column)))]
            cheapest = min(fewer, key=lambda found: found[0], default=best)
            if cheapest[0] >= best[0]:
                return best[1]
            best = cheapest

    def _solved_without(self, held: Sequence[int]) -> tuple[float, Floats] | None:
        """The cost with its charges, and the columns."""
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        low, high, cost = np.array(self._columns).T
        low[list(held)] = high[list(held)] = 0
        rows = [row for row, (terms, *_) in enumerate(self._rows) for _ in terms]
        columns = [column for terms, *_ in self._rows for column in terms]
        values = np.array([value for terms, *_ in self._rows for value in terms.values()], dtype=float)
        matrix = csr_array((values, (np.array(rows), np.array(columns))), shape=(len(self._rows), len(cost)))
        ends = np.array([ends for _, *ends in self._rows]).T
        found = milp(cost, bounds=Bounds(low, high), constraints=LinearConstraint(matrix, ends[0], ends[1]))
        if not found.success:
            return None
        values = np.asarray(found.x, dtype=float)
        charges = sum(charge for column, charge in self._charges.items() if abs(values[column]) > _SOLVED)
        return float(cost @ values) + charges, values


def _price_move(program: _Program, move: int, shrinking: bool) -> None:
    slopes = 0.5 + 2 * _MOVE_KNOTS
    if shrinking:
        slopes = _MOVE_PRICE * np.minimum(slopes, _DEAREST_MOVE)
    for sign in (1.0, -1.0):
        program.price({move: sign}, np.append(np.diff(_MOVE_KNOTS), np.inf), slopes)


def _price_loss(program: _Program, losses: Sequence[int], whole: float, weight: float, all_of_it: bool) -> None:
    """Charge the logarithm of the share of `whole` that the `losses` leave."""
    lengths = -np.diff(_KEPT_KNOTS) * whole
    slopes = -np.diff(np.log(_KEPT_KNOTS)) * weight / lengths
    if all_of_it:
        lengths[-1] = np.inf
    program.price(dict.fromkeys(losses, 1.0), lengths, slopes)


def _solved(first: Box, cuts: Sequence[Cut], margin: float, lopsided: Flags | None) -> Box | None:
    """The best box, unrounded. It may shrink if `lopsided` is given, which marks intervals that may do so unevenly."""
    program, shrinking = _Program(), lopsided is not None
    normals, (x, y) = np.array([cut.normal for cut in cuts]), first.discs.T
    # A round zone has one width, which goes by its first parameter.
    normals[:, x], normals[:, y] = np.hypot(normals[:, x], normals[:, y]), 0
    involved = np.flatnonzero(normals.any(axis=0)).tolist()
    least, most, minus, plus = (
        np.array([first.least - first.nominal, first.most - first.nominal, first.minus, first.plus]) / first.unit
    )
    # For each parameter: its move, and what its minus and its plus lose.
    columns = np.zeros((len(first), 3), dtype=int)
    for index in involved:
        sides = minus[index], plus[index]
        move = program.column(least[index], most[index])
        losses = [program.column(0, side * (shrinking and np.isfinite(first.cost[index]))) for side in sides]
        columns[index] = move, *losses
        _price_move(program, move, shrinking)
        if first.movable[index]:
            program.switch(
                move, (_CHANGE_PRICE + _UPSET_PRICE * first.upset[index]) * (_MOVE_PRICE if shrinking else 1)
            )
        if lopsided is not None and any(sides) and np.isfinite(first.cost[index]):
            weight = min(first.cost[index] / first.cost.min(), _DEAREST_TOLERANCE)
            _price_loss(program, losses, sum(sides), weight, all_of_it=False)
            for loss, side in zip(losses, sides, strict=True):
                if side:
                    _price_loss(program, [loss], side, _SIDE_WEIGHT * weight, all_of_it=True)
            if first.even[index] or not lopsided[index]:
                program.row({losses[0]: sides[1], losses[1]: -sides[0]}, 0, 0)
    for cut, normal in zip(cuts, normals, strict=True):
        effects = normal * first.unit
        scale, terms = float(np.abs(effects).sum()), {}
        for index in np.flatnonzero(effects).tolist():
            terms[columns[index, 0]] = effects[index] / scale * (not cut.relative)
            terms[columns[index, 2 if effects[index] > 0 else 1]] = -(1 + margin) * abs(effects[index]) / scale
        program.row(terms, -cut.excess(first, first.corner(cut.normal, 1 + margin)) / scale)
    if (found := program.solve()) is None:
        return None
    change = np.zeros((len(first), 3))
    change[involved] = np.where(np.abs(found) > _SOLVED, found, 0.0)[columns[involved]]
    moves, minus_lost, plus_lost = change.T * first.unit
    return replace(
        first, nominal=first.nominal + moves, minus=first.minus - minus_lost, plus=first.plus - plus_lost
    ).evened()


def _rounded(first: Box, exact: Box, cuts: Sequence[Cut], margin: float) -> Box:
    """`exact` in the shortest figures that keep half of its margin. What did not change keeps its own figures."""
    minus, plus = first.minus.copy(), first.plus.copy()
    for kept, sides in ((minus, exact.minus), (plus, exact.plus)):
        for index in np.flatnonzero(sides != kept):
            side = sides[index] if sides[index] > _SOLVED * first.unit[index] else 0.0
            kept[index] = side and on_step(side, drawing_step(side, 40), -1)
    box = replace(first, minus=minus, plus=plus)
    for steps in 10 ** np.arange(1, 6):
        nominal = first.nominal.copy()
        for index in np.flatnonzero(exact.nominal != first.nominal):
            step = drawing_step(box.width[index] or first.unit[index], int(steps))
            if abs(exact.nominal[index] - nominal[index]) > step / 2:
                lowest, highest = on_step(first.least[index], step, 1), on_step(first.most[index], step, -1)
                nominal[index] = min(max(on_step(exact.nominal[index], step), lowest), highest)
        box = replace(box, nominal=np.clip(nominal, first.least, first.most))
        if all(cut.clears(box, margin / 2) for cut in cuts):
            break
    return box


def least_revision(
    first: Box, cuts: Sequence[Cut], margins: Sequence[float] = MARGINS, shrunk_margin: float = SHRUNK_MARGIN
) -> Box | None:
    """The box nearest to `first` that clears every cut, in a drawing's figures. None if only a point would."""
    if not cuts:
        return first
    for margin in margins:
        if (box := _solved(first, cuts, margin, None)) is not None:
            return _rounded(first, box, cuts, margin)
    # A tolerance keeps its proportions about a nominal that can follow. About one that cannot, each side gives what it
    # must, and no more.
    box = _solved(first, cuts, shrunk_margin, ~first.movable)
    held = np.ones(len(first), dtype=bool)
    if box is not None:
        held = np.minimum(box.nominal - first.least, first.most - box.nominal) <= _SOLVED * first.unit
    if (held & first.movable).any():
        box = _solved(first, cuts, shrunk_margin, held)
    return None if box is None else _rounded(first, box, cuts, shrunk_margin)
