"""`workbench lot`: a verdict for each of many parts, and each hole's scatter, correction and capability."""

import argparse
from pathlib import Path

from workbench.cli.align import add_fit_flags
from workbench.cli.common import add_output_flags, deliver, with_flags
from workbench.cli.importing import add_import_flags, request_of
from workbench.cli.main import BAD_INPUT
from workbench.cli.streams import print_error
from workbench.cli.terminal import watched
from workbench.core.errors import InputError
from workbench.core.parallel import every_core
from workbench.files.align.export import export_lot
from workbench.files.align.lot import run_lot
from workbench.files.align.study import OPTION_KEYS
from workbench.files.export import check_ending
from workbench.reports.lot import report as reports
from workbench.reports.lot.payload import payload


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="files of one part or of many, or folders of them")
    add("--export", type=Path, metavar="OUT.xlsx", help="write the results as .xlsx (with AS9102 Form 3) or .csv")
    add("--workers", type=int, metavar="N", help="processes to use (one for each core)")
    add_fit_flags(parser)
    add_import_flags(parser, part=False)
    add_output_flags(parser, study=False)


def run(args: argparse.Namespace) -> int:
    if args.workers is not None and args.workers < 1:
        raise InputError(f"--workers is {args.workers}, and at least 1 was expected.")
    if args.export:
        check_ending(args.export)
    options = {key: value for key in OPTION_KEYS if (value := getattr(args, key.replace("-", "_"))) is not None}
    with watched(reports.progress) as progress:
        lot = run_lot(args.files, request_of(args), options, progress, args.workers or every_core(), args.units)
    for bad in lot.unreadable:
        print_error(bad.message)
    if lot.unreadable and not lot.parts and not lot.cancelled:
        return BAD_INPUT
    opened = with_flags(lot.opened, args)
    if args.export:
        export_lot(args.export, lot, opened)
    status = deliver(
        args,
        opened,
        good=lot.verdict == "conforms",
        payload=lambda: payload(lot),
        summary=lambda: reports.summary(lot),
        report=lambda: reports.report(lot),
    )
    return BAD_INPUT if lot.unreadable else status
