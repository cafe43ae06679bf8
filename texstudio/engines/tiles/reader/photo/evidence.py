"""Whether a reading is really of its tileset. Some tiles can be matched to any grid.

Two-corner terrain fits any blotches, a QR code's most of all. But only a true texture obeys the
rules nearly everywhere, shows most of its set's tiles, and has their colours.
"""

import numpy as np

from texstudio.engines.tiles.reader.labels import by_nearest, may_touch
from texstudio.engines.tiles.reader.photo.appearance import Appearance
from texstudio.imaging.pixels import Array
from texstudio.tileset.variants import Variants, kept_with_variants
from texstudio.vision.mesh import Box

_YOUNG_OBEDIENCE, _LEAST_OBEDIENCE, _CLEAR_OBEDIENCE = 0.6, 0.78, 0.88
"""Over photos of real scenes, textures that read have 0.85 or more once they are grown, and half
of the false ones under the second. A young one has few cells to judge by, and a rougher model."""
_LEAST_EXPLAINED, _HALF_EXPLAINED, _YOUTH = 0.15, 0.6, 0.4
"""The most blurred textures that read have 0.3, and QR codes that pass for two-tone terrain mostly
under the second. A young texture may have the last less, as its model is still a guess."""
_UNTELLING, _WELL_EXPLAINED = 0.85, 0.75
"""Where chance obeys the rules this often, they say little, and the pictures must match better."""
_FULLY_EXPLAINED = 0.9
"""A QR code that passes for two-tone terrain has up to about 0.8."""
_ON_THE_LINES = 0.5
"""The ripple at one cell: 0.85 or more in simulated photos of a mosaic, and up to 0.25 on blobs."""
_FLAT = 0.05
"""Tiles are flat colours if they vary by under this share within, of how they vary among
themselves. Any blobs match those, and may keep their rules."""
_LEAST_SHAPED = 0.12
"""The sparsest set that was tried has shapes in 0.4 of its cells."""
_MONOTONY = 0.85
"""Paper's edge is one tile over and over. No one look has this share of a texture's shapes."""
_VARIED, _SOME_VARIETY = 0.85, 0.5
"""Textures of the shipped sets show 0.96 or more, and QR codes that pass for them 0.3 to 0.8."""
_GREY_ART, _FADED = 0.002, 0.3
"""Tiles with under this share of their variance in chroma have no colours to show. Dim photos keep
0.4 or more of the others', and the best false matches about 0.15."""
_VIVID = 0.6
"""With this much, and the rules kept, few kinds of tile are no cause for doubt: a landscape has
meadows."""
_RECURRING = 0.6
"""The depth of a ripple in the edges. It is near 0.9 at a fraction of the pitch, and else under
0.4."""
_FEW_DOUBTS = 0.05
"""Of the cells. Medium protection corrects that many."""
_FEWEST_NAMED = 8
"""Cells a side. Fewer may obey the rules by chance."""


def is_plausible(texture: Appearance, core: Box, *, young: bool) -> bool:
    """Whether the cells of `core` are worth following further."""
    obeyed, chance = _obedience(texture, core)
    least = _WELL_EXPLAINED if chance > _UNTELLING else _LEAST_EXPLAINED
    if texture.explained < least - young * _YOUTH:
        return False
    return obeyed >= (_YOUNG_OBEDIENCE if young else _LEAST_OBEDIENCE)


def has_slipped(texture: Appearance, core: Box) -> bool:
    """Whether the mesh may be off the true grid in part. Of the growths that gave a message, 99 in
    100 never broke so many rules, and of the others 2 in 3 did."""
    return _obedience(texture, core)[0] < _CLEAR_OBEDIENCE


def is_near_miss(texture: Appearance) -> bool:
    """Tiles that match well, yet break their rules, are likely on a grid that is nearly right."""
    return texture.explained > _WELL_EXPLAINED and has_slipped(texture, texture.box)


def promise_of(texture: Appearance) -> float:
    """From 0 to 1, to choose among doubtful textures."""
    return _variety(texture) / (1 + doubts_about(texture) + has_slipped(texture, texture.box) / 2)


def doubts_about(texture: Appearance) -> int:
    """How many signs there are that a young texture is something else."""
    colour = _colour(texture)
    faded = colour is not None and colour < _FADED
    vivid = colour is not None and colour >= _VIVID and not has_slipped(texture, texture.box)
    monotonous = not vivid and _variety(texture) < _SOME_VARIETY
    return faded + monotonous + (coarser_steps(texture) != (1, 1))


def coarser_steps(texture: Appearance) -> tuple[int, int]:
    """How many cells, across and down, the edges of the picture take to recur: 1 on a true grid.

    Blocky tiles also fit a half or a third of their own pitch, with flat tiles in between.
    """
    periods, weights = np.array([2, 3, 4]), np.square(texture.fits)  # a frame is no ripple
    across, down = (
        int(periods[each > _RECURRING].max(initial=1))
        for each in _ripples(texture, periods, weights)
    )
    return across, down


