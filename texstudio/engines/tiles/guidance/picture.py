"""The costs with which tiles follow a picture's tones."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.engines.guide import GuidePicture
from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array, Size
from texstudio.tileset.variants import Variants, cached_on_variants

_PARTS = 3
"""A tile is compared in this many parts each way, so that its edges can follow the picture's."""
_DETAIL_WEIGHT = 0.25
"""The weight of those parts' differences from the tile's mean, against that of the mean. With more,
a set's bold motifs would give way to its plain tiles wherever the picture is flat."""
_NATS, _GROWTH = 0.45, 6.0
"""A tile at the wrong end of the set's tones costs `_NATS * (exp(_GROWTH * likeness) - 1)`. That is
9 nats at a likeness of a half, and 180 at the closest, where weights only break ties."""
_MIN_TONE_RANGE = 12.0
"""Tiles whose mean lumas differ by less than this show no picture to the eye."""
_REFINEMENTS_FROM = 0.85
_MIN_TILES_PER_EM = 9
"""With fewer, a letter's stroke is under two tiles and its counters close."""
_PICTURE_SIDE, _TILES_PER_EM = 56, 22
"""The automatic size shows a face, and gives a bold letter's stroke four tiles."""


@dataclass(frozen=True)
class PictureGuide:
    picture: GuidePicture
    likeness: float
    """From 0 to 1."""

    @property
    def is_idle(self) -> bool:
        return not self.likeness

    @property
    def legible_side(self) -> int:
        return self.picture.least_side(_PICTURE_SIDE, _TILES_PER_EM)

    @property
    def refinements(self) -> int:
        """Refining overrides the weights, so only the closest likeness has it."""
        return 2 * (self.likeness >= _REFINEMENTS_FROM)

    def costs(self, variants: Variants, size: Size) -> Array:
        """The squared difference of each tile's parts from the picture's, which is scaled to the
        tones that the set has."""
        (width, height), parts = size, _tile_parts(variants)
        dark, light = tone_range(variants)
        shown = width * variants.tile_size[0], height * variants.tile_size[1]
        tones = self.picture.tones((width * _PARTS, height * _PARTS), shown)
        wanted = tones.reshape(height, _PARTS, width, _PARTS).swapaxes(1, 2).reshape(-1, _PARTS**2)
        offered = (parts - dark) / max(light - dark, _MIN_TONE_RANGE)
        wanted, offered = (_features(each) for each in (wanted, offered))
        nats = np.float32(_NATS * math.expm1(_GROWTH * self.likeness))
        costs = wanted @ (-2 * nats * offered.T)
        costs += nats * np.square(offered).sum(axis=1)
        costs -= costs.min(axis=1, keepdims=True)
        return costs

    def notes(self, variants: Variants, size: Size) -> tuple[str, ...]:
        dark, light = tone_range(variants)
        flat = (
            f"The tiles of {variants.tileset.name} are all of about one tone, so the guide hardly "
            "shows. Add a darker or a lighter tile."
        )
        shown = size[0] * variants.tile_size[0], size[1] * variants.tile_size[1]
        small = "The lettering is too small for these tiles. Choose a larger size, or fewer words."
        return (
            *[flat] * (light - dark < _MIN_TONE_RANGE),
            *[small] * (self.picture.em_share(shown) * size[0] < _MIN_TILES_PER_EM),
            *self.picture.notes(size, shown),
        )


def tone_range(variants: Variants) -> tuple[float, float]:
    """The mean lumas of the darkest and the lightest tile that has any weight."""
    means = _tile_parts(variants).mean(axis=1)[variants.weights >= min(variants.weights.max(), 1)]
    return float(means.min()), float(means.max())


@cached_on_variants
def _tile_parts(variants: Variants) -> Array:
    lumas = (luma_of(tile).astype(np.float32) for tile in variants.on_paper)
    sized = [cv2.resize(each, (_PARTS, _PARTS), interpolation=cv2.INTER_AREA) for each in lumas]
    return np.reshape(sized, (len(variants), -1))


def _features(parts: Array) -> Array:
    means = parts.mean(axis=1, keepdims=True)
    return np.hstack([means, (parts - means) * (_DETAIL_WEIGHT**0.5 / _PARTS)]).astype(np.float32)
