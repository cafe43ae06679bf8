"""The page: its size or preset, its bleed, the size of a tile, and the repeat."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QToolButton,
    QWidget,
)

from texstudio.designs import page as limits
from texstudio.designs.page import USUAL_BLEED_MM, PageSetup, page_facts
from texstudio.designs.presets import GROUPS, preset_named, preset_of
from texstudio.gui.create.creation import Creation
from texstudio.gui.create.design_state import DesignState
from texstudio.gui.create.length_box import UNITS_MM, LengthBox
from texstudio.gui.settings import Settings
from texstudio.gui.widgets import column, label, named, narrow_combo, panel, row, set_role
from texstudio.output.layout import REPEATS

_NO_PAGE, _CUSTOM = "none", "custom"
_FIRST_CUSTOM_MM = 100.0, 100.0


class PagePanel(QWidget):
    def __init__(self, state: DesignState, press: QWidget) -> None:
        super().__init__()
        self._state, self._custom = state, False
        self.preset = narrow_combo("Page", "The finished size. The pattern fills it to its edges.")
        self._list_presets()
        self.sides = [
            LengthBox(name, limits.TRIM_LIMITS_MM, f"The {name.lower()}, once it is cut")
            for name in ("Trim width", "Trim height")
        ]
        for box in self.sides:  # the room is needed for a length such as 215.9
            box.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.turn = named(QToolButton(), "Swap the width and the height", text="⇄", role="flat")
        self.turn.setToolTip("Swap the width and the height")
        self.unit = named(QComboBox(), "Unit of the page")
        self.unit.addItems(list(UNITS_MM))
        self.unit.setCurrentText(Settings().text("page/unit"))
        self.bleed = LengthBox(
            "Bleed", limits.BLEED_LIMITS_MM, "Pattern beyond the trim, in case the cut strays"
        )
        self.tile = LengthBox(
            "Tile width", (0, limits.TILE_LIMITS_MM[1]), "The width of one tile. The grid follows."
        )
        self.tile.setSpecialValueText("Auto")
        self.tile.setCorrectionMode(LengthBox.CorrectionMode.CorrectToNearestValue)  # if emptied
        self._tile_label = label("Tile")
        self.repeat = narrow_combo("Repeat", "Fill the page with copies of a seamless texture")
        self.repeat.addItem("None: one texture", None)
        for name, title in REPEATS.items():
            self.repeat.addItem(title, name)
        self.facts = label(role="muted", wrap=True)
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(4)
        form.addRow("Trim", _shared(row(self.sides[0], self.turn, self.sides[1], self.unit)))
        form.addRow("Bleed", _shared(row(self.bleed, self._tile_label, self.tile)))
        form.addRow("Repeat", self.repeat)
        self._details = panel(column(form, self.facts, press, spacing=4))
        heading = row(label("Page", "heading"), self.preset)
        heading.setStretch(1, 1)
        self.setLayout(column(heading, self._details, spacing=6))

        self.preset.activated.connect(self._preset_chosen)
        for box in (*self.sides, self.bleed, self.tile):
            box.valueChanged.connect(self._edited)
        self.repeat.activated.connect(self._edited)
        self.turn.clicked.connect(self._turn)
        self.unit.activated.connect(self._unit_chosen)
        state.changed.connect(self._show_page)
        self._show_page()

    def offer_tile_width(self, offered: bool) -> None:
        for widget in (self._tile_label, self.tile):
            widget.setVisible(offered)

    def show_result(self, creation: Creation | None) -> None:
        """The last facts stay while the next texture is made, so that the panel does not jump."""
        if creation and creation.result.layout:
            text = ", ".join(page_facts(creation.result.figures))
            self.facts.setText(f"{text[0].upper()}{text[1:]}.")
            set_role(self.facts, "bad" if creation.result.figures["low_resolution"] else "muted")
        self.facts.setEnabled(creation is not None)

    def _list_presets(self) -> None:
        self.preset.addItem("None: just the texture", _NO_PAGE)
        self.preset.addItem("Custom size", _CUSTOM)
        model = self.preset.model()
        assert isinstance(model, QStandardItemModel)
        for group, presets in GROUPS.items():
            self.preset.addItem(group)
            model.item(self.preset.count() - 1).setFlags(Qt.ItemFlag.NoItemFlags)
            for each in presets:
                self.preset.addItem(each.title, each.name)
        self.preset.setMaxVisibleItems(26)
        self.preset.view().setMinimumWidth(self.preset.view().sizeHintForColumn(0) + 32)

    def _preset_chosen(self) -> None:
        name, page = self.preset.currentData(), self._state.page
        self._custom, preset = name == _CUSTOM, preset_named(name)
        if name == _NO_PAGE:
            self._state.update(page=None)
        elif page:
            trim = preset.trim_mm if preset else page.trim_mm
            self._state.update(page=PageSetup(trim, page.bleed_mm, page.tile_width_mm, page.repeat))
        else:
            trim = preset.trim_mm if preset else _FIRST_CUSTOM_MM
            self._state.update(page=PageSetup(trim, USUAL_BLEED_MM))

    def _edited(self) -> None:
        trim = self.sides[0].mm, self.sides[1].mm
        tile = max(self.tile.mm, limits.TILE_LIMITS_MM[0]) if self.tile.mm else None
        self._state.update(page=PageSetup(trim, self.bleed.mm, tile, self.repeat.currentData()))

    def _turn(self) -> None:
        self.sides[0].mm, self.sides[1].mm = self.sides[1].mm, self.sides[0].mm
        self._edited()

    def _unit_chosen(self) -> None:
        Settings().setValue("page/unit", self.unit.currentText())
        self._show_page()

    def _show_page(self) -> None:
        page = self._state.page
        self._details.setVisible(page is not None)
        preset = preset_of(page.trim_mm, turned=True) if page and not self._custom else None
        name = preset.name if preset else _CUSTOM if page else _NO_PAGE
        self.preset.setCurrentIndex(self.preset.findData(name))
        if page:
            lengths = *page.trim_mm, page.bleed_mm, page.tile_width_mm or 0
            for box, mm in zip((*self.sides, self.bleed, self.tile), lengths, strict=True):
                box.show_length(mm, self.unit.currentText())
            self.repeat.setCurrentIndex(max(0, self.repeat.findData(page.repeat)))


def _shared(line: QHBoxLayout) -> QHBoxLayout:
    """Let the lengths in a row share its width."""
    line.setSpacing(3)
    for index in range(line.count()):
        item = line.itemAt(index)
        line.setStretch(index, int(item is not None and isinstance(item.widget(), LengthBox)))
    return line
