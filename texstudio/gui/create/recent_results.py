"""The last few results, to go back to. They live in memory only, since they may hold messages."""

from dataclasses import dataclass

from PySide6.QtCore import QRect, QSignalBlocker, QSize, Signal
from PySide6.QtGui import QAction, QColor, QFocusEvent, QIcon, QImage, QPainter

from texstudio.gui.create.creation import Creation
from texstudio.gui.create.source_list import SourceEntry
from texstudio.gui.gallery import Gallery, icon_for

_MAX_RESULTS = 12
_MAX_BYTES = 400 * 2**20
"""Both limits leave out the starred results."""


@dataclass
class _Kept:
    creation: Creation
    entries: list[SourceEntry]
    starred: bool = False

    @property
    def bytes(self) -> int:
        return self.creation.result.image.nbytes + self.creation.display.sizeInBytes()


class RecentResults(Gallery):
    chosen = Signal(Creation, list)

    def __init__(self, star: QAction) -> None:
        super().__init__("Recent results", 64, captions=False)
        self._kept: list[_Kept] = []
        self._newest_is_draft, self._star = False, star
        self.setMinimumHeight(self.gridSize().height() + 2)
        self.currentRowChanged.connect(self._choose)
        star.triggered.connect(self._set_star)
        self._show_star()

    def sizeHint(self) -> QSize:
        """One row. It takes more only where the settings above it leave room."""
        return QSize(super().sizeHint().width(), self.minimumHeight())

    def focusInEvent(self, event: QFocusEvent) -> None:
        """A list makes its first row current when it gets the focus, which would choose that."""
        row = self.currentRow()
        with QSignalBlocker(self):
            super().focusInEvent(event)
        self.select(row)

    def add(self, creation: Creation, entries: list[SourceEntry], *, draft: bool) -> None:
        """A draft is a result that was made while the settings were being changed. The next result
        from the same sources replaces it."""
        newest = self._kept[0] if self._kept else None
        if newest and newest.starred and _same(newest.creation, creation):
            self.select(0)
            return
        with QSignalBlocker(self):
            replaces = newest and self._newest_is_draft and newest.entries == entries
            if newest and not newest.starred and (replaces or _same(newest.creation, creation)):
                self._drop(0)
            self._kept.insert(0, _Kept(creation, entries))
            self.insert(0, creation.thumbnail, f"{entries[0].name}: {creation.summary}")
            self._push_out()
        self.select(0)
        self._newest_is_draft = draft

    def keep_newest(self) -> None:
        self._newest_is_draft = False

    def select(self, row: int) -> None:
        """Mark a result, or none for -1, without choosing it."""
        with QSignalBlocker(self):
            self.setCurrentRow(row)
        self._show_star()

    def _push_out(self) -> None:
        rows = [row for row, each in enumerate(self._kept) if not each.starred]
        while len(rows) > _MAX_RESULTS or (
            len(rows) > 1 and sum(self._kept[row].bytes for row in rows) > _MAX_BYTES
        ):
            self._drop(rows.pop())

    def _drop(self, row: int) -> None:
        del self._kept[row]
        self.takeItem(row)

    def _choose(self, row: int) -> None:
        if row >= 0:
            self.keep_newest()
            self.chosen.emit(self._kept[row].creation, self._kept[row].entries)

    def _set_star(self, starred: bool) -> None:
        kept = self._kept[self.currentRow()]
        kept.starred, thumbnail = starred, kept.creation.thumbnail
        picture = _with_badge(thumbnail, self._star.icon()) if starred else thumbnail
        self.currentItem().setIcon(icon_for(self, picture))

    def _show_star(self) -> None:
        row = self.currentRow()
        self._star.setEnabled(row >= 0)
        self._star.setChecked(row >= 0 and self._kept[row].starred)


def _with_badge(thumbnail: QImage, icon: QIcon) -> QImage:
    picture, side = thumbnail.copy(), max(thumbnail.width(), thumbnail.height()) * 2 // 5
    badge = QRect(picture.width() - side, 0, side, side)
    glyph = icon.pixmap(badge.size())
    with QPainter(glyph) as painter:
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
        painter.fillRect(glyph.rect(), QColor("#101418"))
    with QPainter(picture) as painter:
        painter.fillRect(badge, QColor("#ffd23f"))
        painter.drawPixmap(badge, glyph)
    return picture


def _same(first: Creation, second: Creation) -> bool:
    def identity(creation: Creation) -> object:
        design = creation.design
        return creation.result.recipe, creation.message, design.page, design.elements

    repeatable = first.result.repeatable and second.result.repeatable
    return repeatable and identity(first) == identity(second)
