"""The standard QR symbols (ISO/IEC 18004) that hold a text, as segno makes them.

The padding codewords keep their standard values. Choosing them for the art would gain a few
modules, but the symbol would then rest on every reader ignoring them.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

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
_FUNCTION = -1


@dataclass(frozen=True)
class Symbol:
    text: str = field(repr=False)
    version: int
    level: str
    mask: int = 0
    clearing: frozenset[int] = field(default=frozenset(), repr=False)
    """The modules that are given up for a logo, numbered row by row."""

    @property
    def side(self) -> int:
        """In modules, without the quiet zone."""
        return 17 + 4 * self.version

    @property
    def outer_side(self) -> int:
        return self.side + 2 * QUIET_MODULES

    @cached_property
    def dark(self) -> Array:
        """`[row, column]`: whether each module is dark. Those of the clearing are light."""
        matrix = _encode(self.text, self.level, self.version, self.mask).matrix
        return np.array(matrix, bool) & ~self.is_cleared

    @cached_property
    def is_cleared(self) -> Array:
        cleared = np.zeros((self.side, self.side), bool)
        cleared.flat[list(self.clearing)] = True
        return cleared

    @cached_property
    def is_flat(self) -> Array:
        """Whether each module is plain ink or paper, and not art."""
        return np.asarray(self.in_marker | self.is_cleared)

    @cached_property
    def is_essential(self) -> Array:
        """Whether each module is one that no error correction restores. Readers do without the
        inner alignment patterns, but take the perspective from the last one."""
        essential = _codewords(self.version) == _FUNCTION
        inner = (e for e in self.alignments[:-1] if min(e) > FINDER_MODULES)
        for column, row in inner:
            essential[row : row + ALIGNMENT_MODULES, column : column + ALIGNMENT_MODULES] = False
        return np.asarray(essential)

    @cached_property
    def spare_shares(self) -> Array:
        """For each block, the share of its codewords that can still be restored if all those that
        reach into the clearing are wrong."""
        owners, lengths, correctable = _blocks(self.version, self.level)
        touched = np.unique(_codewords(self.version)[self.is_cleared])
        lost = owners[touched[(touched >= 0) & (touched < len(owners))]]
        return np.asarray((correctable - np.bincount(lost, minlength=len(lengths))) / lengths)

    @property
    def recovery(self) -> float:
        """The share of the codewords that a poor photo may get wrong."""
        return float(self.spare_shares.mean()) if self.clearing else RECOVERY[self.level]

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


def symbols_from(symbol: Symbol) -> list[Symbol]:
    """This symbol and one of each larger version, with the highest level that holds the text."""
    symbols = [symbol]
    for version in range(symbol.version + 1, MAX_VERSION + 1):
        level = symbols[-1].level
        with suppress(segno.DataOverflowError):
            for higher in "LMQH"["LMQH".index(level) + 1 :]:
                _encode(symbol.text, higher, version)
                level = higher
        symbols.append(Symbol(symbol.text, version, level))
    return symbols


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


@cache
def _module_types(version: int) -> Array:
    return np.array(list(_encode("0", "L", version).matrix_iter(border=0, verbose=True)))


@cache
def _codewords(version: int) -> Array:
    """`[row, column]`: the number of each module's codeword, or `_FUNCTION` (section 7.7.3).

    The bits run in columns two modules wide from the bottom right, up and down by turns.
    """
    types = _module_types(version)
    side, is_data = len(types), np.isin(types, (consts.TYPE_DATA_DARK, consts.TYPE_DATA_LIGHT))
    is_data[8, side - 9] = True  # segno labels this one as part of the format beside it.
    rights = [*range(side - 1, 6, -2), 5, 3, 1]
    path = [
        (row, column)
        for turn, right in enumerate(rights)
        for row in range(side)[:: 1 if turn % 2 else -1]
        for column in (right, right - 1)
        if is_data[row, column]
    ]
    numbers = np.full((side, side), _FUNCTION)
    numbers[tuple(np.transpose(path))] = np.arange(len(path)) // 8
    return numbers


@cache
def _blocks(version: int, level: str) -> tuple[Array, Array, int]:
    """The block of each interleaved codeword (section 7.6), the length of each block, and how many
    wrong codewords one corrects."""
    table: Any = consts.ECC
    kinds = table[version][consts.ERROR_MAPPING[level]]
    data = np.repeat([each.num_data for each in kinds], [each.num_blocks for each in kinds])
    checks = kinds[0].num_total - kinds[0].num_data
    data_owners = np.nonzero(np.arange(data.max())[:, None] < data)[1]
    return np.r_[data_owners, np.tile(np.arange(len(data)), checks)], data + checks, checks // 2
