"""From exemplars to what is drawn from: scan, cut into symbols, parse, and find the contexts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from texstudio.engines.simulation.parameters import SimulateParameters
from texstudio.engines.simulation.solver.context import NO_CONTEXTS, Contexts, contexts_of
from texstudio.engines.simulation.solver.forest import Forest, forest_of
from texstudio.engines.simulation.solver.laying import Feed
from texstudio.engines.simulation.solver.parsing import parse_exactly, parse_roughly
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.curves import CURVES
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.message.randomness import keyed_noise

_THESIS = {"vectors": (8, 128), "predictor": (8, 192), "context": (8, 192)}
"""The pixels in a vector and in a phrase."""
_PIECES_AN_EXEMPLAR, _PIECES_A_TEXTURE, _PIECES_A_MIXTURE = 24, 8, 48
_LEAST_PIECE = 2048
_VECTORS_A_PHRASE = 24
"""The directional schemes are for use, and take phrases as large as these counts allow."""
_BRANCHING = 6
"""A phrase has at most one vector for this many phrases. A deeper tree would be a bare chain."""
_FEEDS = 3
"""How many times its share of the texture each exemplar is parsed, where phrases overlap."""


@dataclass(frozen=True)
class Model:
    samples: Sequence[Pixels]
    quotas: Array
    """The texture's pixels that each tree gives."""
    feed: Feed
    forest: Forest
    contexts: Contexts


def integer_luma(image: Pixels) -> Array:
    """In integers, since a message's reader must get the very same. See docs/format.md."""
    return np.asarray(Image.fromarray(image).convert("L")).ravel()


def quotas_of(ratios: Sequence[float], area: int) -> Array:
    return np.diff(np.rint(np.cumsum([0, *ratios]) / sum(ratios) * area).astype(np.int64))


def model_of(
    samples: Sequence[Pixels],
    quotas: Array,
    parameters: SimulateParameters,
    *,
    one_tree: bool = False,
) -> Task[Model]:
    """No quota may be 0. With `one_tree`, the exemplars' sequences are parsed as one."""
    areas = [sample[..., 0].size for sample in samples]
    firsts, widths = np.cumsum([0, *areas[:-1]]), np.array([each.shape[1] for each in samples])
    vector, phrase = _lengths(parameters, min(areas), quotas)
    sequences = []
    for sample, first, quota in zip(samples, firsts, quotas, strict=True):
        scan = CURVES[parameters.scan](size_of(sample)) + np.int32(first)
        fed = quota
        if parameters.has("directional"):
            # From a place of the seed's, so that even an exemplar with one parsing varies.
            turn = int(keyed_noise(1, parameters.seed, "feed", first)[0] * len(scan))
            scan, fed = np.roll(scan, turn // vector * vector), max(_FEEDS * quota, len(scan))
        sequences.append(np.resize(scan, -(-fed // vector) * vector))
        yield Frame("Scanning")
    luma = np.concatenate([integer_luma(sample) for sample in samples])
    spread = 1 + 2 * float(luma[:: len(luma) // 10_007 + 1].var())
    feed = Feed(np.concatenate(sequences), vector, firsts, widths, luma, spread)
    symbols = luma[feed.sequence]
    if one_tree:
        quotas, sequences = quotas.sum(keepdims=True), [feed.sequence]
    bounds = np.cumsum([0, *map(len, sequences)]) // vector
    parts = [slice(*bounds[k : k + 2]) for k in range(len(sequences))]

    trees, thresholds, contexts = [], [], NO_CONTEXTS
    if not parameters.has("vectors"):
        for part in parts:
            trees.append((yield from parse_exactly(symbols[part])))
        return Model(samples, quotas, feed, forest_of(trees, bounds[:-1], symbols), contexts)
    vectors = symbols.astype(np.int16)
    if parameters.has("predictor"):
        vectors = np.diff(vectors, prepend=vectors[:1])
    vectors = vectors.reshape(-1, vector)
    for part in parts:
        tree, threshold = yield from parse_roughly(vectors[part], max(1.0, phrase / vector))
        trees.append(tree)
        thresholds.append(threshold)
    forest = forest_of(trees, bounds[:-1])
    if parameters.has("context"):
        threshold = math.exp(np.average(np.log(thresholds), weights=quotas))
        contexts = contexts_of(forest, vectors, threshold, parameters.context)
    return Model(samples, quotas, feed, forest, contexts)


def _lengths(parameters: SimulateParameters, smallest: int, quotas: Array) -> tuple[int, int]:
    """The pixels in a vector, and in the mean phrase."""
    if parameters.scheme == "basic":
        return 1, 0
    if parameters.scheme in _THESIS:
        vector, phrase = _THESIS[parameters.scheme]
        # Parsing n symbols cannot give phrases of more than the root of n / 2.
        most = math.sqrt(quotas.sum() * vector / 2) / 2
        return parameters.vector or vector, parameters.phrase or round(phrase * min(1, most / 192))
    pieces = _PIECES_A_MIXTURE if len(quotas) > 1 else _PIECES_A_TEXTURE
    phrase = parameters.phrase or min(
        max(smallest // _PIECES_AN_EXEMPLAR, min(_LEAST_PIECE, smallest // 4)),
        int(quotas.sum()) // pieces,
    )
    fed = max(_FEEDS * int(quotas.min()), smallest)
    least = max(1, phrase / _VECTORS_A_PHRASE, _BRANCHING * phrase**2 / fed)
    return parameters.vector or 4 ** math.ceil(math.log2(min(least, phrase + 1)) / 2), phrase
