"""Ways of failing. Many instances fail alike, and each way is told once."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from workbench.mechanism.results import Failure, stops_of


def mode_of(failure: Failure) -> Hashable:
    """What failures of the same way have in common. Copies of a repeated feature count as one."""
    if failure.kind == "jam":
        contacts = frozenset(tuple(replace(each, copy=0) for each in contact) for contact in failure.contacts)
        return contacts, stops_of(failure)
    if failure.kind == "limit":
        return failure.limit, failure.bound
    return "".join(char for char in failure.message if not (char.isdigit() or char in "-."))


def tally(modes: dict[Hashable, Failure], failures: Sequence[Failure]) -> None:
    """Count one instance's failures into `modes`, which keeps the worst instance of each way."""
    jams = any(failure.kind == "jam" for failure in failures)
    for failure in failures:
        if failure.kind != "structure" or not jams:  # A blocked channel is one fault, not two.
            known = modes.get(mode := mode_of(failure))
            worst = failure if known is None or failure.excess > known.excess else known
            modes[mode] = replace(worst, count=known.count + 1 if known else 1)
