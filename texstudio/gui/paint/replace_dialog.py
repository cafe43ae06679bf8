"""The dialog that replaces one of the set's colours in all tiles, with a preview."""

from functools import partial

from PySide6.QtGui import QColor, QImage, QPixmap
from PySide6.QtWidgets import (
    QColorDialog,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QToolButton,
    QWidget,
)

from texstudio.errors import InputError
from texstudio.gui.canvas import Canvas
from texstudio.gui.paint.swatches import Swatches, swatch
from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.pictures import to_qimage
from texstudio.gui.runner import Job, as_task, describe
from texstudio.gui.widgets import STRETCH, column, label, named, row
from texstudio.imaging.palette import format_rgb, opaque, parse_colour
from texstudio.imaging.recolouring import Rgb
from texstudio.painter.contact_sheet import contact_sheet
from texstudio.tileset.colourways import inks_of, replace_colour
from texstudio.tileset.model import Tileset

_Buttons = QDialogButtonBox.StandardButton


class ReplaceDialog(QDialog):
    """The colour in hand starts as the one to replace if the set has it, or else as the new one."""

    def __init__(self, workspace: Workspace, in_hand: Rgb, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Replace a colour in all tiles")
        self._workspace, self._new = workspace, in_hand
        self._job: Job | None = None
        self.inks: tuple[Rgb, ...] = ()
        self.old = Swatches("Colour to replace", 2)
        self.text = named(QLineEdit(format_rgb(in_hand)), "New colour as hex", maxLength=9)
        self._well = named(QToolButton(), "Mix the new colour", toolTip="Mix a colour")
        self._canvas, self._status = Canvas(), label(role="muted", wrap=True)
        buttons = QDialogButtonBox(_Buttons.Ok | _Buttons.Cancel)
        self.use = buttons.button(_Buttons.Ok)
        self.use.setText("Replace")
        settings = column(
            label("Replace", "heading"),
            self.old,
            label("With", "heading"),
            row(self._well, self.text),
            self._status,
            STRETCH,
            buttons,
        )
        layout = row(self._canvas, settings, margin=14, spacing=14)
        layout.setStretchFactor(self._canvas, 1)
        self.setLayout(layout)
        self.resize(760, 440)

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._well.clicked.connect(self._mix)
        self.old.chosen.connect(self._preview)
        self.text.textChanged.connect(self._preview)
        self.finished.connect(self._close)
        self.use.setEnabled(False)
        task = as_task(partial(inks_of, workspace.draft))
        self._job = workspace.runner.start(task, self._show_inks, self._failed)

    def _show_inks(self, inks: tuple[Rgb, ...]) -> None:
        self.inks = inks
        first = inks.index(self._new) if self._new in inks else 0
        self.old.show_colours([(QColor(*ink), format_rgb(ink)) for ink in inks], first)
        if inks:
            self._preview()
        else:
            self._status.setText("The tiles are empty, so they have no colour to replace.")

    def _mix(self) -> None:
        if (mixed := QColorDialog.getColor(QColor(*self._new), self, "New colour")).isValid():
            self.text.setText(mixed.name())

    def _preview(self) -> None:
        if not self.inks:
            return
        self._stop()
        try:
            self._new = opaque(parse_colour(self.text.text()))
        except InputError as error:
            self._failed(error)
            return
        old = self.inks[self.old.currentRow()]
        self._well.setIcon(QPixmap.fromImage(swatch(QColor(*self._new))))
        self._status.setText(
            "Choose a different colour."
            if old == self._new
            else f"{format_rgb(old)} becomes {format_rgb(self._new)}, soft edges included."
        )
        self.use.setEnabled(old != self._new)
        task = as_task(partial(_picture, self._workspace.draft, old, self._new))
        self._job = self._workspace.runner.start(task, self._canvas.show_image, self._failed)

    def _failed(self, error: BaseException) -> None:
        self._status.setText(describe(error))
        self.use.setEnabled(False)

    def _stop(self) -> None:
        if self._job:
            self._job.stop()
        self._job = None

    def _close(self) -> None:
        self._stop()
        if self.result():
            change = partial(replace_colour, old=self.inks[self.old.currentRow()], new=self._new)
            self._workspace.edit_in_background("colour replacement", change)
        self.deleteLater()


def _picture(draft: Tileset, old: Rgb, new: Rgb) -> QImage:
    return to_qimage(contact_sheet(replace_colour(draft, old, new)))
