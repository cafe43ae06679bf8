"""Loading a logo or other art as a drawing, from an SVG file or a raster image."""

from dataclasses import replace

import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.load import load_image
from texstudio.imaging.media import SVG_SUFFIXES, sniff_kind
from texstudio.imaging.pixels import size_of
from texstudio.vector.drawing import Drawing, Fill, Picture, rectangle_path
from texstudio.vector.svg_text import decode_svg

_PROOF_SIDE = 768
_PICTURE_SIDE = 4096
"""In pixels, which gives 300 ppi up to 347 mm."""


def load_drawing(data: bytes, name: str) -> tuple[Drawing, tuple[str, ...]]:
    """The drawing, and notes on what was left out or could not stay vector.

    An SVG's size is its page in CSS pixels, at 96 to the inch. A raster image's is its pixels.
    """
    if sniff_kind(data) == "svg" or _is_meant_as_svg(data, name):
        return _load_svg(decode_svg(data, name), name)
    return Drawing.of_pixels(load_image(data, keep_alpha=True, name=name)), ()


def _is_meant_as_svg(data: bytes, name: str) -> bool:
    """A damaged SVG gets the parser's error, and a binary image of that name still opens."""
    return name.lower().endswith(SVG_SUFFIXES) and b"\0" not in data[:64]


def _load_svg(text: str, name: str) -> tuple[Drawing, tuple[str, ...]]:
    from texstudio.vector.svg_drawing import convert
    from texstudio.vector.svg_sanitising import sanitise

    svg = sanitise(text, name)
    drawing, notes, rendering = convert(svg, svg.size, _PROOF_SIDE, _PICTURE_SIDE)
    if not rendering[..., 3].any():
        raise InputError(" ".join([f"{name} shows nothing on its page.", *svg.notes]))
    return replace(drawing, layers=tuple(_on_page(each, drawing) for each in drawing.layers)), notes


def _on_page(layer: Fill | Picture, drawing: Drawing) -> Fill | Picture:
    """Art that overflows its page is cut there, since a logo is laid over other art."""
    from texstudio.vector.svg_outlines import NotOutlines, clipped

    if isinstance(layer, Picture):
        return _cropped(layer, drawing.size)
    try:
        return replace(layer, path=clipped(layer.path, rectangle_path((0, 0, *drawing.size))))
    except NotOutlines:
        return layer


def _cropped(picture: Picture, page: tuple[float, float]) -> Picture:
    """The picture's whole pixels that show on the page, and at least one."""
    corner, counts = np.array(picture.box[:2]), np.array(size_of(picture.pixels))
    pitch = np.maximum(picture.box[2:], 1e-9) / counts
    low = np.floor(-corner / pitch).clip(0, counts - 1).astype(int)
    high = np.ceil((page - corner) / pitch).clip(low + 1, counts).astype(int)
    left, top, width, height = np.r_[corner + low * pitch, (high - low) * pitch].tolist()
    pixels = np.ascontiguousarray(picture.pixels[low[1] : high[1], low[0] : high[0]])
    return replace(picture, pixels=pixels, box=(left, top, width, height))
