"""`workbench align`: does the part fit, and if not, which are the fewest holes to rework?"""

import argparse
from dataclasses import replace
from pathlib import Path

from workbench.align import align, align_with
from workbench.align.callouts import STANDARDS
from workbench.align.part import ANCHORS, MOTIONS
from workbench.cli.common import add_output_flags, deliver, finite, with_flags
from workbench.cli.importing import add_import_flags, open_part
from workbench.cli.progress import watched
from workbench.files.align.outline import with_outline
from workbench.files.disk import errors_prefixed_with
from workbench.files.studies.align.study import OPTION_KEYS, parse
from workbench.reports.align import words
from workbench.reports.align.payload import payload
from workbench.reports.align.report import report, summary


def add_fit_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("alignment").add_argument
    add(
        "--lock",
        action="append",
        type=str.lower,
        choices=MOTIONS,
        help="do not allow this motion in the best fit; may be repeated",
    )
    add("--pivot", metavar="POINT", help="pin this point to its nominal, and only turn about it")
    add("--guard", type=finite, metavar="U", help="measurement uncertainty, added to every error")
    add(
        "--max-rework",
        type=finite,
        metavar="K",
        help="the part is scrap if its rework costs more (each hole costs 1 by default)",
    )
    add("--open-cost", type=finite, metavar="C", help="the cost of reaming or boring, as a share of a plug's (1)")
    add("--stock", type=finite, metavar="S", help="the least that a cut must add to a diameter, beyond cleaning up")
    add("--no-plug", action="store_true", default=None, help="save the part by reaming and boring alone")
    add(
        "--time-limit",
        type=finite,
        metavar="S",
        help="stop the search after this many seconds, with its best answer (60)",
    )
    add(
        "--anchor",
        type=str.lower,
        choices=ANCHORS,
        help="whether a zone follows its origin as aligned or as measured (aligned)",
    )
    add(
        "--standard",
        type=str.lower,
        choices=STANDARDS,
        help="whether callouts with the same datums move together (asme)",
    )
    add("--ignore-datums", action="store_true", default=None, help="a what-if: one free fit, whatever the datums")
    add(
        "--temperature",
        type=finite,
        metavar="T",
        help="the part's temperature when measured, in °C; the values are corrected to 20 °C",
    )
    add("--expansion", type=finite, metavar="PPM", help="with --temperature: ppm for each °C (steel 11.5, aluminum 23)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a table, a QIF file or an Align study")
    add_fit_flags(parser)
    add = parser.add_argument
    add("--redrill", action="append", metavar="POINT", help="rework exactly these points; may be repeated")
    add("--outline", type=Path, metavar="FILE.dxf", help="draw the part's outline in the report")
    add("--export", type=Path, metavar="OUT.xlsx", help="write the result as .xlsx (with AS9102 Form 3) or .csv")
    add("--machinist", type=Path, metavar="OUT.csv", help="write the machinist's sheet as .csv, .xlsx or .dxf")
    add_import_flags(parser)
    add_output_flags(parser)


def run(args: argparse.Namespace) -> int:
    read = open_part(args)
    if args.outline:
        read = replace(
            read, opened=replace(read.opened, draft=with_outline(read.opened.draft, args.outline)), study=None
        )
    with errors_prefixed_with(args.file):
        opened = with_flags(read.opened, args, OPTION_KEYS)
        as_read = opened.draft.get("options") == read.opened.draft.get("options")
        study = read.study if read.study and as_read else parse(opened.draft)
        with watched(words.progress) as progress:
            result = align(study.part, study.options, progress)
            if args.redrill:
                result = align_with(study.part, args.redrill, study.options, progress, found=result)
    if args.export:
        from workbench.files.align.export import export_result

        export_result(args.export, opened, study, result)
    if args.machinist:
        from workbench.files.align.sheet_export import export_sheet

        export_sheet(args.machinist, opened, study, result)
    units = opened.draft.get("units")
    return deliver(
        args,
        opened,
        good=result.verdict == "conforms",
        payload=lambda: payload(study, result, units),
        summary=lambda: summary(study, result, units),
        report=lambda: report(study, result, units),
    )
