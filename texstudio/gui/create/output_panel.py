"""What can be done with a finished texture: test it, export it and print it."""

import glob
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from texstudio.designs.sheets import save_label_sheet
from texstudio.engines.result import Exported
from texstudio.files import safe_stem
from texstudio.gui import dialogs
from texstudio.gui.actions import Actions
from texstudio.gui.create.creation import Creation
from texstudio.gui.create.design_state import DesignState
from texstudio.gui.create.press_panel import PressPanel
from texstudio.gui.create.print_dialog import PrintDialog
from texstudio.gui.create.stress_dialog import StressDialog
from texstudio.gui.runner import Runner, as_task
from texstudio.gui.widgets import action_button, column, label, row
from texstudio.message.display import printable
from texstudio.output.page import DEFAULT_WIDTH_MM, Page
from texstudio.output.press import Press

_KINDS = {
    ".png": "PNG, which keeps the settings (*.png)",
    ".pdf": "PDF, for the printer (*.pdf)",
    ".svg": "SVG, for a drawing program (*.svg)",
    ".tif": "TIFF (*.tif *.tiff)",
    ".jpg": "Other images (*.jpg *.webp *.bmp *.pbm)",
}


class OutputPanel(QWidget):
    exported = Signal(Creation, Exported)
    used = Signal()
    width_chosen = Signal(float)
    notified = Signal(str)
    failed = Signal(object)

    def __init__(
        self, runner: Runner, actions: Actions, state: DesignState, press: PressPanel
    ) -> None:
        super().__init__()
        self._state, self._press = state, press
        self._runner, self._actions = runner, actions
        self._creation: Creation | None = None
        self._name = ""
        self._smallest_print: tuple[Creation | None, int | None] = (None, None)
        self.width_mm = DEFAULT_WIDTH_MM
        """The print's width, as it was last chosen."""
        self.piece = label(role="muted", wrap=True)
        export = action_button(actions["export"], role="primary")
        test, print_ = (action_button(actions[name], role="roomy") for name in ("test", "print"))
        for button in (export, test, print_):
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setLayout(column(self.piece, test, row(export, print_), spacing=6))
        for name, slot in (("export", self._export), ("test", self._test), ("print", self._print)):
            actions[name].triggered.connect(slot)

    def set_creation(self, creation: Creation | None, name: str) -> None:
        self._creation, self._name = creation, name
        for action in ("export", "print"):
            self._actions[action].setEnabled(creation is not None)
        self._actions["test"].setEnabled(bool(creation and creation.is_readable))
        self._show_piece()

    def _show_piece(self) -> None:
        if self._creation or not self._state.page:  # a page's panel would jump with every edit
            self.piece.setText(
                self._creation.piece_sentence(self.width_mm) if self._creation else ""
            )
        self.piece.setEnabled(self._creation is not None)
        self.piece.setVisible(bool(self.piece.text()))

    def _choose_width(self, width_mm: float) -> None:
        self.width_mm = width_mm
        self._show_piece()
        self.width_chosen.emit(width_mm)

    def _export(self) -> None:
        """A page is most often sent as a PDF, and a texture used as a PNG."""
        if not (creation := self._creation):
            return
        result, first = creation.result, ".pdf" if creation.result.layout else ".png"
        others = creation.engine.output_formats.items()
        kinds = [_KINDS[first], *(kind for suffix, kind in _KINDS.items() if suffix != first)]
        kinds += [dialogs.file_filter(kind, [suffix]) for suffix, kind in others]
        name = f"{safe_stem(self._name)} {result.figures['seed']}{first}"
        if path := dialogs.ask_save(self, "Export", name, ";;".join(kinds)):
            fills_sheet = result.layout and self._press.fills_sheet
            press = self._state.press if result.layout and not fills_sheet else Press()
            if press.inks and not self._may_replace_inks(path):
                return
            self.used.emit()
            self.notified.emit(f"Exporting {path.name}…")
            sized = path.suffix.lower() in (".pdf", ".svg") and not result.layout
            page = Page(self.width_mm) if sized else None
            export = partial(result.export, path, page, press)
            if fills_sheet:
                export = partial(save_label_sheet, result, path)
            saved = partial(self.exported.emit, creation)
            self._runner.start(as_task(export), saved, self.failed.emit, must_finish=True)

    def _may_replace_inks(self, path: Path) -> bool:
        """The file dialog has asked only about a name that is not written."""
        pattern = f"{glob.escape(path.stem)}.{'[0-9a-f]' * 6}{glob.escape(path.suffix)}"
        names = printable(", ".join(sorted(each.name for each in path.parent.glob(pattern))))
        question = "Replace the files of any inks that this design shares with them?"
        return not names or dialogs.confirm(self, f"{names} already exist.", question, "Replace")

    def _test(self) -> None:
        if self._creation:
            dialog = StressDialog(self._creation, self._runner, self)
            dialog.tested.connect(self._tested)
            dialog.open()

    def _tested(self, creation: Creation, smallest_mm: int | None) -> None:
        self._smallest_print = creation, smallest_mm

    def _print(self) -> None:
        if self._creation:
            self.used.emit()
            tested, smallest_mm = self._smallest_print
            dialog = PrintDialog(
                self._creation,
                smallest_mm if tested is self._creation else None,
                self._runner,
                self,
                self.width_mm,
                fills_sheet=self._press.fills_sheet,
            )
            dialog.width_chosen.connect(self._choose_width)
            dialog.succeeded.connect(self.notified)
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()
