"""Panorama stitching of a plane: video frames registered by homographies, and feather blended."""

from functools import lru_cache

import cv2
import numpy as np

from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.flow import Keyframe, ransac_homography

_VIDEO_FRAME_SIDE, _CANVAS_SIDE = 800, 2000
"""A video frame is reduced to at most `_VIDEO_FRAME_SIDE` pixels a side. The canvas has space for
more than one further video frame on every side."""
_FEATURES, _RANSAC_TOLERANCE = 120, 1.5
"""The points that are tracked, and how many pixels of the canvas they may stray from the plane."""
_MAX_KEYFRAME_SHIFT = 0.2
"""Motion is measured from one keyframe until it reaches this share of a video frame's side, so that
errors add up over a few steps and not over every video frame."""
_MAX_LOST = 5
"""This many video frames in a row may be too blurred to place before the panorama restarts."""
_MAX_ZOOM = 2.0
"""The canvas keeps the first video frame's scale, which is of no use beyond this zoom."""


class Panorama:
    def __init__(self) -> None:
        self.from_video_frame = np.eye(3)
        """The homography to the panorama from the last video frame that was placed."""
        self._sums = np.zeros((0, 0, 4), np.float32)
        self._key: tuple[Keyframe, Array, Array] | None = None
        self._lost = 0
        self._bounds = np.zeros((2, 2), int)

    def add(self, pyramid: Pyramid) -> bool:
        """Returns False if the video frame could not be placed among the others."""
        keyframe, level = Keyframe.of(pyramid), pyramid.level_within(_VIDEO_FRAME_SIDE)
        placed = self._register(keyframe, pyramid, level)
        self._lost = 0 if placed else self._lost + 1
        if not placed and (self._key is None or self._lost > _MAX_LOST):
            self._restart(keyframe, pyramid, level)
        if not self._lost:
            self._blend(
                pyramid.colour(level), self.from_video_frame @ np.diag([2.0**level, 2.0**level, 1])
            )
        return placed

    def picture(self) -> tuple[Pixels, Array]:
        """The picture, white where nothing was seen, and the homography from it to the panorama."""
        (left, top), (right, bottom) = self._bounds
        sums = self._sums[top:bottom, left:right]
        weights = cv2.extractChannel(sums, 3) + 1e-6
        means = cv2.divide(
            cv2.cvtColor(sums + 255e-6, cv2.COLOR_RGBA2RGB),
            cv2.merge([weights] * 3),
            dtype=cv2.CV_8U,
        )
        return np.asarray(means), _translation(left, top)

    def _restart(self, keyframe: Keyframe, pyramid: Pyramid, level: int) -> None:
        corner = (_CANVAS_SIDE - np.array(size_of(pyramid.colour(level)))) // 2
        self.from_video_frame = _translation(*corner) @ np.diag([0.5**level, 0.5**level, 1])
        self._sums = np.zeros((_CANVAS_SIDE, _CANVAS_SIDE, 4), np.float32)
        self._key, self._lost = (keyframe, keyframe.corners(_FEATURES), self.from_video_frame), 0
        self._bounds = np.array([corner, corner])

    def _register(self, keyframe: Keyframe, pyramid: Pyramid, level: int) -> bool:
        if self._key is None:
            return False
        before, points, from_before = self._key
        if not len(points):
            return False
        last = cv2.perspectiveTransform(
            points[None], np.linalg.solve(self.from_video_frame, from_before)
        )[0]
        moved, kept = before.track(points, keyframe, last)
        if (
            back := ransac_homography(moved[kept], points[kept], _RANSAC_TOLERANCE * 2**level)
        ) is None:
            return False
        homography = from_before @ back
        corners = _corners(pyramid.size, homography)
        zoom = np.sqrt(np.prod(pyramid.size) / 4**level / (cv2.contourArea(corners) + 1))
        if not (cv2.isContourConvex(corners) and 1 / _MAX_ZOOM < zoom < _MAX_ZOOM):
            return False
        if not ((corners.mean(axis=0) > 0) & (corners.mean(axis=0) < _CANVAS_SIDE)).all():
            return False
        self.from_video_frame = homography
        if np.abs(moved - points)[kept].mean(axis=0).max() > _MAX_KEYFRAME_SHIFT * min(
            pyramid.size
        ) or 2 * kept.sum() < len(kept):
            self._key = keyframe, keyframe.corners(_FEATURES), homography
        return True

    def _blend(self, image: Pixels, homography: Array) -> None:
        corners = _corners(size_of(image), homography).clip(0, _CANVAS_SIDE)
        (left, top), (right, bottom) = bounds = np.array(
            [corners.min(axis=0), corners.max(axis=0)]
        ).astype(int)
        if min(right - left, bottom - top) < 1:
            return
        weighted = cv2.cvtColor(image.astype(np.float32), cv2.COLOR_RGB2RGBA) * _feather(
            image.shape[:2]
        )
        matrix = _translation(-left - 0.5, -top - 0.5) @ homography @ _translation(0.5, 0.5)
        self._sums[top:bottom, left:right] += cv2.warpPerspective(
            weighted, matrix, (right - left, bottom - top)
        )
        self._bounds = np.array(
            [np.minimum(self._bounds[0], bounds[0]), np.maximum(self._bounds[1], bounds[1])]
        )


@lru_cache(2)
def _feather(shape: tuple[int, int]) -> Array:
    """Weights that fall towards the edges, where the lens distorts and a seam would show."""
    down, across = (np.hanning(side + 2)[1:-1] + 1e-2 for side in shape)
    return np.repeat(np.outer(down, across).astype(np.float32)[..., None], 4, axis=2)


def _corners(size: tuple[int, int], homography: Array) -> Array:
    corners = np.array([[(0, 0), (1, 0), (1, 1), (0, 1)]]) * np.array(size, float)
    return cv2.perspectiveTransform(corners, homography)[0].astype(np.float32)


def _translation(x: float, y: float) -> Array:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], float)
