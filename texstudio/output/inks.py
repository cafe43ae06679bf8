"""Separating a design of flat colours into plates, one for each ink."""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.inks import find_inks
from texstudio.imaging.recolouring import Recolouring, Rgb
from texstudio.imaging.unmixing import SAME_INK, pack, squared_distances, unpack
from texstudio.output.layout import Layout
from texstudio.output.placing import drawings_on_page
from texstudio.vector.artwork import Artwork, Tiling
from texstudio.vector.drawing import Drawing, Fill, Picture

MAX_INKS = 16
"""Few presses, for screen printing or for labels, have more stations than this."""
PAPER: Rgb = (255, 255, 255)
_BLACK: Rgb = (0, 0, 0)
_MIN_FLAT_SHARE = 0.7
"""Of a picture's solid pixels. The rest may be blends at its edges, as most of a photograph is."""
_NOT_FLAT = (
    "One file for each ink needs a design of flat colours, but this one {}. Save it in CMYK."
)


def inks_of(artwork: Artwork, layout: Layout) -> list[Rgb]:
    """The colours on the page but white, which is the paper. A design without any is refused."""
    inks: set[Rgb] = set()
    for drawing in drawings_on_page(artwork, layout):
        for layer in drawing.layers:
            inks |= _inks_of_picture(layer) if isinstance(layer, Picture) else _inks_of_fill(layer)
    inks.discard(PAPER)
    if len(inks) > MAX_INKS:
        raise InputError(_NOT_FLAT.format(f"has {len(inks)} colours, and the limit is {MAX_INKS}"))
    if not inks:
        raise InputError("The page is blank, so it has no inks to save.")
    return sorted(inks)


def plate(artwork: Artwork, ink: Rgb) -> Artwork:
    """The design in black where this ink prints. Other colours are white, and so knock it out."""

    def separated(layer: Fill | Picture) -> Fill | Picture:
        if isinstance(layer, Fill):
            return replace(layer, colour=_BLACK if layer.colour == ink else PAPER)
        if not (inks := sorted(_inks_of_picture(layer))):
            return layer
        unchanged, pixels = Recolouring.unchanged(inks), layer.pixels.copy()
        share = unchanged.coverage(pixels)[..., inks.index(ink), None] if ink in inks else 0.0
        pixels[..., :3] = np.rint(255 * (1 - share))
        return replace(layer, pixels=pixels)

    @cache
    def redrawn(drawing: Drawing) -> Drawing:
        return replace(drawing, layers=tuple(map(separated, drawing.layers)))

    layers = tuple(
        replace(layer, drawings=tuple(map(redrawn, layer.drawings)))
        if isinstance(layer, Tiling)
        else separated(layer)
        for layer in artwork.layers
    )
    return replace(artwork, layers=layers)


def _inks_of_fill(fill: Fill) -> set[Rgb]:
    if 0 < fill.opacity < 1:
        raise InputError(_NOT_FLAT.format("has shapes that are partly transparent"))
    return {fill.colour} if fill.opacity else set()


@lru_cache(8)
def _inks_of_picture(picture: Picture) -> frozenset[Rgb]:
    """It may be anti-aliased. The colours of its fainter pixels are rounded too far to count."""
    pixels = picture.pixels
    alpha = pixels[..., 3] if pixels.shape[2] == 4 else np.full(pixels.shape[:2], 255, np.uint8)
    if not alpha.any():
        return frozenset()
    solid = alpha == alpha.max()
    inks = find_inks(np.dstack([pixels[..., :3], solid * np.uint8(255)])[None])
    codes, counts = np.unique(pack(pixels[solid]), return_counts=True)
    is_ink = squared_distances(unpack(codes), np.array(inks)).min(axis=1) <= SAME_INK
    if len(inks) > MAX_INKS or counts[is_ink].sum() < _MIN_FLAT_SHARE * counts.sum():
        raise InputError(_NOT_FLAT.format("has a tile, a logo or a picture that is shaded"))
    return frozenset(inks)
