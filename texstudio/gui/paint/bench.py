"""What every part of the Paint tab works on: the document, the chosen tile and the preview."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from texstudio.engines.tasks import Frame, Task
from texstudio.errors import InputError
from texstudio.gui.runner import Job, Runner
from texstudio.painter.document import Document, Step
from texstudio.tileset.model import Tile, Tileset
from texstudio.tileset.placing import Placed

if TYPE_CHECKING:
    from texstudio.painter.preview import Preview

DEFAULT_SIDE = 12


class Bench(QObject):
    changed = Signal()
    """The draft, the chosen tile, or whether there is anything to save."""
    edited = Signal()
    previewed = Signal()
    failed = Signal(object)
    told = Signal(str)

    def __init__(self, runner: Runner, document: Document) -> None:
        super().__init__()
        self.runner, self.document = runner, document
        self.chosen = _opening_tile(document.draft)
        self.subset: str | None = None
        self.side, self.seed = DEFAULT_SIDE, 1
        self.preview: Preview | None = None
        """The newest, which may be of an earlier draft."""
        self.watched = False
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
        self._moved_on(_opening_tile(document.draft))

    def choose(self, placed: Placed) -> None:
        self.chosen = self._existing(placed)
        self.changed.emit()

    def edit(
        self,
        what: str,
        change: Callable[[Tileset], Tileset],
        gesture: object = None,
        then_choose: Placed | None = None,
    ) -> None:
        """An edit that is refused changes nothing, and says why. A new tile becomes the chosen."""
        before = self.draft
        try:
            draft = change(before)
        except InputError as error:
            self.failed.emit(error)
            self.changed.emit()
            return
        if draft is not before:
            self.document.record(Step(draft, what, self.chosen, gesture))
            grown = len(draft.tiles) > len(before.tiles)
            self._moved_on(then_choose or (Placed(draft.tiles[-1].name) if grown else self.chosen))

    def edit_slowly(self, what: str, change: Callable[[Tileset], Tileset]) -> None:
        """Off the interface thread. It starts again if the draft has changed by its end."""
        document, before = self.document, self.draft

        def task() -> Task[Tileset]:
            yield Frame(what)
            return change(before)

        def done(draft: Tileset) -> None:
            if self.draft is before:
                self.edit(what, lambda _: draft)
            elif self.document is document:
                self.edit_slowly(what, change)

        self.runner.start(task(), done, self.failed.emit)

    def undo(self) -> None:
        if step := self.document.undo():
            self._moved_on(step.where or self.chosen)

    def redo(self) -> None:
        if step := self.document.redo():
            self._moved_on(step.where or self.chosen)

    def refresh(self) -> None:
        """Make the preview again, if anyone can see it."""
        if self._job:
            self._job.stop()
        task = _preview(self.draft, self.subset, self.side, self.seed)
        self._job = self.runner.start(task, self._show, self.failed.emit) if self.watched else None

    def _show(self, preview: "Preview") -> None:
        self.preview, self._job = preview, None
        self.previewed.emit()

    def _moved_on(self, chosen: Placed) -> None:
        self.chosen = self._existing(chosen)
        if self.subset not in self.draft.subsets:
            self.subset = self.draft.default_subset
        self.edited.emit()
        self.changed.emit()
        self.refresh()

    def _existing(self, placed: Placed) -> Placed:
        """A tile keeps the orientation that it is painted in, even as its symmetry changes."""
        tile = self.draft.by_name.get(placed.tile, self.draft.tiles[-1])
        possible = tile.symmetry.oriented(0, placed.orientation) is not None
        return placed if possible and tile.name == placed.tile else Placed(tile.name)


def _opening_tile(draft: Tileset) -> Placed:
    """The first with something drawn on it."""
    drawn = (tile for tile in draft.tiles if (tile.images[0] != tile.images[0][0, 0]).any())
    return Placed(next(drawn, draft.tiles[0]).name)


def _preview(draft: Tileset, subset: str | None, side: int, seed: int) -> "Task[Preview]":
    from texstudio.painter.preview import preview

    return (yield from preview(draft, subset, side, seed))
