"""The true resolution of a page's pictures, and whether an eye would see their pixels."""

import math

from texstudio.imaging.pixels import MM_PER_INCH, size_of
from texstudio.output.layout import Layout
from texstudio.output.placing import drawings_on_page, moved
from texstudio.vector.artwork import Artwork
from texstudio.vector.drawing import Picture

_ACUITY_RADIANS = math.radians(1 / 60)
"""Normal (20/20) sight resolves one minute of arc."""
_READING_DISTANCE_MM = 14 * MM_PER_INCH
"""Near sight is tested at 14 inches. A larger page is taken to be seen from its diagonal."""


def true_resolution(artwork: Artwork, layout: Layout) -> float | None:
    """The pixels an inch of the coarsest picture on the page, or None if it is all vector art."""
    return min(
        (
            pixels / mm * MM_PER_INCH
            for drawing, size in drawings_on_page(artwork, layout).items()
            for layer in drawing.layers
            if isinstance(layer, Picture)
            for pixels, mm in zip(
                size_of(layer.pixels),
                moved(layer.box, drawing.size, (0, 0, *size))[2:],
                strict=True,
            )
            if mm > 0
        ),
        default=None,
    )


def needed_resolution(trim_mm: tuple[float, float]) -> float:
    """The pixels an inch at which single pixels vanish, from where such a page is seen."""
    return MM_PER_INCH / (max(_READING_DISTANCE_MM, math.hypot(*trim_mm)) * _ACUITY_RADIANS)


def resolution_warning(artwork: Artwork, layout: Layout) -> str | None:
    ppi, needed = true_resolution(artwork, layout), round(needed_resolution(layout.trim_mm))
    if ppi is None or round(ppi) >= needed:
        return None
    return (
        f"A picture on this page has {ppi:.0f} ppi, and its pixels will show: a page of this size "
        f"needs {needed} ppi. Print it smaller, or use vector art or more pixels."
    )
