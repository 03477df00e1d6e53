"""The probe points of a QIF file."""

import base64
import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Floats
from workbench.core.errors import InputError
from workbench.files.qif.document import Document, Vector, described, id_of, is_internal, text_of

_BATCH = 1 << 20  # characters
_SPACE = re.compile(r"\s|$")


@dataclass(frozen=True, eq=False)
class PointSet:
    """A `MeasuredPointSet`, with what the file says of the feature that was fitted to it.

    points: (n, 3), in `units`. Unless they are `compensated`, they are stylus centers, `probe_radius` off the surface.
    name, shape: the feature's, as "CIRCLE1" and "circle". Both are empty if no feature uses the set.
    normal: a unit vector: a circle's or a plane's normal, or a cylinder's axis.
    internal: true for a hole, false for a pin, None if the file does not say.
    diameter: the feature's, as the file measured it. part: which of the file's parts it belongs to, from 1.
    """

    id: str
    name: str
    shape: str
    points: Floats
    compensated: bool
    probe_radius: float | None
    units: str | None
    normal: Vector | None
    internal: bool | None
    diameter: float | None
    nominal_diameter: float | None
    part: int


def read_point_sets(content: bytes) -> tuple[PointSet, ...]:
    """Every set, in the file's order. There may be none."""
    document, found, total = Document(content), [], 0
    for part, results in enumerate(document.root.iter("MeasurementResults"), 1):
        features: dict[str, Element] = {}
        for feature in results.iter():
            if feature.tag.endswith("FeatureMeasurement"):
                for link in feature.iterfind("PointList/*"):
                    features.setdefault((link.text or "").strip(), feature)
        for element in results.iter("MeasuredPointSet"):
            points = _points(document, element, total)
            total += len(points)
            found.append(_point_set(document, element, points, features.get(id_of(element)), part))
    return tuple(found)


def _point_set(document: Document, element: Element, points: Floats, feature: Element | None, part: int) -> PointSet:
    item = document.follow(feature, "FeatureItemId")
    nominal = document.follow(item, "FeatureNominalId")
    definition = document.follow(nominal, "FeatureDefinitionId")
    return PointSet(
        id=id_of(element),
        name=text_of(item, "FeatureName") or text_of(feature, "FeatureName"),
        shape="" if feature is None else feature.tag.removesuffix("FeatureMeasurement").lower(),
        points=points,
        compensated=text_of(element, "Compensated") not in ("false", "0"),
        probe_radius=document.length(element, "ProbeRadius"),
        units=document.units,
        normal=document.direction(feature) or document.direction(nominal),
        internal=is_internal(definition),
        diameter=document.length(feature, "Diameter"),
        nominal_diameter=document.length(definition, "Diameter"),
        part=part,
    )


def _points(document: Document, element: Element, before: int) -> Floats:
    blocks, count = [np.empty(0)], 3 * before
    try:
        if packed := element.findtext("BinaryPoints"):
            blocks.append(np.frombuffer(base64.b64decode(packed), "<f8"))
            limits.check_count((count + len(blocks[-1])) // 3, limits.PROBE_POINTS, "probe points")
        text, start = element.findtext("Points") or "", 0
        while start < len(text) and (gap := _SPACE.search(text, start + _BATCH)):
            blocks.append(np.array(text[start : gap.end()].split(), dtype=float))
            start, count = gap.end(), count + len(blocks[-1])
            limits.check_count(count // 3, limits.PROBE_POINTS, "probe points")
        points = np.concatenate(blocks).reshape(-1, 3)
        if not (np.abs(points) <= limits.MAGNITUDE).all():
            raise ValueError
    except ValueError:
        raise InputError(f"{described(element)}: its points are not triples of finite numbers.") from None
    declared = element.get("count", "").strip()
    if declared and declared.lstrip("0") != str(len(points)).lstrip("0"):
        raise InputError(f"{described(element)}: it declares {declared[:20]} points, and holds {len(points)}.")
    return points * document.scale(element)
