"""`workbench mechanism --synthesize`: revise the parameters until no failure is found within their tolerances."""

import argparse
from dataclasses import replace

from workbench.cli.common import check_output_names, deliver
from workbench.cli.progress import watched
from workbench.core.diagnostics import note
from workbench.core.errors import InputError
from workbench.core.parallel import every_core
from workbench.core.words import counted
from workbench.files.disk import errors_prefixed_with
from workbench.files.draft import Opened
from workbench.files.section import Section
from workbench.files.studies.mechanism.study import parse
from workbench.files.studies.mechanism.synthesis import synthesis_options, with_revision
from workbench.mechanism import Synthesis, SynthesisOptions, SynthesisStep, synthesize
from workbench.mechanism.results import check_count
from workbench.mechanism.synthesis.results import METHODS
from workbench.reports.blocks import Report
from workbench.reports.mechanism.payload import synthesis_payload
from workbench.reports.mechanism.synthesis import step_text, summary

# --synthesize itself is not saved: a revised study is there to be tested, and not to be cured again.
SAVED_FLAGS = ("method", "max-iterations", "check", "cures")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group, default = parser.add_argument_group("synthesis"), SynthesisOptions()
    group.add_argument(
        "--synthesize",
        action=argparse.BooleanOptionalAction,
        help="move nominals, and shrink tolerances if that is not enough, until nothing fails",
    )
    group.add_argument("--method", choices=METHODS, help=f"greedy is the paper's (default: {default.method})")
    for flag, value, text in (
        ("--max-iterations", default.max_iterations, "give up after testing this many boxes"),
        ("--cures", default.cures, "offer up to this many different cures"),
        ("--check", default.check, "fresh instances in the final check"),
    ):
        group.add_argument(flag, type=int, metavar="N", help=f"{text} (default: {value})")
    group.add_argument("--cure", type=int, metavar="N", help="show and save this one of the cures (default: 1)")


def wanted(args: argparse.Namespace, opened: Opened) -> bool:
    """Whether the flags or the study ask for a synthesis. Its options are checked in any case."""
    synthesis_options(opened.draft)
    saved = Section(opened.draft, None).section("options", None).flag("synthesize", False)
    if args.synthesize and args.set:
        raise InputError("--set tests one instance, and --synthesize revises them all. Give one or the other.")
    asked = bool(saved and not args.set if args.synthesize is None else args.synthesize)
    for flag in (*SAVED_FLAGS, "cure"):
        if not asked and getattr(args, flag.replace("-", "_")) is not None:
            raise InputError(f"--{flag} is for a synthesis. Add --synthesize, or leave it out.")
    if args.cure is not None:
        check_count("cure", args.cure, 1, synthesis_options(opened.draft).cures)
    return asked


def _describe(step: SynthesisStep) -> str:
    return f"{step_text(step)}. Ctrl+C stops."


def _report(synthesis: Synthesis, units: str | None) -> Report:
    from workbench.reports.mechanism.cure import cure_of, cure_report

    return cure_report(cure_of(synthesis), units)


def _chosen(synthesis: Synthesis, number: int) -> Synthesis:
    if number == 1 or synthesis.verdict != "works":
        return synthesis
    if number > 1 + len(synthesis.alternatives):
        raise InputError(
            f"--cure is {number}, and only {counted(1 + len(synthesis.alternatives), 'cure')} could be found."
        )
    return replace(synthesis.alternatives[number - 2], tested=synthesis.tested)


def run(args: argparse.Namespace, opened: Opened) -> int:
    check_output_names(args)
    for path in (args.out, args.report):
        if path and not path.parent.is_dir():  # Found out at the end, it would lose minutes of work.
            raise InputError(f"{path}: it cannot be written, since there is no such folder.")
    with errors_prefixed_with(args.file):
        study = parse(opened.draft)
        with watched(_describe) as progress:
            synthesis = synthesize(study.mechanism, synthesis_options(opened.draft), progress, workers=every_core())
    synthesis = _chosen(synthesis, args.cure or 1)
    notes = list(opened.diagnostics)
    if study.options.values:
        notes.append(note("instance-unused", "the study sets an instance under [options], which a synthesis ignores."))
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
