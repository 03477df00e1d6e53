"""Makes resources/fonts: DejaVu Sans cut down to European scripts and signs, with the GD&T symbols that it lacks.

python -m installer.make_fonts FOLDER    where FOLDER holds DejaVuSans.ttf and DejaVuSans-Bold.ttf, version 2.37
"""

import math
import sys
from pathlib import Path
from typing import Any

import shapely
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.subset import Options, Subsetter
from fontTools.ttLib import TTFont

from installer.bootstrap import ROOT

FAMILY = "Workbench Sans"
_BLOCKS = (
    (0x20, 0x24F),  # Latin
    (0x300, 0x323),  # accents that stand after their letter
    (0x370, 0x45F),  # Greek and Cyrillic
    (0x490, 0x491),
    (0x1EA0, 0x1EF9),  # Vietnamese
    (0x2010, 0x208E),  # punctuation, and raised and lowered digits
    (0x2190, 0x2199),  # arrows
)
_SIGNS = "€№™Ω↧∅∆−√∞∠∥≈≠≤≥⊥⌀□▷○◎✓✗\ufffd"
_CIRCLED = "EFILMPSTU"
# In the font's units, of which a capital letter is 1493 high.
_RADIUS, _CENTER, _ADVANCE = 840, (1000, 746), 2000
_LETTER_SCALE = 0.62

Line = list[tuple[float, float]]


def _arc(radius: float, degrees: int = 360, y: float = 0) -> Line:
    angles = map(math.radians, range(0, degrees + 1, 10))
    return [(radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]


def _arrow(x: float) -> list[Line]:
    return [[(x, -0.8), (x + 0.8, 0.8)], [(x + 0.3, 0.4), (x + 0.8, 0.8), (x + 0.8, 0.15)]]


# Center lines, in a square from -1 to 1.
_SYMBOLS: dict[str, list[Line]] = {
    "⌖": [_arc(0.6), [(-1, 0), (1, 0)], [(0, -1), (0, 1)]],
    "⏤": [[(-1, 0), (1, 0)]],
    "⟂": [[(-0.9, -0.8), (0.9, -0.8)], [(0, -0.8), (0, 0.9)]],
    "⏥": [[(-1, -0.5), (0.5, -0.5), (1, 0.5), (-0.5, 0.5), (-1, -0.5)]],
    "⌭": [_arc(0.5), [(-1, -0.8), (-0.17, 0.8)], [(0.17, -0.8), (1, 0.8)]],
    "⌒": [_arc(1, 180, -0.5)],
    "⌓": [[*_arc(1, 180, -0.5), (1, -0.5)]],
    "⌯": [[(-0.6, 0.5), (0.6, 0.5)], [(-1, 0), (1, 0)], [(-0.6, -0.5), (0.6, -0.5)]],
    "⌰": [*_arrow(-0.9), *_arrow(0.1), [(-0.9, -0.8), (0.1, -0.8)]],
    "⌴": [[(-0.9, 0.4), (-0.9, -0.8), (0.9, -0.8), (0.9, 0.4)]],
    "⌵": [[(-0.9, 0.4), (0, -0.8), (0.9, 0.4)]],
}


def _add_glyph(font: Any, character: str, lines: list[Line], weight: float, letter: str = "") -> None:
    pen = TTGlyphPen(None)
    inked = shapely.union_all([shapely.LineString(line).buffer(weight / _RADIUS / 2, quad_segs=2) for line in lines])
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(inked, exterior_cw=True))):
        first, *rest = (shapely.get_coordinates(ring)[:-1] * _RADIUS + _CENTER).round().tolist()
        pen.moveTo(first)
        for point in rest:
            pen.lineTo(point)
        pen.closePath()
    if letter:
        inner, scale = font.getGlyphSet()[letter], _LETTER_SCALE
        shift = (_CENTER[0] - scale * inner.width / 2, _CENTER[1] * (1 - scale))
        inner.draw(TransformPen(pen, (scale, 0, 0, scale, *shift)))
    name, glyph = f"gdt{ord(character):04X}", pen.glyph()
    glyph.recalcBounds(font["glyf"])
    font["glyf"][name], font["hmtx"][name] = glyph, (_ADVANCE, glyph.xMin)
    font.setGlyphOrder(font["glyf"].glyphOrder)
    for table in font["cmap"].tables:
        table.cmap[ord(character)] = name


def make_font(source: Path, style: str, weight: float) -> None:
    """`weight` is the width of the symbols' strokes."""
    font = TTFont(source, recalcTimestamp=False)
    # No ligatures: a search of a PDF for "fit" would miss one.
    subsetter = Subsetter(
        Options(layout_features=["kern", "mark"], name_IDs=[0, 1, 2, 3, 4, 5, 6], notdef_outline=True)
    )
    subsetter.options.hinting = False
    subsetter.options.drop_tables += ["MATH", "FFTM"]
    subsetter.populate(unicodes=[code for low, high in _BLOCKS for code in range(low, high + 1)], text=_SIGNS)
    subsetter.subset(font)
    for character, lines in _SYMBOLS.items():
        _add_glyph(font, character, lines, weight)
    for letter in _CIRCLED:
        _add_glyph(font, chr(ord("Ⓐ") + ord(letter) - ord("A")), [_arc(1)], weight, letter)
    # The license asks that a changed font has another name.
    stem = f"{FAMILY.replace(' ', '')}-{style}"
    names = {1: FAMILY, 2: style, 3: stem, 4: f"{FAMILY} {style}", 6: stem}
    for record in font["name"].names:
        record.string = names.get(record.nameID, record.toUnicode())
    font.save(ROOT / "resources" / "fonts" / f"{stem}.ttf")


if __name__ == "__main__":
    make_font(Path(sys.argv[1], "DejaVuSans.ttf"), "Regular", 120)
    make_font(Path(sys.argv[1], "DejaVuSans-Bold.ttf"), "Bold", 170)
