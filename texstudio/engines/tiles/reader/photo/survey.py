"""All that a sequence of frames has shown of one tile texture, in that texture's own cells."""

import numpy as np

from texstudio.engines.tasks import Task
from texstudio.engines.tiles.reader.block_search import USUAL_BITS, bits_a_cell
from texstudio.engines.tiles.reader.decoding import Opener
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.matching import turns_into_itself
from texstudio.engines.tiles.reader.photo.appearance import Appearance
from texstudio.engines.tiles.reader.photo.artwork import SAMPLES, Rendition
from texstudio.engines.tiles.reader.photo.growth import GROWING, has_room
from texstudio.engines.tiles.reader.photo.opening import Opened, open_texture
from texstudio.imaging.colour import from_opponent
from texstudio.imaging.pixels import ORIENTATIONS, Array
from texstudio.jit import kernel
from texstudio.tileset.confusion import camera_looks
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.mosaic import Mosaic, PartlySeen

_USUAL_BLOCKS = 45
"""That a message of 32 bytes needs. The true length is not known before it has been read."""
_LEAST_PROGRESS = 0.25
"""The twelve blocks of a message of a few letters."""
_GAIN, _MORE_WEIGHT = 1.12, 2.0
"""The mosaic is read again once its sure cells, or its weight, have grown by these factors."""
_SAME_PLACE = 40.0
"""In nats: the evidence that new cells are known ones. Chance reaches 15 over all offsets."""
_MISREAD = 0.1
"""The share of the cells that two frames are taken to read differently."""


class Survey:
    def __init__(self, family: Family) -> None:
        self.family = family
        self._mosaic = Mosaic(SAMPLES)
        self._sure: dict[tuple[int, int], int] = {}
        """By row and column, the variant of each cell that some frame was sure of."""
        self._rendition, self._bits = Rendition(), 0.0
        self._tried = 0.0, 0.0

    @property
    def progress(self) -> float:
        """It nears 1 without reaching it, however long the message proves to be."""
        return float(np.tanh(len(self._sure) * self._bits / (USUAL_BITS * _USUAL_BLOCKS)))

    def add(self, texture: Appearance) -> None:
        """It has just been read. Sharp frames, and cells that face the lens, count most."""
        box, n, model = texture.box, texture.model.samples, texture.model
        whole = self._mosaic.box.around(box)
        if self._sure and whole != self._mosaic.box and not has_room(texture, whole):
            return
        lengths = np.linalg.norm(texture.mesh.cell_sides(box), axis=3)
        narrowest = lengths.min(axis=0) / texture.mesh.pitch
        weights = (
            np.square(texture.fits * np.minimum(narrowest, 1) ** 2)
            / max(model.blurs[0].sigma, 0.5) ** 4
        )
        painted = model.features[:, :3].mean(axis=(0, 2))[:, None, None]
        planes = (texture.evened[:, n:-n, n:-n] - model.mean[..., None] + painted).transpose(
            1, 2, 0
        )
        self._mosaic.add(64 + from_opponent(planes) / 2, box, weights.astype(np.float32))
        cells = texture.cells()
        for row, column in np.argwhere(cells.confidence > 0.5).tolist():
            self._sure[box.top + row, box.left + column] = int(cells.labels[row, column])
        self._rendition, self._bits = (
            texture.rendition,
            max(self._bits, bits_a_cell(cells.labels, texture.variants)),
        )

    def opened(self, index: Index, opener: Opener, *, last: bool = False) -> Task[Opened | None]:
        """The message, if the mosaic has gained enough to be read again, and now gives it."""
        mosaic, weight = self._mosaic, float(self._mosaic.weights.sum())
        grown = len(self._sure) >= _GAIN * self._tried[0] or weight >= _MORE_WEIGHT * self._tried[1]
        if self.progress < _LEAST_PROGRESS or not (grown or last):
            return None
        self._tried = len(self._sure), weight
        pyramid = PartlySeen(mosaic.picture(), mosaic.weights > 1e-3 * mosaic.weights.max())
        box = Box(0, 0, mosaic.box.columns, mosaic.box.rows)
        mesh = Mesh(np.diag([SAMPLES, SAMPLES, 1.0]), box)
        texture = Appearance(pyramid, mesh, box, self.family.variants, self._rendition)
        yield from texture.refine(2, GROWING)
        yield from texture.read(2)
        opened = yield from open_texture(texture, self.family, index, opener)
        return opened if opened.carried else None

    def joined(self, texture: Appearance) -> Appearance | None:
        """A texture that was found afresh, renumbered as this one if the two overlap."""
        variants, box, cells = texture.variants, self._mosaic.box, texture.cells()
        looks, known = camera_looks(variants), np.full((box.rows, box.columns), -1)
        for (row, column), label in self._sure.items():
            known[row - box.top, column - box.left] = looks[label]
        shares = (np.bincount(known[known >= 0], minlength=len(looks)) + 1) / (
            len(self._sure) + len(looks)
        )
        gains, options = np.log((1 - _MISREAD) / shares + _MISREAD), []
        for orientation in ORIENTATIONS if turns_into_itself(variants) else [0]:
            turned = cells.turned(orientation, variants) if orientation else cells
            seen = np.ascontiguousarray(np.where(turned.confidence > 0.5, looks[turned.labels], -1))
            options.append((*_best_offset(known, seen, gains), orientation))
        evidence, down, across, orientation = max(options)
        if evidence < _SAME_PLACE:
            return None
        return texture.redrawn(orientation).renumbered(box.left + across, box.top + down)


@kernel
def _best_offset(known: Array, seen: Array, gains: Array) -> tuple[float, int, int]:
    """The log likelihood ratio, and the row and column of `known` at which `seen` would begin."""
    best, best_down, best_across, loss = 0.0, 0, 0, np.log(_MISREAD)
    for down in range(1 - seen.shape[0], known.shape[0]):
        for across in range(1 - seen.shape[1], known.shape[1]):
            evidence = 0.0
            for y in range(max(0, -down), min(seen.shape[0], known.shape[0] - down)):
                for x in range(max(0, -across), min(seen.shape[1], known.shape[1] - across)):
                    look, other = seen[y, x], known[y + down, x + across]
                    if look >= 0 and other >= 0:
                        evidence += gains[look] if look == other else loss
            if evidence > best:
                best, best_down, best_across = evidence, down, across
    return best, best_down, best_across
