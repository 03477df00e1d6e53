"""Zeiss Calypso's table files: <stem>_chr.txt has the characteristics, _fet the features and _hdr the title."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from workbench.core.diagnostics import Diagnostic, note
from workbench.core.errors import InputError, quoted
from workbench.core.words import listed
from workbench.files.disk import errors_prefixed_with, read_bytes
from workbench.files.formats.base import Format, PendingPart
from workbench.files.formats.cells import dimension, geometric, number
from workbench.files.formats.labels import KINDS, axis_of, other_kind, split_label
from workbench.files.formats.printed import MOST_ROWS, PrintedPart
from workbench.files.formats.source import SourceFile
from workbench.files.tables import unit_named
from workbench.files.tables.numbers import exact_sum
from workbench.inspection import COORDINATES, Callout, Characteristic, Feature, Inspection, Status
from workbench.inspection.features import UNIT_LENGTH

_Row = tuple[int, dict[str, str]]

_ENDING = re.compile(r"_(chr|fet|hdr)(?=\.txt$)", re.I)
_USE = re.compile(r'(.*)\("(.*)"\)')  # Circle1("what used it")
_AXIS_SUFFIX = re.compile(r"[.^]([XYZ])$")
_BASIC = 999  # A tolerance of ±999 marks a basic dimension.
_APART = 1.0  # mm. Holes further apart than this are not one hole at two depths, whatever their errors.
_TITLE_COLUMNS = {
    "part": ("planid",),
    "serial": ("partnbinc", "partnb"),
    "drawing": ("drawingno",),
    "inspector": ("operid",),
    "date": ("date",),
}


def _role(source: SourceFile) -> str | None:
    """Which of the three files it is, by its headings."""
    headings = set(re.findall(r"\w+", source.head.lstrip().partition("\n")[0].casefold()))
    if {"idsymbol", "actual"} <= headings:
        return "chr"
    if {"idsymbol", "x", "y"} <= headings:
        return "fet"
    return "hdr" if {"planid", "partnb"} <= headings and not headings & {"actual", "x", "id"} else None


def _sibling(path: Path, role: str) -> Path | None:
    if ending := _ENDING.search(path.name):
        sibling = path.with_name(_ENDING.sub(f"_{role.upper() if ending[1].isupper() else role}", path.name))
        return sibling if sibling.is_file() else None
    return None


def main_file(path: Path) -> Path:
    return _sibling(path, "chr") or path


def read_calypso(source: SourceFile) -> list[PendingPart]:
    own = _role(source)
    tables, joined = {own: _rows(source)}, []
    for role in ("chr", "fet", "hdr"):
        if role != own and (path := _sibling(source.path, role)):
            with errors_prefixed_with(path):
                tables[role] = _rows(SourceFile(path, read_bytes(path)[0], source.options))
            joined.append(path.name)
    if own == "hdr" and len(tables) == 1:
        raise InputError("this file holds only the title, and no file ending in _chr.txt lies beside it.")
    notes = [
        *source.diagnostics,
        *[note("files-joined", "Read together with {names}.", names=listed(joined))] * bool(joined),
    ]
    by_role = {role: _by_part(rows) for role, rows in tables.items()}
    parts = []
    for key, rows in (by_role.get("chr") or by_role.get("fet") or {}).items():
        features, header = (_of_part(by_role.get(role, {}), key, role) for role in ("fet", "hdr"))
        cells = {**rows[0][1], **(header[0][1] if header else {})}
        title = {
            name: cells[column] for name, each in _TITLE_COLUMNS.items() for column in each[::-1] if cells.get(column)
        }
        rows = rows if "chr" in tables else []
        parts.append(PendingPart(title, partial(_part, rows, features, title, cells.get("lengthunit", ""), notes)))
    if not parts:
        raise InputError("it has headings, and no rows beneath them.")
    return parts


def _rows(source: SourceFile) -> list[_Row]:
    sheet = source.sheets[0]
    grid = sheet.grid(MOST_ROWS)
    headings = [cell.casefold() for cell in grid.rows[0]]
    # One that was trimmed by hand may have lost its END. Nothing in the header decides a verdict.
    is_as_written = {"planid", "idsymbol"}.issubset(headings) and not source.is_archive
    if is_as_written and list(filter(None, grid.rows[-1])) != ["END"]:
        raise InputError('it is cut off: its last line, "END", is missing.')
    return [
        (line, dict(zip(headings, row, strict=False)))
        for line, row in zip(grid.lines[1:], grid.rows[1:], strict=True)
        if list(filter(None, row)) != ["END"] and row != grid.rows[0]
    ]


def _by_part(rows: list[_Row]) -> dict[tuple[str, str], list[_Row]]:
    parts: dict[tuple[str, str], list[_Row]] = {}
    for line, cells in rows:
        parts.setdefault((cells.get("planid", ""), cells.get("partnb", "")), []).append((line, cells))
    return parts


def _of_part(parts: Mapping[tuple[str, str], list[_Row]], key: tuple[str, str], role: str) -> list[_Row]:
    if parts and key not in parts:
        raise InputError(f"its _{role} file is of another part: it has no row for {quoted(' '.join(key))}.")
    return parts.get(key, [])


def _part(
    rows: list[_Row], features: list[_Row], title: dict[str, str], unit: str, notes: list[Diagnostic]
) -> Inspection:
    part = PrintedPart(notes)
    part.title, stated = title, unit_named(unit)
    read = [(_feature_name(cells), cells, _characteristic(line, cells)) for line, cells in rows]
    positions = {name: row.value for name, _, row in read if row.kind == "position"}
    for feature in _features(features, positions):
        part.start(feature, stated)
    frames, last = _own_frames(read), None
    for name, cells, row in read:
        if name != last:
            part.start(Feature(last := name, frame=frames.get(name, ""), line=row.line))
        own = cells.get("unit", "")
        part.add(replace(row, is_length=False) if own and not unit_named(own) else row, unit_named(own) or stated)
    return part.inspection()


def _feature_name(cells: Mapping[str, str]) -> str:
    return cells.get("featureid") or split_label(cells.get("id", ""))[0]


def _characteristic(line: int, cells: Mapping[str, str]) -> Characteristic:
    """The kind goes by `idsymbol`, since `type` is translated."""
    name, symbol, measured = cells.get("id", ""), cells.get("idsymbol", "").casefold(), cells.get("actual", "")
    nominal, upper, lower, drawn, deviation, excess = (
        number(cells.get(column, ""), line, column)
        for column in ("nominal", "uppertol", "lowertol", "useruppertol", "deviation", "exceed")
    )
    upper, lower = (None if side is None or abs(side) >= _BASIC else side for side in (upper, lower))
    status: Status | None = "fail" if excess else "pass" if "exceed" in cells and measured else None
    kind = KINDS.get(axis_of(cells.get("idsymbol", "")) or "") or other_kind(cells.get("type") or symbol)
    if symbol.startswith("gdtpos"):
        axis = _AXIS_SUFFIX.search(name)
        kind = axis[1].lower() if axis else "position"
    is_zone = kind == "position" or (symbol.startswith("gdt") and kind not in COORDINATES)
    if is_zone and upper is not None and not lower and not nominal:
        datums = tuple(filter(None, (cells.get(f"datum{letter}id") for letter in "abc")))
        callout = Callout(upper, datums=datums)
        if cells.get("mmc", "0") not in ("", "0"):
            callout = _with_bonus(callout, drawn)
        return geometric(name, kind, line, measured=measured, callout=callout, status=status)
    return dimension(
        name,
        kind,
        line,
        measured=measured,
        nominal=nominal,
        lower=lower,
        upper=upper,
        deviation=deviation,
        status=status,
    )


def _with_bonus(callout: Callout, drawn: float | None) -> Callout:
    """`uppertol` includes the bonus. `useruppertol` is the drawing's tolerance, and may be 0."""
    if drawn is None:
        return replace(callout, includes_bonus=True)
    return replace(callout, tolerance=drawn, modifier="MMC", bonus=exact_sum(callout.tolerance, -drawn))


