"""Changing the colours of an SVG file in its text, so that the rest stays as the artist left it."""

import re
from collections.abc import Callable
from functools import cache

from PIL import ImageColor

from texstudio.imaging.palette import format_rgb
from texstudio.imaging.recolouring import Rgb

_BLACK = 0, 0, 0
_PAINT = re.compile(
    r"""(?P<mask><mask\b[^<>]*(?<!/)>.*?(?:</mask>|\Z))"""
    r"""|(?<![\w-])(?P<key>(?:fill|stroke|(?:stop-|flood-)?color)\s*(?::|=\s*["'])\s*)"""
    r"""(?P<value>#\w+|[a-z]+(?:\([^()]*\))?)""",
    re.IGNORECASE | re.DOTALL,
)
_ROOT = re.compile(r"<(?:\w+:)?svg\b[^<>]*")
_FILL_ATTRIBUTE = re.compile(r"\sfill\s*=")


def colours_in(text: str) -> set[Rgb]:
    """The colours that the file names, outside its masks."""
    named = (_parse(found["value"]) for found in _PAINT.finditer(text))
    return {(each[0], each[1], each[2]) for each in named if each}


def recolour_svg(text: str, new_colour: Callable[[Rgb], Rgb]) -> str:
    """Pictures inside the file keep their colours. So do masks, where a colour is an opacity."""
    new_colour = cache(new_colour)

    def repaint(found: re.Match[str]) -> str:
        if (parsed := _parse(found["value"])) is None:
            return found[0]
        red, green, blue, *alpha = parsed
        if (colour := new_colour((red, green, blue))) == (red, green, blue):
            return found[0]
        return found["key"] + format_rgb(colour) + bytes(alpha).hex()

    text = _PAINT.sub(repaint, text)
    root, default = _ROOT.search(text), new_colour(_BLACK)
    if root and default != _BLACK and not _FILL_ATTRIBUTE.search(root[0]):
        end = root.start() + len(root[0].rstrip("/"))  # a shape that names no fill is black
        return f'{text[:end]} fill="{format_rgb(default)}"{text[end:]}'
    return text


def _parse(value: str | None) -> tuple[int, ...] | None:
    """None for what is no colour, such as `none` or a link to a gradient."""
    try:
        return tuple(min(channel, 255) for channel in ImageColor.getrgb(value or ""))
    except ValueError:
        return None
