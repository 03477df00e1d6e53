# PyInstaller's recipe for the one-folder program. build.py runs it.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

root = Path(SPECPATH).parent
sys.path.insert(0, str(root))
icon = str(root / "build" / "workbench.ico")

analysis = Analysis(
    [str(root / "workbench" / "__main__.py")],
    pathex=[str(root)],
    datas=[(str(root / folder), f"workbench/{folder}") for folder in ("resources", "samples", "docs")],
    # Commands and studies are imported by name, which the analysis cannot follow.
    hiddenimports=collect_submodules("workbench"),
    # Libraries import these if they find them. readline would also bring its GPL along.
    excludes=["hypothesis", "mypy", "pypdf", "pytest", "readline", "setuptools", "tkinter", "pyqtgraph.examples"],
)
# Qt's GTK theme would bring all of GTK, and the window has its own.
analysis.binaries = [entry for entry in analysis.binaries if "gtk" not in entry[0] and "gdk" not in entry[0]]
(root / "build" / "binaries.txt").write_text("\n".join(entry[1] for entry in analysis.binaries), encoding="utf-8")

archive = PYZ(analysis.pure)
common = {"exclude_binaries": True, "icon": icon if sys.platform == "win32" else None}
programs = [EXE(archive, analysis.scripts, name="workbench", console=True, **common)]
if sys.platform == "win32":  # There a program has a console always or never, so the Start menu gets its own.
    programs.append(EXE(archive, analysis.scripts, name="Tolerance Workbench", console=False, **common))
COLLECT(*programs, analysis.binaries, analysis.datas, name="tolerance-workbench")
