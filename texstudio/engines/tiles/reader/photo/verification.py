"""Hypothesis verification: whether a fitted texture really is of its tileset.

Some tiles can be matched to any grid. Two-corner terrain fits any blotches, a QR code's most of
all. But only a true texture satisfies the rules nearly everywhere, shows most of its set's tiles,
and has their colours.
"""

import numpy as np

from texstudio.engines.tiles.reader.labels import allowed_pairs, nearest_labels
from texstudio.engines.tiles.reader.photo.texture_fit import TextureFit
from texstudio.imaging.pixels import Array
from texstudio.tileset.variants import Variants, cached_on_variants
from texstudio.vision.mesh import Box

_MIN_EARLY_SATISFACTION, _MIN_SATISFACTION, _HIGH_SATISFACTION = 0.6, 0.78, 0.88
"""Thresholds of `_rule_satisfaction`. In photos of real scenes, textures that read have 0.85 or
more once they are grown, and half of the false ones are under `_MIN_SATISFACTION`.
`_MIN_EARLY_SATISFACTION` applies early in the growth, when there are few cells to judge by and the
model is rougher."""
_MIN_EXPLAINED, _HALF_EXPLAINED, _EARLY_ALLOWANCE = 0.15, 0.6, 0.4
"""Thresholds of `TextureFit.explained`. The most blurred textures that read have 0.3, and QR codes
that pass for two-tone terrain are mostly under `_HALF_EXPLAINED`. Early in the growth the threshold
is lower by `_EARLY_ALLOWANCE`, since the model is still a guess."""
_MAX_CHANCE_SATISFACTION, _WELL_EXPLAINED = 0.85, 0.75
"""If random labels satisfy the rules more often than `_MAX_CHANCE_SATISFACTION`, the rules say
little, and the tiles must explain `_WELL_EXPLAINED` of the variance."""
_FULLY_EXPLAINED = 0.9
"""A QR code that passes for two-tone terrain has up to about 0.8 of its variance explained."""
_MIN_GRID_MODULATION = 0.5
"""The edges' modulation at a period of one cell is 0.85 or more in simulated photos of flat tiles,
and up to 0.25 on blobs."""
_FLAT_VARIANCE_RATIO = 0.05
"""Tiles are flat colours if the variance within them is under this share of the variance between
them. Any blobs match such tiles, and may satisfy their rules."""
_MIN_STRUCTURE = 0.12
"""The sparsest set that was tried has structure in 0.4 of its cells."""
_MAX_CLASS_SHARE = 0.85
"""No one pixel class has this share of a true texture's structure. The edge of the paper does,
since it reads as one tile over and over."""
_HIGH_VARIETY, _MIN_VARIETY = 0.85, 0.5
"""Thresholds of `_variety`. Textures of the shipped sets have 0.96 or more, and QR codes that pass
for them 0.3 to 0.8."""
_GREY_CHROMA_SHARE, _FADED_CHROMA = 0.002, 0.3
"""Tiles with under `_GREY_CHROMA_SHARE` of their variance in chroma are grey. A photo of other
tiles is faded if it retains under `_FADED_CHROMA` of their chroma: dim photos retain 0.4 or more,
and the best false matches about 0.15."""
_VIVID_CHROMA = 0.6
"""If this much chroma is retained and the rules are satisfied, low variety is no cause for doubt: a
landscape may have wide meadows of one tile."""
_MIN_PERIOD_MODULATION = 0.6
"""The edges' modulation at a period of several cells is near 0.9 if the grid has a fraction of the
true pitch, and otherwise under 0.4."""
_MAX_UNCLEAR_SHARE = 0.05
"""Medium protection corrects this share of the cells."""
_MIN_IDENTIFIED_SIDE_CELLS = 8
"""A smaller texture may satisfy the rules by chance."""


