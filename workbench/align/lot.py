"""Many parts of one drawing: each part's alignment, and each hole's scatter, correction and capability."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count
from numbers import Integral
from statistics import median
from typing import Any

import numpy as np

from workbench.align.causes.drift import FEWEST_PARTS, Drift, Readings, find_drift
from workbench.align.datums.callouts import one_fit_options
from workbench.align.datums.deviations import deviations
from workbench.align.engine import align
from workbench.align.layout import R
from workbench.align.part import Options, Part, Point, layout_of
from workbench.align.placement import Placement, place
from workbench.align.regions import Circle
from workbench.align.result import Alignment, Position, Step
from workbench.align.whole_part import options_in_view
from workbench.core.arrays import Flags, Floats, Indexes
from workbench.core.checks import check_kind, items_of
from workbench.core.errors import InputError
from workbench.core.parallel import Pool
from workbench.core.plane import vectors
from workbench.core.progress import SILENT, Progress, Unheard

__all__ = ["Drift", "HoleScatter", "Lot", "align_lot"]

FEWEST_FOR_CAPABILITY = 5  # parts
CAPABILITY_METHOD = (
    "Ppk is found by the worst-direction method. It is the mean margin to the edge of the zone, divided by three "
    "sample standard deviations of that margin, in the direction where this is least. Each part's own bonus counts. "
    "Pp is the zone's width divided by six standard deviations. It is the best Ppk that a correction can give. "
    "Both assume normal scatter."
)

_DEFAULTS = Options()
_WORTH_A_POOL = 600  # holes in all; fewer are aligned before a process would have started
_HOLES_A_CHUNK = 200
_CHUNKS_A_WORKER = 4  # At the least, so that no worker is left alone with a large last chunk.
_ASKEW = 20  # zones; a part that lies further than this from its drawing was not measured in the drawing's frame
_ZONES_SAMPLED = 50
_ANGLES = np.radians(np.arange(0, 360, 0.5))
_EVERY_DIRECTION = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


Task = tuple[Part, Options]


@dataclass(frozen=True, eq=False)
class HoleScatter:
    """One hole over the lot. Holes of one name and different callouts are kept apart.

    parts (k,): the indexes of the parts that have it.
    offsets (k, 2): from its nominal, in the drawing's frame, once each part is fitted by least squares on the holes
        that stay. The fit makes only the motions that the options allow.
    mean, sigma: of `offsets`. `sigma` is the sample's standard deviation, and None for one part.
    mean_as_measured: the mean offset with no fit, or None if the parts were not measured in the drawing's frame.
    out: in how many parts it is to be redrilled, or stays out of tolerance.
    ppk: the mean margin to the zone's bound over three of its standard deviations, in the direction where that is
        least. Each part's margin includes its own bonus, less the guard band. None for too few parts, or no scatter.
    pp: the zone's width over six standard deviations, in its own worst direction: the most that centering can give.
    """

    point: Point
    parts: Indexes
    offsets: Floats
    mean: Position
    sigma: Position | None
    mean_as_measured: Position | None
    out: int
    pp: float | None
    ppk: float | None

    @property
    def correction(self) -> Position:
        """What to add to the hole's programmed position."""
        return 0.0 - self.mean[0], 0.0 - self.mean[1]


@dataclass(frozen=True)
class Lot:
    """`alignments` follow the parts' order. After a cancel they end early, and `holes` speak of those parts alone."""

    alignments: tuple[Alignment, ...]
    holes: tuple[HoleScatter, ...]
    cancelled: bool = False
    drift: tuple[Drift, ...] = ()


@dataclass(frozen=True, eq=False)
class _Aligned:
    """offsets (n, 5): each hole's x and y after the fit, its allowance, and its x and y as measured.

    Under datums, `offsets` has only the `rows` that have a zone, and `points` has those with that zone as their region.
    """

    alignment: Alignment
    offsets: Floats
    rows: Sequence[int]
    points: Sequence[Point] | None = None


def align_lot(
    parts: Sequence[Part],
    options: Options | Sequence[Options] = _DEFAULTS,
    progress: Progress[int] = SILENT,
    workers: int = 1,
) -> Lot:
    """Align each part, under one set of options or one for each. `progress` hears how many are done.

    `workers` is a number of processes. With more than one, a script needs the usual `if __name__ == "__main__":`.
    """
    parts = items_of("parts", parts, Part, "a Part")
    each = [options] * len(parts) if isinstance(options, Options) else options
    each = items_of("options", each, Options, "an Options of Align")
    if len(each) != len(parts):
        raise InputError(f"there are {len(each):,} options, and one for each of the {len(parts):,} parts was expected.")
    check_kind("progress", progress, Progress, "a Progress")
    check_kind("workers", workers, Integral, "a whole number")
    done = count(1)
    with Pool(int(workers)) as pool:
        return align_in(pool, zip(parts, each, strict=True), progress, lambda _: progress.report(next(done)))


