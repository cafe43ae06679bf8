"""The last few results, to go back to. They live in memory only, since they may hold messages."""

from PySide6.QtCore import QSignalBlocker, Signal

from texstudio.gui.create.creation import Creation
from texstudio.gui.create.source_list import SourceEntry
from texstudio.gui.gallery import Gallery

_MAX_RESULTS = 12
_MAX_BYTES = 400 * 2**20


class RecentResults(Gallery):
    chosen = Signal(Creation, list)

    def __init__(self) -> None:
        super().__init__("Recent results", 64, captions=False)
        self._kept: list[tuple[Creation, list[SourceEntry]]] = []
        self._newest_is_draft = False
        self.currentRowChanged.connect(self._choose)

    def add(self, creation: Creation, entries: list[SourceEntry], *, draft: bool) -> None:
        """A draft is a result that was made while the settings were being changed. The next result
        from the same sources replaces it."""
        with QSignalBlocker(self):
            for newest, sources in self._kept[:1]:
                if (self._newest_is_draft and sources == entries) or _same(newest, creation):
                    self._drop(0)
            self._kept.insert(0, (creation, entries))
            self.insert(0, creation.thumbnail, f"{entries[0].name}: {creation.summary}")
            while len(self._kept) > _MAX_RESULTS or (
                len(self._kept) > 1 and self._bytes > _MAX_BYTES
            ):
                self._drop(len(self._kept) - 1)
            self.setCurrentRow(0)
        self._newest_is_draft = draft

    def keep_newest(self) -> None:
        self._newest_is_draft = False

    def select(self, row: int) -> None:
        """Mark a result, or none for -1, without choosing it."""
        with QSignalBlocker(self):
            self.setCurrentRow(row)

    @property
    def _bytes(self) -> int:
        return sum(each.result.image.nbytes + each.display.sizeInBytes() for each, _ in self._kept)

    def _drop(self, row: int) -> None:
        del self._kept[row]
        self.takeItem(row)

    def _choose(self, row: int) -> None:
        if row >= 0:
            self.keep_newest()
            self.chosen.emit(*self._kept[row])


def _same(first: Creation, second: Creation) -> bool:
    alike = (first.result.recipe, first.message) == (second.result.recipe, second.message)
    return alike and first.result.repeatable and second.result.repeatable
