"""Simulated print and photo with random effects: a pinhole homography, blur, noise and JPEG.

This is a model of a printer and a phone, not the real thing: figures measured with it are reported
as simulated.
"""

import io
from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image


@dataclass(frozen=True)
class Level:
    """The worst that each effect gets; every photo draws its own values up to these."""

    photo_size: tuple[int, int]
    fill: tuple[float, float]  # the print's long side, as a share of the photo's short side
    turn: float  # degrees about the lens axis
    tilt: float  # degrees away from facing the lens
    bend: float  # lens distortion and page curl, as a share of the photo
    blur: float  # defocus, sigma in pixels
    shake: int  # motion blur in pixels
    shade: float  # light lost across the photo
    glare: float
    colour_cast: float  # white balance error per channel
    noise: float  # sensor noise, sigma in 8-bit steps
    quality: int  # JPEG
    print_side: int = 1400  # the pixels in which the print is modelled


LEVELS = {
    "scan": Level((1600, 1600), (0.6, 0.85), 4, 0, 0.0, 0.7, 0, 0.05, 0.0, 0.03, 1.5, 90),
    "phone": Level((2000, 1500), (0.4, 0.68), 180, 25, 0.004, 1.5, 0, 0.35, 0.05, 0.1, 4, 80),
    "harsh": Level((1024, 768), (0.45, 0.68), 180, 40, 0.01, 1.3, 4, 0.55, 0.25, 0.2, 7, 50),
}
MARGIN = 0.12


def smooth_field(rng: np.random.Generator, size: tuple[int, int], knots: int) -> np.ndarray:
    """Value noise: random values in 0..1 that change slowly across an image of this size."""
    field = cv2.resize(rng.random((knots, knots), np.float32), size, interpolation=cv2.INTER_CUBIC)
    return (field - field.min()) / np.ptp(field)


def print_on_paper(
    image: Image.Image, side: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The sheet, with ink's narrower gamut and grain, and the image's corners on it."""
    scale = side / max(image.size)
    width, height = round(image.width * scale), round(image.height * scale)
    flat = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    sampling = Image.Resampling.BOX if scale < 1 else Image.Resampling.NEAREST
    ink = np.asarray(flat.convert("RGB").resize((width, height), sampling), np.float32) / 255
    grey = ink.mean(axis=2, keepdims=True)
    ink = (grey + (ink - grey) * rng.uniform(0.7, 0.95)) ** rng.uniform(0.85, 1.25)
    ink += rng.standard_normal(ink.shape, np.float32) * 0.12 * ink * (1 - ink)
    pad = round(side * MARGIN)
    sheet = np.pad(ink, ((pad, pad), (pad, pad), (0, 0)), constant_values=1)
    black, white = rng.uniform(0.05, 0.14), rng.uniform(0.85, 0.95)
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32) + pad
    return black + (white - black) * cv2.GaussianBlur(sheet, (0, 0), side / 1400), corners


def random_pose(corners: np.ndarray, level: Level, rng: np.random.Generator) -> np.ndarray:
    """Where a pinhole camera sees the corners; all four stay inside the photo."""
    photo_size = np.array(level.photo_size, np.float32)
    flat = np.c_[(corners - corners.mean(axis=0)) / np.ptp(corners, axis=0).max(), np.zeros(4)]
    while True:
        axis = rng.uniform(0, 2 * np.pi)
        tilt = np.radians(rng.uniform(0, level.tilt)) * np.array([np.cos(axis), np.sin(axis), 0])
        turn = np.array([0, 0, np.radians(rng.uniform(-level.turn, level.turn))])
        points = flat @ (cv2.Rodrigues(tilt)[0] @ cv2.Rodrigues(turn)[0]).T
        projected = (
            points[:, :2] / (1 + points[:, 2:] / 2) * rng.uniform(*level.fill) * photo_size.min()
        )
        projected += photo_size * rng.uniform(0.42, 0.58, 2)
        if (projected > photo_size * 0.03).all() and (projected < photo_size * 0.97).all():
            return projected.astype(np.float32)


def desk(size: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    """A grainy surface with other rectangles lying on it."""
    grain = 0.6 + 0.25 * smooth_field(rng, size, 6) + 0.15 * smooth_field(rng, size, 150)
    surface = (grain[..., None] * rng.uniform(0.2, 0.8, 3)).astype(np.float32)
    for _ in range(7):
        box = (
            tuple(rng.random(2) * size),
            tuple(rng.uniform(0.05, 0.3, 2) * size),
            rng.uniform(0, 90),
        )
        cv2.fillConvexPoly(surface, cv2.boxPoints(box).astype(np.int32), rng.random(3).tolist())
    return surface


def add_sticker(
    sheet: np.ndarray, corners: np.ndarray, share: float, rng: np.random.Generator
) -> None:
    """Put a round sticker wholly on the image, over this share of its area."""
    radius = np.sqrt(share * np.prod(corners[2] - corners[0]) / np.pi)
    x, y = rng.uniform(corners[0] + radius, corners[2] - radius)
    cv2.circle(sheet, (int(x), int(y)), int(radius), rng.uniform(0.2, 0.9, 3).tolist(), -1)


def photograph(
    image: Image.Image, level: Level, seed: int, covered: float = 0
) -> tuple[bytes, list[list[float]]]:
    """A JPEG photo of the printed image, and its corners before lens distortion."""
    rng = np.random.default_rng(seed)
    size = level.photo_size
    sheet, corners = print_on_paper(image, level.print_side, rng)
    projected = random_pose(corners, level, rng)
    if covered:
        add_sticker(sheet, corners, covered, rng)
    shrink = (
        level.print_side / np.linalg.norm(projected - np.roll(projected, 1, axis=0), axis=1).max()
    )
    sheet = cv2.GaussianBlur(sheet, (0, 0), 0.35 * shrink)
    homography = cv2.getPerspectiveTransform(corners - 0.5, projected - 0.5)
    picture = cv2.warpPerspective(
        sheet, homography, size, desk(size, rng), borderMode=cv2.BORDER_TRANSPARENT
    )

    x, y = np.meshgrid(*(np.arange(n, dtype=np.float32) for n in size))
    dx, dy = ((smooth_field(rng, size, 3) - 0.5) * 2 * level.bend * min(size) for _ in "xy")
    picture = cv2.remap(picture, x + dx, y + dy, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)

    light = 1 - level.shade * rng.uniform(0.4, 1) * smooth_field(rng, size, 4)
    glare = level.glare * rng.random() * smooth_field(rng, size, 5) ** 4
    colour_cast = 1 + rng.uniform(-level.colour_cast, level.colour_cast, 3).astype(np.float32)
    picture = picture * light[..., None] * colour_cast + glare[..., None]
    picture = cv2.GaussianBlur(picture, (0, 0), level.blur * rng.uniform(0.5, 1))
    if shake := int(rng.integers(0, level.shake + 1)):
        streak = np.eye(shake + 1 - shake % 2, dtype=np.float32)
        picture = cv2.filter2D(picture, -1, streak / streak.sum())
    picture = picture * 255 + rng.standard_normal(
        picture.shape, np.float32
    ) * level.noise * rng.uniform(0.5, 1)

    photo = io.BytesIO()
    Image.fromarray(picture.clip(0, 255).astype(np.uint8)).save(
        photo, "JPEG", quality=level.quality
    )
    return photo.getvalue(), projected.round(1).tolist()
