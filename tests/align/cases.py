"""The sample tables as parts, read without the product's table reader."""

import csv
import json
from pathlib import Path

from workbench.files.studies.align.study import parse

SAMPLES = Path(__file__).parents[2] / "samples" / "align"
# From trying every rework set with SLSQP, and for the panels from an exhaustive search of poses.
EXPECTED = json.loads((Path(__file__).parent / "expected.json").read_text(encoding="utf-8"))


def sample_draft(name):
    def cell(column, text):
        return (
            text if column in ("point", "origin", "modifier", "rework") else (int if column == "code" else float)(text)
        )

    with (SAMPLES / name).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        rows = [{column: cell(column, text) for column, text in row.items() if text} for row in csv.DictReader(file)]
    return {"format": 1, "kind": "align", "row": rows}


def sample(name):
    return parse(sample_draft(name)).part
