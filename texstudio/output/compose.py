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
from texstudio.output.raster import MAX_SIDE_PIXELS, Window, render_tilings
from texstudio.output.seams import PAD, REACH, SAMPLES, Edge, Sealed, confined, seal, strip
from texstudio.vector.artwork import Artwork, Tiling
from texstudio.vector.drawing import Drawing, Rectangle

_LEFT, _RIGHT, _TOP, _BOTTOM = 0, 4, 7, 3
"""The orientation that brings each side to the left, with its top or its left end uppermost."""
_START, _END = slice(None, PAD), slice(-PAD, None)
_MIN_REPEAT_CELLS = (4, 4)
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
        uses.insert(0, _seams(window, _between_copies(artwork, parts, layout.repeat, boxes)))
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
        yield _seams(tiling.box, _strips(tiling, edges))
    yield Use(Group("tiles" if is_grid else "layer", tiling.box, tuple(cells)))


def _strips(tiling: Tiling, edges: dict[tuple[int, int], Edge]) -> Iterator[Use]:
    """Those down the grid, with the pads of the crossings, and then those across it."""
    known: dict[tuple[bytes, bytes, bytes, bool], Group] = {}

    @cache
    def between(before: Edge, after: Edge, goes_on: bool) -> Group:
        padded = goes_on and before.is_solid(_END) and after.is_solid(_END)
        key = before.colours.tobytes(), before.depths.tobytes(), after.depths.tobytes(), padded
        if key not in known:
            known[key] = _strip_group(before, after, padded)
        return known[key]

    @cache
    def begins_solid(label: int, side: int) -> bool:
        return label >= 0 and edges[label, side].is_solid(_START)

    (left, top), (width, height) = tiling.box[:2], cell_size(tiling)
    across, down = width / SAMPLES, height / SAMPLES
    rows = tiling.labels.tolist()
    for y, (row, below) in enumerate(pairwise([*rows, [-1] * len(rows[0])])):
        for x, (first, second) in enumerate(pairwise(row), 1):
            if min(first, second) >= 0:
                goes_on = begins_solid(below[x - 1], _RIGHT) and begins_solid(below[x], _LEFT)
                group = between(edges[first, _RIGHT], edges[second, _LEFT], goes_on)
                yield Use(group, (across, 0, 0, down, left + x * width, top + y * height))
    for y, (above, row) in enumerate(pairwise(rows), 1):
        for x, (first, second) in enumerate(zip(above, row, strict=True)):
            if min(first, second) >= 0:
                group = between(edges[first, _BOTTOM], edges[second, _TOP], False)
                yield Use(group, (0, down, across, 0, left + x * width, top + y * height))


def _strip_group(before: Edge, after: Edge, padded: bool) -> Group:
    box = -REACH, 0, 2 * REACH, len(before.depths)
    return Group("strip", box, strip(before, after, padded), shared=True)


def _between_copies(
    artwork: Artwork, parts: list[Tiling], repeat: str | None, boxes: list[Rectangle]
) -> Iterator[Use]:
    """The strips beneath the right and bottom edges of each copy of a repeat."""
    cells = np.max([_MIN_REPEAT_CELLS, *(part.labels.shape[::-1] for part in parts)], axis=0)
    width, height = np.minimum(cells * SAMPLES, MAX_SIDE_PIXELS).tolist()
    frame = 0, 0, width, height
    tilings = [replace(part, box=moved(part.box, artwork.size, frame)) for part in parts]

    def edge(side: int, window: Window) -> Edge:
        return Edge.on_left_of(orient(render_tilings(tilings, window, smooth=False), side))

    right = edge(_RIGHT, (width - REACH, 0, REACH, height))
    bottom = edge(_BOTTOM, (0, height - REACH, width, REACH))
    left = edge(_LEFT, (0, 0, REACH, height)).rolled(height // 2 * (repeat == "half-drop"))
    top = edge(_TOP, (0, 0, width, REACH)).rolled(width // 2 * (repeat == "brick"))
    # The seams that run unbroken over the page come first, and carry the pads.
    runs_down = repeat != "brick"
    unbroken = (right, left) if runs_down else (bottom, top)
    solid = all(each.is_solid(end) for each in unbroken for end in (_START, _END))
    beside = _strip_group(right, left, solid and runs_down)
    beneath = _strip_group(bottom, top, solid and not runs_down)
    downward = [Use(beside, (w / width, 0, 0, h / height, x + w, y)) for x, y, w, h in boxes]
    sideways = [Use(beneath, (0, h / height, w / width, 0, x, y + h)) for x, y, w, h in boxes]
    yield from downward + sideways if runs_down else sideways + downward


def _seams(box: Rectangle, strips: Iterator[Use]) -> Use:
    return Use(Group("seams", box, tuple(use for use in strips if use.group.layers)))
