"""Where in a scene to look for a coating, the likeliest and cheapest searches first."""

from collections.abc import Iterator
from itertools import chain

import cv2
import numpy as np

from texstudio.engines.coating.layout import MOST_SIDE
from texstudio.engines.coating.reading.alignment import wrapped
from texstudio.engines.coating.reading.pilots import LEAST_BLOCK_PIXELS
from texstudio.engines.readers import Region, Scene
from texstudio.imaging.edges import flat_mesh, quad_of, traced
from texstudio.imaging.frame import frame_margin
from texstudio.imaging.mesh import Mesh
from texstudio.imaging.pixels import Array, size_of
from texstudio.imaging.quads import side_lengths

_SHORT, _LONG = range(1, 41), range(41, MOST_SIDE + 1)
"""Blocks along the longer side."""
_MOST_CLOSE_LOOKS, _LEAST_SHARE = 2, 0.2
"""The further searches take this many outlines, of at least this share of the image's side."""
_SAME = 0.002
"""Two outlines whose corners are within this share of a side are one."""


def searches(scene: Scene, taken: list[Mesh]) -> Iterator[tuple[Mesh, bool, range]]:
    """A place, whether it is flat as in a file, and the block counts to try there.

    Every place is tried for a short code. If the caller has `taken` none by then, the likeliest
    are tried for a long code, and for one that is wrapped around a bottle.
    """
    regions: list[Mesh] = []
    outlines: list[Mesh] = []
    for mesh, flat in _places(scene, taken):
        yield mesh, flat, _SHORT
        large = scene.by_hand or _side(mesh) > _LEAST_SHARE * min(scene.pyramid.size)
        if flat:
            regions.append(mesh)
        elif large and not any(_is_sheet_of(mesh, other) for other in outlines):
            outlines.append(mesh)
    del outlines[_MOST_CLOSE_LOOKS:]
    further = chain(
        ((mesh, True, _LONG) for mesh in regions),
        ((mesh, False, _LONG) for mesh in outlines),
        ((each, False, _SHORT) for mesh in outlines for each in wrapped(mesh)),
    )
    for mesh, flat, longest in further:
        if not taken and _side(mesh) > longest[0] * LEAST_BLOCK_PIXELS:
            yield mesh, flat, longest


def _places(scene: Scene, taken: list[Mesh]) -> Iterator[tuple[Mesh, bool]]:
    """Nothing is offered twice, nor where a message has been read."""
    offered: list[Array] = []

    def is_free(quad: Array) -> bool:
        return not any(_holds(mesh, quad.mean(axis=0, keepdims=True)) for mesh in taken)

    def candidates() -> Iterator[tuple[Mesh, bool]]:
        for region in sorted(scene.regions, key=lambda each: not _is_framed(each, scene)):
            yield flat_mesh(np.array(region.corners)), True
        for outlines in () if taken else (scene.outlines, scene.further_outlines):
            for quad in filter(is_free, outlines()):
                meshes = traced(scene.pyramid, quad) + [flat_mesh(quad)] * scene.by_hand
                yield from ((mesh, False) for mesh in meshes)

    for mesh, flat in candidates():
        quad = quad_of(mesh)
        alike = _SAME * side_lengths(quad).min()
        if is_free(quad) and (flat or all(np.abs(quad - other).max() > alike for other in offered)):
            offered += [] if flat else [quad]
            yield mesh, flat


def _is_framed(region: Region, scene: Scene) -> bool:
    """Such a region goes first: with its frame it might read too, but with the wrong corners."""
    by = frame_margin(size_of(region.pixels))
    outer = region.left - by, region.top - by, region.right + by, region.bottom + by
    return any((r.left, r.top, r.right, r.bottom) == outer for r in scene.regions)


def _is_sheet_of(mesh: Mesh, other: Mesh) -> bool:
    """Around it by more than a frame would be."""
    return _side(mesh) > 1.1 * _side(other) and _holds(mesh, quad_of(other))


def _holds(mesh: Mesh, points: Array) -> bool:
    outline = quad_of(mesh).astype(np.float32)
    return all(cv2.pointPolygonTest(outline, point, False) >= 0 for point in points.tolist())


def _side(mesh: Mesh) -> float:
    return float(side_lengths(quad_of(mesh)).max())
