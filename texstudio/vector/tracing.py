"""Tracing: outlines from pixels, as exact squares or as smooth curves."""

import io
from collections.abc import Sequence

import cv2
import numpy as np
import pathops
import resvg_py
from PIL import Image

from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.vector.drawing import Drawing, Fill, segments_of
from texstudio.vector.splines import MARGIN, spline_paths
from texstudio.vector.squares import square_paths
from texstudio.vector.stacking import painting_order
from texstudio.vector.unmixing import MAX_INKS, distinct_colours, premultiplied, unmix

_MIN_SMOOTH_SIDE = 16
"""Art with fewer pixels to a side is pixel art, whatever its colours."""
_MAX_SQUARE_COLOURS = 256
"""An indexed image's palette. Anything with more is not pixel art."""
_MAX_PHOTO_SIDES = 1.0
"""With more colours than flat art has, and more than this many changes of colour to a pixel, a
large image is a photo. A change is counted to the right and below, so noise has 2."""
_MAX_SPRITE_SIDE = 32
"""In pixels. So small an image is pixel art however busy it is."""
_MIN_BLENDED_SHARE = 0.5
"""Of the changes of colour, those beside a blend of two inks. Anti-aliasing makes it nearly all."""
_MAX_TRACED_PIXELS = 1024**2
"""Beyond this a trace takes many seconds, and the pixels are fine enough for print."""
_MAX_MEAN_ERROR, _MAX_LOCAL_ERROR = 3.0, 48.0
"""In 8-bit steps: how far a smooth trace may be from the image, both blurred by a pixel. Of the
shipped tiles, those that lose lines thinner than a pixel fail."""
_ROUNDING_SIGMA, _ROUNDING_STEPS, _MIN_CENTRE_LEAD = 0.9, 12, 0.12
"""The blur that takes out the steps of a slope, in pixels; then how often it is corrected, so that
each pixel's own colour has this much more coverage at its centre than any other."""


def trace(image: Pixels, *, smooth: bool | None = None) -> Drawing:
    """The image as outlines, or as a picture if outlines would not be true to it.

    `smooth` says whether its pixels stand for curves or are meant as squares. By default the
    pixels decide. A smooth trace's outlines leave each edge at a right angle to it.
    """
    rgba = _with_alpha(image)
    colours, labels = distinct_colours(rgba)
    if len(colours) == 1 or not (is_smooth([image]) if smooth is None else smooth):
        if not _is_indexed_art(colours, labels):
            return Drawing.of_pixels(image, sharp=smooth is False)
        order = painting_order(colours, np.bincount(labels.ravel()))
        ranks = np.argsort(order).astype(np.uint8)
        paths = square_paths(ranks[labels], colours[order, 3] == 255)
        return _drawing(image, colours[order], paths)
    if labels.size <= _MAX_TRACED_PIXELS and (mixture := unmix(colours, labels)):
        coverage = np.pad(mixture.coverage, ((0, 0), (MARGIN,) * 2, (MARGIN,) * 2), "edge")
        drawing = _smooth_drawing(image, mixture.inks, coverage, periodic=False)
        if _is_faithful(drawing, rgba):
            return drawing
    return Drawing.of_pixels(image)


def trace_rounded(image: Pixels, *, periodic: bool = False) -> Drawing:
    """An image of a few flat colours with hard edges, with curves in place of its steps.

    The middle of each pixel keeps its colour. A periodic image still joins its own copies.
    """
    colours, labels = distinct_colours(_with_alpha(image))
    # The blur's own edge effects must stay outside the margin.
    extra = 4 * MARGIN
    padded = np.pad(labels, MARGIN + extra, "wrap" if periodic else "edge")
    own = padded == np.arange(len(colours))[:, None, None]
    source = own.astype(np.float32)
    for _ in range(_ROUNDING_STEPS):
        coverage = np.array([cv2.GaussianBlur(each, (0, 0), _ROUNDING_SIGMA) for each in source])
        lead = (coverage * own).sum(axis=0) - (coverage * ~own).max(axis=0)
        source += own * 2 * np.maximum(_MIN_CENTRE_LEAD - lead, 0)
    inner = coverage[:, extra:-extra, extra:-extra]
    return _smooth_drawing(image, colours, inner, periodic=periodic)


