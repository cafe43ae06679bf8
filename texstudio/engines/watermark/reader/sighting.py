"""The `Sighting` that is reported for the torus code: its corners, picture and confidence."""

from functools import partial

import cv2
import numpy as np

from texstudio.engines.readers import Sighting
from texstudio.engines.tasks import Frame, Task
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
_SPECK_SHARE = 0.15
"""A backdrop matches the template by chance in patches of up to a tenth of the print."""
_MIN_SIDE_COSINE = 0.97
"""An outline is the texture's own if its sides are this close to the rows and columns of dots."""
_SAME_PRINT_OVERLAP, _SAME_CORNER_SHARE = 0.55, 0.06
"""The dots that are read reach a little beyond a print or fall short of it. A border's line is
within the second share of a side from the texture."""
_OUTLINING = Frame("Finding the corners")


def make_sighting(scene: Scene, measurement: Measurement, outline: Array | None) -> Task[Sighting]:
    """The corners are those of the print if it has an outline, and else of the dots that were
    read."""
    evidence, decoded = measurement.evidence, measurement.decoded
    view, folding = evidence.view, measurement.folding
    box = present_box(evidence, _SPECK_SHARE) or view.box
    corners = yield from _print_corners(scene, view.mesh.quad(box), outline)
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


def _print_corners(scene: Scene, dots: Array, searched: Array | None) -> Task[Array]:
    """`dots` are the corners of the dots that were read, from the texture's top left. `searched` is
    the outline in which they were found, which may be a large print's or only the image's own."""
    if searched is not None and _overlap(dots, searched) > _SAME_PRINT_OVERLAP:
        quad = searched
    else:
        yield from (_OUTLINING for _ in scene.find_outlines_in_steps())
        quad = max(
            (each.quad for each in scene.outlines), key=partial(_overlap, dots), default=dots
        )
        if _overlap(dots, quad) < _SAME_PRINT_OVERLAP:
            quad = dots if searched is None else searched
    yield _OUTLINING
    quad = _exact_corners(scene, quad)
    orders = [np.roll(quad[::step], turn, axis=0) for step in (1, -1) for turn in range(4)]
    cosines = [
        (_side_directions(each) * _side_directions(dots)).sum(axis=1).mean() for each in orders
    ]
    return orders[int(np.argmax(cosines))] if max(cosines) > _MIN_SIDE_COSINE else dots


def _exact_corners(scene: Scene, quad: Array) -> Array:
    """A file's margins are exact, and traced edges are better than an outline."""
    exact = [np.array(region.corners, np.float32) for region in scene.regions[::-1]]
    if any(np.array_equal(each, quad) for each in exact):
        return quad
    for outline in (each for each in scene.outlines if each.quad is quad):
        exact += [mesh.quad(PRINT_BOX) for mesh in scene.traced(outline, on_paper=outline.on_paper)]
    tolerance = _SAME_CORNER_SHARE * side_lengths(quad).max()
    distances = (np.abs(each[:, None] - quad).max(axis=2).min(axis=1).max() for each in exact)
    return next((each for each, far in zip(exact, distances, strict=True) if far < tolerance), quad)


def _overlap(first: Array, second: Array) -> float:
    """The intersection over the union."""
    hulls = cv2.convexHull(first), cv2.convexHull(second)
    shared = cv2.intersectConvexConvex(*hulls)[0]
    return shared / (sum(map(cv2.contourArea, hulls)) - shared + 1e-9)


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
