"""A model of a QR reader: by how much each module's middle clears the reader's threshold.

A reader samples the middle of each module in a blurred photo, and compares it with a local mean.
A module's *margin* is the least difference, towards its own side, over the blurs and the thresholds
that are modelled. It is in 8-bit steps of luma.
"""

import cv2
import numpy as np

from texstudio.engines.qr.layout import Layout
from texstudio.imaging.colour import luma_of
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array, Pixels, on_white
from texstudio.message.qr import QUIET_MODULES, Symbol

SAMPLES = 8
"""The side of a module in the *plane*, which is the luma of the symbol and its quiet zone."""
PROXY_SAMPLES = 2 * SAMPLES
BLUR_SIGMAS = (0.15, 0.34)
"""In modules. The first is a sharp photo and a reader's error in finding the middle. Nine in ten of
the real scenes are sharper than the second."""
_BLOCK_MODULES, _BLOCKS_SIGMA, _FLAT_RANGE = (1.0, 1.6), 1.45, 24
"""zxing-cpp takes the midrange of each block of 8x8 pixels whose range is over 24, and averages
5x5 blocks. The first gives a block's side in modules for each blur, at 8 and 5 pixels a module."""
_FILE_BLOCK_MODULES = 0.7
"""The same on a file of under 500 pixels, which zxing-cpp does not scale down."""
_MIN_DEPTH = 60.0
"""A dark module's threshold is at least this far below the paper. In a dim photo, zxing-cpp would
find every block of a paler pattern flat."""
_SHIFTS, _SHIFT_ALLOWANCE = (-2, 2), 16.0
"""On a curled print a reader samples this far aside, in eighths of a module. It does so to one side
only, so the mean of the four directions counts, less their deviation."""
_WIDE_SIGMA, _WIDE_ALLOWANCE = 9.0, 8.0
"""In modules. ZBar's window is an eighth of the photo or more."""
_WIDE_DEPTH = 38.0
"""Beside the quiet zone that mean is nearly the paper's, and no module could clear it by a margin.
It is capped this far below, and the error correction takes the few modules that then fail."""
_SHARP_ALLOWANCE = 14.0
"""ZBar samples one pixel of a close photo, so fine detail at a middle counts too. Such a photo has
little noise, and needs this much less margin."""
GAMMA = 2.2
"""A lens blurs light, not its encoding, so a thin light line spreads and a thin dark one fades."""


