"""An oracle for the article's objective function. It shares no code with the engine."""

import math
from collections import Counter

import numpy as np

DISTANCES = {
    "l2": lambda a, b: (a - b) ** 2,
    "l1": lambda a, b: abs(a - b),
    "hellinger": lambda a, b: (math.sqrt(a) - math.sqrt(b)) ** 2,
    "triangular": lambda a, b: (a - b) ** 2 / (a + b),
    "jsd": lambda a, b: sum(p * math.log(2 * p / (a + b)) for p in (a, b) if p) / 2,
}


def frequencies(image, size, spacing=1, wrap=False):
    span = (size - 1) * spacing + 1
    if wrap:
        image = np.pad(image, [(0, span - 1)] * 2 + [(0, 0)] * (image.ndim - 2), "wrap")
    counts = Counter(
        image[y : y + span : spacing, x : x + span : spacing].tobytes()
        for y in range(image.shape[0] - span + 1)
        for x in range(image.shape[1] - span + 1)
    )
    return {patch: count / counts.total() for patch, count in counts.items()}


def terms(
    image,
    samples,
    *,
    weights=(),
    distance="hellinger",
    scales=1,
    periodic=False,
    symmetric=False,
    wrap_samples=False,
):
    """The distance for each patch size, summed over the scales."""
    views = [
        (np.rot90(side, turns), weight)
        for sample, weight in zip(samples, weights or [1] * len(samples), strict=True)
        for side in ((sample, sample[::-1]) if symmetric else (sample,))
        for turns in range(4 if symmetric else 1)
    ]
    distances = [0.0] * 4
    for size, scale in np.ndindex(4, scales):
        actual, target = frequencies(image, size + 1, 2**scale, periodic), Counter()
        for view, weight in views:
            for patch, share in frequencies(view, size + 1, 2**scale, wrap_samples).items():
                target[patch] += share * weight / sum(weight for _, weight in views)
        patches = actual.keys() | target.keys()
        distances[size] += sum(DISTANCES[distance](actual.get(p, 0), target[p]) for p in patches)
    return distances
