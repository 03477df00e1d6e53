"""What the window remembers between runs: layout, theme, paper, folder and recent files."""

from pathlib import Path

from PySide6.QtCore import QSettings

from workbench.files.home import home

_MOST_RECENT = 10


def settings() -> QSettings:
    return QSettings(str(home() / "settings.ini"), QSettings.Format.IniFormat)


def setting(key: str, default: str = "") -> str:
    value = settings().value(key)
    return value if isinstance(value, str) else default


def recent_files() -> list[Path]:
    return [Path(name) for name in setting("recent").split("\n") if name]


def note_recent(path: Path) -> None:
    names = dict.fromkeys(map(str, [path.resolve(), *recent_files()]))
    settings().setValue("recent", "\n".join(list(names)[:_MOST_RECENT]))
