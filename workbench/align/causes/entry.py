"""A slip in typing: two holes are exchanged, a sign is wrong, x and y are exchanged, or digits are transposed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from workbench.align.causes.pattern import Finding, Pattern
from workbench.align.layout import summed_along_chains
from workbench.align.result import Cause, Mistake
from workbench.core.arrays import Indexes
from workbench.core.plane import Plane, pairs, vectors

_CHANCE = 2e-3  # that some stray of the part would be mended as well by some slip
_LUCKY_SLIPS = 2  # Of the slips of one value, about so many move it as far as a given stray is off.
_MOST_STRAYS = 50  # The worst are looked at. Nobody mistypes more.
_LEAST_MISS = 3  # zones; a slip that moves a hole by less cannot be told from a stray
_DIGITS = 10  # More are the float's own, not the typist's.


def slips(typed: complex) -> Iterator[tuple[Mistake, complex]]:
    """What may have been meant."""
    x, y = typed.real, typed.imag
    for meant in (complex(-x, y), complex(x, -y), -typed):
        yield "sign", meant
    yield "axes", complex(y, x)
    yield from (("digits", complex(meant, y)) for meant in _transposed(x))
    yield from (("digits", complex(x, meant)) for meant in _transposed(y))


def _transposed(value: float) -> Iterator[float]:
    text = np.format_float_positional(value, _DIGITS, fractional=False) + "0"  # A last zero is not kept by a float.
    places = [at for at, char in enumerate(text) if char.isdigit()]
    for left, right in pairwise(places):
        if text[left] != text[right]:
            yield float(text[:left] + text[right] + text[left + 1 : right] + text[left] + text[right + 1 :])


def find_entries(pattern: Pattern, misses: Plane, factor: float) -> list[Finding]:
    """`misses` are each row's deviation once the other holes are aligned. The values were typed before `factor`."""
    layout = pattern.layout
    # A value counts from its origin, so a slip in it takes the holes that hang from it along.
    own = misses - np.where(layout.origin >= 0, misses[layout.origin], 0)
    strays = pattern.rows[np.abs(own[pattern.rows]) > _LEAST_MISS * pattern.zone]
    if not len(strays):
        return []
    noise, reach = pattern.noise_of(own[pattern.sample]), 1.5 * pattern.reach_of(own[pattern.sample])
    worst = strays[np.argsort(-np.abs(own[strays]), kind="stable")[:_MOST_STRAYS]]
    typed = vectors(layout.offset[worst])
    expected = typed - own[worst] / pattern.turn
    nearest, sizes = np.abs(typed - expected[:, None]).argmin(axis=1), np.abs(own[worst])
    as_far = len(strays) - np.sort(np.abs(own[strays])).searchsorted(sizes / 2)

    def is_mended(index: int, meant: complex, is_exact: bool = False) -> bool:
        """Landing at random as far away, a slip comes this near in about that share of all cases."""
        gap, miss = abs(meant - expected[index]), sizes[index]
        rivals = 1 if is_exact else _LUCKY_SLIPS * as_far[index]
        return bool(gap <= reach and rivals * (max(gap, noise) / miss) ** (4 if is_exact else 2) < _CHANCE)

    findings, done = [], set[int]()
    for index, value in enumerate(typed.tolist()):
        if index in done:
            continue
        other = int(nearest[index])
        if other not in (index, *done) and is_mended(index, typed[other], True) and is_mended(other, value, True):
            done |= {index, other}
            findings.append(_finding(pattern, worst[[index, other]], typed[[other, index]], "exchanged"))
            continue
        if not is_mended(index, expected[index]):  # Not even a perfect match would be beyond chance.
            continue
        mistake, meant = min(slips(value / factor), key=lambda slip: abs(slip[1] * factor - expected[index]))
        if is_mended(index, meant * factor):
            done.add(index)
            cause, moves = _finding(pattern, worst[[index]], np.array([meant * factor]), mistake)
            as_typed = value / factor
            told = replace(cause, typed=(as_typed.real, as_typed.imag), meant=(meant.real, meant.imag))
            findings.append(Finding(told, moves))
    return findings


def _finding(pattern: Pattern, rows: Indexes, meant: Plane, mistake: Mistake) -> Finding:
    layout = pattern.layout
    moves = np.zeros_like(layout.offset)
    moves[rows] = layout.offset[rows] - pairs(meant)
    cause = Cause("entry", points=pattern.names(rows), mistake=mistake)
    return Finding(cause, vectors(summed_along_chains(layout.origin, moves)) * pattern.turn)
