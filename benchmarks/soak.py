"""Random actions in the window: it must not crash, hang, leak a thread or grow."""

import argparse
import faulthandler
import logging
import os
import random
import sys
import tempfile
import threading
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop, QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QDialog

import texstudio
from benchmarks.common import header, row
from texstudio.engines.registry import ENGINES
from texstudio.gui.create.viewer import SPEEDS
from texstudio.gui.memory import MemoryManager
from texstudio.gui.window import Window
from texstudio.threads import thread_count

HANG_SECONDS = 300
"""Long enough to compile every kernel."""
MAX_GROWTH_MB = 150
"""From the end of the second fifth, when every engine is loaded, to the end."""


def pause(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def files_to_drop(folder):
    texstudio.tiles("Ribbons", message="tiles", seed=1).save(folder / "tiles.jpg")
    texstudio.coat("Oak", message="coat", seed=1).save(folder / "coat.png")
    texstudio.tiles("Lagoon", seed=1).save(folder / "plain.png")
    texstudio.save_tileset(texstudio.load_tileset("Inkwell"), folder / "Inkwell.tileset")
    (folder / "broken.png").write_bytes(b"\x89PNG")
    (folder / "broken.xml").write_text("<set>")
    (folder / "table.csv").write_text("message\n" + "row\n" * 9)
    return sorted(folder.iterdir())


class Monkey:
    def __init__(self, window, files, seed):
        self.window, self.files, self.chance = window, files, random.Random(seed)
        self.create = window.create_tab

    def act(self):
        for dialog in self.window.findChildren(QDialog):
            if hasattr(dialog, "start") and self.chance.random() < 0.5:
                dialog.start.click()
            else:
                dialog.reject()
        commands = ["run"] * 4 + ["pause", "pause", "stop", "stop", "step", "shuffle"]
        commands += [
            "anneal.reheat",
            "compare",
            "anneal.smooth",
            "create_tab",
            "paint_tab",
            "read_tab",
        ]
        others = [self.switch] * 3 + [self.drop] * 2 + [self.pick, self.type, self.scrub]
        action = self.chance.choice(commands + others)
        self.window.commands[action].trigger() if isinstance(action, str) else action()
        pause(self.chance.choice((0, 0, 20, 100, 400, 800)))

    def switch(self):
        self.create.switch_to(self.chance.choice(list(ENGINES.values())))
        self.create.viewer.speed.setCurrentText(self.chance.choice(list(SPEEDS)))

    def pick(self):
        if entries := self.create.panel.sources.entries:
            self.create.panel.sources.choose(self.chance.choice(entries))

    def type(self):
        self.create.message.text.setPlainText("word " * self.chance.randrange(3))

    def scrub(self):
        timeline = self.create.viewer.timeline
        timeline.setValue(self.chance.randint(0, timeline.maximum()))

    def drop(self):
        mime = QMimeData()
        mime.setUrls([QUrl.fromLocalFile(self.chance.choice(self.files))])
        how = Qt.DropAction.CopyAction, mime, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0)
        for kind in (QDragEnterEvent, QDropEvent):
            QApplication.sendEvent(self.window.windowHandle(), kind(QPointF(600, 5), *how))

    def rest(self):
        """Let go of all that a user can: the run, the dialogs and the cards."""
        for dialog in self.window.findChildren(QDialog):
            dialog.reject()
        self.window.read_tab.clear()
        pause(400)
        while not self.window.runner.idle:
            self.window.commands["stop"].trigger()
            pause(20)


class Faults(logging.Handler):
    """Exceptions in tasks, which are logged, and in slots, which reach the hook."""

    def __init__(self):
        super().__init__(logging.ERROR)
        self.seen = []
        logging.getLogger("texstudio").addHandler(self)
        sys.excepthook = lambda *error: logging.getLogger("texstudio").error("", exc_info=error)

    def emit(self, record):
        self.seen.append(self.format(record))


def stray_threads():
    """The kernels' pool stays, and Qt's workers show as dummies."""
    names = [t.name for t in threading.enumerate() if not t.name.startswith(("Main", "Dummy"))]
    kept = [name for name in names if name.startswith("kernel")][: thread_count()]
    return [name for name in names if name not in kept]


def soak(actions, seed, folder):
    memory_manager, faults = MemoryManager(), Faults()
    files, window = files_to_drop(folder), Window()
    window.show()
    monkey, sizes = Monkey(window, files, seed), []
    header("Actions", "MB at rest", "Threads", "Longest action, s")
    for fifth in range(1, 6):
        longest = 0
        for _ in range(actions // 5):
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
            began = time.monotonic()
            monkey.act()
            longest = max(longest, time.monotonic() - began)
        monkey.rest()
        memory_manager.trim()
        sizes.append(megabytes())
        threads = len(list(Path("/proc/self/task").iterdir()))
        row(fifth * (actions // 5), f"{sizes[-1]:.0f}", threads, f"{longest:.1f}")
    window.close()
    memory_manager.stop()
    faulthandler.cancel_dump_traceback_later()
    return faults.seen + [f"Thread left: {name}" for name in stray_threads()], sizes[-1] - sizes[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--actions", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    arguments, _app = parser.parse_args(), QApplication([])
    faulthandler.enable()
    with tempfile.TemporaryDirectory() as folder:
        faults, growth = soak(arguments.actions, arguments.seed, Path(folder))
    if arguments.actions >= parser.get_default("actions") and growth > MAX_GROWTH_MB:
        faults.append(f"Memory grew by {growth:.0f} MB.")
    sys.exit("\n".join(faults) or 0)


if __name__ == "__main__":
    main()
