"""The call of resvg, and a program that makes that call in a process of its own.

It imports nothing else of ours, so that the process starts in a few hundredths of a second.
"""

import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

WORKER_FLAG = "--svg-worker"
"""The first argument with which a bundled app, which has no interpreter to start, runs `main`."""
REQUEST, PICTURE = "request.json", "picture.png"
_MAX_MEMORY_BYTES = 4 * 2**30


def render_png(request: dict[str, Any]) -> bytes:
    import resvg_py

    return bytes(resvg_py.svg_to_bytes(**request))


def main(folder: str) -> int:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY_BYTES, _MAX_MEMORY_BYTES))
    try:
        png = render_png(json.loads(Path(folder, REQUEST).read_bytes()))
        Path(folder, PICTURE).write_bytes(png)
    except BaseException:  # Rust's panics are no Exception, and a bundle would show them in a box
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
