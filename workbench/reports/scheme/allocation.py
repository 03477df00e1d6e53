"""What an allocation says: its gain or its conflicts, and the tolerances before and after."""

from workbench.core.number_format import brief, titled
from workbench.core.progress import SILENT
from workbench.core.words import counted, listed
from workbench.drawing.scheme.callouts import tolerance_text
from workbench.reports.blocks import Block, Figure, Heading, Paragraph, Table, Tone, Verdict
from workbench.reports.scheme import charts, stack_ups, words
from workbench.scheme import Allocation, Scheme
from workbench.scheme.drawing_figures import MOST_EXTRA_COST
from workbench.scheme.plan import plan
from workbench.scheme.process import is_measured
from workbench.scheme.sources import Source, Sources

_CHART_HEIGHT = 50  # millimeters
_MOST_CHARTED = 3


def verdict(result: Allocation) -> Verdict:
    if result.cancelled:
        return Verdict("neutral", "Stopped", "Allocation was stopped, and no tolerance has changed.")
    if not result.found:
        first, *others = (each.text() for each in result.diagnostics)
        return Verdict("bad", "Conflict", first, " ".join([*others, "No tolerance has changed."]))
    tone: Tone = "good" if result.after.good and not words.caveats(result.after, None) else "warn"
    cost, before = brief(result.cost, 4), brief(result.cost_before, 4)
    if not result.changed:
        return Verdict(tone, "Unchanged", f"These tolerances cost {cost}, and no cheaper figures were found.")
    moves = [new - result.tolerances_before[name] for name, new in result.tolerances.items()]
    ways = {"tighter": sum(move < 0 for move in moves), "looser": sum(move > 0 for move in moves)}
    counts = [f"{counted(count, 'tolerance is', 'tolerances are')} {way}" for way, count in ways.items() if count]
    trend = "rises" if result.cost > result.cost_before else "falls"
    sentence = f"{listed(counts)}. The cost {trend} from {before} to {cost}."
    detail = "The tolerances are rounded, and the rounded values were checked."
    if result.least_cost and (extra := round(result.cost / result.least_cost - 1, 3)) > 0:
        cause = "Rounding adds" if extra <= MOST_EXTRA_COST else "Rounding and the room for curved geometry add"
        detail += f" {cause} {words.percent(extra)} to the least cost."
    return Verdict(tone, "Allocated", sentence + words.cured(result.before, result.after), detail)


def changes(result: Allocation, units: str | None, most: int | None = None) -> list[Block]:
    if not result.changed:
        return []
    power = result.after.options.cost_power
    old, new = _by_name(result.before.scheme), _by_name(result.after.scheme)
    rows: list[tuple[str, ...]] = []
    for name, half in result.tolerances.items():
        was, cost = result.tolerances_before[name], new[name].process.cost
        texts = _text(old[name], was), _text(new[name], half)
        rows.append((name, *texts, _change(new[name], was, half), *(brief(cost / h**power, 4) for h in (was, half))))
    shown = rows if most is None or len(rows) <= most else sorted(rows, key=lambda row: row[1] == row[2])[:most]
    headings = ["Dimension", "Before", "After", "Change", "Cost before", "Cost after"]
    return [
        Heading(titled("Tolerances before and after", units)),
        Table(headings, shown, "lrrlrr"),
        *words.rest(len(rows) - len(shown), "tolerance"),
        *stack_ups.before_and_after(result.before, result.after),
    ]


def proposal(result: Allocation, units: str | None) -> list[Block]:
    """For the designer to accept or not."""
    blocks: list[Block] = [verdict(result)]
    if result.changed:
        blocks += [Paragraph(each.text("window"), "warn") for each in words.caveats(result.after, units)]
        blocks += changes(result, units)
        pairs = sorted(
            zip(result.before.stack_ups, result.after.stack_ups, strict=True), key=lambda pair: pair[0].holds
        )
        for old, new in pairs[:_MOST_CHARTED]:
            captions = [f"{new.requirement.name}, {when}" for when in ("before", "after")]
            blocks.append(
                Figure([charts.distribution(old, new), charts.distribution(new, old)], _CHART_HEIGHT, captions)
            )
    return blocks


def _by_name(scheme: Scheme) -> dict[str, Source]:
    return {source.name: source for source in Sources(scheme, plan(scheme, SILENT)).varying}


def _text(source: Source, half: float) -> str:
    return f"Ø{brief(2 * half, 6)}" if source.kind == "position" else tolerance_text(source.dimension)


def _change(source: Source, was: float, half: float) -> str:
    process, written = source.process, 2 * half if source.kind == "position" else half
    if process.fixed or is_measured(process):
        return "fixed" if process.fixed else "measured, so kept"
    way = "same" if half == was else "tighter" if half < was else "looser"
    return way + {process.tolerance_min: ", at its least", process.tolerance_max: ", at its most"}.get(written, "")
