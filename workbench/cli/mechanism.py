"""`workbench mechanism`: test a mechanism, or its whole tolerance box."""

import argparse
from dataclasses import replace
from pathlib import Path

from workbench.cli import synthesis
from workbench.cli.common import add_output_flags, deliver, finite, with_flags
from workbench.cli.progress import watched
from workbench.core.errors import InputError, quoted
from workbench.core.parallel import every_core
from workbench.files.disk import errors_prefixed_with
from workbench.files.draft import Opened, value_at, with_value
from workbench.files.section import Section
from workbench.files.studies.mechanism.study import parse
from workbench.files.studies.storage import read_study
from workbench.mechanism import Analysis, Step, analyze
from workbench.mechanism.results import DISTRIBUTIONS
from workbench.reports.blocks import Report
from workbench.reports.mechanism.payload import analysis_payload
from workbench.reports.mechanism.summary import step_text, summary

_SAVED_FLAGS = ("zones", "samples", "distribution", "seed")


def _setting(text: str) -> tuple[str, float]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip()):
        raise argparse.ArgumentTypeError(f"{quoted(text)} was given, and NAME=VALUE was expected")
    return name.strip(), finite(value)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a mechanism study (.toml)")
    parser.add_argument(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="test the instance with this parameter value; may be repeated",
    )
    parser.add_argument(
        "--zones",
        action=argparse.BooleanOptionalAction,
        help="add the contact zones, and prove or refute the tolerance box",
    )
    parser.add_argument("--samples", type=int, metavar="N", help="add a scrap rate, from so many random instances")
    parser.add_argument(
        "--distribution", choices=DISTRIBUTIONS, help="of each tolerance, for the scrap rate (default: normal, at ±3σ)"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="of the random instances (default: 0)")
    synthesis.add_arguments(parser)
    add_output_flags(parser)


def _with_settings(opened: Opened, settings: list[tuple[str, float]]) -> Opened:
    draft = opened.draft
    for name, value in settings:
        if dict(settings)[name] != value:
            raise InputError(f"--set gives {quoted(name)} two values, and one was expected.")
        draft = with_value(draft, ("options", "set", name), value)
    return replace(opened, draft=draft)


def _check_sampling(args: argparse.Namespace, opened: Opened, synthesizing: bool) -> None:
    """A flag that would do nothing is refused."""
    sampled = bool(value_at(opened.draft, ("options", "samples")))
    if synthesizing and (args.samples or args.distribution):
        raise InputError("a synthesis gives no scrap rate. Save it with --out, and test that study with --samples.")
    if args.distribution and not sampled:
        raise InputError("--distribution is for a scrap rate. Add --samples, or leave it out.")
    if args.seed is not None and not (sampled or synthesizing):
        raise InputError("--seed is for a synthesis or a scrap rate. Add --synthesize or --samples, or leave it out.")


def _describe(step: Step) -> str:
    return f"{step_text(step)}. Ctrl+C stops."


def _report(analysis: Analysis, units: str | None) -> Report:
    from workbench.reports.mechanism.report import illustrated, report

    return report(illustrated(analysis), units)


def run(args: argparse.Namespace) -> int:
    opened = read_study(args.file, "mechanism")
    with errors_prefixed_with(args.file):
        Section(opened.draft, None).section("options", None).section("set", None)  # Flags are laid over these tables.
        opened = _with_settings(with_flags(opened, args, [*_SAVED_FLAGS, *synthesis.SAVED_FLAGS]), args.set)
        synthesizing = synthesis.wanted(args, opened)
        _check_sampling(args, opened, synthesizing)
    if synthesizing:
        return synthesis.run(args, opened)
    with errors_prefixed_with(args.file):
        study = parse(opened.draft)
        with watched(_describe) as progress:
            analysis = analyze(study.mechanism, study.options, progress, workers=every_core())
    return deliver(
        args,
        opened,
        good=analysis.verdict == "works",
        payload=lambda: analysis_payload(analysis),
        summary=lambda: summary(analysis, study.header.units),
        report=lambda: _report(analysis, study.header.units),
    )
