"""A stop changes the structure only if it closes or opens a passage, and a failure names the stop that it owes to."""

from itertools import product

import pytest

from tests.mechanism import simulator
from tests.mechanism.drafts import analyzed, block, cam_and_follower, circle, model, part, path, study, toleranced
from tests.mechanism.raster import Raster
from workbench.files.draft import with_value
from workbench.mechanism import SynthesisOptions, synthesize
from workbench.mechanism.trial.instance_test import InstanceTester


def yoke(stops, **keys):
    """The follower must rise to 25.2 at most, and come down to 15.0 at least."""
    return cam_and_follower(stops, throw=0.15, gap=40.3, **keys)


def messages(draft, **values):
    return [failure.message for failure in analyzed(draft, **values).failures]


@pytest.mark.parametrize(
    "draft",
    [
        cam_and_follower((15.05, 30)),
        cam_and_follower((14.95, 30)),
        *(yoke((10, top)) for top in (25.2, 25.21, 25.3, 25.5, 25.61)),
        yoke((14.95, 25.21)),
    ],
)
def test_a_stop_that_only_clips_a_curve_is_no_failure(draft):
    assert analyzed(draft, zones=True).verdict == "works"


@pytest.mark.parametrize("stops", [(10, 25.05), (10, 25.19), (10, 25.21), (15.05, 30), (15.25, 25.15)])
def test_the_corners_that_fail_are_those_that_jam_for_shapely(stops):
    draft = yoke(stops)
    tester, ends = InstanceTester(model(draft)), simulator.intervals(draft)
    for corner in product(*ends.values()):
        values = dict(zip(ends, corner, strict=True))
        radius, throw, gap = corner
        jams = radius + throw > stops[1] or gap - radius - throw < stops[0]
        assert [each.kind for each in tester.test(values)][:1] == ["jam"] * jams
        assert simulator.Simulator(draft, values).failure() == ("jam" if jams else None)


def track(*loops, stops=(-1, 3), nominal):
    """A track slides under a roller of radius 0.5. The drive keeps to its first unit, and the rest lies beyond."""
    return study(
        part("track", "slide-x", block(-12, -3, 2, -0.5), *loops, range=[-1, 9]),
        part("roller", "slide-y", circle(0, 0, 0.5), start=0.5, range=list(stops)),
        parameters=toleranced(h=(nominal, 0.4)),
    )


def hump(nominal):
    return track(path((-7, -1), (-3, -1), (-5, "h")), nominal=nominal)


def tooth(nominal):
    return track(path((-7, 6), (-5, "h"), (-3, 6)), nominal=nominal)


def eccentric(nominal, stops):
    cam = part("cam", "rotate", circle(0, -1, "h"))
    plate = part("plate", "slide-y", block(-9, 0, 9, 9), start=3.5, range=list(stops))
    return study(cam, plate, parameters=toleranced(h=(nominal, 0.4)))


CLOSED = "that is open in the nominal design is closed by the upper stop of "
OPENED = "is open, which in the nominal design is closed by the upper stop of "


@pytest.mark.parametrize(
    ("draft", "value", "said"),
    [
        (eccentric(3, (2.1, 5)), 3.3, None),
        (eccentric(3, (1.9, 5)), 2.7, None),
        (eccentric(3, (0, 4.15)), 3.3, CLOSED + '"plate" at 4.15.'),
        (eccentric(3, (1.9, 3.85)), 2.7, OPENED + '"plate" at 3.85.'),
        (hump(2.3), 2.7, CLOSED + '"roller" at 3.'),
        (hump(2.7), 2.3, OPENED + '"roller" at 3.'),
        (hump(2.7), 3.0, None),
        (tooth(3.7), 3.3, None),
        (tooth(3.3), 3.7, None),
        (track(block(-4.1, "h", -3.9, 6), nominal=3.7), 3.3, None),
        (tooth(0.7), 0.3, "A passage that is open in the nominal design is closed, with"),
        (track(circle(-5, 1.7, "h"), stops=(-1, 2.6), nominal=0.25), 0.55, CLOSED + '"roller" at 2.6.'),
        (track(block(-12, -1, "-h", 6), nominal=9.7), 9.3, None),
        (
            track(block(-12, "h", -4, 6), nominal=0.7),
            0.3,
            "round the start has 1 boundary, and the nominal has 2.",
        ),
    ],
)
def test_the_structure_changes_where_a_passage_does(draft, value, said):
    found = messages(draft, h=value)
    assert [str(said) in message for message in found] == [True] * bool(said)
    start = [each.get("start", 0) for each in draft["part"]]
    nominal, own = (Raster(draft, values, start) for values in ({}, {"h": value}))
    assert own.differs(nominal) == bool(said)


