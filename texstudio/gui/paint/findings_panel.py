"""What the set holds and what is wrong with it, measured again after each change."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QListView, QListWidget, QListWidgetItem, QPushButton, QWidget

from texstudio.engines.tasks import Task
from texstudio.gui.paint.bench import Bench
from texstudio.gui.runner import Job, as_task
from texstudio.gui.widgets import STRETCH, column, label, named, row
from texstudio.message.display import printable
from texstudio.painter.surroundings import fill_gap
from texstudio.tileset import edits
from texstudio.tileset.findings import Finding, all_findings
from texstudio.tileset.variants import Variants

if TYPE_CHECKING:
    from texstudio.engines.tiles.analysis.inspection import Room

_PAUSE_MS = 120
"""Between strokes in quick succession, nothing is measured."""


class FindingsPanel(QWidget):
    jumped = Signal(Finding)

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._job: Job | None = None
        self._clicks = 0
        self.room: Room | None = None
        """Of the present draft, once it is measured."""
        self.figures, self._detail = label("Measuring…", "heading"), label(" ", "muted", wrap=True)
        self._count = label("Findings", "heading")
        self.list = named(QListWidget(), "Findings", role="findings", wordWrap=True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.list.setResizeMode(QListView.ResizeMode.Adjust)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.fill = named(QPushButton("Add the tile"), "Add the missing tile", role="flat")
        self.intend = named(QPushButton(), "Mark as intended", role="flat")
        heading = row(self._count, STRETCH, self.fill, self.intend, spacing=0)
        self.setLayout(column(self.figures, self._detail, heading, self.list, spacing=4))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)

        self._pause.timeout.connect(self._start)
        bench.edited.connect(self._abandon)
        bench.previewed.connect(self._abandon)
        bench.previewed.connect(self._pause.start)
        self.list.currentRowChanged.connect(self._offer)
        self.list.itemClicked.connect(self._jump)
        self.list.itemActivated.connect(self._jump)
        self.fill.clicked.connect(self._fill)
        self.intend.clicked.connect(self._intend)
        self._offer()

    @property
    def finding(self) -> Finding | None:
        item = self.list.currentItem()
        return item.data(Qt.ItemDataRole.UserRole) if item else None

    def showEvent(self, event: QShowEvent) -> None:
        if self.room is None:
            self._pause.start()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.room is None:
            self._abandon()

    def _abandon(self) -> None:
        if self._job:
            self._job.stop()
        self._job = self.room = None
        self._pause.stop()
        self.figures.setEnabled(False)

    def _start(self) -> None:
        if self.isVisible() and (preview := self._bench.current_preview):
            task = as_task(partial(all_findings, preview.shown))
            found = partial(self._found, preview.shown, preview.trouble)
            self._job = self._bench.runner.start(task, found, self._bench.failed.emit)

    def _found(self, variants: Variants, trouble: str, findings: list[Finding]) -> None:
        intended = variants.tileset.design.intended
        self.list.clear()
        self._add_remarks([trouble] * bool(trouble))
        for finding in sorted(findings, key=lambda finding: finding.key in intended):
            item = QListWidgetItem(
                "Intended: " * (finding.key in intended) + printable(finding.text)
            )
            item.setData(Qt.ItemDataRole.UserRole, finding)
            if finding.key in intended:
                item.setForeground(self.palette().placeholderText())
            self.list.addItem(item)
        count = sum(finding.key not in intended for finding in findings) + bool(trouble)
        self._count.setText(f"Findings ({count})" if count else "No findings")
        measured = partial(self._measured, variants, bool(trouble))
        self._job = self._bench.runner.start(_room(variants), measured, self._bench.failed.emit)

    def _measured(self, variants: Variants, explained: bool, room: "Room") -> None:
        self._job, self.room = None, room
        self.figures.setEnabled(True)
        count = f"{len(variants):,} variant{'s' * (len(variants) > 1)}"
        self.figures.setText(f"{room.bits_per_tile:.2f} bits a tile  ·  {count}")
        self._detail.setText(
            f"32×32: {room.robust_bytes:,} bytes in print, {room.dense_bytes:,} in a file"
        )
        if room.problems and not explained:
            self._add_remarks(room.problems)
            self._count.setText(self._count.text().replace("No findings", "Findings"))

    def _add_remarks(self, texts: Sequence[str]) -> None:
        self.list.insertItems(0, [printable(text) for text in texts])

    def _offer(self) -> None:
        finding, self._clicks = self.finding, 0
        self.fill.setVisible(finding is not None and finding.kind == "missing")
        self.intend.setVisible(finding is not None)
        if finding:
            intended = finding.key in self._bench.draft.design.intended
            self.intend.setText("Not intended" if intended else "Intended")

    def _jump(self) -> None:
        """Each click goes to the next of the tiles that it names."""
        if finding := self.finding:
            self._bench.choose(finding.tiles[self._clicks % len(finding.tiles)])
            self._clicks += 1
            self.jumped.emit(finding)

    def _fill(self) -> None:
        preview, finding = self._bench.current_preview, self.finding
        if preview and finding and all(tile in preview.shown.numbers for tile in finding.tiles):
            self._bench.edit("new tile", lambda _: fill_gap(preview.shown, finding.tiles))

    def _intend(self) -> None:
        if finding := self.finding:
            intended = self._bench.draft.design.intended ^ {finding.key}
            self._bench.edit("finding", partial(edits.redesign, intended=intended))


def _room(variants: Variants) -> "Task[Room]":
    from texstudio.engines.tiles.analysis.inspection import room_of

    return (yield from room_of(variants))
