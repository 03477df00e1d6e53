"""The refusal that a column mapping settles."""

from workbench.core.diagnostics import Setting, blocker
from workbench.core.errors import InputError
from workbench.files.tables.numbers import IN_MAPPING

SET_MAPPING = Setting("--mapping NAME", IN_MAPPING)


class UnknownColumns(InputError):
    """A table's columns are not understood, or are ambiguous. A mapping settles it."""


def ask_for_mapping(finding: str) -> UnknownColumns:
    template = "{finding} Say what each column holds{setting}."
    return UnknownColumns(blocker("unknown-columns", template, finding=finding, setting=SET_MAPPING))
