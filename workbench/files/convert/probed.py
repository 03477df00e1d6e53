"""Which of the probed features of a report go into one Form study, which has one shape."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.diagnostics import Diagnostic, Setting, note
from workbench.core.errors import refusal
from workbench.core.words import listed
from workbench.files.projection import AXES, PARALLEL, flat_axis
from workbench.files.question import Question
from workbench.files.studies.form.appearance import looks_like, surface_of
from workbench.files.studies.form.choosing import is_datum
from workbench.files.studies.form.views import line_of_sight
from workbench.inspection import Feature, Inspection, ProbePoints, Vector

_SHAPES = {"circulararc": "circle", "arc": "circle"}
_PREFERRED = ("circle", "cylinder", "line", "plane")
"""The shape that a file is opened for, if none is asked for: the first of these that it has."""


@dataclass(frozen=True)
class FormRequest:
    """The flags that say what is wanted of a file. With `asking`, a doubt that has a likeliest answer is a question."""

    shape: str | None = None
    feature: str | None = None
    axis: str | None = None
    asking: bool = False


@dataclass(frozen=True, eq=False)
class Probed:
    """A feature that has probe points, under its `name` in the Form study."""

    name: str
    feature: Feature
    probes: ProbePoints

    @property
    def every_point(self) -> Floats:
        """Those that the feature uses, and then the others."""
        unused = self.probes.unused
        return self.probes.points if unused is None else np.concatenate([self.probes.points, unused])

    @property
    def ranks(self) -> Indexes:
        return np.arange(len(self.every_point)) if self.probes.ranks is None else self.probes.ranks

    @property
    def direction(self) -> Vector | None:
        return self.feature.measured_axis or self.feature.axis

    @cached_property
    def shape(self) -> str:
        """As the file names it, or else as the points look."""
        if self.feature.shape:
            return _SHAPES.get(self.feature.shape, self.feature.shape)
        return surface_of(self.probes.points) or ("circle" if looks_like(self.probes.points) == "circle" else "line")

    @cached_property
    def view(self) -> tuple[str, bool]:
        """The axis to see a circle along, and whether it lies square to that."""
        if self.direction is None:
            return (flat_axis(self.probes.points) if len(self.probes.points) > 2 else None) or "z", True
        nearest = int(np.abs(self.direction).argmax())
        return AXES[nearest], abs(self.direction[nearest]) >= PARALLEL

    def answers_to(self, wanted: str) -> bool:
        aliases = (self.name, self.name.rsplit(" (", 1)[0], *self.probes.sets[:1])
        return wanted.casefold() in map(str.casefold, aliases)


def example_points(features: Mapping[str, Floats], wanted: str | None) -> Floats:
    """The points that tell a table's shape: those of the feature that is asked for, or the first that is no datum."""
    asked = [name for name in features if wanted and name.casefold() == wanted.casefold()]
    return features[next(iter([*asked, *(name for name in features if not is_datum(name)), *features]))]


def _probed(inspection: Inspection) -> list[Probed]:
    """Features' names repeat, and the ids of their point sets do not, so each is named like "CIRCLE1 (262)"."""
    names, found = {each.name for each in inspection.features}, dict[str, Probed]()
    for each in inspection.features:
        if each.probes is None or len(each.probes.points) < 2:
            continue
        first = each.name.rsplit(" (", 1)[0]
        plain = "set" if not each.shape else first if first in names else each.name
        name = f"{plain} ({each.probes.sets[0]})" if each.probes.sets else each.name
        name = each.name if name in found else name  # Two features may share one set.
        found[name] = Probed(name, each, each.probes)
    return list(found.values())


