"""In every format a good part conforms, and one with any toleranced value just past its limit never does."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.files.formats import writers
from tests.files.formats.writers import WRITERS, good_plate, write
from workbench import InputError
from workbench.align import align
from workbench.files.align.reading import read_parts
from workbench.files.formats.registry import FORMATS, TABLE
from workbench.files.studies.align.study import parse

PAST = 0.002
BOXED = (writers.zeiss_inspect, writers.qvpak, writers.qvpak_in_portuguese)
AT_MMC = ("Zeiss Calypso", "Renishaw MODUS", "Hexagon PC-DMIS", "DMIS", "QIF")
each_writer = pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)


def judged(path):
    (opened,) = read_parts(path)
    study = parse(opened.draft)
    return study, align(study.part, study.options)


def spoiled(plate, writer, side):
    """The plate with each of its toleranced values in turn just past a limit."""
    for index, hole in enumerate(plate.holes):
        allowed = writers.ZONE + hole.bonus * (WRITERS[writer] in AT_MMC)
        reach = side * ((writers.BOX if writer in BOXED else allowed / 2) + PAST)
        yield plate.with_hole(index, x=round(hole.x_nom + reach, 3))
        yield plate.with_hole(index, y=round(hole.y_nom + reach, 3))
        if writer is not writers.piweb:
            yield plate.with_hole(index, diameter=round(writers.SIZE + side * (writers.SIZE_TOLERANCE + PAST), 3))
        if writer is not writers.piweb and writer not in BOXED:
            yield plate.with_hole(index, printed_position=round(allowed + PAST, 3))
    if writer is not writers.piweb:
        yield replace(plate, thickness=round(writers.THICKNESS + side * (writers.THICKNESS_TOLERANCE + PAST), 3))
        yield replace(plate, flatness=writers.FLATNESS + PAST)


def test_every_format_has_a_writer():
    assert set(WRITERS.values()) == {each.name for each in FORMATS if each is not TABLE}


@each_writer
@settings(max_examples=1, phases=[Phase.generate])
@given(seed=st.integers(0, 10_000))
def test_a_spoiled_value_never_conforms(tmp_path, writer, seed):
    seed += list(WRITERS).index(writer)
    plate, side = good_plate(seed, 3), (-1) ** seed
    study, result = judged(write(tmp_path, writer, plate))
    assert (result.verdict, result.caveats, study.part.record.file_format) == ("conforms", (), WRITERS[writer])
    assert [(point.name, point.x, point.y) for point in study.part.points] == [(h.name, h.x, h.y) for h in plate.holes]
    for bad in spoiled(plate, writer, side):
        # The program may have judged the bad value, or its marks and deviations may still be those of the good one.
        for basis in (bad, plate):
            assert judged(write(tmp_path, writer, bad, basis))[1].verdict != "conforms", (bad, basis)


@each_writer
def test_a_failure_that_only_the_marks_show_never_conforms(tmp_path, writer):
    plate = good_plate(1)
    for basis in list(spoiled(plate, writer, 1))[-6:]:
        if writer(plate, basis) != writer(plate, plate) and writer is not writers.pcdmis_excel:
            assert judged(write(tmp_path, writer, plate, basis))[1].verdict != "conforms", basis


@each_writer
def test_the_bad_hole_is_the_one_to_redrill_and_gets_no_bonus(tmp_path, writer):
    _, result = judged(write(tmp_path, writer, writers.sample_plate()))
    assert (result.verdict, result.rework) == ("rework", ("H3",))
    assert result.points[2].error == pytest.approx(-writers.ZONE / 2)


@each_writer
def test_a_file_cut_anywhere_is_refused_or_still_shows_its_fault(tmp_path, writer):
    """The first hole is bad, so a cut between two features, which cannot be seen, must not pass the part either."""
    plate = good_plate(2)
    path = write(tmp_path, writer, plate.with_hole(0, x=plate.holes[0].x + 1))
    whole, refused = path.read_bytes(), 0
    for end in range(1, len(whole) - 2, len(whole) // 24):
        path.write_bytes(whole[:end])
        try:
            assert judged(path)[1].verdict != "conforms", end
        except InputError as error:
            refused += "\n" not in str(error)
    assert refused >= 6


@each_writer
def test_a_damaged_file_gets_a_verdict_or_one_message(tmp_path, writer):
    path, draw = write(tmp_path, writer, good_plate(3)), random.Random(5)
    whole, messages = path.read_bytes(), []
    for _ in range(20):
        at, junk = (
            draw.randrange(len(whole)),
            draw.choice((b"", b"\n", b"9e99", b",", b"-", b'"', b"nan", b"(", b"\xff", b"\t")),
        )
        path.write_bytes(whole[:at] + junk + whole[at + draw.choice((0, 1, 5, 60)) :])
        try:
            judged(path)
        except InputError as error:
            messages.append(str(error))
    assert all(each.startswith(f"{path.name}: ") and "\n" not in each and len(each) < 600 for each in messages)


@pytest.mark.parametrize("writer", writers.SAMPLED, ids=lambda writer: writer.__name__)
def test_each_format_has_its_sample(samples, command, writer):
    name = next(iter(writer(good_plate(0), good_plate(0))))
    found = command("align", samples / "reports" / name, "--json").json
    assert (found["file_format"], found["rework"]) == (WRITERS[writer], ["H3"])


@each_writer
def test_a_damaged_line_never_hides_the_bad_hole(tmp_path, writer):
    """Each of the first lines in turn starts with a stray sign, so that a heading or a name is not recognized."""
    plate = good_plate(2, 3)
    path = write(tmp_path, writer, plate.with_hole(0, x=plate.holes[0].x + 1))
    lines = path.read_bytes().split(b"\n")
    for at in range(min(len(lines), 10)):
        path.write_bytes(b"\n".join([*lines[:at], b"~" + lines[at], *lines[at + 1 :]]))
        with suppress(InputError):
            assert judged(path)[1].verdict != "conforms", at
