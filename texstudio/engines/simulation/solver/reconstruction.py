"""Image reconstruction from sampled phrases: along the scan, or by the modified Hilbert scan.

The modified scan (section 5.4) keeps each phrase's own directions, so nothing is rotated. Phrases
then overlap, which the thesis calls collisions.
"""

from typing import NamedTuple

from texstudio.engines.simulation.solver.back_references import BackReferences
from texstudio.engines.simulation.solver.forest import Forest
from texstudio.engines.simulation.solver.sampling import (
    Sampler,
    reset_tree,
    sample_phrase,
    sample_tail,
    sample_tree,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed
from texstudio.message.randomness import splitmix64

PHRASES, FILLED, CURSOR, SCAN_POSITION, WORK = range(5)
"""Indices into `Canvas.state`: the phrases placed, the pixels filled, the cursor's pixel, how far
the scan has been searched for an empty pixel, and the pixels placed in this call."""
_MAX_ANCHORS, _MAX_PROBES = 96, 192
_PRIOR_PROBES, _COLLISION_PENALTY = 6, 0.4
"""A placement's error is averaged as if `_PRIOR_PROBES` more probes had hit unrelated pixels. One
that covers only painted pixels pays `_COLLISION_PENALTY` times the error of unrelated pixels."""


class Canvas(NamedTuple):
    """The texture under construction, with its pixels in row-major order.

    The exemplars' pixels are numbered the same way, one exemplar after another, in a *pool*.
    """

    origins: Array
    """For each pixel, the pool's pixel that it shows, or -1."""
    phrase_ids: Array
    """For each pixel, its phrase's number shifted left by 4 bits, plus its exemplar's index."""
    scan: Array
    width: int
    remaining_quota: Array
    """The pixels that each exemplar has yet to give."""
    slack: int
    """The pixels by which an exemplar may exceed its quota, where phrases overlap."""
    state: Array


class ScannedInput(NamedTuple):
    sequence: Array
    """The indices of the pool's pixels, in the order in which they were parsed."""
    vector: int
    """The pixels in one symbol."""
    pool_starts: Array
    widths: Array
    """`pool_starts` and `widths` give each exemplar's first pixel in the pool, and its width."""
    luma: Array
    unrelated_mse: float
    """The mean squared difference between two unrelated pixels of the pool."""


@kernel
def reconstruct(
    forest: Forest,
    back_references: BackReferences,
    sampler: Sampler,
    stream: Array,
    scanned: ScannedInput,
    canvas: Canvas,
    directional: bool,
    max_phrases: int,
    max_pixels: int,
) -> None:
    """Sample and place phrases until the canvas is full or either limit is reached."""
    state = canvas.state
    state[WORK] = 0
    for _ in range(max_phrases):
        if state[FILLED] == len(canvas.origins) or state[WORK] >= max_pixels:
            return
        tree = sample_tree(sampler, stream, canvas.remaining_quota)
        if directional and not sampler.unused[tree]:
            reset_tree(forest, sampler, tree)
        if sampler.unused[tree]:
            node = sample_phrase(forest, back_references, sampler, stream, tree)
        else:
            node = sample_tail(forest, sampler, stream, tree)
        start = forest.start[node] * scanned.vector
        pixels = scanned.sequence[start : start + forest.depth[node] * scanned.vector]
        if directional:
            _place_by_modified_scan(pixels, scanned, canvas, tree)
        else:
            _place_along_scan(pixels, canvas, tree)
        state[PHRASES] += 1
        state[WORK] += len(pixels)


@inline
def _place_along_scan(pixels: Array, canvas: Canvas, tree: int) -> None:
    count, filled = min(len(pixels), canvas.remaining_quota[tree]), canvas.state[FILLED]
    for k in range(count):
        target = canvas.scan[filled + k]
        canvas.origins[target], canvas.phrase_ids[target] = (
            pixels[k],
            canvas.state[PHRASES] << 4 | tree,
        )
    canvas.remaining_quota[tree] -= count
    canvas.state[FILLED] += count


@inline
def _place_by_modified_scan(
    pixels: Array, scanned: ScannedInput, canvas: Canvas, tree: int
) -> None:
    """Move the cursor as it moved in the exemplar, wrapping at the edges and overwriting.

    A phrase is anchored on an empty pixel: one beside the last phrase's end, or else the next along
    the scan.
    """
    state, width = canvas.state, canvas.width
    height, base, stride = (
        len(canvas.origins) // width,
        scanned.pool_starts[tree],
        scanned.widths[tree],
    )
    while canvas.origins[state[CURSOR]] >= 0:
        state[CURSOR] = canvas.scan[state[SCAN_POSITION]]
        state[SCAN_POSITION] += 1
    anchor = _best_anchor(pixels, scanned, canvas, tree)
    x = state[CURSOR] % width - (pixels[anchor] - base) % stride
    y = state[CURSOR] // width - (pixels[anchor] - base) // stride
    target = 0
    # Start at the anchor, so that a truncated phrase still fills the empty pixel.
    for k in range(len(pixels)):
        if canvas.remaining_quota[tree] <= -canvas.slack:
            break
        pixel = pixels[anchor + k] if anchor + k < len(pixels) else pixels[len(pixels) - 1 - k]
        target = (y + (pixel - base) // stride) % height * width + (
            x + (pixel - base) % stride
        ) % width
        if canvas.origins[target] < 0:
            state[FILLED] += 1
        else:
            canvas.remaining_quota[canvas.phrase_ids[target] & 15] += 1
        canvas.origins[target], canvas.phrase_ids[target] = pixel, state[PHRASES] << 4 | tree
        canvas.remaining_quota[tree] -= 1
    for neighbour in (target + 1, target - 1, target + width, target - width):
        if canvas.origins[neighbour % len(canvas.origins)] < 0:
            state[CURSOR] = neighbour % len(canvas.origins)


@kernel
def _best_anchor(pixels: Array, scanned: ScannedInput, canvas: Canvas, tree: int) -> int:
    """Which of the phrase's pixels to put on the cursor, so that it agrees with what it covers."""
    width, base, stride = canvas.width, scanned.pool_starts[tree], scanned.widths[tree]
    height, cursor = len(canvas.origins) // width, canvas.state[CURSOR]
    anchors, probes = (
        min(_MAX_ANCHORS, len(pixels) // 8 + 1),
        min(_MAX_PROBES, len(pixels) // 4 + 1),
    )
    best, best_cost = 0, 1e30
    for attempt in range(anchors):
        anchor = splitmix64(canvas.state[PHRASES] * _MAX_ANCHORS + attempt) % len(pixels)
        x = cursor % width - (pixels[anchor] - base) % stride
        y = cursor // width - (pixels[anchor] - base) // stride
        squared_error, collisions = _PRIOR_PROBES * scanned.unrelated_mse, 0
        for probe in range(probes):
            pixel = pixels[probe * len(pixels) // probes]
            row, column = (
                (y + (pixel - base) // stride) % height,
                (x + (pixel - base) % stride) % width,
            )
            covered = canvas.origins[row * width + column]
            if covered >= 0:
                squared_error += (signed(scanned.luma[pixel]) - signed(scanned.luma[covered])) ** 2
                collisions += 1
        cost = (
            squared_error / (collisions + _PRIOR_PROBES)
            + _COLLISION_PENALTY * scanned.unrelated_mse * collisions / probes
        )
        if cost < best_cost:
            best, best_cost = anchor, cost
    return best
