"""Sparse optical flow by pyramidal Lucas-Kanade, and tracking a mesh between video frames."""

from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box, Mesh

_WORKING_SIDE = 960
_WINDOW, _LEVELS = (17, 17), 4
"""These follow a move of some 120 pixels at the working size, which is a fifth of a video frame."""
_MAX_FORWARD_BACKWARD_PIXELS = 1.0
"""A point is lost if tracking it forwards and then backwards does not return it to within this."""
_MIN_POINTS = 8
_POINTS_PER_SIDE = 12
_RANSAC_TOLERANCE_CELLS = 0.4
"""How far a point may be from where the others put it. Registration corrects half of that."""
_SLIDES = np.array(
    [(0.0, 0.0)] + [each for k in np.arange(-1.5, 1.6, 0.2) for each in ((k, 0), (0, k))]
)
"""The slides that are tried, in cells per video frame. The largest is a bottle's whole turn in
about a second."""
_SLIDE_PRIOR = np.where(_SLIDES.any(axis=1), 1.3, 1)
"""On a plane every slide fits alike, so one must fit this much better than none."""


@dataclass(frozen=True)
class Keyframe:
    """What optical flow needs of a video frame."""

    luma: Array
    scale: int

    @classmethod
    def of(cls, pyramid: Pyramid) -> "Keyframe":
        level = pyramid.level_within(_WORKING_SIDE)
        return cls(cv2.cvtColor(pyramid.colour(level), cv2.COLOR_RGB2GRAY), 2**level)

    def corners(self, max_count: int) -> Array:
        """Shi and Tomasi's good features to track."""
        found = cv2.goodFeaturesToTrack(self.luma, max_count, 0.02, max(self.luma.shape) / 50)
        return np.zeros((0, 2)) if found is None else (found[:, 0] + 0.5) * self.scale

    def track(
        self, points: Array, later: "Keyframe", guess: Array | None = None
    ) -> tuple[Array, Array]:
        """Where the points are in the later video frame, and which of them were not lost."""
        if (later.luma.shape, later.scale) != (self.luma.shape, self.scale) or not len(points):
            return points, np.zeros(len(points), bool)
        start = (points / self.scale - 0.5).astype(np.float32)
        initial_flow = (((points if guess is None else guess) - points) / self.scale).astype(
            np.float32
        )
        forward, found = _lucas_kanade(self.luma, later.luma, start, start + initial_flow)
        back, returned = _lucas_kanade(later.luma, self.luma, forward, forward - initial_flow)
        kept = found & returned & (np.abs(back - start).max(axis=1) < _MAX_FORWARD_BACKWARD_PIXELS)
        return (forward.astype(float) + 0.5) * self.scale, kept


def ransac_homography(before: Array, after: Array, tolerance: float) -> Array | None:
    """The homography that most of these points moved by, if there is one."""
    if len(before) < _MIN_POINTS:
        return None
    homography, inliers = cv2.findHomography(before, after, cv2.RANSAC, tolerance)
    return homography if homography is not None and 2 * inliers.sum() > len(before) else None


def track_mesh(mesh: Mesh, box: Box, before: Keyframe, after: Keyframe) -> Mesh | None:
    """The mesh where its cells have moved to.

    A bottle that turns stays where it is while its label slides over it. So the motion is modelled
    as a slide of the cells along the mesh, and then a homography for the motion of the hand.
    """
    across, down = (each[:: -(-len(each) // _POINTS_PER_SIDE)] for each in box.centres())
    points = mesh.at(across, down).reshape(-1, 2)
    moved, kept = before.track(points, after)
    if kept.sum() < _MIN_POINTS:
        return None
    starts = [mesh.at(across - x, down - y).reshape(-1, 2)[kept] for x, y in _SLIDES]
    best = int(np.argmin([_affine_residual(each, moved[kept]) for each in starts] * _SLIDE_PRIOR))
    if (
        motion := ransac_homography(starts[best], moved[kept], _RANSAC_TOLERANCE_CELLS * mesh.pitch)
    ) is None:
        return None
    slid = mesh.at(
        *(nodes - slide for nodes, slide in zip(box.grown(1).nodes(), _SLIDES[best], strict=True))
    )
    return Mesh.from_nodes(cv2.perspectiveTransform(slid, motion), box.grown(1))


def _affine_residual(before: Array, after: Array) -> float:
    """The median distance that is left after the best affine map."""
    design = np.c_[before - before.mean(axis=0), np.ones(len(before))]
    residual = after - design @ np.linalg.solve(
        design.T @ design + 1e-6 * np.eye(3), design.T @ after
    )
    return float(np.sort(np.hypot(*residual.T))[len(residual) // 2])


def _lucas_kanade(first: Array, second: Array, points: Array, guess: Array) -> tuple[Array, Array]:
    moved, status, _ = cv2.calcOpticalFlowPyrLK(
        first,
        second,
        points,
        guess,
        winSize=_WINDOW,
        maxLevel=_LEVELS,
        flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
    )
    return moved, status.ravel() > 0
