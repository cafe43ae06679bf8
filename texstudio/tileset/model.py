"""The simple tiled model's input: tiles, adjacency rules and subsets (Lefebvre, section 4).

A tileset is immutable and always valid.
"""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import groupby
from operator import itemgetter

import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.pixels import ORIENTATIONS, Pixels, Size, orient, size_of
from texstudio.imaging.recolouring import Recolouring
from texstudio.tileset.editing_state import EditingState
from texstudio.tileset.placing import Placed, Rule
from texstudio.tileset.symmetry import Symmetry

MAX_VARIANTS = 4096
MAX_TILESET_PIXELS = 64 * 2**20
"""The limit on the pixels of all variants together."""


@dataclass(frozen=True, eq=False)
class Tile:
    """`images` is one RGBA picture that is turned as needed, or one for each variant."""

    name: str
    images: tuple[Pixels, ...] = field(repr=False)
    symmetry: Symmetry = Symmetry.X
    weight: float = 1.0
    art: tuple[str, ...] = field(default=(), repr=False)
    """The SVG text of each image, if the tile has vector art. It serves output alone."""
    recoloured_from: "tuple[Tile, Recolouring] | None" = field(default=None, repr=False)
    """In a colourway, the tile whose art this one shows in other inks."""

    def __post_init__(self) -> None:
        if not self.name or self.name != self.name.strip():
            raise InputError(f"A tile needs a name with no space at either end, not '{self.name}'.")
        if not (math.isfinite(self.weight) and self.weight >= 0):
            raise InputError(f"Tile '{self.name}' has weight {self.weight}; it must be 0 or more.")
        if len(self.images) not in (1, self.symmetry.variants):
            raise InputError(
                f"Tile '{self.name}' has {len(self.images)} images. With symmetry "
                f"{self.symmetry.value}, give one, or one for each of its "
                f"{self.symmetry.variants} variants."
            )
        if len(self.art) not in (0, len(self.images)):
            raise InputError(
                f"Tile '{self.name}' has {len(self.images)} images and {len(self.art)} SVG files. "
                "Give one for each image, or none."
            )
        for image in self.images:
            if image.dtype != np.uint8 or image.ndim != 3 or image.shape[2] != 4 or not image.size:
                raise InputError(f"Tile '{self.name}' needs 8-bit RGBA images.")
        width, height = size_of(self.images[0])
        if width != height and len(self.images) < self.symmetry.variants:
            raise InputError(
                f"Tile '{self.name}' is {width}x{height} pixels, and only a square can be turned. "
                "Make it square, or set its symmetry to upright."
            )

    def image(self, variant: int) -> Pixels:
        if len(self.images) > 1:
            return self.images[variant]
        return orient(self.images[0], self.symmetry.poses[variant])


