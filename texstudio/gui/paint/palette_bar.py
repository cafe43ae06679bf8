"""The current colour, and the tileset's palette."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QPixmap
from PySide6.QtWidgets import QColorDialog, QLineEdit, QToolButton, QWidget

from texstudio.errors import InputError
from texstudio.gui import dialogs
from texstudio.gui.actions import Actions
from texstudio.gui.paint.swatches import Swatches, swatch
from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.widgets import action_button, column, named, row
from texstudio.imaging.palette import (
    PALETTE_SUFFIXES,
    Colour,
    commonest_colours,
    format_colour,
    parse_colour,
    read_palette,
)
from texstudio.painter.pixel_editor import PixelEditor
from texstudio.tileset import edits

_MAX_FOUND_COLOURS, _MAX_TILES_SEARCHED = 24, 64


class PaletteBar(QWidget):
    """A set with no palette of its own shows its commonest colours."""

    def __init__(self, workspace: Workspace, editor: PixelEditor, actions: Actions) -> None:
        super().__init__()
        self._workspace, self._editor = workspace, editor
        self._found: tuple[object, tuple[Colour, ...]] = (None, ())
        self._colour_well = named(
            QToolButton(), "Colour", toolTip="Mix a colour", iconSize=QSize(40, 40)
        )
        self.text = named(QLineEdit(), "Colour as hex", maxLength=9)
        self.text.setFixedWidth(self.fontMetrics().horizontalAdvance("#dddddddd") + 18)
        self._swatch_button = named(QToolButton(), "Add or remove this colour", role="flat")
        self.swatches = Swatches("Palette", 2)
        replace, load = (
            action_button(actions[name], text=False, role="flat")
            for name in ("replace_colour", "palette")
        )
        self.setLayout(
            row(
                self._colour_well,
                column(self.text, self._swatch_button, spacing=0),
                self.swatches,
                column(replace, load, spacing=0),
            )
        )
        self._colour_well.clicked.connect(self._ask_colour)
        self._swatch_button.clicked.connect(self._toggle_swatch)
        self.text.editingFinished.connect(self._parse_text)
        self.swatches.chosen.connect(lambda index: self.set_colour(self.colours[index]))
        actions["palette"].triggered.connect(self._ask_palette)
        workspace.changed.connect(self._show)

    @property
    def colours(self) -> tuple[Colour, ...]:
        document, draft = self._workspace.document, self._workspace.draft
        if not draft.design.palette and self._found[0] is not document:
            images = (tile.images[0] for tile in draft.tiles[:_MAX_TILES_SEARCHED])
            self._found = document, commonest_colours(images, _MAX_FOUND_COLOURS)
        return draft.design.palette or self._found[1]

    def set_colour(self, colour: Colour) -> None:
        self._editor.colour = colour
        self._show()

    def load(self, path: Path) -> None:
        self._workspace.edit_in_background(
            "palette", lambda d: edits.set_design(d, palette=read_palette(path))
        )

    def _show(self) -> None:
        colour, colours = self._editor.colour, self.colours
        self._colour_well.setIcon(QPixmap.fromImage(swatch(QColor(*colour), 80)))
        self.text.setText(format_colour(colour))
        self._swatch_button.setText("Remove swatch" if colour in colours else "Add swatch")
        self.swatches.show_colours(
            [(QColor(*each), format_colour(each)) for each in colours],
            colours.index(colour) if colour in colours else -1,
        )

    def _ask_colour(self) -> None:
        with_alpha = QColorDialog.ColorDialogOption.ShowAlphaChannel
        mixed = QColorDialog.getColor(QColor(*self._editor.colour), self, "Colour", with_alpha)
        if mixed.isValid():
            self.set_colour((mixed.red(), mixed.green(), mixed.blue(), mixed.alpha()))

    def _parse_text(self) -> None:
        try:
            self.set_colour(parse_colour(self.text.text()))
        except InputError as error:
            self._workspace.failed.emit(error)
            self._show()

    def _toggle_swatch(self) -> None:
        colour = self._editor.colour
        others = tuple(each for each in self.colours if each != colour)
        palette = others if colour in self.colours else (*others, colour)
        self._workspace.edit("palette", partial(edits.set_design, palette=palette))

    def _ask_palette(self) -> None:
        kinds = dialogs.file_filter("Palettes", PALETTE_SUFFIXES)
        for path in dialogs.ask_open(self, "Import a palette", kinds):
            self.load(path)
