"""Sizing for version 1: the coded component, the block, the size and the margin.

An exemplar's *contrast* here is the robust standard deviation of its difference of Gaussians at the
dots' scale, or what its fine grain masks if that is more.
"""

import math
from dataclasses import dataclass
from functools import cache

from texstudio.engines.coating import carrier
from texstudio.engines.coating.components import dog_at_plane_scale
from texstudio.engines.coating.layout import BLOCK_SIDE, MAX_GRID_SIDE, MIN_GRID_SIDE, Grid
from texstudio.engines.coating.parameters import MAX_SIDE, MIN_BLOCK_PIXELS, CoatParameters
from texstudio.engines.coating.sizing.contrast import (
    MIN_CONTRAST,
    MIN_MARGIN,
    candidate_planes,
    look_warnings,
    masking_threshold,
    too_flat_message,
)
from texstudio.engines.message_checks import too_long_error
from texstudio.engines.watermark.response import CHROMA_COST
from texstudio.errors import InputError
from texstudio.imaging.filters import mad_sigma
from texstudio.imaging.pixels import Pixels, Size
from texstudio.message.envelope import Message, longest_message, sealed_size

_DEFAULT_BLOCK_PIXELS = {"blend": 27, "dots": 20}
"""Blend's block is the largest that fits 100 bytes in 512x512; the papers' blocks have 20
pixels."""
_BLOCK_FACTORS = (1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0)
_LOW_CONTRAST = 0.7
"""Larger blocks are tried for an exemplar with less contrast than this, in 8-bit steps."""
_CAMERA_MARGIN, _CAMERA_BLOCKS, _CAMERA_DOTS_PER_BYTE = 1.9, 18, 21
"""The margin, in steps of luma, that reads from poor photos of a code this many blocks across with
this many dots to a byte. Measured with the simulated camera."""
_CAMERA_BLUR_BLOCKS = 28.0
"""With this many blocks across, blur and curl in a poor photo leave 1/e of the dots' response."""
_MAX_CAMERA_MARGIN = 2 * _CAMERA_MARGIN
"""A code that would need more has blocks too small for a poor photo at any margin."""
_MIN_MARGIN_SHARE, _MAX_MARGIN_SHARE = 0.4, 1.2
"""Limits on the margin, as shares of the exemplar's contrast. The lower is enough to outweigh the
material's own variation, and the upper is still too little to show."""


@dataclass(frozen=True)
class Plan:
    size: Size
    grid: Grid
    component: str
    margin: float
    """How far each dot must stand out, in 8-bit steps."""
    capacity: int
    notes: tuple[str, ...]


def make_plan(parameters: CoatParameters, exemplar: Pixels, message: Message) -> Plan:
    planes = candidate_planes(parameters, exemplar)
    names, masking = list(planes), {name: masking_threshold(each) for name, each in planes.items()}

    @cache
    def contrast(name: str, block: float) -> float:
        return max(mad_sigma(dog_at_plane_scale(planes[name], block / BLOCK_SIDE)), masking[name])

    default_block = parameters.block or _DEFAULT_BLOCK_PIXELS[parameters.method]
    blocks = [
        default_block * factor for factor in _BLOCK_FACTORS[: 1 if parameters.block else None]
    ]
    blocks = blocks[:1] + [block for block in blocks[1:] if 2 * block <= min(exemplar.shape[:2])]
    best = {block: max(contrast(name, block) for name in names) for block in blocks}
    min_contrast = _LOW_CONTRAST if max(best.values()) >= _LOW_CONTRAST else MIN_CONTRAST
    blocks = [block for block in blocks if best[block] >= min_contrast]
    if not blocks:
        raise InputError(too_flat_message(parameters))
    size, capacity = _fit_size(parameters, math.ceil(blocks[0]), message)
    needed = sealed_size(message.packed_bytes, message.locked)
    options = [
        (
            contrast(name, block) / _camera_margin(grid, name, needed),
            grid,
            name,
            contrast(name, block),
        )
        for block in blocks
        if carrier.max_envelope_bytes(
            grid := _grid_in(size, math.ceil(block)), parameters.protection
        )
        >= needed
        for name in names
        if grid.valid and contrast(name, block) >= min_contrast
    ]
    # Take the smallest blocks that give a camera enough contrast, in the component that gives it
    # the most.
    headroom, grid, name, chosen_contrast = max(
        options, key=lambda o: (min(o[0], 1), o[1].blocks, o[0])
    )
    camera_margin = min(
        chosen_contrast / headroom, _MAX_CAMERA_MARGIN * (1 if name == "y" else CHROMA_COST)
    )
    margin = min(
        max(camera_margin, _MIN_MARGIN_SHARE * chosen_contrast, masking[name]),
        _MAX_MARGIN_SHARE * chosen_contrast,
    )
    margin = max(margin, MIN_MARGIN) * parameters.strength / 100
    margin_share = margin / chosen_contrast if parameters.method == "blend" else _MAX_MARGIN_SHARE
    notes = look_warnings(planes[name], margin_share * headroom)
    return Plan(size, grid, name, margin, capacity, notes)


def capacity_at(parameters: CoatParameters, exemplar: Pixels, message: Message) -> int:
    """The longest message that the given size takes, or -1 if it takes none."""
    try:
        return make_plan(parameters, exemplar, Message(b"", message.password)).capacity
    except InputError:
        return -1


def _camera_margin(grid: Grid, component: str, envelope_bytes: int) -> float:
    """The margin for poor photos. Each print fills a photo, so more blocks mean smaller ones."""
    across = max(grid.columns, grid.rows)
    noise = (
        across / _CAMERA_BLOCKS * math.sqrt(_CAMERA_DOTS_PER_BYTE * envelope_bytes / grid.data_dots)
    )
    blur = math.exp((across**2 - _CAMERA_BLOCKS**2) / _CAMERA_BLUR_BLOCKS**2)
    return _CAMERA_MARGIN * max(noise * blur, 0.75) * (1 if component == "y" else CHROMA_COST)


def _grid_in(size: Size, block: int) -> Grid:
    """The grid of as many blocks of at least this size as fit."""
    block = max(block, math.ceil(max(size) / (MAX_GRID_SIDE + 1)))
    return Grid(*(min((2 * side - block) // (2 * block), MAX_GRID_SIDE) for side in size))


def _fit_size(parameters: CoatParameters, block: int, message: Message) -> tuple[Size, int]:
    """The size, and the longest incompressible message that it takes."""

    def max_envelope_bytes(size: Size) -> int:
        grid = _grid_in(size, block)
        return carrier.max_envelope_bytes(grid, parameters.protection) if grid.valid else 0

    packed = message.packed_bytes
    needed = sealed_size(packed, message.locked)
    sides = (math.ceil((count + 0.5) * block) for count in range(MIN_GRID_SIDE, MAX_GRID_SIDE + 1))
    smallest = next(
        ((s, s) for s in sides if s <= MAX_SIDE and max_envelope_bytes((s, s)) >= needed), None
    )
    size = parameters.size or smallest or (MAX_SIDE, MAX_SIDE)
    capacity = longest_message(max_envelope_bytes(size), message.locked)
    if needed <= max_envelope_bytes(size):
        return size, capacity
    advice = ["Shorten it."] * (smallest is None)
    if block > MIN_BLOCK_PIXELS:
        advice.append(f"Or set the block, an advanced setting, under {block} pixels.")
    raise too_long_error(message, size, "pixels", capacity, smallest, " ".join(advice))
