"""Sparse optical flow between frames, by pyramidal Lucas-Kanade, and the mesh that it carries."""

from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.vision.mesh import BendPrior, Box, Mesh
from texstudio.vision.pyramid import Pyramid

_WORKING_SIDE = 960
_WINDOW, _LEVELS = (17, 17), 4
"""These follow a move of some 120 pixels at the working size: a fifth of a frame."""
_ROUND_TRIP = 1.0
"""In pixels. A point that does not come back to within this, when followed backwards, was lost."""
_FEWEST_POINTS = 8
_POINTS_A_SIDE = 12
_DEVIATION, _OUTLIER = 0.08, 1.5
"""In cells: how exact a followed point is, and how far from the plane's motion it may be."""


@dataclass(frozen=True)
class Keyframe:
    """What flow needs of a frame."""

    luma: Array
    scale: int

    @classmethod
    def of(cls, pyramid: Pyramid) -> "Keyframe":
        level = pyramid.level_within(_WORKING_SIDE)
        return cls(cv2.cvtColor(pyramid.colour(level), cv2.COLOR_RGB2GRAY), 2**level)

    def corners(self, most: int) -> Array:
        """Shi and Tomasi's good features to track."""
        found = cv2.goodFeaturesToTrack(self.luma, most, 0.02, max(self.luma.shape) / 50)
        return np.zeros((0, 2)) if found is None else (found[:, 0] + 0.5) * self.scale

    def follow(self, points: Array, later: "Keyframe") -> tuple[Array, Array]:
        """Where the points are in the later frame, and which of them were not lost."""
        if later.luma.shape != self.luma.shape or not len(points):
            return points, np.zeros(len(points), bool)
        start = (points / self.scale - 0.5).astype(np.float32)
        there, found = _lucas_kanade(self.luma, later.luma, start)
        back, returned = _lucas_kanade(later.luma, self.luma, there)
        kept = found & returned & (np.abs(back - start).max(axis=1) < _ROUND_TRIP)
        return (there.astype(float) + 0.5) * self.scale, kept


def plane_motion(before: Array, after: Array, tolerance: float) -> Array | None:
    """The homography that most of these points moved by, if there is one."""
    if len(before) < _FEWEST_POINTS:
        return None
    homography, inliers = cv2.findHomography(before, after, cv2.RANSAC, tolerance)
    return homography if homography is not None and 2 * inliers.sum() > len(before) else None


def carried(
    mesh: Mesh, box: Box, before: Keyframe, after: Keyframe, prior: BendPrior
) -> Mesh | None:
    """The mesh where its cells have moved to. A bottle that turns also changes their bend."""
    every = [slice(None, None, -(-side // _POINTS_A_SIDE)) for side in (box.rows, box.columns)]
    points = mesh.at(*box.centres())[*every].reshape(-1, 2)
    moved, kept = before.follow(points, after)
    if (motion := plane_motion(points[kept], moved[kept], _OUTLIER * mesh.pitch / 3)) is None:
        return None
    mesh = Mesh(motion @ mesh.homography, mesh.domain, mesh.bend)
    to_cells = np.linalg.inv(mesh.homography)
    expected = cv2.perspectiveTransform(points[None], to_cells @ motion)[0]
    shifts = cv2.perspectiveTransform(moved[None], to_cells)[0] - expected
    weights = kept * (np.abs(shifts).max(axis=1) < _OUTLIER) / _DEVIATION**2
    information_vector, precision = (
        np.zeros((box.rows, box.columns, 2)),
        np.zeros((box.rows, box.columns)),
    )
    shape = precision[*every].shape
    precision[*every] = weights.reshape(shape)
    information_vector[*every] = (shifts * weights[:, None]).reshape(*shape, 2)
    return mesh.refitted(box, information_vector, precision[..., None, None] * np.eye(2), prior)


def _lucas_kanade(first: Array, second: Array, points: Array) -> tuple[Array, Array]:
    moved, status, _ = cv2.calcOpticalFlowPyrLK(
        first, second, points, points.copy(), winSize=_WINDOW, maxLevel=_LEVELS
    )
    return moved, status.ravel() > 0
