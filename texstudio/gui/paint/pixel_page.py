"""The Pixels page: the tool bar, the canvas and the palette around one `PixelEditor`."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup, QGuiApplication
from PySide6.QtWidgets import QSizePolicy, QSpinBox, QWidget

from texstudio.gui.actions import Actions
from texstudio.gui.paint.finding_pictures import STEPS
from texstudio.gui.paint.palette_bar import PaletteBar
from texstudio.gui.paint.replace_dialog import ReplaceDialog
from texstudio.gui.paint.tile_canvas import TileCanvas
from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.pictures import from_qimage, to_rgba_qimage
from texstudio.gui.widgets import STRETCH, action_button, column, label, named, row
from texstudio.imaging.pixels import Pixels, compose, inverse
from texstudio.message.display import printable
from texstudio.painter.filling import starting_tolerance
from texstudio.painter.pixel_editor import LEFT_RIGHT, TOP_BOTTOM, PixelEditor, Tool
from texstudio.painter.shapes import Point
from texstudio.painter.surroundings import NO_VARIANT, neighbourhood
from texstudio.tileset import edits
from texstudio.tileset.placing import Placed
from texstudio.tileset.seams import Seam

_MAX_BRUSH_PIXELS = 64
_SOURCE_OF_RULES = {
    "labels": "Labels on the Rules page decide what fits",
    "listed": "The list on the Rules page decides what fits",
}
_OPTIONS = ("filled", "mirror_across", "mirror_down", "mirror_tile")
_VIEWS = ("wrap", "neighbours", "pixel_grid", "zoom_out", "zoom_in", "fit")


class PixelPage(QWidget):
    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__()
        self._workspace, self._actions, self._seed = workspace, actions, 0
        self._neighbours: dict[Point, Placed] = {}
        self._current = workspace.document, workspace.chosen
        self._seam: tuple[Seam, Pixels] | None = None
        """The seam that is marked, and the tile as it was then."""
        self.editor = PixelEditor(workspace.draft.image(workspace.chosen))
        self.canvas = TileCanvas(self.editor)
        self.colours = PaletteBar(workspace, self.editor, actions)
        self.brush = named(
            QSpinBox(), "Brush size", minimum=1, maximum=_MAX_BRUSH_PIXELS, suffix=" px"
        )
        self.brush.setToolTip("Brush size ([ and ])")
        self.tolerance = named(
            QSpinBox(), "Fill tolerance", maximum=100, prefix="Tolerance ", suffix="%"
        )
        self.tolerance.setToolTip(
            "How far a colour may differ from the one you click and still be filled.\n"
            "Above 0, soft edges are blended into the new colour. Use 0 for pixel art."
        )
        self.status = label(role="muted")
        self.status.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        tools, options, views = (
            [action_button(actions[name], text=False, role="flat") for name in names]
            for names in ([tool.value for tool in Tool], _OPTIONS, _VIEWS)
        )
        middle = row(column(*tools, STRETCH, spacing=2), self.canvas)
        bar = row(self.brush, self.tolerance, *options, STRETCH, *views, spacing=2)
        layout = column(bar, middle, self.colours, spacing=6)
        layout.setStretchFactor(middle, 1)
        self.setLayout(layout)
        self._connect(actions)
        for name in (Tool.PENCIL.value, "pixel_grid"):
            actions[name].setChecked(True)

    def paste(self) -> None:
        image = QGuiApplication.clipboard().image()
        if image.isNull():
            self._workspace.notified.emit("There is no picture on the clipboard.")
        elif self.isVisible():
            self.editor.paste(from_qimage(image.copy(image.rect() & self.canvas.image.rect())))
            self._actions[Tool.SELECT.value].setChecked(True)
            self._commit("paste")

    def show_seam(self, seam: Seam) -> None:
        """Mark the chosen tile's pixels until they are repainted, beside the tile they miss."""
        self._seam = seam, self.editor.image
        self._actions["wrap"].setChecked(False)
        self.canvas.fit()
        self._load_chosen_tile()

    def _connect(self, actions: Actions) -> None:
        group, canvas = QActionGroup(self), self.canvas
        for tool in Tool:
            group.addAction(actions[tool.value])
        for name in (*(tool.value for tool in Tool), *_OPTIONS, "wrap"):
            actions[name].toggled.connect(self._apply_options)
        slots: dict[str, Callable[[], None]] = {
            "smaller": self.brush.stepDown,
            "larger": self.brush.stepUp,
            "neighbours": self._shuffle,
            "replace_colour": self._replace_colour,
            "copy": self._copy,
            "cut": self._copy,
            "clear": self._clear,
            "select_all": self.editor.select_all,
            "deselect": self.editor.cancel,
        }
        for name, slot in slots.items():
            actions[name].triggered.connect(slot)
            actions[name].triggered.connect(canvas.redraw)
        actions["cut"].triggered.connect(self._clear)
        actions["pixel_grid"].toggled.connect(canvas.set_grid)
        self.brush.valueChanged.connect(self._apply_options)
        self.tolerance.valueChanged.connect(self._apply_options)
        canvas.connect_zoom_actions(actions)
        canvas.painted.connect(self._commit)
        canvas.picked.connect(self.colours.set_colour)
        canvas.opened.connect(lambda offset: self._workspace.choose(self._neighbours[offset]))
        canvas.hovered.connect(self._show_position)
        canvas.missed.connect(self._explain_miss)
        self._workspace.changed.connect(self._load_chosen_tile)
        self._workspace.previewed.connect(self._update_neighbours)

    def _apply_options(self) -> None:
        def on(name: str) -> bool:
            return self._actions[name].isChecked()

        editor, orientation = self.editor, self._workspace.chosen.orientation
        editor.tool = next((tool for tool in Tool if on(tool.value)), editor.tool)
        editor.brush, editor.filled, editor.wrap = self.brush.value(), on("filled"), on("wrap")
        editor.tolerance = self.tolerance.value()
        self.brush.setVisible(editor.tool is not Tool.FILL)
        self.tolerance.setVisible(editor.tool is Tool.FILL)
        editor.mirrors = {LEFT_RIGHT * on("mirror_across"), TOP_BOTTOM * on("mirror_down")}
        if on("mirror_tile"):
            keeps = self._workspace.tile.symmetry.keeps
            editor.mirrors |= {
                compose(compose(inverse(orientation), kept), orientation) for kept in keeps
            }
        self.canvas.update()

    def _load_chosen_tile(self) -> None:
        workspace = self._workspace
        if self._current[0] is not workspace.document:
            self.tolerance.setValue(starting_tolerance(workspace.draft.image(workspace.chosen)))
        if self._current != (current := (workspace.document, workspace.chosen)):
            self._current, self._neighbours, self.canvas.neighbours = current, {}, {}
            self.editor.release()
            self.editor.selection = self._seam = None
        self.editor.load(workspace.draft.image(workspace.chosen))
        self._update_marks()
        self.canvas.redraw()
        self._show_position(None)
        self._apply_options()
        self._update_neighbours()

    def _update_marks(self) -> None:
        self.canvas.marked = []
        if self._seam and self._seam[1].shape == self.editor.image.shape:
            seam, same = self._seam[0], (self._seam[1] == self.editor.image).all(axis=2)
            self.canvas.marked = [(x, y) for x, y in seam.pixels if same[y, x]]

    def _update_neighbours(self) -> None:
        if preview := self._workspace.current_preview:
            chosen = self._workspace.chosen
            variants = preview.shown if chosen in preview.shown.numbers else preview.variants
            grid = neighbourhood(variants, variants.numbers[chosen], self._seed)
            grid[1, 1] = NO_VARIANT
            found = {(x - 1, y - 1): v for (y, x), v in np.ndenumerate(grid) if v != NO_VARIANT}
            if self._seam and (seam := self._seam[0]).neighbour in variants.numbers:
                found[STEPS[seam.side]] = np.int64(variants.numbers[seam.neighbour])
            self._neighbours = {offset: variants.placed[v] for offset, v in found.items()}
            self.canvas.neighbours = {
                offset: to_rgba_qimage(variants.images[v]) for offset, v in found.items()
            }
            self.canvas.update()

    def _shuffle(self) -> None:
        self._seed, self._seam = self._seed + 1, None
        self._update_marks()
        self._actions["wrap"].setChecked(False)
        self._update_neighbours()

    def _replace_colour(self) -> None:
        ReplaceDialog(self._workspace, self.editor.colour[:3], self).open()

    def _commit(self, description: str) -> None:
        chosen, image = self._workspace.chosen, self.editor.image
        if not np.array_equal(image, self._workspace.draft.image(chosen)):
            self._workspace.edit(description, lambda draft: edits.set_image(draft, chosen, image))
        self.canvas.redraw()

    def _copy(self) -> None:
        QGuiApplication.clipboard().setImage(to_rgba_qimage(self.editor.copy()))

    def _clear(self) -> None:
        self.editor.clear()
        self._commit("clearing")

    def _show_position(self, point: Point | None) -> None:
        text = _SOURCE_OF_RULES.get(self._workspace.draft.design.method, "")
        if point:
            (across, x), (down, y) = map(divmod, point, self.editor.size)
            if self.editor.wrap or (across, down) == (0, 0):
                text = f"{x}, {y}"
            elif placed := self._neighbours.get((across, down)):
                text = f"Double-click to paint '{printable(str(placed))}'"
            elif max(abs(across), abs(down)) == 1:
                text = "No tile fits here"
        self.status.setText(text)

    def _explain_miss(self) -> None:
        self.status.setText(
            "That was outside the selection. Esc drops it."
            if self.editor.selection
            else "That was outside the tile. Double-click a neighbour to paint it."
        )
