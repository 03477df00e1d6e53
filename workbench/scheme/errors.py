"""A fault in the dimensions of one feature. A file groups those into a dependency, and the window's table does not."""

from workbench.core.diagnostics import Diagnostic, blocker, verbatim
from workbench.core.errors import InputError, Place, quoted


class DependencyError(InputError):
    """Its parts let each outlet name the feature in its own way.

    `target` is None where the dependency names no feature. `row` is the index of the dimension to blame, if one is.
    `problem` is a sentence, or with `predicate` what follows the feature's name: "has too few dimensions."
    """

    def __init__(
        self, index: int, target: object, problem: str | Diagnostic, keys: Place = (), *, predicate: bool = False
    ) -> None:
        self.target, self.predicate = target, predicate
        self.problem = verbatim("bad-dimensions", problem, "blocks-pass") if isinstance(problem, str) else problem
        self.row = keys[1] if len(keys) > 1 and keys[0] == "dimensions" and isinstance(keys[1], int) else None
        label = self._label("dependency", str(index + 1) if target is None else quoted(target))
        super().__init__(self._sentence("it").within(label), ("dependency", index, *keys))

    @property
    def about_feature(self) -> Diagnostic:
        """The message for a reader who sees features and their dimensions, and no dependencies."""
        if self.target is None or self.predicate:
            return self._sentence(quoted(self.target))
        return self.problem.within(self._label("feature", quoted(self.target)))

    def _label(self, noun: str, name: str) -> str:
        return f"{noun} {name}" + ("" if self.row is None else f", dimension {self.row + 1}")

    def _sentence(self, subject: str) -> Diagnostic:
        if not self.predicate:
            return self.problem
        return blocker(self.problem.code, "{subject} {predicate}", subject=subject, predicate=self.problem)
