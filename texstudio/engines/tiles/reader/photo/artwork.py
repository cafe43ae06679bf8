"""A tileset's pictures for the photo reader: a few samples a side, in opponent colours."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from texstudio.imaging.colour import opponent
from texstudio.imaging.pixels import Array
from texstudio.imaging.resampling import resized
from texstudio.tileset.variants import Variants, kept_with_variants

SAMPLES = 6
"""A side of a cell. The robust code tells tiles apart at 4, and the rest helps to place the
grid."""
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
"""Against one of these, a tile's edges have about the contrast that they have against any
colour."""


@dataclass(frozen=True)
class Rendition:
    """How the tiles came to be shown."""

    backdrop: tuple[int, int, int] = _BACKDROPS[0]
    """What is behind any transparency, roughly. Its true colour is fitted."""
    inverted: bool = False


@kept_with_variants
def renditions_of(variants: Variants) -> list[Rendition]:
    """Those that are not inverted. Inverting is tried with each of them."""
    transparent = bool((variants.images[..., 3] < WHITE).any())
    return [Rendition(colour) for colour in _BACKDROPS[: None if transparent else 1]]


@kept_with_variants
def ink_features(variants: Variants, rendition: Rendition, samples: int) -> Array:
    """`[variant, feature, sample]`, of which a photo's colours are taken to be a linear mix.

    The first three are the opponent colours. Then come the luma's square, for the printer's tone
    curve; what fine detail gains from being averaged as light, or loses from dot gain; the
    transparency; and a constant.
    """
    features = []
    for image in variants.images:
        clear = 1 - image[..., 3:].astype(np.float32) / WHITE
        flat = image[..., :3] * (1 - clear) + np.array(rendition.backdrop, np.float32) * clear
        flat = WHITE - flat if rendition.inverted else flat
        planes = (flat, cv2.pow(flat / WHITE, _GAMMA), clear)
        plain, light, clear = (_area_means(each, samples) for each in planes)
        colours = opponent(plain)
        lift = opponent(WHITE * light ** (1 / _GAMMA) - plain)[..., 0]
        square = np.square(colours[..., 0] - WHITE / 2) / WHITE
        features.append(
            np.dstack([colours, square, lift, WHITE * clear, np.full_like(lift, WHITE)])
        )
    stacked = np.array(features, np.float32).reshape(len(features), samples**2, -1)
    return np.ascontiguousarray(stacked.swapaxes(1, 2))


def first_ink() -> Array:
    """`[channel, feature]`: the mix that is expected before a photo has shown its own. A lens
    averages light, but a printer or a resized file does not, so half of that lift is expected."""
    ink = np.eye(3, 7, dtype=np.float32)
    ink[0, 4] = 0.5
    return ink


def _area_means(image: Array, samples: int) -> Array:
    """Pixel art that is smaller than the samples keeps its square pixels."""
    times = -(-samples // min(image.shape[:2]))
    return resized(image.repeat(times, axis=0).repeat(times, axis=1), (samples, samples))


@cache
def cosine_basis(samples: int) -> Array:
    """The orthonormal two-dimensional DCT of a flattened cell, one row for each frequency."""
    line = cv2.dct(np.eye(samples, dtype=np.float32), flags=cv2.DCT_ROWS).T
    return np.kron(line, line)
