"""The colors that the inks take on a light screen, a dark screen and paper."""

from collections.abc import Mapping
from dataclasses import dataclass

from workbench.drawing.shapes import Ink


@dataclass(frozen=True)
class Palette:
    background: str
    grid: str
    inks: Mapping[Ink, str]


def _inks(*colors: str) -> dict[Ink, str]:
    return dict(zip(Ink, colors, strict=True))


# From blue to orange, which most color-blind readers tell apart. Plain marks stay legible on all of them.
_LIGHT_HEIGHTS = ("#4f8fd6", "#86b6e8", "#bdd9f3", "#ecebe4", "#fbd9a8", "#f6ae68", "#e97a3c")
_DARK_HEIGHTS = ("#2f74c9", "#2b5a96", "#2b4363", "#3a3d42", "#66492b", "#98592a", "#c9682a")


LIGHT = Palette(
    "#ffffff",
    "#edf0f4",
    _inks(
        "#1f2733",
        "#7d8796",
        "#2f6fd0",
        "#17803d",
        "#cf222e",
        "#b25e00",
        "#8a3ffc",
        "#0b8791",
        "#c2398a",
        *_LIGHT_HEIGHTS,
    ),
)
DARK = Palette(
    "#14181e",
    "#20262f",
    _inks(
        "#e3e8ef",
        "#8591a2",
        "#6aa5ff",
        "#4cc977",
        "#ff7068",
        "#f2b03d",
        "#c39bff",
        "#3fc7d1",
        "#f587c6",
        *_DARK_HEIGHTS,
    ),
)
PAPER = LIGHT

TONE_INKS = {"good": Ink.GOOD, "warn": Ink.WARN, "bad": Ink.BAD, "neutral": Ink.PLAIN}
