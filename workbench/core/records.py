"""Making a result's many small records quickly."""

from collections import deque
from collections.abc import Iterable
from dataclasses import fields
from itertools import repeat
from typing import Any, TypeVar

from workbench.core.gc_pause import gc_paused

Record = TypeVar("Record")


def records(kind: type[Record], count: int, *columns: Iterable[Any]) -> tuple[Record, ...]:
    """The same as `map(kind, *columns)`, for a frozen dataclass with slots, but with no `__post_init__`.

    Its own `__init__` sets each field through Python, which takes several times as long. Each column has `count`
    values. Fields that have no column get their defaults.
    """
    names = fields(kind)  # type: ignore[arg-type]
    defaults = (repeat(field.default) for field in names[len(columns) :])
    with gc_paused():
        made = tuple(map(object.__new__, repeat(kind, count)))
        for field, column in zip(names, (*columns, *defaults), strict=True):
            deque(map(getattr(kind, field.name).__set__, made, column), maxlen=0)
    return made
