"""The model that the Paint tab's widgets share: the document, the chosen tile and the preview."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from texstudio.engines.tasks import Frame, Task
from texstudio.errors import InputError
from texstudio.gui.runner import Job, Runner
from texstudio.painter.document import Document, UndoStep
from texstudio.tileset.edits import lost_art
from texstudio.tileset.model import Tile, Tileset
from texstudio.tileset.placing import Placed

if TYPE_CHECKING:
    from texstudio.painter.preview import Preview

DEFAULT_SIDE = 12
_MAX_NOTES = 4


class Workspace(QObject):
    changed = Signal()
    """Emitted when the draft, the chosen tile or the modified state changes."""
    edited = Signal()
    previewed = Signal()
    failed = Signal(object)
    notified = Signal(str)
    art_command = Signal(str)
    """Asks to "add" tiles from SVG files, or to "replace" or "edit" the chosen tile's art."""

    def __init__(self, runner: Runner, document: Document) -> None:
        super().__init__()
        self.runner, self.document = runner, document
        self.chosen = _initial_tile(document.draft)
        self.subset: str | None = None
        self.side, self.seed = DEFAULT_SIDE, 1
        self.preview: Preview | None = None
        """The newest preview, which may be of an earlier draft."""
        self.visible = False
        self._job: Job | None = None

    @property
    def draft(self) -> Tileset:
        return self.document.draft

    @property
    def tile(self) -> Tile:
        return self.draft.by_name[self.chosen.tile]

    @property
    def current_preview(self) -> "Preview | None":
        return self.preview if self.preview and self.preview.draft is self.draft else None

    def open(self, document: Document) -> None:
        self.document, self.preview, self.subset = document, None, document.draft.default_subset
        self._after_edit(_initial_tile(document.draft))
        self.tell(document.draft.notes)

    def choose(self, placed: Placed) -> None:
        self.chosen = self._nearest_valid(placed)
        self.changed.emit()

    def edit(
        self,
        description: str,
        change: Callable[[Tileset], Tileset],
        merge_key: object = None,
        then_choose: Placed | None = None,
    ) -> None:
        """Apply an edit. A new tile becomes the chosen one; a refused edit only emits `failed`."""
        before = self.draft
        try:
            draft = change(before)
        except InputError as error:
            self.failed.emit(error)
            self.changed.emit()
            return
        if draft is not before:
            self.document.record(UndoStep(draft, description, self.chosen, merge_key))
            added = len(draft.tiles) > len(before.tiles)
            self._after_edit(
                then_choose or (Placed(draft.tiles[-1].name) if added else self.chosen)
            )
            self.tell(
                [
                    *_lost_art_notes(before, draft),
                    *(draft.notes if draft.notes is not before.notes else ()),
                ]
            )

    def tell(self, notes: Sequence[str]) -> None:
        """Show notes a moment later, so that the report of the command does not replace them."""
        if notes:
            more = [f"There are {len(notes) - _MAX_NOTES} more notes."] * (len(notes) > _MAX_NOTES)
            text = "\n".join([*notes[:_MAX_NOTES], *more])
            QTimer.singleShot(0, self, partial(self.notified.emit, text))

    def edit_in_background(self, description: str, change: Callable[[Tileset], Tileset]) -> None:
        """Run an edit off the GUI thread. It restarts if the draft has changed in the meantime."""
        document, before = self.document, self.draft

        def task() -> Task[Tileset]:
            yield Frame(description)
            return change(before)

        def done(draft: Tileset) -> None:
            if self.draft is before:
                self.edit(description, lambda _: draft)
            elif self.document is document:
                self.edit_in_background(description, change)

        self.runner.start(task(), done, self.failed.emit)

    def undo(self) -> None:
        if step := self.document.undo():
            self._after_edit(step.chosen or self.chosen)

    def redo(self) -> None:
        if step := self.document.redo():
            self._after_edit(step.chosen or self.chosen)

    def refresh(self) -> None:
        """Regenerate the preview, if the tab is visible."""
        if self._job:
            self._job.stop()
        task = _preview_task(self.draft, self.subset, self.side, self.seed)
        self._job = (
            self.runner.start(task, self._set_preview, self.failed.emit) if self.visible else None
        )

    def _set_preview(self, preview: "Preview") -> None:
        self.preview, self._job = preview, None
        self.previewed.emit()

    def _after_edit(self, chosen: Placed) -> None:
        self.chosen = self._nearest_valid(chosen)
        if self.subset not in self.draft.subsets:
            self.subset = self.draft.default_subset
        self.edited.emit()
        self.changed.emit()
        self.refresh()

    def _nearest_valid(self, placed: Placed) -> Placed:
        """A tile keeps the orientation that it is painted in, even as its symmetry changes."""
        tile = self.draft.by_name.get(placed.tile, self.draft.tiles[-1])
        possible = tile.symmetry.oriented(0, placed.orientation) is not None
        return placed if possible and tile.name == placed.tile else Placed(tile.name)


def _lost_art_notes(before: Tileset, after: Tileset) -> list[str]:
    if not (names := lost_art(before, after)):
        return []
    which = f"“{names[0]}” has" if len(names) == 1 else f"{len(names)} tiles have"
    return [f"{which} no vector art any more, since the pixels changed. Undo brings it back."]


def _initial_tile(draft: Tileset) -> Placed:
    """The first tile that is not one flat colour."""
    drawn = (tile for tile in draft.tiles if (tile.images[0] != tile.images[0][0, 0]).any())
    return Placed(next(drawn, draft.tiles[0]).name)


def _preview_task(draft: Tileset, subset: str | None, side: int, seed: int) -> "Task[Preview]":
    from texstudio.painter.preview import preview

    return (yield from preview(draft, subset, side, seed))
