"""The synthesis problem that both methods solve: an exemplar, a size and an optional payload."""

from dataclasses import dataclass

from texstudio.engines.coating.layout import Grid
from texstudio.engines.coating.parameters import CoatParameters
from texstudio.engines.watermark.placement import Placement
from texstudio.imaging.pixels import Array, Pixels, Size

PREVIEW_GREY = 235
"""The grey that a preview shows where nothing has been painted yet."""


@dataclass(frozen=True)
class Payload:
    grid: Grid
    signs: Array
    """For each dot, 1 or -1."""
    component: str
    margin: float
    """The response that each dot of a blend must reach, in 8-bit steps."""


@dataclass(frozen=True)
class Watermark:
    """The torus code, which version 2 carries in place of a grid."""

    placement: Placement
    signs: Array
    """For each dot of the torus, 1 or -1."""
    component: str
    margin: float
    template_boost: float = 1.0


@dataclass(frozen=True)
class ToneGuide:
    tones: Array
    """For each pixel of the texture, from -1 where it should be dark to 1 where light."""
    strength: float
    """From 0 to 1."""


@dataclass(frozen=True)
class Problem:
    parameters: CoatParameters
    exemplar: Pixels
    """The exemplar, cropped and reduced."""
    size: Size
    payload: Payload | None = None
    watermark: Watermark | None = None
    """A message is in one of these two."""
    guide: ToneGuide | None = None
    margin_gain: float = 1.0
    """A factor on a blend's margin, which is raised above 1 after a poor read-back."""

    @property
    def seed(self) -> int:
        return self.parameters.drawn_seed
