"""Whatever a script hands to Align, Form or Scheme is either understood, or refused with an `InputError`."""

import math
import pickle
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from workbench import InputError, Progress, form, scheme
from workbench.align import XR, Circle, Options, Part, Point, Rectangle, Size, align, align_with, least_growth
from workbench.align.lot import align_lot
from workbench.scheme import Dependency, Dimension, Requirement, Scheme, analyze, optimize

ODD = [
    *(None, True, "", "B", "1.5", 0, -1, 2.5, 10**400, 1e300, math.nan, math.inf, 1j, Fraction(1, 2)),
    *(np.float32(0.5), np.int64(1), np.uint8(3), np.array(1.0), np.array([1.0, 2.0]), np.zeros((0, 2))),
    *([], [1], ["A"], [None, None], [[1, 2], [3]], (1, 2, 3), {}, {1: 2}, {"A"}, object()),
]
HOLE = Point("A", 0, 0, Circle(0, 0, 0.1))
PART = Part([HOLE, Point("B", 10.5, 0, Circle(10, 0, 0.1))])
LINE = form.Feature([(0, 0), (5, 0.01), (10, 0)])
ACROSS = Dimension("dy", "A", 0.1, 0.1)
LINK = Dependency("B", (Dimension("dx", "A", 0.1, 0.1), ACROSS))
GAP = Requirement("gap", "A", "B", 9, 11, "dx")
SCHEME = Scheme({"A": (0, 0), "B": (10, 0)}, {}, ("A",), (LINK,), {}, (GAP,))
QUICK = scheme.Options(samples=4)


SHIM = scheme.Parameter(1, 0.1, 0.1, scheme.Process(cost=2))
STACK = scheme.Stack("play", (scheme.Link("shim"),), 0.5, 1.5, "rss")


def stacked(**changes):
    return scheme.allocate(replace(Scheme(parameters={"shim": SHIM}, stacks=(STACK,)), **changes), QUICK)


def analyzed(**changes):
    return analyze(replace(SCHEME, **changes), QUICK)


def each_field(good, run):
    kind = f"{type(good).__module__.split('.')[1]}.{type(good).__name__}"
    return {f"{kind}.{key}": lambda odd, key=key: run(replace(good, **{key: odd})) for key in good.__dataclass_fields__}


def each_argument(function, **good):
    return {f"{function.__name__}({key})": lambda odd, key=key: function(**good | {key: odd}) for key in good}


