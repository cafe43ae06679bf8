"""A texture for each message in a CSV file, with the settings of the Create tab."""

import dataclasses
import os
from collections import deque
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QWidget,
)

from texstudio.batches.labels import DEFAULT_LABEL
from texstudio.batches.manifest import MANIFEST, Outcome
from texstudio.batches.run import Batch, BatchReport, run_batch
from texstudio.batches.table import TABLE_SUFFIXES, Table, read_table
from texstudio.engines.contract import Engine
from texstudio.engines.history import DrawnFrame
from texstudio.engines.parameters import Parameters
from texstudio.gui import dialogs
from texstudio.gui.create.batch_rows import BatchRows
from texstudio.gui.runner import Job, Runner, as_task, describe
from texstudio.gui.widgets import STRETCH, column, label, named, panel, row, set_role
from texstudio.message.display import printable
from texstudio.output.page import PAPERS, WIDTH_LIMITS_MM, Page

LABELS = "labels.pdf"
_ENCODINGS = {
    "Detect the encoding": None,
    "Western": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Japanese": "cp932",
    "Simplified Chinese": "gb18030",
    "Traditional Chinese": "cp950",
    "Korean": "cp949",
    "Mac Roman": "mac_roman",
}
_MAX_NOTES = 3


class BatchDialog(QDialog):
    def __init__(
        self,
        engine: Engine[Any],
        parameters: Parameters,
        source: str,
        password: str | None,
        runner: Runner,
        parent: QWidget,
        *,
        public: bool = False,
    ) -> None:
        """If it is `public`, each row becomes a QR code in place of any that the settings have."""
        super().__init__(parent)
        self._public = public
        if public:
            parameters = dataclasses.replace(parameters, **dict[str, Any](qr=None))
        self.setWindowTitle("Batch")
        self._engine, self._parameters, self._password = engine, parameters, password
        self._runner = runner
        self._job: Job | None = None
        self._has_run = self._writing = False
        """A stopped batch first finishes the files that it is saving."""
        self._path: Path | None = None
        self._table: Table | None = None
        self._ended = deque[Outcome]()
        self.report: BatchReport | None = None
        self.rows, self.status = BatchRows(), label(wrap=True)
        self._progress = named(QProgressBar(), "Progress", textVisible=False, maximum=1000)
        self._settings = panel(self._form())
        self.start, self._folder_button = QPushButton("Start"), QPushButton("Show the folder")
        close = QPushButton("Close")
        for button in (
            *self._settings.findChildren(QPushButton),
            self.start,
            self._folder_button,
            close,
        ):
            button.setAutoDefault(False)  # Return in a path must not start or close anything
        locked = ", and its password" * bool(password)
        about = f"{engine.title} from {printable(source)}, with the settings in Create{locked}."
        about += " Each message becomes a QR code." * public
        buttons = row(self._folder_button, STRETCH, close, self.start)
        parts = label(about, "heading", wrap=True), self._settings, self.rows, self._progress
        self.setLayout(column(*parts, self.status, buttons, margin=16, spacing=10))
        self.resize(760, 560)

        self.start.clicked.connect(self._start_or_stop)
        self._folder_button.clicked.connect(self._show_folder)
        close.clicked.connect(self.reject)
        self.finished.connect(self._closed)
        self._set_status("Choose a CSV file with a column “message”, and optionally “name”.")

    def take(self, path: Path, *, then_run: bool = False) -> None:
        self._stop()
        if path != self._path:
            self.encoding.setCurrentIndex(0)
            self.folder.setText(str(path.absolute().with_name(f"{path.stem} textures")))
        self._path, self._table, self.report, self._ended = path, None, None, deque()
        self._file.setText(str(path))
        self.rows.set_rows(())
        self._set_status("Reading…")
        task = as_task(partial(read_table, path, self.encoding.currentData()))
        self._job = self._runner.start(task, partial(self._table_loaded, then_run), self._failed)

    def _form(self) -> QFormLayout:
        self._file = named(QLineEdit(), "Messages", placeholderText="A CSV file")
        self.folder = named(QLineEdit(), "Folder", placeholderText="Where the textures go")
        self.choose_file = named(QPushButton("Choose…"), "Choose the CSV file")
        choose_folder = named(QPushButton("Choose…"), "Choose the folder")
        self.encoding, self.paper = named(QComboBox(), "Encoding"), named(QComboBox(), "Paper")
        for name, codec in _ENCODINGS.items():
            self.encoding.addItem(name, codec)
        for name in PAPERS:
            self.paper.addItem("A page each" if name == "fit" else name.title(), name)
        self.paper.setCurrentIndex(self.paper.findData(DEFAULT_LABEL.paper))
        self.varied, self.labels = QCheckBox("A new seed for each"), QCheckBox("A PDF of labels")
        self.varied.setChecked(True)
        self.width_box = named(QDoubleSpinBox(), "Width of a label", suffix=" mm", decimals=1)
        self.width_box.setRange(*WIDTH_LIMITS_MM)
        self.width_box.setValue(DEFAULT_LABEL.width_mm)
        for part in (self.width_box, self.paper):
            part.setEnabled(False)
            self.labels.toggled.connect(part.setEnabled)
        self.choose_file.clicked.connect(self._ask_file)
        choose_folder.clicked.connect(self._ask_folder)
        self.encoding.activated.connect(lambda: self.take(self._path) if self._path else None)
        self._file.editingFinished.connect(self._path_typed)
        self.folder.textChanged.connect(self._update_enabled)
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Messages", row(self._file, self.encoding, self.choose_file))
        form.addRow("Folder", row(self.folder, choose_folder))
        form.addRow("", row(self.varied, STRETCH, self.labels, self.width_box, self.paper))
        return form

    def _ask_file(self) -> None:
        kinds = dialogs.file_filter("Tables", TABLE_SUFFIXES) + ";;All files (*)"
        for path in dialogs.ask_open(self, "Choose the messages", kinds):
            self.take(path)

    def _path_typed(self) -> None:
        if self._file.isModified() and self._file.text().strip():
            self.take(_typed_path(self._file))

    def _ask_folder(self) -> None:
        if folder := dialogs.ask_folder(self, "Choose where the textures go"):
            self.folder.setText(str(folder))

    def _table_loaded(self, then_run: bool, table: Table) -> None:
        self._job, self._table = None, table
        self.rows.set_rows(table.rows)
        self._set_status(" ".join([f"Rows: {len(table.rows):,}.", *table.notes]))
        if then_run:
            self._run(table)

    def _start_or_stop(self) -> None:
        if self._job:
            self._stop()
            self._set_status("Stopped. Start goes on from here.")
        elif self._path:
            self.take(self._path, then_run=True)  # it may have been edited since it was listed

    def _run(self, table: Table) -> None:
        folder = _typed_path(self.folder)
        seed = None if self.varied.isChecked() else self._parameters.seed
        batch = Batch(
            table,
            folder,
            self._engine,
            dataclasses.replace(self._parameters, seed=seed),
            self._password,
            folder / LABELS if self.labels.isChecked() else None,
            Page(self.width_box.value(), self.paper.currentData()),
            self._public,
        )
        self._has_run = self._writing = True
        task = run_batch(batch, self._ended.append)
        self._job = self._runner.start(task, self._finished, self._failed)
        self._job.advanced.connect(self._advanced)
        self._job.released.connect(self._released)
        self._set_status("Starting…")

    def _advanced(self, drawn: DrawnFrame) -> None:
        self._progress.setValue(round(1000 * drawn.progress))
        self._set_status(f"{drawn.stage}…")

    def _finished(self, report: BatchReport) -> None:
        self._job, self.report = None, report
        self._progress.setValue(1000)
        printed = self.labels.isChecked() and len(report.failures) < len(report.outcomes)
        sheet = f", and {LABELS} is to be printed at actual size" * printed
        failed = [f"Line {each.row.line}: {each.note}" for each in report.failures[:1]]
        text = f"{report.verdict} {MANIFEST} lists them{sheet}."
        self._set_status(
            "\n".join([text, *[*failed, *report.notes][:_MAX_NOTES]]),
            "bad" if report.failures else "good",
        )

    def _released(self) -> None:
        self._writing = False
        self._update_enabled()

    def _failed(self, error: BaseException) -> None:
        self._job = None
        self._set_status(describe(error), "bad")

    def _set_status(self, text: str, role: str = "muted") -> None:
        while self._ended:
            self.rows.show_outcome(self._ended.popleft())
        self.status.setText(printable(text, keep="\n"))
        set_role(self.status, role)
        self._update_enabled()

    def _update_enabled(self) -> None:
        running = bool(self._job and self._table)
        self._settings.setEnabled(not running)
        self.start.setText("Stop" if running else "Start")
        ready = bool(self._path and self.folder.text().strip()) and not self._writing
        self.start.setEnabled(running or ready)
        self._folder_button.setEnabled(self._has_run)

    def _show_folder(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(_typed_path(self.folder))):
            self._set_status(
                f"No file manager could be opened. The folder is {self.folder.text()}."
            )

    def _stop(self) -> None:
        if self._job:
            self._job.stop()
        self._job = None

    def _closed(self) -> None:
        self._stop()
        self.deleteLater()


def _typed_path(box: QLineEdit) -> Path:
    return Path(os.path.expanduser(box.text())).absolute()  # noqa: PTH111 (Path.expanduser can raise)
