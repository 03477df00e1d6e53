"""What the words on a report's row mean: its axis, its modifier, its datums and its pass or fail mark."""

import re
from functools import lru_cache
from typing import NamedTuple

from workbench.files.tables import heading_of
from workbench.files.tables.vocabulary import each_word, meanings_of
from workbench.inspection import Status

KINDS = {"X": "x", "Y": "y", "Z": "z", "D": "diameter", "TP": "position", "PR": "polar radius", "PA": "polar angle"}
"""The axes that bear on a hole, as mappings name them, each with its kind of characteristic."""

_MODIFIERS = each_word(MMC="mmc m mmr maximum", LMC="lmc l lmr least", RFS="rfs s none regardless")
_SEPARATORS = re.compile(r"[\s._:/^()\[\]-]+")
_STATED_MODIFIER = re.compile(r"(?:@ ?|\bat )?(\(?(?<![a-z])(?:MMC|LMC|RFS)\b\)?|[ⓂⓁⓈ]|(?-i:\([MLS]\)))", re.I)
_POSITION = re.compile(r"\s*(?:(?:true ?)?position|pos\.?|t\.?p\.?|⌖)(?![a-z])(?: ?[23]d\b)?(.*)", re.I)
_FRAME_WORD = re.compile(r"\([MLS]\)|[ⓂⓁⓈ]|[0-9]*[.,][0-9]+|[^\W_]+(?:-[A-Z]\b)?")
_FRAME_FILLERS = ("to", "wrt", "datum", "datums", "at", "ø")
_GEOMETRIC = re.compile(
    r"flatness|straightness|circularity|roundness|cylindricity|perpendicularity|parallelism|angularity|concentricity"
    r"|symmetry|runout|profile"
)
_DATUM = re.compile(r"[A-Z](?:-[A-Z])?")
_RUN_TOGETHER = re.compile(r"[A-H]{2,3}")
_DATUM_SIGNS = {"MMC": "(M)", "LMC": "(L)", "RFS": ""}
_FAILURES = {"fail", "failed", "nok", "not ok", "ng", "nio", "n i o", "out", "oot", "reject", "rejected", "bad"}
_FAILURES |= {"rework", "scrap", "nonconforming", "no go", "falha", "falhou", "reprovado", "不合格"}
_FAILURES |= {"non conforme", "no conforme", "nicht ok"}
_PASSES = {"pass", "passed", "ok", "io", "i o", "good", "go", "accept", "accepted", "conforms", "passa", "aprovado"}
_PASSES |= {"合格", "conforme", "conforming", "in", "in tol", "in tolerance", "intol", "in spec", "within tolerance"}
_SIGNS: dict[str, Status] = {**dict.fromkeys("✓✔☑✅", "pass"), **dict.fromkeys("✗✘❌", "fail")}


class PositionLabel(NamedTuple):
    """What a label such as "Position 0.1 (M) A B(M) C" says. `modifier` is the hole's own."""

    modifier: str
    datums: tuple[str, ...]


@lru_cache(4096)
def position_label(label: str) -> PositionLabel | None:
    """None if the label is not the word for position, followed by nothing but a feature control frame."""
    if not (match := _POSITION.fullmatch(label[:200])):
        return None
    modifier, datums = "", list[str]()
    for word in _FRAME_WORD.findall(match[1].replace("Ø", " ")):
        own = modifier_of(word.replace("MMB", "MMC").replace("LMB", "LMC").replace("RMB", "RFS"))
        if own and datums:
            datums[-1] += _DATUM_SIGNS[own]
        elif own:
            modifier = own
        elif _DATUM.fullmatch(word.upper()) and (datums or word.upper() not in "XYZ"):  # "Position X" is a coordinate.
            datums.append(word.upper())
        elif _RUN_TOGETHER.fullmatch(word):
            datums += word
        elif word.casefold() not in _FRAME_FILLERS and (datums or not set(word) & set(".,")):
            return None
    return PositionLabel(modifier, tuple(datums))


