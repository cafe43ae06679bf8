"""How a page goes to the printer: crop marks, colour, resolution and inks. It starts folded."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QSpinBox, QWidget

from texstudio.designs.presets import preset_of
from texstudio.gui import dialogs
from texstudio.gui.actions import Actions
from texstudio.gui.create.design_state import DesignState
from texstudio.gui.drops import PROFILE_SUFFIXES
from texstudio.gui.runner import Runner, as_task
from texstudio.gui.widgets import column, fold_button, named, narrow_combo, panel
from texstudio.message.display import printable
from texstudio.output.press import DPI_LIMITS
from texstudio.output.profiles import Profile


class PressPanel(QWidget):
    failed = Signal(object)

    def __init__(self, state: DesignState, runner: Runner, actions: Actions) -> None:
        super().__init__()
        self._state, self._runner, self._proof = state, runner, actions["proof"]
        self._profile: Profile | None = None
        """The last one that was chosen. It stays in the list while sRGB is in use."""
        self.marks = _tick_box("Crop marks", "Show where to cut, outside the bleed")
        self.inks = _tick_box("One file for each ink", "For screens, risographs and foil")
        self.sheet = _tick_box("", "A whole sheet of this label, as an sRGB PDF for a desk printer")
        self.colour = narrow_combo("Colour", "sRGB, or CMYK through your printer’s ICC profile")
        self.dpi = named(
            QSpinBox(), "Resolution", maximum=int(DPI_LIMITS[1]), singleStep=50, suffix=" dpi"
        )
        self.dpi.setSpecialValueText("Automatic")
        self.dpi.setKeyboardTracking(False)
        self.dpi.setToolTip("Of PNG, TIFF and JPEG files. PDF and SVG keep the art as it is.")
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(4)
        form.addRow("Colour", self.colour)
        form.addRow("Images", self.dpi)
        self._folded = folded = panel(column(self.marks, form, self.inks, spacing=4))
        self.fold = fold_button("For the press", folded)
        self.setLayout(column(self.sheet, self.fold, folded, spacing=2))

        self.sheet.toggled.connect(self._show_sheet)
        self.marks.toggled.connect(lambda on: self._set(marks=on))
        self.inks.toggled.connect(lambda on: self._set(inks=on, cmyk=None))
        self.dpi.valueChanged.connect(lambda dpi: self._set(dpi=dpi or None))
        self.colour.activated.connect(self._colour_chosen)
        state.press_changed.connect(self._show_press)
        state.changed.connect(self._show_sheet)
        self._show_press()
        self._show_sheet()

    @property
    def fills_sheet(self) -> bool:
        return self.sheet.isChecked() and not self.sheet.isHidden()

    def load_profile(self, path: Path) -> None:
        def loaded(profile: Profile) -> None:
            self._set(cmyk=profile, inks=False)
            self._proof.setChecked(True)
            self.fold.setChecked(True)

        self._runner.start(as_task(partial(Profile.load, path)), loaded, self.failed.emit)

    def _set(self, **settings: Any) -> None:
        self._state.update(press=replace(self._state.press, **settings))

    def _colour_chosen(self, index: int) -> None:
        if index < self.colour.count() - 1:
            self._set(**{"cmyk": self._profile, "inks": False} if index else {"cmyk": None})
            return
        self._show_press()
        kinds = dialogs.file_filter("ICC profiles", PROFILE_SUFFIXES)
        for path in dialogs.ask_open(self, "Choose your printer’s CMYK profile", kinds, aside=True):
            self.load_profile(path)

    def _show_press(self) -> None:
        press = self._state.press
        self._profile = press.cmyk or self._profile
        self.colour.clear()
        self.colour.addItem("sRGB")
        if self._profile:
            self.colour.addItem(f"CMYK: {printable(self._profile.name)}")
        self.colour.addItem("CMYK by a printer’s profile…")
        self.colour.setCurrentIndex(int(press.cmyk is not None))
        with QSignalBlocker(self.marks), QSignalBlocker(self.inks), QSignalBlocker(self.dpi):
            self.marks.setChecked(press.marks)
            self.inks.setChecked(press.inks)
            self.dpi.setValue(round(press.dpi or 0))

    def _show_sheet(self) -> None:
        preset = preset_of(page.trim_mm) if (page := self._state.page) else None
        sheet = preset.sheet if preset else None
        self.sheet.setVisible(sheet is not None)
        self.sheet.setText(f"Fill a sheet of {sheet.count} labels" if sheet else "")
        self._folded.setEnabled(not self.fills_sheet)


def _tick_box(text: str, tip: str) -> QCheckBox:
    box = QCheckBox(text)
    box.setToolTip(tip)
    return box
