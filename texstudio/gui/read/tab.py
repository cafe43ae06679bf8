"""The Read tab: a card for each file, read in turn, and one for a camera or the screen."""

from collections import deque
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QPushButton, QStackedLayout, QWidget

from texstudio.engines.history import DrawnFrame
from texstudio.gui.actions import Actions
from texstudio.gui.read.card import ReadCard
from texstudio.gui.read.card_content import CardContent
from texstudio.gui.read.feed import REFRESH_MS, Feed
from texstudio.gui.read.tasks import read_source
from texstudio.gui.read.watching import Watcher
from texstudio.gui.runner import Job, Runner, describe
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
from texstudio.message.display import printable
from texstudio.reading.decode import Decoder

MAX_CARDS = 200
_INPUT_ACTIONS = ("read", "camera", "screen")
_IDLE_STATUS = "Drop more files anywhere in the window."
_TOO_MANY_NOTE = (
    f"Only the first {MAX_CARDS} messages of a file are shown. "
    "For all of them, use 'texture-studio decode --json'."
)


class ReadTab(QWidget):
    def __init__(self, runner: Runner, actions: Actions) -> None:
        super().__init__()
        self._runner, self._stop_action = runner, actions["stop_reading"]
        self.cards: list[ReadCard] = []
        self._waiting: deque[ReadCard] = deque()
        self._job: Job | None = None
        self._decoder: Decoder | None = None
        self._feed = Feed()
        self._filled: list[ReadCard] = []
        """The cards of the messages that the file being read has given so far."""
        self._timer = QTimer(self, interval=REFRESH_MS)
        self.watcher, self.notice = Watcher(runner, self), Notice()
        self.status = label(_IDLE_STATUS, "muted")
        self.clear_button = QPushButton("Clear")
        self.clear_button.setToolTip("Stop reading, and remove every card")
        self._list = column(STRETCH, spacing=12)
        self._scroll = scrolling(self._list)
        inputs = row(
            *(action_button(actions[name]) for name in _INPUT_ACTIONS), self.watcher.chooser
        )
        stop_buttons = row(action_button(self._stop_action), self.clear_button)
        bar = row(inputs, self.status, STRETCH, stop_buttons, spacing=12)
        self._pages = QStackedLayout()
        self._pages.addWidget(_empty_page(actions))
        self._pages.addWidget(panel(column(bar, self._scroll, spacing=12)))
        self.setLayout(column(self.notice, self._pages, margin=16))

        self._timer.timeout.connect(self._refresh)
        self.clear_button.clicked.connect(self.clear)
        self._stop_action.triggered.connect(self.stop)
        actions["camera"].triggered.connect(self._watch_camera)
        actions["screen"].triggered.connect(self._watch_screen)
        self.watcher.changed.connect(self._show_state)
        self.watcher.dismissed.connect(self.stop_watching)
        self.watcher.noted.connect(self._note)
        self._show_state()

    def read(self, images: Sequence[tuple[str, ImageSource]]) -> None:
        """Put a card for each named image, PDF or video on top, in order."""
        self.stop_watching()
        added = [self._add_card(index, *image) for index, image in enumerate(images)]
        self._scroll.verticalScrollBar().setValue(0)
        self._enqueue(added)
        self._trim()

    def stop(self) -> None:
        """Stop reading, and keep the messages that were found."""
        self.stop_watching()
        if self._job:
            self._job.stop()
            self._refresh()
        for card in self._waiting:
            if card not in self._filled:
                card.show_stopped()
        self._waiting.clear()
        self._read_next()

    def stop_watching(self) -> None:
        if card := self.watcher.stop():
            self._remove(card)

    def clear(self) -> None:
        self.stop()
        for card in self.cards[:]:
            self._remove(card)
        self.notice.hide()

    def _watch_camera(self) -> None:
        self._watch("Camera", self.watcher.watch_camera, self._watch_camera)

    def _watch_screen(self) -> None:
        centre = self.mapToGlobal(self.rect().center())
        self._watch("Screen", partial(self.watcher.watch_screen, centre=centre), self._watch_screen)

    def _watch(
        self, name: str, start: Callable[[ReadCard], None], again: Callable[[], None]
    ) -> None:
        self.stop_watching()
        self.notice.hide()
        card = self._add_card(0, name, None)
        card.retry.connect(again)
        self._scroll.verticalScrollBar().setValue(0)
        start(card)
        self._trim()

    def _add_card(self, index: int, name: str, source: ImageSource | None) -> ReadCard:
        card = ReadCard(name, source, self._runner)
        if source is not None:
            card.retry.connect(self._retry)
        self._list.insertWidget(index, card)
        self.cards.insert(index, card)
        self._show_state()
        return card

    def _remove(self, card: ReadCard) -> None:
        self.cards.remove(card)
        card.hide()
        card.deleteLater()
        self._show_state()

    def _trim(self) -> None:
        """Remove the oldest cards over the limit, except those that are still waiting or being
        read."""
        in_use = {*self._waiting, *self._filled}
        while len(self.cards) > MAX_CARDS and self.cards[-1] not in in_use:
            self._remove(self.cards[-1])

    def _retry(self) -> None:
        if isinstance(card := self.sender(), ReadCard):
            card.show_progress("Waiting…")
            self._enqueue([card])

    def _enqueue(self, cards: list[ReadCard]) -> None:
        self._decoder = None  # the library may have changed since the last drop
        self._waiting += cards
        if self._job is None:
            self._read_next()

    def _read_next(self) -> None:
        self._job, self._feed, self._filled = None, Feed(), []
        self._timer.stop()
        self.status.setText(_IDLE_STATUS)
        if self._waiting and (card := self._waiting[0]).source is not None:
            task = read_source(self._decoder, card.source, card.corners, self._feed)
            self._job = self._runner.start(task, self._finished, self._failed)
            self._job.advanced.connect(self._advanced)
            self._timer.start()
        self._show_state()

    def _advanced(self, drawn: DrawnFrame) -> None:
        stage = f"{printable(drawn.stage)}…"
        if self._filled or self._feed.preview:
            self.status.setText(stage)
        else:
            self._waiting[0].show_progress(stage)

    def _refresh(self) -> None:
        feed = self._feed
        while feed.results:
            self._fill(feed.results.popleft())
        if feed.preview and not self._filled:
            self._waiting[0].show_live(feed.preview, feed.state)
        if feed.notes:
            self._note(feed.take_notes())

    def _fill(self, result: CardContent) -> None:
        card, count = self._waiting[0], len(self._filled)
        if count == MAX_CARDS:
            self._note([_TOO_MANY_NOTE])
            return
        if count:
            name = f"{card.name}, texture {count + 1}"
            card = self._add_card(self.cards.index(self._filled[-1]) + 1, name, card.source)
        card.show_result(result)
        self._filled.append(card)

    def _finished(self, outcome: tuple[Decoder, CardContent]) -> None:
        self._decoder, result = outcome
        self._refresh()
        if not self._filled:
            self._fill(result)
        self._waiting.popleft()
        self._read_next()

    def _failed(self, error: BaseException) -> None:
        self._refresh()
        card = self._waiting.popleft()
        if self._filled:
            self.notice.show_message(f"{card.name}: {describe(error)}", error=True)
        else:
            card.show_error(error)
        self._read_next()

    def _note(self, notes: list[str]) -> None:
        self.notice.show_message("\n".join(notes))

    def _show_state(self) -> None:
        self._pages.setCurrentIndex(1 if self.cards else 0)
        self._stop_action.setEnabled(self._job is not None or self.watcher.busy)


def _empty_page(actions: Actions) -> QWidget:
    title = label("Drop a photo of a texture here to read its message", "title")
    hint = label(
        "PDFs, videos, folders and pasted images work too, anywhere in the window.", "muted"
    )
    for text in (title, hint):
        text.setAlignment(Qt.AlignmentFlag.AlignCenter)
    buttons = row(STRETCH, *(action_button(actions[name]) for name in _INPUT_ACTIONS), STRETCH)
    page = panel(column(STRETCH, title, hint, buttons, STRETCH, spacing=14))
    page.setProperty("role", "dropzone")
    return page
