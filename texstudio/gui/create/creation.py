"""A finished run with all that the window shows of it, prepared off the interface thread."""

import html
import math
from dataclasses import dataclass
from typing import Any

from PySide6.QtGui import QImage

from texstudio.engines.contract import Engine
from texstudio.engines.parameters import Parameters
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace, Task
from texstudio.gui.pictures import scale_to_fit, to_qimage
from texstudio.imaging.border import possible_margins
from texstudio.imaging.pixels import Size, size_of
from texstudio.message.envelope import Message

DISPLAY_SIDE = 4096
THUMBNAIL_SIDE = 192


@dataclass(frozen=True)
class Creation:
    engine: Engine[Any]
    parameters: Parameters
    message: Message | None
    packed_bytes: int
    result: Result
    display: QImage
    thumbnail: QImage
    second: QImage | None = None

    @property
    def size(self) -> Size:
        return self.result.figures["size"]

    @property
    def is_readable(self) -> bool:
        """It has a hidden message, or is a QR code."""
        return bool(self.message) or "qr" in self.result.figures

    @property
    def grid(self) -> Size | None:
        return None if self.engine.size_unit == "pixels" else self.size

    @property
    def inset(self) -> tuple[float, float]:
        width, height = size_of(self.result.image)
        has_border = self.result.recipe.settings.get("frame")
        margin = max(possible_margins((width, height)), default=0) if has_border else 0
        return margin / width, margin / height

    @property
    def piece(self) -> tuple[float, float] | None:
        """The smallest piece that reads, in shares of the image. None if the whole is needed."""
        if self.result.smallest_piece is None:
            return None
        width, height = size_of(self.result.image)
        across, down = self.result.smallest_piece[0] / width, self.result.smallest_piece[1] / height
        whole = all(
            abs(share + 2 * rim - 1) < 1e-6
            for share, rim in zip((across, down), self.inset, strict=True)
        )
        return None if whole else (across, down)

    def piece_mm(self, width_mm: float) -> str:
        """The smallest piece's size in a print of this width."""
        pixel_mm = width_mm / self.result.image.shape[1]
        width, height = (
            math.ceil(side * pixel_mm - 1e-6) for side in self.result.smallest_piece or (0, 0)
        )
        return f"{width} × {height} mm"

    def piece_sentence(self, width_mm: float) -> str:
        """What a reader must be shown of a print of this width."""
        if not (self.message and self.result.printable):
            return "Keep the plain margin around the code." * ("qr" in self.result.figures)
        if self.piece is None:
            return "A photo must show all of it."
        repeat = " of the repeat" * (max(self.piece) > 1)
        return f"Printed {width_mm:.4g} mm wide, any {self.piece_mm(width_mm)}{repeat} will read."

    @property
    def summary(self) -> str:
        width, height = size_of(self.result.image)
        facts = self.result.remark, "with your message" * bool(self.message)
        holds = "  ·  ".join(filter(None, facts)) or "no message"
        cells = f"{self.grid[0]}×{self.grid[1]} {self.engine.size_unit}  ·  " if self.grid else ""
        return f"{cells}{width}×{height} pixels  ·  {holds}"

    @property
    def figures_html(self) -> str:
        lines = map(html.escape, self.engine.describe_figures(self.result))
        return f"<p>{'<br>'.join(lines)}</p>"


def create(
    engine: Engine[Any], parameters: Parameters, message: Message | None, pace: Pace
) -> Task[Creation]:
    result = yield from engine.run(parameters, message, pace)
    display = scale_to_fit(result.image, DISPLAY_SIDE, enlarge=False)
    return Creation(
        engine,
        parameters,
        message,
        message.packed_bytes if message else 0,
        result,
        to_qimage(display),
        to_qimage(scale_to_fit(display, THUMBNAIL_SIDE)),
        to_qimage(scale_to_fit(result.second(), DISPLAY_SIDE, enlarge=False))
        if result.second
        else None,
    )
