"""Cut-outs: a shape of any outline that is much darker or lighter than what it lies on."""

from dataclasses import dataclass
from itertools import islice

import cv2
import numpy as np

from texstudio.imaging.pixels import Array, size_of
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.saliency import BLOCK_PIXELS, MIN_SALIENCY, saliency, salient_squares

_SALIENCY_SIDE = 1200
"""The photo is searched at no more than this many pixels, and segmented at half as many."""
_SQUARES, _SQUARES_ACROSS = 3, 4
"""This many salient squares are tried, each with the photo's shorter side over the second."""
_MIN_SEPARABILITY = 0.8
"""Otsu's share of the variance that lies between the two tones. A material alone has about 0.64,
which is a Gaussian's, and an even ramp of light 0.75."""


@dataclass(frozen=True)
class Cutout:
    mask: Array
    """1 in the shape, over the whole photo reduced by `reduction`."""
    reduction: int
    light: bool
    """Whether it is lighter than what it lies on."""

    @property
    def bounds(self) -> Array:
        """Its left, top, width and height in the photo."""
        return self.reduction * np.array(cv2.boundingRect(self.mask))

    def share_of(self, left: float, top: float, side: float) -> float:
        """How much of a square in the photo it fills."""
        x, y, count = (max(0, round(each / self.reduction)) for each in (left, top, side))
        return float(self.mask[y : y + count, x : x + count].sum()) / max(count, 1) ** 2


def find_cutout(pyramid: Pyramid) -> Cutout | None:
    """The most salient patch of one tone that lies wholly in the photo, in its salient parts."""
    level = pyramid.level_within(_SALIENCY_SIDE)
    if min(pyramid.colour(level).shape[:2]) < (_SQUARES_ACROSS + 1) * BLOCK_PIXELS:
        return None
    salient, block = saliency(pyramid.colour(level)), BLOCK_PIXELS // 2
    grey = cv2.cvtColor(pyramid.colour(level + 1), cv2.COLOR_RGB2GRAY)
    weights, blocks = cv2.resize(salient, size_of(grey)), min(salient.shape) // _SQUARES_ACROSS
    for left, top in islice(salient_squares(salient, blocks, MIN_SALIENCY), _SQUARES):
        square = np.s_[block * top : block * (top + blocks), block * left : block * (left + blocks)]
        if (threshold := two_tone_threshold(grey[square])) is None:
            continue
        patches = (_enclosed_patch((grey > threshold) == light, square) for light in (False, True))
        found = [
            Cutout(patch, 2 ** (level + 1), bool(light))
            for light, patch in enumerate(patches)
            if patch is not None
        ]
        if found:
            return max(found, key=lambda each: cv2.mean(weights, each.mask)[0])
    return None


def two_tone_threshold(grey: Array) -> float | None:
    """Otsu's threshold, or None if the picture does not fall into two tones."""
    levels = grey.clip(0, 255).astype(np.uint8)
    threshold, light = cv2.threshold(levels, 0, 1, cv2.THRESH_OTSU)
    share = float(light.mean())
    if not 0 < share < 1:
        return None
    between = share / (1 - share) * (cv2.mean(levels, light)[0] - levels.mean()) ** 2
    return threshold + 0.5 if between >= _MIN_SEPARABILITY * levels.var() else None


def _enclosed_patch(tone: Array, square: tuple[slice, slice]) -> Array | None:
    """The connected patch that fills most of the square, unless it reaches the photo's edge."""
    _, labels = cv2.connectedComponents(tone.astype(np.uint8))
    patch = labels == np.bincount(labels[square][tone[square]]).argmax()
    return None if patch[[0, -1]].any() or patch[:, [0, -1]].any() else patch.astype(np.uint8)
