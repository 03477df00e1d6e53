"""Set up Tolerance Workbench in `.venv`, then run it or test it. Needs only Python 3.11 or later.

python installer/bootstrap.py run [ARGS]    the `workbench` command; with no ARGS, the window on a sample part
python installer/bootstrap.py test [ARGS]   the tests; ARGS go to pytest
python installer/bootstrap.py lowest [ARGS] the tests, with the lowest versions that pyproject.toml allows
python installer/bootstrap.py lint          ruff, mypy and import-linter
python installer/bootstrap.py setup         only install what `test` and `lint` need
python installer/bootstrap.py build         the self-contained program and this system's installer, in dist/
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
CONSTRAINTS = ROOT / "installer" / "constraints.txt"
DEBIAN_PACKAGES = ROOT / "installer" / "debian-packages.txt"
NEVER_IMPORTED = r"site-packages.*[\\/](tests|examples|pip|mypyc?)[\\/]"
ALL_TESTS = ["-q", "-n", "auto", "--dist", "worksteal"]
SAMPLE = ROOT / "samples" / "align" / "woodward_6.toml"


def say(message: str) -> None:
    # Standard output is kept for the command's own result, which may be JSON.
    print(message, file=sys.stderr, flush=True)


def tool(name: str) -> str:
    return str(SCRIPTS / (f"{name}.exe" if os.name == "nt" else name))


def debian_packages() -> list[str]:
    lines = DEBIAN_PACKAGES.read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def missing_packages(wanted: list[str]) -> list[str]:
    """Those of `wanted` that Debian has not installed; none on other systems."""
    if not (shutil.which("dpkg-query") and shutil.which("apt-get")):
        return []
    listing = subprocess.run(
        ["dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package}\n"],
        capture_output=True,
        text=True,
        check=False,
    )
    # Debian 13 and Ubuntu 24.04 renamed some libraries with the ending t64.
    installed = {
        line.split()[1].removesuffix("t64") for line in listing.stdout.splitlines() if line.startswith("installed ")
    }
    return [name for name in wanted if name not in installed]


def install_system_packages(wanted: list[str], purpose: str) -> None:
    missing = missing_packages(wanted)
    if not missing:
        return
    install = ["apt-get", "install", "-y", "--no-install-recommends", *missing]
    if sys.platform != "win32" and os.geteuid() == 0:
        say(f"Installing system packages for {purpose}: {' '.join(missing)}")
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        subprocess.call(["apt-get", "update", "-qq"], stdout=sys.stderr, env=quiet)
        if subprocess.call([*install, "-qq"], stdout=sys.stderr, env=quiet) == 0:
            return
    say(f"System packages for {purpose} are missing. Install them with:")
    say(f"  sudo apt-get update && sudo {' '.join(install)}")


def make_venv(folder: Path) -> None:
    try:
        import ensurepip  # noqa: F401
    except ImportError:  # Debian ships it in a package of its own.
        install_system_packages([f"python3.{sys.version_info.minor}-venv"], "Python's virtual environments")
    say(f"Making {folder}")
    try:
        venv.create(folder, with_pip=True, clear=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"Could not make {folder}: {error}") from None


def prepare(*extras: str) -> None:
    """Bring `.venv` up to date. A stamp of what was installed makes the second call quick."""
    install_system_packages(debian_packages(), "the window and reports")

    recipe = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    digest = hashlib.sha256(recipe).hexdigest()
    home, stamps = VENV / "made-in.stamp", [VENV / f"{name}.stamp" for name in ("run", *extras)]
    # A virtual environment holds absolute paths, so one that was moved is made again.
    if not (Path(tool("python")).exists() and home.exists() and home.read_text(encoding="utf-8") == str(ROOT)):
        make_venv(VENV)
        home.write_text(str(ROOT), encoding="utf-8")
    if all(stamp.exists() and stamp.read_text(encoding="utf-8") == digest for stamp in stamps):
        return
    say("Installing the Python packages. This takes a minute or two, once.")
    pip = [tool("python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    target = f".[{','.join(extras)}]" if extras else "."
    if subprocess.call([*pip, "--constraint", str(CONSTRAINTS), "--editable", target], cwd=ROOT, stdout=sys.stderr):
        raise SystemExit("pip could not install the packages: its message is above.")
    # pip would compile on one core, with the libraries' own tests, and without an editable install.
    compile_all = [tool("python"), "-m", "compileall", "-qq", "-j0", "-x", NEVER_IMPORTED]
    subprocess.call([*compile_all, str(VENV / ("Lib" if os.name == "nt" else "lib")), str(ROOT / "workbench")])
    for stamp in stamps:
        stamp.write_text(digest, encoding="utf-8")


def has_display() -> bool:
    return sys.platform in ("win32", "darwin") or any(
        os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    )


def run(arguments: list[str]) -> int:
    prepare()
    if arguments or has_display():
        return wait_for([tool("workbench"), *(arguments or [str(SAMPLE)])])
    say("There is no display (DISPLAY and QT_QPA_PLATFORM are not set), so the sample is aligned here instead.")
    status = wait_for([tool("workbench"), "align", str(SAMPLE)])
    return 0 if status == 1 else status  # The sample needs rework, which is not a failure of the set-up.


def wait_for(command: list[str]) -> int:
    with subprocess.Popen(command) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # The program got it too, and answers with its best result so far.
                continue


def test(arguments: list[str]) -> int:
    prepare("test")
    return subprocess.call([tool("python"), "-m", "pytest", *pytest_arguments(arguments)], cwd=ROOT)


def pytest_arguments(arguments: list[str]) -> list[str]:
    return [*ALL_TESTS, *arguments] if arguments in ([], ["--all-seeds"]) else arguments


def lowest_versions() -> list[str]:
    """Each dependency, held at its lower bound."""
    import tomllib  # Here, so that an older Python gets as far as the message about its version.

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [requirement.replace(">=", "==") for requirement in project["dependencies"]]


def lowest(arguments: list[str]) -> int:
    """In an environment of its own. The oldest libraries have wheels only for the oldest Python that we support."""
    install_system_packages(debian_packages(), "the window and reports")
    folder = ROOT / "build" / "lowest"
    make_venv(folder)
    python = str(folder / Path(tool("python")).relative_to(VENV))
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, *lowest_versions(), "--editable", ".[test]"], cwd=ROOT, stdout=sys.stderr):
        raise SystemExit("pip could not install the lowest versions: its message is above. Use Python 3.11.")
    # Old libraries call what newer ones have deprecated, which is no fault of ours.
    # Old SLSQP, which the tests compare with, also warns of its own rounding.
    quiet = ["-W", "ignore::DeprecationWarning", "-W", "ignore:Values in x were outside bounds:RuntimeWarning"]
    return subprocess.call([python, "-m", "pytest", *quiet, *pytest_arguments(arguments)], cwd=ROOT)


def setup(_: list[str]) -> int:
    prepare("test", "lint")
    return 0


def lint(_: list[str]) -> int:
    prepare("lint")
    checks = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"])
    statuses = [subprocess.call([tool(name), *rest], cwd=ROOT) for name, *rest in checks]
    return int(any(statuses))


def build(_: list[str]) -> int:
    prepare("build")
    install_system_packages(["binutils"], "PyInstaller")
    return subprocess.call([tool("python"), "-m", "installer.build"], cwd=ROOT)


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        raise SystemExit(f"Tolerance Workbench needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    commands = {"run": run, "test": test, "lowest": lowest, "lint": lint, "setup": setup, "build": build}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        say(__doc__)
        return 2
    return commands[sys.argv[1]](sys.argv[2:])


if __name__ == "__main__":
    sys.exit(main())
