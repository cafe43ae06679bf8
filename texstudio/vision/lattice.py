"""Where a photo shows something laid out on a grid, and that grid's two steps.

Salient windows of every level of the pyramid are searched for a reciprocal lattice in their
spectrum. No outline and no tileset is needed, so a grid may be cropped, curved or among clutter.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import cv2
import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.quads import side_lengths
from texstudio.vision.reciprocal import any_bases, square_bases
from texstudio.vision.rectifier import rectify
from texstudio.vision.saliency import BLOCK, saliency, salient_squares
from texstudio.vision.spectrum import MIDDLE, WINDOW, prominence

_OUTLINE_WINDOWS = (0.75, 1), (0.42, 2), (0.24, 2)
"""A window's side as a share of an outline's, and how many are averaged each way. Together they
see prints of 8 to 110 cells."""
_MOST_ENLARGED = 0.6
"""A window is not filled from under this share of its pixels: a cell would have about two."""
_AVERAGED = 1.6
"""The mean of four spectra has half the noise, so its prominence is raised to about this power."""
_SPOTS = np.array([(0, 0), (-0.45, -0.45), (0.45, 0.45), (0.45, -0.45), (-0.45, 0.45)])
"""Where in an outline its lattices are tried, from -1 to 1. The middle may be blank or covered."""
_ASKEW, _ALONG_THE_SIDES = 0.15, 5.0
"""A lattice whose slopes to the outline's sides are under the first gains the second, in nats: the
odds of that by chance are about 1 in 100."""
_COUNTS, _LEAST_CELL = range(12, 65), 6
"""The sides of automatic sizes up to some 300 bytes, and the pixels of a tile that mostly reads."""
_LEAST_SALIENCY = 0.1
"""A print in the darkest real scene has 0.35, and a blank wall under this."""
_FINEST_SIDE = 4200
"""Finer levels than a photo of 12 megapixels has are not scanned. A lens seldom fills them."""


@dataclass(frozen=True)
class Lattice:
    mesh: Mesh
    """A plane whose origin is the window's middle. Where its lines fall is not known."""
    score: float
    """The log likelihood ratio of its harmonics, against no grid."""
    measured: bool = True
    """False if it was only inferred from another."""


def lattices_in(window: Array, to_photo: Array) -> list[Lattice]:
    """The likeliest first. `to_photo` maps the window's pixels, about its middle."""
    return [
        Lattice(Mesh(to_photo @ _steps(*basis)), score)
        for score, *basis in any_bases(_spectrum([window]))
    ]


def lattices_in_outline(pyramid: Pyramid, quad: Array, *, upright: bool = True) -> list[Lattice]:
    """The outline is rectified first, which takes the perspective out of the spectrum.

    A grid is expected to be `upright` in an outline, unless that is only the edge of a frame.
    """
    sides, found = side_lengths(quad), []
    for share, count in _OUTLINE_WINDOWS[: None if upright else 1]:
        side = share * np.sqrt(sides.prod())
        if side < WINDOW * _MOST_ENLARGED:
            break
        half, reach = np.rint(sides / side * MIDDLE).clip(1).astype(int).tolist(), MIDDLE * count
        mesh = Mesh.of_quad(quad, Box(-half[0], -half[1], half[0], half[1]))
        picture = rectify(pyramid, mesh, Box(-reach, -reach, reach, reach), (2 * reach, 2 * reach))
        windows = picture.reshape(count, WINDOW, count, WINDOW, 3).swapaxes(1, 2)
        spectrum = _spectrum(list(windows.reshape(-1, WINDOW, WINDOW, 3)))
        for score, *basis in [*any_bases(spectrum), *square_bases(spectrum, half[0] / half[1])]:
            steps = _steps(*basis)
            askew = np.abs(steps[:2, :2]).min(axis=0) > _ASKEW * np.abs(steps[:2, :2]).max(axis=0)
            score += 0 if askew.any() or not upright else _ALONG_THE_SIDES
            for number, spot in enumerate(_SPOTS):
                found.append(
                    Lattice(
                        Mesh(mesh.shifted(*(spot * half)).homography @ steps), score - number / 100
                    )
                )
    return found


def square_grids(quad: Array) -> Iterator[Mesh]:
    """Every grid of as many columns as rows that may fill the outline, about its middle."""
    for count in _COUNTS:
        if side_lengths(quad).min() >= _LEAST_CELL * count:
            yield Mesh.of_quad(quad, Box(0, 0, count, count)).shifted(count / 2, count / 2)


def _spectrum(windows: Sequence[Array]) -> Array:
    spectrum = cv2.GaussianBlur(
        np.mean([prominence(each) for each in windows], axis=0), (3, 3), 0.5
    )
    return spectrum**_AVERAGED if len(windows) > 1 else spectrum


def _steps(ax: float, ay: float, bx: float, by: float) -> Array:
    """The affine map from cells to a window's pixels that has these two frequencies, unmirrored."""
    if (area := (ax * by - ay * bx) / WINDOW) < 0:
        ax, ay, bx, by, area = bx, by, ax, ay, -area
    return np.array([[by / area, -ay / area, 0], [-bx / area, ax / area, 0], [0, 0, 1]])


def salient_lattices(
    pyramid: Pyramid, level: int, most: int, is_open: Callable[[Array], bool]
) -> Iterator[list[Lattice]]:
    """Those of each of the level's most salient windows. `is_open` is asked about its middle."""
    image, scale = pyramid.colour(level), 2**level
    squares = salient_squares(saliency(image), WINDOW // BLOCK, _LEAST_SALIENCY)
    middles = (np.array(square) * BLOCK + MIDDLE for square in squares)
    for x, y in islice((each for each in middles if is_open(each * scale)), most):
        to_photo = np.array([[scale, 0, x * scale], [0, scale, y * scale], [0, 0, 1.0]])
        yield lattices_in(image[y - MIDDLE : y + MIDDLE, x - MIDDLE : x + MIDDLE], to_photo)


def window_levels(pyramid: Pyramid) -> range:
    """Those that hold a window, from coarse to fine."""
    coarsest = math.floor(math.log2(min(pyramid.size) / (WINDOW + 2)))
    return range(coarsest, pyramid.level_within(_FINEST_SIDE) - 1, -1)
