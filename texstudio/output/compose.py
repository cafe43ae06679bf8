"""Composing a page as a tree of groups, in which each tile, strip and repeat is stored once."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from texstudio.imaging.pixels import compose, orient
from texstudio.output.groups import Group, Use, orienting
from texstudio.output.layout import Layout
from texstudio.output.placing import cell_size, cropped, moved
from texstudio.output.raster import MAX_SIDE_PIXELS, render_tilings
from texstudio.output.seams import REACH, SAMPLES, Edge, Sealed, confined, seal, strip
from texstudio.vector.artwork import Artwork, Tiling
from texstudio.vector.drawing import Drawing, Rectangle

_LEFT, _RIGHT, _TOP, _BOTTOM = 0, 4, 7, 3
"""The orientation that brings each side to the left, with its top or its left end uppermost."""
_MIN_REPEAT_CELLS = 4
"""A repeat's edge is sampled as if it had at least so many tiles, since it holds more detail."""
_ROUNDING_MM = 1e-6


def compose_page(
    artwork: Artwork, layout: Layout, *, tint: bool = True, on_paper: bool = False
) -> Group:
    """All that lies within the bleed, in the layout's millimetres. See `seal` for the options."""
    window, (left, top, width, height) = layout.bleed_box, layout.texture_mm
    parts = list(artwork.parts())
    if not layout.repeat:
        relative = window[0] - left, window[1] - top, *window[2:]
        seen = moved(relative, (width, height), (0, 0, *artwork.size))
        parts = [shown for part in parts if (shown := cropped(part, seen))]
    layers = [
        use
        for number, part in enumerate(parts)
        for use in _tiling(part, tint, on_paper and not number, bool(layout.repeat))
    ]
    name = "repeat" if layout.repeat else "texture"
    texture = Group(name, (0, 0, *artwork.size), tuple(layers), shared=bool(layout.repeat))
    boxes = [(x, y, width, height) for x, y in layout.copies()]
    uses = [Use(texture, orienting(artwork.size, 0, box)) for box in boxes]
    if len(boxes) > 1:
        seams = _between_copies(artwork, parts, layout.repeat)
        uses = [use._replace(group=seams) for use in uses] + uses
    for drawing, box in layout.overlays:
        logo = Group("overlay", (0, 0, *drawing.size), confined(drawing))
        uses.append(Use(logo, orienting(drawing.size, 0, box)))
        boxes.append(box)
    overflows = bool(layout.repeat) or not all(_contains(window, box) for box in boxes)
    return Group("page", window, tuple(uses), clipped=overflows)


def _contains(window: Rectangle, box: Rectangle) -> bool:
    return all(
        window[k] - _ROUNDING_MM <= box[k]
        and box[k] + box[k + 2] <= window[k] + window[k + 2] + _ROUNDING_MM
        for k in (0, 1)
    )


def _tiling(tiling: Tiling, tint: bool, on_paper: bool, repeats: bool) -> Iterator[Use]:
    """The strips beneath all of a tiling's seams, and then its tiles."""
    is_grid = tiling.labels.size > 1

    @cache
    def tile(drawing: Drawing) -> Group:
        layers = sealed(drawing).layers if is_grid or repeats else confined(drawing)
        return Group("tile" if is_grid else "art", (0, 0, *drawing.size), layers, shared=is_grid)

    def sealed(drawing: Drawing) -> Sealed:
        return seal(drawing, tint=tint, on_paper=on_paper)

    (left, top), (width, height) = tiling.box[:2], cell_size(tiling)
    cells = []
    for (row, column), label in np.ndenumerate(tiling.labels):
        if label >= 0:
            index, orientation = tiling.variants[label]
            drawing = tiling.drawings[index]
            box = left + column * width, top + row * height, width, height
            cells.append(Use(tile(drawing), orienting(drawing.size, orientation, box)))
    if is_grid:
        edges = {}
        for label in np.unique(tiling.labels[tiling.labels >= 0]).tolist():
            index, orientation = tiling.variants[label]
            lefts = sealed(tiling.drawings[index]).edges
            for side in (_LEFT, _RIGHT, _TOP, _BOTTOM):
                edges[label, side] = lefts[compose(orientation, side)]
        yield Use(Group("seams", tiling.box, tuple(_strips(tiling, edges))))
    yield Use(Group("tiles" if is_grid else "layer", tiling.box, tuple(cells)))