def is_smooth(images: Sequence[Pixels]) -> bool:
    """Whether the images, such as the tiles of one set, are anti-aliased and not pixel art."""
    changes = blended = 0
    for image in images:
        if min(size_of(image)) < _MIN_SMOOTH_SIDE:
            return False
        colours, labels = distinct_colours(_with_alpha(image))
        points = premultiplied(colours)
        for lines in (labels, labels.T):
            before, here, after = lines[:, :-2], lines[:, 1:-1], lines[:, 2:]
            changes += np.count_nonzero(before != here)
            lone = (before != here) & (here != after) & (before != after)
            blended += 2 * _count_between(*(points[each[lone]] for each in (before, here, after)))
    return blended > _MIN_BLENDED_SHARE * changes


def _count_between(before: Array, here: Array, after: Array) -> int:
    """How many of the middle colours are blends of their neighbours, to within rounding."""
    line, offset = after - before, here - before
    share = (offset * line).sum(axis=1) / np.square(line).sum(axis=1).clip(1)
    residual = np.abs(offset - share[:, None] * line).max(axis=1, initial=0)
    return int(np.count_nonzero((share > 0) & (share < 1) & (residual <= 2)))


def _is_indexed_art(colours: Pixels, labels: Array) -> bool:
    if len(colours) <= MAX_INKS or max(labels.shape) <= _MAX_SPRITE_SIDE:
        return len(colours) <= _MAX_SQUARE_COLOURS
    changes = sum(np.count_nonzero(np.diff(labels, axis=axis)) for axis in (0, 1))
    return len(colours) <= _MAX_SQUARE_COLOURS and changes <= _MAX_PHOTO_SIDES * labels.size


def _with_alpha(image: Pixels) -> Pixels:
    """RGBA in which every invisible pixel is the same."""
    if image.shape[2] == 3:
        return np.dstack([image, np.full(image.shape[:2], 255, np.uint8)])
    return image * (image[..., 3:] > 0)


def _smooth_drawing(image: Pixels, inks: Pixels, coverage: Array, *, periodic: bool) -> Drawing:
    order = painting_order(inks, coverage.sum(axis=(1, 2)))
    paths = spline_paths(coverage[order], inks[order, 3] == 255, periodic=periodic)
    return _drawing(image, inks[order], paths)


def _drawing(image: Pixels, colours: Pixels, paths: list[pathops.Path]) -> Drawing:
    fills = (
        Fill(path, (red, green, blue), alpha / 255)
        for (red, green, blue, alpha), path in zip(colours.tolist(), paths, strict=True)
        if alpha and len(path)
    )
    return Drawing(size_of(image), tuple(fills))


def _is_faithful(drawing: Drawing, rgba: Pixels) -> bool:
    difference = premultiplied(_rendered(drawing)) - premultiplied(rgba)
    errors = np.abs(cv2.GaussianBlur(difference, (0, 0), 1)).max(axis=2)
    return bool(errors.mean() <= _MAX_MEAN_ERROR and errors.max() <= _MAX_LOCAL_ERROR)


def _rendered(drawing: Drawing) -> Pixels:
    """A trace at the size of its image."""
    svg = '<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}">'.format(*drawing.size)
    for fill in (layer for layer in drawing.layers if isinstance(layer, Fill)):
        data = "".join(
            command + " ".join(f"{value:.3f}" for value in values)
            for command, values in segments_of(fill.path)
        )
        svg += f'<path fill="rgb{fill.colour}" fill-opacity="{fill.opacity}" d="{data}"/>'
    png = resvg_py.svg_to_bytes(svg + "</svg>", skip_system_fonts=True)
    return np.array(Image.open(io.BytesIO(png)).convert("RGBA"))
