"""The pixels of tiles that are drawn as SVG, rendered so that rules can be found from them.

Symmetries are detected by exact comparison, and rules by the pixels along the edges. A plain
rendering would fail both, by the rounding in its anti-aliasing.
"""

from collections.abc import Sequence
from functools import lru_cache

import cv2
import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.pixels import ORIENTATIONS, Array, Pixels, Size, orient, size_of
from texstudio.imaging.resampling import resize
from texstudio.tileset import edits
from texstudio.tileset.model import Tileset
from texstudio.tileset.symmetry import Symmetry
from texstudio.vector.drawing import with_longer_side
from texstudio.vector.svg_drawing import local_error
from texstudio.vector.svg_rendering import premultiplied, render
from texstudio.vector.svg_sanitising import sanitise

DEFAULT_SIDE = 64
"""That of most shipped sets, on which the reader's rates were measured."""

_RENDERED_SIDE = 512
"""A tile is rendered at about this side and reduced, which gives eight samples across a pixel."""
_MAX_STRETCH = 0.02
"""A page may be this far from the tile's proportions, which allows for rounding to 32 pixels."""
_MAX_ROUNDING = 40
"""Of 255. Pixels this close are the same art: an edge that is off by a sixth of a pixel, as
coordinates with one decimal leave it, or by the renderer's own rounding."""
_MAX_FLAT_ROUNDING = 2
"""Of 255. The same, where no edge is near."""
_MAX_SEAM = 8
"""Of 255. The difference up to which two samples near an edge count as one flat colour."""
_MIN_SEAM_ALPHA = 188
"""Shapes that abut let a quarter through where they meet, which leaves this much after rounding.
So does a gap of a quarter of a pixel between them, which no artist means."""
_MAX_EXPORT_SHARE, _MAX_BORDER_SHARE = 0.4, 0.8
"""Of the contrast at an edge. The anti-aliasing of two programs differs by less, and a painted
pixel by all of it."""
_MAX_DEPARTURE = 64
"""Of 255, in the mean of 5x5 pixels. Art and pixels from two renderers stay well below it, and a
stroke of two pixels in a contrasting colour does not."""


