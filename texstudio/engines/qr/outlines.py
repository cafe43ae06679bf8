"""The markers, the beads and the modules of a QR code as outlines, in the pixels of its layout."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pathops

from texstudio.engines.qr.beads import RADII, coverages
from texstudio.engines.qr.inks import Inks, as_rgb
from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.markers import CORNER_SHARE, markers_of
from texstudio.imaging.pixels import Array
from texstudio.vector.drawing import Fill, rectangle_path
from texstudio.vector.squares import square_paths

RIM_MODULES = 2
"""So much of the quiet zone is painted over the art. Beyond it the art is bare paper already."""
_KAPPA = 0.5523
"""The length of the handles of the cubic Bézier curve that is nearest to a quarter circle."""

Corner = tuple[complex, complex, complex, float]
"""A right angle: its point, the directions in and out, and the radius that rounds it."""


def marker_fills(layout: Layout, inks: Inks) -> tuple[Fill, Fill]:
    """The match of `draw_markers`. All the paper is one outline, so no hairline runs through it."""
    paper, ink = pathops.Path(), pathops.Path()
    bare = np.pad(layout.symbol.is_cleared, RIM_MODULES, constant_values=True)
    for marker in markers_of(layout.symbol):
        paper.addPath(_eased_square(layout, marker.middle, marker.reach))
        for half_side in marker.half_sides:
            ink.addPath(_eased_square(layout, marker.middle, half_side))
    ink.fillType = pathops.FillType.EVEN_ODD
    rim = _in_pixels(mask_path(bare).transform(1, 0, 0, 1, -RIM_MODULES, -RIM_MODULES), layout)
    paper = pathops.op(paper, rim, pathops.PathOp.UNION)
    return Fill(paper, as_rgb(inks.paper)), Fill(ink, as_rgb(inks.ink))


def bead_path(layout: Layout, column: int, row: int, size: int) -> pathops.Path:
    if layout.is_pixel_art:
        left, top = np.multiply((column, row), layout.pitch) + layout.origin
        return mask_path(coverages(layout.pitch)[size] > 0.5).transform(1, 0, 0, 1, left, top)
    middle = complex(column + 0.5, row + 0.5)
    return _in_pixels(_rounded(_square_corners(middle, RADII[size], RADII[size])), layout)


def light_path(layout: Layout, radius: float, spread: float) -> pathops.Path:
    """All but the open dark modules, as far as the rim. The dark ones' corners are rounded by this
    radius, and they are spread so far, both in modules. Two that touch at a corner are joined."""
    symbol, path = layout.symbol, pathops.Path()
    light = np.pad(~symbol.dark | symbol.is_flat, RIM_MODULES, constant_values=True)
    for turns in _contours(light):
        corners = (
            (
                point + spread * 1j * (before + after) - RIM_MODULES * (1 + 1j),
                before,
                after,
                radius - spread * (after / before).imag,
            )
            for point, before, after in turns
        )
        path.addPath(_rounded(list(corners)))
    return _in_pixels(path, layout)


def mask_path(mask: Array) -> pathops.Path:
    return square_paths(mask.astype(np.uint8), np.ones(2, bool))[1]


def _contours(mask: Array) -> Iterator[list[tuple[complex, complex, complex]]]:
    """The corners of each boundary, as x + iy, with the mask on the right hand. Where two cells
    touch only at a corner, the boundary turns right and so keeps them apart."""
    padded, leaving = np.pad(mask, 1), defaultdict[complex, set[complex]](set)
    for start, step in ((0j, 1 + 0j), (1 + 0j, 1j), (1 + 1j, -1 + 0j), (1j, -1j)):
        outward = -1j * step
        beside = np.roll(padded, (-int(outward.imag), -int(outward.real)), (0, 1))[1:-1, 1:-1]
        for y, x in np.argwhere(mask & ~beside).tolist():
            leaving[complex(x, y) + start].add(step)
    unwalked = {(point, step): None for point, steps in leaving.items() for step in steps}
    while unwalked:
        (point, step), turns = next(iter(unwalked)), []
        while (point, step) in unwalked:
            del unwalked[point, step]
            point += step
            onward = next(each for each in (1j * step, step, -1j * step) if each in leaving[point])
            turns += [(point, step, onward)] * (onward != step)
            step = onward
        yield turns


def _eased_square(layout: Layout, middle: complex, half_side: float) -> pathops.Path:
    if not layout.is_pixel_art:
        corners = _square_corners(middle, half_side, CORNER_SHARE * half_side)
        return _in_pixels(_rounded(corners), layout)
    ends = np.add.outer((-half_side, half_side), (middle.real, middle.imag))
    (left, top), (right, bottom) = (np.rint(ends * layout.pitch) + layout.origin).tolist()
    return rectangle_path((left, top, right - left, bottom - top))


def _square_corners(middle: complex, half_side: float, radius: float) -> list[Corner]:
    sides = pairwise((1, 1j, -1, -1j, 1))
    return [(middle + half_side * (a - b), a, b, radius) for a, b in sides]


def _rounded(corners: list[Corner]) -> pathops.Path:
    path, end = pathops.Path(), None
    for point, before, after, radius in corners:
        start, handle = point - radius * before, (1 - _KAPPA) * radius
        if end is None:
            path.moveTo(start.real, start.imag)
        elif abs(start - end) > 1e-9:
            path.lineTo(start.real, start.imag)
        curve = point - handle * before, point + handle * after, (end := point + radius * after)
        path.cubicTo(*(value for each in curve for value in (each.real, each.imag)))
    path.close()
    return path


def _in_pixels(path: pathops.Path, layout: Layout) -> pathops.Path:
    return path.transform(layout.pitch[0], 0, 0, layout.pitch[1], *layout.origin)