def datums_in(cell: str) -> tuple[str, ...]:
    """The frame in a cell of its own, such as "A|B(M)|C" or "A B C". Other names are kept as they stand."""
    if (label := position_label(f"position {cell}")) and label.datums:
        return label.datums
    return tuple(filter(None, map(str.strip, re.split("[|,;]", cell))))


@lru_cache(4096)
def axis_of(cell: str) -> str | None:
    """Which of `KINDS` a cell such as "DF", "xValue" or "True Position" stands for."""
    words = heading_of(split_modifier(cell)[0]).words
    if words in (("pr",), ("pa",)):
        return words[0].upper()
    if position_label(cell) or "".join(words).startswith("gdtpos"):
        return "TP"
    meanings = {each for word in words if word != "2d" for each in meanings_of(word)} - {"filler"}
    if len(meanings) == 2 and "position" in meanings:
        meanings.discard("diameter" if "diameter" in meanings else "position")
    subject = meanings.pop() if len(meanings) == 1 else None
    return {"x": "X", "y": "Y", "z": "Z", "diameter": "D", "position": "TP"}.get(subject or "")


def kind_of(label: str) -> str:
    """The kind of characteristic on a row with this label. One that has no bearing on a hole keeps its own words."""
    return KINDS.get(axis_of(label) or "") or other_kind(label)


def is_geometric(kind: str) -> bool:
    """Whether it is a form, an orientation or the like, which has a zone and no nominal."""
    return bool(_GEOMETRIC.search(kind))


def other_kind(label: str) -> str:
    """The label as a kind that cannot be taken for a hole's position, size or coordinate."""
    words = " ".join(label.split()).lower()
    return "dimension" if not words or words in KINDS.values() else words


@lru_cache(4096)
def split_label(label: str) -> tuple[str, str | None]:
    """A characteristic's name as its feature and its axis: "Hole 1.X" and "X Value_Hole 1" give "Hole 1" and X."""
    gaps = list(_SEPARATORS.finditer(label[:200].rstrip(")]")))
    ways = [(label[: gap.start()], label[gap.end() :]) for gap in gaps[-3:]]
    ways += [(label[gap.end() :], label[: gap.start()]) for gap in gaps[2::-1]]
    ways += [(label[: gap.start()], label[gap.end() :]) for gap in gaps[:-3] if position_label(label[gap.end() :])]
    # "Hole" is a filler in a heading, and here it is the start of a name.
    found = [(name, axis_of(rest)) for name, rest in ways if name and "hole" not in rest.casefold()]
    for wanted in (("X", "Y", "Z"), ("TP",), ("D",)):
        for name, axis in found:
            if axis in wanted:
                rest, inner = split_label(name) if axis != "TP" and axis != "D" else (name, None)
                return (rest if inner == "TP" else name), axis  # "Position Hole 1.X"
    return label, None


def modifier_of(cell: str) -> str | None:
    # In a heading, "(M)" would be a unit.
    return _MODIFIERS.get(heading_of(cell.replace("(", " ").replace(")", " ")).key.removeprefix("at "))


@lru_cache(4096)
def split_modifier(text: str) -> tuple[str, str]:
    """A heading or an axis such as "TP (M)" or "Position at MMC", as its other words and its modifier, if any."""
    if (label := position_label(text)) and label.datums:
        return "Position", label.modifier  # In "Position A B(M)" it is the datum's.
    if not (match := _STATED_MODIFIER.search(text[:200])):
        return text, ""
    return f"{text[: match.start()]} {text[match.end() :]}".strip(), modifier_of(match[1]) or ""


@lru_cache(4096)
def mark_of(word: str) -> Status | None:
    """What a word such as "PASS" or "NOK" says. None for any other."""
    said = heading_of(word).key or word
    if said in _FAILURES or said.startswith("out of "):
        return "fail"
    return "pass" if said in _PASSES else _SIGNS.get(said)
