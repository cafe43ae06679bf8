"""The Paint tab: tiles on the left, pixels or rules in the middle, the result on the right."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QSplitter, QStackedWidget, QTabBar

from texstudio.gui.actions import TABLE, Actions
from texstudio.gui.paint.files import FileCommands
from texstudio.gui.paint.findings_panel import FindingsPanel
from texstudio.gui.paint.live_panel import LivePanel
from texstudio.gui.paint.pixel_page import PixelPage
from texstudio.gui.paint.rules_page import RulesPage
from texstudio.gui.paint.tile_panel import TilePanel
from texstudio.gui.paint.tune_dialog import TuneDialog
from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.runner import Runner, describe
from texstudio.gui.widgets import Notice, action_button, column, named, panel, row
from texstudio.imaging.media import SVG_SUFFIXES
from texstudio.imaging.palette import PALETTE_SUFFIXES
from texstudio.painter.document import Document
from texstudio.painter.templates import from_template
from texstudio.tileset.findings import Finding
from texstudio.tileset.seams import Seam
from texstudio.tileset.storage import TILESET_SUFFIXES

_COLUMN_WIDTHS = (252, 640, 336)
_MIN_MIDDLE_WIDTH = 450
_GLOBAL_ACTIONS = ("paste", "new_set", "edit_set", "open_set", "open_folder", "open_sheet")
"""The painter's other actions work only while it is in view."""


class PaintTab(QSplitter):
    def __init__(self, runner: Runner, actions: Actions) -> None:
        super().__init__(Qt.Orientation.Horizontal, childrenCollapsible=False)
        self._actions = actions
        self.workspace = workspace = Workspace(runner, Document(from_template("Pipes")))
        self.files, self.notice = FileCommands(workspace, actions, self), Notice()
        self.tiles, self.pixels = TilePanel(workspace, actions), PixelPage(workspace, actions)
        self.rules = RulesPage(workspace, actions)
        self.live, self.findings = LivePanel(workspace), FindingsPanel(workspace)
        self.pages = named(QTabBar(), "Page", role="engines", expanding=False)
        self._stack = QStackedWidget()
        for title, page in (("Pixels", self.pixels), ("Rules", self.rules)):
            self.pages.addTab(title)
            self._stack.addWidget(page)
        self._lay_out()

        self.pages.currentChanged.connect(self._stack.setCurrentIndex)
        self.pages.currentChanged.connect(self._update_actions)
        self.findings.jumped.connect(self._jump)
        workspace.changed.connect(self._update_actions)
        workspace.edited.connect(self.notice.hide)
        workspace.failed.connect(
            lambda error: self.notice.show_message(describe(error), error=True)
        )
        workspace.notified.connect(self.notice.show_message)
        for name, slot in (("undo", workspace.undo), ("redo", workspace.redo)):
            actions[name].triggered.connect(lambda _=False, s=slot: workspace.visible and s())
        actions["tune"].triggered.connect(lambda: TuneDialog(workspace, self).open())
        workspace.changed.emit()

    def take(self, path: Path) -> bool:
        """Open a dropped file if it is for the painter. Returns False for a photo, to be read."""
        suffix = path.suffix.lower()
        if suffix in PALETTE_SUFFIXES:
            self.pixels.colours.load(path)
        elif suffix in (*TILESET_SUFFIXES, *SVG_SUFFIXES, ".png") or path.is_dir():
            self.files.open(path)
        else:
            return False
        return True

    def showEvent(self, event: QShowEvent) -> None:
        self.workspace.visible = True
        if not self.workspace.current_preview:
            self.workspace.refresh()
        self.pixels.canvas.setFocus()
        self._update_actions()

    def hideEvent(self, event: QHideEvent) -> None:
        self.workspace.visible = False
        self._update_actions()

    def _lay_out(self) -> None:
        actions = self._actions
        history = (
            action_button(actions[name], text=False, role="flat") for name in ("undo", "redo")
        )
        heading = row(self.pages, self.pixels.status, *history, spacing=2)
        heading.setStretchFactor(self.pixels.status, 1)
        middle = panel(column(heading, self._stack, self.notice, margin=10, spacing=6))
        middle.setMinimumWidth(_MIN_MIDDLE_WIDTH)
        use = action_button(actions["use_set"], role="primary")
        use.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        buttons = row(action_button(actions["tune"], role="roomy"), use)
        result = column(self.live, self.findings, buttons, margin=12)
        result.setStretchFactor(self.live, 7)
        result.setStretchFactor(self.findings, 3)
        for index, part in enumerate((self.tiles, middle, panel(result))):
            self.addWidget(part)
            self.setStretchFactor(index, int(part is middle))
        self.setSizes(list(_COLUMN_WIDTHS))

    def _jump(self, finding: Finding, seam: Seam | None) -> None:
        """Show the Rules page for a finding about neighbours, unless pixels are at fault."""
        self.pages.setCurrentIndex(finding.kind in ("dead-end", "unusable") and not seam)
        if finding.side is not None:
            self.rules.sides.setCurrentIndex(finding.side)
        if seam:
            self.pixels.show_seam(seam)

    def _update_actions(self) -> None:
        shown, document = self.workspace.visible, self.workspace.document
        drawing = shown and self._stack.currentWidget() is self.pixels
        steps = {"undo": document.to_undo, "redo": document.to_redo}
        for menu, enabled in (("&Edit", drawing), ("&Paint", drawing), ("&Tileset", shown)):
            for name in (each.name for each in TABLE[menu]):
                if name not in steps:
                    self._actions[name].setEnabled(enabled or name in _GLOBAL_ACTIONS)
        for name, step in steps.items() if shown else ():  # otherwise they are another tab's
            self._actions[name].setEnabled(step is not None)
            self._actions[name].setText(f"&{name.capitalize()} {step.description if step else ''}")
