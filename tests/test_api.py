"""The public names are those that the manual lists, no more and no fewer."""

import re
from importlib import import_module
from pathlib import Path

import pytest

MANUAL = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
LISTED = dict(re.findall(r"^\| `(workbench[\w.]*)` \|(.*)", MANUAL, re.MULTILINE))


@pytest.mark.parametrize("name", LISTED)
def test_a_module_exports_what_the_manual_lists(name):
    module = import_module(name)
    assert set(module.__all__) - {"__version__"} == set(re.findall(r"`(\w+)`", LISTED[name]))
    assert all(hasattr(module, each) for each in module.__all__)
