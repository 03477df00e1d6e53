"""A lot as JSON. Scripts depend on these keys."""

from typing import Any

from workbench.align.lot import CAPABILITY_METHOD, HoleScatter
from workbench.align.result import Alignment, Position
from workbench.core.diagnostics import caveats_payload
from workbench.files.align.lot import LotRun
from workbench.files.align.lot_reading import LotPart
from workbench.reports.align.payload import payload as part_payload
from workbench.reports.lot.causes import drift_payload, shared_payload


def _xy(position: Position | None) -> dict[str, float] | None:
    return None if position is None else {"x": position[0], "y": position[1]}


def _hole(hole: HoleScatter) -> dict[str, Any]:
    return {
        "point": hole.point.name,
        "parts": len(hole.parts),
        "out": hole.out,
        "mean_offset": _xy(hole.mean),
        "correction": _xy(hole.correction),
        "sigma": _xy(hole.sigma),
        "mean_offset_as_measured": _xy(hole.mean_as_measured),
        "pp": hole.pp,
        "ppk": hole.ppk,
    }


class PartPayloads:
    """Each part's keys can be made as soon as it is aligned, while the workers go on with the next ones."""

    def __init__(self) -> None:
        # The alignment is kept too, so that no other one can get its id.
        self._made: dict[int, tuple[Alignment, dict[str, Any]]] = {}

    def prepare(self, part: LotPart, result: Alignment) -> None:
        self._made[id(result)] = result, part_payload(part.study, result, part.opened.draft.get("units"))

    def of(self, part: LotPart, result: Alignment) -> dict[str, Any]:
        if id(result) not in self._made:
            self.prepare(part, result)
        return self._made[id(result)][1]


def payload(lot: LotRun, prepared: PartPayloads | None = None) -> dict[str, Any]:
    payloads = prepared or PartPayloads()
    return {
        "verdict": lot.verdict,
        "counts": lot.counts,
        "cancelled": lot.cancelled,
        "units": lot.units,
        "parts": [
            {
                "name": part.name,
                "file": str(part.path),
                "part": part.number,
                **payloads.of(part, result),
                "warnings": part.opened.warnings,
            }
            for part, result in zip(lot.parts, lot.alignments, strict=True)
        ],
        "unreadable": [{"file": str(bad.path), "part": bad.number, "error": bad.message} for bad in lot.unreadable],
        "holes": [_hole(hole) for hole in lot.holes],
        "causes": shared_payload(lot),
        "drift": [drift_payload(each, lot.units) for each in lot.drift],
        "caveats": caveats_payload(lot.oddities),
        "capability_method": CAPABILITY_METHOD,
    }
