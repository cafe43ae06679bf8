"""What can be done with a finished texture: test it, export it and print it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from texstudio.files import safe_stem
from texstudio.gui import dialogs
from texstudio.gui.actions import Actions
from texstudio.gui.create.creation import Creation
from texstudio.gui.create.print_dialog import PrintDialog
from texstudio.gui.create.stress_dialog import StressDialog
from texstudio.gui.runner import Runner, as_task
from texstudio.gui.widgets import action_button, column, label, row
from texstudio.output.page import DEFAULT_WIDTH_MM

_EXPORT_FILTER = (
    "PNG, which keeps the settings (*.png);;Other images (*.webp *.tif *.jpg *.bmp *.pbm)"
)


class OutputPanel(QWidget):
    exported = Signal(Creation, Path, object)
    """The texture, its file, and any warnings."""
    used = Signal()
    width_chosen = Signal(float)
    notified = Signal(str)
    failed = Signal(object)

    def __init__(self, runner: Runner, actions: Actions) -> None:
        super().__init__()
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
        self.setLayout(column(self.piece, test, row(export, print_)))
        for name, slot in (("export", self._export), ("test", self._test), ("print", self._print)):
            actions[name].triggered.connect(slot)

    def set_creation(self, creation: Creation | None, name: str) -> None:
        self._creation, self._name = creation, name
        for action in ("export", "print"):
            self._actions[action].setEnabled(creation is not None)
        self._actions["test"].setEnabled(bool(creation and creation.is_readable))
        self._show_piece()

    def _show_piece(self) -> None:
        self.piece.setText(self._creation.piece_sentence(self.width_mm) if self._creation else "")
        self.piece.setVisible(bool(self.piece.text()))

    def _choose_width(self, width_mm: float) -> None:
        self.width_mm = width_mm
        self._show_piece()
        self.width_chosen.emit(width_mm)

    def _export(self) -> None:
        if creation := self._creation:
            name = f"{safe_stem(self._name)} {creation.result.figures['seed']}.png"
            others = creation.engine.output_formats.items()
            kinds = [_EXPORT_FILTER, *(dialogs.file_filter(kind, [end]) for end, kind in others)]
            if path := dialogs.ask_save(self, "Export the texture", name, ";;".join(kinds)):
                self.used.emit()
                task = as_task(partial(creation.result.save, path))
                saved = partial(self.exported.emit, creation, path)
                self._runner.start(task, saved, self.failed.emit, must_finish=True)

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
            )
            dialog.width_chosen.connect(self._choose_width)
            dialog.succeeded.connect(self.notified)
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()
