"""Names for rows that are keys in a file, which cannot hold one name twice."""

from collections.abc import Collection
from itertools import count


def unused_name(name: str, taken: Collection[str]) -> str:
    """`name`, with a number after it if that is needed to make it new."""
    return next(each for each in (f"{name}_{n}" if n > 1 else name for n in count(1)) if each not in taken)
