"""The tileset's capacity and findings, which are measured again after each edit."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QImage, QPixmap, QShowEvent
from PySide6.QtWidgets import QListView, QListWidget, QListWidgetItem, QPushButton, QWidget

from texstudio.engines.tasks import Task
from texstudio.gui.paint.finding_pictures import SIDE, finding_picture
from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.pictures import untinted_icon
from texstudio.gui.runner import Job, as_task
from texstudio.gui.widgets import STRETCH, column, label, named, row
from texstudio.message.display import printable
from texstudio.painter.surroundings import fill_gap
from texstudio.tileset import edits
from texstudio.tileset.findings import Finding, all_findings
from texstudio.tileset.variants import Variants

if TYPE_CHECKING:
    from texstudio.painter.analysis import CapacityReport

_DEBOUNCE_MS = 120
"""Nothing is measured between strokes that follow each other more quickly than this."""
_MAX_PICTURES = 100


class FindingsPanel(QWidget):
    jumped = Signal(Finding, object)
    """With the `Seam` whose tile was chosen, if the finding has one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._job: Job | None = None
        self._clicks = 0
        self.capacity: CapacityReport | None = None
        """The current draft's capacity, once it is measured."""
        self.figures, self._detail = label("Measuring…", "heading"), label(" ", "muted", wrap=True)
        self.figures.setToolTip(
            "The longest message in robust mode, and in dense mode. A byte is about one letter."
        )
        self._count = label("Findings", "heading")
        self.list = named(QListWidget(), "Findings", role="findings", wordWrap=True)
        self.list.setIconSize(QSize(SIDE, SIDE))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.list.setResizeMode(QListView.ResizeMode.Adjust)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.fill_button = named(QPushButton("Add the tile"), "Add the missing tile", role="flat")
        self.intended_button = named(QPushButton(), "Mark as intended", role="flat")
        self.fill_button.setToolTip("Sketch a tile for the gap from its neighbours’ edges")
        self.intended_button.setToolTip("An intended finding no longer counts as a problem")
        heading = row(self._count, STRETCH, self.fill_button, self.intended_button, spacing=0)
        self.setLayout(column(self.figures, self._detail, heading, self.list, spacing=4))
        self._debounce = QTimer(self, singleShot=True, interval=_DEBOUNCE_MS)

        self._debounce.timeout.connect(self._start)
        workspace.edited.connect(self._cancel)
        workspace.previewed.connect(self._cancel)
        workspace.previewed.connect(self._debounce.start)
        self.list.currentRowChanged.connect(self._update_buttons)
        self.list.itemClicked.connect(self._jump)
        self.list.itemActivated.connect(self._jump)
        self.fill_button.clicked.connect(self._fill)
        self.intended_button.clicked.connect(self._toggle_intended)
        self._update_buttons()

    @property
    def finding(self) -> Finding | None:
        item = self.list.currentItem()
        return item.data(Qt.ItemDataRole.UserRole) if item else None

    def showEvent(self, event: QShowEvent) -> None:
        if self.capacity is None:
            self._debounce.start()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.capacity is None:
            self._cancel()

    def _cancel(self) -> None:
        if self._job:
            self._job.stop()
        self._job = self.capacity = None
        self._debounce.stop()
        self.figures.setEnabled(False)

    def _start(self) -> None:
        if self.isVisible() and (preview := self._workspace.current_preview):
            task = as_task(partial(_pictured_findings, preview.shown))
            found = partial(self._show_findings, preview.shown, preview.error_text)
            self._job = self._workspace.runner.start(task, found, self._workspace.failed.emit)

    def _show_findings(
        self, variants: Variants, error_text: str, findings: list[tuple[Finding, QImage]]
    ) -> None:
        intended = variants.tileset.design.intended
        self.list.clear()
        self._add_remarks([error_text] * bool(error_text))
        for finding, picture in sorted(findings, key=lambda each: each[0].key in intended):
            item = QListWidgetItem(
                "Intended: " * (finding.key in intended) + printable(finding.text)
            )
            item.setIcon(untinted_icon(QPixmap.fromImage(picture)))
            item.setData(Qt.ItemDataRole.UserRole, finding)
            if finding.key in intended:
                item.setForeground(self.palette().placeholderText())
            self.list.addItem(item)
        count = sum(finding.key not in intended for finding, _ in findings) + bool(error_text)
        self._count.setText(f"Findings ({count})" if count else "No findings")
        measured = partial(self._show_capacity, variants, bool(error_text))
        self._job = self._workspace.runner.start(
            _capacity_task(variants), measured, self._workspace.failed.emit
        )

    def _show_capacity(
        self, variants: Variants, explained: bool, capacity: "CapacityReport"
    ) -> None:
        self._job, self.capacity = None, capacity
        self.figures.setEnabled(True)
        self.figures.setText(
            f"Holds {capacity.robust_bytes:,} bytes in print, {capacity.dense_bytes:,} in a file"
        )
        choices = 2**capacity.bits_per_tile
        self._detail.setText(f"In 32×32 tiles, with about {choices:.1f} choices for each")
        self._detail.setToolTip(
            f"The encoding capacity is {capacity.bits_per_tile:.2f} bits a tile.\n"
            f"With their turns and mirror images, the tiles make {len(variants):,} variants."
        )
        if capacity.problems and not explained:
            self._add_remarks(capacity.problems)
            self._count.setText(self._count.text().replace("No findings", "Findings"))

    def _add_remarks(self, texts: Sequence[str]) -> None:
        self.list.insertItems(0, [printable(text) for text in texts])

    def _update_buttons(self) -> None:
        finding, self._clicks = self.finding, 0
        self.fill_button.setVisible(finding is not None and finding.kind == "missing")
        self.intended_button.setVisible(finding is not None)
        if finding:
            intended = finding.key in self._workspace.draft.design.intended
            self.intended_button.setText("Not intended" if intended else "Intended")

    def _jump(self) -> None:
        """Each click chooses the next of the tiles that the finding names."""
        if not (finding := self.finding):
            return
        workspace, seam = self._workspace, finding.seam
        if seam and self._clicks % 2:
            seam = seam.flipped(workspace.draft.tile_size)
        placed = seam.tile if seam else finding.tiles[self._clicks % len(finding.tiles)]
        workspace.choose(placed)
        self._clicks += 1
        self.jumped.emit(finding, seam if workspace.chosen == placed else None)

    def _fill(self) -> None:
        preview, finding = self._workspace.current_preview, self.finding
        if preview and finding and all(tile in preview.shown.numbers for tile in finding.tiles):
            self._workspace.edit("new tile", lambda _: fill_gap(preview.shown, finding.tiles))

    def _toggle_intended(self) -> None:
        if finding := self.finding:
            intended = self._workspace.draft.design.intended ^ {finding.key}
            self._workspace.edit("finding", partial(edits.set_design, intended=intended))


def _pictured_findings(variants: Variants) -> list[tuple[Finding, QImage]]:
    return [
        (finding, finding_picture(variants, finding) if number < _MAX_PICTURES else QImage())
        for number, finding in enumerate(all_findings(variants))
    ]


def _capacity_task(variants: Variants) -> "Task[CapacityReport]":
    from texstudio.painter.analysis import report_capacity

    return (yield from report_capacity(variants))
