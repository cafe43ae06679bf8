"""A design: an engine's settings, a page, and what the artist has placed on it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from texstudio.designs.elements import Element, Pin
from texstudio.designs.page import PageSetup
from texstudio.engines.contract import Engine
from texstudio.engines.parameters import Parameters, controls_of, sources_of
from texstudio.engines.registry import ENGINES
from texstudio.engines.result import Result
from texstudio.engines.tasks import Frame, finish
from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.message.envelope import Message
from texstudio.output.press import Press
from texstudio.tileset.model import Tileset


@dataclass(frozen=True)
class Design:
    parameters: Parameters = field(repr=False)
    page: PageSetup | None = None
    elements: tuple[Element, ...] = ()
    """Clear areas, brush strokes and logos, the topmost last."""
    pins: tuple[Pin, ...] = ()
    press: Press = field(default_factory=Press)
    message: bytes | None = field(default=None, repr=False)
    """The hidden message, if the artist asked to keep it with the design."""
    needs_password: bool = False
    """Whether that message had a password. The password itself is never kept."""

    @property
    def engine(self) -> Engine[Any]:
        return next(each for each in ENGINES.values() if type(self.parameters) is each.parameters)

    @property
    def tileset(self) -> Tileset | None:
        source = sources_of(self.parameters)[0]
        return source if isinstance(source, Tileset) else None

    @property
    def own_pins(self) -> tuple[Pin, ...]:
        """Those of the tileset that is in use."""
        return tuple(pin for pin in self.pins if self.tileset and pin.tileset == self.tileset.name)

    @property
    def cell_aspect(self) -> float:
        """The width over the height of a tile, or of a pixel."""
        width, height = self.tileset.tile_size if self.tileset else (1, 1)
        return width / height

    def has_setting(self, name: str) -> bool:
        return name in controls_of(self.parameters)

    def setting(self, name: str) -> Any:
        """None if the engine has no such setting."""
        return getattr(self.parameters, name, None)

    def message_with(self, password: str | None) -> Message | None:
        if self.message is None:
            return None
        if self.needs_password and not password:
            raise InputError("This design’s message had a password, which is not kept. Give it.")
        return Message.of(self.message, password)

    def make(
        self,
        message: str | bytes | None = None,
        password: str | None = None,
        watch: Callable[[Frame], None] | None = None,
    ) -> Result:
        """Make the texture, with this message or else with the one that the design keeps."""
        from texstudio.designs.synthesis import run_design

        hidden = self.message_with(password) if message is None else Message.of(message, password)
        if password and hidden is None:
            raise InputError("A password needs a message to protect.")
        return finish(run_design(self, hidden), watch)

    def save(self, path: StrPath) -> None:
        from texstudio.designs.file import save_design

        save_design(self, path)


def governed_settings(page: PageSetup | None, *, tiled: bool) -> tuple[str, ...]:
    """The engine's settings that a page decides, whatever they were."""
    if page is None:
        return ()
    own = ("periodic",) if page.repeat else ("size",) * tiled
    return (*own, "stagger", "overhang", "frame")
