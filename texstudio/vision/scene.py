"""The scene: an image with its pyramid, regions and outlines, computed once for all readers."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from functools import cached_property

import cv2
import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.pixels import Array, Corners, Pixels
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.barcodes import CORNER_ERROR_MODULES, QrCode, find_qr_codes, without_qr_codes
from texstudio.vision.edges import trace_edges
from texstudio.vision.margins import Region, upright_regions
from texstudio.vision.mesh import Mesh
from texstudio.vision.outlines import Outline, find_outlines

_MIN_MARKED_AREA = 100
"""The minimum area of an outline that the user marks, in square pixels."""
_MAX_QR_SHARE = 0.85
"""A QR texture with a pattern around it takes up under 0.75 of its image."""
_MAX_BARCODE_SHARE = 0.4
"""An outline is dropped if a QR code covers this share of it. A code covers this much of its quiet
zone, and no texture reads with so much covered."""


class Scene:
    def __init__(
        self,
        image: Pixels,
        corners: Corners | None = None,
        *,
        lossy: bool = False,
        expected: bool = False,
    ) -> None:
        """`corners` are the user's outline of the texture, in any order."""
        self.image, self.pyramid = image, Pyramid(image)
        self.lossy = lossy
        """The image is known to have lost its exact pixels, as a JPEG has."""
        self.marked = None if corners is None else _clockwise(corners, self.pyramid.size)
        """The user's outline, outside which nothing is wanted."""
        self.expected = expected or corners is not None
        """The user has named a tileset or marked a texture, so the search is longer."""
        self.moved = False
        """This is a video frame of a view that has since moved, so it is not an upright file."""
        self.claimed: list[Array] = []
        """Polygons around the textures that have been identified."""
        self.message_count = 0
        """How many of those had a message."""
        self.outlines_with_grid: list[Outline] = []
        """Outlines in which a clear grid has been seen, whether or not a tileset fitted it."""
        self._outlines = None if self.marked is None else [Outline(self.marked, 1)]
        self._traced: dict[tuple[Outline, bool], list[Mesh]] = {}

    @cached_property
    def regions(self) -> Sequence[Region]:
        """Where the texture may be if this is an upright file."""
        return upright_regions(self.image) if self.marked is None else []

    @property
    def outlines(self) -> Sequence[Outline]:
        """Where the texture may be in a photo, the likeliest first."""
        deque(self.find_outlines_in_steps(), 0)
        return self._outlines or ()

    def find_outlines_in_steps(self) -> Iterator[None]:
        """Work `outlines` out in steps, between which the caller can stop."""
        if self._outlines is None:
            outlines = yield from find_outlines(self.pyramid)
            self._outlines = [each for each in outlines if not self.is_barcode(each.quad)]

    def traced(self, outline: Outline, *, on_paper: bool) -> Sequence[Mesh]:
        """The meshes that follow the print's edges near an outline."""
        if (outline, on_paper) not in self._traced:
            meshes = trace_edges(self.pyramid, outline.quad, on_paper=on_paper)
            self._traced[outline, on_paper] = meshes
        return self._traced[outline, on_paper]

    @cached_property
    def qr_codes(self) -> Sequence[QrCode]:
        return find_qr_codes(self.pyramid)

    @property
    def is_all_qr_code(self) -> bool:
        """Whether one code and its quiet zone leave no room for a texture."""
        areas = (cv2.contourArea(code.with_quiet_zone) for code in self.qr_codes)
        return max(areas, default=0) > _MAX_QR_SHARE * math.prod(self.pyramid.size)

    def without_qr_codes(self) -> "Scene":
        """The scene in which hidden messages are sought. A QR code in a texture is a hole there."""
        return self._blanked if self.qr_codes else self

    @cached_property
    def _blanked(self) -> "Scene":
        image = without_qr_codes(self.image, self.qr_codes)
        corners = None if self.marked is None else self.marked.tolist()
        scene = Scene(image, corners, lossy=self.lossy, expected=self.expected)
        scene.qr_codes = ()
        return scene

    @cached_property
    def barcodes(self) -> Sequence[Array]:
        """Quads around the QR codes, in which no texture is sought.

        A video's trackers need them, since they take each video frame as it is: painting its codes
        over would mean looking for them in every one.
        """
        return [code.grown(CORNER_ERROR_MODULES) for code in self.qr_codes]

    def is_barcode(self, quad: Array) -> bool:
        most = _MAX_BARCODE_SHARE * cv2.contourArea(quad)
        return any(cv2.intersectConvexConvex(quad, code)[0] > most for code in self.barcodes)

    def prepare(self) -> None:
        """Do the work that touches every pixel, which in a large photo is too long for a task's
        step."""
        self.pyramid.colour(self.pyramid.level_within(1))
        for region in self.regions:
            _ = region.may_be_tiles

    def mark_moved(self) -> None:
        """Set `moved`, also in the copy without QR codes, whose search may be under way."""
        self.moved = self.without_qr_codes().moved = True

    def claim(self, polygon: Array | Corners) -> None:
        self.claimed.append(np.asarray(polygon, np.float32))

    def is_unclaimed(self, point: Array, reach: float = 0) -> bool:
        """Whether a texture that is not yet identified may be here, and `reach` pixels around."""
        if self.marked is not None and signed_distance(self.marked, point) < 0:
            return False
        return all(signed_distance(polygon, point) < -reach for polygon in self.claimed)

    @property
    def is_full(self) -> bool:
        """Whether the claimed polygons leave no space for another texture of a tenth the area."""
        if self.marked is not None or not self.claimed:
            return bool(self.claimed)
        areas = [cv2.contourArea(polygon) for polygon in self.claimed]
        return bool(sum(areas) + min(areas) / 10 > np.prod(self.pyramid.size))


def signed_distance(polygon: Array, point: Array) -> float:
    """The point's distance in pixels from the polygon's boundary, which is negative outside it."""
    return cv2.pointPolygonTest(polygon, (float(point[0]), float(point[1])), True)


def _clockwise(corners: Corners, size: tuple[int, int]) -> Array:
    try:
        quad = np.array(corners, np.float32).reshape(4, 2)
    except (TypeError, ValueError) as error:
        raise InputError("Corners are four (x, y) positions in the image.") from error
    if not (np.abs(quad - np.array(size) / 2) <= size).all():
        raise InputError(f"A corner is far outside the image, which is {size[0]}x{size[1]} pixels.")
    x, y = (quad - quad.mean(axis=0)).T
    quad = quad[np.argsort(np.arctan2(y, x))]
    ahead = np.roll(quad, -1, axis=0) - quad
    turns = ahead[:, 0] * np.roll(ahead[:, 1], -1) - ahead[:, 1] * np.roll(ahead[:, 0], -1)
    if turns.min() < _MIN_MARKED_AREA:
        raise InputError(
            "The four corners do not enclose a texture. Put one on each of its corners."
        )
    return quad
