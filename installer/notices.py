"""The license notices of all that the self-contained program holds besides our own code."""

import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from importlib.metadata import Distribution, distribution
from pathlib import Path

from packaging.requirements import Requirement

_PREFACE = """Tolerance Workbench holds the following software, under the terms that follow.

Qt and PySide6 are used under the GNU LGPL, version 3, and GEOS under the GNU LGPL, version 2.1. They are separate
shared libraries in the folder _internal, and may be replaced there. Their makers publish their source code.
"""
_LICENSE_NAMES = ("LICENSE", "LICENCE", "COPYING", "NOTICE")
_HERE = Path(__file__).resolve().parent


def _needed(name: str, found: dict[str, Distribution]) -> dict[str, Distribution]:
    """`name` with all that it needs on this platform."""
    package = distribution(name)
    if package.name not in found:
        found[package.name] = package
        for requirement in map(Requirement, package.requires or ()):
            if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
                _needed(requirement.name, found)
    return found


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _python_packages() -> Iterator[tuple[str, str]]:
    packages = _needed("tolerance-workbench", {})
    del packages["tolerance-workbench"]
    for name, package in sorted({**packages, "PyInstaller's loader": distribution("pyinstaller")}.items()):
        files = [file for file in package.files or () if file.name.upper().startswith(_LICENSE_NAMES)]
        texts = [_read(Path(str(file.locate()))) for file in files if file.suffix not in (".py", ".pyc")]
        terms = package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or []
        yield f"{name} {package.version}", "\n\n".join([*terms, *texts])


def _python() -> Iterator[tuple[str, str]]:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (path := Path(folder, "LICENSE.txt")).exists():
            yield f"Python {sys.version.split()[0]}", _read(path)
            return


def _system_libraries(binaries: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Debian's own notices, for its libraries that PyInstaller copied."""
    if not shutil.which("dpkg-query"):
        return
    patterns = [f"*/{Path(path).name}" for path in binaries if path.startswith(("/lib", "/usr/lib"))]
    search = subprocess.run(["dpkg-query", "--search", *patterns], capture_output=True, text=True, check=False)
    for name in sorted({line.split(":")[0] for line in search.stdout.splitlines()}):
        if (path := Path("/usr/share/doc", name, "copyright")).exists():
            yield name, _read(path)


def bundled_texts() -> Iterator[tuple[str, str]]:
    """The font's notice, and the licenses that the others only refer to. Windows has no copy of them."""
    yield "Workbench Sans, made from DejaVu Sans", _read(_HERE.parent / "resources" / "fonts" / "LICENSE.txt")
    for path in sorted((_HERE / "licenses").glob("*.txt")):
        yield f"The text of {path.stem}", _read(path)


def notices(binaries: Sequence[str]) -> str:
    """`binaries` are the places that the program's shared libraries were copied from."""
    sections = [*_python(), *_python_packages(), *_system_libraries(binaries), *bundled_texts()]
    return "\n".join([_PREFACE, *(f"{'=' * 79}\n{title}\n{'=' * 79}\n{text}\n" for title, text in sections)])
