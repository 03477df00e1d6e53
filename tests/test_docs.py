"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pages_with("python")
def test_python_examples_run_and_use_only_public_modules(page, scratch):
    public = re.findall(
        r"^\| `(workbench[\w.]*)` \|", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    names = {}
    for code in blocks(page, "python"):
        assert set(re.findall(r"^from (workbench\S*)", code, re.MULTILINE)) <= set(public)
        exec(compile(code, page.name, "exec"), names)


@pages_with("sh")
def test_commands_run(page, scratch, command, monkeypatch):
    for module in ("lot", "mechanism", "synthesis"):  # The other cores are busy with other tests.
        monkeypatch.setattr(f"workbench.cli.{module}.every_core", lambda: 1)
    for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
        words = shlex.split(line.replace("python installer/bootstrap.py run ", "workbench "), comments=True)
        if len(words) > 1 and words[0] == "workbench" and words[1] != "validate":  # That has a test of its own.
            finished = command(*words[1:])
            assert finished.status in (0, 1), f"{line}: {finished.err}"
            assert finished.out


@pages_with("toml")
def test_whole_studies_open(page, scratch, command):
    for text in blocks(page, "toml"):
        if kind := re.search(r'^format = [12]\nkind = "(align|form|scheme|mechanism)"', text, re.MULTILINE):
            (scratch / "study.toml").write_text(text, encoding="utf-8")
            finished = command(kind[1], "study.toml")
            assert finished.status in (0, 1), finished.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings]
