"""Hexagon PC-DMIS reports, as text, rich text and Excel."""

from workbench.files.formats.base import Format, PendingPart, ready
from workbench.files.formats.pcdmis.excel import is_excel_report, read_excel
from workbench.files.formats.pcdmis.text import is_text_report, read_text
from workbench.files.formats.source import SourceFile


def read_pcdmis(source: SourceFile) -> list[PendingPart]:
    reports = read_text(source) if is_text_report(source) else read_excel(source)
    return ready([report.inspection(source.options.lower) for report in reports])


FORMAT = Format(
    "Hexagon PC-DMIS",
    (".txt", ".rtf", ".xlsx"),
    lambda source: is_text_report(source) or is_excel_report(source),
    read_pcdmis,
    advice="Write the report in text mode, or export it to Excel.",
)
