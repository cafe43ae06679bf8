"""What the engines that carry the torus code declare alike. This imports no kernel."""

from typing import Any

from texstudio.engines.declarations import REPEAT_FIGURE, Figure
from texstudio.engines.readers import Reader

FIGURES: tuple[Figure, ...] = (REPEAT_FIGURE,)
REQUIREMENT = "a coating or an annealed pattern needs a whole repeat of its code in view"


def make_torus_reader(source: Any | None, part: str | None, notes: list[str]) -> Reader:
    from texstudio.engines.watermark.reader.reader import TorusReader

    return TorusReader()
