"""A Form draft, checked and turned into the engine's input.

A scan may hold millions of points, so `[points]` has one list for each column, with "" for an empty cell.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Flags, Floats, Indexes
from workbench.core.diagnostics import Setting, blocker
from workbench.core.errors import InputError, nearest_hint, quoted
from workbench.core.progress import SILENT, Progress
from workbench.core.words import listed
from workbench.files.draft import Draft, with_value
from workbench.files.header import HEADER_KEYS, parse_header
from workbench.files.section import Section, is_number
from workbench.form import Evaluation, Feature, Options, evaluate
from workbench.form.inputs import MATERIALS, METHODS, SHAPES, SURFACES

COLUMNS = ("feature", "point", "x", "y", "use")
OPTION_KEYS = (
    *("shape", "method", "angle", "material", "tolerance", "seed"),
    *("feature", "datum", "probe-radius", "surface"),
)
CALLOUT_NUMBERS = ("x_nom", "y_nom", "position", "diameter_min", "diameter_max")
CALLOUT_COLUMNS = (*CALLOUT_NUMBERS, "modifier")
"""What the drawing asks of a hole. A Form study only carries it, to hand it to Align."""
FEATURE_COLUMNS = ("name", "probe_radius", "surface", *CALLOUT_COLUMNS)
MODIFIERS = ("RFS", "MMC", "LMC")

_USE = {"": True, "yes": True, "y": True, "true": True, "1": True, "no": False, "n": False, "false": False, "0": False}


@dataclass(frozen=True, eq=False)
class FormStudy:
    """`rows` has, for each feature, the table's row of each of its points. `unused` names the other features.

    `scant` has those of the others that are too small to be evaluated, with their rows. `sizes` has each feature's
    least and greatest diameter, where the study holds them.
    """

    features: tuple[Feature, ...]
    options: Options
    rows: tuple[Indexes, ...]
    point_column: Sequence[object] = ()
    unused: tuple[str, ...] = ()
    units: str | None = None
    scant: tuple[tuple[str, Indexes], ...] = ()
    sizes: tuple[tuple[float | None, float | None], ...] = ()

    @property
    def characteristic(self) -> str:
        if self.options.shape == "circle":
            return "roundness"
        if self.options.angle is None:
            return "straightness"
        return {0.0: "parallelism", 90.0: "perpendicularity"}.get(self.options.angle % 180, "angularity")

    def point_names(self, feature: int, points: Indexes) -> list[str]:
        """What the table calls some of a feature's points: their `point`, or else their row's number."""
        rows = self.rows[feature][points].tolist()
        return [(name_of(self.point_column[row]) if self.point_column else "") or str(row + 1) for row in rows]

    def evaluate(self, progress: Progress[float] = SILENT) -> Evaluation:
        try:
            return evaluate(self.features, self.options, progress)
        except InputError as error:
            raise (error.within("", "options") if error.place else error) from None


def name_of(cell: object) -> str:
    """Names that are numbers are often typed without quotes."""
    return cell.strip() if isinstance(cell, str) else str(cell).removesuffix(".0")


def is_used(cell: object) -> bool | None:
    """What a cell of the `use` column says; None if it is neither yes nor no."""
    return _USE.get(name_of(cell).lower())


def parse(draft: Draft) -> FormStudy:
    top = Section(draft, (*HEADER_KEYS, "options", "points", "feature"))
    header = parse_header(draft)
    given = top.section("options", OPTION_KEYS)
    columns = _columns(top.section("points", COLUMNS))
    xy = np.column_stack([_coordinates(columns, "x"), _coordinates(columns, "y")])
    groups = feature_rows(columns.get("feature", ()), len(xy))
    if "point" in columns:
        _check_point_names(columns["point"], groups)
    used = _used(columns.get("use", ()), len(xy))
    details = feature_details(draft)
    for name, detail in details.items():
        if name not in groups:
            raise detail.error(f"no point belongs to it.{nearest_hint(name, filter(None, groups))}", "name")
    options = _options(given)
    chosen = _chosen(list(groups), given, options)
    radius, surface = given.number("probe-radius", 0.0, least=0), given.choice("surface", SURFACES, SURFACES[0])
    features, sizes = [], []
    for name in chosen:
        detail, rows = details.get(name, Section({}, ())), groups[name]
        feature = Feature(
            xy[rows] if len(groups) > 1 else xy,
            name,
            left_out=np.flatnonzero(~used[rows]),
            probe_radius=detail.number("probe_radius", radius),
            surface=detail.choice("surface", SURFACES, surface),
        )
        features.append(feature)
        sizes.append((detail.number("diameter_min", None), detail.number("diameter_max", None)))
    unused = () if len(chosen) == len(groups) else tuple(name for name in groups if name not in chosen)
    rows_of = tuple(groups[name] for name in chosen)
    least = 3 if options.shape == "circle" else 2
    scant = tuple((name, groups[name]) for name in unused if len(groups[name]) < least and used[groups[name]].any())
    point_column = columns.get("point", ())
    return FormStudy(tuple(features), options, rows_of, point_column, unused, header.units, scant, tuple(sizes))


def _bad_cell(column: str, row: int, value: object, expected: str) -> InputError:
    found = "missing" if value == "" else quoted(value)
    return InputError(f"row {row + 1}: {column} is {found}, and {expected} was expected.", ("points", column, row))


def _columns(points: Section) -> dict[str, list[Any]]:
    if not any(points.table.values()):
        raise InputError("there are no points.", ("points",))
    columns = {key: points.items(key) for key in COLUMNS if key in points or key in ("x", "y")}
    count = len(columns["x"])
    limits.check_count(count, limits.PROBE_POINTS, "probe points")
    for key, cells in columns.items():
        if len(cells) != count:
            raise points.error(f"{key} has {len(cells):,} values, and {count:,} were expected, as x has.", key)
    return columns


def _coordinates(columns: Mapping[str, list[Any]], key: str) -> Floats:
    cells = columns[key]
    if set(map(type, cells)) == {float}:
        values = np.array(cells)
        if (np.abs(values) <= limits.MAGNITUDE).all():
            return values
    for row, cell in enumerate(cells):
        if not is_number(cell):
            huge = isinstance(cell, int | float) and limits.MAGNITUDE < abs(cell) < np.inf
            raise _bad_cell(key, row, cell, f"a number within ±{limits.MAGNITUDE:g}" if huge else "a finite number")
    return np.array(cells, dtype=float)


def _check_plain(cells: Sequence[object], column: str, expected: str) -> None:
    if not set(map(type, cells)) <= {str, int, bool}:
        for row, cell in enumerate(cells):
            if not (isinstance(cell, str | int) or is_number(cell)):
                raise _bad_cell(column, row, cell, expected)


def feature_rows(cells: Sequence[object], count: int) -> dict[str, Indexes]:
    """Each feature's rows, in the order of their first. An empty cell goes with the row above."""
    _check_plain(cells, "feature", "a name")
    numbers: dict[str, int] = {}
    number_of = {
        cell: numbers.setdefault(name, len(numbers)) if (name := name_of(cell)) else -1 for cell in dict.fromkeys(cells)
    }
    if not numbers:
        return {"": np.arange(count)}
    limits.check_count(len(numbers), limits.HOLES, "features")
    owners = np.fromiter(map(number_of.__getitem__, cells), np.intp, count)
    if owners[0] < 0:
        raise _bad_cell("feature", 0, "", "a name like those below it")
    owners = owners[np.maximum.accumulate(np.where(owners < 0, 0, np.arange(count)))]
    return dict(zip(numbers, np.split(owners.argsort(stable=True), np.bincount(owners).cumsum()[:-1]), strict=True))


