"""What a report says of its own origin: the title block, and the file that it was made from."""

from dataclasses import dataclass, field

from workbench import __version__
from workbench.files.draft import Opened
from workbench.files.header import parse_header
from workbench.files.shop import Shop, saved_shop


@dataclass(frozen=True)
class Stamp:
    part: str
    serial: str
    drawing: str
    inspector: str
    date: str
    units: str
    source: str
    sha256: str
    notes: tuple[str, ...] = ()  # What the reader warned of, such as holes that it left out.
    program: str = f"Tolerance Workbench {__version__}"
    shop: Shop = field(default_factory=Shop)


def stamp_of(opened: Opened, *, edited: bool = False) -> Stamp:
    """`edited` says that the study is no longer what its source file holds, so the hash does not vouch for it."""
    header = parse_header(opened.draft)
    title, source = header.title, opened.source
    return Stamp(
        part=title.part or header.name,
        serial=title.serial,
        drawing=title.drawing,
        inspector=title.inspector,
        date=title.date_or_today(),
        units=header.units or "not stated",
        source=source.path.name + (" (edited since it was read)" if edited else "") if source else "",
        sha256=source.sha256 if source else "",
        notes=opened.notes("paper"),
        shop=saved_shop(),
    )
