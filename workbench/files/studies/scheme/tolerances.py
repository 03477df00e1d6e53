"""The keys that every toleranced thing has in a file: its limits and its process."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, get_args

from workbench.files.section import Section, is_number
from workbench.scheme import Process
from workbench.scheme.process import USUAL_PROCESS, Distribution, Measured

LIMIT_FORMS = (("tolerance",), ("minus", "plus"), ("lower", "upper"))
"""The same both ways; sizes below and above the nominal; signed deviations from it."""
LIMIT_KEYS = tuple(key for form in LIMIT_FORMS for key in form)
PROCESS_KEYS = tuple(field.name for field in fields(Process))
DISTRIBUTIONS: tuple[Distribution, ...] = get_args(Distribution)


def has_limits(table: Mapping[str, Any]) -> bool:
    return any(key in table for key in LIMIT_KEYS)


def read_limits(section: Section) -> tuple[float, float]:
    """How far below and above its nominal it may lie."""
    form, *others = [form for form in LIMIT_FORMS if any(key in section for key in form)] or LIMIT_FORMS[:1]
    if others:
        first, second = (" or ".join(each) for each in (form, others[0]))
        raise section.error(f"it has both {first} and {second}. Give one or the other.", form[0])
    if form != ("lower", "upper"):
        return section.number(form[0], least=0), section.number(form[-1], least=0)
    lower: float = section.number("lower")
    return 0.0 - lower, section.number("upper", least=lower)


def limits_table(minus: float, plus: float) -> dict[str, float]:
    if minus == plus:
        return {"tolerance": plus}
    return {"minus": minus, "plus": plus} if min(minus, plus) >= 0 else {"lower": 0.0 - minus, "upper": plus}


def with_limits(table: Mapping[str, Any], limits: Mapping[str, Any]) -> dict[str, Any]:
    """`table` with `limits` where its own stood."""
    changed: dict[str, Any] = {}
    for key, value in table.items():
        changed |= limits if key in LIMIT_KEYS else {key: value}
    return changed | dict(limits)


def read_process(section: Section) -> Process:
    if not any(key in section for key in PROCESS_KEYS):
        return USUAL_PROCESS
    return Process(
        section.choice("distribution", DISTRIBUTIONS, None),
        section.number("cp", USUAL_PROCESS.cp),
        section.number("shift", USUAL_PROCESS.shift),
        _measured(section, "mean_offset"),
        _measured(section, "sigma"),
        section.number("cost", USUAL_PROCESS.cost),
        section.number("tolerance_min", None),
        section.number("tolerance_max", None),
        section.flag("fixed", False),
    )


def process_table(process: Process) -> dict[str, Any]:
    given = {key: value for key in PROCESS_KEYS if (value := getattr(process, key)) != getattr(USUAL_PROCESS, key)}
    return {key: list(value) if isinstance(value, tuple) else value for key, value in given.items()}


def _measured(section: Section, key: str) -> Measured:
    pair = section.table.get(key)
    if isinstance(pair, list) and len(pair) == 2 and all(map(is_number, pair)):
        return float(pair[0]), float(pair[1])
    return section.number(key, None)
