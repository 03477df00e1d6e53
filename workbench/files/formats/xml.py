"""XML that is safe to parse, whoever wrote it."""

import io
from xml.etree.ElementTree import Element, ParseError, fromstring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from workbench.core import limits
from workbench.core.errors import InputError

_MOST_TAGS = 12_000_000  # A real file of the largest size has half as many, and each costs memory.


def is_xml(content: bytes) -> bool:
    start = content[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith((b"<?xml", b"<!--", b"<!DOCTYPE")) or (start.startswith(b"<") and b"QIFDocument" in start)


def parse_xml(content: bytes) -> Element:
    limits.check_count(content.count(b"<"), _MOST_TAGS, "XML tags")
    if content[1:2] != b"\0":
        content = content.lstrip()
    try:
        # Entities are declared before the root. Once that stretch is known to be clean, the quick parser is safe.
        next(iterparse(io.BytesIO(content), ("start",), forbid_dtd=True))
        return fromstring(content)
    except DefusedXmlException:
        raise InputError(
            "the XML has a DOCTYPE or entities, which results do not use. It is refused as unsafe."
        ) from None
    except ParseError as error:
        raise InputError(f"the XML is damaged or cut off: {error}.") from None
    except (ValueError, LookupError):
        raise InputError("the XML's encoding is not supported. Save it as UTF-8.") from None
