"""A Form study's result in words and tables, for the terminal, the window and the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.core.arrays import Indexes
from workbench.core.figures import brief, counted, decimals_for, figure, listed, titled, with_unit
from workbench.drawing.form import FormDrawing
from workbench.files.form.study import FormStudy
from workbench.form import Circle, CircleZone, Evaluation, LineZone, Options
from workbench.reports.blocks import Block, Facts, Figure, Heading, Paragraph, Report, Table, Tone, Verdict

METHOD_NAMES = {
    "minimum-zone": "Minimum zone",
    "least-squares": "Least squares",
    "constrained-least-squares": "Constrained least squares",
    "simplex": "Simplex",
    "random-walk": "Random walk",
}
_TONES: dict[bool | None, Tone] = {True: "good", False: "bad", None: "neutral"}
_ASKEW = 3  # degrees. A feature this far from its angle suggests a slip in the angle, and no fault of the part.
_SHORT_ARC = 90  # degrees. On less, a small error of form moves the center and the diameter a long way.
_MISSHAPEN = 0.25  # A zone this wide, as a share of the length or the radius, suggests the wrong shape.
_LISTED_POINTS = 100  # A report lists every point of a study up to this size, and else the telling ones.
_MOST_ROWS = 2_000
_LEADING_ROWS = 12  # A longer table of circles would push the drawing off the first page.


def characteristic(options: Options) -> str:
    if options.shape == "circle":
        return "roundness"
    if options.angle is None:
        return "straightness"
    return {0.0: "parallelism", 90.0: "perpendicularity"}.get(options.angle % 180, "angularity")


def deciding(evaluation: Evaluation) -> int:
    """The index of the measured line, or of the least round circle."""
    return (
        int(np.argmax([circle.width for circle in evaluation.circles]))
        if evaluation.circles
        else len(evaluation.lines) - 1
    )


def _method(options: Options) -> str:
    extra = {"constrained-least-squares": f", material {options.material}", "random-walk": f", seed {options.seed}"}
    return METHOD_NAMES[options.method] + extra.get(options.method, "")


def _judged(evaluation: Evaluation) -> LineZone | CircleZone:
    return evaluation.zones[deciding(evaluation)]


@dataclass(frozen=True, eq=False)
class Findings:
    study: FormStudy
    evaluation: Evaluation

    @property
    def zones(self) -> Sequence[LineZone | CircleZone]:
        return self.evaluation.zones

    @property
    def deciding(self) -> int:
        """The feature whose zone gives the verdict."""
        return deciding(self.evaluation)

    @cached_property
    def decimals(self) -> int:
        """Enough digits of a zone to tell the methods apart."""
        widths = [zone.width for zone in self.zones if zone.width]
        if not widths:
            return max(decimals_for(self.evaluation.options.tolerance or 0, 2), 3)
        decimals = decimals_for(float(np.median(widths)), 3) if len(widths) > 2 else decimals_for(min(widths), 4)
        return min(max(decimals, 3), 8)

    def number(self, value: float) -> str:
        return figure(value, self.decimals)

    def width(self, zone: LineZone | CircleZone) -> str:
        tolerance = self.evaluation.options.tolerance
        if zone.conforms is None or tolerance is None:
            return self.number(zone.width)
        return figure(min(zone.width, tolerance) if zone.conforms else zone.width, self.decimals, [tolerance])

    def _length(self, text: str) -> str:
        return with_unit(text, self.study.units)

    def _heading(self, text: str) -> str:
        return titled(text, self.study.units)

    def _name(self, index: int) -> str:
        return self.study.features[index].name or "the feature"

    def _points(self, index: int, points: Indexes, most: int = 12) -> str:
        names = self.study.point_names(index, points[:most])
        return listed(names if len(points) <= most else [*names[:-1], f"{len(points) - most + 1:,} more"], most)

    def verdict(self) -> Verdict:
        evaluation, options = self.evaluation, self.evaluation.options
        if evaluation.verdict == "cancelled":
            return Verdict("neutral", "Stopped", "The evaluation was stopped before it had an answer.")
        judged, word = _judged(evaluation), characteristic(options)
        value = self._length(self.width(judged))
        limit = "" if options.tolerance is None else self._length(brief(options.tolerance, 12))
        if len(evaluation.circles) > 1:
            least_round = f"The least round is {self._name(self.deciding)}, at {value}."
            out = [self._name(index) for index, zone in enumerate(self.zones) if not zone.conforms]
            count = f"{len(self.zones):,} circles"
            sentence = f"{count} were fitted. {least_round}"
            if limit and out:
                verb = "is" if len(out) == 1 else "are"
                sentence = f"{len(out):,} of {count} {verb} out of round by more than {limit}: {listed(out, 6)}."
            elif limit:
                sentence = f"All {count} are round within {limit}. {least_round}"
        else:
            at = f" at {brief(options.angle or 0, 12)}°" if word == "angularity" else ""
            against = f", {'within' if judged.conforms else 'over'} the tolerance of {limit}" if limit else ""
            sentence = f"{word.capitalize()}{at} is {value}{against}."
        stamp = {True: "Conforms", False: "Out of tolerance", None: "Measured"}[judged.conforms]
        return Verdict(_TONES[judged.conforms], stamp, sentence, self._detail())

    def _detail(self) -> str:
        options = self.evaluation.options
        method = _method(options).lower() + (" (exact)" if options.method == "minimum-zone" else "")
        said = [f"By {method}."]
        if len(self.evaluation.circles) == 1:
            said.append(f"The diameter is {self._length(self.number(self.evaluation.circles[0].diameter))}.")
        if len(self.evaluation.lines) == 2:
            said = [f"Datum by {method}, straight within {self._length(self.width(self.zones[0]))}."]
        if count := sum(len(feature.left_out) for feature in self.study.features):
            said.append(f"{counted(count, 'point is', 'points are')} left out.")
        if self.evaluation.mirrored_orientation is not None:
            said.append("Check the angle's sign.")
        if options.tolerance is None:
            said.append("Give a tolerance for a verdict.")
        return " ".join(said)

    def _is_askew(self) -> bool:
        return abs((self.evaluation.actual_angle or 0) - (self.evaluation.options.angle or 0)) > _ASKEW

    def cautions(self) -> list[str]:
        """Signs that the question was put wrongly, or that the answer should not be leaned on."""
        evaluation, angle, said = self.evaluation, self.evaluation.options.angle or 0, []
        if evaluation.mirrored_orientation is not None:
            other, value = -angle % 180, self._length(brief(evaluation.mirrored_orientation, 4))
            said.append(
                f"The angle seems to have the wrong sign, or to be the supplement. At {brief(other, 12)}°, which is "
                f"also {brief(other - 180, 12)}°, the angularity is {value}. Angles run counterclockwise."
            )
        elif evaluation.actual_angle is not None and self._is_askew():
            actual = figure(evaluation.actual_angle % 180, 2)
            said.append(f"The features stand at {actual}°, far from {brief(angle, 12)}°. Check the angle.")
        if evaluation.lines and _is_stout(self.study, evaluation.lines[0]):
            said.append("The points are far from any line. If they go round a hole or a pin, set the shape to circle.")
        circles = list(enumerate(evaluation.circles))
        if names := [self._name(i) for i, circle in circles if circle.width > _MISSHAPEN * circle.probed_radius]:
            said.append(f"The points of {listed(names, 6)} are far from any circle. Look for stray points.")
        if names := [self._name(i) for i, circle in circles if circle.arc < _SHORT_ARC]:
            said.append(f"Less than {_SHORT_ARC}° of {listed(names, 6)} is probed, so center and diameter are loose.")
        least, counts = 3 if circles else 2, [len(each.xy) - len(each.left_out) for each in self.study.features]
        judged = range(len(self.zones)) if evaluation.orientation is None else ()
        if names := [self._name(index) for index in judged if counts[index] <= least]:
            said.append(f"Any {least} points fit exactly, so those of {listed(names, 6)} say nothing of its form.")
        verdicts = {rival.verdict for rival in evaluation.comparison}
        if len(verdicts) > 1:
            opposed = [_method(r.options).lower() for r in evaluation.comparison if r.verdict != evaluation.verdict]
            said.append(f"The verdict depends on the method: it is the opposite by {'; '.join(opposed)}.")
        return said

    def facts(self) -> Facts:
        pairs: list[tuple[str, str]] = []
        if self.evaluation.lines:
            pairs += self._line_facts()
        elif len(self.zones) == 1:
            pairs += self._circle_facts(self.evaluation.circles[0])
        for index, feature in enumerate(self.study.features):
            if len(feature.left_out):
                label = f"Left out of {feature.name}" if len(self.zones) > 1 else "Left out"
                pairs.append((label, self._points(index, feature.left_out, 60)))
        styluses = {(each.probe_radius, each.surface) for each in self.study.features}
        if self.evaluation.circles and any(radius for radius, _ in styluses):
            pairs.append(("Probe radius", listed([self._stylus(*stylus) for stylus in sorted(styluses)], 4)))
        if self.study.unused:
            pairs.append(("Not evaluated", listed(self.study.unused)))
        return Facts(pairs)

    def _stylus(self, radius: float, surface: str) -> str:
        return f"{self._length(brief(radius, 7))}, made up for as {'in a hole' if surface == 'hole' else 'on a pin'}"

    def _zone_fact(self, index: int) -> str:
        zone, feature = self.zones[index], self.study.features[index]
        count = len(feature.xy) - len(feature.left_out)
        touching = "every one" if len(zone.touching) == count else self._points(index, zone.touching)
        return f"{self._length(self.width(zone))} over {counted(count, 'point')}; touched by {touching}"

    def _line_facts(self) -> list[tuple[str, str]]:
        evaluation = self.evaluation
        direction = f"{figure(evaluation.lines[0].direction, 5)}° from the x axis"
        if evaluation.actual_angle is None:
            return [("Straightness", self._zone_fact(0)), ("Direction", direction)]
        actual = evaluation.actual_angle % 180 if self._is_askew() else evaluation.actual_angle
        return [
            (characteristic(evaluation.options).capitalize(), self._zone_fact(1)),
            ("Datum's straightness", self._zone_fact(0)),
            ("Datum's direction", direction),
            ("Actual angle", f"{figure(actual, 5)}°, to the measured feature's least-squares line"),
        ]

    def _circle_facts(self, zone: CircleZone) -> list[tuple[str, str]]:
        def described(circle: Circle | CircleZone | None) -> str:
            if circle is None:
                return "none: the points do not go far enough round to hold one"
            return f"{self._length(self.number(circle.diameter))} at ({', '.join(map(self.number, circle.center))})"

        return [
            ("Roundness", self._zone_fact(0)),
            ("Diameter", described(zone)),
            ("Inscribed circle", described(zone.inscribed)),
            ("Circumscribed circle", described(zone.circumscribed)),
            ("Arc probed", f"{figure(zone.arc, 1)}°"),
        ]

    def _result(self, zone: LineZone | CircleZone) -> list[str]:
        return [] if zone.conforms is None else ["in" if zone.conforms else "OUT"]

    def circles_table(self, most: int | None = None) -> Table:
        """Every circle in order, or if there are more than `most`, the least round."""
        circles = self.evaluation.circles
        shown = list(range(len(circles)))
        if most is not None and len(shown) > most:
            shown = sorted(shown, key=lambda index: -circles[index].width)[:most]
        rows = []
        for index in shown:
            zone, feature = circles[index], self.study.features[index]
            gauges = [self.number(each.diameter) if each else "–" for each in (zone.inscribed, zone.circumscribed)]
            rows.append(
                [
                    self._name(index),
                    f"{len(feature.xy) - len(feature.left_out):,}",
                    *map(self.number, (*zone.center, zone.diameter)),
                    *gauges,
                    self.width(zone),
                    *self._result(zone),
                    self._points(index, zone.touching, 5),
                ]
            )
        judged = self.evaluation.options.tolerance is not None
        headings = ["Feature", "Points", "x", "y", "Diameter", "Inscribed", "Circumscribed", self._heading("Roundness")]
        tones: list[Tone] = ["bad" if circles[index].conforms is False else "neutral" for index in shown]
        return Table([*headings, *["Result"] * judged, "Touched by"], rows, "lrrrrrrrl" + "l" * judged, tones)

    def comparison_table(self) -> Table:
        evaluation, options = self.evaluation, self.evaluation.options
        word = characteristic(options).capitalize()
        if evaluation.lines:
            headings = ["Datum's straightness", word][2 - len(self.zones) :]
        else:
            headings = [word, "Diameter", "x", "y"] if len(self.zones) == 1 else ["Largest roundness"]
        rows = []
        for rival in evaluation.comparison:
            cells = [self.width(zone) for zone in rival.lines or [_judged(rival)]]
            if len(rival.circles) == 1:
                cells += map(self.number, (rival.circles[0].diameter, *rival.circles[0].center))
            chosen = " (chosen)" if rival.options == options else ""
            rows.append([_method(rival.options) + chosen, *cells, *self._result(_judged(rival))])
        judged = options.tolerance is not None
        tones: list[Tone] = ["bad" if r.verdict == "out-of-tolerance" else "neutral" for r in evaluation.comparison]
        headings = ["Method", *map(self._heading, headings), *["Result"] * judged]
        return Table(headings, rows, ("l" + "r" * (len(headings) - 1 - judged) + "l" * judged), tones)

    def points_table(self, *, every: bool) -> Table:
        """The points that touch a zone or are left out, or else `every` point."""
        rows: list[list[str]] = []
        tones: list[Tone] = []
        for index, (feature, zone) in enumerate(zip(self.study.features, self.zones, strict=True)):
            touching = zone.touching if every else zone.touching[: 12 * (len(self.zones) <= 2)]
            points = np.arange(len(feature.xy)) if every else np.union1d(touching, feature.left_out)
            points = points[: _MOST_ROWS - len(rows)]
            notes = np.select(
                [np.isin(points, feature.left_out), np.isin(points, touching)], ["left out", "touches"], ""
            )
            values = np.column_stack([feature.xy[points], zone.deviations(feature.xy[points])]).tolist()
            for name, numbers, note in zip(self.study.point_names(index, points), values, notes.tolist(), strict=True):
                rows.append([feature.name, name, *map(self.number, numbers), note])
                tones.append("warn" if note == "touches" else "neutral")
        start = 0 if self.study.features[0].name else 1
        headings = ["Feature", "Point", "x", "y", self._heading("Deviation"), "Note"]
        return Table(headings[start:], [row[start:] for row in rows], "llrrrl"[start:], tones)

    def details(self, most_circles: int | None = None) -> list[Block]:
        """All that follows the verdict, without figures."""
        if not self.zones:
            return []
        blocks: list[Block] = [facts] if (facts := self.facts()).pairs else []
        if len(self.evaluation.circles) > 1:
            table = self.circles_table(most_circles)
            cut = len(table.rows) < len(self.zones)
            blocks += [Heading(f"The {len(table.rows):,} least round circles" if cut else "Circles"), table]
        if self.evaluation.comparison:
            blocks += [Heading("The methods compared"), self.comparison_table()]
        return blocks

    def _figures(self) -> list[Block]:
        whole = FormDrawing(self.study, self.evaluation)
        blocks: list[Block] = [Figure([whole.scene(whole.magnification())], 80 if self.evaluation.circles else 70)]
        if len(self.zones) == 1:
            return [*blocks, Figure([whole.scene(None)], 58)]
        order = (
            sorted(range(len(self.zones)), key=lambda i: -self.zones[i].width) if self.evaluation.circles else [0, 1]
        )
        singles = [whole.only(index) for index in order[:2]]
        scenes = [each.scene(each.magnification() if self.evaluation.circles else None) for each in singles]
        captions = [f"{self._name(index)}: {self._length(self.width(self.zones[index]))}" for index in order[:2]]
        return [*blocks, Figure(scenes, 72 if self.evaluation.circles else 62, captions)]

    def report(self) -> Report:
        heading = f"{characteristic(self.evaluation.options).capitalize()} report"
        blocks: list[Block] = [self.verdict(), *(Paragraph(text, "warn") for text in self.cautions())]
        if self.zones:
            details, figures = self.details(_MOST_ROWS), self._figures()
            blocks += [*details, *figures] if len(self.zones) <= _LEADING_ROWS else [*figures, *details]
            every = sum(len(feature.xy) for feature in self.study.features) <= _LISTED_POINTS
            if (table := self.points_table(every=every)).rows:
                blocks += [Heading("Points" if every else "Points that touch a zone or are left out"), table]
            if len(table.rows) == _MOST_ROWS:
                blocks.append(Paragraph(f"The list stops at {_MOST_ROWS:,} points. The study file marks them all."))
        return Report(heading, blocks)


def _is_stout(study: FormStudy, zone: LineZone) -> bool:
    return bool(zone.width > _MISSHAPEN * np.hypot(*np.ptp(study.features[0].xy, axis=0)))