def align_in(
    pool: Pool, tasks: Iterable[Task], progress: Progress[Any], on_aligned: Callable[[Alignment], None]
) -> Lot:
    """`align_lot` in a pool that may be running already. The caller can make later `tasks` while earlier ones run."""
    source, parts, done = iter(tasks), list[Part](), list[_Aligned]()

    def taken() -> Iterator[Task]:
        for task in source:
            parts.append(task[0])
            yield task

    for aligned in _each_aligned(taken(), progress, pool):
        done.append(aligned)
        on_aligned(aligned.alignment)
    holes, drift = _scatter(parts, done)
    cancelled = len(done) < len(parts) or next(source, None) is not None
    return Lot(tuple(each.alignment for each in done), holes, cancelled, drift)


def _each_aligned(tasks: Iterator[Task], progress: Progress[Any], pool: Pool) -> Iterator[_Aligned]:
    # The first tasks show whether the pool is worth starting, and how many parts make a chunk.
    first, holes, chunks = list[Task](), 0, _CHUNKS_A_WORKER * pool.workers
    while (holes < chunks * _HOLES_A_CHUNK or len(first) < 2) and (task := next(tasks, None)):
        first.append(task)
        holes += len(task[0].points)
    if pool.workers > 1 and len(first) > 1 and holes >= _WORTH_A_POOL:
        chunk = min(_HOLES_A_CHUNK * len(first) // holes, len(first) // chunks)
        yield from pool.map(_aligned, chain(first, tasks), progress, max(chunk, 1), ahead=pool.workers)
        return
    for task in chain(first, tasks):
        if progress.cancelled or (aligned := _aligned(task, Unheard(progress))).alignment.stopped == "cancelled":
            return
        yield aligned


def _aligned(task: Task, progress: Progress[Step] = SILENT) -> _Aligned:
    part, options = task
    alignment = align(part, options, progress)
    if not part.points:
        return _Aligned(alignment, np.empty((0, 5)), ())
    layout, options = layout_of(part), options_in_view(part, options)
    if (held := one_fit_options(part, options)) is None:
        found = deviations(part, options, alignment)
        offsets = np.column_stack([found.fitted, found.allowances, found.as_measured])
        return _Aligned(alignment, offsets, found.rows.tolist(), found.points)
    placed = place(part, held, alignment.pose)
    fitted = _evened(part, held, alignment, placed)
    as_measured = layout.offset - layout.nominal_near(layout.offset)
    return _Aligned(alignment, np.column_stack([fitted, placed.allowances, as_measured]), range(len(fitted)))


def _evened(part: Part, options: Options, alignment: Alignment, placed: Placement) -> Floats:
    """(n, 2): the offsets from nominal at the least-squares pose of the holes that stay.

    The verdict's pose rests on the few worst holes, and would pass their errors on to the others' statistics.
    The two poses differ by less than a tolerance, so one linear step leads from one to the other.
    """
    layout = layout_of(part)
    offsets = placed.positions - placed.nominals
    center = (alignment.pose.x, alignment.pose.y)
    if options.pivot is not None:
        center = placed.positions[layout.rows[options.pivot]]
    # A region that hangs from a hole shifts with it, so only the turn acts on such a hole's offset.
    hung = (layout.origin >= 0)[:, None] & (options.anchor == "aligned")
    arms = np.where(hung, placed.positions - placed.anchors, placed.positions - center)
    motions = {
        "x": ~hung * np.array([1.0, 0.0]),
        "y": ~hung * np.array([0.0, 1.0]),
        "rotation": arms[:, ::-1] * (-1, 1),
    }
    barred = (*options.lock, *(("x", "y") if options.pivot is not None else ()))
    free = [motion for name, motion in motions.items() if name not in barred]
    if not free:
        return offsets
    effects = np.stack(free, axis=2)

    def after_fit(used: Flags) -> Floats:
        step = np.linalg.lstsq(effects[used].reshape(-1, len(free)), -offsets[used].ravel())[0]
        moved: Floats = offsets + effects @ step
        return moved

    used = np.array([point.redrill_at is None for point in alignment.points])
    used |= not used.any()
    fitted = after_fit(used)
    # A part that cannot be saved has no rework set to name its wild holes.
    for _ in range(min(len(used) // 3, 20) if alignment.max_error > 0 else 0):
        misses = np.where(used, np.hypot(*fitted.T), 0)
        if misses.max() <= 2 * np.median(misses[used]):
            break
        used[misses.argmax()] = False
        fitted = after_fit(used)
    return fitted


def _scatter(parts: Sequence[Part], done: Sequence[_Aligned]) -> tuple[tuple[HoleScatter, ...], tuple[Drift, ...]]:
    if not any(each.rows for each in done):
        return (), ()
    numbers: dict[object, int] = {}
    points = [point for part, each in zip(parts, done, strict=False) for point in each.points or part.points]
    holes = np.array([numbers.setdefault((each.name, each.origin, each.region), len(numbers)) for each in points])
    owners = np.repeat(np.arange(len(done)), [len(each.offsets) for each in done])
    values = np.concatenate([each.offsets for each in done])
    results = (one.alignment.points[row] for one in done for row in one.rows)
    out = np.array([bool(each.redrill_at) or each.error > 0 for each in results])
    rows_of_holes = np.split(np.argsort(holes, kind="stable"), np.cumsum(np.bincount(holes))[:-1])
    widest = max(float(_bounds(points[rows[0]])[1].max()) for rows in rows_of_holes)
    strays = np.hypot(values[:, 3] - values[:, 0], values[:, 4] - values[:, 1])
    in_frame = bool(strays.max() <= _ASKEW * (widest + values[:, 2].max()))
    noise = layout_of(next(part for part in parts if part.points)).noise
    scatter = tuple(
        _hole(points[rows[0]], owners[rows], values[rows], int(out[rows].sum()), in_frame, noise)
        for rows in rows_of_holes
    )
    if len(done) < FEWEST_PARTS:
        return scatter, ()
    as_measured = vectors(values[:, 3:]) if in_frame else None
    return scatter, _drift(scatter, Readings(owners, holes, vectors(values[:, :2]), as_measured, *_sizes(points)))


def _sizes(points: Sequence[Point]) -> tuple[Floats, Floats]:
    """Each diameter less the middle of its limits, and half their width. Pins are left out: wear makes them grow."""
    sizes = np.full((len(points), 3), np.nan)
    if rows := [row for row, point in enumerate(points) if point.size and point.size.feature == "hole"]:
        sized = (points[row].size for row in rows)
        sizes[rows] = [(size.diameter, size.diameter_min, size.diameter_max) for size in sized if size]
    diameter, least, most = sizes.T
    return diameter - (least + most) / 2, (most - least) / 2


def _drift(holes: Sequence[HoleScatter], readings: Readings) -> tuple[Drift, ...]:
    points = [hole.point for hole in holes]
    places = np.array([complex(*point.region.nominal(point.x, point.y)) for point in points])
    some = points[:: 1 + len(points) // _ZONES_SAMPLED]
    zones = [float(_bounds(point)[1].min()) + (point.size.bonus / 2 if point.size else 0.0) for point in some]
    return find_drift(readings, [point.name for point in points], places, median(zones))


def _hole(point: Point, parts: Indexes, values: Floats, out: int, in_frame: bool, noise: float) -> HoleScatter:
    x, y, allowance, measured_x, measured_y = values.mean(axis=0).tolist()
    sigma = pp = ppk = None
    if len(parts) > 1:
        covariance = np.cov(values[:, :3].T)
        sigma = math.sqrt(covariance[0, 0]), math.sqrt(covariance[1, 1])
        if len(parts) >= FEWEST_FOR_CAPABILITY and max(sigma) > 100 * noise:
            normals, reach = _bounds(point)
            weights = np.column_stack([-normals, np.ones(len(normals))])  # of x, y and the allowance in a margin
            spread = 3 * np.sqrt(np.maximum((weights @ covariance * weights).sum(axis=1), noise**2))
            half = len(normals) // 2
            pp = float(((reach + np.roll(reach, half) + 2 * allowance) / (spread + np.roll(spread, half))).min())
            ppk = float(((reach + allowance - normals @ (x, y)) / spread).min())
    as_measured = (measured_x, measured_y) if in_frame else None
    return HoleScatter(point, parts, values[:, :2], (x, y), sigma, as_measured, out, pp, ppk)


def _bounds(point: Point) -> tuple[Floats, Floats]:
    """The outward normals (m, 2) of the region's bounds, and how far each is from nominal. Opposites are m/2 apart."""
    if isinstance(point.region, Circle):
        return _EVERY_DIRECTION, np.array([point.region.radius])
    layout = layout_of(Part([Point(point.name, point.x, point.y, point.region)]))
    nominal = layout.nominal_near(layout.offset)
    readings = layout.readings(nominal)[0]
    normals = np.array([(1.0, 0.0), (0.0, 1.0), nominal[0] / (readings[R] or 1)])
    reach = np.concatenate([layout.high[0] - readings, readings - layout.low[0]])
    return np.concatenate([normals, -normals])[np.isfinite(reach)], reach[np.isfinite(reach)]
