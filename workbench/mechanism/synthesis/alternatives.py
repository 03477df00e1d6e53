"""What another cure may change, so that it differs from those found before."""

from collections.abc import Callable, Sequence

import numpy as np

from workbench.mechanism.synthesis.box import Box


def _other_parameters(first: Box, cures: Sequence[Box]) -> Box | None:
    """It leaves alone what each cure changed most. After cures by moves alone, it is one too."""
    moved, shrunk = np.zeros((2, len(first)), dtype=bool)
    for cure in cures:
        lost = (first.width - cure.width) / first.unit
        if lost.any():
            shrunk[np.argmax(lost)] = True
        else:
            moved[np.argmax(np.abs(cure.nominal - first.nominal) / first.unit)] = True
    return first.held(moved, shrunk if np.any(cures[0].width < first.width) else True)


def _tolerances_only(first: Box, cures: Sequence[Box]) -> Box | None:
    """For parts whose nominals are settled."""
    if any(np.array_equal(cure.nominal, first.nominal) for cure in cures):
        return None
    return first.held(np.ones(len(first), dtype=bool))


RESTRICTIONS: Sequence[Callable[[Box, Sequence[Box]], Box | None]] = (
    _other_parameters,
    _tolerances_only,
    _other_parameters,
)


def is_different(first: Box, box: Box, cures: Sequence[Box]) -> bool:
    """Whether it changes other things than each of `cures` does."""

    def changed(each: Box) -> list[list[bool]]:
        return [(each.nominal != first.nominal).tolist(), (each.width != first.width).tolist()]

    return all(changed(box) != changed(cure) for cure in cures)
