"""Our reading of a file, checked against the file's own arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from workbench.core.diagnostics import Diagnostic, blocker, caveat
from workbench.core.words import listed
from workbench.inspection.characteristics import Characteristic

ROUNDINGS = 1.6
"""A difference of two rounded figures, against a third, is off by at most 1.5 of their last digit."""

_FINEST_STEP = 1e-9  # A workbook's cell shows no step, and its doubles carry noise.
_SENTENCES = {
    "deviation": "The file's deviation of {names} is not its measured value minus its nominal.",
    "mark": "The file's pass or fail mark on {names} does not follow from its value and limits. The stricter counts.",
    "position": "The file's position of {names} does not follow from its coordinates.",
    "bonus": "The file's bonus for {names} does not follow from the size. Ours is used.",
}


@dataclass
class CrossCheck:
    """`agreed` counts the file's figures that we computed again and found the same."""

    agreed: int = 0
    _differing: dict[tuple[str, bool], list[str]] = field(default_factory=dict)

    def compare(self, figure: str, name: str, agrees: bool, *, blocks: bool = False) -> bool:
        """`figure` is "deviation", "mark", "position" or "bonus". With `blocks`, a difference forbids a pass."""
        if agrees:
            self.agreed += 1
        else:
            self._differing.setdefault((figure, blocks), []).append(name)
        return agrees

    def check_rows(self, rows: Sequence[Characteristic]) -> None:
        # Some programs write a further line for a characteristic, with the mark of the first.
        out = {(row.name, row.feature) for row in rows if row.value is not None and not row.admits(row.value)}
        for row in rows:
            if row.value is None:
                continue
            slack = ROUNDINGS * max(row.step, _FINEST_STEP)
            if row.deviation is not None and row.nominal is not None:
                # Its sign is the program's choice. One that is larger than ours may be the true one.
                excess = abs(row.deviation) - abs(row.value - row.nominal)
                self.compare("deviation", row.name, abs(excess) <= slack, blocks=excess > 0)
            if row.status in ("pass", "fail") and row.is_limited:
                on_a_limit = any(limit is not None and abs(row.value - limit) <= slack for limit in (row.min, row.max))
                may_fail = on_a_limit or (row.name, row.feature) in out
                self.compare("mark", row.name, row.admits(row.value) if row.status == "pass" else may_fail)

    def diagnostics(self) -> list[Diagnostic]:
        return [
            (blocker if blocks else caveat)(
                f"{figure}-differs", _SENTENCES[figure], names=listed(list(dict.fromkeys(names)), 4)
            )
            for (figure, blocks), names in self._differing.items()
        ]
