"""A set's motifs on a deep ground and on the paper, from which a counterchanged code is drawn."""

from typing import NamedTuple

import cv2
import numpy as np

from texstudio.engines.qr.inks import Inks, as_rgb, at_luma, colour_bins
from texstudio.engines.tiles.guidance.modules import tile_inks
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array
from texstudio.imaging.recolouring import Recolouring, Rgb
from texstudio.imaging.unmixing import MAX_INKS
from texstudio.tileset.variants import Variants, cached_on_variants

_OPAQUE_STEPS = 60.0
"""A colour this far from the ground is a motif's. A nearer one is the ground's grain."""
_MIN_SMOOTH_SIDE = 16
_DARK_GROUND, _LIGHT_GROUND = 75.0, 200.0
"""Lumas. A darker ground serves as the ink as it is, and a lighter one as the paper."""
_DEEPENED_LUMA, _BACKING_LUMA = 70.0, 32.0
"""A mid-tone ground is deepened to the first, at which its darker motifs still show. Motifs that
lay on a light ground get the second."""
_DEEPENING_GAMMA = 1.6
"""A colour that is only scaled down turns grey. This keeps it as vivid, so peach becomes copper."""
_DIMMED_GAIN, _DIMMED_STEPS = 0.42, 40.0
"""Full dimming deepens a light motif twice over and scales it by the first, or until it is within
the second of the ink. It lifts a dark one to the ink, since a black outline lowers a reader's
threshold until the ground passes for light."""
MAX_MIDDLE_STEPS = 135.0
"""A line that is so much lighter than the ink, through a module's middle, is dimmed until it is
dull. Ribbons is just within this."""
_LOST_STEPS, _REVERSED_TINT = 30.0, 0.6
"""Motifs that are mostly within so many steps of the deep ground would be lost on it. They are
reversed out of it, in this tint of the paper."""
_PAPER_LUMA, _PAPER_CHROMA = 238.0, 44.0
"""An accent that becomes the paper is tinted to this luma, and until its channels are no more steps
apart than the second. Pure yellow would glare."""
_BRAND_INK_LUMA, _BRAND_PAPER_LUMA = 50.0, 220.0
"""A brand colour that is too light for the ink is deepened to the first. One with the second serves
as the paper as it is. Both are from the measurements in `qr/inks.py`."""
_MAX_PIXELS = 200_000


class Scheme(NamedTuple):
    """How a set's colours change, whether they are those of pixels or of flat shapes."""

    ground: Array
    inks: Inks
    is_reversed: bool = False
    exchange: Recolouring | None = None
    """For a colourway: it lays the motifs on the ink, and they are then dimmed to tints of that."""

    def on_grounds(self, colours: Array, mattes: Array) -> tuple[Array, Array, Array]:
        """The pictures of `Grounds`, as floats. `mattes` has no axis for the channels."""
        ground, (ink, paper), mattes = self.ground, self.inks, mattes[..., None]
        pale = (colours + (1 - mattes) * (paper - ground)).clip(0, 255)
        deep = self._on_ink(colours, mattes)
        lift = ((deep - ink) @ YCBCR[0])[..., None]
        if self.exchange:
            tints = np.minimum(1, _DIMMED_STEPS / np.maximum(lift, 1)) * (lift > 0)
            return deep, ink + tints * (deep - ink), pale
        dull = _DIMMED_GAIN * _deepened(_deepened(deep))
        dull *= np.minimum(1, (ink @ YCBCR[0] + _DIMMED_STEPS) / (dull @ YCBCR[0] + 1))[..., None]
        return deep, ink + np.clip(lift / _OPAQUE_STEPS, 0, 1) * (dull - ink), pale

    def _on_ink(self, colours: Array, mattes: Array) -> Array:
        (ink, paper), luma = self.inks, float(self.ground @ YCBCR[0])
        if self.is_reversed:
            return ink + (paper - ink) * mattes * _REVERSED_TINT
        if self.exchange:
            return self.exchange.pixels(colours.astype(np.uint8)).astype(np.float32)
        if _DARK_GROUND <= luma < _LIGHT_GROUND:
            darker = np.clip((luma - colours @ YCBCR[0]) / _OPAQUE_STEPS, 0, 1)[..., None]
            colours = colours * (1 - darker * mattes * (1 - np.sqrt(_DEEPENED_LUMA / luma)))
        return (colours + (1 - mattes) * (ink - self.ground)).clip(0, 255)


class Grounds(NamedTuple):
    """Each picture is `[variant, y, x, channel]`."""

    inks: Inks
    deep: Array
    dimmed: Array
    """As `deep`, with its motifs as dark as they may become."""
    pale: Array


@cached_on_variants
def ground_colour(variants: Variants) -> Array:
    return _commonest(variants, np.ones(variants.on_paper.shape[:3], np.float32))


@cached_on_variants
def motif_distances(variants: Variants) -> Array:
    """`[variant, y, x]`: how far each pixel is from the ground's colour, in 8-bit steps."""
    differences = np.abs(variants.on_paper - ground_colour(variants))
    return np.maximum.reduce([differences[..., channel] for channel in range(3)])


