"""The public names are those that the manual lists, no more and no fewer, with the members recorded in api.txt.

A line of that record is a promise: once released, it may only gain optional arguments.
`python -m tests.test_api` writes the record anew.
"""

import inspect
import re
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path

import pytest

MANUAL = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
LISTED = dict(re.findall(r"^\| `(workbench[\w.]*)` \|(.*)", MANUAL, re.MULTILINE))
RECORD = Path(__file__).with_name("api.txt")
NOT_BUILT = {"Lot", "HoleScatter", "Drift"}  # Nor are the types that the manual lists after a semicolon.


def arguments(function):
    def shown(each):
        plain = each.default is each.empty or isinstance(each.default, str | int | float | tuple | None)
        return each.replace(annotation=each.empty, default=each.default if plain else ...)

    listed = [shown(each) for each in inspect.signature(function).parameters.values() if each.name != "self"]
    return str(inspect.Signature(listed)).replace("Ellipsis", "...")


def promises(module):
    built = set(re.findall(r"`(\w+)`", LISTED[module].split(";")[0])) - NOT_BUILT
    for name in re.findall(r"`(\w+)`", LISTED[module]):
        thing = getattr(import_module(module), name)
        if inspect.isfunction(thing):
            yield f"{module}.{name}{arguments(thing)}"
        elif inspect.isclass(thing):
            callable_ = name in built and inspect.isfunction(thing.__init__)
            yield f"{module}.{name}{arguments(thing) if callable_ else ''}"
            members = {key for base in thing.__mro__ if base.__module__.startswith("workbench") for key in vars(base)}
            values = {field.name for field in fields(thing)} if is_dataclass(thing) else set()
            for key in sorted(key for key in members | values if not key.startswith("_")):
                is_method = key not in values and inspect.isroutine(member := getattr(thing, key)) and callable(member)
                yield f"{module}.{name}.{key}{arguments(member) if is_method else ''}"


def surface():
    return [line for module in LISTED for line in promises(module)]


@pytest.mark.parametrize("name", LISTED)
def test_a_module_exports_what_the_manual_lists(name):
    module = import_module(name)
    assert set(module.__all__) - {"__version__"} == set(re.findall(r"`(\w+)`", LISTED[name]))
    assert all(hasattr(module, each) for each in module.__all__)


def test_fields_methods_and_arguments_are_those_on_record():
    now, recorded = set(surface()), set(RECORD.read_text(encoding="utf-8").splitlines())
    assert not recorded - now, "These were promised."
    assert not now - recorded, "These would be promised for good. Hide them, or record them."


if __name__ == "__main__":
    RECORD.write_text("\n".join([*surface(), ""]), encoding="utf-8")
