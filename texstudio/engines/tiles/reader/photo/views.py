"""Which way up a located texture is, and whether its colours are inverted.

The tiles of most sets look much like each other when they are turned, and some when they are
inverted, so a seed's few cells often leave this open. The whole texture mostly settles it.
"""

from typing import NamedTuple

import numpy as np

from texstudio.engines.tiles.reader.matching import orientations_of
from texstudio.engines.tiles.reader.photo.appearance import Appearance
from texstudio.engines.tiles.reader.photo.artwork import Rendition
from texstudio.engines.tiles.reader.photo.descriptors import unturned
from texstudio.engines.tiles.reader.photo.likelihood import Comparison

_AS_LIKELY = 0.03
"""In the mean log error of a cell. Views that are this close are within the noise of each other."""
_UNFITTED_INK = 0.7
"""What an inverted view loses, even if it is right, because the ink was fitted to the other one."""
_CELLS = 300
"""Enough to measure that to a hundredth."""


class View(NamedTuple):
    orientation: int = 0
    """The turn that brings the texture upright."""
    inverts: bool = False
    """Its colours are the inverse of those that it is now read with."""


def likely_views(texture: Appearance, *, inverting: bool) -> list[View]:
    """Those under which the tiles match the last reading about as well as under any, best first."""
    model, cells = texture.model, texture.telling_spectra
    cells = cells[:: len(cells) // _CELLS + 1]
    losses = {}
    for orientation in orientations_of(texture.variants):
        tiles = model.spectra(model.tiles[..., unturned(model.samples, orientation)])
        for inverts in (False, True)[: 1 + inverting]:
            errors = Comparison(cells, -tiles if inverts else tiles, model, texture.signal).least
            loss = float(np.log(errors + texture.signal.size / 10).mean())
            losses[View(orientation, inverts)] = loss - _UNFITTED_INK * inverts
    least = min(loss for view, loss in losses.items() if not view.inverts)
    likely = (view for view in losses if losses[view] <= least + _AS_LIKELY)
    return sorted(likely, key=lambda view: (view.inverts, losses[view]))


def in_view(texture: Appearance, view: View) -> Appearance:
    rendition = Rendition(texture.rendition.backdrop, texture.rendition.inverted ^ view.inverts)
    return texture.redrawn(view.orientation, rendition=rendition)


def upright(texture: Appearance) -> Appearance:
    if len(orientations_of(texture.variants)) == 1:
        return texture
    likely = likely_views(texture, inverting=False)
    return texture if View() in likely else in_view(texture, likely[0])
