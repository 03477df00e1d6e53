"""A Scheme study's draft becomes the engine's input."""

from dataclasses import dataclass, replace
from typing import get_args

from workbench.core import limits
from workbench.core.errors import InputError, quoted
from workbench.files.draft import Draft
from workbench.files.header import HEADER_KEYS, Header, parse_header
from workbench.files.section import Section, is_number
from workbench.files.studies.scheme.dependencies import TYPES, read_dependencies
from workbench.files.studies.scheme.stacks import METHODS, read_stacks
from workbench.files.studies.scheme.tolerances import DISTRIBUTIONS, LIMIT_KEYS, read_limits
from workbench.scheme import Options, Requirement, Scheme
from workbench.scheme.checks import check_parts, check_requirement
from workbench.scheme.model import Model, Side, Type, measurement_for, positions
from workbench.scheme.plan import check

_TABLES = ("points", "segments", "weights", "parameters", "dependency", "requirement", "stack", "options")
KEYS = (*HEADER_KEYS, "roots", *_TABLES)
OPTION_KEYS = ("model", "samples", "seed", "distribution", "relative-to", "keep-roots", "cost-power")
REQUIREMENT_KEYS = ("name", "from", "to", "type", "end", "side", *LIMIT_KEYS, "min", "max", "method")
MODELS: tuple[Model, ...] = get_args(Model)
SIDES: tuple[Side, ...] = get_args(Side)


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
    parameters, stacks = read_stacks(top)
    features = Scheme(
        {name: read_point(points, name) for name in points.table},
        {name: read_segment(segments, name) for name in segments.table},
        _roots(top),
        weights={name: weights.number(name, least=0) for name in weights.table},
        parameters=parameters,
        stacks=stacks,
    )
    scheme = replace(features, dependencies=tuple(read_dependencies(top, features)))
    if requirements := top.sections("requirement", REQUIREMENT_KEYS):
        check_parts(scheme)  # A requirement's nominal is read off the geometry.
        scheme = replace(scheme, requirements=tuple(read_requirement(each, scheme) for each in requirements))
    options = read_options(top.section("options", OPTION_KEYS))
    check(scheme, options)
    return SchemeStudy(parse_header(draft), scheme, options)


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


def read_requirement(section: Section, scheme: Scheme) -> Requirement:
    reference, target, end = section.text("from"), section.text("to"), section.text("end", None)
    on_segments = [name in scheme.segments for name in (reference, end or target)]
    usual: Type = "length" if reference == target else "across" if any(on_segments) else "distance"
    kind = section.choice("type", TYPES, usual)
    name = section.text("name", "") or f"{reference} to {end or target}" + ("" if kind == usual else f", {kind}")
    method, side = section.choice("method", METHODS, METHODS[0]), section.choice("side", SIDES, None)
    requirement = Requirement(name, reference, target, 0, 0, kind, end, method, side)
    try:
        check_requirement(scheme, requirement)
    except InputError as error:
        raise error.within(section.label, *section.place) from None
    relative = [key for key in LIMIT_KEYS if key in section]
    if not relative:
        return replace(requirement, least=section.number("min", None), most=section.number("max", None))
    if "min" in section or "max" in section:
        raise section.error(f"it has both {relative[0]} and min or max. Give one or the other.", relative[0])
    minus, plus = read_limits(section)
    measurement = measurement_for(scheme, requirement)
    nominal = float(measurement.read(positions(scheme))[0]) / measurement.unit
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
        section.number("cost-power", usual.cost_power),
    )


def _roots(top: Section) -> tuple[str, ...]:
    roots = top.table.get("roots", [])
    if not (isinstance(roots, list) and all(isinstance(root, str) for root in roots)):
        raise top.wrong("roots", 'a list of names such as ["A"]')
    return tuple(roots)
