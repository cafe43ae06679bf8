"""The costs with which a set's motifs run along a QR code's dark modules, and leave the light ones
to its ground."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from texstudio.engines.qr.layout import Layout
from texstudio.engines.tasks import Task
from texstudio.engines.tiles.guidance.grounds import (
    MAX_MIDDLE_STEPS,
    grounds_of,
    motif_distances,
    motif_mattes,
)
from texstudio.engines.tiles.parameters import DEFAULT_SIZE
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.memoize import memoize_task
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import labels_of
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array, Size, mosaic, size_of
from texstudio.tileset.variants import Variants, cached_on_variants

_PARTS = 2
"""A tile is judged by its quarters, since a module's edge may run through its middle."""
_STRAY_NATS, _STUB_NATS, _BARE_NATS = 5.0, 14.0, 3.5
"""The costs of a typical motif in a light module, of one that a marker or the quiet zone cuts off,
and of a dark module without any."""
_MIDDLE, _CORNER_NATS = 0.15, 8.0
"""With two tiles across a module, the quarters within the first of its middle meet there. A light
corner would have all the motifs dimmed, so each costs the second."""
_MIN_FULLNESS = 0.25
"""A tile with less than this share of a typical one's motifs is bare."""
_BARE_SHARE = 0.1
"""The share of the dark modules that may be bare at no further price."""
_GLARING_LUMA, _GLARE_STEPS = 90.0, 22.0
"""A tile that is lighter than this on the deep ground must be dimmed, which dulls it. Its cost is
the square of the excess, in so many steps."""
_PRICE_ROUNDS, _PRICE_STEP, _MAX_PRICE, _RARE_SHARE = 5, 0.9, 4.0, 0.01
"""Greater prices bring tiles that do not fit the modules, such as Knotwork's crossings."""


@dataclass(frozen=True)
class MotifGuide:
    layout: Layout
    prices: tuple[float, ...] = (0.0,)
    """The further cost of each variant in a dark module."""
    refinements = 0
    is_idle = False

    def costs(self, variants: Variants, size: Size) -> Array:
        fine, fullness = (_PARTS * size[0], _PARTS * size[1]), _fullness(variants)
        covered, dark = self.layout.covered(fine), self.layout.open_dark(fine)
        nats = np.where(covered, _STUB_NATS, _STRAY_NATS * ~dark)
        bareness = np.maximum(1 - 2 * fullness.mean(axis=1), 0)
        own = _BARE_NATS * bareness + _glare(variants) + self.prices
        costs = _by_cell(nats, size) @ fullness.T / _PARTS**2
        costs += _by_cell(dark, size).mean(axis=1, keepdims=True) * own
        xs, ys = (np.abs(each % 1 - 0.5) < _MIDDLE for each in self.layout.module_coordinates(fine))
        costs += _by_cell(dark & xs & ys[:, None], size) @ (
            _CORNER_NATS * _light_corners(variants).T
        )
        return costs.astype(np.float32)


def priced(problem: Problem, guide: MotifGuide, seed: int) -> Task[MotifGuide]:
    """The guide with prices at which the dark modules show the plain texture's mix of tiles.

    Without them, motifs that stand alone would crowd out those that join up, and an orchard would
    be all ponds. This is iterative proportional fitting.
    """
    variants, tiles = problem.variants, _tile_numbers(problem.variants)
    full = np.bincount(tiles, _fullness(variants).mean(axis=1)) / np.bincount(tiles) > _MIN_FULLNESS
    glare = np.bincount(tiles, _glare(variants)) / np.bincount(tiles)
    wanted = full * np.exp(-glare) * (yield from _plain_mix(variants, problem.uniform))
    wanted = np.where(full, wanted * (1 - _BARE_SHARE) / (wanted.sum() + 1e-9), _BARE_SHARE)
    prices, dark = np.zeros(len(full)), guide.layout.open_dark(problem.size)
    for done in range(_PRICE_ROUNDS):
        wave, _ = yield from lay_out(replace(problem, guide=guide), seed, None)
        found = _mix(variants, labels_of(wave, problem.rules)[dark])
        step = _PRICE_STEP / (1 + done / 3)  # A motif of several tiles would swing at a fixed one.
        prices += step * np.log((found + _RARE_SHARE) / (wanted + _RARE_SHARE))
        prices = prices.clip(-_MAX_PRICE * full, _MAX_PRICE)
        guide = replace(guide, prices=tuple(prices[tiles].tolist()))
    return guide


def motif_contrast(variants: Variants, layout: Layout, labels: Array) -> float:
    """How much further the dark modules are from the ground's colour than the light ones, in 8-bit
    steps. The distances are root mean squares, so that thin lines count."""
    squares = mosaic(_mean_squares(variants), labels)[..., 0]
    size = size_of(squares)
    dark = layout.open_dark(size)
    return float(squares[dark].mean() ** 0.5 - squares[~dark & ~layout.covered(size)].mean() ** 0.5)


@cached_on_variants
def _mean_squares(variants: Variants) -> Array:
    """Each quarter's mean squared distance from the ground's colour, as a picture of each tile."""
    return _quarters(np.square(motif_distances(variants)))[..., None]


@cached_on_variants
def _fullness(variants: Variants) -> Array:
    """`[variant, quarter]`: its motifs' cover, from 0 in the barest tile to 1 in a typical one."""
    mattes = motif_mattes(variants)
    barest = mattes[motif_distances(variants).mean(axis=(1, 2)).argmin()]
    cover = _quarters(np.maximum(mattes - barest, 0)).reshape(len(variants), -1)
    means = cover.mean(axis=1)
    return cover / (np.median(means[means >= _MIN_FULLNESS * means.max()]) + 0.01)


@cached_on_variants
def _glare(variants: Variants) -> Array:
    """`[variant]`, in nats."""
    lumas = grounds_of(variants).deep.mean(axis=(1, 2)) @ YCBCR[0]
    return np.square(np.maximum(lumas - _GLARING_LUMA, 0) / _GLARE_STEPS)


@cached_on_variants
def _light_corners(variants: Variants) -> Array:
    """`[variant, quarter]`: whether its outermost pixel is very light on the deep ground."""
    inks, deep, *_ = grounds_of(variants)
    corners = deep[:, [0, 0, -1, -1], [0, -1, 0, -1]] @ YCBCR[0]
    return (corners - inks.lumas[0] > MAX_MIDDLE_STEPS).astype(np.float32)


def _quarters(pictures: Array) -> Array:
    size = (_PARTS, _PARTS)
    return np.stack([cv2.resize(each, size, interpolation=cv2.INTER_AREA) for each in pictures])


def _by_cell(parts: Array, size: Size) -> Array:
    cells = parts.astype(np.float32).reshape(size[1], _PARTS, size[0], _PARTS)
    return cells.swapaxes(1, 2).reshape(-1, _PARTS**2)


def _tile_numbers(variants: Variants) -> Array:
    return np.unique([each.tile for each in variants.placed], return_inverse=True)[1]


def _mix(variants: Variants, labels: Array) -> Array:
    """The share of each tile, whichever way it is turned."""
    tiles = _tile_numbers(variants)
    return np.bincount(tiles[labels.ravel()], minlength=tiles.max() + 1) / max(labels.size, 1)


@memoize_task
def _plain_mix(variants: Variants, uniform: bool) -> Task[Array]:
    problem = Problem(variants, DEFAULT_SIZE, uniform=uniform)
    wave, _ = yield from lay_out(problem, 0, None)
    return _mix(variants, labels_of(wave, problem.rules))
