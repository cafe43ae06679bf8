"""Opening an SVG safely: a copy is built from the parts that are known to do nothing but draw.

No script, entity or outside link reaches a renderer, and a note says what was left out.
"""

import re
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from texstudio.errors import InputError
from texstudio.vector.drawing import Rectangle
from texstudio.vector.svg_fonts import with_stand_ins
from texstudio.vector.svg_images import MAX_EMBEDDED_PIXELS, embedded_image, is_data_url
from texstudio.vector.svg_limits import LINK, MAX_DEPTH, MAX_SHAPES, by_id, checked_extent
from texstudio.vector.svg_rendering import NAMESPACE, Svg, render
from texstudio.vector.svg_styles import cascade
from texstudio.vector.svg_values import length, view_box

_XLINK = "http://www.w3.org/1999/xlink"
_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_XINCLUDE = "http://www.w3.org/2001/XInclude"

_PROLOG = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_DOCTYPE = re.compile(
    r"""<!DOCTYPE(?:[^"'\[>]++|"[^"]*+"|'[^']*+')*+
    (?:\[(?:[^"'\]<]++|"[^"]*+"|'[^']*+'|<!--.*?-->|<(?!!--))*+\]\s*+)?>""",
    re.DOTALL | re.VERBOSE,
)
_ADOBE_ENTITIES = {"ns_svg": NAMESPACE, "ns_xlink": _XLINK} | {
    f"ns_{name}": f"urn:adobe:{name}"
    for name in ("adobe_xpath", "ai", "custom", "extend", "flows", "graphs", "imrep", "sfw", "vars")
}
"""Illustrator declares its namespaces as entities. Whatever the file says, they mean this."""

_TEXT = frozenset(("text", "tspan", "textPath", "tref"))
_DRAWING = _TEXT | {
    "svg", "g", "defs", "symbol", "use", "clipPath", "path", "rect", "circle", "ellipse", "line",
    "polyline", "polygon", "linearGradient", "radialGradient", "stop", "a", "switch", "image",
    "mask", "pattern", "marker", "filter",
}  # fmt: skip
_NOTED = {
    "script": "scripts",
    "handler": "scripts",
    "foreignObject": "embedded HTML",
    "flowRoot": "flowed text",
    "meshgradient": "mesh gradients",
    "hatch": "hatches",
    "font": "fonts",
} | dict.fromkeys(
    ("set", "animate", "animateColor", "animateMotion", "animateTransform"), "animation"
)
_LINKS, _LINKED_IMAGES = "links to other files", "linked images"
_REMEDIES = {
    _LINKED_IMAGES: "Embed the images.",
    "flowed text": "Convert the text to outlines.",
}
_PROPERTY = re.compile(
    r"(fill|stroke|stop|flood|clip|marker|font|text|color)-[a-z-]+|[a-z]+-(rendering|spacing)"
    r"|fill|stroke|color|opacity|display|visibility|overflow|mask|mask-type|filter|paint-order"
    r"|transform|transform-origin|direction|writing-mode|[a-z]+-baseline|baseline-shift"
    r"|lighting-color|background-color"
)
_STYLE_ONLY = ("mix-blend-mode", "isolation", "font", "marker")
"""resvg takes these from a `style` attribute alone."""
_PAGE_SIDES = (1e-3, 1e7)
"""In pixels. Beyond these, resvg's single-precision numbers fail."""
_SEARCHED_BOX, _SEARCH_SIDE = (-4096.0, -4096.0, 16384.0, 16384.0), 1024


def sanitise(text: str, name: str) -> Svg:
    try:
        source = _parse(text)
        copier = _Copier(source)
        root = copier.copy_root()
        checked_extent(root)
    except (RecursionError, SyntaxError, MemoryError) as error:  # selectors are compiled as Python
        raise InputError(f"{name}: Its styles are nested too deeply.") from error
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except ValueError as error:  # such as a number of thousands of digits
        raise InputError(f"{name}: Its styles are damaged.") from error
    notes = []
    if left_out := sorted(copier.left_out):
        remedies = (_REMEDIES[each] for each in left_out if each in _REMEDIES)
        parts = " and ".join(filter(None, (", ".join(left_out[:-1]), left_out[-1])))
        notes.append(" ".join([f"{name} is drawn without its {parts}.", *remedies]))
    if not (size := _page_size(root)):
        size = _fit_page_to_art(root, name)
        notes.append(f"{name} states no size, so the bounds of its art were taken.")
    if not all(_PAGE_SIDES[0] <= side <= _PAGE_SIDES[1] for side in size):
        raise InputError(f"{name} has a page of {size[0]:g}x{size[1]:g} pixels. Resize it.")
    _set_page(root, size)
    return Svg(name, _with_background(root), size, tuple(notes))


