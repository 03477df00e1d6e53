"""`workbench scheme`: stack-ups and tolerance zones, a better dimensioning scheme, and tolerances of least cost."""

import argparse
from dataclasses import replace
from pathlib import Path

from workbench.cli.common import add_output_flags, deliver, finite, with_flags
from workbench.cli.progress import watched
from workbench.core.errors import InputError, nearest_hint, quoted
from workbench.files.disk import errors_prefixed_with
from workbench.files.draft import Draft, Opened, tables_in, with_value
from workbench.files.scheme.lot import HoleChoice, LotScatter, read_lot, toleranced_places, with_measured
from workbench.files.scheme.stack_table import is_table, read_stack_table
from workbench.files.studies.scheme.revising import revised, with_tolerances
from workbench.files.studies.scheme.stacks import METHODS
from workbench.files.studies.scheme.study import MODELS, OPTION_KEYS, parse
from workbench.files.studies.scheme.tolerances import DISTRIBUTIONS
from workbench.files.studies.storage import read_study
from workbench.reports.scheme import words
from workbench.reports.scheme.payload import payload
from workbench.reports.scheme.report import report, summary
from workbench.scheme import allocate, analyze, optimize

_SHOWN_ROWS = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a Scheme study (.toml), or a stack (.csv or .xlsx)")
    add = parser.add_argument_group("stack-ups").add_argument
    add("--min", type=finite, metavar="VALUE", help="the lower limit of a file's only stack")
    add("--max", type=finite, metavar="VALUE", help="its upper limit")
    add("--method", type=str.lower, choices=METHODS, help="what it is judged by (worst-case)")
    add(
        "--distribution",
        type=str.lower,
        choices=DISTRIBUTIONS,
        help="for dimensions with no distribution of their own (normal)",
    )
    add("--lot", type=Path, metavar="LOT.json", help="the output of `workbench lot --json`, for --take")
    add(
        "--take",
        action="append",
        default=[],
        metavar="NAME=HOLE[:AXIS[:FROM]]",
        help="give a dimension the mean and scatter of a hole of the lot, as in pitch=H2:x:H1",
    )
    add = parser.add_argument_group("zones").add_argument
    add("--model", type=str.lower, choices=MODELS, help="lpgum (the default) keeps shared causes; cascade does not")
    add("--relative-to", metavar="FEATURE", help="also give every zone as seen from this point or segment")
    add("--samples", type=int, metavar="N", help="Monte Carlo parts, or 0 for none (up to 10,000, by the size)")
    add("--seed", type=int, metavar="N", help="the seed of the Monte Carlo run (0)")
    add = parser.add_argument_group("a better scheme").add_argument
    add("--optimize", action="store_true", help="find the roots and dependencies that meet the requirements best")
    add("--keep-roots", action=argparse.BooleanOptionalAction, help="optimize the dependencies only")
    add("--allocate", action="store_true", help="find the tolerances of least cost that meet every requirement")
    add("--cost-power", type=finite, metavar="K", help="a tolerance h costs its cost, divided by h to this power (1)")
    add_output_flags(parser)


def run(args: argparse.Namespace) -> int:
    opened = _opened(args)
    with errors_prefixed_with(args.file), watched(words.progress) as progress:
        opened = with_flags(opened, args, OPTION_KEYS)
        draft = opened.draft
        study = parse(draft)
        result = optimize(study.scheme, study.options, progress) if args.optimize else None
        scheme = result.after.scheme if result else study.scheme
        allocation = allocate(scheme, study.options, progress) if args.allocate and not progress.cancelled else None
        last = allocation or result
        analysis = last.after if last else analyze(scheme, study.options, progress)
    if scheme != study.scheme:
        draft = revised(draft, scheme)
    draft, units = with_tolerances(draft, scheme, analysis.scheme), study.header.units
    finished = not (result and result.cancelled) and (allocation is None or allocation.found)
    return deliver(
        args,
        replace(opened, draft=draft),
        good=analysis.good and finished,
        payload=lambda: payload(analysis, units, result, allocation),
        summary=lambda: summary(analysis, units, result, _SHOWN_ROWS, allocation),
        report=lambda: report(analysis, units, result, allocation),
        # The summary says these by itself.
        cautions=[each.text() for each in words.findings(analysis, units)] if args.json else (),
    )


def _opened(args: argparse.Namespace) -> Opened:
    opened = read_stack_table(args.file) if is_table(args.file) else read_study(args.file, "scheme")
    if bool(args.lot) != bool(args.take):
        raise InputError("--lot and --take go together. Give both.")
    lot = read_lot(args.lot) if args.lot else None
    with errors_prefixed_with(args.file):
        draft = _with_stack_flags(opened.draft, args)
        if lot is not None:
            for text in args.take:
                draft = _taken(draft, lot, text)
    return replace(opened, draft=draft)


def _with_stack_flags(draft: Draft, args: argparse.Namespace) -> Draft:
    given = {key: value for key in ("min", "max", "method") if (value := getattr(args, key)) is not None}
    stacks = tables_in(draft, "stack")
    if given and len(stacks) != 1:
        raise InputError(f"--{next(iter(given))} is for a file of one stack, and this has {len(stacks)}.")
    if is_table(args.file) and len(stacks) == 1 and not {"min", "max"} & {*given, *stacks[0]}:
        raise InputError("the table does not give the stack's limits. Give them with --min, --max or both.")
    changed: Draft = with_value(draft, ("stack", 0), {**stacks[0], **given}) if given else draft
    return changed


def _taken(draft: Draft, lot: LotScatter, text: str) -> Draft:
    name, _, hole = text.rpartition("=")
    places = toleranced_places(draft)
    try:
        if not name or hole.count(":") > 2:
            raise InputError("NAME=HOLE:AXIS was expected, as in pitch=H2:x.")
        if name not in places:
            raise InputError(f"the study has no dimension {quoted(name)}.{nearest_hint(name, places)}")
        return with_measured(draft, places[name], lot, HoleChoice(*hole.split(":")))
    except InputError as error:
        raise error.within(f"--take {quoted(text)}") from None
