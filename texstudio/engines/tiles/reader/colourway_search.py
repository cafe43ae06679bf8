"""Reading a texture in a colourway that the library lacks, from its original set alone.

The message is in the appearance classes of the recoloured tiles. A photo shows their colours only
up to the print's contrast and saturation, so the classes that those could give are tried in turn.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle, islice

import numpy as np

from texstudio.engines.tasks import Frame, Task, in_background
from texstudio.engines.tiles.reader.decoding import EnvelopeDecoder
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.photo.colourway_fit import (
    InkRegression,
    as_pixels,
    drawn_in,
    recoloured_share,
    thumbnail_coverage,
)
from texstudio.engines.tiles.reader.photo.growth import Growth, Outcome
from texstudio.engines.tiles.reader.photo.region_seeds import RenderedFamily, region_seed_of
from texstudio.engines.tiles.reader.photo.texture_decoding import TextureReading
from texstudio.engines.tiles.reader.photo.texture_fit import TextureFit
from texstudio.engines.tiles.reader.photo.verification import has_slipped, is_plausible
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array
from texstudio.tileset.appearance import leader_classes, thumbnails_of
from texstudio.tileset.variants import Variants

_MIN_EXPLAINED, _MIN_CELLS = 0.8, 144
"""In simulated photos the original set explains 0.86 or more of a colourway. Other sets seldom
reach that beyond a patch of about 100 cells."""
_MAX_SETS = 2
"""A colourway of two-corner terrain may be explained best by another set of the kind."""
_MIN_RECOLOURED_SHARE = 0.006
"""In simulated phone photos the shipped sets have up to 0.0045 in their own colours, and 0.007 or
more in the colourways that need this search."""
_MAX_VARIANTS = 512
"""The time to find classes grows with the square of the variants."""
_DRAWS, _MAX_CLASSINGS = 300, 24
_CONTRAST, _SATURATION, _GAMMA, _CAST = (0.85, 2.1), (0.95, 1.5), (0.8, 1.15), (0.92, 1.08)
"""The limits of what undoes a print and a photo: those of the `phone` model, a little widened."""
_MAX_SPAN = 265
"""True colours are 255 steps apart at most, and the rest is for the error of their estimate."""
_ESTIMATING = Frame("Working out the colours")


def read_in_other_colours(
    growths: Sequence[Growth], decoder: EnvelopeDecoder
) -> Task[TextureReading | None]:
    """Try the textures that their sets explain best, of those that gave no message."""
    best: dict[Variants, Growth] = {}
    for growth in sorted(growths, key=lambda each: -each.texture.explained):
        if _may_be_recoloured(growth.texture):
            best.setdefault(growth.texture.variants, growth)
    for growth in islice(best.values(), _MAX_SETS):
        if reading := (yield from _read(growth, decoder)):
            return reading
    return None


def _read(growth: Growth, decoder: EnvelopeDecoder) -> Task[TextureReading | None]:
    original = growth.texture.variants
    palettes = yield from _palettes(growth.texture, original)
    texture = (yield from _regrown(growth, original, palettes[0])) or growth.texture
    if has_slipped(texture, texture.box):
        return None
    palettes = yield from _palettes(texture, original)
    cells = texture.cells()
    for colours in (yield from in_background(partial(_classings, original, palettes), _ESTIMATING)):
        family = Family([drawn_in(original, colours)])
        if decoded := (yield from decoder.decode(cells, family, exhaustive=False)):
            decoded = replace(decoded, tileset=original.tileset)
            return TextureReading(texture, Family([original.tileset]), decoded)
    return None


def _may_be_recoloured(texture: TextureFit) -> bool:
    return (
        texture.explained >= _MIN_EXPLAINED
        and texture.inlier_weights.size >= _MIN_CELLS
        and len(texture.variants) <= _MAX_VARIANTS
        and is_plausible(texture, texture.box, early=False)
        and recoloured_share(texture) >= _MIN_RECOLOURED_SHARE
    )


def _palettes(texture: TextureFit, original: Variants) -> Task[list[Array]]:
    return in_background(lambda: InkRegression.of(texture, original).palettes(), _ESTIMATING)


def _regrown(growth: Growth, original: Variants, colours: Array) -> Task[TextureFit | None]:
    """The texture grown again from its region seed, with tiles of these colours."""
    index, pyramid = Index([drawn_in(original, colours)], []), growth.texture.pyramid
    rendered = RenderedFamily(index.families[0], 0, False)
    if (seed := region_seed_of(pyramid, growth.region_seed.mesh, rendered, index)) is None:
        return None
    again = Growth(pyramid, seed, lenient=True)
    return again.texture if (yield from again.run()) is Outcome.COMPLETE else None


def _classings(original: Variants, palettes: list[Array]) -> list[Array]:
    """True colours that each give other appearance classes, the likeliest first.

    This is Monte Carlo sampling, with a fixed seed, of what a print and a camera do to colours.
    """
    votes, examples = Counter[bytes](), dict[bytes, Array]()
    random, coverage = np.random.default_rng(0), thumbnail_coverage(original)
    for seen in islice(cycle(palettes), _DRAWS):
        toned = 255 * (seen.clip(0) / 255) ** _draw(random, _GAMMA) * _draw(random, _CAST, 3)
        luma = toned @ YCBCR[0][:, None]
        colours = _draw(random, _CONTRAST) * (luma + _draw(random, _SATURATION) * (toned - luma))
        samples = coverage @ colours
        low, high = samples.min(axis=(0, 1, 2)), samples.max(axis=(0, 1, 2))
        if (high - low).max() <= _MAX_SPAN:
            shift = (255 - low - high) / 2
            key = leader_classes(thumbnails_of(as_pixels(samples + shift))).tobytes()
            votes[key] += 1
            examples.setdefault(key, colours + shift)
    return [examples[key] for key, _ in votes.most_common(_MAX_CLASSINGS)]


def _draw(random: np.random.Generator, limits: tuple[float, float], count: int = 1) -> Array:
    low, high = np.log(limits)
    return np.exp(random.uniform(low, high, count))
