"""What every engine says when a message does not fit."""

from texstudio.errors import MessageTooLong
from texstudio.imaging.pixels import Size
from texstudio.message.display import byte_count
from texstudio.message.envelope import Message


def too_long(
    message: Message, size: Size, unit: str, capacity: int, fitting: Size | None, advice: str
) -> MessageTooLong:
    """`fitting` is a size that would do, and `advice` any other remedy, as a sentence."""
    packed = message.packed_bytes
    length = byte_count(packed) + " when compressed" * (packed < len(message.data))
    held = f"hold {capacity:,}" if capacity else "are too few for any"
    sentences = (
        f"The message is {length}, and {size[0]}x{size[1]} {unit} {held}"
        f"{' with a password' * message.locked}.",
        fitting and f"It fits in {fitting[0]}x{fitting[1]}.",
        advice,
    )
    return MessageTooLong(" ".join(filter(None, sentences)), packed, capacity, fitting)
