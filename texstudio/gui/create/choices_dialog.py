"""Every choice of one setting on the same sources and seed, side by side with its figures."""

import dataclasses

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QDialog, QGridLayout, QPushButton, QToolButton, QWidget

from texstudio.designs.model import Design
from texstudio.engines.declarations import ChoiceComparison
from texstudio.engines.parameters import controls_of
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace
from texstudio.gui.create.creation import Creation, create
from texstudio.gui.runner import Job, Runner, describe
from texstudio.gui.widgets import STRETCH, column, label, named, row

_COLUMNS, _WIDTH, _HEIGHT = 3, 280, 210


class ChoicesDialog(QDialog):
    picked = Signal(str)

    def __init__(
        self, creation: Creation, comparison: ChoiceComparison, runner: Runner, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._creation, self._comparison, self._runner = creation, comparison, runner
        self._setting = comparison.setting
        self._choices = controls_of(creation.parameters)[self._setting].choices
        self.setWindowTitle(f"Every {self._setting}")
        self.results: dict[str, Result] = {}
        self.buttons: dict[str, QToolButton] = {}
        self._job: Job | None = None
        grid = QGridLayout()
        for number, (value, name) in enumerate(self._choices.items()):
            self.buttons[value] = button = named(QToolButton(), name, text=f"{name}\n…")
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setFixedSize(_WIDTH + 24, _HEIGHT + 60)
            button.clicked.connect(lambda _=False, value=value: self._pick(value))
            grid.addWidget(button, *divmod(number, _COLUMNS))
        self.hint = label(f"{comparison.hint} Click one to use it.", "muted", wrap=True)
        close = QPushButton("Close")
        close.clicked.connect(self.reject)
        self.setLayout(column(self.hint, grid, row(STRETCH, close), margin=12))
        self.finished.connect(self._closed)
        self._make_next()

    def _make_next(self) -> None:
        self._job = None
        for value in list(self._choices)[len(self.results) :][:1]:
            changes = {
                self._setting: value,
                **self._comparison.overrides,
                "seed": self._creation.result.figures["seed"],
            }
            parameters = dataclasses.replace(self._creation.parameters, **changes)
            task = create(Design(parameters), None, Pace())
            self._job = self._runner.start(task, self._made, self._failed)

    def _made(self, made: Creation) -> None:
        value = getattr(made.parameters, self._setting)
        self.results[value] = made.result
        caption = self._comparison.caption(made.result, next(iter(self.results.values())))
        picture = QPixmap.fromImage(
            made.display.copy(made.display.rect() & QRect(0, 0, _WIDTH, _HEIGHT))
        )
        button = self.buttons[value]
        button.setIcon(QIcon(picture))
        button.setIconSize(picture.size())
        button.setText(f"{self._choices[value]}: {caption}")
        self._make_next()

    def _failed(self, error: BaseException) -> None:
        self._job = None
        self.hint.setText(describe(error))

    def _pick(self, value: str) -> None:
        self.picked.emit(value)
        self.accept()

    def _closed(self) -> None:
        if self._job:
            self._job.stop()
        self.deleteLater()
