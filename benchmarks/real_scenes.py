"""Print any image into a real photograph.

Each scene is a real photo of a printed QR code, with that print's measured outline and curl, its
black and white at every place (shade, glare, colour cast), and the photo's blur and noise. The
image takes the code's place under those same conditions. So the surroundings, geometry, light and
focus are real; the ink is ideal, and results are to be called *composited*, never real prints.

usage: python -m benchmarks.real_scenes IMAGE SCENE.npz OUT.jpg
"""

import io
import sys
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageOps

from benchmarks.common import corpus


def scenes() -> list[Path]:
    """Named for what is hard in them, such as `glare_013.npz`, each beside its photo."""
    return sorted((corpus() / "real_scenes").glob("*.npz"))


def terms(u, v):
    x, y = 2 * u - 1, 2 * v - 1
    return np.stack([x**i * y**j for i in range(5) for j in range(5 - i)], axis=-1)


def to_photo(scene, u, v):
    """From the print's unit square to the photo's pixels."""
    bent = np.stack([u, v], axis=-1) + terms(u.clip(0, 1), v.clip(0, 1)) @ scene["curl"]
    spots = cv2.perspectiveTransform(np.float32(bent), scene["homography"])
    return spots[..., 0].copy(), spots[..., 1].copy()


def blurred(image, blur, size):
    """`blur` is two widths as shares of the print, their correlation, and the sharpening."""
    sx, sy, slant = blur[0] * size, blur[1] * size, blur[2]
    reach = int(3 * max(sx, sy)) + 1
    y, x = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    x, y = x / max(sx, 0.2), y / max(sy, 0.2)
    kernel = np.float32(np.exp(-(x * x - 2 * slant * x * y + y * y) / (2 * (1 - slant**2))))
    soft = cv2.filter2D(image, -1, kernel / kernel.sum(), borderType=cv2.BORDER_REPLICATE)
    return soft + np.float32(blur[3]) * (soft - cv2.GaussianBlur(soft, (0, 0), sx + sy))


def composite(image: Image.Image, path: Path, photo: Path | None = None) -> bytes:
    """A JPEG of the scene at `path`, with this square image where its code was."""
    scene = dict(np.load(path))
    real = np.array(
        ImageOps.exif_transpose(Image.open(photo or path.with_suffix(".jpg"))).convert("RGB")
    )
    size = int(min(1.3 * scene["side"], 1600))
    pad = size // 60 + 2
    art = (np.float32(image.convert("RGB")) / 255) ** 2.2
    times = -(-2 * size // len(art))
    art = cv2.resize(
        art.repeat(times, 0).repeat(times, 1) if times > 1 else art,
        (size, size),
        interpolation=cv2.INTER_AREA,
    )
    art = blurred(
        np.pad(art, ((pad, pad), (pad, pad), (0, 0)), constant_values=1), scene["blur"], size
    )
    black, white = (
        np.pad(
            cv2.resize(np.float32(scene[k]), (size, size), interpolation=cv2.INTER_CUBIC),
            ((pad, pad), (pad, pad), (0, 0)),
            "edge",
        )
        for k in ("black", "white")
    )
    lit = (black + (white - black) * art).clip(0, 1) ** (1 / 2.2) * 255

    edge = np.linspace(-pad / size, 1 + pad / size, 20, dtype=np.float32)
    xs, ys = to_photo(scene, *np.meshgrid(edge, edge))
    left, top = max(0, int(xs.min())), max(0, int(ys.min()))
    part = real[top : int(ys.max()) + 2, left : int(xs.max()) + 2]
    y, x = np.mgrid[top : top + part.shape[0], left : left + part.shape[1]].astype(np.float32)
    bent = cv2.perspectiveTransform(np.dstack([x, y]), np.linalg.inv(scene["homography"]))
    coarse = at = bent[::8, ::8]
    for _ in range(8):
        at = coarse - terms(*np.moveaxis(at.clip(0, 1), 2, 0)) @ scene["curl"]
    shift = np.float32(at - coarse)
    at = bent + cv2.remap(
        shift, (x - left) / 8, (y - top) / 8, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
    )
    spots = at * size + pad - 0.5
    drawn = cv2.remap(
        lit, spots[..., 0], spots[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
    )
    grain = cv2.GaussianBlur(
        np.random.default_rng(0).standard_normal(part.shape[:2], np.float32), (0, 0), 0.6
    )
    drawn += (grain * scene["noise"] * 1.3 / grain.std())[..., None]
    inside = ((0.5 + pad / size - np.abs(at - 0.5).max(axis=2)) * 2 * size / pad).clip(0, 1)[
        ..., None
    ]
    part[:] = (inside * drawn + (1 - inside) * part).clip(0, 255).round()
    file = io.BytesIO()
    Image.fromarray(real).save(file, "JPEG", quality=88)
    return file.getvalue()


if __name__ == "__main__":
    Path(sys.argv[3]).write_bytes(composite(Image.open(sys.argv[1]), Path(sys.argv[2])))