def is_plausible(texture: TextureFit, core: Box, *, early: bool) -> bool:
    """Whether the cells of `core` are worth growing further."""
    satisfaction, chance = _rule_satisfaction(texture, core)
    min_explained = _WELL_EXPLAINED if chance > _MAX_CHANCE_SATISFACTION else _MIN_EXPLAINED
    if texture.explained < min_explained - early * _EARLY_ALLOWANCE:
        return False
    return satisfaction >= (_MIN_EARLY_SATISFACTION if early else _MIN_SATISFACTION)


def has_slipped(texture: TextureFit, core: Box) -> bool:
    """Whether the mesh may be off the true grid in part. Of the growths that gave a message, 99 in
    100 never broke so many rules, and of the others 2 in 3 did."""
    return _rule_satisfaction(texture, core)[0] < _HIGH_SATISFACTION


def is_near_miss(texture: TextureFit) -> bool:
    """Tiles that match well, yet break their rules, are likely on a grid that is nearly right."""
    return texture.explained > _WELL_EXPLAINED and has_slipped(texture, texture.box)


def promise_score(texture: TextureFit) -> float:
    """From 0 to 1, to choose among doubtful textures."""
    return _variety(texture) / (1 + count_doubts(texture) + has_slipped(texture, texture.box) / 2)


def count_doubts(texture: TextureFit) -> int:
    """How many signs there are, early in its growth, that a texture is something else."""
    chroma = _chroma_retained(texture)
    faded = chroma is not None and chroma < _FADED_CHROMA
    vivid = chroma is not None and chroma >= _VIVID_CHROMA and not has_slipped(texture, texture.box)
    monotonous = not vivid and _variety(texture) < _MIN_VARIETY
    return faded + monotonous + (edge_periods(texture) != (1, 1))


def edge_periods(texture: TextureFit) -> tuple[int, int]:
    """How many cells, across and down, the edges of the picture take to recur: 1 on a true grid.

    Blocky tiles also fit a half or a third of their own pitch, with flat tiles in between.
    """
    periods, weights = np.array([2, 3, 4]), np.square(texture.inlier_weights)  # leaves out a border
    across, down = (
        int(periods[each > _MIN_PERIOD_MODULATION].max(initial=1))
        for each in _edge_modulation(texture, periods, weights)
    )
    return across, down


def _edge_modulation(texture: TextureFit, periods: Array, weights: Array) -> Array:
    """`[across or down, period in cells]`: the modulation depth of the edge energy's profile."""
    n, depths = texture.model.samples, []
    inner = texture.equalized[:, n:-n, n:-n]
    sample_weights = weights.repeat(n, axis=0).repeat(n, axis=1)
    for planes, weight in ((inner, sample_weights), (inner.swapaxes(1, 2), sample_weights.T)):
        edges = np.square(np.diff(planes, axis=2)).sum(axis=0)
        profile = (edges * np.minimum(weight[:, 1:], weight[:, :-1])).sum(axis=0)
        sinusoids = np.exp(2j * np.pi * np.arange(len(profile)) / (n * periods[:, None]))
        depths.append(np.abs(sinusoids @ (profile - profile.mean())) / (profile.sum() + 1e-6))
    return np.array(depths)


def is_promising(texture: TextureFit) -> bool:
    """Whether a grown texture that gave no message at once is worth a fine fit."""
    variety, chroma = _variety(texture), _chroma_retained(texture)
    if (chroma is not None and chroma >= _FADED_CHROMA) or texture.explained >= _FULLY_EXPLAINED:
        return variety >= _MIN_VARIETY
    matched = variety >= _HIGH_VARIETY and texture.explained >= _HALF_EXPLAINED
    return matched and not has_slipped(texture, texture.box)


def is_identified(texture: TextureFit) -> bool:
    """Whether the tileset may be named to the user without a message to prove it."""
    if min(texture.inlier_weights.shape) < _MIN_IDENTIFIED_SIDE_CELLS or has_slipped(
        texture, texture.box
    ):
        return False
    if _is_flat_and_off_grid(texture):
        return False
    if (chroma := _chroma_retained(texture)) is None:
        return _variety(texture) >= _HIGH_VARIETY and texture.explained >= _WELL_EXPLAINED
    return chroma >= _FADED_CHROMA and _variety(texture) >= _MIN_VARIETY


