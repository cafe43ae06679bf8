"""The design that is open in the window: its undo stack, its file, and its recovery copy."""

from dataclasses import replace
from pathlib import Path

from texstudio import recovery
from texstudio.designs.file import load_design, save_design
from texstudio.designs.model import Design
from texstudio.message.envelope import Message
from texstudio.undo import UndoStack

_LABORIOUS_SETTINGS = ("colourway", "keep_clear", "mask")


class DesignDocument(UndoStack[Design]):
    """The steps hold no message, which its text box undoes by itself."""

    def __init__(self, design: Design, path: Path | None = None, *, saved: bool = True) -> None:
        super().__init__(replace(design, message=None, needs_password=False))
        self.path, self.saved = path, design if saved else None

    @property
    def name(self) -> str:
        return self.path.stem if self.path else "Untitled"

    def record(self, design: Design) -> None:
        if design != self.current:
            self.push(design)

    def with_message(self, message: Message | None) -> Design:
        if message is None:
            return self.current
        return replace(self.current, message=message.data, needs_password=message.locked)

    def has_unsaved_work(self, design: Design) -> bool:
        """Trying sources, sizes and seeds is not work that anyone wants to be asked about."""
        parts = design.page, design.elements, design.pins, self.path
        return design != self.saved and any((*parts, *map(design.setting, _LABORIOUS_SETTINGS)))


def write_copy(copy: Path, design: Design, origin: Path | None) -> None:
    recovery.note_origin(copy, origin)
    save_design(design, copy)


def recover(copy: Path, own: Path) -> tuple[Design, Path | None]:
    """Move the copy to `own`, and return it with the file that it belongs to."""
    design, origin = recovery.read_copy(copy, load_design, lambda path: path.stat().st_mtime_ns)
    write_copy(own, design, origin)
    recovery.discard_copy(copy)
    return design, origin
