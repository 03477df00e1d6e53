"""The main window: its tabs, and the opening, saving and closing of what they hold."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence, QUndoGroup
from PySide6.QtWidgets import QAbstractButton, QApplication, QMainWindow, QMessageBox, QTabBar, QTabWidget

from workbench.core.errors import WorkbenchError
from workbench.core.words import counted
from workbench.drawing.fonts import with_symbols
from workbench.files.disk import is_same_file
from workbench.files.draft import Opened
from workbench.files.studies.storage import is_study
from workbench.gui.jobs import engines_paused
from workbench.gui.settings import note_folder, note_recent, setting, settings
from workbench.gui.shell.menus import Menus
from workbench.gui.shell.opening import (
    is_sample,
    open_filters,
    pages_for,
    pages_of_kind,
    pages_with_drawing,
    study_page,
)
from workbench.gui.shell.recovery import Autosaver
from workbench.gui.shell.shortcuts import ShortcutsWhileTyping
from workbench.gui.shell.start_page import StartPage
from workbench.gui.study.page import StudyPage
from workbench.gui.study.plugin import plugin_for
from workbench.gui.theme import apply_theme, icon, menu_text, plain_tip
from workbench.gui.widgets.controls import named
from workbench.gui.widgets.dialogs import ask_to_open, ask_to_save, attempt, message_box, run_dialog, show_error
from workbench.gui.widgets.page import Page

_Button = QMessageBox.StandardButton
_USUAL_SIZE = QSize(1560, 940)
_WIDEST_TAB_NAME = 200  # pixels


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        apply_theme(setting("theme", "system"))
        QApplication.setFont(with_symbols(QApplication.font()))
        self.setWindowIcon(icon("app", size=256))
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)  # It would offer to hide the toolbar.
        self.undo_group = QUndoGroup(self)
        self.autosaver = Autosaver(self)
        self.tabs = named(QTabWidget(documentMode=True, tabsClosable=True), "pages")
        self.tabs.setElideMode(Qt.TextElideMode.ElideNone)  # Many tabs scroll, and stay legible.
        self.tabs.setUsesScrollButtons(True)
        self.setCentralWidget(self.tabs)
        self.menus = Menus(self, self)
        ShortcutsWhileTyping(self, lambda: self.page.finish_typing())
        self.tabs.currentChanged.connect(self._page_turned)
        self.tabs.tabCloseRequested.connect(lambda index: self.close_page(self.pages()[index]))
        self.start_page = StartPage(self)
        self.start_page.open_asked.connect(self.ask_open)
        self.start_page.new_asked.connect(self.new_study)
        self.add_page(self.start_page)
        for side in QTabBar.ButtonPosition:
            self.tabs.tabBar().setTabButton(0, side, None)
        geometry = settings().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self._take_first_size()

    def _take_first_size(self) -> None:
        room = self.screen().availableSize()
        self.resize(_USUAL_SIZE.boundedTo(room - QSize(20, 60)))  # Less the window's frame.
        if self.size() != _USUAL_SIZE:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.UpdateRequest:
            return super().event(event)
        with engines_paused():
            return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        focus = self.focusWidget()
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and isinstance(focus, QAbstractButton):
            focus.click()  # By itself, Qt does this only in dialogs.
        else:
            self.menus.take_keys(QKeySequence(event.keyCombination()))
            super().keyPressEvent(event)

    # Pages

    def pages(self) -> list[Page]:
        return [page for index in range(self.tabs.count()) if isinstance(page := self.tabs.widget(index), Page)]

    @property
    def page(self) -> Page:
        """The page in front."""
        return self.pages()[self.tabs.currentIndex()]

    def add_page(self, page: Page) -> None:
        if isinstance(page, StudyPage):
            self.undo_group.addStack(page.document.undo_stack)
            self.autosaver.watch(page.document)
        page.state_changed.connect(self._show_state)
        page.wants_opened.connect(self._open_for_page)
        self.tabs.setCurrentIndex(self.tabs.addTab(page, icon(page.icon_name, "#5b8fe0"), ""))
        page.take_focus()
        self._show_state()

    def turn_page(self, step: int) -> None:
        self.tabs.setCurrentIndex((self.tabs.currentIndex() + step) % self.tabs.count())
        self.page.take_focus()

    def _open_for_page(self, wanted: Opened | Path | Page) -> None:
        if isinstance(wanted, Path):
            self.open_files([wanted])
        else:
            self._add_pages(lambda: [wanted if isinstance(wanted, Page) else study_page(wanted)])

    def _page_turned(self) -> None:
        page = self.page
        self.undo_group.setActiveStack(page.document.undo_stack if isinstance(page, StudyPage) else None)  # type: ignore[arg-type]
        self.menus.turn_to(page)
        self._show_state()

    def _show_state(self) -> None:
        for index, page in enumerate(self.pages()):
            name = self.tabs.fontMetrics().elidedText(page.name(), Qt.TextElideMode.ElideMiddle, _WIDEST_TAB_NAME)
            text = menu_text(name) + (" •" if page.is_modified() else "")
            if text != self.tabs.tabText(index):
                self.tabs.setTabText(index, text)
                self.tabs.setTabToolTip(index, plain_tip(page.name()))
        page = self.page
        self.setWindowTitle(f"{page.name()}[*] – Tolerance Workbench")
        self.setWindowModified(page.is_modified())
        self.menus.enable_for(page)

    def tell(self, text: str) -> None:
        self.statusBar().showMessage(text, 10_000)

    # Opening

    def new_study(self, kind: str) -> None:
        self.add_page(study_page(Opened(plugin_for(kind).blank())))

    def ask_open(self) -> None:
        self.open_files(ask_to_open(self, "Open", open_filters(), many=True))

    def ask_open_measurements(self, title: str, **how: bool) -> None:
        as_lot = how.get("as_lot", False)
        if paths := ask_to_open(self, title, open_filters()[:1], many=as_lot, or_folder=as_lot):
            self._add_pages(lambda: pages_for(self, paths, **how), paths)

    def ask_open_next_parts(self) -> None:
        page, title = self.page, "Open the next part, several parts, or their folder"
        if isinstance(page, StudyPage) and (
            paths := ask_to_open(self, title, open_filters()[:1], many=True, or_folder=True)
        ):
            self._add_pages(lambda: pages_with_drawing(page, paths), paths)

    def ask_open_kind(self, title: str, kind: str) -> None:
        if paths := ask_to_open(self, title, open_filters()[:1]):
            self._add_pages(lambda: pages_of_kind(self, kind, paths[0]), paths)

    def open_files(self, paths: Sequence[Path]) -> None:
        """Each study gets a tab. Measured parts are opened together, since they may be a lot."""
        for path in filter(is_study, paths):
            for page in self.pages():
                if (own := page.own_file()) and is_same_file(own, path):
                    self.tabs.setCurrentWidget(page)
                    break
            else:
                self._add_pages(partial(pages_for, self, [path]), [path])
        if measured := [path for path in paths if not is_study(path)]:
            self._add_pages(lambda: pages_for(self, measured), measured)

    def _add_pages(self, make: Callable[[], Sequence[Page]], paths: Sequence[Path] = ()) -> None:
        try:
            pages = make()
        except WorkbenchError as error:
            show_error(self, error)
            return
        for page in pages:
            self.add_page(page)
        if pages and paths and not is_sample(paths[0]):
            note_folder(paths[0])
            if len(paths) == 1:
                note_recent(paths[0])

    def begin(self, paths: Sequence[Path]) -> None:
        """Recover, and open the command line's files. A clean copy must not cover the work that came back."""
        self.recover()
        sources = (page.document.opened.source for page in self.pages() if isinstance(page, StudyPage))
        back = {source.path.resolve() for source in sources if source is not None}
        self.open_files(
            [path for path in paths if path.resolve() not in back or (len(paths) > 1 and not is_study(path))]
        )

    def recover(self) -> None:
        """Reopen what an earlier run left unsaved."""
        orphans = self.autosaver.orphans()
        for opened, path in orphans:
            page = study_page(opened, path)
            page.document.mark_recovered()
            self.add_page(page)
        self.autosaver.release_orphans()
        if orphans:
            text = (
                f"The program did not close properly last time. {counted(len(orphans), 'study', 'studies')} with "
                "unsaved changes came back. Save what you want to keep."
            )
            if typed := self.autosaver.half_typed:
                text += f"\n\nThis was still being typed, so check that it is complete: {'; '.join(typed)}."
            box = message_box(self, QMessageBox.Icon.Information, text)
            box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            box.open()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # Afterwards, or a dialog here would freeze the file manager that the drop came from.
        QTimer.singleShot(0, self, lambda: self.open_files(paths))

    # Saving and closing

    def save(self, page: Page, *, ask: bool = False) -> bool:
        page.finish_typing()
        path = page.own_file()
        if ask or path is None:
            path = ask_to_save(
                self, f"Save the {page.saved_as}", [f"{page.saved_as.capitalize()} (*.toml)"], page.file_stem()
            )
        if path is None or not attempt(self, lambda: page.save(path)):
            return False
        note_recent(path)
        self.tell(f"Saved {path}")
        return True

    def _may_close(self, page: Page) -> bool:
        page.finish_typing()
        if not page.is_modified():
            return True
        self.tabs.setCurrentWidget(page)
        box = message_box(self, QMessageBox.Icon.Question, page.question_on_closing())
        box.setStandardButtons(_Button.Save | _Button.Discard | _Button.Cancel)
        box.button(_Button.Save).setText("&Save")
        box.button(_Button.Discard).setText("&Discard")
        box.setDefaultButton(_Button.Save)
        answer = run_dialog(box)
        return self.save(page) if answer == _Button.Save else answer == _Button.Discard

    def close_page(self, page: Page) -> None:
        if page is not self.start_page and self._may_close(page):
            page.shut_down()
            if isinstance(page, StudyPage):
                self.autosaver.forget(page.document)
            self.tabs.removeTab(self.tabs.indexOf(page))
            page.deleteLater()

    def closeEvent(self, event: QCloseEvent) -> None:
        if all(self._may_close(page) for page in self.pages()):
            settings().setValue("geometry", self.saveGeometry())
            self.shut_down()
        else:
            event.ignore()

    def shut_down(self) -> None:
        for page in self.pages():
            page.shut_down()
        self.autosaver.shut_down()
