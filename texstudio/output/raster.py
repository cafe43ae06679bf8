"""Drawing vector art as pixels, at any size.

Each cell is moved to whole pixels, by half a pixel at the most. So a tile is rendered once for each
of its few sizes and then copied, and no pixel lies on a seam.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
from PIL import Image

from texstudio.errors import InputError
from texstudio.imaging.pixels import MAX_PIXELS, MM_PER_INCH, Pixels, Size, orient, size_of
from texstudio.output.groups import Group, Use, orienting
from texstudio.output.layout import Layout
from texstudio.output.placing import cell_size, cropped, moved, tilings_on_page
from texstudio.output.sheet import Sheet
from texstudio.vector.artwork import Artwork, Tiling
from texstudio.vector.drawing import Drawing, Rectangle

MAX_SIDE_PIXELS = 50_000
"""PDFium bends a path that reaches further than this."""
_CLEAR = (255, 255, 255, 0)
_STAMP_PIXELS = 2**22
"""A larger cell is rendered in bands of this many pixels, and is not kept."""
_KEPT_PIXELS = 2**25
"""The rendered cells that are kept take 128 MB at the most."""
_FINE_CELL_PIXELS = 16
"""Smaller cells are drawn enlarged and then averaged, or half a pixel would be over 3% of one."""
_MAX_ENLARGED_PIXELS = 2**25


def pixel_size(size_mm: tuple[float, float], dpi: float) -> Size:
    width, height = (max(1, round(side / MM_PER_INCH * dpi)) for side in size_mm)
    return width, height


def render_page(artwork: Artwork, layout: Layout, dpi: float) -> Pixels:
    """The trim and the bleed: RGB, or RGBA if any of it is not covered."""
    return render_sheet(artwork, Sheet.of_layout(layout), dpi)


def render_sheet(artwork: Artwork, sheet: Sheet, dpi: float, *, smooth: bool = True) -> Pixels:
    """Like `render_page`, with the sheet's margins and marks. Unless `smooth`, no colours mix."""
    size = pixel_size(sheet.media[2:], dpi)
    check_drawable(size)

    def in_pixels(box: Rectangle) -> Rectangle:
        from_corner = box[0] - sheet.media[0], box[1] - sheet.media[1], *box[2:]
        return moved(from_corner, sheet.media[2:], (0, 0, *size))

    window = _snapped(in_pixels(sheet.layout.bleed_box))
    tilings = [
        replace(each, box=in_pixels(each.box)) for each in tilings_on_page(artwork, sheet.layout)
    ]
    image = np.full((size[1], size[0], 4), 255, np.uint8)
    _paint(_part(image, window), tilings, window[:2], smooth)
    for mark in sheet.marks:
        _part(image, _snapped(in_pixels(mark)))[..., :3] = 0
    return image if image[..., 3].min() < 255 else _without_alpha(image)


def render_drawing(drawing: Drawing, size: Size, *, smooth: bool = True) -> Pixels:
    """RGBA, with the drawing stretched to the size."""
    check_drawable(size)
    return render_tilings([Tiling.of_drawing(drawing, (0, 0, *size))], (0, 0, *size), smooth=smooth)


Window = tuple[int, int, int, int]
"""A rectangle of whole pixels."""


def render_tilings(tilings: list[Tiling], window: Window, *, smooth: bool = True) -> Pixels:
    """A window, as RGBA, on tilings whose boxes are in pixels."""
    image = np.empty((window[3], window[2], 4), np.uint8)
    _paint(image, tilings, window[:2], smooth)
    return image


