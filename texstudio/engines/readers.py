"""What an engine's reader is given, and what it answers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from texstudio.engines.tasks import Frame
from texstudio.imaging.pixels import Array, Pixels
from texstudio.message.envelope import Envelope

if TYPE_CHECKING:
    from texstudio.imaging.pyramid import Pyramid


@dataclass(frozen=True)
class Region:
    """A part of an image that may be a texture; `right` and `bottom` are one past its pixels."""

    image: Pixels
    left: int
    top: int
    right: int
    bottom: int

    @property
    def pixels(self) -> Pixels:
        return self.image[self.top : self.bottom, self.left : self.right]

    @property
    def corners(self) -> list[tuple[float, float]]:
        """Clockwise from the top left."""
        left, top, right, bottom = self.left, self.top, self.right, self.bottom
        return [(left, top), (right, top), (right, bottom), (left, bottom)]


@dataclass(frozen=True)
class Scene:
    """An image to be read, with the places in it that any carrier should look at first."""

    pyramid: "Pyramid"
    regions: Sequence[Region]
    """Where the texture may be if this is an upright file."""
    outlines: Callable[[], Sequence[Array]]
    """Where it may be in a photo: four corners each, clockwise, the likeliest first."""
    by_hand: bool = False
    """The one outline is the user's, so nothing outside it is wanted."""
    further_outlines: Callable[[], Sequence[Array]] = list
    """Less likely places, for a reader that cannot find its texture without an outline."""


@dataclass(frozen=True)
class Sighting:
    """A texture that a reader recognised, with or without a message in it."""

    engine: str
    description: str
    corners: Sequence[tuple[float, float]]
    """In the image, from the texture's own top left, then along its top edge."""
    picture: Pixels = field(repr=False)
    """The texture, straightened."""
    confidence: Array = field(repr=False)
    """A grid over `picture`, from 0 to 1."""
    envelope: Envelope | None = None
    correction_used: float | None = None
    """The share of the error correction that was needed; None if the carrier has none."""
    source: Any = field(default=None, repr=False)
    """The tileset, for a carrier whose reader needs one."""


class Reader(Protocol):
    def read(self, scene: Scene) -> Iterator[Sighting | Frame]:
        """Every texture that is found, and frames often enough to be stopped."""
