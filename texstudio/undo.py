"""A list of immutable states, and a place in it."""

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class UndoStack(Generic[T]):
    def __init__(self, first: T) -> None:
        self._steps, self._index = [first], 0

    @property
    def current(self) -> T:
        return self._steps[self._index]

    @property
    def to_undo(self) -> T | None:
        """The step that undoing takes back."""
        return self.current if self._index else None

    @property
    def to_redo(self) -> T | None:
        return self._steps[self._index + 1] if self._index + 1 < len(self._steps) else None

    def push(self, step: T, *, merge: bool = False) -> None:
        """Whatever could be redone is dropped. To `merge` is to replace the current step."""
        self._index += not merge
        self._steps[self._index :] = [step]

    def amend(self, step: T) -> None:
        """Replace the current step by an equivalent one, and keep what can be redone."""
        self._steps[self._index] = step

    def amend_all(self, change: Callable[[T], T]) -> None:
        """Make a change that undoing does not take back."""
        self._steps = [change(step) for step in self._steps]

    def undo(self) -> T | None:
        step = self.to_undo
        self._index -= step is not None
        return step

    def redo(self) -> T | None:
        step = self.to_redo
        self._index += step is not None
        return step
