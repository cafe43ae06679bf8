"""Learning adjacency rules (as in Merrell's model synthesis) and weights from an example map.

Any two tiles that touch in the example may touch in the output.
"""

import dataclasses

import numpy as np

from texstudio.errors import InputError
from texstudio.files import unused_name
from texstudio.imaging.pixels import Array, Pixels, on_white
from texstudio.tileset.model import Tile, Tileset, check_extent
from texstudio.tileset.pairs import DOWN, RIGHT, symmetric_closure
from texstudio.tileset.rules import rules_of
from texstudio.tileset.symmetry import Symmetry
from texstudio.tileset.variants import expand_uncached

_MAX_MATCH_RMS = 4
"""If most cells match no tile exactly, as in a JPEG, a cell matches a tile within this root mean
square difference, in 8-bit steps."""


def from_example(name: str, cells: Pixels) -> Tileset:
    """`cells` are RGBA by row and column; those that are wholly transparent are holes."""
    first = Tile("t0", (cells[_filled_cells(cells)][0],), Symmetry.UPRIGHT)
    return learn(Tileset(name, (first,), ()), cells)


def learn(tileset: Tileset, cells: Pixels) -> Tileset:
    """Add the pairs to a list of pairs, or replace rules that were derived.

    A cell that matches no tile becomes a new upright tile. The tiles that occur in the example
    share their total weight in proportion to their counts.
    """
    extended, grid = _recognise(tileset, cells)
    variants = expand_uncached(extended)
    seams = ((RIGHT, grid[:, :-1], grid[:, 1:]), (DOWN, grid[:-1], grid[1:]))
    pairs = np.concatenate(
        [np.stack([np.full(a.size, side), a.ravel(), b.ravel()], axis=1) for side, a, b in seams]
    )
    allowed = symmetric_closure(np.unique(pairs[(pairs >= 0).all(axis=1)], axis=0), variants.action)
    if tileset.design.method == "listed":
        allowed |= variants.allowed
    counts = dict.fromkeys(extended.by_name, 0.0)
    for v, count in zip(*np.unique(grid[grid >= 0], return_counts=True), strict=True):
        tile = extended.by_name[variants.placed[v].tile]
        counts[tile.name] += int(count) / tile.symmetry.variants
    seen = [tile for tile in extended.tiles if counts[tile.name]]
    scale = (sum(tile.weight for tile in seen) or len(seen)) / sum(counts.values())
    tiles = tuple(
        dataclasses.replace(tile, weight=float(f"{counts[tile.name] * scale:.3g}") or tile.weight)
        for tile in extended.tiles
    )
    design = dataclasses.replace(extended.design, method="listed", overrides=())
    return dataclasses.replace(
        extended, tiles=tiles, rules=rules_of(variants, allowed), design=design
    )


def _filled_cells(cells: Pixels) -> Array:
    filled: Array = cells[..., 3].max(axis=(2, 3)) > 0
    if filled.sum() < 2:
        raise InputError("The example has fewer than two tiles, so it shows no pairs.")
    return filled


def _recognise(tileset: Tileset, cells: Pixels) -> tuple[Tileset, Array]:
    """The set with any new tiles, and the variant in each cell or -1."""
    known, tiles = expand_uncached(tileset).on_paper, dict(tileset.by_name)
    numbers = {image.tobytes(): v for v, image in reversed(list(enumerate(known)))}
    grid, count = np.full(cells.shape[:2], -1), len(known)
    places = np.argwhere(_filled_cells(cells))
    exact = np.mean([on_white(cells[y, x]).tobytes() in numbers for y, x in places])
    lossy = len(known) > 1 and exact < 0.5
    for y, x in places:
        cell = on_white(cells[y, x])
        if (key := cell.tobytes()) not in numbers:
            errors = np.square(known.astype(np.float32) - cell).mean(axis=(1, 2, 3))
            if lossy and errors.min() <= _MAX_MATCH_RMS**2:
                numbers[key] = int(errors.argmin())
            else:
                name = unused_name(f"t{len(tiles)}", tiles.__contains__)
                tiles[name] = Tile(name, (cells[y, x].copy(),), Symmetry.UPRIGHT)
                numbers[key], count = count, count + 1
                check_extent(count, tileset.tile_size)
        grid[y, x] = numbers[key]
    subsets = dict(tileset.subsets)
    if tileset.default_subset:
        subsets[tileset.default_subset] += tuple(tiles)[len(tileset.tiles) :]
    return dataclasses.replace(tileset, tiles=tuple(tiles.values()), subsets=subsets), grid
