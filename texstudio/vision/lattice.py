"""Lattice detection from spectral peaks: where a photo shows a grid, and that grid's two steps.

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
from texstudio.vision.reciprocal import find_bases, find_square_bases
from texstudio.vision.rectifier import rectify
from texstudio.vision.saliency import BLOCK_PIXELS, saliency, salient_squares
from texstudio.vision.spectrum import HALF_WINDOW, WINDOW_PIXELS, prominence

_OUTLINE_WINDOWS = (0.75, 1), (0.42, 2), (0.24, 2)
"""A window's side as a share of an outline's, and how many are averaged each way. Together they
see prints of 8 to 110 cells."""
_MIN_WINDOW_FILL = 0.6
"""A window is not filled from under this share of its pixels: a cell would have about two."""
_AVERAGED_EXPONENT = 1.6
"""The mean of four spectra has half the noise, so its prominence is raised to about this power."""
_ORIGINS = np.array([(0, 0), (-0.45, -0.45), (0.45, 0.45), (0.45, -0.45), (-0.45, 0.45)])
"""Where in an outline its lattices are tried, from -1 to 1. The middle may be blank or covered."""
_MAX_SLOPE, _ALIGNED_BONUS_NATS = 0.15, 5.0
"""A lattice whose slopes to the outline's sides are under `_MAX_SLOPE` gains `_ALIGNED_BONUS_NATS`.
The odds of such an alignment by chance are about 1 in 100."""
_SQUARE_GRID_SIDES, _MIN_CELL_PIXELS = range(12, 65), 6
"""The sides of automatic sizes up to some 300 bytes, and the pixels of a tile that mostly reads."""
_MIN_SALIENCY = 0.1
"""A print in the darkest real scene has a saliency of 0.35, and a blank wall is under this."""
_MAX_LEVEL_SIDE = 4200
"""Levels finer than a photo of 12 megapixels has are not scanned, as a lens seldom resolves
them."""


@dataclass(frozen=True)
class Lattice:
    mesh: Mesh
    """A flat mesh whose origin is the window's middle. Its phase, or where its lines fall, is
    unknown."""
    score: float
    """The log likelihood ratio of its harmonics, against no grid."""
    measured: bool = True
    """False if it was only inferred from another."""


def lattices_in_window(window: Array, to_photo: Array) -> list[Lattice]:
    """A window's lattices, the likeliest first. `to_photo` maps its pixels, about its middle."""
    return [
        Lattice(Mesh(to_photo @ _affine_from_frequencies(*basis)), score)
        for score, *basis in find_bases(_spectrum([window]))
    ]


def lattices_in_outline(pyramid: Pyramid, quad: Array, *, upright: bool = True) -> list[Lattice]:
    """The lattices in an outline. It is rectified first, to take perspective out of the spectrum.

    A grid is expected to be `upright` in an outline, unless that is only a video frame's edge.
    """
    sides, found = side_lengths(quad), []
    for share, count in _OUTLINE_WINDOWS[: None if upright else 1]:
        side = share * np.sqrt(sides.prod())
        if side < WINDOW_PIXELS * _MIN_WINDOW_FILL:
            break
        half, reach = (
            np.rint(sides / side * HALF_WINDOW).clip(1).astype(int).tolist(),
            HALF_WINDOW * count,
        )
        mesh = Mesh.of_quad(quad, Box(-half[0], -half[1], half[0], half[1]))
        picture = rectify(pyramid, mesh, Box(-reach, -reach, reach, reach), (2 * reach, 2 * reach))
        windows = picture.reshape(count, WINDOW_PIXELS, count, WINDOW_PIXELS, 3).swapaxes(1, 2)
        spectrum = _spectrum(list(windows.reshape(-1, WINDOW_PIXELS, WINDOW_PIXELS, 3)))
        for score, *basis in [
            *find_bases(spectrum),
            *find_square_bases(spectrum, half[0] / half[1]),
        ]:
            steps = _affine_from_frequencies(*basis)
            askew = np.abs(steps[:2, :2]).min(axis=0) > _MAX_SLOPE * np.abs(steps[:2, :2]).max(
                axis=0
            )
            score += 0 if askew.any() or not upright else _ALIGNED_BONUS_NATS
            for number, origin in enumerate(_ORIGINS):
                found.append(
                    Lattice(
                        Mesh(mesh.shifted(*(origin * half)).homography @ steps),
                        score - number / 100,
                    )
                )
    return found


def square_grids(quad: Array) -> Iterator[Mesh]:
    """Every grid of as many columns as rows that may fill the outline, about its middle."""
    for count in _SQUARE_GRID_SIDES:
        if side_lengths(quad).min() >= _MIN_CELL_PIXELS * count:
            yield Mesh.of_quad(quad, Box(0, 0, count, count)).shifted(count / 2, count / 2)


def _spectrum(windows: Sequence[Array]) -> Array:
    spectrum = cv2.GaussianBlur(
        np.mean([prominence(each) for each in windows], axis=0), (3, 3), 0.5
    )
    return spectrum**_AVERAGED_EXPONENT if len(windows) > 1 else spectrum


def _affine_from_frequencies(ax: float, ay: float, bx: float, by: float) -> Array:
    """The affine map from cells to a window's pixels that has these two frequencies, unmirrored."""
    if (area := (ax * by - ay * bx) / WINDOW_PIXELS) < 0:
        ax, ay, bx, by, area = bx, by, ax, ay, -area
    return np.array([[by / area, -ay / area, 0], [-bx / area, ax / area, 0], [0, 0, 1]])


def salient_lattices(
    pyramid: Pyramid, level: int, max_windows: int, is_searchable: Callable[[Array], bool]
) -> Iterator[list[Lattice]]:
    """The lattices of each of the level's most salient windows whose middle `is_searchable`."""
    image, scale = pyramid.colour(level), 2**level
    squares = salient_squares(saliency(image), WINDOW_PIXELS // BLOCK_PIXELS, _MIN_SALIENCY)
    middles = (np.array(square) * BLOCK_PIXELS + HALF_WINDOW for square in squares)
    for x, y in islice((each for each in middles if is_searchable(each * scale)), max_windows):
        to_photo = np.array([[scale, 0, x * scale], [0, scale, y * scale], [0, 0, 1.0]])
        yield lattices_in_window(
            image[y - HALF_WINDOW : y + HALF_WINDOW, x - HALF_WINDOW : x + HALF_WINDOW], to_photo
        )


def window_levels(pyramid: Pyramid) -> range:
    """The pyramid levels that are large enough for a window, from coarse to fine."""
    coarsest = math.floor(math.log2(min(pyramid.size) / (WINDOW_PIXELS + 2)))
    return range(coarsest, pyramid.level_within(_MAX_LEVEL_SIDE) - 1, -1)
