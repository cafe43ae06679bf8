"""A texture as it goes to print: tiles that are each drawn once, and what lies over them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.vector.drawing import Drawing, Fill, Picture, Rectangle


@dataclass(frozen=True, eq=False)
class Tiling:
    drawings: tuple[Drawing, ...] = field(repr=False)
    variants: tuple[tuple[int, int], ...] = field(repr=False)
    """The index of each variant's drawing, and its orientation, as in `imaging.pixels.orient`."""
    labels: Array = field(repr=False)
    """`[row, column]`: the index of each cell's variant, or -1 for an empty cell."""
    box: Rectangle
    """Where the whole grid lies. Each drawing is stretched to its cell."""

    @classmethod
    def of_drawing(cls, drawing: Drawing, box: Rectangle) -> "Tiling":
        return cls((drawing,), ((0, 0),), np.zeros((1, 1), np.intp), box)


@dataclass(frozen=True, eq=False)
class Artwork:
    """Lengths are in the pixels of the texture's image."""

    size: Size
    layers: tuple[Tiling | Fill | Picture, ...] = field(repr=False)
    notes: tuple[str, ...] = ()
    """Warnings, such as that a tile could not be kept as outlines."""

    @classmethod
    def of_pixels(cls, image: Pixels, *, sharp: bool = False) -> "Artwork":
        return cls(size_of(image), Drawing.of_pixels(image, sharp=sharp).layers)

    @property
    def is_picture(self) -> bool:
        """Whether the texture is kept as its pixels, whatever lies over them."""
        return any(isinstance(layer, Picture) for layer in self.layers[:1])

    def parts(self) -> Iterator[Tiling]:
        """The layers as tilings alone: each run of other layers is the one cell of its own."""
        for are_tilings, run in groupby(self.layers, lambda layer: isinstance(layer, Tiling)):
            layers = tuple(run)
            yield from (layer for layer in layers if isinstance(layer, Tiling))
            if not are_tilings:
                plain = tuple(layer for layer in layers if not isinstance(layer, Tiling))
                yield Tiling.of_drawing(Drawing(self.size, plain), (0, 0, *self.size))