CALLS = {
    **each_field(HOLE, lambda point: align(Part([point]))),
    **each_field(HOLE.region, lambda region: align(Part([replace(HOLE, region=region)]))),
    **each_field(Rectangle(-1, 4, -1, 4), lambda region: align(Part([replace(HOLE, region=region)]))),
    **each_field(XR(-1, 4, 0, 4), lambda region: align(Part([replace(HOLE, region=region)]))),
    **each_field(Size(1, 0, 4, "MMC"), lambda size: align(Part([replace(HOLE, size=size)]))),
    **each_field(PART, align),
    **each_field(Options(), lambda options: align(PART, options)),
    **each_argument(align, part=PART, options=Options(), progress=Progress()),
    **each_argument(align_with, part=PART, rework=["A"], options=Options(), progress=Progress(), found=None),
    **each_argument(least_growth, part=PART, options=Options(), progress=Progress(), point=None),
    **each_argument(align_lot, parts=[PART], options=Options(), progress=Progress(), workers=1),
    **each_field(LINE, lambda feature: form.evaluate([feature], form.Options(shape="circle"))),
    **each_field(form.Options(angle=0, tolerance=1), lambda options: form.evaluate([LINE, LINE], options)),
    **each_argument(form.evaluate, features=[LINE], options=form.Options(), progress=Progress()),
    "random walk's seed": lambda odd: form.evaluate([LINE], form.Options(method="random-walk", seed=odd)),
    "probe point": lambda odd: form.evaluate([form.Feature([(0, 0), (1, odd), (2, 0)])]),
    **each_field(SCHEME, lambda each: analyze(each, QUICK)),
    **each_field(LINK, lambda link: analyzed(dependencies=[link])),
    **each_field(ACROSS, lambda each: analyzed(dependencies=[Dependency("B", [LINK.dimensions[0], each])])),
    **each_field(GAP, lambda gap: analyzed(requirements=[gap])),
    **each_field(SHIM, lambda each: stacked(parameters={"shim": each})),
    **each_field(SHIM.process, lambda each: stacked(parameters={"shim": replace(SHIM, process=each)})),
    **each_field(STACK, lambda each: stacked(stacks=[each])),
    **each_field(STACK.links[0], lambda each: stacked(stacks=[replace(STACK, links=[each])])),
    **each_field(scheme.Position(0.2), lambda each: analyzed(dependencies=[replace(LINK, position=each)])),
    **each_argument(scheme.allocate, scheme=SCHEME, options=QUICK, progress=Progress()),
    **each_field(QUICK, lambda options: optimize(SCHEME, options)),
    **each_argument(analyze, scheme=SCHEME, options=QUICK, progress=Progress()),
    **each_argument(optimize, scheme=SCHEME, options=QUICK, progress=Progress()),
    "position": lambda odd: analyzed(points={"A": (0, 0), "B": odd}),
    "coordinate": lambda odd: analyzed(points={"A": (0, 0), "B": (10, odd)}),
    "segment": lambda odd: analyzed(segments={"s": odd}),
    "segment's end": lambda odd: analyzed(segments={"s": ("A", odd)}),
    "weight": lambda odd: analyzed(weights={"B": odd}),
}


@pytest.mark.parametrize("name", CALLS)
def test_an_odd_value_raises_nothing_but_an_input_error(name):
    for odd in ODD:
        with suppress(InputError):
            CALLS[name](odd)


def test_narrow_numbers_do_not_overflow():
    assert Size(*np.array([7, 8, 9], dtype=np.uint8), "MMC").bonus == 0
    assert Rectangle(*np.array([100, 120, 0, 2], dtype=np.int8)).nominal() == (110, 1)


def test_the_alignment_of_another_part_is_not_passed_on():
    good = align(Part([HOLE, Point("B", 10, 0, Circle(10, 0, 0.1))]))
    with pytest.raises(InputError, match="another part"):
        align_with(PART, [], found=good)
    with pytest.raises(InputError, match="other options"):
        align_with(PART, ["A"], Options(guard=0.2), found=align(PART))


def test_lists_arrays_and_generators_serve_as_tuples():
    link = Dependency("B", list(LINK.dimensions))
    loose = Scheme({"A": [0, 0], "B": np.array([10, 0])}, {}, ["A"], iter([link]), {}, [GAP])
    assert loose == SCHEME == pickle.loads(pickle.dumps(loose))
    assert Scheme({"AB": (0, 0), "A": (1, 0), "B": (2, 0)}, roots="AB").roots == ("AB",)
    assert len(align_lot(iter([PART, PART])).alignments) == 2
    assert form.evaluate(iter([LINE])).lines[0].deviations([(3, 1)]) == pytest.approx([0.995])


def test_a_scheme_does_not_change_under_its_results():
    points = dict(SCHEME.points)
    first = replace(SCHEME, points=points)
    assert analyze(first, QUICK).good
    points["B"] = (20, 0)
    assert first == SCHEME
    assert not analyzed(points=points).good
    with pytest.raises(TypeError, match="frozen"):
        first.points["B"] = (20, 0)


def test_probe_points_that_are_masked_or_drown_the_tolerance_are_refused():
    with pytest.raises(InputError, match="masked"):
        form.Feature(np.ma.masked_greater(LINE.xy, 9))
    with pytest.raises(InputError, match="too large"):
        form.evaluate([form.Feature(LINE.xy + 9e11)], form.Options(tolerance=0.008))
    assert form.evaluate([form.Feature(LINE.xy + 1e9)], form.Options(tolerance=0.008)).verdict == "out-of-tolerance"
