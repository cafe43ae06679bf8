"""The ink and the paper of a QR texture, which are two of the art's own colours."""

from typing import NamedTuple

import numpy as np

from texstudio.engines.qr.margins import to_light
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array
from texstudio.imaging.recolouring import Rgb

_PAPER_LUMA, _INK_LUMA = 232.0, 50.0
"""ZBar compares each pixel with the mean of a wide square, which includes the white sheet around a
print. With paper of luma 160 it read a plain code in 16 of 60 real scenes, and with 220 in 49."""
_MIN_GROUND_SHARE = 0.15
"""A colour with this share of the art is a ground. It is taken as it is if it is near enough, since
a lighter or darker one would show as an edge against it."""
_BIN_STEPS, _MIN_SHARE = 16, 0.002
"""Colours are counted in cubes of this side. A rarer one is an edge's blend, or a speck."""
_MAX_PIXELS = 60_000
_NEAR_STEPS, _VIVID_STEPS = 25.0, 10.0
"""Of the colours whose luma is this close to what is wanted, the commonest is taken. A vivid one
counts once more for each so many steps between its channels, so that gold wins over grey."""


class Inks(NamedTuple):
    ink: Array
    paper: Array
    """Red, green and blue, as floats."""

    @property
    def lumas(self) -> Array:
        """The ink's and the paper's luma, in 8-bit steps."""
        return np.asarray(np.array(self) @ YCBCR[0])

    @property
    def light(self) -> Array:
        """The ink's and the paper's luma, in linear light."""
        return to_light(self.lumas).ravel()


def inks_of(colours: Array) -> Inks:
    """`colours` are the art's pixels, as rows of red, green and blue.

    A colour that is not dark or light enough is shaded towards black or tinted towards white.
    """
    colours = colours[:: len(colours) // _MAX_PIXELS | 1]
    bins = colour_bins(colours)
    shares = np.bincount(bins) / len(bins)
    common = np.flatnonzero(shares >= min(_MIN_SHARE, shares.max()))
    palette = np.array([np.median(colours[bins == each], axis=0) for each in common], np.float32)
    ink = _darkest(palette, shares[common], _INK_LUMA)
    return Inks(ink, 255 - _darkest(255 - palette, shares[common], 255 - _PAPER_LUMA))


def as_rgb(colour: Array) -> Rgb:
    red, green, blue = np.rint(colour).astype(int).tolist()
    return red, green, blue


def colour_bins(colours: Array) -> Array:
    """The number of the cube in which each colour is counted."""
    return (colours // _BIN_STEPS).astype(int) @ [1, _BIN_STEPS, _BIN_STEPS**2]


def at_luma(colour: Array, luma: float) -> Array:
    """The colour, scaled down if it is lighter than this."""
    return np.rint(colour * min(1.0, luma / max(float(colour @ YCBCR[0]), 1)))


def _darkest(palette: Array, shares: Array, wanted_luma: float) -> Array:
    luma = palette @ YCBCR[0]
    appeal = np.where(shares >= _MIN_GROUND_SHARE, 1e3, 1 + np.ptp(palette, axis=1) / _VIVID_STEPS)
    chosen = np.argmax(shares * appeal * (luma <= max(wanted_luma, luma.min()) + _NEAR_STEPS))
    if shares[chosen] >= _MIN_GROUND_SHARE and luma[chosen] <= wanted_luma + _NEAR_STEPS:
        return np.rint(palette[chosen])
    return at_luma(palette[chosen], wanted_luma)
