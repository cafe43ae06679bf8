"""Printing at a physical size, to a printer or a PDF."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QComboBox, QDialog, QDoubleSpinBox, QFormLayout, QPushButton, QWidget

from texstudio.designs.presets import preset_of
from texstudio.designs.sheets import encode_label_sheet, save_label_sheet
from texstudio.errors import InputError
from texstudio.gui import dialogs
from texstudio.gui.create.creation import Creation
from texstudio.gui.create.printer import choose_paper, print_pdf
from texstudio.gui.runner import Runner, as_task, describe
from texstudio.gui.settings import Settings
from texstudio.gui.widgets import STRETCH, column, label, named, row, set_role
from texstudio.imaging.pixels import MM_PER_INCH, size_of
from texstudio.output.page import DEFAULT_WIDTH_MM, PAPERS, WIDTH_LIMITS_MM, Page

_UNITS_MM = {"mm": 1.0, "inches": MM_PER_INCH}


class PrintDialog(QDialog):
    succeeded = Signal(str)
    """The page was printed or saved. The argument is a sentence that says so."""
    width_chosen = Signal(float)

    def __init__(
        self,
        creation: Creation,
        smallest_mm: int | None,
        runner: Runner,
        parent: QWidget,
        width_mm: float = DEFAULT_WIDTH_MM,
        *,
        fills_sheet: bool = False,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Print")
        self._creation, self._smallest_mm, self._runner = creation, smallest_mm, runner
        self._width_mm = max(width_mm, smallest_mm or 0)
        self._working, self._fills_sheet = False, fills_sheet
        self.width_box = named(QDoubleSpinBox(), "Width")
        self.unit, self.paper = named(QComboBox(), "Unit"), named(QComboBox(), "Paper")
        self.unit.addItems(list(_UNITS_MM))
        for name in PAPERS:
            self.paper.addItem("Fit the texture" if name == "fit" else name.title(), name)
        self.unit.setCurrentText(Settings().text("print/unit"))
        self.paper.setCurrentText(Settings().text("print/paper") or "A4")
        self.advice = label(wrap=True)
        self.advice.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        self.save_button, self.print_button = QPushButton("Save PDF…"), QPushButton("Print…")
        cancel = QPushButton("Cancel")
        form = QFormLayout()
        form.addRow("Width", row(self.width_box, self.unit))
        form.addRow("Paper", self.paper)
        for line in range(form.rowCount()):  # a page has its own size
            form.setRowVisible(line, creation.result.layout is None)
        buttons = row(STRETCH, cancel, self.save_button, self.print_button)
        self.setLayout(column(form, self.advice, buttons, margin=16, spacing=12))
        self.setMinimumWidth(420)
        self.print_button.setDefault(True)

        self.width_box.valueChanged.connect(self._width_changed)
        self.unit.currentIndexChanged.connect(self._show_width)
        self.paper.currentIndexChanged.connect(self._advise)
        self.save_button.clicked.connect(self._save)
        self.print_button.clicked.connect(self._print)
        cancel.clicked.connect(self.reject)
        self.finished.connect(self._closed)
        self._show_width()

    @property
    def page(self) -> Page:
        return Page(self._width_mm, self.paper.currentData())

    def _show_width(self) -> None:
        unit = _UNITS_MM[self.unit.currentText()]
        with QSignalBlocker(self.width_box):
            self.width_box.setDecimals(1 if unit == 1 else 2)
            self.width_box.setSingleStep(5 if unit == 1 else 0.25)
            self.width_box.setRange(*(limit / unit for limit in WIDTH_LIMITS_MM))
            self.width_box.setValue(self._width_mm / unit)
        self._advise()

    def _width_changed(self, value: float) -> None:
        self._width_mm = value * _UNITS_MM[self.unit.currentText()]
        self.width_chosen.emit(self._width_mm)
        self._advise()

    def _advise(self) -> None:
        size, unit = size_of(self._creation.result.image), self.unit.currentText()
        if not self._creation.result.printable:
            self._set_status(self._creation.engine.required_carrier().advice, "bad", possible=False)
            return
        if layout := self._creation.result.layout:
            what = "Each label of the sheet" if self._fills_sheet else "The page"
            text = f"{what} will be {layout.trim_mm[0]:.5g} × {layout.trim_mm[1]:.5g} mm, in sRGB."
            self._set_status(f"{text} For a press, use Export.", "muted", possible=True)
            return
        try:
            self.page.paper_mm(size)
        except InputError as error:
            self._set_status(str(error), "bad", possible=False)
            return
        width, height = (side / _UNITS_MM[unit] for side in self.page.image_mm(size))
        text, role = f"It will be {width:.4g} × {height:.4g} {unit}. ", "muted"
        if self._creation.piece:
            text += f"Any piece of {self._creation.piece_mm(self._width_mm)} will read. "
        if self._smallest_mm and self._width_mm < self._smallest_mm:
            text, role = (
                f"{text}That is under the {self._smallest_mm} mm that the test advised.",
                "bad",
            )
        elif note := self._creation.small_code_note(self._width_mm):
            text, role = text + note, "bad"
        elif self._creation.is_readable and not self._smallest_mm:
            text += "“Test this embed” finds the smallest size that should read."
        self._set_status(text, role, possible=True)

    def _set_status(self, text: str, role: str, possible: bool) -> None:
        self.advice.setText(text)
        set_role(self.advice, role)
        for button in (self.save_button, self.print_button):
            button.setEnabled(possible)

    def _save(self) -> None:
        if path := dialogs.ask_save(self, "Save as PDF", "texture.pdf", "PDF (*.pdf)"):
            result = self._creation.result
            save = (
                partial(save_label_sheet, result, path)
                if self._fills_sheet
                else partial(result.export, path, self.page)
            )
            self._work(
                save, f"Saved {Path(path).name}. Print it at actual size, not fitted to the page."
            )

    def _print(self) -> None:
        printer, result, page = (
            QPrinter(QPrinter.PrinterMode.HighResolution),
            self._creation.result,
            self.page,
        )
        encode: Callable[[], bytes] = partial(result.encoded, ".pdf", Page(page.width_mm))
        if result.layout is None:
            needed, paper = (
                page.image_mm(size_of(result.image)),
                page.paper_mm(size_of(result.image)),
            )
            choose_paper(printer, paper, is_standard=page.paper != "fit")
        else:
            needed, preset = result.layout.trim_mm, preset_of(result.layout.trim_mm, turned=True)
            if self._fills_sheet and preset and preset.sheet:
                needed, encode = preset.sheet.paper_mm, partial(encode_label_sheet, result)
            choose_paper(
                printer, needed, is_standard=self._fills_sheet or bool(preset and not preset.sheet)
            )
        if QPrintDialog(printer, self).exec():
            self._work(lambda: print_pdf(printer, encode(), needed), "Sent to the printer.")

    def _work(self, work: Callable[[], object], success: str) -> None:
        def finished(_: object) -> None:
            self.succeeded.emit(success)
            self.accept()

        def failed(error: BaseException) -> None:
            self._working = False
            self._set_status(describe(error), "bad", possible=True)

        self._working = True
        self._set_status("Working…", "muted", possible=False)
        self._runner.start(as_task(work), finished, failed, must_finish=True)

    def reject(self) -> None:
        """The dialog stays open while a page is being sent, or a failure would go unreported."""
        if not self._working:
            super().reject()

    def _closed(self) -> None:
        Settings().setValue("print/unit", self.unit.currentText())
        Settings().setValue("print/paper", self.paper.currentText())
