"""The sizes at which copies can be laid in a half-drop or a brick repeat."""

from typing import Any

from texstudio.imaging.pixels import Size


def stagger_of(parameters: Any) -> str:
    """A texture that does not wrap has none, and neither has an engine without the setting."""
    return str(getattr(parameters, "stagger", "none")) if parameters.periodic else "none"


def staggerable_size(size: Size, stagger: str) -> Size:
    """The size, with the side that the stagger halves rounded up to an even one."""
    width, height = size
    return width + width % 2 * (stagger == "brick"), height + height % 2 * (stagger == "half-drop")
