"""The quick answer for a step of a drag has the verdict and the cost of the full one."""

import pytest

from tests.align.datums.parts import composite_panel, random_study, redrilled, solved
from workbench.align import align
from workbench.align.engine import realign


def with_tolerance(draft, number, position):
    callouts = [each | {"position": position} if at == number else each for at, each in enumerate(draft["callout"])]
    return draft | {"callout": callouts}


def test_it_follows_a_tolerance_through_every_verdict():
    quick_verdicts = []
    for seed in range(12):
        draft = random_study(seed)
        last = align(*solved(draft))
        for factor in (0.5, 1.5, 6):
            changed = with_tolerance(draft, 0, factor * draft["callout"][0]["position"])
            full, quick = align(*solved(changed)), realign(*solved(changed), last)
            if quick is not None:
                assert (quick.verdict, quick.cost, quick.caveats) == (full.verdict, full.cost, full.caveats)
                assert align(*solved(redrilled(changed, quick))).verdict == "conforms"
                assert [each.holds for each in quick.callouts] == [each.holds for each in full.callouts]
                quick_verdicts.append(quick.verdict)
            last = quick or full
    assert len(quick_verdicts) > 20
    assert set(quick_verdicts) == {"conforms", "rework"}


@pytest.mark.parametrize(("beyond", "verdict"), [(1e-6, "conforms"), (-1e-6, "rework")])
def test_it_flips_just_where_the_full_answer_does(beyond, verdict):
    draft = with_tolerance(composite_panel(12, 0, datums="A|B(M)|C"), 1, 0.2)
    last = align(*solved(draft))
    least = 0.2 + last.callouts[1].excess
    assert realign(*solved(with_tolerance(draft, 1, least + beyond)), last).verdict == verdict


def test_a_frame_that_does_not_move_shows_what_the_full_answer_does():
    draft = composite_panel(12, 1, datums="A|B(M)|C")
    changed = with_tolerance(draft, 1, 1.1 * draft["callout"][1]["position"])
    full, quick = align(*solved(changed)), realign(*solved(changed), align(*solved(draft)))
    for ours, theirs in zip(quick.callouts, full.callouts, strict=True):
        assert [play.used for play in ours.gauge] == pytest.approx([play.used for play in theirs.gauge], abs=1e-7)
        unshifted = [[each.position_unshifted for each in callout.features] for callout in (ours, theirs)]
        assert unshifted[0] == pytest.approx(unshifted[1], abs=1e-7)
