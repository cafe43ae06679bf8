"""Video mosaicing of one tile texture: all that the video frames have shown, in its own cells."""

import numpy as np

from texstudio.engines.tasks import Task
from texstudio.engines.tiles.reader.block_search import USUAL_BITS_PER_BLOCK, estimate_bits_per_cell
from texstudio.engines.tiles.reader.decoding import EnvelopeDecoder
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.matching import is_closed_under_orientation
from texstudio.engines.tiles.reader.photo.artwork import SAMPLES_PER_SIDE, Rendition
from texstudio.engines.tiles.reader.photo.growth import GROWTH_PRIOR, is_within_size_limit
from texstudio.engines.tiles.reader.photo.texture_decoding import TextureReading, decode_texture
from texstudio.engines.tiles.reader.photo.texture_fit import TextureFit
from texstudio.imaging.colour import from_opponent
from texstudio.imaging.pixels import ORIENTATIONS, Array
from texstudio.jit import kernel
from texstudio.tileset.appearance import appearance_classes
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.mosaic import MaskedPyramid, Mosaic

_USUAL_BLOCKS = 45
"""The blocks that a message of 32 bytes needs. The true length is not known until it is read."""
_MIN_PROGRESS = 0.25
"""This is about the twelve blocks that a message of a few letters needs."""
_RETRY_CELL_FACTOR, _RETRY_WEIGHT_FACTOR = 1.12, 2.0
"""The mosaic is decoded again once its confident cells, or its weight, grow by these factors."""
_MIN_OVERLAP_LLR = 40.0
"""The evidence, in nats, needed to take new cells for known ones. Chance reaches 15 over all
offsets."""
_MISREAD_SHARE = 0.1
"""The share of the cells that two video frames are assumed to read differently."""


class TextureMosaic:
    def __init__(self, family: Family) -> None:
        self.family = family
        self._mosaic = Mosaic(SAMPLES_PER_SIDE)
        self._confident_labels: dict[tuple[int, int], int] = {}
        """By row and column, the label of each cell that some video frame read with confidence."""
        self._rendition, self._bits_per_cell = Rendition(), 0.0
        self._last_attempt = 0.0, 0.0

    @property
    def progress(self) -> float:
        """Progress nears 1 without reaching it, however long the message proves to be."""
        return float(
            np.tanh(
                len(self._confident_labels)
                * self._bits_per_cell
                / (USUAL_BITS_PER_BLOCK * _USUAL_BLOCKS)
            )
        )

    def add(self, texture: TextureFit) -> None:
        """Add a texture after its E step. Sharp video frames, and cells facing the lens, count
        most."""
        box, n, model = texture.box, texture.model.samples, texture.model
        whole = self._mosaic.box.union(box)
        if (
            self._confident_labels
            and whole != self._mosaic.box
            and not is_within_size_limit(texture, whole)
        ):
            return
        lengths = np.linalg.norm(texture.mesh.cell_sides(box), axis=3)
        narrowest = lengths.min(axis=0) / texture.mesh.pitch
        weights = (
            np.square(texture.inlier_weights * np.minimum(narrowest, 1) ** 2)
            / max(model.blurs[0].sigma, 0.5) ** 4
        )
        painted = model.features[:, :3].mean(axis=(0, 2))[:, None, None]
        planes = (texture.equalized[:, n:-n, n:-n] - model.mean[..., None] + painted).transpose(
            1, 2, 0
        )
        self._mosaic.add(64 + from_opponent(planes) / 2, box, weights.astype(np.float32))
        cells = texture.cells()
        for row, column in np.argwhere(cells.confidence > 0.5).tolist():
            self._confident_labels[box.top + row, box.left + column] = int(
                cells.labels[row, column]
            )
        self._rendition, self._bits_per_cell = (
            texture.rendition,
            max(self._bits_per_cell, estimate_bits_per_cell(cells.labels, texture.variants)),
        )

    def decode(
        self, index: Index, decoder: EnvelopeDecoder, *, last: bool = False
    ) -> Task[TextureReading | None]:
        """The message, if the mosaic has gained enough to be read again, and now gives it."""
        mosaic, weight = self._mosaic, float(self._mosaic.weights.sum())
        grown = (
            len(self._confident_labels) >= _RETRY_CELL_FACTOR * self._last_attempt[0]
            or weight >= _RETRY_WEIGHT_FACTOR * self._last_attempt[1]
        )
        if self.progress < _MIN_PROGRESS or not (grown or last):
            return None
        self._last_attempt = len(self._confident_labels), weight
        pyramid = MaskedPyramid(mosaic.picture(), mosaic.weights > 1e-3 * mosaic.weights.max())
        box = Box(0, 0, mosaic.box.columns, mosaic.box.rows)
        mesh = Mesh(np.diag([SAMPLES_PER_SIDE, SAMPLES_PER_SIDE, 1.0]), box)
        texture = TextureFit(pyramid, mesh, box, self.family.variants, self._rendition)
        yield from texture.run_em(2, GROWTH_PRIOR)
        yield from texture.expectation_step(2)
        reading = yield from decode_texture(texture, self.family, index, decoder)
        return reading if reading.decoded else None

    def register(self, texture: TextureFit) -> TextureFit | None:
        """Renumber a newly detected texture to the mosaic's cells, if the two overlap."""
        variants, box, cells = texture.variants, self._mosaic.box, texture.cells()
        classes, known = appearance_classes(variants), np.full((box.rows, box.columns), -1)
        for (row, column), label in self._confident_labels.items():
            known[row - box.top, column - box.left] = classes[label]
        shares = (np.bincount(known[known >= 0], minlength=len(classes)) + 1) / (
            len(self._confident_labels) + len(classes)
        )
        match_llrs, options = np.log((1 - _MISREAD_SHARE) / shares + _MISREAD_SHARE), []
        for orientation in ORIENTATIONS if is_closed_under_orientation(variants) else [0]:
            oriented = cells.oriented(orientation, variants) if orientation else cells
            seen = np.ascontiguousarray(
                np.where(oriented.confidence > 0.5, classes[oriented.labels], -1)
            )
            options.append((*_best_offset(known, seen, match_llrs), orientation))
        llr, down, across, orientation = max(options)
        if llr < _MIN_OVERLAP_LLR:
            return None
        return texture.redrawn(orientation).renumbered(box.left + across, box.top + down)


@kernel
def _best_offset(known: Array, seen: Array, match_llrs: Array) -> tuple[float, int, int]:
    """The log likelihood ratio, and the row and column of `known` at which `seen` would begin."""
    best, best_down, best_across, mismatch_llr = 0.0, 0, 0, np.log(_MISREAD_SHARE)
    for down in range(1 - seen.shape[0], known.shape[0]):
        for across in range(1 - seen.shape[1], known.shape[1]):
            llr = 0.0
            for y in range(max(0, -down), min(seen.shape[0], known.shape[0] - down)):
                for x in range(max(0, -across), min(seen.shape[1], known.shape[1] - across)):
                    seen_class, known_class = seen[y, x], known[y + down, x + across]
                    if seen_class >= 0 and known_class >= 0:
                        llr += match_llrs[seen_class] if seen_class == known_class else mismatch_llr
            if llr > best:
                best, best_down, best_across = llr, down, across
    return best, best_down, best_across
