"""Stored studies of earlier formats, brought to the present one."""

import re
from collections.abc import Sequence

from workbench.core.diagnostics import Diagnostic, Effect, verbatim
from workbench.files.draft import FORMAT, Draft

# Format 1 kept what its reader had left unchecked only as sentences. They can no longer change, so their words tell.
_EFFECTS_IN_FORMAT_1: dict[str, Effect] = {
    "The file fails ": "blocks-pass",
    "It may have been cut off": "blocks-pass",
    "Only the tightest is checked": "caveat",
    "Only one of them is checked": "caveat",
    "Only its first ": "caveat",
    "It is checked as a circle": "caveat",
    "It is checked at the feature": "caveat",
    " names datums": "caveat",
    "Not checked: ": "caveat",
    "Each group is aligned by itself": "caveat",
    "Left out, as not on a measured": "caveat",
    "Left out, for lack of a measured": "caveat",
}
_HINT_IN_FORMAT_1 = re.compile(r" \((?:window: [^()]*; )?command: [^()]*\)")


def migrated(draft: Draft, notes: Sequence[str]) -> tuple[Draft, tuple[Diagnostic, ...]]:
    """The draft and the notes on how it was read. Format 2 adds keys, and makes caveats of some of Align's notes."""
    notes = list(map(_without_hints, notes))
    diagnostics = tuple(verbatim("noted-on-import", each) for each in notes)
    if draft.get("format") != 1:
        return draft, diagnostics
    if draft.get("kind") == "align" and "caveat" not in draft:
        diagnostics = tuple(verbatim("noted-on-import", each, _effect(each)) for each in notes)
        caveats = [
            {"code": each.code, "message": str(each), "effect": each.effect}
            for each in diagnostics
            if each.effect != "note"
        ]
        draft = {**draft, "caveat": caveats} if caveats else draft
    return {**draft, "format": FORMAT}, diagnostics


def _effect(note: str) -> Effect:
    return next((effect for words, effect in _EFFECTS_IN_FORMAT_1.items() if words in note), "note")


def _without_hints(note: str) -> str:
    return _HINT_IN_FORMAT_1.sub("", note)
