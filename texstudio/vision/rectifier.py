"""Rectification: inverse warping of a photo through a mesh, by bilinear sampling of its pyramid."""

import numpy as np

from texstudio.imaging.pixels import Array, Size
from texstudio.imaging.pyramid import Pyramid
from texstudio.jit import inline, signed, single, unsigned, vectorized
from texstudio.vision.mesh import Box, Mesh

_NODE_SPACING = 6
"""The mesh is evaluated once in this many pixels of the picture, and interpolated in between."""
_MIN_SPACING, _MAX_SPACING = 1.1, 1.5
"""Samples are taken from the coarsest level on which they are still `_MIN_SPACING` pixels apart.
Further apart than `_MAX_SPACING`, they would alias a halftone or noise, so two are averaged."""


def rectify(pyramid: Pyramid, mesh: Mesh, box: Box, size: Size) -> Array:
    """The box at this size as RGB floats. Beyond the photo, its outermost pixels are repeated.

    OpenCV's `remap` would round to bytes, of which a dim photo has few levels to lose.
    """
    steps = box.columns / size[0], box.rows / size[1]
    spacing = np.hypot(*mesh.steps.T) * steps
    level = pyramid.level_for(float(np.sqrt(spacing[0] * spacing[1])) / _MIN_SPACING)
    across, down = (
        start + (np.arange((side - 1) // _NODE_SPACING + 2) * _NODE_SPACING + 0.5) * step
        for start, side, step in zip((box.left, box.top), size, steps, strict=True)
    )
    nodes = (mesh.at(across, down) / 2**level - 0.5).astype(np.float32)
    image, picture = pyramid.colour(level), np.empty((size[1], size[0], 3), np.float32)
    supersample = bool(spacing.max() > _MAX_SPACING * 2**level)
    _resample(
        image.reshape(-1),
        image.shape[1],
        nodes,
        supersample,
        np.empty((4, size[0]), np.float32),
        picture,
    )
    return picture


@vectorized
def _resample(
    image: Array, width: int, nodes: Array, supersample: bool, places: Array, picture: Array
) -> None:
    """Sample flattened RGB bilinearly. To `supersample` is to average two samples on the diagonal,
    a quarter of a step to either side."""
    height, part = len(image) // (3 * width), single(1 / _NODE_SPACING)
    last_x, last_y, zero = single(width - 1), single(height - 1), single(0)
    for row in range(picture.shape[0]):
        above, below, down = (
            nodes[row // _NODE_SPACING],
            nodes[row // _NODE_SPACING + 1],
            row % _NODE_SPACING * part,
        )
        for node in range(len(above) - 1):
            for axis in range(2):
                fall = below[node, axis] - above[node, axis]
                start = above[node, axis] + fall * down
                step = (
                    above[node + 1, axis]
                    + (below[node + 1, axis] - above[node + 1, axis]) * down
                    - start
                ) * part
                for column in range(
                    node * _NODE_SPACING, min((node + 1) * _NODE_SPACING, picture.shape[1])
                ):
                    places[axis, column], places[2 + axis, column] = (
                        start,
                        (step + fall * part) / 4 * supersample,
                    )
                    start += step
        line = picture[row]
        for column in range(len(line)):
            red = green = blue = zero
            for side in range(1 + supersample):
                sign = single(2 * side - 1)
                x, y = (
                    places[0, column] + sign * places[2, column],
                    places[1, column] + sign * places[3, column],
                )
                x, y = min(max(x, zero), last_x), min(max(y, zero), last_y)
                left, top = (
                    min(max(signed(x), 0), width - 1),
                    min(max(signed(y), 0), height - 1),
                )
                x, y = x - single(left), y - single(top)
                first = unsigned(3 * (top * width + left))
                right, lower = (
                    unsigned(3 * (left < width - 1)),
                    unsigned(3 * width * (top < height - 1)),
                )
                red += _bilinear(image, first, right, lower, x, y)
                green += _bilinear(image, first + unsigned(1), right, lower, x, y)
                blue += _bilinear(image, first + unsigned(2), right, lower, x, y)
            share = single(0.5 if supersample else 1)
            line[column, 0], line[column, 1], line[column, 2] = (
                red * share,
                green * share,
                blue * share,
            )


@inline
def _bilinear(image: Array, first: int, right: int, lower: int, x: float, y: float) -> float:
    a, b = single(image[first]), single(image[first + right])
    c, d = single(image[first + lower]), single(image[first + lower + right])
    upper = a + x * (b - a)
    return upper + y * (c + x * (d - c) - upper)
