"""Reading a camera or a part of the screen, into one card."""

from PySide6.QtCore import QObject, QPoint, QRect, QSignalBlocker, QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QComboBox

from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.gui.read import screen_selector
from texstudio.gui.read.card import ReadCard
from texstudio.gui.read.card_content import CardContent
from texstudio.gui.read.feed import REFRESH_MS, Feed, Preview
from texstudio.gui.read.tasks import read_camera, read_screen
from texstudio.gui.runner import Job, Runner
from texstudio.gui.settings import Settings
from texstudio.gui.widgets import named
from texstudio.imaging.mailbox import Mailbox
from texstudio.message.display import printable


class Watcher(QObject):
    changed = Signal()
    """Watching has started or ended."""
    dismissed = Signal()
    """The user closed the screen selector."""
    noted = Signal(list)

    def __init__(self, runner: Runner, parent: QObject) -> None:
        super().__init__(parent)
        self._runner, self._feed = runner, Feed()
        self._job: Job | None = None
        self._grabs = Mailbox[QImage]()
        self.card: ReadCard | None = None
        """The card in use, until it has a message. After a failure it stays, to be tried again."""
        self.selector: screen_selector.ScreenSelector | None = None
        self.chooser = named(QComboBox(), "Camera", toolTip="The camera to use")
        self.chooser.hide()
        self.chooser.activated.connect(self._choose)
        self._timer = QTimer(self, interval=REFRESH_MS)
        self._timer.timeout.connect(self._refresh)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def watch_camera(self, card: ReadCard) -> None:
        self._prepare(card, "Starting the camera…")
        chosen = Settings().text("read/camera")
        self._start(read_camera(int(chosen) if chosen.isdecimal() else None, self._feed))

    def watch_screen(self, card: ReadCard, centre: QPoint) -> None:
        """The screen selector opens around `centre`."""
        self._prepare(card, "Drag the frame over a texture. Its dark corner changes its size.")
        if screen_selector.grab(QRect(centre, centre)).isNull():
            self._failed(InputError(screen_selector.REFUSED))
            return
        self.selector, self._grabs = screen_selector.ScreenSelector(centre), Mailbox()
        self.selector.grabbed.connect(self._grabbed)
        self.selector.dismissed.connect(self.dismissed)
        self.selector.show()
        self._start(read_screen(self._grabs, self._feed))

    def stop(self) -> ReadCard | None:
        """Stop watching, and return the card if it was left without a message."""
        self._end()
        self.chooser.hide()
        card, self.card = self.card, None
        return card

    def _prepare(self, card: ReadCard, hint: str) -> None:
        self.stop()
        self.card, self._feed = card, Feed()
        card.show_progress(hint, live=True)

    def _start(self, task: Task[CardContent]) -> None:
        self._job = self._runner.start(task, self._finished, self._failed)
        self._timer.start()
        self.changed.emit()

    def _end(self) -> None:
        self._timer.stop()
        if self._job:
            self._job.stop()
        if self.selector:
            with QSignalBlocker(self.selector):
                self.selector.close()
            self.selector.deleteLater()
        self._job = self.selector = None
        self.changed.emit()

    def _grabbed(self, picture: QImage) -> None:
        self._feed.preview = Preview(picture, (picture.width(), picture.height()))
        self._grabs.put(picture)

    def _refresh(self) -> None:
        feed = self._feed
        if self.card and feed.preview:
            self.card.show_live(feed.preview, feed.state)
        if feed.notes:
            self.noted.emit(feed.take_notes())
        if len(feed.cameras) > 1 and self.chooser.isHidden():
            self.chooser.clear()
            for number, name in feed.cameras.items():
                self.chooser.addItem(printable(name), str(number))
            chosen = self.chooser.findData(Settings().text("read/camera"))
            self.chooser.setCurrentIndex(max(0, chosen))
            self.chooser.show()

    def _choose(self) -> None:
        Settings().setValue("read/camera", self.chooser.currentData())
        if self.card:
            self.watch_camera(self.card)

    def _finished(self, result: CardContent) -> None:
        self._refresh()
        self._end()
        if self.card:
            self.card.show_result(result)
        if result.reading.sighting:
            self.stop()

    def _failed(self, error: BaseException) -> None:
        self._end()
        if self.card:
            self.card.show_error(error)
