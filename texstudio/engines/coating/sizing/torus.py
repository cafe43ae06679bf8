"""Sizing for the torus code: its placement, the coded component and the margin."""

import math
from dataclasses import dataclass

from texstudio.engines.coating.parameters import (
    DEFAULT_SIZE,
    MAX_SIDE,
    MIN_BLOCK_PIXELS,
    CoatParameters,
)
from texstudio.engines.coating.sizing.contrast import (
    MIN_CONTRAST,
    MIN_MARGIN,
    candidate_planes,
    look_warnings,
    masking_threshold,
    too_flat_message,
)
from texstudio.engines.guide import guide_picture
from texstudio.engines.shape import Shape
from texstudio.engines.watermark.fitting import AutomaticSizes, fit_message
from texstudio.engines.watermark.layout import PLANE_PITCH
from texstudio.engines.watermark.placement import Placement, Room
from texstudio.engines.watermark.response import (
    CHROMA_COST,
    difference_of_gaussians,
    line_shares,
    without_lines,
)
from texstudio.errors import InputError
from texstudio.imaging.filters import mad_sigma
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.imaging.resampling import resize
from texstudio.message.envelope import Message, sealed_size

PITCHES_PER_BLOCK = math.sqrt(8)
"""The setting `block` is the side of a square of eight dots."""
_PITCH, _AUTOMATIC_MIN_PITCH, _MIN_PITCH = 16.0, 10.0, 8.0
"""In pixels. The first is about a stone of gravel, which shading then lightens as a whole. The
second fits 100 bytes in 512x512, and is the least for a shape, which is photographed whole. The
third fits a short message in 256x256."""
_CAMERA_MARGIN, _CAMERA_DOTS, _CAMERA_DOTS_PER_BYTE = 2.8, 32, 25
"""The margin, in steps of luma, that reads from dim photos of real scenes, with a repeat of this
many dots across and this many dots to a byte. More would read in a few more of those scenes, but
would put smooth woods further from their exemplar than real wood is."""
_MIN_DENSITY = 0.8
"""A very short message gets no smaller margin than this share, since its template must be found."""
_MIN_MARGIN_SHARE, _MASKED_MARGIN_SHARE, _MAX_MARGIN_SHARE = 0.9, 1.2, 1.6
"""Shares of the exemplar's contrast. A margin needs the first to outweigh the material's own
variation. The material masks one of the second, and above the third a smooth face shows a mottle.
A long message accepts a little of that."""
_AMPLE_CAMERA_MARGINS = 2.2
"""A material may mask more than this, but few more photos of real scenes would read."""


@dataclass(frozen=True)
class TorusPlan:
    placement: Placement
    component: str
    margin: float
    """The response that each dot is drawn towards, in 8-bit steps."""
    capacity: int
    notes: tuple[str, ...]


def room_of(parameters: CoatParameters, shape: Shape | None) -> Room:
    pitch = parameters.block / PITCHES_PER_BLOCK
    min_pitch = pitch or (_AUTOMATIC_MIN_PITCH if shape else _MIN_PITCH)
    guide = guide_picture(parameters.guide, parameters.lettering)
    aspect = guide.aspect if guide else 1.0
    return Room(
        parameters.protection, pitch or _PITCH, min_pitch, parameters.periodic, shape, aspect
    )


def plan_torus(
    parameters: CoatParameters, exemplar: Pixels, shape: Shape | None, message: Message
) -> TorusPlan:
    pitch = parameters.block / PITCHES_PER_BLOCK
    room = room_of(parameters, shape)
    sizes = AutomaticSizes(0 if pitch else DEFAULT_SIZE[0], MAX_SIDE, pitch or _AUTOMATIC_MIN_PITCH)
    advice = "Or set a smaller block, which is an advanced setting."
    advice *= not 0 < parameters.block <= MIN_BLOCK_PIXELS
    placement, capacity = fit_message(room, parameters.size, sizes, message, advice)

    planes = candidate_planes(parameters, exemplar)
    contrasts = {name: _contrast(plane, placement.pitch) for name, plane in planes.items()}
    name = max(planes, key=lambda each: contrasts[each] / _cost(each))
    if (contrast := contrasts[name]) < MIN_CONTRAST:
        raise InputError(too_flat_message(parameters))
    torus, needed = placement.torus, sealed_size(message.packed_bytes, message.locked)
    shown = placement.shown(shape).sum()
    dots_per_byte = min(torus.data_dots, shown) / needed
    density = math.sqrt(max(torus.shape) / _CAMERA_DOTS * _CAMERA_DOTS_PER_BYTE / dots_per_byte)
    camera_margin = _CAMERA_MARGIN * _cost(name) * max(density, _MIN_DENSITY)
    margin = max(
        _MIN_MARGIN_SHARE * contrast,
        min(_MASKED_MARGIN_SHARE * contrast, _AMPLE_CAMERA_MARGINS * camera_margin),
        min(_MAX_MARGIN_SHARE * max(density, 1) * contrast, camera_margin),
    )
    margin = max(margin, MIN_MARGIN) * parameters.strength / 100
    notes = look_warnings(planes[name], margin / camera_margin)
    return TorusPlan(placement, name, margin, capacity, notes)


def _cost(component: str) -> float:
    return 1 if component == "y" else CHROMA_COST


def _contrast(plane: Array, pitch: float) -> float:
    """The robust deviation of the dots' response, or what fine grain masks if that is more."""
    width, height = (max(1, round(side * PLANE_PITCH / pitch)) for side in size_of(plane))
    response = difference_of_gaussians(resize(plane, (width, height)))
    return max(mad_sigma(without_lines(response, line_shares(response))), masking_threshold(plane))
