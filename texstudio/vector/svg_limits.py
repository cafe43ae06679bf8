"""Limits on what a sanitised SVG comes to once its `<use>` elements and other links are copied."""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

from texstudio.errors import InputError

MAX_DEPTH = 120
MAX_SHAPES = 1_000_000
"""resvg's own limit, which counts groups too."""
MAX_OUTLINE_LENGTH = 2**30
"""In characters. resvg keeps about a byte for each, in every copy."""

LINK = re.compile(r"""url\(\s*["']?#([^"'()\s]*+(?: [^"'()\s]++)*+)["']?\s*\)""")
_NOT_DRAWN = frozenset(("defs", "symbol", "clipPath", "mask", "pattern", "marker", "filter"))


class Extent(NamedTuple):
    shapes: int
    outline_length: int
    depth: int


def by_id(root: Element) -> dict[str, Element]:
    """Of two elements with one id, links lead to the first."""
    named = [each for each in root.iter() if "id" in each.attrib]
    return {each.attrib["id"]: each for each in reversed(named)}


def checked_extent(root: Element) -> Extent:
    targets = by_id(root)
    known: dict[Element, Extent | None] = {}

    def measure(element: Element, depth: int) -> Extent:
        if element not in known and depth <= MAX_DEPTH:
            known[element] = None
            linked = [targets[name] for name in _links(element) if name in targets]
            drawn = [child for child in element if child.tag not in _NOT_DRAWN]
            parts = [measure(each, depth + 1) for each in drawn + linked]
            own = len(element.get("d", "")) + len(element.get("points", ""))
            known[element] = Extent(
                1 + sum(part.shapes for part in parts),
                own + sum(part.outline_length for part in parts),
                1 + max((part.depth for part in parts), default=0),
            )
        extent = known.get(element)
        if extent is None or extent.depth > MAX_DEPTH:
            raise InputError(
                f"It has a part that contains itself, or groups over {MAX_DEPTH} deep. Ungroup it."
            )
        if extent.shapes > MAX_SHAPES or extent.outline_length > MAX_OUTLINE_LENGTH:
            raise InputError(
                f"Its copies come to over {MAX_SHAPES:,} shapes or {MAX_OUTLINE_LENGTH:,} bytes "
                "of outlines. Simplify it."
            )
        return extent

    return measure(root, 1)


def _links(element: Element) -> list[str]:
    href = element.get("href", "")
    values = (value for value in element.attrib.values() if value.startswith("url("))
    return [name for value in values for name in LINK.findall(value)] + [href[1:]] * (
        href[:1] == "#"
    )
