"""What a dimension `follows`, as text: a sum or difference of parameters, such as "ring/2 - r"."""

import re
from collections.abc import Collection, Sequence

from workbench.core import limits
from workbench.core.number_format import brief
from workbench.scheme import Link

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_TERM = re.compile(
    rf"\s*(?P<sign>[-+−]?)\s*(?:(?P<times>{_NUMBER})\s*[*×]?\s*)?(?P<name>[^\W\d]\w*(?: +\w+)*)"
    rf"\s*(?:(?P<operator>[*×/])\s*(?P<by>{_NUMBER})\s*)?"
)


def parse_follows(text: str, known: Collection[str] = ()) -> tuple[Link, ...] | None:
    """None if `text` is no such sum. Any of the names `known` may stand alone, whatever signs it has."""
    if text in known:
        return (Link(text),)
    links: list[Link] = []
    at = 0
    while at < len(text) <= limits.EXPRESSION_CHARACTERS:
        term = _TERM.match(text, at)
        if term is None or (links and not term["sign"]) or not (by := float(term["by"] or 1)):
            return None
        factor = float(term["times"] or 1) * (1 / by if term["operator"] == "/" else by)
        links.append(Link(term["name"], factor if term["sign"] in ("", "+") else -factor))
        at = term.end()
    return tuple(links) or None


def follows_text(links: Sequence[Link]) -> str:
    text = ""
    for link in links:
        signs = (" + ", " - ") if text else ("", "-")
        times = "" if abs(link.factor) == 1 else f"{brief(abs(link.factor), 15)}*"
        text += f"{signs[link.factor < 0]}{times}{link.name}"
    return text
