"""A tile's neighbourhood: legal neighbours to paint it among, or a new tile to fill a gap."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from texstudio.imaging.pixels import Array, Pixels
from texstudio.tileset import edits
from texstudio.tileset.labelling import SIDE_SLOTS, variant_labels
from texstudio.tileset.model import Tile, Tileset
from texstudio.tileset.pairs import DOWN, LEFT, RIGHT, UP, opposite, orient_sides
from texstudio.tileset.placing import Placed, Rule
from texstudio.tileset.variants import Variants

NO_VARIANT = -1
_STEPS = {RIGHT: (0, 1), DOWN: (1, 0), LEFT: (0, -1), UP: (-1, 0)}
_FILL_ORDER = ((1, 2), (2, 1), (1, 0), (0, 1), (0, 0), (0, 2), (2, 0), (2, 2))
_ATTEMPTS = 6


def neighbourhood(variants: Variants, centre: int, seed: int) -> Array:
    """3x3 variants that may all touch, with `NO_VARIANT` where none fits.

    A cell ranks its candidates by a hash of their names, so it changes only when the rules do.
    """
    names = np.array(
        [zlib.crc32(str(placed).encode("utf-8", "replace")) for placed in variants.placed]
    )
    best = np.full((3, 3), NO_VARIANT)
    for attempt in range(_ATTEMPTS):
        rng, grid = np.random.default_rng((seed, attempt)), np.full((5, 5), NO_VARIANT)
        grid[2, 2] = centre
        for y, x in np.add(_FILL_ORDER, 1):
            ranks = (names * int(rng.integers(2**29) | 1)) % 2**32 + 1
            beside = [(side, grid[y - dy, x - dx]) for side, (dy, dx) in _STEPS.items()]
            rows = [variants.allowed[side, v] for side, v in beside if v != NO_VARIANT]
            if rows and (fits := np.all(rows, axis=0)).any():
                grid[y, x] = (ranks * fits).argmax()
        best = max(best, grid[1:4, 1:4], key=lambda each: np.count_nonzero(each != NO_VARIANT))
        if (best != NO_VARIANT).all():
            break
    return best


def fill_gap(variants: Variants, around: Sequence[Placed]) -> Tileset:
    """Add a tile that fits a neighbour on each side, drawn from their mirror images."""
    neighbours = [variants.numbers[placed] for placed in around]
    draft = edits.add_tile(
        variants.tileset, "filler", _mirror_neighbours(variants.images[neighbours])
    )
    new = Placed(draft.tiles[-1].name)
    if variants.subset:
        draft = edits.set_member(draft, variants.subset, new.tile, True)
    if draft.design.method == "labels":
        labels, theirs = np.zeros(8, int), variant_labels(variants)
        for side, v in enumerate(neighbours):
            labels[list(SIDE_SLOTS[side])] = theirs[v, SIDE_SLOTS[opposite(side)]]
        return edits.set_labels(draft, new.tile, tuple(labels.tolist()))
    if draft.design.method == "listed":
        return replace(
            draft, rules=(*draft.rules, *_borrow_rules(variants, neighbours, draft.tiles[-1]))
        )
    return draft


def _borrow_rules(variants: Variants, neighbours: list[int], new: Tile) -> Iterator[Rule]:
    """On each side, the new tile takes the neighbours of a tile that already fits there."""
    donors = [variants.allowed[opposite(side), v].argmax() for side, v in enumerate(neighbours)]
    for side, v in enumerate(donors):
        others = [variants.placed[other] for other in np.flatnonzero(variants.allowed[side, v])]
        for pose in new.symmetry.poses:
            facing = orient_sides(np.arange(4), pose).tolist().index(opposite(side))
            if (turned := variants.action[donors[facing], pose]) >= 0 and variants.allowed[
                side, v, turned
            ]:
                others.append(Placed(new.name, pose))
        yield from (Rule.beside(Placed(new.name), side, other) for other in others)


def _mirror_neighbours(neighbours: Pixels) -> Pixels:
    """Each pixel comes from the neighbour on the side that it is nearest to."""
    _, height, width, _ = neighbours.shape
    y, x = np.mgrid[:height, :width]
    across, down = (2 * x + 1 - width) * height, (2 * y + 1 - height) * width
    side = np.argmax([across, down, -across, -down], axis=0)
    return neighbours[
        side, np.where(side % 2, height - 1 - y, y), np.where(side % 2, x, width - 1 - x)
    ]
