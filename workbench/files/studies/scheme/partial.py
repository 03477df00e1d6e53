"""What can be read of a draft that is still being built, so that the window always has something to draw."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from workbench.core.errors import InputError
from workbench.files.draft import Draft, list_in, table_in, tables_in
from workbench.files.section import Section
from workbench.files.studies.scheme.dependencies import basic_dimensions, read_dimension, read_position
from workbench.files.studies.scheme.stacks import parameter_sections, read_parameter, read_stacks
from workbench.files.studies.scheme.study import read_point, read_segment
from workbench.scheme import Dependency, Dimension, Parameter, Scheme
from workbench.scheme.checks import check_dimension, check_round_zones, coincide
from workbench.scheme.plan import plan, root_points
from workbench.scheme.steps import Origin, Step

_MOST_REPAIRS = 12  # Each takes a pass over the scheme, on the window's thread.


@dataclass(frozen=True)
class PartialScheme:
    """Every feature and dimension that makes sense by itself. `origins` says where each dimension is in the draft."""

    scheme: Scheme
    origins: Mapping[Origin, Origin]

    def placed(self) -> tuple[Scheme, list[Step]] | None:
        """The part of the scheme that its roots and sound dependencies fix, with its steps. None if there is none.

        Other dependencies stay as empty spares, so that every dimension keeps its index.
        """
        scheme = self.scheme
        for _ in range(_MOST_REPAIRS if scheme.roots else 0):
            try:
                return scheme, plan(scheme)
            except InputError as error:
                match error.place:
                    case ("dependency", int(index), *_):
                        scheme = _without(scheme, {index}, set())
                    case _:
                        targets = [each.target for each in scheme.dependencies if not each.spare]
                        fixed = {end for target in targets for end in scheme.ends(target)} | set(root_points(scheme))
                        scheme = _without(scheme, set(), scheme.points.keys() - fixed)
        return None


def partial_scheme(draft: Draft) -> PartialScheme:
    points, segments = {}, {}
    section = Section(table_in(draft, "points"), None)
    for name in section.table:
        with suppress(InputError):
            points[name] = read_point(section, name)
    section, scheme = Section(table_in(draft, "segments"), None), Scheme(points)
    for name in section.table:
        with suppress(InputError):
            ends = read_segment(section, name)
            if name not in points and all(end in points for end in ends) and not coincide(scheme, *ends):
                segments[name] = ends
    known = points.keys() | segments.keys()
    roots = dict.fromkeys(root for root in list_in(draft, "roots") if isinstance(root, str) and root in known)
    scheme = Scheme(points, segments, tuple(roots), parameters=_parameters(draft))
    dependencies: list[Dependency] = []
    origins: dict[Origin, Origin] = {}
    for index, table in enumerate(tables_in(draft, "dependency")):
        if isinstance(target := table.get("target"), str) and target in known:
            dependency, rows = _dependency(table, target, scheme)
            origins |= {(len(dependencies), number): (index, row) for number, row in enumerate(rows)}
            dependencies.append(dependency)
    return PartialScheme(replace(scheme, dependencies=tuple(dependencies)), origins)


def _parameters(draft: Draft) -> dict[str, Parameter]:
    with suppress(InputError):
        return read_stacks(Section(draft, None))[0]
    parameters = {}
    with suppress(InputError):
        for name, section in parameter_sections(Section(draft, None)).items():
            with suppress(InputError):
                parameters[name] = read_parameter([section])
    return parameters


def _dependency(table: Mapping[str, Any], target: str, features: Scheme) -> tuple[Dependency, list[int]]:
    """With the row in `table` of each dimension that was kept. Those that a position implies share its row."""
    dimensions: list[Dimension] = []
    rows, section, spare = [], Section(table, None), table.get("spare") is True
    for row, each in enumerate(tables_in(table, "dimensions")):
        with suppress(InputError):
            dimension = read_dimension(Section(each, None), target, features, basic="position" in table)
            check_dimension(features, target, dimension)
            dimensions.append(dimension)
            rows.append(row)
    # With a dimension missing, what is left would hold a segment's length or direction exact.
    if len(dimensions) == len(list_in(table, "dimensions")):
        with suppress(InputError):
            basic = basic_dimensions(section, target, features) if "from" in table and not dimensions else []
            whole = Dependency(target, (*dimensions, *basic), spare, read_position(section), section.number("float", 0))
            check_round_zones(features, whole)
            return whole, rows + [0] * len(basic)
    return Dependency(target, tuple(dimensions), spare=True), rows


def _without(scheme: Scheme, indexes: set[int], points: set[str]) -> Scheme:
    """Takes the dependencies at `indexes` out of force, and removes `points` with all that is measured from them."""
    dependencies, count = scheme.dependencies, None
    while count != len(points):
        count = len(points)
        for index, each in enumerate(dependencies):
            named = [each.target, *(one.reference for one in each.dimensions if one.reference)]
            if not each.spare and not points.isdisjoint(end for name in named for end in scheme.ends(name)):
                indexes.add(index)
                if each.target in scheme.points:
                    points.add(each.target)
    idle = Dependency(scheme.roots[0], (), spare=True)
    return replace(
        scheme,
        points={name: xy for name, xy in scheme.points.items() if name not in points},
        segments={name: ends for name, ends in scheme.segments.items() if points.isdisjoint(ends)},
        dependencies=tuple(idle if index in indexes or each.spare else each for index, each in enumerate(dependencies)),
    )
