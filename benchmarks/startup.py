"""From the start of the process to the window, and to its first texture, with a warm cache."""

import subprocess
import sys
import time
from statistics import median

from benchmarks.common import header, row
from texstudio.folders import cache_folder

BARE = """
from PySide6.QtWidgets import QApplication, QMainWindow
app = QApplication([]); window = QMainWindow(); window.show()
app.processEvents(); print(flush=True)
"""
OURS = """
from PySide6.QtCore import QTimer
from texstudio.__main__ import main
from texstudio.gui.window import Window

def show(window, show=Window.show):
    def check():
        if window.create_tab.creation and window.isVisible():
            print(flush=True)
            window.close()
    show(window)
    QTimer.singleShot(0, lambda: (window.repaint(), print(flush=True)))
    window.create_tab.controller.changed.connect(check)

Window.show = show
main([])
"""


def seconds_to_each_line(program):
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as process:
        return [time.perf_counter() - began for _ in process.stdout]


def compiled():
    return {path: path.stat().st_mtime_ns for path in cache_folder().rglob("*.nb?")}


def main():
    seconds_to_each_line(OURS)
    before = compiled()
    runs = [seconds_to_each_line(BARE) + seconds_to_each_line(OURS) for _ in range(7)]
    header("An empty Qt window, s", "Our window", "Its first texture", "Kernels compiled again")
    times = (f"{median(column):.2f}" for column in zip(*runs, strict=True))
    row(*times, len(compiled().items() - before.items()))


if __name__ == "__main__":
    main()
