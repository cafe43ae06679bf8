"""The protocols of an engine's reader and tracker, and the results that they give."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Array, Pixels
from texstudio.message.envelope import Envelope

if TYPE_CHECKING:
    from texstudio.vision.quality import Quality
    from texstudio.vision.scene import Scene


class Stage(IntEnum):
    """A stage of the cascade. Every reader finishes one stage before any reader begins the next."""

    FILE = 0
    """The image is assumed to be an exported file."""
    LIKELY = 1
    """The few likeliest outlines are searched."""
    WIDE = 2
    """The rest of the image is searched."""
    LAST_RESORT = 3
    """These searches are slow, and are skipped once any message has been read."""
    ALTERED_FILE = 4
    """The image is assumed to be a file that is all texture, but that no photo search could read.
    This stage too is skipped once any message has been read."""


@dataclass(frozen=True)
class Sighting:
    """A texture that a reader recognised, with or without a message in it."""

    engine: str
    description: str
    corners: Sequence[tuple[float, float]]
    """The corners in the image, from the texture's own top left and then along its top edge."""
    picture: Pixels = field(repr=False)
    """The rectified texture."""
    confidence: Array = field(repr=False)
    """A grid of confidences from 0 to 1, which covers `picture`."""
    envelope: Envelope | None = None
    correction_used: float | None = None
    """The share of the error correction that was needed; None if the carrier has none."""
    source: Any = field(default=None, repr=False)
    """The tileset, for a carrier whose reader needs one."""
    quality: "Quality | None" = field(default=None, repr=False)
    """The measured quality of the texture's image, if it is in a photo."""


Events = Generator[Sighting | Frame | Stage, None, None]


@dataclass(frozen=True)
class TrackedTexture:
    """A texture that a tracker has located in one video frame."""

    sighting: Sighting
    boundary: Array
    """A polygon around the part that is in view."""
    progress: float
    """The share of the evidence needed for a message that the video frames so far have given."""


class Tracker(Protocol):
    def track(self, scene: "Scene", *, searching: bool) -> Task[TrackedTexture | None]:
        """Track the texture from the previous video frame into this one. If there is none to track
        and `searching` is set, search briefly for one."""

    def conclude(self) -> Task[Sighting | None]:
        """After the last video frame, return any message that the accumulated evidence gives."""


class Reader(Protocol):
    def read(self, scene: "Scene") -> Events:
        """Yield every texture that is found, and `Frame`s often enough for the search to be
        stopped.

        A stage is yielded before its work begins.
        """

    def tracker(self) -> Tracker | None:
        """Make a tracker for one video, or return None if no camera can read this carrier."""


@runtime_checkable
class QrTextureReader(Protocol):
    """A reader whose message may lie in the art that a QR code is made of."""

    def read_qr_codes(self, scene: "Scene") -> Iterator[Sighting | Frame]:
        """Yield the messages in the scene's codes. The search is brief, as most have none."""
