"""Digital damage: impulse noise, JPEG compression, rescaling, occlusion and cutting.

The demo, the tests and the benchmarks use these.
"""

import io

import numpy as np
from PIL import Image

from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import Pixels, on_white, size_of


def add_impulse_noise(image: Pixels, share: float, seed: int) -> Pixels:
    """Replace this share of the pixels by random colours."""
    rng = np.random.default_rng(seed)
    damaged = on_white(image).copy()
    pixels = damaged.reshape(-1, 3)
    hit = rng.choice(len(pixels), round(share * len(pixels)), replace=False)
    pixels[hit] = rng.integers(0, 256, (len(hit), 3), np.uint8)
    return damaged


def recompress(image: Pixels, quality: int) -> Pixels:
    """Pass through JPEG with 4:2:0 chroma, as chat apps and cameras do."""
    file = io.BytesIO()
    Image.fromarray(on_white(image)).save(file, "JPEG", quality=quality, subsampling=2)
    return load_image(file.getvalue())


def rescale(image: Pixels, factor: float) -> Pixels:
    width, height = (max(1, round(side * factor)) for side in size_of(image))
    return np.asarray(Image.fromarray(image).resize((width, height), Image.Resampling.BICUBIC))


def cover(image: Pixels, share: float, seed: int) -> Pixels:
    """Put a plain patch, of the image's own shape, over this share of it."""
    rng = np.random.default_rng(seed)
    covered = on_white(image).copy()
    height, width = (round(side * share**0.5) for side in covered.shape[:2])
    top, left = rng.integers(len(covered) - height + 1), rng.integers(covered.shape[1] - width + 1)
    covered[top : top + height, left : left + width] = rng.integers(0, 256, 3)
    return covered


def cut_piece(image: Pixels, share: float, seed: int) -> Pixels:
    """A piece from anywhere, whose sides are this share of the image's."""
    rng = np.random.default_rng(seed)
    height, width = (max(1, round(side * share)) for side in image.shape[:2])
    top, left = rng.integers(len(image) - height + 1), rng.integers(image.shape[1] - width + 1)
    return on_white(image)[top : top + height, left : left + width]


def cut_from_repeat(image: Pixels, layout: str, share: float, seed: int) -> Pixels:
    """A piece from anywhere in a `straight`, a `half-drop` or a `brick` repeat of the image."""
    rng, (width, height) = np.random.default_rng(seed), size_of(image)
    y = np.arange(round(height * share))[:, None] + rng.integers(height)
    x = np.arange(round(width * share)) + rng.integers(width)
    drop, slide = height // 2 * (layout == "half-drop"), width // 2 * (layout == "brick")
    return on_white(image)[(y - x // width * drop) % height, (x - y // height * slide) % width]
