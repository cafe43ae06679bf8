"""Version 1's channel code, between an envelope and the signs of a grid's dots."""

from texstudio.engines.coating.layout import Grid
from texstudio.imaging.pixels import Array
from texstudio.message import turbo
from texstudio.message.sign_code import Decoded, SignCode

MIN_DOTS_PER_BYTE = {"low": 16, "medium": 21, "high": 32}
"""The fewest data dots for each byte of envelope, at each level of protection."""
CODE = SignCode(b"texture-studio coating 1", (16, 18, 21, 24, 28))


def max_envelope_bytes(grid: Grid, protection: str) -> int:
    """The size of the largest envelope that fits."""
    return grid.data_dots // MIN_DOTS_PER_BYTE[protection]


def encode(envelope: bytes, grid: Grid) -> Array:
    return CODE.encode(envelope, grid.pilots)


def decode(llrs: Array, grid: Grid, effort: turbo.Effort = turbo.QUICK) -> Decoded | None:
    return CODE.decode(llrs, grid.pilots, effort)
