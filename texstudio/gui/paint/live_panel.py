"""The live synthesis, on which pins are painted."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QPushButton, QSpinBox, QWidget

from texstudio.gui.canvas import Canvas
from texstudio.gui.overlays import draw_pins
from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.pictures import to_qimage
from texstudio.gui.widgets import STRETCH, column, label, named, row
from texstudio.message.display import printable
from texstudio.tileset import edits
from texstudio.tileset.placing import Placed

_SIDE_LIMITS = (3, 48)
_Button = Qt.MouseButton


class PinCanvas(Canvas):
    """The middle button pans."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._merge_key = workspace, object()
        self._pin: Placed | None = None
        self.margin = 0
        self.setAccessibleName("Preview")
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setToolTip(
            "Click to pin the chosen tile, and again to turn it.\n"
            "Right-click removes a pin. Alt-click chooses the tile that is there."
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        side = self._workspace.side
        cells = [(x, y) for x, y, _ in self._workspace.draft.design.pins if max(x, y) < side]
        with QPainter(self) as painter:
            draw_pins(painter, self.image_rect(), (side, side), cells)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        workspace, cell = self._workspace, self._cell(event)
        self._merge_key, self._pin = object(), workspace.chosen
        existing = next((pin[2] for pin in workspace.draft.design.pins if pin[:2] == cell), None)
        if existing and existing.tile == workspace.tile.name:
            poses = workspace.tile.symmetry.poses
            self._pin = Placed(
                existing.tile, poses[(workspace.draft.variant_of(existing) + 1) % len(poses)]
            )
        self.mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        workspace, cell, preview = (
            self._workspace,
            self._cell(event),
            self._workspace.current_preview,
        )
        if event.buttons() & _Button.MiddleButton:
            super().mouseMoveEvent(event)
        elif cell and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            if preview and preview.grid is not None and len(preview.grid) == workspace.side:
                workspace.choose(preview.shown.placed[preview.grid[cell[::-1]]])
        elif cell:
            pin = None if event.buttons() & _Button.RightButton else self._pin
            if pin != next((p[2] for p in workspace.draft.design.pins if p[:2] == cell), None):
                workspace.edit(
                    "pin", partial(edits.set_pins, cells=[cell], tile=pin), self._merge_key
                )

    def _cell(self, event: QMouseEvent) -> tuple[int, int] | None:
        side = self._workspace.side
        cell = self.cell_at(event.position(), (side, side))
        return cell if 0 <= min(cell) <= max(cell) < side else None


class LivePanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.canvas = PinCanvas(workspace)
        self.side = named(
            QSpinBox(), "Tiles a side", minimum=_SIDE_LIMITS[0], maximum=_SIDE_LIMITS[1]
        )
        self.side.setValue(workspace.side)
        self.side.setSuffix(" tiles")
        self.side.setToolTip("How many tiles wide and high the preview is")
        self.subset = named(
            QComboBox(), "Subset", toolTip="Lay out only this group of tiles (a subset)"
        )
        self.unpin = named(QPushButton("Unpin all"), "Unpin all", role="flat")
        shuffle = named(QPushButton("Shuffle"), "Shuffle the preview", role="flat")
        shuffle.setToolTip("Lay the tiles out another way (a new seed)")
        heading = row(
            label("Preview", "heading"), STRETCH, self.unpin, shuffle, self.side, spacing=2
        )
        self.setLayout(column(heading, self.subset, self.canvas, spacing=6))

        shuffle.clicked.connect(lambda: self._set_and_refresh(seed=workspace.seed + 1))
        self.side.valueChanged.connect(lambda side: self._set_and_refresh(side=side))
        self.subset.activated.connect(
            lambda: self._set_and_refresh(subset=self.subset.currentData())
        )
        self.unpin.clicked.connect(
            lambda: workspace.edit("pins", partial(edits.set_design, pins=()))
        )
        workspace.changed.connect(self._update_controls)
        workspace.previewed.connect(self._show)
        self.canvas.set_placeholder("Getting ready…")

    def _set_and_refresh(self, **settings: object) -> None:
        for name, value in settings.items():
            setattr(self._workspace, name, value)
        self._workspace.refresh()

    def _update_controls(self) -> None:
        draft = self._workspace.draft
        self.unpin.setVisible(bool(draft.design.pins))
        self.subset.setVisible(bool(draft.subsets))
        self.subset.clear()
        for name in (*[None] * (draft.default_subset is None), *draft.subsets):
            self.subset.addItem("All tiles" if name is None else printable(name), name)
        self.subset.setCurrentIndex(max(0, self.subset.findData(self._workspace.subset)))

    def _show(self) -> None:
        preview, grid = self._workspace.preview, (self._workspace.side, self._workspace.side)
        assert preview
        if preview.image is None:
            self.canvas.show_marks(grid, preview.marks)
        else:
            self.canvas.show_image(to_qimage(preview.image), grid)
            self.canvas.marks = preview.marks
