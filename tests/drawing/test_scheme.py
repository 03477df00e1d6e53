from itertools import combinations

import numpy as np
import pytest
from PySide6.QtGui import QFontMetricsF

from tests.scheme.random_schemes import chain, made
from workbench.drawing.paint import text_font
from workbench.drawing.scheme.graph import graph_places, graph_scene
from workbench.drawing.scheme.part import PartDrawing, suited_factor
from workbench.drawing.shapes import Labels
from workbench.files.studies.scheme.study import parse
from workbench.files.studies.storage import read_study
from workbench.scheme import Dependency, Dimension, Options, Scheme, analyze, optimize

QUICK = Options(samples=0)


@pytest.mark.parametrize("name", ["chain", "plate", "triangle", "gearbox_plate", "hinge_bracket"])
def test_no_label_of_a_sample_covers_another(qapp, samples, name):
    result = optimize(parse(read_study(samples / "scheme" / f"{name}.toml").draft).scheme, QUICK)
    for analysis in (result.before, result.after):
        drawing = PartDrawing(analysis.scheme, analysis, suited_factor(analysis), (650, 430))
        boxes = [
            (xy / drawing.pixel, np.array([QFontMetricsF(text_font(11, shape.bold)).horizontalAdvance(text), 11]))
            for shape in drawing.scene().shapes
            if isinstance(shape, Labels)
            for xy, text in zip(shape.xy, shape.texts, strict=True)
        ]
        in_force = sum(len(each.dimensions) for each in analysis.scheme.dependencies if not each.spare)
        assert len(boxes) == len(analysis.zones) + in_force
        assert all((abs(a - b) >= (size + other) / 2).any() for (a, size), (b, other) in combinations(boxes, 2))


@pytest.mark.parametrize("seed", range(5))
def test_each_dimension_line_is_as_long_as_its_value(seed):
    scheme = made(seed, 18)
    drawing = PartDrawing(scheme, analyze(scheme, QUICK), 100)
    for (index, row), note in drawing.notes.items():
        dependency = scheme.dependencies[index]
        if not dependency.dimensions[row].angular:
            drawn = abs(note.arrows[0][1] - note.arrows[1][1]) * drawing.pixel
            assert drawn == pytest.approx(abs(scheme.nominal(dependency.target, dependency.dimensions[row])))
    assert np.isfinite(drawing.scene().extent()).all()


def test_zones_are_magnified_about_their_nominal_by_the_factor_stated():
    drawing = PartDrawing(chain(3), analyze(chain(3), QUICK), 50)
    assert np.sort(drawing.outlines["P2"][:, 0]) == pytest.approx([50, 50, 70, 70])
    assert "magnified 50 times" in drawing.scene().note


def test_a_crowded_scheme_draws_the_dimensions_in_focus_and_says_so():
    drawing = PartDrawing(chain(80), analyze(chain(80), QUICK), 1, focus=["P7"])
    assert sorted(drawing.notes) == [(6, 0), (6, 1)]
    assert "too many dimensions" in drawing.scene().note


def test_the_graph_has_a_line_for_each_feature():
    analysis = analyze(made(1, 30), QUICK)
    assert sorted(-line for _, line in graph_places(analysis).values()) == list(range(30))
    assert sorted(graph_scene(analysis).shapes[-1].texts) == sorted(analysis.zones)


def holes_in_a_row(*references):
    """Holes B, C, D... 30 apart from the root A, each with a dy of 0 from its reference."""
    names = "ABCDEF"[: len(references) + 1]
    links = [
        Dependency(name, tuple(Dimension(axis, reference, 0.2, 0.2) for axis in ("dx", "dy")))
        for name, reference in zip(names[1:], references, strict=True)
    ]
    scheme = Scheme({name: (30 * at, 0) for at, name in enumerate(names)}, roots=("A",), dependencies=tuple(links))
    analysis = analyze(scheme, QUICK)
    return PartDrawing(scheme, analysis, suited_factor(analysis), (650, 430))


def test_a_dimension_of_no_length_stands_by_its_own_pair():
    drawing = holes_in_a_row("A", "B", "A", "D")
    for index, text in enumerate(["0 ±0.2", "0 ±0.2", "0 ±0.2 from A", "0 ±0.2"]):
        note = drawing.notes[index, 1]
        assert (note.text, drawing.xy([note.at])[0, 0] // 30) == (text, index)


@pytest.mark.parametrize("references", ["ABC", "AAA", "ABAD"])
def test_no_extension_line_runs_through_a_text_of_a_row_of_holes(qapp, references):
    drawing = holes_in_a_row(*references)
    lines = drawing.xy(np.ravel([np.linspace(*line, 400) for note in drawing.notes.values() for line in note.thin]))
    for shape in (each for each in drawing.scene().shapes if isinstance(each, Labels)):
        for xy, text in zip(shape.xy, shape.texts, strict=True):
            size = QFontMetricsF(text_font(11, shape.bold)).horizontalAdvance(text), 11
            assert (abs(lines - xy) / drawing.pixel >= np.divide(size, 2)).any(axis=1).all(), text
