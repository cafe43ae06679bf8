"""Linear unmixing: the inks of anti-aliased art, and how much of each pixel each of them covers."""

from itertools import combinations_with_replacement
from typing import NamedTuple

import cv2
import numpy as np

from texstudio.imaging.pixels import Array, Pixels

MAX_INKS = 32
"""The shipped tile with the most colours has about 20."""
_MAX_RESIDUAL = 14.0
"""In 8-bit steps: a pixel further than this from every blend of two inks is unexplained."""
_MIN_REPEATS = 4
"""An ink too thin to fill 2x2 pixels is known by so many unexplained pixels of one colour."""
_REACH = 2
"""In pixels: anti-aliasing blends inks that are seen pure within this distance."""
_DISTANT_COST = 6.0
"""In 8-bit steps: what an ink that is not seen there adds to a blend's residual."""


class Mixture(NamedTuple):
    inks: Pixels
    """RGBA."""
    coverage: Array
    """`[ink, y, x]`, which sums to 1 over the inks."""


def distinct_colours(image: Pixels) -> tuple[Pixels, Array]:
    """The colours of an RGBA image, and each pixel's index among them."""
    codes, labels = np.unique(np.ascontiguousarray(image).view("<u4")[..., 0], return_inverse=True)
    return codes.view(np.uint8).reshape(-1, 4), labels


def premultiplied(colours: Pixels) -> Array:
    alpha = colours[..., 3:].astype(np.float32)
    return np.concatenate([colours[..., :3] * alpha / 255, alpha], axis=-1)


def unmix(colours: Pixels, labels: Array) -> Mixture | None:
    """Explain each pixel as a blend of two inks. It is None if that takes too many inks."""
    points, counts = premultiplied(colours), np.bincount(labels.ravel())
    corner = labels[:-1, :-1]
    flat = (corner == labels[1:, :-1]) & (corner == labels[:-1, 1:]) & (corner == labels[1:, 1:])
    inks = np.unique(corner[flat]).tolist() or [int(counts.argmax())]
    while len(inks) <= MAX_INKS:
        residuals = _best_blends(points, points[inks], np.zeros((len(inks), 1)))[3]
        repeated = (residuals > _MAX_RESIDUAL) & (counts >= _MIN_REPEATS)
        if not repeated.any():
            return Mixture(colours[inks], _coverage(points, labels, inks))
        # A thin line's blends may outnumber its pure pixels, but those lie furthest out.
        inks.append(int(np.argmax(repeated * residuals)))
    return None


def _coverage(points: Array, labels: Array, inks: list[int]) -> Array:
    pure = labels == np.array(inks)[:, None, None]
    mixed, window = ~pure.any(axis=0), np.ones((2 * _REACH + 1,) * 2, np.uint8)
    distant = np.array([cv2.dilate(each.view(np.uint8), window)[mixed] == 0 for each in pure])
    first, second, share, _ = _best_blends(
        points[labels[mixed]], points[inks], _DISTANT_COST * distant
    )
    coverage, (ys, xs) = pure.astype(np.float32), np.nonzero(mixed)
    coverage[first, ys, xs] += 1 - share
    coverage[second, ys, xs] += share
    return coverage


def _best_blends(points: Array, inks: Array, costs: Array) -> tuple[Array, Array, Array, Array]:
    """For each point: two inks, the second's share, and the residual with the inks' costs."""
    first, second = np.zeros((2, len(points)), np.intp)
    shares, best = np.zeros(len(points), np.float32), np.full(len(points), np.inf)
    for a, b in combinations_with_replacement(range(len(inks)), 2):
        line, offsets = inks[b] - inks[a], points - inks[a]
        share = ((offsets * line).sum(axis=1) / max(float(line @ line), 1.0)).clip(0, 1)
        residual = np.linalg.norm(offsets - share[:, None] * line, axis=1) + costs[a] + costs[b]
        better = residual < best
        first[better], second[better] = a, b
        shares[better], best[better] = share[better], residual[better]
    return first, second, shares, best
