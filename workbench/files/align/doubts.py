"""What a result does not show by itself, and must not be read without."""

from workbench.align import Alignment, Circle
from workbench.files.align.study import AlignStudy


def disputed(study: AlignStudy, result: Alignment) -> list[str]:
    """The holes that pass here, though the measuring program reported them out of position."""
    if not study.reported:
        return []
    return [
        point.name
        for point, found in zip(study.part.points, result.points, strict=True)
        if isinstance(point.region, Circle)
        and found.error <= 0
        and found.redrill_at is None
        and study.reported.get(point.name, 0) > (2 * point.region.radius + found.bonus) * (1 + 1e-9)
    ]


def cannot_fail(study: AlignStudy) -> bool:
    """True for a single hole that may be shifted onto its nominal."""
    options = study.options
    return len(study.part.points) == 1 and not (options.pivot is None and {"x", "y"} & set(options.lock))
