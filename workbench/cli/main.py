"""The entry point: picks the command, and turns errors into one message and an exit status."""

import argparse
import multiprocessing
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from workbench import __version__
from workbench.cli.streams import is_closed_pipe, print_error, spell_out_missing_characters
from workbench.core.errors import WorkbenchError, nearest_hint
from workbench.core.words import capitalized

# Each is a module of this package with `add_arguments(parser)` and `run(args)`, imported only when it is used.
COMMANDS = {
    "align": "fit a measured part to its drawing, and find the fewest holes to rework",
    "lot": "align many parts, and show each hole's scatter and capability",
    "form": "evaluate flatness, roundness, cylindricity, orientation or profile",
    "scheme": "carry tolerances through a dimensioning scheme, and improve it",
    "mechanism": "test a mechanism's tolerances, and cure them",
    "outline": "list the parts of a DXF drawing, or put one into a mechanism",
    "validate": "run the published cases on this computer, and print the record",
}
BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    spell_out_missing_characters()
    try:
        if arguments and arguments[0] in COMMANDS:
            return _run_command(arguments[0], arguments[1:])
        return _open_window(arguments)
    except WorkbenchError as error:
        print_error(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if not is_closed_pipe(error, sys.platform):
            raise
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _run_command(name: str, arguments: list[str]) -> int:
    command = import_module(f"workbench.cli.{name}")
    # Abbreviated flags would break scripts whenever a flag is added.
    summary = f"{capitalized(COMMANDS[name])}."
    parser = argparse.ArgumentParser(f"workbench {name}", description=summary, allow_abbrev=False)
    command.add_arguments(parser)
    status: int = command.run(parser.parse_args(arguments))
    print(end="", flush=True)  # A closed pipe shows here, and not while Python shuts down.
    return status


def _open_window(arguments: list[str]) -> int:
    listing = "\n".join(f"  {name:<11}{summary}" for name, summary in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "workbench",
        usage="workbench [FILE ...]\n       workbench COMMAND [--help] ...",
        description="With no command, opens the window.",
        epilog=f"commands:\n{listing}\n\nExit status: 0 good as it is, 1 any other verdict, 2 unusable input.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="a study or a measured part to open")
    parser.add_argument("--version", action="version", version=f"Tolerance Workbench {__version__}")
    if arguments and arguments[0].isalpha() and not Path(arguments[0]).exists():
        raise WorkbenchError(f'"{arguments[0]}" is no file and no command.{nearest_hint(arguments[0], COMMANDS)}')
    files = parser.parse_args(arguments).files
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform not in ("win32", "darwin") and not any(map(os.environ.get, screens)):
        raise WorkbenchError("there is no display for the window. The commands need none: see `workbench --help`.")

    from workbench.gui.shell.application import run_window

    return run_window(files)