@cached_on_variants
def motif_mattes(variants: Variants) -> Array:
    """`[variant, y, x]`: the motifs' opacity. An anti-aliased edge is judged against the motif
    beside it, so that it keeps no fringe of the old ground."""
    return mattes_of(motif_distances(variants), smooth=min(variants.tile_size) >= _MIN_SMOOTH_SIDE)


def mattes_of(distances: Array, *, smooth: bool) -> Array:
    full = distances
    if smooth:
        full = np.stack([cv2.dilate(each, np.ones((3, 3), np.uint8)) for each in distances])
    return distances / np.maximum(full, _OPAQUE_STEPS)


@cached_on_variants
def scheme_of(variants: Variants) -> Scheme:
    tiles, mattes = variants.on_paper.astype(np.float32), motif_mattes(variants)
    brand = colourway_colours(variants)
    scheme = _brand_scheme(ground_colour(variants), brand) if brand else _own_scheme(variants)
    deep, _, _ = scheme.on_grounds(tiles[:, ::2, ::2], mattes[:, ::2, ::2])
    lost = np.abs(deep - scheme.inks.ink).max(axis=3) < _LOST_STEPS
    solid = mattes[:, ::2, ::2] > 0.5
    return scheme._replace(is_reversed=bool(solid.any() and lost[solid].mean() > 0.5))


@cached_on_variants
def grounds_of(variants: Variants) -> Grounds:
    scheme = scheme_of(variants)
    pictures = scheme.on_grounds(variants.on_paper.astype(np.float32), motif_mattes(variants))
    return Grounds(scheme.inks, *(np.rint(each).astype(np.uint8) for each in pictures))


def colourway_colours(variants: Variants) -> tuple[Rgb, ...]:
    """The darkest first. A set in its own colours has none."""
    source = variants.tileset.tiles[0].recoloured_from
    return tuple(sorted(source[1].colours, key=YCBCR[0].dot)) if source else ()


def has_light_middles(variants: Variants) -> bool:
    """Whether most tiles have a very light motif at their middle, on the deep ground."""
    (inks, deep, *_), (width, height) = grounds_of(variants), variants.tile_size
    middles = deep[:, height // 2, width // 2] @ YCBCR[0]
    return bool(np.median(middles) - inks.lumas[0] > MAX_MIDDLE_STEPS)


def _own_scheme(variants: Variants) -> Scheme:
    ground, paper = ground_colour(variants), tile_inks(variants).paper
    luma = float(ground @ YCBCR[0])
    if luma < _DARK_GROUND:
        ink = ground
    elif luma < _LIGHT_GROUND:
        ink = at_luma(_deepened(ground), _DEEPENED_LUMA)
    else:
        ink = at_luma(_deepened(_commonest(variants, motif_mattes(variants) ** 2)), _BACKING_LUMA)
    return Scheme(ground, Inks(ink, _tinted(paper) if luma < _LIGHT_GROUND else paper))


def _brand_scheme(ground: Array, brand: tuple[Rgb, ...]) -> Scheme:
    """A brand's colours stay exact if they can, so the darkest changes places with the ground."""
    darkest, paper = np.array([brand[0], brand[-1]], np.float32)
    darkest = ink = ground if ground @ YCBCR[0] < _DARK_GROUND else darkest
    if ink @ YCBCR[0] >= _DARK_GROUND:
        ink = at_luma(_deepened(ink), _BRAND_INK_LUMA)
    if paper @ YCBCR[0] < _BRAND_PAPER_LUMA:
        paper = _tinted(paper)
    pairs = {each: each for each in brand}
    pairs |= {as_rgb(darkest): as_rgb(ground), as_rgb(ground): as_rgb(ink)}
    exchange = Recolouring(tuple(pairs.items())[-MAX_INKS:])
    return Scheme(ground, Inks(ink, paper), exchange=exchange)


def _commonest(variants: Variants, opacities: Array) -> Array:
    """The colour that covers most, where each variant counts by its weight."""
    weights = opacities * (variants.weights / max(variants.weights.max(), 1) + 0.01)[:, None, None]
    step = weights.size // _MAX_PIXELS | 1
    colours = variants.on_paper.reshape(-1, 3)[::step]
    bins = colour_bins(colours)
    commonest = np.bincount(bins, weights.ravel()[::step] + 1e-9).argmax()
    return np.rint(np.median(colours[bins == commonest], axis=0)).astype(np.float32)


def _deepened(colours: Array) -> Array:
    return 255 * (colours / 255) ** np.float32(_DEEPENING_GAMMA)


def _tinted(colour: Array) -> Array:
    depth = 255 - colour
    shares = np.divide(
        (255 - _PAPER_LUMA, _PAPER_CHROMA), np.maximum((depth @ YCBCR[0], np.ptp(depth)), 1)
    )
    return 255 - np.rint(depth * min(1.0, *shares.tolist()))
