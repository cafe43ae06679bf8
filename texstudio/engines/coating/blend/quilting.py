"""The first pass: large pieces of the exemplar, laid so that their overlaps agree.

Patches alone are too small to keep a course of bricks straight or a wood's figure whole.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from texstudio.engines.coating.blend.levels import lines_of, size_at, to_bytes
from texstudio.engines.coating.blend.patches import CHANNELS
from texstudio.engines.coating.components import blurred, typical
from texstudio.engines.coating.problem import BLANK
from texstudio.imaging.pixels import Array, Size, size_of
from texstudio.jit import kernel, signed
from texstudio.message.randomness import keyed_noise

_PIECE, _STEP = 0.5, 0.55
"""A piece's side over the exemplar's, and the distance between pieces over their side."""
_MOST_CANDIDATES = 600
_CHANCE, _WEAR = 0.04, 0.1
"""A candidate's mismatch grows by up to this at random, and by this for each earlier use."""
_LANDMARK_LEVEL, _LANDMARK = 2, 2.2
"""Seen at this level, a landmark stands out by more than this many usual deviations."""
_FORBIDDEN = 1e6
_TONE_KEPT = 0.3
_NEARBY = np.array([(x, y) for y in range(-2, 3) for x in range(-2, 3)])


class Quilt:
    """The canvases are tori. Unless the texture wraps, they are too large for pieces to meet."""

    def __init__(self, levels: list[Array], size: Size, periodic: bool, seed: int) -> None:
        self._levels, self._size, self._seed = levels, size, seed
        self._top = top = len(levels) - 1
        exemplar = np.array(size_of(levels[top]))
        most = np.array(size_at(size, top)) * (0.9 if periodic else 2)
        self._side = np.minimum(_PIECE * exemplar.min(), most).astype(int)
        """Pieces are measured at the coarsest level."""
        step = (_STEP * self._side).astype(int)
        self._overlap = self._side - step
        counts = np.maximum(np.ceil(np.divide(size_at(size, top), step)).astype(int), 1)
        self._torus = np.array(size) if periodic else (counts * step + self._overlap) << top
        self._lines = [
            np.arange(count) * (length / count if periodic else apart << top) - (lap << top) // 2
            for count, length, apart, lap in zip(counts, size, step, self._overlap, strict=True)
        ]
        self.pieces = int(counts.prod())
        self._canvases = [
            np.full((*size_at(tuple(self._torus), level)[::-1], CHANNELS), BLANK, np.uint8)
            for level in range(top + 1)
        ]
        self._features = [_features_of(level, top - k) for k, level in enumerate(levels)]
        self._signed = [lines_of(each) - np.int16(128) for each in self._features]
        self._outlines = [np.zeros_like(canvas) for canvas in self._canvases]
        self._known = [np.zeros(canvas.shape[:2], np.uint8) for canvas in self._canvases]
        self._owners = np.zeros(self._known[top].shape, np.int32)
        self._corners, self._origins = np.zeros((2, self.pieces, 2), int)
        places = np.stack(np.meshgrid(*map(np.arange, exemplar - self._side + 1)), axis=2)
        self._places = places.reshape(-1, 2)
        self._wear = np.zeros(places.shape[:2])

    def lay(self) -> Iterator[None]:
        """One piece at a time, row by row."""
        across, down = self._lines
        for piece in range(self.pieces):
            row, column = divmod(piece, len(across))
            self._corners[piece] = across[column], down[row]
            self._origins[piece] = self._choose(piece)
            self._paste(piece)
            yield

    def image(self, level: int) -> Array:
        width, height = size_at(self._size, level)
        return self._canvases[level][:height, :width]

    def landmarks(self, level: int) -> Array:
        """From 0 to 1: where there is a joint, a knot or a leaf, which later passes must keep."""
        seen = min(self._top, _LANDMARK_LEVEL)
        image = self.image(seen)[..., :3].astype(np.float32)
        size = np.linalg.norm(blurred(image, 0.7) - blurred(image, 4.0), axis=2)
        excess = np.clip(size / (typical(size) + 0.5) - _LANDMARK, 0, 1)
        near = blurred(cv2.dilate(excess, np.ones((5, 5))), 1.0)
        return cv2.resize(near, size_at(self._size, level))

    def origins_of(self, corners: Array, level: int, side: int) -> Array:
        """Where in the exemplar the squares with these top left (x, y) were taken from."""
        middles = corners * 2**level + (side << level) // 2
        x, y = np.moveaxis(middles % self._torus >> self._top, -1, 0)
        owner = self._owners[y, x]
        slack = (self._overlap << self._top) // 4
        within = (middles - self._corners[owner] + slack) % self._torus - slack
        return self._origins[owner] + within - (side << level) // 2 + (1 << level >> 1) >> level

    def _choose(self, piece: int) -> Array:
        """The best of all places at the coarsest level, then of its neighbours at each finer."""
        chance = keyed_noise(self._wear.size, self._seed, "piece", piece).reshape(self._wear.shape)
        handicap = _CHANCE * chance + _WEAR * self._wear
        # A piece that carried on from its neighbour would match perfectly, and only copy it.
        columns = len(self._lines[0])
        for other in piece - np.array([1, columns - 1, columns, columns + 1]):
            if 0 <= other < piece:
                onward = self._origins[other] + self._corners[piece] - self._corners[other]
                x, y = (onward >> self._top) - 2
                handicap[max(y, 0) : max(y + 6, 0), max(x, 0) : max(x + 6, 0)] += _FORBIDDEN
        tried = (
            keyed_noise(chance.size, self._seed, "tried", piece) < _MOST_CANDIDATES / chance.size
        )
        origin = self._best(piece, self._top, self._places[tried], handicap.ravel()[tried])
        x, y = (
            np.exp(-0.5 * np.square((np.arange(count) - middle) / (side / 4)))
            for count, middle, side in zip(size_of(self._wear), origin, self._side, strict=True)
        )
        self._wear += np.outer(y, x)
        for level in range(self._top - 1, -1, -1):
            nearby = np.clip(2 * origin + _NEARBY, 0, self._room(level))
            origin = self._best(piece, level, nearby, np.zeros(len(nearby)))
        return origin

    def _best(self, piece: int, level: int, candidates: Array, handicap: Array) -> Array:
        under, costs = self._under(piece, level), np.empty(len(candidates))
        known = self._known[level][under].repeat(CHANNELS, axis=1).astype(np.int16)
        wanted = (lines_of(self._outlines[level][under]) - np.int16(128)) * known
        _mismatches(self._signed[level], wanted, known, candidates, costs)
        return candidates[np.argmin(costs + handicap)]

    def _paste(self, piece: int) -> None:
        """Faded in over the overlap, along a wandering line that the eye cannot follow."""
        ramps = [
            np.minimum(k + 0.5, side - k - 0.5) / lap
            for side, lap in zip(self._side, self._overlap, strict=True)
            for k in [np.arange(side)]
        ]
        depth = np.minimum(ramps[0], ramps[1][:, None]).astype(np.float32)
        wander = keyed_noise(49, self._seed, "seam", piece).reshape(7, 7).astype(np.float32) - 0.5
        depth += 0.5 * cv2.resize(wander, depth.shape[::-1], interpolation=cv2.INTER_CUBIC)
        cover = np.clip(0.5 + 2 * (depth - 0.5), 0, 1)
        for level, canvas in enumerate(self._canvases):
            under = self._under(piece, level)
            width, height = (self._side << self._top - level).tolist()
            x, y = np.minimum(self._origins[piece] + (1 << level >> 1) >> level, self._room(level))
            share = np.maximum(cv2.resize(cover, (width, height)), 1 - self._known[level][under])
            for source, target in (
                (self._levels[level], canvas),
                (self._features[level], self._outlines[level]),
            ):
                new = source[y : y + height, x : x + width]
                target[under] = cv2.blendLinear(new, target[under], share, 1 - share)
            self._known[level][under] = 1
        self._owners[under] = np.where(share >= 0.5, piece, self._owners[under])

    def _room(self, level: int) -> Array:
        return size_of(self._levels[level]) - (self._side << self._top - level)

    def _under(self, piece: int, level: int) -> tuple[Array | slice, Array | slice]:
        """The rows and columns of a canvas that a piece covers."""
        lengths = np.array(size_of(self._canvases[level]))
        left, top = (self._corners[piece] % self._torus * lengths / self._torus + 0.5).astype(int)
        right, bottom = (left, top) + (self._side << self._top - level)
        if right <= lengths[0] and bottom <= lengths[1]:
            return slice(top, bottom), slice(left, right)
        return np.arange(top, bottom)[:, None] % lengths[1], np.arange(left, right) % lengths[0]


