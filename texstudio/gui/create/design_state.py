"""What a design has beside its engine's settings. The page panel and the canvas both edit it."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from texstudio.designs.elements import Element, Pin
from texstudio.designs.model import Design, governed_settings
from texstudio.designs.page import PageSetup
from texstudio.engines.parameters import Parameters
from texstudio.output.press import Press


class DesignState(QObject):
    changed = Signal()
    """The texture must be made again."""
    press_changed = Signal()
    """Only the way in which it is exported has changed."""

    def __init__(self) -> None:
        super().__init__()
        self.page: PageSetup | None = None
        self.elements: tuple[Element, ...] = ()
        self.pins: tuple[Pin, ...] = ()
        self.press = Press()

    @property
    def is_placed(self) -> bool:
        """Whether there is more to the design than a texture."""
        return bool(self.page or self.elements or self.pins)

    def update(self, **parts: Any) -> None:
        altered = {name for name, value in parts.items() if getattr(self, name) != value}
        for name in altered:
            setattr(self, name, parts[name])
        if "press" in altered:
            self.press_changed.emit()
        if altered - {"press"}:
            self.changed.emit()

    def restore(self, design: Design) -> None:
        self.update(
            page=design.page, elements=design.elements, pins=design.pins, press=design.press
        )

    def design(self, parameters: Parameters) -> Design:
        """The window keeps a size or a tile width that does not apply, for when it does again."""
        design = Design(parameters, self.page, self.elements, self.pins, self.press)
        if self.page and not design.tileset:
            return replace(design, page=replace(self.page, tile_width_mm=None))
        if "size" in governed_settings(self.page, tiled=True):
            return replace(design, parameters=replace(parameters, **dict[str, Any](size=None)))
        return design
