"""The optimization problem: the samples, the initial image, its free pixels and the target.

The article's extensions are set up here. Extending a sample or filling a mask limits the pixels
that may change, and image stylization adds a term for the pixel-wise distance from a target image.
"""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.engines.annealing.palette import quantize_samples
from texstudio.engines.annealing.parameters import (
    DEFAULT_SIZE,
    MAX_SIDE,
    MIN_SIDE,
    AnnealParameters,
)
from texstudio.engines.annealing.solver.message_term import Watermark
from texstudio.engines.annealing.solver.patches import (
    PATCH_SIDE,
    UNKNOWN,
    SampleModel,
    pack_codes,
    square,
)
from texstudio.engines.guide import GuidePicture, guide_picture
from texstudio.engines.shape import Shape, proportioned, shape_of
from texstudio.errors import InputError
from texstudio.exemplar.model import Exemplar
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import MAX_PIXELS, Array, Pixels, Size, size_of
from texstudio.message.randomness import keyed_uniform

_AUTOMATIC_TARGET_SIDE, _PIXELS_PER_EM = 256, 110
_GROUND_SHARE = 0.7
"""Two inks of 41% and 59% are still figure and ground to each other, so the paler is the ground."""
_STYLE_WEIGHT = 1.5
"""The stylization term, at a likeness of 100%, of an image whose pixels are all as wrong as can
be."""


@dataclass(frozen=True)
class Problem:
    model: SampleModel
    palette: Pixels
    pixels: Array
    free: Array
    """True where a pixel may change."""
    style: Array | None
    """`[y, x, colour]`: what a pixel of each colour adds to the energy."""
    clear: Array | None = None
    """True where a pixel is kept clear. Those have the ground's colour, and are not free."""
    watermark: Watermark | None = None
    restyle: Callable[[Pixels], Array] | None = None
    """Gives a new `style` for the present image, at intervals through the run."""


def build_problem(parameters: AnnealParameters, size: Size | None = None) -> Problem:
    """`size` is one that a message needs, in place of the automatic one."""
    shape = shape_of(parameters.keep_clear)
    palette, samples = quantize_samples(parameters)
    if parameters.mask:
        painted = _resize(parameters.mask, size_of(samples[0])) @ YCBCR[0] > 127
        samples[0] = np.where(painted, UNKNOWN, samples[0]).astype(np.uint8)
    weights = [each / max(parameters.weights) for each in parameters.weights] or [1.0] * len(
        samples
    )
    counted = [k for k, weight in enumerate(weights) if weight]
    model = SampleModel(
        [samples[k] for k in counted],
        [weights[k] for k in counted],
        len(palette),
        tuple(2**k for k in range(parameters.scales)),
        parameters.symmetric,
        parameters.wrap_samples,
    )
    size = size or parameters.size or _automatic_size(parameters, size_of(samples[0]), shape)
    _check_sizes(parameters, model, [parameters.samples[k].name for k in counted], size)

    pixels = np.full(size[::-1], UNKNOWN, np.uint8)
    if parameters.extend or parameters.mask:
        _paste_centred(samples[0], pixels, parameters.samples[0].name)
    clear = shape.coverage(size) < 0.5 if shape else None
    if clear is not None:
        pixels[clear] = ground_colour(model)
    if not (free := pixels == UNKNOWN).any():
        cause = "nothing is painted on the mask" if parameters.mask else "the sample fills the size"
        cause = "all the rest is kept clear" if shape else cause
        raise InputError(f"There is nothing to synthesize: {cause}.")
    pixels[free] = _initial_noise(model, int(free.sum()), parameters.drawn_seed)
    style, guide = None, guide_picture(parameters.target, parameters.lettering)
    if guide and parameters.likeness:
        style = _stylization_costs(guide, palette, size) * parameters.likeness / 100
    return Problem(model, palette, pixels, free, style, clear)


