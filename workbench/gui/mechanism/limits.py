"""A mechanism's limits, as a table."""

import time
from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.number_format import decimals_for, round_step
from workbench.core.progress import Progress
from workbench.files.draft import Draft, tables_in, value_at
from workbench.files.studies.mechanism.study import parse
from workbench.gui.mechanism.edits import part_names
from workbench.gui.mechanism.tables import Answer
from workbench.gui.study.table.spec import Column, Row, TableSpec
from workbench.mechanism import analyze
from workbench.mechanism.model import part_named
from workbench.reports.blocks import Tone

_AT_A_PLACE, _THROUGHOUT = ("at", "min", "max"), ("deviation", "slope_deviation")
_ROOM = 0.02  # Of a part's travel, to each side of a new limit.
_PATIENCE_SECONDS = 0.7


def _limit_state(solved: Answer, row: int) -> tuple[str, Tone]:
    analysis = solved.result.analysis
    if any(failure.limit == row for failure in analysis.failures):
        return "Broken", "bad"
    if analysis.cancelled or not any(reading.limit == row for reading in analysis.readings):
        return "" if analysis.cancelled else "Not reached", "warn"
    return "Kept", "good"


class _Impatient(Progress[Any]):
    """For work that the window waits for."""

    def __init__(self) -> None:
        super().__init__()
        self._end = time.thread_time() + _PATIENCE_SECONDS

    @property
    def cancelled(self) -> bool:
        return time.thread_time() > self._end


class LimitsTable(TableSpec):
    def __init__(self) -> None:
        columns = (
            Column("part", "Part", "text", choices=part_names),
            Column("result", "Result", "text", result=_limit_state),
            Column("at", "At drive", tip="The drive's value at which the part is looked at, once all has settled"),
            Column("min", "Min", tip="The least value that the part may have there"),
            Column("max", "Max", tip="The greatest value that the part may have there"),
            Column("leg", "Leg", tip="Only on this leg of the drive, from 1", default="all"),
            Column(
                "deviation",
                "Deviation",
                tip="In place of At drive, Min and Max: how far it may be from the nominal path, anywhere",
            ),
            Column("slope_deviation", "Slope dev.", tip="The same, for the motion's derivative"),
        )
        super().__init__("limit", "Limits", columns)

    def with_cell(self, row: Row, key: str, value: Any) -> Row:
        """A limit is of one kind or the other, so typing one kind replaces the other."""
        for own, other in ((_AT_A_PLACE, _THROUGHOUT), (_THROUGHOUT, _AT_A_PLACE)):
            if value is not None and key in own:
                row = {name: each for name, each in row.items() if name not in other}
        return super().with_cell(row, key, value)

    def new_row(self, draft: Draft) -> Row:
        """One that the nominal keeps: the last driven part, about where the cycle leaves it."""
        driver = value_at(draft, ("drive", "part"))
        moving = [p["name"] for p in tables_in(draft, "part") if "name" in p and p.get("motion") != "fixed"]
        row = {"part": ([name for name in moving if name != driver] or moving)[-1]} if moving else {}
        try:
            mechanism = parse(draft).mechanism
            path = analyze(mechanism, progress=_Impatient()).motion.values[row["part"]]
        except InputError:  # Something else has to be put right first.
            return row
        stops = mechanism.drive.through
        end = float(path[-1]) if len(path) else part_named(mechanism, row["part"]).start
        room = round_step(float(np.ptp(path)) * _ROOM if len(path) and np.ptp(path) > 1e-6 else 1)
        low, high = (round(end + way * room, decimals_for(room, 2)) + 0.0 for way in (-1, 1))
        leg = {"leg": len(stops) - 1} if len(stops) > 2 else {}
        return {**row, "at": stops[-1], "min": low, "max": high, **leg}
