"""Retouching as vector art: a part of a tiling, drawn again in other colours within an outline."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import dropwhile

import numpy as np
import pathops

from texstudio.engines.qr.beads import colour_under_bead
from texstudio.engines.qr.inks import Inks, as_rgb
from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.outlines import bead_path
from texstudio.imaging.pixels import Array
from texstudio.imaging.recolouring import Rgb
from texstudio.output.groups import orienting
from texstudio.output.placing import cell_size
from texstudio.vector.artwork import Tiling
from texstudio.vector.drawing import Drawing, Fill, Rectangle, overlap, rectangle_path

_OVERLAP = 0.07
"""A cell's share of an outline reaches so far beyond it, in cells, since outlines that coincide are
what Skia fails on."""


def bead_fills(layout: Layout, inks: Inks, sizes: Array, art: Tiling | None) -> Iterator[Fill]:
    """The match of `with_beads`: each disc, and then the motifs of `art` that stay in front."""
    for dark, colour in zip((True, False), map(as_rgb, inks), strict=True):
        recolour, discs, motifs = cache(partial(colour_under_bead, inks, dark)), pathops.Path(), []
        for row, column in np.argwhere((layout.symbol.dark == dark) & (sizes > 0)).tolist():
            discs.addPath(disc := bead_path(layout, column, row, sizes[row, column]))
            motifs += overprint(art, disc, recolour, colour) if art else []
        yield from [Fill(discs, colour), *motifs] if len(discs) else []


def overprint(
    tiling: Tiling, outline: pathops.Path, recolour: Callable[[Rgb], Rgb], ground: Rgb
) -> list[Fill]:
    """The tiling's fills within the outline, which is already painted in the colour `ground`.

    Those of one depth and colour are one outline, so that no hairline shows where cells meet.
    """

    @cache
    def motifs(drawing: Drawing) -> list[Fill]:
        fills = (replace(each, colour=recolour(each.colour)) for each in _cropped_fills(drawing))
        return list(dropwhile(lambda each: each.colour == ground, fills))

    paths = defaultdict[tuple[int, Rgb, float], pathops.Path](pathops.Path)
    for label, cell, part in _parts_by_cell(tiling, outline):
        drawing = tiling.drawings[tiling.variants[label][0]]
        matrix = orienting(drawing.size, tiling.variants[label][1], cell)
        for depth, fill in enumerate(motifs(drawing)):
            if len(shown := _common(fill.path.transform(*matrix), part)):
                paths[depth, fill.colour, fill.opacity].addPath(shown)
    return [Fill(paths[key], *key[1:]) for key in sorted(paths)]


def _parts_by_cell(
    tiling: Tiling, outline: pathops.Path
) -> Iterator[tuple[int, Rectangle, pathops.Path]]:
    """The outline is cut into rows first, since a cut costs as much as all that is cut."""
    (left, top), (width, height) = tiling.box[:2], cell_size(tiling)
    low, high = (np.reshape(outline.bounds, (2, 2)) - (left, top)) / (width, height)
    first = np.maximum(np.floor(low), 0).astype(int).tolist()
    end = np.minimum(np.ceil(high), tiling.labels.shape[::-1]).astype(int).tolist()

    def around(column: float, row: int, columns: int, rim: float) -> pathops.Path:
        box = column - rim, row - rim, columns + 2 * rim, 1 + 2 * rim
        return rectangle_path(box).transform(width, 0, 0, height, left, top)

    for row in range(first[1], end[1]):
        strip = _common(outline, around(first[0], row, end[0] - first[0], 2 * _OVERLAP))
        for column in range(first[0], end[0]):
            if (label := int(tiling.labels[row, column])) >= 0 and len(
                part := _common(strip, around(column, row, 1, _OVERLAP))
            ):
                yield label, (left + column * width, top + row * height, width, height), part


@lru_cache(256)
def _cropped_fills(drawing: Drawing) -> list[Fill]:
    """A picture has no outline to cut, so none of it shows."""
    frame = rectangle_path((0, 0, *drawing.size))
    fills = (each for each in drawing.layers if isinstance(each, Fill))
    return [replace(each, path=_common(each.path, frame)) for each in fills]


def _common(first: pathops.Path, second: pathops.Path) -> pathops.Path:
    """Where Skia gives up, a motif is left out, which only makes its module plainer."""
    if overlap(first.bounds, second.bounds):
        with suppress(pathops.PathOpsError):
            return pathops.op(first, second, pathops.PathOp.INTERSECTION)
    return pathops.Path()
