"""Limits of fits, against the published tables of ISO 286-2, in microns."""

import pytest

from workbench.inspection.fits import fit_deviations


@pytest.mark.parametrize(
    ("size", "fit", "microns"),
    [
        (10, "H7", (0, 15)),
        (10.01, "H7", (0, 18)),
        (8, "F7", (13, 28)),
        (25, "g6", (-20, -7)),
        (25, "k6", (2, 15)),
        (25, "K7", (-15, 6)),
        (25, "N7", (-28, -7)),
        (25, "N9", (-52, 0)),
        (25, "P7", (-35, -14)),
        (2, "P7", (-16, -6)),
        (60, "s6", (53, 72)),
        (60, "S7", (-72, -42)),
        (45, "c11", (-290, -130)),
        (300, "M6", (-41, -9)),
        (12, "js6", (-5.5, 5.5)),
        (6, "H13", (0, 180)),
    ],
)
def test_known_fits(size, fit, microns):
    assert fit_deviations(size, fit) == tuple(each / 1000 for each in microns)


@pytest.mark.parametrize(("size", "fit"), [(10, "ZC7"), (501, "H7"), (0, "H7"), (10, "H19"), (10, "H"), (10, "j6")])
def test_a_fit_that_is_not_in_the_tables_is_not_guessed(size, fit):
    assert fit_deviations(size, fit) is None
