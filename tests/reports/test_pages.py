import re

import pytest
from pypdf import PdfReader

from workbench.files.draft import Opened, new_draft
from workbench.reports.blocks import Heading, Paragraph, Report, Table, Verdict
from workbench.reports.printing import write_pdf
from workbench.reports.stamp import stamp_of


def printed(path, blocks, paper="a4", **title):
    write_pdf(path, Report("Test report", blocks), stamp_of(Opened(new_draft("align", title=title))), paper)
    return PdfReader(path)


def texts(pdf):
    return [" ".join(page.extract_text().split()) for page in pdf.pages]


@pytest.mark.parametrize(("paper", "size"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_a_long_table_breaks_across_pages_with_its_headings(qapp, tmp_path, paper, size):
    table = Table(["Hole name", "Its error"], [[f"H{number}", "0.1"] for number in range(150)], "lr")
    pdf = printed(tmp_path / "a.pdf", [Heading("Holes"), table], paper)
    pages = texts(pdf)
    assert (pdf.pages[0].mediabox.width, pdf.pages[0].mediabox.height) == size
    assert len(pages) >= 3
    assert re.findall(r"H\d+", " ".join(pages)) == [row[0] for row in table.rows]
    for number, page in enumerate(pages, 1):
        assert ("Hole name" in page) == bool(re.search(r"H\d", page))
        assert f"Page {number} of {len(pages)}" in page
    assert "signature" in pages[-1]


def test_users_text_stays_text_and_a_long_one_is_not_cut(qapp, tmp_path):
    words = " ".join(f"w{number}" for number in range(1500))
    blocks = [Verdict("bad", "Scrap", "<b>1 is out"), Table(["a", "b"], [["x" * 300, "=A1"]], "ll"), Paragraph(words)]
    text = " ".join(texts(printed(tmp_path / "a.pdf", blocks, serial="<i>7")))
    assert all(each in text for each in ("<b>1 is out", "=A1", "<i>7"))
    assert text.count("x") >= 300
    assert re.findall(r"w\d+", text) == words.split()


def test_the_signatures_never_stand_alone_on_a_page(qapp, tmp_path):
    page_counts = set()
    for count in range(34, 50):
        rows = [[f"H{number}", "0.1"] for number in range(count)]
        pages = texts(printed(tmp_path / "a.pdf", [Heading("Holes"), Table(["Name", "Error"], rows, "lr")]))
        page_counts.add(len(pages))
        assert "signature" in pages[-1]
        assert f"H{count - 1} " in pages[-1]
    assert page_counts == {1, 2}
