"""Choosing the part of an exemplar to use: by dragging a box, or by its four numbers."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSignalBlocker
from PySide6.QtWidgets import QDialog, QPushButton, QSpinBox, QWidget

from texstudio.exemplar.model import MIN_SIDE, Crop
from texstudio.gui.widgets import STRETCH, column, label, named, row
from texstudio.imaging.pixels import Pixels, Size

_NUMBERS = ("Left", "Top", "Width", "Height")


class CropDialog(QDialog):
    def __init__(self, picture: Pixels, size: Size, crop: Crop | None, parent: QWidget) -> None:
        """`picture` may be a reduced copy of the exemplar, which has this `size`."""
        super().__init__(parent)
        self.setWindowTitle("Crop the exemplar")
        self._size = size
        self.view = named(pg.GraphicsLayoutWidget(), "The exemplar and the box")
        self.view.setBackground(self.palette().alternateBase().color())
        self.scene = self.view.addViewBox(
            lockAspect=True, invertY=True, enableMouse=False, enableMenu=False
        )
        self.scene.addItem(
            pg.ImageItem(picture, axisOrder="row-major", levels=(0, 255), rect=(0, 0, *size))
        )
        self.scene.setRange(QRectF(0, 0, *size), padding=0.04)
        self.box = _box_within(size)
        self.scene.addItem(self.box)
        self.box.sigRegionChanged.connect(self._dragged)

        self.numbers = [named(QSpinBox(), name, keyboardTracking=False) for name in _NUMBERS]
        for index, number in enumerate(self.numbers):
            side = size[index % 2]
            number.setRange(*((0, side - MIN_SIDE) if index < 2 else (MIN_SIDE, side)))
            number.valueChanged.connect(lambda: self.set_crop(self._entered_crop()))
        self.whole_button, self.crop_button = QPushButton("Use all of it"), QPushButton("Crop")
        cancel = QPushButton("Cancel")
        self.whole_button.clicked.connect(self._use_whole)
        self.crop_button.setDefault(True)
        self.crop_button.clicked.connect(self.accept)
        cancel.clicked.connect(self.reject)
        self.finished.connect(self.deleteLater)
        hint = label(
            "Drag the box and its corners over an evenly lit part of the material.", "muted"
        )
        fields = (w for pair in zip(map(label, _NUMBERS), self.numbers, strict=True) for w in pair)
        buttons = row(self.whole_button, STRETCH, cancel, self.crop_button)
        self.setLayout(column(hint, self.view, row(*fields, STRETCH), buttons, margin=12))
        self.resize(720, 620)
        self.set_crop(crop or (size[0] // 8, size[1] // 8, size[0] * 3 // 4, size[1] * 3 // 4))

    @property
    def crop(self) -> Crop | None:
        return None if self._entered_crop() == (0, 0, *self._size) else self._entered_crop()

    def set_crop(self, crop: Crop) -> None:
        left, top, width, height = self._show_numbers(crop)
        with QSignalBlocker(self.box):
            self.box.setPos((left, top))
            self.box.setSize((width, height))

    def _entered_crop(self) -> Crop:
        left, top, width, height = (number.value() for number in self.numbers)
        return left, top, width, height

    def _dragged(self) -> None:
        left, top, width, height = (round(value) for value in (*self.box.pos(), *self.box.size()))
        self._show_numbers((left, top, width, height))

    def _show_numbers(self, crop: Crop) -> Crop:
        """Show the crop in the spin boxes, and return it clamped to the exemplar."""
        limits = (*self._size, self._size[0] - crop[0], self._size[1] - crop[1])
        for number, value, limit in zip(self.numbers, crop, limits, strict=True):
            with QSignalBlocker(number):
                number.setValue(min(value, limit))
        return self._entered_crop()

    def _use_whole(self) -> None:
        self.set_crop((0, 0, *self._size))
        self.accept()


def _box_within(size: Size) -> pg.ROI:
    pen, hover = pg.mkPen("#2ee6c8", width=2), pg.mkPen("white", width=2)
    pens = {"pen": pen, "hoverPen": hover, "handlePen": pen, "handleHoverPen": hover}
    box = pg.ROI((0, 0), size, maxBounds=QRectF(0, 0, *size), rotatable=False, **pens)
    box.handleSize = 9
    for x, y in ((0, 0), (1, 0), (1, 1), (0, 1)):
        box.addScaleHandle((x, y), (1 - x, 1 - y))
    return box
