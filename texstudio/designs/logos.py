"""Telling a logo from a photo that is to be read, when a file is dropped on a design."""

from contextlib import suppress
from pathlib import Path

from texstudio.engines.recipe import read_recipe
from texstudio.errors import InputError
from texstudio.imaging.load import IMAGE_SUFFIXES, load_image

_VECTOR_SUFFIXES = (".svg", ".svgz")
LOGO_SUFFIXES = tuple(dict.fromkeys((*_VECTOR_SUFFIXES, *IMAGE_SUFFIXES)))
_MIN_PHOTO_PIXELS = 1_000_000
"""Messaging apps reduce a phone's photo to about 1280x960, and no further."""


def looks_like_logo(path: Path, *, on_page: bool) -> bool:
    """Vector art and cut-out pictures do. On a page, so does any picture smaller than a photo."""
    if path.suffix.lower() in _VECTOR_SUFFIXES:
        return True
    with suppress(InputError):  # which reading the file will report
        if path.suffix.lower() == ".png" and read_recipe(path):
            return False
        image = load_image(path, keep_alpha=True)
        is_cut_out = image.shape[2] == 4 and image[..., 3].min() < 255
        return bool(is_cut_out or (on_page and image[..., 0].size < _MIN_PHOTO_PIXELS))
    return False
