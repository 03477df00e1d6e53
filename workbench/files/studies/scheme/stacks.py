"""The parameters and stacks of a draft. Links of one name, and a parameter of that name, are one dimension."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, get_args

from workbench.core.errors import InputError, quoted
from workbench.files.section import Section
from workbench.files.studies.scheme.tolerances import LIMIT_KEYS, PROCESS_KEYS, has_limits, read_limits, read_process
from workbench.scheme import Link, Parameter, Stack
from workbench.scheme.checks import check_parameter
from workbench.scheme.model import Method

PARAMETER_KEYS = ("nominal", *LIMIT_KEYS, *PROCESS_KEYS)
LINK_KEYS = ("name", "factor", *PARAMETER_KEYS)
STACK_KEYS = ("name", "min", "max", "method", "links")
METHODS: tuple[Method, ...] = get_args(Method)


def read_stacks(top: Section) -> tuple[dict[str, Parameter], tuple[Stack, ...]]:
    mentions: dict[str, list[Section]] = defaultdict(list)
    for name, section in parameter_sections(top).items():
        mentions[name].append(section)
    stacks = []
    for number, section in enumerate(top.sections("stack", STACK_KEYS), 1):
        links = []
        for link in _links(section):
            links.append(Link(_name(link), link.number("factor", 1.0)))
            mentions[links[-1].name].append(link)
        name, method = section.text("name", "") or stack_name(number), section.choice("method", METHODS, METHODS[0])
        stacks.append(Stack(name, tuple(links), section.number("min", None), section.number("max", None), method))
    return {name: read_parameter(sections) for name, sections in mentions.items()}, tuple(stacks)


def stack_name(number: int) -> str:
    """For one that was given none."""
    return f"Stack {number}"


def parameter_sections(top: Section) -> dict[str, Section]:
    tables = top.section("parameters", None).table
    return {
        name: Section(table, PARAMETER_KEYS, ("parameters", name), f"parameter {quoted(name)}")
        for name, table in tables.items()
    }


def read_parameter(mentions: Sequence[Section]) -> Parameter:
    """Each figure needs to be given once. Where it is given again, it must be the same."""
    first, values, givers = mentions[0], dict[str, Any](), dict[str, Section]()
    for section in mentions:
        read_process(section)  # It names a value of the wrong kind, in its own place.
        given = {key: section.table[key] for key in PROCESS_KEYS if key in section}
        given |= {"nominal": section.number("nominal")} if "nominal" in section else {}
        given |= {"tolerance": read_limits(section)} if has_limits(section.table) else {}
        for key, value in given.items():
            if values.setdefault(key, value) != value:
                raise section.error(
                    f"its {key} differs from that of {givers[key].label}. "
                    "One name is one dimension: make them the same, or rename one.",
                    key,
                )
            givers.setdefault(key, section)
    in_stack = mentions[-1].place[0] == "stack"
    nominal = values.get("nominal", 0.0) if "nominal" in values or not in_stack else first.number("nominal")
    process = read_process(Section(values, None))
    minus, plus = values.get("tolerance") or read_limits(first)
    parameter = Parameter(nominal, minus, plus, process)
    try:
        check_parameter(parameter)
    except InputError as error:
        giver = givers.get(str(error.place[0]), first)
        raise error.within(giver.label, *giver.place) from None
    return parameter


def _links(stack: Section) -> list[Section]:
    found = []
    for index, table in enumerate(stack.items("links", list[Any]())):
        name = quoted(table["name"]) if isinstance(table, dict) and "name" in table else index + 1
        found.append(Section(table, LINK_KEYS, (*stack.place, "links", index), f"{stack.label}, link {name}"))
    return found


def _name(link: Section) -> str:
    name: str = link.text("name")
    if not name.strip():
        raise link.wrong("name", "a name")
    return name
