"""The errors that every engine raises when a message does not fit, or does not read back."""

from collections.abc import Callable

from texstudio.engines.tasks import Task
from texstudio.errors import MessageTooLong, NoResult
from texstudio.imaging.pixels import Pixels, Size
from texstudio.message.display import format_byte_count
from texstudio.message.envelope import Message


def too_long_error(
    message: Message, size: Size, unit: str, capacity: int, fitting_size: Size | None, advice: str
) -> MessageTooLong:
    """`fitting_size` would hold the message, and `advice` is a sentence with any other remedy."""
    packed = message.packed_bytes
    length = format_byte_count(packed) + " when compressed" * (packed < len(message.data))
    held = f"hold {capacity:,}" if capacity else "are too few for any"
    sentences = (
        f"The message is {length}, and {size[0]}x{size[1]} {unit} {held}"
        f"{' with a password' * message.locked}.",
        fitting_size and f"It fits in {fitting_size[0]}x{fitting_size[1]}.",
        advice,
    )
    return MessageTooLong(" ".join(filter(None, sentences)), packed, capacity, fitting_size)


def check_read_back(reads_back: Callable[[Pixels], Task[bool]] | None, image: Pixels) -> Task[None]:
    if reads_back and not (yield from reads_back(image)):
        raise NoResult(
            "The texture did not give its message back, so it was not kept. Try another seed."
        )
