"""Maximum-likelihood estimation of a located texture's orientation and colour inversion.

The tiles of most sets resemble each other when they are rotated, and some when they are inverted,
so a region seed's few cells often leave this ambiguous. The whole texture mostly resolves it.
"""

from typing import NamedTuple

import numpy as np

from texstudio.engines.tiles.reader.matching import orientations_to_try
from texstudio.engines.tiles.reader.photo.artwork import Rendition
from texstudio.engines.tiles.reader.photo.descriptors import sample_permutation
from texstudio.engines.tiles.reader.photo.likelihood import Comparison
from texstudio.engines.tiles.reader.photo.texture_fit import TextureFit

_LOSS_TOLERANCE = 0.03
"""Views whose mean log errors per cell are this close are within the noise of each other."""
_INVERSION_ALLOWANCE = 0.7
"""An inverted view has this much more loss even if it is right, because the ink was fitted to the
other view."""
_MAX_CELLS = 300
"""This many cells measure the loss to a hundredth."""


class View(NamedTuple):
    orientation: int = 0
    """The orientation that brings the texture upright."""
    inverts: bool = False
    """Its colours are the inverse of those that it is now read with."""


def likely_views(texture: TextureFit, *, inverting: bool) -> list[View]:
    """The views under which the tiles match the last E step about as well as any, the best
    first."""
    model, cells = texture.model, texture.inlier_spectra
    cells = cells[:: len(cells) // _MAX_CELLS + 1]
    losses = {}
    for orientation in orientations_to_try(texture.variants):
        tiles = model.spectra(model.tiles[..., sample_permutation(model.samples, orientation)])
        for inverts in (False, True)[: 1 + inverting]:
            errors = Comparison(
                cells, -tiles if inverts else tiles, model, texture.signal_variance
            ).min_errors
            loss = float(np.log(errors + texture.signal_variance.size / 10).mean())
            losses[View(orientation, inverts)] = loss - _INVERSION_ALLOWANCE * inverts
    min_loss = min(loss for view, loss in losses.items() if not view.inverts)
    likely = (view for view in losses if losses[view] <= min_loss + _LOSS_TOLERANCE)
    return sorted(likely, key=lambda view: (view.inverts, losses[view]))


def apply_view(texture: TextureFit, view: View) -> TextureFit:
    rendition = Rendition(texture.rendition.backdrop, texture.rendition.inverted ^ view.inverts)
    return texture.redrawn(view.orientation, rendition=rendition)


def make_upright(texture: TextureFit) -> TextureFit:
    if len(orientations_to_try(texture.variants)) == 1:
        return texture
    likely = likely_views(texture, inverting=False)
    return texture if View() in likely else apply_view(texture, likely[0])
