"""Flattening a sanitised SVG's tree of groups, clones and clips into the layers of a drawing."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pathops
from PIL import ImageColor
from svgelements import Matrix

from texstudio.errors import InputError
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import Pixels, size_of
from texstudio.imaging.recolouring import Rgb
from texstudio.vector.drawing import Drawing, Fill, Picture, Rectangle, overlap, rectangle_path
from texstudio.vector.svg_images import embedded_image
from texstudio.vector.svg_limits import LINK, by_id
from texstudio.vector.svg_outlines import (
    SHAPES,
    NotOutlines,
    Viewport,
    clipped,
    combined,
    outline_of,
    stroke_of,
    transformed,
)
from texstudio.vector.svg_rendering import Svg
from texstudio.vector.svg_values import fitted, length, view_box

Layer = Fill | Picture

_WORKING_SIDE = 4096
"""The page's longer side while outlines are stroked and cut, as Skia's tolerances are absolute."""
_MAX_REACH = 16 * _WORKING_SIDE
_MAX_CUTS = 2000
"""Each cut takes up to a few milliseconds."""
_INHERITED = re.compile(
    "(fill|stroke|marker)(-.+)?|color|clip-rule|visibility|paint-order|image-.+"
)
_EFFECTS = {"filter": "a filter", "mask": "a mask"}
_SHARP = ("optimizeSpeed", "pixelated", "crisp-edges")
_ALPHA_COLOUR = re.compile(r"(rgb|hsl)a?\(([^,\s]+)[,\s]+([^,\s]+)[,\s]+([^,\s/]+)[,\s/]*(.*)\)")


@dataclass(frozen=True)
class _State:
    """What an element takes from its parent."""

    matrix: Any
    viewport: Viewport
    style: Mapping[str, str]
    in_clip: bool = False

    def moved(self, matrix: Any) -> "_State":
        return replace(self, matrix=matrix * self.matrix)


def flatten(svg: Svg, size: tuple[float, float]) -> tuple[Drawing, dict[Element, str]]:
    """The drawing at this size, and the elements that it lacks, each with what it uses."""
    scale = _WORKING_SIDE / max(svg.size)
    page = svg.size[0] * scale, svg.size[1] * scale
    walk = _Walk(svg.root, page)
    layers = walk.layers(svg.root, _State(Matrix.scale(scale), svg.size, {}))
    return Drawing(size, Drawing(page, tuple(layers)).layers_in((0, 0, *size))), walk.skipped


def bounds_of(layer: Layer) -> tuple[float, ...]:
    if isinstance(layer, Fill):
        return layer.path.bounds
    left, top, width, height = layer.box
    return left, top, left + width, top + height


class _Walk:
    def __init__(self, root: Element, page: tuple[float, float]) -> None:
        self.skipped: dict[Element, str] = {}
        self._targets, self._page, self._cuts = by_id(root), (0, 0, *page), 0
        self._decode, self._outline_of = cache(_decode), cache(outline_of)

    def layers(self, element: Element, parent: _State, use: Element | None = None) -> list[Layer]:
        """`use` is the element that shows this one, if any does."""
        if element.get("display") == "none":
            return []
        own = {k: v for k, v in element.items() if _INHERITED.fullmatch(k) and v != "inherit"}
        state = replace(parent, style={**parent.style, **own})
        try:
            if "transform" in element.attrib:
                state = state.moved(Matrix(element.attrib["transform"]))
            if element.tag == "use":
                x, y, _, _ = _box(element, state.viewport)
                state = state.moved(Matrix.translate(x, y))
            _check_effects(element)
            layers = list(self._content(element, state, use))
            if layers and (clip := self._linked(element.get("clip-path", ""))) is not None:
                layers = self._cut(layers, self._clip_area(clip, state))
            return layers if state.in_clip else self._faded(layers, _share(element.get("opacity")))
        except NotOutlines as error:
            self.skipped[element] = str(error)
        except (ValueError, TypeError, ArithmeticError, IndexError, AttributeError):
            self.skipped[element] = "values that could not be read"  # svgelements raises all these
        return []

    def _content(self, element: Element, state: _State, use: Element | None) -> Iterator[Layer]:
        tag, shown = element.tag, state.style.get("visibility", "visible") == "visible"
        if tag in SHAPES and shown:
            yield from self._shape(element, state)
        elif tag == "image" and shown and (pixels := self._decode(element)) is not None:
            yield _image(element, pixels, state)
        elif tag == "text":
            raise NotOutlines("text")
        elif tag == "use" and (target := self._href(element)) is not None:
            yield from self.layers(target, state, element)
        elif tag == "g":
            yield from self._children(element, state)
        elif tag == "svg" or (tag == "symbol" and use is not None):
            yield from self._viewport(element, state, use)

    def _children(self, element: Element, state: _State) -> list[Layer]:
        return [layer for child in element for layer in self.layers(child, state)]

    def _viewport(self, element: Element, outer: _State, use: Element | None) -> list[Layer]:
        stated = element.attrib if element.tag == "svg" else {}
        sized = {k: v for k, v in (() if use is None else use.items()) if k in ("width", "height")}
        box = _box(Element("svg", stated | sized), outer.viewport, 1)
        content = view_box(element.attrib) or (0, 0, *box[2:])
        left, top, width, height = fitted(content[2:], box, element.attrib)
        across, down = width / content[2], height / content[3]
        matrix = Matrix(across, 0, 0, down, left - content[0] * across, top - content[1] * down)
        layers = self._children(element, replace(outer.moved(matrix), viewport=content[2:]))
        if element.get("overflow") in ("visible", "auto"):
            return layers
        return self._cut(layers, transformed(rectangle_path(box), outer.matrix))

    def _shape(self, shape: Element, state: _State) -> Iterator[Fill]:
        style, outline = state.style, pathops.Path(self._outline_of(shape, state.viewport))
        if style.get("clip-rule" if state.in_clip else "fill-rule") == "evenodd":
            outline.fillType = pathops.FillType.EVEN_ODD
        if state.in_clip:
            yield Fill(transformed(outline, state.matrix), (0, 0, 0))
            return
        if any(key.startswith("marker") and value != "none" for key, value in style.items()):
            raise NotOutlines("markers")
        order = (*style.get("paint-order", "").split(), "fill", "stroke")
        for part in sorted(("fill", "stroke"), key=order.index):
            if paint := self._paint(style.get(part, "black" if part == "fill" else "none"), style):
                path = (
                    transformed(outline, state.matrix)
                    if part == "fill"
                    else stroke_of(outline, style, state.matrix, state.viewport)
                )
                opacity = paint[1] * _share(style.get(f"{part}-opacity"))
                if opacity and len(path.verbs) > 2 and overlap(path.bounds, self._page):
                    yield Fill(self._within_reach(path), paint[0], opacity)

    def _within_reach(self, path: pathops.Path) -> pathops.Path:
        """Renderers fail on coordinates that lie very far from the page."""
        if max(map(abs, path.controlPointBounds)) <= _MAX_REACH:
            return path
        width, height = self._page[2:]
        return clipped(path, rectangle_path((-width, -height, 3 * width, 3 * height)))

    def _paint(self, text: str, style: Mapping[str, str]) -> tuple[Rgb, float] | None:
        """Inkscape saves a named swatch as a gradient with one stop."""
        if (server := self._linked(text)) is None:
            return _colour(LINK.sub("", text).strip() or "none", style)
        if server.tag == "pattern":
            raise NotOutlines("a pattern fill")
        while server.find("stop") is None and (inherited := self._href(server)) is not None:
            server = inherited
        stops = {
            (_colour(stop.get("stop-color", "black"), style), _share(stop.get("stop-opacity")))
            for stop in server.iter("stop")
        }
        if len(stops) > 1:
            raise NotOutlines("a gradient")
        colour, opacity = stops.pop() if stops else (None, 0)
        return colour and (colour[0], colour[1] * opacity)

    def _clip_area(self, clip: Element, user: _State) -> pathops.Path:
        if clip.get("clipPathUnits") == "objectBoundingBox":
            raise NotOutlines("a clip that is relative to its object")
        style = {"clip-rule": clip.get("clip-rule", "nonzero")}
        state = replace(user, style=style, in_clip=True).moved(Matrix(clip.get("transform", "")))
        skipped = len(self.skipped)
        parts = [each.path for each in self._children(clip, state) if isinstance(each, Fill)]
        if len(self.skipped) > skipped:
            raise NotOutlines(self.skipped.popitem()[1])
        self._count_cuts(len(parts))
        area = reduce(lambda a, b: combined(a, b, pathops.PathOp.UNION), parts or [pathops.Path()])
        if (outer := self._linked(clip.get("clip-path", ""))) is not None:
            return clipped(area, self._clip_area(outer, user))
        return area

    def _cut(self, layers: list[Layer], area: pathops.Path) -> list[Layer]:
        kept: list[Layer] = []
        for layer in (each for each in layers if overlap(bounds_of(each), area.bounds)):
            whole = layer.path if isinstance(layer, Fill) else rectangle_path(layer.box)
            if (part := clipped(whole, area)) is whole:
                kept.append(layer)
            elif isinstance(layer, Picture):
                raise NotOutlines("a clipped image")
            elif len(part):
                self._count_cuts(1)
                kept.append(replace(layer, path=part))
        return kept

    def _faded(self, layers: list[Layer], opacity: float) -> list[Layer]:
        """A group fades as one, so what its opaque shapes hide is first cut away."""
        if opacity in (0, 1):
            return layers if opacity else []
        faded: list[Layer] = []
        for index, layer in enumerate(layers):
            if isinstance(layer, Picture):
                pixels = layer.pixels.copy()
                pixels[..., 3] = (pixels[..., 3] * opacity).round()
                faded.append(replace(layer, pixels=pixels))
                continue
            path, bounds = layer.path, layer.path.bounds
            for above in layers[index + 1 :]:
                if isinstance(above, Fill) and overlap(bounds, above.path.bounds):
                    self._count_cuts(1)
                    if above.opacity == 1:
                        path = combined(path, above.path, pathops.PathOp.DIFFERENCE)
            faded += [Fill(path, layer.colour, layer.opacity * opacity)] * bool(len(path))
        return faded

    def _count_cuts(self, count: int) -> None:
        self._cuts += count
        if self._cuts > _MAX_CUTS:
            raise NotOutlines("very many clipped or transparent shapes")

    def _linked(self, value: str) -> Element | None:
        return self._targets.get(found[1]) if (found := LINK.match(value)) else None

    def _href(self, element: Element) -> Element | None:
        return self._targets.get(element.get("href", "")[1:])


def _check_effects(element: Element) -> None:
    for key, effect in _EFFECTS.items():
        if element.get(key, "none") != "none":
            raise NotOutlines(effect)
    if re.search("mix-blend-mode:(?!normal)", element.get("style", "")):
        raise NotOutlines("a blending mode")
    if "marker:url" in element.get("style", ""):
        raise NotOutlines("markers")


def _decode(element: Element) -> Pixels | None:
    image = embedded_image(element.get("href", ""))
    try:
        return load_image(image.file, keep_alpha=True) if image else None
    except InputError as error:
        raise NotOutlines("a damaged image") from error


def _image(element: Element, pixels: Pixels, state: _State) -> Picture:
    matrix, (x, y, width, height) = state.matrix, _box(element, state.viewport)
    if matrix.b or matrix.c or "slice" in element.get("preserveAspectRatio", ""):
        raise NotOutlines("a turned or cropped image")
    size = size_of(pixels)
    box = x, y, width or size[0], height or size[1]
    x, y, width, height = fitted(size, box, element.attrib)
    left, right = sorted(matrix.a * each + matrix.e for each in (x, x + width))
    top, bottom = sorted(matrix.d * each + matrix.f for each in (y, y + height))
    pixels = np.ascontiguousarray(
        pixels[:: 1 if matrix.d > 0 else -1, :: 1 if matrix.a > 0 else -1]
    )
    sharp = state.style.get("image-rendering") in _SHARP
    return Picture(pixels, (left, top, right - left, bottom - top), sharp)


def _box(element: Element, viewport: Viewport, share: float = 0.0) -> Rectangle:
    """A missing width or height is this share of the viewport's."""
    across, down = viewport
    return (
        length(element.get("x"), across),
        length(element.get("y"), down),
        length(element.get("width"), across, share * across),
        length(element.get("height"), down, share * down),
    )


def _share(text: str | None) -> float:
    return min(1.0, max(0.0, length(text, default=1)))


def _colour(text: str, style: Mapping[str, str]) -> tuple[Rgb, float] | None:
    """A colour from an ICC profile follows its sRGB equal, which is the one that is used."""
    text = text.lower().partition("icc-color")[0].strip()
    if text == "currentcolor":
        return _colour(style.get("color", "black"), {})
    if text in ("none", "transparent"):
        return None
    if (found := _ALPHA_COLOUR.fullmatch(text)) and found[1] == "rgb":
        red, green, blue = (min(255, max(0, round(length(found[k], 255)))) for k in (2, 3, 4))
        return (red, green, blue), _share(found[5])
    plain = "hsl({},{},{})".format(*found.group(2, 3, 4)) if found else text
    red, green, blue, alpha = np.clip((*ImageColor.getrgb(plain), 255)[:4], 0, 255).tolist()
    return (red, green, blue), _share(found[5]) if found else alpha / 255
