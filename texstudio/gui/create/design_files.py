"""The Create tab's document commands: New, Open, Save, Undo, and the prompt on closing."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Protocol

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from texstudio.designs import document
from texstudio.designs.document import DesignDocument
from texstudio.designs.file import DESIGN_SUFFIX, load_design, save_design
from texstudio.designs.model import Design
from texstudio.engines.parameters import source_field, sources_of
from texstudio.engines.tasks import finish
from texstudio.errors import InputError
from texstudio.gui import dialogs
from texstudio.gui.actions import Actions
from texstudio.gui.create.message_panel import MessagePanel
from texstudio.gui.create.source_list import SourceEntry, entry_for
from texstudio.gui.persistence import Autosave, DiskQueue, Writer
from texstudio.gui.runner import Runner

DESIGN_FILTER = dialogs.file_filter("Designs", [DESIGN_SUFFIX])
_Opened = tuple[Design, Path | None, list[SourceEntry]]


class Editor(Protocol):
    """The controls that hold a design."""

    def design(self) -> Design | None:
        """None until a source is loaded. Raises `InputError` for a setting that is not valid."""

    def selection(self) -> list[SourceEntry]: ...

    def show_design(self, design: Design, entries: list[SourceEntry]) -> None: ...


class DesignFiles(QObject):
    changed = Signal()
    """The document's name, or whether it is saved, may have changed."""
    wants_attention = Signal()
    used = Signal(Path)
    notified = Signal(str)
    failed = Signal(object)

    def __init__(
        self,
        editor: Editor,
        message: MessagePanel,
        runner: Runner,
        actions: Actions,
        parent: QWidget,
    ) -> None:
        super().__init__(parent)
        self._editor, self._message, self._actions, self._parent = editor, message, actions, parent
        self.document: DesignDocument | None = None
        self._entries: dict[int, SourceEntry] = {}
        """The list's entry for each source in the undo stack, by the source's identity."""
        self._in_view = self._closed = False
        self._queue = DiskQueue(runner, self.failed.emit, self)
        self._autosave = Autosave(self._queue, DESIGN_SUFFIX, self._unsaved)
        slots: dict[str, Callable[[], object]] = {
            "new_design": self._new,
            "save_design": self.save,
            "save_design_as": partial(self.save, ask=True),
            "keep_message": self.record,
            "undo": partial(self._step, DesignDocument.undo),
            "redo": partial(self._step, DesignDocument.redo),
        }
        for name, slot in slots.items():
            actions[name].triggered.connect(lambda _=False, slot=slot: slot())

    @property
    def modified(self) -> bool:
        return self._unsaved() is not None

    def set_in_view(self, in_view: bool) -> None:
        """Undo and Ctrl+S belong to the tab that is in view."""
        self._in_view = in_view
        self._update()

    def record(self) -> None:
        """Make a step of whatever has changed. A setting that is half typed is not a step."""
        with suppress(InputError):
            if design := self._editor.design():
                self._entries |= {id(each.source): each for each in self._editor.selection()}
                self.document = self.document or DesignDocument(design)
                self.document.record(design)
        if not self._closed:
            self._autosave.schedule()
        self._update()

    def open(self, path: Path) -> None:
        if self._confirm_discard():
            self._queue.add(lambda: _with_entries(load_design(path), path), self._opened)

    def recover(self) -> None:
        def recovered(found: _Opened, later: str) -> None:
            self._take(*found, saved=False)
            without = " It keeps no message, so type any again." * _lacks_message(found[0])
            self.notified.emit(f"Your design is back, unsaved.{without}{later}")

        self._autosave.recover(lambda *paths: _with_entries(*document.recover(*paths)), recovered)

    def save(self, *, ask: bool = False) -> None:
        self.record()
        try:
            self._editor.design()
            design = self._whole_design()
        except InputError as error:
            self.failed.emit(error)
            return
        if not (design and (opened := self.document)):
            return
        path = opened.path
        if ask or path is None:
            name = opened.name + DESIGN_SUFFIX
            path = dialogs.ask_save(self._parent, "Save the design", name, DESIGN_FILTER)
        if path:
            saved = partial(self._saved, opened, design, path)
            self._queue.add(partial(save_design, design, path), lambda _: saved())

    def may_close(self) -> bool:
        """False if the user cancels, or if the design could not be saved."""
        return self._closed or self._confirm_discard()

    def close(self) -> None:
        self._closed = True
        self._autosave.close()

    def _whole_design(self) -> Design | None:
        kept = self._message.typed() if self._actions["keep_message"].isChecked() else None
        design = self.document.with_message(kept) if self.document else None
        awaits_password = design and kept and self._message.awaits_password
        return replace(design, needs_password=True) if design and awaits_password else design

    def _unsaved(self) -> Writer | None:
        if self.document is None:
            return None
        try:
            design = self._whole_design() or self.document.current
        except InputError:
            design = self.document.current
        write = partial(document.write_copy, design=design, origin=self.document.path)
        return write if self.document.has_unsaved_work(design) else None

    def _confirm_discard(self) -> bool:
        self._queue.finish()
        self.record()
        if not (self.document and self.modified):
            return True
        self.wants_attention.emit()
        answer = dialogs.ask_to_save(self._parent, self.document.name)
        if answer:
            self.save()
            self._queue.finish()
        return answer is False or not self.modified

    def _new(self) -> None:
        if self._confirm_discard() and self.document:
            old = self.document.current
            field, entries = source_field(old.parameters), self._entries_of(old)
            kept = {field: old.setting(field), "seed": old.parameters.seed}
            self._message.restore(None)
            self._take(Design(old.engine.parameters(**kept)), None, entries)

    def _opened(self, found: _Opened) -> None:
        design, path, _ = found
        self._take(*found)
        if path:
            self.used.emit(path)
        if _lacks_message(design):
            self.notified.emit("This design keeps no message. Type one to hide it in the texture.")

    def _take(
        self, design: Design, path: Path | None, entries: list[SourceEntry], *, saved: bool = True
    ) -> None:
        self.wants_attention.emit()
        self._editor.show_design(design, entries)
        self._actions["keep_message"].setChecked(design.message is not None)
        self._message.restore_kept(design.message, needs_password=design.needs_password)
        # The controls hold their own copies of the sources, which later steps are compared with.
        shown = self._editor.design() or design
        shown = replace(shown, message=design.message, needs_password=design.needs_password)
        self.document, self._entries = DesignDocument(shown, path, saved=saved), {}
        self.record()

    def _saved(self, opened: DesignDocument, design: Design, path: Path) -> None:
        opened.path, opened.saved = path, design
        self._autosave.update()
        self._update()
        self.used.emit(path)
        with suppress(InputError):
            left_out = design.message is None and self._message.typed()
            without = " It is without your message: File has a choice to keep that too."
            self.notified.emit(f"Saved {path.name}.{without if left_out else ''}")

    def _step(self, move: Callable[[DesignDocument], object]) -> None:
        if self._in_view:
            self.record()
            if self.document and move(self.document):
                design = self.document.current
                self._editor.show_design(design, self._entries_of(design))
                self._message.undo_carrying()
                self.document.amend(self._editor.design() or design)
                self.record()

    def _entries_of(self, design: Design) -> list[SourceEntry]:
        return [self._entries[id(source)] for source in sources_of(design.parameters)]

    def _update(self) -> None:
        opened, actions = self.document, self._actions
        for name in ("save_design", "save_design_as"):
            actions[name].setEnabled(self._in_view and opened is not None)
        if self._in_view:
            for name, step in (
                ("undo", opened and opened.to_undo),
                ("redo", opened and opened.to_redo),
            ):
                actions[name].setEnabled(step is not None)
                actions[name].setText(f"&{name.capitalize()}")
        self.changed.emit()


def _lacks_message(design: Design) -> bool:
    return design.message is None and not design.setting("qr")


def _with_entries(design: Design, path: Path | None) -> _Opened:
    sources = sources_of(design.parameters)
    return design, path, [finish(entry_for(design.engine.sources, each)) for each in sources]
