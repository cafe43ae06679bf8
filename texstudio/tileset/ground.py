"""A tileset's ground: a plain tile that can fill an area, and so leave it empty."""

import numpy as np

from texstudio.tileset.variants import Variants, cached_on_variants

_MAX_DEVIATION = 20.0
"""The most that a ground's colours vary, in 8-bit steps. Grass and linen have under this, and the
smallest motif on a plain ground has 27."""
_EQUALLY_PLAIN = 2.0


@cached_on_variants
def ground_candidates(variants: Variants) -> list[int]:
    """The plain variants that may lie beside themselves: the plainest first, and then the
    palest."""
    numbers = np.arange(len(variants))
    pictures = variants.on_paper.reshape(len(variants), -1, 3)
    deviations, levels = pictures.std(axis=1).max(axis=1), pictures.mean(axis=(1, 2))
    fitting = variants.allowed[:, numbers, numbers].all(axis=0) & (deviations <= _MAX_DEVIATION)
    return sorted(
        np.flatnonzero(fitting).tolist(),
        key=lambda v: (deviations[v] // _EQUALLY_PLAIN, -levels[v]),
    )