def has_few_unclear_cells(texture: TextureFit) -> bool:
    """Whether so few cells are unclear that growing the texture again would give the same
    result."""
    return bool((texture.cells().confidence < 0.5).mean() < _MAX_UNCLEAR_SHARE)


def _is_flat_and_off_grid(texture: TextureFit) -> bool:
    """Whether the tiles are flat colours, and the picture's edges do not keep to their lines."""
    colours = texture.model.features[:, :3]
    flat = (
        colours.var(axis=2).mean() < _FLAT_VARIANCE_RATIO * colours.mean(axis=2).var(axis=0).mean()
    )
    everywhere = np.ones_like(texture.inlier_weights)
    return bool(
        flat and _edge_modulation(texture, np.array([1]), everywhere).min() < _MIN_GRID_MODULATION
    )


def _rule_satisfaction(texture: TextureFit, core: Box) -> tuple[float, float]:
    """The share of neighbour rules that the cells' best matches satisfy, and the share by chance.

    The first is rescaled as Cohen's kappa is, so that chance gives about 0 and all rules give 1.
    """
    inner, variants = core.within(texture.box), texture.variants
    weight, best = (
        (texture.structure * texture.inlier_weights)[inner],
        nearest_labels(texture.costs[inner]),
    )
    shares = np.bincount(best.ravel(), weight.ravel() + 1e-3, len(variants))
    shares = shares / shares.sum()
    if (
        weight.mean() < _MIN_STRUCTURE
        or np.bincount(variants.pixel_classes, shares).max() > _MAX_CLASS_SHARE
    ):
        return 0.0, 0.0
    used = np.flatnonzero(shares)
    chance = (
        shares[used] @ allowed_pairs(variants)[:2, used][:, :, used].mean(axis=0) @ shares[used]
    )
    agreed = np.average(texture.agreement[inner], weights=weight)
    return float((agreed + 0.02 - chance) / (1.02 - chance)), float(chance)


def _variety(texture: TextureFit) -> float:
    """The share of the set's weight, or of a subset's, whose tiles are seen too often to be errors.

    A tile that is too rare to be expected in this many cells does not count either way.
    """
    pixel_classes, cells = texture.variants.pixel_classes, texture.inlier_weights.sum()
    seen = np.bincount(
        pixel_classes[texture.labels].ravel(), texture.inlier_weights.ravel(), len(pixel_classes)
    )
    expected = _pixel_class_shares(texture.variants) * cells
    due = expected * (expected >= 1)
    shown = ((seen > np.maximum(0.5, 0.04 * expected)) * due).sum(axis=1)
    return float(((shown + 1) / (due.sum(axis=1) + 1)).max())


@cached_on_variants
def _pixel_class_shares(variants: Variants) -> Array:
    """`[subset, pixel class]`: each class's share of the weight, with the whole set first."""
    names = [placed.tile for placed in variants.placed]
    members = [np.isin(names, list(each)) for each in (names, *variants.tileset.subsets.values())]
    weights = np.array(
        [
            np.bincount(variants.pixel_classes, variants.weights * each, len(names))
            for each in members
        ]
    )
    return weights / (weights.sum(axis=1, keepdims=True) + 1e-9)


def _chroma_retained(texture: TextureFit) -> float | None:
    """How much of the tiles' painted chroma the photo shows; None if they have none."""
    model = texture.model
    counts = np.bincount(
        texture.labels.ravel(), texture.inlier_weights.ravel() + 1e-6, len(texture.variants)
    )
    counts = counts / counts.sum()
    painted, inked = (
        each - (counts @ each.mean(axis=2))[:, None]
        for each in (model.features[:, :3], model.tiles)
    )
    power, shown = (counts @ (painted * each).sum(axis=2) for each in (painted, inked))
    if power[1:].sum() <= _GREY_CHROMA_SHARE * power.sum():
        return None
    return float(shown[1:].sum() / power[1:].sum() / max(shown.sum() / power.sum(), 1e-3))
