"""Results go to standard output; progress and errors go to standard error."""

import json
import shutil
import sys
from collections.abc import Mapping
from typing import Any, TextIO, TypeVar

from texstudio.engines.tasks import Frame, Task, finish
from texstudio.message.display import printable

T = TypeVar("T")

DONE, NO_RESULT, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
_PROGRESS_DELAY_SECONDS = 0.5


def say(line: str, stream: TextIO | None = None) -> None:
    """Print one line, escaped so that no file name, tile name or message controls the terminal."""
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    text = printable(line).encode(encoding, "backslashreplace").decode(encoding)
    print(text, file=stream, flush=True)


def warn(line: str) -> None:
    say(f"texture-studio: {line}", sys.stderr)


def say_json(record: Mapping[str, Any]) -> None:
    print(json.dumps(record), flush=True)


def clear_progress() -> None:
    """Erase the progress bar, so that a line can be printed during a task. The bar returns below
    it."""
    if sys.stderr.isatty():
        blank = " " * (shutil.get_terminal_size().columns - 1)
        print(f"\r{blank}\r", end="", file=sys.stderr, flush=True)


def with_progress(task: Task[T]) -> T:
    """Finish the task, with a bar if standard error is a terminal and it takes a while."""
    if not sys.stderr.isatty():
        return finish(task)
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(
        total=1.0, leave=False, delay=_PROGRESS_DELAY_SECONDS, bar_format=layout, miniters=0
    ) as bar:

        def show(frame: Frame) -> None:
            bar.set_description_str(printable(frame.stage), refresh=False)
            bar.update(frame.progress - bar.n)

        return finish(task, show)
