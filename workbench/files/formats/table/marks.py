"""What a table says of its part in words, which no number can bear out."""

from workbench.core.diagnostics import Diagnostic
from workbench.files.formats.remarks import Remarks
from workbench.files.formats.table.body import Body
from workbench.files.tables.titles import title_of


def failures_in_notes(body: Body) -> list[Diagnostic]:
    """Lines such as "Result: FAIL" or "Thread gauge, NOK". A part may be named "Reject chute"."""
    remarks = Remarks()
    for line, text in body.notes:
        if not text.startswith("#") and not ("part" in title_of(text) and text.count("\t") < 2):
            remarks.take_words(line, text)
    return remarks.diagnostics()


def remarks_on_rows(part: Body) -> list[Diagnostic]:
    """A failure in a column of comments, and a mark that is not known to be a pass."""
    remarks = Remarks()
    for line in part.lines if part.remarks else ():
        if (text := part.remarks.get(line)) and not remarks.take_words(line, text):
            remarks.unread.append((line, text))
    return remarks.diagnostics()
