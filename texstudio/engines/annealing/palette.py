"""From any images to samples in a few flat colours."""

import cv2
import numpy as np
from PIL import Image

from texstudio.engines.annealing.parameters import (
    LEAST_SAMPLE_SIDE,
    MAX_SIDE,
    MOST_COLOURS,
    AnnealParameters,
)
from texstudio.errors import InputError
from texstudio.exemplar.model import WORKING_AREA
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array, Pixels
from texstudio.message.randomness import keyed_bytes

BLACK_AND_WHITE = np.array([[0, 0, 0], [255, 255, 255]], np.uint8)
_MOST_PIXELS = 60_000
"""Of each image, for choosing the colours."""
_STRAY, _LEAST_SHARE = 64.0, 0.02
"""A colour takes in the strays within this distance, and counts if it has this share of pixels."""
_APART = 0.27
"""A flat colour's typical pixel is at most this far from it, for each step to the next colour.
In a photo, most of the pixels nearest to a rare colour lie almost halfway to a common one."""
_SNAP = 14
"""A colour this close to black or white is taken for it: JPEG's ringing is clipped on one side."""


def reduced_samples(parameters: AnnealParameters) -> tuple[Pixels, list[Array]]:
    """The colours, darkest first, and each sample as numbers of those."""
    own = [flat_colours(_thinned(each.pixels)) for each in parameters.samples]
    images = [
        each.sample(
            None,
            parameters.shrink,
            LEAST_SAMPLE_SIDE,
            WORKING_AREA if colours is None else MAX_SIDE**2,
        )
        for each, colours in zip(parameters.samples, own, strict=True)
    ]
    # A sample that counts for nothing, and is not kept either, brings no colours.
    for k, weight in enumerate(parameters.weights):
        if not (weight or (k == 0 and (parameters.extend or parameters.mask))):
            own[k] = own[int(np.argmax(parameters.weights))]
    counts = [2 if colours is None else len(colours) for colours in own]
    wanted = 2 if parameters.threshold else parameters.colours or max(2, *counts)
    palette, samples = (_two_tones if wanted == 2 else _shared_colours)(images, own, parameters)
    if len(np.unique(np.concatenate([sample.ravel() for sample in samples]))) < 2:
        remedy = (
            "Change the threshold." if parameters.threshold else "Transparent parts count as white."
        )
        raise InputError(f"{parameters.samples[0].name} comes out all one colour. {remedy}")
    return palette, samples


def _two_tones(
    images: list[Pixels], own: list[Pixels | None], parameters: AnnealParameters
) -> tuple[Pixels, list[Array]]:
    """Each in its own dark and light, so that patterns in different inks can cross. The result
    takes the first one's inks."""
    inks = [
        _by_lightness(each)
        if each is not None and len(each) == 2 and not parameters.threshold
        else None
        for each in own
    ]
    samples = [
        _thresholded(image, parameters.threshold, parameters.dither)
        if colours is None
        else nearest(image, colours, parameters.dither)
        for image, colours in zip(images, inks, strict=True)
    ]
    return BLACK_AND_WHITE if inks[0] is None else inks[0], samples


def _shared_colours(
    images: list[Pixels], own: list[Pixels | None], parameters: AnnealParameters
) -> tuple[Pixels, list[Array]]:
    flat = [colours for colours in own if colours is not None]
    palette = np.unique(np.concatenate([*flat, BLACK_AND_WHITE[:0]]), axis=0)
    most = parameters.colours or MOST_COLOURS
    if len(flat) < len(own) or len(palette) > most:
        palette = _clustered(np.concatenate([_thinned(image) for image in images]), most)
    palette = _by_lightness(palette)
    return palette, [nearest(image, palette, parameters.dither) for image in images]


def _by_lightness(palette: Pixels) -> Pixels:
    return palette[np.argsort(palette @ YCBCR[0], kind="stable")]


def flat_colours(pixels: Array) -> Pixels | None:
    """Those of a drawing, less the strays that JPEG or smoothing added; None for a photo."""
    distinct = np.unique(pixels, axis=0)
    if len(distinct) <= MOST_COLOURS:
        return distinct
    left = pixels.astype(np.float32)
    colours: list[Array] = []
    while len(colours) < MOST_COLOURS and len(left):
        boxes = (left // 16).astype(int) @ [256, 16, 1]
        peak = np.median(left[boxes == np.bincount(boxes).argmax()], axis=0)
        near = np.linalg.norm(left - peak, axis=1) < _STRAY
        peak = np.median(left[near], axis=0)
        if near.sum() < _LEAST_SHARE * len(pixels):
            break
        ends = BLACK_AND_WHITE[np.abs(BLACK_AND_WHITE - peak).max(axis=1) <= _SNAP]
        colours.append(ends[0] if len(ends) else np.rint(peak))
        left = left[~near]
    palette = np.unique(np.array(colours, np.uint8), axis=0)
    return palette if len(palette) > 1 and _stand_apart(pixels, palette) else None


def _stand_apart(pixels: Array, palette: Pixels) -> bool:
    distances = np.linalg.norm(pixels[:, None] - palette.astype(np.float32), axis=2)
    own, (first, second) = distances.argmin(axis=1), np.sort(distances, axis=1).T[:2]
    return all(np.median((first / second)[own == k]) < _APART for k in np.unique(own))


def nearest(image: Pixels, palette: Pixels, dither: bool = False) -> Array:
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


def _thinned(image: Pixels) -> Array:
    pixels = image.reshape(-1, 3)
    if len(pixels) <= _MOST_PIXELS:
        return pixels
    return pixels[keyed_bytes(b"thinned", 4 * _MOST_PIXELS).view(">u4") % len(pixels)]


def _thresholded(image: Pixels, threshold: int, dither: bool) -> Array:
    grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    if dither:
        shifted = np.clip(grey + np.int16(128 - (threshold or 128)), 0, 255).astype(np.uint8)
        return np.array(Image.fromarray(shifted).convert("1")).astype(bool).astype(np.uint8)
    if not (threshold or np.ptp(grey)):
        threshold = 128
    return cv2.threshold(grey, threshold - 1, 1, 0 if threshold else cv2.THRESH_OTSU)[1]


def _clustered(pixels: Array, count: int) -> Pixels:
    reduced = Image.fromarray(pixels[None]).quantize(count, kmeans=1)
    return np.unique(np.asarray(reduced.convert("RGB"))[0], axis=0)
