"""Keeping hairlines from showing where vector tiles meet.

A viewer paints each shape over a pixel by the share of it that the shape covers. On a seam two
halves then cover only three quarters, and what lies beneath shows through: the *conflation
artefact*. Two changes that leave the picture as it is prevent that in any viewer:

- A *strip* in the edge's own colours lies beneath each seam, where both sides are opaque.
- A *notch* is cut in each layer where another hides it at the edge, so that only one layer ends
  there.

Both are planned on a rendering without anti-aliasing, and keep a sample clear of its outlines.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pathops

from texstudio.imaging.pixels import Array, Pixels, orient
from texstudio.output.groups import Group, Matrix, Use, orienting
from texstudio.output.inks import PAPER
from texstudio.output.raster import render_drawing
from texstudio.vector.drawing import Drawing, Fill, Picture, Rectangle, rectangle_path

SAMPLES = 512
"""The samples along a tile's edge. One is a pixel wide when a 22 mm tile is seen at 600 dpi."""
REACH = SAMPLES // 4
"""How far a strip reaches under a tile, in samples. It is a pixel when the tile is four."""
PAD = REACH // 2
_OVERHANG = 1e-5
"""Art that leaves its drawing by this share of its size does so only by rounding."""


@dataclass(frozen=True, eq=False)
class Edge:
    """What a side looks like, at each sample along it."""

    colours: Pixels = field(repr=False)
    depths: Array = field(repr=False)
    """How many samples inwards it is surely opaque."""

    @classmethod
    def on_left_of(cls, image: Pixels) -> "Edge":
        return cls(image[:, 0, :3].copy(), _depths(image[:, :REACH, 3] == 255))

    def is_solid(self, samples: slice) -> bool:
        return bool(self.depths[samples].min() >= PAD)

    def rolled(self, samples: int) -> "Edge":
        return Edge(np.roll(self.colours, samples, axis=0), np.roll(self.depths, samples))


@dataclass(frozen=True, eq=False)
class Sealed:
    """A drawing that is ready to lie beside others."""

    layers: tuple[Fill | Picture | Use, ...]
    edges: tuple[Edge, ...]
    """Its left edge in each of the eight orientations, from top to bottom."""


def seal(drawing: Drawing, *, tint: bool = True, on_paper: bool = False) -> Sealed:
    """If `tint`, a translucent layer's edge is covered by an opaque patch of the colour that it
    gives. That is right only where colours are blended in sRGB. `on_paper` lets such a layer lie on
    white."""
    if tint and any(isinstance(layer, Fill) and layer.opacity < 1 for layer in drawing.layers):
        drawing = _patched(drawing, on_paper)
    rim = _rim(drawing)
    image, notched = _sampled(rim), _notched(rim)
    if notched.layers != rim.layers and _differ(_sampled(notched), image):
        notched = rim  # Skia's path operations may fail without saying so
    cut = dict(zip(rim.layers, notched.layers, strict=True))
    layers = (cut.get(layer, layer) for layer in drawing.layers)
    shown = tuple(layer for layer in layers if isinstance(layer, Picture) or len(layer.path))
    lefts = [Edge.on_left_of(orient(image, orientation)) for orientation in range(8)]
    return Sealed(confined(replace(drawing, layers=shown)), tuple(lefts))


def confined(drawing: Drawing) -> tuple[Fill | Picture | Use, ...]:
    """The layers, under a clip if any of them leaves the drawing."""
    if any(_overhangs(layer, drawing.size) for layer in drawing.layers):
        return (Use(Group("cropped", (0, 0, *drawing.size), drawing.layers, clipped=True)),)
    return drawing.layers


def strip(before: Edge, after: Edge, padded: bool) -> tuple[Fill, ...]:
    """What lies beneath a seam at x = 0, which runs down from y = 0. Lengths are in samples.

    It has the colours of the side `before`, at negative x. The other is painted later, and covers
    its own share of a pixel on the seam. Its ends are mitred, to keep clear of the seams that cross
    there. If `padded`, a square lies beneath the crossing at its far end.
    """
    count = len(before.depths)
    mitre = _floor_to_power_of_two(np.minimum(np.arange(count) + 1, count - np.arange(count)))
    room = mitre * ((before.depths > 0) & (after.depths > 0))
    left, right = np.minimum(before.depths, room), np.minimum(after.depths, room)
    pad = rectangle_path((-PAD, count - PAD, 2 * PAD, 2 * PAD))
    fills = [Fill(pad, tuple(before.colours[-1].tolist()))] * padded
    for (first, _), (start, end) in pairwise([(0, 0), *_runs(before.colours)]):
        is_blend = end - start == 1 < start - first  # it would be one more ink in the file
        if room[start:end].any() and not is_blend:
            # Each colour runs on under the next, or a pinhole would show between them.
            span = slice(start, end + PAD)
            path = _staircase(-left[span], right[span], start)
            fills.append(Fill(path, tuple(before.colours[start].tolist())))
    return tuple(fills)


