"""The folders that ship with the product, found from a checkout, a wheel or a frozen build."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).resolve().parent.parent


def bundled(folder: Literal["resources", "samples", "docs"]) -> Path:
    # Wheels and frozen builds hold these inside the package; a checkout holds them beside it.
    inside = _PACKAGE / folder
    return inside if inside.is_dir() else _PACKAGE.parent / folder
