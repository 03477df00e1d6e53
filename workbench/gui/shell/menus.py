"""The menus and the toolbar. They act on the page in front."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Protocol

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QUndoGroup
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox, QPushButton, QToolBar, QToolButton

from workbench.gui.settings import recent_files, setting, settings
from workbench.gui.shell import output
from workbench.gui.shell.opening import has_drawing
from workbench.gui.shell.start_page import report_samples, samples_of
from workbench.gui.study.kinds import STUDY_KINDS
from workbench.gui.study.page import StudyPage
from workbench.gui.theme import THEMES, apply_theme, menu_text, set_icon
from workbench.gui.widgets.controls import Keys, action, menu_button, named
from workbench.gui.widgets.dialogs import message_box, run_dialog
from workbench.gui.widgets.page import Page, VerdictPage
from workbench.gui.widgets.waiting import waited_until

_Key = QKeySequence.StandardKey


class Commands(Protocol):
    """What the menus ask of the main window."""

    undo_group: QUndoGroup

    @property
    def page(self) -> Page: ...
    def new_study(self, kind: str) -> None: ...
    def ask_open(self) -> None: ...
    def ask_open_measurements(self, title: str, **how: bool) -> None: ...
    def ask_open_next_parts(self) -> None: ...
    def ask_open_kind(self, title: str, kind: str) -> None: ...
    def open_files(self, paths: Sequence[Path]) -> None: ...
    def save(self, page: Page, *, ask: bool = False) -> bool: ...
    def close_page(self, page: Page) -> None: ...
    def turn_page(self, step: int) -> None: ...
    def tell(self, text: str) -> None: ...


class Menus(QObject):
    def __init__(self, frame: QMainWindow, window: Commands) -> None:
        """The menus go into `frame`, which is also the parent of their dialogs."""
        super().__init__(frame)
        self._frame, self._window = frame, window
        self._needs: list[tuple[QAction, Callable[[Page], bool]]] = []
        bar = frame.menuBar()
        self._fill_file(bar.addMenu("&File"))
        self._fill_edit(bar.addMenu("&Edit"))
        self._fill_view(bar.addMenu("&View"))
        self._study_menu = bar.addMenu("&Study")
        self.cancel = action(self, "Cancel", lambda: window.page.cancel(), keys="Esc")
        self._fill_help(bar.addMenu("&Help"))
        self._fill_toolbar()
        frame.statusBar().setSizeGripEnabled(False)

    def _add(
        self,
        menu: QMenu,
        text: str,
        run: Callable[[], object],
        icon: str = "",
        keys: Keys = "",
        needs: Callable[[Page], bool] | None = None,
    ) -> QAction:
        made = action(self, text, run, icon, keys)
        menu.addAction(made)
        if needs is not None:
            self._needs.append((made, needs))
        return made

    def _on_study(self, run: Callable[[StudyPage], object]) -> Callable[[], object]:
        return lambda: run(page) if isinstance(page := self._window.page, StudyPage) else None

    def _on_verdict_page(self, run: Callable[[VerdictPage], object]) -> Callable[[], object]:
        return lambda: run(page) if isinstance(page := self._window.page, VerdictPage) else None

    def _putting_out(self, put_out: Callable[[Page], Path | None], *, of_result: bool = True) -> Callable[[], None]:
        def run() -> None:
            page = self._window.page
            was_working = page.is_working()
            page.finish_typing()
            # A table or a view does not wait for a run that was going on anyway.
            awaited = page.is_working() and (not page.has_result() if of_result else not was_working)
            if awaited and not waited_until(page, "Working out the result.", lambda: not page.is_working()):
                return
            if of_result and not page.has_result():  # What was being typed has outdated it.
                self._tell_why_no_result()
            elif path := put_out(page):
                self._window.tell(f"Wrote {path}")

        return run

    def _tell_why_no_result(self) -> None:
        run_dialog(message_box(self._frame, QMessageBox.Icon.Information, self._window.page.why_no_result()))

    def take_keys(self, keys: QKeySequence) -> None:
        """Keys that nothing took may be those of a printing command that is grayed out. It waits, or says why not."""
        for each in (self.preview, self.print, self.pdf):
            if keys in each.shortcuts():
                each.triggered.emit()

    def _fill_file(self, menu: QMenu) -> None:
        window = self._window
        self.new_menu = menu.addMenu("&New")
        for kind, registered in STUDY_KINDS.items():
            keys: Keys = _Key.New if self.new_menu.isEmpty() else ""
            self._add(self.new_menu, f"&{registered.title} study", partial(window.new_study, kind), kind, keys)
        self.open = self._add(menu, "&Open…", window.ask_open, "open", _Key.Open)
        self._add(menu, "Open a &lot…", lambda: window.ask_open_measurements("Open a lot", as_lot=True))
        self._add(
            menu, "Open with column &mapping…", lambda: window.ask_open_measurements("Open a table", ask_mapping=True)
        )
        self._add(menu, "Open and tie &datums…", lambda: window.ask_open_measurements("Open a report", ask_datums=True))
        self.next_parts = self._add(
            menu, "Open the ne&xt parts of this drawing…", window.ask_open_next_parts, needs=has_drawing
        )
        for kind, registered in STUDY_KINDS.items():
            if title := registered.own_files and f"Open {registered.own_files}":
                self._add(menu, f"{title}…", partial(window.ask_open_kind, title, kind))
        self._recent_menu = menu.addMenu("Open &recent")
        self._recent_menu.aboutToShow.connect(self._list_recent)
        self.samples = menu.addMenu("Open a sampl&e")
        self.samples.aboutToShow.connect(self._list_samples)
        menu.addSeparator()
        self.save = self._add(menu, "&Save", self._on_verdict_page(window.save), "save", _Key.Save, _has_panes)
        save_as = self._on_verdict_page(partial(window.save, ask=True))
        self.save_as = self._add(menu, "Save &as…", save_as, keys="Ctrl+Shift+S", needs=_has_panes)
        menu.addSeparator()
        preview = self._putting_out(partial(output.print_report, preview=True))
        self.preview = self._add(menu, "Print pre&view…", preview, "preview", "Ctrl+Shift+P", _has_result)
        self.print = self._add(
            menu, "&Print…", self._putting_out(output.print_report), "print", _Key.Print, _has_result
        )
        self.pdf = self._add(
            menu, "Save report as P&DF…", self._putting_out(output.save_pdf), "pdf", "Ctrl+E", _has_result
        )
        paper = menu.addMenu("Pape&r")
        self._add_choices(paper, "paper", {"": "By region", "a4": "A4", "letter": "Letter"})
        lengths = {"full": "&Full: every row", "short": "&Short: long tables list only what fails"}
        self.report_lengths = self._add_choices(menu.addMenu("Report len&gth"), "report-length", lengths)
        self.shop = self._add(menu, "S&hop name and logo…", partial(output.ask_for_shop, self._frame))
        menu.addSeparator()
        self.export_table = self._add(
            menu, "Export the &table…", self._putting_out(output.export_table, of_result=False), needs=_is_study
        )
        self.export_result = self._add(
            menu,
            "Export the res&ult…",
            self._putting_out(output.export_result),
            needs=lambda page: page.has_result() and bool(page.export_label()),
        )
        export_view = self._putting_out(output.export_view, of_result=False)
        self.export_view = self._add(menu, "Export the v&iew…", export_view, needs=_has_panes)
        menu.addSeparator()
        self.close = self._add(menu, "&Close", lambda: window.close_page(window.page), keys="Ctrl+W", needs=_has_panes)
        self._add(menu, "&Quit", self._frame.close, keys="Ctrl+Q")

    def _fill_edit(self, menu: QMenu) -> None:
        group = self._window.undo_group
        self.undo, self.redo = group.createUndoAction(self, "&Undo"), group.createRedoAction(self, "&Redo")
        self.undo.setShortcuts(_Key.Undo)
        self.redo.setShortcuts(list(dict.fromkeys([*QKeySequence.keyBindings(_Key.Redo), QKeySequence("Ctrl+Y")])))
        for entry, name in ((self.undo, "undo"), (self.redo, "redo")):
            set_icon(entry, name)
            entry.setIconText(name.capitalize())
            menu.addAction(entry)
        self.find = self._add(menu, "&Filter rows", self._on_study(self._focus_filter), keys=_Key.Find, needs=_is_study)
        menu.addSeparator()
        self._edit_menu, self._own_edits = menu, menu.actions()
        menu.aboutToShow.connect(self._list_table_edits)
        menu.aboutToHide.connect(self._unlist_table_edits)

    def _fill_view(self, menu: QMenu) -> None:
        window = self._window
        self.zoom_to_fit = self._add(menu, "Zoom to &fit", self._fit, "zoom-fit", "Ctrl+0", _has_panes)
        self.zoom_to_selection = self._add(
            menu, "Zoom to &selection", lambda: window.page.zoom_to_selection(), "zoom-selection", "Ctrl+1", _has_panes
        )
        self._add(
            menu, "Go to the other &pane", self._on_verdict_page(VerdictPage.switch_pane), keys="F6", needs=_has_panes
        )
        for text, step, keys in (("Next &input tab", 1, "Ctrl+PgDown"), ("Previous i&nput tab", -1, "Ctrl+PgUp")):
            turn = self._on_verdict_page(partial(VerdictPage.turn_pane, step=step))
            self._add(menu, text, turn, keys=keys, needs=_has_panes)
        self._add(menu, "Next st&udy", partial(window.turn_page, 1), keys="Ctrl+Tab")
        self._add(menu, "Previous stu&dy", partial(window.turn_page, -1), keys="Ctrl+Shift+Tab")
        menu.addSeparator()
        self.themes = self._add_choices(
            menu.addMenu("&Theme"), "theme", {theme: f"&{theme.capitalize()}" for theme in THEMES}, apply_theme
        )

    def _fill_help(self, menu: QMenu) -> None:
        window, late = self._window, partial(import_module, "workbench.gui.shell.help")  # It loads every engine.
        self.help = self._add(
            menu, "&Manual", lambda: late().show_manual(self._frame, window.page.help_page), "help", "F1"
        )
        self.validate = self._add(menu, "&Validate…", lambda: late().show_validation(self._frame))
        self._add(menu, "&About", lambda: late().show_about(self._frame))

    def _add_choices(
        self, menu: QMenu, key: str, choices: dict[str, str], then: Callable[[str], None] = lambda _: None
    ) -> dict[str, QAction]:
        """Entries of which one is checked, and remembered as the setting `key`."""

        def choose(value: str) -> None:
            settings().setValue(key, value)
            then(value)

        group, chosen = QActionGroup(self), setting(key, next(iter(choices)))
        entries = {value: self._add(menu, text, partial(choose, value)) for value, text in choices.items()}
        for value, entry in entries.items():
            entry.setCheckable(True)
            entry.setChecked(value == chosen)
            group.addAction(entry)
        return entries

    def _fill_toolbar(self) -> None:
        bar = self.toolbar = named(QToolBar("Toolbar", movable=False, iconSize=QSize(20, 20)), "toolbar")
        self._frame.addToolBar(bar)
        bar.addWidget(menu_button("New", "new", "Start a study", self.new_menu))
        self._show_worded([self.open, self.save])
        bar.addActions([self.undo, self.redo])
        bar.addSeparator()
        self.solve_button = QPushButton()
        self.solve_button.setProperty("role", "primary")
        self.solve_button.clicked.connect(self._on_verdict_page(lambda page: page.solve()))
        set_icon(self.solve_button, "play", "#ffffff")
        self._solve_slot = bar.addWidget(self.solve_button)
        self._after_commands = bar.addSeparator()
        self._commands: Sequence[QAction] = ()
        self.preview.setIconText("Report")
        self.pdf.setIconText("PDF")
        self._show_worded([self.preview, self.pdf])
        bar.addAction(self.print)
        bar.addSeparator()
        bar.addActions([self.zoom_to_fit, self.zoom_to_selection])
        bar.addSeparator()
        bar.addAction(self.help)

    def _show_worded(self, actions: Sequence[QAction], before: QAction | None = None) -> None:
        for each in actions:
            if before is None:
                self.toolbar.addAction(each)
            else:
                self.toolbar.insertAction(before, each)
            if isinstance(button := self.toolbar.widgetForAction(each), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def turn_to(self, page: Page) -> None:
        """Show the commands of the page that has come to the front."""
        for each in self._study_menu.actions():
            self._study_menu.removeAction(each)
        for each in self._commands:
            self.toolbar.removeAction(each)
        self._commands = [each for each in page.commands() if not each.icon().isNull()]
        self._show_worded(self._commands, self._after_commands)
        if isinstance(page, VerdictPage):
            self._study_menu.addAction(page.solve_action)
            self.solve_button.setText(f" {page.solve_action.text()}")
            self.solve_button.setToolTip(page.solve_action.toolTip())
        self._study_menu.addActions([*page.commands(), self.cancel])
        self._solve_slot.setVisible(_has_panes(page))
        self._after_commands.setVisible(_has_panes(page))
        self.export_result.setText(page.export_label())
        self.export_result.setVisible(bool(page.export_label()))

    def enable_for(self, page: Page) -> None:
        for entry, needs in self._needs:
            entry.setEnabled(needs(page))

    def _fit(self) -> None:
        for canvas in self._window.page.canvases():
            canvas.zoom_to_fit()

    def _focus_filter(self, page: StudyPage) -> None:
        page.inputs.setCurrentWidget(page.table())
        page.table().filter.setFocus()

    def _unlist_table_edits(self) -> None:
        """Left in the menu, they would keep their keys when another table is in front."""
        for each in self._edit_menu.actions():
            if each not in self._own_edits:
                self._edit_menu.removeAction(each)

    def _list_table_edits(self) -> None:
        if isinstance(page := self._window.page, StudyPage):
            self._edit_menu.addActions(page.table().grid.actions())

    def _list_recent(self) -> None:
        self._recent_menu.clear()
        for path in recent_files():
            self._recent_menu.addAction(menu_text(str(path)), partial(self._window.open_files, [path]))
        if self._recent_menu.isEmpty():
            self._recent_menu.addAction("None yet").setEnabled(False)

    def _list_samples(self) -> None:
        if self.samples.isEmpty():
            for kind, registered in STUDY_KINDS.items():
                menu = self.samples.addMenu(registered.title)
                for path, name, _ in samples_of(kind):
                    menu.addAction(menu_text(name), partial(self._window.open_files, [path]))
            menu = self.samples.addMenu("Inspection reports")
            for name, path in report_samples().items():
                menu.addAction(name, partial(self._window.open_files, [path]))


def _is_study(page: Page) -> bool:
    return isinstance(page, StudyPage)


def _has_panes(page: Page) -> bool:
    return isinstance(page, VerdictPage)


def _has_result(page: Page) -> bool:
    return page.has_result()
