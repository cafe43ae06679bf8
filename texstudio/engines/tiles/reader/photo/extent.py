"""Where a texture ends: which rows and columns that were read belong to it."""

from collections.abc import Sequence

import numpy as np

from texstudio.engines.tiles.reader.labels import by_nearest, may_touch
from texstudio.engines.tiles.reader.photo.appearance import Appearance
from texstudio.imaging.pixels import Array
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.vision.mesh import Box
from texstudio.vision.outlines import Outline

_INSIDE = 0.4
"""A line that fits less well than this, against a typical one, is not the texture's. A sticker over
a tenth of a print leaves every line 0.6."""
_FULL_GAIN, _FLAT_LOSS = 0.5, 0.17
"""A line gains all that it can with this share of a typical one's shapes, and loses this much in
any case. So one good line makes up for two blank ones."""
_FEW_BROKEN, _MANY_BROKEN = 0.05, 0.3
"""A line may break this many more of its rules than a typical one, and with this many its shapes
count for nothing. Lettering beside a print breaks 0.25 to 0.3 of them, and chance 0.55."""
_ON_THE_LINE = 0.35
"""In cells: how exactly an outline's corners are found."""


def extent(texture: Appearance, core: Box) -> Box:
    """The rows and columns of the texture's box that carry on what is in `core`."""
    down, across = core.within(texture.box)
    best, allowed = by_nearest(texture.costs), may_touch(texture.variants)
    beside, below = ~allowed[RIGHT, best[:, :-1], best[:, 1:]], ~allowed[DOWN, best[:-1], best[1:]]
    looks, fits, shaped = texture.variants.looks[best], texture.fits, texture.shaped * texture.fits
    left, right = _run(
        looks[down],
        fits[down],
        shaped[down],
        beside[down],
        below[down.start : down.stop - 1],
        across,
    )
    top, bottom = _run(
        looks.T[across],
        fits.T[across],
        shaped.T[across],
        below.T[across],
        beside.T[across.start : across.stop - 1],
        down,
    )
    box = texture.box
    return Box(box.left + left, box.top + top, box.left + right, box.top + bottom)


def _run(
    looks: Array, fits: Array, shaped: Array, between: Array, within: Array, core: slice
) -> tuple[int, int]:
    """The stretch of columns around the core's middle that gains most.

    `between` and `within` mark the rules that are broken between columns and down each. A column
    gains by its shapes, if they obey the rules and are not one tile over and over, as a straight
    edge is. A flat one, which may be blank paper, is kept only on the way to more tiles.
    """
    middle = (core.start + core.stop) // 2
    shaped = shaped * (np.diff(looks, axis=0, prepend=-1) != 0)
    inward = np.insert(between, middle, False, axis=1) * shaped
    broken = inward.sum(axis=0) + (within * np.maximum(shaped[1:], shaped[:-1])).sum(axis=0)
    broken /= 2 * shaped.sum(axis=0) + 2
    obeying = np.clip(
        (_MANY_BROKEN - broken + broken[core].mean()) / (_MANY_BROKEN - _FEW_BROKEN), -1, 1
    )
    fitting, showing = (
        line / (line[core].mean() + 1e-3) for line in (fits.mean(axis=0), shaped.mean(axis=0))
    )
    gain = (
        np.minimum(showing, _FULL_GAIN) * obeying
        - _FLAT_LOSS
        + 2 * np.minimum(fitting - _INSIDE, 0)
    )
    before, after = np.cumsum(gain[middle::-1]), np.cumsum(gain[middle:])
    return middle - max(1, int(before.argmax())), middle + max(1, int(after.argmax())) + 1


def within_outline(texture: Appearance, outlines: Sequence[Outline]) -> Box:
    """The box less any outermost line that lies just outside an outline of the print.

    To terrain tiles, the paper's edge is one more coast.
    """
    box, mesh = texture.box, texture.mesh
    inner = box.grown(-1)
    corners, steps = (
        mesh.quad(box),
        (mesh.corners(inner) - mesh.corners(box)).reshape(4, 2)[[0, 1, 3, 2]],
    )
    for outline in outlines:
        nearest = outline.quad[
            np.linalg.norm(corners[:, None] - outline.quad, axis=2).argmin(axis=1)
        ]
        if (np.linalg.norm(nearest - corners, axis=1) > 1.5 * np.linalg.norm(steps, axis=1)).any():
            continue
        (left, top), (right, top_2), (right_2, bottom), (left_2, bottom_2) = (
            np.linalg.solve(
                (mesh.corners(cell)[[0, 1], [1, 0]] - mesh.corners(cell)[0, 0]).T, apart
            )
            for cell, apart in zip(_corner_cells(box), nearest - corners, strict=True)
        )
        inwards = np.array([(left, left_2), (top, top_2), (-right, -right_2), (-bottom, -bottom_2)])
        cut = (np.abs(inwards.mean(axis=1) - 1) < _ON_THE_LINE).tolist()
        return Box(box.left + cut[0], box.top + cut[1], box.right - cut[2], box.bottom - cut[3])
    return box


def _corner_cells(box: Box) -> list[Box]:
    """Clockwise from the top left."""
    right, bottom = box.right - 1, box.bottom - 1
    places = (box.left, box.top), (right, box.top), (right, bottom), (box.left, bottom)
    return [Box(x, y, x + 1, y + 1) for x, y in places]
