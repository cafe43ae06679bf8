"""What an engine's reader is given, and what it answers."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING, Any, Protocol

from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Array, Pixels
from texstudio.message.envelope import Envelope

if TYPE_CHECKING:
    from texstudio.vision.quality import Quality
    from texstudio.vision.scene import Scene


class Stage(IntEnum):
    """Of the cascade. Every reader finishes one stage before any reader begins the next."""

    FILE = 0
    """The image is taken for an exported file."""
    LIKELY = 1
    """The few likeliest outlines."""
    WIDE = 2
    """The rest of the image."""
    LAST_RESORT = 3
    """What is too slow to try once any message has been read."""
    ALTERED_FILE = 4
    """Likewise, for a file that is all texture but that no search of a photo could read."""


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
    quality: "Quality | None" = field(default=None, repr=False)
    """How well a photo shows it."""


Events = Generator[Sighting | Frame | Stage, None, None]


@dataclass(frozen=True)
class Followed:
    """A texture in one frame of several."""

    sighting: Sighting
    boundary: Array
    """A polygon around the part that is in view."""
    progress: float
    """The share of the evidence for a message that all the frames so far have given."""


class Tracker(Protocol):
    def see(self, scene: "Scene", *, searching: bool) -> Task[Followed | None]:
        """Follow the last frame's texture into this one; or if `searching`, briefly look for
        one."""

    def conclude(self) -> Task[Sighting | None]:
        """After the last frame: any message that all of them together give."""


class Reader(Protocol):
    def read(self, scene: "Scene") -> Events:
        """Every texture that is found, and frames often enough to be stopped.

        A stage is yielded before its work begins.
        """

    def tracker(self) -> Tracker | None:
        """For one sequence of frames; None if no camera can read this carrier."""
