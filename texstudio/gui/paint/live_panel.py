"""The live synthesis, on which pins are painted."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QPushButton, QSpinBox, QWidget

from texstudio.gui.canvas import Canvas
from texstudio.gui.overlays import draw_pins
from texstudio.gui.paint.bench import Bench
from texstudio.gui.pictures import to_qimage
from texstudio.gui.widgets import STRETCH, column, label, named, row
from texstudio.message.display import printable
from texstudio.tileset import edits
from texstudio.tileset.placing import Placed

_SIDES = (3, 48)
_Button = Qt.MouseButton


class PinCanvas(Canvas):
    """The middle button pans."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._gesture = bench, object()
        self._pin: Placed | None = None
        self.margin = 0
        self.setAccessibleName("Live synthesis")
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setToolTip(
            "Click to pin the chosen tile, and again to turn it.\n"
            "Right-click removes a pin. Alt-click chooses the tile that is there."
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        side = self._bench.side
        cells = [(x, y) for x, y, _ in self._bench.draft.design.pins if max(x, y) < side]
        with QPainter(self) as painter:
            draw_pins(painter, self.image_rect(), (side, side), cells)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        bench, cell = self._bench, self._cell(event)
        self._gesture, self._pin = object(), bench.chosen
        there = next((pin[2] for pin in bench.draft.design.pins if pin[:2] == cell), None)
        if there and there.tile == bench.tile.name:
            poses = bench.tile.symmetry.poses
            self._pin = Placed(there.tile, poses[(bench.draft.variant_of(there) + 1) % len(poses)])
        self.mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        bench, cell, preview = self._bench, self._cell(event), self._bench.current_preview
        if event.buttons() & _Button.MiddleButton:
            super().mouseMoveEvent(event)
        elif cell and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            if preview and preview.grid is not None and len(preview.grid) == bench.side:
                bench.choose(preview.shown.placed[preview.grid[cell[::-1]]])
        elif cell:
            pin = None if event.buttons() & _Button.RightButton else self._pin
            if pin != next((p[2] for p in bench.draft.design.pins if p[:2] == cell), None):
                bench.edit("pin", partial(edits.set_pins, cells=[cell], tile=pin), self._gesture)

    def _cell(self, event: QMouseEvent) -> tuple[int, int] | None:
        side = self._bench.side
        cell = self.cell_at(event.position(), (side, side))
        return cell if 0 <= min(cell) <= max(cell) < side else None


class LivePanel(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.canvas = PinCanvas(bench)
        self.side = named(QSpinBox(), "Tiles a side", minimum=_SIDES[0], maximum=_SIDES[1])
        self.side.setValue(bench.side)
        self.side.setSuffix(" tiles")
        self.side.setToolTip("Tiles a side")
        self.subset = named(QComboBox(), "Subset")
        self.unpin = named(QPushButton("Unpin all"), "Unpin all", role="flat")
        shuffle = named(QPushButton("Shuffle"), "Shuffle the preview", role="flat")
        heading = row(
            label("Preview", "heading"), STRETCH, self.unpin, shuffle, self.side, spacing=2
        )
        self.setLayout(column(heading, self.subset, self.canvas, spacing=6))

        shuffle.clicked.connect(lambda: self._set(seed=bench.seed + 1))
        self.side.valueChanged.connect(lambda side: self._set(side=side))
        self.subset.activated.connect(lambda: self._set(subset=self.subset.currentData()))
        self.unpin.clicked.connect(lambda: bench.edit("pins", partial(edits.redesign, pins=())))
        bench.changed.connect(self._follow)
        bench.previewed.connect(self._show)
        self.canvas.set_placeholder("Getting ready…")

    def _set(self, **settings: object) -> None:
        for name, value in settings.items():
            setattr(self._bench, name, value)
        self._bench.refresh()

    def _follow(self) -> None:
        draft = self._bench.draft
        self.unpin.setVisible(bool(draft.design.pins))
        self.subset.setVisible(bool(draft.subsets))
        self.subset.clear()
        for name in (*[None] * (draft.default_subset is None), *draft.subsets):
            self.subset.addItem("All tiles" if name is None else printable(name), name)
        self.subset.setCurrentIndex(max(0, self.subset.findData(self._bench.subset)))

    def _show(self) -> None:
        preview, grid = self._bench.preview, (self._bench.side, self._bench.side)
        assert preview
        if preview.image is None:
            self.canvas.show_marks(grid, preview.marks)
        else:
            self.canvas.show_image(to_qimage(preview.image), grid)
            self.canvas.marks = preview.marks
