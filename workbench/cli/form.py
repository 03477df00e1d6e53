"""`workbench form`: form, orientation or profile of probed features."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.cli.common import add_output_flags, check_output_names, deliver, finite, with_flags
from workbench.cli.progress import watched
from workbench.core.diagnostics import Diagnostic, note
from workbench.core.errors import InputError, quoted
from workbench.core.words import listed
from workbench.files.convert.form_to_align import missing_callouts, sent_to_align
from workbench.files.disk import errors_prefixed_with
from workbench.files.draft import Draft, with_value
from workbench.files.form.nominals import with_outline
from workbench.files.form.reading import read_probes
from workbench.files.projection import AXES
from workbench.files.studies.form.outline import PROFILE_MATERIALS
from workbench.files.studies.form.points import with_use
from workbench.files.studies.form.study import OPTION_KEYS, FormStudy, parse
from workbench.files.studies.storage import write_study
from workbench.files.tables import DECIMAL_MARKS
from workbench.form.inputs import MATERIALS, METHODS, MOTIONS, SHAPES, SURFACES
from workbench.reports.form.caveats import diagnostics_of
from workbench.reports.form.export import export_result
from workbench.reports.form.findings import Findings
from workbench.reports.form.payload import payload
from workbench.reports.form.report import details, report
from workbench.reports.form.verdict import verdict, verdict_word

_SHOWN_FEATURES = 40
_USED_BY = {
    "angle": ("line", "plane"),
    "datum": ("line", "plane"),
    "material": ("line", "plane", "profile"),
    "second_datum": ("plane",),
    "turn": ("plane",),
    "probe_radius": ("circle", "cylinder", "profile"),
    "surface": ("circle", "cylinder"),
    "lock": ("profile",),
    "outside": ("profile",),
}
"""The shapes whose result depends on a flag, where not all do."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a table of probe points, a QIF or PiWeb file, or a Form study"
    )
    add = parser.add_argument_group("evaluation").add_argument
    add(
        "--shape",
        type=str.lower,
        choices=SHAPES,
        help="the shape to fit (a line, unless the file or its points show another shape)",
    )
    add("--angle", type=finite, metavar="A", help="degrees counterclockwise from the datum: 0 parallel, 90 square")
    add("--tolerance", type=finite, metavar="T", help="the widest zone allowed, which gives the verdict")
    add("--method", type=str.lower, choices=METHODS, help="how the datum or the shape is fitted (minimum-zone)")
    add(
        "--material",
        type=str.lower,
        choices=(*MATERIALS, *PROFILE_MATERIALS),
        help="the side of the datum or the outline on which the material is",
    )
    add("--seed", type=int, metavar="N", help="the seed of the random walk (0)")
    add("--feature", metavar="NAME", help="the feature to evaluate, among several")
    add("--datum", metavar="NAME", help='the datum, if it is not called "datum"')
    add("--second-datum", metavar="NAME", help="a plane that stops the zone from turning about the datum's normal")
    add("--turn", type=finite, metavar="A", help="the plane's turn from the second datum (the nearest multiple of 90)")
    add("--filter", type=finite, metavar="N", help="Gaussian cutoff: UPR for a circle, or a wavelength for a line")
    add("--outliers", type=finite, metavar="K", help="leave out points beyond K standard deviations")
    add("--leave-out", action="append", metavar="POINTS", help="names or row numbers, as in 7,12 or H3:5")
    add("--probe-radius", type=finite, metavar="R", help="the radius of the stylus tip, if the points are its centers")
    add("--surface", type=str.lower, choices=SURFACES, help="what the stylus touched (hole)")
    add("--to-align", type=Path, metavar="OUT.toml", help="save the holes' centers and mating sizes as an Align study")
    add("--export", type=Path, metavar="OUT.xlsx", help="write the result and every deviation as .xlsx or .csv")
    add = parser.add_argument_group("profile").add_argument
    add("--nominals", type=Path, metavar="FILE.dxf", help="the drawing that holds the outline")
    add(
        "--lock",
        action="append",
        type=str.lower,
        choices=MOTIONS,
        help="do not allow this motion in the best fit; may be repeated",
    )
    add("--outside", type=finite, metavar="U", help="how much of the tolerance lies outside the material (half)")
    add = parser.add_argument_group("reading").add_argument
    add("--part", type=int, metavar="N", help="which part of a QIF file, from 1")
    add(
        "--axis",
        type=str.lower,
        choices=AXES,
        help="the axis along which 3-D points are viewed, or along which a cylinder lies",
    )
    add("--sheet", metavar="NAME", help="which sheet of a workbook")
    add("--decimal", choices=tuple(DECIMAL_MARKS), help="the decimal mark, if the table does not make it clear")
    add("--encoding", metavar="NAME", help="the code page of a text file, such as cp1252")
    add_output_flags(parser)


