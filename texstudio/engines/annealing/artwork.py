"""An annealed pattern as vector art: traced with curves, or kept as its exact squares."""

import numpy as np

from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.imaging.unmixing import pack
from texstudio.vector.artwork import Artwork
from texstudio.vector.drawing import Drawing

_MAX_CURVED_CORNERS, _MAX_CURVED_PIXELS, _MAX_CORNERS = 120_000, 768**2, 600_000
"""Within these a trace takes a few seconds, and its file a few megabytes."""
_MIN_STEP_SHARE = 0.3
"""Steps to a corner. Shipped samples with slopes give 0.46 or more; a maze or a stipple, 0.01."""
_SQUARES_NOTE = "The pattern is too large to trace with curves, so its pixels are kept as squares."
_PICTURE_NOTE = "The pattern has too much detail for outlines, so it is kept as sharp pixels."


def pattern_artwork(pattern: Pixels, scale: int, *, periodic: bool) -> Artwork:
    """`pattern` is not yet enlarged by `scale`. Whoever enlarges pixels means them to show."""
    from texstudio.vector.tracing import trace, trace_rounded  # its libraries are slow to load

    codes = pack(pattern)
    count, notes = _count_corners(codes), []
    curved = scale == 1 and _count_steps(codes) > _MIN_STEP_SHARE * count
    if count > _MAX_CORNERS:
        drawing, notes = Drawing.of_pixels(pattern, sharp=True), [_PICTURE_NOTE]
    elif curved and count <= _MAX_CURVED_CORNERS and codes.size <= _MAX_CURVED_PIXELS:
        drawing = trace_rounded(pattern, periodic=periodic)
    else:
        drawing, notes = trace(pattern, smooth=False), [_SQUARES_NOTE] * curved
    width, height = (side * scale for side in size_of(pattern))
    return Artwork((width, height), drawing.layers_in((0, 0, width, height)), tuple(notes))


def _count_corners(codes: Array) -> int:
    across, down = codes[:, 1:] != codes[:, :-1], codes[1:] != codes[:-1]
    return int(np.count_nonzero((across[1:] | across[:-1]) & (down[:, 1:] | down[:, :-1])))


def _count_steps(codes: Array) -> int:
    """How often an outline shifts sideways by one pixel and goes on, as it does along a slope."""
    count = 0
    for lines in (codes, codes.T):
        level, upright = lines[1:] != lines[:-1], (lines[:, 1:] != lines[:, :-1])[1:-1]
        upper, lower = level[:-1] & ~level[1:], level[1:] & ~level[:-1]
        shifted = (upper[:, :-1] & lower[:, 1:]) | (lower[:, :-1] & upper[:, 1:])
        count += int(np.count_nonzero(shifted & upright))
    return count
