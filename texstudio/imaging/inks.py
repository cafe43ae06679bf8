"""The inks of flat-colour art: the colours it was drawn in, and not their blends at edges."""

from collections.abc import Collection, Sequence

import numpy as np

from texstudio.imaging.pixels import Array, Pixels
from texstudio.imaging.recolouring import Recolouring, Rgb
from texstudio.imaging.unmixing import (
    MAX_INKS,
    SAME_INK,
    distinct_pixels,
    pack,
    pair_fits,
    squared_distances,
    unpack,
)

_MAX_FOUND = MAX_INKS - 7
"""This leaves a colourway room for inks that are named later."""
_CANDIDATES = 1024
"""Only the commonest colours are considered, which bounds the work on photographs."""
_BLEND_ERROR = 3**2
"""Rounding and resampling leave an edge's pixels within this squared distance of a true blend."""
_SHADE_ERROR, _MAJOR_SHARE = 14**2, 100
"""A colour this near an ink is a shade of it, unless it is flat over one part in `_MAJOR_SHARE` of
the art. The steps of the gradients in Upstream and Knotwork are nearer, and their inks are not."""
_DETAIL_ERROR = 24**2
"""A colour with no flat area is an ink if it is this far from every blend. Where three inks meet
in Bauhaus, the pixels are nearer."""
_MIN_SHARE = 10_000
"""An ink of anti-aliased art has at least one pixel in this many."""


def find_inks(images: Pixels, named: Collection[Rgb] = ()) -> tuple[Rgb, ...]:
    """The inks of a stack of RGBA images, the commonest first. Shaded art gives its main tones.

    The colours `named` by the images' vector art are inks too, if the images show them.
    """
    codes = np.where(images[..., 3] > 0, pack(images), -1)
    palette, counts = np.unique(codes[codes >= 0], return_counts=True)
    if not len(palette):
        return ()
    order = np.argsort(-counts, kind="stable")[:_CANDIDATES]
    palette, counts, total = palette[order], counts[order], int(counts.sum())
    if len(palette) <= _MAX_FOUND:
        colours, chosen = unpack(palette), _all_but_blends(images, codes, palette)
    else:
        palette, counts, chosen = _with_named(palette, counts, named, total)
        colours = unpack(palette)
        narrow, wide = (_flat_counts(codes, palette, side) for side in (2, 3))
        chosen = _with_flat(colours, chosen, narrow, wide, total)
        chosen = _with_details(colours, counts * (counts * _MIN_SHARE >= total), chosen or [0])
    chosen.sort(key=lambda number: (-counts[number], number))
    return tuple((r, g, b) for r, g, b in colours[chosen].tolist())


def replace_ink(images: Pixels, inks: Sequence[Rgb], old: Rgb, new: Rgb) -> Pixels:
    """Repaint one ink in a stack of RGBA images.

    Unmixing gives a share of it to any colour that the inks explain badly. So a pixel changes only
    beside the ink, as a shade of it, or as a blend that no other inks make.
    """
    recolouring = Recolouring((*((ink, ink) for ink in inks if ink != old), (old, new)))
    every = np.array(recolouring.inks, np.int64)
    colours, nearby, where = distinct_pixels(images, every)
    distances, number = squared_distances(colours, every), len(every) - 1
    involved = (nearby >> number == 1) | (distances.argmin(axis=1) == number) & (
        distances[:, number] < _DETAIL_ERROR
    )
    for start in range(0, len(colours), _CANDIDATES):
        rows = slice(start, start + _CANDIDATES)
        _, second, _, errors = pair_fits(colours[rows], every)
        fits = errors <= _BLEND_ERROR
        involved[rows] |= fits.any(axis=1) & ~fits[:, second != number].any(axis=1)
    return np.where(involved[where][..., None], recolouring.pixels(images), images)


def _flat_counts(codes: Array, palette: Array, side: int) -> Array:
    """How many squares of this side are all of each colour."""
    height, width = (max(0, length - side + 1) for length in codes.shape[1:])
    corner = codes[:, :height, :width]
    flat = np.ones(corner.shape, bool)
    for y, x in np.ndindex(side, side):
        flat &= codes[:, y : y + height, x : x + width] == corner
    found = np.sort(corner[flat])
    return np.searchsorted(found, palette, "right") - np.searchsorted(found, palette)


def _blend_errors(colours: Array, inks: Array) -> Array:
    return pair_fits(colours, inks)[3].min(axis=1)


def _with_named(
    palette: Array, counts: Array, named: Collection[Rgb], total: int
) -> tuple[Array, Array, list[int]]:
    """The palette and its counts with the named colours that are shown, and their numbers.

    A thin line may have no pixel of its own colour, so the pixels near it are counted.
    """
    chosen: list[int] = []
    if not named:
        return palette, counts, chosen
    wanted = np.array(sorted(named)[:_CANDIDATES], np.int64)
    distances = squared_distances(unpack(palette), wanted)
    shown = np.zeros(len(wanted), np.int64)
    np.add.at(shown, distances.argmin(axis=1), counts * (distances.min(axis=1) < _SHADE_ERROR))
    for each in np.argsort(-shown, kind="stable")[:_MAX_FOUND]:
        if shown[each] * _MIN_SHARE < total:
            break
        if len(same := np.flatnonzero(distances[:, each] <= SAME_INK)):
            chosen.append(int(same[0]))
        else:
            chosen.append(len(palette))
            palette, counts = np.append(palette, pack(wanted[each])), np.append(counts, shown[each])
    return palette, counts, list(dict.fromkeys(chosen))


def _with_flat(
    colours: Array, chosen: list[int], narrow: Array, wide: Array, total: int
) -> list[int]:
    """A soft edge may be flat over two pixels, so a colour that is a blend must be over three."""
    for number in np.argsort(-narrow, kind="stable").tolist():
        if len(chosen) == _MAX_FOUND or narrow[number] * _MIN_SHARE < total:
            break
        colour, inks = colours[number : number + 1], colours[chosen]
        if chosen and wide[number] * _MAJOR_SHARE < total:
            if squared_distances(colour, inks).min() < _SHADE_ERROR:
                continue
            if wide[number] * _MIN_SHARE < total and _blend_errors(colour, inks)[0] <= _BLEND_ERROR:
                continue
        chosen = list(dict.fromkeys([*chosen, number]))
    return chosen


def _with_details(colours: Array, counts: Array, chosen: list[int]) -> list[int]:
    """Add the inks of thin lines and specks, each time the one that the others explain worst."""
    while len(chosen) < _MAX_FOUND:
        errors = _blend_errors(colours, colours[chosen])
        gains = np.maximum(errors - _DETAIL_ERROR, 0) * counts
        if not gains.any():
            break
        chosen = [*chosen, int(gains.argmax())]
    return chosen


def _all_but_blends(images: Pixels, codes: Array, palette: Array) -> list[int]:
    """In art of a few colours, a blend has no flat area, and mostly lies between its two inks."""
    colours = unpack(palette)
    seen, nearby, where = distinct_pixels(images, colours)
    counts = np.bincount(where[codes >= 0], minlength=len(seen))
    first, second, _, errors = pair_fits(colours, colours)
    chosen = []
    for number, flat in enumerate(_flat_counts(codes, palette, 2)):
        pairs = (errors[number] <= _BLEND_ERROR) & (first != number) & (second != number)
        bits = (1 << first | 1 << second)[pairs & (first != second)]
        own = pack(seen) == palette[number]
        between = (nearby[own, None] & bits == bits).any(axis=1)
        if flat or 2 * counts[own][between].sum() <= counts[own].sum():
            chosen.append(number)
    return chosen or [0]
