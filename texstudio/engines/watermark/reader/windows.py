"""The windows in which the template is looked for: in a print's outline, and among salient parts."""

import math
from collections.abc import Callable, Iterator

import cv2
import numpy as np

from texstudio.engines.watermark.reader.demodulation import Seed
from texstudio.engines.watermark.reader.detection import WINDOW_PIXELS, detect_template
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.quads import side_lengths
from texstudio.vision.rectifier import rectify
from texstudio.vision.saliency import BLOCK_PIXELS, saliency, salient_squares

Window = Callable[[Array], Array]
"""A map from (x, y), each from -0.5 to 0.5, to the photo."""

_WINDOW_BOX = Box(0, 0, 1, 1)
_MIN_WINDOW_PIXELS = 90
"""A smaller window would have about three pixels for each dot, at the most."""
_MIN_SALIENCY = 0.03
"""Smooth concrete has a saliency of about 0.1, and blank paper less than this."""
_MAX_SQUARE_ASPECT = 1.45
"""A square print has at most this aspect in a photo, at a tilt of 45 degrees."""
_CYLINDER_ANGLE = np.radians(100)


def seed_in(pyramid: Pyramid, window: Window, component: int = 0) -> Seed | None:
    nodes = np.stack(np.meshgrid(*_WINDOW_BOX.nodes()), axis=2)
    picture = rectify(
        pyramid,
        Mesh.from_nodes(window(nodes - 0.5), _WINDOW_BOX),
        _WINDOW_BOX,
        (WINDOW_PIXELS,) * 2,
    )
    if (found := detect_template(cv2.transform(picture, YCBCR[component][None]))) is None:
        return None
    linear, middle = found.to_dots[:, :2], found.to_dots[:, 2]
    (x, y), reach = (
        np.rint(middle).astype(int).tolist(),
        round(abs(np.linalg.det(linear)) ** 0.5 / 2),
    )
    box = Box(x, y, x, y).grown(reach + 2)
    inner = box.grown(-reach // 4)
    dots = np.stack(np.meshgrid(*inner.nodes()), axis=2)
    mesh = Mesh.from_nodes(window((dots - middle) @ np.linalg.inv(linear).T), inner)
    return Seed(mesh, box, found.score, component, found.polarity)


def outline_windows(mesh: Mesh, box: Box, octaves: range) -> Iterator[Window]:
    """Windows in the middle of an outline. The first fills it, and each octave halves the side."""
    sides, extent = side_lengths(mesh.quad(box)), np.array([box.columns, box.rows])
    oblong = sides.max() > _MAX_SQUARE_ASPECT * sides.min()
    for octave in octaves:
        shares = (sides.min() / sides if oblong else np.ones(2)) / 2**octave
        if (shares * sides).max() >= _MIN_WINDOW_PIXELS:
            yield _affine_window(mesh, extent * shares, (box.left, box.top) + extent / 2)


def on_cylinder(window: Window, axis: int) -> Window:
    """The window unrolled from a bottle, whose label is foreshortened towards two of its sides."""

    def unrolled(points: Array) -> Array:
        points = points.copy()
        points[..., axis] = np.sin(_CYLINDER_ANGLE * points[..., axis])
        points[..., axis] /= 2 * np.sin(_CYLINDER_ANGLE / 2)
        return window(points)

    return unrolled


def salient_windows(pyramid: Pyramid, half_octaves: int, count: int) -> Iterator[Window]:
    """Upright squares of one size, the most salient first. The largest span the photo."""
    side = min(pyramid.size) / 2 ** (half_octaves / 2)
    level = max(0, round(math.log2(side / (8 * BLOCK_PIXELS))))
    block = BLOCK_PIXELS * 2**level
    if side < _MIN_WINDOW_PIXELS:
        return
    if not (salient := saliency(pyramid.colour(level))).size:
        return
    blocks = min(round(side / block), *salient.shape)
    for _, corner in zip(
        range(count), salient_squares(salient, blocks, _MIN_SALIENCY), strict=False
    ):
        middle = ((np.array(corner) + blocks / 2) * block).clip(
            side / 2, np.array(pyramid.size) - side / 2
        )
        yield _affine_window(Mesh(np.eye(3)), np.full(2, side), middle)


def _affine_window(mesh: Mesh, sides: Array, middle: Array) -> Window:
    return lambda points: mesh.map(points * sides + middle)
