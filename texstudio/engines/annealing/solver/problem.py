"""What a run starts from: the model, the first image, the pixels that may change, the target."""

from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.engines.annealing.palette import reduced_samples
from texstudio.engines.annealing.parameters import (
    DEFAULT_SIZE,
    LEAST_SIDE,
    MAX_SIDE,
    AnnealParameters,
)
from texstudio.engines.annealing.solver.patches import SIDE, UNKNOWN, Model, pack, square
from texstudio.errors import InputError
from texstudio.exemplar.model import Exemplar
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import MAX_PIXELS, Array, Pixels, Size, size_of
from texstudio.message.randomness import keyed_noise

_TARGET_SIDE = 256
_STYLE_WEIGHT = 1.5
"""At a likeness of 100%: the energy of an image in which every pixel is as wrong as can be."""


@dataclass(frozen=True)
class Setting:
    model: Model
    palette: Pixels
    pixels: Array
    free: Array
    style: Array | None
    """`[y, x, colour]`: what a pixel of each colour adds to the energy."""


def setting_of(parameters: AnnealParameters) -> Setting:
    palette, samples = reduced_samples(parameters)
    if parameters.mask:
        painted = _resized(parameters.mask, size_of(samples[0])) @ YCBCR[0] > 127
        samples[0] = np.where(painted, UNKNOWN, samples[0]).astype(np.uint8)
    weights = [each / max(parameters.weights) for each in parameters.weights] or [1.0] * len(
        samples
    )
    counted = [k for k, weight in enumerate(weights) if weight]
    model = Model(
        [samples[k] for k in counted],
        [weights[k] for k in counted],
        len(palette),
        tuple(2**k for k in range(parameters.scales)),
        parameters.symmetric,
        parameters.wrap_samples,
    )
    size = parameters.size or _automatic_size(parameters, size_of(samples[0]))
    _check_room(parameters, model, [parameters.samples[k].name for k in counted], size)

    pixels = np.full(size[::-1], UNKNOWN, np.uint8)
    if parameters.extend or parameters.mask:
        _place(samples[0], pixels, parameters.samples[0].name)
    if not (free := pixels == UNKNOWN).any():
        cause = "nothing is painted on the mask" if parameters.mask else "the sample fills the size"
        raise InputError(f"There is nothing to synthesize: {cause}.")
    pixels[free] = _noise(model, int(free.sum()), parameters.drawn_seed)
    target = parameters.target
    style = _style(target, palette, size) * parameters.likeness / 100 if target else None
    return Setting(model, palette, pixels, free, style)


def _automatic_size(parameters: AnnealParameters, sample: Size) -> Size:
    if parameters.extend:
        wanted = np.maximum(2 * np.array(sample), np.add(sample, 48))
    elif parameters.mask:
        wanted = np.array(sample)
    elif parameters.target:
        wanted = np.array(parameters.target.size) * _TARGET_SIDE // max(parameters.target.size)
    else:
        return DEFAULT_SIZE
    width, height = np.clip(wanted, LEAST_SIDE, MAX_SIDE).tolist()
    return width, height


def _check_room(parameters: AnnealParameters, model: Model, names: list[str], size: Size) -> None:
    spacing = max(model.spacings)
    span, fewer = (SIDE - 1) * spacing + 1, ", or use fewer scales" * (spacing > 1)
    for name, sample in zip(names, model.samples, strict=True):
        if not pack(sample, [square(SIDE, spacing)], model.bits, model.wrapping).size:
            where = " outside the mask" * bool((sample == UNKNOWN).any())
            raise InputError(f"{name} has no {span}x{span} pixels{where}. Give it more{fewer}.")
    if min(size) < (least := span + SIDE - 1):
        raise InputError(f"The size must be at least {least}x{least}. Raise it{fewer}.")
    if size[0] * size[1] * parameters.scale**2 > MAX_PIXELS:
        raise InputError(f"That is over {MAX_PIXELS // 10**6} megapixels. Lower the scale.")


def _place(sample: Array, pixels: Array, name: str) -> None:
    (width, height), size = size_of(sample), size_of(pixels)
    if width > size[0] or height > size[1]:
        raise InputError(
            f"{name} is {width}x{height}, so it cannot be kept in {size[0]}x{size[1]} pixels. "
            "Raise the size, or shrink the sample."
        )
    pixels[(size[1] - height) // 2 :, (size[0] - width) // 2 :][:height, :width] = sample


def _noise(model: Model, count: int, seed: int) -> Array:
    """With the samples' share of each colour."""
    shares = sum(
        weight * np.bincount(known, minlength=model.colours) / len(known)
        for sample, weight in zip(model.samples, model.weights, strict=True)
        for known in [sample[sample != UNKNOWN]]
    )
    bounds = np.cumsum(shares)
    return np.searchsorted(bounds, keyed_noise(count, seed, "start") * bounds[-1], "right")


def _style(target: Exemplar, palette: Pixels, size: Size) -> Array:
    """Two colours stand for the target's dark and light, whatever they are; more are matched."""
    picture, colours = _resized(target, size).astype(np.float32), palette.astype(np.float32)
    if len(palette) == 2:
        luma = picture @ YCBCR[0]
        dark, light = np.quantile(luma, [0.02, 0.98])
        shade = np.clip((luma - dark) / max(light - dark, 1), 0, 1)
        costs = np.dstack([shade, 1 - shade])
    else:
        costs = np.dstack([np.linalg.norm(picture - colour, axis=2) for colour in colours])
        costs /= np.linalg.norm(np.ptp(colours, axis=0))
    return costs.astype(float) * _STYLE_WEIGHT / (size[0] * size[1])


def _resized(image: Exemplar, size: Size) -> Array:
    return cv2.resize(image.pixels, size, interpolation=cv2.INTER_AREA)
