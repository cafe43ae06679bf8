"""A card in the Read tab: one input, the texture that was found in it, and the message as text."""

from functools import partial

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QGuiApplication, QImage, QPixmap
from PySide6.QtWidgets import QFrame, QLabel, QLineEdit, QPlainTextEdit, QPushButton, QWidget

from texstudio.files import write_file
from texstudio.gui import dialogs
from texstudio.gui.read.card_content import PICTURE_SIDE, CardContent, first_link, load_for_marking
from texstudio.gui.read.corners_dialog import CornersDialog
from texstudio.gui.read.feed import Preview
from texstudio.gui.read.viewfinder import Viewfinder
from texstudio.gui.runner import Runner, as_task, describe
from texstudio.gui.widgets import STRETCH, column, label, named, panel, row, set_role
from texstudio.imaging.load import ImageSource
from texstudio.imaging.pixels import Corners, Size
from texstudio.message.display import format_byte_count, printable
from texstudio.reading.decode import Reading
from texstudio.reading.document import PageReading
from texstudio.reading.live import LiveState
from texstudio.reading.video_frames import SEARCHING_STAGE

_MAX_SHOWN_CHARACTERS = 20_000
"""A longer message is truncated on the card. Copy and Save give all of it."""
_MAX_LINK_CHARACTERS = 300


class ReadCard(QFrame):
    retry = Signal()

    def __init__(self, name: str, source: ImageSource | None, runner: Runner) -> None:
        """A camera or the screen has no `source`."""
        super().__init__()
        self.source, self._runner = source, runner
        self.name = name
        self.corners: Corners | None = None
        """The corners that the user has marked, if any."""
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
        self._show_only()

    def show_progress(self, text: str, *, live: bool = False) -> None:
        self._set_verdict(text, "muted")
        self.viewfinder.display(None, None)
        self._show_only(*((self.viewfinder,) if live else ()))

    def show_live(self, preview: Preview, state: LiveState | None) -> None:
        if self.viewfinder.isHidden():
            self._show_pictures({})
            self._show_only(self.viewfinder)
        self.viewfinder.display(preview, state)
        hint = (state and state.reading.reason) or f"{SEARCHING_STAGE}…"
        if printable(hint) != self.verdict.text():
            self._set_verdict(hint, "hint")

    def show_stopped(self) -> None:
        self._set_verdict("Stopped.", "muted")
        self._show_only("Try again")

    def show_result(self, result: CardContent) -> None:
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
            self._set_verdict(reading.reason, "" if locked else "bad")
            again = (
                ("Mark the corners…", "Try again")
                if self._markable and (reading.status == "none" or self.corners)
                else ("Try again",)
            )
            self._show_only(*((self.password, "Unlock") if locked else again))
            return
        where = reading.sighting.description if reading.sighting else "the image"
        if isinstance(reading, PageReading):
            where += f" on page {reading.page}"
        kind = "" if reading.text is not None else ", not text,"
        used = reading.correction_used
        correction = "" if used is None else f" It took {used:.0%} of the error correction."
        self._set_verdict(
            f"Found {format_byte_count(len(reading.data))}{kind} in {where}.{correction}", "good"
        )
        text = reading.data.hex(" ") if reading.text is None else reading.text.replace("\r\n", "\n")
        shown = printable(text[:_MAX_SHOWN_CHARACTERS], keep="\n\t") + "…" * (
            len(text) > _MAX_SHOWN_CHARACTERS
        )
        self.message.setPlainText(shown)
        self._link = first_link(text) or ""
        linked = 0 < len(self._link) <= _MAX_LINK_CHARACTERS
        self.address.setText(f"The link goes to {QUrl(self._link).host()}:  {self._link}")
        self._show_only(
            self.message, "Copy", "Save…", *(("Open link", self.address) if linked else ())
        )

    def _set_verdict(self, text: str, role: str) -> None:
        self.verdict.setText(printable(text))
        set_role(self.verdict, role)

    def _show_only(self, *shown: QWidget | str) -> None:
        if self.viewfinder not in shown:
            self.viewfinder.display(None, None)  # frees its video frame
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
        self._set_verdict("The message is saved.", "good")

    def _not_saved(self, error: BaseException) -> None:
        self._set_verdict(describe(error), "bad")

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
