"""A tile's image as a drawing for output: its vector art, or else a trace of its pixels."""

import threading
from functools import lru_cache
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from texstudio.errors import InputError
from texstudio.imaging.pixels import Size, size_of
from texstudio.tileset.model import Tile
from texstudio.vector.drawing import Drawing

if TYPE_CHECKING:
    from texstudio.vector.svg_drawing import Conversion

Noted = tuple[Drawing, tuple[str, ...]]

_PROOF_SIDE = 256
_PICTURE_SIDE = 1024
"""In pixels, which gives 300 ppi to a tile of up to 87 mm."""

_drawings: WeakKeyDictionary[Tile, dict[tuple[int, bool | None], Noted]] = WeakKeyDictionary()
_lock = threading.Lock()


def tile_drawing(tile: Tile, index: int, *, smooth: bool | None = None) -> Noted:
    """The drawing of `tile.images[index]`, at that image's size, and notes on it.

    `smooth` is for a tile without art, as in `trace`. Art may reach beyond the drawing's size.
    """
    with _lock:
        known = _drawings.setdefault(tile, {})
    if (index, smooth) not in known:
        known.setdefault((index, smooth), _draw(tile, index, smooth))
    return known[index, smooth]


def _draw(tile: Tile, index: int, smooth: bool | None) -> Noted:
    from texstudio.tileset.art import shows
    from texstudio.vector.flat_colours import recolour_drawing
    from texstudio.vector.tracing import trace

    if tile.recoloured_from:
        original, recolouring = tile.recoloured_from
        drawing, notes = tile_drawing(original, index, smooth=smooth)
        return recolour_drawing(drawing, recolouring), notes
    image, problem = tile.images[index], None
    if tile.art:
        try:
            drawing, notes, rendering = _converted(tile.art[index], tile.name, size_of(image))
            if shows(rendering, image):
                return drawing, notes
            problem = f"The art of '{tile.name}' differs from its pixels."
        except InputError as error:
            problem = str(error)
    return trace(image, smooth=smooth), (f"{problem} Its pixels were used.",) * bool(problem)


@lru_cache(64)
def _converted(text: str, name: str, size: Size) -> "Conversion":
    """This outlasts the tile, which is a new object after every edit and every load."""
    from texstudio.vector.svg_drawing import convert
    from texstudio.vector.svg_sanitising import sanitise

    sides = (max(side, *size) for side in (_PROOF_SIDE, _PICTURE_SIDE))
    return convert(sanitise(text, f"The art of '{name}'"), size, *sides)
