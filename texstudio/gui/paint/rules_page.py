"""The Rules page: where the adjacency rules come from, and each pair that they allow."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QComboBox, QSpinBox, QTabBar, QWidget

from texstudio.gui import dialogs
from texstudio.gui.actions import Actions
from texstudio.gui.gallery import Gallery
from texstudio.gui.paint.label_sheet import LabelSheet
from texstudio.gui.paint.pair_view import PairView, pair_picture
from texstudio.gui.paint.swatches import Swatches
from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.widgets import (
    STRETCH,
    action_button,
    column,
    label,
    named,
    panel,
    row,
    scrolling,
)
from texstudio.imaging.load import IMAGE_SUFFIXES
from texstudio.tileset import edits
from texstudio.tileset.editing_state import METHODS
from texstudio.tileset.formats.sheet import Cutting
from texstudio.tileset.formats.tiled.maps import MAP_SUFFIX
from texstudio.tileset.labelling import label_colour
from texstudio.tileset.learning import learn
from texstudio.tileset.model import Tileset
from texstudio.tileset.pairs import SIDES
from texstudio.tileset.placing import Rule
from texstudio.tileset.rules import implied_by
from texstudio.tileset.storage import example_cells

_MIN_LABELS, _MAX_LABELS = 6, 254
_IMPLIED_SIDE = 52


class RulesPage(QWidget):
    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__()
        self._workspace, self._pointed = workspace, -1
        self.method = named(QComboBox(), "Rules from")
        self.method.addItems(list(METHODS.values()))
        self.method.setToolTip(
            "<p>What decides which tiles may touch (the adjacency rules): the pixels along their "
            "edges, labels that you paint on their edges and corners (Wang tiles), or a list.</p>"
        )
        self.tolerance = named(QSpinBox(), "Tolerance", maximum=100, prefix="within ", suffix="%")
        self.tolerance.setToolTip(
            "How far the pixels along two edges may differ and still match (root mean square)"
        )
        self.labels, self.sheet = Swatches("Label in hand", 1), LabelSheet(workspace)
        self.sides = named(QTabBar(), "Side", role="engines", expanding=False)
        for side in SIDES:
            self.sides.addTab(side.capitalize())
        self.pairs = PairView()
        self.implied = Gallery("Implied pairs", _IMPLIED_SIDE, captions=False)
        self.implied.setFixedHeight(self.implied.gridSize().height() + 4)
        self._caption = label(role="muted", wrap=True)

        hint = label("Sides with the same labels fit. Right-click clears", "muted")
        self._labelling = panel(
            column(row(self.labels, hint), scrolling(row(self.sheet)), spacing=2)
        )
        learning = action_button(actions["learn"])
        source = row(label("Rules from"), self.method, self.tolerance, STRETCH, learning)
        heading = row(label("Neighbours on its", "heading"), self.sides, STRETCH)
        layout = column(source, self._labelling, heading, self.pairs, self._caption, self.implied)
        layout.setStretchFactor(self._labelling, 2)
        layout.setStretchFactor(self.pairs, 3)
        self.setLayout(layout)

        self.method.activated.connect(
            lambda k: workspace.edit("rules", partial(edits.set_method, method=list(METHODS)[k]))
        )
        self.tolerance.valueChanged.connect(
            lambda value: workspace.edit(
                "tolerance", partial(edits.set_design, tolerance=value), "tolerance"
            )
        )
        self.labels.chosen.connect(lambda label: setattr(self.sheet, "label", label))
        self.pairs.toggled.connect(self._toggle)
        self.pairs.pointed.connect(self._show_implied)
        actions["learn"].triggered.connect(self._learn)
        for signal in (workspace.changed, workspace.previewed, self.sides.currentChanged):
            signal.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _show(self) -> None:
        if not self.isVisible():
            return
        design = self._workspace.draft.design
        self.method.setCurrentIndex(list(METHODS).index(design.method))
        with QSignalBlocker(self.tolerance):
            self.tolerance.setValue(design.tolerance)
        self.tolerance.setVisible(design.method == "pixels")
        self._labelling.setVisible(design.method == "labels")
        highest = max((max(labels) for labels in design.labels.values()), default=0)
        numbers = range(1, min(max(highest + 1, _MIN_LABELS), _MAX_LABELS) + 1)
        colours = [(QColor(label_colour(n)), f"Label {n}") for n in numbers]
        self.labels.show_colours([(QColor("white"), "No label"), *colours], self.sheet.label)
        if preview := self._workspace.current_preview:
            tile = preview.variants.numbers[self._workspace.chosen]
            self.pairs.show_pairs(preview.variants, tile, self.sides.currentIndex())
            self._show_implied(self._pointed if self.pairs.currentIndex().isValid() else -1)

    def _rule(self, other: int) -> Rule | None:
        if (preview := self._workspace.current_preview) and 0 <= other < len(preview.variants):
            side = self.sides.currentIndex()
            return Rule.beside(self._workspace.chosen, side, preview.variants.placed[other])
        return None

    def _toggle(self, other: int) -> None:
        if (preview := self._workspace.current_preview) and (rule := self._rule(other)):
            variants = preview.variants
            allowed = not variants.allowed[tuple(variants.to_pairs([rule])[0])]
            self._pointed = other
            self._workspace.edit("pair", partial(edits.set_pair, rule=rule, allowed=allowed))

    def _show_implied(self, other: int) -> None:
        self._pointed = other
        self.implied.clear()
        self._caption.setText("Click a pair to allow or forbid it.")
        if (preview := self._workspace.current_preview) and (rule := self._rule(other)):
            variants = preview.variants
            pairs = implied_by(variants, [rule])[:2]
            pairs[tuple(variants.to_pairs([rule])[0])] = False
            for side, a, b in np.argwhere(pairs):
                name = f"{variants.placed[a]} {('left of', 'above')[side]} {variants.placed[b]}"
                self.implied.insert(self.implied.count(), pair_picture(variants, side, a, b), name)
            self._caption.setText(
                "Turned and mirrored, this pair also decides these:"
                if pairs.any()
                else "This pair decides no other."
            )

    def _learn(self) -> None:
        kinds = dialogs.file_filter("Maps", (*IMAGE_SUFFIXES, MAP_SUFFIX))
        for path in dialogs.ask_open(self, "Learn from an example map", kinds):
            self._workspace.edit_in_background("learning", partial(_learn_from_file, path))


def _learn_from_file(path: Path, draft: Tileset) -> Tileset:
    return learn(draft, example_cells(path, Cutting(draft.tile_size)))
