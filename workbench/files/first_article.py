"""The sheet of a first article report that is laid out as AS9102 Form 3."""

from collections.abc import Sequence

from workbench.files.export import Cells, Tab
from workbench.files.header import Header

_HEADINGS = (
    *("5. Char. No.", "6. Reference Location", "7. Characteristic Designator", "8. Requirement", "9. Results"),
    *("10. Designed / Qualified Tooling", "11. Nonconformance Number", "12. Additional Data / Comments"),
)


def form_3_sheet(header: Header, rows: Sequence[Cells], remarks: Sequence[str], more: Sequence[str] = ()) -> Tab:
    """`rows` fill the fields 5 to 12, and then the columns `more`. `remarks` stand beneath them."""
    title = header.title
    above: list[Cells] = [
        ("AS9102 Form 3: Characteristic Accountability, Verification and Compatibility Evaluation",),
        ("1. Part Number", "2. Part Name", "3. Serial Number", "4. FAIR Identifier"),
        (title.drawing, title.part or header.name, title.serial),
        (),
    ]
    below: list[Cells] = [
        (),
        *((each,) for each in remarks),
        ("Prepared by", title.inspector, "Date", title.date_or_today()),
    ]
    return Tab("AS9102 Form 3", (*_HEADINGS, *more), rows, above, below)
