"""Following a texture across the seams of a half-drop or a brick repeat.

The rules are broken along such a seam, so region growing stops there. If the repeat's side is odd,
the next copy is also half a cell out of line.
"""

import numpy as np

from texstudio.engines.tasks import Task
from texstudio.engines.tiles.reader.cells import Cells
from texstudio.engines.tiles.reader.photo.extent import find_extent
from texstudio.engines.tiles.reader.photo.growth import GROWTH_PRIOR
from texstudio.engines.tiles.reader.photo.texture_fit import TextureFit
from texstudio.engines.tiles.reader.photo.verification import has_slipped
from texstudio.vision.mesh import Box, Mesh

_PROBE_LINES, _LINES_PER_STEP, _MAX_STEPS = 3, 3, 16
_MIN_EXPLAINED_SHARE = 0.75
"""The lines beyond a seam must be explained nearly as well as the texture itself."""


def cells_across_seams(texture: TextureFit) -> Task[Cells | None]:
    """The texture's cells with those of the copies beside it, or None if there are none.

    Half a cell is rounded the same way at every seam, which leaves a repeat with a whole drop.
    """
    for axis in (0, 1):
        parts = [texture]
        for step in (1, -1):
            if part := (yield from _beyond(texture, axis, step)):
                parts.append(part)
        if len(parts) > 1:
            return _join(parts)
    return None


def _beyond(texture: TextureFit, axis: int, step: int) -> Task[TextureFit | None]:
    """The copy to the right (`axis` 0) or below, or on the other side if `step` is -1."""
    probe = _lines_beyond(texture.box, axis, step, _PROBE_LINES)
    if texture.pyramid.contains(texture.mesh.at(*probe.centres())).mean() < 0.5:
        return None
    for shift in (0, step / 2):
        across, down = texture.box.union(probe).nodes()
        nodes = texture.mesh.at(across + shift * axis, down + shift * (1 - axis))
        part = texture.in_video_frame(
            texture.pyramid, Mesh.from_nodes(nodes, texture.box.union(probe))
        )
        part.resize(probe)
        yield from part.expectation_step()
        yield from part.expectation_step()
        if part.explained > _MIN_EXPLAINED_SHARE * texture.explained and not has_slipped(
            part, probe
        ):
            return (yield from _grow(part, axis, step))
    return None


def _grow(part: TextureFit, axis: int, step: int) -> Task[TextureFit]:
    for _ in range(_MAX_STEPS):
        core = part.box
        part.resize(core.union(_lines_beyond(core, axis, step, _LINES_PER_STEP)))
        yield from part.expectation_step()
        part.maximization_step(find_extent(part, core).union(core), GROWTH_PRIOR)
        if part.box == core:
            break
    yield from part.expectation_step(2)
    return part


def _lines_beyond(box: Box, axis: int, step: int, count: int) -> Box:
    edges = [box.left, box.top, box.right, box.bottom]
    start = edges[axis + 2] if step > 0 else edges[axis] - count
    edges[axis], edges[axis + 2] = start, start + count
    return Box(*edges)


def _join(parts: list[TextureFit]) -> Cells:
    whole = parts[0].box
    for part in parts:
        whole = whole.union(part.box)
    labels, second_best = np.zeros((2, whole.rows, whole.columns), np.int64)
    confidence = np.zeros(labels.shape)
    for part in parts:
        cells, place = part.cells(), part.box.within(whole)
        labels[place], second_best[place] = cells.labels, cells.second_best
        confidence[place] = cells.confidence
    return Cells(labels, second_best, confidence, recognised=True)
