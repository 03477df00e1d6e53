"""`workbench mechanism --synthesize`: revise the parameters until no failure is found within their tolerances."""

import argparse
from dataclasses import replace

from workbench.cli.common import check_output_names, deliver
from workbench.cli.terminal import watched
from workbench.core.diagnostics import note
from workbench.core.errors import InputError
from workbench.core.parallel import every_core
from workbench.files.disk import errors_prefixed_with
from workbench.files.draft import Opened
from workbench.files.mechanism.study import parse
from workbench.files.mechanism.synthesis import synthesis_options, with_revision
from workbench.files.section import Section
from workbench.mechanism import Synthesis, SynthesisOptions, SynthesisStep, synthesize
from workbench.mechanism.synthesis.results import METHODS
from workbench.reports.blocks import Report
from workbench.reports.mechanism.payload import synthesis_payload
from workbench.reports.mechanism.synthesis import step_text, summary

# --synthesize itself is not saved: a revised study is there to be tested, and not to be cured again.
SAVED_FLAGS = ("method", "seed", "max-iterations", "check")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group, default = parser.add_argument_group("synthesis"), SynthesisOptions()
    group.add_argument(
        "--synthesize",
        action=argparse.BooleanOptionalAction,
        help="move nominals, and shrink tolerances if that is not enough, until no failure is found",
    )
    group.add_argument("--method", choices=METHODS, help=f"greedy is the paper's (default: {default.method})")
    for flag, value, text in (
        ("--seed", default.seed, "of the instances that are checked"),
        ("--max-iterations", default.max_iterations, "give up after testing this many boxes"),
        ("--check", default.check, "fresh instances in the final check"),
    ):
        group.add_argument(flag, type=int, metavar="N", help=f"{text} (default: {value})")


def wanted(args: argparse.Namespace, opened: Opened) -> bool:
    """Whether the flags or the study ask for a synthesis. Its options are checked in any case."""
    synthesis_options(opened.draft)
    saved = Section(opened.draft, None).section("options", None).flag("synthesize", False)
    if args.synthesize and args.set:
        raise InputError("--set tests one instance, and --synthesize revises them all. Give one or the other.")
    asked = bool(saved and not args.set if args.synthesize is None else args.synthesize)
    for flag in SAVED_FLAGS:
        if not asked and getattr(args, flag.replace("-", "_")) is not None:
            raise InputError(f"--{flag} is for a synthesis. Add --synthesize, or leave it out.")
    return asked


def _describe(step: SynthesisStep) -> str:
    return f"{step_text(step)}. Ctrl+C stops."


def _report(synthesis: Synthesis, units: str | None) -> Report:
    from workbench.reports.mechanism.cure import cure_of, cure_report

    return cure_report(cure_of(synthesis), units)


def run(args: argparse.Namespace, opened: Opened) -> int:
    check_output_names(args)
    for path in (args.out, args.report):
        if path and not path.parent.is_dir():  # Found out at the end, it would lose minutes of work.
            raise InputError(f"{path}: it cannot be written, since there is no such folder.")
    with errors_prefixed_with(args.file):
        study = parse(opened.draft)
        with watched(_describe) as progress:
            synthesis = synthesize(study.mechanism, synthesis_options(opened.draft), progress, workers=every_core())
    notes = list(opened.diagnostics)
    if study.options.values:
        notes.append(
            note("instance-unused", "the study sets an instance under [options], which a synthesis leaves aside.")
        )
    if args.out and synthesis.verdict != "works":
        sentence = "the mechanism is not cured: {path} holds the last parameters that were tried."
        notes.append(note("not-cured", sentence, path=args.out))
    return deliver(
        args,
        replace(opened, draft=with_revision(opened.draft, synthesis), diagnostics=tuple(notes)),
        good=synthesis.verdict == "works",
        payload=lambda: synthesis_payload(synthesis),
        summary=lambda: summary(synthesis),
        report=lambda: _report(synthesis, study.header.units),
    )
