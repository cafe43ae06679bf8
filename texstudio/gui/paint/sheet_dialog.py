"""The dialog that cuts an image into tiles, with a preview of the cuts."""

from collections.abc import Callable
from functools import partial
from itertools import product

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QSpinBox,
    QWidget,
)

from texstudio.gui.canvas import Canvas
from texstudio.gui.pictures import to_qimage
from texstudio.gui.widgets import STRETCH, column, label, named, row
from texstudio.imaging.pixels import Pixels, size_of
from texstudio.tileset.formats.pictures import from_sheet
from texstudio.tileset.formats.sheet import MAX_GAP, Cutting
from texstudio.tileset.learning import from_example
from texstudio.tileset.model import Tileset

_MAX_DRAWN_CELLS = 20_000
_Buttons = QDialogButtonBox.StandardButton


class _CutCanvas(Canvas):
    cutting = Cutting((1, 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        rect, cutting = self.image_rect(), self.cutting
        (width, height), gap = cutting.tile_size, cutting.spacing
        columns, rows = cutting.grid((self.image.width(), self.image.height()))
        if columns * rows <= _MAX_DRAWN_CELLS:
            with QPainter(self) as painter:
                painter.translate(rect.topLeft())
                painter.scale(
                    rect.width() / self.image.width(), rect.height() / self.image.height()
                )
                painter.translate(cutting.margin, cutting.margin)
                painter.setPen(QPen(QColor("#ff2d92"), 0))
                for x, y in product(range(columns), range(rows)):
                    painter.drawRect(QRectF(x * (width + gap), y * (height + gap), width, height))


class SheetDialog(QDialog):
    def __init__(self, name: str, sheet: Pixels, side: int, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Cut an image into tiles")
        self._name, self._sheet, size = name, sheet, size_of(sheet)
        self.numbers = {
            name: named(
                QSpinBox(), name, minimum=minimum, maximum=maximum, value=value, suffix=" px"
            )
            for name, minimum, maximum, value in (
                ("Tile width", 1, size[0], side),
                ("Tile height", 1, size[1], side),
                ("Margin", 0, MAX_GAP, 0),
                ("Spacing", 0, MAX_GAP, 0),
            )
        }
        self.kind = named(QComboBox(), "The image is")
        self.kind.addItems(["A sprite sheet", "An example map"])
        self.turn = QCheckBox("Turn and mirror the tiles")
        self._canvas, self._count = _CutCanvas(), label(role="muted", wrap=True)
        self._canvas.show_image(to_qimage(sheet))
        form, buttons = QFormLayout(), QDialogButtonBox(_Buttons.Ok | _Buttons.Cancel)
        for title, field in ({"The image is": self.kind} | self.numbers).items():
            form.addRow(title, field)
        settings = column(form, self.turn, self._count, STRETCH, buttons)
        self.setLayout(row(self._canvas, settings, margin=14, spacing=14))
        self.resize(820, 520)

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        self.kind.currentIndexChanged.connect(self._show)
        self.numbers["Tile width"].valueChanged.connect(self._stay_square)
        for number in self.numbers.values():
            number.valueChanged.connect(self._show)
        self._show()

    @property
    def builder(self) -> Callable[[], Tileset]:
        """A function that makes the tileset, and that can run on any thread."""
        name, sheet, cutting = self._name, self._sheet, self._canvas.cutting
        if self.kind.currentIndex():
            return lambda: from_example(name, cutting.cut(sheet))
        return partial(from_sheet, name, sheet, cutting, self.turn.isChecked())

    def _stay_square(self, width: int) -> None:
        if len(set(self._canvas.cutting.tile_size)) == 1:
            self.numbers["Tile height"].setValue(width)

    def _show(self) -> None:
        width, height, margin, spacing = (number.value() for number in self.numbers.values())
        self._canvas.cutting = cutting = Cutting((width, height), margin, spacing)
        self._canvas.update()
        example = self.kind.currentIndex() > 0
        self.turn.setEnabled(not example)
        rules = "Whatever touches here may touch." if example else "Edge pixels give the rules."
        self._count.setText("{}×{} cells. {}".format(*cutting.grid(size_of(self._sheet)), rules))