def natural_size(text: str, name: str) -> Size:
    """The tile size for a new set. A small page of whole pixels keeps its grid, for pixel art."""
    width, height = page = sanitise(text, name).size
    if max(page) <= 2 * DEFAULT_SIDE and width % 1 == height % 1 == 0:
        factor = -(-DEFAULT_SIDE // int(max(page)))
        return int(width) * factor, int(height) * factor
    return with_longer_side(page, DEFAULT_SIDE)


@lru_cache(256)
def render_tile(text: str, name: str, size: Size) -> tuple[Pixels, tuple[str, ...]]:
    """The pixels, which are read-only, and notes on what was left out."""
    svg = sanitise(text, name)
    shape = with_longer_side(svg.size, max(size))
    stretch = svg.size[0] * size[1] / (svg.size[1] * size[0])
    if shape != size and abs(stretch - 1) > _MAX_STRETCH:
        raise InputError(
            f"{name} has a page of {svg.size[0]:.4g}x{svg.size[1]:.4g}, and the tiles are "
            f"{size[0]}x{size[1]}. Give its page the same proportions."
        )
    factor = max(1, _RENDERED_SIDE // max(size))
    samples = premultiplied(render(svg, (size[0] * factor, size[1] * factor)))
    image = _sealed(_straight(_symmetrised(_reduced(samples.astype(np.float32), factor))))
    image.setflags(write=False)
    return image, svg.notes


def shows(rendering: Pixels, image: Pixels) -> bool:
    """Whether a larger rendering of some art is the picture in a tile's image."""
    small = _straight(resize(premultiplied(rendering).astype(np.float32), size_of(image)))
    return local_error(small, image, 5) <= _MAX_DEPARTURE


def is_alike(first: Pixels, second: Pixels) -> bool:
    """Whether two renderings differ by no more than rounding, and in no flat colour."""
    difference, contrast = _difference_and_contrast(first, second)
    return bool((difference <= np.minimum(contrast // 4 + _MAX_FLAT_ROUNDING, _MAX_ROUNDING)).all())


def is_export_of(rendered: Pixels, image: Pixels) -> bool:
    """Whether the image is another program's rendering of the same art, with nothing painted on.

    The border may differ more, since `render_tile` shows the very edge there.
    """
    difference, contrast = _difference_and_contrast(_sealed(rendered), _sealed(image))
    allowed = contrast * _MAX_EXPORT_SHARE + _MAX_FLAT_ROUNDING
    for border in (np.s_[[0, -1]], np.s_[:, [0, -1]]):
        allowed[border] = contrast[border] * _MAX_BORDER_SHARE + _MAX_FLAT_ROUNDING
    return bool((difference <= allowed).all())


def with_art(draft: Tileset, name: str, index: int, text: str, image: Pixels) -> Tileset:
    """Art that was only saved again leaves the pixels, and so the set's fingerprint, alone."""
    old = draft.by_name[name].images[index]
    return edits.set_art(draft, name, index, text, old if is_alike(old, image) else image)


def with_exact_repeats(images: Sequence[Pixels], turn: bool) -> list[Pixels]:
    """An image that is an earlier one but for rounding, turned if `turn`, becomes exactly that."""
    exact: list[Pixels] = []
    means = np.array([premultiplied(image).mean(axis=(0, 1)) for image in images])
    for image, mean in zip(images, means, strict=True):
        near = np.flatnonzero(np.abs(means[: len(exact)] - mean).max(axis=1) <= _MAX_FLAT_ROUNDING)
        poses = (orient(exact[n], k) for n in near for k in (ORIENTATIONS if turn else (0,)))
        alike = (each for each in poses if each.shape == image.shape and is_alike(each, image))
        exact.append(next(alike, image))
    return exact


def _difference_and_contrast(first: Pixels, second: Pixels) -> tuple[Array, Array]:
    """For each channel of each pixel. The contrast is the range of 3x3 pixels in either image."""
    both, near = (premultiplied(first), premultiplied(second)), np.ones((3, 3), np.uint8)
    ranges = (cv2.morphologyEx(each, cv2.MORPH_GRADIENT, near) for each in both)
    return cv2.absdiff(*both), np.maximum(*ranges)


def _sealed(image: Pixels) -> Pixels:
    """An image that is opaque but for the seams between its shapes becomes wholly so."""
    alpha = image[..., 3]
    if np.median(alpha) == 255 and alpha.min() >= _MIN_SEAM_ALPHA:
        return np.dstack([image[..., :3], np.full_like(alpha, 255)])
    return image


def _reduced(samples: Array, factor: int) -> Array:
    """Each pixel is the mean of its samples, but one on the border shows the very edge.

    Two tiles whose art meets then have the same border, even where a line crosses it at a slant.
    """
    samples = samples.copy()
    for turns in range(4):
        rows = np.rot90(samples, turns)
        rows[:factor] = _edge_profile(rows[: factor // 2 + 1])
    return resize(samples, (samples.shape[1] // factor, samples.shape[0] // factor))


def _edge_profile(rows: Array) -> Array:
    """The outermost row of samples that the art reaches, since it often stops a hair short.

    Such a row has only colours that are also found near it half a pixel further in.
    """
    near = np.ones((1, 6 * len(rows) + 1), np.uint8)
    inner = np.ascontiguousarray(rows[-1:])
    low, high = cv2.erode(inner, near) - _MAX_SEAM, cv2.dilate(inner, near) + _MAX_SEAM
    # In the corners, the rows also cross whatever gap the sides have.
    middle = slice(len(rows), -len(rows))
    is_reached = ((low <= rows) & (rows <= high))[:, middle].all(axis=(1, 2))
    return rows[is_reached.argmax()].copy()


def _symmetrised(image: Array) -> Array:
    """Art that is symmetric but for rounding becomes exactly so."""
    if image.shape[0] != image.shape[1]:
        return image
    pixels = _straight(image)
    symmetry = Symmetry.detect(lambda k: is_alike(orient(pixels, k), pixels))
    # Sums of whole numbers do not depend on their order.
    return np.mean([orient(np.rint(image * 16), k) for k in symmetry.keeps], axis=0) / 16


def _straight(image: Array) -> Pixels:
    """From premultiplied alpha."""
    alpha = image[..., 3:]
    colour = image[..., :3] * 255 / np.maximum(alpha, 1e-3) * (alpha > 0.5)
    return np.rint(np.dstack([colour, alpha])).clip(0, 255).astype(np.uint8)
