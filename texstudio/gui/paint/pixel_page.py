"""The pixel editor: tools, canvas and palette around one easel."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup, QGuiApplication
from PySide6.QtWidgets import QSizePolicy, QSpinBox, QWidget

from texstudio.gui.actions import Actions
from texstudio.gui.paint.bench import Bench
from texstudio.gui.paint.palette_bar import PaletteBar
from texstudio.gui.paint.tile_canvas import TileCanvas
from texstudio.gui.pictures import from_qimage, to_clear_qimage
from texstudio.gui.widgets import STRETCH, action_button, column, label, named, row
from texstudio.imaging.pixels import compose, inverse
from texstudio.message.display import printable
from texstudio.painter.easel import LEFT_RIGHT, TOP_BOTTOM, Easel, Tool
from texstudio.painter.shapes import Point
from texstudio.painter.surroundings import NOTHING, neighbourhood
from texstudio.tileset import edits
from texstudio.tileset.placing import Placed

_MOST_BRUSH = 64
_SOURCE_OF_RULES = {
    "labels": "Rules follow labels, not pixels",
    "listed": "Rules follow a list, not pixels",
}
_OPTIONS = ("filled", "mirror_across", "mirror_down", "mirror_tile")
_VIEWS = ("wrap", "neighbours", "pixel_grid", "zoom_out", "zoom_in", "fit")


class PixelPage(QWidget):
    def __init__(self, bench: Bench, actions: Actions) -> None:
        super().__init__()
        self._bench, self._actions, self._seed = bench, actions, 0
        self._around: dict[Point, Placed] = {}
        self._painting = bench.document, bench.chosen
        self.easel = Easel(bench.draft.image(bench.chosen))
        self.canvas = TileCanvas(self.easel)
        self.colours = PaletteBar(bench, self.easel, actions)
        self.brush = named(QSpinBox(), "Brush size", minimum=1, maximum=_MOST_BRUSH, suffix=" px")
        self.brush.setToolTip("Brush size ([ and ])")
        self.status = label(role="muted")
        self.status.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        tools, options, views = (
            [action_button(actions[name], text=False, role="flat") for name in names]
            for names in ([tool.value for tool in Tool], _OPTIONS, _VIEWS)
        )
        middle = row(column(*tools, STRETCH, spacing=2), self.canvas)
        bar = row(self.brush, *options, STRETCH, *views, spacing=2)
        layout = column(bar, middle, self.colours, spacing=6)
        layout.setStretchFactor(middle, 1)
        self.setLayout(layout)
        self._connect(actions)
        for name in (Tool.PENCIL.value, "pixel_grid"):
            actions[name].setChecked(True)

    def paste(self) -> None:
        image = QGuiApplication.clipboard().image()
        if image.isNull():
            self._bench.told.emit("There is no picture on the clipboard.")
        elif self.isVisible():
            self.easel.paste(from_qimage(image.copy(image.rect() & self.canvas.image.rect())))
            self._actions[Tool.SELECT.value].setChecked(True)
            self._keep("paste")

    def _connect(self, actions: Actions) -> None:
        group, canvas = QActionGroup(self), self.canvas
        for tool in Tool:
            group.addAction(actions[tool.value])
        for name in (*(tool.value for tool in Tool), *_OPTIONS, "wrap"):
            actions[name].toggled.connect(self._set_up)
        slots: dict[str, Callable[[], None]] = {
            "smaller": self.brush.stepDown,
            "larger": self.brush.stepUp,
            "neighbours": self._shuffle,
            "copy": self._copy,
            "cut": self._copy,
            "clear": self._clear,
            "select_all": self.easel.select_all,
            "deselect": self.easel.cancel,
        }
        for name, slot in slots.items():
            actions[name].triggered.connect(slot)
            actions[name].triggered.connect(canvas.redraw)
        actions["cut"].triggered.connect(self._clear)
        actions["pixel_grid"].toggled.connect(canvas.set_grid)
        self.brush.valueChanged.connect(self._set_up)
        canvas.obey(actions)
        canvas.painted.connect(self._keep)
        canvas.picked.connect(self.colours.set_colour)
        canvas.opened.connect(lambda copy: self._bench.choose(self._around[copy]))
        canvas.hovered.connect(self._describe)
        canvas.missed.connect(self._explain)
        self._bench.changed.connect(self._follow)
        self._bench.previewed.connect(self._surround)

    def _set_up(self) -> None:
        def on(name: str) -> bool:
            return self._actions[name].isChecked()

        easel, pose = self.easel, self._bench.chosen.orientation
        easel.tool = next((tool for tool in Tool if on(tool.value)), easel.tool)
        easel.brush, easel.filled, easel.wrap = self.brush.value(), on("filled"), on("wrap")
        easel.mirrors = {LEFT_RIGHT * on("mirror_across"), TOP_BOTTOM * on("mirror_down")}
        if on("mirror_tile"):
            keeps = self._bench.tile.symmetry.keeps
            easel.mirrors |= {compose(compose(inverse(pose), kept), pose) for kept in keeps}
        self.canvas.update()

    def _follow(self) -> None:
        bench = self._bench
        if self._painting != (painting := (bench.document, bench.chosen)):
            self._painting, self._around, self.canvas.neighbours = painting, {}, {}
            self.easel.release()
            self.easel.selection = None
        self.easel.load(bench.draft.image(bench.chosen))
        self.canvas.redraw()
        self._describe(None)
        self._set_up()
        self._surround()

    def _surround(self) -> None:
        if preview := self._bench.current_preview:
            chosen = self._bench.chosen
            variants = preview.shown if chosen in preview.shown.numbers else preview.variants
            grid = neighbourhood(variants, variants.numbers[chosen], self._seed)
            grid[1, 1] = NOTHING
            found = {(x - 1, y - 1): v for (y, x), v in np.ndenumerate(grid) if v != NOTHING}
            self._around = {copy: variants.placed[v] for copy, v in found.items()}
            self.canvas.neighbours = {
                copy: to_clear_qimage(variants.images[v]) for copy, v in found.items()
            }
            self.canvas.update()

    def _shuffle(self) -> None:
        self._seed += 1
        self._actions["wrap"].setChecked(False)
        self._surround()

    def _keep(self, what: str) -> None:
        chosen, image = self._bench.chosen, self.easel.image
        if not np.array_equal(image, self._bench.draft.image(chosen)):
            self._bench.edit(what, lambda draft: edits.set_image(draft, chosen, image))
        self.canvas.redraw()

    def _copy(self) -> None:
        QGuiApplication.clipboard().setImage(to_clear_qimage(self.easel.copy()))

    def _clear(self) -> None:
        self.easel.clear()
        self._keep("clearing")

    def _describe(self, point: Point | None) -> None:
        text = _SOURCE_OF_RULES.get(self._bench.draft.design.method, "")
        if point:
            (across, x), (down, y) = map(divmod, point, self.easel.size)
            if self.easel.wrap or (across, down) == (0, 0):
                text = f"{x}, {y}"
            elif placed := self._around.get((across, down)):
                text = f"Double-click to paint '{printable(str(placed))}'"
            elif max(abs(across), abs(down)) == 1:
                text = "No tile fits here"
        self.status.setText(text)

    def _explain(self) -> None:
        self.status.setText(
            "That was outside the selection. Esc drops it."
            if self.easel.selection
            else "That was outside the tile. Double-click a neighbour to paint it."
        )
