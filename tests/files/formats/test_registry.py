"""What holds for every format: the manual lists it, and the stated limits hold."""

import math
import re
from pathlib import Path

import pytest

from tests.files.formats import writers
from tests.files.formats.writers import WRITERS, good_plate, write
from workbench import InputError
from workbench.core import limits
from workbench.files.align.reading import read_parts
from workbench.files.formats.registry import FORMATS


def test_the_manual_lists_each_format_with_its_files():
    page = (Path(__file__).parents[3] / "docs" / "reports.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| ([^|]+) \| (`\.[^|]+) \|", page, re.MULTILINE)
    assert [(name, set(re.findall(r"`(.*?)`", files))) for name, files in rows] == [
        (each.name, set(each.suffixes)) for each in FORMATS
    ]


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)
@pytest.mark.parametrize(("limit", "value"), [("HOLES", 5), ("FILE_BYTES", 300)])
def test_a_file_beyond_a_limit_is_refused(tmp_path, monkeypatch, writer, limit, value):
    path = write(tmp_path, writer, good_plate(1, 6))
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="which is the limit"):
        read_parts(path)


def test_a_small_archive_that_unzips_beyond_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unzipped, it is larger than 1 MB"):
        read_parts(saved(writers.archive("<Formplot/>", bytes(2_000_000)), "plot.pltx"))


def test_a_real_bore_pattern(public, command):
    found = command("align", public / "piweb" / "BorePattern.pltx", "--json").json
    assert (found["axis"], len(found["points"])) == ("y", 6)
    (opened,) = read_parts(public / "piweb" / "BorePattern.pltx")
    worst = max(math.hypot(row["x"] - row["x_nom"], row["y"] - row["y_nom"]) for row in opened.draft["row"])
    assert worst == pytest.approx(0.062321, abs=1e-6)
