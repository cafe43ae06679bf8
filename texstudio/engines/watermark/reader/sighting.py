"""The `Sighting` that is reported for the torus code: its corners, picture and confidence."""

import cv2
import numpy as np

from texstudio.engines.readers import Sighting
from texstudio.engines.watermark.carrier import PILOT_POLARITY
from texstudio.engines.watermark.reader.alignment import present_box
from texstudio.engines.watermark.reader.demodulation import Measurement
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array, as_corners
from texstudio.vision.edges import PRINT_BOX
from texstudio.vision.mesh import Mesh
from texstudio.vision.quads import side_lengths
from texstudio.vision.quality import measure_quality
from texstudio.vision.rectifier import rectify
from texstudio.vision.scene import Scene

_QUALITY_LIMITS = 4.5, 0.3
"""The fewest pixels a pitch, and the most blur in pitches. Beyond either, most blends were lost in
photos of real scenes."""
_MAX_UNDECODED_CONFIDENCE = 0.45
_PICTURE_SIDE_PIXELS = 640
_MIN_SIDE_COSINE = 0.97
"""An outline is the texture's own if its sides are this close to the rows and columns of dots."""
_SAME_CORNER_SHARE = 0.06


def make_sighting(scene: Scene, measurement: Measurement, outline: Array | None) -> Sighting:
    """The corners are those of the print if it has an outline, and else of the dots that were
    read."""
    evidence, decoded = measurement.evidence, measurement.decoded
    view, folding = evidence.view, measurement.folding
    box = present_box(evidence) or view.box
    corners = _print_corners(scene, view.mesh.quad(box), outline)
    sides = side_lengths(corners)
    width, height = np.maximum(sides * _PICTURE_SIDE_PIXELS / sides.max(), 1).astype(int).tolist()
    picture = rectify(scene.pyramid, Mesh.of_quad(corners, PRINT_BOX), PRINT_BOX, (width, height))

    llrs = measurement.llrs * (decoded.signs if decoded else np.sign(measurement.llrs))
    confidence = np.tanh(llrs / 2)[folding.indices(view.box)] * evidence.weights
    confidence = gaussian_blur(confidence.astype(np.float32), 1.2)[box.within(view.box)]
    quality = None if decoded else measure_quality(scene.pyramid, view.mesh, box, _QUALITY_LIMITS)
    rows, columns = folding.torus.shape
    return Sighting(
        next(name for name, sign in PILOT_POLARITY.items() if sign == folding.polarity),
        f"repeats of {columns}x{rows} dots",
        as_corners(corners),
        picture.astype(np.uint8),
        _over_corners(confidence, view.mesh.quad(box), corners).clip(
            0, 1 if decoded else _MAX_UNDECODED_CONFIDENCE
        ),
        decoded.envelope if decoded else None,
        measurement.correction_used,
        quality=quality,
    )


def _print_corners(scene: Scene, dots: Array, outline: Array | None) -> Array:
    """`dots` are the corners of the dots that were read, from the texture's top left."""
    if outline is None:
        return dots
    tolerance = _SAME_CORNER_SHARE * side_lengths(outline).max()
    exact = [np.array(region.corners, np.float32) for region in scene.regions[::-1]]
    if not any(np.array_equal(each, outline) for each in exact):
        found = next(each for each in scene.outlines if each.quad is outline)
        exact += [mesh.quad(PRINT_BOX) for mesh in scene.traced(found, on_paper=found.on_paper)]
        near = (
            q
            for q in exact
            if np.abs(q[:, None] - outline).max(axis=2).min(axis=1).max() < tolerance
        )
        outline = next(near, outline)
    orders = [np.roll(outline[::step], turn, axis=0) for step in (1, -1) for turn in range(4)]
    cosines = [
        (_side_directions(each) * _side_directions(dots)).sum(axis=1).mean() for each in orders
    ]
    covered = cv2.intersectConvexConvex(outline, cv2.convexHull(dots))[0]
    fits = max(cosines) > _MIN_SIDE_COSINE and 2 * covered > cv2.contourArea(dots)
    return orders[int(np.argmax(cosines))] if fits else dots


def _side_directions(quad: Array) -> Array:
    sides = np.roll(quad, -1, axis=0) - quad
    return sides / (np.linalg.norm(sides, axis=1, keepdims=True) + 1e-9)


def _over_corners(confidence: Array, dots: Array, corners: Array) -> Array:
    """The confidence, laid out over the print. Parts that were not needed get its mean."""
    rows, columns = confidence.shape
    grid = np.array([(0, 0), (columns, 0), (columns, rows), (0, rows)], np.float32) - 0.5
    homography = cv2.getPerspectiveTransform(corners, grid) @ cv2.getPerspectiveTransform(
        grid, dots
    )
    return cv2.warpPerspective(
        confidence, homography, (columns, rows), borderValue=float(confidence.mean())
    )
