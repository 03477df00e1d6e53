"""A report without the rows of its long tables that need no attention. Nothing else is left out."""

from dataclasses import replace
from itertools import compress

from workbench.reports.blocks import Block, Paragraph, Report, Table

_MOST_WHOLE_ROWS = 30  # A table of half a page is not worth cutting.


def short_form(report: Report) -> Report:
    blocks = [short for block in report.blocks for short in _shortened(block)]
    is_cut = any(map(_is_cut, report.blocks))
    return Report(f"{report.heading}, short form", blocks) if is_cut else report


def _is_cut(block: Block) -> bool:
    return isinstance(block, Table) and len(block.essential) > _MOST_WHOLE_ROWS and not all(block.essential)


def _shortened(block: Block) -> list[Block]:
    if not (isinstance(block, Table) and _is_cut(block)):
        return [block]
    rows, tones = list(compress(block.rows, block.essential)), list(compress(block.tones, block.essential))
    left_out = Paragraph(
        f"This short form leaves out {len(block.rows) - len(rows):,} of the {len(block.rows):,} rows of this table. "
        "None of them fails. The full report has every row."
    )
    return [left_out, replace(block, rows=rows, tones=tones, essential=())] if rows else [left_out]
