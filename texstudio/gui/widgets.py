"""The small pieces that every panel is built from. All of them show text as plain text."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPlainTextEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSlider,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from texstudio.message.display import printable

W = TypeVar("W", bound=QWidget)

STRETCH = None
Offer = tuple[str, Callable[[], None]]
"""A button's text, and what it does."""


def named(widget: W, name: str, **properties: object) -> W:
    """Give a widget the name that a screen reader speaks, and any Qt properties."""
    widget.setAccessibleName(name)
    for key, value in properties.items():
        widget.setProperty(key, value)
    return widget


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """`role` selects a style in the style sheet."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("role", role)
    if wrap:
        widget.setWordWrap(True)
        # Without this, one long file name would widen the whole window.
        widget.setMinimumWidth(1)
    return widget


def typed_text(box: QPlainTextEdit) -> str:
    """`toPlainText` would turn no-break spaces into plain ones."""
    return box.document().toRawText().replace("\u2029", "\n").replace("\u2028", "\n")


def set_role(widget: QWidget, role: str) -> None:
    widget.setProperty("role", role)
    widget.style().unpolish(widget)
    widget.style().polish(widget)


def action_button(action: QAction, *, text: bool = True, role: str = "") -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setAccessibleName(action.iconText().strip())
    button.setProperty("role", role)
    if text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


def narrow_combo(name: str, tip: str = "") -> QComboBox:
    """A drop-down that its longest entry does not widen."""
    box = named(QComboBox(minimumContentsLength=8), name, toolTip=tip)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def fold_button(title: str, folded: QWidget) -> QToolButton:
    """A heading that shows and hides a widget, which starts hidden."""

    def unfold(shown: bool) -> None:
        folded.setVisible(shown)
        button.setText(f"{'▾' if shown else '▸'}  {title}")

    button = named(QToolButton(), title, checkable=True, role="fold")
    button.toggled.connect(unfold)
    unfold(False)
    return button


def row(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    layout = QHBoxLayout()
    _fill(layout, items, margin, spacing)
    return layout


def column(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 8) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, items, margin, spacing)
    return layout


def _fill(
    layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int
) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)


def panel(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class _SnugArea(QScrollArea):
    """It asks for the whole height of what it holds, and scrolls only if it gets less."""

    def sizeHint(self) -> QSize:
        content = self.widget()
        assert content
        wrapped = content.heightForWidth(self.viewport().width())
        return QSize(content.sizeHint().width(), max(wrapped, content.minimumSizeHint().height()))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().eventFilter(watched, event)


class _WheelPasser(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel and not watched.property("focus"):
            event.ignore()
            return True
        return False


def scroll_past_editors(area: QScrollArea) -> None:
    """The wheel scrolls the area past an editor, unless that has been clicked."""
    passer = _WheelPasser(area)
    for editor in area.findChildren(QWidget):
        if isinstance(editor, QAbstractSpinBox | QComboBox | QSlider):
            editor.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            editor.installEventFilter(passer)


def scrolling(layout: QLayout, *, snug: bool = False) -> QScrollArea:
    area = _SnugArea() if snug else QScrollArea()
    area.setWidget(panel(layout))
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


class Notice(QFrame):
    """An inline banner for an error or other news, with a button for any one-click remedy."""

    def __init__(self) -> None:
        super().__init__()
        self._label = label(wrap=True)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._label.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self._remedy: Callable[[], None] = self.hide
        self.button = QPushButton()
        self.button.clicked.connect(lambda: self._remedy())
        self._offer: Callable[[], None] = self.hide
        self.offer_button = QPushButton()
        self.offer_button.clicked.connect(lambda: self._offer())
        self.setLayout(row(self._label, column(self.offer_button, self.button), margin=8))
        self.hide()

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self._label.text()

    def show_message(
        self,
        text: str,
        *,
        error: bool = False,
        remedy: Offer | None = None,
        offer: Offer | None = None,
    ) -> None:
        """An `offer` is a second button."""
        offered, self._offer = offer or ("", self.hide)
        self.offer_button.setText(offered)
        self.offer_button.setVisible(bool(offer))
        name, self._remedy = remedy or ("Dismiss", self.hide)
        self.button.setText(name)
        self._label.setText(printable(text, keep="\n"))
        set_role(self, "error" if error else "news")
        self.setEnabled(True)
        self.show()
