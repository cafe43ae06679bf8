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

from texstudio.files import read_file
from texstudio.gui import dialogs
from texstudio.gui.runner import Runner, as_task
from texstudio.gui.widgets import STRETCH, column, label, named, row, set_role
from texstudio.message.display import printable
from texstudio.message.envelope import MAX_MESSAGE_BYTES, Message


class MessagePanel(QWidget):
    changed = Signal()
    failed = Signal(object)

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._runner = runner
        self._file: bytes | None = None
        self._disabled_reason = ""
        self.text = named(QPlainTextEdit(), "Message", tabChangesFocus=True)
        self.text.setAcceptDrops(False)
        self.text.setFixedHeight(96)
        self.text.textChanged.connect(self.changed)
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
        heading = row(label("Message", "heading"), STRETCH, self.file_button)
        entry = heading, self.text, self._file_label, row(self.password, reveal)
        self.setLayout(column(*entry, self.meter, self.usage))
        self.set_disabled_reason("")

    def message(self) -> Message | None:
        # `toPlainText` would turn no-break spaces into plain ones.
        text = self.text.document().toRawText().replace("\u2029", "\n").replace("\u2028", "\n")
        content = (text or None) if self._file is None else self._file
        return None if content is None else Message.of(content, self.password.text() or None)

    def restore(self, message: Message | None) -> None:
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

    def set_disabled_reason(self, reason: str) -> None:
        """A reason disables the panel, which keeps its message. An empty reason enables it."""
        self._disabled_reason = reason
        self.setEnabled(not reason)
        self.file_button.setVisible(not reason)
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
        self.changed.emit()

    def _reveal(self, shown: bool) -> None:
        modes = QLineEdit.EchoMode
        self.password.setEchoMode(modes.Normal if shown else modes.Password)
