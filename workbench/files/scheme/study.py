"""A Scheme study's draft becomes the engine's input, and an optimized scheme goes back into the draft."""

from dataclasses import dataclass, replace
from typing import Any, get_args

from workbench.core import limits
from workbench.core.errors import InputError, quoted
from workbench.files.draft import Draft, with_value
from workbench.files.header import HEADER_KEYS, Header, parse_header
from workbench.files.section import Section, is_number
from workbench.scheme import Dependency, Dimension, Options, Requirement, Scheme
from workbench.scheme.checks import check_parts, check_requirement
from workbench.scheme.model import Distribution, Method, Model, Type, dimension_of
from workbench.scheme.plan import check

KEYS = (*HEADER_KEYS, "roots", "points", "segments", "weights", "dependency", "requirement", "options")
OPTION_KEYS = ("model", "samples", "seed", "distribution", "relative-to", "keep-roots")
DEPENDENCY_KEYS = ("target", "dimensions", "spare")
DIMENSION_KEYS = ("from", "type", "end", "tolerance", "minus", "plus")
REQUIREMENT_KEYS = ("name", "to", *DIMENSION_KEYS, "min", "max", "method")
TYPES: tuple[Type, ...] = get_args(Type)
MODELS: tuple[Model, ...] = get_args(Model)
DISTRIBUTIONS: tuple[Distribution, ...] = get_args(Distribution)
METHODS: tuple[Method, ...] = get_args(Method)


@dataclass(frozen=True)
class SchemeStudy:
    header: Header
    scheme: Scheme
    options: Options


def parse(draft: Draft) -> SchemeStudy:
    """A study with no roots passes, since the optimizer can choose one."""
    top = Section(draft, KEYS)
    points, segments, weights = (top.section(key, None) for key in ("points", "segments", "weights"))
    limits.check_count(len(points.table) + len(segments.table), limits.SCHEME_PRIMITIVES, "points and segments")
    scheme = Scheme(
        {name: read_point(points, name) for name in points.table},
        {name: read_segment(segments, name) for name in segments.table},
        _roots(top),
        tuple(map(_dependency, top.sections("dependency", DEPENDENCY_KEYS, "target"))),
        {name: weights.number(name, least=0) for name in weights.table},
    )
    if requirements := top.sections("requirement", REQUIREMENT_KEYS):
        check_parts(scheme)  # A requirement's nominal is read off the geometry.
        scheme = replace(scheme, requirements=tuple(read_requirement(each, scheme) for each in requirements))
    options = read_options(top.section("options", OPTION_KEYS))
    check(scheme, options)
    return SchemeStudy(parse_header(draft), scheme, options)


def revised(draft: Draft, scheme: Scheme) -> Draft:
    """`draft` with the roots and dependencies of `scheme`. What has not changed stays as it was typed."""
    typed = {}
    for section in Section(draft, None).sections("dependency", DEPENDENCY_KEYS, "target"):
        old = _dependency(section)
        typed[old.target, old.dimensions, old.spare] = section.table
    tables = []
    for each in scheme.dependencies:
        table = typed.get((each.target, each.dimensions, each.spare))
        if table is None:
            fresh = {"target": each.target, "dimensions": [dimension_table(one) for one in each.dimensions]}
            table = typed.get((each.target, each.dimensions, not each.spare), fresh)
            table = with_value(table, ("spare",), each.spare or None)
        tables.append(table)
    better: Draft = with_value(with_value(draft, ("roots",), list(scheme.roots)), ("dependency",), tables or None)
    return better


def dimension_table(dimension: Dimension) -> dict[str, Any]:
    equal = dimension.minus == dimension.plus
    table = {"from": dimension.reference, "type": dimension.type, "end": dimension.end}
    limits_ = {"tolerance": dimension.plus} if equal else {"minus": dimension.minus, "plus": dimension.plus}
    return {key: value for key, value in table.items() if value is not None} | limits_


def read_point(points: Section, name: str) -> tuple[float, float]:
    xy = points.table[name]
    if not (isinstance(xy, list) and len(xy) == 2):
        raise points.wrong(name, "a position such as [30, 10]")
    for axis, value in enumerate(xy):
        if not is_number(value):
            message = f"{'xy'[axis]} of {quoted(name)} is {quoted(value)}, and a finite number was expected."
            raise points.error(message, name, axis)
    return float(xy[0]), float(xy[1])


def read_segment(segments: Section, name: str) -> tuple[str, str]:
    ends = segments.table[name]
    if not (isinstance(ends, list) and len(ends) == 2 and all(isinstance(end, str) for end in ends)):
        raise segments.wrong(name, 'a pair of points such as ["A", "B"]')
    return ends[0], ends[1]


def read_dimension(section: Section, target: str) -> Dimension:
    reference = section.text("from", None)
    kind, end = section.choice("type", TYPES), section.text("end", None)
    of_itself = reference == target and kind in ("length", "bearing")
    return Dimension(kind, None if of_itself else reference, *_tolerances(section), end)


def read_requirement(section: Section, scheme: Scheme) -> Requirement:
    reference, target, end = section.text("from"), section.text("to"), section.text("end", None)
    on_segments = [name in scheme.segments for name in (reference, end or target)]
    usual: Type = "length" if reference == target else "across" if any(on_segments) else "distance"
    kind = section.choice("type", TYPES, usual)
    name = section.text("name", "") or f"{reference} to {end or target}" + ("" if kind == usual else f", {kind}")
    requirement = Requirement(name, reference, target, 0, 0, kind, end, section.choice("method", METHODS, METHODS[0]))
    try:
        check_requirement(scheme, requirement)
    except InputError as error:
        raise error.within(section.label, *section.place) from None
    relative = [key for key in ("tolerance", "minus", "plus") if key in section]
    if not relative:
        return replace(requirement, least=section.number("min", None), most=section.number("max", None))
    if "min" in section or "max" in section:
        raise section.error(f"it has both {relative[0]} and min or max. Give one or the other.", relative[0])
    minus, plus = _tolerances(section)
    nominal = scheme.nominal(target, dimension_of(requirement))
    return replace(requirement, least=nominal - minus, most=nominal + plus)


def read_options(section: Section) -> Options:
    usual = Options()
    return Options(
        section.choice("model", MODELS, usual.model),
        section.integer("samples", usual.samples),
        section.integer("seed", usual.seed),
        section.choice("distribution", DISTRIBUTIONS, usual.distribution),
        section.text("relative-to", usual.relative_to),
        section.flag("keep-roots", usual.keep_roots),
    )


def _roots(top: Section) -> tuple[str, ...]:
    roots = top.table.get("roots", [])
    if not (isinstance(roots, list) and all(isinstance(root, str) for root in roots)):
        raise top.wrong("roots", 'a list of names such as ["A"]')
    return tuple(roots)


def _dependency(section: Section) -> Dependency:
    target = section.text("target")
    dimensions = []
    for row, table in enumerate(section.items("dimensions", list[Any]())):
        place, label = (*section.place, "dimensions", row), f"{section.label}, dimension {row + 1}"
        dimensions.append(read_dimension(Section(table, DIMENSION_KEYS, place, label), target))
    return Dependency(target, tuple(dimensions), section.flag("spare", False))


def _tolerances(section: Section) -> tuple[float, float]:
    if "minus" not in section and "plus" not in section:
        tolerance: float = section.number("tolerance", least=0)
        return tolerance, tolerance
    if "tolerance" in section:
        raise section.error("it has both tolerance and minus or plus. Give one or the other.", "tolerance")
    return section.number("minus", least=0), section.number("plus", least=0)
