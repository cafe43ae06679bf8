"""The dialog that tunes the weights, with previews from before and after side by side."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QSlider, QWidget

from texstudio.engines.tasks import Task
from texstudio.gui.canvas import Canvas
from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.pictures import to_qimage
from texstudio.gui.runner import Job, describe
from texstudio.gui.widgets import column, label, named, row
from texstudio.tileset import edits
from texstudio.tileset.model import Tileset
from texstudio.tileset.rules import with_rules

_DEFAULT_LIMIT, _SIDE = 15, 20
_Buttons = QDialogButtonBox.StandardButton


@dataclass(frozen=True)
class _Outcome:
    tuned: Tileset | None
    summary: str
    sides: list[tuple[QImage, str]]


class TuneDialog(QDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Tune the tiles to hold more")
        self._workspace = workspace
        self._job: Job | None = None
        self.outcome: _Outcome | None = None
        self.limit = named(QSlider(Qt.Orientation.Horizontal), "How far the look may move")
        self.limit.setToolTip(
            "<p>Tuning changes the tiles’ weights, which say how often each is chosen. This is the "
            "share of a texture’s tiles that may change as a result.</p>"
        )
        self.limit.setRange(1, 100)
        self.limit.setValue(_DEFAULT_LIMIT)
        self.limit.setTracking(False)
        self._limit_label, self._summary = label(), label(wrap=True)
        self._limit_label.setMinimumWidth(self.fontMetrics().horizontalAdvance("No limit") + 8)
        self._progress = named(QProgressBar(), "Progress", textVisible=False)
        self._sides = [(Canvas(), label(title, "muted")) for title in ("Now", "Tuned")]
        buttons = QDialogButtonBox(_Buttons.Ok | _Buttons.Cancel)
        self.use = buttons.button(_Buttons.Ok)
        self.use.setText("Use this mix")
        slider = row(label("The look may move by"), self.limit, self._limit_label)
        pictures = row(*(column(*side) for side in self._sides))
        self.setLayout(column(slider, pictures, self._progress, self._summary, buttons, margin=14))
        self.resize(760, 540)

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.limit.sliderMoved.connect(self._show_limit)
        self.limit.valueChanged.connect(self._start)
        self.finished.connect(self._close)
        self._start()

    def _show_limit(self, limit: int) -> None:
        self._limit_label.setText(f"{limit}%" if limit < 100 else "No limit")

    def _start(self) -> None:
        self._stop()
        self._show_limit(self.limit.value())
        self._summary.setText("Trying other mixes of the tiles…")
        self._sides[1][0].dim()
        self.use.setEnabled(False)
        task = _tuning_task(self._workspace.draft, self._workspace.subset, self.limit.value())
        self._job = self._workspace.runner.start(task, self._done, self._failed)
        self._job.advanced.connect(lambda frame: self._progress.setValue(int(100 * frame.progress)))

    def _done(self, outcome: _Outcome) -> None:
        self._job, self.outcome = None, outcome
        self._progress.setValue(100)
        self._summary.setText(f"{outcome.summary}.")
        for (canvas, caption), (picture, text) in zip(self._sides, outcome.sides, strict=True):
            canvas.show_image(picture)
            caption.setText(text)
        self.use.setEnabled(outcome.tuned is not None)

    def _failed(self, error: BaseException) -> None:
        self._job = None
        self._summary.setText(describe(error))

    def _stop(self) -> None:
        if self._job:
            self._job.stop()
        self._job = self.outcome = None

    def _close(self) -> None:
        if self.result() and self.outcome and (tuned := self.outcome.tuned):
            weights = {tile.name: tile.weight for tile in tuned.tiles}
            self._workspace.edit("tuning", lambda draft: edits.set_weights(draft, weights))
        self._stop()
        self.deleteLater()


def _tuning_task(draft: Tileset, subset: str | None, limit: int) -> Task[_Outcome]:
    from texstudio.painter.analysis import report_capacity, tune
    from texstudio.painter.preview import preview

    tileset, sides, in_print = with_rules(draft), [], []
    tuning = yield from tune(tileset, subset, limit)
    for title, each in (("Now", tileset), ("Tuned", tuning.tileset)):
        result = yield from preview(each, subset, _SIDE, 1)
        capacity = yield from report_capacity(result.shown)
        text = (
            f"{title}: {capacity.robust_bytes:,} bytes in a 32×32 print, "
            f"{capacity.dense_bytes:,} in a file"
        )
        in_print.append(capacity.robust_bytes)
        sides.append((QImage() if result.image is None else to_qimage(result.image), text))
    same = ". That is too little to make room in print, which grows in steps"
    summary = tuning.summary + same * bool(tuning.look_moved and in_print[1] <= in_print[0])
    return _Outcome(tuning.tileset if tuning.look_moved else None, summary, sides)
