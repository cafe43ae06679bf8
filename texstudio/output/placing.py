"""Where an artwork's tilings lie on the page, in millimetres."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from texstudio.output.layout import Layout
from texstudio.vector.artwork import Artwork, Tiling
from texstudio.vector.drawing import Drawing, Rectangle

_TOUCHING = 1e-6
"""A cell that reaches this share of its side into a window is out of it, but for rounding."""


def moved(box: Rectangle, size: tuple[float, float], frame: Rectangle) -> Rectangle:
    """Where a box goes when the space of this size that it lies in is stretched to the frame."""
    across, down = frame[2] / size[0], frame[3] / size[1]
    return frame[0] + box[0] * across, frame[1] + box[1] * down, box[2] * across, box[3] * down


def cell_size(tiling: Tiling) -> tuple[float, float]:
    rows, columns = tiling.labels.shape
    return tiling.box[2] / columns, tiling.box[3] / rows


def cropped(tiling: Tiling, window: Rectangle) -> Tiling | None:
    """The cells that show in the window, if any do."""
    cell, corner = np.array(cell_size(tiling)), np.array(tiling.box[:2])
    low = (np.array(window[:2]) - corner) / cell
    first = np.maximum(np.floor(low + _TOUCHING), 0)
    end = np.minimum(np.ceil(low + window[2:] / cell - _TOUCHING), tiling.labels.shape[::-1])
    if (end <= first).any():
        return None
    labels = tiling.labels[int(first[1]) : int(end[1]), int(first[0]) : int(end[0])]
    (left, top), (width, height) = (corner + first * cell).tolist(), ((end - first) * cell).tolist()
    return replace(tiling, labels=labels, box=(left, top, width, height))


def tilings_on_page(artwork: Artwork, layout: Layout) -> Iterator[Tiling]:
    """All that shows within the bleed, in the order of painting."""
    parts, step = list(artwork.parts()), layout.texture_mm[2:]
    for corner in layout.copies():
        for part in parts:
            tiling = replace(part, box=moved(part.box, artwork.size, (*corner, *step)))
            if shown := cropped(tiling, layout.bleed_box):
                yield shown


def drawings_on_page(artwork: Artwork, layout: Layout) -> dict[Drawing, tuple[float, float]]:
    """Each drawing that shows, and the largest width and height that it has, taken upright."""
    sizes: dict[Drawing, tuple[float, float]] = {}
    if layout.repeat:  # one whole copy stands for them all
        size = layout.texture_mm[2:]
        layout = Layout(size, 0.0, (0.0, 0.0, *size))
    for tiling in tilings_on_page(artwork, layout):
        cell = cell_size(tiling)
        for label in np.unique(tiling.labels[tiling.labels >= 0]).tolist():
            index, orientation = tiling.variants[label]
            width, height = cell[::-1] if orientation % 2 else cell
            known = sizes.get(tiling.drawings[index], (0.0, 0.0))
            sizes[tiling.drawings[index]] = max(width, known[0]), max(height, known[1])
    return sizes
