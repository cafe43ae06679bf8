"""An exemplar, and the part of it that an engine works from."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from PIL import Image

from texstudio.errors import InputError
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import Pixels, Size, size_of

Crop = tuple[int, int, int, int]
"""Left, top, width and height."""

MIN_SIDE = 32
MAX_WORKING_PIXELS = 1024 * 1024
"""A larger exemplar is reduced, or else a texture would show only a blurred corner of it."""


@lru_cache(maxsize=2)
def _decode(file: bytes, origin: str) -> Pixels:
    """Only the latest images are cached, so that a library of photos does not fill the memory."""
    return load_image(file, name=origin)


def fingerprint_of(file: bytes) -> str:
    return hashlib.sha256(file).hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class Exemplar:
    name: str
    file: bytes = field(repr=False)
    """The image as it was stored."""
    suffix: str
    origin: str
    """The name that an error uses if the image cannot be opened."""
    size: Size = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", size_of(self.pixels))

    @property
    def pixels(self) -> Pixels:
        return _decode(self.file, self.origin)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint_of(self.file)

    def check(
        self,
        crop: Crop | None,
        shrink: int = 0,
        least: int = MIN_SIDE,
        area: int = MAX_WORKING_PIXELS,
    ) -> tuple[Crop, int]:
        """Validate the crop and the reduction factor, and resolve the defaults None and 0."""
        whole = self.size
        left, top, width, height = crop or (0, 0, *whole)
        if left + width > whole[0] or top + height > whole[1]:
            raise InputError(
                f"The crop {left},{top},{width},{height} (left, top, width, height) reaches "
                f"outside {self.name}, which is {whole[0]}x{whole[1]} pixels."
            )
        needed = int(np.ceil(np.sqrt(width * height / area)))
        shrink = shrink or max(1, min(needed, min(width, height) // least))
        if min(width, height) // shrink < least:
            what = f"The crop of {self.name}" if crop else self.name
            raise InputError(
                f"{what} is {width // shrink}x{height // shrink} pixels"
                f"{' once it is shrunk' * (shrink > 1)}; it needs at least "
                f"{least}x{least}."
            )
        return (left, top, width, height), shrink

    def sample(
        self,
        crop: Crop | None,
        shrink: int = 0,
        least: int = MIN_SIDE,
        area: int = MAX_WORKING_PIXELS,
    ) -> Pixels:
        (left, top, width, height), shrink = self.check(crop, shrink, least, area)
        part = self.pixels[top:, left:][: height // shrink * shrink, : width // shrink * shrink]
        return np.array(Image.fromarray(part).reduce(shrink) if shrink > 1 else part)
