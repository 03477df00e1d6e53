"""Shared causes and drift."""

from dataclasses import replace

import numpy as np
import pytest

from tests.align.causes.parts import grid, noise, part_of
from workbench.align import Part, Size, align
from workbench.align.causes.shared import shared_causes
from workbench.align.lot import align_lot

NOMINAL = grid(9, 100.0)


def lot(change, count=12):
    random = np.random.default_rng(5)
    return [part_of(NOMINAL, NOMINAL + change(n / (count - 1)) + noise(random, 9, 0.002)) for n in range(count)]


@pytest.mark.parametrize(
    ("change", "kind", "key", "size"),
    [
        (lambda share: NOMINAL * 400e-6 * share - (0.04 + 0.04j) * share, "scale", "ppm", 400),
        (lambda share: 0.08j * share, "shift", "shift", (0, 0.08)),
        (lambda share: (NOMINAL - 100 - 100j) * 1e-3j * share, "turn", "angle", 0.0573),
        (lambda share: (np.arange(9) == 4) * 0.09 * share, "hole", "shift", (0.09, 0)),
    ],
)
def test_a_drift_is_found_while_every_part_still_conforms(change, kind, key, size):
    found = align_lot(lot(change))
    assert {each.verdict for each in found.alignments} == {"conforms"}
    (drift,) = found.drift
    assert (drift.kind, getattr(drift, key)) == (kind, pytest.approx(size, rel=0.1, abs=0.008))


def test_a_wearing_drill_is_a_drift_in_size():
    parts = [
        Part([replace(point, size=Size(6.08 - 0.005 * n, 6.0, 6.1)) for point in part.points])
        for n, part in enumerate(lot(lambda _: 0))
    ]
    assert [(each.kind, each.diameter) for each in align_lot(parts).drift] == [("size", pytest.approx(-0.055))]


def test_a_steady_error_and_a_stray_in_the_last_part_are_no_drift():
    assert not align_lot(lot(lambda share: (np.arange(9) == 4) * 0.05 + (np.arange(9) == 2) * (share == 1) * 3)).drift


def test_parts_share_a_cause_only_in_the_same_sense():
    parts = [part_of(NOMINAL, NOMINAL * (1 + ppm * 1e-6)) for ppm in (-1500, 0, -1700, 1500, -1600)]
    (shared,) = shared_causes([align(part) for part in parts])
    assert (shared.parts, shared.typical.ppm) == ((0, 2, 4), pytest.approx(-1600, abs=1))
