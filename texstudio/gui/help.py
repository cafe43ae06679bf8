"""The Help menu: the manual's pages in a window of their own, and the About box."""

import html
import re
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextBlock, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QMessageBox, QPushButton, QTextBrowser, QWidget

from texstudio import __version__
from texstudio.engines.registry import ENGINES
from texstudio.folders import bundled
from texstudio.gui.widgets import STRETCH, column, named, row

_PICTURE_WIDTH = 800
_MARGIN = 24
_PARAGRAPH_GAP, _HEADING_GAP = 8, 22


def show_about(parent: QWidget) -> None:
    credits_ = "".join(f"<p>{html.escape(engine.credit)}</p>" for engine in ENGINES.values())
    heading = f"<h3>Texture Studio {__version__}</h3><p>Textures that carry a message.</p>"
    QMessageBox.about(parent, "About Texture Studio", heading + credits_)


def show_page(parent: QWidget, name: str) -> None:
    """Show a file of docs/. The window is not modal, so its steps can be followed in the app."""
    window = parent.findChild(HelpWindow) or HelpWindow(parent)
    window.browser.setSource(QUrl.fromLocalFile(bundled("docs") / name))
    window.show()
    window.raise_()


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Texture Studio Help")
        self.browser = named(_MarkdownBrowser(), "Manual")
        back = QPushButton("Back", autoDefault=False)
        back.setEnabled(False)
        contents = QPushButton("Contents", autoDefault=False)
        close = QPushButton("Close", autoDefault=False)
        self.browser.backwardAvailable.connect(back.setEnabled)
        back.clicked.connect(self.browser.backward)
        contents.clicked.connect(lambda: show_page(parent, "README.md"))
        close.clicked.connect(self.reject)
        self.setLayout(column(self.browser, row(back, contents, STRETCH, close), margin=12))
        self.resize(_PICTURE_WIDTH + 2 * _MARGIN + 56, 680)


class _MarkdownBrowser(QTextBrowser):
    """Qt neither fits pictures to the page nor makes anchors of headings, so this does both."""

    def __init__(self) -> None:
        super().__init__()
        self.setOpenExternalLinks(True)
        self.document().setDocumentMargin(_MARGIN)
        self.sourceChanged.connect(self._lay_out)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(self.source().resolved(QUrl(name)).toLocalFile())
        ratio = self.devicePixelRatioF()
        if image.width() > _PICTURE_WIDTH:
            smooth = Qt.TransformationMode.SmoothTransformation
            image = image.scaledToWidth(round(_PICTURE_WIDTH * ratio), smooth)
            image.setDevicePixelRatio(ratio)
        return image

    def _lay_out(self, source: QUrl) -> None:
        block = self.document().begin()
        while block.isValid():
            _space(block)
            if block.blockFormat().headingLevel():
                _add_anchor(block)
            block = block.next()
        if source.hasFragment():
            self.scrollToAnchor(source.fragment())


def _space(block: QTextBlock) -> None:
    cursor, spacing = QTextCursor(block), block.blockFormat()
    if not (cursor.currentTable() or spacing.nonBreakableLines()):
        is_later_heading = spacing.headingLevel() and block.blockNumber()
        spacing.setTopMargin(_HEADING_GAP if is_later_heading else 0)
        spacing.setBottomMargin(_PARAGRAPH_GAP)
        cursor.setBlockFormat(spacing)


def _add_anchor(heading: QTextBlock) -> None:
    """The anchor is named as GitHub names it, which is how the pages link to each other."""
    cursor = QTextCursor(heading)
    cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
    style = cursor.charFormat()
    style.setAnchor(True)
    style.setAnchorNames([re.sub(r"[^\w -]", "", heading.text()).lower().replace(" ", "-")])
    cursor.setCharFormat(style)
