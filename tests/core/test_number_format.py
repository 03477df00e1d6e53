import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.core.number_format import brief, figure, round_step
from workbench.core.words import listed


def test_a_value_just_past_its_limit_is_not_printed_on_it():
    assert figure(0.5012, 3, [0.499, 0.501]) == "0.5012"
    assert figure(0.5004, 3, [0.499, 0.501]) == "0.500"
    assert figure(0.501, 3, [0.499, 0.501]) == "0.501"


@given(st.floats(-100, 100), st.floats(1e-11, 1), st.sampled_from([-1, 1]), st.integers(0, 6))
def test_rounding_never_moves_a_figure_across_or_onto_a_limit(limit, distance, side, decimals):
    printed = float(figure(limit + side * distance, decimals, [limit]))
    assert (printed - limit) * side > 0


@pytest.mark.parametrize(
    ("value", "text"), [(0.00009999999, "0.0001"), (-0.0, "0"), (1200, "1200"), (0.0006456796, "0.000646")]
)
def test_brief_figures_have_no_exponent_and_no_trailing_zeros(value, text):
    assert brief(value) == text


def test_lists_read_as_words():
    assert [listed(list("178"[:count])) for count in range(4)] == ["", "1", "1 and 7", "1, 7 and 8"]
    assert listed(list("abcdef"), most=3) == "a, b and 4 more"


@pytest.mark.parametrize(("most", "step"), [(1000, 1000), (999, 500), (0.003, 0.002), (0.1, 0.1)])
def test_round_steps(most, step):
    assert round_step(most) == step
