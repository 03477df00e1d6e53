"""Reading and lots. Run with `python -m tests.benchmarks.files`.

Tables: seeded holes with a name and five numbers each, written to a scratch folder. Each is read once, in a fresh
process, from the file to a checked study. The time leaves out the imports, and the memory is the process's peak. The
baseline only cuts the same file into cells and converts them (`csv.DictReader`, openpyxl, `numpy.loadtxt`), and checks
nothing.

Lots: 1,000 seeded parts of 20 holes, of which about a tenth need rework, as one file and as a file each. The time is
that of the whole command `workbench lot --json`, with its start. The baseline is the same with one worker.
"""

import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.measure import duration, peak_megabytes, print_table, timed
from workbench.core.parallel import every_core
from workbench.files.align.reading import read_parts
from workbench.files.export import write_table
from workbench.files.tables import open_sheet, read_columns

HEADINGS = ["point", "x", "y", "x_nom", "y_nom", "position"]
ROWS, POINTS, PARTS, HOLES = 100_000, 5_000_000, 1000, 20


def holes(count, across, random):
    nominal = 12.0 * np.column_stack(np.divmod(np.arange(count), across))
    measured = nominal + random.normal(0, 0.02, (count, 2)) + random.normal(0, 0.05, 2)
    measured[random.integers(count)] += 0.4 * (random.random() < 0.1)
    return [[f"H{n}", *xy, 0.2] for n, xy in enumerate(np.hstack([measured.round(4), nominal]).tolist(), 1)]


def as_text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def our_holes(path):
    return len(read_parts(path)[0].draft["row"])


def our_points(path):
    return len(read_columns(open_sheet(path.read_bytes()), 2, [0, 1]).lines)


def plain_csv(path):
    with path.open(newline="") as stream:
        rows = csv.DictReader(stream)
        return len([{key: cell if key == "point" else float(cell) for key, cell in row.items()} for row in rows])


def plain_xlsx(path):
    from openpyxl import load_workbook

    return len(list(load_workbook(path, read_only=True).active.values)) - 1


def plain_points(path):
    return len(np.loadtxt(path, delimiter=",", skiprows=1))


def clocked(work, path):
    start = time.perf_counter()
    return work(path), time.perf_counter() - start


def weighed(work, path, count):
    megabytes, (found, seconds) = peak_megabytes(clocked, work, path)
    assert found == count
    return f"{duration(seconds)}, {megabytes:.0f} MB"


def tables(folder):
    random = np.random.default_rng(1)
    rows = [HEADINGS, *holes(ROWS, 316, random)]
    (folder / "a.csv").write_text(as_text(rows))
    (folder / "b.csv").write_text(as_text(rows, ";").replace(".", ","), "utf-16")
    (folder / "c.txt").write_text(as_text(([f"{cell:>10}" for cell in row] for row in rows), ""))
    write_table(folder / "d.xlsx", HEADINGS, rows[1:])
    (folder / "e.csv").write_text(
        "x,y\n" + as_text(random.normal(0, 50, (1000, 2)).round(5).tolist()) * (POINTS // 1000)
    )
    for words, name, ours, plain, count in (
        ("100,000 holes, CSV", "a.csv", our_holes, plain_csv, ROWS),
        ("100,000 holes, UTF-16 with decimal commas", "b.csv", our_holes, None, ROWS),
        ("100,000 holes, aligned text", "c.txt", our_holes, None, ROWS),
        ("100,000 holes, xlsx", "d.xlsx", our_holes, plain_xlsx, ROWS),
        ("5,000,000 probe points, CSV", "e.csv", our_points, plain_points, POINTS),
    ):
        yield words, weighed(ours, folder / name, count), weighed(plain, folder / name, count) if plain else "-"


def lots(folder):
    random = np.random.default_rng(2)
    parts = [holes(HOLES, 5, random) for _ in range(PARTS)]
    (folder / "each").mkdir()
    for number, rows in enumerate(parts, 1):
        (folder / "each" / f"{number}.csv").write_text(as_text([HEADINGS, *rows]))
    together = [["serial", *HEADINGS], *([number, *row] for number, rows in enumerate(parts, 1) for row in rows)]
    (folder / "lot.csv").write_text(as_text(together))

    def lot(path, workers):
        command = [sys.executable, "-m", "workbench", "lot", path, "--json", "--workers", str(workers)]
        seconds, finished = timed(lambda: subprocess.run(command, capture_output=True, check=False), repeats=1)
        counts = json.loads(finished.stdout)["counts"]
        assert counts["conforms"] + counts["rework"] == PARTS
        return f"{duration(seconds)} ({counts['rework']} to rework)"

    for words, name in (("one file", "lot.csv"), ("1,000 files", "each")):
        yield f"1,000 parts of 20 holes, {words}", lot(folder / name, every_core()), lot(folder / name, 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Table", "Read and checked", "Baseline: cells only"], tables(Path(scratch)))
        print()
        print_table(["Lot", f"{every_core()} workers", "Baseline: 1 worker"], lots(Path(scratch)))