def _ripples(texture: Appearance, periods: Array, weights: Array) -> Array:
    """`[across or down, period in cells]`: the depth of each in the profile of the edges."""
    n, depths = texture.model.samples, []
    inner = texture.evened[:, n:-n, n:-n]
    spread = weights.repeat(n, axis=0).repeat(n, axis=1)
    for planes, weight in ((inner, spread), (inner.swapaxes(1, 2), spread.T)):
        edges = np.square(np.diff(planes, axis=2)).sum(axis=0)
        profile = (edges * np.minimum(weight[:, 1:], weight[:, :-1])).sum(axis=0)
        waves = np.exp(2j * np.pi * np.arange(len(profile)) / (n * periods[:, None]))
        depths.append(np.abs(waves @ (profile - profile.mean())) / (profile.sum() + 1e-6))
    return np.array(depths)


def is_promising(texture: Appearance) -> bool:
    """Whether a grown texture that gave no message at once is worth a closer look."""
    variety, colour = _variety(texture), _colour(texture)
    if (colour is not None and colour >= _FADED) or texture.explained >= _FULLY_EXPLAINED:
        return variety >= _SOME_VARIETY
    matched = variety >= _VARIED and texture.explained >= _HALF_EXPLAINED
    return matched and not has_slipped(texture, texture.box)


def is_certain(texture: Appearance) -> bool:
    """Whether it may be named to the user without a message to prove it."""
    if min(texture.fits.shape) < _FEWEST_NAMED or has_slipped(texture, texture.box):
        return False
    if _is_loose_mosaic(texture):
        return False
    if (colour := _colour(texture)) is None:
        return _variety(texture) >= _VARIED and texture.explained >= _WELL_EXPLAINED
    return colour >= _FADED and _variety(texture) >= _SOME_VARIETY


def is_clear(texture: Appearance) -> bool:
    """Whether so few cells are in doubt that to grow it again would only give the same."""
    return bool((texture.cells().confidence < 0.5).mean() < _FEW_DOUBTS)


def _is_loose_mosaic(texture: Appearance) -> bool:
    """Whether the tiles are flat colours, and the picture's edges do not keep to their lines."""
    colours = texture.model.features[:, :3]
    flat = colours.var(axis=2).mean() < _FLAT * colours.mean(axis=2).var(axis=0).mean()
    everywhere = np.ones_like(texture.fits)
    return bool(flat and _ripples(texture, np.array([1]), everywhere).min() < _ON_THE_LINES)


def _obedience(texture: Appearance, core: Box) -> tuple[float, float]:
    """How far from chance to always the cells' own best matches may touch; and that chance."""
    inner, variants = core.within(texture.box), texture.variants
    weight, best = (texture.shaped * texture.fits)[inner], by_nearest(texture.costs[inner])
    shares = np.bincount(best.ravel(), weight.ravel() + 1e-3, len(variants))
    shares = shares / shares.sum()
    if weight.mean() < _LEAST_SHAPED or np.bincount(variants.looks, shares).max() > _MONOTONY:
        return 0.0, 0.0
    used = np.flatnonzero(shares)
    chance = shares[used] @ may_touch(variants)[:2, used][:, :, used].mean(axis=0) @ shares[used]
    agreed = np.average(texture.agreement[inner], weights=weight)
    return float((agreed + 0.02 - chance) / (1.02 - chance)), float(chance)


def _variety(texture: Appearance) -> float:
    """The share of the set's weight, or of a subset's, whose tiles are seen more than by mistake.

    A tile that is too rare to be expected in this many cells does not count either way.
    """
    looks, cells = texture.variants.looks, texture.fits.sum()
    seen = np.bincount(looks[texture.labels].ravel(), texture.fits.ravel(), len(looks))
    expected = _look_shares(texture.variants) * cells
    due = expected * (expected >= 1)
    shown = ((seen > np.maximum(0.5, 0.04 * expected)) * due).sum(axis=1)
    return float(((shown + 1) / (due.sum(axis=1) + 1)).max())


@kept_with_variants
def _look_shares(variants: Variants) -> Array:
    """`[subset, look]`, by weight, with the whole set first."""
    names = [placed.tile for placed in variants.placed]
    members = [np.isin(names, list(each)) for each in (names, *variants.tileset.subsets.values())]
    weights = np.array(
        [np.bincount(variants.looks, variants.weights * each, len(names)) for each in members]
    )
    return weights / (weights.sum(axis=1, keepdims=True) + 1e-9)


def _colour(texture: Appearance) -> float | None:
    """How much of the tiles' painted chroma the photo shows; None if they have none."""
    model = texture.model
    counts = np.bincount(texture.labels.ravel(), texture.fits.ravel() + 1e-6, len(texture.variants))
    counts = counts / counts.sum()
    painted, inked = (
        each - (counts @ each.mean(axis=2))[:, None]
        for each in (model.features[:, :3], model.tiles)
    )
    power, shown = (counts @ (painted * each).sum(axis=2) for each in (painted, inked))
    if power[1:].sum() <= _GREY_ART * power.sum():
        return None
    return float(shown[1:].sum() / power[1:].sum() / max(shown.sum() / power.sum(), 1e-3))
