import ezdxf
import numpy as np
import pytest

from tests.form.surfaces import BRACKET, signed_distances
from workbench.core.errors import InputError
from workbench.files.form.nominals import with_outline
from workbench.files.studies.form.study import parse

PROBES = np.random.default_rng(0).uniform(-10, 90, (60, 2))
SQUARE = [(0, 0), (40, 0), (40, 40), (0, 40)]


@pytest.fixture
def judged(tmp_path):
    """The study of some points, held where they are, against the drawing that `draw` makes."""

    def study_of(draw, xy=PROBES, insunits=4, **options):
        document = ezdxf.new(units=insunits)
        draw(document.modelspace())
        document.saveas(tmp_path / "part.dxf")
        points = dict(zip("xy", np.array(xy, float).T.tolist(), strict=True))
        draft = {"units": "mm", "points": points, "options": {"lock": ["x", "y", "rotation"], **options}}
        return parse(with_outline(draft, tmp_path / "part.dxf"))

    return study_of


def deviations(study):
    return study.evaluate().profiles[0].deviations(study.features[0].xy)


@pytest.mark.parametrize("seed", range(3))
def test_loose_edges_in_any_order_and_direction_make_one_outline(judged, seed):
    def draw(space):
        for index in np.random.default_rng(seed).permutation(len(BRACKET) - 1).tolist():
            (x0, y0, bulge), (x1, y1, _) = BRACKET[index : index + 2]
            ends = [(x0, y0, bulge), (x1 + 1e-7, y1, 0)] if (index + seed) % 2 else [(x1, y1, -bulge), (x0, y0, 0)]
            space.add_lwpolyline(ends, "xyb")
        space.add_line((-5, 20), (85, 20))

    study = judged(draw)
    assert deviations(study) == pytest.approx(signed_distances(BRACKET, 2000)(PROBES), abs=1e-5)
    assert [(each.effect, "as not closed: 1 path" in str(each)) for each in study.diagnostics] == [("note", True)]


@pytest.mark.parametrize("kind", ["fit points", "rational", "ellipse", "closed"])
def test_a_curve_is_followed_within_the_stated_accuracy(judged, kind):
    curves = []

    def draw(space):
        curves.append(
            {
                "fit points": lambda: space.add_spline([(0, 0), (20, 15), (45, -5), (80, 30)]),
                "rational": lambda: space.add_rational_spline([(0, 0), (30, 40), (50, -20), (80, 0)], [1, 3, 0.5, 1]),
                "ellipse": lambda: space.add_ellipse((40, 20), (30, 10), 0.3),
                "closed": lambda: space.add_open_spline([(0, 0), (80, -20), (60, 70), (-30, 40), (0, 0)]),
            }[kind]()
        )

    draw(ezdxf.new().modelspace())
    tool = curves[0].construction_tool()
    on_it = tool.vertices(np.linspace(0, 2 * np.pi, 700)) if kind == "ellipse" else tool.approximate(700)
    study = judged(draw, [each.vec2 for each in on_it])
    assert np.abs(deviations(study)).max() <= study.options.outline.accuracy < 2e-5
    assert len(study.options.outline.paths[0]) < 1000


def test_a_hole_has_the_material_outside_it_and_a_pocket_can_be_said_to(judged):
    def draw(space):
        space.add_lwpolyline(SQUARE[::-1], close=True)
        space.add_circle((20, 20), 5)

    xy = [(41, 20), (24, 20)]
    assert deviations(judged(draw, xy)) == pytest.approx([1, 1])
    assert deviations(judged(draw, xy, material="outside")) == pytest.approx([-1, -1])


def test_an_open_outline_asks_for_its_side_only_where_that_counts(judged):
    def draw(space):
        space.add_lwpolyline([(80, 0), (40, 5), (0, 0)])

    assert judged(draw, [(40, 6)]).evaluate().profile == pytest.approx(2)
    with pytest.raises(InputError, match="Set the material to above or below"):
        judged(draw, [(40, 6)], **{"probe-radius": 1})
    assert deviations(judged(draw, [(40, 6)], material="below", **{"probe-radius": 1})) == pytest.approx([0])


def test_a_drawing_in_inches_is_converted(judged):
    study = judged(lambda space: space.add_circle((0, 0), 1), [(25.5, 0)], insunits=1)
    assert deviations(study) == pytest.approx([0.1])
    assert "converted from in to mm" in str(study.diagnostics[0])


def test_an_outline_with_a_gap_is_not_dropped_in_silence(judged):
    def draw(space):
        space.add_lwpolyline([*SQUARE, (0, 1)])
        space.add_circle((20, 20), 5)

    assert [each.effect for each in judged(draw).diagnostics] == ["caveat"]


def test_an_empty_drawing_is_refused(judged):
    with pytest.raises(InputError, match=r"^part\.dxf: the drawing has no lines"):
        judged(lambda space: space.add_text("A"))


@pytest.mark.parametrize(
    ("outline", "message"),
    [
        (None, "needs the drawing's outline"),
        ({"path": []}, "has no path"),
        ({"path": [{"x": [0, 1], "y": [0]}]}, "a list of 2 finite numbers"),
        ({"path": [{"x": [0, "a"], "y": [0, 1]}]}, "a list of 2 finite numbers"),
        ({"path": [{"x": [], "y": []}]}, "no length"),
    ],
)
def test_a_bad_outline_is_named(outline, message):
    draft = {"points": {"x": [0], "y": [0]}, "options": {"shape": "profile"}} | (
        {"outline": outline} if outline else {}
    )
    with pytest.raises(InputError, match=message):
        parse(draft)
