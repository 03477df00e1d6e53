"""The readers that programs may rely on. Each imports its engine only when it is called."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from workbench.core.errors import InputError
from workbench.files.disk import errors_prefixed_with
from workbench.files.draft import Draft, Opened
from workbench.files.studies.storage import read_study

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from workbench import align, form, mechanism, scheme

Study = TypeVar("Study")
File = str | PathLike[str]


def _parsed(path: Path, opened: Opened, parse: Callable[[Draft], Study]) -> Study:
    for message in opened.warnings:
        warnings.warn(message, stacklevel=3)
    with errors_prefixed_with(path):
        return parse(opened.draft)


def load_align(
    path: File,
    *,
    part: int | None = None,
    axis: str | None = None,
    position: float | None = None,
    nominals: File | None = None,
    mapping: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    lower: str | None = None,
    encoding: str | None = None,
    datums: str | None = None,
    datum: Mapping[str, Sequence[str]] | None = None,
    ignore_datums: bool = False,
    callouts: File | None = None,
) -> tuple[align.Part, align.Options]:
    """A measured part, from a study or an inspection report. The keywords are the flags of `workbench align`."""
    from workbench.files.align.reading import Reader
    from workbench.files.convert.options import ImportOptions
    from workbench.files.studies.align.study import parse

    path, drawing = Path(path), None if nominals is None else Path(nominals)
    ties = datum and {letter: [names] if isinstance(names, str) else names for letter, names in datum.items()}
    reading = (part, axis, position, drawing, mapping, decimal, lower, sheet, encoding, datums, ties, ignore_datums)
    entries = Reader(ImportOptions(*reading, None if callouts is None else Path(callouts))).entries(path)
    if len(entries) > 1:
        raise InputError(f"{path.name}: the file holds {len(entries):,} parts. Pick one with `part`, from 1.")
    read = entries[0].read()
    study = _parsed(path, read.opened, lambda draft: read.study or parse(draft))
    return study.part, replace(study.options, ignore_datums=True) if ignore_datums else study.options


def load_form(
    path: File,
    *,
    shape: str | None = None,
    feature: str | None = None,
    part: int | None = None,
    axis: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> tuple[Sequence[form.Feature], form.Options]:
    """Probed features, from a study, a table or a QIF file. The keywords are the flags of `workbench form`."""
    from workbench.files.draft import with_value
    from workbench.files.form.reading import read_probes
    from workbench.files.studies.form.study import parse

    def parse_chosen(draft: Draft) -> tuple[Sequence[form.Feature], form.Options]:
        for key, value in (("shape", shape), ("feature", feature)):
            draft = draft if value is None else with_value(draft, ("options", key), value)
        study = parse(draft)
        for message in {str(each): None for each in study.diagnostics if str(each) not in opened.warnings}:
            warnings.warn(message, stacklevel=4)
        return study.features, study.options

    opened = read_probes(
        Path(path), shape=shape, feature=feature, part=part, axis=axis, sheet=sheet, decimal=decimal, encoding=encoding
    )
    return _parsed(Path(path), opened, parse_chosen)


def load_scheme(path: File) -> tuple[scheme.Scheme, scheme.Options]:
    from workbench.files.studies.scheme.study import parse

    study = _parsed(Path(path), read_study(Path(path), "scheme"), parse)
    return study.scheme, study.options


def load_mechanism(path: File) -> tuple[mechanism.Mechanism, mechanism.Options]:
    from workbench.files.studies.mechanism.study import parse

    study = _parsed(Path(path), read_study(Path(path), "mechanism"), parse)
    return study.mechanism, study.options
