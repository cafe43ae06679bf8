"""Templates for the photo reader: each tile's features at a few samples, and the DCT basis."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from texstudio.imaging.colour import to_opponent
from texstudio.imaging.pixels import Array
from texstudio.imaging.resampling import resize
from texstudio.tileset.variants import Variants, cached_on_variants

SAMPLES_PER_SIDE = 6
"""The samples along a cell's side. Robust mode tells tiles apart at 4, and the rest help to place
the grid."""
WHITE = 255
_GAMMA = 2.2
_BACKDROPS = (
    (WHITE, WHITE, WHITE),
    (0, 0, 0),
    (128, 128, 128),
    (230, 40, 40),
    (40, 190, 40),
    (40, 80, 230),
)
"""For any background colour, a tile's edges have about the same contrast against one of these."""


@dataclass(frozen=True)
class Rendition:
    """How the tiles are shown: on which background, and whether as a negative."""

    backdrop: tuple[int, int, int] = _BACKDROPS[0]
    """What is behind any transparency, roughly. Its true colour is fitted."""
    inverted: bool = False


@cached_on_variants
def renditions_of(variants: Variants) -> list[Rendition]:
    """The renditions that are not inverted. The search tries the inverse of each too."""
    transparent = bool((variants.images[..., 3] < WHITE).any())
    return [Rendition(colour) for colour in _BACKDROPS[: None if transparent else 1]]


@cached_on_variants
def ink_features(variants: Variants, rendition: Rendition, samples: int) -> Array:
    """`[variant, feature, sample]`, of which a photo's colours are taken to be a linear mix.

    The first three are the opponent colours. Then come the luma's square, for the printer's tone
    curve; what fine detail gains from being averaged as light, or loses from dot gain; the
    transparency; and a constant.
    """
    features = []
    for image in variants.images:
        transparency = 1 - image[..., 3:].astype(np.float32) / WHITE
        flat = (
            image[..., :3] * (1 - transparency)
            + np.array(rendition.backdrop, np.float32) * transparency
        )
        flat = WHITE - flat if rendition.inverted else flat
        planes = (flat, cv2.pow(flat / WHITE, _GAMMA), transparency)
        plain, light, transparency = (_area_means(each, samples) for each in planes)
        colours = to_opponent(plain)
        lift = to_opponent(WHITE * light ** (1 / _GAMMA) - plain)[..., 0]
        square = np.square(colours[..., 0] - WHITE / 2) / WHITE
        features.append(
            np.dstack([colours, square, lift, WHITE * transparency, np.full_like(lift, WHITE)])
        )
    stacked = np.array(features, np.float32).reshape(len(features), samples**2, -1)
    return np.ascontiguousarray(stacked.swapaxes(1, 2))


def prior_ink() -> Array:
    """`[channel, feature]`: the mix of features that is expected before any is fitted. A lens
    averages light, but a printer or a resized file does not, so that feature has a weight of
    half."""
    ink = np.eye(3, 7, dtype=np.float32)
    ink[0, 4] = 0.5
    return ink


def _area_means(image: Array, samples: int) -> Array:
    """Pixel art that is smaller than the samples keeps its square pixels."""
    times = -(-samples // min(image.shape[:2]))
    return resize(image.repeat(times, axis=0).repeat(times, axis=1), (samples, samples))


@cache
def dct_basis(samples: int) -> Array:
    """The orthonormal two-dimensional DCT of a flattened cell, one row for each frequency."""
    line = cv2.dct(np.eye(samples, dtype=np.float32), flags=cv2.DCT_ROWS).T
    return np.kron(line, line)
