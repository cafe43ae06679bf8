"""Separating a design of flat colours into plates, one for each ink."""

from dataclasses import replace
from functools import cache
from typing import cast

import numpy as np
from PIL import Image

from texstudio.errors import InputError
from texstudio.imaging.recolouring import Rgb
from texstudio.output.layout import Layout
from texstudio.output.placing import drawings_on_page
from texstudio.vector.artwork import Artwork, Tiling
from texstudio.vector.drawing import Drawing, Fill, Picture

MAX_INKS = 16
"""Few presses, for screen printing or for labels, have more stations than this."""
PAPER: Rgb = (255, 255, 255)
_BLACK: Rgb = (0, 0, 0)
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
        pixels = layer.pixels.copy()
        pixels[..., :3] = np.where((pixels[..., :3] == ink).all(axis=2, keepdims=True), 0, 255)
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


def _inks_of_picture(picture: Picture) -> set[Rgb]:
    """A picture may be soft in its alpha alone, as a one-colour logo is."""
    pixels = picture.pixels
    if pixels.shape[2] == 4:
        pixels = np.where(pixels[..., 3:] > 0, pixels[..., :3], np.uint8(255))
    if (counted := Image.fromarray(pixels).getcolors(MAX_INKS + 1)) is None:
        raise InputError(_NOT_FLAT.format(f"holds a picture of over {MAX_INKS} colours"))
    return {cast(Rgb, colour) for _, colour in counted}
