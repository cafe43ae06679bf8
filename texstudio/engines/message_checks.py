"""What every engine says when a message does not fit, or does not read back."""

from collections.abc import Callable

from texstudio.engines.tasks import Task
from texstudio.errors import MessageTooLong, NoResult
from texstudio.imaging.pixels import Pixels, Size
from texstudio.message.display import format_byte_count
from texstudio.message.envelope import Message


def too_long(
    message: Message, size: Size, unit: str, capacity: int, fitting: Size | None, advice: str
) -> MessageTooLong:
    """`fitting` is a size that would do, and `advice` any other remedy, as a sentence."""
    packed = message.packed_bytes
    length = format_byte_count(packed) + " when compressed" * (packed < len(message.data))
    held = f"hold {capacity:,}" if capacity else "are too few for any"
    sentences = (
        f"The message is {length}, and {size[0]}x{size[1]} {unit} {held}"
        f"{' with a password' * message.locked}.",
        fitting and f"It fits in {fitting[0]}x{fitting[1]}.",
        advice,
    )
    return MessageTooLong(" ".join(filter(None, sentences)), packed, capacity, fitting)


def check_read_back(reads_back: Callable[[Pixels], Task[bool]] | None, image: Pixels) -> Task[None]:
    if reads_back and not (yield from reads_back(image)):
        raise NoResult(
            "The texture did not give its message back, so it was not kept. Try another seed."
        )
