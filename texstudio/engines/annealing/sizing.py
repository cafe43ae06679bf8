"""Sizing for a message: the torus code's placement, its component and its margin."""

import numpy as np

from texstudio.engines.annealing.parameters import MAX_SIDE, AnnealParameters
from texstudio.engines.annealing.solver.message_term import Watermark
from texstudio.engines.annealing.solver.patches import UNKNOWN
from texstudio.engines.annealing.solver.problem import Problem
from texstudio.engines.shape import Shape
from texstudio.engines.watermark.carrier import encode
from texstudio.engines.watermark.fitting import AutomaticSizes, fit_message
from texstudio.engines.watermark.layout import PLANE_PITCH
from texstudio.engines.watermark.placement import Placement, Room
from texstudio.engines.watermark.response import CHROMA_COST, difference_of_gaussians
from texstudio.errors import InputError
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Size, size_of
from texstudio.imaging.resampling import resize
from texstudio.message.envelope import Message

_PITCH, _MIN_PITCH, _MIN_SHAPE_PITCH = 8.0, 6.0, 7.0
"""In pixels. At the least pitch a maze has so few choices for the code that its energy doubles. A
shape has less to spare, and is photographed whole."""
_MARGIN_DEVIATIONS, _MIN_MARGIN_SHARE, _CAMERA_MARGIN = 0.8, 0.04, 3.0
"""The margin is this many deviations of the samples' own response. It is at least this share of the
colours' range, since a pattern is less even than its sample, and this many 8-bit steps."""
_MIN_COLOUR_RANGE = 12.0
"""Colours that are closer than this, in steps of luma, leave no room for that margin."""


def place_message(
    parameters: AnnealParameters, size: Size | None, shape: Shape | None, message: Message
) -> tuple[Placement, int]:
    """The placement, and the longest incompressible message that its size takes."""
    sizes = AutomaticSizes(0, MAX_SIDE, _PITCH)
    return fit_message(room_of(parameters, shape), size, sizes, message)


def room_of(parameters: AnnealParameters, shape: Shape | None) -> Room:
    min_pitch = _MIN_SHAPE_PITCH if shape else _MIN_PITCH
    return Room(parameters.protection, _PITCH, min_pitch, parameters.periodic, shape)


def coded_component(problem: Problem) -> int:
    """The one of Y, Cb and Cr in which a camera best tells the colours apart."""
    ranges = np.ptp(problem.palette @ YCBCR.T, axis=0) / (1, CHROMA_COST, CHROMA_COST)
    if ranges.max() < _MIN_COLOUR_RANGE:
        raise InputError(
            "The sample's colours are too alike for a camera to find a message in them. "
            "Give it more contrast."
        )
    return int(ranges.argmax())


def make_watermark(
    problem: Problem, placement: Placement, shape: Shape | None, envelope: bytes
) -> Watermark:
    levels, model = (problem.palette @ YCBCR[coded_component(problem)]).astype(float), problem.model
    means, variances = [], []
    for sample in model.samples:
        means.append(levels[sample[sample != UNKNOWN]].mean())
        values = np.append(levels - means[-1], 0)[np.minimum(sample, len(levels))]
        size = [max(1, round(side * PLANE_PITCH / placement.pitch)) for side in size_of(sample)]
        plane = resize(values.astype(np.float32), (size[0], size[1]))
        variances.append(difference_of_gaussians(plane).var())
    mean, variance = (np.average(each, weights=model.weights) for each in (means, variances))
    margin = max(
        _MARGIN_DEVIATIONS * np.sqrt(variance), _MIN_MARGIN_SHARE * np.ptp(levels), _CAMERA_MARGIN
    )
    signs = encode(envelope, placement.torus, "anneal")
    return Watermark(placement, signs, placement.shown(shape), (levels - mean) / margin)
