"""Image quilting: large pieces of the exemplar, placed so that their overlaps agree.

Overlaps are feathered along a random seam; there is no minimum error boundary cut. The quilt
initializes texture optimization, whose patches alone are too small to keep a course of bricks
straight or a wood's figure whole.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from texstudio.engines.coating.blend.patchmatch import CHANNELS
from texstudio.engines.coating.blend.pyramid import flatten_rows, size_at, to_uint8
from texstudio.engines.coating.problem import PREVIEW_GREY
from texstudio.imaging.filters import gaussian_blur, mad_sigma
from texstudio.imaging.pixels import Array, Size, size_of
from texstudio.jit import kernel, signed
from texstudio.message.randomness import keyed_uniform

_PIECE_SHARE, _STRIDE_SHARE = 0.5, 0.55
"""A piece's side as a share of the exemplar's, and the stride as a share of a piece's side."""
_MAX_CANDIDATES = 600
_COST_JITTER, _REUSE_PENALTY = 0.04, 0.1
"""A candidate's cost grows by up to `_COST_JITTER` at random, and by `_REUSE_PENALTY` for each
earlier use."""
_LANDMARK_LEVEL, _LANDMARK_SIGMAS = 2, 2.2
"""At this pyramid level, a landmark's contrast exceeds this many robust standard deviations."""
_FORBIDDEN_COST = 1e6
_TONE_KEPT = 0.3
_REFINEMENT_OFFSETS = np.array([(x, y) for y in range(-2, 3) for x in range(-2, 3)])


