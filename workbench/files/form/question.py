"""A doubt about a file that the user can settle."""

from collections.abc import Sequence

from workbench.core.errors import InputError


class Question(InputError):
    """The command shows the message, which names `flag`. The window shows `asking`, and offers the `choices`."""

    def __init__(self, message: str, flag: str, asking: str, choices: Sequence[object]) -> None:
        super().__init__(message)
        self.flag, self.asking, self.choices = flag, asking, choices
