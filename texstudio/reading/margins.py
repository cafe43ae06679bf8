"""Where the texture may be in an upright file: all of it, or inside margins or a frame."""

import numpy as np

from texstudio.engines.readers import Region
from texstudio.imaging.frame import margins_within
from texstudio.imaging.pixels import Pixels, size_of

_MOST_LAYERS = 6
_LINE_SAMPLES = 512
_PLAIN_STEPS = 14
"""A line is margin while it strays no further than this from the margin's colour, on average."""
_EXACT_STEPS = 0.01
_BLEED = 0.4
_LEAST_SIDE = 4


def upright_regions(image: Pixels) -> list[Region]:
    """The image, then what is left as each plain border is peeled off, and inside any frame."""
    whole = Region(image, 0, 0, *size_of(image))
    boxes = {_box(whole): None}
    for tolerance in (_EXACT_STEPS, _PLAIN_STEPS):
        region: Region | None = whole
        for _ in range(_MOST_LAYERS):
            if region is None:
                break
            boxes |= dict.fromkeys([_box(region), *_inside_frames(region)])
            region = _peeled(region, tolerance)
    return [Region(image, *box) for box in boxes]


def _box(region: Region) -> tuple[int, int, int, int]:
    return region.left, region.top, region.right, region.bottom


def _inside_frames(region: Region) -> list[tuple[int, int, int, int]]:
    """Noise or blur can hide a frame's edges, but not that it is darker outside than inside."""
    left, top, right, bottom = _box(region)
    pixels = region.pixels
    return [
        (left + margin, top + margin, right - margin, bottom - margin)
        for margin in margins_within(size_of(pixels))
        if pixels[margin // 2 : margin].mean() - pixels[: margin // 2].mean() > 64
    ]


def _peeled(region: Region, tolerance: float) -> Region | None:
    """Drop the lines at each edge that have the colour of that edge."""
    pixels = region.pixels
    height, width = pixels.shape[:2]
    rows = pixels[:, :: width // _LINE_SAMPLES + 1]
    columns = pixels[:: height // _LINE_SAMPLES + 1].swapaxes(0, 1)
    top, bottom, left, right = (
        _plain_lines(lines, tolerance) for lines in (rows, rows[::-1], columns, columns[::-1])
    )
    remaining = min(width - left - right, height - top - bottom)
    if not (top or bottom or left or right) or remaining < _LEAST_SIDE:
        return None
    return Region(
        region.image,
        region.left + left,
        region.top + top,
        region.right - right,
        region.bottom - bottom,
    )


def _plain_lines(lines: Pixels, tolerance: float) -> int:
    colour = np.median(lines[0], axis=0).astype(np.int16)

    def stray(line: Pixels) -> float:
        return float(np.abs(line - colour).max(axis=1).mean())

    count = next((k for k, line in enumerate(lines) if stray(line) > tolerance), len(lines))
    # JPEG bleeds a texture's colour into the last line of the margin.
    bleeds = tolerance == _PLAIN_STEPS and 0 < count < len(lines) - 1
    return count + (bleeds and stray(lines[count]) < _BLEED * stray(lines[count + 1]))
