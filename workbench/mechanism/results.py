"""What an analysis is asked, and what it finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Options:
    """`values` names the instance to test, where it is not the nominal. `zones` also tests the tolerance box."""

    values: Mapping[str, float] = field(default_factory=dict)
    zones: bool = False
