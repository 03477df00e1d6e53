"""What a lot's parts have in common, and what drifts: in words, as blocks and as JSON."""

from typing import Any

from workbench.align.causes.shared import SharedCause
from workbench.align.lot import Drift
from workbench.core.number_format import brief, with_unit
from workbench.core.words import listed
from workbench.drawing.align.causes import cause_scene
from workbench.files.align.lot import LotRun
from workbench.reports.align import causes
from workbench.reports.blocks import Block, Figure, Heading, Paragraph

_HOW_DRIFT = (
    "A drift is the change from the first part to the last, along a straight line. It takes the parts in the order "
    "of the table, so it means something only if they were made in that order."
)


def _shared(run: LotRun, shared: SharedCause) -> str:
    return f"In {len(shared.parts):,} of {len(run.parts):,} parts: {causes.finding(shared.typical, run.units)}"


def drift_sentence(drift: Drift, units: str | None) -> str:
    if drift.ppm is not None:
        change = f"the pattern {'grows' if drift.ppm > 0 else 'shrinks'} by {abs(drift.ppm):,.0f} ppm"
    elif drift.angle is not None:
        change = f"the pattern turns by {brief(abs(drift.angle), 2)}° {'counter' * (drift.angle > 0)}clockwise"
    elif drift.diameter is not None:
        amount = with_unit(brief(abs(drift.diameter), 2), units)
        change = f"the diameters {'grow' if drift.diameter > 0 else 'shrink'} by {amount}"
    else:
        subject = f"hole {drift.point}" if drift.point else "the whole pattern"
        change = f"{subject} moves by {causes.shift_words(drift.shift or (0, 0), units)}"
    return f"From the first part to the last, {change}."


def corrections(run: LotRun) -> list[str]:
    return list(dict.fromkeys(filter(None, (causes.correction_sentence(part.study.part) for part in run.parts))))


def in_short(run: LotRun) -> list[str]:
    """For the verdict."""
    told = corrections(run)
    if told[1:] or (told and not all(part.study.part.record.correction for part in run.parts)):
        told = ["Parts are corrected to 20 °C as their own studies say."]
    told += [_shared(run, each) for each in run.causes[:1]]
    return told + [drift_sentence(each, run.units) for each in run.drift[:1]]


def blocks(run: LotRun) -> list[Block]:
    found: list[Block] = [Heading("Shared causes and drift")] * bool(run.causes or run.drift)
    for each in run.causes:
        names = listed([run.parts[part].name for part in each.parts], 8)
        found.append(Paragraph(f"{_shared(run, each)} The figures are those of a typical one of {names}."))
    found += [Paragraph(drift_sentence(each, run.units)) for each in run.drift]
    return found + [Paragraph(_HOW_DRIFT)] * bool(run.drift)


def figures(run: LotRun) -> list[Block]:
    scenes, titles = [], []
    for each in run.causes[:2]:
        part = next(part for part in each.parts if each.typical in run.alignments[part].causes)
        scenes.append(cause_scene(run.parts[part].study, [each.typical], run.units))
        titles.append(f"{causes.TITLES[each.typical.kind]}: {run.parts[part].name}")
    return [Figure(scenes, 70, titles)] if scenes else []


def shared_payload(run: LotRun) -> list[dict[str, Any]]:
    typical = causes.causes_payload([each.typical for each in run.causes], run.units)
    return [
        {**keys, "parts": [run.parts[part].name for part in each.parts]}
        for each, keys in zip(run.causes, typical, strict=True)
    ]


def drift_payload(drift: Drift, units: str | None) -> dict[str, Any]:
    keys = {"point": drift.point, "ppm": drift.ppm, "shift": causes.xy(drift.shift)}
    keys |= {"angle": drift.angle, "diameter": drift.diameter}
    given = {key: value for key, value in keys.items() if value is not None}
    return {"kind": drift.kind, **given, "message": drift_sentence(drift, units)}
