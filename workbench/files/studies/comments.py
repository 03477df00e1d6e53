"""Saving into the text of a study that was typed by hand, so that its comments and layout stay."""

import tomllib
from collections.abc import Mapping
from difflib import SequenceMatcher
from typing import Any

import tomli_w
import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from workbench.files.draft import Draft


def rewritten(typed: str, draft: Draft) -> str:
    """`typed`, changed only where it differs from `draft`."""
    plain = tomli_w.dumps(draft)
    try:
        document = tomlkit.parse(typed)
        _merge_table(document, tomllib.loads(typed), draft)
        text = tomlkit.dumps(document)
        if tomllib.loads(text) == tomllib.loads(plain):
            return _with_lost_comments(text, typed)
    except (TOMLKitError, ValueError):
        pass
    # The data outrank the layout: a merge that does not read back the same is not used.
    return _with_lost_comments(plain, typed)


def _with_lost_comments(text: str, typed: str) -> str:
    """Comment lines that went with a deleted table are kept at the end, since they may speak of the next one."""
    kept = {line.strip() for line in text.splitlines()}
    lost = [line.strip() for line in typed.splitlines() if line.lstrip().startswith("#") and line.strip() not in kept]
    return "\n".join([text, *lost, ""]) if lost else text


def _merge_table(table: Any, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        if key in old:
            _merge_value(table, key, old[key], value)
        else:
            table[key] = _item(value, table)


def _merge_value(parent: Any, key: str | int, old: Any, new: Any) -> None:
    if old == new:
        return
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        _merge_table(parent[key], old, new)
    elif isinstance(old, list) and isinstance(new, list) and new:
        _merge_list(parent[key], old, new)
    else:
        parent[key] = _item(new, parent)


def _merge_list(array: Any, old: list[Any], new: list[Any]) -> None:
    # Items are matched by content, so that a comment stays with its row when rows are added or deleted above it.
    matcher = SequenceMatcher(None, [repr(item) for item in old], [repr(item) for item in new], autojunk=False)
    for _, old_start, old_end, new_start, new_end in reversed(matcher.get_opcodes()):
        paired = min(old_end - old_start, new_end - new_start)
        for index in reversed(range(old_start + paired, old_end)):
            del array[index]
        for offset in range(paired, new_end - new_start):
            array.insert(old_start + offset, _item(new[new_start + offset], array))
        for offset in range(paired):
            _merge_value(array, old_start + offset, old[old_start + offset], new[new_start + offset])


def _item(value: Any, parent: Any) -> Any:
    """`value` in the style that `parent` can hold."""
    if isinstance(parent, AoT) or not isinstance(parent, Array | InlineTable):
        return value
    holder = tomlkit.array()
    holder.append(value)
    return holder[0] if isinstance(value, Mapping | list) else value
