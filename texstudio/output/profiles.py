"""Colour management by ICC profiles, through Little CMS: the sRGB tag, and a printer's CMYK."""

import io
import struct
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageCms

from texstudio.errors import InputError
from texstudio.files import StrPath, read_file
from texstudio.imaging.pixels import Pixels, on_white

MAX_PROFILE_BYTES = 16_000_000
"""A JPEG can embed little more: 255 segments of 64 kB."""
_BAND_PIXELS = 2**20
_DATE_BYTES = slice(24, 36)
"""Where the header holds the profile's date (ICC.1, section 7.2)."""
_ADVICE = "Ask the printer for the CMYK profile of the press and paper."


@dataclass(frozen=True)
class Profile:
    """A printer's CMYK output profile."""

    name: str
    data: bytes = field(repr=False)

    @classmethod
    def load(cls, path: StrPath) -> "Profile":
        return cls.of_bytes(read_file(path, MAX_PROFILE_BYTES), str(path))

    @classmethod
    def of_bytes(cls, data: bytes, source: str = "The profile") -> "Profile":
        """`source` is the file's name. It also names a profile that has no description."""
        try:
            header = ImageCms.ImageCmsProfile(io.BytesIO(data)).profile
            space, kind = header.xcolor_space.strip(), header.device_class
        except (OSError, ValueError) as error:
            raise InputError(f"{source} is not an ICC profile. {_ADVICE}") from error
        if space != "CMYK":
            named = f"{space} colours" if space.isalnum() else "other colours"
            raise InputError(f"{source} is a profile for {named}, not for CMYK. {_ADVICE}")
        if kind != "prtr":
            raise InputError(f"{source} is not an output profile. {_ADVICE}")
        try:
            _transforms(data)
            description = header.profile_description or ""
        except (ImageCms.PyCMSError, ValueError) as error:
            raise InputError(f"{source} is damaged or cut short. {_ADVICE}") from error
        name = "".join(filter(str.isprintable, description)).strip()
        return cls(name or Path(source).stem, data)

    def separate(self, image: Pixels) -> Pixels:
        """The amounts of cyan, magenta, yellow and black, from 0 to 255, that print the image."""
        inks = np.empty((*image.shape[:2], 4), np.uint8)
        for rows in _bands(image):
            band = on_white(image[rows])
            inks[rows] = np.asarray(_transforms(self.data)[0].apply(Image.fromarray(band)))
            # A profile's table may miss white by a percent, which prints as a scum of dots.
            inks[rows][band[..., 0] & band[..., 1] & band[..., 2] == 255] = 0
        return inks


def soft_proof(image: Pixels, profile: Profile) -> Pixels:
    """The image in the colours that the press can print, with the paper shown as white."""
    proof = image.copy()
    for rows in _bands(image):
        inks = Image.fromarray(profile.separate(image[rows, :, :3]), "CMYK")
        proof[rows, :, :3] = np.asarray(_transforms(profile.data)[1].apply(inks))
    return proof


@cache
def srgb_profile() -> bytes:
    """Little CMS dates it by the clock, so the date is replaced to keep files repeatable."""
    data = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    data[_DATE_BYTES] = struct.pack(">6H", 2000, 1, 1, 0, 0, 0)
    return bytes(data)


@lru_cache(4)
def _transforms(data: bytes) -> tuple[ImageCms.ImageCmsTransform, ImageCms.ImageCmsTransform]:
    """From sRGB to the profile and back: relative colorimetric, with black point compensation.

    That keeps printable colours as they are, and dark ones apart from one another.
    """
    press, screen = ImageCms.ImageCmsProfile(io.BytesIO(data)), ImageCms.createProfile("sRGB")
    intent, flags = ImageCms.Intent.RELATIVE_COLORIMETRIC, ImageCms.Flags.BLACKPOINTCOMPENSATION
    to_press = ImageCms.buildTransform(screen, press, "RGB", "CMYK", intent, flags)
    # Pillow tags each image that it converts by writing the profile out again, which Little CMS
    # cannot do for every valid profile. That tag is never used.
    to_press.output_profile = ImageCms.ImageCmsProfile(screen)
    return to_press, ImageCms.buildTransform(press, screen, "CMYK", "RGB", intent, flags)


def _bands(image: Pixels) -> list[slice]:
    rows = _BAND_PIXELS // image.shape[1] + 1
    return [slice(top, top + rows) for top in range(0, len(image), rows)]
