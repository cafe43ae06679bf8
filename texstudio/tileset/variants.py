"""A tileset expanded for the solver: numbered variants and their adjacency table.

The variants are the labels of Lefebvre et al., section 4. Section 5.1 counts a tile's orientations
as different labels, unless a symmetry makes them identical.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property, lru_cache, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from texstudio.imaging.pixels import ORIENTATIONS, Array, Pixels, Size, on_white
from texstudio.tileset.model import Tileset
from texstudio.tileset.pairs import DOWN, RIGHT, symmetric_closure
from texstudio.tileset.placing import Placed, Rule
from texstudio.tileset.symmetry import Symmetry

P = ParamSpec("P")
T = TypeVar("T")

WEIGHT_SCALE = 2**20
"""The integer weight of the heaviest variant."""


@dataclass(frozen=True, eq=False)
class Variants:
    """Variants are numbered tile by tile, in the tileset's order."""

    tileset: Tileset
    subset: str | None
    placed: tuple[Placed, ...]
    images: Pixels
    """One RGBA image for each variant."""
    weights: Array
    """The weights are integers, since a reader must replay the choices exactly."""
    action: Array
    """The action of D4: `action[variant, orientation]` is the variant that it becomes, or -1 if it
    must stay upright."""
    memo: dict[Hashable, Any] = field(default_factory=dict, repr=False)
    """Results computed from these variants. They are freed with the variants, which matters in the
    painter, where every edit makes new ones."""

    def __len__(self) -> int:
        return len(self.placed)

    @property
    def tile_size(self) -> Size:
        return self.tileset.tile_size

    @cached_property
    def allowed(self) -> Array:
        """`allowed[side, a, b]`: b may touch that side of a."""
        return symmetric_closure(self.to_pairs(self.tileset.rules), self.action)

    @cached_property
    def numbers(self) -> dict[Placed, int]:
        """The variant that each tile shows in each orientation that it can take."""
        return {
            Placed(each.tile, orientation): moved
            for v, each in enumerate(self.placed)
            if each.orientation == 0
            for orientation, moved in enumerate(self.action[v].tolist())
            if moved >= 0
        }

    def to_pairs(self, rules: Iterable[Rule]) -> Array:
        """The rules as rows of (side, a, b), without those for tiles that are not among these."""
        numbers = self.numbers
        rows = [
            (DOWN if vertical else RIGHT, numbers[a], numbers[b])
            for a, b, vertical in rules
            if a in numbers and b in numbers
        ]
        return np.array(rows, np.intp).reshape(-1, 3)

    @property
    def pair_counts(self) -> tuple[int, int]:
        return int(self.allowed[RIGHT].sum()), int(self.allowed[DOWN].sum())

    @cached_property
    def on_paper(self) -> Pixels:
        return on_white(self.images)

    @cached_property
    def pixel_classes(self) -> Array:
        """For each variant, its pixel class: the first variant that is identical on white."""
        first: dict[bytes, int] = {}
        return np.array(
            [first.setdefault(image.tobytes(), v) for v, image in enumerate(self.on_paper)],
            np.int32,
        )

    @cached_property
    def in_whole_set(self) -> tuple["Variants", Array]:
        """The tileset's variants without a subset, and the number of each of these among them."""
        whole = self if self.subset is None else expand(self.tileset)
        return whole, np.array([whole.numbers[placed] for placed in self.placed])

    def index(self, text: str) -> int:
        """The number of the variant written as `name` or `name 2`."""
        placed = Placed.parse(text, {each.tile for each in self.placed})
        return self.placed.index(Placed(placed.tile)) + self.tileset.variant_of(placed)


def cached_on_variants(
    function: Callable[Concatenate[Variants, P], T],
) -> Callable[Concatenate[Variants, P], T]:
    """Memoize a function in `Variants.memo`, which lives as long as its first argument."""

    @wraps(function)
    def cached(variants: Variants, /, *arguments: P.args, **options: P.kwargs) -> T:
        key = function, arguments, tuple(options.items())
        if key not in variants.memo:
            variants.memo[key] = function(variants, *arguments, **options)
        return variants.memo[key]

    return cached


def expand(tileset: Tileset, subset: str | None = None) -> Variants:
    """The same arguments give the same object, so what is derived from it can be cached."""
    return _expand(tileset, None if subset is None else tileset.subset_name(subset))


def expand_uncached(tileset: Tileset, subset: str | None = None) -> Variants:
    """Like `expand` without its cache, for a set that will not be needed again."""
    members = None if subset is None else set(tileset.subsets[subset])
    tiles = [tile for tile in tileset.tiles if members is None or tile.name in members]
    each = [(tile, variant) for tile in tiles for variant in range(tile.symmetry.variants)]
    placed = tuple(Placed(tile.name, tile.symmetry.poses[variant]) for tile, variant in each)
    action = np.stack([_tile_action(tile.symmetry)[variant] for tile, variant in each])
    firsts = np.array([v - variant for v, (_, variant) in enumerate(each)], np.int32)
    return Variants(
        tileset,
        subset,
        placed,
        images=np.stack([tile.image(variant) for tile, variant in each]),
        weights=integer_weights([tile.weight for tile, _ in each]),
        action=np.where(action < 0, action, action + firsts[:, None]),
    )


@cache
def _tile_action(symmetry: Symmetry) -> Array:
    """`Variants.action` of one tile alone."""
    turned = [[symmetry.oriented(v, k) for k in ORIENTATIONS] for v in range(symmetry.variants)]
    return np.array([[-1 if v is None else v for v in row] for row in turned], np.int32)


_expand = lru_cache(maxsize=128)(expand_uncached)


def integer_weights(weights: list[float]) -> Array:
    """Scale to `WEIGHT_SCALE` and round down exactly. A positive weight stays at least 1."""
    heaviest = Fraction(max(weights)) or 1
    return np.array(
        [max(1, Fraction(w) * WEIGHT_SCALE // heaviest) if w else 0 for w in weights], np.int64
    )
