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


LIGHT = Palette(
    "#ffffff",
    "#edf0f4",
    _inks("#1f2733", "#7d8796", "#2f6fd0", "#17803d", "#cf222e", "#b25e00", "#8a3ffc", "#0b8791", "#c2398a"),
)
DARK = Palette(
    "#14181e",
    "#20262f",
    _inks("#e3e8ef", "#8591a2", "#6aa5ff", "#4cc977", "#ff7068", "#f2b03d", "#c39bff", "#3fc7d1", "#f587c6"),
)
PAPER = LIGHT

TONE_INKS = {"good": Ink.GOOD, "warn": Ink.WARN, "bad": Ink.BAD, "neutral": Ink.PLAIN}
