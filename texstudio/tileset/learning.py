"""Rules and weights from an example map: whatever touches there may touch."""

import dataclasses

import numpy as np

from texstudio.errors import InputError
from texstudio.files import unused_name
from texstudio.imaging.pixels import Array, Pixels, on_white
from texstudio.tileset.model import Tile, Tileset, check_extent
from texstudio.tileset.pairs import DOWN, RIGHT, closure
from texstudio.tileset.rules import rules_of
from texstudio.tileset.symmetry import Symmetry
from texstudio.tileset.variants import spell_out

_SAME_STEPS = 4
"""Where most cells match no tile exactly, as in a JPEG, this root mean square in 8-bit steps is
near enough."""


def from_example(name: str, cells: Pixels) -> Tileset:
    """`cells` are RGBA by row and column; those that are wholly transparent are holes."""
    first = Tile("t0", (cells[_filled(cells)][0],), Symmetry.UPRIGHT)
    return learn(Tileset(name, (first,), ()), cells)


def learn(tileset: Tileset, cells: Pixels) -> Tileset:
    """Add the pairs to a list of pairs, or replace rules that were derived.

    Cells that are no tile yet become upright tiles. Tiles that occur share their weight by count.
    """
    grown, grid = _recognise(tileset, cells)
    variants = spell_out(grown)
    seams = ((RIGHT, grid[:, :-1], grid[:, 1:]), (DOWN, grid[:-1], grid[1:]))
    pairs = np.concatenate(
        [np.stack([np.full(a.size, side), a.ravel(), b.ravel()], axis=1) for side, a, b in seams]
    )
    allowed = closure(np.unique(pairs[(pairs >= 0).all(axis=1)], axis=0), variants.moves)
    if tileset.design.method == "listed":
        allowed |= variants.allowed
    counts = dict.fromkeys(grown.by_name, 0.0)
    for v, count in zip(*np.unique(grid[grid >= 0], return_counts=True), strict=True):
        tile = grown.by_name[variants.placed[v].tile]
        counts[tile.name] += int(count) / tile.symmetry.variants
    seen = [tile for tile in grown.tiles if counts[tile.name]]
    scale = (sum(tile.weight for tile in seen) or len(seen)) / sum(counts.values())
    tiles = tuple(
        dataclasses.replace(tile, weight=float(f"{counts[tile.name] * scale:.3g}") or tile.weight)
        for tile in grown.tiles
    )
    design = dataclasses.replace(grown.design, method="listed", overrides=())
    return dataclasses.replace(grown, tiles=tiles, rules=rules_of(variants, allowed), design=design)


def _filled(cells: Pixels) -> Array:
    filled: Array = cells[..., 3].max(axis=(2, 3)) > 0
    if filled.sum() < 2:
        raise InputError("The example has fewer than two tiles, so it shows no pairs.")
    return filled


def _recognise(tileset: Tileset, cells: Pixels) -> tuple[Tileset, Array]:
    """The set with any new tiles, and the variant in each cell or -1."""
    known, tiles = spell_out(tileset).on_paper, dict(tileset.by_name)
    numbers = {image.tobytes(): v for v, image in reversed(list(enumerate(known)))}
    grid, count = np.full(cells.shape[:2], -1), len(known)
    places = np.argwhere(_filled(cells))
    exact = np.mean([on_white(cells[y, x]).tobytes() in numbers for y, x in places])
    lossy = len(known) > 1 and exact < 0.5
    for y, x in places:
        look = on_white(cells[y, x])
        if (key := look.tobytes()) not in numbers:
            errors = np.square(known.astype(np.float32) - look).mean(axis=(1, 2, 3))
            if lossy and errors.min() <= _SAME_STEPS**2:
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
