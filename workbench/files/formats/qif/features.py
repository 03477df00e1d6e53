"""The measured features of one part of a QIF file."""

import math
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from workbench.core import limits
from workbench.core.diagnostics import Diagnostic, caveat, note
from workbench.core.errors import InputError, quoted
from workbench.core.words import listed
from workbench.files.formats.names import DistinctNames
from workbench.files.formats.qif.document import Document, id_of, ids_of, text_of
from workbench.files.formats.qif.points import PointSets
from workbench.inspection import ROUND_SHAPES, Feature, Vector
from workbench.inspection.features import UNIT_LENGTH, UNKNOWN_PLACE

_SHAPES = {"oppositeparallellines": "slot", "elongatedcircle": "slot"}
_PLACES = ("Location", "Axis/AxisPoint", "CenterLine/StartPoint")
_AXES = ("Axis/Direction", "Direction", "Normal")


@dataclass
class MeasuredFeatures:
    """by_id: by the id of each measurement. by_nominal: the names of those that were measured on each nominal."""

    by_id: dict[str, Feature] = field(default_factory=dict)
    by_nominal: dict[str, list[str]] = field(default_factory=dict)
    elements: dict[str, Element] = field(default_factory=dict)
    diagnostics: list[Diagnostic] = field(default_factory=list)


def read_features(document: Document, results: Element) -> MeasuredFeatures:
    elements = [each for each in results.iter() if each.tag.endswith("FeatureMeasurement")]
    limits.check_count(len(elements), limits.HOLES, "features")
    found, names, sets = MeasuredFeatures(), DistinctNames(), PointSets(document, results)
    exchanged = []
    for number, element in enumerate(elements):
        item = document.follow(element, "FeatureItemId")
        nominal = document.follow(item, "FeatureNominalId")
        name = names.take(
            text_of(item, "FeatureName") or text_of(element, "FeatureName") or f"feature {id_of(element)}"
        )
        feature, was_exchanged = _feature(document, name, element, item, nominal, sets)
        found.by_id[id_of(element) or f"#{number}"], found.elements[name] = feature, element
        found.by_nominal.setdefault(id_of(nominal), []).append(name)
        exchanged += [name] if was_exchanged else []
    for probes in sets.of_no_feature():
        found.by_id[f"set {probes.sets[0]}"] = Feature(names.take(f"set {probes.sets[0]}"), probes=probes)
    if names.repeated:
        sentence = "Names repeat in the file, so some were numbered: {names}."
        found.diagnostics.append(note("names-numbered", sentence, names=listed(names.repeated, 6)))
    if sets.broken:
        sentence = "No probe points were read for {names}: the point set that it names is not in the file."
        found.diagnostics.append(note("points-missing", sentence, names=listed(sets.broken, 4)))
    if exchanged:
        sentence = "The file has exchanged the nominal location and the normal of {names}. They were changed back."
        found.diagnostics.append(caveat("location-and-normal-exchanged", sentence, names=listed(exchanged, 6)))
    return found


def members_of(document: Document, nominal_id: str) -> list[str]:
    """The ids of a pattern's nominals, or only the one that is given."""
    return ids_of(document.get(nominal_id), "FeatureNominalIds") or [nominal_id]


def _feature(
    document: Document, name: str, measured: Element, item: Element | None, nominal: Element | None, sets: PointSets
) -> tuple[Feature, bool]:
    """The feature, and whether its nominal's location and normal stood in each other's place."""
    shape = measured.tag.removesuffix("FeatureMeasurement").lower()
    shape = _SHAPES.get(shape, shape)
    definition = document.follow(nominal, "FeatureDefinitionId")
    place, axis = document.vector(nominal, *_PLACES, scaled=True), document.vector(nominal, *_AXES)
    actual = document.vector(measured, *_PLACES, scaled=True)
    exchanged = axis is not None and not _is_unit(axis) and _is_unit(document.vector(nominal, *_PLACES))
    if exchanged:
        place, axis = document.vector(nominal, *_AXES, scaled=True), document.vector(nominal, *_PLACES)
    measured_axis = document.vector(measured, *_AXES)
    for direction in (axis, measured_axis) if shape in ROUND_SHAPES else ():
        if direction is not None and not _is_unit(direction):
            raise InputError(
                f"the direction of {quoted(name)} is {math.hypot(*direction):g} long, and a length of 1 was expected."
            )
    feature = Feature(
        name,
        shape,
        measured=actual or UNKNOWN_PLACE,
        nominal=place or UNKNOWN_PLACE,
        axis=_normalized(axis),
        measured_axis=_normalized(measured_axis),
        along=_normalized(document.vector(nominal, "CenterLine/Vector")),
        measured_along=_normalized(document.vector(measured, "CenterLine/Vector")),
        diameter=document.length(measured, "Diameter"),
        nominal_diameter=document.length(definition, "Diameter"),
        width=document.length(measured, "Width"),
        length=document.length(measured, "Length") or document.length(definition, "Length"),
        internal={"INTERNAL": True, "EXTERNAL": False}.get(text_of(definition, "InternalExternal")),
        frame=text_of(item, "CoordinateSystemId"),
        probes=sets.of_feature(measured),
    )
    return feature, exchanged


def _is_unit(vector: Vector | None) -> bool:
    return vector is not None and abs(math.hypot(*vector) - 1) <= UNIT_LENGTH


def _normalized(vector: Vector | None) -> Vector | None:
    if vector is None or not (size := math.hypot(*vector)):
        return None
    return vector[0] / size, vector[1] / size, vector[2] / size