def plane_of(image: Pixels, layout: Layout) -> Array:
    """The plane, in linear light from 0 to 1."""
    left, top, right, bottom = layout.box(QUIET_MODULES)
    side = layout.symbol.outer_side * SAMPLES
    luma = luma_of(on_white(image[top:bottom, left:right]))
    if (times := side // min(luma.shape)) >= 1:
        luma = luma.repeat(times + 1, axis=0).repeat(times + 1, axis=1)
    elif (times := min(layout.pitch) // (2 * SAMPLES)) > 1:
        luma = cv2.resize(luma, None, fx=1 / times, fy=1 / times, interpolation=cv2.INTER_AREA)
    return cv2.resize(to_light(luma), (side, side), interpolation=cv2.INTER_AREA)


def proxy_of(art: Pixels, symbol: Symbol) -> Pixels:
    """A small copy of the symbol's own part of a picture, on which to plan its retouching.

    It is sampled, which keeps the art's own tones. Averaging would make new ones.
    """
    size = (symbol.side * PROXY_SAMPLES,) * 2
    return np.asarray(cv2.resize(art, size, interpolation=cv2.INTER_NEAREST_EXACT))


def plane_from_proxy(light: Array) -> Array:
    """The plane of a proxy that is in linear light. Its quiet zone is left black."""
    share = SAMPLES / PROXY_SAMPLES
    plane = cv2.resize(light, None, fx=share, fy=share, interpolation=cv2.INTER_AREA)
    return np.pad(plane, QUIET_MODULES * SAMPLES)


def to_light(luma: Array) -> Array:
    return cv2.pow(luma.astype(np.float32) / 255, GAMMA)


def to_luma(light: Array) -> Array:
    return 255 * cv2.pow(np.maximum(light, 0), 1 / GAMMA)


def margins(plane: Array, symbol: Symbol) -> Array:
    """`[row, column]`. A module with a negative margin may be read wrongly."""
    signs, least = np.where(symbol.dark, -1, 1), np.full(symbol.dark.shape, np.inf)
    views = [to_luma(gaussian_blur(plane, SAMPLES * each)) for each in BLUR_SIGMAS]
    paper = float(views[1][0].mean())
    wide_mean = np.minimum(_wide_mean(views[0]), paper - _WIDE_DEPTH)
    midranges = [_local_midrange(*each) for each in zip(views, _BLOCK_MODULES, strict=True)]
    for view, midrange in zip(views, midranges, strict=True):
        sampled = _middles(view).mean(axis=0)
        least = np.minimum(least, signs * (sampled - midrange))
        least = np.minimum(least, signs * (sampled - wide_mean) + _WIDE_ALLOWANCE)
    ceiling = paper - _MIN_DEPTH
    least = np.where(symbol.dark, np.minimum(least, ceiling - sampled), least)
    aside = [_middles(np.roll(views[0], shift, axis)) for shift in _SHIFTS for axis in (0, 1)]
    aside_margins = signs * (np.mean(aside, axis=1) - midranges[0])
    least = np.minimum(
        least, aside_margins.mean(axis=0) - aside_margins.std(axis=0) + _SHIFT_ALLOWANCE
    )
    sharp = (signs * (_middles(to_luma(plane)) - wide_mean)).min(axis=0)
    return np.minimum(least, sharp + _SHARP_ALLOWANCE)


def sharp_margins(plane: Array, symbol: Symbol) -> Array:
    """The same for zxing-cpp on a small file, which has no blur at all. They matter where a thin
    line of the other tone runs through a module's middle."""
    view = to_luma(plane)
    differences = _middles(view) - _local_midrange(view, _FILE_BLOCK_MODULES)
    return (np.where(symbol.dark, -1, 1) * differences).min(axis=0)


def _middles(view: Array) -> Array:
    """`[4, row, column]`: the four samples around the middle of each module."""
    rim, offsets = QUIET_MODULES * SAMPLES, (SAMPLES // 2 - 1, SAMPLES // 2)
    symbol = view[rim:-rim, rim:-rim]
    return np.stack([symbol[y::SAMPLES, x::SAMPLES] for y in offsets for x in offsets])


def _wide_mean(view: Array) -> Array:
    """ZBar's threshold. Its window reaches the white sheet that the print lies on."""
    sheet = 2 * QUIET_MODULES
    means = np.pad(_by_module(view), sheet, constant_values=255)
    inner = slice(sheet + QUIET_MODULES, -sheet - QUIET_MODULES)
    return gaussian_blur(means, _WIDE_SIGMA)[inner, inner]


def _local_midrange(view: Array, block: float) -> Array:
    """zxing-cpp's threshold: the mean midrange of the nearby blocks that are not flat."""
    square = np.ones((round(block * SAMPLES) | 1,) * 2, np.uint8)
    low, high = cv2.erode(view, square), cv2.dilate(view, square)
    counts = (high - low > _FLAT_RANGE) + np.float32(1e-3)
    sums, totals = (
        gaussian_blur(_by_module(each), _BLOCKS_SIGMA * block)
        for each in (counts * (low + high) / 2, counts)
    )
    inner = slice(QUIET_MODULES, -QUIET_MODULES)
    return (sums / totals)[inner, inner]


def _by_module(view: Array) -> Array:
    return cv2.resize(view, (len(view) // SAMPLES,) * 2, interpolation=cv2.INTER_AREA)
