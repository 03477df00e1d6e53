"""What the study commands share: their common flags, and the delivery of a result."""

import argparse
import json
import math
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from workbench.core.errors import InputError
from workbench.core.gc_pause import gc_paused
from workbench.core.number_format import UNITS
from workbench.core.words import printable
from workbench.files.draft import Opened, with_value
from workbench.files.header import TITLE_KEYS
from workbench.files.studies.storage import write_study
from workbench.reports.blocks import Block, Report

_MOST_WARNINGS = 30


def finite(text: str) -> float:
    """An argument type: `float` would let NaN and infinity in."""
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f'"{text}" was given, and a finite number was expected')


def add_output_flags(parser: argparse.ArgumentParser, *, study: bool = True) -> None:
    """The flags of every command. `study` is false for one that has no study to save."""
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print one JSON object instead of text")
    output.add_argument("--report", type=Path, metavar="OUT.pdf", help="write the report")
    output.add_argument("--paper", type=str.lower, choices=("a4", "letter"), help="default: by the system's region")
    output.add_argument("--short", action="store_true", help="the report's long tables list only what fails")
    if study:
        output.add_argument("--out", type=Path, metavar="OUT.toml", help="save the study with its options")
    title = parser.add_argument_group("title block")
    title.add_argument("--units", choices=UNITS, help="the unit of a file that names none")
    title.add_argument("--shop", metavar="TEXT", help="the shop's name; default: as set in the window")
    title.add_argument("--logo", type=Path, metavar="FILE.png", help="the shop's logo; default: as set in the window")
    for key in TITLE_KEYS:
        # `--part` picks one part of a file that holds many.
        title.add_argument("--part-name" if key == "part" else f"--{key}", dest=f"title_{key}", metavar="TEXT")


def with_flags(opened: Opened, args: argparse.Namespace, options: Sequence[str] = ()) -> Opened:
    """Lay the flags that were given over the study: unit, title block, and `options`, named like their flags."""
    draft = opened.draft
    if args.units:
        if draft.get("units", args.units) != args.units:
            raise InputError(f"the file's unit is {draft['units']}, and --units says {args.units}. Leave the flag out.")
        draft = with_value(draft, ("units",), args.units)
    given = {("title", key): getattr(args, f"title_{key}") for key in TITLE_KEYS}
    given |= {("options", name): getattr(args, name.replace("-", "_")) for name in options}
    for place, value in given.items():
        if value is not None:
            draft = with_value(draft, place, value)
    return replace(opened, draft=draft)


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


def check_output_names(args: argparse.Namespace) -> None:
    """`deliver` calls it. A command that takes minutes calls it first, too."""
    for flag, suffix in (("out", ".toml"), ("report", ".pdf")):
        path = getattr(args, flag, None)
        # The ending also keeps a slip of the hand from overwriting the measurements.
        if path and path.suffix.lower() != suffix:
            raise InputError(f'--{flag} is "{path}", and a name ending in {suffix} was expected.')


def _write_report(args: argparse.Namespace, opened: Opened, report: Report) -> None:
    from workbench.reports.logo import read_logo
    from workbench.reports.printing import write_pdf
    from workbench.reports.short_form import short_form
    from workbench.reports.stamp import stamp_of

    stamp = stamp_of(opened)
    name = stamp.shop.name if args.shop is None else args.shop
    shop = replace(stamp.shop, name=name, logo=read_logo(args.logo) if args.logo else stamp.shop.logo)
    write_pdf(args.report, short_form(report) if args.short else report, replace(stamp, shop=shop), args.paper)


def deliver(
    args: argparse.Namespace,
    opened: Opened,
    *,
    good: bool,
    payload: Callable[[], Mapping[str, Any]],
    summary: Callable[[], Sequence[Block]],
    report: Callable[[], Report],
    cautions: Sequence[str] = (),
) -> int:
    """Write the files asked for, print the JSON `payload` or the `summary`, and return the exit status.

    The file's own warnings go into the report too. `cautions` are the command's, and do not.
    """
    warnings = [*opened.warnings, *cautions]
    for message in warnings[:_MOST_WARNINGS]:
        warn(message)
    if len(warnings) > _MOST_WARNINGS:
        warn(f"and {len(warnings) - _MOST_WARNINGS:,} more, which --json lists.")
    check_output_names(args)
    if getattr(args, "out", None):
        measured = opened.draft["kind"] in ("align", "form")  # The others' warnings are about this run alone.
        write_study(args.out, opened.draft, opened.typed, opened.diagnostics if measured else ())
    if args.report:
        _write_report(args, opened, report())
    if args.json:
        with gc_paused():
            print(json.dumps({**payload(), "warnings": warnings}, allow_nan=False, check_circular=False))
    else:
        from workbench.cli.terminal import print_blocks

        print_blocks(summary())
    return 0 if good else 1
