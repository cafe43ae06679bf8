"""Measuring an exemplar to choose the component, the blocks, the size and the margin."""

import math
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from texstudio.engines.coating import carrier
from texstudio.engines.coating.components import (
    COMPONENTS,
    blurred,
    component_of,
    relief_at_scale,
    typical,
)
from texstudio.engines.coating.layout import BLOCK, LEAST_SIDE, MOST_SIDE, Grid
from texstudio.engines.coating.parameters import LEAST_BLOCK, MAX_SIDE, CoatParameters
from texstudio.engines.message_checks import too_long
from texstudio.errors import InputError
from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.message.envelope import Message, longest_message, sealed_size

_USUAL_BLOCK = {"blend": 27, "dots": 20}
"""In pixels. Blend's is the largest that fits 100 bytes in 512x512; the papers' have 20."""
_LARGER = (1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0)
_FAINT, _FAINTEST = 0.7, 0.25
"""In 8-bit steps. Larger blocks are tried for an exemplar that offers less than the first, and one
that offers less than the second is refused."""
_MASKING = 0.16
"""Fine grain hides a swell of this share of its own deviation, though it has none of that size."""
_CAMERA_MARGIN, _CAMERA_BLOCKS, _CAMERA_DOTS = 1.9, 18, 21
"""The margin, in steps of luma, that reads from poor photos of a code this many blocks across with
this many dots to a byte. Measured with the simulated camera."""
_CAMERA_BLUR = 28.0
"""With this many blocks across, blur and curl leave a poor photo 1/e of the dots."""
_BOLDEST = 2 * _CAMERA_MARGIN
"""A code that would need more has blocks too small for a poor photo at any margin."""
_CHROMA_COST = 2.5
"""Printers and JPEG keep this many times less of it."""
_LEAST_SHARE, _MOST_SHARE = 0.4, 1.2
"""Of what the exemplar offers, a margin is enough to drown the rest, and too little to show."""
_TOO_REGULAR = 0.85
"""The correlation of the exemplar with a shifted copy."""


@dataclass(frozen=True)
class Plan:
    size: Size
    grid: Grid
    component: str
    margin: float
    """How far each dot must stand out, in 8-bit steps."""
    capacity: int
    notes: tuple[str, ...]


def plan_for(parameters: CoatParameters, sample: Pixels, message: Message) -> Plan:
    names = list(COMPONENTS) if parameters.component == "auto" else [parameters.component]
    planes = {name: component_of(sample, name) for name in names}

    @cache
    def masked(name: str) -> float:
        return _MASKING * typical(planes[name] - blurred(planes[name], 3.0))

    @cache
    def offer(name: str, block: float) -> float:
        return max(typical(relief_at_scale(planes[name], block / BLOCK)), masked(name))

    usual = parameters.block or _USUAL_BLOCK[parameters.method]
    blocks = [usual * times for times in _LARGER[: 1 if parameters.block else None]]
    blocks = blocks[:1] + [block for block in blocks[1:] if 2 * block <= min(sample.shape[:2])]
    best = {block: max(offer(name, block) for name in names) for block in blocks}
    enough = _FAINT if max(best.values()) >= _FAINT else _FAINTEST
    blocks = [block for block in blocks if best[block] >= enough]
    if not blocks:
        raise InputError(_too_flat(parameters))
    size, capacity = _fit(parameters, math.ceil(blocks[0]), message)
    needed = sealed_size(message.packed_bytes, message.locked)
    options = [
        (offer(name, block) / _wanted(grid, name, needed), grid, name, offer(name, block))
        for block in blocks
        if carrier.room(grid := _grid_in(size, math.ceil(block)), parameters.protection) >= needed
        for name in names
        if grid.valid and offer(name, block) >= enough
    ]
    # The smallest blocks that leave a camera enough, in the component that leaves it the most.
    ease, grid, name, offered = max(options, key=lambda o: (min(o[0], 1), o[1].blocks, o[0]))
    wanted = min(offered / ease, _BOLDEST * (1 if name == "y" else _CHROMA_COST))
    margin = min(max(wanted, _LEAST_SHARE * offered, masked(name)), _MOST_SHARE * offered)
    margin = max(margin, _FAINT) * parameters.strength / 100
    boldness = margin / offered if parameters.method == "blend" else _MOST_SHARE
    notes = _warnings(planes[name], boldness * ease)
    return Plan(size, grid, name, margin, capacity, notes)


