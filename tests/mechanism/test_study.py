"""Bad models get one message that names the part and the edge, and a place in the draft."""

import math

import pytest

from tests.mechanism.drafts import analyzed, block, circle, model, part, path, sample, study
from workbench.core.errors import InputError
from workbench.files.draft import value_at, with_value

STAR = ("part", 1, "loop", 0)
ARC = ("part", 0, "loop", 1, "path", 0)


def complaint(draft):
    with pytest.raises(InputError) as raised:
        analyzed(draft)
    return raised.value


@pytest.mark.parametrize(
    ("place", "value", "words"),
    [
        ((*STAR, "path", 2, "at", 0), "slot_botom", ['part "wheel"', 'edge "slot bottom"', 'nearest is "slot_bottom"']),
        ((*STAR, "path", 2, "at", 1), "2 *", ['part "wheel"', 'edge "slot bottom"', "y of at"]),
        ((*STAR, "path", 2, "at"), ["sqrt(-1)", 0], ['part "wheel"', 'edge "slot bottom"', "no usable value"]),
        ((*STAR, "path", 2, "at"), [1, 2, 3], ["a point [x, y]"]),
        ((*STAR, "path", 2, "radios"), 1, ['nearest is "radius"']),
        ((*STAR, "path", 2, "large"), True, ["no radius"]),
        ((*STAR, "repeat"), 0, ["at least 1"]),
        ((*ARC, "radius"), 30, ['part "driver"', 'edge "locking arc"', "radius 30", "at least 32.5269"]),
        ((*ARC, "radius"), 0, ['edge "locking arc"', "no arc of radius 0"]),
        ((*ARC, "radius"), "1 / 0", ['edge "locking arc"', "no usable value"]),
        (("part", 0, "loop", 0, "circle", "radius"), -5, ['part "driver", loop "pin"', "above 0"]),
        (("part", 0, "loop", 1, "name"), "pin", ["another loop"]),
        (("part", 1, "name"), "driver", ["another part"]),
        (("part", 1, "motion"), "spin", ["rotate, slide-x, slide-y, fixed"]),
        (("part", 1, "range"), [90, 0], ["[low, high]"]),
        (("part", 1, "spring"), 2, ["1 or -1"]),
        (("part", 1, "start"), math.nan, ["finite"]),
        (("parameters", "centers", "tolerance"), -0.1, ['parameter "centers"', "at least 0"]),
        (("parameters", "centers", "bounds"), [81, 82], ["holds the nominal"]),
        (("parameters", "a b"), 1, ["cannot be a name"]),
        (("parameters", "relief_radius"), "40", ["finite number"]),
        (("derived", "horn"), "horn + 1", ["cycle"]),
        (("derived", "horn"), "sqrt(-centers)", ["no usable value"]),
        (("derived", "centers"), 1, ["parameter too"]),
        (("pair", 0, "parts", 1), "weel", ['nearest is "wheel"']),
        (("pair", 0, "parts"), ["wheel", "wheel"], ["two different"]),
        (("drive", "step"), 0, ["above 0"]),
        (("drive", "step"), 1e-9, ["at most 1,000,000 steps"]),
        (("drive", "through"), [0], ["two or more stops"]),
        (("limit", 0, "at"), 270, ["the drive passes"]),
        (("limit", 0, "leg"), 2, ["from 1 to 1"]),
        (("limit", 0, "max"), 100, ["at least min"]),
        (("test", "match"), "loose", ["components, strict"]),
        (("options", "set", "center"), 80, ['nearest is "centers"']),
    ],
)
def test_a_bad_value_is_named_and_placed(place, value, words):
    error = complaint(with_value(sample("geneva"), place, value))
    assert [word for word in words if word not in str(error)] == []
    assert error.place == place


@pytest.mark.parametrize(
    ("loops", "words"),
    [
        ([path((0, 0), (2, 2), (2, 0), (0, 2))], ["loop 1, edge 1: the loop crosses itself", "edge 3"]),
        ([path((0, 0), (4, 0), (4, 1, -2), (0, 1))], ["edge 1: the loop crosses itself", "edge 3"]),
        ([path((0, 0), (4, 0, -1.6), (3, 3))], ["edge 1: the loop crosses itself", "edge 2"]),
        ([path((0, 0), (4, 0), (2, 0))], ["the loop crosses itself"]),
        ([path((0, 0, 2), (2, 0, -2))], ["loop 1, edge 1"]),
        ([path((0, 0), (0, 2), (2, 2))], ["edge 1", "clockwise"]),
        ([path((0, 0), (2, 0), (2, 2), (0, 0))], ["edge 4: it has no length"]),
        ([circle(0, 0, 1), circle(5, 0, 1, hole=True)], ["loop 2", "no material"]),
        ([circle(0, 0, 3), circle(0, 0, 1, hole=True, layer=1)], ["loop 2", "no material"]),
    ],
)
def test_a_loop_that_is_no_outline_is_refused(loops, words):
    draft = study(part("a", "rotate", circle(0, 0, 1), origin=(20, 0)), part("<b>", "rotate", *loops))
    error = complaint(draft)
    assert [word for word in ['part "<b>"', *words] if word not in str(error)] == []
    assert error.place[:3] == ("part", 1, "loop")
    assert value_at(draft, error.place) is not None


@pytest.mark.parametrize(
    ("inner", "how"),
    [
        (block(-3, -0.2, 3, 0.2, name="bar"), 'loop "disc" of "a" crosses loop "bar" of "b"'),
        (block(-0.2, -0.2, 0.2, 0.2, name="bar"), "one lies wholly inside the other"),
    ],
)
def test_parts_that_overlap_everywhere_are_refused(inner, how):
    error = complaint(study(part("a", "rotate", circle(0, 0, 2, name="disc")), part("b", "rotate", inner)))
    assert all(words in str(error) for words in ('"a" and "b" overlap wherever they are moved', how))
    assert error.place[:2] == ("part", 1)


def test_the_limits_on_size_are_held_before_anything_is_built():
    assert "5,000 edges" in str(complaint(with_value(sample("geneva"), (*STAR, "repeat"), 10**9)))
    many = {f"p{index}": 1 for index in range(501)}
    assert "500 parameters" in str(complaint(with_value(sample("geneva"), ("parameters",), many)))


def test_parameters_keep_their_intervals_and_what_synthesis_may_do():
    given = {"nominal": 80, "minus": 0.1, "plus": 0.3, "fixed": True, "bounds": [79, 81]}
    mechanism = model(with_value(sample("geneva"), ("parameters", "centers"), given))
    centers, constant = mechanism.parameters[0], mechanism.parameters[-1]
    assert (centers.low, centers.high, centers.fixed, centers.bounds) == (79.9, 80.3, True, (79, 81))
    assert (constant.low, constant.high, constant.fixed) == (40, 40, True)


def test_derived_values_may_be_written_in_any_order():
    draft = with_value(sample("geneva"), ("derived",), {"horn": "half + half", "half": "10.5285 / 2"})
    assert analyzed(draft).verdict == "works"


def _places(node, place=()):
    children = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    for key, child in children:
        yield (*place, key)
        yield from _places(child, (*place, key))


def test_no_value_in_any_place_gets_past_the_parser_as_another_error():
    draft, refused = sample("cam_follower_lever"), 0
    for place in _places(draft):
        for value in (None, "x", True, [], [[]], {}, math.inf):
            try:
                model(with_value(draft, place, value))
            except InputError:
                refused += 1
    assert refused > 800
