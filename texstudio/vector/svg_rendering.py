"""Rendering a sanitised SVG, or a drawing, with resvg."""

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any, TypeVar
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from PIL import Image

from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import Pixels, Size
from texstudio.vector.drawing import Drawing, Fill, is_even_odd, segments_of
from texstudio.vector.svg_fonts import font_options
from texstudio.vector.svg_images import data_url
from texstudio.vector.svg_processes import render_png

T = TypeVar("T")

NAMESPACE = "http://www.w3.org/2000/svg"
PIXELS_PER_INCH = 96
"""CSS's definition of a pixel."""


@dataclass(frozen=True, eq=False)
class Svg:
    """A document that refers to nothing outside itself, with its styles written as attributes."""

    name: str
    root: Element = field(repr=False)
    size: tuple[float, float]
    """The page, in CSS pixels."""
    notes: tuple[str, ...] = ()


def render(svg: Svg, size: Size) -> Pixels:
    """The page as RGBA, stretched to this size."""
    steps = render_in_steps(svg, size, None)
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def render_in_steps(
    svg: Svg, size: Size, tick: T, *, on_paper: bool = False
) -> Generator[T, None, Pixels]:
    """Yields `tick` wherever it may be stopped. `on_paper`, the picture is RGB."""
    request = _request(svg, size) | {"background": "white" if on_paper else None}
    png = yield from render_png(request, svg.name, tick)
    return load_image(png, keep_alpha=not on_paper)


def render_drawing(drawing: Drawing, size: Size) -> Pixels:
    root = Element("g")
    for layer in drawing.layers:
        if isinstance(layer, Fill):
            data = "".join(
                command + " ".join(f"{value:.6g}" for value in values)
                for command, values in segments_of(layer.path)
            )
            paint = {
                "fill": "#" + bytes(layer.colour).hex(),
                "fill-opacity": str(layer.opacity),
                "fill-rule": "evenodd" if is_even_odd(layer.path) else "nonzero",
            }
            SubElement(root, "path", paint, d=data)
        else:
            box = dict(zip(("x", "y", "width", "height"), map(str, layer.box), strict=True))
            box["image-rendering"] = "optimizeSpeed" if layer.sharp else "auto"
            shown = np.multiply(layer.box[2:], size) / drawing.size
            href = data_url(_reduced_to(layer.pixels, *np.ceil(shown).clip(1, 2**20).astype(int)))
            SubElement(root, "image", box, preserveAspectRatio="none", href=href)
    return render(Svg("The drawing", root, drawing.size), size)


def premultiplied(image: Pixels) -> Pixels:
    colour = (image[..., :3] * image[..., 3:].astype(np.uint16) + 127) // 255
    return np.dstack([colour.astype(np.uint8), image[..., 3]])


def _reduced_to(image: Pixels, width: int, height: int) -> Pixels:
    """resvg samples an image that it shrinks, which leaves edges jagged."""
    if width * 2 > image.shape[1] or height * 2 > image.shape[0]:
        return image
    return np.asarray(Image.fromarray(image).resize((width, height), Image.Resampling.BOX))


def _request(svg: Svg, size: Size) -> dict[str, Any]:
    page = Element("svg", xmlns=NAMESPACE, width=str(size[0]), height=str(size[1]))
    page.attrib |= {"viewBox": "0 0 {} {}".format(*svg.size), "preserveAspectRatio": "none"}
    page.append(svg.root)
    request: dict[str, Any] = {"svg_string": tostring(page, "unicode"), "dpi": PIXELS_PER_INCH}
    has_text = page.find(".//text") is not None
    return request | (font_options() if has_text else {"skip_system_fonts": True})
