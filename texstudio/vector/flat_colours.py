"""A drawing in a colourway, with no colour but the colourway's own, so that each is one ink."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import cv2
import numpy as np
import pathops

from texstudio.imaging.pixels import size_of
from texstudio.imaging.recolouring import Recolouring, Rgb
from texstudio.vector.drawing import Drawing, Fill, Picture, overlap, rectangle_path
from texstudio.vector.splines import MARGIN, spline_paths
from texstudio.vector.squares import square_paths

MAX_FLAT_COLOURS = 8
"""A brand's palette has no more. A colourway of more colours retouches shaded art, which keeps its
shading."""
_MAX_TRACED_SIDE = 400
"""In pixels. The tracer enlarges a picture to three times this, and its time goes by the area."""
_SLIVER_SHARE = 1e-5
"""Rounding in Boolean operations leaves paths with less than this share of a drawing's area."""

Layer = Fill | Picture


def recolour_drawing(drawing: Drawing, recolouring: Recolouring) -> Drawing:
    """With up to `MAX_FLAT_COLOURS` colours, a blend takes the one that has most share in it."""
    if len(recolouring.colours) > MAX_FLAT_COLOURS:
        return replace(drawing, layers=tuple(_shaded(each, recolouring) for each in drawing.layers))
    flat_colour, layers, opaque = partial(_flat_colour, recolouring), list[Layer](), list[Fill]()
    for layer in drawing.layers:
        if isinstance(layer, Picture):
            layers += _traced(layer, recolouring)
            opaque.clear()
        elif layer.opacity < 1:
            layers += _flattened(layer, opaque, drawing.size, flat_colour)
        else:
            layers.append(replace(layer, colour=flat_colour(layer.colour)))
            opaque.append(layer)
    return replace(drawing, layers=tuple(layers))


def _shaded(layer: Layer, recolouring: Recolouring) -> Layer:
    if isinstance(layer, Picture):
        return replace(layer, pixels=recolouring.pixels(layer.pixels))
    return replace(layer, colour=_shaded_colour(recolouring, layer.colour))


_shaded_colour = lru_cache(4096)(Recolouring.colour)


@lru_cache(4096)
def _flat_colour(recolouring: Recolouring, colour: Rgb) -> Rgb:
    return recolouring.colours[recolouring.coverage(np.array([[colour]], np.uint8)).argmax()]


def _flattened(
    veil: Fill, opaque: list[Fill], size: tuple[float, float], flat_colour: Callable[[Rgb], Rgb]
) -> list[Fill]:
    """Transparency flattening: a translucent fill as an opaque one on each colour that it shades.

    `opaque` has the fills beneath it in their original colours, and gains those parts. What lies on
    none of them stays translucent.
    """
    parts: list[tuple[Fill, Rgb]] = []
    try:
        rest = _boolean(veil.path, rectangle_path((0, 0, *size)), pathops.PathOp.INTERSECTION)
        bounds = veil.path.bounds
        for under in [each for each in reversed(opaque) if overlap(bounds, each.path.bounds)]:
            if len(path := _boolean(rest, under.path, pathops.PathOp.INTERSECTION)):
                parts.append((Fill(path, _composite(veil, under.colour)), under.colour))
                rest = _boolean(rest, under.path, pathops.PathOp.DIFFERENCE)
    except pathops.PathOpsError:
        parts, rest = [], veil.path
    opaque += [part for part, _ in parts]
    fills = [part for part, under in parts if flat_colour(part.colour) != flat_colour(under)]
    if rest.area > _SLIVER_SHARE * size[0] * size[1]:
        fills.append(replace(veil, path=rest))
    return [replace(each, colour=flat_colour(each.colour)) for each in fills]


def _boolean(first: pathops.Path, second: pathops.Path, operation: pathops.PathOp) -> pathops.Path:
    return pathops.op(first, second, operation, keep_starting_points=False)


def _composite(veil: Fill, under: Rgb) -> Rgb:
    pairs = zip(under, veil.colour, strict=True)
    red, green, blue = (round(below + veil.opacity * (own - below)) for below, own in pairs)
    return red, green, blue


def _traced(picture: Picture, recolouring: Recolouring) -> tuple[Layer, ...]:
    """The picture posterised. Its transparency counts as one more ink, which is not painted."""
    pixels = picture.pixels
    alpha = pixels[..., 3:] / np.float32(255) if pixels.shape[2] == 4 else np.float32(1)
    inked = recolouring.coverage(pixels) * alpha
    planes = np.moveaxis(np.dstack([1 - inked.sum(axis=2), inked]), -1, 0)
    if not picture.sharp and (shrink := _MAX_TRACED_SIDE / max(size_of(pixels))) < 1:
        size = [max(1, round(side * shrink)) for side in size_of(pixels)]
        planes = np.stack([cv2.resize(each, size, interpolation=cv2.INTER_AREA) for each in planes])
    areas = np.bincount(planes.argmax(axis=0).ravel(), minlength=len(planes))
    order = np.array([k for k in np.lexsort((-areas, np.arange(len(areas)) > 0)) if areas[k]])
    if picture.sharp:
        paths = square_paths(planes[order].argmax(axis=0).astype(np.uint8), order > 0)
    else:
        padded = np.pad(planes[order], ((0, 0), (MARGIN,) * 2, (MARGIN,) * 2), "edge")
        paths = spline_paths(padded, order > 0)
    inks = zip(order, paths, strict=True)
    fills = (Fill(path, recolouring.colours[k - 1]) for k, path in inks if k and len(path))
    return Drawing((planes.shape[2], planes.shape[1]), tuple(fills)).layers_in(picture.box)
