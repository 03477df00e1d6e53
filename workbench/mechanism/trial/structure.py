"""Whether an instance's free space is built like the nominal's."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from workbench.core.words import counted
from workbench.mechanism.motion.instance import Instance
from workbench.mechanism.motion.rig import Pair
from workbench.mechanism.space.boundary import components
from workbench.mechanism.space.curves import runs

Couple = tuple[int, int]


@dataclass(frozen=True)
class Structure:
    """The components round the start: how each winds, and for a strict match the features of its curves in order."""

    windings: Counter[tuple[int, int] | None]
    cycles: Counter[tuple[Couple, ...]]

    @classmethod
    def of(cls, instance: Instance, pair: Pair, start: Sequence[float]) -> "Structure":
        cells, region = instance.cells(*pair), instance.region(pair, start)
        found = [] if region is None else components(cells, instance.check, region)
        cycles = []
        if instance.rig.mechanism.match == "strict":
            each = cells.pieces.equations.contacts
            for component, chain in zip(found, runs(cells.pieces, found, instance.check), strict=True):
                couples = [(int(each.feature_a[run.contact]), int(each.feature_b[run.contact])) for run in chain]
                cycles.append(_canonical(couples, closed=component.winding is not None))
        return cls(Counter(component.winding for component in found), Counter(cycles))

    def couples(self) -> set[Couple]:
        return {couple for cycle in self.cycles for couple in cycle}

    def difference(self, nominal: "Structure") -> str:
        """How this differs from the nominal, as the end of a sentence about the free region; empty if it does not."""
        own, expected = self.windings.total(), nominal.windings.total()
        if own != expected:
            return f"has {counted(own, 'boundary', 'boundaries')}, and the nominal has {expected}"
        if self.windings != nominal.windings:
            return "has boundaries that close or wrap otherwise than the nominal's"
        if self.couples() != nominal.couples():
            gained, lost = len(self.couples() - nominal.couples()), len(nominal.couples() - self.couples())
            return f"has {counted(gained, 'contact')} that the nominal lacks, and lacks {lost} that it has"
        return "" if self.cycles == nominal.cycles else "has the nominal's contacts in another order"


def _canonical(couples: list[Couple], closed: bool) -> tuple[Couple, ...]:
    """The same tuple wherever the tracing began, and wherever the wrap cuts a curve."""
    distinct = [couple for at, couple in enumerate(couples) if couple != couples[at - 1] or not (at or closed)]
    if not closed or not distinct:
        return tuple(distinct or couples[:1])
    least = min(distinct)
    return min(tuple(distinct[at:] + distinct[:at]) for at, couple in enumerate(distinct) if couple == least)
