"""A tileset spelled out for the solver: numbered variants, and every pair that may touch."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from texstudio.imaging.pixels import ORIENTATIONS, Array, Pixels, Size, on_white
from texstudio.tileset.model import Placed, Tileset

SIDES = ("right", "bottom", "left", "top")
RIGHT, DOWN, LEFT, UP = range(4)
WEIGHT_SCALE = 2**20
"""The integer weight of the heaviest variant."""


@dataclass(frozen=True, eq=False)
class Variants:
    """Variants are numbered tile by tile, in the tileset's order."""

    tileset: Tileset
    subset: str | None
    placed: tuple[Placed, ...]
    images: Pixels
    """RGBA, one for each variant."""
    weights: Array
    """Integers, since a reader replays them."""
    moves: Array
    """`moves[variant, orientation]`: the variant that it becomes, or -1 if it must stay upright."""
    allowed: Array
    """`allowed[side, a, b]`: b may touch that side of a."""

    def __len__(self) -> int:
        return len(self.placed)

    @property
    def tile_size(self) -> Size:
        return self.tileset.tile_size

    @property
    def pair_counts(self) -> tuple[int, int]:
        return int(self.allowed[RIGHT].sum()), int(self.allowed[DOWN].sum())

    @cached_property
    def on_paper(self) -> Pixels:
        return on_white(self.images)

    @cached_property
    def looks(self) -> Array:
        """For each variant, the first variant that is the same pixel for pixel on white."""
        first: dict[bytes, int] = {}
        return np.array(
            [first.setdefault(image.tobytes(), v) for v, image in enumerate(self.on_paper)],
            np.int32,
        )

    @cached_property
    def in_whole_set(self) -> tuple["Variants", Array]:
        """The tileset's variants without a subset, and the number of each of these among them."""
        whole = expand(self.tileset)
        number = {placed: v for v, placed in enumerate(whole.placed)}
        return whole, np.array([number[placed] for placed in self.placed])

    def index(self, text: str) -> int:
        """The number of the variant written as `name` or `name 2`."""
        placed = Placed.parse(text, {each.tile for each in self.placed})
        return self.placed.index(Placed(placed.tile)) + self.tileset.variant_of(placed)


def expand(tileset: Tileset, subset: str | None = None) -> Variants:
    """The same arguments give the same object, so what is derived from it can be cached."""
    return _expand(tileset, None if subset is None else tileset.subset_name(subset))


@lru_cache(maxsize=128)
def _expand(tileset: Tileset, subset: str | None) -> Variants:
    members = None if subset is None else set(tileset.subsets[subset])
    tiles = [tile for tile in tileset.tiles if members is None or tile.name in members]
    each = [(tile, variant) for tile in tiles for variant in range(tile.symmetry.variants)]
    placed = tuple(Placed(tile.name, variant) for tile, variant in each)
    moves = np.full((len(each), len(ORIENTATIONS)), -1, np.int32)
    for v, (tile, variant) in enumerate(each):
        for orientation in ORIENTATIONS:
            if (moved := tile.symmetry.oriented(variant, orientation)) is not None:
                moves[v, orientation] = v - variant + moved
    return Variants(
        tileset,
        subset,
        placed,
        images=np.stack([tile.image(variant) for tile, variant in each]),
        weights=_integer_weights([tile.weight for tile, _ in each]),
        moves=moves,
        allowed=_close_under_symmetry(tileset, placed, moves),
    )


def _integer_weights(weights: list[float]) -> Array:
    """Round down in exact arithmetic, but never to zero from above it."""
    heaviest = Fraction(max(weights)) or 1
    return np.array(
        [max(1, Fraction(w) * WEIGHT_SCALE // heaviest) if w else 0 for w in weights], np.int64
    )


def _close_under_symmetry(tileset: Tileset, placed: tuple[Placed, ...], moves: Array) -> Array:
    """Each rule also holds in every orientation that both of its tiles can take."""
    number = {
        Placed(each.tile, orientation): moves[v, orientation]
        for v, each in enumerate(placed)
        if each.orientation == 0
        for orientation in ORIENTATIONS
    }
    stated = np.array(
        [
            (number[a], number[b], DOWN if vertical else RIGHT)
            for a, b, vertical in tileset.rules
            if a in number and b in number
        ],
        np.intp,
    ).reshape(-1, 3)
    allowed = np.zeros((4, len(moves), len(moves)), bool)
    for orientation, moved in enumerate(moves.T):
        a, b = moved[stated[:, 0]], moved[stated[:, 1]]
        side = (stated[:, 2] - orientation) % 4
        if orientation >= 4:
            side = (LEFT - side) % 4
        kept = (a >= 0) & (b >= 0)
        allowed[side[kept], a[kept], b[kept]] = True
        allowed[(side[kept] + 2) % 4, b[kept], a[kept]] = True
    return allowed
