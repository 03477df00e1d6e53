"""The options of a fit, for one part and for a lot."""

from workbench.align.part import ANCHORS, MOTIONS
from workbench.gui.widgets.fields import Choices, Field


def fit_fields(holes: Choices) -> tuple[Field, ...]:
    """`holes` are the names that the pivot is chosen from."""
    return (
        Field(
            ("options", "lock"),
            "Lock",
            "set",
            "Motions that the drawing's datums do not allow. Lock all three to judge as measured.",
            choices=MOTIONS,
        ),
        Field(
            ("options", "pivot"),
            "Pivot",
            "text",
            "This hole is pinned to its nominal, and the part may only turn about it.",
            "none",
            holes,
        ),
        Field(("options", "guard"), "Guard band", "number", "Measurement uncertainty, added to every error.", "0"),
        Field(
            ("options", "max-rework"),
            "Most rework",
            "number",
            "A part that needs more holes redrilled, or a higher cost, is scrap.",
            "no limit",
        ),
        Field(
            ("options", "time-limit"), "Time limit", "number", "Seconds until the search gives its best so far.", "60"
        ),
        Field(
            ("options", "anchor"),
            "Anchor",
            "text",
            "A referenced region hangs from its origin as aligned. “measured” reproduces the program of 1982.",
            ANCHORS[0],
            ANCHORS,
        ),
    )
