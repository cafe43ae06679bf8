"""The app's only image loader, which applies EXIF orientation and ICC profiles to give sRGB."""

import io
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import numpy as np
import pillow_heif
from PIL import Image, ImageCms, ImageOps, UnidentifiedImageError

from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.imaging.pixels import MAX_PIXELS, Pixels, on_white

ImageSource = StrPath | bytes | Pixels | Image.Image

IMAGE_SUFFIXES = (
    ".png", ".jpg", ".jpeg", ".heic", ".heif", ".avif", ".webp", ".tif", ".tiff", ".bmp", ".gif",
    ".pbm", ".pgm", ".ppm",
)  # fmt: skip
# Pillow reads more formats, but some of those (EPS) hand the file to other programs.
_FORMATS = ("PNG", "JPEG", "HEIF", "AVIF", "WEBP", "TIFF", "BMP", "GIF", "PPM")
_BAND_PIXELS = 2**17
"""A band this small stays in the processor's cache, which makes its copies four times as fast."""
_DECODER_ERRORS = (OSError, ValueError, SyntaxError, EOFError, RuntimeError, struct.error)

pillow_heif.register_heif_opener()
# Pillow's own limit is below a phone's 108 megapixels; ours is checked before any decoding.
Image.MAX_IMAGE_PIXELS = MAX_PIXELS
warnings.filterwarnings("ignore", category=Image.DecompressionBombWarning)


def load_image(
    source: ImageSource, *, keep_alpha: bool = False, name: str = "", most_pixels: int = MAX_PIXELS
) -> Pixels:
    """RGB with transparency shown on white, or RGBA if `keep_alpha`. `name` is for errors."""
    if isinstance(source, np.ndarray):
        source = _from_array(source)
    if isinstance(source, Image.Image):
        return _to_pixels(source.copy(), keep_alpha)
    with _open_image(source, name, most_pixels) as image:
        return _to_pixels(image, keep_alpha)


def is_lossy(source: ImageSource) -> bool:
    """Whether this is a JPEG file, whose pixels are surely not those that were saved."""
    if isinstance(source, np.ndarray | Image.Image):
        return False
    with _open_image(source, "") as image:
        return image.format in ("JPEG", "MPO")


def load_text(path: StrPath, key: str) -> str | None:
    """The text that `encode_image` stored under this key, if the file has it."""
    with _open_image(path, "") as image:
        text = image.info.get(key)
    return str(text) if isinstance(text, str) else None


@contextmanager
def _open_image(
    source: StrPath | bytes, name: str, max_pixels: int = MAX_PIXELS
) -> Iterator[Image.Image]:
    name = name or ("The image" if isinstance(source, bytes) else str(source))
    file = io.BytesIO(source) if isinstance(source, bytes) else Path(source)
    try:
        with Image.open(file, formats=_FORMATS) as image:
            if image.width * image.height > max_pixels:
                raise Image.DecompressionBombError
            yield image
    except Image.DecompressionBombError as error:
        raise InputError(f"{name} has over {max_pixels // 10**6} megapixels. Shrink it.") from error
    except UnidentifiedImageError as error:
        raise InputError(
            f"{name} is not an image that can be opened. Use PNG, JPEG, HEIC, AVIF, WebP or TIFF."
        ) from error
    except _DECODER_ERRORS as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"Cannot read {name}: {error.strerror}.") from error
        raise InputError(f"{name} is damaged or cut short ({error}).") from error


def _from_array(array: Pixels) -> Image.Image:
    valid_shape = array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (3, 4))
    if array.dtype != np.uint8 or not valid_shape or not array.size:
        raise InputError(
            "An image array must be uint8: rows, columns and 3 or 4 channels, or grey."
        )
    return Image.fromarray(array)


def _to_pixels(image: Image.Image, keep_alpha: bool) -> Pixels:
    """Convert in bands of rows, since each step of the conversion copies its input."""
    ImageOps.exif_transpose(image, in_place=True)
    pixels = np.empty((image.height, image.width, 3 + keep_alpha), np.uint8)
    rows = _BAND_PIXELS // max(1, image.width) + 1
    for top in range(0, image.height, rows):
        band = image.crop((0, top, image.width, min(top + rows, image.height)))
        pixels[top : top + rows] = _convert_band(band, keep_alpha)
    return pixels


def _convert_band(image: Image.Image, keep_alpha: bool) -> Pixels:
    profile = image.info.get("icc_profile")
    image = _to_8_bits(image)
    alpha = None
    if image.has_transparency_data:
        grey = image.mode in ("1", "L", "LA")
        image = image.convert("RGBA")
        alpha = np.asarray(image.getchannel("A"))
        image = image.convert("L" if grey else "RGB")
    colour = np.asarray(_to_srgb(image, profile))
    if alpha is None and not keep_alpha:
        return colour
    rgba = np.dstack([colour, np.full(colour.shape[:2], 255, np.uint8) if alpha is None else alpha])
    return rgba if keep_alpha else on_white(rgba)


def _to_8_bits(image: Image.Image) -> Image.Image:
    """Scale deep grey images, which Pillow's `convert` would clip to white."""
    if not image.mode.startswith(("I", "F")):
        return image
    deep = np.asarray(image)
    white = 1.0 if image.mode == "F" else 65535.0
    scaled = np.nan_to_num(deep.astype(np.float32)) * (255 / white)
    grey = Image.fromarray(scaled.round().clip(0, 255).astype(np.uint8))
    if "transparency" in image.info:
        grey.putalpha(Image.fromarray(deep != image.info["transparency"]))
    return grey


def _to_srgb(image: Image.Image, profile: bytes | None) -> Image.Image:
    if image.mode not in ("RGB", "L", "CMYK"):
        image = image.convert("RGB")
    if profile and (transform := _srgb_transform(profile, image.mode)):
        image = transform.apply(image)
    return image if image.mode == "RGB" else image.convert("RGB")


@lru_cache(4)
def _srgb_transform(profile: bytes, mode: str) -> ImageCms.ImageCmsTransform | None:
    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        # Converting sRGB to itself moves some values by one, and tiles must stay exact.
        if ImageCms.getProfileDescription(source).startswith("sRGB"):
            return None
        return ImageCms.buildTransform(source, ImageCms.createProfile("sRGB"), mode, "RGB")
    except (ImageCms.PyCMSError, OSError):
        return None  # viewers show such a file as if it had no profile, and so do we
