"""Fitting a message to a texture: the size, the placement and the capacity, or the error."""

from dataclasses import dataclass, replace

from texstudio.engines.message_checks import too_long_error
from texstudio.engines.shape import too_thin_text
from texstudio.engines.watermark.placement import Placement, Room
from texstudio.errors import MessageTooLong
from texstudio.imaging.pixels import Size
from texstudio.message.envelope import Message, longest_message, sealed_size


@dataclass(frozen=True)
class AutomaticSizes:
    least_side: int
    max_side: int
    min_pitch: float
    """An automatic size has room for this pitch, although a given one may go down to the room's."""


def fit_message(
    room: Room, size: Size | None, sizes: AutomaticSizes, message: Message, advice: str = ""
) -> tuple[Placement, int]:
    """The placement, and the longest incompressible message that its size takes."""
    needed = sealed_size(message.packed_bytes, message.locked)
    roomy = replace(room, min_pitch=sizes.min_pitch, pitch=max(room.pitch, sizes.min_pitch))

    def smallest_size() -> Size | None:
        candidates = roomy.sizes(sizes.least_side, sizes.max_side)
        return next((each for each in candidates if roomy.place(each, needed)), None)

    smallest = None if size else smallest_size()
    size = size or smallest or room.proportioned(sizes.max_side)
    capacity = longest_message(room.capacity(size), message.locked)
    if placement := room.place(size, needed):
        return placement, capacity
    smallest = smallest_size()
    if room.shape and not (smallest or room.capacity(room.proportioned(sizes.max_side))):
        raise MessageTooLong(too_thin_text("to carry a message"), message.packed_bytes, 0)
    remedies = ["Shorten it."] * (smallest is None) + [advice] * bool(advice)
    remedies += ["Or keep less of the texture clear."] * bool(room.shape)
    raise too_long_error(message, size, "pixels", capacity, smallest, " ".join(remedies))
