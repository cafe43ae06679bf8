"""From the clear areas and logos of a design to the one mask that an engine takes, and back."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from texstudio.designs.elements import (
    WHOLE,
    Box,
    ClearArea,
    Element,
    Logo,
    Point,
    Stroke,
    within,
)
from texstudio.engines.shape import shape_of
from texstudio.exemplar.library import load_exemplar
from texstudio.exemplar.model import Exemplar
from texstudio.imaging.pixels import Array, Size, size_of

LOGO_MARGIN = 0.06
"""The space left around a logo, as a share of its longer side. With less, by eye, the pattern
reads as a part of the logo."""
_LOGO_SHARE = 0.22
"""A logo's first size, as a share of the artboard's shorter side. A QR code of a short link affords
this with version 4; at a third it takes version 12, or lies beside the logo."""
_MASK_SIDE, _SEARCH_SIDE = 1024, 256
_SUBPIXEL_BITS = 4
_ELLIPSE = np.exp(2j * np.pi * np.arange(180) / 180)


def clear_pixels(
    elements: Sequence[Element], mask: Exemplar | None, size: Size, artboard: Box, aspect: float
) -> Array:
    """Whether each pixel of an image of this size is kept clear.

    `artboard` is in shares of the image, and `aspect` is its true width over its height. The
    artist's own mask is stretched to the artboard, and its edges carry on into the bleed.
    """
    board = within(artboard, (0, 0, *size))
    clear = np.zeros(size[::-1], np.uint8)
    if shape := shape_of(mask):
        own = (shape.coverage(shape.size) < 0.5).astype(np.uint8) * np.uint8(255)
        across, down = board[2] / shape.size[0], board[3] / shape.size[1]
        matrix = [[across, 0, board[0] + (across - 1) / 2], [0, down, board[1] + (down - 1) / 2]]
        clear = cv2.warpAffine(own, np.array(matrix), size, borderMode=cv2.BORDER_REPLICATE)
    for element in elements:
        _draw(clear, element.fitted(aspect) if isinstance(element, Logo) else element, board)
    return clear > 127


def clear_mask(
    elements: Sequence[Element], mask: Exemplar | None, grid: Size, artboard: Box, aspect: float
) -> Exemplar | None:
    """The `keep_clear` setting for a texture of this many tiles or pixels."""
    if not elements and (artboard == WHOLE or shape_of(mask) is None):
        return mask
    scale = max(1, _MASK_SIDE // max(grid))
    clear = clear_pixels(elements, mask, (grid[0] * scale, grid[1] * scale), artboard, aspect)
    if not clear.any():
        return None
    return replace(load_exemplar(clear.astype(np.uint8) * np.uint8(255)), name="Clear areas")


def place_logo(
    logo: Logo,
    elements: Sequence[Element],
    mask: Exemplar | None,
    aspect: float,
    at: Point | None = None,
) -> Logo:
    """Put a logo in the clear area that is `at` this point, or else in the roomiest one.

    Where there is none, it gets a size that a QR code affords, at the point or in the middle.
    """
    size = _search_size(aspect)
    areas = [each for each in elements if not isinstance(each, Logo)]
    clear = clear_pixels(areas, mask, size, WHOLE, aspect).astype(np.uint8)
    clear &= ~clear_pixels([e for e in elements if e not in areas], None, size, WHOLE, aspect)
    if box := _largest_box(_candidates(clear, at), logo.aspect):
        return replace(logo, box=box).fitted(aspect)
    across, down = _LOGO_SHARE * min(1, 1 / aspect), _LOGO_SHARE * min(1, aspect)
    stretch = float(np.sqrt(np.clip(logo.aspect, 1 / 4, 4)))  # a long logo gets as much area
    across, down = across * stretch, down / stretch
    x, y = at or (0.5, 0.5)
    left, top = min(max(x - across / 2, 0), 1 - across), min(max(y - down / 2, 0), 1 - down)
    return replace(logo, box=(left, top, across, down)).fitted(aspect)


def _search_size(aspect: float) -> Size:
    across, down = _SEARCH_SIDE * min(1, aspect), _SEARCH_SIDE * min(1, 1 / aspect)
    return max(2, round(across)), max(2, round(down))


def _candidates(clear: Array, at: Point | None) -> Array:
    """The part at the point. Without one, a hole comes before the space around a shape."""
    _, parts = cv2.connectedComponents(clear, connectivity=4)
    if at is not None:
        x, y = np.clip(np.multiply(at, size_of(clear)).astype(int), 0, np.array(size_of(clear)) - 1)
        return clear & (parts == parts[y, x])
    rim = np.concatenate([parts[0], parts[-1], parts[:, 0], parts[:, -1]])
    holes = clear & ~np.isin(parts, rim)
    return holes if holes.any() else clear


def _largest_box(clear: Array, aspect: float) -> Box | None:
    """The largest box of these proportions in the clear pixels, less a logo's margin."""
    width, height = size_of(clear)
    # Once the picture is squeezed so that the box is a square, it is found by chessboard distance.
    squeezed = max(2, round(width * min(1, 1 / aspect))), max(2, round(height * min(1, aspect)))
    padded = np.pad(cv2.resize(clear, squeezed, interpolation=cv2.INTER_NEAREST_EXACT), 1)
    room = cv2.distanceTransform(padded, cv2.DIST_C, 3)[1:-1, 1:-1]
    if room.max() < 2:
        return None
    best = np.argwhere(room == room.max())
    y, x = best[np.argmin(np.linalg.norm(best - best.mean(axis=0), axis=1))] + 0.5
    half = (float(room.max()) - 0.5) / (1 + 2 * LOGO_MARGIN * min(max(aspect, 1 / aspect), 3))
    across, down = squeezed
    return float(x - half) / across, float(y - half) / down, 2 * half / across, 2 * half / down


def _draw(clear: Array, element: Element, board: Box) -> None:
    left, top, width, height = within(element.box, board)

    def fixed_point(shares: Array) -> Array:
        places = shares * (width, height) + (left - 0.5, top - 0.5)
        return np.rint(places * 2**_SUBPIXEL_BITS).astype(np.int32)

    if isinstance(element, Stroke):
        points = fixed_point(np.array(element.points[:1] + element.points))
        thickness = max(1, round(element.width * width))
        cv2.polylines(clear, [points], False, 255, thickness, shift=_SUBPIXEL_BITS)
    elif isinstance(element, Logo):
        outline = fixed_point(_hull(element))
        cv2.fillPoly(clear, [outline], 255, shift=_SUBPIXEL_BITS)
        thickness = max(1, round(2 * LOGO_MARGIN * max(width, height)))
        cv2.polylines(clear, [outline], True, 255, thickness, shift=_SUBPIXEL_BITS)
    else:
        cv2.fillPoly(clear, [fixed_point(_outline(element))], 255, shift=_SUBPIXEL_BITS)


def _outline(area: ClearArea) -> Array:
    if area.shape == "ellipse":
        return (np.column_stack([_ELLIPSE.real, _ELLIPSE.imag]) + 1) / 2
    return np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)


def _hull(logo: Logo) -> Array:
    """The convex outline of what the logo draws, so that no pattern runs between its letters."""
    drawn = cv2.findNonZero(np.ascontiguousarray(logo.picture[..., 3]))
    if drawn is None:
        return np.array([(0.5, 0.5)])
    return (cv2.convexHull(drawn).reshape(-1, 2) + 0.5) / size_of(logo.picture)
