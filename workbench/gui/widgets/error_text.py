"""A complaint about bad input in the window's words. Its own text speaks of a file, with that file's keys."""

import re
from collections.abc import Mapping

from workbench.core.errors import InputError
from workbench.core.words import capitalized

_QUOTED = re.compile(r'("[^"]*")')
_AS_TYPED_IN_CELLS = {"true or false": "yes or no", "text in quotes": "a name", "finite number": "number"}


def as_shown(error: InputError, titles: Mapping[str, str]) -> str:
    """`titles` gives the headings or labels for keys. What the user typed, which stands in quotes, stays as it is."""

    def titled(found: re.Match[str]) -> str:
        key = found[0]
        # A key that is a plain word, such as "from", is one only where it is the subject.
        is_key = not key.isalpha() or (key in error.place and found.string.startswith(" is ", found.end()))
        return titles.get(key, key) if is_key else key

    def reworded(text: str) -> str:
        for filed, typed in _AS_TYPED_IN_CELLS.items():
            text = text.replace(filed, typed)
        return re.sub(r"\w[\w-]*", titled, text)

    pieces = _QUOTED.split(error.diagnostic.text("window").removeprefix("options: "))
    return capitalized("".join(piece if index % 2 else reworded(piece) for index, piece in enumerate(pieces)))
