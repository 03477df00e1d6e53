"""What the lines of words around a table say of its part and its unit."""

import re

from workbench.files.tables.headings import heading_of, unit_named

_TITLE_KEYS = {
    phrase: key
    for key, phrases in {
        "part": "part,part name,part number,part no,teil,teilenummer",
        "serial": "serial,serial number,serial no,ser number,sn,s n,sample,piece,seriennummer",
        "drawing": "drawing,drawing number,drawing no,dwg,zeichnung",
        "inspector": "inspector,operator,inspected by,prufer",
        "date": "date,datum",
        "units": "unit,units,einheit,length unit",
    }.items()
    for phrase in phrases.split(",")
}
_PAIR = re.compile(r"(?:^|\t)#? *([^\t:=]{1,20}?)[ \t]*[:=][ \t]*([^\t:=]+(?::[0-9][^\t]*)?)(?=\t|$)")
_UNIT = re.compile(
    r"\b(?:units?\s*[:=]?|(?:dimensions|values|lengths)(?: are)? in)\s*(\w+)|[(\[](mm|in|inch)[)\]]", re.I
)
_NUMBERED = re.compile(r"((?:part|serial|sample|s/?n)(?: no\.?| number)?) #? ?([^\s:=]*[0-9][^\s:=]*)", re.I)


def title_of(note: str) -> dict[str, str]:
    """What a line such as "Serial number: 17" says for the title block. Tabs part its cells."""
    cells = note.split("\t")
    pairs = _PAIR.findall(note) or (list(zip(cells[::2], cells[1::2], strict=True)) if len(cells) in (2, 4) else [])
    if numbered := _NUMBERED.fullmatch(note):  # "Part 2"
        pairs = [(numbered[1], numbered[2])]
    title = {_TITLE_KEYS.get(heading_of(key).key, ""): value.strip() for key, value in pairs}
    if not any(char.isdigit() for char in title.get("date", "0")):  # "Datum: A" is no date.
        del title["date"]
    return {key: value for key, value in title.items() if key and value}


def unit_in(note: str) -> str | None:
    """The unit that a line such as "Units: inch" or "All dimensions in mm" names."""
    return unit_named(match[1] or match[2]) if (match := _UNIT.search(note)) else None
