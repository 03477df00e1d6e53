"""The characteristics of a part that are judged by the file's own values, since nothing here evaluates them."""

from collections.abc import Iterator

from workbench.align.part import Options, Part, Point, sizes_of
from workbench.align.regions import Circle, Nominal
from workbench.inspection import Characteristic


def groups_of(part: Part) -> tuple[Part, ...]:
    """The holes in view, and then those along each other axis."""
    return (part, *part.groups)


def carried(part: Part, options: Options) -> list[Characteristic]:
    """In the file's order. A mark against a value that we evaluate, and that has not been edited since, stands too."""
    if not part.record.characteristics:
        return []
    evaluated = set(_evaluated(part, options))
    sizes = {name: size for group in groups_of(part) for name, size in sizes_of(group).items()}
    found, were_out = [], out_of_size_before_correction(part)
    for each, evaluated_as in part.record.characteristics:
        if each.status == "basic" and not each.is_toleranced:
            continue
        if (each.feature, evaluated_as) not in evaluated or each.status == "unknown":
            found.append(each)
        elif evaluated_as == "diameter" and each.status == "fail":
            size = sizes[each.feature]
            is_unedited = each.value is not None and size.diameter == each.value * part.record.factor
            found += [each] if size.in_limits and is_unedited and each.feature not in were_out else []
    return found


def out_of_size_before_correction(part: Part) -> frozenset[str]:
    corrections = (group.record.correction for group in groups_of(part))
    return frozenset[str]().union(*(each.out_of_size for each in corrections if each))


def _evaluated(part: Part, options: Options) -> Iterator[tuple[str, str]]:
    for group in groups_of(part):
        yield from ((name, "diameter") for name in sizes_of(group))
        for point in group.points:
            yield from ((point.name, key) for key in own_keys(point))
        bare = {point.name for point in group.points if isinstance(point.region, Nominal)}
        for callout in group.callouts:
            yield from ((name, callout.name) for name in callout.features if name in bare or not options.ignore_datums)


def own_keys(point: Point) -> tuple[str, ...]:
    """What a point's own region stands for."""
    if isinstance(point.region, Nominal):
        return ()
    return ("position",) if isinstance(point.region, Circle) else ("x", "y")


def unchecked_holes(part: Part) -> list[str]:
    """The holes whose position nothing judges."""
    judged = {each.feature for each, _ in part.record.characteristics if each.kind == "position"}
    return [hole.name for hole in part.unzoned if hole.name not in judged]
