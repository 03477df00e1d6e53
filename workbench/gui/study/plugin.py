"""How a kind of study plugs into the window: its tables, its job, its view and its report."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from workbench.core.errors import InputError
from workbench.core.progress import Progress
from workbench.files.draft import Draft, Opened
from workbench.files.header import Header
from workbench.reports.blocks import Block, Figure, Report, Verdict

if TYPE_CHECKING:
    from PySide6.QtWidgets import QWidget

    from workbench.gui.study.document import Document
    from workbench.gui.study.table.spec import TableSpec
    from workbench.gui.study.view import StudyPanel, StudyView
    from workbench.gui.widgets.fields import Field

Study = TypeVar("Study")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Kind:
    title: str
    question: str
    own_files: str = ""
    """What the File menu calls the study's own measurement files, if its plugin has `open_file`."""


# The one registration. Each is a folder of this package that exports `PLUGIN`, imported when first needed.
# Its icon, its samples' folder and its page of the manual have the same name.
STUDY_KINDS = {
    "align": Kind("Align", "Does this part fit its drawing? If not, which are the fewest holes to redrill?"),
    "form": Kind("Form", "How flat, round, straight, square or true to its outline is this feature?", "probe points"),
    "scheme": Kind(
        "Scheme", "Does the stack-up hold? Is there a better way to dimension and tolerance it?", "a stack table"
    ),
    "mechanism": Kind("Mechanism", "Can these tolerances jam the mechanism, and which least change cures it?"),
}


def plugin_for(kind: str) -> StudyPlugin[Any, Any]:
    plugin: StudyPlugin[Any, Any] = import_module(f"workbench.gui.{kind}").PLUGIN
    return plugin


class StudyPlugin(ABC, Generic[Study, Result]):
    """Holds no state. `parse`, `problems` and `solve` run off the GUI thread, and must not touch Qt."""

    action: ClassVar[str]
    """The main button's word, such as "Align"."""
    tables: ClassVar[Sequence[TableSpec]]
    options: ClassVar[Sequence[Field]] = ()
    live: ClassVar[bool] = False
    """True to solve on opening and after every edit. Otherwise the main button and drags do, and see `is_quick`."""
    export_label: ClassVar[str] = ""
    """The File menu's entry for `export_result`, if the study has one."""

    @abstractmethod
    def blank(self) -> Draft:
        """What File > New starts from."""

    def first_table(self, draft: Draft) -> str:
        """The key of the table that is in front when a study opens."""
        return self.tables[0].key

    @abstractmethod
    def parse(self, draft: Draft) -> Study:
        """The engine's frozen input, or an `InputError` whose `place` marks the cell."""

    def problems(self, draft: Draft) -> Sequence[InputError]:
        """Every bad cell of a draft that `parse` refused, for a study that can tell more than the first."""
        return ()

    @abstractmethod
    def solve(self, study: Study, progress: Progress[Any]) -> Result: ...

    def is_quick(self, study: Study, result: Result) -> bool:
        """True if this result took so little work that the next may follow an edit unasked."""
        return False

    def describe(self, event: Any) -> str | None:
        """A progress event in a few words, or None to keep the last."""
        return None

    def share_done(self, event: Any) -> float | None:
        """How much of its stage a progress event says is over, from 0 to 1; None if that is not known."""
        return None

    @abstractmethod
    def invitation(self, study: Study | None) -> str:
        """What to do next, shown before the first result. `study` is None while every table is empty."""

    @abstractmethod
    def verdict(self, study: Study, result: Result, header: Header) -> Verdict: ...

    @abstractmethod
    def report(self, study: Study, result: Result, header: Header) -> Report: ...

    def details(self, study: Study, result: Result, header: Header) -> Sequence[Block]:
        """The Details tab. By default, what the report has that the window does not show already."""
        return [block for block in self.report(study, result, header).blocks if not isinstance(block, Verdict | Figure)]

    @abstractmethod
    def view(self, document: Document[Study, Result]) -> StudyView[Study, Result]: ...

    def panels(self, document: Document[Study, Result]) -> Sequence[StudyPanel]:
        return ()

    def corner(self, document: Document[Study, Result]) -> QWidget | None:
        """A control at the right of the tabs of the drawing and the panels, which holds for all of them."""
        return None

    def recognizes(self, path: Path) -> bool:
        """True if a file is plainly this study's and not a measured part, so that Open and a drop reach `open_file`."""
        return False

    def open_file(self, parent: QWidget, path: Path) -> Opened | None:
        """Read a measurement file, asking what must be asked. None if the user gives up."""
        raise NotImplementedError

    def export_result(self, path: Path, opened: Opened, study: Study, result: Result) -> None:
        """Write the result as .xlsx or .csv."""
        raise NotImplementedError