@pytest.mark.parametrize("shift", [0, 0.3])
@pytest.mark.parametrize(("wall", "fails"), [(0.45, True), (0.55, False)])
def test_a_short_slot_that_shuts_up_to_a_stop_is_no_mere_clip(shift, wall, fails):
    jaws = block(-12, "s + h", -8.7, 6), block(-12, -3, -8.7, "s - h")
    draft = study(
        part("track", "slide-x", *jaws, range=[-1, 9]),
        part("roller", "slide-y", circle(0, 0, 0.5), range=[-2, 2]),
        parameters=toleranced(h=(0.6, 0.2), s=(0, 0.3)),
    )
    assert bool(messages(draft, h=wall, s=shift)) == fails


def test_a_thin_square_tooth_that_comes_in_past_a_stop_closes_nothing():
    draft = study(
        part("track", "slide-x", block(-4.1, "h", -3.9, 6), range=[-1, 9]),
        part("blade", "slide-y", block(-0.1, -1, 0.1, 0), range=[0, 3]),
        parameters=toleranced(h=(3.1, 0.2)),
    )
    assert messages(draft, h=2.9) == []


def test_a_fixed_part_beside_a_stop_may_take_over_from_it_but_not_bar_the_way():
    def slide(fixed, nominal):
        slider = part("slider", "slide-x", block(0, 0, 1, 1), range=[-1, 9])
        return study(slider, part("frame", "fixed", fixed), parameters=toleranced(h=(nominal, 0.02)))

    assert messages(slide(block("h", 0, 12, 1), 10.01), h=9.99) == []
    assert len(messages(slide(block(5, "h", 12, 3), 1.01), h=0.99)) == 1


def test_the_strict_match_names_the_stop_that_cuts_a_curve():
    (message,) = messages(cam_and_follower((15.05, 30), test={"match": "strict"}), radius=20.05, throw=4.95)
    assert 'cut otherwise than the nominal\'s by the lower stop of "follower" at 15.05.' in message


def test_a_jam_against_a_stop_names_it():
    (jam,) = analyzed(yoke((10, 25.19)), zones=True).failures
    assert jam.message.endswith('the parts could come clear only beyond the upper stop of "follower" at 25.19.')
    assert dict(jam.blame) == pytest.approx({"throw": 0.75, "radius": 0.25})
    (jam,) = analyzed(yoke((15.05, 30)), zones=True).failures
    assert jam.message.endswith('against the lower stop of "follower" at 15.05.')
    assert dict(jam.blame) == pytest.approx({"throw": 0.5, "gap": 1 / 3, "radius": 1 / 6}, abs=0.01)


def test_a_nominal_that_is_far_beyond_its_stop_names_it():
    assert messages(cam_and_follower((10, 22)))[0].endswith('beyond the upper stop of "follower" at 22.')


def test_the_drive_names_its_own_stop():
    draft = with_value(cam_and_follower(through=(0, -90)), ("part", 0, "range"), [-45, 10])
    (jam,) = analyzed(draft).failures
    assert jam.message == 'It jams with "cam" at -45°, against the lower stop of "cam" at -45°.'
    assert jam.contacts == ()


def test_a_stop_that_a_part_only_rests_on_is_not_named():
    ram, frame = part("ram", "slide-x", block(0, 0, 1, 1)), part("frame", "fixed", block(5, 0, 6, 1))
    idler = part("idler", "slide-y", circle(0, 0, 1), start=5, range=[5, 6], spring=-1)
    assert messages(study(frame, ram, idler, through=(0, 9))) == ['It jams with "ram" at 4.']


def test_synthesis_moves_nothing_that_has_no_part_in_a_jam_against_a_stop():
    limit = [{"part": "follower", "at": 180, "min": 14.8, "max": 15.2}]
    result = synthesize(model(yoke((10, 25.19), limit=limit)), SynthesisOptions(cures=1))
    radius, throw, gap = result.after.parameters
    assert gap == result.before.parameters[2]
    assert radius.high + throw.high < 25.19
