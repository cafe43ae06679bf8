"""Simulated 720p video of prints that no single frame shows half of, as RGB frames."""

from dataclasses import replace

import numpy as np

from texstudio.degrade.photo import Conditions, capture, illuminate, print_sheet
from texstudio.degrade.view import View

FRAME = 1280, 720
VIDEO = Conditions(print_mm=100, defocus=0.001, gain=4, sharpening=0.3)
"""Indoors at ISO 400, in focus. `span` and the pose are set by each kind of footage."""
SHUTTER = 0.25
"""The share of the time between frames for which the picture streaks: 1/120 s at 30 a second."""


def sweep(image, frames=60, seed=0, conditions=VIDEO):
    """A flat print passes a close camera from its top to its bottom, about 42% of it at a time.

    If the frame is then too narrow for it, the camera goes down the left side and up the right.
    """
    return _film(image, sweep_views(image, frames, seed), seed, conditions)


def turning_bottle(image, frames=60, seed=0, wrap=350, conditions=VIDEO):
    """A label that covers `wrap` degrees of a bottle turns from its left edge to its right."""
    return _film(image, bottle_views(image, frames, seed, wrap), seed, conditions)


def turning_label(image, frames=60, seed=0):
    """The same of a front label, which covers half of the bottle."""
    return turning_bottle(image, frames, seed, wrap=180)


def sweep_views(image, frames=60, seed=0):
    """The true pose in each frame of `sweep`."""
    width, height = _extent(image)
    # 42% in a steady frame leaves room for the shake.
    tall = 0.42 * height
    span = FRAME[1] / tall
    if FRAME[0] / span < width:
        span = np.sqrt(np.prod(FRAME) / (0.42 * width * height))
    # The frame's edge goes a twentieth of the print beyond the print's own.
    x, y = (np.array([width, height]) / 2 + 0.05 - np.divide(FRAME, 2 * span)).clip(0)
    path = np.array([(-x, -y), (-x, y), (x, y), (x, -y)] if x else [(0, -y), (0, y)])
    gone = np.r_[0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()]
    aims = np.transpose([np.interp(np.linspace(0, gone[-1], frames), gone, p) for p in path.T])
    return _handheld(View(FRAME, float(span), distance=_focal_length() / float(span)), aims, seed)


def bottle_views(image, frames=60, seed=0, wrap=350):
    """The true pose in each frame of `turning_bottle`, which sees under 160 degrees of it."""
    width, height = _extent(image)
    curvature = float(np.radians(wrap) / width)
    span = min(0.85 * FRAME[1] / height, 0.4 * FRAME[0] * curvature)
    view = View(FRAME, span, distance=_focal_length() / span, curvature=curvature)
    return _handheld(view, np.linspace((-0.45 * width, 0), (0.45 * width, 0), frames), seed)


def share_in_view(image, view):
    """Of the print's area, counting all that is in the frame at however steep an angle."""
    width, height = _extent(image)
    x, y, facing = view.cast_rays()
    on_print = (np.abs(x) < width / 2) & (np.abs(y) < height / 2) & (facing > 0)
    edges = np.linspace(-width / 2, width / 2, 51), np.linspace(-height / 2, height / 2, 51)
    return float((np.histogram2d(x[on_print], y[on_print], edges)[0] > 0).mean())


def _extent(image):
    return image.shape[1] / max(image.shape[:2]), image.shape[0] / max(image.shape[:2])


def _focal_length():
    """In pixels, for the 65 degrees that a phone's video takes in."""
    return float(FRAME[0] / 2 / np.tan(np.radians(65 / 2)))


def _handheld(view, aims, seed):
    """A hand drifts at about 1 Hz and trembles at about 9, here by 6 pixels and 1.5 degrees."""
    rng = np.random.default_rng(seed)
    seconds = np.arange(len(aims))[:, None] / 30
    shake = sum(
        size * np.sin(2 * np.pi * (hertz * rng.uniform(0.7, 1.3, 6) * seconds + rng.random(6)))
        for hertz, size in ((1, 1), (9, 0.2))
    )
    turn, pitch, yaw = rng.uniform(-4, 4, 3).tolist()
    return [
        replace(
            view,
            aim=(x + 6 * dx / view.span, y + 6 * dy / view.span),
            span=view.span * (1 + 0.01 * zoom),
            turn=turn + 1.5 * roll,
            tilt=(pitch + 1.5 * nod, yaw + 1.5 * swing),
        )
        for (x, y), (dx, dy, zoom, roll, nod, swing) in zip(
            aims.tolist(), shake.tolist(), strict=True
        )
    ]


def _film(image, views, seed, conditions):
    conditions = replace(conditions, span=round(views[0].span))
    sheet, rng = print_sheet(image, conditions), np.random.default_rng(seed)
    for before, view in zip([views[0], *views], views, strict=False):
        moved = view.project([view.aim])[0] - before.project([view.aim])[0]
        scene = illuminate(sheet, view, conditions, seed)
        yield capture(scene, conditions, tuple(moved * SHUTTER), rng)
