"""Putting drawn phrases on the image: along the scan, or by their own directions (section 5.4)."""

from typing import NamedTuple

from texstudio.engines.simulation.solver.context import Contexts
from texstudio.engines.simulation.solver.drawing import (
    Draws,
    draw_phrase,
    draw_tail,
    draw_tree,
    renew,
)
from texstudio.engines.simulation.solver.forest import Forest
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed
from texstudio.message.randomness import mix

PHRASES, FILLED, CURSOR, SOUGHT, WORK = range(5)
_ANCHORS, _PROBES = 96, 192
_DOUBT, _WASTE = 6, 0.4
"""A placing is judged as if this many more probes had met unrelated pixels, and is charged this
share of such a meeting for covering only what is painted already."""


class Sheet(NamedTuple):
    """Pixels of the texture are counted row by row. Those of the exemplars are too, one exemplar
    after another, in a *pool*."""

    origins: Array
    """The pool's pixel that each shows, or -1."""
    marks: Array
    """The number of the phrase that each came with, above 4 bits for its exemplar."""
    scan: Array
    width: int
    owed: Array
    """The pixels that each exemplar has yet to give."""
    slack: int
    """How far beyond that one may go, where phrases cover one another."""
    state: Array


class Feed(NamedTuple):
    sequence: Array
    """The pool's pixels, as they were given to the parsing."""
    vector: int
    firsts: Array
    widths: Array
    """Of each exemplar in the pool."""
    luma: Array
    spread: float
    """The mean squared difference between two unrelated pixels of the pool."""


@kernel
def lay(
    forest: Forest,
    contexts: Contexts,
    draws: Draws,
    stream: Array,
    feed: Feed,
    sheet: Sheet,
    directional: bool,
    phrases: int,
    work: int,
) -> None:
    """Draw and lay until the sheet is full, or this many phrases or pixels are down."""
    state = sheet.state
    state[WORK] = 0
    for _ in range(phrases):
        if state[FILLED] == len(sheet.origins) or state[WORK] >= work:
            return
        tree = draw_tree(draws, stream, sheet.owed)
        if directional and not draws.unused[tree]:
            renew(forest, draws, tree)
        if draws.unused[tree]:
            node = draw_phrase(forest, contexts, draws, stream, tree)
        else:
            node = draw_tail(forest, draws, stream, tree)
        start = forest.start[node] * feed.vector
        pixels = feed.sequence[start : start + forest.depth[node] * feed.vector]
        if directional:
            _lay_by_direction(pixels, feed, sheet, tree)
        else:
            _lay_along_scan(pixels, sheet, tree)
        state[PHRASES] += 1
        state[WORK] += len(pixels)


@inline
def _lay_along_scan(pixels: Array, sheet: Sheet, tree: int) -> None:
    count, filled = min(len(pixels), sheet.owed[tree]), sheet.state[FILLED]
    for k in range(count):
        place = sheet.scan[filled + k]
        sheet.origins[place], sheet.marks[place] = pixels[k], sheet.state[PHRASES] << 4 | tree
    sheet.owed[tree] -= count
    sheet.state[FILLED] += count


@inline
def _lay_by_direction(pixels: Array, feed: Feed, sheet: Sheet, tree: int) -> None:
    """The cursor moves as it did in the exemplar, round the texture's edges, over what is there.

    A phrase goes over an empty pixel: beside the last one's end, or else the next along the scan.
    """
    state, width = sheet.state, sheet.width
    height, first, wide = len(sheet.origins) // width, feed.firsts[tree], feed.widths[tree]
    while sheet.origins[state[CURSOR]] >= 0:
        state[CURSOR] = sheet.scan[state[SOUGHT]]
        state[SOUGHT] += 1
    anchor = _best_anchor(pixels, feed, sheet, tree)
    x = state[CURSOR] % width - (pixels[anchor] - first) % wide
    y = state[CURSOR] // width - (pixels[anchor] - first) // wide
    place = 0
    # From the anchor on, so that a phrase that is cut short still fills the empty pixel.
    for k in range(len(pixels)):
        if sheet.owed[tree] <= -sheet.slack:
            break
        pixel = pixels[anchor + k] if anchor + k < len(pixels) else pixels[len(pixels) - 1 - k]
        place = (y + (pixel - first) // wide) % height * width + (
            x + (pixel - first) % wide
        ) % width
        if sheet.origins[place] < 0:
            state[FILLED] += 1
        else:
            sheet.owed[sheet.marks[place] & 15] += 1
        sheet.origins[place], sheet.marks[place] = pixel, state[PHRASES] << 4 | tree
        sheet.owed[tree] -= 1
    for beside in (place + 1, place - 1, place + width, place - width):
        if sheet.origins[beside % len(sheet.origins)] < 0:
            state[CURSOR] = beside % len(sheet.origins)


@kernel
def _best_anchor(pixels: Array, feed: Feed, sheet: Sheet, tree: int) -> int:
    """Which of the phrase's pixels to put on the cursor, so that it agrees with what it covers."""
    width, first, wide = sheet.width, feed.firsts[tree], feed.widths[tree]
    height, cursor = len(sheet.origins) // width, sheet.state[CURSOR]
    anchors, probes = min(_ANCHORS, len(pixels) // 8 + 1), min(_PROBES, len(pixels) // 4 + 1)
    best, least = 0, 1e30
    for attempt in range(anchors):
        anchor = mix(sheet.state[PHRASES] * _ANCHORS + attempt) % len(pixels)
        x = cursor % width - (pixels[anchor] - first) % wide
        y = cursor // width - (pixels[anchor] - first) // wide
        difference, met = _DOUBT * feed.spread, 0
        for probe in range(probes):
            pixel = pixels[probe * len(pixels) // probes]
            row, column = (
                (y + (pixel - first) // wide) % height,
                (x + (pixel - first) % wide) % width,
            )
            under = sheet.origins[row * width + column]
            if under >= 0:
                difference += (signed(feed.luma[pixel]) - signed(feed.luma[under])) ** 2
                met += 1
        cost = difference / (met + _DOUBT) + _WASTE * feed.spread * met / probes
        if cost < least:
            best, least = anchor, cost
    return best