def _automatic_size(parameters: AnnealParameters, sample: Size, shape: Shape | None) -> Size:
    if parameters.extend:
        wanted = np.maximum(2 * np.array(sample), np.add(sample, 48))
    elif parameters.mask:
        wanted = np.array(sample)
    elif parameters.lettering:
        guide = GuidePicture(parameters.lettering)
        side = guide.least_side(_AUTOMATIC_TARGET_SIDE, _PIXELS_PER_EM)
        wanted = np.array(proportioned((side, side), guide.aspect))
    elif parameters.target:
        wanted = (
            np.array(parameters.target.size) * _AUTOMATIC_TARGET_SIDE // max(parameters.target.size)
        )
    else:
        return shape.proportioned(DEFAULT_SIZE) if shape else DEFAULT_SIZE
    width, height = np.clip(wanted, MIN_SIDE, MAX_SIDE).tolist()
    return width, height


def _check_sizes(
    parameters: AnnealParameters, model: SampleModel, names: list[str], size: Size
) -> None:
    spacing = max(model.spacings)
    span, scales_advice = (PATCH_SIDE - 1) * spacing + 1, ", or use fewer scales" * (spacing > 1)
    for name, sample in zip(names, model.samples, strict=True):
        if not pack_codes(sample, [square(PATCH_SIDE, spacing)], model.bits, model.wrapping).size:
            where = " outside the mask" * bool((sample == UNKNOWN).any())
            raise InputError(
                f"{name} has no {span}x{span} pixels{where}. Give it more{scales_advice}."
            )
    if min(size) < (min_side := span + PATCH_SIDE - 1):
        raise InputError(
            f"The size must be at least {min_side}x{min_side}. Raise it{scales_advice}."
        )
    if size[0] * size[1] * parameters.scale**2 > MAX_PIXELS:
        raise InputError(f"That is over {MAX_PIXELS // 10**6} megapixels. Lower the scale.")


def _paste_centred(sample: Array, pixels: Array, name: str) -> None:
    (width, height), size = size_of(sample), size_of(pixels)
    if width > size[0] or height > size[1]:
        raise InputError(
            f"{name} is {width}x{height}, so it cannot be kept in {size[0]}x{size[1]} pixels. "
            "Raise the size, or shrink the sample."
        )
    pixels[(size[1] - height) // 2 :, (size[0] - width) // 2 :][:height, :width] = sample


def _colour_shares(model: SampleModel) -> Array:
    shares = [
        weight * np.bincount(known, minlength=model.colours) / len(known)
        for sample, weight in zip(model.samples, model.weights, strict=True)
        for known in [sample[sample != UNKNOWN]]
    ]
    return np.sum(shares, axis=0)


def ground_colour(model: SampleModel) -> int:
    """The lightest colour that is nearly as common as the commonest. The palette is darkest
    first."""
    shares = _colour_shares(model)
    return int(np.flatnonzero(shares >= _GROUND_SHARE * shares.max())[-1])


def _initial_noise(model: SampleModel, count: int, seed: int) -> Array:
    """Random pixels, in which each colour is as frequent as in the samples."""
    cumulative = np.cumsum(_colour_shares(model))
    return np.searchsorted(
        cumulative, keyed_uniform(count, seed, "start") * cumulative[-1], "right"
    )


def _stylization_costs(guide: GuidePicture, palette: Pixels, size: Size) -> Array:
    """The cost of each colour at each pixel, which is its distance from the target there.

    Two colours stand for the target's dark and light, whatever they are. More are compared in RGB.
    """
    picture = cv2.resize(guide.pixels(size), size, interpolation=cv2.INTER_AREA).astype(np.float32)
    colours = palette.astype(np.float32)
    if len(palette) == 2:
        luma = picture @ YCBCR[0]
        dark, light = np.quantile(luma, [0.02, 0.98])
        shade = np.clip((luma - dark) / max(light - dark, 1), 0, 1)
        costs = np.dstack([shade, 1 - shade])
    else:
        costs = np.dstack([np.linalg.norm(picture - colour, axis=2) for colour in colours])
        costs /= np.linalg.norm(np.ptp(colours, axis=0))
    return costs.astype(float) * _STYLE_WEIGHT / (size[0] * size[1])


def _resize(image: Exemplar, size: Size) -> Array:
    return cv2.resize(image.pixels, size, interpolation=cv2.INTER_AREA)
