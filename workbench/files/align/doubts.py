"""What a result does not show by itself, and must not be read without."""

import math

from workbench.align import Alignment, Circle, Point
from workbench.files.align.study import AlignStudy


def disputed(study: AlignStudy, result: Alignment) -> list[str]:
    """The holes that pass here, though the measuring program reported them out of position, or failed them."""
    if not (study.reported or study.failed):
        return []
    explained = set(result.size_faults)

    def out_in_file(point: Point, bonus: float) -> bool:
        allowed = 2 * point.region.radius + bonus if isinstance(point.region, Circle) else math.inf
        failed = point.name in study.failed and point.name not in explained
        return failed or study.reported.get(point.name, 0) > allowed * (1 + 1e-9)

    return [
        point.name
        for point, found in zip(study.part.points, result.points, strict=True)
        if found.error <= 0 and found.redrill_at is None and out_in_file(point, found.bonus)
    ]


def cannot_fail(study: AlignStudy) -> bool:
    """True for a single hole that may be shifted onto its nominal."""
    options = study.options
    return len(study.part.points) == 1 and not (options.pivot is None and {"x", "y"} & set(options.lock))
