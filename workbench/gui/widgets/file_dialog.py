"""The file dialog. Where the system has none, Qt shows its own, which is mended here."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QLineEdit, QListView, QToolButton, QWidget

from workbench.gui.theme import set_icon

_ARROWS = {"backButton": "back", "forwardButton": "forward", "toParentButton": "parent"}


class FileDialog(QFileDialog):
    def __init__(self, parent: QWidget, title: str, folder: str) -> None:
        super().__init__(parent, title, folder)
        self._name, self._files = self.findChild(QLineEdit, "fileNameEdit"), self.findChild(QListView, "listView")
        for name, arrow in _ARROWS.items():  # Qt's are black in any theme.
            if button := self.findChild(QToolButton, name):
                set_icon(button, arrow)
        if self._name and self._files:
            # Qt selects each folder along a path as it is typed. Left selected, one would be opened for the file.
            self._name.textEdited.connect(self._files.clearSelection)

    def take_folder_too(self) -> None:
        """Open, with no file chosen, accepts the folder that is shown. The system's dialog cannot do that."""
        name, buttons = self._name, self.findChild(QDialogButtonBox)
        if not (name and buttons and self._files):
            return
        button = buttons.button(QDialogButtonBox.StandardButton.Open)

        def offer() -> None:
            if not name.text():
                button.setEnabled(True)

        def take() -> None:
            # A folder that was entered by typing its name stays selected.
            if name.text() or self.selectedFiles() not in ([], [self.directory().absolutePath()]):
                self.accept()
            else:
                self.done(QDialog.DialogCode.Accepted)

        # Qt grays the button out whenever nothing is chosen, at times after it has sent these signals.
        later = QTimer(self, singleShot=True, interval=0)
        later.timeout.connect(offer)
        for changed in (name.textChanged, self.directoryEntered, self._files.selectionModel().selectionChanged):
            changed.connect(lambda *_: later.start())
        later.start()
        buttons.accepted.disconnect()
        buttons.accepted.connect(take)
