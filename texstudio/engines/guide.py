"""A guide: a picture or lettering whose tones a texture is to follow."""

import math
from dataclasses import dataclass

import numpy as np

from texstudio.engines.shape import MAX_STRETCH, proportioned
from texstudio.exemplar.model import Exemplar
from texstudio.imaging.colour import luma_of
from texstudio.imaging.lettering import EM_PIXELS, centre_on_white, draw_lettering
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.imaging.resampling import resize

_CLIPPED_SHARE = 0.01
"""This share of a picture at each end of its tones counts as black or white, so that a highlight
does not leave the rest grey."""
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

    def pixels(self, proportions: Size) -> Pixels:
        """What is to be scaled to a texture of these proportions. Lettering keeps its own."""
        if isinstance(self.source, str):
            return centre_on_white(draw_lettering(self.source), proportions)
        return self.source.pixels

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
        stretch = abs(math.log(shown[0] / shown[1] / self.aspect))
        if isinstance(self.source, str) or stretch <= math.log(MAX_STRETCH):
            return ()
        aspect = self.aspect * size[0] / size[1] * shown[1] / shown[0]
        width, height = proportioned(size, aspect)
        return (f"The guide was stretched to this size. {width}x{height} has its proportions.",)


def guide_picture(picture: Exemplar | None, lettering: str | None) -> GuidePicture | None:
    source = picture or lettering
    return None if source is None else GuidePicture(source)