def choose_probed(
    inspection: Inspection, request: FormRequest
) -> tuple[list[Probed], str, str | None, list[Diagnostic]]:
    """The features, their shape, the axis that they are seen along, and a note of the features that are left out."""
    every = _probed(inspection)
    if request.asking and not (request.shape or request.feature) and len(choices := _choices(every)) > 1:
        raise Question("choose among the point sets with --feature.", "Which probe points are to be opened?", choices)
    asked = [each for each in every if request.feature and each.answers_to(request.feature)]
    shape = request.shape or _likeliest_shape(every, asked, request.axis)
    taken = _of_shape(every, asked, shape)
    if not taken:
        known = listed([f"{each.name}, a {each.shape}" for each in every], most=8) or "none has 2 points"
        template = "no point set belongs to a {shape}. Name one{setting}: {known}."
        raise refusal("no-such-set", template, shape=shape, setting=Setting("--feature NAME"), known=known)
    axis = request.axis or _usual_axis(taken, shape, request.asking)
    if asked:
        return taken, shape, axis, []
    taken = _circles_along(taken, axis) if shape == "circle" else taken
    return taken, shape, axis, _left_out([each.name for each in every if each not in taken], shape, axis)


def _likeliest_shape(every: Sequence[Probed], asked: Sequence[Probed], axis: str | None) -> str:
    """A plane that is asked for with an axis to see it along is meant as a line."""
    shapes = {each.shape for each in asked or every}
    shape = next((each for each in _PREFERRED if each in shapes), "line")
    return "line" if asked and shape == "plane" and axis else shape


def _circles_along(circles: Sequence[Probed], axis: str | None) -> list[Probed]:
    if square := [each for each in circles if each.view == (axis, True)]:
        return square
    template = "no circle lies along {axis}. Choose another axis, or name a circle{setting}."
    raise refusal("no-such-set", template, axis=str(axis).upper(), setting=Setting("--axis or --feature"))


def _left_out(others: list[str], shape: str, axis: str | None) -> list[Diagnostic]:
    seen = f" seen along {axis.upper()}" if axis and shape in ("line", "circle") else ""
    sentence = "Only {shape}s{seen} were read. That leaves out {others}."
    return [note("sets-left-out", sentence, shape=shape, seen=seen, others=listed(others))] if others else []


def _of_shape(every: Sequence[Probed], asked: list[Probed], shape: str) -> list[Probed]:
    """A line or a plane comes with the others of its kind, one of which may be its datum."""
    if shape == "profile":
        return asked or [each for each in every if each.shape not in ("plane", "cylinder")]
    own = [each for each in every if each.shape == shape]
    unnamed = [each for each in every if not each.feature.shape]
    if shape in ("line", "plane"):
        return [each for each in every if each in own or each in asked] or unnamed
    return asked or own or [each for each in every if each.shape == "cylinder"] or unnamed


def _usual_axis(taken: Sequence[Probed], shape: str, asking: bool) -> str | None:
    if shape == "circle":
        return Counter(each.view[0] for each in taken).most_common(1)[0][0]
    if shape in ("line", "profile"):
        return line_of_sight({each.name: each.probes.points for each in taken}, asking=asking)
    return None


def _choices(every: Sequence[Probed]) -> dict[str, dict[str, object]]:
    """All that can be opened: the circles along each axis, the features of each other shape, and the rest singly."""
    square = {axis: [each for each in every if each.shape == "circle" and each.view == (axis, True)] for axis in AXES}
    groups: list[tuple[str, list[Probed], dict[str, object]]] = [
        (f"Circles along {axis.upper()}", square[axis], {"shape": "circle", "axis": axis})
        for axis in sorted("zyx", key=lambda axis: -len(square[axis]))
    ]
    for shape in _PREFERRED[1:]:
        groups.append((f"{shape.capitalize()}s", [each for each in every if each.shape == shape], {"shape": shape}))
    choices = {f"{title}: {listed([each.name for each in group], 4)}": how for title, group, how in groups if group}
    grouped = {each for _, group, _ in groups for each in group}
    for each in (each for each in every if each not in grouped):
        shape = "line" if each.shape != "circle" and looks_like(each.probes.points) == "line" else "circle"
        choices[f"{each.shape.capitalize()}: {each.name}"] = {"shape": shape, "feature": each.name}
    return choices
