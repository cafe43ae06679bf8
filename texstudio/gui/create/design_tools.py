"""The tools beside the Create canvas, their options, and placing a logo."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QActionGroup, QIcon, QImage, QPixmap
from PySide6.QtWidgets import QPushButton, QSlider

from texstudio.designs.editing import element_at, near_centre_lines
from texstudio.designs.elements import Logo, Point
from texstudio.designs.logos import LOGO_SUFFIXES, looks_like_logo
from texstudio.designs.masks import place_logo
from texstudio.designs.model import Design
from texstudio.gui import dialogs
from texstudio.gui.actions import Actions
from texstudio.gui.create.design_state import DesignState
from texstudio.gui.create.page_canvas import PageCanvas
from texstudio.gui.pictures import scale_to_fit, to_qimage
from texstudio.gui.runner import Job, Runner, as_task
from texstudio.gui.widgets import (
    STRETCH,
    action_button,
    column,
    label,
    named,
    narrow_combo,
    panel,
    row,
)
from texstudio.message.display import printable
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import expand

_TOOLS = {
    "arrange": "move",
    "clear_rectangle": "rectangle",
    "clear_ellipse": "ellipse",
    "clear_brush": "brush",
    "pin": "pin",
}
_BUTTONS = (*list(_TOOLS)[:-1], "add_logo", "pin", "remove_element")
_TILE_ICON = 28


class DesignTools(QObject):
    passed_on = Signal(Path)
    """A dropped file that is no logo."""
    notified = Signal(str, object)
    """The news, and any `Offer`."""
    failed = Signal(object)

    def __init__(
        self, canvas: PageCanvas, state: DesignState, runner: Runner, actions: Actions
    ) -> None:
        super().__init__(canvas)
        self._canvas, self._state = canvas, state
        self._runner, self._actions = runner, actions
        self._design: Design | None = None
        self._listed: tuple[Tileset, str | None] | None = None
        self._listing: Job | None = None
        buttons = (action_button(actions[name], text=False, role="flat") for name in _BUTTONS)
        history = (action_button(actions[n], text=False, role="flat") for n in ("undo", "redo"))
        self.strip = panel(column(*buttons, STRETCH, *history, spacing=0))
        self.brush = named(QSlider(Qt.Orientation.Horizontal), "Brush size", minimum=2, maximum=40)
        self.brush.setValue(round(100 * canvas.brush_width))
        self.tiles = narrow_combo("Tile to pin", "Click the texture to pin this tile there")
        self.tiles.setIconSize(QSize(_TILE_ICON, _TILE_ICON))
        self.tiles.setMinimumContentsLength(14)
        self.unpin = named(QPushButton("Unpin all"), "Unpin all", role="flat")
        hint = label("Right-click removes a pin.", "muted", wrap=True)
        self.options = {
            "brush": panel(row(label("Brush size"), self.brush, STRETCH)),
            "pin": panel(row(self.tiles, hint, self.unpin)),
        }

        group = QActionGroup(self)
        for name, tool in _TOOLS.items():
            group.addAction(actions[name])
            actions[name].toggled.connect(partial(self._use, tool))
        actions["arrange"].setChecked(True)
        actions["add_logo"].triggered.connect(self._ask_logo)
        actions["remove_element"].triggered.connect(canvas.remove_selected)
        actions["page_lines"].setChecked(True)
        actions["page_lines"].toggled.connect(canvas.set_lines)
        canvas.area_drawn.connect(actions["arrange"].trigger)
        canvas.selection_changed.connect(self._update_remove)
        canvas.dropped.connect(self._take_drop)
        self.brush.valueChanged.connect(self._brush_changed)
        self.tiles.currentIndexChanged.connect(self._tile_chosen)
        self.unpin.clicked.connect(self.remove_pins)
        self._update_remove()

    def follow(self, design: Design) -> None:
        self._design, tileset = design, design.tileset
        self._canvas.tileset = tileset.name if tileset else None
        self._actions["pin"].setEnabled(tileset is not None)
        if tileset is None and self._actions["pin"].isChecked():
            self._actions["arrange"].trigger()
        self.unpin.setEnabled(bool(design.own_pins))
        self._list_tiles()

    def remove_pins(self) -> None:
        others = (pin for pin in self._state.pins if pin.tileset != self._canvas.tileset)
        self._state.update(pins=tuple(others))

    def _use(self, tool: str, chosen: bool) -> None:
        if chosen:
            self._canvas.set_tool(tool)
            for name, options in self.options.items():
                options.setVisible(name == tool)
            self._list_tiles()

    def _update_remove(self) -> None:
        self._actions["remove_element"].setEnabled(self._canvas.selected is not None)

    def _brush_changed(self, percent: int) -> None:
        self._canvas.brush_width = percent / 100

    def _tile_chosen(self) -> None:
        self._canvas.pin_tile = self.tiles.currentData()

    def _list_tiles(self) -> None:
        design = self._design
        if not (design and design.tileset and self._actions["pin"].isChecked()):
            return
        if (wanted := (design.tileset, design.setting("subset"))) != self._listed:
            if self._listing:
                self._listing.stop()
            self._listed = wanted
            self.tiles.clear()
            task = as_task(partial(_tile_pictures, *wanted))
            self._listing = self._runner.start(task, self._show_tiles, self.failed.emit)

    def _show_tiles(self, tiles: list[tuple[str, QImage]]) -> None:
        self._listing = None
        for name, picture in tiles:
            self.tiles.addItem(QIcon(QPixmap.fromImage(picture)), printable(name), name)

    def _ask_logo(self) -> None:
        kinds = dialogs.file_filter("Logos", LOGO_SUFFIXES)
        for path in dialogs.ask_open(self._canvas, "Place a logo", kinds):
            self._place(path, None, lambda: True)

    def _take_drop(self, path: Path, point: Point | None) -> None:
        """A photo is read wherever it falls, unless that is a clear area."""
        view, state = self._canvas.view, self._state
        if not (view and point and path.suffix.lower() in LOGO_SUFFIXES and path.is_file()):
            self.passed_on.emit(path)
        elif element_at(state.elements, point, view.aspect) is not None:
            self._place(path, point, lambda: True)
        else:
            self._place(path, point, partial(looks_like_logo, path, on_page=bool(state.page)))

    def _place(self, path: Path, point: Point | None, is_logo: Callable[[], bool]) -> None:
        view, elements = self._canvas.view, self._state.elements
        mask = self._design.setting("keep_clear") if self._design else None
        aspect = view.aspect if view else 1.0
        at = point and near_centre_lines(point)

        def load() -> Logo | None:
            return place_logo(Logo.load(path), elements, mask, aspect, at) if is_logo() else None

        def read_instead(logo: Logo) -> None:
            self._state.update(elements=tuple(e for e in self._state.elements if e != logo))
            self.passed_on.emit(path)

        def loaded(logo: Logo | None) -> None:
            if logo is None:
                self.passed_on.emit(path)
                return
            self._actions["arrange"].trigger()
            self._canvas.add(logo)
            self._canvas.setFocus()
            offer = ("Read it instead", partial(read_instead, logo)) if point else None
            text = f"Placed {logo.name}. Drag it to move it, and a corner to scale it."
            self.notified.emit(text, offer)

        self._runner.start(as_task(load), loaded, self.failed.emit)


def _tile_pictures(tileset: Tileset, subset: str | None) -> list[tuple[str, QImage]]:
    variants = expand(tileset, subset)
    return [
        (str(placed), to_qimage(scale_to_fit(image, 2 * _TILE_ICON)))
        for placed, image in zip(variants.placed, variants.on_paper, strict=True)
    ]
