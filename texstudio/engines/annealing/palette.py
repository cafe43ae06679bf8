"""Colour quantization of the samples: by histogram peaks, Otsu's threshold or median cut."""

import cv2
import numpy as np
from PIL import Image

from texstudio.engines.annealing.parameters import (
    MAX_COLOURS,
    MAX_SIDE,
    MIN_SAMPLE_SIDE,
    AnnealParameters,
)
from texstudio.errors import InputError
from texstudio.exemplar.model import MAX_WORKING_PIXELS
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array, Pixels
from texstudio.message.randomness import keyed_bytes

BLACK_AND_WHITE = np.array([[0, 0, 0], [255, 255, 255]], np.uint8)
_MAX_SUBSAMPLED_PIXELS = 60_000
"""The colours are chosen from at most this many pixels of each image."""
_CLUSTER_RADIUS, _MIN_CLUSTER_SHARE = 64.0, 0.02
"""A flat colour absorbs the pixels within this distance in RGB, and is kept if they are at least
this share of the image."""
_MAX_DISTANCE_RATIO = 0.27
"""The limit on the median, over a flat colour's pixels, of their distance from it over their
distance from the second nearest colour. In a photo, most of the pixels nearest to a rare colour lie
almost halfway to a common one."""
_SNAP_DISTANCE = 14
"""A colour this close to black or white is taken for it: JPEG's ringing is clipped on one side."""


def quantize_samples(parameters: AnnealParameters) -> tuple[Pixels, list[Array]]:
    """The palette, darkest first, and each sample as indices into it."""
    flat_palettes = [
        find_flat_colours(_subsample_pixels(each.pixels)) for each in parameters.samples
    ]
    images = [
        each.sample(
            None,
            parameters.shrink,
            MIN_SAMPLE_SIDE,
            MAX_WORKING_PIXELS if colours is None else MAX_SIDE**2,
        )
        for each, colours in zip(parameters.samples, flat_palettes, strict=True)
    ]
    # A sample of weight 0 adds no colours, unless it is kept in the image.
    for k, weight in enumerate(parameters.weights):
        if not (weight or (k == 0 and (parameters.extend or parameters.mask))):
            flat_palettes[k] = flat_palettes[int(np.argmax(parameters.weights))]
    counts = [2 if colours is None else len(colours) for colours in flat_palettes]
    colour_count = 2 if parameters.threshold else parameters.colours or max(2, *counts)
    palette, samples = (_binarize_samples if colour_count == 2 else _quantize_to_shared_palette)(
        images, flat_palettes, parameters
    )
    if len(np.unique(np.concatenate([sample.ravel() for sample in samples]))) < 2:
        remedy = (
            "Change the threshold." if parameters.threshold else "Transparent parts count as white."
        )
        raise InputError(f"{parameters.samples[0].name} comes out all one colour. {remedy}")
    return palette, samples


def _binarize_samples(
    images: list[Pixels], flat_palettes: list[Pixels | None], parameters: AnnealParameters
) -> tuple[Pixels, list[Array]]:
    """Binarize each sample by its own dark and light, so that different inks can be crossbred.

    The palette is the first sample's.
    """
    inks = [
        _sort_by_luma(each)
        if each is not None and len(each) == 2 and not parameters.threshold
        else None
        for each in flat_palettes
    ]
    samples = [
        _threshold_image(image, parameters.threshold, parameters.dither)
        if colours is None
        else map_to_palette(image, colours, parameters.dither)
        for image, colours in zip(images, inks, strict=True)
    ]
    return BLACK_AND_WHITE if inks[0] is None else inks[0], samples