def _parse(text: str) -> Element:
    if text.count("<") > 2 * MAX_SHAPES:
        raise InputError(f"It has over {MAX_SHAPES:,} elements. Simplify it.")
    text = text.lstrip("\ufeff \t\r\n")
    prolog = _PROLOG.match(text)
    if prolog and (doctype := _DOCTYPE.match(text, prolog.end())):
        # The line breaks stay, so that an error gives the right line.
        text = prolog[0] + "\n" * doctype[0].count("\n") + text[doctype.end() :]
    text = re.sub(r"&(ns_\w{1,20});", lambda found: _ADOBE_ENTITIES.get(found[1], found[0]), text)
    try:
        root: Element = ElementTree.fromstring(text, forbid_dtd=True)
    except (ParseError, DefusedXmlException, ValueError) as error:
        if "undefined entity" in str(error):
            raise InputError(
                "It uses XML entities, which are never expanded. Save it as plain SVG; in "
                "Illustrator, set CSS Properties to Presentation Attributes."
            ) from error
        cause = "its DOCTYPE is damaged" if isinstance(error, DefusedXmlException) else error
        raise InputError(f"It is not a well-formed SVG file ({str(cause)[:80]}).") from error
    if _tag(root) != "svg":
        raise InputError(f"It starts with <{root.tag[:60]}>, where <svg> was expected.")
    level = [root]
    for _ in range(MAX_DEPTH):
        level = [child for parent in level for child in parent]
    if level:
        raise InputError(f"It has groups over {MAX_DEPTH} deep. Ungroup it.")
    if prolog and "<?xml-stylesheet" in prolog[0]:
        root.append(Element(f"{{{_XINCLUDE}}}include"))  # so that it is noted as a link
    return root


def _tag(element: Element) -> str:
    """Another namespace stays in the tag. A file that names none is taken to mean SVG's."""
    return element.tag.removeprefix(f"{{{NAMESPACE}}}")