def _features_of(level: Array, below_top: int) -> Array:
    """With most of the tone taken out: that can be evened out later, and a broken joint cannot."""
    tone = cv2.blur(level, (2 * (3 << below_top) + 1,) * 2)
    middle = 128 - _TONE_KEPT * np.array(cv2.mean(level))
    return to_bytes(cv2.addWeighted(level, 1, tone, _TONE_KEPT - 1, 0, dtype=cv2.CV_32F) + middle)


@kernel
def _mismatches(
    source: Array, wanted: Array, known: Array, candidates: Array, costs: Array
) -> None:
    """0 for a perfect match and 1 for an unrelated one, however faint or bold the two are."""
    power = 1
    for line in range(len(wanted)):
        for k in range(wanted.shape[1]):
            power += wanted[line, k] * wanted[line, k]
    for number in range(len(candidates)):
        there, agreement, energy = np.uint64(CHANNELS * candidates[number, 0]), 0, power
        for line in range(len(wanted)):
            own, other, counts = source[candidates[number, 1] + line], wanted[line], known[line]
            products = squares = np.int32(0)
            for k in range(len(other)):
                value = np.int32(own[there + np.uint64(k)])
                products = np.int32(products + value * np.int32(other[k]))
                squares = np.int32(squares + value * np.int32(np.int16(value * counts[k])))
            agreement, energy = agreement + signed(products), energy + signed(squares)
        costs[number] = 1 - 2 * agreement / energy
