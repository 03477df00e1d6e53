"""`workbench lot`: a verdict for each of many parts, and each hole's scatter, correction and capability."""

import argparse
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from workbench.cli.align import add_fit_flags
from workbench.cli.common import add_output_flags, deliver, with_flags
from workbench.cli.importing import add_import_flags, request_of
from workbench.cli.main import BAD_INPUT
from workbench.cli.progress import watched
from workbench.cli.streams import print_error
from workbench.core.errors import InputError
from workbench.core.gc_pause import gc_paused
from workbench.core.parallel import every_core
from workbench.files.align.export import export_lot
from workbench.files.align.lot import run_saved_lot
from workbench.files.align.saved_lot import SavedLot, read_lot, write_lot
from workbench.files.draft import Opened, table_in
from workbench.files.export import check_ending
from workbench.files.studies.align.study import OPTION_KEYS
from workbench.files.studies.storage import is_saved_lot
from workbench.reports.lot import report as reports
from workbench.reports.lot.payload import PartPayloads, payload


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="files of one part or of many, folders, or a saved lot")
    add("--out", dest="lot_file", type=Path, metavar="OUT.toml", help="save the lot: its files and its options")
    add("--export", type=Path, metavar="OUT.xlsx", help="write the results as .xlsx (with AS9102 Form 3) or .csv")
    add("--workers", type=int, metavar="N", help="processes to use (one for each core)")
    add_fit_flags(parser)
    add_import_flags(parser, part=False)
    add_output_flags(parser, study=False)


def _setup_of(args: argparse.Namespace) -> SavedLot:
    """The flags, laid over the saved lot if one is given."""
    is_saved = len(args.files) == 1 and is_saved_lot(args.files[0])
    lot = read_lot(args.files[0]) if is_saved else SavedLot(tuple(args.files))
    given = {key: value for key, value in vars(request_of(args)).items() if value is not None}
    shared = with_flags(Opened(lot.shared), args, (*OPTION_KEYS, "position")).draft
    return replace(lot, request=replace(lot.request, **given), shared=shared)


def run(args: argparse.Namespace) -> int:
    if args.workers is not None and args.workers < 1:
        raise InputError(f"--workers is {args.workers}, and at least 1 was expected.")
    if args.export:
        check_ending(args.export)
    setup, payloads = _setup_of(args), PartPayloads()
    workers = args.workers or every_core()
    # With workers, this process mostly reads parts and collects results, which hold no cycles.
    with watched(reports.progress) as progress, gc_paused() if workers > 1 else nullcontext():
        lot = run_saved_lot(setup, progress, workers, payloads.prepare if args.json else None)
    for bad in lot.unreadable:
        print_error(bad.message)
    if lot.unreadable and not lot.parts and not lot.cancelled:
        return BAD_INPUT
    opened = lot.titled(table_in(setup.shared, "title"))
    if args.lot_file:
        write_lot(args.lot_file, setup)
    if args.export:
        export_lot(args.export, lot, opened)
    status = deliver(
        args,
        opened,
        good=lot.verdict == "conforms",
        payload=lambda: payload(lot, payloads),
        summary=lambda: reports.summary(lot),
        report=lambda: reports.report(lot),
    )
    return BAD_INPUT if lot.unreadable else status
