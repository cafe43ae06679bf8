"""The set's name, its tiles, and the settings of the chosen one."""

import html
from functools import partial

from PySide6.QtCore import QRectF, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QIcon, QImage, QPainter
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QInputDialog,
    QLineEdit,
    QMenu,
    QToolButton,
    QWidget,
)

from texstudio.gui.actions import Actions
from texstudio.gui.gallery import Gallery, icon_for
from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.pictures import scale_to_fit, to_qimage
from texstudio.gui.widgets import STRETCH, action_button, column, label, named, row
from texstudio.imaging.pixels import Pixels
from texstudio.message.display import printable
from texstudio.tileset import edits
from texstudio.tileset.detection import symmetry_of
from texstudio.tileset.model import Tile
from texstudio.tileset.placing import Placed
from texstudio.tileset.symmetry import Symmetry

_ICON_SIDE = 48
_ART_COMMANDS = {
    "add": "Add tiles from SVG files…",
    "replace": "Use an SVG file for this tile…",
    "edit": "Edit this tile’s SVG file",
}
_SYMMETRIES = {
    Symmetry.UPRIGHT: "Upright",
    Symmetry.X: "X: every way",
    Symmetry.I: "I: both mirrors",
    Symmetry.DIAGONAL: "\\: both diagonals",
    Symmetry.PINWHEEL: "Pinwheel",
    Symmetry.T: "T: left and right",
    Symmetry.E: "E: top and bottom",
    Symmetry.L: "L: rising diagonal",
    Symmetry.J: "J: falling diagonal",
    Symmetry.S: "S: half turn",
    Symmetry.F: "F: none",
}


