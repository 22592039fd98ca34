"""Parses XML within limits. A document type declaration is refused, so no entity is ever expanded or fetched."""

import re
from io import BytesIO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from tra_portal.tables.grid import unreadable

MAX_XML_BYTES = 16 * 2**20
MAX_DEPTH = 20
MAX_ELEMENTS = 200_000


def is_xml(data: bytes) -> bool:
    """Say whether a file starts as XML does."""
    return bool(re.match(rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\x00]{0,200}<\x00?[?!A-Za-z]", data))


def parse_xml(data: bytes, name: str, *, max_bytes: int = MAX_XML_BYTES, max_elements: int = MAX_ELEMENTS) -> Element:
    """Give the document's root. Namespaces are dropped, since they differ between a format's versions."""
    if len(data) > max_bytes:
        raise unreadable(name, f"is XML larger than {max_bytes // 2**20} MB.")
    if data.count(b"<") > 2 * max_elements:
        raise unreadable(name, f"is XML with more than {max_elements:,} elements.")
    depth = 0
    try:
        for event, element in iterparse(BytesIO(data.lstrip(b" \t\r\n")), ("start", "end"), forbid_dtd=True):
            depth += 1 if event == "start" else -1
            if depth > MAX_DEPTH:
                raise unreadable(name, f"is XML nested more than {MAX_DEPTH} levels deep.")
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException as fault:
        raise unreadable(
            name, "has a DOCTYPE, which no report or statement does. Download the XML file itself."
        ) from fault
    except (ParseError, LookupError, ValueError) as fault:
        raise unreadable(name, f"is not well-formed XML: {fault}.") from fault
    root: Element = element
    return root
