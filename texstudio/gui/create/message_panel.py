"""The message, its password, and how much of the capacity it uses."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QWidget,
)

from texstudio.errors import InputError
from texstudio.files import read_file
from texstudio.gui import dialogs
from texstudio.gui.create.audience import AudienceField
from texstudio.gui.runner import Runner, as_task
from texstudio.gui.widgets import STRETCH, column, label, named, panel, row, set_role, typed_text
from texstudio.message.display import printable
from texstudio.message.envelope import MAX_MESSAGE_BYTES, Message

_TEXT_HEIGHT = 60


class MessagePanel(QWidget):
    changed = Signal()
    failed = Signal(object)

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._runner = runner
        self._file: bytes | None = None
        self._disabled_reason = ""
        self._carried = ""
        """The hidden message that became a QR code's text."""
        self._held = self._lacks_password = False
        self.text = named(QPlainTextEdit(), "Message", tabChangesFocus=True)
        self.text.setAcceptDrops(False)
        self.text.textChanged.connect(self._text_edited)
        self._file_label = label(role="well", wrap=True)
        self._file_label.hide()
        self.file_button = QPushButton("Use a file…")
        self.file_button.setProperty("role", "flat")
        self.file_button.clicked.connect(self._toggle_file)
        self.password = named(QLineEdit(), "Password", placeholderText="Password (optional)")
        self.password.setEchoMode(QLineEdit.EchoMode.Password)
        self.password.setAcceptDrops(False)
        self.password.textChanged.connect(self.changed)
        reveal = named(QCheckBox("Show"), "Show the password")
        reveal.toggled.connect(self._reveal)
        self.meter = named(QProgressBar(), "Room used", textVisible=False)
        self.usage = label(role="muted")
        self.audience = AudienceField()
        self.audience.switched.connect(self._carry_text_over)
        self.audience.changed.connect(self._show_audience)
        heading = row(label("Who should read it?", "heading"), STRETCH, self.file_button)
        heading.addStrut(self.file_button.sizeHint().height())
        room = row(self.meter, self.usage)
        entry = self.text, self._file_label, row(self.password, reveal), room
        self._hidden = panel(column(*entry))
        self.setLayout(column(heading, self.audience, self._hidden))
        self.set_disabled_reason("")

    @property
    def is_held(self) -> bool:
        """Whether there is a message that waits for the artist's word before it is hidden."""
        return self._held and not (self.text.document().isEmpty() and self._file is None)

    @property
    def awaits_password(self) -> bool:
        return self._lacks_password and not self.password.text()

    def hold(self, held: bool) -> None:
        """Keep the present message out of the texture, until it is released or edited."""
        self._held = held

    def release(self) -> None:
        self._held = False
        self.changed.emit()

    def message(self) -> Message | None:
        """The message to hide. A QR code's text is one of the engine's settings."""
        message = None if self._held else self.typed()
        if message and self.awaits_password:
            raise InputError("This design’s message had a password, which is not kept. Type it.")
        return message

    def typed(self) -> Message | None:
        content = (typed_text(self.text) or None) if self._file is None else self._file
        if content is None or not self.audience.hides:
            return None
        return Message.of(content, self.password.text() or None)

    def restore_kept(self, data: bytes | None, *, needs_password: bool) -> None:
        """Show a design's message. Another design's must not slip into one that keeps none."""
        self.restore(None if data is None else Message.of(data, None))
        self._lacks_password = needs_password
        self.changed.emit()

    def restore(self, message: Message | None) -> None:
        self._held = self._lacks_password = False
        self._carried = ""
        if self.audience.is_public:
            self.audience.both.setChecked(message is not None)
        if message == self.message():
            return
        data = message.data if message else b""
        with QSignalBlocker(self):
            self.password.setText(message.password or "" if message else "")
            self._set_file(None, "")
            self.text.setPlainText(data.decode(errors="replace"))
            if self.message() != message:
                self.text.clear()
                self._set_file(data, "A file")

    def undo_carrying(self) -> None:
        """Put the hidden message back, once the choice of a QR code has been undone."""
        if self._carried and not self.audience.is_public:
            if not typed_text(self.text):
                self.text.setPlainText(self._carried)
            self._carried = ""

    def set_disabled_reason(self, reason: str) -> None:
        """A reason disables the panel, which keeps its message. An empty reason enables it."""
        self._disabled_reason = reason
        self.setEnabled(not reason)
        self._show_audience()
        self.text.setPlaceholderText("" if reason else "Type something to hide in the texture")
        self.show_usage(0, None)

    def show_usage(self, used: int, capacity: int | None) -> None:
        over = capacity is not None and used > capacity
        self.meter.setRange(0, capacity or 1)
        self.meter.setValue(self.meter.maximum() if over else used)
        set_role(self.meter, "error" if over else "")
        waiting = "No message yet" if self.text.document().isEmpty() and self._file is None else ""
        self.usage.setText(
            self._disabled_reason or waiting
            if capacity is None
            else f"{used:,} of {capacity:,} bytes"
        )

    def use_file(self, path: Path) -> None:
        task = as_task(lambda: read_file(path, MAX_MESSAGE_BYTES))
        self._runner.start(task, lambda data: self._set_file(data, path.name), self.failed.emit)

    def _text_edited(self) -> None:
        self._lacks_password &= not self.text.document().isEmpty()
        self.release()

    def _show_audience(self) -> None:
        self._hidden.setVisible(self.audience.hides)
        self.file_button.setVisible(self.audience.hides and not self._disabled_reason)
        self.text.setFixedHeight(_TEXT_HEIGHT * 2 // 3 if self.audience.is_public else _TEXT_HEIGHT)

    def _carry_text_over(self) -> None:
        """What was typed follows the choice of its reader, unless it has a password."""
        source, target = self.text, self.audience.text
        if not self.audience.is_public:
            source, target = target, source
        is_secret = self.password.text() or self.audience.both.isChecked()
        if not (is_secret or typed_text(target)):
            self._carried = typed_text(source) if self.audience.is_public else ""
            target.setPlainText(typed_text(source))
            source.clear()

    def _toggle_file(self) -> None:
        if self._file is not None:
            self._set_file(None, "")
        elif paths := dialogs.ask_open(self, "Hide a file", "All files (*)"):
            self.use_file(paths[0])

    def _set_file(self, data: bytes | None, name: str) -> None:
        self._file = data
        self._file_label.setText(f"{printable(name)}\n{len(data or b''):,} bytes")
        self._file_label.setVisible(data is not None)
        self.text.setVisible(data is None)
        self.file_button.setText("Use a file…" if data is None else "Use text")
        self.release()

    def _reveal(self, shown: bool) -> None:
        modes = QLineEdit.EchoMode
        self.password.setEchoMode(modes.Normal if shown else modes.Password)
