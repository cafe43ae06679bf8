"""The processes in which resvg runs, which are kept between pictures.

resvg holds Python's lock and cannot be stopped. It also aborts its process when memory runs out,
and on some shapes that are far larger than their page.
"""

import atexit
import json
import os
import subprocess
import sys
import threading
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from texstudio.errors import InputError
from texstudio.vector import svg_worker
from texstudio.vector.svg_worker import LENGTH_BYTES, MAX_SECONDS

T = TypeVar("T")

_SLICE_SECONDS = 0.02
_MAX_IDLE = 2


class _Worker:
    def __init__(self) -> None:
        bundled = getattr(sys, "frozen", False)
        program = [svg_worker.WORKER_FLAG] if bundled else ["-P", svg_worker.__file__]
        self.png = b""
        """The last answer, which is empty if the process ended before it gave one."""
        self.process = subprocess.Popen(
            [sys.executable, *program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=Path(sys.executable).parent,  # Windows cannot remove a folder that a process is in
        )

    def exchange(self, request: dict[str, Any]) -> None:
        requests, answers, self.png = self.process.stdin, self.process.stdout, b""
        assert requests and answers
        with suppress(OSError, ValueError):
            requests.write(json.dumps(request).encode() + b"\n")
            requests.flush()
            length = int.from_bytes(answers.read(LENGTH_BYTES))
            png = answers.read(length)
            self.png = png if len(png) == length else b""

    def stop(self) -> None:
        with suppress(OSError), self.process:
            self.process.kill()


_idle: list[_Worker] = []


def render_png(request: dict[str, Any], name: str, tick: T) -> Generator[T, None, bytes]:
    """Slices are counted in place of the clock, so that a paused task does not run out of time."""
    try:
        worker = _take_idle() or _Worker()
    except OSError as error:
        raise InputError(f"Cannot draw {name}: {error.strerror}.") from error
    exchange, png = threading.Thread(target=worker.exchange, args=(request,), daemon=True), b""
    try:
        exchange.start()
        for _ in range(round(MAX_SECONDS / _SLICE_SECONDS)):
            exchange.join(_SLICE_SECONDS)
            if not exchange.is_alive():
                png, worker.png = worker.png, b""
                break
            yield tick
        else:
            raise InputError(f"{name} takes over {MAX_SECONDS} seconds to draw. Simplify it.")
    finally:
        if png and len(_idle) < _MAX_IDLE:
            _idle.append(worker)
        else:
            worker.stop()
    if not png:
        raise InputError(f"{name} is too complex to draw, or is damaged. Simplify it.")
    return png


def _take_idle() -> _Worker | None:
    with suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            worker.stop()
        return worker
    return None


@atexit.register
def _stop_idle() -> None:
    while worker := _take_idle():
        worker.stop()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)
