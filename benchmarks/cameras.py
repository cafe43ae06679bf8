"""Simulated photos: the camera model's own levels, and what that model lacks."""

import io
from unittest import mock

import cv2
import numpy as np
from PIL import Image

from benchmarks.common import corpus
from texstudio import load_image
from texstudio.degrade import camera


def photo(image, seed, level="phone", cover=0.0):
    return camera.photograph(Image.fromarray(image), camera.LEVELS[level], seed, cover)[0]


def _relit(image, seed, light):
    """A phone photo times `light(x, y, rng)`, with x and y in print widths from its centre."""
    data, corners = camera.photograph(Image.fromarray(image), camera.LEVELS["phone"], seed)
    pixels, width = load_image(data), np.linalg.norm(np.subtract(corners[0], corners[1]))
    y, x = np.indices(pixels.shape[:2], np.float32)
    left, top = np.mean(corners, axis=0)
    factor = light((x - left) / width, (y - top) / width, np.random.default_rng(seed))
    file = io.BytesIO()
    Image.fromarray((pixels * factor).clip(0, 255).astype(np.uint8)).save(file, "JPEG", quality=90)
    return file.getvalue()


def grey_print(image, seed):
    return photo(np.asarray(Image.fromarray(image).convert("L")), seed)


def hard_shadow(image, seed):
    """A sharp edge across the print, with 45% of the light behind it."""

    def light(x, y, rng):
        angle, offset = rng.uniform(0, 2 * np.pi), rng.uniform(-0.25, 0.25)
        across = x * np.cos(angle) + y * np.sin(angle) - offset
        return (0.45 + 0.55 * np.clip(across / 0.01, 0, 1))[..., None]

    return _relit(image, seed, light)


def screen(image, seed):
    """Coloured moiré of 12% and a rolling band, on a dark surround."""

    def light(x, y, rng):
        angle = rng.uniform(0, np.pi)
        phase = rng.uniform(60, 200) * (x * np.cos(angle) + y * np.sin(angle)) + 60 * x * y
        moire = 1 + 0.12 * np.sin(phase[..., None] + np.array([0, 2.1, 4.2], np.float32))
        return moire * (1 + 0.1 * np.sin(9 * y))[..., None]

    rim = len(image) // 5
    with mock.patch.object(camera, "MARGIN", 0):
        surrounded = np.pad(image, ((rim, rim), (rim, rim), (0, 0)), constant_values=30)
        return _relit(surrounded, seed, light)


def bottle(image, seed):
    """Wrapped a quarter of the way round, seen from a little above, and darker at its sides."""
    half, side = np.pi / 4, 1200
    label = cv2.resize(image, (side, side), interpolation=cv2.INTER_NEAREST)
    y, x = np.mgrid[: side + 100, : int(side * np.sin(half) / half)].astype(np.float32)
    angle = np.arcsin((2 * x / x.max() - 1) * np.sin(half)).astype(np.float32)
    across, down = (angle / half + 1) * side / 2, y - 300 * (np.cos(angle) - np.cos(half))
    bent = cv2.remap(
        label, np.float32(across), np.float32(down), cv2.INTER_LINEAR, borderValue=[255] * 3
    )
    return photo((bent * np.cos(angle)[..., None] ** 0.5).astype(np.uint8), seed)


def no_margin(image, seed):
    with mock.patch.object(camera, "MARGIN", 0):
        return photo(image, seed)


def real_backdrop(image, seed):
    scenes = [
        corpus() / "photo_formats" / "Landscape_1.jpg",
        *sorted((corpus() / "textures").iterdir()),
    ]
    backdrop = load_image(scenes[seed % len(scenes)])
    with mock.patch.object(
        camera, "desk", lambda size, _: np.float32(cv2.resize(backdrop, size) / 255)
    ):
        return photo(image, seed)


OTHERS = {
    "Grey print": grey_print,
    "Hard shadow": hard_shadow,
    "Bottle": bottle,
    "Screen": screen,
    "No margin": no_margin,
    "Real backdrop": real_backdrop,
}