def run(args: argparse.Namespace) -> int:
    _check_flags(args)
    reading = {key: getattr(args, key) for key in ("shape", "feature", "part", "axis", "sheet", "decimal", "encoding")}
    opened = read_probes(args.file, **reading | ({"shape": "profile"} if args.nominals else {}))
    with errors_prefixed_with(args.file):
        opened = with_flags(opened, args, OPTION_KEYS)
    draft = _with_one_stylus(with_outline(opened.draft, args.nominals) if args.nominals else opened.draft, args)
    with errors_prefixed_with(args.file):
        study = parse(draft)
        if args.leave_out:
            draft = with_use(draft, _rows_named(study, args.leave_out), False)
            study = parse(draft)
        with watched(_share_done) as progress:
            evaluation = study.evaluate(progress)
        sent = sent_to_align(draft, study, evaluation) if args.to_align and evaluation.zones else None
    opened, findings = replace(opened, draft=draft), Findings(study, evaluation)
    diagnostics = diagnostics_of(findings)
    said = {each.text("paper") for each in opened.diagnostics}
    cautions = [*_idle_flags(args, study), *(each for each in diagnostics if each.text("paper") not in said)]
    if args.export and evaluation.zones:
        export_result(args.export, opened, findings, diagnostics)
    if sent:
        write_study(args.to_align, sent[0], diagnostics=(*opened.diagnostics, *sent[1]))
        cautions += [*sent[1], *missing_callouts(sent[0])]
    return deliver(
        args,
        opened,
        good=verdict_word(evaluation, diagnostics) in ("conforms", "no-tolerance"),
        payload=lambda: payload(findings, diagnostics),
        summary=lambda: [verdict(findings, diagnostics), *details(findings, _SHOWN_FEATURES)],
        report=lambda: report(findings, diagnostics),
        cautions=list(map(str, cautions)),
    )


def _check_flags(args: argparse.Namespace) -> None:
    check_output_names(args)
    if args.to_align and args.to_align.suffix.lower() != ".toml":
        raise InputError(f'--to-align is "{args.to_align}", and a name ending in .toml was expected.')
    if args.to_align and args.to_align.resolve() in [path.resolve() for path in (args.file, args.out) if path]:
        raise InputError(f'--to-align is "{args.to_align}", which holds the probe points. Give another name.')
    if args.nominals and args.shape not in (None, "profile"):
        raise InputError(f"--nominals gives the outline of a profile, and --shape is {args.shape}. Leave one out.")


def _share_done(share: float) -> str:
    return f"Evaluating: {share:.0%}. Ctrl+C stops."


def _with_one_stylus(draft: Draft, args: argparse.Namespace) -> Draft:
    """A flag speaks for every feature, so it replaces what the file says of each."""
    given = {key for key in ("probe_radius", "surface") if getattr(args, key) is not None}
    tables = draft.get("feature")
    if given and isinstance(tables, list) and all(isinstance(table, dict) for table in tables):
        kept = [{key: value for key, value in table.items() if key not in given} for table in tables]
        draft = with_value(draft, ("feature",), kept)
    return draft


def _idle_flags(args: argparse.Namespace, study: FormStudy) -> list[Diagnostic]:
    shape = study.options.shape
    idle = [key for key, shapes in _USED_BY.items() if shape not in shapes and getattr(args, key) is not None]
    flags = listed([f"--{key.replace('_', '-')}" for key in idle], joint="or")
    return (
        [note("idle-flags", "The result for a {shape} does not depend on {flags}.", shape=shape, flags=flags)]
        if idle
        else []
    )


def _rows_named(study: FormStudy, lists: Sequence[str]) -> list[int]:
    """The table's rows for names such as "7", or "H3:5" where features share their points' names."""
    wanted = [word.strip() for text in lists for word in text.split(",") if word.strip()]
    found: dict[str, list[int]] = {word: [] for word in wanted}
    for index, (feature, rows) in enumerate(zip(study.features, study.rows, strict=True)):
        for row, name in zip(rows.tolist(), study.point_names(index, np.arange(len(rows))), strict=True):
            for word in (name, f"{feature.name}:{name}"):
                if word in found:
                    found[word].append(row)
    for word, matches in found.items():
        if len(matches) > 1:
            raise InputError(f"--leave-out is {quoted(word)}, which several features have. Write it as FEATURE:{word}.")
        if not matches:
            kind = "name" if study.points.names else "row number"
            raise InputError(f"--leave-out is {quoted(word)}, and the {kind} of a point being evaluated was expected.")
    return [row for (row,) in found.values()]
