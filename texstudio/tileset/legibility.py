"""What a colourway costs a reader: contrast, and the differences between tiles."""

from typing import Any

import numpy as np

from texstudio.imaging.palette import format_rgb
from texstudio.imaging.recolouring import Recolouring
from texstudio.tileset.appearance import appearance_classes, thumbnails
from texstudio.tileset.colourways import Colourway, as_text, inks_of, recoloured
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import Variants, expand

MIN_CONTRAST = 16
"""In `python -m benchmarks.colourways contrast`, every simulated phone photo reads from this up,
and the first fail at 14."""
_FAINTER = 0.75
"""A sparse set has little contrast in any colours, so a colourway must also have lost some."""
_MIN_DISTINCT_SHARE = 0.5
"""Most palettes merge a few tiles. Of six shipped sets in two and in three colours, all kept their
capacity with 0.6 of their appearance classes or more, and one of two lost some with 0.39."""
TOO_FAINT = (
    "These colours are too faint for a camera to read a message reliably. Choose a darker dark or "
    "a lighter light."
)
SHARING = "To be sure of reading a hidden message, others need the set with its colourway."
_UNKEPT = (
    "This computer will read the message, but another may not, since the tileset does not keep "
    "these colours. To be sure, add them to it as a colourway and send the set."
)


def contrast(tileset: Tileset) -> float:
    """The RMS contrast of a tiling at 4x4 samples a tile, in 8-bit steps."""
    variants = _variants(tileset)
    samples = thumbnails(variants).reshape(len(variants), 3, -1) / 4
    weights = variants.weights if variants.weights.any() else None
    deviations = samples - np.average(samples, 0, weights).mean(axis=1, keepdims=True)
    return float(np.sqrt(np.average(np.square(deviations).sum(axis=1).mean(axis=1), 0, weights)))


def is_too_faint(tileset: Tileset, recolouring: Recolouring) -> bool:
    limit = min(MIN_CONTRAST, _FAINTER * contrast(tileset))
    return contrast(recoloured(tileset, recolouring)) < limit


def colourway_warnings(tileset: Tileset, recolouring: Recolouring) -> tuple[str, ...]:
    if is_too_faint(tileset, recolouring):
        return (TOO_FAINT,)
    before, after = map(_distinct_looks, (tileset, recoloured(tileset, recolouring)))
    alike = (
        f"Some tiles look the same in these colours: {after:,} of {before:,} can be told apart. "
        "A message may need more room."
    )
    return (alike,) * (after < _MIN_DISTINCT_SHARE * before)


def run_warnings(tileset: Tileset, colourway: Colourway, *, has_message: bool) -> tuple[str, ...]:
    """What somebody who makes a texture in this colourway should know."""
    faint = is_too_faint(tileset, colourway.recolouring)
    unkept = has_message and colourway.recolouring not in tileset.colourways.values()
    return tuple(filter(None, (colourway.note, TOO_FAINT * faint, _UNKEPT * unkept)))


def colour_report(tileset: Tileset) -> dict[str, Any]:
    """The set's inks and its colourways, as JSON."""
    return {
        "inks": list(map(format_rgb, inks_of(tileset))),
        "colourways": [
            {"name": name, "inks": as_text(way), "warnings": list(colourway_warnings(tileset, way))}
            for name, way in tileset.colourways.items()
        ],
    }


def _variants(tileset: Tileset) -> Variants:
    return expand(tileset, tileset.default_subset)


def _distinct_looks(tileset: Tileset) -> int:
    return len(np.unique(appearance_classes(_variants(tileset))))
