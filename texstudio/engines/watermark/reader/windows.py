"""The windows in which the template is looked for: in an outline, salient parts or a cut-out.

A window is a mesh over `_WINDOW_BOX`.
"""

import math
from collections.abc import Iterator
from itertools import islice, product

import cv2
import numpy as np

from texstudio.engines.watermark.reader.demodulation import Seed
from texstudio.engines.watermark.reader.detection import WINDOW_PIXELS, detect_template
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.cutouts import Cutout, two_tone_threshold
from texstudio.vision.edges import PRINT_BOX, PRINT_SIDE_CELLS
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.quads import side_lengths
from texstudio.vision.rectifier import rectify
from texstudio.vision.saliency import BLOCK_PIXELS, MIN_SALIENCY, saliency, salient_squares

_WINDOW_BOX = Box(-1, -1, 1, 1)
_MIN_WINDOW_PIXELS = 90
"""A smaller window would have three pixels for each dot, at the most."""
_CUTOUT_SHARES, _WINDOWS_PER_SHARE = (0.7, 0.5), 4
"""A cut-out's windows have these shares of its longer side. Over all of it, a tilt would blur the
template's peaks."""
_KEYSTONE_SHARE, _KEYSTONE, _KEYSTONE_DIRECTIONS = 0.9, 0.06, 6
"""A window over nearly all of it is therefore tried in perspective, nearer on one side by this
share of its depth. In simulated phone photos, from 0.04 to 0.07 did best."""
_BLOCKS_PER_WINDOW = 8
_MAX_SQUARE_ASPECT = 1.45
"""A square print has at most this aspect in a photo, at a tilt of 45 degrees."""
_CYLINDER_HALF_ANGLE = math.radians(50)
"""A label covers from 60 to 120 degrees of a bottle, and the detection tolerates the rest."""


def seed_in(
    pyramid: Pyramid, window: Mesh, component: int, min_score: float, cutout: Cutout | None = None
) -> Seed | None:
    picture = rectify(pyramid, window, _WINDOW_BOX, (WINDOW_PIXELS, WINDOW_PIXELS))
    plane, inside = cv2.transform(picture, YCBCR[component][None]), None
    if cutout and (threshold := two_tone_threshold(plane)) is not None:
        inside = (plane > threshold) == cutout.light
    found = detect_template(plane, inside)
    if found is None or found.score < min_score:
        return None
    linear, middle = found.to_dots[:, :2] / _WINDOW_BOX.columns, found.to_dots[:, 2]
    (x, y), reach = np.rint(middle).astype(int).tolist(), round(abs(np.linalg.det(linear)) ** 0.5)
    box = Box(x, y, x, y).grown(reach + 2)
    inner = box.grown(-reach // 4)  # a turned box reaches beyond the window, where a bend is wild
    places = (np.dstack(np.meshgrid(*inner.nodes())) - middle) @ np.linalg.inv(linear).T
    mesh = Mesh.from_nodes(window.map(places), inner)
    return Seed(mesh, box, found.score, component, found.polarity)


def outline_windows(quad: Array, octaves: range) -> Iterator[Mesh]:
    """Windows in the middle of an outline. The first fills it, and each octave halves the side."""
    sides, plane = side_lengths(quad), Mesh.of_quad(quad, _WINDOW_BOX)
    oblong = sides.max() > _MAX_SQUARE_ASPECT * sides.min()
    for octave in octaves:
        shares = (sides.min() / sides if oblong else np.ones(2)) / 2**octave
        if (shares * sides).max() >= _MIN_WINDOW_PIXELS:
            yield Mesh(plane.homography * (*shares, 1))


def curved_windows(traced: Mesh) -> Iterator[Mesh]:
    """A print with its traced curl: as it lies, and unrolled from a bottle along either axis."""
    flat = _WINDOW_BOX.nodes()[0]
    rolled = np.sin(_CYLINDER_HALF_ANGLE * flat) / math.sin(_CYLINDER_HALF_ANGLE)
    for across, down in ((flat, flat), (rolled, flat), (flat, rolled)):
        cells = (PRINT_BOX.left + PRINT_SIDE_CELLS * (each + 1) / 2 for each in (across, down))
        yield Mesh.from_nodes(traced.at(*cells), _WINDOW_BOX)


def cutout_windows(cutout: Cutout) -> Iterator[Mesh]:
    """For each size the upright squares that a cut-out fills most, and then all of it, tilted."""
    corner, size = np.split(cutout.bounds, 2)
    for side in np.multiply(_CUTOUT_SHARES, size.max()):
        if side < _MIN_WINDOW_PIXELS:
            break
        spare = size - side
        starts = (
            start + (np.linspace(0, room, math.ceil(2 * room / side) + 1) if room > 0 else room / 2)
            for start, room in zip(corner, spare, strict=True)
        )
        squares = [(left, top, side) for left, top in product(*map(np.atleast_1d, starts))]
        squares.sort(key=lambda square: -cutout.share_of(*square))
        for left, top, _ in squares[:_WINDOWS_PER_SHARE]:
            yield _upright_window(left + side / 2, top + side / 2, side)
    if (side := _KEYSTONE_SHARE * size.max()) >= _MIN_WINDOW_PIXELS:
        x, y = corner + size / 2
        upright = _upright_window(x, y, side).homography
        for tilt in _KEYSTONE * np.exp(
            2j * np.pi * np.arange(_KEYSTONE_DIRECTIONS) / _KEYSTONE_DIRECTIONS
        ):
            yield Mesh(upright @ [[1, 0, 0], [0, 1, 0], [tilt.real, tilt.imag, 1]])


def _upright_window(x: float, y: float, side: float) -> Mesh:
    return Mesh(np.array([[side / 2, 0, x], [0, side / 2, y], [0, 0, 1]]))


class SalientWindows:
    """Upright squares over the parts of a photo that vary in every direction, as a texture does."""

    def __init__(self, pyramid: Pyramid) -> None:
        self._pyramid = pyramid
        self._saliencies: dict[int, Array] = {}

    def of_size(self, half_octaves: int, ranks: range) -> Iterator[Mesh]:
        """The most salient first. Their side is this many half-octaves under the photo's
        shorter."""
        size = np.array(self._pyramid.size)
        if (side := size.min() / 2 ** (half_octaves / 2)) < _MIN_WINDOW_PIXELS:
            return
        level = max(0, round(math.log2(side / (_BLOCKS_PER_WINDOW * BLOCK_PIXELS))))
        if level not in self._saliencies:
            self._saliencies[level] = saliency(self._pyramid.colour(level))
        salient, block = self._saliencies[level], BLOCK_PIXELS * 2**level
        blocks = min(round(side / block), *salient.shape)
        for corner in islice(
            salient_squares(salient, blocks, MIN_SALIENCY), ranks.start, ranks.stop
        ):
            x, y = ((np.array(corner) + blocks / 2) * block).clip(side / 2, size - side / 2)
            yield _upright_window(x, y, side)
