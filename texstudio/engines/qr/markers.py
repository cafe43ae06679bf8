"""Drawing the finders, the alignment patterns, the clearing and the quiet zone over the art.

Finders stay square, with only their corners eased, since iPhones are reported to miss round ones.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np

from texstudio.engines.qr.inks import Inks
from texstudio.engines.qr.layout import Box, Layout
from texstudio.engines.qr.margins import SAMPLES
from texstudio.imaging.pixels import Array, Pixels
from texstudio.message.qr import ALIGNMENT_MODULES, FINDER_MODULES, Symbol

CORNER_SHARE = 0.18
"""A ring's corner radius, as a share of half its side. At a quarter, zxing-cpp lost some curled
prints."""
_ALIGNMENT_GAIN = 0.1
"""An alignment pattern's middle is widened by this many modules, since light bleeds into it."""


class Marker(NamedTuple):
    """Lengths are in modules."""

    column: int
    row: int
    side: int
    separator: int

    @property
    def middle(self) -> complex:
        return complex(self.column + self.side / 2, self.row + self.side / 2)

    @property
    def reach(self) -> float:
        return self.side / 2 + self.separator

    @property
    def half_sides(self) -> tuple[float, float, float]:
        """Those of its ring, the gap in that, and its core."""
        half = self.side / 2
        return half, half - 1, half - 2 + _ALIGNMENT_GAIN * (not self.separator)


def markers_of(symbol: Symbol) -> list[Marker]:
    finders = (Marker(*each, FINDER_MODULES, 1) for each in symbol.finders)
    alignments = (Marker(*each, ALIGNMENT_MODULES, 0) for each in symbol.alignments)
    return [e for e in (*finders, *alignments) if not symbol.is_cleared[e.row, e.column]]


def hidden_modules(layout: Layout) -> Array:
    """`[row, column]`: whether no art shows in each. Some does beside an eased corner."""
    hidden = layout.symbol.is_flat.copy()
    for column, row, side, separator in markers_of(layout.symbol) * (not layout.is_pixel_art):
        xs, ys = ((start - separator, start + side + separator - 1) for start in (column, row))
        for x, y in product(xs, ys):
            if min(x, y) >= 0 and max(x, y) < len(hidden):
                hidden[y, x] = False
    return hidden


def draw_markers(image: Pixels, layout: Layout, inks: Inks) -> None:
    """Draw in place, in flat ink and paper. An alpha channel becomes opaque under them."""
    ink, paper = (np.append(each, 255)[: image.shape[2]].astype(np.float32) for each in inks)
    for left, top, right, bottom in _paper_boxes(layout):
        image[top:bottom, left:right] = np.tile(paper.astype(np.uint8), (right - left, 1))
    for (left, top, right, bottom), cover, darkness in _marker_masks(layout):
        part = image[top:bottom, left:right]
        part[:] = _blend(part, cover, _blend_colours(paper, ink, darkness))


def with_markers(plane: Array, symbol: Symbol, inks: Inks) -> Array:
    """A plane of `margins.py`, as it is with the markers and the quiet zone drawn."""
    (ink, paper), (cover, darkness) = (
        inks.light,
        marker_planes(Layout.square(replace(symbol, mask=0), SAMPLES)),
    )
    return plane + cover * (paper + (ink - paper) * darkness - plane)


@lru_cache(8)
def marker_planes(layout: Layout) -> tuple[Array, Array]:
    """The cover and the ink of all the markers and the quiet zone, over the whole picture."""
    cover, darkness = np.zeros((2, *layout.size[::-1]), np.float32)
    for left, top, right, bottom in _paper_boxes(layout):
        cover[top:bottom, left:right] = 1
    for (left, top, right, bottom), *masks in _marker_masks(layout):
        cover[top:bottom, left:right], darkness[top:bottom, left:right] = masks
    return cover, darkness


def _paper_boxes(layout: Layout) -> list[Box]:
    """The quiet zone's four strips, and each module of the clearing."""
    (width, height), (left, top, right, bottom) = layout.size, layout.box()
    corners = np.argwhere(layout.symbol.is_cleared)[:, ::-1] * layout.pitch + layout.origin
    return [
        *((x, y, x + layout.pitch[0], y + layout.pitch[1]) for x, y in corners.tolist()),
        (0, 0, width, top),
        (0, bottom, width, height),
        (0, top, left, bottom),
        (right, top, width, bottom),
    ]


def _marker_masks(layout: Layout) -> Iterator[tuple[Box, Array, Array]]:
    """Each marker's box, and for its pixels from 0 to 1: how far it covers the art, and its ink."""
    kinds: dict[int, tuple[Array, Array]] = {}
    for marker in markers_of(layout.symbol):
        (column, row, side, separator), reach = marker, marker.reach
        if side not in kinds:
            outer, gap, core = (_square(layout, reach, half) for half in marker.half_sides)
            kinds[side] = _square(layout, reach, reach), outer - gap + core
        cover, darkness = kinds[side]
        left = layout.origin[0] + (column - separator) * layout.pitch[0]
        top = layout.origin[1] + (row - separator) * layout.pitch[1]
        box = left, top, left + cover.shape[1], top + cover.shape[0]
        yield box, _open_to_quiet_zone(cover, column, row) if separator else cover, darkness


def _square(layout: Layout, reach: float, half_side: float) -> Array:
    """The coverage of a square with eased corners, in the middle of a box of twice `reach`."""
    smooth = not layout.is_pixel_art
    radius = CORNER_SHARE * half_side * smooth
    x, y = (
        np.abs((np.arange(round(2 * reach * pitch), dtype=np.float32) + 0.5) / pitch - reach)
        - np.float32(half_side - radius)
        for pitch in layout.pitch
    )
    beyond = cv2.sqrt(np.square(np.maximum(x, 0)) + np.square(np.maximum(y, 0))[:, None])
    if not radius:
        return (beyond == 0).astype(np.float32)
    return np.clip(0.5 - (beyond - np.float32(radius)) * min(layout.pitch), 0, 1)


def _open_to_quiet_zone(cover: Array, column: int, row: int) -> Array:
    """Keep only the eased corner that points into the symbol."""
    opened, (height, width) = np.ones_like(cover), cover.shape
    inner = (
        slice(height // 2) if row else slice(height // 2, None),
        slice(width // 2) if column else slice(width // 2, None),
    )
    opened[inner] = cover[inner]
    return opened


def _blend_colours(paper: Array, ink: Array, darkness: Array) -> Pixels:
    ramp = np.rint(paper + (ink - paper) * np.linspace(0, 1, 256)[:, None]).astype(np.uint8)
    return ramp.take((255 * darkness + 0.5).astype(np.uint8), axis=0)


def _blend(art: Pixels, cover: Array, marker: Pixels) -> Pixels:
    partial = cover < 1
    share = cover[partial][:, None]
    marker[partial] = np.rint(share * marker[partial] + (1 - share) * art[partial])
    return marker
