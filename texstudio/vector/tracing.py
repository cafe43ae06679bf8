"""Tracing: outlines from pixels, as exact squares or as smooth curves."""

from collections.abc import Sequence

import cv2
import numpy as np
import pathops

from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.imaging.recolouring import Recolouring, Rgb
from texstudio.imaging.unmixing import MAX_INKS, pair_fits
from texstudio.vector.drawing import Drawing, Fill
from texstudio.vector.splines import MARGIN, spline_paths
from texstudio.vector.squares import square_paths
from texstudio.vector.stacking import painting_order
from texstudio.vector.svg_rendering import premultiplied, render_drawing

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
_MIN_FLAT_SHARE, _MAX_FLAT_SPREAD = 0.15, 6
"""An image in which fewer squares of 2x2 pixels are flat, to within so many 8-bit steps, is a
photo. The shipped tiles have 0.36 or more, and those of Gumin's Summer 0.1 or less."""
_MAX_BLEND_ERROR, _MIN_REPEATS = 10**2, 4
"""An ink too thin to fill 2x2 pixels is known by so many pixels of one colour, at over this squared
distance from every blend of two others. Trellis's lattice is the faintest such ink that we ship."""
_CANDIDATES = 1024
"""Only the commonest colours can be inks, which bounds the work on a photo."""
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
    colours, labels = _distinct_colours(rgba)
    if len(colours) == 1 or not (is_smooth([image]) if smooth is None else smooth):
        if not _is_indexed_art(colours, labels):
            return Drawing.of_pixels(image, sharp=smooth is False)
        order = painting_order(colours, np.bincount(labels.ravel()))
        ranks = np.argsort(order).astype(np.uint8)
        paths = square_paths(ranks[labels], colours[order, 3] == 255)
        return _drawing(image, colours[order], paths)
    is_traceable = labels.size <= _MAX_TRACED_PIXELS and _flat_share(rgba) >= _MIN_FLAT_SHARE
    if is_traceable and (found := _inks_of(colours, labels)):
        inks, coverage = _unmixed(rgba, found)
        coverage = np.pad(coverage, ((0, 0), (MARGIN,) * 2, (MARGIN,) * 2), "edge")
        drawing = _smooth_drawing(image, inks, coverage, periodic=False)
        if _is_faithful(drawing, rgba):
            return drawing
    return Drawing.of_pixels(image)


def trace_rounded(image: Pixels, *, periodic: bool = False) -> Drawing:
    """An image of a few flat colours with hard edges, with curves in place of its steps.

    The middle of nearly every pixel keeps its colour. A periodic image still joins its own copies.
    """
    colours, labels = _distinct_colours(_with_alpha(image))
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
        colours, labels = _distinct_colours(_with_alpha(image))
        points = premultiplied(colours[None])[0].astype(np.float32)
        for lines in (labels, labels.T):
            before, here, after = lines[:, :-2], lines[:, 1:-1], lines[:, 2:]
            changes += int(np.count_nonzero(before != here))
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
    changes = sum(int(np.count_nonzero(np.diff(labels, axis=axis))) for axis in (0, 1))
    return len(colours) <= _MAX_SQUARE_COLOURS and changes <= _MAX_PHOTO_SIDES * labels.size


def _flat_share(rgba: Pixels) -> float:
    spread = cv2.morphologyEx(premultiplied(rgba), cv2.MORPH_GRADIENT, np.ones((2, 2), np.uint8))
    return float(np.mean(spread.max(axis=2) <= _MAX_FLAT_SPREAD))


def _with_alpha(image: Pixels) -> Pixels:
    """RGBA in which every invisible pixel is the same."""
    if image.shape[2] == 3:
        return np.dstack([image, np.full(image.shape[:2], 255, np.uint8)])
    return image * (image[..., 3:] > 0)


def _distinct_colours(rgba: Pixels) -> tuple[Pixels, Array]:
    """The image's colours, and each pixel's index among them."""
    codes, labels = np.unique(np.ascontiguousarray(rgba).view("<u4")[..., 0], return_inverse=True)
    return codes.view(np.uint8).reshape(-1, 4), labels


def _inks_of(colours: Pixels, labels: Array) -> dict[Rgb, int] | None:
    """Each ink with its alpha, or None if the image takes too many.

    A colourway's inks, from `find_inks`, leave out faint shades and lines that a trace must keep.
    """
    corner = labels[:-1, :-1]
    flat = (corner == labels[1:, :-1]) & (corner == labels[:-1, 1:]) & (corner == labels[1:, 1:])
    counts = np.bincount(labels.ravel()) * (colours[:, 3] > 0)
    chosen = [each for each in np.unique(corner[flat]).tolist() if counts[each]]
    chosen = chosen or [int(counts.argmax())]
    points = colours[:, :3].astype(np.int64)
    repeated = np.argsort(-counts, kind="stable")[:_CANDIDATES]
    while len(chosen) <= MAX_INKS:
        errors = pair_fits(points[repeated], points[chosen])[3].min(axis=1)
        errors[counts[repeated] < _MIN_REPEATS] = 0
        if errors.max() <= _MAX_BLEND_ERROR:
            alphas = (colours[(points == points[each]).all(axis=1), 3].max() for each in chosen)
            return {tuple(points[k].tolist()): int(a) for k, a in zip(chosen, alphas, strict=True)}
        # A thin line's blends may outnumber its pure pixels, but those lie furthest out.
        chosen.append(int(repeated[errors.argmax()]))
    return None


def _unmixed(rgba: Pixels, inks: dict[Rgb, int]) -> tuple[Pixels, Array]:
    """The inks as RGBA, and by `[ink, y, x]` their shares. What is left clear is one more ink."""
    shares = Recolouring(tuple((ink, ink) for ink in inks)).coverage(rgba)
    shares *= rgba[..., 3:] / (shares @ np.array(list(inks.values())))[..., None]
    colours, planes = (
        [(*ink, alpha) for ink, alpha in inks.items()],
        list(shares.transpose(2, 0, 1)),
    )
    if rgba[..., 3].min() < 255:
        colours, planes = [*colours, (0, 0, 0, 0)], [*planes, 1 - shares.sum(axis=2)]
    return np.array(colours, np.uint8), np.array(planes, np.float32)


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
    difference = premultiplied(render_drawing(drawing, size_of(rgba))).astype(np.float32)
    difference -= premultiplied(rgba)
    errors = np.abs(cv2.GaussianBlur(difference, (0, 0), 1)).max(axis=2)
    return bool(errors.mean() <= _MAX_MEAN_ERROR and errors.max() <= _MAX_LOCAL_ERROR)