def _check_point_names(cells: Sequence[object], groups: Mapping[str, Indexes]) -> None:
    _check_plain(cells, "point", "a name")
    for rows in groups.values():
        first: dict[str, int] = {}
        for row in rows.tolist():
            name = name_of(cells[row]) or str(row + 1)
            if first.setdefault(name, row) != row:
                raise InputError(
                    f"row {row + 1}: point is {quoted(name)}, as in row {first[name] + 1}, and a name of its own was "
                    "expected. A column that names holes or edges is headed feature.",
                    ("points", "point", row),
                )


def _used(cells: Sequence[object], count: int) -> Flags:
    if not cells:
        return np.ones(count, bool)
    _check_plain(cells, "use", "yes or no")
    meanings = {cell: is_used(cell) for cell in dict.fromkeys(cells)}
    for cell, meaning in meanings.items():
        if meaning is None:
            raise _bad_cell("use", cells.index(cell), cell, "yes or no")
    return np.fromiter(map(meanings.__getitem__, cells), bool, count)


def feature_details(draft: Draft) -> dict[str, Section]:
    """The checked `[[feature]]` tables, by name."""
    details: dict[str, Section] = {}
    for detail in Section(draft, None).sections("feature", FEATURE_COLUMNS):
        if not (name := _named(detail, "name")):
            raise detail.wrong("name", "a feature's name")
        if details.setdefault(name, detail) is not detail:
            raise detail.error("it is listed twice.", "name")
        for key in ("probe_radius", *CALLOUT_NUMBERS):
            detail.number(key, None, least=None if key.endswith("_nom") else 0)
        if detail.number("diameter_min", 0.0) > detail.number("diameter_max", np.inf):
            raise detail.wrong("diameter_max", "a number of at least diameter_min")
        detail.choice("surface", SURFACES, None)
        detail.choice("modifier", MODIFIERS, None)
    return details


