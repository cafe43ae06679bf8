"""The colourway dialog's parts: a card with a sample tiling, and the buttons of the inks."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QImage, QPainter, QPixmap
from PySide6.QtWidgets import QColorDialog, QGridLayout, QMenu, QToolButton, QWidget

from texstudio.gui.pictures import untinted_icon
from texstudio.gui.widgets import STRETCH, column, label, named, set_role
from texstudio.imaging.palette import format_rgb
from texstudio.imaging.recolouring import Recolouring, Rgb
from texstudio.message.display import printable

SAMPLE_SIDE = 176
_INK_SIZE, _INKS_PER_ROW = QSize(32, 18), 16
_RIM = "#8a8d93"


def stripes(colours: Sequence[Rgb], size: QSize) -> QIcon:
    """The colours side by side in a grey rim, so that white shows on white."""
    pixmap = QPixmap(size * 2)
    pixmap.fill(QColor(_RIM))
    width, height = pixmap.width() - 4, pixmap.height() - 4
    with QPainter(pixmap) as painter:
        for number, colour in enumerate(colours):
            left = width * number // len(colours)
            painter.fillRect(QRect(2 + left, 2, width - left, height), QColor(*colour))
    return untinted_icon(pixmap)


def ask_colour(parent: QWidget, start: Rgb) -> Rgb | None:
    colour = QColorDialog.getColor(QColor(*start), parent, "Colour")
    return (colour.red(), colour.green(), colour.blue()) if colour.isValid() else None


class Card(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.button = QToolButton()
        self.button.setCheckable(True)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        self.button.setIconSize(QSize(SAMPLE_SIDE, SAMPLE_SIDE))
        self.button.setFixedSize(SAMPLE_SIDE + 16, SAMPLE_SIDE + 22 + self.fontMetrics().height())
        self.warning = label(role="muted", wrap=True)
        self.setFixedWidth(self.button.width())
        self.setLayout(column(self.button, self.warning, STRETCH, spacing=4))

    def set_name(self, name: str) -> None:
        shown = self.fontMetrics().elidedText(
            printable(name), Qt.TextElideMode.ElideRight, SAMPLE_SIDE - 16
        )
        self.button.setText(shown.replace("&", "&&"))
        self.button.setAccessibleName(name)

    def show_sample(self, picture: QImage, warnings: Sequence[str], *, serious: bool) -> None:
        self.button.setIcon(QIcon(QPixmap.fromImage(picture)))
        self.warning.setText("\n".join(warnings))
        set_role(self.warning, "bad" if serious else "muted")


class InkButtons(QWidget):
    """A button for each ink, which shows its old colour and its new one."""

    recoloured = Signal(tuple, tuple)
    swapped = Signal(tuple, tuple)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: list[QToolButton] = []
        self._colours: dict[Rgb, Rgb] = {}
        self._palette: Sequence[Rgb] = ()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(2)
        self._grid.setColumnStretch(_INKS_PER_ROW, 1)

    def show_inks(self, recolouring: Recolouring | None, palette: Sequence[Rgb]) -> None:
        self._colours, self._palette = dict(recolouring.pairs if recolouring else ()), palette
        while len(self.buttons) < len(self._colours):
            button = named(QToolButton(), "Ink", iconSize=_INK_SIZE, role="flat")
            button.clicked.connect(partial(self._pop_up, len(self.buttons)))
            self._grid.addWidget(button, *divmod(len(self.buttons), _INKS_PER_ROW))
            self.buttons.append(button)
        for number, button in enumerate(self.buttons):
            button.setVisible(number < len(self._colours))
        for button, pair in zip(self.buttons, self._colours.items(), strict=False):
            button.setIcon(stripes(pair, _INK_SIZE))
            button.setAccessibleName(_describe(*pair))
            button.setToolTip(f"{_describe(*pair)}. Click to change it.")

    def _pop_up(self, number: int) -> None:
        ink, button = list(self._colours)[number], self.buttons[number]
        menu = QMenu(button)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for colour in dict.fromkeys((*self._palette[:_INKS_PER_ROW], ink)):
            text = format_rgb(colour) + " (original)" * (colour == ink)
            action = menu.addAction(stripes([colour], _INK_SIZE), text)
            action.triggered.connect(lambda _=False, to=colour: self.recoloured.emit(ink, to))
        menu.addAction("Another colour…").triggered.connect(lambda: self._ask(ink))
        others = [pair for pair in self._colours.items() if pair[1] != self._colours[ink]]
        swaps = menu.addMenu("Swap with")
        swaps.setEnabled(bool(others))
        for pair in others:
            action = swaps.addAction(stripes(pair, _INK_SIZE), _describe(*pair))
            action.triggered.connect(lambda _=False, other=pair[0]: self.swapped.emit(ink, other))
        menu.popup(button.mapToGlobal(button.rect().bottomLeft()))

    def _ask(self, ink: Rgb) -> None:
        if colour := ask_colour(self, self._colours[ink]):
            self.recoloured.emit(ink, colour)


def _describe(ink: Rgb, colour: Rgb) -> str:
    return f"{format_rgb(ink)} becomes {format_rgb(colour)}"
