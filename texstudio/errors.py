"""The errors that users see. Each message gives the cause and, where there is one, the remedy."""

from collections.abc import Iterable

OUT_OF_MEMORY = "There is not enough memory for that. Choose a smaller size or image."


class StudioError(Exception):
    """Anything that is reported in words rather than as a traceback."""


class InputError(StudioError):
    """A file, setting or message that cannot be used."""


class MessageTooLong(InputError):
    """The message does not fit the size asked for; `size` is a square that it does fit."""

    def __init__(
        self,
        text: str,
        message_bytes: int,
        capacity_bytes: int,
        size: tuple[int, int] | None = None,
    ):
        super().__init__(text)
        self.message_bytes = message_bytes
        self.capacity_bytes = capacity_bytes
        self.size = size


class NoResult(StudioError):
    """The input was valid, but nothing came of it."""


class NoTiling(NoResult):
    """The rules could not be met; `cells` are the (x, y) positions at fault in a grid of `size`."""

    def __init__(self, text: str, size: tuple[int, int], cells: Iterable[tuple[int, int]] = ()):
        super().__init__(text)
        self.size = size
        self.cells = tuple(cells)


class WrongPassword(NoResult):
    """A message is there, but the password is missing or does not open it."""
