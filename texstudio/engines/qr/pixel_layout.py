"""The layout of a QR code for an engine that works pixel by pixel."""

from typing import Any

import numpy as np

from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.maker import ModuleSizes
from texstudio.engines.qr.safety import symbols_for
from texstudio.errors import InputError
from texstudio.imaging.pixels import Size
from texstudio.message.qr import Symbol, with_each_mask


def pixel_layout(
    parameters: Any,
    pitch: int,
    min_pitch: int,
    within: Size | None,
    *,
    fill: bool,
    dark_share: float = 0.5,
) -> Layout:
    """`pitch` suits the art. Within a size it is smaller if it must be, and larger if it may `fill`
    that. The symbol is the one with the most error correction that fits."""
    symbols = symbols_for(parameters.qr, parameters.safety)
    for symbol in symbols:
        modules = symbol.outer_side + 2 * parameters.surround
        fitting = min(within) // modules if within else pitch
        if fitting >= min_pitch:
            layout = Layout.square(symbol, fitting if fill else min(fitting, pitch))
            return with_smoothest_mask(layout, dark_share)
    assert within
    side = (symbols[0].outer_side + 2 * parameters.surround) * pitch
    raise InputError(
        f"{within[0]}x{within[1]} pixels are too few for this QR code. Choose {side}x{side}, or "
        "the automatic size."
    )


def pixel_module_sizes(pitch: int, min_pitch: int, within: Size | None) -> ModuleSizes[Layout]:
    smallest = Symbol("", 1, "L")
    most = max(pitch, min(within) // smallest.outer_side if within else 0)
    layouts = (Layout.square(smallest, each) for each in range(most, min_pitch - 1, -1))
    return ModuleSizes(Layout.square(smallest, pitch), tuple(layouts))


def with_smoothest_mask(layout: Layout, dark_share: float = 0.5) -> Layout:
    symbols = with_each_mask(layout.symbol)
    return layout.with_symbol(min(symbols, key=lambda each: _roughness(each, dark_share)))


def _roughness(symbol: Symbol, dark_share: float) -> float:
    """The share of neighbouring modules that differ. Blur takes contrast from each such pair, and
    the art must turn there. A share of dark modules unlike the art's counts as much."""
    edges = np.mean([np.diff(symbol.dark, axis=axis).mean() for axis in (0, 1)])
    return float(edges + abs(symbol.dark[~symbol.is_flat].mean() - dark_share))
