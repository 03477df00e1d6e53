"""`workbench scheme`: tolerance zones through a dimensioning scheme, and a better scheme."""

import argparse
from dataclasses import replace
from pathlib import Path

from workbench.cli.common import add_output_flags, deliver, with_flags
from workbench.cli.terminal import watched
from workbench.files.disk import errors_prefixed_with
from workbench.files.scheme.study import DISTRIBUTIONS, MODELS, OPTION_KEYS, parse, revised
from workbench.files.study import read_study
from workbench.reports.scheme import words
from workbench.reports.scheme.payload import payload
from workbench.reports.scheme.report import report, summary
from workbench.scheme import analyze, optimize

_SHOWN_ROWS = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a Scheme study (.toml)")
    add = parser.add_argument_group("zones").add_argument
    add("--model", type=str.lower, choices=MODELS, help="lpgum (the default) keeps shared causes; cascade does not")
    add("--relative-to", metavar="FEATURE", help="also give every zone as seen from this point or segment")
    add("--samples", type=int, metavar="N", help="exact parts to build, or 0 for none (up to 10,000, by the size)")
    add("--seed", type=int, metavar="N", help="of the samples (0)")
    add("--distribution", type=str.lower, choices=DISTRIBUTIONS, help="of each dimension, for RSS and rejects (normal)")
    add = parser.add_argument_group("a better scheme").add_argument
    add("--optimize", action="store_true", help="find the roots and dependencies of least cost")
    add("--keep-roots", action=argparse.BooleanOptionalAction, help="optimize the dependencies only")
    add_output_flags(parser)


def run(args: argparse.Namespace) -> int:
    opened = read_study(args.file, "scheme")
    with errors_prefixed_with(args.file), watched(words.progress) as progress:
        opened = with_flags(opened, args, OPTION_KEYS)
        study = parse(opened.draft)
        result = optimize(study.scheme, study.options, progress) if args.optimize else None
        analysis = result.after if result else analyze(study.scheme, study.options, progress)
    units = study.header.units
    if analysis.scheme != study.scheme:
        opened = replace(opened, draft=revised(opened.draft, analysis.scheme))
    doubtful = args.json and analysis.sampling and not analysis.sampling.agrees  # The summary says so by itself.
    return deliver(
        args,
        opened,
        good=analysis.good and not (result and result.cancelled),
        payload=lambda: payload(analysis, units, result),
        summary=lambda: summary(analysis, units, result, _SHOWN_ROWS),
        report=lambda: report(analysis, units, result),
        cautions=[words.sampling_text(analysis, units)] if doubtful else (),
    )
