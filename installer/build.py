"""Builds, in dist/, the self-contained program and from it this system's installer.

Run it as `python installer/bootstrap.py build`. On Debian it makes a .deb, and on Windows a set-up program with NSIS.
"""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from installer.bootstrap import ROOT, debian_packages
from installer.notices import notices
from workbench import __version__

NAME = "tolerance-workbench"
HERE, BUILD, DIST = ROOT / "installer", ROOT / "build", ROOT / "dist"
PROGRAM = DIST / NAME
ICON = ROOT / "resources" / "icons" / "app.svg"
NOTICES = "THIRD-PARTY-NOTICES.txt"


def draw_icon(path: Path) -> None:
    image = QImage(256, 256, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    path.parent.mkdir(parents=True, exist_ok=True)
    if not image.save(str(path)):
        raise SystemExit(f"Could not write {path}.")


def freeze() -> None:
    draw_icon(BUILD / "workbench.ico")
    options = ["--noconfirm", "--log-level", "WARN", "--distpath", str(DIST), "--workpath", str(BUILD)]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, str(HERE / "workbench.spec")], check=True)
    binaries = (BUILD / "binaries.txt").read_text(encoding="utf-8").splitlines()
    (PROGRAM / NOTICES).write_text(notices(binaries), encoding="utf-8")
    # A program that lacks a module or a sample must not become an installer.
    subprocess.run([PROGRAM / "workbench", "validate"], check=True, stdout=subprocess.DEVNULL, cwd=BUILD)


def debian_package() -> Path:
    tree = BUILD / "debian"
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(PROGRAM, tree / "opt" / NAME, symlinks=True)
    share = tree / "usr" / "share"
    for source, target in (
        (HERE / f"{NAME}.desktop", share / "applications" / f"{NAME}.desktop"),
        (ICON, share / "icons" / "hicolor" / "scalable" / "apps" / f"{NAME}.svg"),
        (PROGRAM / NOTICES, share / "doc" / NAME / "copyright"),
    ):
        target.parent.mkdir(parents=True)
        shutil.copyfile(source, target)
    draw_icon(share / "icons" / "hicolor" / "256x256" / "apps" / f"{NAME}.png")
    (tree / "usr" / "bin").mkdir()
    (tree / "usr" / "bin" / "workbench").symlink_to(f"/opt/{NAME}/workbench")

    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    control = {
        "Package": NAME,
        "Version": __version__,
        "Architecture": architecture,
        "Maintainer": "The Tolerance Workbench project",
        "Section": "science",
        "Priority": "optional",
        "Installed-Size": sum(path.lstat().st_size for path in tree.rglob("*")) // 1024,
        # The program runs on no older C library than the one that it was built with.
        "Depends": ", ".join([f"libc6 (>= {platform.libc_ver()[1]})", *debian_packages()]),
        "Description": "alignment, form, dimensioning and mechanism tolerance studies\n"
        " Tells whether a measured part fits its drawing, and which fewest holes to redrill.",
    }
    (tree / "DEBIAN").mkdir()
    (tree / "DEBIAN" / "control").write_text("".join(f"{k}: {v}\n" for k, v in control.items()), encoding="utf-8")
    package = DIST / f"{NAME}_{__version__}_{architecture}.deb"
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Zxz", "-z3", "--build", tree, package], check=True)
    return package


def windows_installer() -> Path:
    folders = (os.environ.get(name, "") for name in ("ProgramFiles(x86)", "ProgramFiles"))
    search = os.pathsep.join([os.environ.get("PATH", ""), *(str(Path(folder, "NSIS")) for folder in folders)])
    if (makensis := shutil.which("makensis", path=search)) is None:
        raise SystemExit(f"The program is in {PROGRAM}. Its installer needs NSIS: winget install NSIS.NSIS")
    setup = DIST / f"{NAME}-{__version__}-setup.exe"
    names = {"VERSION": __version__, "PROGRAM": PROGRAM, "ICON": BUILD / "workbench.ico", "OUTPUT": setup}
    defines = [f"-D{name}={value}" for name, value in names.items()]
    subprocess.run([makensis, "-V2", *defines, HERE / "windows.nsi"], check=True)
    return setup


def main() -> None:
    os.umask(0o022)  # What is installed must be readable by every user.
    freeze()
    print(f"The program: {PROGRAM}")
    if platform.system() == "Windows":
        print(f"The installer: {windows_installer()}")
    elif shutil.which("dpkg-deb"):
        print(f"The package: {debian_package()}")
    else:
        print("There is no installer for this system. Copy the program's folder.")


if __name__ == "__main__":
    main()
