"""The parts of a DXF drawing, as a table and as JSON."""

from typing import Any

from workbench.core.number_format import brief, titled
from workbench.files.formats.dxf.loops import Outlines
from workbench.files.mechanism.importing import likely_pivot
from workbench.reports.blocks import Block, Table


def _listed(outlines: Outlines) -> list[dict[str, Any]]:
    return [
        {
            "area": part[0].area,
            "holes": len(part) - 1,
            "edges": sum(len(loop.path) or 1 for loop in part),
            "deviation": max(loop.deviation for loop in part),
            "teeth": max(loop.teeth for loop in part),
            "pivot": likely_pivot(part),
        }
        for part in outlines.parts
    ]


def sheet_payload(outlines: Outlines) -> dict[str, Any]:
    return {"units": outlines.units, "outlines": _listed(outlines)}


def sheet_blocks(outlines: Outlines) -> list[Block]:
    rows = [
        [
            f"{number}",
            brief(each["area"], 6),
            f"{each['holes']:,}",
            f"{each['edges']:,}",
            f"{each['teeth']}" * (each["teeth"] > 1),
            ", ".join(brief(round(value, 6), 6) for value in each["pivot"]),
            brief(round(each["deviation"], 9), 2),
        ]
        for number, each in enumerate(_listed(outlines), 1)
    ]
    area, deviation = titled("Area", outlines.units and f"{outlines.units}²"), titled("Deviation", outlines.units)
    return [Table(["Part", area, "Holes", "Edges", "Teeth", "Pivot", deviation], rows, "rrrrrrr")]
