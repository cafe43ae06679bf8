"""Tiled's XML and JSON syntaxes. The XML is converted to and from the structure of the JSON."""

import json
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from texstudio.errors import InputError
from texstudio.files import read_file
from texstudio.text import MAX_TEXT_BYTES, parse_number
from texstudio.tileset.formats.documents import element, get, parse_json, parse_xml

Entry = dict[str, Any]


def read_description(path: Path) -> Entry:
    data = read_file(path, MAX_TEXT_BYTES)
    if path.suffix.lower() == ".tsx":
        return describe(parse_xml(data, "tileset"))
    return _lower_keys(parse_json(data, path.name), depth=5)


def describe(root: Element) -> Entry:
    def each(parent: Element, path: str) -> list[Entry]:
        return [_to_entry(child) for child in parent.findall(path)]

    described = _to_entry(root) | {
        "terrains": each(root, "terraintypes/terrain"),
        "tiles": each(root, "tile"),
        "wangsets": [
            _to_entry(wang)
            | {f"{kind}colors": each(wang, f"wang{kind}color") for kind in ("", "edge", "corner")}
            | {"wangtiles": each(wang, "wangtile")}
            for wang in root.findall("wangsets/wangset")
        ],
    }
    return described | {tag: e for tag in ("grid", "transformations") for e in each(root, tag)}


def get_int(entry: Any, key: str, default: int | None = None) -> int:
    value = entry.get(key, default) if isinstance(entry, dict) else None
    return parse_int(value, f'"{key}"')


def parse_int(value: Any, what: str) -> int:
    try:
        return int(str(value))
    except ValueError as error:
        found = "missing" if value is None else f"'{str(value)[:40]}', which is not a whole number"
        raise InputError(f"{what} is {found}.") from error


def probability(entry: Any) -> float:
    value = entry.get("probability", 1) if isinstance(entry, dict) else entry
    return parse_number(str(value), "A probability")


def text_property(entry: Entry, name: str) -> str:
    """Before Tiled 1.2, properties were a JSON object; none of our exports is that old."""
    listed = entry.get("properties")
    for each in listed if isinstance(listed, list) else ():
        if get(each, "name", str, "") == name:
            return str(each.get("value", "")).strip()
    return ""


def to_json(description: Entry) -> bytes:
    return json.dumps({"type": "tileset"} | description, indent=1).encode()


def to_element(description: Entry) -> Element:
    """The XML of a description that `export` has made."""

    def node(tag: str, entry: Entry, *children: Element) -> Element:
        plain = {key: value for key, value in entry.items() if not isinstance(value, list)}
        properties = [element("property", **each) for each in entry.get("properties", ())]
        return element(
            tag, *[element("properties", *properties)] * bool(properties), *children, **plain
        )

    rest = dict(description)
    image = element(
        "image",
        source=rest.pop("image"),
        width=rest.pop("imagewidth"),
        height=rest.pop("imageheight"),
    )
    wang_sets = (
        node(
            "wangset",
            wang,
            *(node("wangcolor", colour) for colour in wang["colors"]),
            *(
                element(
                    "wangtile", tileid=each["tileid"], wangid=",".join(map(str, each["wangid"]))
                )
                for each in wang["wangtiles"]
            ),
        )
        for wang in rest["wangsets"]
    )
    tiles = (node("tile", tile) for tile in rest["tiles"])
    return node("tileset", rest, image, *tiles, element("wangsets", *wang_sets))


def _to_entry(node: Element) -> Entry:
    entry: Entry = dict(node.attrib)
    entry["properties"] = [dict(each.attrib) for each in node.findall("properties/property")]
    if (image := node.find("image")) is not None:
        entry |= {"image": image.get("source", ""), "transparentcolor": image.get("trans", "")}
    return entry


def _lower_keys(value: Any, depth: int) -> Any:
    if depth and isinstance(value, dict):
        return {key.lower(): _lower_keys(each, depth - 1) for key, each in value.items()}
    if depth and isinstance(value, list):
        return [_lower_keys(each, depth - 1) for each in value]
    return value