def _wanted(grid: Grid, component: str, envelope_bytes: int) -> float:
    """The margin for poor photos. Each print fills a photo, so more blocks mean smaller ones."""
    across = max(grid.columns, grid.rows)
    noise = across / _CAMERA_BLOCKS * math.sqrt(_CAMERA_DOTS * envelope_bytes / grid.data_dots)
    blur = math.exp((across**2 - _CAMERA_BLOCKS**2) / _CAMERA_BLUR**2)
    return _CAMERA_MARGIN * max(noise * blur, 0.75) * (1 if component == "y" else _CHROMA_COST)


def _grid_in(size: Size, block: int) -> Grid:
    """As many blocks of at least this size as there is room for."""
    block = max(block, math.ceil(max(size) / (MOST_SIDE + 1)))
    return Grid(*(min((2 * side - block) // (2 * block), MOST_SIDE) for side in size))


def _fit(parameters: CoatParameters, block: int, message: Message) -> tuple[Size, int]:
    """The size, and the longest incompressible message that it takes."""

    def room(size: Size) -> int:
        grid = _grid_in(size, block)
        return carrier.room(grid, parameters.protection) if grid.valid else 0

    packed = message.packed_bytes
    needed = sealed_size(packed, message.locked)
    sides = (math.ceil((count + 0.5) * block) for count in range(LEAST_SIDE, MOST_SIDE + 1))
    smallest = next(((s, s) for s in sides if s <= MAX_SIDE and room((s, s)) >= needed), None)
    size = parameters.size or smallest or (MAX_SIDE, MAX_SIDE)
    capacity = longest_message(room(size), message.locked)
    if needed <= room(size):
        return size, capacity
    advice = ["Shorten it."] * (smallest is None)
    if block > LEAST_BLOCK:
        advice.append(f"Or set the block, an advanced setting, under {block} pixels.")
    raise too_long(message, size, "pixels", capacity, smallest, " ".join(advice))


def _too_flat(parameters: CoatParameters) -> str:
    name = f"The exemplar '{parameters.exemplar.name}'"
    if parameters.component != "auto":
        return (
            f"{name} cannot carry a message in {parameters.component.capitalize()}: it hardly "
            "varies there. Leave the component automatic, or choose another exemplar."
        )
    return (
        f"{name} cannot carry a message: it is too flat for a camera to find a code in it. "
        "Choose an exemplar or a crop with visible grain, or raise its contrast."
    )


def _warnings(plane: Array, strength: float) -> tuple[str, ...]:
    """`strength` is the margin over the one for poor photos."""
    notes = []
    if regularity(plane) > _TOO_REGULAR:
        notes.append(
            "This exemplar is so regular that the code will show as blemishes. "
            "A less even material, such as wood or stone, hides it better."
        )
    if strength < 0.6:
        notes.append(
            "The code is faint for its length, so it will need a sharp, close photo. "
            "A shorter message or an exemplar with more contrast would help."
        )
    return tuple(notes)


def regularity(plane: Array) -> float:
    """How well the detail of one part of a picture is found again elsewhere in it, up to 1."""
    detail = plane[:512, :512] - cv2.blur(plane[:512, :512], (17, 17))
    high, wide = (side // 2 for side in detail.shape)
    if detail[:high, :wide].std() < _FAINTEST:
        return 0.0
    likeness = cv2.matchTemplate(detail, detail[:high, :wide], cv2.TM_CCOEFF_NORMED)
    likeness[: high // 4, : wide // 4] = 0
    return float(np.max(likeness))
