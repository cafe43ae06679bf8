"""From the release of the mouse to the preview's being drawn, on sets of 64 variants."""

import time
from statistics import median

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.common import header, row
from texstudio.gui.window import Window
from texstudio.painter.document import Document
from texstudio.painter.templates import from_template
from texstudio.tileset import edits
from texstudio.tileset.editing_state import METHODS
from texstudio.tileset.rules import with_rules

STROKES = 40
LEFT = Qt.MouseButton.LeftButton


def sixty_four(side, method):
    draft = from_template("Blob", side)
    for name in ("branch", "corner", "edge"):
        draft = edits.duplicate_tile(draft, name)
    return with_rules(edits.set_method(draft, method))


def wait(app, condition):
    while not condition():
        app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def strokes(app, tab):
    """After pauses of up to 0.6 s, so that some meet the findings or an autosave at work."""
    canvas, random = tab.pixels.canvas, np.random.default_rng(0)
    for k in range(STROKES):
        tab.pixels.editor.colour = (k, 40, 200, 255)
        start, end = (canvas.rect().center() + QPoint(*random.integers(-80, 80, 2)) for _ in "ab")
        QTest.mousePress(canvas, LEFT, pos=start)
        QTest.mouseMove(canvas, end)
        began = time.perf_counter()
        QTest.mouseRelease(canvas, LEFT, pos=end)
        wait(app, lambda: tab.workspace.current_preview)
        tab.live.canvas.repaint()
        yield 1000 * (time.perf_counter() - began)
        assert len(tab.workspace.preview.variants) == 64 and tab.workspace.preview.image is not None
        pause = QEventLoop()
        QTimer.singleShot(int(random.integers(600)), pause.quit)
        pause.exec()


def main():
    app = QApplication([])
    window = Window()
    window.show()
    tab = window.paint_tab
    window.tabs.setCurrentWidget(tab)
    wait(app, lambda: tab.findings.capacity and window.runner.idle)
    header("Rules from", "32 px tiles: median, ms", "Longest", "64 px: median", "Longest")
    for method, title in METHODS.items():
        cells = []
        for side in (32, 64):
            tab.workspace.open(Document(sixty_four(side, method)))
            wait(app, lambda: tab.findings.capacity)
            times = list(strokes(app, tab))
            cells += [f"{median(times):.0f}", f"{max(times):.0f}"]
        row(title, *cells)
    tab.workspace.document.saved = tab.workspace.draft
    window.close()


if __name__ == "__main__":
    main()