def _rim(drawing: Drawing) -> Drawing:
    """Only the layers that come within a sample of an edge, since no others end on a seam."""
    reaching = (each for each in drawing.layers if _overhangs(each, drawing.size, -1 / SAMPLES))
    return replace(drawing, layers=tuple(reaching))


def _sampled(drawing: Drawing) -> Pixels:
    return render_drawing(drawing, (SAMPLES, SAMPLES), smooth=False)


def _differ(first: Pixels, second: Pixels) -> bool:
    """Whether they differ by more than an outline that has moved by a sample."""
    changed = (first.view(np.uint32) != second.view(np.uint32))[..., 0]
    changed = changed[:-2] & changed[1:-1] & changed[2:]
    return bool((changed[:, :-2] & changed[:, 1:-1] & changed[:, 2:]).any())


def _depths(inside: Array) -> Array:
    """For each row, how far from the left it and its two neighbours stay inside, rounded down."""
    depths = np.where(inside.all(axis=1), inside.shape[1], inside.argmin(axis=1) - 1)
    padded = _extended(depths)
    depths = np.minimum(depths, np.minimum(padded[:-2], padded[2:]))
    return _floor_to_power_of_two(depths)


def _extended(values: Array) -> Array:
    """With each end repeated. `np.pad` takes ten times as long, which adds up over a tileset."""
    return np.concatenate([values[:1], values, values[-1:]])


def _floor_to_power_of_two(lengths: Array) -> Array:
    """Outlines that are made from such lengths have few corners."""
    return np.where(lengths > 0, 2 ** np.log2(np.maximum(lengths, 1)).astype(int), 0)


def _runs(values: Array) -> Iterator[tuple[int, int]]:
    """The start and end of each run of equal rows."""
    changes = (values[1:] != values[:-1]).reshape(len(values) - 1, values[0].size).any(axis=1)
    return pairwise([0, *(np.flatnonzero(changes) + 1).tolist(), len(values)])


def _ends_of_runs(rows: Array) -> Array:
    """The mask of the first and last of each run of consecutive numbers."""
    gaps = np.diff(rows, prepend=-2, append=rows[-1] + 2) > 1
    return gaps[:-1] | gaps[1:]


def _staircase(left: Array, right: Array, top: int = 0) -> pathops.Path:
    """The outline of rows of one unit, each of which spans from its `left` to its `right`."""
    path = pathops.Path()
    for start, end in _runs(right > left):
        if right[start] > left[start]:
            down, up = (
                [
                    (float(side[start + first]), float(top + start + y))
                    for first, last in _runs(side[start:end])
                    for y in (first, last)
                ]
                for side in (right, left)
            )
            path.moveTo(*down[0])
            for point in (*down[1:], *up[::-1]):
                path.lineTo(*point)
            path.close()
    return path


@lru_cache(16)
def _to_samples(size: tuple[float, float], turns: int) -> Matrix:
    return orienting(size, turns, (0, 0, SAMPLES, SAMPLES))


def _from_samples(size: tuple[float, float], turns: int) -> Matrix:
    """Takes the samples of a drawing that was turned so back to the drawing's own space."""
    return orienting((SAMPLES, SAMPLES), -turns % 4, (0, 0, *size))


def _topmost(drawing: Drawing) -> Array:
    """At each sample the index of the highest opaque layer, or -1."""
    numbered = []
    for index, layer in enumerate(drawing.layers):
        colour = index >> 16, index >> 8 & 255, index & 255
        if isinstance(layer, Fill):
            numbered += [Fill(layer.path, colour)] * (layer.opacity >= 1)
        elif layer.pixels.shape[2] == 3 or layer.pixels[..., 3].min() == 255:
            numbered.append(Fill(rectangle_path(layer.box), colour))
    image = _sampled(Drawing(drawing.size, tuple(numbered)))
    return np.where(image[..., 3] == 255, (image.view(">u4")[..., 0] >> 8).astype(np.int32), -1)


def _patched(drawing: Drawing, on_paper: bool) -> Drawing:
    image = _sampled(drawing)
    if on_paper and ((image[..., 3] > 0) & (image[..., 3] < 255)).any():
        paper = Fill(rectangle_path((0, 0, *drawing.size)), PAPER)
        drawing = replace(drawing, layers=(paper, *drawing.layers))
        image = _sampled(drawing)
    return replace(drawing, layers=(*drawing.layers, *_patches(_rim(drawing), image)))


