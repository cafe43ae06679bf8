"""A rectangular selection, which floats while it is moved or pasted."""

from dataclasses import dataclass, replace

import numpy as np

from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.painter.shapes import Point


def on_tile(points: Array, size: Size, wrap: bool) -> tuple[tuple[Array, Array], Array]:
    """The rows and columns where points land on a tile, and which of the points do."""
    landed = np.full(len(points), wrap) | ((points >= 0) & (points < size)).all(axis=1)
    x, y = (points[landed] % size).T
    return (y, x), landed


@dataclass(frozen=True, eq=False)
class Selection:
    """Once it is moved it floats, so that the pixels that it passes over are not lost."""

    corner: Point
    size: Size
    floating: tuple[Pixels, Pixels] | None = None
    """The selection's own pixels, and the tile under them."""

    @classmethod
    def between(cls, start: Point, end: Point, tile: Size, wrap: bool) -> "Selection | None":
        low, high = np.minimum(start, end), np.maximum(start, end) + 1
        if not wrap:
            low, high = np.maximum(low, 0), np.minimum(high, tile)
        (x, y), (width, height) = low.tolist(), np.minimum(high - low, tile).tolist()
        return cls((x, y), (width, height)) if min(width, height) > 0 else None

    def mask(self, tile: Size, wrap: bool) -> Array:
        mask = np.zeros(tile[::-1], bool)
        mask[on_tile(self._points, tile, wrap)[0]] = True
        return mask

    def pixels(self, image: Pixels, wrap: bool) -> Pixels:
        if self.floating:
            return self.floating[0]
        places, landed = on_tile(self._points, size_of(image), wrap)
        patch = np.zeros((len(landed), 4), np.uint8)
        patch[landed] = image[places]
        return patch.reshape(*self.size[::-1], 4)

    def background(self, image: Pixels, wrap: bool) -> Pixels:
        """The tile without the selected pixels."""
        if self.floating:
            return self.floating[1]
        return image * ~self.mask(size_of(image), wrap)[..., None]

    def moved(self, image: Pixels, shift: Point, wrap: bool) -> "Selection":
        corner = self.corner[0] + shift[0], self.corner[1] + shift[1]
        floating = self.pixels(image, wrap), self.background(image, wrap)
        return replace(self, corner=corner, floating=floating)

    def composite(self, wrap: bool) -> Pixels:
        """The tile with the floating pixels on it; those that are transparent hide nothing."""
        assert self.floating
        patch, image = self.floating[0].reshape(-1, 4), self.floating[1].copy()
        shown = patch[:, 3] > 0
        places, landed = on_tile(self._points[shown], size_of(image), wrap)
        image[places] = patch[shown][landed]
        return image

    @property
    def _points(self) -> Array:
        return np.argwhere(np.ones(self.size[::-1], bool))[:, ::-1] + self.corner