@dataclass(frozen=True, eq=False)
class Tileset:
    name: str
    tiles: tuple[Tile, ...] = field(repr=False)
    rules: tuple[Rule, ...] = field(repr=False)
    subsets: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    default_subset: str | None = None
    """The subset to use when none is named, in a set whose subsets are not meant to be mixed."""
    design: EditingState = field(default_factory=EditingState, repr=False)
    colourways: Mapping[str, Recolouring] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    """What was left out or changed while the set was opened. They are not saved."""

    def __post_init__(self) -> None:
        self._check_tiles()
        self.design.check(self.by_name)
        for placed in sorted({p for rule in self.rules for p in rule[:2]} | self.design.placed):
            self.variant_of(placed)
        for name in self.colourways:
            if not name or name != name.strip():
                raise InputError(
                    f"A colourway needs a name with no space at either end, not '{name}'."
                )
        if self.default_subset not in (None, *self.subsets):
            raise InputError(f"The default subset '{self.default_subset}' is not a subset.")
        for subset, members in self.subsets.items():
            if not members:
                raise InputError(f"Subset '{subset}' has no tiles.")
            if unknown := sorted(set(members) - self.by_name.keys()):
                raise InputError(f"Subset '{subset}' names '{unknown[0]}', which is not a tile.")

    def _check_tiles(self) -> None:
        if not self.tiles:
            raise InputError("The tileset has no tiles.")
        name, uses = Counter(tile.name for tile in self.tiles).most_common(1)[0]
        if uses > 1:
            raise InputError(f"{uses} tiles are named '{name}'. Give each its own name.")
        width, height = self.tile_size
        for tile in self.tiles:
            for other in {size_of(image) for image in tile.images} - {self.tile_size}:
                raise InputError(
                    f"Tile '{tile.name}' is {other[0]}x{other[1]} pixels, but "
                    f"'{self.tiles[0].name}' is {width}x{height}. All must be one size."
                )
        check_extent(sum(tile.symmetry.variants for tile in self.tiles), self.tile_size)

    @property
    def tile_size(self) -> Size:
        return size_of(self.tiles[0].images[0])

    @cached_property
    def by_name(self) -> Mapping[str, Tile]:
        return {tile.name: tile for tile in self.tiles}

    @cached_property
    def rules_by_first(self) -> list[tuple[str, bool, list[str]]]:
        """Runs of rules as (first, vertical, seconds): a large set has a million rules."""
        text = cache(str)
        runs = groupby(self.rules, key=itemgetter(0, 2))
        return [(str(a), bool(vertical), [text(r[1]) for r in run]) for (a, vertical), run in runs]

    def variant_of(self, placed: Placed) -> int:
        """Which of the tile's variants this orientation shows."""
        if placed.tile not in self.by_name or placed.orientation not in ORIENTATIONS:
            raise InputError(f"'{placed}' is not a tile of this set.")
        variant = self.by_name[placed.tile].symmetry.oriented(0, placed.orientation)
        if variant is None:
            raise InputError(f"Tile '{placed.tile}' is upright, so '{placed}' does not exist.")
        return variant

    def image(self, placed: Placed) -> Pixels:
        """A single image is given that very orientation, even if the tile's symmetry is inexact."""
        tile, variant = self.by_name[placed.tile], self.variant_of(placed)
        return (
            tile.images[variant]
            if len(tile.images) > 1
            else orient(tile.images[0], placed.orientation)
        )

    def subset_name(self, text: str) -> str:
        """The subset that the user means, whatever the letter case."""
        if text in self.subsets:
            return text
        for name in self.subsets:
            if name.casefold() == text.strip().casefold():
                return name
        known = f"Choose from: {', '.join(self.subsets)}." if self.subsets else "It has none."
        raise InputError(f"{self.name} has no subset '{text}'. {known}")

    def chosen_subset(self, text: str | None) -> str | None:
        return self.default_subset if text is None else self.subset_name(text)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that a reader needs: the tiles, the rules and the subsets."""
        tiles = [
            (tile.name, tile.symmetry.value, float(tile.weight), len(tile.images))
            for tile in self.tiles
        ]
        description = [self.tile_size, tiles, self.rules_by_first, list(self.subsets.items())]
        digest = hashlib.sha256(json.dumps(description).encode())
        for tile in self.tiles:
            for image in tile.images:
                digest.update(image.tobytes())
        return digest.hexdigest()[:32]

    @cached_property
    def edition(self) -> str:
        """A hash of the art and the colourways, which the fingerprint leaves out; "" for none."""
        art = [tile.art for tile in self.tiles]
        if not (any(art) or self.colourways):
            return ""
        colourways = [(name, each.pairs) for name, each in self.colourways.items()]
        return hashlib.sha256(json.dumps([art, colourways], default=int).encode()).hexdigest()[:8]

    def includes(self, other: "Tileset") -> bool:
        """Whether this is the same set, with all the art and the colourways of the other."""
        return (
            self.fingerprint == other.fingerprint
            and all(b.art in ((), a.art) for a, b in zip(self.tiles, other.tiles, strict=True))
            and all(self.colourways.get(name) == each for name, each in other.colourways.items())
        )


def check_extent(variants: int, tile_size: Size) -> None:
    """Refuse a set that is too large. Loaders call this before they load all its images."""
    if variants > MAX_VARIANTS:
        raise InputError(f"The tileset has {variants:,} variants; the limit is {MAX_VARIANTS:,}.")
    if variants * tile_size[0] * tile_size[1] > MAX_TILESET_PIXELS:
        raise InputError(
            f"The tileset's variants have over {MAX_TILESET_PIXELS:,} pixels in all. "
            "Use smaller tiles."
        )
