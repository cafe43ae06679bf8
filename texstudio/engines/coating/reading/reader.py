"""From a scene to its coated textures: outline, block count, alignment, evidence, code."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from texstudio.engines.coating import code
from texstudio.engines.coating.layout import RING, Grid
from texstudio.engines.coating.reading.alignment import aligned, bulged
from texstudio.engines.coating.reading.evidence import Evidence, weigh
from texstudio.engines.coating.reading.pilots import LEAST_BLOCK_PIXELS, Guess, guesses
from texstudio.engines.coating.reading.places import searches
from texstudio.engines.readers import Scene, Sighting
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.edges import CELLS, quad_of, straightened
from texstudio.imaging.mesh import Mesh
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.imaging.quads import side_lengths

_WORTH_A_TRY, _UNMISTAKABLE = 5.1, 7.0
"""Pilots' scores."""
_MOST_TRIES, _ALIGNMENTS = 12, 6
"""These bound the candidates for one image, and so the odds of a false message."""
_OVERHEAD = 1.2
"""The code needs this many bits of information for each bit of data."""
_UNREAD = 0.45
"""The most confidence in dots that make no message, however sure each may seem."""
_SEARCHING = Frame("Looking for a coating")


@dataclass(frozen=True)
class Look:
    """A texture as it was last measured."""

    mesh: Mesh
    grid: Grid
    evidence: Evidence
    decoded: code.Decoded | None


class CoatingReader:
    def read(self, scene: Scene) -> Iterator[Sighting | Frame]:
        tries = 0
        taken: list[Mesh] = []
        for mesh, flat, longest in searches(scene, taken):
            yield _SEARCHING
            for guess in guesses(_picture(scene.pyramid, mesh, longest[-1]), flat, longest):
                yield _SEARCHING
                if guess.score < _WORTH_A_TRY:
                    continue
                if (tries := tries + 1) > _MOST_TRIES:
                    return
                look = yield from examine(scene.pyramid, mesh, guess)
                if look.decoded and not flat:
                    look = _settled(scene.pyramid, look, look.decoded)
                if look.decoded or guess.score >= _UNMISTAKABLE:
                    yield _sighting(scene.pyramid, look)
                if look.decoded:
                    taken.append(mesh)
                    break


def examine(pyramid: Pyramid, mesh: Mesh, guess: Guess) -> Task[Look]:
    """Measure the dots, and move the mesh onto them until they decode."""
    mesh, grid = bulged(mesh, guess.bulge).turned(CELLS, guess.orientation)[0], guess.grid
    for attempt in range(_ALIGNMENTS):
        evidence = weigh(straightened(pyramid, mesh, grid.plane), grid)
        yield Frame("Reading the dots")
        look = Look(mesh, grid, evidence, code.decode(evidence.values, grid))
        if look.decoded or attempt == _ALIGNMENTS - 1:
            break
        mesh = aligned(mesh, grid, evidence, first=attempt % 3 == 0)
    return look


def _settled(pyramid: Pyramid, look: Look, decoded: code.Decoded) -> Look:
    """Aligned once more, with every dot known, so that what is reported is the photo's doing."""
    known = replace(look.evidence, expected=decoded.signs)
    mesh = aligned(look.mesh, look.grid, known, first=False)
    evidence = weigh(straightened(pyramid, mesh, look.grid.plane), look.grid)
    return Look(mesh, look.grid, evidence, decoded)


def _picture(pyramid: Pyramid, mesh: Mesh, blocks: int) -> Array:
    """No larger than this many blocks need."""
    sides, most = side_lengths(quad_of(mesh)), blocks * (LEAST_BLOCK_PIXELS + 3)
    width, height = np.ceil(sides * min(1, most / sides.max())).astype(int).tolist()
    return straightened(pyramid, mesh, (width, height))


def _sighting(pyramid: Pyramid, look: Look) -> Sighting:
    grid, values = look.grid, look.evidence.values
    signs = look.decoded.signs if look.decoded else np.sign(values)
    right = np.tanh(values * signs / 2).reshape(grid.rows, grid.columns, len(RING))
    return Sighting(
        "coat",
        f"{grid.columns}x{grid.rows} blocks of dots",
        [(x, y) for x, y in quad_of(look.mesh).round(1).tolist()],
        straightened(pyramid, look.mesh, (2 * grid.plane[0], 2 * grid.plane[1])).astype(np.uint8),
        right.mean(axis=2).clip(0, 1 if look.decoded else _UNREAD),
        look.decoded.envelope if look.decoded else None,
        _correction_used(look),
    )


def _correction_used(look: Look) -> float | None:
    """The information that was lost, over the most that the code can spare."""
    if look.decoded is None:
        return None
    right = (look.evidence.values * look.decoded.signs)[look.grid.pilots == 0]
    lost = min(float(np.logaddexp(0, -gain * right).mean()) for gain in (0.5, 1, 2, 4)) / np.log(2)
    return min(1.0, float(lost / (1 - _OVERHEAD * look.decoded.rate)))
