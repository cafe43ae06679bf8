import gc
import os
from pathlib import Path

import pytest
from PIL import Image
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QCheckBox, QRadioButton, QTabBar, QToolButton

from texstudio.gui import dialogs
from texstudio.gui.pictures import from_qimage
from texstudio.gui.window import Window

PATIENCE_MS = 120_000
"""Long enough for the kernels to be compiled."""
_TICKED = QCheckBox, QRadioButton
"""The middle of these may lie beyond their text, where a click does nothing."""


class User:
    """Works the real window with clicks, keys and drops."""

    def __init__(self, qtbot, monkeypatch):
        self.bot, self._monkeypatch = qtbot, monkeypatch
        self.window = None
        self.asked_to_save, self.answer_to_save = [], False
        monkeypatch.setattr(dialogs, "ask_to_save", self._ask_to_save)

    def _ask_to_save(self, parent, name):
        self.asked_to_save.append(name)
        return self.answer_to_save

    def launch(self):
        self.close()
        self.window = Window()
        self.bot.addWidget(self.window)
        self.window.resize(1280, 690)
        self.window.show()
        self.create, self.read = self.window.create_tab, self.window.read_tab
        self.viewer = self.create.viewer
        self.finished()
        self.settle()

    def close(self):
        if self.window:
            self.answer_to_save = False
            self.window.close()
            assert self.window.runner.pool.activeThreadCount() == 0

    def wait(self, condition):
        self.bot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        self.wait(lambda: self.window.runner.idle)

    def finished(self):
        self.wait(lambda: self.create.creation)
        return self.create.creation

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        box = QPoint(8, widget.height() // 2) if isinstance(widget, _TICKED) else QPoint()
        self.bot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=box)

    def press(self, name):
        action = self.window.commands[name]
        buttons = self.window.findChildren(QToolButton)
        self.click(next(b for b in buttons if b.defaultAction() is action and b.isVisible()))

    def pick(self, gallery, row, keys=Qt.KeyboardModifier.NoModifier):
        centre = gallery.visualItemRect(gallery.item(row)).center()
        self.bot.mouseClick(gallery.viewport(), Qt.MouseButton.LeftButton, keys, centre)

    def switch_to(self, title):
        tabs = self.create.findChild(QTabBar)
        index = next(k for k in range(tabs.count()) if tabs.tabText(k) == title)
        self.bot.mouseClick(tabs, Qt.MouseButton.LeftButton, pos=tabs.tabRect(index).center())

    def answer_dialogs(self, path):
        self._monkeypatch.setattr(dialogs, "ask_save", lambda *_, **__: path)
        self._monkeypatch.setattr(dialogs, "ask_open", lambda *_, **__: [path])
        self._monkeypatch.setattr(dialogs, "ask_folder", lambda *_, **__: path)

    def export(self, path):
        self.answer_dialogs(path)
        self.finished()
        self.press("export")
        self.settle()

    def choose(self, box, text):
        """Open a drop-down, and click the entry that has this text."""
        self.click(box)
        view, row = box.view(), box.findText(text, Qt.MatchFlag.MatchContains)
        assert row >= 0
        view.scrollTo(index := box.model().index(row, 0))
        # Qt takes a release that comes at once after the list opens for a part of that click.
        self.bot.wait(QApplication.doubleClickInterval() + 50)
        self.bot.mouseMove(view.viewport(), spot := view.visualRect(index).topLeft() + QPoint(8, 8))
        self.bot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=spot)
        assert box.currentIndex() == row or not view.isVisible()

    def type(self, widget, text):
        """Click in a box, and type over what it holds."""
        self.click(widget)
        widget.selectAll()
        self.bot.keyClicks(widget, text)
        self.bot.keyClick(widget, Qt.Key.Key_Tab)

    def on_artboard(self, point):
        rect = self.viewer.canvas.artboard_rect()
        across, down = point[0] * rect.width(), point[1] * rect.height()
        return (rect.topLeft() + QPointF(across, down)).toPoint()

    def drag(self, *points, button=Qt.MouseButton.LeftButton):
        """On the Create canvas, through points in shares of the artboard."""
        canvas, spots = self.viewer.canvas, [self.on_artboard(point) for point in points]
        self.bot.mousePress(canvas, button, pos=spots[0])
        for spot in spots[1:]:
            self.bot.mouseMove(canvas, spot)
        self.bot.mouseRelease(canvas, button, pos=spots[-1])

    def take_picture(self, name, widget=None):
        """For the manual, if TEXTURE_STUDIO_PICTURES names its folder."""
        if folder := os.environ.get("TEXTURE_STUDIO_PICTURES"):
            self.bot.wait(300)
            image = Image.fromarray(from_qimage((widget or self.window).grab().toImage()))
            small = image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
            small.save(Path(folder, f"{name}.png"), optimize=True)

    def drop(self, *paths, on=None, at=None):
        mime = QMimeData()
        mime.setUrls([QUrl.fromLocalFile(path) for path in paths])
        target = on or self.window
        spot = target.mapTo(self.window, at or QPoint(5, 5))
        how = (
            Qt.DropAction.CopyAction,
            mime,
            Qt.MouseButton.LeftButton,
            Qt.KeyboardModifier.NoModifier,
        )
        # Through the native window, so that Qt itself finds the widget that takes the drop.
        QApplication.sendEvent(self.window.windowHandle(), QDragEnterEvent(QPointF(spot), *how))
        QApplication.sendEvent(self.window.windowHandle(), QDropEvent(QPointF(spot), *how))
        self.settle()


@pytest.fixture(autouse=True)
def collect_on_this_thread():
    """As the app does: Qt's objects must not be collected by a worker."""
    gc.disable()
    gc.freeze()  # so that only what this test made is walked
    yield
    gc.collect()
    gc.unfreeze()
    gc.enable()


@pytest.fixture
def user(qtbot, monkeypatch):
    user = User(qtbot, monkeypatch)
    user.launch()
    yield user
    user.close()
