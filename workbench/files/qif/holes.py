"""The circles and cylinders of each measured part, with their position and size callouts."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from workbench.core import limits
from workbench.core.errors import InputError
from workbench.core.words import listed
from workbench.files.qif.document import Document, Vector, id_of, ids_of, is_internal, text_of
from workbench.files.tables.numbers import exact_sum

_ROUND = ("CircleFeatureMeasurement", "CylinderFeatureMeasurement")
_MODIFIERS = {"MAXIMUM": "MMC", "MAXIMUM_RPR": "MMC", "LEAST": "LMC", "LEAST_RPR": "LMC"}
_SAME_SIZE = 1e-6  # relative; files print the same size to different lengths


@dataclass
class QifHole:
    """Lengths are in the part's unit, and `position` and `reported` are diameters. None is what the file lacks.

    Each of `cautions` is a sentence in which {} stands for the names of all the holes that share it.
    """

    name: str
    measured: Vector | None
    nominal: Vector | None
    axis: Vector | None
    diameter: float | None
    internal: bool | None
    frame: str = ""
    diameter_min: float | None = None
    diameter_max: float | None = None
    position: float | None = None
    position_cap: float | None = None
    modifier: str = "RFS"
    reported: float | None = None
    cautions: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class QifPart:
    """One `MeasurementResults`. `error` is what kept it from being read, which does not stop the others."""

    title: dict[str, str]
    units: str | None
    holes: list[QifHole]
    warnings: tuple[str, ...] = ()
    error: InputError | None = None


@dataclass(frozen=True)
class _Callout:
    nominal: Element | None
    definition: Element | None
    result: Element | None  # only if it speaks of this feature alone


def read_qif_parts(content: bytes) -> list[QifPart]:
    document = Document(content)
    results = list(document.root.iter("MeasurementResults"))
    if not results:
        raise InputError("this QIF file holds no measurement results. It may be a plan or a model.")
    if not any(each.tag in _ROUND for part in results for each in part.iter()):
        some = any(each.tag.endswith("FeatureMeasurement") for part in results for each in part.iter())
        lack = "none of its measured features is a circle or a cylinder" if some else "it holds no measured features"
        raise InputError(f"{lack}, so there are no holes to align. Export the results with their features.")
    planned = _planned(document)
    shared = {
        "part": text_of(document.root, "Product/PartSet/Part/ModelNumber")
        or text_of(document.root, "Product/PartSet/Part/Name"),
        "drawing": text_of(document.root, "Product/PartSet/Part//PrintedDrawing/DrawingNumber"),
    }
    traces = document.root.find("*/InspectionTraceability")
    parts = []
    for each in results:
        title = _title(document, each, traces, shared)
        try:
            holes, warnings = _holes(document, each, planned)
            parts.append(QifPart(title, document.units, holes, (*_other_failures(each), *document.warnings, *warnings)))
        except InputError as error:
            parts.append(QifPart(title, document.units, [], error=error))
    return parts


def _other_failures(results: Element) -> list[str]:
    """A part whose holes fit may still be bad, and the file may know it."""
    kinds = dict.fromkeys(
        re.sub(r"(?<=.)(?=[A-Z])", " ", each.tag.removesuffix("CharacteristicMeasurement")).lower()
        for each in results.iter()
        if each.tag.endswith("CharacteristicMeasurement") and text_of(each, "Status/CharacteristicStatusEnum") == "FAIL"
    )
    others = [kind for kind in kinds if kind not in ("position", "diameter")]
    sentence = f"The file fails this part on {listed(others, 6)}. Only holes' positions and sizes are checked here."
    return [sentence] if others else []


def _title(document: Document, results: Element, traces: Element | None, shared: dict[str, str]) -> dict[str, str]:
    own = results.find("InspectionTraceability")
    traces = traces if own is None else own
    components = map(document.get, ids_of(results, "ActualComponentIds"))
    title = {
        **shared,
        "serial": text_of(next(components, None), "SerialNumber"),
        "inspector": text_of(traces, "InspectionOperator/Name") or text_of(traces, "ReportPreparer/Name"),
        "date": (text_of(traces, "InspectionStart") or text_of(traces, "ReportPreparationDate"))[:10],
    }
    return {key: value for key, value in title.items() if value}


def _planned(document: Document) -> dict[tuple[str, str], list[Element]]:
    """The position and diameter items of the plan, by their kind and the id of each feature nominal they apply to."""
    planned = defaultdict(list)
    for kind in ("Position", "Diameter"):
        for item in document.root.iter(f"{kind}CharacteristicItem"):
            for feature in map(document.get, ids_of(item, "FeatureItemIds")):
                key = text_of(feature, "FeatureNominalId")
                # A callout on a pattern holds for each of its members.
                for member in ids_of(document.get(key), "FeatureNominalIds") or [key]:
                    planned[kind, member].append(item)
    return dict(planned)


def _holes(
    document: Document, results: Element, planned: dict[tuple[str, str], list[Element]]
) -> tuple[list[QifHole], list[str]]:
    features = [each for each in results.iter() if each.tag in _ROUND]
    limits.check_count(len(features), limits.HOLES, "holes")
    measured: dict[tuple[str, str], list[_Callout]] = defaultdict(list)
    alone: dict[str, Element] = {}
    for kind in ("Position", "Diameter"):
        for result in results.iter(f"{kind}CharacteristicMeasurement"):
            item, keys = document.follow(result, "CharacteristicItemId"), ids_of(result, "FeatureMeasurementIds")
            for key in keys:
                document.element(key, result)
                measured[kind, key].append(_callout(document, item, result if len(keys) == 1 else None))
            if not keys and len(ids_of(item, "FeatureItemIds")) == 1:
                alone[id_of(item)] = result

    holes, seen = [], set()
    for feature in features:
        item = document.follow(feature, "FeatureItemId")
        nominal = document.follow(item, "FeatureNominalId")
        definition = document.follow(nominal, "FeatureDefinitionId")
        hole = QifHole(
            name=text_of(item, "FeatureName") or text_of(feature, "FeatureName") or f"feature {id_of(feature)}",
            measured=document.point(feature),
            nominal=document.point(nominal),
            axis=document.direction(nominal) or document.direction(feature),
            diameter=document.length(feature, "Diameter"),
            internal=is_internal(definition),
            frame=text_of(item, "CoordinateSystemId"),
        )
        positions, sizes = (
            measured.get((kind, id_of(feature)))
            or [_callout(document, each, alone.get(id_of(each))) for each in planned.get((kind, id_of(nominal)), ())]
            for kind in ("Position", "Diameter")
        )
        _add_position(document, hole, positions)
        _add_size(document, hole, sizes, document.length(definition, "Diameter"))
        holes.append(hole)
        seen.add(id_of(nominal))
    absent = [
        text_of(document.get(key), "Name") or text_of(items[0], "Name") or key
        for (kind, key), items in planned.items()
        if kind == "Position" and key not in seen
    ]
    return holes, [f"Left out, as not on a measured circle or cylinder: position {listed(absent)}."] if absent else []


def _callout(document: Document, item: Element | None, result: Element | None) -> _Callout:
    nominal = document.follow(item, "CharacteristicNominalId")
    return _Callout(nominal, document.follow(nominal, "CharacteristicDefinitionId"), result)


def _add_position(document: Document, hole: QifHole, callouts: list[_Callout]) -> None:
    zones = [
        (zone, each) for each in callouts if (zone := document.length(each.definition, "ToleranceValue")) is not None
    ]
    if not zones:
        return
    hole.position, callout = min(zones, key=lambda pair: pair[0])
    definition = callout.definition
    assert definition is not None  # It gave the zone.
    hole.modifier = _MODIFIERS.get(text_of(definition, "MaterialCondition"), "RFS")
    hole.position_cap = document.length(definition, "MaximumToleranceValue")
    hole.reported = document.length(callout.result, "Value")
    tags = [each.tag for each in definition]
    shape = definition.find("ZoneShape/*")
    unhandled = {
        "There are several position callouts for {}. Only the tightest is checked.": len(zones) > 1,
        "The position of {} is composite. Only its first segment is checked.": any("Composite" in tag for tag in tags),
        "The zone of {} is projected. It is checked at the feature, and not above it.": any(
            tag.startswith("ProjectedToleranceZone") for tag in tags
        ),
        "The zone of {} is not diametrical. It is checked as a circle as wide as its tolerance.": shape is not None
        and (shape.tag != "DiametricalZone" or shape.find("ElongatedZone") is not None),
        "The zone of {} tapers. Only its first value is checked.": "ToPointToleranceValue" in tags,
    }
    hole.cautions += [sentence for sentence, applies in unhandled.items() if applies]
    frame = document.get(text_of(definition, "DatumReferenceFrameId"))
    if frame is not None and frame.find("Datums/*") is not None:
        labels = [
            text_of(document.get((key.text or "").strip()), "DatumLabel") for key in frame.iter("DatumDefinitionId")
        ]
        named = f" ({', '.join(filter(None, labels))})".replace("{}", "") if any(labels) else ""
        hole.cautions.append(
            f"The position of {{}} names datums{named}. A free fit may pass what the drawing would not: "
            "lock the motions that the datums fix."
        )


def _add_size(document: Document, hole: QifHole, callouts: list[_Callout], size: float | None) -> None:
    for callout in callouts:
        if hole.diameter is None:
            hole.diameter = document.length(callout.result, "Value")
        tolerance = None if callout.definition is None else callout.definition.find("Tolerance")
        values = document.follow(tolerance, "DefinitionId")
        low, high = (document.length(tolerance if values is None else values, key) for key in ("MinValue", "MaxValue"))
        if tolerance is not None and text_of(tolerance, "DefinedAsLimit") not in ("true", "1"):
            target = document.length(callout.nominal, "TargetValue")
            if size is not None and target is not None and not math.isclose(size, target, rel_tol=_SAME_SIZE):
                hole.cautions.append(
                    f"The size callout of {{}} aims at {target:g}, and its nominal size is {size:g}, which is used."
                )
            base = target if size is None else size
            low, high = (None if base is None or offset is None else exact_sum(base, offset) for offset in (low, high))
        # A hole must meet every callout on it.
        if low is not None:
            hole.diameter_min = low if hole.diameter_min is None else max(low, hole.diameter_min)
        if high is not None:
            hole.diameter_max = high if hole.diameter_max is None else min(high, hole.diameter_max)
