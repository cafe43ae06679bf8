"""What both methods are given."""

from dataclasses import dataclass

from texstudio.engines.coating.layout import Grid
from texstudio.engines.coating.parameters import CoatParameters
from texstudio.imaging.pixels import Array, Pixels, Size

BLANK = 235
"""The grey of what a preview has not reached yet."""


@dataclass(frozen=True)
class Payload:
    grid: Grid
    signs: Array
    """For each dot, 1 or -1."""
    component: str
    margin: float


@dataclass(frozen=True)
class Job:
    parameters: CoatParameters
    sample: Pixels
    """The exemplar, cropped and reduced."""
    size: Size
    payload: Payload | None
    effort: float = 1.0
    """Above 1, a blend's dots are made that much bolder."""

    @property
    def seed(self) -> int:
        return self.parameters.drawn_seed
