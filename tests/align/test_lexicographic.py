import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.align.parts import random_options, random_part
from workbench.align import align
from workbench.align.fit import lexicographic


@given(st.integers(0, 10**6), st.sampled_from([1, 4]))
def test_a_fit_that_two_circles_pin_is_the_one_that_the_rules_for_ties_give(seed, kinds):
    part = random_part(seed, bad=0, kinds=kinds)
    options = random_options(seed, part)
    quick = align(part, options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lexicographic, "_is_pinned", lambda *_: False)
        full = align(part, options)
    assert [each.error for each in quick.points] == pytest.approx([each.error for each in full.points], abs=1e-9)