def _paint(image: Pixels, tilings: list[Tiling], corner: tuple[int, int], smooth: bool) -> None:
    """Replace the image's pixels with what the tilings show from this corner on."""
    width, height = size_of(image)
    grids = [min(cell_size(each)) for each in tilings if each.labels.size > 1]
    wanted = math.ceil(_FINE_CELL_PIXELS / min(grids, default=math.inf)) if smooth else 1
    room = math.isqrt(_MAX_ENLARGED_PIXELS // (width * height))
    factor = max(1, min(wanted, room, MAX_SIDE_PIXELS // max(width, height)))
    enlarged = np.empty((height * factor, width * factor, 4), np.uint8) if factor > 1 else image
    canvas = _Canvas(enlarged, smooth)
    frame = -corner[0] * factor, -corner[1] * factor, factor, factor
    for tiling in tilings:
        canvas.paint(replace(tiling, box=moved(tiling.box, (1, 1), frame)))
    if factor > 1:
        image[:] = np.asarray(Image.fromarray(enlarged).reduce(factor))


def _without_alpha(image: Pixels) -> Pixels:
    """OpenCV does this many times faster than a slice is copied."""
    import cv2  # which is slow to load

    return np.asarray(cv2.cvtColor(image, cv2.COLOR_RGBA2RGB), np.uint8)


class _Canvas:
    def __init__(self, pixels: Pixels, smooth: bool) -> None:
        self.pixels = pixels
        self.pixels.view(np.uint32)[:] = np.array(_CLEAR, np.uint8).view(np.uint32)
        self._smooth = smooth
        self._stamps: dict[tuple[Drawing, int, int, int], tuple[Pixels, bool]] = {}
        self._kept_pixels = 0

    def paint(self, tiling: Tiling) -> None:
        if not (shown := cropped(tiling, (0, 0, *size_of(self.pixels)))):
            return
        left, top, width, height = shown.box
        rows, columns = shown.labels.shape
        xs = [_nearest(left + width * i / columns) for i in range(columns + 1)]
        ys = [_nearest(top + height * j / rows) for j in range(rows + 1)]
        cells = product(pairwise(ys), pairwise(xs))
        for label, ((y0, y1), (x0, x1)) in zip(shown.labels.ravel().tolist(), cells, strict=True):
            if label >= 0 and x1 > x0 and y1 > y0:
                index, orientation = shown.variants[label]
                self._paint_cell(shown.drawings[index], orientation, (x0, y0, x1 - x0, y1 - y0))

    def _paint_cell(self, drawing: Drawing, orientation: int, cell: Window) -> None:
        x, y, width, height = cell
        across, down = size_of(self.pixels)
        left, top = max(0, -x), max(0, -y)
        right, bottom = min(width, across - x), min(height, down - y)
        if right <= left or bottom <= top:
            return
        if width * height <= _STAMP_PIXELS:
            stamp, is_opaque = self._stamp(drawing, orientation, width, height)
            self._lay(stamp[top:bottom, left:right], x + left, y + top, is_opaque)
            return
        step = _STAMP_PIXELS // (right - left)
        bands = [(left, k, right - left, min(step, bottom - k)) for k in range(top, bottom, step)]
        rendered = self._render(drawing, orientation, (width, height), bands)
        for band, pixels in zip(bands, rendered, strict=True):
            self._lay(pixels, x + left, y + band[1], pixels[..., 3].min() == 255)

    def _stamp(
        self, drawing: Drawing, orientation: int, width: int, height: int
    ) -> tuple[Pixels, bool]:
        """The rendered cell, and whether it is opaque."""
        key = drawing, orientation, width, height
        if key not in self._stamps:
            if orientation:
                upright = (height, width) if orientation % 2 else (width, height)
                pixels, is_opaque = self._stamp(drawing, 0, *upright)
                pixels = np.ascontiguousarray(orient(pixels, orientation))
            else:
                (pixels,) = self._render(drawing, 0, (width, height), [(0, 0, width, height)])
                is_opaque = pixels[..., 3].min() == 255
            self._kept_pixels += width * height
            if self._kept_pixels > _KEPT_PIXELS:
                self._stamps, self._kept_pixels = {}, width * height
            self._stamps[key] = pixels, is_opaque
        return self._stamps[key]

    def _render(
        self, drawing: Drawing, orientation: int, size: Size, windows: Iterable[Window]
    ) -> Iterator[Pixels]:
        from texstudio.imaging.pdf import rasterise  # PDFium and ReportLab are slow to load
        from texstudio.output.pdf_writer import write_pixel_pdf

        art, box = Group("tile", (0, 0, *drawing.size), drawing.layers), (0, 0, *size)
        page = Group("page", box, (Use(art, orienting(drawing.size, orientation, box)),))
        return rasterise(write_pixel_pdf(page), size, windows, smooth=self._smooth)

    def _lay(self, pixels: Pixels, x: int, y: int, is_opaque: bool) -> None:
        below = _part(self.pixels, (x, y, *size_of(pixels)))
        if is_opaque:
            below[:] = pixels
        else:
            laid = Image.alpha_composite(Image.fromarray(below), Image.fromarray(pixels))
            below[:] = np.asarray(laid)


def check_drawable(size: Size) -> None:
    if min(size) < 1 or max(size) > MAX_SIDE_PIXELS or math.prod(size) > MAX_PIXELS:
        raise InputError(
            f"The image would be {size[0]:,}x{size[1]:,} pixels, and the limits are "
            f"{MAX_PIXELS // 10**6} megapixels and {MAX_SIDE_PIXELS:,} a side. Choose a lower dpi."
        )


def _nearest(position: float) -> int:
    """Rounding noise is dropped first, so that two cells agree on an edge at half a pixel."""
    return math.floor(round(position, 5) + 0.5)


def _snapped(box: Rectangle) -> Window:
    """The nearest whole pixels, and at least one each way."""
    left, top = _nearest(box[0]), _nearest(box[1])
    return (
        left,
        top,
        max(1, _nearest(box[0] + box[2]) - left),
        max(1, _nearest(box[1] + box[3]) - top),
    )


def _part(image: Pixels, window: Window) -> Pixels:
    left, top, width, height = window
    return image[top : top + height, left : left + width]
