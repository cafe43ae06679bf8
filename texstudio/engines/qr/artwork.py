"""A QR texture as vector art: its code's, set into that of the pattern around it."""

from dataclasses import replace

import numpy as np

from texstudio.engines.qr.placement import Placement
from texstudio.imaging.border import border_margin
from texstudio.imaging.pixels import Array
from texstudio.imaging.recolouring import Rgb
from texstudio.vector.artwork import Artwork, Tiling
from texstudio.vector.border import border_fills
from texstudio.vector.drawing import Drawing, Fill, Rectangle, rectangle_path


def placed_artwork(
    code: Artwork, paper: Rgb, placement: Placement, around: Artwork | None
) -> Artwork:
    """The paper fills the code's hole. A code of tiles comes first as a tiling, whose empty cells
    are paper too, and it becomes one grid with the tiles around it."""
    parameters = placement.maker.parameters
    unit = np.multiply(placement.maker.unit, getattr(parameters, "scale", 1))
    width, height = np.multiply(placement.size, unit).tolist()
    margin = border_margin((width, height)) if getattr(parameters, "frame", False) else 0
    size = width + 2 * margin, height + 2 * margin
    around = around or Artwork(size, border_fills(size, margin))

    def in_pixels(box: tuple[int, int, int, int]) -> Rectangle:
        start, end = np.reshape(box, (2, 2)) * unit
        (left, top), (across, down) = (start + margin).tolist(), (end - start).tolist()
        return left, top, across, down

    plain = tuple(each for each in code.layers if not isinstance(each, Tiling))
    above = Drawing(code.size, plain).layers_in(in_pixels(placement.place.box))
    below = list(around.layers)
    if isinstance(tiles := code.layers[0], Tiling):
        whole = Tiling((), (), np.full(placement.size[::-1], -1), (margin, margin, width, height))
        if below and isinstance(first := below[0], Tiling):
            below[0] = _inlaid(first, tiles, paper, placement)
        else:
            below.append(_inlaid(whole, tiles, paper, placement))
    else:
        below.append(Fill(rectangle_path(in_pixels(placement.hole)), paper))
    return Artwork(size, (*below, *above), tuple(dict.fromkeys((*code.notes, *around.notes))))


def _inlaid(around: Tiling, code: Tiling, paper: Rgb, placement: Placement) -> Tiling:
    unit = placement.maker.unit
    blank = Drawing(unit, (Fill(rectangle_path((0, 0, *unit)), paper),))
    placed = [
        *((each.drawings[i], turn) for each in (around, code) for i, turn in each.variants),
        (blank, 0),
    ]
    labels = around.labels.copy()
    _cells(labels, placement.hole)[:] = len(placed) - 1
    own = _cells(labels, placement.place.box)
    own[:] = np.where(code.labels < 0, own, code.labels + len(around.variants))
    drawings = {each: n for n, each in enumerate(dict.fromkeys(each for each, _ in placed))}
    variants = tuple((drawings[drawing], turn) for drawing, turn in placed)
    return replace(around, drawings=tuple(drawings), variants=variants, labels=labels)


def _cells(labels: Array, box: tuple[int, int, int, int]) -> Array:
    left, top, right, bottom = box
    return labels[top:bottom, left:right]
