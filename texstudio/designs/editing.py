"""Picking, moving and scaling elements, and painting pins. Places are shares of the artboard."""

import math
from collections.abc import Sequence
from dataclasses import replace

from texstudio.designs.elements import Box, ClearArea, Element, Logo, Pin, Point, within
from texstudio.designs.masks import clear_pixels
from texstudio.imaging.pixels import Size

_MIN_SIDE = 0.01
"""Anything smaller could not be picked again."""
_PROBE = 1 / 400
_DROP_SNAP = 0.08
"""A file is dropped by its icon, which covers about a sixth of a page in the window."""


def shown_box(element: Element, aspect: float) -> Box:
    return element.fitted(aspect).box if isinstance(element, Logo) else element.box


def corners_of(box: Box) -> list[Point]:
    """Clockwise from the top left, so that opposite corners are two apart."""
    left, top, width, height = box
    return [(left, top), (left + width, top), (left + width, top + height), (left, top + height)]


def element_at(elements: Sequence[Element], point: Point, aspect: float) -> int | None:
    """The index of the topmost element whose clear part has this point."""
    artboard = 0.5 - point[0] / _PROBE, 0.5 - point[1] / _PROBE, 1 / _PROBE, 1 / _PROBE
    for index in reversed(range(len(elements))):
        if clear_pixels(elements[index : index + 1], None, (1, 1), artboard, aspect).any():
            return index
    return None


def box_between(first: Point, second: Point, ratio: float | None = None) -> Box:
    """The box from one corner towards another. `ratio` fixes its width over its height."""
    across, down = second[0] - first[0], second[1] - first[1]
    width, height = max(abs(across), _MIN_SIDE), max(abs(down), _MIN_SIDE)
    if ratio:
        width = max(width, height * ratio)
        height = width / ratio
    return first[0] - width * (across < 0), first[1] - height * (down < 0), width, height


def moved(element: Element, shift: Point, aspect: float, snap: Point = (0, 0)) -> Element:
    """Its middle stays on the artboard, and snaps to the centre lines when it is this near."""
    box = shown_box(element, aspect)
    middle = [min(max(box[k] + box[k + 2] / 2 + shift[k], 0), 1) for k in (0, 1)]
    x, y = (0.5 if abs(at - 0.5) < near else at for at, near in zip(middle, snap, strict=True))
    return replace(element, box=(x - box[2] / 2, y - box[3] / 2, box[2], box[3]))


def near_centre_lines(point: Point) -> Point:
    """Where a drop was meant to fall. One that is close to a centre line is on it."""
    x, y = (0.5 if abs(at - 0.5) < _DROP_SNAP else at for at in point)
    return x, y


def scaled(element: Element, corner: int, to: Point, aspect: float, *, uniform: bool) -> Element:
    """Drag a corner. A logo scales about its middle, so that it stays centred where it was put,
    and only a rectangle or an ellipse may change its proportions."""
    box = shown_box(element, aspect)
    ratio = box[2] / box[3] if uniform or not isinstance(element, ClearArea) else None
    if not isinstance(element, Logo):
        return replace(element, box=box_between(corners_of(box)[corner - 2], to, ratio))
    x, y, _, _ = within((0.5, 0.5, 0, 0), box)
    _, _, across, down = box_between((x, y), to, ratio)
    return replace(element, box=(x - across, y - down, 2 * across, 2 * down))


def pin_place(point: Point, grid: Size, artboard: Box) -> Point | None:
    """The middle of the cell at a point, or None outside the texture."""
    left, top, width, height = within(artboard, (0, 0, *grid))
    x, y = math.floor(left + point[0] * width), math.floor(top + point[1] * height)
    inside = 0 <= x < grid[0] and 0 <= y < grid[1]
    return ((x + 0.5 - left) / width, (y + 0.5 - top) / height) if inside else None


def without_pin(pins: Sequence[Pin], pin: Pin, grid: Size, artboard: Box) -> tuple[Pin, ...]:
    """The pins, less those of this one's tileset that share its cell."""
    taken = pin.tileset, pin.cell(grid, artboard)
    return tuple(each for each in pins if (each.tileset, each.cell(grid, artboard)) != taken)
