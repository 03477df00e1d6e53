"""Making a result's many small records quickly, and sending them to another process."""

import copyreg
import io
import pickle
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import fields, is_dataclass
from functools import cache
from itertools import repeat
from operator import attrgetter, call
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


def pickled(value: object) -> bytes:
    """As `pickle.dumps`. A dataclass with slots would look up its fields again for every object, both ways."""
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream)
    pickler.dispatch_table = _Reducers(copyreg.dispatch_table)
    pickler.dump(value)
    return stream.getvalue()


class _Reducers(dict[type, Any]):
    def __missing__(self, kind: type) -> Callable[[object], object]:
        if not is_dataclass(kind) or kind.__dictoffset__:
            raise KeyError(kind)
        names = [field.name for field in fields(kind)]
        values = attrgetter(*names) if len(names) > 1 else lambda record: [getattr(record, name) for name in names]
        self[kind] = reducer = lambda record: (_restored, (kind, values(record)))
        return reducer


@cache
def _setters(kind: Any) -> list[Callable[[object, object], None]]:
    return [getattr(kind, field.name).__set__ for field in fields(kind)]


def _restored(kind: type, values: Iterable[object]) -> object:
    record: object = object.__new__(kind)
    deque(map(call, _setters(kind), repeat(record), values), maxlen=0)
    return record