class _Copier:
    def __init__(self, source: Element) -> None:
        self.left_out: set[str] = set()
        self._source, self._styles = source, cascade(source, self.left_out)
        self._embedded_pixels = 0

    def copy_root(self) -> Element:
        root = self._copy(self._source)
        targets = by_id(root)
        for each in root.iter("feImage"):
            # resvg takes a link that it cannot resolve here for the name of a file.
            href = each.get("href", "")
            if href[:1] == "#" and not (re.fullmatch(r"#[\w.-]+", href) and href[1:] in targets):
                del each.attrib["href"]
        return root

    def _copy(self, source: Element, in_text: bool = False) -> Element:
        tag = _tag(source)
        tag = ("tspan" if in_text else "g") if tag in ("a", "switch") else tag
        copy, in_text = Element(tag, self._attributes(source, tag)), tag in _TEXT
        children = [child for child in source if self._is_kept(child)]
        if _tag(source) == "switch":
            children = children[:1]
        for child in children:
            copy.append(self._copy(child, in_text))
            copy[-1].tail = child.tail if in_text else None
        copy.text = source.text if in_text else None
        return copy

    def _is_kept(self, element: Element) -> bool:
        """Illustrator's private data requires an extension, and is no part of the picture."""
        tag, languages = _tag(element), element.get("systemLanguage", "en")
        if "requiredExtensions" in element.attrib or not re.search(r"(^|[ ,])en\b", languages):
            return False
        if tag in _NOTED or tag.startswith(f"{{{_XINCLUDE}}}"):
            self.left_out.add(_NOTED.get(tag, _LINKS))
        return tag in _DRAWING or bool(re.fullmatch("fe[A-Z][A-Za-z]+", tag))

    def _attributes(self, source: Element, tag: str) -> dict[str, str]:
        style = self._styles.get(source, {})
        stated = source.attrib | {key: style[key] for key in style if _PROPERTY.fullmatch(key)}
        kept = {}
        for key, value in stated.items():
            if key.startswith("on"):
                self.left_out.add("scripts")
            elif key == _XML_SPACE:
                kept["xml:space"] = value
            elif key[0] != "{" and ":" not in key and key not in ("href", "style", "class"):
                kept[key] = self._local(value.strip())
        if shorthand := [f"{key}:{self._local(style[key])}" for key in _STYLE_ONLY if key in style]:
            kept["style"] = ";".join(shorthand)
        if kept.get("font-family", "inherit") != "inherit" or source is self._source:
            kept = with_stand_ins(kept)
        href = source.get("href", source.get(f"{{{_XLINK}}}href", "")).strip()
        if href and _tag(source) != "a" and (href := self._safe_href(href, tag)):
            kept["href"] = href
        return {key: value for key, value in kept.items() if value and not key.startswith("xmlns")}

    def _local(self, value: str) -> str:
        """The value without links to other files. A paint falls back to the colour after them."""
        if "var(" in value:
            self.left_out.add("CSS variables")
        if "url(" not in value.lower():
            return value
        if "url(" in LINK.sub("", value).lower():
            self.left_out.add(_LINKS)
            return value.rpartition(")")[2].strip() or "none"
        return LINK.sub(r"url(#\1)", value)

    def _safe_href(self, href: str, tag: str) -> str:
        if href[0] == "#" and tag != "image":
            return href
        if tag not in ("image", "feImage"):
            self.left_out.add(_LINKS)
        elif not is_data_url(href):
            self.left_out.add(_LINKED_IMAGES)
        elif image := embedded_image(href):
            self._embedded_pixels += image.size[0] * image.size[1]
            if self._embedded_pixels > MAX_EMBEDDED_PIXELS:
                raise InputError(
                    f"Its images have over {MAX_EMBEDDED_PIXELS // 10**6} megapixels. Shrink them."
                )
            return image.url
        else:
            self.left_out.add("images that are not PNG, JPEG, GIF or WebP")
        return ""


def _page_size(root: Element) -> tuple[float, float] | None:
    """A percentage says nothing about a file that stands alone."""
    width, height = (length(root.get(key), 0) for key in ("width", "height"))
    if box := view_box(root.attrib):
        scale = width / box[2] if width > 0 else height / box[3] if height > 0 else 1
        return width if width > 0 else box[2] * scale, height if height > 0 else box[3] * scale
    return (width, height) if min(width, height) > 0 else None


def _set_page(root: Element, size: tuple[float, float]) -> None:
    """The root is drawn inside another `<svg>`, where a place and a clip of its own would count."""
    root.attrib |= {"x": "0", "y": "0", "width": str(size[0]), "height": str(size[1])}
    root.set("overflow", "visible")


def _fit_page_to_art(root: Element, name: str) -> tuple[float, float]:
    """Each rendering narrows the box to the pixels that were drawn on. All but the last leave a
    margin, since art that covers only a sliver of a pixel does not show."""
    box: Rectangle = _SEARCHED_BOX
    root.attrib.pop("preserveAspectRatio", None)
    for margin in (1, 1, 0):
        root.set("viewBox", "{} {} {} {}".format(*box))
        _set_page(root, box[2:])
        drawn = render(Svg(name, root, box[2:]), (_SEARCH_SIDE,) * 2)[..., 3] > 0
        if not drawn.any():
            raise InputError(f"{name} states no size, and no art was found. Give it a viewBox.")
        xs, ys = (np.flatnonzero(drawn.any(axis=axis)).tolist() for axis in (0, 1))
        across, down = box[2] / _SEARCH_SIDE, box[3] / _SEARCH_SIDE
        left, top, right, bottom = xs[0] - margin, ys[0] - margin, xs[-1] + margin, ys[-1] + margin
        width, height = (right + 1 - left) * across, (bottom + 1 - top) * down
        box = box[0] + left * across, box[1] + top * down, width, height
    root.set("viewBox", "{} {} {} {}".format(*box))
    return box[2:]


def _with_background(root: Element) -> Element:
    page = Element("g")
    if colour := root.attrib.pop("background-color", None):
        page.append(Element("rect", width="100%", height="100%", fill=colour))
    page.append(root)
    return page
