"""The standard QR symbols (ISO/IEC 18004) that hold a text, as segno makes them.

The padding codewords keep their standard values. Choosing them for the art would gain a few
modules, but the symbol would then rest on every reader ignoring them.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
import segno
from segno import consts

from texstudio.errors import InputError, MessageTooLong
from texstudio.imaging.pixels import Array

QUIET_MODULES = 4
FINDER_MODULES, ALIGNMENT_MODULES = 7, 5
MAX_VERSION, MAX_BYTES = 20, 858
"""A version of 97 modules, and what it holds at level L. Beyond it, a phone resolves the modules
but not the art in them."""
RECOVERY = {"L": 0.07, "M": 0.15, "Q": 0.25, "H": 0.30}
"""The share of the codewords that each level of error correction restores."""


@dataclass(frozen=True)
class Symbol:
    text: str = field(repr=False)
    version: int
    level: str
    mask: int = 0

    @property
    def side(self) -> int:
        """In modules, without the quiet zone."""
        return 17 + 4 * self.version

    @property
    def outer_side(self) -> int:
        return self.side + 2 * QUIET_MODULES

    @cached_property
    def dark(self) -> Array:
        """`[row, column]`: whether each module is dark."""
        return np.array(_encode(self.text, self.level, self.version, self.mask).matrix, bool)

    @property
    def finders(self) -> list[tuple[int, int]]:
        """The column and row of each finder pattern's top left module."""
        far = self.side - FINDER_MODULES
        return [(0, 0), (far, 0), (0, far)]

    @property
    def alignments(self) -> list[tuple[int, int]]:
        """The same for the alignment patterns."""
        types = _module_types(self.version)
        inner = types == consts.TYPE_ALIGNMENT_PATTERN_LIGHT
        centres = (types[1:-1, 1:-1] == consts.TYPE_ALIGNMENT_PATTERN_DARK) & inner[1:-1, :-2]
        return [(x - 1, y - 1) for y, x in np.argwhere(centres & inner[1:-1, 2:]).tolist()]

    @cached_property
    def in_marker(self) -> Array:
        """Whether each module is in a *marker*: a finder with its separator, or an alignment
        pattern."""
        markers = (
            consts.TYPE_FINDER_PATTERN_DARK,
            consts.TYPE_FINDER_PATTERN_LIGHT,
            consts.TYPE_SEPARATOR,
            consts.TYPE_ALIGNMENT_PATTERN_DARK,
            consts.TYPE_ALIGNMENT_PATTERN_LIGHT,
        )
        return np.isin(_module_types(self.version), markers)


def smallest_symbol(text: str, least_level: str) -> Symbol:
    """The smallest that holds the text at this level or a higher one, with the highest that fits.

    A text that is too long for that level gets a lower one.
    """
    size = len(check_text(text))
    for level in "HQML"["HQML".index(least_level) :]:
        with suppress(segno.DataOverflowError):
            if (version := int((code := _encode(text, level)).version)) <= MAX_VERSION:
                return Symbol(text, version, str(code.error))
    capacity = MAX_BYTES - (not text.isascii())
    raise MessageTooLong(
        f"The QR code's text is {size:,} bytes, and a texture's code holds {capacity}. "
        "Shorten it, or give a link to it.",
        size,
        capacity,
    )


def with_each_mask(symbol: Symbol) -> list[Symbol]:
    """The eight symbols that differ only in their mask pattern, and read alike."""
    return [replace(symbol, mask=mask) for mask in range(8)]


def check_text(text: str) -> bytes:
    try:
        return text.encode()
    except UnicodeEncodeError as error:
        raise InputError("The QR code's text has bytes that are not UTF-8 characters.") from error


def _encode(text: str, level: str, version: int | None = None, mask: int = 0) -> segno.QRCode:
    """Text beyond ASCII is UTF-8 and says so by an ECI, since readers would otherwise guess.
    Without a version, the level is raised as far as the smallest version allows."""
    plain = text.isascii() and not text.endswith("\n")
    return segno.make_qr(
        text,
        error=level,
        version=version,
        mask=mask,
        mode=None if plain else "byte",
        encoding=None if text.isascii() else "utf-8",
        eci=not text.isascii(),
        boost_error=version is None,
    )


@lru_cache(8)
def _module_types(version: int) -> Array:
    return np.array(list(_encode("0", "L", version).matrix_iter(border=0, verbose=True)))
