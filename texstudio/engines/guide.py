"""A guide: a picture or lettering whose tones a texture is to follow."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from texstudio.engines.shape import MAX_STRETCH, proportioned
from texstudio.exemplar.model import Exemplar
from texstudio.imaging.colour import luma_of
from texstudio.imaging.lettering import EM_PIXELS, centre_on_white, draw_lettering
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.imaging.resampling import resize

_CLIPPED_SHARE = 0.01
"""This share of a picture at each end of its tones counts as black or white, so that a highlight
does not leave the rest grey."""
_WHITE_LOGO_STEPS = 40
"""A picture with transparent parts, and nothing darker than this below white, is a white logo."""
_MIN_TONE_RANGE = 8
"""A picture whose tones differ by fewer 8-bit steps is flat, and stretching would show its
noise."""


@dataclass(frozen=True)
class GuidePicture:
    source: Exemplar | str
    """A picture, or lettering."""

    @property
    def size(self) -> Size:
        source = self.source
        return size_of(draw_lettering(source)) if isinstance(source, str) else source.size

    @property
    def aspect(self) -> float:
        return self.size[0] / self.size[1]

    def least_side(self, picture_side: int, per_em: int) -> int:
        """The side of a square with as many tiles or pixels as it takes to show the guide: the
        first for a picture, and so many to the em for lettering."""
        if not isinstance(self.source, str):
            return picture_side
        side = per_em * math.sqrt(math.prod(self.size)) / EM_PIXELS
        return round(min(max(side, picture_side / 2), 2 * picture_side))

    def em_share(self, proportions: Size) -> float:
        """Lettering's em as a share of the width of a texture with these proportions."""
        width = max(self.size[0], self.size[1] * proportions[0] / proportions[1])
        return EM_PIXELS / width if isinstance(self.source, str) else math.inf

    def pixels(self, proportions: Size) -> Pixels:
        """What is to be scaled to a texture of these proportions. Lettering keeps its own."""
        if isinstance(self.source, str):
            return centre_on_white(draw_lettering(self.source), proportions)
        return _visible_pixels(self.source)

    def tones(self, size: Size, proportions: Size | None = None) -> Array:
        """From 0 for the picture's darkest to 1 for its lightest.

        `proportions` are the texture's, if the samples in `size` are not square.
        """
        luma = resize(luma_of(self.pixels(proportions or size)), size).astype(np.float32)
        sample = luma.ravel()[:: luma.size // 250_000 | 1]
        dark, light = np.quantile(sample, [_CLIPPED_SHARE, 1 - _CLIPPED_SHARE])
        if light - dark < _MIN_TONE_RANGE:
            dark, light = (luma.min(), luma.max()) if np.ptp(luma) >= _MIN_TONE_RANGE else (0, 255)
        return np.clip((luma - np.float32(dark)) / np.float32(light - dark), 0, 1)

    def notes(self, size: Size, proportions: Size | None = None) -> tuple[str, ...]:
        shown = proportions or size
        if (
            not isinstance(self.source, str)
            and np.ptp(self.tones((64, 64))) < _MIN_TONE_RANGE / 255
        ):
            return ("The guide is all of one tone, so it shows no picture.",)
        stretch = abs(math.log(shown[0] / shown[1] / self.aspect))
        if isinstance(self.source, str) or stretch <= math.log(MAX_STRETCH):
            return ()
        aspect = self.aspect * size[0] / size[1] * shown[1] / shown[0]
        width, height = proportioned(size, aspect)
        return (f"The guide was stretched to this size. {width}x{height} has its proportions.",)


@lru_cache(2)
def _visible_pixels(picture: Exemplar) -> Pixels:
    """The picture on white, or on black if it is a white logo that white would hide."""
    if picture.pixels.min() < 255 - _WHITE_LOGO_STEPS:
        return picture.pixels
    layers = load_image(picture.file, keep_alpha=True)
    if layers.shape[2] == 3 or layers[..., 3].min() == 255:
        return picture.pixels
    return (layers[..., :3] * (layers[..., 3:] / np.float32(255))).astype(np.uint8)


def guide_picture(picture: Exemplar | None, lettering: str | None) -> GuidePicture | None:
    source = picture or lettering
    return None if source is None else GuidePicture(source)
