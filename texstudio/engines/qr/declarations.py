"""What the engines that make QR codes declare, without importing a kernel."""

from texstudio.engines.declarations import Figure

ENGINE_NAME = "qr"
"""What a reading gives as the engine of a QR code, whatever made it."""
ADVICE = "More safety, a shorter text or art with more contrast would help."
FIGURES = (
    Figure("qr", "QR code", "version {0[version]}, level {0[level]}, mask {0[mask]}"),
    Figure("module_pixels", "Module", "{} pixels"),
    Figure("retouched", "Retouched", "{:.1%}"),
)
