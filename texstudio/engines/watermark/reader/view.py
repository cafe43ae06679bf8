"""A box of dots in a photo: rectified to the code plane, and freed of the paper's edges."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from texstudio.engines.watermark.layout import PLANE_PITCH, dot_pixels, template_at
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.imaging.resampling import resize
from texstudio.jit import vectorized
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.rectifier import rectify

_RIPPLE_SIGMA, _RIPPLE_DEVIATIONS = 2.5, 1.0
"""A median follows the code a little. That ripple is blurred out of it, at two pixels a pitch,
wherever it is under this many deviations of the detail."""
_MIN_DEVIATION = 0.3
"""In 8-bit steps. Rounding alone leaves this much."""
_BASE_SIGMA, _DETAIL_SIGMA = 1.4, 0.8
"""Blurs in pixels of the code plane. The median of two inks would flip between them, so the first
evens out any pattern that is finer than the dots."""
_STEP_DEVIATIONS, _CLIP_DEVIATIONS = 7.0, 4.0
"""Detail counts half where the base steps by the first, and is clipped at the second."""
_RIM_DEVIATIONS = 12.0
"""A dot counts half where the base steps by this between its neighbours. That gave a tenth more
information in photos of narrow shapes, and a twentieth in real scenes."""
_RANGE_DEVIATIONS, _RANGE_SHARE = 2.0, 0.1
"""Two dots are on different surfaces if their bases differ by this many deviations of the detail,
plus this share of the brightness."""


@dataclass(frozen=True)
class View:
    mesh: Mesh
    box: Box
    detail: Array
    """`[y, x, component]`: the code plane less its base."""
    base: Array
    """`[row, column]`: the luma of the base at each dot."""
    deviation: float
    """The standard deviation of the luma's detail, where the code is."""
    in_photo: Array
    prior: Array

    @classmethod
    def of(cls, pyramid: Pyramid, mesh: Mesh, box: Box, presence: Array, chroma: bool) -> "View":
        """`presence` weighs the dots when the contrast is measured.

        The *base* is a local mean that keeps steps. White paper may be fifty times as far from a
        material as its code is, and a linear filter would spread that over several dots.
        """
        size = PLANE_PITCH * box.columns, PLANE_PITCH * box.rows
        to_components, plane = YCBCR[: 3 if chroma else 1], rectify(pyramid, mesh, box, size)
        plane = cv2.transform(plane, to_components)
        half = resize(gaussian_blur(plane, _BASE_SIGMA), (size[0] // 2, size[1] // 2))
        median = cv2.medianBlur(cv2.medianBlur(half, 5), 5).reshape(*half.shape[:2], -1)
        deviation = float(
            _deviations((half.reshape(median.shape) - median)[::2, ::2, :1], presence)[0]
        )
        ripple = median - gaussian_blur(median, _RIPPLE_SIGMA).reshape(median.shape)
        base = median - ripple / (
            1 + np.square(np.square(ripple[..., :1] / (_RIPPLE_DEVIATIONS * deviation)))
        )
        detail = (gaussian_blur(plane, _DETAIL_SIGMA) - cv2.resize(base, size)).reshape(
            *size[::-1], -1
        )
        steps = cv2.morphologyEx(base[..., 0], cv2.MORPH_GRADIENT, np.ones((3, 3)))
        flatness = _flatness(steps, _STEP_DEVIATIONS * deviation)
        limit = _CLIP_DEVIATIONS * _deviations(detail[::PLANE_PITCH, ::PLANE_PITCH], presence)
        detail *= cv2.resize(flatness, size)[..., None]
        return cls(
            mesh,
            box,
            np.clip(detail, -limit, limit),
            np.ascontiguousarray(base[::2, ::2, 0]),
            deviation,
            pyramid.contains(mesh.at(*box.centres())),
            presence,
        )

    @cached_property
    def _dots(self) -> tuple[Array, Array]:
        box = self.box
        return dot_pixels(np.arange(box.top, box.bottom), np.arange(box.left, box.right))

    @cached_property
    def dots_in_plane(self) -> tuple[Array, Array]:
        y, x = self._dots
        return y - PLANE_PITCH * self.box.top, x - PLANE_PITCH * self.box.left

    @cached_property
    def off_rim(self) -> Array:
        """`[row, column]`: 1, but towards 0 for a dot that the paper's edge spoils."""
        cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
        steps = cv2.morphologyEx(self.base, cv2.MORPH_GRADIENT, cross)
        return _flatness(steps, _RIM_DEVIATIONS * self.deviation)

    def template(self) -> Array:
        return template_at(*self._dots)

    def sample(self, plane: Array) -> Array:
        """A code plane's values at every dot."""
        return plane[self.dots_in_plane]

    def local_means(self, values: Array, sigma: float) -> Array:
        """`[row, column, value]`: a joint bilateral filter, which stays on each dot's surface."""
        means = np.empty(values.shape, np.float32)
        spatial = np.exp(
            -0.5 * np.square(np.arange(-round(2 * sigma), round(2 * sigma) + 1) / sigma)
        )
        ranges = _RANGE_DEVIATIONS * self.deviation + _RANGE_SHARE * self.base
        planes = np.ascontiguousarray(values.transpose(2, 0, 1), np.float32)
        sums = np.zeros((len(planes) + 2, *self.base.shape), np.float32)
        _bilateral_sums(
            planes,
            self.base,
            np.asarray(1 / ranges, np.float32),
            np.asarray(spatial, np.float32),
            sums,
        )
        means[:] = (sums[:-2] / sums[-2]).transpose(1, 2, 0)
        return means


def _flatness(steps: Array, half_step: float) -> Array:
    """1 where the base does not step, a half at `half_step`, and soon 0 beyond."""
    return 1 / (1 + np.square(np.square(steps / half_step)))


def _deviations(values: Array, weights: Array) -> Array:
    """Each component's standard deviation, from a winsorized mean of its magnitudes."""
    magnitudes, shares = (
        np.abs(values).reshape(weights.size, -1),
        weights.ravel() / (weights.sum() + 1e-9),
    )
    for _ in range(3):
        deviations = 1.3 * shares @ magnitudes + _MIN_DEVIATION
        magnitudes = np.minimum(magnitudes, 2.5 * deviations)
    return deviations.astype(np.float32)


@vectorized
def _bilateral_sums(
    planes: Array, guide: Array, inverse_ranges: Array, spatial: Array, sums: Array
) -> None:
    """Each plane's weighted sums, and then the sums of the weights. The last of `sums` is
    scratch."""
    (rows, columns), radius, count = guide.shape, len(spatial) // 2, len(planes)
    for y in range(rows):
        for other in range(max(0, y - radius), min(rows, y + radius + 1)):
            for dx in range(-radius, radius + 1):
                first, last = max(0, -dx), min(columns, columns - dx)
                near, weights = spatial[other - y + radius] * spatial[dx + radius], sums[-1, y]
                own, scale = guide[y, first:last], inverse_ranges[y, first:last]
                theirs, total = guide[other, first + dx :], sums[count, y, first:last]
                for x in range(last - first):
                    distance = (own[x] - theirs[x]) * scale[x]
                    weights[x] = near / (np.float32(1) + distance**4)
                    total[x] += weights[x]
                for plane in range(count):
                    values, total = planes[plane, other, first + dx :], sums[plane, y, first:last]
                    for x in range(last - first):
                        total[x] += weights[x] * values[x]