def _quantize_to_shared_palette(
    images: list[Pixels], flat_palettes: list[Pixels | None], parameters: AnnealParameters
) -> tuple[Pixels, list[Array]]:
    flat = [colours for colours in flat_palettes if colours is not None]
    palette = np.unique(np.concatenate([*flat, BLACK_AND_WHITE[:0]]), axis=0)
    max_colours = parameters.colours or MAX_COLOURS
    if len(flat) < len(flat_palettes) or len(palette) > max_colours:
        palette = _median_cut_palette(
            np.concatenate([_subsample_pixels(image) for image in images]), max_colours
        )
    palette = _sort_by_luma(palette)
    return palette, [map_to_palette(image, palette, parameters.dither) for image in images]


def _sort_by_luma(palette: Pixels) -> Pixels:
    return palette[np.argsort(palette @ YCBCR[0], kind="stable")]


def find_flat_colours(pixels: Array) -> Pixels | None:
    """A drawing's colours, without the strays that JPEG or smoothing added; None for a photo."""
    distinct = np.unique(pixels, axis=0)
    if len(distinct) <= MAX_COLOURS:
        return distinct
    remaining = pixels.astype(np.float32)
    colours: list[Array] = []
    while len(colours) < MAX_COLOURS and len(remaining):
        bins = (remaining // 16).astype(int) @ [256, 16, 1]
        peak = np.median(remaining[bins == np.bincount(bins).argmax()], axis=0)
        near = np.linalg.norm(remaining - peak, axis=1) < _CLUSTER_RADIUS
        peak = np.median(remaining[near], axis=0)
        if near.sum() < _MIN_CLUSTER_SHARE * len(pixels):
            break
        snapped = BLACK_AND_WHITE[np.abs(BLACK_AND_WHITE - peak).max(axis=1) <= _SNAP_DISTANCE]
        colours.append(snapped[0] if len(snapped) else np.rint(peak))
        remaining = remaining[~near]
    palette = np.unique(np.array(colours, np.uint8), axis=0)
    return palette if len(palette) > 1 and _well_separated(pixels, palette) else None


def _well_separated(pixels: Array, palette: Pixels) -> bool:
    distances = np.linalg.norm(pixels[:, None] - palette.astype(np.float32), axis=2)
    nearest_colour, (first, second) = distances.argmin(axis=1), np.sort(distances, axis=1).T[:2]
    return all(
        np.median((first / second)[nearest_colour == k]) < _MAX_DISTANCE_RATIO
        for k in np.unique(nearest_colour)
    )


def map_to_palette(image: Pixels, palette: Pixels, dither: bool = False) -> Array:
    """Each pixel's index in the palette, with Floyd-Steinberg dithering if `dither`."""
    if dither:
        swatch = Image.new("P", (1, 1))
        swatch.putpalette(palette.tobytes())
        return np.array(Image.fromarray(image).quantize(palette=swatch))
    colours = palette.astype(np.float32)
    return (
        (np.square(colours).sum(axis=1) - 2 * image.astype(np.float32) @ colours.T)
        .argmin(axis=2)
        .astype(np.uint8)
    )


def _subsample_pixels(image: Pixels) -> Array:
    pixels = image.reshape(-1, 3)
    if len(pixels) <= _MAX_SUBSAMPLED_PIXELS:
        return pixels
    return pixels[keyed_bytes(b"thinned", 4 * _MAX_SUBSAMPLED_PIXELS).view(">u4") % len(pixels)]


def _threshold_image(image: Pixels, threshold: int, dither: bool) -> Array:
    grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    if dither:
        shifted = np.clip(grey + np.int16(128 - (threshold or 128)), 0, 255).astype(np.uint8)
        return np.array(Image.fromarray(shifted).convert("1")).astype(bool).astype(np.uint8)
    if not (threshold or np.ptp(grey)):
        threshold = 128
    return cv2.threshold(grey, threshold - 1, 1, 0 if threshold else cv2.THRESH_OTSU)[1]


def _median_cut_palette(pixels: Array, count: int) -> Pixels:
    reduced = Image.fromarray(pixels[None]).quantize(count, kmeans=1)
    return np.unique(np.asarray(reduced.convert("RGB"))[0], axis=0)
