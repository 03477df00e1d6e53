import math
import pickle

import numpy as np
import pytest

from workbench.core.errors import InputError
from workbench.mechanism.expression import Expression


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("(1 + 2) * 3", 9),
        ("8 / 4 / 2", 1),
        ("8 - 4 - 2", 2),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2^-1", 0.5),
        ("- -r", 3),
        ("1.5e1 + .5 + 2.", 17.5),
        ("sqrt(r^2 + 16) - abs(-1)", 4),
        ("sin(30) + cos(60) + tan(45)", 2),
        ("asin(0.5) + acos(0.5) + atan(1)", 135),
        ("atan2(1, -1)", 135),
        ("pi * größe", 2 * math.pi),
    ],
)
def test_arithmetic_is_the_usual_one_with_angles_in_degrees(text, value):
    assert Expression.of(text).value({"r": 3.0, "größe": 2.0}) == pytest.approx(value)


def test_a_parameter_may_be_called_pi_or_like_a_function():
    assert Expression.of("pi + sin + sin(90)").value({"pi": 3.0, "sin": 2.0}) == 6


def test_arrays_go_through_and_what_has_no_value_is_nan():
    expression = pickle.loads(pickle.dumps(Expression.of("sqrt(x)")))
    np.testing.assert_array_equal(expression.value({"x": np.array([4.0, -1.0])}), [2, np.nan])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "ends where a number or a name"),
        ("2 ** 3", 'has "\\*" where a number'),
        ("2 r", 'has "r" where one of'),
        ("(1 + 2", 'ends where "\\)"'),
        ("1,5", 'has ","'),
        ("atan2(1)", 'where "," was expected'),
        ("sqr(4)", 'The nearest is "sqrt"'),
        ("__import__('os')", "is unknown"),
        ("r.real", 'has "."'),
        ("(" * 51 + "1" + ")" * 51, "more than 50 levels"),
        ("-" * 900 + "1", "more than 50 levels"),
        ("1+" * 500 + "1", "more than 1,000 characters"),
    ],
)
def test_anything_else_is_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        Expression.of(text)


def test_the_longest_and_the_deepest_expressions_are_taken():
    assert Expression.of("1+" * 499 + "1").value({}) == 500
    assert Expression.of("(" * 50 + "1" + ")" * 50).value({}) == 1
