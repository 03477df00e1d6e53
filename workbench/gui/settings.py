"""What the window remembers between runs: layout, theme, paper, folder and recent files."""

from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

from workbench.files.home import home

_MOST_RECENT = 10


def settings() -> QSettings:
    return QSettings(str(home() / "settings.ini"), QSettings.Format.IniFormat)


def setting(key: str, default: str = "") -> str:
    value = settings().value(key)
    return value if isinstance(value, str) else default


def last_folder() -> str:
    """Where file dialogs start: beside the last file that was read or written, or else in Documents."""
    folders = (setting("folder"), QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
    return next((folder for folder in folders if folder and Path(folder).is_dir()), str(Path.home()))


def note_folder(path: Path) -> None:
    settings().setValue("folder", str(path.absolute().parent))


def recent_files() -> list[Path]:
    return [Path(name) for name in setting("recent").split("\n") if name]


def note_recent(path: Path) -> None:
    names = dict.fromkeys(map(str, [path.resolve(), *recent_files()]))
    settings().setValue("recent", "\n".join(list(names)[:_MOST_RECENT]))
