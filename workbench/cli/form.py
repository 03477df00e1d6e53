"""`workbench form`: straightness, orientation or roundness of probed features."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.cli.common import add_output_flags, check_output_names, deliver, finite, with_flags
from workbench.cli.terminal import watched
from workbench.core.diagnostics import verbatim
from workbench.core.errors import InputError, quoted
from workbench.core.words import listed
from workbench.files.disk import errors_prefixed_with
from workbench.files.draft import Draft, with_value
from workbench.files.form.export import export_result
from workbench.files.form.holes import align_draft, left_out_note, missing_callouts
from workbench.files.form.reading import read_probes
from workbench.files.form.study import OPTION_KEYS, FormStudy, parse, with_use
from workbench.files.projection import AXES
from workbench.files.study import write_study
from workbench.files.tables import DECIMAL_MARKS
from workbench.form.inputs import MATERIALS, METHODS, SHAPES, SURFACES
from workbench.reports.form import words
from workbench.reports.form.findings import Findings
from workbench.reports.form.payload import payload
from workbench.reports.form.report import details, report

_SHOWN_CIRCLES = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a table of probe points, a QIF file or a Form study")
    add = parser.add_argument_group("evaluation").add_argument
    add("--shape", type=str.lower, choices=SHAPES, help="default: line, or circle for a QIF file that has circles")
    add("--angle", type=finite, metavar="A", help="degrees counterclockwise from the datum: 0 parallel, 90 square")
    add("--tolerance", type=finite, metavar="T", help="the widest zone allowed, which gives the verdict")
    add("--method", type=str.lower, choices=METHODS, help="how the datum or the circle is fitted (minimum-zone)")
    add("--material", type=str.lower, choices=MATERIALS, help="where the part lies, for constrained least squares")
    add("--seed", type=int, metavar="N", help="of the random walk (0)")
    add("--feature", metavar="NAME", help="the feature to evaluate, among several")
    add("--datum", metavar="NAME", help='the datum, if it is not called "datum"')
    add("--leave-out", action="append", metavar="POINTS", help="names or row numbers, as in 7,12 or H3:5")
    add("--probe-radius", type=finite, metavar="R", help="of the stylus, if the points are its centers")
    add("--surface", type=str.lower, choices=SURFACES, help="what the stylus touched (hole)")
    add("--to-align", type=Path, metavar="OUT.toml", help="save the circles' centers and diameters as an Align study")
    add("--export", type=Path, metavar="OUT.xlsx", help="write the result and every deviation as .xlsx or .csv")
    add = parser.add_argument_group("reading").add_argument
    add("--part", type=int, metavar="N", help="which part of a QIF file, from 1")
    add("--axis", type=str.lower, choices=AXES, help="the axis along which points in space are seen")
    add("--sheet", metavar="NAME", help="which sheet of a workbook")
    add("--decimal", choices=tuple(DECIMAL_MARKS), help="the decimal mark, where the table leaves it in doubt")
    add("--encoding", metavar="NAME", help="the code page of a text file, such as cp1252")
    add_output_flags(parser)


def run(args: argparse.Namespace) -> int:
    check_output_names(args)
    if args.to_align and args.to_align.suffix.lower() != ".toml":
        raise InputError(f'--to-align is "{args.to_align}", and a name ending in .toml was expected.')
    if args.to_align and args.to_align.resolve() in [path.resolve() for path in (args.file, args.out) if path]:
        raise InputError(f'--to-align is "{args.to_align}", which holds the probe points. Give another name.')
    reading = ("shape", "feature", "part", "axis", "sheet", "decimal", "encoding")
    opened = read_probes(args.file, **{key: getattr(args, key) for key in reading})
    with errors_prefixed_with(args.file):
        opened = with_flags(opened, args, OPTION_KEYS)
        draft = _with_one_stylus(opened.draft, args)
        study = parse(draft)
        if args.leave_out:
            draft = with_use(draft, _rows_named(study, args.leave_out), False)
            study = parse(draft)
        with watched(_share_done) as progress:
            evaluation = study.evaluate(progress)
        holes = align_draft(draft, study, evaluation) if args.to_align and evaluation.verdict != "cancelled" else None
    findings = Findings(study, evaluation)
    cautions = [*_idle_flags(args, study), *words.cautions(findings)]
    if args.export and evaluation.zones:
        export_result(
            args.export, replace(opened, draft=draft), study, evaluation, words.cautions(findings, printed=True)
        )
    if holes:
        write_study(
            args.to_align,
            holes,
            diagnostics=[*opened.diagnostics, *(verbatim("points-left-out", each) for each in left_out_note(study))],
        )
        cautions += missing_callouts(holes)
    return deliver(
        args,
        replace(opened, draft=draft),
        good=evaluation.verdict in ("conforms", "no-tolerance"),
        payload=lambda: payload(study, evaluation),
        summary=lambda: [words.verdict(findings), *details(findings, _SHOWN_CIRCLES)],
        report=lambda: report(findings),
        cautions=cautions,
    )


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


def _idle_flags(args: argparse.Namespace, study: FormStudy) -> list[str]:
    shape = study.options.shape
    others = ("angle", "material", "datum") if shape == "circle" else ("probe_radius", "surface")
    idle = [f"--{key.replace('_', '-')}" for key in others if getattr(args, key) is not None]
    return [f"The result for a {shape} does not depend on {listed(idle, joint='or')}."] if idle else []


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
            kind = "name" if study.point_column else "row number"
            raise InputError(f"--leave-out is {quoted(word)}, and the {kind} of a point being evaluated was expected.")
    return [row for (row,) in found.values()]
