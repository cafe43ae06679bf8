"""Composing a page as a tree of groups, in which each tile, strip and repeat is stored once."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from texstudio.imaging.pixels import compose, orient
from texstudio.output.groups import Group, Matrix, Use, orienting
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


class Composer:
    """One composer's pages share their tiles and strips. See `seal` for the options."""

    def __init__(self, *, tint: bool = True, on_paper: bool = False) -> None:
        self._tint, self._on_paper = tint, on_paper
        self._tiles: dict[tuple[Drawing, bool], tuple[Group, tuple[Edge, ...]]] = {}
        self._strips: dict[tuple[bytes, bytes, bytes, bool], Group] = {}
        self._between = cache(self._strip_between)

    def page(self, artwork: Artwork, layout: Layout) -> Group:
        """All that lies within the bleed, in the layout's millimetres."""
        window, (left, top, width, height) = layout.bleed_box, layout.texture_mm
        parts, repeats = list(artwork.parts()), layout.repeat is not None
        if not repeats:
            relative = window[0] - left, window[1] - top, *window[2:]
            seen = moved(relative, (width, height), (0, 0, *artwork.size))
            parts = [shown for part in parts if (shown := cropped(part, seen))]
        layers: list[Use] = []
        for number, part in enumerate(parts):
            on_paper = self._on_paper and not number
            if part.labels.size > 1:
                layers += self._grid(part, on_paper)
            else:
                layers += self._single(part, on_paper, repeats)
        texture = Group(
            "repeat" if repeats else "texture",
            (0, 0, *artwork.size),
            tuple(layers),
            shared=repeats,
            is_texture=not (repeats or artwork.is_picture),
        )
        boxes = [(x, y, width, height) for x, y in layout.copies()]
        uses = [Use(texture, orienting(artwork.size, 0, box)) for box in boxes]
        if len(boxes) > 1:
            uses.insert(0, _seams(window, _between_copies(artwork, parts, layout.repeat, boxes)))
        overflows = not all(_contains(window, box) for box in boxes)
        return Group("page", window, tuple(uses), clipped=overflows or repeats)

    def _single(self, tiling: Tiling, on_paper: bool, repeats: bool) -> Iterator[Use]:
        """A tiling of one cell. It meets nothing, unless it meets its own copies."""
        for drawing, matrix in _cells(tiling):
            layers = self._seal(drawing, on_paper).layers if repeats else confined(drawing)
            yield Use(Group("art", (0, 0, *drawing.size), layers), matrix)

    def _grid(self, tiling: Tiling, on_paper: bool) -> tuple[Use, Use]:
        """The strips beneath all of a tiling's seams, and then its tiles."""
        edges = {}
        for label in np.unique(tiling.labels[tiling.labels >= 0]).tolist():
            index, orientation = tiling.variants[label]
            _, lefts = self._tile(tiling.drawings[index], on_paper)
            for side in (_LEFT, _RIGHT, _TOP, _BOTTOM):
                edges[label, side] = lefts[compose(orientation, side)]
        cells = (Use(self._tile(each, on_paper)[0], matrix) for each, matrix in _cells(tiling))
        tiles = Use(Group("tiles", tiling.box, tuple(cells)))
        return _seams(tiling.box, _strips(tiling, edges, self._between)), tiles

    def _tile(self, drawing: Drawing, on_paper: bool) -> tuple[Group, tuple[Edge, ...]]:
        if (drawing, on_paper) not in self._tiles:
            sealed = self._seal(drawing, on_paper)
            group = Group("tile", (0, 0, *drawing.size), sealed.layers, shared=True)
            self._tiles[drawing, on_paper] = group, sealed.edges
        return self._tiles[drawing, on_paper]

    def _seal(self, drawing: Drawing, on_paper: bool) -> Sealed:
        return seal(drawing, tint=self._tint, on_paper=on_paper)

    def _strip_between(self, before: Edge, after: Edge, goes_on: bool) -> Group:
        padded = goes_on and before.is_solid(_END) and after.is_solid(_END)
        key = before.colours.tobytes(), before.depths.tobytes(), after.depths.tobytes(), padded
        if key not in self._strips:
            self._strips[key] = _strip_group(before, after, padded)
        return self._strips[key]


def _contains(window: Rectangle, box: Rectangle) -> bool:
    return all(
        window[k] - _ROUNDING_MM <= box[k]
        and box[k] + box[k + 2] <= window[k] + window[k + 2] + _ROUNDING_MM
        for k in (0, 1)
    )


def _cells(tiling: Tiling) -> Iterator[tuple[Drawing, Matrix]]:
    (left, top), (width, height) = tiling.box[:2], cell_size(tiling)
    for (row, column), label in np.ndenumerate(tiling.labels):
        if label >= 0:
            index, orientation = tiling.variants[label]
            drawing = tiling.drawings[index]
            box = left + column * width, top + row * height, width, height
            yield drawing, orienting(drawing.size, orientation, box)


def _strips(
    tiling: Tiling, edges: dict[tuple[int, int], Edge], between: Callable[[Edge, Edge, bool], Group]
) -> Iterator[Use]:
    """Those down the grid, with the pads of the crossings, and then those across it."""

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
