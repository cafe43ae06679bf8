"""An SVG as a drawing: outlines where they are proved against resvg, and otherwise a picture."""

from collections.abc import Collection
from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

import cv2
import numpy as np

from texstudio.imaging.pixels import Pixels, Size
from texstudio.vector.drawing import Drawing, Picture, with_longer_side
from texstudio.vector.svg_flattening import flatten
from texstudio.vector.svg_limits import checked_extent
from texstudio.vector.svg_rendering import Svg, premultiplied, render, render_drawing

_MAX_SHAPES, _MAX_OUTLINE_LENGTH = 50_000, 4 * 2**20
"""svgelements takes some ten seconds for either."""
_MAX_ERROR, _MAX_FLAT_ERROR = 56, 6
"""Of 255, in the mean of 3x3 pixels and of 15x15. Two renderings of one edge differ by up to a
quarter of the contrast in a pixel, since resvg takes four samples down each."""
_MAX_RESAMPLING_ERROR = 24
"""In the mean of 15x15 pixels, where an image is involved."""
_MIN_PICTURE_SIDE = 1024


class Conversion(NamedTuple):
    drawing: Drawing
    notes: tuple[str, ...]
    rendering: Pixels
    """resvg's picture of the SVG, at the size of the proof."""


def convert(svg: Svg, size: tuple[float, float], proof_side: int, picture_side: int) -> Conversion:
    """The page is stretched to `size`. The sides are the longer ones, in pixels."""
    rendering = render(svg, proof := with_longer_side(size, proof_side))
    extent = checked_extent(svg.root)
    if extent.shapes > _MAX_SHAPES or extent.outline_length > _MAX_OUTLINE_LENGTH:
        causes = ["very many shapes"]
    else:
        drawing, skipped = flatten(svg, size)
        causes = sorted(set(skipped.values()))
        # What was skipped does no harm if it is covered, or lies off the page.
        if not skipped or np.array_equal(render(_without(svg, skipped), proof), rendering):
            if _is_true_to(drawing, rendering, proof):
                return Conversion(drawing, svg.notes, rendering)
            causes = ["effects that outlines do not reproduce"]
    pixels = render(svg, with_longer_side(size, _affordable_side(svg, picture_side)))
    remedy = "Convert the text to outlines, since a missing font is replaced. " * ("text" in causes)
    note = (
        f"{svg.name} has {' and '.join(causes)}, so it is used as a picture of "
        f"{pixels.shape[1]}x{pixels.shape[0]} pixels. {remedy}"
        + "To keep it vector, expand it into shapes of flat colour."
        * (causes != ["text"])
    )
    picture = Drawing(size, (Picture(pixels, (0, 0, *size)),))
    return Conversion(picture, (*svg.notes, note.strip()), rendering)


def local_error(first: Pixels, second: Pixels, window: int) -> float:
    """The largest difference of two RGBA images in the mean of a square of pixels, out of 255."""
    difference = premultiplied(first).astype(np.float32) - premultiplied(second)
    return float(np.abs(cv2.blur(difference, (window, window))).max())


def _affordable_side(svg: Svg, side: int) -> int:
    """Each step of a filter takes resvg up to half a second for a million pixels, and a mask
    some 20 ms."""
    steps = sum(len(each) for each in svg.root.iter("filter"))
    steps += len(svg.root.findall(".//mask")) // 25
    return max(min(side, _MIN_PICTURE_SIDE), round(side / max(1, steps) ** 0.5))


def _is_true_to(drawing: Drawing, rendering: Pixels, size: Size) -> bool:
    ours = render_drawing(drawing, size)
    if not drawing.is_vector:
        return local_error(ours, rendering, 15) <= _MAX_RESAMPLING_ERROR
    return (
        local_error(ours, rendering, 3) <= _MAX_ERROR
        and local_error(ours, rendering, 15) <= _MAX_FLAT_ERROR
    )


def _without(svg: Svg, elements: Collection[Element]) -> Svg:
    root = deepcopy(svg.root)
    for original, copy in zip(svg.root.iter(), root.iter(), strict=True):
        if original in elements:
            copy.set("display", "none")
    return replace(svg, root=root)
