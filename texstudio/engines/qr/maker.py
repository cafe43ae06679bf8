"""What an engine provides to make QR textures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, NamedTuple, Protocol, runtime_checkable

from texstudio.engines.qr.layout import Box, L
from texstudio.engines.result import Result
from texstudio.engines.shape import Shape
from texstudio.engines.tasks import Curves, Pace, Task
from texstudio.imaging.pixels import Pixels, Size
from texstudio.message.envelope import Message
from texstudio.vector.artwork import Artwork


class Place(NamedTuple):
    """Where a code lies, in the engine's unit."""

    box: Box
    texture_size: Size


@dataclass(frozen=True)
class ModuleSizes(Generic[L]):
    """A layout for each size of module that the art allows. Their symbols are placeholders."""

    usual: L
    layouts: tuple[L, ...]
    """The largest first."""


@dataclass(frozen=True)
class Code:
    """The picture of a layout, at a pixel scale of 1."""

    image: Pixels
    retouched: float
    """The share of the symbol's pixels that were changed to gain contrast, markers aside."""
    figures: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    writers: Mapping[str, Callable[[Path], None]] = field(default_factory=dict)
    """They write the code without any surround."""
    curves: Curves = field(default_factory=dict)
    repeatable: bool = True
    retouching: str = "retouched"
    """What was done to that share, as a past participle."""
    reads_hidden: Callable[[Pixels], Task[bool]] | None = None
    """Checks a copy of the texture for the message that lies in the code's own choices."""
    artwork: Callable[[], Artwork] | None = None
    """Draws the code as vector art, as far as `placed_artwork` does not fill it with paper."""


class CodeMaker(Protocol[L]):
    """Sizes and boxes are in the engine's unit."""

    parameters: Any
    unit_name: str
    unit: Size
    """The pixels of one unit."""
    max_side: int
    remedy: str
    """A sentence on what art would do better."""

    def warm_up(self) -> Task[None]: ...

    def design(self, within: Size | None, *, hiding: bool) -> Task[L]:
        """The best layout that fits, with the surround that was asked for. It is as large as the
        art allows, unless a hidden message needs the room."""

    def module_sizes(self, within: Size | None) -> Task[ModuleSizes[L]]:
        """They do not depend on the seed. Only within a size are any larger than the usual one."""

    def with_best_mask(self, layout: L, *, hiding: bool) -> Task[L]: ...

    def draw(self, layout: L, place: Place, safety: int, pace: Pace) -> Task[Code]: ...

    def surround_capacity(self, size: Size, shape: Shape) -> Task[int]:
        """The largest envelope that a pattern of this shape holds."""

    def surround(
        self, parameters: Any, place: Place, message: Message | None, pace: Pace
    ) -> Task[Result]:
        """The engine's ordinary run, whose parameters keep the code's place clear."""


@runtime_checkable
class HidingMaker(Protocol):
    """A maker that can hide a message in the choices that a code leaves."""

    def code_capacity(self, layout: Any, place: Place) -> Task[int]:
        """The largest envelope that those hold."""

    def draw_hiding(
        self, layout: Any, place: Place, message: Message, pace: Pace
    ) -> Task[Code | None]:
        """A code that has passed its proof and given the message back, if any attempt did."""
