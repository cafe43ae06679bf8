"""The texture beside the one that the same settings and seed make without the message."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from texstudio.engines.tasks import Pace
from texstudio.gui.canvas import Canvas
from texstudio.gui.create.creation import Creation, create
from texstudio.gui.runner import Job, Runner, describe
from texstudio.gui.widgets import column, label, panel, row


class Comparison(QWidget):
    """Holds the main canvas, alone until a comparison is wanted."""

    def __init__(self, canvas: Canvas, runner: Runner) -> None:
        super().__init__()
        self.canvas = Canvas()
        self.plain: Creation | None = None
        self._runner = runner
        self._job: Job | None = None
        self._compared: Creation | None = None
        self.canvas.setAccessibleName("The texture without the message")
        self.canvas.view_changed.connect(canvas.set_view)
        canvas.view_changed.connect(self.canvas.set_view)
        without, self._with = (
            label(text, "muted") for text in ("Without the message", "With the message")
        )
        for caption in (without, self._with):
            caption.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._half = panel(column(self.canvas, without, spacing=4))
        halves = row(self._half, panel(column(canvas, self._with, spacing=4)))
        halves.setStretch(0, 1)
        halves.setStretch(1, 1)
        self.setLayout(halves)
        self.compare(None, shown=False)

    def compare(self, creation: Creation | None, *, shown: bool) -> None:
        self._half.setVisible(shown)
        self._with.setVisible(shown)
        wanted = creation if shown and creation and creation.message else None
        if wanted is self._compared:
            return
        if self._job:
            self._job.stop()
        self._compared, self._job, self.plain = wanted, None, None
        self.canvas.dim()
        if wanted:
            self.canvas.set_placeholder("Working…")
            design, overrides = wanted.settled_design, wanted.engine.required_carrier().overrides
            same = replace(design, parameters=replace(design.parameters, **overrides))
            task = create(same, None, Pace())
            self._job = self._runner.start(task, self._made, self._failed)

    def _made(self, plain: Creation) -> None:
        self._job, self.plain = None, plain
        self.canvas.show_image(plain.display, plain.grid, plain.inset)

    def _failed(self, error: BaseException) -> None:
        self._job = None
        self.canvas.show_image(QImage())
        self.canvas.set_placeholder(describe(error))
