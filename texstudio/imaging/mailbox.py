"""A single-slot mailbox, which passes video frames to a slow reader without a backlog."""

import threading
from typing import Generic, TypeVar

T = TypeVar("T")

_WAIT_SECONDS = 0.02
"""A fifth of the 100 ms in which Stop must answer."""


class Mailbox(Generic[T]):
    """Holds only the newest item, as a swap chain's mailbox mode does."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._item: T | None = None
        self._error: Exception | None = None

    def put(self, item: T) -> None:
        with self._changed:
            self._item = item
            self._changed.notify()

    def fail(self, error: Exception) -> None:
        """End the stream. `take` raises this error once the last item is gone."""
        with self._changed:
            self._error = error
            self._changed.notify()

    def take(self) -> T | None:
        """The newest item, once; or None after a short wait for one."""
        with self._changed:
            self._changed.wait_for(lambda: self._item is not None or self._error, _WAIT_SECONDS)
            item, self._item = self._item, None
            if item is None and self._error:
                raise self._error
            return item
