"""A set's colourways side by side, and the means to make, change, name and keep them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import (
    QButtonGroup,
    QDialog,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from texstudio.engines.sources import Sources
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.gui import dialogs
from texstudio.gui.create import colourway_cards
from texstudio.gui.create.colourway_cards import SAMPLE_SIDE, Card, InkButtons
from texstudio.gui.create.colourway_drafts import Draft, Drafts, sample_of, with_changes
from texstudio.gui.create.source_list import SourceEntry
from texstudio.gui.pictures import scale_to_fit, to_qimage
from texstudio.gui.runner import Job, Runner, as_task, describe
from texstudio.gui.widgets import STRETCH, column, label, named, row, scrolling, set_role
from texstudio.imaging.palette import PALETTE_SUFFIXES, format_rgb, parse_colours
from texstudio.imaging.recolouring import Recolouring, Rgb
from texstudio.message.display import printable
from texstudio.tileset.colourway_storage import Saved, save_edit_in_library
from texstudio.tileset.colourways import (
    Colourway,
    inks_of,
    map_to_palette,
    palette_from,
    palette_note,
)
from texstudio.tileset.legibility import SHARING, TOO_FAINT
from texstudio.tileset.model import Tileset

_COLUMNS, _TYPING_PAUSE_MS, _MAX_NAME_CHARACTERS = 5, 250, 60


class ColourwayDialog(QDialog):
    used = Signal(object, object)
    """The `Colourway` to use, or None for the original; and the `Saved` set, if it changed."""

    def __init__(
        self,
        entry: SourceEntry,
        current: Colourway | None,
        sources: Sources,
        runner: Runner,
        parent: QWidget,
    ) -> None:
        super().__init__(parent)
        self._entry, self._sources, self._runner = entry, sources, runner
        self._tileset: Tileset = entry.source
        self.drafts = Drafts(self._tileset, current)
        self.cards: dict[Draft | None, Card] = {}
        self._sampled: dict[Card, Recolouring | None] = {}
        self._jobs: dict[object, Job] = {}
        self._own_inks: Recolouring | None = None
        self._has_unmapped_text = self._wants_to_use = False
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._map_text)
        self.setWindowTitle(f"Colourways of {printable(entry.name)}")
        self._build()
        self.finished.connect(self._closed)
        self._start("inks", as_task(partial(inks_of, self._tileset)), self._take_inks)
        self._choose(self.drafts.chosen)

    def _build(self) -> None:
        self.colours = named(QLineEdit(), "Brand colours")
        self.colours.setPlaceholderText("Type or paste them: #5b1a2e, #c9a24b, #f6efe0")
        self.colours.textEdited.connect(self._typed)
        self.name = named(QLineEdit(), "Name", maxLength=_MAX_NAME_CHARACTERS)
        self.name.textEdited.connect(self._rename)
        self.inks = InkButtons()
        self.inks.recoloured.connect(self._set_ink)
        self.inks.swapped.connect(self._swap)
        self.pick = _button("Pick…", "Add a colour from the colour picker.", self._pick)
        self.load = _button("Palette file…", "Take the colours of a .gpl or .hex file.", self._load)
        self.new = _button("New", "Start another colourway.", lambda: self._choose(None))
        self.delete = _button("Delete", "Remove this colourway from the set.", self._delete)
        self.use = _button("Keep and use", "Save the colourways with the tileset.", self._use)
        self.cancel = _button("Cancel", "Leave the colourways as they were.", self.reject)
        self.use.setDefault(True)
        self.status = label(SHARING, "muted", wrap=True)
        self._grid, self._group = QGridLayout(), QButtonGroup(self)
        self._grid.setColumnStretch(_COLUMNS, 1)
        self._area = scrolling(column(self._grid, STRETCH))
        self._area.setMinimumSize(_COLUMNS * (SAMPLE_SIDE + 24) + 20, SAMPLE_SIDE + 60)
        form = QFormLayout()
        form.addRow("Brand colours", row(self.colours, self.pick, self.load))
        form.addRow("Name", row(self.name, self.new, self.delete))
        form.addRow("Inks", self.inks)
        buttons = row(self.status, self.cancel, self.use)
        buttons.setStretch(0, 1)
        self.setLayout(column(form, self._area, buttons, margin=12, spacing=12))
        self.resize(self._area.minimumWidth() + 24, 540)

    def _start(self, key: object, task: Task[Any], finished: Callable[[Any], None]) -> None:
        """The job takes the place of any that has its key."""
        self._stop(key)
        self._jobs[key] = self._runner.start(
            task, finished, self._failed, must_finish=key == "save"
        )
        self._jobs[key].released.connect(self._forget)

    def _stop(self, key: object) -> None:
        if job := self._jobs.pop(key, None):
            job.stop()

    def _forget(self) -> None:
        self._jobs = {key: job for key, job in self._jobs.items() if job is not self.sender()}

    def _say(self, text: str = SHARING, role: str = "muted") -> None:
        self.status.setText(printable(text))
        set_role(self.status, role)

    def _failed(self, error: BaseException) -> None:
        self._wants_to_use = False
        self.setEnabled(True)
        self._say(describe(error), "bad")

    def _take_inks(self, inks: tuple[Rgb, ...]) -> None:
        self._own_inks = Recolouring.unchanged(inks) if inks else None
        self._refresh()

    def _choose(self, draft: Draft | None) -> None:
        self._pause.stop()
        self._stop("map")
        self.drafts.chosen, self._has_unmapped_text = draft, False
        self.colours.setText(draft.text if draft else "")
        self.colours.setFocus()
        self._say()
        self._refresh()

    def _refresh(self) -> None:
        chosen, shown = self.drafts.chosen, [None, *self.drafts]
        for draft in self.cards.keys() - set(shown):
            self._stop(gone := self.cards.pop(draft))
            self._sampled.pop(gone)
            gone.hide()
            gone.deleteLater()
        for number, draft in enumerate(shown):
            card = self.cards.get(draft) or self._add_card(draft)
            self._grid.addWidget(card, *divmod(number, _COLUMNS))
            card.set_name(draft.name if draft else "Original")
            recolouring = draft.recolouring if draft else None
            if card not in self._sampled or self._sampled[card] != recolouring:
                self._sampled[card] = recolouring
                self._start(card, self._sample(recolouring), partial(self._show_sample, card))
        self.cards[chosen].button.setChecked(True)
        if self.name.text() != (name := chosen.name if chosen else ""):
            self.name.setText(name)
        for widget in (self.name, self.new, self.delete):
            widget.setEnabled(chosen is not None)
        if chosen:
            self.inks.show_inks(chosen.recolouring, chosen.palette)
        else:
            self.inks.show_inks(self._own_inks, ())

    def _add_card(self, draft: Draft | None) -> Card:
        self.cards[draft] = card = Card()
        self._group.addButton(card.button)
        card.button.clicked.connect(lambda: self._choose(draft))
        return card

    def _sample(self, recolouring: Recolouring | None) -> Task[tuple[QImage, tuple[str, ...]]]:
        picture, warnings = yield from sample_of(self._sources, self._tileset, recolouring)
        return to_qimage(scale_to_fit(picture, 2 * SAMPLE_SIDE)), warnings

    def _show_sample(self, card: Card, sample: tuple[QImage, tuple[str, ...]]) -> None:
        card.show_sample(*sample, serious=TOO_FAINT in sample[1])
        if card.button.isChecked():
            self._area.ensureWidgetVisible(card, 0, 0)

    def _typed(self) -> None:
        self._stop("map")
        self._has_unmapped_text = bool(self.colours.text().strip())
        self._pause.start()

    def _map_text(self) -> None:
        self._pause.stop()
        text, tileset = self.colours.text(), self._tileset

        def mapped() -> tuple[Recolouring, tuple[Rgb, ...]]:
            palette = tuple(dict.fromkeys(parse_colours(text)))
            return map_to_palette(tileset, palette), palette

        if self._has_unmapped_text:
            self._start("map", as_task(mapped), self._take_mapping)

    def _take_mapping(self, mapping: tuple[Recolouring, tuple[Rgb, ...]]) -> None:
        self._has_unmapped_text = False
        self.drafts.set_colours(*mapping)
        self._say(palette_note(*mapping) or SHARING)
        self._refresh()
        if self._wants_to_use:
            self._use()

    def _set_text(self, text: str) -> None:
        self.colours.setText(text)
        self._typed()
        self._map_text()

    def _pick(self) -> None:
        if colour := colourway_cards.ask_colour(self, (255, 255, 255)):
            self._set_text(f"{self.colours.text()}, {format_rgb(colour)}".lstrip(", "))

    def _load(self) -> None:
        def loaded(palette: tuple[Rgb, ...]) -> None:
            self._set_text(", ".join(map(format_rgb, palette)))

        kinds = dialogs.file_filter("Palettes", PALETTE_SUFFIXES)
        for path in dialogs.ask_open(self, "Load a palette", kinds):
            self._start("load", as_task(partial(palette_from, path)), loaded)

    def _rename(self, name: str) -> None:
        if self.drafts.chosen:
            self.drafts.chosen.name = name
            self._refresh()

    def _set_ink(self, ink: Rgb, colour: Rgb) -> None:
        if draft := self._editable():
            draft.set_ink(ink, colour)
            self._choose(draft)

    def _swap(self, first: Rgb, second: Rgb) -> None:
        if draft := self._editable():
            draft.recolouring = draft.recolouring.swapped(first, second)
            self._choose(draft)

    def _editable(self) -> Draft | None:
        """Changing one of the original's inks starts a colourway."""
        if self.drafts.chosen is None and self._own_inks:
            self.drafts.add(self._own_inks, self._own_inks.colours)
        return self.drafts.chosen

    def _delete(self) -> None:
        self.drafts.remove_chosen()
        self._choose(None)

    def _use(self) -> None:
        """Colours that were typed a moment ago are mapped first."""
        self._wants_to_use = self._has_unmapped_text
        if self._has_unmapped_text:
            self._map_text()
            return
        try:
            kept = self.drafts.as_kept()
        except InputError as error:
            self._failed(error)
            return
        if kept == self._tileset.colourways:
            self._finish(None)
            return
        self.setEnabled(False)
        edit = partial(with_changes, self._tileset, kept)
        save = partial(save_edit_in_library, self._tileset, self._entry.name, edit)
        self._start("save", as_task(save), self._finish)

    def _finish(self, saved: Saved | None) -> None:
        self.used.emit(self.drafts.colourway, saved)
        self.accept()

    def reject(self) -> None:
        """A save that has begun is seen through."""
        if self.isEnabled():
            super().reject()

    def _closed(self) -> None:
        self._pause.stop()
        for key in list(self._jobs):
            self._stop(key)
        self.deleteLater()


def _button(text: str, tip: str, clicked: Callable[[], None]) -> QPushButton:
    button = named(QPushButton(text), text.rstrip("…"), autoDefault=False, toolTip=tip)
    button.clicked.connect(lambda: clicked())
    return button
