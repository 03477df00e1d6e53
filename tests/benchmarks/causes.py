"""How often causes are found, how often they are made up, and how soon one is on screen.

The parts are those of tests/align/causes/parts.py. Those with no cause go to `find_causes` directly. That is the harder
test, since `align` goes on to drop causes that spare too few holes. The others go through the whole of `align`, with
0.2 s for the search. A planted cause is found if it is told first, within a fifth of its size and with nine in ten of
the right holes.

The time is from Align until the window has painted the arrows and the sentence, for a panel of 2,000 holes that is 260
ppm too small; the median of five. The baseline is the same panel's proof.
"""

import statistics
import sys
import time
from collections import Counter

import numpy as np

from tests.align.causes.parts import KINDS, blameless, grid, is_sized, noise, part_of, planted, shrunken_panel
from tests.benchmarks.measure import duration, print_table, timed
from workbench.align import Options, align
from workbench.align.causes.find import find_causes
from workbench.align.lot import align_lot
from workbench.core.progress import SILENT

QUICK = Options(time_limit=0.2)
BLAMELESS = {4: 400, 6: 400, 10: 400, 20: 400, 100: 200, 1000: 50}  # parts, by their number of holes
PLANTED = {8: 20, 20: 20, 200: 10}


def made_up():
    for count, seeds in BLAMELESS.items():
        found = [find_causes(blameless(seed, count), QUICK, SILENT) for seed in range(seeds)]
        yield f"{count:,}", seeds, sum(map(bool, found))


def found_and_sized():
    for kind in KINDS:
        right = Counter()
        for count, seeds in PLANTED.items():
            for plant in (planted(kind, seed, count) for seed in range(seeds)):
                causes = align(plant.part, QUICK).causes
                right[count] += bool(causes) and causes[0].kind == kind and is_sized(causes[0], plant)
        yield f"`{kind}`", *(f"{right[count]} of {seeds}" for count, seeds in PLANTED.items())


def false_drift(lots=100):
    random, nominal = np.random.default_rng(0), grid(6, 100.0)

    def steady():
        shifts = noise(random, 10, 0.03)
        return [part_of(nominal, nominal + shift + noise(random, 6, 0.02)) for shift in shifts]

    return lots, sum(bool(align_lot(steady()).drift) for _ in range(lots))


def on_screen():
    from PySide6.QtWidgets import QApplication

    from tests.benchmarks.window import settle, shown
    from workbench.files.draft import Opened, new_draft
    from workbench.gui.shell.application import sharing_the_interpreter
    from workbench.gui.shell.window import MainWindow

    part, application, seconds = shrunken_panel(), QApplication([]), []
    rows = [{"x": p.x, "y": p.y, "x_nom": p.region.x, "y_nom": p.region.y, "position": 0.2} for p in part.points]
    with sharing_the_interpreter():
        window = MainWindow()
        window.resize(1366, 768)
        window.show()
        for _ in range(5):
            page = shown(window, Opened(new_draft("align", row=rows)))
            start = time.perf_counter()
            page.solve()
            while "ppm" not in page.banner.verdict.sentence and page.document.busy:
                application.processEvents()
                time.sleep(0.001)
            window.repaint()
            seconds.append(time.perf_counter() - start)
            assert page.document.busy
            assert page.view.causes.isVisible()
            page.cancel()
            settle(page)
    proof, found = timed(lambda: align(part), 1)
    ending = "proven" if found.proven_minimal else "not proven"
    baseline = f"{duration(proof)}: {len(found.rework):,} to rework, {ending}"
    return "The cause of a shrunken panel of 2,000 holes, on screen", duration(statistics.median(seconds)), baseline


if __name__ == "__main__":
    if "rates" not in sys.argv:
        print_table(["Work", "Time", "The whole search"], [on_screen()])
    if "time" not in sys.argv:
        print_table(["Holes", "Parts", "Given a cause"], made_up())
        print_table(["Planted", *(f"{count} holes" for count in PLANTED)], found_and_sized())
        print_table(["Steady lots", "Given a drift"], [false_drift()])
