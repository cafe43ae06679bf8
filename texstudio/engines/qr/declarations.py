"""What the engines that make QR codes declare, without importing a kernel."""

from collections.abc import Mapping
from typing import Any

from texstudio.engines.declarations import Figure

ENGINE_NAME = "qr"
"""What a reading gives as the engine of a QR code, whatever made it."""
ADVICE = "More safety, a shorter text or art with more contrast would help."
FIGURES = (
    Figure("qr", "QR code", "version {0[version]}, level {0[level]}, mask {0[mask]}"),
    Figure("module_pixels", "Module", "{} pixels"),
    Figure("retouched", "Retouched", "{:.1%}"),
)
_MIN_MODULE_MM = 0.6
"""About four pixels, at the 7 a millimetre that the stress test takes a phone to give."""


def small_code_note(figures: Mapping[str, Any], pixel_mm: float) -> str | None:
    """A warning, if a result with these figures is a QR code and is printed too small."""
    if "qr" not in figures or (module := figures["module_pixels"] * pixel_mm) >= _MIN_MODULE_MM:
        return None
    return (
        f"The QR code’s modules will be {module:.2f} mm wide, and a phone may miss those under "
        f"{_MIN_MODULE_MM} mm. Print it {_MIN_MODULE_MM / module - 1:.0%} larger, or shorten its "
        "text."
    )