def _named(section: Section, key: str) -> str:
    value = section.table.get(key, "")
    if not (isinstance(value, str) or is_number(value)):
        raise section.wrong(key, "a feature's name")
    return name_of(value)


def _options(given: Section) -> Options:
    shape, method = given.choice("shape", SHAPES, SHAPES[0]), given.choice("method", METHODS, METHODS[0])
    angle, material = given.number("angle", None), given.choice("material", MATERIALS, None)
    tolerance, seed = given.number("tolerance", None, least=0), given.integer("seed", 0)
    try:
        return Options(
            shape=shape, method=method, angle=angle, material=material, tolerance=tolerance, seed=seed, compare=True
        )
    except InputError as error:
        raise error.within("", "options") from None


def _picked(names: Sequence[str], given: Section, key: str) -> str | None:
    """The feature that the option `key` names, if it is given."""
    if not (wanted := _named(given, key)):
        return None
    if wanted in names:
        return wanted
    if not any(names):
        raise InputError(
            f"{key} is {quoted(wanted)}, but the points have no feature names. Choose no {key}, or name them in a "
            "column headed feature.",
            ("options", key),
        )
    # Letter case may be left to chance, and a QIF feature, "CIRCLE2 (262)", goes by its name or its point set's id.
    folded = wanted.casefold()
    alike = [n for n in names if folded in (n.casefold(), *n.casefold().removesuffix(")").rsplit(" (", 1))]
    if len(alike) != 1:
        known = listed([quoted(name) for name in alike or names], joint="or")
        raise InputError(f"{key} is {quoted(wanted)}, and {known} was expected.", ("options", key))
    return alike[0]


def is_datum(name: str) -> bool:
    return name.casefold().split()[:1] == ["datum"]


def _chosen(names: list[str], given: Section, options: Options) -> list[str]:
    """The features to evaluate: every circle, or one line, or a datum and the line that is measured from it."""
    feature = _picked(names, given, "feature")
    if options.shape == "circle":
        return names if feature is None else [feature]
    datum = _picked(names, given, "datum")
    if datum is None and (len(names) == 1 or (feature is not None and options.angle is None)):
        return [feature or names[0]]
    known = listed([quoted(name) for name in names], most=6)
    if datum is None:
        others = [name for name in names if name != feature]
        datums = list(filter(is_datum, others))
        if not datums and len(names) == 2:
            datums = [name for name in others if name.casefold() != "measured"]
        if len(datums) != 1:
            template = (
                "the features are {known}. Name the datum, or one feature to evaluate alone, or set the shape to "
                "circle{setting}."
            )
            setting = Setting("--datum, --feature or --shape circle", "Options")
            raise InputError(blocker("no-datum", template, known=known, setting=setting), ("options", "datum"))
        datum = datums[0]
    measured = [name for name in names if name != datum and feature in (None, name)]
    if len(measured) != 1:
        template = "the datum is {datum}, and one other of {known} was expected as the measured feature{setting}."
        found = blocker(
            "no-feature", template, datum=quoted(datum), known=known, setting=Setting("--feature", "Options")
        )
        raise InputError(found, ("options", "feature"))
    return [datum, *measured]


def with_use(draft: Draft, rows: Sequence[int], use: bool) -> Draft:
    """`draft` with the points in `rows` counted again, or left out."""
    points = draft["points"]
    cells = list(points.get("use") or [True] * len(points["x"]))
    for row in rows:
        cells[row] = use
    changed: Draft = with_value(draft, ("points", "use"), None if cells.count(True) == len(cells) else cells)
    return changed
