"""A card in the Read tab: what is being looked at, what was found, and the message as text."""

from functools import partial

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QGuiApplication, QImage, QPixmap
from PySide6.QtWidgets import QFrame, QLabel, QLineEdit, QPlainTextEdit, QPushButton, QWidget

from texstudio.files import write_file
from texstudio.gui import dialogs
from texstudio.gui.read.corners_dialog import CornersDialog
from texstudio.gui.read.feed import Preview
from texstudio.gui.read.illustrated import PICTURE_SIDE, Illustrated, first_link, load_for_marking
from texstudio.gui.read.viewfinder import Viewfinder
from texstudio.gui.runner import Runner, as_task, describe
from texstudio.gui.widgets import STRETCH, column, label, named, panel, row, set_role
from texstudio.imaging.load import ImageSource
from texstudio.imaging.pixels import Corners, Size
from texstudio.message.display import format_byte_count, printable
from texstudio.reading.decode import Reading
from texstudio.reading.document import PageReading
from texstudio.reading.frames import LOOKING
from texstudio.reading.live import Glimpse

_MOST_SHOWN = 20_000
"""Characters. Copy and Save give the whole of a longer message."""
_MOST_LINK_SHOWN = 300


class ReadCard(QFrame):
    retry = Signal()

    def __init__(self, name: str, source: ImageSource | None, runner: Runner) -> None:
        """A camera or the screen has no `source`."""
        super().__init__()
        self.source, self._runner = source, runner
        self.name = name
        self.corners: Corners | None = None
        """Marked by hand."""
        self.reading: Reading | None = None
        self._link, self._markable = "", False
        self.setProperty("role", "card")
        self.setAccessibleName(name)
        self.verdict = label("Waiting…", "muted", wrap=True)
        self.message = named(QPlainTextEdit(), "Message", readOnly=True, tabChangesFocus=True)
        self.message.setAcceptDrops(False)
        self.message.setFixedHeight(84)
        self.password = named(QLineEdit(), "Password", placeholderText="Password")
        self.password.setEchoMode(QLineEdit.EchoMode.Password)
        self.password.returnPressed.connect(self._unlock)
        self.buttons = {
            text: QPushButton(text)
            for text in ("Unlock", "Copy", "Save…", "Open link", "Mark the corners…", "Try again")
        }
        slots = (self._unlock, self._copy, self._save, self._open_link, self._mark, self.retry)
        for button, slot in zip(self.buttons.values(), slots, strict=True):
            button.clicked.connect(slot)
        self.address = label(role="muted", wrap=True)
        self._pictures, self.viewfinder = row(spacing=10), Viewfinder()
        controls = row(self.password, *self.buttons.values(), STRETCH)
        title = label(printable(name), "heading", wrap=True)
        words = panel(column(title, self.verdict, self.message, controls, self.address, STRETCH))
        layout = row(self.viewfinder, self._pictures, words, margin=14, spacing=16)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self._offer()

    def show_progress(self, text: str, *, live: bool = False) -> None:
        self._say(text, "muted")
        self.viewfinder.display(None, None)
        self._offer(*((self.viewfinder,) if live else ()))

    def show_live(self, preview: Preview, glimpse: Glimpse | None) -> None:
        if self.viewfinder.isHidden():
            self._show_pictures({})
            self._offer(self.viewfinder)
        self.viewfinder.display(preview, glimpse)
        hint = (glimpse and glimpse.reading.reason) or f"{LOOKING}…"
        if printable(hint) != self.verdict.text():
            self._say(hint, "hint")

    def show_stopped(self) -> None:
        self._say("Stopped.", "muted")
        self._offer("Try again")

    def show_result(self, result: Illustrated) -> None:
        self._markable = result.markable
        self._show_pictures(result.pictures)
        self._show_reading(result.reading)

    def show_error(self, error: BaseException) -> None:
        self._show_reading(Reading("error", reason=describe(error)))

    def _show_pictures(self, pictures: dict[str, QImage]) -> None:
        while item := self._pictures.takeAt(0):
            if widget := item.widget():
                widget.deleteLater()
        for caption, picture in pictures.items():
            self._pictures.addWidget(_figure(picture, caption))

    def _show_reading(self, reading: Reading) -> None:
        self.reading = reading
        if reading.data is None:
            locked = reading.status == "password"
            self._say(reading.reason, "" if locked else "bad")
            again = (
                ("Mark the corners…", "Try again")
                if self._markable and (reading.status == "none" or self.corners)
                else ("Try again",)
            )
            self._offer(*((self.password, "Unlock") if locked else again))
            return
        where = reading.sighting.description if reading.sighting else "the image"
        if isinstance(reading, PageReading):
            where += f" on page {reading.page}"
        kind = "" if reading.text is not None else ", not text,"
        used = reading.correction_used
        effort = "" if used is None else f" It took {used:.0%} of the error correction."
        self._say(f"Found {format_byte_count(len(reading.data))}{kind} in {where}.{effort}", "good")
        text = reading.data.hex(" ") if reading.text is None else reading.text.replace("\r\n", "\n")
        shown = printable(text[:_MOST_SHOWN], keep="\n\t") + "…" * (len(text) > _MOST_SHOWN)
        self.message.setPlainText(shown)
        self._link = first_link(text) or ""
        linked = 0 < len(self._link) <= _MOST_LINK_SHOWN
        self.address.setText(f"The link goes to {QUrl(self._link).host()}:  {self._link}")
        self._offer(self.message, "Copy", "Save…", *(("Open link", self.address) if linked else ()))

    def _say(self, text: str, role: str) -> None:
        self.verdict.setText(printable(text))
        set_role(self.verdict, role)

    def _offer(self, *shown: QWidget | str) -> None:
        if self.viewfinder not in shown:
            self.viewfinder.display(None, None)  # its frame is not worth keeping
        for widget in (self.viewfinder, self.message, self.password, self.address):
            widget.setVisible(widget in shown)
        for text, button in self.buttons.items():
            button.setVisible(text in shown)

    def _mark(self) -> None:
        if self.source is not None:
            task = as_task(partial(load_for_marking, self.source))
            self._runner.start(task, self._ask_corners, self.show_error)

    def _ask_corners(self, loaded: tuple[QImage, Size]) -> None:
        found = self.reading.corners if self.reading else None
        dialog = CornersDialog(*loaded, self.corners or found, self)

        def marked() -> None:
            self.corners = dialog.editor.corners
            self.retry.emit()

        dialog.accepted.connect(marked)
        dialog.open()

    def _unlock(self) -> None:
        if self.reading:
            task = as_task(partial(self.reading.unlocked, self.password.text()))
            self._runner.start(task, self._show_reading, self.show_error)

    def _copy(self) -> None:
        if self.reading and (data := self.reading.data) is not None:
            text = self.reading.text
            QGuiApplication.clipboard().setText(data.hex() if text is None else text)

    def _save(self) -> None:
        if not self.reading or self.reading.data is None:
            return
        name = "message.bin" if self.reading.text is None else "message.txt"
        if path := dialogs.ask_save(self, "Save the message", name, "All files (*)"):
            task = as_task(partial(write_file, path, self.reading.data))
            self._runner.start(task, self._saved, self._not_saved, must_finish=True)

    def _saved(self, _: None) -> None:
        self._say("The message is saved.", "good")

    def _not_saved(self, error: BaseException) -> None:
        self._say(describe(error), "bad")

    def _open_link(self) -> None:
        QDesktopServices.openUrl(QUrl(self._link))


def _figure(picture: QImage, caption: str) -> QWidget:
    pixmap = QPixmap.fromImage(picture)
    pixmap.setDevicePixelRatio(2)
    view = named(QLabel(), caption, pixmap=pixmap, alignment=Qt.AlignmentFlag.AlignCenter)
    view.setFixedSize(PICTURE_SIDE // 2, PICTURE_SIDE // 2)
    title = label(caption, "muted")
    title.setAlignment(Qt.AlignmentFlag.AlignHCenter)
    return panel(column(view, title, STRETCH, spacing=4))
