"""Reading an upright file that is all texture, but for plain margins.

This reaches what the photo reader cannot: tiles of a few pixels, textures of a few tiles, and noise
that leaves no edges.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np

from texstudio.engines.readers import Sighting
from texstudio.engines.tasks import Frame, Task, in_background
from texstudio.engines.tiles.reader.cells import MOST_SAMPLES, TOLERANCES, Cells, read_cells
from texstudio.engines.tiles.reader.decoding import Carried, Opener
from texstudio.engines.tiles.reader.grid import GridFinder
from texstudio.engines.tiles.reader.index import Family
from texstudio.engines.tiles.reader.matching import exact_labels, exact_window
from texstudio.engines.tiles.reader.sighting import sighting_of
from texstudio.imaging.pixels import ORIENTATIONS, Pixels, Size, orient
from texstudio.vision.margins import Region

_GRIDS_A_VIEW = 3
_MOST_GUESSES = 4
_LEAST_SCORE, _GOOD_SCORE = 0.25, 1.0
_FAIR_SCORE, _MOST_DOUBTFUL_CELLS = 0.45, 4000
"""Poorer grids are tried only until this many cells have been read in vain."""
_TIE, _MOST_TIES = 0.9, 16
_NEARLY_BEST = 0.5
"""Grids that score under this share of the best one are not tried."""
_CELLS_A_POINT = 40_000
"""Very fine grids score a little on anything, so a grid may have this many cells times the cube of
its score, beyond 64x64."""
_GRIDDING = Frame("Finding the grid")


def read_exact(
    regions: Sequence[Region], families: Sequence[Family], opener: Opener
) -> Iterator[Sighting | Frame]:
    """A file that is made of tiles exactly, or of their negatives. Stops at the first message."""
    inverse = cache(lambda: 255 - regions[0].image)
    for inverted, found, family in product((False, True), regions, families):
        if not family.summary.may_hold(_scattered_pixels(found) ^ np.uint8(255 * inverted)):
            continue
        if not family.opens:
            continue
        region = replace(found, image=inverse()) if inverted else found
        variants = family.variants
        for orientation in ORIENTATIONS:
            window = exact_window(region, variants, orientation) if found is regions[-1] else None
            for part in filter(None, (region, window)):
                if (labels := exact_labels(orient(part.pixels, orientation), variants)) is not None:
                    cells = Cells.certain(labels, variants)
                    # Turned tiles may match other variants exactly, so each turn is looked up.
                    carried = yield from opener.open(cells, family, thorough=True, turned=False)
                    if carried or (cells.recognised and part is region):
                        yield _sighting(part, orientation, family, cells, carried)
                    if carried:
                        return
                    break
            yield Frame("Looking for tiles")


def read_altered(
    regions: Sequence[Region], families: Sequence[Family], opener: Opener
) -> Iterator[Sighting | Frame]:
    """One that was rescaled, recompressed or spattered with noise. Stops at the first message."""
    doubtful_cells = 0
    for score, grid, region, orientation, family in (yield from _guess_grids(regions, families)):
        if score < _FAIR_SCORE and doubtful_cells > _MOST_DOUBTFUL_CELLS:
            return
        if not family.opens:
            continue
        doubtful_cells += math.prod(grid)
        for tolerance in TOLERANCES:
            pixels = orient(region.pixels, orientation)
            cells = yield from read_cells(pixels, grid, family.variants, tolerance)
            if not cells.plausible:
                continue
            carried = yield from opener.open(cells, family, thorough=cells.recognised)
            if carried or (cells.recognised and score >= _GOOD_SCORE):
                yield _sighting(region, orientation, family, cells, carried)
            if carried:
                return


def _scattered_pixels(region: Region) -> Pixels:
    height, width = region.pixels.shape[:2]
    return region.pixels[height // 8 :: height // 4 + 1, width // 8 :: width // 4 + 1]


def _guess_grids(
    regions: Sequence[Region], families: Sequence[Family]
) -> Task[list[tuple[float, Size, Region, int, Family]]]:
    found = []
    for region in regions:
        finder = yield from in_background(partial(GridFinder, region.pixels), _GRIDDING)
        for family in families:
            most_cells = MOST_SAMPLES / family.summary.variants
            for orientation in range(family.summary.orientations):
                found += [
                    (score, grid, region, orientation, family)
                    for score, grid in finder.best(family.summary, orientation, _GRIDS_A_VIEW)
                    if math.prod(grid) <= min(most_cells, _CELLS_A_POINT * score**3 + 4096)
                ]
                yield _GRIDDING
    found.sort(key=lambda guess: -guess[0])
    best = found[0][0] if found else 0
    # A good grid may tie with itself in other orientations, or with versions of its tileset.
    ties = sum(guess[0] >= max(_GOOD_SCORE, _TIE * best) for guess in found)
    worthy = [guess for guess in found if guess[0] >= max(_LEAST_SCORE, _NEARLY_BEST * best)]
    return worthy[: _MOST_GUESSES + min(ties, _MOST_TIES)]


def _sighting(
    region: Region, orientation: int, family: Family, cells: Cells, carried: Carried | None
) -> Sighting:
    corners = np.array(
        [[(x, y) for x in (region.left, region.right)] for y in (region.top, region.bottom)]
    )
    picture = orient(region.pixels, orientation)
    return sighting_of(family, orient(corners, orientation), picture, cells.confidence, carried)
