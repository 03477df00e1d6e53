"""An optimized scheme, or allocated tolerances, go back into the draft. What has not changed stays as it was typed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from workbench.core.errors import Place
from workbench.files.draft import Draft, table_in, tables_in, value_at, with_value
from workbench.files.section import Section
from workbench.files.studies.scheme.dependencies import dependency_table, read_dependencies
from workbench.files.studies.scheme.tolerances import has_limits, limits_table, with_limits
from workbench.scheme import Scheme


def revised(draft: Draft, scheme: Scheme) -> Draft:
    """`draft` with the roots and dependencies of `scheme`."""
    typed = dict(zip(read_dependencies(Section(draft, None), scheme), tables_in(draft, "dependency"), strict=True))
    tables = []
    for each in scheme.dependencies:
        table = typed.get(each)
        if table is None:
            other = replace(each, spare=not each.spare)
            table = with_value(typed.get(other) or dependency_table(each), ("spare",), each.spare or None)
        tables.append(table)
    better: Draft = with_value(with_value(draft, ("roots",), list(scheme.roots)), ("dependency",), tables or None)
    return better


def with_tolerances(draft: Draft, old: Scheme, new: Scheme) -> Draft:
    """`draft`, which reads as `old`, with the tolerances of `new`."""
    for name, parameter in new.parameters.items():
        if parameter != old.parameters[name]:
            for place in mentions(draft, name):
                if has_limits(value_at(draft, place)):
                    draft = _with_limits_at(draft, place, limits_table(parameter.minus, parameter.plus))
    for index, (was, now) in enumerate(zip(old.dependencies, new.dependencies, strict=True)):
        if now.position and now.position != was.position:
            draft = with_value(draft, ("dependency", index, "position"), now.position.diameter)
        for row, (before, after) in enumerate(zip(was.dimensions, now.dimensions, strict=True)):
            place = ("dependency", index, "dimensions", row)
            if after != before:
                draft = _with_limits_at(draft, place, limits_table(after.minus, after.plus))
            elif any(new.parameters[link.name] != old.parameters[link.name] for link in after.follows):
                draft = _with_limits_at(draft, place, {})  # It may have repeated what its parameters gave it.
    return draft


def mentions(draft: Draft, name: str) -> list[Place]:
    """The places of the parameter and the links of this name."""
    places: list[Place] = [("parameters", name)] if isinstance(table_in(draft, "parameters").get(name), Mapping) else []
    for index, stack in enumerate(tables_in(draft, "stack")):
        links = enumerate(tables_in(stack, "links"))
        places += [("stack", index, "links", row) for row, link in links if link.get("name") == name]
    return places


def _with_limits_at(draft: Draft, place: Place, limits: Mapping[str, Any]) -> Draft:
    changed: Draft = with_value(draft, place, with_limits(value_at(draft, place), limits))
    return changed
