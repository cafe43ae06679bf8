"""Where a photo shows something laid out on a grid, and that grid's two steps.

Inside an outline, the tilt is known and the whole print gives evidence, which finds the faintest
grids. Without one, each small window must stand alone, which finds a grid that is cropped, curved
or lost in clutter.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np

from texstudio.imaging.mesh import Mesh
from texstudio.imaging.pixels import Array, Pixels
from texstudio.imaging.pyramid import Pyramid
from texstudio.imaging.quads import homography, rectify, side_lengths
from texstudio.imaging.spectrum import KX, KY, WINDOW, comb, edge_powers, prominence, without_ridges

_STRIDE = 80
_SHORTEST_STEP, _LONGEST_STEP = 4.5, 26.0
"""In a window's pixels. Scales overlap, so every step is well inside one scale's range."""
_FINEST_SIDE, _QUICK_SIDE = 4200, 1100
_OUTLINE_SIDES = (144, 272, 512, 1024)
_LEAST_STRENGTH = 4.0
_PEAKS = 8
_BATCH = 24
_STEPS_A_PATCH = 5
_ONE_SIDE = (
    (np.hypot(KX, KY) >= WINDOW / _LONGEST_STEP)
    & (np.hypot(KX, KY) < 0.45 * WINDOW)
    & ((KY > 0) | ((KY == 0) & (KX > 0)))
)


def lattices_in_outline(
    pyramid: Pyramid, quad: Array, count: int
) -> list[tuple[float, list[Mesh]]]:
    """The likeliest grids along the quad's sides: each one's score, and it at a few places."""
    sides, found = side_lengths(quad), []
    frequencies = WINDOW / np.geomspace(_LONGEST_STEP, _SHORTEST_STEP, 120)
    pairs = np.zeros((len(frequencies),) * 2 + (2, 2))
    pairs[..., 0, 0], pairs[..., 1, 1] = np.meshgrid(frequencies, frequencies)
    stretch = np.abs(np.log(pairs[..., 0, 0] / pairs[..., 1, 1]))
    for side in (
        side for side in _OUTLINE_SIDES if side <= max(1.3 * sides.mean(), _OUTLINE_SIDES[0])
    ):
        size = np.clip(sides * side / np.sqrt(sides.prod()), WINDOW, 4 * side).astype(int)
        image = rectify(pyramid, quad, (int(size[0]), int(size[1])))
        powers = [edge_powers(window) for _, window in _windows(image, max(_STRIDE, side // 4))]
        if not (
            busy := [
                each / each.mean(axis=(1, 2), keepdims=True) for each in powers if each is not None
            ]
        ):
            continue
        spectrum = prominence(np.mean(busy, axis=0))
        evidence = np.log(np.maximum(spectrum, 0.7)) * min(len(busy), 9) ** 0.25
        scores = comb(evidence, pairs.reshape(-1, 2, 2)).reshape(stretch.shape) / _oddness(stretch)
        tops = np.argwhere(scores == cv2.dilate(scores, np.ones((9, 9))))
        found += [(scores[*top], size * pairs[*top].diagonal() / WINDOW) for top in tops]
    chosen: list[tuple[float, Array]] = []
    for score, cells in sorted(found, key=lambda entry: -entry[0]):
        if len(chosen) < count and all(
            np.abs(cells / other - 1).max() > 0.05 for _, other in chosen
        ):
            chosen.append((float(score), cells))
    return [(score, _spread_over(quad, cells)) for score, cells in chosen]


def _spread_over(quad: Array, cells: Array) -> list[Mesh]:
    whole = Mesh(homography(quad, (cells[0], cells[1])))
    spots = ((0.5, 0.5), (0.28, 0.28), (0.72, 0.72), (0.72, 0.28), (0.28, 0.72))
    return [whole.shifted(*(cells * spot)) for spot in spots]


def _oddness(stretch: Array, slant: Array | float = 0.0) -> Array:
    """Divides the score of a cell that looks less square than tilt alone would make it."""
    return 1 + 2 * np.maximum(0, stretch - 0.3) + 2 * np.maximum(0, slant - 0.3)


@dataclass(frozen=True)
class Patch:
    """A window that looks periodic in two directions."""

    centre: Array
    scale: int
    """The full image's pixels to one of the window's."""
    strength: float
    spectrum: Array
    peaks: Array

    @property
    def reach(self) -> float:
        return WINDOW * self.scale / 3

    def lattices(self) -> list[Mesh]:
        """A peak may be a harmonic or a diagonal, so its fractions and half sums are tried too."""
        first, second = np.triu_indices(len(self.peaks), 1)
        halves = [(self.peaks[first] + sign * self.peaks[second]) / 2 for sign in (1, -1)]
        waves = np.concatenate([*(self.peaks / n for n in (1, 2, 3)), *halves])
        length = np.hypot(*waves.T)
        waves = waves[(length >= WINDOW / _LONGEST_STEP) & (length <= WINDOW / _SHORTEST_STEP)]
        pairs = waves[np.transpose(np.triu_indices(len(waves), 1))]
        lengths = np.linalg.norm(pairs, axis=2)
        slant = np.abs((pairs[:, 0] * pairs[:, 1]).sum(axis=1)) / lengths.prod(axis=1)
        stretch = np.abs(np.log(lengths[:, 0] / lengths[:, 1]))
        if not (plausible := (slant < 0.55) & (stretch < 1.1)).any():
            return []
        pairs, evidence = pairs[plausible], np.log(np.maximum(self.spectrum / 1.3, 1))
        scores = comb(evidence, pairs) / _oddness(stretch, slant)[plausible]
        chosen: list[Array] = []
        for pair in pairs[np.argsort(-scores)[:100]]:
            if len(chosen) < _STEPS_A_PATCH and not any(_same(pair, other) for other in chosen):
                chosen.append(pair)
        steps = (np.linalg.inv(pair) * WINDOW * self.scale for pair in chosen)
        clockwise = (s if np.linalg.det(s) > 0 else s[:, ::-1] for s in steps)
        return [Mesh(np.r_[np.c_[s, self.centre], [[0, 0, 1]]]) for s in clockwise]


def _same(pair: Array, other: Array) -> bool:
    change = np.abs(pair @ np.linalg.inv(other))
    return bool(
        min(np.abs(change - np.eye(2)).max(), np.abs(change[::-1] - np.eye(2)).max()) < 0.07
    )


def periodic_patches(
    pyramid: Pyramid, covered: Callable[[Array, float], bool], quick: bool
) -> Iterator[list[Patch]]:
    """Coarse to fine, and a few windows at a time so that the caller can stop."""
    longer, shorter = max(pyramid.size), min(pyramid.size)
    for level in range(12, -1, -1):
        if longer >> level > (_QUICK_SIDE if quick else _FINEST_SIDE) or shorter >> level < WINDOW:
            continue
        image, found = pyramid.level(level), []
        stride = max(_STRIDE, max(image.shape) // 20)
        for number, (middle, window) in enumerate(_windows(image, stride)):
            centre = middle * 2**level
            if (
                not covered(centre, WINDOW * 2**level / 3)
                and (powers := edge_powers(window)) is not None
            ):
                spectrum = without_ridges(prominence(powers))
                peaks, strength = _peaks(spectrum)
                if strength >= _LEAST_STRENGTH:
                    found.append(Patch(centre, 2**level, strength, spectrum, peaks))
            if number % _BATCH == 0:
                yield found
                found = []
        yield found


def _windows(image: Pixels, stride: int) -> Iterator[tuple[Array, Pixels]]:
    """Evenly spaced windows with their middles."""
    ys, xs = (
        np.linspace(0, length - WINDOW, 1 + -(-(length - WINDOW) // stride)).astype(int)
        for length in image.shape[:2]
    )
    for y, x in product(ys, xs):
        yield np.array([x, y]) + WINDOW / 2, image[y : y + WINDOW, x : x + WINDOW]


def _peaks(spectrum: Array) -> tuple[Array, float]:
    """The highest peaks as (x, y) frequencies, and the height of the best pair that crosses."""
    smooth = cv2.GaussianBlur(spectrum, (3, 3), 0.7)
    ys, xs = np.nonzero((smooth == cv2.dilate(smooth, np.ones((5, 5), np.uint8))) & _ONE_SIDE)
    best = np.argsort(-smooth[ys, xs])[:_PEAKS]
    ys, xs, log = ys[best], xs[best], np.log(smooth + 1e-6)
    offsets = [
        (after - before) / (2 * (2 * log[ys, xs] - before - after) + 1e-6)
        for before, after in (
            (log[ys, xs - 1], log[ys, xs + 1]),
            (log[ys - 1, xs], log[ys + 1, xs]),
        )
    ]
    peaks = np.stack([xs + offsets[0], ys + offsets[1]], axis=1) - WINDOW // 2
    units = peaks / np.linalg.norm(peaks, axis=1, keepdims=True)
    heights = np.minimum.outer(smooth[ys, xs], smooth[ys, xs])
    return peaks, float(heights[np.abs(units @ units.T) < 0.8].max(initial=0))
