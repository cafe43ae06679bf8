"""The dialog that starts a new tileset from a template."""

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QSpinBox, QWidget

from texstudio.engines.registry import engine_for
from texstudio.engines.tasks import Task
from texstudio.gui.gallery import Gallery, icon_for
from texstudio.gui.pictures import to_qimage
from texstudio.gui.runner import Runner
from texstudio.gui.widgets import STRETCH, column, label, named, row
from texstudio.painter.templates import DEFAULT_SIDE, SIDES, TEMPLATES, from_template
from texstudio.tileset.model import Tileset

_ICON_SIDE = 104
_Buttons = QDialogButtonBox.StandardButton


class NewDialog(QDialog):
    def __init__(self, runner: Runner, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New tileset")
        self.templates = Gallery("Templates", _ICON_SIDE, captions=True)
        for name in TEMPLATES:
            self.templates.insert(self.templates.count(), QImage(), name)
        cell = self.templates.gridSize()
        self.templates.setFixedSize(len(TEMPLATES) * cell.width() + 24, cell.height() + 6)
        self.side = named(QSpinBox(), "Tile size", minimum=SIDES[0], maximum=SIDES[1], suffix=" px")
        self.side.setValue(DEFAULT_SIDE)
        summary, buttons = label(role="muted"), QDialogButtonBox(_Buttons.Ok | _Buttons.Cancel)
        buttons.button(_Buttons.Ok).setText("Start painting")
        footer = row(label("Tile size"), self.side, STRETCH, buttons)
        self.setLayout(column(self.templates, summary, footer, margin=14, spacing=10))

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.templates.itemDoubleClicked.connect(self.accept)
        self.templates.currentRowChanged.connect(
            lambda: summary.setText(TEMPLATES[self.template].summary)
        )
        self.templates.setCurrentRow(0)
        job = runner.start(_thumbnails(), self._show, lambda _: None)
        self.finished.connect(lambda: job.stop())
        self.finished.connect(self.deleteLater)

    @property
    def template(self) -> str:
        return list(TEMPLATES)[self.templates.currentRow()]

    def _show(self, thumbnails: list[QImage]) -> None:
        for index, thumbnail in enumerate(thumbnails):
            self.templates.item(index).setIcon(icon_for(self.templates, thumbnail))


def _thumbnails() -> Task[list[QImage]]:
    thumbnails = []
    for name in TEMPLATES:
        pixels = yield from engine_for(Tileset).sources.thumbnail(from_template(name))
        thumbnails.append(to_qimage(pixels))
    return thumbnails
