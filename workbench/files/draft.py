"""A draft: a study as plain data, shaped like its TOML file, and not yet checked.

Every reader gives one, the window edits one, and each study's `parse` turns one into the engine's frozen input.
A draft is never changed in place. An edit makes a new one that shares the rest, which makes undo cheap.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from workbench.core.diagnostics import Diagnostic, Outlet
from workbench.core.errors import Place
from workbench.files.disk import Source

Draft = Mapping[str, Any]

FORMAT = 2
KINDS = ("align", "form", "scheme", "mechanism")


@dataclass(frozen=True)
class Opened:
    """A draft with where it came from. `typed` is a study file's text, kept for its comments.

    diagnostics: how the file was read. An Align draft holds those that affect the verdict itself too, under `caveat`.
    """

    draft: Draft
    source: Source | None = None
    typed: str | None = None
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every diagnostic as the commands say it."""
        return tuple(map(str, self.diagnostics))

    def notes(self, outlet: Outlet) -> tuple[str, ...]:
        """Those that the verdict does not show already."""
        return unlisted(self.draft, self.diagnostics, outlet)


def new_draft(kind: str, **keys: Any) -> Draft:
    """A draft of the present format. Keys whose value is None are left out."""
    return {"format": FORMAT, "kind": kind, **{key: value for key, value in keys.items() if value is not None}}


def unlisted(draft: Draft, diagnostics: Iterable[Diagnostic], outlet: Outlet) -> tuple[str, ...]:
    """The sentences of the diagnostics that the draft does not list under `caveat`, where its verdict shows them."""
    listed = {each.get("message") for each in tables_in(draft, "caveat")}
    return tuple(each.text(outlet) for each in diagnostics if each.text("paper") not in listed)


def value_at(draft: Any, place: Place, default: Any = None) -> Any:
    for key in place:
        try:
            draft = draft[key]
        except (KeyError, IndexError, TypeError):
            return default
    return draft


def table_in(draft: Any, key: str) -> Mapping[str, Any]:
    """The table under `key`, or an empty one if anything else is there."""
    table = draft.get(key)
    return table if isinstance(table, Mapping) else {}


def list_in(draft: Any, key: str) -> list[Any]:
    items = draft.get(key)
    return items if isinstance(items, list) else []


def tables_in(draft: Any, key: str) -> list[Mapping[str, Any]]:
    return [each if isinstance(each, Mapping) else {} for each in list_in(draft, key)]


def with_value(draft: Any, place: Place, value: Any) -> Any:
    """A copy of `draft` with `value` at `place`. None removes the key or the list item."""
    key, *deeper = place
    if deeper:
        inner = value_at(draft, (key,))
        if inner is None and value is None:
            return draft
        value = with_value({} if inner is None else inner, tuple(deeper), value)
    copy: Any = list(draft) if isinstance(key, int) else dict(draft)
    if value is not None:
        copy[key] = value
    elif isinstance(key, int) or key in copy:
        del copy[key]
    return copy
