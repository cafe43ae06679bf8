"""A texture's extent: which rows and columns belong to it, by a maximum-sum run of their gains."""

from collections.abc import Sequence

import numpy as np

from texstudio.engines.tiles.reader.labels import allowed_pairs, nearest_labels
from texstudio.engines.tiles.reader.photo.texture_fit import TextureFit
from texstudio.imaging.pixels import Array
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.vision.mesh import Box
from texstudio.vision.outlines import Outline

_MIN_LINE_INLIER_RATIO = 0.4
"""A row or column whose inlier weight is under this share of a typical one's is not the texture's.
A sticker over a tenth of a print leaves every line 0.6."""
_MAX_LINE_GAIN, _LINE_COST = 0.5, 0.17
"""A line's gain is its structure as a share of a typical line's, up to `_MAX_LINE_GAIN`, less
`_LINE_COST`. So one good line makes up for two blank ones."""
_TOLERATED_BROKEN_SHARE, _MAX_BROKEN_SHARE = 0.05, 0.3
"""A line may break `_TOLERATED_BROKEN_SHARE` of its rules more than a typical line does, and at
`_MAX_BROKEN_SHARE` its structure counts for nothing. Lettering beside a print breaks 0.25 to 0.3,
and chance 0.55."""
_OUTLINE_TOLERANCE_CELLS = 0.35
"""The accuracy with which an outline's corners are found."""


def find_extent(texture: TextureFit, core: Box) -> Box:
    """The rows and columns of the texture's box that continue what is in `core`."""
    down, across = core.within(texture.box)
    best, allowed = nearest_labels(texture.costs), allowed_pairs(texture.variants)
    beside, below = ~allowed[RIGHT, best[:, :-1], best[:, 1:]], ~allowed[DOWN, best[:-1], best[1:]]
    pixel_classes, inlier_weights, structure = (
        texture.variants.pixel_classes[best],
        texture.inlier_weights,
        texture.structure * texture.inlier_weights,
    )
    left, right = _best_run(
        pixel_classes[down],
        inlier_weights[down],
        structure[down],
        beside[down],
        below[down.start : down.stop - 1],
        across,
    )
    top, bottom = _best_run(
        pixel_classes.T[across],
        inlier_weights.T[across],
        structure.T[across],
        below.T[across],
        beside.T[across.start : across.stop - 1],
        down,
    )
    box = texture.box
    return Box(box.left + left, box.top + top, box.left + right, box.top + bottom)


def _best_run(
    pixel_classes: Array,
    inlier_weights: Array,
    structure: Array,
    between: Array,
    within: Array,
    core: slice,
) -> tuple[int, int]:
    """The run of columns around the core's middle that has the greatest total gain.

    `between` and `within` mark the rules that are broken between columns and down each. A column
    gains by its structure, if its tiles satisfy the rules and are not one tile over and over, as a
    straight edge is. A flat column may be blank paper, and is kept only if more tiles lie beyond.
    """
    middle = (core.start + core.stop) // 2
    structure = structure * (np.diff(pixel_classes, axis=0, prepend=-1) != 0)
    inward = np.insert(between, middle, False, axis=1) * structure
    broken = inward.sum(axis=0) + (within * np.maximum(structure[1:], structure[:-1])).sum(axis=0)
    broken /= 2 * structure.sum(axis=0) + 2
    satisfaction = np.clip(
        (_MAX_BROKEN_SHARE - broken + broken[core].mean())
        / (_MAX_BROKEN_SHARE - _TOLERATED_BROKEN_SHARE),
        -1,
        1,
    )
    inlier_ratio, structure_ratio = (
        line / (line[core].mean() + 1e-3)
        for line in (inlier_weights.mean(axis=0), structure.mean(axis=0))
    )
    gain = (
        np.minimum(structure_ratio, _MAX_LINE_GAIN) * satisfaction
        - _LINE_COST
        + 2 * np.minimum(inlier_ratio - _MIN_LINE_INLIER_RATIO, 0)
    )
    before, after = np.cumsum(gain[middle::-1]), np.cumsum(gain[middle:])
    return middle - max(1, int(before.argmax())), middle + max(1, int(after.argmax())) + 1


def trim_to_outline(texture: TextureFit, outlines: Sequence[Outline]) -> Box:
    """The box less any outermost line that lies just outside an outline of the print.

    Terrain tiles match the paper's edge as if it were a coastline, which adds such a line.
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
                (mesh.corners(cell)[[0, 1], [1, 0]] - mesh.corners(cell)[0, 0]).T, offset
            )
            for cell, offset in zip(_corner_cells(box), nearest - corners, strict=True)
        )
        inwards = np.array([(left, left_2), (top, top_2), (-right, -right_2), (-bottom, -bottom_2)])
        cut = (np.abs(inwards.mean(axis=1) - 1) < _OUTLINE_TOLERANCE_CELLS).tolist()
        return Box(box.left + cut[0], box.top + cut[1], box.right - cut[2], box.bottom - cut[3])
    return box


def _corner_cells(box: Box) -> list[Box]:
    """Clockwise from the top left."""
    right, bottom = box.right - 1, box.bottom - 1
    places = (box.left, box.top), (right, box.top), (right, bottom), (box.left, bottom)
    return [Box(x, y, x + 1, y + 1) for x, y in places]
