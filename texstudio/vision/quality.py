"""Image quality of a print (resolution, edge spread, exposure), to name the cause of a failure."""

from dataclasses import dataclass

import numpy as np

from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.rectifier import rectify

_SIDE_PIXELS, _RIM_PIXELS = 256, 16
"""A print is measured at this many pixels, with this many around it."""
_CUT_OFF_MARGIN = 0.02
"""This share of a print's side is about the half tile, or the dot, that is lost so close to the
photo's edge."""


@dataclass(frozen=True)
class Quality:
    pixels: float
    """The pixels across the print, in the direction in which it is most foreshortened."""
    blur: float
    """The sigma of the blur, as a share of the print's side."""
    white: float
    """The 8-bit level of the brightest twentieth of the print and its margin."""
    cut_off: bool
    """The print reaches the edge of the photo."""
    min_pixels: float
    """With fewer pixels than this, prints with so fine a code mostly fail."""
    max_blur: float
    """With more blur than this, they mostly fail too."""


def measure_quality(
    pyramid: Pyramid, mesh: Mesh, box: Box, limits: tuple[float, float], blur: float | None = None
) -> Quality:
    """`limits` are the minimum pixels and the maximum blur for one cell of the box, and `blur` is
    in cells too. If it is not known, it is measured from how far the print's edge is spread."""
    cells, boundary = np.array([box.columns, box.rows]), mesh.boundary(box)
    axis = int(np.hypot(*mesh.steps.T).argmin())
    pixels = float(np.hypot(*mesh.steps[axis]) * cells[axis])
    inner = Box(0, 0, _SIDE_PIXELS, _SIDE_PIXELS)
    whole, plane = inner.grown(_RIM_PIXELS), Mesh.of_quad(mesh.quad(box), inner)
    luma = luma_of(rectify(pyramid, plane, whole, (whole.columns, whole.rows)))
    reach = _CUT_OFF_MARGIN * pixels + 1
    return Quality(
        pixels,
        _edge_spread(luma) / _SIDE_PIXELS if blur is None else blur / cells[axis],
        float(np.percentile(luma[::4, ::4], 95)),
        bool((boundary < reach).any() or (boundary > np.array(pyramid.size) - reach).any()),
        float(limits[0] * cells[axis]),
        float(limits[1] / cells[axis]),
    )


def _edge_spread(luma: Array) -> float:
    """The sigma of a Gaussian step with the median height and slope of the edge."""
    strips = np.stack(
        [np.rot90(luma, side)[: 2 * _RIM_PIXELS, _RIM_PIXELS:-_RIM_PIXELS] for side in range(4)]
    )
    profiles = strips.reshape(4, 2 * _RIM_PIXELS, -1, 8).mean(axis=3)
    heights = profiles.max(axis=1) - profiles[:, -_RIM_PIXELS // 2 :].mean(axis=1)
    slopes = np.abs(np.diff(profiles, axis=1)).max(axis=1) + 1e-3
    return float(np.median(heights / slopes) / np.sqrt(2 * np.pi))
