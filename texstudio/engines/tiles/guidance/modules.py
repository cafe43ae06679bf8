"""The costs with which tiles form a QR code's modules.

A reader's sample of a module is a weighted mean over the tiles under it. Each of those tiles pays a
squared hinge loss for falling short of the module's tone, in proportion to its weight. A tile that
is dark or light enough pays nothing, and among such tiles the artist's weights decide.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from texstudio.engines.qr.inks import Inks, inks_of
from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.margins import BLUR_SIGMAS, to_light, to_luma
from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array, Size
from texstudio.tileset.variants import Variants, cached_on_variants

_MIN_WEIGHT = 0.03
"""A tile with a smaller share of a module's sample is left out of it."""
_DETAIL_DEVIATIONS = 0.4
"""In a sharp photo a reader may sample any detail near the middle, so a tile counts as this many
deviations of its luma worse than its mean."""
_STUB_NATS = 14.0
"""The cost of a tile that is wholly hidden under a marker or the quiet zone, unless it is plain. It
makes the pattern close at their edges, where it would otherwise be cut off."""
_PLAIN_STEPS = 40.0


@dataclass(frozen=True)
class ModuleGuide:
    layout: Layout
    dark: float
    light: float
    """The lumas at which a module's middle is dark or light enough."""
    nats: float
    """The cost of a module that is midway between those two."""
    refinements: int = 0
    is_idle = False

    def costs(self, variants: Variants, size: Size) -> Array:
        layout, symbol = self.layout, self.layout.symbol
        costs = np.zeros((size[1], size[0], len(variants)), np.float32)
        kinds = np.where(symbol.is_flat, 2, symbol.dark)
        (left, top), steps = (
            np.floor_divide(each, variants.tile_size) for each in (layout.origin, layout.pitch)
        )
        offset = tuple(np.mod(layout.origin, variants.tile_size).tolist())
        for (x, y), weights, lumas in module_parts(variants, layout.pitch, offset):
            shortfalls = np.stack([self.light - lumas[0], lumas[1] - self.dark, 0 * lumas[0]]).clip(
                0
            )
            losses = np.square(2 * shortfalls / (self.light - self.dark))
            cells = costs[top + y :: steps[1], left + x :: steps[0]][: symbol.side, : symbol.side]
            cells += (self.nats * weights @ losses).astype(np.float32)[kinds]
        costs += self._stub_costs(variants, size)
        return costs.reshape(-1, len(variants))

    def _stub_costs(self, variants: Variants, size: Size) -> Array:
        width, height = size
        covered = self.layout.covered((2 * width, 2 * height)).astype(np.float32)
        quarters = covered.reshape(height, 2, width, 2).swapaxes(1, 2).reshape(height, width, 4)
        return quarters @ (np.float32(_STUB_NATS / 4) * _busyness(variants))


@cached_on_variants
def module_parts(
    variants: Variants, pitch: Size, offset: Size
) -> list[tuple[tuple[int, int], Array, Array]]:
    """The tiles under a module whose top left is at `offset` in a tile.

    For each: its column and row, counted from that tile; its weight under each blur; and the luma
    that each variant gives there, as `[darkest or lightest, blur, variant]`.
    """
    light, taps = tile_light(variants), []
    for axis, side in enumerate(variants.tile_size):
        count = pitch[axis] // side + 3
        places = np.arange(-side, (count - 1) * side) + 0.5 - offset[axis] - pitch[axis] / 2
        sigmas = np.hypot(np.multiply(BLUR_SIGMAS, pitch[axis]), 0.3)[:, None]
        weights = np.exp(-0.5 * np.square(places / sigmas)) + 1e-12
        taps.append((weights / weights.sum(axis=1)[:, None]).reshape(len(sigmas), count, side))
    parts, moments = [], _luma_moments(variants)
    for x, y in product(*(range(each.shape[1]) for each in taps)):
        across, down = taps[0][:, x].astype(np.float32), taps[1][:, y].astype(np.float32)
        weights = across.sum(axis=1) * down.sum(axis=1)
        if weights.max() >= _MIN_WEIGHT:
            means = [
                light @ a @ d / w for a, d, w in zip(across, down, weights + 1e-20, strict=True)
            ]
            first, second = (each @ across[0] @ down[0] / (weights[0] + 1e-20) for each in moments)
            detail = np.zeros(np.shape(means), np.float32)
            detail[0] = _DETAIL_DEVIATIONS * np.sqrt(np.maximum(second - first**2, 0))
            lumas = to_luma(np.array(means, np.float32)) + np.stack([-detail, detail])
            parts.append(((x - 1, y - 1), weights / len(weights), lumas))
    return parts


@cached_on_variants
def tile_inks(variants: Variants) -> Inks:
    return inks_of(variants.on_paper.reshape(-1, 3))


@cached_on_variants
def tile_light(variants: Variants) -> Array:
    return light_of(variants.on_paper)


def light_of(tiles: Array) -> Array:
    """`[variant, y, x]`: the luma in linear light."""
    return to_light(luma_of(tiles.reshape(-1, *tiles.shape[2:]))).reshape(tiles.shape[:3])


@cached_on_variants
def _luma_moments(variants: Variants) -> tuple[Array, Array]:
    tiles = variants.on_paper
    luma = luma_of(tiles.reshape(-1, *tiles.shape[2:])).reshape(tiles.shape[:3]).astype(np.float32)
    return luma, np.square(luma)


def tone_range(variants: Variants, layout: Layout) -> tuple[float, float]:
    """The darkest and the lightest that a module can be, if the rules are left aside."""
    offset = tuple(np.mod(layout.origin, variants.tile_size).tolist())
    parts, usable = module_parts(variants, layout.pitch, offset), variants.weights > 0
    usable |= not usable.any()
    total = sum(weights.sum() for _, weights, _ in parts)
    dark = sum((weights @ lumas[1])[usable].min() for _, weights, lumas in parts)
    light = sum((weights @ lumas[0])[usable].max() for _, weights, lumas in parts)
    return float(dark / total), float(light / total)


@cached_on_variants
def _busyness(variants: Variants) -> Array:
    """`[quarter, variant]`, from 0 to 1: how much of a quarter tile differs from the ground.

    The ground is the paper if some tile is all of that, and otherwise the commonest colour.
    """
    tiles = variants.on_paper.astype(np.float32)
    commonest = np.median(tiles[:, ::3, ::3].reshape(-1, 3), axis=0)
    for ground in (tile_inks(variants).paper, commonest):
        busy = np.minimum(np.abs(tiles - ground.astype(np.float32)).max(axis=3) / _PLAIN_STEPS, 1)
        if busy.mean(axis=(1, 2)).min() < 0.2:
            break
    rows, columns = ((slice((side + 1) // 2), slice(side // 2, None)) for side in busy.shape[1:])
    return np.sqrt([busy[:, row, column].mean(axis=(1, 2)) for row in rows for column in columns])
