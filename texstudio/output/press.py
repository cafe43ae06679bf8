"""What a printer asks of a file: crop marks, a resolution, and how its colours are separated."""

from dataclasses import dataclass

from texstudio.errors import InputError
from texstudio.output.profiles import Profile

DEFAULT_DPI = 300.0
"""Twice the 150 lines an inch of the usual offset screen."""
DPI_LIMITS = (1.0, 9600.0)


@dataclass(frozen=True)
class Press:
    marks: bool = False
    """Whether crop marks lie around the bleed."""
    dpi: float | None = None
    """The resolution of a raster file."""
    cmyk: Profile | None = None
    """The profile that separates the colours. Without one they stay sRGB."""
    inks: bool = False
    """Whether each flat colour gets a file of its own."""

    def __post_init__(self) -> None:
        low, high = DPI_LIMITS
        if self.dpi is not None and not (
            isinstance(self.dpi, int | float) and low <= self.dpi <= high
        ):
            raise InputError(f"dpi is {self.dpi!r}; it must be a number from {low:g} to {high:g}.")
        if not isinstance(self.cmyk, Profile | None):
            raise InputError("cmyk must be a Profile. Open its file with Profile.load.")
        if self.cmyk and self.inks:
            raise InputError("Choose either CMYK or one file for each ink, not both.")
