"""A picture file made fit to head a report."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QSize, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter

from workbench.core.errors import InputError
from workbench.files.disk import errors_prefixed_with, read_bytes

LOGO_ROOM = QSize(170, 46)  # pixels of 1/96 inch
_MOST_DOTS = LOGO_ROOM * 6  # About 600 to the inch. More would only swell every PDF.


def read_logo(path: Path) -> bytes:
    """As a PNG on white, since some printers rasterize a whole page that holds transparency."""
    with errors_prefixed_with(path):
        image = QImage.fromData(read_bytes(path)[0])
        if image.isNull():
            raise InputError("this is not a picture that can be read. A PNG or JPEG file was expected.")
    if image.size().boundedTo(_MOST_DOTS) != image.size():
        image = image.scaled(_MOST_DOTS, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
    solid = QImage(image.size(), QImage.Format.Format_RGB32)
    solid.fill(Qt.GlobalColor.white)
    with QPainter(solid) as painter:
        painter.drawImage(solid.rect(), image)
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    QImageWriter(buffer, b"png").write(solid)
    return bytes(buffer.data().data())
