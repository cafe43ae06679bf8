"""JSON and XML parsing that all the formats share, with size limits and no XML entities."""

import json
from typing import Any
from xml.etree.ElementTree import Element, ParseError, indent, tostring

from defusedxml import DefusedXmlException, ElementTree

from texstudio.errors import InputError
from texstudio.message.display import printable
from texstudio.text import check_part_counts, decode_text

_TYPE_NAMES = {
    str: "text",
    list: "a list",
    dict: "an object",
    int: "a whole number",
    bool: "true or false",
}


def parse_json(data: bytes, name: str) -> Any:
    try:
        return json.loads(check_part_counts(decode_text(data), "[{", ","))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}.") from error


def get(entry: Any, key: str, kind: type, default: Any = None) -> Any:
    value = entry.get(key, default) if isinstance(entry, dict) else None
    if not isinstance(value, kind):
        raise InputError(f'"{key}" must be {_TYPE_NAMES[kind]} in {json.dumps(entry)[:80]}.')
    return value


def parse_xml(data: bytes, root_tag: str) -> Element:
    """Parse XML, with tags and attribute names put in lower case and values trimmed."""
    try:
        root: Element = ElementTree.fromstring(
            check_part_counts(decode_text(data).lstrip(), "<", "=,")
        )
    except ParseError as error:
        raise InputError(f"The XML is not well formed: {error}.") from error
    except DefusedXmlException as error:
        raise InputError("The XML declares entities, which a tileset may not use.") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower().replace("neighbour", "neighbor")
        element.attrib = {key.lower(): value.strip() for key, value in element.attrib.items()}
    if root.tag != root_tag:
        raise InputError(f"The XML starts with <{root.tag}>, where <{root_tag}> was expected.")
    return root


def parse_flag(value: Any, name: str) -> bool:
    text = str(value).strip().lower()
    if text not in ("true", "false", "1", "0"):
        raise InputError(f'{name}="{value}" must be True or False.')
    return text in ("true", "1")


def element(tag: str, *children: Element, **attributes: Any) -> Element:
    """XML cannot hold control characters, so they are spelled out."""
    made = Element(tag, {key: printable(str(value)) for key, value in attributes.items()})
    made.extend(children)
    return made


def encode_xml(root: Element) -> bytes:
    indent(root, " ")
    return tostring(root, "UTF-8", xml_declaration=True) + b"\n"
