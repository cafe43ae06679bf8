"""A series of pictures as an animated GIF, WebP or PNG."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from texstudio.errors import InputError
from texstudio.files import StrPath, check_destination, write_file
from texstudio.imaging.pixels import Pixels, on_white, size_of

MAX_ANIMATION_FRAMES = 100
_SIDE_PIXELS = 512
_FRAME_MS, _LAST_MS, _LOOP_MS = 50, 2000, 6000
_FORMATS: dict[str, dict[str, Any]] = {
    ".gif": {"format": "GIF"},
    ".webp": {"format": "WEBP", "quality": 90, "method": 2},
    ".png": {"format": "PNG"},
}


def check_animation_path(path: StrPath) -> str:
    check_destination(path)
    if (suffix := Path(path).suffix.lower()) not in _FORMATS:
        raise InputError(f"Cannot write {path}: an animation ends in {', '.join(_FORMATS)}.")
    return suffix


def save_animation(path: StrPath, pictures: Sequence[Pixels], *, looping: bool = False) -> None:
    """Scale every picture to the last one's shape, about 512 pixels long, and pause on the last.

    A `looping` series is instead played slowly, there and back.
    """
    options = _FORMATS[check_animation_path(path)]
    width, height = size_of(pictures[-1])
    factor = _SIDE_PIXELS // max(width, height) or _SIDE_PIXELS / max(width, height)
    size = max(1, round(width * factor)), max(1, round(height * factor))
    picks = np.unique(np.linspace(0, len(pictures) - 1, MAX_ANIMATION_FRAMES).round().astype(int))
    frames = [
        image.resize(
            size, Image.Resampling.NEAREST if image.width <= size[0] else Image.Resampling.BOX
        )
        for image in (Image.fromarray(on_white(pictures[k])) for k in picks)
    ]
    if options["format"] == "GIF":
        frames = [frame.quantize(method=Image.Quantize.FASTOCTREE) for frame in frames]
    file, durations = io.BytesIO(), [_FRAME_MS] * (len(frames) - 1) + [_LAST_MS]
    if looping:
        frames += frames[-2:0:-1]
        durations = [max(_FRAME_MS, _LOOP_MS // len(frames))] * len(frames)
    frames[0].save(
        file, save_all=True, append_images=frames[1:], duration=durations, loop=0, **options
    )
    write_file(path, file.getvalue())
