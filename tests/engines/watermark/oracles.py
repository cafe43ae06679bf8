"""The torus code as docs/format.md gives it, written plainly. It shares no code with the
engines."""

import hashlib
import re
from pathlib import Path

import cv2
import numpy as np

from tests.engines.coating.oracles import order, parity, shake

PAGE = (Path(__file__).parents[3] / "docs/format.md").read_text(encoding="utf-8")
SINUSOIDS = [tuple(map(int, each)) for each in re.findall(r"(-?\d), (\d) \| (\d+) \|", PAGE)]


def template(x, y):
    waves = (
        np.cos(2 * np.pi * (a * (x + 0.5) + b * (y + 0.5) + 4 * p) / 64) for a, b, p in SINUSOIDS
    )
    return sum(waves) * 0.5 / np.sqrt(10)


def dot_pixels(columns, rows):
    j, i = np.indices((rows, columns))
    return 4 * i + 1 + 2 * (j % 2), 4 * j + 1


def dot_bits(envelope, columns, rows, annealed=False):
    """`[row, column]` of the torus."""
    key = b"texture-studio coating 2 pilots" + bytes([columns, rows])
    stream, bits = (
        hashlib.shake_128(key).digest(16 * columns * rows),
        np.full((16 * rows, 16 * columns), -1),
    )
    for v, u, k in np.ndindex(rows, columns, 16):
        bits[16 * v + k, 16 * u + 7 * k % 16] = stream[16 * (columns * v + u) + k] & 1 ^ annealed
    dots = np.flatnonzero(bits < 0)
    lengths = (len(dots) // (m << power) for m in (15, 17, 20, 23, 26) for power in range(16))
    padded = envelope.ljust(min(n for n in lengths if n >= len(envelope)), b"\0")
    data = np.unpackbits(np.frombuffer(padded, np.uint8)).tolist()
    shuffled = [data[k] for k in order("texture-studio turbo 1", len(data))]
    first = max(len(data), len(dots) // 3)
    second = (len(dots) - first + 1) // 2
    streams = zip(
        (data, list(parity(data)), list(parity(shuffled))),
        (first, second, len(dots) - first - second),
        strict=True,
    )
    sent = [each[(2 * j + 1) * len(each) // (2 * n)] for each, n in streams for j in range(n)]
    whitening = shake("texture-studio coating 2 whitening", len(dots))
    for j, rank in enumerate(order("texture-studio coating 2 order", len(dots))):
        bits.flat[dots[rank]] = sent[j] ^ whitening[j] & 1
    return bits


def values(image, plane_size):
    """`[row, column]` of the texture: each dot's response less the template, in luma."""
    luma = np.float32(image[..., :3] @ [0.299, 0.587, 0.114])
    plane = cv2.resize(luma, plane_size, interpolation=cv2.INTER_AREA)
    x, y = dot_pixels(plane_size[0] // 4, plane_size[1] // 4)
    relief = cv2.GaussianBlur(plane, (0, 0), 1.3) - cv2.GaussianBlur(plane, (0, 0), 4)
    lines = (cv2.GaussianBlur(relief, size, 9) for size in ((47, 1), (1, 47)))
    responses = (relief - sum(v * (1 - 0.13 / max(v.var() / relief.var(), 0.13)) for v in lines))[
        y, x
    ]
    waves = template(x, y)
    return responses - waves * (responses * waves).sum() / np.square(waves).sum()


def share_right(image, plane_size, bits):
    seen = values(image, plane_size) > 0
    j, i = np.indices(seen.shape)
    return (seen == bits[j % len(bits), i % bits.shape[1]]).mean()
