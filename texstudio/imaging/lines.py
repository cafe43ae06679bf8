"""Outlines made of four long straight edges, for a print that shadows or clutter run into."""

from itertools import combinations

import cv2
import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid

_WORKING_SIDE = 640
_SHORTEST, _LEAST_SIDE = 14, 50
"""Of a segment and of an outline's side, in pixels at the working size."""
_MOST_LINES, _MOST_SEGMENTS = 32, 400
_OFF_LINE, _OFF_ANGLE = 3.5, np.radians(9)
"""Segments this close belong to one edge, which may curl a little."""
_OPPOSITE, _ADJACENT = np.radians(30), np.radians(50)
"""The most between opposite sides, and the least between adjacent ones."""
_LEAST_SUPPORT = 0.3
_CHROMA_GAIN = 3


def line_quads(pyramid: Pyramid) -> list[Array]:
    """Each as four (x, y), clockwise; those with the most edge along their sides first."""
    level = max(0, int(np.ceil(np.log2(max(pyramid.size) / _WORKING_SIDE))))
    picture = pyramid.level(level)
    lines, support = _lines(_segments(picture), picture.shape[:2])
    sines = np.abs(np.outer(lines[:, 0], lines[:, 1]) - np.outer(lines[:, 1], lines[:, 0]))
    pairs = [p for p in combinations(range(len(lines)), 2) if sines[p] < np.sin(_OPPOSITE)]
    sides = np.array([(a, c, b, d) for (a, b), (c, d) in combinations(pairs, 2)], int).reshape(
        -1, 4
    )
    sides = sides[(sines[sides, np.roll(sides, 1, axis=1)] > np.sin(_ADJACENT)).all(axis=1)]
    corners = np.cross(lines[sides], lines[np.roll(sides, 1, axis=1)])
    corners = corners[..., :2] / corners[..., 2:]
    steps = np.roll(corners, -1, axis=1) - corners
    turns = steps[..., 0] * np.roll(steps[..., 1], -1, 1) - steps[..., 1] * np.roll(
        steps[..., 0], -1, 1
    )
    possible = ((corners >= 0) & (corners < picture.shape[1::-1])).all(axis=(1, 2))
    possible &= np.linalg.norm(steps, axis=2).min(axis=1) > _LEAST_SIDE
    possible &= np.abs(np.sign(turns).sum(axis=1)) == 4
    sides, corners, steps, turns = (each[possible] for each in (sides, corners, steps, turns))
    along = corners[:, :, None] + steps[:, :, None] * np.linspace(0.03, 0.97, 16)[:, None]
    x, y = np.moveaxis(along.astype(int), -1, 0)
    shares = support[sides[..., None], y, x].mean(axis=2)
    scores = (
        shares.prod(axis=1) * np.abs(turns[:, 0]) ** 0.25 * (shares.min(axis=1) > _LEAST_SUPPORT)
    )
    best = np.argsort(-scores)[: np.count_nonzero(scores)]
    return [
        (corners[k, :: int(np.sign(turns[k, 0]))].astype(np.float32) + 0.5) * 2**level
        for k in best[:200]
    ]


def _segments(picture: Array) -> Array:
    """`[segment, end]`, the longest first. The grain of a texture is smoothed away beforehand."""
    detector, found = cv2.createLineSegmentDetector(), [np.zeros((0, 1, 4), np.float32)]
    planes = cv2.split(cv2.cvtColor(cv2.medianBlur(picture, 5), cv2.COLOR_RGB2YCrCb))
    for plane, gain in zip(planes, (1, _CHROMA_GAIN, _CHROMA_GAIN), strict=True):
        stretched = cv2.addWeighted(plane, gain, plane, 0, 128 * (1 - gain))
        segments = detector.detect(stretched)[0]
        found += [] if segments is None else [segments.astype(np.float32).reshape(-1, 1, 4)]
    ends = np.concatenate(found).reshape(-1, 2, 2)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    return ends[np.argsort(-lengths)[: min(_MOST_SEGMENTS, np.count_nonzero(lengths > _SHORTEST))]]


def _lines(segments: Array, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The longest edges as (a, b, c) of ax + by + c = 0, and a mask of where each was seen."""
    groups = []
    while len(segments):
        steps = segments[:, 1] - segments[:, 0]
        lengths = np.linalg.norm(steps, axis=1)
        members = np.arange(len(segments)) == 0
        for _ in range(2):
            dx, dy, x, y = cv2.fitLine(
                segments[members].reshape(-1, 2), cv2.DIST_L2, 0, 0.01, 0.01
            ).ravel()
            line = np.array([-dy, dx, dy * x - dx * y])
            members |= (np.abs(segments @ line[:2] + line[2]).max(axis=1) < _OFF_LINE) & (
                np.abs(steps @ line[:2]) < np.sin(_OFF_ANGLE) * lengths
            )
        groups.append((lengths[members].sum(), line, segments[members]))
        segments = segments[~members]
    groups = sorted(groups, key=lambda group: -group[0])[:_MOST_LINES]
    support = np.zeros((len(groups), *shape), np.uint8)
    for mask, (_, _, members) in zip(support, groups, strict=True):
        cv2.polylines(
            mask, list(np.rint(members).astype(np.int32)), False, (1,), 2 * int(_OFF_LINE) + 3
        )
    return np.array([line for _, line, _ in groups]).reshape(-1, 3), support
