"""The program that calls resvg in a process of its own.

It reads a line of JSON for each picture, and answers with a length and a PNG file. It imports
nothing else of ours, so that it starts in a few hundredths of a second.
"""

import json
import signal
import sys
from contextlib import suppress
from typing import Any

WORKER_FLAG = "--svg-worker"
"""The first argument with which a bundled app, which has no interpreter to start, runs `main`."""
LENGTH_BYTES = 8
MAX_SECONDS = 120
_MAX_MEMORY_BYTES = 4 * 2**30


def render_png(request: dict[str, Any]) -> bytes:
    import resvg_py

    return bytes(resvg_py.svg_to_bytes(**request))


def main() -> int:
    """Ends with the app, whose end closes the pipe, or at the first picture that fails."""
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY_BYTES, _MAX_MEMORY_BYTES))
    try:
        # A bundled app on Windows may have no `sys.stdin`, so the descriptors are opened.
        with open(0, "rb") as requests, open(1, "wb") as answers:
            for line in requests:
                _set_alarm(2 * MAX_SECONDS)
                png = render_png(json.loads(line))
                _set_alarm(0)
                answers.write(len(png).to_bytes(LENGTH_BYTES) + png)
                answers.flush()
    except BaseException:  # Rust's panics are no Exception, and a bundle would show them in a box
        return 1
    return 0


def _set_alarm(seconds: int) -> None:
    """This ends an endless rendering whose app was killed."""
    if sys.platform != "win32":
        signal.alarm(seconds)


if __name__ == "__main__":
    sys.exit(main())