def _patches(drawing: Drawing, image: Pixels) -> Iterator[Fill]:
    """Opaque shapes that look like the translucent layers do where they reach an edge."""
    if not (drawing.layers and drawing.is_vector):
        return
    fills = [layer for layer in drawing.layers if isinstance(layer, Fill)]
    colours = np.array([(*fill.colour, 255) for fill in fills], np.uint8).view(np.uint32)[:, 0]
    codes, topmost = image.view(np.uint32)[..., 0], _topmost(drawing)
    for turns in range(4):
        band, edge = orient(codes, turns)[:, :REACH], orient(image, turns)[:, 0]
        tinted = (edge[:, 3] == 255) & (band[:, 0] != colours[orient(topmost, turns)[:, 0]])
        for code, row in zip(*np.unique(band[tinted, 0], return_index=True), strict=True):
            depths, colour = _depths(band == code), edge[tinted][row]
            if depths.any():
                path = _staircase(np.zeros_like(depths), depths)
                path = path.transform(*_from_samples(drawing.size, turns))
                yield Fill(path, tuple(colour[:3].tolist()))


def _notched(drawing: Drawing) -> Drawing:
    """Cut each fill to the drawing's size, and back from the edges where it is hidden."""
    topmost, size = _topmost(drawing), drawing.size
    # The lowest of the top layers from the edge up to each sample: all below it are hidden so far.
    covers = [np.minimum.accumulate(orient(topmost, k)[:, :REACH], axis=1) for k in range(4)]
    layers: list[Fill | Picture] = []
    for index, layer in enumerate(drawing.layers):
        if isinstance(layer, Fill):
            bounds = rectangle_path(_bounds(layer))
            # White at the bottom is like the paper beneath it, so it needs no trap.
            trapped = index > 0 or layer.colour != PAPER
            notches = [
                notch.transform(*_from_samples(size, turns))
                for turns, cover in enumerate(covers)
                if (rows := _rows_at_edge(bounds.transform(*_to_samples(size, turns))))
                and (notch := _notch(index, cover, rows, trapped))
            ]
            layer = _cut(layer, notches, size)
        layers.append(layer)
    return Drawing(size, tuple(layers))


def _rows_at_edge(outline: pathops.Path) -> slice | None:
    """The rows of samples that an outline spans, if it reaches the left edge."""
    left, top, _, bottom = outline.bounds
    return slice(max(0, int(top) - 1), max(0, int(bottom) + 2)) if left <= 1 else None


def _notch(index: int, cover: Array, rows: slice, trapped: bool) -> pathops.Path | None:
    """What can be cut from the left edge of this layer, in samples."""
    if not (cover[rows, 0] > index).any():
        return None
    # Half the depth keeps the notch's own outline well under what hides it.
    depths, near = np.zeros(SAMPLES, int), slice(max(0, rows.start - 1), rows.stop + 1)
    depths[near] = (_depths(cover[near] > index) + 1) // 2
    depths[: rows.start] = depths[rows.stop :] = 0
    if not depths.any():
        return None
    # Where the fill comes into view the notch is mitred, to spare the trap between the two.
    if trapped and len(shown := np.flatnonzero(cover[:, 0] == index)):
        distances = np.abs(np.arange(SAMPLES)[:, None] - shown[_ends_of_runs(shown)]).min(axis=1)
        depths = np.minimum(depths, _floor_to_power_of_two(distances))
    # The notch begins outside the drawing, since outlines that coincide are what Skia fails on.
    depths = _extended(depths)
    return _staircase(np.where(depths > 0, -1, 0), depths, -1)


def _cut(fill: Fill, notches: list[pathops.Path], size: tuple[float, float]) -> Fill:
    path = fill.path
    try:
        if _overhangs(fill, size):
            path = pathops.op(path, rectangle_path((0, 0, *size)), pathops.PathOp.INTERSECTION)
        for notch in notches:
            path = pathops.op(path, notch, pathops.PathOp.DIFFERENCE)
    except pathops.PathOpsError:
        return fill
    return fill if path is fill.path else replace(fill, path=path)


def _bounds(layer: Fill | Picture) -> Rectangle:
    if isinstance(layer, Picture):
        return layer.box
    left, top, right, bottom = layer.path.bounds
    return left, top, right - left, bottom - top


def _overhangs(layer: Fill | Picture, size: tuple[float, float], share: float = _OVERHANG) -> bool:
    left, top, width, height = _bounds(layer)
    beyond = -left, -top, left + width - size[0], top + height - size[1]
    return max(beyond) > share * max(size)
