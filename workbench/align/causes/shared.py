"""The causes that several parts of a lot have."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.align.result import Alignment, Cause


@dataclass(frozen=True)
class SharedCause:
    """`parts` are indexes in the lot. `typical` is the cause of that part which has the median size of it."""

    typical: Cause
    parts: tuple[int, ...]


def shared_causes(alignments: Sequence[Alignment]) -> tuple[SharedCause, ...]:
    """Those of two parts or more, the commonest first."""
    kinds: list[dict[int, Cause]] = []
    for part, alignment in enumerate(alignments):
        for cause in alignment.causes:
            alike = (kind for kind in kinds if part not in kind and _are_alike(next(iter(kind.values())), cause))
            if (kind := next(alike, None)) is None:
                kinds.append({part: cause})
            else:
                kind[part] = cause
    shared = [SharedCause(sorted(kind.values(), key=_size)[len(kind) // 2], tuple(kind)) for kind in kinds]
    return tuple(sorted((each for each in shared if each.parts[1:]), key=lambda each: -len(each.parts)))


def _signed_size(cause: Cause) -> complex:
    return complex(*cause.shift) if cause.shift else cause.ppm or cause.angle or 0.0


def _size(cause: Cause) -> float:
    return abs(_signed_size(cause))


def _are_alike(one: Cause, other: Cause) -> bool:
    """Of one kind, on mostly the same holes, and in the same sense."""
    if (one.kind, one.mistake, one.datums) != (other.kind, other.mistake, other.datums):
        return False
    if 2 * len(set(one.points) & set(other.points)) < len({*one.points, *other.points}):
        return False
    if one.kind == "entry":
        return True
    if one.shift and _is_mostly_turned(one) and _is_mostly_turned(other):
        return (one.angle or 0.0) * (other.angle or 0.0) > 0
    product = _signed_size(one) * _signed_size(other).conjugate()
    return product.real > abs(product.imag)  # within 45°


def _is_mostly_turned(cause: Cause) -> bool:
    return max(abs(complex(*each)) for each in cause.displacements) > 2 * _size(cause)
