"""Starting the application."""

import os
import signal
import sys
from pathlib import Path

from texstudio.errors import InputError
from texstudio.folders import APP_ID

_DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


def launch(files: list[str]) -> int:
    # Qt aborts the process when it has no display, so that is checked before Qt is loaded.
    if sys.platform == "linux" and not any(map(os.environ.get, _DISPLAY_VARIABLES)):
        raise InputError("There is no display to open a window on. Try 'texture-studio demo'.")
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise InputError(
            f"Qt cannot start ({error}). 'python3 start.py' names the libraries that are missing."
        ) from error
    from texstudio.gui.memory import MemoryManager
    from texstudio.gui.window import Window

    app = QApplication([APP_ID])
    app.setApplicationName(APP_ID)
    app.setDesktopFileName(APP_ID)
    app.setStyle("Fusion")
    memory_manager = MemoryManager()
    window = Window()
    window.show()
    signal.signal(signal.SIGINT, lambda *_: window.close())
    if files:
        window.take([Path(name) for name in files])
    code = app.exec()
    memory_manager.stop()
    return code