def _features(rows: list[_Row], positions: Mapping[str, float | None]) -> Iterator[Feature]:
    """A feature is listed once for each use. The one that bears out its reported position is taken."""
    uses: dict[str, list[Feature]] = {}
    for line, cells in rows:
        use = _USE.fullmatch(cells.get("id", ""))
        name = use[1] if use else cells.get("id", "")
        uses.setdefault(name, []).append(_feature(name, line, cells))
    for name, listings in uses.items():
        reported = positions.get(name)
        yield listings[0] if reported is None else min(listings, key=partial(_misfit, reported))


def _misfit(reported: float, feature: Feature) -> float:
    away = [
        at - drawn
        for at, drawn in zip(feature.measured, feature.nominal, strict=True)
        if at is not None and drawn is not None
    ]
    if len(away) < len(COORDINATES):
        return math.inf
    depth = sum(each * way for each, way in zip(away, feature.axis or (0, 0, 0), strict=True))
    return abs(2 * math.sqrt(max(math.hypot(*away) ** 2 - depth**2, 0)) - reported)


def _feature(name: str, line: int, cells: Mapping[str, str]) -> Feature:
    def value(column: str) -> float | None:
        return number(cells.get(column, ""), line, f"{column} in the _fet file")

    def direction(prefix: str) -> tuple[float, float, float] | None:
        x, y, z = (value(f"{prefix}n{axis}") or 0.0 for axis in COORDINATES)
        size = math.hypot(x, y, z)
        if size and abs(size - 1) > UNIT_LENGTH and shape in ("circle", "cylinder"):
            raise InputError(f"the direction of {quoted(name)} is {size:g} long, and a length of 1 was expected.")
        return (x / size, y / size, z / size) if size else None

    shape, side = cells.get("idsymbol", "").casefold() or "other", value("iosign")
    return Feature(
        name,
        shape,
        (value("x"), value("y"), value("z")),
        (value("nom_x"), value("nom_y"), value("nom_z")),
        direction("nom_"),
        direction(""),
        diameter=value("diameter"),
        nominal_diameter=value("nom_diameter"),
        internal=side < 0 if side else None,
        frame=cells.get("referencesystemname", ""),
        line=line,
    )


def _own_frames(rows: list[tuple[str, dict[str, str], Characteristic]]) -> dict[str, str]:
    """Holes that share a nominal, though `featurePos` shows them apart on the part, each have their own alignment."""
    nominals: dict[str, dict[str, float | None]] = {}
    places: dict[str, dict[str, float]] = {}
    for name, cells, row in rows:
        if (
            row.kind in COORDINATES
            and (place := number(cells.get(f"featurepos{row.kind}", ""), row.line, "featurePos")) is not None
        ):
            nominals.setdefault(name, {})[row.kind], places.setdefault(name, {})[row.kind] = row.nominal, place
    first: dict[object, str] = {}
    frames = {}
    for name, nominal in nominals.items():
        other = first.setdefault(frozenset(nominal.items()), name)
        if len(nominal) > 1 and any(abs(places[name][axis] - places[other][axis]) > _APART for axis in nominal):
            frames[name] = name
    return frames


FORMAT = Format(
    "Zeiss Calypso",
    (".txt",),
    lambda source: _role(source) is not None,
    read_calypso,
    advice="Export the table files, and keep _chr.txt, _fet.txt and _hdr.txt in one folder.",
    main_file=main_file,
    mappable=True,
)
