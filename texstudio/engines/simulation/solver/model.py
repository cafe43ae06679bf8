"""The source model (sections 5.1 to 5.3): scan, vectors, predictor, LZ trees, side information.

A plane filling curve turns each exemplar's luminance into a sequence. The pixel predictor (section
5.2) replaces each value by its prediction error, the difference from the one before.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from texstudio.engines.simulation.parameters import SimulateParameters
from texstudio.engines.simulation.solver.back_references import (
    NO_BACK_REFERENCES,
    BackReferences,
    build_back_reference_tree,
)
from texstudio.engines.simulation.solver.forest import Forest, build_forest
from texstudio.engines.simulation.solver.parsing import parse_lz78, parse_quantized
from texstudio.engines.simulation.solver.reconstruction import ScannedInput
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.curves import CURVES
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.message.randomness import keyed_uniform

_THESIS_LENGTHS = {"vectors": (8, 128), "predictor": (8, 192), "context": (8, 192)}
"""The thesis's vector size and target phrase length for each scheme, in pixels."""
_PHRASES_PER_EXEMPLAR, _PHRASES_PER_TEXTURE, _PHRASES_PER_MIXTURE = 24, 8, 48
_MIN_PHRASE_PIXELS = 2048
_VECTORS_PER_PHRASE = 24
"""The directional schemes are meant for real use, and take phrases as large as the three
`_PHRASES_PER_*` counts allow."""
_MIN_PHRASES_PER_DEPTH = 6
"""A tree has at least this many phrases for each vector in a phrase. A deeper tree would be a chain
with no branches."""
_INPUT_REPEATS = 3
"""Where phrases overlap, the parsing is fed this many times each exemplar's quota (section 5.4)."""


@dataclass(frozen=True)
class Model:
    exemplars: Sequence[Pixels]
    quotas: Array
    """The texture's pixels that each tree gives."""
    scanned: ScannedInput
    forest: Forest
    back_references: BackReferences


def integer_luma(image: Pixels) -> Array:
    """The luma in integer arithmetic, which a reader must reproduce exactly. See docs/format.md."""
    return np.asarray(Image.fromarray(image).convert("L")).ravel()


def pixel_quotas(ratios: Sequence[float], area: int) -> Array:
    return np.diff(np.rint(np.cumsum([0, *ratios]) / sum(ratios) * area).astype(np.int64))


def build_model(
    exemplars: Sequence[Pixels],
    quotas: Array,
    parameters: SimulateParameters,
    *,
    one_tree: bool = False,
) -> Task[Model]:
    """No quota may be 0. With `one_tree`, the exemplars' sequences are parsed as one."""
    areas = [exemplar[..., 0].size for exemplar in exemplars]
    pool_starts, widths = (
        np.cumsum([0, *areas[:-1]]),
        np.array([each.shape[1] for each in exemplars]),
    )
    vector, phrase = _vector_and_phrase_lengths(parameters, min(areas), quotas)
    sequences = []
    for exemplar, pool_start, quota in zip(exemplars, pool_starts, quotas, strict=True):
        scan = CURVES[parameters.scan](size_of(exemplar)) + np.int32(pool_start)
        input_pixels = quota
        if parameters.has("directional"):
            # The seed picks the start, so that even an exemplar with one parsing varies.
            rotation = int(keyed_uniform(1, parameters.seed, "feed", pool_start)[0] * len(scan))
            scan, input_pixels = (
                np.roll(scan, rotation // vector * vector),
                max(_INPUT_REPEATS * quota, len(scan)),
            )
        sequences.append(np.resize(scan, -(-input_pixels // vector) * vector))
        yield Frame("Scanning")
    luma = np.concatenate([integer_luma(exemplar) for exemplar in exemplars])
    unrelated_mse = 1 + 2 * float(luma[:: len(luma) // 10_007 + 1].var())
    scanned = ScannedInput(
        np.concatenate(sequences), vector, pool_starts, widths, luma, unrelated_mse
    )
    symbols = luma[scanned.sequence]
    if one_tree:
        quotas, sequences = quotas.sum(keepdims=True), [scanned.sequence]
    bounds = np.cumsum([0, *map(len, sequences)]) // vector
    parts = [slice(*bounds[k : k + 2]) for k in range(len(sequences))]

    trees, thresholds, back_references = [], [], NO_BACK_REFERENCES
    if not parameters.has("vectors"):
        for part in parts:
            trees.append((yield from parse_lz78(symbols[part])))
        return Model(
            exemplars, quotas, scanned, build_forest(trees, bounds[:-1], symbols), back_references
        )
    vectors = symbols.astype(np.int16)
    if parameters.has("predictor"):
        vectors = np.diff(vectors, prepend=vectors[:1])
    vectors = vectors.reshape(-1, vector)
    for part in parts:
        tree, threshold = yield from parse_quantized(vectors[part], max(1.0, phrase / vector))
        trees.append(tree)
        thresholds.append(threshold)
    forest = build_forest(trees, bounds[:-1])
    if parameters.has("context"):
        threshold = math.exp(np.average(np.log(thresholds), weights=quotas))
        back_references = build_back_reference_tree(forest, vectors, threshold, parameters.context)
    return Model(exemplars, quotas, scanned, forest, back_references)


def _vector_and_phrase_lengths(
    parameters: SimulateParameters, smallest: int, quotas: Array
) -> tuple[int, int]:
    """The pixels in a vector, and in the mean phrase."""
    if parameters.scheme == "basic":
        return 1, 0
    if parameters.scheme in _THESIS_LENGTHS:
        vector, phrase = _THESIS_LENGTHS[parameters.scheme]
        # Parsing n symbols cannot give a mean phrase length above the square root of n / 2.
        max_phrase = math.sqrt(quotas.sum() * vector / 2) / 2
        return parameters.vector or vector, parameters.phrase or round(
            phrase * min(1, max_phrase / 192)
        )
    min_phrases = _PHRASES_PER_MIXTURE if len(quotas) > 1 else _PHRASES_PER_TEXTURE
    phrase = parameters.phrase or min(
        max(smallest // _PHRASES_PER_EXEMPLAR, min(_MIN_PHRASE_PIXELS, smallest // 4)),
        int(quotas.sum()) // min_phrases,
    )
    input_pixels = max(_INPUT_REPEATS * int(quotas.min()), smallest)
    min_vector = max(
        1, phrase / _VECTORS_PER_PHRASE, _MIN_PHRASES_PER_DEPTH * phrase**2 / input_pixels
    )
    return parameters.vector or 4 ** math.ceil(math.log2(min(min_vector, phrase + 1)) / 2), phrase
