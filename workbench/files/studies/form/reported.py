"""The `[[reported]]` tables of a Form draft: what the measuring program said of the probed features."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from workbench.files.section import Section
from workbench.files.studies.form.choosing import feature_named

STATUSES = ("pass", "fail", "unknown")


@dataclass(frozen=True)
class Reported:
    """One characteristic. `kind` is in lower case, such as "flatness". None stands for what the file does not give.

    number: its balloon on the drawing. points: how many the file gave the feature. step: its last printed digit.
    """

    feature: str
    kind: str
    name: str = ""
    number: str = ""
    value: float | None = None
    min: float | None = None
    max: float | None = None
    status: str | None = None
    points: int | None = None
    step: float = 0.0

    @property
    def fails(self) -> bool:
        if self.status == "fail" or self.value is None:
            return self.status == "fail"
        return (self.min is not None and self.value < self.min) or (self.max is not None and self.value > self.max)


def parse_reported(top: Section) -> list[Reported]:
    return [
        Reported(
            feature_named(each, "feature"),
            each.text("kind"),
            each.text("name", ""),
            each.text("number", ""),
            each.number("value", None),
            each.number("min", None),
            each.number("max", None),
            each.choice("status", STATUSES, None),
            each.integer("points", None),
            each.number("step", 0.0, least=0),
        )
        for each in top.sections("reported", [field.name for field in fields(Reported)])
    ]


def shared_tolerance(reported: Sequence[Reported], features: Sequence[str], kind: str) -> float | None:
    """The tolerance that the file gives every one of `features` for `kind`, if it is the same for all."""
    limits = [(each.feature, each.max) for each in reported if each.kind == kind and each.max is not None]
    distinct = {limit for _, limit in limits}
    is_shared = len(distinct) == 1 and {feature for feature, _ in limits} == set(features) and min(distinct) >= 0
    return distinct.pop() if is_shared else None
