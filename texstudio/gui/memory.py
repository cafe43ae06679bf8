"""Garbage collection and heap trimming on timers, for a window that stays open for days."""

import ctypes
import platform

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QTimer

_COLLECT_SECONDS, _TRIM_MS = 0.5, 3000
_M_ARENA_MAX, _MAX_ARENAS = -8, 2


class MemoryManager:
    """Make one before any worker starts, and stop it before the application ends."""

    def __init__(self) -> None:
        # Python collects cycles on whichever thread is running, and Qt's objects must not die on a
        # worker. This collects on a timer instead, which also lets Ctrl-C through.
        self._collector = GarbageCollector(interval=_COLLECT_SECONDS)
        self._libc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
        self._timer = QTimer(interval=_TRIM_MS)
        self._timer.timeout.connect(self.trim)
        self._timer.start()
        if self._libc:
            # Otherwise each worker has a heap of its own, as large as the largest job it has run.
            self._libc.mallopt(_M_ARENA_MAX, _MAX_ARENAS)

    def trim(self) -> None:
        """glibc keeps freed pages until it is asked to return them."""
        if self._libc:
            self._libc.malloc_trim(0)

    def stop(self) -> None:
        self._collector.timer.stop()
        self._timer.stop()
