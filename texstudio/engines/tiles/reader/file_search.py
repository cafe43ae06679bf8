"""Label extraction from an upright file, by exact lookup (section 5) or robustly (section 5.1).

The file must be all texture, but for plain margins. This reads what the photo reader cannot: tiles
of a few pixels, textures of a few tiles, and noise that leaves no edges.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np

from texstudio.engines.readers import Sighting
from texstudio.engines.tasks import Frame, Task, in_background
from texstudio.engines.tiles.reader.cells import MAX_SAMPLES, TOLERANCES, Cells, extract_labels
from texstudio.engines.tiles.reader.decoding import Decoded, EnvelopeDecoder
from texstudio.engines.tiles.reader.grid import GridFinder
from texstudio.engines.tiles.reader.index import Family
from texstudio.engines.tiles.reader.matching import BLANK, exact_labels, exact_window, whole_tiles
from texstudio.engines.tiles.reader.sighting import make_sighting
from texstudio.imaging.pixels import ORIENTATIONS, Pixels, Size, orient
from texstudio.vision.margins import Region

_GRIDS_PER_ORIENTATION = 3
_MAX_GUESSES = 4
_MIN_SCORE, _GOOD_SCORE = 0.25, 1.0
_FAIR_SCORE, _MAX_WASTED_CELLS = 0.45, 4000
"""Grids that score under `_FAIR_SCORE` are tried only until `_MAX_WASTED_CELLS` cells have been
read without a message."""
_TIE_RATIO, _MAX_TIES = 0.9, 16
_MIN_SHARE_OF_BEST = 0.5
"""Grids that score under this share of the best one are not tried."""
_CELLS_PER_CUBED_SCORE = 40_000
"""Very fine grids score a little on anything, so a grid may have this many cells times the cube of
its score, beyond 64x64."""
_CUT_OUT_SAMPLES = 24
"""The pixels that are sampled along each side, so that some fall on the strokes of a letter."""
_FINDING_GRID = Frame("Finding the grid")


def read_exact(
    regions: Sequence[Region], families: Sequence[Family], decoder: EnvelopeDecoder
) -> Iterator[Sighting | Frame]:
    """Read a file that is made of tiles exactly, or of their negatives, up to the first message."""
    inverse = cache(lambda: 255 - regions[0].image)
    for inverted, found, family in product((False, True), regions, families):
        if not family.summary.may_have_colours(_scattered_pixels(found) ^ np.uint8(255 * inverted)):
            continue
        if not family.is_loadable:
            continue
        region = replace(found, image=inverse()) if inverted else found
        variants = family.variants
        for orientation in ORIENTATIONS:
            window = exact_window(region, variants, orientation) if found is regions[-1] else None
            cut = whole_tiles(region, variants, orientation) if found is regions[0] else None
            for part in filter(None, (region, window, cut)):
                if (labels := exact_labels(orient(part.pixels, orientation), variants)) is not None:
                    cells = Cells.certain(labels, variants)
                    # Rotated tiles may match other variants exactly, so each orientation has
                    # its own lookup.
                    decoded = yield from decoder.decode(
                        cells, family, exhaustive=True, try_orientations=False
                    )
                    if decoded or (cells.recognised and part is region):
                        yield _sighting(part, orientation, family, cells, decoded)
                    if decoded:
                        return
                    break
            yield Frame("Looking for tiles")


def read_cut_out(
    regions: Sequence[Region], families: Sequence[Family], decoder: EnvelopeDecoder
) -> Iterator[Sighting | Frame]:
    """Read an upright file of exact tiles among white cells, if it gives a message."""
    for region in regions:
        colours = _scattered_pixels(region, _CUT_OUT_SAMPLES).reshape(-1, 3)
        inked = colours[colours.min(axis=1) < 255]
        for family in families if 0 < len(inked) < len(colours) else ():
            if not (family.summary.may_have_colours(inked[None]) and family.is_loadable):
                continue
            labels = exact_labels(region.pixels, family.variants, cut_out=True)
            yield Frame("Looking for tiles")
            if labels is None or BLANK not in labels:
                continue
            cells = Cells.certain(labels, family.variants)
            if decoded := (
                yield from decoder.decode(cells, family, exhaustive=True, try_orientations=False)
            ):
                yield _sighting(region, 0, family, cells, decoded)
                return


def read_altered(
    regions: Sequence[Region], families: Sequence[Family], decoder: EnvelopeDecoder
) -> Iterator[Sighting | Frame]:
    """Read a file that was rescaled, recompressed or given noise, up to the first message."""
    wasted_cells = 0
    for score, grid, region, orientation, family in (yield from _guess_grids(regions, families)):
        if score < _FAIR_SCORE and wasted_cells > _MAX_WASTED_CELLS:
            return
        if not family.is_loadable:
            continue
        wasted_cells += math.prod(grid)
        for tolerance in TOLERANCES:
            pixels = orient(region.pixels, orientation)
            cells = yield from extract_labels(pixels, grid, family.variants, tolerance)
            if not cells.plausible:
                continue
            decoded = yield from decoder.decode(cells, family, exhaustive=cells.recognised)
            if decoded or (cells.recognised and score >= _GOOD_SCORE):
                yield _sighting(region, orientation, family, cells, decoded)
            if decoded:
                return


def _scattered_pixels(region: Region, count: int = 4) -> Pixels:
    height, width = region.pixels.shape[:2]
    return region.pixels[
        height // (2 * count) :: height // count + 1, width // (2 * count) :: width // count + 1
    ]


def _guess_grids(
    regions: Sequence[Region], families: Sequence[Family]
) -> Task[list[tuple[float, Size, Region, int, Family]]]:
    found = []
    for region in regions:
        finder = yield from in_background(partial(GridFinder, region.pixels), _FINDING_GRID)
        for family in families:
            max_cells = MAX_SAMPLES / family.summary.variants
            for orientation in range(family.summary.orientations):
                found += [
                    (score, grid, region, orientation, family)
                    for score, grid in finder.best_grids(
                        family.summary, orientation, _GRIDS_PER_ORIENTATION
                    )
                    if math.prod(grid) <= min(max_cells, _CELLS_PER_CUBED_SCORE * score**3 + 4096)
                ]
                yield _FINDING_GRID
    found.sort(key=lambda guess: -guess[0])
    best = found[0][0] if found else 0
    # A good grid may tie with itself in other orientations, or with versions of its tileset.
    ties = sum(guess[0] >= max(_GOOD_SCORE, _TIE_RATIO * best) for guess in found)
    candidates = [
        guess for guess in found if guess[0] >= max(_MIN_SCORE, _MIN_SHARE_OF_BEST * best)
    ]
    return candidates[: _MAX_GUESSES + min(ties, _MAX_TIES)]


def _sighting(
    region: Region, orientation: int, family: Family, cells: Cells, decoded: Decoded | None
) -> Sighting:
    corners = np.array(
        [[(x, y) for x in (region.left, region.right)] for y in (region.top, region.bottom)]
    )
    picture = orient(region.pixels, orientation)
    return make_sighting(family, orient(corners, orientation), picture, cells.confidence, decoded)