def _strips(tiling: Tiling, edges: dict[tuple[int, int], Edge]) -> Iterator[Use]:
    known: dict[tuple[bytes, bytes, bytes, bool], Group] = {}

    @cache
    def between(before: Edge, after: Edge, overshoot: bool) -> Group:
        key = before.colours.tobytes(), before.depths.tobytes(), after.depths.tobytes(), overshoot
        if key not in known:
            fills = strip(before, after, overshoot)
            known[key] = Group("strip", (-REACH, 0, 2 * REACH, SAMPLES), fills, shared=True)
        return known[key]

    @cache
    def begins_opaque(edge: Edge | None) -> bool:
        return edge is not None and bool(edge.depths[:REACH].min() == REACH)

    (left, top), (width, height) = tiling.box[:2], cell_size(tiling)
    across, down = width / SAMPLES, height / SAMPLES
    for labels, far, near in ((tiling.labels, _RIGHT, _LEFT), (tiling.labels.T, _BOTTOM, _TOP)):
        lines = [*labels.tolist(), [-1] * labels.shape[1]]
        for j, (line, following) in enumerate(pairwise(lines)):
            for i in range(1, len(line)):
                if line[i - 1] < 0 or line[i] < 0:
                    continue
                onward = edges.get((following[i - 1], far)), edges.get((following[i], near))
                overshoot = all(map(begins_opaque, onward))
                group = between(edges[line[i - 1], far], edges[line[i], near], overshoot)
                if group.layers and far == _RIGHT:
                    yield Use(group, (across, 0, 0, down, left + i * width, top + j * height))
                elif group.layers:
                    yield Use(group, (0, down, across, 0, left + j * width, top + i * height))


def _between_copies(artwork: Artwork, parts: list[Tiling], repeat: str | None) -> Group:
    """The strips beneath the right and bottom edges of one copy of a repeat."""
    cells = np.max([part.labels.shape[::-1] for part in parts] or [(1, 1)], axis=0)
    # An even count lets a neighbour lie half a copy along.
    width, height = np.minimum(
        np.maximum(cells, _MIN_REPEAT_CELLS) * SAMPLES, MAX_SIDE_PIXELS
    ).tolist()
    frame = 0, 0, width, height
    tilings = [replace(part, box=moved(part.box, artwork.size, frame)) for part in parts]

    def edge(side: int, window: tuple[int, int, int, int]) -> Edge:
        return Edge.on_left_of(orient(render_tilings(tilings, window, smooth=False), side))

    right = edge(_RIGHT, (width - REACH, 0, REACH, height))
    bottom = edge(_BOTTOM, (0, height - REACH, width, REACH))
    left = edge(_LEFT, (0, 0, REACH, height)).rolled(height // 2 * (repeat == "half-drop"))
    top = edge(_TOP, (0, 0, width, REACH)).rolled(width // 2 * (repeat == "brick"))
    across, down = artwork.size[0] / width, artwork.size[1] / height
    opaque = all(each.depths.min() == REACH for each in (left, right, top, bottom))
    uses = [
        Use(Group("strip", (-REACH, 0, 2 * REACH, length), strip(before, after, opaque)), matrix)
        for before, after, length, matrix in (
            (right, left, height, (across, 0, 0, down, artwork.size[0], 0)),
            (bottom, top, width, (0, down, across, 0, 0, artwork.size[1])),
        )
    ]
    return Group("joins", (0, 0, *artwork.size), tuple(uses), shared=True)