class TilePanel(QWidget):
    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__()
        self._workspace, self._listed = workspace, list[Tile]()
        self.title = named(QLineEdit(), "Tileset name", maxLength=200, acceptDrops=False)
        self.location = label(role="muted", wrap=True)
        self.tiles = Gallery("Tiles", _ICON_SIDE, captions=True)
        self.name = named(QLineEdit(), "Tile name", maxLength=200, acceptDrops=False)
        self.symmetry, self.variant = named(QComboBox(), "Symmetry"), named(QComboBox(), "Variant")
        self.symmetry.addItems(["", *_SYMMETRIES.values()])
        self.symmetry.setToolTip(
            "Which turns and mirrors leave the tile the same. Upright never turns"
        )
        self.variant.setToolTip("The orientation in which you see and paint the tile")
        self.weight = named(QDoubleSpinBox(), "Weight", decimals=3, maximum=1e9, singleStep=0.1)
        self.weight.setToolTip("How often each variant is chosen. At 0, only if nothing else fits")
        self.weight.setKeyboardTracking(False)
        self.subsets = QMenu(self)
        self.art = QMenu(self)
        self.art_actions = {key: self.art.addAction(text) for key, text in _ART_COMMANDS.items()}
        self._lay_out(actions)
        self._connect(actions)

    def _lay_out(self, actions: Actions) -> None:
        def buttons(*names: str) -> list[QToolButton]:
            return [action_button(actions[name], text=False, role="flat") for name in names]

        form = QFormLayout()
        fields = {"Name": self.name, "Symmetry": self.symmetry, "Weight": self.weight}
        for title, field in (fields | {"Variant": self.variant}).items():
            field.setMinimumWidth(60)
            form.addRow(title, field)
        menus = _menu_button("Vector art", self.art), _menu_button("Subsets", self.subsets)
        form.addRow(row(*menus, STRETCH, spacing=0))
        files = buttons("new_set", "open_set", "save_set")
        changes = buttons("add_tile", "duplicate_tile", "remove_tile")
        parts = (
            row(label("Tileset", "heading"), STRETCH, *files, spacing=0),
            self.title,
            self.location,
            row(label("Tiles", "heading"), STRETCH, *changes, spacing=0),
        )
        self.setLayout(column(*parts, self.tiles, form, margin=12, spacing=6))

    def _connect(self, actions: Actions) -> None:
        workspace = self._workspace
        workspace.changed.connect(self._show)
        self.tiles.currentRowChanged.connect(
            lambda row: workspace.choose(Placed(self._listed[row].name)) if row >= 0 else None
        )
        self.title.textEdited.connect(
            lambda name: workspace.edit("name", partial(edits.rename, name=name), merge_key="name")
        )
        self.name.editingFinished.connect(self._rename)
        self.weight.valueChanged.connect(self._set_weight)
        self.symmetry.activated.connect(self._set_symmetry)
        self.variant.activated.connect(
            lambda k: workspace.choose(
                Placed(workspace.tile.name, workspace.tile.symmetry.poses[k])
            )
        )
        self.subsets.aboutToShow.connect(self._list_subsets)
        for key, action in self.art_actions.items():
            action.triggered.connect(lambda _=False, key=key: workspace.art_command.emit(key))
        slots = {
            "add_tile": lambda: workspace.edit("new tile", edits.add_plain_tile),
            "duplicate_tile": lambda: workspace.edit(
                "duplicate", lambda draft: edits.duplicate_tile(draft, workspace.tile.name)
            ),
            "remove_tile": lambda: workspace.edit(
                "removal", lambda draft: edits.remove_tiles(draft, [workspace.tile.name])
            ),
        }
        for name, slot in slots.items():
            actions[name].triggered.connect(slot)

    def _show(self) -> None:
        draft, tile, document = (
            self._workspace.draft,
            self._workspace.tile,
            self._workspace.document,
        )
        if self.title.text() != draft.name:
            self.title.setText(draft.name)
        where = printable(document.path.name) if document.path else "A new set"
        self.location.setText(where + "  ·  not saved" * document.modified)
        self.location.setToolTip(f"<p>{html.escape(str(document.path))}</p>" * bool(document.path))
        with QSignalBlocker(self.tiles), QSignalBlocker(self.weight):
            self._update_list(draft.tiles)
            self.tiles.setCurrentRow(draft.tiles.index(tile))
            self.weight.setValue(tile.weight)
        self.name.setText(tile.name)
        self.art_actions["edit"].setEnabled(bool(tile.art))
        found = symmetry_of(tile.images[0], draft.design.labels_of(tile.name))
        self.symmetry.setItemText(0, f"Detect: {found.value}")
        detected = tile.name in draft.design.detected
        self.symmetry.setCurrentIndex(0 if detected else 1 + list(_SYMMETRIES).index(tile.symmetry))
        self.variant.clear()
        for k, pose in enumerate(tile.symmetry.poses):
            self.variant.addItem(_icon(self.tiles, tile.image(k)), str(pose))
        self.variant.setCurrentIndex(draft.variant_of(self._workspace.chosen))

    def _update_list(self, tiles: tuple[Tile, ...]) -> None:
        """Only what has changed is drawn again."""
        if [tile.name for tile in tiles] != [tile.name for tile in self._listed]:
            self.tiles.clear()
            for index, tile in enumerate(tiles):
                self.tiles.insert(index, _entry_picture(tile), tile.name)
                self._describe(index, tile)
        else:
            for index, (tile, old) in enumerate(zip(tiles, self._listed, strict=True)):
                if tile.images is not old.images or tile.art is not old.art:
                    self.tiles.item(index).setIcon(icon_for(self.tiles, _entry_picture(tile)))
                    self._describe(index, tile)
        self._listed = list(tiles)

    def _describe(self, index: int, tile: Tile) -> None:
        item, kind = self.tiles.item(index), ", with vector art" * bool(tile.art)
        item.setToolTip(f"<p>{html.escape(printable(tile.name))}{kind}</p>")
        item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, kind.removeprefix(", "))

    def _rename(self) -> None:
        old, new = self._workspace.tile.name, self.name.text().strip()
        if new != old and self.name.isModified():
            self._workspace.edit(
                "name", partial(edits.rename_tile, old=old, new=new), then_choose=Placed(new)
            )

    def _set_weight(self, weight: float) -> None:
        name = self._workspace.tile.name
        change = partial(edits.set_weight, name=name, weight=weight)
        self._workspace.edit("weight", change, merge_key=("weight", name))

    def _set_symmetry(self, index: int) -> None:
        name, symmetry = self._workspace.tile.name, [None, *_SYMMETRIES][index]
        self._workspace.edit("symmetry", partial(edits.set_symmetry, name=name, symmetry=symmetry))

    def _list_subsets(self) -> None:
        self.subsets.clear()
        for subset, members in self._workspace.draft.subsets.items():
            action = self.subsets.addAction(printable(subset).replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(self._workspace.tile.name in members)
            action.toggled.connect(partial(self._set_member, subset))
        self.subsets.addAction("New subset with this tile…").triggered.connect(self._new_subset)

    def _new_subset(self) -> None:
        name, accepted = QInputDialog.getText(self, "New subset", "Name")
        if accepted and name.strip():
            self._set_member(name.strip(), True)

    def _set_member(self, subset: str, member: bool) -> None:
        name = self._workspace.tile.name
        self._workspace.edit("subset", lambda draft: edits.set_member(draft, subset, name, member))


def _menu_button(name: str, menu: QMenu) -> QToolButton:
    button = named(QToolButton(), name, text=f"{name} ▾", role="flat")
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def _entry_picture(tile: Tile) -> QImage:
    """A tile with vector art has a badge, whose colours show on any art and in either theme."""
    picture = _picture(tile.images[0])
    if tile.art:
        picture = picture.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        badge = QRectF(picture.width() - 48, picture.height() - 26, 47, 25)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = painter.font()
            font.setPixelSize(18)
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(QColor("white"))
            painter.setBrush(QColor(0, 0, 0, 200))
            painter.drawRoundedRect(badge, 6, 6)
            painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, "SVG")
    return picture


def _picture(image: Pixels) -> QImage:
    return to_qimage(scale_to_fit(image, 2 * _ICON_SIDE))


def _icon(view: Gallery, image: Pixels) -> QIcon:
    return icon_for(view, _picture(image))
