"""The font of drawings and reports. It ships with the product, so that a report looks the same on every computer."""

from functools import cache

from PySide6.QtGui import QFont, QFontDatabase

from workbench.files.bundled import bundled

FAMILY = "Workbench Sans"
SVG_FAMILIES = "DejaVu Sans, Verdana, sans-serif"
"""For a picture's reader, who lacks our font: the one that it was made from, and one of like widths."""
_FILES = ("WorkbenchSans-Regular.ttf", "WorkbenchSans-Bold.ttf")


@cache
def load_fonts() -> None:
    """Needs an application. The system's fonts supply the scripts that ours lacks, such as Chinese."""
    for name in _FILES:
        QFontDatabase.addApplicationFont(str(bundled("resources") / "fonts" / name))


def with_symbols(font: QFont) -> QFont:
    """`font`, with ours for the signs that it lacks."""
    load_fonts()
    backed = QFont(font)
    backed.setFamilies(list(dict.fromkeys([*font.families(), FAMILY])))
    return backed
