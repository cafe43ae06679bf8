"""The Read tab: a card for each image, read one after another."""

from collections import deque
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QStackedLayout, QWidget

from texstudio.engines.history import Snapshot
from texstudio.engines.tasks import Task
from texstudio.gui.actions import Actions
from texstudio.gui.read.card import ReadCard
from texstudio.gui.read.illustrated import Illustrated, read_and_illustrate
from texstudio.gui.runner import Job, Runner, as_task
from texstudio.gui.widgets import (
    STRETCH,
    Notice,
    action_button,
    column,
    label,
    panel,
    row,
    scrolling,
)
from texstudio.imaging.load import ImageSource
from texstudio.reading.decode import Decoder
from texstudio.reading.scene import Corners

MOST_CARDS = 200


class ReadTab(QWidget):
    def __init__(self, runner: Runner, actions: Actions) -> None:
        super().__init__()
        self._runner = runner
        self.cards: list[ReadCard] = []
        self._waiting: deque[ReadCard] = deque()
        self._job: Job | None = None
        self._decoder: Decoder | None = None
        self.notice = Notice()
        self.clear_button = QPushButton("Clear")
        self.clear_button.setToolTip("Stop reading, and remove every card")
        self.clear_button.clicked.connect(self.clear)
        self._list = column(STRETCH, spacing=12)
        self._scroll = scrolling(self._list)
        hint = label("Drop more images anywhere in the window.", "muted")
        bar = row(action_button(actions["read"]), hint, STRETCH, self.clear_button, spacing=12)
        self._pages = QStackedLayout()
        self._pages.addWidget(_invitation(actions))
        self._pages.addWidget(panel(column(bar, self._scroll, spacing=12)))
        self.setLayout(column(self.notice, self._pages, margin=16))

    def read(self, images: Sequence[tuple[str, ImageSource]]) -> None:
        """Put a card for each named image on top, in order."""
        added = [self._add_card(index, *image) for index, image in enumerate(images)]
        while len(self.cards) > MOST_CARDS and self.cards[-1] not in self._waiting:
            self.cards.pop().deleteLater()
        self._pages.setCurrentIndex(1)
        self._scroll.verticalScrollBar().setValue(0)
        self._enqueue(added)

    def clear(self) -> None:
        if self._job:
            self._job.stop()
        for card in self.cards:
            card.deleteLater()
        self._job, self.cards = None, []
        self._waiting.clear()
        self.notice.hide()
        self._pages.setCurrentIndex(0)

    def _add_card(self, index: int, name: str, source: ImageSource) -> ReadCard:
        card = ReadCard(name, source, self._runner)
        card.retry.connect(self._retry)
        self._list.insertWidget(index, card)
        self.cards.insert(index, card)
        return card

    def _retry(self) -> None:
        if isinstance(card := self.sender(), ReadCard):
            card.show_progress("Waiting")
            self._enqueue([card])

    def _enqueue(self, cards: list[ReadCard]) -> None:
        self._decoder = None  # the library may have changed since the last drop
        self._waiting += cards
        if self._job is None:
            self._read_next()

    def _read_next(self) -> None:
        self._job = None
        if self._waiting:
            task = _read(self._decoder, self._waiting[0].source, self._waiting[0].corners)
            self._job = self._runner.start(task, self._finished, self._failed)
            self._job.advanced.connect(self._advanced)

    def _advanced(self, snapshot: Snapshot) -> None:
        self._waiting[0].show_progress(snapshot.stage)

    def _finished(self, outcome: tuple[Decoder, list[Illustrated]]) -> None:
        self._decoder, (first, *others) = outcome
        card = self._waiting.popleft()
        card.show_result(first)
        for number, result in enumerate(others, 1):
            name = f"{card.name}, texture {number + 1}"
            self._add_card(self.cards.index(card) + number, name, card.source).show_result(result)
        if self._decoder.notes:
            self.notice.tell("\n".join(self._decoder.notes))
        self._read_next()

    def _failed(self, error: BaseException) -> None:
        self._waiting.popleft().show_error(error)
        self._read_next()


def _read(
    decoder: Decoder | None, source: ImageSource, corners: Corners | None
) -> Task[tuple[Decoder, list[Illustrated]]]:
    decoder = decoder or (yield from as_task(Decoder))
    return decoder, (yield from read_and_illustrate(decoder, source, corners))


def _invitation(actions: Actions) -> QWidget:
    title = label("Drop a photo of a texture here to read its message", "title")
    hint = label("Files, folders and pasted images all work, anywhere in the window.", "muted")
    for text in (title, hint):
        text.setAlignment(Qt.AlignmentFlag.AlignCenter)
    button = row(STRETCH, action_button(actions["read"]), STRETCH)
    page = panel(column(STRETCH, title, hint, button, STRETCH, spacing=14))
    page.setProperty("role", "dropzone")
    return page
