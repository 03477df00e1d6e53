"""`workbench align`: does the part fit, and if not, which are the fewest holes to rework?"""

import argparse
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from workbench.align import Alignment, PointResult, align, align_with
from workbench.align.part import ANCHORS, MOTIONS
from workbench.cli.common import add_output_flags, deliver, finite, with_flags
from workbench.cli.importing import add_import_flags, open_part
from workbench.cli.terminal import watched
from workbench.files.align.study import OPTION_KEYS, parse
from workbench.files.disk import blaming
from workbench.reports.align import words
from workbench.reports.align.report import report, summary


def add_fit_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("alignment").add_argument
    add("--lock", action="append", type=str.lower, choices=MOTIONS, help="hold this part of the pose at 0; repeatable")
    add("--pivot", metavar="POINT", help="pin this point to its nominal, and only turn about it")
    add("--guard", type=finite, metavar="U", help="measurement uncertainty, added to every error")
    add("--max-rework", type=finite, metavar="K", help="a costlier rework is scrap (each hole costs 1 by default)")
    add("--time-limit", type=finite, metavar="S", help="seconds until the search gives its best so far (60)")
    add("--anchor", type=str.lower, choices=ANCHORS, help="where a referenced region hangs from (aligned)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a table, a QIF file or an Align study")
    add_fit_flags(parser)
    add = parser.add_argument
    add("--redrill", action="append", metavar="POINT", help="rework these points, as an alternative lists; repeatable")
    add("--export", type=Path, metavar="OUT.xlsx", help="write the result as .xlsx (with AS9102 Form 3) or .csv")
    add_import_flags(parser)
    add_output_flags(parser)


def run(args: argparse.Namespace) -> int:
    read = open_part(args)
    with blaming(args.file):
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
    units = opened.draft.get("units")
    return deliver(
        args,
        opened,
        good=result.verdict == "conforms",
        payload=lambda: {**payload(result), "units": units},
        summary=lambda: summary(study, result, units),
        report=lambda: report(study, result, units),
    )


def _point(point: PointResult) -> dict[str, Any]:
    return {
        "point": point.point,
        "error_as_measured": point.error_as_measured,
        "error_least_squares": point.error_least_squares,
        "error_best_fit": point.error_best_fit,
        "error": point.error,
        "redrill_at": point.redrill_at and dict(zip("xy", point.redrill_at, strict=True)),
        "bonus": point.bonus,
        "used": point.used if math.isfinite(point.used) else None,
    }


def payload(result: Alignment) -> dict[str, Any]:
    """The JSON of one part. Keys are listed one by one, since scripts depend on them and not on our field names."""
    squares = result.least_squares
    return {
        "verdict": result.verdict,
        "out_as_measured": result.out_as_measured,
        "best_fit_error": result.best_fit_error,
        "rework": result.rework,
        "cost": result.cost,
        "proven_minimal": result.proven_minimal,
        "margin_proven": result.margin_proven,
        "lower_bound": result.lower_bound,
        "stopped": result.stopped,
        "max_error": result.max_error,
        "pose": asdict(result.pose),
        "alternatives": [each.rework for each in result.alternatives],
        "alternative_errors": [each.max_error for each in result.alternatives],
        "conflicts": result.conflicts,
        "size_faults": result.size_faults,
        "least_squares": {"pose": asdict(squares.pose), "max_error": squares.max_error, "out": squares.out},
        "points": [_point(point) for point in result.points],
    }
