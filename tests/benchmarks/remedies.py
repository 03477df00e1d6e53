"""The cheapest mix of opening and plugging. Run with `python -m tests.benchmarks.remedies`.

Seeded panels whose holes are at MMC, with room to open about half of the bad ones. The time is that of the whole of
`align`, with each hole's remedy. The baseline is a big-M model with one binary for each of a hole's two zones. It
puts a polygon round each circle, so its cost can be a little too low.
"""

from dataclasses import replace

from tests.align.parts import panel
from tests.align.remedies.test_remedies import opened
from tests.benchmarks.align import big_m
from tests.benchmarks.measure import duration, print_table, timed
from workbench.align import Options, Part, Size, align

SHARE = 0.3


def row(count, bad):
    size = Size(8.0, 8.0, 8.2, "MMC")
    part = Part([replace(point, size=size) for point in panel(count, bad).points])
    seconds, found = timed(lambda: align(part, Options(open_cost=SHARE)))
    both = [
        *(replace(point, cost=SHARE) for point in part.points),
        *(replace(opened(point), name=f"{point.name} opened", cost=1 - SHARE) for point in part.points),
    ]
    baseline, cost = timed(lambda: big_m(Part(both)), repeats=1)
    plugged = sum(each.method == "plug" for each in found.remedies)
    ours = f"cost {found.cost:g}, with {plugged} plugs, {'proven' if found.proven_minimal else 'not proven'}"
    theirs = f"{duration(baseline)}, " + ("stopped" if cost is None else f"cost {cost:g}")
    return f"{count:,} holes, {bad} bad", duration(seconds), ours, theirs


if __name__ == "__main__":
    print_table(["Work", "Time", "Result", "Baseline: big-M"], [row(100, 6), row(1000, 25)])