class Quilt:
    """A canvas for each pyramid level. Each is a torus, which is too large for opposite pieces to
    meet unless the texture is periodic."""

    def __init__(self, levels: list[Array], size: Size, periodic: bool, seed: int) -> None:
        self._levels, self._size, self._seed = levels, size, seed
        self._top = top = len(levels) - 1
        exemplar_size = np.array(size_of(levels[top]))
        max_side = np.array(size_at(size, top)) * (0.9 if periodic else 2)
        self._side = np.minimum(_PIECE_SHARE * exemplar_size.min(), max_side).astype(int)
        """A piece's width and height, in pixels of the coarsest level."""
        stride = (_STRIDE_SHARE * self._side).astype(int)
        self._overlap = self._side - stride
        counts = np.maximum(np.ceil(np.divide(size_at(size, top), stride)).astype(int), 1)
        self._torus = np.array(size) if periodic else (counts * stride + self._overlap) << top
        self._piece_starts = [
            np.arange(count) * (length / count if periodic else spacing << top)
            - (overlap << top) // 2
            for count, length, spacing, overlap in zip(
                counts, size, stride, self._overlap, strict=True
            )
        ]
        self.pieces = int(counts.prod())
        self._canvases = [
            np.full((*size_at(tuple(self._torus), level)[::-1], CHANNELS), PREVIEW_GREY, np.uint8)
            for level in range(top + 1)
        ]
        self._features = [suppress_tone(level, top - k) for k, level in enumerate(levels)]
        self._centred_features = [flatten_rows(each) - np.int16(128) for each in self._features]
        self._feature_canvases = [np.zeros_like(canvas) for canvas in self._canvases]
        self._filled = [np.zeros(canvas.shape[:2], np.uint8) for canvas in self._canvases]
        self._owners = np.zeros(self._filled[top].shape, np.int32)
        self._corners, self._origins = np.zeros((2, self.pieces, 2), int)
        origins = np.stack(np.meshgrid(*map(np.arange, exemplar_size - self._side + 1)), axis=2)
        self._all_origins = origins.reshape(-1, 2)
        self._uses = np.zeros(origins.shape[:2])

    def place_pieces(self) -> Iterator[None]:
        """Place the pieces in raster order, and yield after each."""
        across, down = self._piece_starts
        for piece in range(self.pieces):
            row, column = divmod(piece, len(across))
            self._corners[piece] = across[column], down[row]
            self._origins[piece] = self._choose_origin(piece)
            self._paste(piece)
            yield

    def image(self, level: int) -> Array:
        width, height = size_at(self._size, level)
        return self._canvases[level][:height, :width]

    def landmarks(self, level: int) -> Array:
        """A mask from 0 to 1 of the joints, knots and leaves, which later passes must keep."""
        detection_level = min(self._top, _LANDMARK_LEVEL)
        image = self.image(detection_level)[..., :3].astype(np.float32)
        contrast = np.linalg.norm(gaussian_blur(image, 0.7) - gaussian_blur(image, 4.0), axis=2)
        excess = np.clip(contrast / (mad_sigma(contrast) + 0.5) - _LANDMARK_SIGMAS, 0, 1)
        near = gaussian_blur(cv2.dilate(excess, np.ones((5, 5))), 1.0)
        return cv2.resize(near, size_at(self._size, level))

    def origins_of(self, corners: Array, level: int, side: int) -> Array:
        """The origins in the exemplar of the squares whose top left (x, y) are `corners`."""
        middles = corners * 2**level + (side << level) // 2
        x, y = np.moveaxis(middles % self._torus >> self._top, -1, 0)
        owner = self._owners[y, x]
        slack = (self._overlap << self._top) // 4
        within = (middles - self._corners[owner] + slack) % self._torus - slack
        return self._origins[owner] + within - (side << level) // 2 + (1 << level >> 1) >> level

    def _choose_origin(self, piece: int) -> Array:
        """Search the whole exemplar at the coarsest level, then refine at each finer one."""
        jitter = keyed_uniform(self._uses.size, self._seed, "piece", piece).reshape(
            self._uses.shape
        )
        penalty = _COST_JITTER * jitter + _REUSE_PENALTY * self._uses
        # A piece that carried on from its neighbour would match perfectly, and only copy it.
        columns = len(self._piece_starts[0])
        for other in piece - np.array([1, columns - 1, columns, columns + 1]):
            if 0 <= other < piece:
                continuation = self._origins[other] + self._corners[piece] - self._corners[other]
                x, y = (continuation >> self._top) - 2
                penalty[max(y, 0) : max(y + 6, 0), max(x, 0) : max(x + 6, 0)] += _FORBIDDEN_COST
        sampled = (
            keyed_uniform(jitter.size, self._seed, "tried", piece) < _MAX_CANDIDATES / jitter.size
        )
        origin = self._best_candidate(
            piece, self._top, self._all_origins[sampled], penalty.ravel()[sampled]
        )
        x, y = (
            np.exp(-0.5 * np.square((np.arange(count) - middle) / (side / 4)))
            for count, middle, side in zip(size_of(self._uses), origin, self._side, strict=True)
        )
        self._uses += np.outer(y, x)
        for level in range(self._top - 1, -1, -1):
            nearby = np.clip(2 * origin + _REFINEMENT_OFFSETS, 0, self._max_origin(level))
            origin = self._best_candidate(piece, level, nearby, np.zeros(len(nearby)))
        return origin

    def _best_candidate(self, piece: int, level: int, candidates: Array, penalty: Array) -> Array:
        footprint, costs = self._footprint(piece, level), np.empty(len(candidates))
        filled = self._filled[level][footprint].repeat(CHANNELS, axis=1).astype(np.int16)
        target = (flatten_rows(self._feature_canvases[level][footprint]) - np.int16(128)) * filled
        overlap_costs(self._centred_features[level], target, filled, candidates, costs)
        return candidates[np.argmin(costs + penalty)]

    def _paste(self, piece: int) -> None:
        """Feather a piece in over the overlap, along an irregular seam that is hard to see."""
        ramps = [
            np.minimum(k + 0.5, side - k - 0.5) / overlap
            for side, overlap in zip(self._side, self._overlap, strict=True)
            for k in [np.arange(side)]
        ]
        depth = np.minimum(ramps[0], ramps[1][:, None]).astype(np.float32)
        seam_noise = (
            keyed_uniform(49, self._seed, "seam", piece).reshape(7, 7).astype(np.float32) - 0.5
        )
        depth += 0.5 * cv2.resize(seam_noise, depth.shape[::-1], interpolation=cv2.INTER_CUBIC)
        alpha = np.clip(0.5 + 2 * (depth - 0.5), 0, 1)
        for level, canvas in enumerate(self._canvases):
            footprint = self._footprint(piece, level)
            width, height = (self._side << self._top - level).tolist()
            x, y = np.minimum(
                self._origins[piece] + (1 << level >> 1) >> level, self._max_origin(level)
            )
            share = np.maximum(
                cv2.resize(alpha, (width, height)), 1 - self._filled[level][footprint]
            )
            for source, target in (
                (self._levels[level], canvas),
                (self._features[level], self._feature_canvases[level]),
            ):
                new = source[y : y + height, x : x + width]
                target[footprint] = cv2.blendLinear(new, target[footprint], share, 1 - share)
            self._filled[level][footprint] = 1
        self._owners[footprint] = np.where(share >= 0.5, piece, self._owners[footprint])

    def _max_origin(self, level: int) -> Array:
        return size_of(self._levels[level]) - (self._side << self._top - level)

    def _footprint(self, piece: int, level: int) -> tuple[Array | slice, Array | slice]:
        """The rows and columns of a canvas that a piece covers."""
        lengths = np.array(size_of(self._canvases[level]))
        left, top = (self._corners[piece] % self._torus * lengths / self._torus + 0.5).astype(int)
        right, bottom = (left, top) + (self._side << self._top - level)
        if right <= lengths[0] and bottom <= lengths[1]:
            return slice(top, bottom), slice(left, right)
        return np.arange(top, bottom)[:, None] % lengths[1], np.arange(left, right) % lengths[0]


def suppress_tone(level: Array, below_top: int) -> Array:
    """Remove most of the tone, which can be evened out later; a broken joint cannot be."""
    tone = cv2.blur(level, (2 * (3 << below_top) + 1,) * 2)
    middle = 128 - _TONE_KEPT * np.array(cv2.mean(level))
    return to_uint8(cv2.addWeighted(level, 1, tone, _TONE_KEPT - 1, 0, dtype=cv2.CV_32F) + middle)


@kernel
def overlap_costs(
    source: Array, target: Array, filled: Array, candidates: Array, costs: Array
) -> None:
    """Normalized SSD over the overlap: 0 if identical and 1 if uncorrelated, at any contrast."""
    base_energy = 1
    for line in range(len(target)):
        for k in range(target.shape[1]):
            base_energy += target[line, k] * target[line, k]
    for number in range(len(candidates)):
        src, cross, energy = np.uint64(CHANNELS * candidates[number, 0]), 0, base_energy
        for line in range(len(target)):
            row, target_row, mask = source[candidates[number, 1] + line], target[line], filled[line]
            products = squares = np.int32(0)
            for k in range(len(target_row)):
                value = np.int32(row[src + np.uint64(k)])
                products = np.int32(products + value * np.int32(target_row[k]))
                squares = np.int32(squares + value * np.int32(np.int16(value * mask[k])))
            cross, energy = cross + signed(products), energy + signed(squares)
        costs[number] = 1 - 2 * cross / energy
