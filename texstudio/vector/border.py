"""The thin frame around a texture, as vector art."""

from texstudio.imaging.pixels import Size
from texstudio.vector.drawing import Fill, ring_path


def border_fills(size: Size, margin: int) -> tuple[Fill, ...]:
    """The match of `add_border`. The white runs on under the black, so that no hairline shows."""
    if not margin:
        return ()

    def ring(outer: float, inner: float, grey: int) -> Fill:
        boxes = (
            (inset, inset, size[0] - 2 * inset, size[1] - 2 * inset) for inset in (outer, inner)
        )
        return Fill(ring_path(*boxes), (grey, grey, grey))

    return ring(margin / 4, margin, 255), ring(0, margin / 2, 0)
